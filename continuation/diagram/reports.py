"""A diagram in a few lines and tables."""

from collections import Counter
from collections.abc import Iterable
from itertools import groupby

from continuation.diagram.results import Arc, Diagram
from continuation.linear.reports import SHORT, modes_text, range_text, verdict
from continuation.tables import Report, Table, counted, shown


def diagram_report(diagram: Diagram) -> Report:
    x, y, audit = diagram.x.name, diagram.y.name, diagram.audit
    leading_first = sorted(diagram.points, key=lambda point: not point.on_boundary)
    points = [(one.kind, one.modes, one.x, one.y, one.omegas, one.on_boundary) for one in leading_first]
    pieces = [
        (run[0].kind, run[0].mode, _end(run[0], 0), _end(run[-1], -1), run[0].criticality)
        for component in components(diagram.first_curve)
        for run in (list(run) for _, run in groupby(component, lambda a: (a.kind, a.mode, a.criticality)))
    ]
    branches = []
    for kind, count in Counter(branch.kind for branch in diagram.branches).items():
        modes = {branch.mode for branch in diagram.branches if branch.kind == kind}
        branches.append((kind, count, modes_text(sorted(mode for mode in modes if mode is not None))))
    stable = sum(region.stable for region in diagram.regions)
    return Report(
        diagram.model.name,
        f"{range_text(diagram.x)}, {range_text(diagram.y)}: {counted(len(diagram.branches), 'branch')}, "
        f"{counted(len(points), 'point')}, {counted(len(diagram.regions), 'region')} ({stable} stable).",
        Table("Branches", ("kind", "count", "modes"), branches),
        Table("First curve", ("kind", "mode", f"from ({x}, {y})", "to", "criticality"), pieces, SHORT),
        Table("Points", ("kind", "modes", x, y, "omegas", "on first curve"), points, SHORT),
        f"Audit: {counted(audit.mismatches, 'mismatch')} in {counted(audit.probes, 'probe')}.",
        verdict(diagram.cutoff, diagram.complete),
    )


def _end(arc: Arc, index: int) -> str:
    return f"({shown([arc.x[index], arc.y[index]])})"


def components(first_curve: Iterable[Arc]) -> list[list[Arc]]:
    """The first curve, cut wherever one arc does not lead on to the next or a loop closes."""
    found: list[list[Arc]] = []
    for arc in first_curve:
        if found and found[-1][0].start != found[-1][-1].end == arc.start:
            found[-1].append(arc)
        else:
            found.append([arc])
    return found
