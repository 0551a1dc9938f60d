"""What the commands put out alike: files, JSON or tables, warnings, progress and the exit code."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from continuation.errors import InputError
from continuation.files import check_writable, write_text
from continuation.tables import Reported, printable

INCOMPLETE = 3
_FIGURE_ENDINGS = (".pdf", ".svg", ".eps", ".png")

warned: set[str] = set()
"""The warnings that the present command has given."""

Writer = Callable[[Any, Path, Namespace], None]
"""Writes a result to a path, given the command's arguments."""


def add_json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the result as JSON, and nothing else")


def add_options(parser: ArgumentParser, writers: Mapping[str, Writer] | None = None) -> None:
    """Add --json and -o. `writers` maps a suffix to its writer; .json needs none."""
    writers = dict(writers or {})
    add_json(parser)
    parser.add_argument(
        "-o",
        "--output",
        action="append",
        default=[],
        type=Path,
        metavar="FILE",
        help=f"write a file, by its ending: {', '.join(_endings(writers))}; may be repeated",
    )
    parser.set_defaults(writers=writers)


def figure_writers(draw: Callable[[Any, Namespace], Any]) -> dict[str, Writer]:
    """Writers of each figure format. `draw(result, arguments)` returns a Matplotlib Axes or Figure."""

    def write(result: Any, path: Path, arguments: Namespace) -> None:
        import plotting

        plotting.save_figure(draw(result, arguments).figure, path)

    return dict.fromkeys(_FIGURE_ENDINGS, write)


def _endings(writers: Mapping[str, Writer]) -> list[str]:
    return list(dict.fromkeys([*writers, ".json"]))


def _ending(path: Path, writers: Mapping[str, Writer]) -> str:
    endings = _endings(writers)
    matches = [ending for ending in endings if path.name.lower().endswith(ending)]
    if not matches:
        raise InputError(f"Cannot tell what to write to {path}. End its name in one of {', '.join(endings)}.")
    return matches[0]


def check_paths(arguments: Namespace) -> None:
    """Refuse a bad -o before any work is done."""
    for path in _paths(arguments):
        check_writable(path)
        _ending(path, arguments.writers)


def _paths(arguments: Namespace) -> list[Path]:
    return getattr(arguments, "output", [])


def deliver(arguments: Namespace, result: Any, *, data: Any = None, text: Any = None) -> int:
    """Write each -o file, print the result, and return the exit code.

    `data` stands in for the result in JSON, and `text` (anything printable, such as a `tables.Report`) in
    the terminal. The result's `warnings` go to standard error; if its `complete` is false the code is 3.
    """
    from continuation.plain import json_text

    # Cached, since roots are computed as they are written.
    as_json = cache(lambda: json_text(result if data is None else data))
    with progress("Writing"):
        # Figures last: if one fails, the work is not lost.
        for path in sorted(_paths(arguments), key=lambda path: path.suffix.lower() in _FIGURE_ENDINGS):
            if writer := arguments.writers.get(_ending(path, arguments.writers)):
                writer(result, path, arguments)
            else:
                write_text(path, as_json())
        printed = as_json() if arguments.json else _readable(result if text is None else text)
    sys.stdout.write(printed)
    sys.stdout.flush()
    if sys.stderr.isatty():
        for path in _paths(arguments):
            print(printable(f"Wrote {path}"), file=sys.stderr)
    warn(getattr(result, "warnings", ()))
    return 0 if getattr(result, "complete", True) else INCOMPLETE


def _readable(result: Any) -> str:
    # The bare report, since the warnings go to standard error.
    return printable(str(result._report() if isinstance(result, Reported) else result)) + "\n"


def warn(messages: Iterable[str]) -> None:
    """Give each warning once a command, though a result repeats those of its model."""
    for message in (message for message in messages if message not in warned):
        warned.add(message)
        print(printable(f"modetrace: warning: {message}"), file=sys.stderr)


@contextmanager
def progress(label: str, *, ticking: bool = True) -> Iterator[Callable[[float, float], None]]:
    """Show that work goes on, on a terminal only. Call what it yields with (done, total) to fill the bar.

    A `ticking` bar redraws itself from a thread, which work that forks must not have.
    """
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return

    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn())
    with Progress(
        *columns,
        TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        auto_refresh=ticking,
        redirect_stdout=False,
    ) as display:
        task = display.add_task(printable(label), total=None)
        yield lambda done, total: display.update(task, completed=done, total=total, refresh=not ticking)
