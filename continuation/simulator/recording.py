"""The output: fields at the times asked for, gathered as the run passes them."""

import math
from itertools import groupby

import numpy as np

from continuation.arrays import Floats
from continuation.simulator.grid import Grid
from continuation.simulator.history import History

# Left to itself the output starts this fine, and is halved while it is larger than the run deserves.
_MOST_INTERVALS = 8000
_FEWEST_INTERVALS = 125
_AMPLE_INTERVALS = 500
_SAMPLES_A_STEP = 4
_LANE_BYTES = 2**25
PICTURE_INTERVALS = 64


class Recording:
    """Each sample is indexed [lane, variable, point], on the grid that it was made on."""

    def __init__(self, times: Floats | None, until: float) -> None:
        self._automatic = times is None
        self._times = np.linspace(0, until, _MOST_INTERVALS + 1) if times is None else times
        self._samples: list[tuple[Grid, Floats]] = []

    def begin(self, grid: Grid, values: Floats) -> None:
        self._samples = [(grid, values)] if self._times[0] == 0 else []

    def extend(self, history: History, time: float) -> None:
        step = history.steps[-1]
        sample_bytes = step.series.itemsize * step.series.shape[2] * _output_size(step.grid)
        while self._automatic and len(self._times) > max(_LANE_BYTES / sample_bytes, _FEWEST_INTERVALS + 1):
            self._times, self._samples = self._times[::2], self._samples[::2]
        due = self._times[len(self._samples) : self._times.searchsorted(time, "right")]
        if due.size:
            fields = history.at(due, step.grid).swapaxes(0, 1)
            self._samples += [(step.grid, sample.copy()) for sample in fields]

    def keep(self, lanes: list[int]) -> None:
        self._samples = [(grid, sample[lanes]) for grid, sample in self._samples]

    def output(
        self, lane: int, last: tuple[float, Grid, Floats] | None, steps: int
    ) -> tuple[Floats, list[Floats], Floats]:
        """The times, each direction's even places from 0 to 1, and the fields [variable, time, x, y].

        `last` is the time, grid and fields at which a run stopped early.
        """
        stride = 1
        if self._automatic:
            while len(self._samples) / stride > 2 * max(_SAMPLES_A_STEP * steps, _AMPLE_INTERVALS):
                stride *= 2
        samples = [(grid, sample[lane]) for grid, sample in self._samples[::stride]]
        times = self._times[: len(self._samples) : stride].copy()
        if last is not None and not (times.size and times[-1] == last[0]):
            times = np.r_[times, last[0]]
            samples.append(last[1:])
        intervals = np.max([_intervals(grid) for grid in {grid for grid, _ in samples}], axis=0).tolist()
        fields = np.concatenate(
            [
                grid.evenly(np.stack([sample for _, sample in run], axis=1), intervals)
                for grid, run in groupby(samples, key=lambda pair: pair[0])
            ],
            axis=1,
        )
        places = [np.linspace(0, 1, count + 1) for count in intervals]
        return times, places, fields.reshape(*fields.shape[:2], *map(len, places))


def _intervals(grid: Grid) -> list[int]:
    # Twice the points make a curve look smooth, and show what Chebyshev points hold near the ends.
    factor = 2 if len(grid.shape) == 1 or grid.boundary == "dirichlet" else 1
    return [factor * max(points, PICTURE_INTERVALS) for points in grid.shape]


def _output_size(grid: Grid) -> int:
    return math.prod(_intervals(grid))
