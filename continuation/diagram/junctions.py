"""The codimension-two points that linear theory gives: where curves meet, end or turn back."""

from dataclasses import dataclass

import numpy as np

from continuation.arclength.corrector import dots, lengths
from continuation.arclength.events import zeros_between
from continuation.arclength.sampling import Bundle
from continuation.arrays import Floats, Ints
from continuation.diagram.contacts import Contacts, Places, including
from continuation.diagram.lanes import Lanes
from continuation.diagram.surface import SAME_STATE
from continuation.linear.family import INSET

# By each root: 0 if it oscillates, 1 if it is steady in a pattern, 2 if steady in the constant mode.
_PAIR_KINDS = np.array(
    [
        ["hopf-hopf", "turing-hopf", "zero-hopf"],
        ["turing-hopf", "turing-turing", "zero-turing"],
        ["zero-hopf", "zero-turing", "zero-zero"],
    ],
    dtype=object,
)


@dataclass(frozen=True)
class Junction:
    """A codimension-two point: `lanes` and `points` by critical root, and `marks` by curve."""

    kind: str
    lanes: tuple[int, ...]
    points: Floats
    marks: tuple[float, ...]


def with_reversals(bundle: Bundle, lanes: Lanes) -> tuple[Bundle, Floats, list[Junction]]:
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


def takens_points(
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


def meeting_points(contacts: Contacts, lanes: Lanes, takens: list[Junction]) -> list[Junction]:
    """The contacts at which two different roots of one equilibrium are critical."""
    critical, points = lanes.critical, contacts.points
    omega, roots = critical.omega, lanes.roots
    steady, modes = roots.steady[contacts.lanes], critical.groups[roots.modes[contacts.lanes]]
    constant = critical.modes.constant[modes]
    gaps = (points[:, 0] - points[:, 1])[:, :omega] / critical.family.scales(points[:, 0])
    genuine = lengths(gaps) < SAME_STATE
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

    genuine &= (critical.modes.multiplicities[modes] > 0).all(axis=1) | degenerate
    # Where a coefficient vanishes on an edge, whole families of curves run into one place. That is no point.
    on_edge = np.flatnonzero(genuine & (np.abs(points[:, 0, :2] - 0.5) > 0.5 - INSET).any(axis=1))
    crowds = np.unique(points[on_edge, 0, :2].round(4), axis=0, return_inverse=True, return_counts=True)
    genuine[on_edge] = crowds[2][crowds[1].ravel()] == 1

    kinds = _PAIR_KINDS[*(steady.astype(np.intp) + (steady & constant)).T]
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
