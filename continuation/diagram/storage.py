"""Diagrams as versioned JSON."""

from typing import Any

import numpy as np

from continuation.diagram.results import Diagram
from continuation.documents import Document, Format, require, restored_fields
from continuation.files import PathLike, write_text
from continuation.linear.storage import located_data, located_readers
from continuation.linear.window import checked_axis
from continuation.model import Model
from continuation.plain import attributes, json_text

_FORMAT = Format("diagram", 1)
_CURVE_KINDS = ("hopf", "turing", "fold", "branch-point")
_POINT_KINDS = (
    *("turing-turing", "hopf-hopf", "turing-hopf", "zero-hopf", "zero-turing", "zero-zero"),
    *("bogdanov-takens", "cusp", "bautin", "degenerate-turing"),
)


def save(diagram: Diagram, path: PathLike) -> None:
    write_text(path, json_text(diagram_data(diagram)))


def load(path: PathLike) -> Diagram:
    return read_diagram(Document.read(path))


def diagram_data(diagram: Diagram) -> dict[str, Any]:
    numbers = {arc: number for number, arc in enumerate(diagram.arcs)}
    return _FORMAT.stamped(
        attributes(diagram)
        | {
            "points": [located_data(point) for point in diagram.points],
            "first_curve": [{"arc": numbers[arc], **attributes(arc)} for arc in diagram.first_curve],
        }
    )


def read_diagram(document: Document) -> Diagram:
    with _FORMAT.reading(document) as data:
        model = Model.from_dict(data["model"])
        fields = restored_fields(Diagram, data, located_readers(model), model=model, first_curve=())
        numbers = [arc["arc"] for arc in data["first_curve"]]
        require(set(numbers) <= set(range(len(fields["arcs"]))), "first_curve names an arc that is not there")
        fields["first_curve"] = tuple(fields["arcs"][number] for number in numbers)
        diagram = Diagram(**fields)
        _check(diagram)
        return diagram


def _check(diagram: Diagram) -> None:
    """Check what the types cannot say, so that damage shows now and not halfway through a figure."""
    for axis in (diagram.x, diagram.y):
        checked_axis(diagram.model, axis)
    for name in ("branches", "arcs"):
        for number, curve in enumerate(getattr(diagram, name)):
            place, count = f"{name}[{number}]", len(curve.x)
            shapes = {array.shape for array in (curve.x, curve.y, curve.omega, curve.wavenumber)}
            require(curve.kind in _CURVE_KINDS, f"{place} is of an unknown kind")
            require(
                shapes == {(count,)} and curve.states.shape == (count, len(diagram.model.variables)),
                f"the arrays of {place} differ in length",
            )
            require(np.isfinite([curve.x, curve.y]).all(), f"{place} has a gap")
    for number, arc in enumerate(diagram.arcs):
        is_attached = 0 <= arc.branch < len(diagram.branches) and min(arc.start, arc.end) >= 0
        require(is_attached, f"arcs[{number}] names a branch or a node that is not there")
    for number, point in enumerate(diagram.points):
        require(point.kind in _POINT_KINDS, f"points[{number}] is of an unknown kind")
        is_whole = len(point.modes) == len(point.omegas) == len(point.wavenumbers) > 0
        require(is_whole, f"the modes and frequencies of points[{number}] do not match")
    for number, region in enumerate(diagram.regions):
        for ring in (region.outline, *region.holes):
            is_ring = ring.shape[1:] == (2,) and len(ring) > 3 and np.isfinite(ring).all()
            require(is_ring, f"the outline of regions[{number}] is not a ring")
