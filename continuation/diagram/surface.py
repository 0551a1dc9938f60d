"""The equilibrium over a window as a surface, which may fold and so lie over a place more than once."""

from dataclasses import replace

import numpy as np

from continuation.arclength import Curve, Stop
from continuation.arclength.corrector import lengths
from continuation.arclength.sampling import Bundle, expand
from continuation.arrays import Flags, Floats, Ints
from continuation.diagram.lines import Lines
from continuation.linear.characteristic import batches
from continuation.linear.family import INSET, anchored_families, scattered_places
from continuation.linear.window import Window

MAX_SHEETS = 12
"""The search for further sheets stops once there are this many a place, on average."""

SAME_STATE = 1e-5
"""Points of the family closer than this, in scaled unknowns, are one equilibrium."""
_CEASING = (Stop.HALTED, Stop.UNBOUNDED, Stop.STALLED, Stop.STEP_LIMIT)
_INSIDE = (INSET / 2, 1 - INSET / 2)
# Rows of: the place's index, a start on the surface, the line's axis and slope, and its two bounds.
_Routes = tuple[np.ndarray, ...]


def grid_levels(count: int) -> Floats:
    """Nearly even, but off round numbers, where curves like to lie."""
    levels = (np.arange(count) + 0.2 * (scattered_places(count, 1)[:, 0] - 0.5)) / (count - 1)
    levels[[0, -1]] = INSET, 1 - INSET
    return levels


class Surface:
    """Every sheet joined to the model's equilibrium within the window, explored along a grid of lines.

    Attributes
    ----------
    nodes, vertices
        For each sheet over each grid node: the node, as column * len(levels) + row, and the point.
    steep
        Further points, where the state changes much faster than the place: folds lie among them.
    crossings, turns_back
        Points at which another branch of equilibria crosses a line, and whether the line turns there.
    ends
        Points at which a line stops inside the window: the equilibrium ceases to exist without a fold.
    folds
        Samples of the fold curves, once they have been traced.
    """

    def __init__(self, window: Window, grid: int) -> None:
        self.levels = grid_levels(grid)
        self.places = np.stack(np.meshgrid(self.levels, self.levels, indexing="ij"), axis=-1).reshape(-1, 2)
        own = window.own_place()
        corners = np.array([[0.02, 0.03], [0.02, 0.97], [0.98, 0.03], [0.98, 0.97]])
        starts = [
            np.clip(own, INSET, 1 - INSET),
            0.98 * own + [0.011, 0.013],
            *scattered_places(6, 2),
            *corners,
        ]
        # On an edge the equations may be singular, so start from inside unless the model's place is inside.
        inside = bool((np.abs(own - 0.5) < 0.5 - INSET).all())
        candidates = anchored_families(window, starts if inside else [*starts[1:], starts[0]])
        self.exhausted, self.turns_back = True, np.zeros(0, bool)
        while True:
            self.family, point = next(candidates)
            self.steep = self.crossings = self.ends = self.folds = np.zeros((0, self.family.width))
            if self.family.fixed:
                self.nodes, self.vertices = np.arange(len(self.places)), self.places
                return
            self._explore(point)
            if len(self.nodes):
                return

    def _first_alike(self, keys: Ints, points: Floats) -> Ints:
        """For each point, the first with the same key and state."""
        order = np.argsort(keys, kind="stable")
        keys, points, first = keys[order], points[order], order.copy()
        scales = self.family.scales(points)
        for gap in range(1, int(np.bincount(keys).max(initial=0))):
            alike = (keys[gap:] == keys[:-gap]) & (
                lengths((points[gap:] - points[:-gap]) / scales[gap:]) < SAME_STATE
            )
            first[gap:][alike] = order[:-gap][alike]
        return first[np.argsort(order)]

    def _grid_passes(self, lines: Lines, bundle: Bundle) -> tuple[Ints, Floats]:
        """Where the lines pass the grid's levels: the axis moved along, and the point."""
        axes = lines.axes[bundle.lanes[bundle.segments]]
        ranks = [
            np.searchsorted(self.levels, bundle.points[bundle.segments + end, axes], "right")
            for end in (0, 1)
        ]
        groups, steps = expand(np.abs(ranks[1] - ranks[0]))
        levels = self.levels[np.minimum(*ranks)[groups] + steps]
        met, points = lines.passes(bundle, bundle.segments[groups], levels)
        axes = axes[groups[met]]
        points[np.arange(len(met)), axes] = levels[met]
        return axes, points

    def _explore(self, start: Floats) -> None:
        """Each pass of one line over a node starts the other line through it, until no node lacks one."""
        family, size, starts = self.family, len(self.levels), np.array([start, start])
        lines = Lines.through(family, starts, np.arange(2))
        axes, points = self._grid_passes(lines, lines.bundle(lines.follow(starts, *_INSIDE)))
        seeds, seed_axes = self._one_a_line(points, 1 - axes)
        starts, points, start_axes, axes = starts[:0], points[:0], axes[:0], axes[:0]
        self.nodes, self.vertices = axes, points
        every: list[Curve] = []
        while len(seeds) and self.exhausted:
            lines = Lines.through(family, seeds, seed_axes)
            curves = lines.follow(seeds, *_INSIDE)
            bundle = lines.bundle(curves)
            new_axes, new_points = self._grid_passes(lines, bundle)
            if every:
                # A seed on a node counts as passed even if its line could not be started.
                new_axes, new_points = np.concatenate([new_axes, seed_axes]), np.vstack([new_points, seeds])
            axes, points = np.concatenate([axes, new_axes]), np.vstack([points, new_points])
            starts, start_axes = np.vstack([starts, seeds]), np.concatenate([start_axes, seed_axes])
            every += [replace(curve, lane=len(every) + lane) for lane, curve in enumerate(curves)]
            # On the way to a pole every sample is steep, and dear, and none is near a fold.
            steep = (lengths(bundle.tangents[:, :2]) < 0.2) & (bundle.scales < 100 * family.floors).all(
                axis=1
            )
            self.steep = np.vstack([self.steep, bundle.points[steep][:: steep.sum() // size**2 + 1]])
            self.crossings = np.vstack([self.crossings, *(curve.crossings for curve in curves)])

            turning = [
                lengths(curve.tangents[lengths(curve.points - crossing).argmin(), :2]) < 1e-2
                for curve in curves
                for crossing in curve.crossings
            ]
            self.turns_back = np.append(self.turns_back, np.array(turning, bool))
            stopped = [
                curve.points[end] for curve in curves for end in (0, -1) if curve.stops[end] in _CEASING
            ]
            self.ends = np.vstack([self.ends, *stopped])

            nodes = self._ranks(points[:, 0]) * size + self._ranks(points[:, 1])
            first = self._first_alike(nodes, points)
            unique, passed = np.unique(first), np.zeros((len(points), 2), bool)
            passed[first, axes] = True
            self.nodes, self.vertices = nodes[unique], points[unique]
            lacking, missing = np.nonzero(~passed[unique])
            seeds, seed_axes = self._one_a_line(self.vertices[lacking], missing)
            self.exhausted = len(unique) <= MAX_SHEETS * size**2
        if every:
            self._lines = Lines.through(family, starts, start_axes)
            self._bundle = self._lines.bundle(every)

    def _ranks(self, coordinates: Floats) -> Ints:
        """The nearest level of the grid."""
        return np.searchsorted((self.levels[1:] + self.levels[:-1]) / 2, coordinates)

    def _one_a_line(self, points: Floats, axes: Ints) -> tuple[Floats, Ints]:
        central = np.argsort(np.abs(points[np.arange(len(axes)), axes] - 0.5))
        points, axes = points[central], axes[central]
        ranks = self._ranks(points[np.arange(len(axes)), 1 - axes])
        chosen = np.unique(2 * ranks + axes, return_index=True)[1]
        return points[chosen], axes[chosen]

    def over(self, places: Floats) -> tuple[Ints, Floats]:
        """Every sheet over each place: its index into `places`, ascending, and the point."""
        if self.family.fixed or not len(places):
            return np.arange(len(places)), np.hstack([places, np.zeros((len(places), self.family.width - 2))])
        places = np.clip(places, 0.75 * INSET, 1 - 0.75 * INSET)
        origins, starts, axes, slopes, low, high = map(
            np.concatenate, zip(self._from_grid(places), self._from_folds(places), strict=True)
        )
        if not len(origins):
            return origins, starts
        lines = Lines.through(self.family, starts, axes, slopes)
        bundle = lines.bundle(lines.follow(starts, low, high))
        lanes = bundle.lanes[bundle.segments]
        met, points = lines.passes(bundle, bundle.segments, places[origins[lanes], axes[lanes]])
        origins = origins[lanes[met]]
        unique = np.unique(self._first_alike(origins, points))
        unique = unique[np.argsort(origins[unique], kind="stable")]
        return origins[unique], points[unique]

    def _from_grid(self, places: Floats) -> _Routes:
        """Routes in y, from each sheet on the two grid lines that enclose a place."""
        lines, bundle, levels = self._lines, self._bundle, self.levels
        below = np.clip(np.searchsorted(levels, places[:, 1]) - 1, 0, len(levels) - 2)
        segments = bundle.segments[lines.axes[bundle.lanes[bundle.segments]] == 0]
        rows = self._ranks(lines.offsets[bundle.lanes[segments]])
        segments, rows = segments[np.argsort(rows)], np.sort(rows)
        first = np.searchsorted(rows, below)
        origins, ranks = expand(np.searchsorted(rows, below + 2) - first)
        met, starts = lines.passes(bundle, segments[first[origins] + ranks], places[origins, 0])
        origins = origins[met]
        starts[:, 0] = places[origins, 0]
        low, high = (levels[below[origins] + end] + (end - 0.5) * INSET for end in (0, 1))
        return origins, starts, np.ones(len(starts), np.intp), np.zeros(len(starts)), low, high

    def _from_folds(self, places: Floats) -> _Routes:
        """Routes from the nearest fold: the sheets in a fold's tip may reach neither of those grid lines."""
        nearest = np.zeros(len(places) if len(self.folds) else 0, np.intp)
        for part in batches(len(nearest), 2 * len(self.folds) + 1):
            nearest[part] = lengths(places[part, None] - self.folds[:, :2]).argmin(axis=1)
        ways = places[: len(nearest)] - self.folds[nearest, :2]
        origins = np.flatnonzero((lengths(ways) < 2 / len(self.levels)) & ways.any(axis=1))
        starts, ways, rows = self.folds[nearest[origins]], ways[origins], np.arange(len(origins))
        axes = np.abs(ways).argmax(axis=1)
        middles, spans = starts[rows, axes] + ways[rows, axes] / 2, 0.6 * np.abs(ways[rows, axes])
        return (
            origins,
            starts,
            axes,
            ways[rows, 1 - axes] / ways[rows, axes],
            middles - spans,
            middles + spans,
        )

    def holds(self, points: Floats) -> Flags:
        """Whether regular equilibria lie on this surface rather than on another."""
        origins, sheets = self.over(points[:, :2])
        gaps = lengths((sheets - points[origins]) / self.family.scales(sheets))
        return np.bincount(origins, gaps < 30 * SAME_STATE, len(points)) > 0
