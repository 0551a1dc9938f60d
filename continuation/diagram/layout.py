"""The traced curves laid out in the plane, with their codimension-two points."""

from dataclasses import dataclass

import numpy as np

from continuation.arclength import Curve, Stop
from continuation.arclength.corrector import dots, lengths
from continuation.arclength.equations import Ints
from continuation.arclength.events import zeros_between
from continuation.arclength.sampling import Bundle
from continuation.diagram.branches import LOWEST_FREQUENCY, filled
from continuation.diagram.contacts import Contacts, Places, including, joined
from continuation.diagram.lanes import Lanes
from continuation.diagram.planar import Segments, cross
from continuation.linear.family import INSET
from continuation.model.kernel import Floats

_SAME_STATE = 1e-5
_PAIR_KINDS = ("hopf-hopf", "turing-hopf", "turing-turing")


@dataclass(frozen=True)
class Junction:
    """A codimension-two point. `lanes` and `points` have an entry for each critical root; `marks` for each curve."""

    kind: str
    lanes: tuple[int, ...]
    points: Floats
    marks: tuple[float, ...]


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


def _stop(lanes: Lanes, curve: Curve, end: int) -> str:
    critical, point, stop = lanes.critical, curve.points[end], curve.stops[end]
    margin = 0.5 - np.abs(point[:2] - 0.5).max()
    if stop is Stop.CLOSED:
        return stop.value
    if (
        not lanes.roots.steady[curve.lane]
        and point[critical.omega] < 100 * LOWEST_FREQUENCY * curve.scales[end, critical.omega]
    ):
        return "bogdanov-takens"
    if margin <= INSET:
        # Whatever stopped it there, the equations often degenerate on an edge.
        return Stop.EDGE.value
    if stop is Stop.EDGE:
        return "zero-wavenumber"
    return "unresolved" if stop is Stop.HALTED else stop.value


def _with_reversals(bundle: Bundle, lanes: Lanes) -> tuple[Bundle, Floats, list[Junction]]:
    """A sample wherever a curve stands still in the plane and turns back. On a fold curve that is a cusp."""
    flat, segments = bundle.tangents[:, :2], bundle.segments
    turns = segments[dots(flat[segments], flat[segments + 1]) < 0]
    ahead = flat[turns]
    zeros = zeros_between(
        bundle,
        lambda points, tangents, which: dots(tangents[:, :2], ahead[which]),
        turns,
        dots(ahead, ahead),
        dots(flat[turns + 1], ahead),
    )
    marks, owners = bundle.marks_at(zeros.segments, zeros.fractions), bundle.lanes[zeros.segments]
    at_cusp = (lanes.singular & ~lanes.crossed)[owners] & (lengths(zeros.tangents[:, :2]) < 1e-7)
    cusps = [
        Junction("cusp", (int(owners[row]),), zeros.points[[row]], (marks[row],))
        for row in np.flatnonzero(at_cusp)
    ]
    return (
        including(bundle, Places(zeros.segments, zeros.fractions, zeros.points, zeros.tangents)),
        marks,
        cusps,
    )


def _takens_points(
    bundle: Bundle, ends: Ints, stops: list[tuple[str, str]], contacts: Contacts, lanes: Lanes
) -> list[Junction]:
    junctions = []
    for sample in ends[np.array(stops) == "bogdanov-takens"]:
        lane, mark, point = bundle.lanes[sample], bundle.marks[sample], bundle.points[sample].copy()
        point[lanes.critical.omega] = 0
        others = contacts.lanes[:, 1]
        hosts = (contacts.marks[:, 0] == mark) & lanes.roots.steady[others]
        hosts &= (
            lanes.critical.groups[lanes.roots.modes[others]] == lanes.critical.groups[lanes.roots.modes[lane]]
        )
        hosts &= lengths((contacts.points[:, 1] - point) / bundle.scales[sample]) < 1e-3
        junctions.append(
            Junction("bogdanov-takens", (int(lane),), point[None], (mark, *contacts.marks[hosts, 1]))
        )
    return junctions


def _meeting_points(contacts: Contacts, lanes: Lanes, takens: list[Junction]) -> list[Junction]:
    """The contacts at which two different roots of one equilibrium are critical."""
    critical, points = lanes.critical, contacts.points
    omega, roots = critical.omega, lanes.roots
    steady, modes = roots.steady[contacts.lanes], critical.groups[roots.modes[contacts.lanes]]
    constant = critical.modes.constant[modes]
    gaps = (points[:, 0] - points[:, 1])[:, :omega] / critical.family.scales(points[:, 0])
    genuine = lengths(gaps) < _SAME_STATE
    one_mode = modes[:, 0] == modes[:, 1]
    if critical.banded:
        one_mode = np.abs(points[:, 0, -1] - points[:, 1, -1]) <= 1e-3 * (
            critical.mu_floor + points[:, 0, -1]
        )
    one_root = one_mode & (np.abs(np.diff(points[:, :, omega])[:, 0]) <= 1e-5 * points[:, 0, omega])
    for junction in takens:
        # Beside a Bogdanov-Takens point its two curves are too close to be told apart.
        beside = lengths(points[:, 0, :2] - junction.points[0, :2]) < 1e-3
        genuine &= ~(
            beside & one_mode & steady.any(axis=1) & (contacts.lanes == junction.lanes[0]).any(axis=1)
        )
    doubtful = np.flatnonzero(genuine & one_root)
    degenerate = np.zeros(len(points), bool)
    if len(doubtful):
        single = critical.repeats(points[doubtful, 0], roots[contacts.lanes[doubtful, 0]]) == 1
        # One zero root on both a fold and a branch-point curve: the quadratic coefficient vanishes.
        degenerate[doubtful] = single & (np.diff(lanes.crossed[contacts.lanes[doubtful]])[:, 0])
        genuine[doubtful] = ~single | degenerate[doubtful]

    kinds = np.array(_PAIR_KINDS, dtype=object)[steady.sum(axis=1)]
    kinds[(kinds == "turing-hopf") & (steady & constant).any(axis=1)] = "zero-hopf"
    kinds[degenerate] = "cusp"
    return [
        Junction(
            kinds[row],
            tuple(contacts.lanes[row, :count].tolist()),
            points[row, :count],
            tuple(contacts.marks[row]),
        )
        for row in np.flatnonzero(genuine)
        for count in [1 if degenerate[row] else 2]
    ]


def lay_out(lanes: Lanes, curves: list[Curve]) -> Layout:
    critical = lanes.critical
    if not curves:
        nothing, rows = np.zeros(0, np.intp), np.zeros((0, critical.width))
        bundle = Bundle(lanes, rows, rows, rows, nothing, nothing, np.zeros(0))
        return Layout(lanes, bundle, Segments.of(bundle), [], [], nothing, nothing)
    stops = [(_stop(lanes, curve, 0), _stop(lanes, curve, -1)) for curve in curves]
    bundle, reversals, cusps = _with_reversals(filled(lanes, curves), lanes)
    ends = curve_ends(bundle)
    open_ends = ends[~np.isin(np.array(stops), ["edge", "closed"])]
    bundle, contacts = joined(bundle, np.concatenate([bundle.marks[open_ends], reversals]))

    ends = curve_ends(bundle)
    takens = _takens_points(bundle, ends, stops, contacts, lanes)
    drawn = Segments.of(bundle)
    middles = bundle.cubics(drawn.first).at(np.full(len(drawn), 0.5))[0]
    drifts = critical.drifts(middles, lanes.roots[bundle.lanes[drawn.first]])
    return Layout(
        lanes=lanes,
        bundle=bundle,
        drawn=drawn,
        stops=stops,
        junctions=_meeting_points(contacts, lanes, takens) + takens + cusps,
        sides=np.where(cross(drawn.chords, drifts) < 0, -1, 1),
        orders=_orders(lanes, curves),
    )


def _orders(lanes: Lanes, curves: list[Curve]) -> Ints:
    """The least of two samples', since either may happen to lie where another root meets the lane's own."""
    picks = [np.array([curve.points[len(curve.points) * share // 3] for curve in curves]) for share in (1, 2)]
    return np.minimum(*(lanes.critical.orders(points, lanes.roots) for points in picks))


def curve_ends(bundle: Bundle) -> Ints:
    """The first and the last sample of each curve."""
    limits = np.flatnonzero(np.diff(bundle.owners, prepend=-1, append=-1))
    return np.column_stack([limits[:-1], limits[1:] - 1])
