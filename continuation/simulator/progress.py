"""A bar for a run that turns out to be long."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

Advance = Callable[[float, float], object]

_QUIET_SECONDS = 2.0


@contextmanager
def shown_progress(progress: bool | Advance) -> Iterator[Advance | None]:
    """What to call with (t, until) after each step. A pipe and a short run see nothing."""
    if callable(progress):
        yield progress
        return
    if not progress or sys.stderr is None or not sys.stderr.isatty():
        yield None
        return

    began = time.monotonic()
    bars: list[tuple[Any, Any]] = []

    def advance(done: float, total: float) -> None:
        if not bars and time.monotonic() - began >= _QUIET_SECONDS:
            from rich.console import Console
            from rich.progress import Progress

            display = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
            bars.append((stack.enter_context(display), display.add_task("Simulating", total=total)))
        for display, task in bars:
            display.update(task, completed=done)

    with ExitStack() as stack:
        yield advance
