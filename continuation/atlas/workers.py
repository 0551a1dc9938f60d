"""Tracing in other processes. Only data travels, and the caller alone writes files."""

import json
import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import lru_cache
from multiprocessing import resource_tracker
from typing import Any

from continuation.atlas.results import Entry, Parameters
from continuation.atlas.summary import Summary, summarise
from continuation.diagram import trace
from continuation.diagram.storage import diagram_data
from continuation.errors import ModetraceError
from continuation.linear.window import Range
from continuation.model import Model
from continuation.plain import json_text

Outcome = tuple[Summary, str | None]
"""What became of one value, and its diagram as JSON if it has one."""

_LOST = "Its worker died, and again when it ran alone. It may need more memory than a worker has."


@dataclass(frozen=True)
class Job:
    """What all diagrams of a sweep share; `model` is JSON."""

    model: str
    x: Range
    y: Range


@lru_cache(maxsize=4)
def _model(text: str) -> Model:
    return Model.from_dict(json.loads(text))


def trace_one(job: Job, parameters: Parameters) -> Outcome:
    # Each value starts from the same model, so the result does not depend on what a worker did before.
    try:
        diagram = trace(_model(job.model).with_parameters(**parameters), x=job.x, y=job.y)
        return summarise(parameters, diagram), json_text(diagram_data(diagram))
    except ModetraceError as error:
        return _failure(parameters, str(error))
    except Exception as error:
        return _failure(parameters, f"Unexpected failure ({type(error).__name__}: {error}).")


def _failure(parameters: Parameters, error: str) -> Outcome:
    return Summary(Entry(parameters, error=error), ()), None


def outcomes(
    job: Job, cases: Sequence[Parameters], workers: int, client: Any
) -> Generator[Outcome, None, None]:
    """One outcome for each case, as it finishes, whatever becomes of the workers."""
    run, pool = (_locally, workers) if client is None else (_on_cluster, client)
    waiting = {tuple(case.values()): case for case in cases}
    while waiting:
        for outcome in run(job, list(waiting.values()), pool):
            del waiting[tuple(outcome[0].entry.parameters.values())]
            yield outcome
        # What is left was lost with a worker. Those first in line run alone, to find any that kills it.
        for key in list(waiting)[: 2 * workers]:
            case = waiting.pop(key)
            yield from list(run(job, [case], pool)) or [_failure(case, _LOST)]


def _locally(job: Job, cases: Sequence[Parameters], workers: int) -> Iterator[Outcome]:
    if workers == 1:
        return (trace_one(job, case) for case in cases)
    # A fork has everything imported already, but is safe only on Linux and with no other thread.
    forks = sys.platform == "linux" and threading.active_count() == 1
    return (_in_forks if forks else _in_new_processes)(job, cases, workers)


def _in_forks(job: Job, cases: Sequence[Parameters], workers: int) -> Iterator[Outcome]:
    others, ours = set(multiprocessing.active_children()), set()
    executor = ProcessPoolExecutor(
        min(workers, len(cases)), multiprocessing.get_context("fork"), _end_with_parent
    )
    try:
        with suppress(BrokenExecutor):
            with _holding_back_interrupts():
                finished = as_completed([executor.submit(trace_one, job, case) for case in cases])
                ours = set(multiprocessing.active_children()) - others
            for future in finished:
                # Diagrams that were finished when a worker died may still come after the failures.
                with suppress(BrokenExecutor):
                    yield future.result()
    finally:
        for worker in ours:
            worker.kill()
        executor.shutdown(cancel_futures=True)


def _end_with_parent() -> None:
    """A pool's workers would otherwise wait for ever if their parent were killed."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _in_new_processes(job: Job, cases: Sequence[Parameters], workers: int) -> Iterator[Outcome]:
    from joblib import Parallel, delayed

    parallel = Parallel(n_jobs=workers, backend="loky", batch_size=1, return_as="generator_unordered")
    with suppress(BrokenExecutor), ExitStack() as stack:
        with _holding_back_interrupts():
            finished = parallel(delayed(trace_one)(job, case) for case in cases)
            stack.callback(_cancel, finished)
        # Not `yield from`, which would close the generator before `_cancel` can.
        while outcome := next(finished, None):
            yield outcome


def _cancel(finished: Generator[Outcome, None, None]) -> None:
    with warnings.catch_warnings(action="ignore"):  # joblib warns of the tasks that it drops
        finished.close()


@contextmanager
def _holding_back_interrupts() -> Iterator[None]:
    """Workers started meanwhile stay deaf to Ctrl-C, so they print no tracebacks; this process stops them."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # starting it later would lift the mask
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _on_cluster(job: Job, cases: Sequence[Parameters], client: Any) -> Iterator[Outcome]:
    import distributed

    futures = client.map(trace_one, [job] * len(cases), cases, pure=False)
    try:
        for future in distributed.as_completed(futures, loop=client.loop):
            try:
                outcome = future.result()
            except distributed.KilledWorker:
                continue
            except Exception as error:
                raise ModetraceError(
                    f"The cluster failed ({type(error).__name__}: {error}). Check that it is running, with "
                    "this release of modetrace on the scheduler and every worker, then run again to resume."
                ) from error
            future.release()
            yield outcome
    finally:
        # Dask drops the work that nobody waits for.
        for future in futures:
            future.release()
