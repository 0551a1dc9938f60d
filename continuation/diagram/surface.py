"""The equilibrium over a window as a surface, which may fold and so lie over a place more than once."""

from dataclasses import replace

import numpy as np

from continuation.arclength import Curve, Settings, follow
from continuation.arclength.corrector import lengths
from continuation.arclength.equations import Flags, Ints
from continuation.arclength.events import sign_changes, zeros_between
from continuation.arclength.sampling import Bundle, expand
from continuation.linear.critical import Critical
from continuation.linear.family import INSET, Family, anchored_families, scattered_places
from continuation.linear.window import Window
from continuation.model.kernel import Floats

MAX_SHEETS = 12
"""The search for further sheets stops once there are this many a place, on average."""

_SAME_STATE = 1e-5
_SETTINGS = Settings(first_step=0.1, max_step=0.3, max_steps=600)


def grid_levels(count: int) -> Floats:
    """Nearly even, but off round numbers, where curves like to lie."""
    levels = (np.arange(count) + 0.2 * (scattered_places(count, 1)[:, 0] - 0.5)) / (count - 1)
    levels[[0, -1]] = INSET, 1 - INSET
    return levels


class _Lines:
    """Equations of the equilibrium along lines: each lane moves along `axes` and holds the other coordinate."""

    def __init__(self, family: Family, axes: Ints, held: Floats) -> None:
        self._family, self.axes, self.held = family, axes, held

    def __call__(self, points: Floats, lanes: Ints) -> tuple[Floats, Floats]:
        others = 1 - self.axes[lanes]
        offsets = points[np.arange(len(points)), others] - self.held[lanes]
        holding = offsets[:, None], np.eye(self._family.width)[others, None]
        return Critical.beneath(self._family.equations(points), holding)

    def bundle(self, curves: list[Curve]) -> Bundle:
        """With a sample at every fold, so that each segment runs one way."""
        bundle = Bundle.of(self, curves).refined(1e-3)
        axes = self.axes[bundle.lanes]
        speeds = bundle.tangents[np.arange(len(axes)), axes]
        turns = sign_changes(bundle, speeds)
        folds = zeros_between(
            bundle,
            lambda points, tangents, which: tangents[np.arange(len(which)), axes[turns[which]]],
            turns,
            speeds[turns],
            speeds[turns + 1],
        )
        return bundle.with_samples(folds.segments, folds.fractions, folds.points, folds.tangents)

    def passes(self, bundle: Bundle, segments: Ints, levels: Floats) -> tuple[Ints, Floats]:
        """Which of the pairs (segment, level) meet, and the points where they do."""
        axes = self.axes[bundle.lanes[segments]]
        before, after = (bundle.points[segments + end, axes] - levels for end in (0, 1))
        pairs = np.flatnonzero((before < 0) != (after < 0))
        axes, levels = axes[pairs], levels[pairs]
        zeros = zeros_between(
            bundle,
            lambda points, tangents, which: points[np.arange(len(which)), axes[which]] - levels[which],
            segments[pairs],
            before[pairs],
            after[pairs],
        )
        return pairs[zeros.which], zeros.points


class Surface:
    """Every sheet joined to the model's equilibrium within the window, explored along a grid of lines.

    Attributes
    ----------
    nodes, vertices
        For each sheet over each grid node: the node, as column * len(levels) + row, and the point.
    steep
        Further points, where the state changes much faster than the place: folds lie among them.
    crossings
        Points at which another branch of equilibria crosses a line.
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
        self.exhausted = True
        while True:
            self.family, point = next(candidates)
            self.steep = self.crossings = np.zeros((0, self.family.width))
            if self.family.fixed:
                self.nodes, self.vertices = np.arange(len(self.places)), self.places
                return
            self._explore(point)
            if len(self.nodes):
                return

    def _follow(
        self, starts: Floats, axes: Ints, low: Floats | float, high: Floats | float
    ) -> tuple[_Lines, list[Curve]]:
        family = self.family
        lines = _Lines(family, axes, starts[np.arange(len(starts)), 1 - axes])
        moving = np.arange(family.width) == axes[:, None]
        curves = follow(
            lines,
            starts,
            lower=np.where(moving, np.reshape(low, (-1, 1)), -np.inf),
            upper=np.where(moving, np.reshape(high, (-1, 1)), np.inf),
            scale=family.floors,
            relative=family.relative,
            settings=_SETTINGS,
        )
        return lines, curves

    def _first_alike(self, keys: Ints, points: Floats) -> Ints:
        """For each point, the first with the same key and state."""
        order = np.argsort(keys, kind="stable")
        keys, points, first = keys[order], points[order], order.copy()
        scales = self.family.scales(points)
        for gap in range(1, int(np.bincount(keys).max(initial=0))):
            alike = (keys[gap:] == keys[:-gap]) & (
                lengths((points[gap:] - points[:-gap]) / scales[gap:]) < _SAME_STATE
            )
            first[gap:][alike] = order[:-gap][alike]
        return first[np.argsort(order)]

    def _grid_passes(self, lines: _Lines, bundle: Bundle) -> tuple[Ints, Floats]:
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
        family, size = self.family, len(self.levels)
        lines, curves = self._follow(np.array([start, start]), np.arange(2), INSET / 2, 1 - INSET / 2)
        axes, points = self._grid_passes(lines, lines.bundle(curves))
        seeds, seed_axes = self._one_a_line(points, 1 - axes)
        axes, points = np.zeros(0, np.intp), np.zeros((0, family.width))
        nodes, unique = axes, axes
        every: list[Curve] = []
        every_axes, every_held = [axes], [np.zeros(0)]
        while len(seeds):
            lines, curves = self._follow(seeds, seed_axes, INSET / 2, 1 - INSET / 2)
            bundle = lines.bundle(curves)
            new_axes, new_points = self._grid_passes(lines, bundle)
            if every:
                # A seed counts as passed even if its line could not be started.
                new_axes, new_points = np.concatenate([new_axes, seed_axes]), np.vstack([new_points, seeds])
            axes, points = np.concatenate([axes, new_axes]), np.vstack([points, new_points])
            every += [replace(curve, lane=len(every) + lane) for lane, curve in enumerate(curves)]
            every_axes.append(lines.axes)
            every_held.append(lines.held)
            self.steep = np.vstack([self.steep, bundle.points[lengths(bundle.tangents[:, :2]) < 0.2]])
            self.crossings = np.vstack([self.crossings, *(curve.crossings for curve in curves)])

            nodes = np.searchsorted((self.levels[1:] + self.levels[:-1]) / 2, points[:, :2]) @ [size, 1]
            first = self._first_alike(nodes, points)
            unique = np.unique(first)
            passed = np.zeros((len(points), 2), bool)
            passed[first, axes] = True
            lacking, missing = np.nonzero(~passed[unique])
            seeds, seed_axes = self._one_a_line(points[unique[lacking]], missing)
            if len(unique) > MAX_SHEETS * size**2:
                self.exhausted = False
                break
        self.nodes, self.vertices = nodes[unique], points[unique]
        if every:
            self._lines = _Lines(family, np.concatenate(every_axes), np.concatenate(every_held))
            self._bundle = self._lines.bundle(every)

    def _one_a_line(self, points: Floats, axes: Ints) -> tuple[Floats, Ints]:
        central = np.argsort(np.abs(points[np.arange(len(axes)), axes] - 0.5))
        points, axes = points[central], axes[central]
        ranks = np.searchsorted(
            (self.levels[1:] + self.levels[:-1]) / 2, points[np.arange(len(axes)), 1 - axes]
        )
        chosen = np.unique(2 * ranks + axes, return_index=True)[1]
        return points[chosen], axes[chosen]

    def over(self, places: Floats) -> tuple[Ints, Floats]:
        """Every sheet over each place: its index into `places`, ascending, and the point.

        Sheets are carried in y from the two grid lines that enclose the place.
        """
        if self.family.fixed or not len(places):
            return np.arange(len(places)), np.hstack([places, np.zeros((len(places), self.family.width - 2))])
        lines, bundle, levels = self._lines, self._bundle, self.levels
        places = np.clip(places, 0.75 * INSET, 1 - 0.75 * INSET)
        below = np.clip(np.searchsorted(levels, places[:, 1]) - 1, 0, len(levels) - 2)
        segments = bundle.segments[lines.axes[bundle.lanes[bundle.segments]] == 0]
        rows = np.searchsorted((levels[1:] + levels[:-1]) / 2, lines.held[bundle.lanes[segments]])
        segments, rows = segments[np.argsort(rows)], np.sort(rows)
        first = np.searchsorted(rows, below)
        origins, ranks = expand(np.searchsorted(rows, below + 2) - first)
        met, starts = lines.passes(bundle, segments[first[origins] + ranks], places[origins, 0])
        origins = origins[met]
        if not len(origins):
            return origins, starts

        starts[:, 0] = places[origins, 0]
        low, high = (levels[below[origins] + end] + (end - 0.5) * INSET for end in (0, 1))
        lines, curves = self._follow(starts, np.ones(len(starts), np.intp), low, high)
        bundle = lines.bundle(curves)
        origins = origins[bundle.lanes[bundle.segments]]
        met, points = lines.passes(bundle, bundle.segments, places[origins, 1])
        unique = np.unique(self._first_alike(origins[met], points))
        return origins[met][unique], points[unique]

    def holds(self, points: Floats) -> Flags:
        """Whether regular equilibria lie on this surface rather than on another."""
        origins, sheets = self.over(points[:, :2])
        gaps = lengths((sheets - points[origins]) / self.family.scales(sheets))
        return np.bincount(origins, gaps < 30 * _SAME_STATE, len(points)) > 0
