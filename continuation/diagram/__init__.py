"""Two-parameter diagrams: seeds, critical branches, their points, regions, the first curve, the audit."""

from continuation.diagram.point_paths import PointPath, TriplePoint, follow_point
from continuation.diagram.results import Arc, Audit, Branch, Diagram, Point, Region
from continuation.diagram.tracing import trace

__all__ = [
    "Arc",
    "Audit",
    "Branch",
    "Diagram",
    "Point",
    "PointPath",
    "Region",
    "TriplePoint",
    "follow_point",
    "trace",
]
