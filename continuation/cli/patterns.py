"""`modetrace patterns`: scan one parameter, then follow the pattern that is born at a crossing."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from continuation.cli import options, output
from continuation.errors import InputError

if TYPE_CHECKING:
    from continuation.linear.results import Crossing, Scan
    from continuation.patterns import PatternBranch


def configure(parser: ArgumentParser) -> None:
    options.add_model(parser)
    parser.add_argument("range", metavar=options.RANGE, help="the parameter; the scan runs from LOW to HIGH")
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--mode", type=int, metavar="N", help="start at this mode's first crossing")
    which.add_argument("--crossing", type=int, metavar="N", help="start at the scan's N-th crossing, from 1")
    parser.add_argument("--at", metavar="VALUE", help="also give, and draw, every pattern at this value")
    parser.add_argument("--variable", metavar="NAME", help="the variable to draw; by default the first")
    parser.add_argument("--tolerance", type=float, metavar="E", help="the error allowed in the fields")
    parser.add_argument("--max-step", type=float, metavar="H", help="the longest step along the branch")
    parser.add_argument(
        "--max-points", type=int, default=500, metavar="N", help="stop after this many patterns"
    )
    output.add_options(parser, {**output.figure_writers(_draw), ".csv": _write_table})


def _value(arguments: Namespace) -> float | None:
    return None if arguments.at is None else options.number(arguments.at, "In --at")


def _draw(branch: "PatternBranch", arguments: Namespace) -> Any:
    import plotting

    value = _value(arguments)
    reached = value is not None and branch.values.min() <= value <= branch.values.max()
    return plotting.plot_amplitude(branch, arguments.variable, at=value if reached else None)


def _write_table(branch: "PatternBranch", path: Path, arguments: Namespace) -> None:
    from continuation.files import write_text
    from continuation.patterns.reports import patterns_table
    from continuation.tables import csv_text

    table, kinds = patterns_table("", branch.patterns), {event.index: event.kind for event in branch.events}
    rows = [[*row, kinds.get(index)] for index, row in enumerate(table.rows)]
    write_text(path, csv_text([*table.columns, "event"], rows))


def _chosen(result: "Scan", arguments: Namespace) -> "Crossing":
    crossings = result.crossings
    if arguments.crossing is not None:
        if not 1 <= arguments.crossing <= len(crossings):
            raise InputError(
                f"--crossing {arguments.crossing}: the scan has {len(crossings)}. See `modetrace scan`."
            )
        return crossings[arguments.crossing - 1]
    preferred = [result.first] if result.first else []
    for crossing in (*preferred, *crossings):
        if crossing.kind in ("hopf", "turing") and arguments.mode in (None, crossing.mode):
            return crossing
    where = "" if arguments.mode is None else f" of mode {arguments.mode}"
    raise InputError(f"{arguments.range} holds no Hopf or Turing crossing{where}. Widen the range.")


def run(arguments: Namespace) -> int:
    from continuation.linear import scan
    from continuation.patterns.follow import check_domain, follow_pattern
    from continuation.patterns.reports import branch_report, patterns_table
    from continuation.patterns.storage import pattern_data, patterns_data
    from continuation.tables import Report, shown

    model, along, value = (
        options.load_model(arguments),
        options.parse_range(arguments.range),
        _value(arguments),
    )
    check_domain(model)
    if arguments.variable not in (None, *model.variables):
        raise InputError(f"--variable {arguments.variable}: choose one of {', '.join(model.variables)}.")
    with output.progress("Following the pattern"):
        scanned = scan(model, along)
        output.warn(scanned.warnings)
        branch = follow_pattern(
            _chosen(scanned, arguments),
            (*sorted(along[1:3]), *along[3:]),
            tolerance=arguments.tolerance,
            max_step=arguments.max_step,
            max_points=arguments.max_points,
        )
        value = None if branch.stop == "interrupted" else value
        found = () if value is None else branch.at(value)
    data, text = patterns_data(branch), branch_report(branch, None)
    if value is not None:
        data["at"] = [pattern_data(one) | {"x": one.x, "t": one.t, "fields": one.fields} for one in found]
        place = f"{branch.parameter} = {shown(value)}"
        text = Report(
            *text.parts,
            patterns_table(f"At {place}", found) if found else f"The branch does not reach {place}.",
        )
    code = output.deliver(arguments, branch, data=data, text=text)
    if branch.stop == "interrupted":
        raise KeyboardInterrupt("The branch so far is kept.")
    # An incomplete scan may have missed the crossing that was meant.
    return code if scanned.complete else output.INCOMPLETE
