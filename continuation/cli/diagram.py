"""`modetrace diagram`: trace, and optionally hold the result against the simulator."""

from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path
from typing import Any

from continuation.cli import figures, options, output
from continuation.tables import Report

_DISAGREES = 1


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
    if arguments.validate:
        from continuation.simulator.interface import check_domain

        check_domain(model)
    grid = {} if arguments.grid is None else {"grid": arguments.grid}
    with output.progress("Tracing"):
        diagram = trace(model, x=x, y=y, criticality=not arguments.no_criticality, **grid)
    if arguments.validate:
        return _deliver_validated(arguments, diagram, diagram_data(diagram))
    return output.deliver(arguments, diagram, data=diagram_data(diagram))


def _deliver_validated(arguments: Namespace, diagram: Any, data: dict[str, Any]) -> int:
    from continuation.validation import validate

    with output.progress("Validating") as advance:
        validation = validate(diagram, progress=advance)
    text = Report(*diagram._report().parts, *validation._report().parts)
    code = output.deliver(arguments, diagram, data=data | {"validation": validation}, text=text)
    output.warn(validation.warnings)
    if validation.agrees is False:
        return _DISAGREES
    return code if validation.complete else output.INCOMPLETE
