"""Every place on a path at which a root meets the imaginary axis, held against root counts."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from continuation.arclength import Stop
from continuation.arrays import Flags, Floats, Ints
from continuation.linear.census import Census, take_census
from continuation.linear.counting import UNKNOWN
from continuation.linear.critical import Critical, Roots
from continuation.linear.cutoff import Coverage, cover
from continuation.linear.family import INSET, Family
from continuation.linear.newton import nearest_solutions
from continuation.linear.path import Path
from continuation.linear.survey import ROUNDING, TOO_LONG_A_DELAY

SPLIT_AT = np.array([0.26, 0.51, 0.77])
"""Where new probes go between two whose counts are not explained."""

_SPACING = 1 / 64
_MOST_PROBES = 2000
_SPLITS = 8
# A double zero is located no better than this, so two zeros this close are one.
_SAME_PLACE = 3e-7


@dataclass(frozen=True)
class Contacts:
    """A row a contact with the axis, in order along the path. `jumps` is the change in the mode's count."""

    distances: Floats
    points: Floats
    roots: Roots
    directions: Ints
    orders: Ints

    @property
    def jumps(self) -> Ints:
        return self.directions * self.orders * np.where(self.roots.steady, 1, 2)


def stretches(values: Floats, chosen: Flags) -> list[tuple[float, float]]:
    """The union of the ranges that the chosen runs of steps cover, ascending."""
    runs = []
    for wanted, run in groupby(range(len(chosen)), key=chosen.__getitem__):
        steps = list(run)
        covered = values[steps[0] : steps[-1] + 2]
        if wanted and covered.min() < covered.max():
            runs.append((float(covered.min()), float(covered.max())))
    merged: list[tuple[float, float]] = []
    for low, high in sorted(runs):
        if merged and low <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(merged[-1][1], high))
        else:
            merged.append((low, high))
    return merged


class PathSearch:
    """Probes a path, solves for contacts from what they see, and probes closer where the two disagree.

    Attributes
    ----------
    probes, counts
        Distances along the path, and the unstable roots of each mode there.
    trusted
        Probes at which the modes suffice and every count is known.
    unexplained
        For each probe but the last: whether the contacts fail to explain the next one's counts.
    """

    def __init__(
        self,
        family: Family,
        path: Path,
        margin: float = ROUNDING,
        own_roots: Callable[[Floats], tuple[Floats, Floats]] | None = None,
    ) -> None:
        """`own_roots` gives the eigenvalues and frequencies of roots that stay on the axis throughout."""
        self._family, self._path, self._margin, self._own_roots = family, path, margin, own_roots
        count = int(np.clip(path.length / _SPACING, 16, _MOST_PROBES / 4))
        inner = (np.arange(count) + np.sqrt(0.19)) / count
        self._spacing = path.length / count
        inset = INSET * min(path.length, 1)
        probes = np.concatenate([[inset], inner * path.length, [path.length - inset]])
        bases = self._bases(np.concatenate([probes, [0, path.length]]))
        bases[-2:] = path.curve.points[[0, -1], : family.width]
        sites = family.sites(bases)
        self.coverage: Coverage = cover(sites, moving=not family.fixed)
        self.critical = Critical(
            family, self.coverage.modes, sites.take(np.roll(np.arange(1, count + 1), count // 2))
        )

        self.probes, self._resolved = np.zeros(0), np.zeros(0, bool)
        self.counts = np.zeros((0, len(self.coverage.modes)), np.intp)
        self._found = np.zeros((0, 2 + self.critical.banded)), Roots(np.zeros(0, np.intp), np.zeros(0, bool))
        resolved = self.coverage.resolved[:-2].copy()
        resolved[[0, -1]] &= self.coverage.resolved[-2:]
        for _ in range(_SPLITS):
            self._probe(probes, resolved)
            edge = (self._resolved[1:] != self._resolved[:-1]) & (np.diff(self.probes) > 1e-4)
            doubtful = np.flatnonzero(self.unexplained | edge)
            if not len(doubtful) or len(self.probes) + 3 * len(doubtful) > _MOST_PROBES:
                break
            probes = (self.probes[doubtful, None] + np.diff(self.probes)[doubtful, None] * SPLIT_AT).ravel()
            resolved = self.coverage.resolves(family.sites(self._bases(probes)))

    def _bases(self, distances: Floats) -> Floats:
        return self._path.points(distances)[:, : self._family.width]

    def _probe(self, probes: Floats, resolved: Flags) -> None:
        census = take_census(self.critical, self._bases(probes[resolved]), self._margin)
        counts = np.full((len(probes), self.counts.shape[1]), UNKNOWN)
        counts[resolved] = census.counts
        order = np.argsort(np.concatenate([self.probes, probes]))
        self.probes = np.concatenate([self.probes, probes])[order]
        self.counts = np.concatenate([self.counts, counts])[order]
        self._resolved = np.concatenate([self._resolved, resolved])[order]
        self.trusted = (self.counts != UNKNOWN).all(axis=1)

        unknowns, roots = self._solve(probes[resolved], census)
        self._found = self._distinct(
            np.concatenate([self._found[0], unknowns]), Roots.joined(self._found[1], roots)
        )
        self.contacts = self._described(*self._found)
        self.unexplained = self._audit()

    def _solve(self, probes: Floats, census: Census) -> tuple[Floats, Roots]:
        """Rows of [distance, omega, and mu if it is unknown]."""
        critical, roots, width = self.critical, census.roots, self._family.width

        def equations(unknowns: Floats, lanes: Ints) -> tuple[Floats, Floats]:
            distances, back = np.unique(unknowns[:, 0], return_inverse=True)
            points, velocities = (values[back, :width] for values in self._path.at(distances))
            residuals, jacobians = critical.rows(np.hstack([points, unknowns[:, 1:]]), roots[lanes])
            along = jacobians[:, :, :width] @ velocities[:, :, None]
            return residuals, np.concatenate([along, jacobians[:, :, width:]], axis=2)

        guesses = critical.points(probes[census.origins, None], census.omegas, roots)
        scales = np.where(guesses > 0, guesses, 1)
        scales[:, 0] = 1
        reach = np.array([2 * self._spacing, 1.0, 1.0][: guesses.shape[1]])
        solved = nearest_solutions(equations, guesses, scales, reach)
        distances = solved.points[:, 0]
        kept = solved.found & (np.abs(distances - self._path.length / 2) <= self._path.length / 2 + 1e-11)
        kept &= critical.admissible(solved.points[:, 1:], guesses[:, 1:], roots)
        critical.tidy(solved.points[:, 1:], roots)
        unknowns, roots = solved.points[kept], roots[kept]
        if self._own_roots is None:
            return unknowns, roots
        own = np.stack(self._own_roots(self._path.points(unknowns[:, 0])))
        found = np.stack([critical.eigenvalues(self._points(unknowns), roots), unknowns[:, 1]])[:, :, None]
        same: Flags = (np.abs(own - found) <= 1e-5 * own).all(axis=0)
        other = ~same.any(axis=1)
        return unknowns[other], roots[other]

    def _distinct(self, unknowns: Floats, roots: Roots) -> tuple[Floats, Roots]:
        classes = self.critical.group(roots)
        for column in range(unknowns.shape[1]):
            order = np.lexsort((unknowns[:, column], classes))
            unknowns, roots, classes = unknowns[order], roots[order], classes[order]
            values = unknowns[:, column]
            apart = np.diff(values, prepend=-np.inf) > (1e-5 * np.abs(values) if column else _SAME_PLACE)
            classes = np.cumsum(apart | (np.diff(classes, prepend=-1) != 0))
        first = np.unique(classes, return_index=True)[1]
        first = first[np.argsort(unknowns[first, 0], kind="stable")]
        return unknowns[first], roots[first]

    def _points(self, unknowns: Floats, shifts: Floats | float = 0.0) -> Floats:
        return np.hstack([self._bases(unknowns[:, 0] + shifts), unknowns[:, 1:]])

    @np.errstate(all="ignore")
    def _described(self, unknowns: Floats, roots: Roots) -> Contacts:
        """The direction comes from the root's real part just before and after, so a touch has none."""
        critical, distances = self.critical, unknowns[:, 0]
        groups = critical.group(roots)
        order = np.lexsort((distances, groups))
        gaps = np.where(np.diff(groups[order]) == 0, np.diff(distances[order]), np.inf)
        shifts = np.full(len(roots), 1e-5)
        shifts[order[1:]] = np.minimum(shifts[order[1:]], gaps / 3)
        shifts[order[:-1]] = np.minimum(shifts[order[:-1]], gaps / 3)
        sides = []
        for shift in (-1, 1):
            points = self._points(unknowns, shift * np.maximum(shifts, _SAME_PLACE / 3))
            for _ in range(3):
                offsets = critical.root_slopes(points, roots)[:, 0]
                points[:, critical.omega] += offsets.imag
            sides.append(offsets.real)
        before, after = (np.where(np.isnan(own), -other, own) > 0 for own, other in (sides, sides[::-1]))
        points = self._points(unknowns)
        return Contacts(
            distances,
            points,
            roots,
            (after.astype(np.intp) - before) * (critical.modes.multiplicities[roots.modes] > 0),
            critical.orders(points, roots),
        )

    def _audit(self) -> Flags:
        modes, contacts = self.coverage.modes, self.contacts
        gaps = np.searchsorted(self.probes, contacts.distances)
        predicted = np.zeros((len(self.probes) + 1, len(modes)), np.intp)
        np.add.at(predicted, (gaps, contacts.roots.modes), contacts.jumps)
        wrong = (np.diff(self.counts, axis=0) != predicted[1:-1])[:, ~modes.band].any(axis=1)
        # A band widens past sampled wavenumbers with no bifurcation; only the loss of stability is one.
        banded: Flags = self.counts.any(axis=1) & self.critical.banded
        wrong |= (banded[1:] != banded[:-1]) & ~np.isin(np.arange(1, len(banded)), gaps)
        return wrong & self.trusted[1:] & self.trusted[:-1]

    def gaps(self, axis: int) -> list[str]:
        """What makes the search incomplete, in terms of one of the window's axes."""
        window, curve = self._family.window, self._path.curve
        name, values = window.axes[axis].name, window.axes[axis].value(self._bases(self.probes)[:, axis])
        untrusted = ~(self.trusted[1:] & self.trusted[:-1])
        gaps = [
            f"Not resolved for {name} from {low:.6g} to {high:.6g}: {cause}."
            for chosen, cause in (
                (untrusted, self.coverage.cause or TOO_LONG_A_DELAY),
                (
                    self.unexplained,
                    "the count of unstable roots changes, but no crossing could be solved for",
                ),
            )
            for low, high in stretches(values, chosen)[:5]
        ]
        for stop, point in zip(curve.stops, curve.points[[0, -1]], strict=True):
            # Whatever stopped it at an end of the range, the equations often degenerate there.
            if stop not in (Stop.START, Stop.EDGE, Stop.CLOSED) and INSET < point[axis] < 1 - INSET:
                reason = Stop.UNBOUNDED if stop is Stop.HALTED else stop
                gaps.append(
                    f"The path ends at {window.describe(point[: len(window.axes)])}: {reason.message}."
                )
        return gaps
