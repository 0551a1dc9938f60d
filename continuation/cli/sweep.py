"""`modetrace sweep`: an atlas of diagrams."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from continuation.cli import options, output
from continuation.errors import InputError

_VALUES = "NAME=LOW:HIGH:COUNT[:log]"
_CONNECTION_SECONDS = 10


def configure(parser: ArgumentParser) -> None:
    options.add_model(parser)
    options.add_window(parser)
    parser.add_argument(
        "--over",
        action="append",
        required=True,
        metavar=_VALUES,
        help="the values to sweep, or a list NAME=A,B,C; repeat it for a grid",
    )
    parser.add_argument(
        "-o", "--output", dest="folder", required=True, type=Path, help="the atlas's folder; a rerun resumes"
    )
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--workers", type=int, metavar="N", help="local processes (default: one a core)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on the Dask cluster at this address")
    parser.add_argument(
        "--refine", type=int, default=0, metavar="N", help="halve the bracket of each change N times"
    )
    parser.add_argument("--no-sheet", action="store_true", help="do not draw atlas.pdf")
    output.add_json(parser)


def _values(name: str, text: str) -> list[float]:
    from continuation.atlas.sweeping import MOST_DIAGRAMS, tidy
    from continuation.linear.window import Axis

    place = f"In --over {name}={text}"
    if ":" not in text:
        return [options.number(part, place) for part in text.split(",")]
    parts = [part.strip().lower() if index > 1 else part for index, part in enumerate(text.split(":"))]
    if len(parts) < 3 or parts[3:] not in ([], ["log"]):
        raise InputError(f"{place}: write {_VALUES}, as in du=0.005:0.1:40.")
    if not parts[2].isdecimal() or not 2 <= float(parts[2]) <= MOST_DIAGRAMS:
        raise InputError(f"{place}: COUNT must be a whole number from 2 to {MOST_DIAGRAMS}.")
    axis = Axis(name, options.number(parts[0], place), options.number(parts[1], place), log=bool(parts[3:]))
    if axis.log and min(axis.low, axis.high) <= 0:
        raise InputError(f"{place}: keep both ends of a logarithmic range above 0.")
    steps = int(parts[2]) - 1
    return [tidy(axis.value(step / steps)) for step in range(steps + 1)]


@contextmanager
def _client(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask. In the checkout, run: pip install ".[dask]"') from None
    if not address.strip():  # Dask would start a cluster of its own
        raise InputError("--scheduler is empty. Give the address that `dask scheduler` printed.")
    try:
        client = Client(address, timeout=_CONNECTION_SECONDS, set_as_default=False)
    except (OSError, TypeError, ValueError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address} ({error}). Give the address that it printed."
        ) from None
    with client:
        yield client


def run(arguments: Namespace) -> int:
    from continuation.atlas import sweep
    from continuation.atlas.storage import atlas_data

    x, y = options.parse_range(arguments.x), options.parse_range(arguments.y)
    over = {name: _values(name, text) for name, text in options.assignments(arguments.over, "--over").items()}
    model = options.load_model(arguments)
    try:
        with _client(arguments.scheduler) as client, output.progress("Sweeping", ticking=False) as advance:
            settings = {"workers": arguments.workers, "client": client, "refine": arguments.refine}
            atlas = sweep(model, x, y, over, arguments.folder, progress=advance, **settings)
    except KeyboardInterrupt:
        raise KeyboardInterrupt("The finished diagrams are kept; run the same command to resume.") from None
    if not arguments.no_sheet and any(entry.error is None for entry in atlas.entries):
        import plotting

        with output.progress("Drawing the sheet"):
            plotting.save_figure(plotting.plot_atlas(atlas), atlas.folder / "atlas.pdf")
    return output.deliver(arguments, atlas, data=atlas_data(atlas))
