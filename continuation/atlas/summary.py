"""What an atlas keeps of each diagram, and where neighbouring diagrams differ."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import groupby, pairwise
from typing import NamedTuple

from continuation.atlas.results import AtlasPoint, Change, Entry, ModeSequence, Parameters
from continuation.diagram.reports import components
from continuation.diagram.results import Arc, Diagram


class Summary(NamedTuple):
    entry: Entry
    points: tuple[AtlasPoint, ...]


def summarise(parameters: Parameters, diagram: Diagram) -> Summary:
    points = tuple(
        AtlasPoint(parameters, point.kind, point.modes, point.x, point.y, point.omegas, point.on_boundary)
        for point in diagram.points
    )
    return Summary(
        Entry(parameters, mode_sequence(diagram.first_curve), diagram.complete, diagram.warnings), points
    )


def mode_sequence(first_curve: Iterable[Arc]) -> ModeSequence:
    """The same whatever the order of the components, and wherever a closed one happens to start."""
    found = []
    for arcs in components(first_curve):
        pieces = tuple(piece for piece, _ in groupby((arc.kind, arc.mode) for arc in arcs))
        if arcs[0].start == arcs[-1].end and len(pieces) > 1:
            loop = pieces[:-1] if pieces[0] == pieces[-1] else pieces
            pieces = min(loop[start:] + loop[:start] for start in range(len(loop)))
        found.append(pieces)
    return tuple(sorted(found))


def changes_along(name: str, entries: Iterable[Entry]) -> list[Change]:
    """The changes between entries that are neighbours in `name`. One that has no diagram is stepped over."""
    lines = defaultdict(list)
    for entry in entries:
        if entry.error is None:
            lines[tuple(item for item in entry.parameters.items() if item[0] != name)].append(entry)
    return [
        Change(
            name,
            below.parameters[name],
            above.parameters[name],
            dict(fixed),
            below.sequence,
            above.sequence,
            below.complete and above.complete,
        )
        for fixed, line in lines.items()
        for below, above in pairwise(sorted(line, key=lambda entry: entry.parameters[name]))
        if below.sequence != above.sequence
    ]
