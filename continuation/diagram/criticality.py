"""Criticality along the curves, and the Bautin and degenerate Turing points at which it changes."""

from dataclasses import dataclass

import numpy as np

from continuation.arclength.events import sign_changes, zeros_between
from continuation.arclength.sampling import Bundle
from continuation.arrays import Floats, Ints
from continuation.diagram.contacts import Places, including
from continuation.diagram.junctions import Junction
from continuation.diagram.lanes import Lanes
from continuation.linear.critical import Critical, Roots
from continuation.normal_forms.cubic import cubic_coefficients

# How far beside a resonance, as a share of the segment, the coefficient is taken.
_BESIDE = 1e-4


@dataclass(frozen=True)
class Criticality:
    """The cubic coefficient at ascending `marks` of a bundle."""

    marks: Floats
    values: Floats

    def between(self, first: float, last: float) -> str | None:
        """The criticality of the arc between two marks, which holds no zero and no pole."""
        values = self.values[slice(*np.searchsorted(self.marks, [first, last + 1e-13]))]
        if not len(values):
            return None
        balance = np.sign(values).sum()
        if balance:
            return "supercritical" if balance < 0 else "subcritical"
        return None if values.any() else "degenerate"


def coefficients(critical: Critical, points: Floats, roots: Roots) -> Floats:
    """Negative where supercritical. NaN for a zero root of the constant mode, which has no cubic form."""
    family, values = critical.family, np.full(len(points), np.nan)
    rows = ~(roots.steady & critical.modes.constant[roots.modes])
    points, roots = points[rows], roots[rows]
    # On a Neumann interval, and with no domain, a mode's row in the table is its number.
    values[rows] = cubic_coefficients(
        family.model,
        family.states(points),
        family.window.constants(points),
        roots.modes,
        points[:, critical.omega] * ~roots.steady,
    ).real
    return values


def _may_resonate(junction: Junction, lanes: Lanes) -> bool:
    """Mode n feeds modes 0 and 2n, so the coefficient has poles only where one of those is critical too."""
    modes = sorted(lanes.roots.modes[list(junction.lanes)].tolist())
    return len(modes) == 1 or modes[0] == 0 or modes[1] == 2 * modes[0]


def _around(bundle: Bundle, samples: Ints) -> Bundle:
    """With a sample just either side of each given one, so that a pole there cannot cancel a zero nearby."""
    before, after = np.intersect1d(samples - 1, bundle.segments), np.intersect1d(samples, bundle.segments)
    segments = np.concatenate([before, after])
    fractions = np.repeat([1 - _BESIDE, _BESIDE], [len(before), len(after)])
    found = bundle.at(segments, fractions)
    return bundle.with_samples(segments, fractions, found.points, found.tangents)


def with_criticality(
    drawn: Bundle, lanes: Lanes, known: list[Junction]
) -> tuple[Bundle, Criticality, list[Junction]]:
    """The bundle with a sample wherever criticality changes, the criticality, and those points."""
    critical = lanes.critical
    resonant = [mark for junction in known if _may_resonate(junction, lanes) for mark in junction.marks]
    poles = drawn.nearest_samples(np.array(resonant))
    bundle = _around(drawn, poles)
    values = coefficients(critical, bundle.points, lanes.roots[bundle.lanes])
    values[bundle.nearest_samples(drawn.marks[poles])] = np.nan

    changes = sign_changes(bundle, values)
    zeros = zeros_between(
        bundle,
        lambda points, tangents, which: coefficients(
            critical, points, lanes.roots[bundle.lanes[changes[which]]]
        ),
        changes,
        values[changes],
        values[changes + 1],
    )
    marks, owners = bundle.marks_at(zeros.segments, zeros.fractions), bundle.lanes[zeros.segments]
    junctions = [
        Junction(
            "degenerate-turing" if lanes.roots.steady[lane] else "bautin", (int(lane),), point[None], (mark,)
        )
        for lane, point, mark in zip(owners, zeros.points, marks, strict=True)
    ]
    old = drawn.marks
    segments = np.searchsorted(old, np.nextafter(marks, np.where(zeros.fractions < 0.5, np.inf, -np.inf))) - 1
    places = Places(
        segments, (marks - old[segments]) / (old[segments + 1] - old[segments]), zeros.points, zeros.tangents
    )

    # An arc between two zeros, or a zero and a node, may hold no sample: the signs beside a zero serve it.
    finite = np.isfinite(values)
    every = np.concatenate([bundle.marks[finite], marks - 1e-12, marks + 1e-12])
    order = np.argsort(every)
    signs = np.concatenate([values[finite], values[zeros.segments], values[zeros.segments + 1]])
    return including(drawn, places), Criticality(every[order], signs[order]), junctions
