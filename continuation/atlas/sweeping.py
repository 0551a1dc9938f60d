"""`sweep`: check the request, trace what the folder lacks, and gather the atlas."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing, suppress
from itertools import product
from numbers import Integral
from pathlib import Path
from typing import Any

from continuation.atlas import storage
from continuation.atlas.results import Atlas, Change, Entry, Parameters, diagram_path, file_stem
from continuation.atlas.summary import Summary, changes_along, summarise
from continuation.atlas.workers import Job, outcomes
from continuation.diagram.results import Diagram
from continuation.errors import InputError
from continuation.files import PathLike, write_text
from continuation.linear.window import Axis, Range, Window, checked_axis
from continuation.model import Model
from continuation.plain import json_text

MOST_DIAGRAMS = 100_000
_MOST_HALVINGS = 40
_MOST_WARNINGS = 10
_NOT_TRACED = "Not traced yet. Run the sweep again to resume it."


def sweep(
    model: Model,
    x: Range,
    y: Range,
    over: Mapping[str, Iterable[float]],
    folder: PathLike,
    *,
    workers: int | None = None,
    client: Any = None,
    refine: int = 0,
    progress: Callable[[int, int], None] | None = None,
) -> Atlas:
    """Trace one diagram for each value, or each grid point, of further parameters.

    Parameters
    ----------
    model, x, y
        As for `trace`.
    over
        Parameter -> its values. Several parameters make a grid.
    folder
        Receives each diagram as it finishes, and the tables. Diagrams already there are not traced again.
    workers
        How many local processes to use; by default one a core. With 1 the work is done in this process.
    client
        A `distributed.Client`, to run on its Dask cluster instead.
    refine
        Halve the bracket of each change of the first curve this many times, at one more diagram a time.
    progress
        Called with (done, total) after each diagram.

    Returns
    -------
    Atlas
        A value that fails is recorded in its entry and does not stop the rest.

    Raises
    ------
    InputError
        If the request is malformed, or the folder was made for another model, window or swept parameters.
    """
    axes = checked_axis(model, x), checked_axis(model, y)
    Window(model, axes)  # refuses one parameter on both axes
    _check_count("refine", refine, 0, _MOST_HALVINGS)
    run = _Run(
        model, axes, _checked_values(model, over, axes), Path(folder), _pool(workers, client), progress
    )
    storage.claim(run.atlas())
    try:
        run.fill(run.grid)
        for _ in range(refine):
            run.refine()
    finally:
        atlas = run.atlas()
        storage.save(atlas)
    return atlas


def tidy(value: float) -> float:
    """Values name files, so a computed 0.3 should not be 0.30000000000000004."""
    return float(f"{value:.14g}")


def _check_count(name: str, count: Any, least: int, most: int) -> None:
    if not isinstance(count, Integral) or not least <= int(count) <= most:
        raise InputError(f"{name} is {count!r}. Give a whole number from {least} to {most}.")


def _pool(workers: int | None, client: Any) -> tuple[int, Any]:
    from joblib import cpu_count

    if client is not None and not hasattr(client, "map"):
        raise InputError(f"client is {client!r}. Give a distributed.Client, such as Client(address).")
    if workers is None:
        return cpu_count(), client
    if client is not None:
        raise InputError("A Dask cluster brings its own workers. Give the cluster or a number of workers.")
    _check_count("workers", workers, 1, 1024)
    return int(workers), None


def _checked_values(
    model: Model, over: Mapping[str, Iterable[float]], axes: Sequence[Axis]
) -> dict[str, tuple[float, ...]]:
    if not isinstance(over, Mapping) or not over:
        raise InputError('over must map each swept parameter to its values, as in over={"du": [0.01, 0.02]}.')
    checked: dict[str, tuple[float, ...]] = {}
    for given, listed in over.items():
        name = model.varied_parameter(given)
        if name in checked or name in (axis.name for axis in axes):
            raise InputError(f"{name} is already an axis or swept. Sweep a further parameter.")
        try:
            values = () if isinstance(listed, str) else tuple(float(value) + 0.0 for value in listed)
        except (TypeError, ValueError):
            values = ()
        if not values or not all(map(math.isfinite, values)):
            raise InputError(f"The values of {name} are not usable. Give a list of finite numbers.")
        if len(set(values)) < len(values):
            raise InputError(f"The values of {name} repeat. Give each once.")
        checked[name] = values
    count = math.prod(map(len, checked.values()))
    if count > MOST_DIAGRAMS:
        raise InputError(
            f"The sweep has {count} diagrams, and the limit is {MOST_DIAGRAMS}. Use fewer values."
        )
    return checked


class _Run:
    """A sweep under way."""

    def __init__(
        self,
        model: Model,
        axes: tuple[Axis, Axis],
        over: dict[str, tuple[float, ...]],
        folder: Path,
        pool: tuple[int, Any],
        progress: Callable[[int, int], None] | None,
    ) -> None:
        self.model, self.axes, self.over, self.folder = model, axes, over, folder
        self.pool, self.progress = pool, progress
        self.grid = [dict(zip(over, values, strict=True)) for values in product(*over.values())]
        self.done: dict[str, Summary] = {}
        self.midpoints: dict[str, list[Parameters]] = {name: [] for name in over}

    def fill(self, cases: Iterable[Parameters]) -> None:
        """Read each case's diagram from the folder, or else trace and write it."""
        new = {file_stem(case): case for case in cases if file_stem(case) not in self.done}
        total = len(self.done) + len(new)
        for stem, case in new.items():
            with suppress(InputError):  # absent or damaged, so traced below
                self.done[stem] = summarise(case, Diagram.load(diagram_path(self.folder, case)))
        missing = [case for stem, case in new.items() if stem not in self.done]
        ranges = ((axis.name, axis.low, axis.high, "log" if axis.log else "linear") for axis in self.axes)
        job = Job(json_text(self.model), *ranges)
        with closing(outcomes(job, missing, *self.pool)) as finished:
            for summary, text in finished:
                if text is not None:
                    write_text(diagram_path(self.folder, summary.entry.parameters), text)
                self.done[file_stem(summary.entry.parameters)] = summary
                if self.progress:
                    self.progress(len(self.done), total)

    def refine(self) -> None:
        cases = []
        for change in self.changes():
            middle = tidy((change.low + change.high) / 2)
            cases.append({name: change.fixed.get(name, middle) for name in self.over})
            self.midpoints[change.parameter].append(cases[-1])
        self.fill(cases)

    def summary(self, case: Parameters) -> Summary:
        return self.done.get(file_stem(case)) or Summary(Entry(case, error=_NOT_TRACED), ())

    def changes(self) -> list[Change]:
        return [
            change
            for name, midpoints in self.midpoints.items()
            for change in changes_along(name, (self.summary(case).entry for case in self.grid + midpoints))
        ]

    def atlas(self) -> Atlas:
        summaries = [self.summary(case) for case in self.grid]
        entries = tuple(summary.entry for summary in summaries)
        causes = [
            f"At {file_stem(entry.parameters)}: {entry.error or ' '.join(entry.warnings)}"
            for entry in entries
            if not entry.complete
        ]
        if len(causes) > _MOST_WARNINGS:
            causes[_MOST_WARNINGS:] = [
                f"And {len(causes) - _MOST_WARNINGS} more; entries.csv has every cause."
            ]
        return Atlas(
            self.model,
            *self.axes,
            over=self.over,
            folder=self.folder,
            entries=entries,
            points=tuple(point for summary in summaries for point in summary.points),
            changes=tuple(self.changes()),
            complete=not causes,
            warnings=tuple(causes),
        )
