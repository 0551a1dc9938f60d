"""`modetrace diagram`: trace, and optionally hold the result against the simulator."""

from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path
from typing import Any

from continuation.cli import figures, options, output


def _export(diagram: Any, path: Path, arguments: Namespace) -> None:
    diagram.export(path)


WRITERS = output.figure_writers(partial(figures.draw, "diagram")) | dict.fromkeys(
    (".csv", ".tex", ".graphml"), _export
)


def configure(parser: ArgumentParser) -> None:
    options.add_model(parser)
    options.add_window(parser)
    parser.add_argument(
        "--grid", type=int, metavar="N", help="probes along each axis; more see smaller curves"
    )
    parser.add_argument("--no-criticality", action="store_true", help="leave out the normal forms")
    parser.add_argument(
        "--validate", action="store_true", help="simulate on both sides of the first curve, and compare"
    )
    output.add_options(parser, WRITERS)
    figures.add_options(parser, "diagram")


def run(arguments: Namespace) -> int:
    from continuation.diagram import trace
    from continuation.diagram.storage import diagram_data

    figures.choice("diagram", arguments)
    x, y = options.parse_range(arguments.x), options.parse_range(arguments.y)
    model = options.load_model(arguments)
    grid = {} if arguments.grid is None else {"grid": arguments.grid}
    with output.progress("Tracing"):
        diagram = trace(model, x=x, y=y, criticality=not arguments.no_criticality, **grid)
    return output.deliver(arguments, diagram, data=diagram_data(diagram))
