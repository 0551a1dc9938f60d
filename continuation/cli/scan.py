"""`modetrace scan`: the crossings along one parameter, and what is born at each."""

from argparse import ArgumentParser, Namespace
from functools import partial
from typing import Any

from continuation.cli import figures, options, output
from continuation.errors import InputError

_WRITERS = output.figure_writers(partial(figures.draw, "scan"))


def configure(parser: ArgumentParser) -> None:
    options.add_model(parser)
    parser.add_argument("range", metavar="NAME=START:END[:log]", help="END may be below START")
    parser.add_argument("--no-criticality", action="store_true", help="leave out the normal forms")
    output.add_options(parser, _WRITERS)
    figures.add_options(parser, "scan")


def _normal_form(crossing: Any) -> Any:
    from continuation.normal_forms import normal_form

    try:
        return normal_form(crossing)
    except InputError:  # this kind of crossing or domain has none
        return None


def run(arguments: Namespace) -> int:
    from continuation.linear import scan
    from continuation.linear.reports import scan_report
    from continuation.linear.storage import scan_data

    figures.choice("scan", arguments)
    along = options.parse_range(arguments.range)
    model = options.load_model(arguments)
    with output.progress(f"Scanning {along[0]}"):
        result = scan(model, along)
        forms = [None if arguments.no_criticality else _normal_form(one) for one in result.crossings]
    criticalities = [form and form.criticality for form in forms]
    data = scan_data(result)
    for crossing, row, criticality, form in zip(
        result.crossings, data["crossings"], criticalities, forms, strict=True
    ):
        row |= {"criticality": criticality, "normal_form": form}
        if crossing is result.first:
            data["first"] = row
    return output.deliver(arguments, result, data=data, text=scan_report(result, criticalities, most=None))
