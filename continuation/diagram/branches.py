"""Growing the set of critical curves from seeds, each curve once."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from continuation.arclength import Curve, Stop
from continuation.arclength.corrector import correct, dots, lengths
from continuation.arclength.sampling import Bundle, expand
from continuation.arrays import Flags, Floats, Ints
from continuation.diagram.following import follow_seeds
from continuation.diagram.lanes import Lanes
from continuation.diagram.planar import boxes, feet
from continuation.diagram.seeds import Seeds, guesses_from_curves, on_surface, solve_guesses
from continuation.diagram.surface import Surface
from continuation.errors import UnsupportedError
from continuation.linear.critical import Critical
from continuation.linear.family import INSET

MAX_BRANCHES = 10_000
_ROUNDS = 14


def check_branch_count(count: int) -> None:
    if count > MAX_BRANCHES:
        raise UnsupportedError(
            f"This window holds {count:,} critical curves or more; the limit is {MAX_BRANCHES:,}. "
            "Narrow the ranges, or shrink the domain or the delays."
        )


def lying_on(seeds: Seeds, lanes: Lanes, curves: Sequence[Curve]) -> tuple[Ints, Ints]:
    """Pairs of a seed and a curve that passes through it."""
    bundle = Bundle.of(lanes, curves)
    segments = bundle.segments
    # Each group of roots gets a window of its own, side by side, so that one search serves them all.
    aside = lanes.groups[bundle.lanes[segments], None] * [3.0, 0.0]
    starts, ends = bundle.points[segments, :2] + aside, bundle.points[segments + 1, :2] + aside
    tree = shapely.STRtree(boxes(starts, ends, 0.1 * bundle.chords(segments) + 1e-7))
    which, near = tree.query(shapely.points(seeds.points[:, :2] + seeds.lanes.groups[:, None] * [3.0, 0.0]))
    segments, points = segments[near], seeds.points[which]
    scales, starts = bundle.scales[segments], bundle.points[segments]
    fractions, distances = feet(
        points / scales, starts / scales, (bundle.points[segments + 1] - starts) / scales
    )
    close = distances <= 0.1 * bundle.chords(segments) + 1e-7
    which, segments, points, scales = which[close], segments[close], points[close], scales[close]

    guesses, velocities = bundle.cubics(segments).at(fractions[close])
    normals = velocities / scales
    normals /= lengths(normals)[:, None]
    along = dots((points - guesses) / scales, normals)
    guesses += along[:, None] * normals * scales
    beside = np.abs(along) <= 0.1 * bundle.chords(segments) + 1e-7
    found = correct(lanes, guesses, normals, scales, bundle.lanes[segments])
    same = beside & (lengths((found.points - points) / scales) < 2e-7)
    return which[same], bundle.owners[segments[same]]


class Discovery:
    """The distinct critical curves found so far; `curves[k]` is lane k of `lanes`."""

    def __init__(self, critical: Critical, surface: Surface, unresolved: shapely.Geometry | None) -> None:
        """No curve starts in `unresolved`, where there may be no end of them, and none runs far into it."""
        self._critical, self._surface, self._unresolved = critical, surface, unresolved
        self._forbidden = None if unresolved is None else unresolved.buffer(-0.005)
        shapely.prepare([self._unresolved, self._forbidden])
        self._cell = 1 / (len(surface.levels) - 1)
        self._frequency = 0.0
        self._waiting = self.touches = Seeds.none(critical)
        self.lanes = self._waiting.lanes
        self.curves: list[Curve] = []

    @property
    def finished(self) -> bool:
        return not len(self._waiting)

    def consider(self, guesses: Seeds) -> None:
        if len(guesses):
            seeds, touches = solve_guesses(guesses, self._cell)
            seeds = seeds[~shapely.intersects_xy(self._unresolved, seeds.points[:, :2])]
            self._waiting += self._not_on(seeds, self.lanes, self.curves)
            self.touches += touches

    @staticmethod
    def _not_on(seeds: Seeds, lanes: Lanes, curves: Sequence[Curve]) -> Seeds:
        if not (len(seeds) and curves):
            return seeds
        return seeds[np.bincount(lying_on(seeds, lanes, curves)[0], minlength=len(seeds)) == 0]

    def grow(self) -> bool:
        """Trace what has been considered, and say whether any curve was new."""
        before = len(self.curves)
        for round_number in range(_ROUNDS):
            if self.finished:
                break
            omegas = self._waiting.points[~self._waiting.lanes.roots.steady, self._critical.omega]
            self._frequency = self._frequency or (float(np.median(omegas)) if len(omegas) else 0.0)
            frequency = self._frequency or 0.1 * self._critical.rate or 1.0
            chosen = self._choose(8 * 3**round_number)
            if not on_surface(self._waiting[chosen], self._surface).all():
                # Strays are rare and the test is dear, so all seeds take it only once one has failed.
                self._waiting = self._waiting[on_surface(self._waiting, self._surface)]
                if self.finished:
                    break
                chosen = self._choose(8 * 3**round_number)
            new = self._trace(self._waiting[chosen], self._waiting[~chosen], frequency)
            check_branch_count(len(self.curves))
            if new:
                self.consider(guesses_from_curves(self.lanes, new, frequency, self._cell))
        return len(self.curves) > before

    def _choose(self, most: int) -> Flags:
        """Few seeds that are likely to lie on different curves: tracing one twice is only waste."""
        seeds, critical = self._waiting, self._critical
        turns = seeds.points[:, critical.omega, None] * critical.family.lags(seeds.points) / (2 * np.pi)
        keys = np.column_stack([seeds.lanes.groups, np.floor(turns)]).astype(np.intp)
        if most > 24:
            keys = np.column_stack([keys, np.floor(seeds.points[:, :2] * np.sqrt(most) / 2)]).astype(np.intp)
        # Starting near the middle halves the steps that the slowest lane needs.
        order = np.lexsort((lengths(seeds.points[:, :2] - 0.5), *keys.T[::-1]))
        leaders = order[np.diff(keys[order], axis=0, prepend=-1).any(axis=1)]
        sizes = np.unique(keys[leaders, 0], return_counts=True)[1]
        groups, ranks = expand(sizes)
        chosen = np.zeros(len(seeds), bool)
        chosen[leaders[ranks % -(-sizes[groups] // most) == 0]] = True
        return chosen

    def _trace(self, seeds: Seeds, others: Seeds, frequency: float) -> list[Curve]:
        curves = follow_seeds(seeds, frequency, self._forbidden)
        kept = np.array([_is_a_curve(curve) for curve in curves])
        which, owners = lying_on(seeds + others, seeds.lanes, curves)
        earlier = (which < len(seeds)) & (owners < which)
        for seed, owner in sorted(zip(which[earlier].tolist(), owners[earlier].tolist(), strict=True)):
            kept[seed] &= not kept[owner]
        self._waiting = others[np.bincount(which, kept[owners], len(seeds) + len(others))[len(seeds) :] == 0]
        # Where sheets cross, a seed passes for ours though its curve leaves along the other sheet.
        doubtful = np.flatnonzero(kept & ~seeds.lanes.singular & (not self._critical.family.fixed))
        if len(doubtful):
            middles = np.vstack([_spread(curves[row], self._critical.omega) for row in doubtful])
            kept[doubtful] = self._surface.holds(middles).reshape(len(doubtful), -1).mean(axis=1) > 0.5
        new = [
            replace(curves[row], lane=len(self.curves) + rank)
            for rank, row in enumerate(np.flatnonzero(kept))
        ]
        self.lanes += seeds.lanes[kept]
        self.curves += new
        return new


def _spread(curve: Curve, width: int) -> Floats:
    """Three samples well apart in the plane, without the root's own unknowns."""
    distances = np.concatenate([[0], np.cumsum(lengths(np.diff(curve.points[:, :2], axis=0)))])
    return curve.points[np.searchsorted(distances, distances[-1] * np.array([0.2, 0.5, 0.8])), :width]


def _is_a_curve(curve: Curve) -> bool:
    """A lone point at a corner is not one, nor is a scrap on an edge where the equations degenerate."""
    places = curve.points[:, :2]
    on_edge = (np.abs(places - 0.5) > 0.5 - INSET).any(axis=1).all()
    return np.ptp(places, axis=0).max() > 1e-9 and not (on_edge and set(curve.stops) != {Stop.EDGE})
