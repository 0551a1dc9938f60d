"""The traced curves laid out in the plane, with their codimension-two points."""

from dataclasses import dataclass

import numpy as np
import shapely

from continuation.arclength import Curve, Stop
from continuation.arclength.sampling import Bundle
from continuation.arrays import Ints
from continuation.diagram.contacts import joined, untangled
from continuation.diagram.criticality import Criticality, with_criticality
from continuation.diagram.following import ZERO_FREQUENCY, filled
from continuation.diagram.junctions import Junction, meeting_points, takens_points, with_reversals
from continuation.diagram.lanes import Lanes
from continuation.diagram.planar import Segments, cross
from continuation.linear.family import INSET


@dataclass(frozen=True, eq=False)
class Layout:
    """`sides` is +1 for a segment that has more unstable roots on its left, and -1 for its right."""

    lanes: Lanes
    bundle: Bundle
    drawn: Segments
    stops: list[tuple[str, str]]
    junctions: list[Junction]
    sides: Ints
    orders: Ints
    criticality: Criticality


def _stop(lanes: Lanes, curve: Curve, end: int) -> str:
    critical, point, stop = lanes.critical, curve.points[end], curve.stops[end]
    margin = 0.5 - np.abs(point[:2] - 0.5).max()
    if stop is Stop.CLOSED:
        return stop.value
    if (
        not lanes.roots.steady[curve.lane]
        and point[critical.omega] < 2 * ZERO_FREQUENCY * curve.scales[end, critical.omega]
    ):
        return "bogdanov-takens"
    if margin <= INSET:
        # Whatever stopped it there, the equations often degenerate on an edge.
        return Stop.EDGE.value
    if stop is Stop.EDGE:
        return "zero-wavenumber"
    return "unresolved" if stop is Stop.HALTED else stop.value


def lay_out(
    lanes: Lanes, curves: list[Curve], with_normal_forms: bool, unresolved: shapely.Geometry | None
) -> Layout:
    """No point is claimed inside `unresolved`, where curves pile up."""
    critical, criticality = lanes.critical, Criticality(np.zeros(0), np.zeros(0))
    if not curves:
        nothing, rows = np.zeros(0, np.intp), np.zeros((0, critical.width))
        bundle = Bundle(lanes, rows, rows, rows, nothing, nothing, np.zeros(0))
        return Layout(lanes, bundle, Segments.of(bundle), [], [], nothing, nothing, criticality)
    stops = [(_stop(lanes, curve, 0), _stop(lanes, curve, -1)) for curve in curves]
    bundle, reversals, cusps = with_reversals(filled(lanes, curves), lanes)
    ends = curve_ends(bundle)
    open_ends = ends[~np.isin(np.array(stops), ["edge", "closed"])]
    bundle, contacts = joined(bundle, np.concatenate([bundle.marks[open_ends], reversals]))

    ends = curve_ends(bundle)
    takens = takens_points(bundle, ends, stops, contacts, lanes)
    junctions = meeting_points(contacts, lanes, takens) + takens + cusps
    if with_normal_forms:
        bundle, criticality, changes = with_criticality(bundle, lanes, junctions)
        junctions += changes
        if changes and contacts.crowded:
            bundle = untangled(bundle)[0]
    if unresolved is not None:
        junctions = [
            each
            for each in junctions
            if not shapely.intersects_xy(unresolved, *np.clip(each.points[0, :2], 0, 1))
        ]
    drawn = Segments.of(bundle)
    middles = bundle.cubics(drawn.first).at(np.full(len(drawn), 0.5))[0]
    drifts = critical.drifts(middles, lanes.roots[bundle.lanes[drawn.first]])
    return Layout(
        lanes=lanes,
        bundle=bundle,
        drawn=drawn,
        stops=stops,
        junctions=junctions,
        sides=np.where(cross(drawn.chords, drifts) < 0, -1, 1),
        orders=_orders(lanes, curves),
        criticality=criticality,
    )


def _orders(lanes: Lanes, curves: list[Curve]) -> Ints:
    """The least of two samples', since either may happen to lie where another root meets the lane's own."""
    picks = [np.array([curve.points[len(curve.points) * share // 3] for curve in curves]) for share in (1, 2)]
    return np.minimum(*(lanes.critical.orders(points, lanes.roots) for points in picks))


def curve_ends(bundle: Bundle) -> Ints:
    """The first and the last sample of each curve."""
    limits = np.flatnonzero(np.diff(bundle.owners, prepend=-1, append=-1))
    return np.column_stack([limits[:-1], limits[1:] - 1])
