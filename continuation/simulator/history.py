"""The solution so far, as one polynomial a step."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from continuation.arrays import Floats
from continuation.simulator.grid import Grid
from continuation.simulator.radau import Radau


@dataclass(frozen=True)
class Step:
    """`series` is indexed [lane, term in time, variable, point]."""

    start: float
    length: float
    grid: Grid
    series: Floats


class History:
    """Consecutive steps. Each keeps the grid that it was made on."""

    def __init__(self, method: Radau, steps: Sequence[Step] = ()) -> None:
        self.method = method
        self.steps = list(steps)
        self._starts = [step.start for step in steps]

    @classmethod
    def at_rest(cls, method: Radau, grid: Grid, values: Floats) -> "History":
        """One lane that holds `values`: what a run has if it never took a step."""
        series = np.zeros((1, method.stages + 1, *values.shape))
        series[0, 0] = values
        return cls(method, [Step(0.0, 1.0, grid, series)])

    def append(self, step: Step) -> None:
        self.steps.append(step)
        self._starts.append(step.start)

    def forget(self, before: float) -> None:
        count = max(bisect_right(self._starts, before) - 1, 0)
        del self.steps[:count], self._starts[:count]

    def select(self, lanes: slice | list[int]) -> "History":
        return History(self.method, [replace(step, series=step.series[lanes]) for step in self.steps])

    def at(self, times: Floats, grid: Grid, lanes: slice = slice(None)) -> Floats:
        """The fields at ascending times, indexed [lane, time, variable, point]."""
        pieces, first = [], 0
        for index, run in groupby(bisect_right(self._starts, time, 1) for time in times.tolist()):
            step, last = self.steps[index - 1], first + len(list(run))
            series = step.series[lanes]
            terms = self.method.terms((times[first:last] - step.start) / step.length)
            fields = (terms @ series.reshape(*series.shape[:2], -1)).reshape(
                len(series), -1, *series.shape[2:]
            )
            pieces.append(step.grid.moved(fields, grid))
            first = last
        return pieces[0] if len(pieces) == 1 else np.concatenate(pieces, axis=1)
