"""Keeping the grid as fine as the solution needs, and no finer."""

import math
from collections.abc import Sequence

import numpy as np

from continuation.arrays import Floats
from continuation.simulator.grid import Grid
from continuation.simulator.resolution import (
    FEWEST_POINTS,
    Outlook,
    Spectrum,
    coarser,
    finer,
    ladder,
    most_points,
)
from continuation.simulator.start import Start

# The least that is used if no grid resolves the start, or if every mode might grow.
_MODERATE_POINTS = 64
_MOST_BYTES = 2**30
_PATIENCE = 20
_AMPLE = 0.1


class Adaptation:
    """Chooses each direction's points. `point_bytes` is the memory that one grid point costs."""

    def __init__(
        self, starts: Sequence[Start], fixed: tuple[int, ...] | None, tolerance: float, point_bytes: int
    ) -> None:
        self._tolerance, self._fixed = tolerance, fixed is not None
        self._most_size = _MOST_BYTES // point_bytes
        boundary, directions = starts[0].model.domain.boundary, len(starts[0].model.lengths)
        self._most = most_points(boundary, directions)
        self._floor = (0,) * directions
        self._patience, self._calm_steps, self._calm_since = _PATIENCE, 0, 0.0
        self._forgiven = np.ones((len(starts), directions))
        if fixed is None:
            spectra = [start.spectrum() for start in starts] if directions else []
            fixed = tuple(
                max(self._needed(spectrum, direction) for spectrum in spectra)
                for direction in range(directions)
            )
        self.first = self._affordable(Grid(boundary, fixed))

    def _needed(self, spectrum: Spectrum, direction: int) -> int:
        enough = (n for n in ladder(self._most) if spectrum.excess(direction, n, self._tolerance).max() <= 1)
        return next(enough, max(self._most // 8, _MODERATE_POINTS))

    def _affordable(self, grid: Grid) -> Grid:
        shape = list(grid.shape)
        while (
            not self._fixed and math.prod(shape) > self._most_size and max(shape, default=0) > FEWEST_POINTS
        ):
            shape[int(np.argmax(shape))] = coarser(max(shape))
        return Grid(grid.boundary, tuple(shape))

    def covering(self, grid: Grid, outlook: Outlook) -> Grid:
        """`grid`, raised until it holds every mode that might grow. It will not be lowered below that."""
        if self._fixed or not grid.shape:
            return grid
        wanted = [float(_MODERATE_POINTS)] * len(grid.shape)
        if outlook.orders is not None:
            wanted = [1.5 * order * grid.lines[0].points_per_mode for order in outlook.orders]
        self._floor = tuple(next((n for n in ladder(self._most) if n >= each), self._most) for each in wanted)
        raised = Grid(grid.boundary, tuple(map(max, grid.shape, self._floor)))
        return raised if raised.size <= self._most_size else grid

    def excess(self, grid: Grid, spectrum: Spectrum) -> Floats:
        """By [lane, direction]: above 1 where the grid is too coarse."""
        return np.array([spectrum.excess(*pair, self._tolerance) for pair in enumerate(grid.shape)]).T

    def forgive(self, excess: Floats, *, first: bool = False) -> None:
        """A rough start is let be for as long as it only gets smoother."""
        room = np.maximum(2 * excess * (excess > 1), 1)
        self._forgiven = room if first else np.minimum(self._forgiven, np.maximum(2 * excess, 1))

    def shortfall(self, excess: Floats) -> Floats:
        return excess / self._forgiven

    def refined(self, grid: Grid, shortfall: Floats, time: float) -> Grid | None:
        """A finer grid if one is needed and allowed."""
        if self._fixed or shortfall.max() <= 1:
            return None
        self._calm_steps, self._calm_since = 0, time
        wants = shortfall.max(axis=0) > 1
        shape = tuple(
            finer(points) if wanted and points < self._most else points
            for points, wanted in zip(grid.shape, wants, strict=True)
        )
        if shape == grid.shape or math.prod(shape) > self._most_size:
            return None
        return Grid(grid.boundary, shape)

    def coarsened(self, grid: Grid, spectrum: Spectrum, time: float, longest_lag: float) -> Grid | None:
        """A coarser grid, once one has been ample for a while and for all that the delays remember."""
        if self._fixed:
            return None
        shape = tuple(
            lower
            if (lower := coarser(points)) >= max(floor, FEWEST_POINTS)
            and spectrum.excess(direction, lower, self._tolerance).max() <= _AMPLE
            else points
            for direction, (points, floor) in enumerate(zip(grid.shape, self._floor, strict=True))
        )
        if shape == grid.shape:
            self._calm_steps, self._calm_since = 0, time
            return None
        self._calm_steps += 1
        if self._calm_steps < self._patience or time - self._calm_since < longest_lag:
            return None
        self._calm_steps = self._patience * 3 // 4
        return Grid(grid.boundary, shape)

    def regret(self) -> None:
        """The grid had to be raised again after it was lowered, so wait longer next time."""
        self._patience *= 2

    def keep(self, lanes: list[int]) -> None:
        self._forgiven = self._forgiven[lanes]
