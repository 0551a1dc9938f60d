"""Points between a curve's samples: cubic interpolation, then one batched correction."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from continuation.arclength.corrector import Correction, correct, lengths
from continuation.arclength.curves import Curve
from continuation.arclength.equations import Equations
from continuation.arrays import Flags, Floats, Ints
from continuation.errors import InputError


def expand(counts: Ints) -> tuple[Ints, Ints]:
    """For groups of the given sizes, each member's group and its rank in the group."""
    groups = np.repeat(np.arange(len(counts)), counts)
    return groups, np.arange(len(groups)) - (np.cumsum(counts) - counts)[groups]


@dataclass(frozen=True)
class Cubics:
    """Hermite cubics start + s*first + s^2*second + s^3*third for s in [0, 1], one a row."""

    start: Floats
    first: Floats
    second: Floats
    third: Floats

    @staticmethod
    def through(start: Floats, end: Floats, leaving: Floats, arriving: Floats, scales: Floats) -> "Cubics":
        chord = end - start
        length = lengths(chord / scales)
        leaving = leaving * (length / lengths(leaving / scales))[:, None]
        arriving = arriving * (length / lengths(arriving / scales))[:, None]
        return Cubics(start, leaving, 3 * chord - 2 * leaving - arriving, leaving + arriving - 2 * chord)

    def at(self, fractions: Floats) -> tuple[Floats, Floats]:
        """Positions and velocities."""
        s = fractions[:, None]
        return (
            self.start + s * (self.first + s * (self.second + s * self.third)),
            self.first + s * (2 * self.second + 3 * s * self.third),
        )

    def bends(self, weights: Floats | Flags) -> Floats:
        """A bound on the weighted distance from each chord; cutting into m pieces divides it by m^2."""
        ends = np.maximum(lengths(self.second * weights), lengths((self.second + 3 * self.third) * weights))
        return ends / 4


@dataclass(frozen=True, eq=False)
class Bundle:
    """Curves of one set of equations, laid end to end in flat arrays.

    A segment is named by the index of its first sample; `owners` gives each sample's curve. `marks`
    ascend, and stay with their samples when others are added, which indices do not.
    """

    equations: Equations
    points: Floats
    tangents: Floats
    scales: Floats
    owners: Ints
    lanes: Ints
    marks: Floats

    @staticmethod
    def of(equations: Equations, curves: Sequence[Curve]) -> "Bundle":
        owners = np.repeat(np.arange(len(curves)), [len(curve.points) for curve in curves])
        return Bundle(
            equations,
            np.concatenate([curve.points for curve in curves]),
            np.concatenate([curve.tangents for curve in curves]),
            np.concatenate([curve.scales for curve in curves]),
            owners,
            np.array([curve.lane for curve in curves])[owners],
            np.arange(len(owners), dtype=float),
        )

    @cached_property
    def segments(self) -> Ints:
        return np.flatnonzero(self.owners[1:] == self.owners[:-1])

    def cubics(self, segments: Ints) -> Cubics:
        points, tangents, following = self.points, self.tangents, segments + 1
        return Cubics.through(
            points[segments],
            points[following],
            tangents[segments],
            tangents[following],
            self.scales[segments],
        )

    @np.errstate(all="ignore")
    def at(self, segments: Ints, fractions: Floats) -> Correction:
        """Points of the curves. One that cannot be corrected, as at a branch point, stays interpolated."""
        guesses, velocities = self.cubics(segments).at(fractions)
        scales = self.scales[segments]
        velocities = np.where(lengths(velocities / scales)[:, None] > 0, velocities, self.tangents[segments])
        normals = velocities / scales
        normals /= lengths(normals)[:, None]
        found = correct(self.equations, guesses, normals, scales, self.lanes[segments])
        found.converged &= lengths((found.points - guesses) / scales) <= 0.05 * self.chords(segments) + 1e-12
        found.converged &= lengths(found.tangents / scales - normals) < 0.3
        failed = ~found.converged
        found.points[failed], found.tangents[failed] = guesses[failed], (normals * scales)[failed]
        return found

    def with_samples(self, segments: Ints, fractions: Floats, points: Floats, tangents: Floats) -> "Bundle":
        order = np.lexsort(
            (
                np.concatenate([np.zeros(len(self.points)), fractions]),
                np.concatenate([np.arange(len(self.points)), segments]),
            )
        )
        source = np.concatenate([np.arange(len(self.points)), segments])[order]
        return Bundle(
            self.equations,
            np.concatenate([self.points, points])[order],
            np.concatenate([self.tangents, tangents])[order],
            self.scales[source],
            self.owners[source],
            self.lanes[source],
            np.concatenate([self.marks, self.marks_at(segments, fractions)])[order],
        )

    def marks_at(self, segments: Ints, fractions: Floats) -> Floats:
        return self.marks[segments] * (1 - fractions) + self.marks[segments + 1] * fractions

    def nearest_samples(self, marks: Floats) -> Ints:
        return np.searchsorted((self.marks[1:] + self.marks[:-1]) / 2, marks)

    @cached_property
    def _distances(self) -> Floats:
        steps = np.zeros(len(self.owners))
        steps[self.segments + 1] = self.chords(self.segments)
        return np.cumsum(steps)

    def settled(self, segments: Ints, fractions: Floats) -> tuple[Ints, Floats]:
        """Places that have run off their segments, moved to the ones that hold them if the curve goes on."""
        distances, owners = self._distances, self.owners[segments]
        offsets = fractions * self.chords(segments)
        moved = np.clip(
            np.searchsorted(distances, distances[segments] + offsets) - 1,
            np.searchsorted(self.owners, owners),
            np.searchsorted(self.owners, owners, "right") - 2,
        )
        return moved, (distances[segments] - distances[moved] + offsets) / self.chords(moved)

    def chords(self, segments: Ints) -> Floats:
        return lengths((self.points[segments + 1] - self.points[segments]) / self.scales[segments])

    def subdivided(self, segments: Ints, pieces: Ints) -> "Bundle":
        """With each of `segments` cut into equal `pieces`. Only true points of the curves are added."""
        groups, ranks = expand(pieces - 1)
        segments, fractions = segments[groups], (ranks + 1) / pieces[groups]
        if not len(segments):
            return self
        found = self.at(segments, fractions)
        kept = found.converged
        return self.with_samples(segments[kept], fractions[kept], found.points[kept], found.tangents[kept])

    @np.errstate(all="ignore")
    def refined(self, tolerance: float) -> "Bundle":
        """With every chord within about `tolerance` of its curve, in scaled unknowns."""
        segments = self.segments
        bends = self.cubics(segments).bends(1 / self.scales[segments])
        return self.subdivided(segments, np.ceil(np.sqrt(np.fmax(bends / tolerance, 1))).astype(np.intp))

    def only(self, samples: Flags) -> "Bundle":
        return Bundle(
            self.equations,
            self.points[samples],
            self.tangents[samples],
            self.scales[samples],
            self.owners[samples],
            self.lanes[samples],
            self.marks[samples],
        )


def refine(equations: Equations, curves: Sequence[Curve], tolerance: float) -> list[Curve]:
    """Add samples until straight segments stay within about `tolerance` of the curves, in scaled unknowns."""
    if not tolerance > 0:
        raise InputError(f"tolerance is {tolerance!r}. Give a positive number.")
    if not curves:
        return []
    bundle = Bundle.of(equations, curves).refined(tolerance)
    limits = np.searchsorted(bundle.owners, np.arange(len(curves) + 1))
    return [
        replace(curve, points=bundle.points[a:b], tangents=bundle.tangents[a:b], scales=bundle.scales[a:b])
        for curve, a, b in zip(curves, limits, limits[1:], strict=False)
    ]
