"""The last stretch of one lane, as a function of continuous time and space."""

import numpy as np

from continuation.arrays import Floats
from continuation.simulator.grid import Grid
from continuation.simulator.history import History

_SAMPLES_A_STEP = 4
_FEWEST_SAMPLES = 48
_CANDIDATES = 4
_ZOOMS = 7
_BOX = np.linspace(-1, 1, 9)


class Window:
    """Fields are indexed [time, variable, point]."""

    def __init__(self, history: History, end: float) -> None:
        self._history = history
        self._edges = np.array([step.start for step in history.steps] + [end])
        self.start, self.end = float(self._edges[0]), end
        shape = np.max([step.grid.shape for step in history.steps], axis=0)
        self.grid = Grid(history.steps[0].grid.boundary, tuple(shape.tolist()))

    def at(self, times: Floats) -> Floats:
        return self._history.at(times, self.grid)[0]

    def times(self, first: float, last: float, density: int = _SAMPLES_A_STEP) -> Floats:
        """Ascending times that are as close together as the steps were, and so resolve the motion."""
        counts = np.arange(len(self._edges))
        low, high = np.interp([first, last], self._edges, counts)
        number = max(int(density * (high - low)), _FEWEST_SAMPLES)
        return np.interp(np.linspace(low, high, number + 1), counts, self._edges)

    def extrema(self, first: float) -> tuple[Floats, Floats]:
        """Each variable's least and greatest value from time `first` to the end, between the samples too."""
        fine = Grid(self.grid.boundary, tuple(2 * points for points in self.grid.shape))
        times = self.times(first, self.end, 2 * _SAMPLES_A_STEP) if first < self.end else np.array([first])
        # One sample at a time would be slow on a small grid, and all at once too large on a big one.
        tops = []
        for chunk in np.array_split(times, min(1 + len(times) * fine.size // 2**20, len(times))):
            fields = self.grid.moved(self.at(chunk), fine)
            tops.append(np.stack([-fields.min(axis=2), fields.max(axis=2)]))
        by_time = np.concatenate(tops, axis=1)
        ranges = by_time.max(axis=1).sum(axis=0)
        lowest, highest = (
            np.array(
                [
                    sign * self._summit(times, by_time[side, :, variable], fine, variable, sign, spread)
                    for variable, spread in enumerate(ranges)
                ]
            )
            for side, sign in enumerate((-1, 1))
        )
        return lowest, highest

    def _summit(
        self, times: Floats, heights: Floats, fine: Grid, variable: int, sign: int, spread: float
    ) -> float:
        """The greatest of sign * field. Peaks that the samples cannot tell apart are all climbed."""
        best = -np.inf
        for (moment,) in _peaks(heights, spread):
            field = sign * self.grid.moved(self.at(times[moment : moment + 1])[0, variable], fine)
            for point in _peaks(field.reshape(fine.shape), spread) if fine.shape else [()]:
                axes = [times, *(each.places for each in fine.lines)]
                limits = [(times[0], times[-1]), *[(0.0, 1.0)] * len(point)]
                centres = [axis[index] for axis, index in zip(axes, (moment, *point), strict=True)]
                widths = [
                    2 * np.diff(axis[max(index - 1, 0) : index + 2]).max(initial=0)
                    for axis, index in zip(axes, (moment, *point), strict=True)
                ]
                best = max(best, self._climb(variable, sign, centres, np.array(widths), limits))
        return best

    def _climb(
        self,
        variable: int,
        sign: int,
        centres: list[float],
        widths: Floats,
        limits: list[tuple[float, float]],
    ) -> float:
        if self.grid.boundary == "periodic":
            limits = [limits[0], *[(-1.0, 2.0)] * len(self.grid.shape)]
        for _ in range(_ZOOMS):
            boxes = [
                np.unique(np.clip(centre + width * _BOX, *limit))
                for centre, width, limit in zip(centres, widths, limits, strict=True)
            ]
            values = sign * self.grid.at(self.at(boxes[0])[:, variable], boxes[1:])
            indices = np.unravel_index(values.argmax(), [len(box) for box in boxes])
            centres = [box[index] for box, index in zip(boxes, indices, strict=True)]
            widths = widths / 3
        return float(values.max())


def _peaks(heights: Floats, spread: float) -> list[tuple[int, ...]]:
    """Indices of the few local maxima that are within sampling error of the highest."""
    is_peak = heights >= heights.max() - 0.03 * spread
    for axis in range(heights.ndim):
        rises = np.diff(heights, axis=axis, prepend=-np.inf, append=-np.inf)
        is_peak &= np.delete(rises >= 0, -1, axis) & np.delete(rises <= 0, 0, axis)
    order = np.argsort(-heights[is_peak])[:_CANDIDATES]
    return [tuple(index) for index in np.argwhere(is_peak)[order].tolist()]
