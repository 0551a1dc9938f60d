"""One implicit step for every lane, and an estimate of its error."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from continuation.arrays import Floats
from continuation.simulator.equations import Equations
from continuation.simulator.grid import Grid
from continuation.simulator.history import History, Step
from continuation.simulator.newton import MOST_ITERATIONS, iterate
from continuation.simulator.preconditioners import ByDifferences, ByModes
from continuation.simulator.radau import Radau
from continuation.simulator.start import Start

# Motion smaller than this fraction of a field is held to its own size, so that a slight disturbance grows
# or decays at the right rate instead of being stepped over.
SLIGHT_MOTION = 1e-2
# Motion is measured from the average over about this last fraction of the run.
_RECENT = 0.05
_LULL = 100.0
# The error that round-off leaves, against a variable's typical size.
NEGLIGIBLE = 1e-13
# What a new preconditioner costs, in iterations.
_PRICES = {ByModes: 6, ByDifferences: 15}
# The change in the length of the step that each kind outlasts.
_SLACK = {ByModes: 0.1, ByDifferences: 0.3}
_MANY_ITERATIONS = 12


def round_off(grid: Grid) -> float:
    """The error that round-off leaves, against a variable's present size."""
    return 1e-10 * max((128, *grid.shape)) / 128


@dataclass(frozen=True)
class Trial:
    """An attempted step. By lane, `errors` is at most 1 where it is acceptable, and inf where unsolved."""

    step: Step
    values: Floats
    slope: Floats
    sizes: Floats
    errors: Floats
    iterations: int


class Stepper:
    """The lanes' present state. `values` and `slope` are indexed [lane, variable, point]."""

    def __init__(self, starts: Sequence[Start], grid: Grid, method: Radau, tolerance: float) -> None:
        self.starts = list(starts)
        self.method = method
        self.tolerance = tolerance
        self.history = History(method)
        self.time = 0.0
        self.typical = np.array([start.typical for start in starts])
        self._iterations = {ByModes: 0.0, ByDifferences: 0.0}
        self._build(grid)

    def _build(self, grid: Grid) -> None:
        self.grid, self._round_off = grid, round_off(grid)
        self.equations = Equations([start.model for start in self.starts], grid, self.method.stages)
        self._preconditioner: ByModes | ByDifferences | None = None
        self._prepared_length, self._fresh_iterations, self._spare = 0.0, 0, 0
        self._runs = []
        for lag, column in enumerate(self.equations.lags.T[1:].tolist(), 1):
            first = 0
            for value, run in groupby(column):
                last = first + len(list(run))
                self._runs.append((lag, value, slice(first, last)))
                first = last
        if not self.history.steps:
            self.values = np.array([start.now(grid) for start in self.starts])
            self._recent = self.values
            self._look_back(0.0)
            self.slope = grid.admissible(self.equations.rates(self.values[:, None])[:, 0])

    def regrid(self, grid: Grid) -> None:
        held = self.values[..., self.grid.pinned][..., :1]
        state = (self.values, self.slope, self._recent)
        self.values, self.slope, self._recent = (self.grid.moved(fields, grid) for fields in state)
        if held.size:
            self.values[..., grid.pinned], self.slope[..., grid.pinned] = held, 0
        self._build(grid)

    def keep(self, lanes: list[int]) -> None:
        self.starts = [self.starts[lane] for lane in lanes]
        self.history = self.history.select(lanes)
        self.values, self.slope = self.values[lanes], self.slope[lanes]
        self.typical, self._recent = self.typical[lanes], self._recent[lanes]
        self._build(self.grid)

    def _look_back(self, length: float) -> dict[int, Floats]:
        """Write the delayed fields that are known. Returns, for each lag that reaches into the step
        itself, the matrices that take the step's increments to the rest of them.
        """
        method, reaches = self.method, {}
        for lag, value, lanes in self._runs:
            offsets = length * method.nodes - value
            times = self.time + offsets
            known = int(offsets.searchsorted(0, "right"))
            early = int(times[:known].searchsorted(0, "right"))
            target = self.equations.delayed(lag)[lanes]
            if early:
                target[:, :early] = [start.before(times[:early], self.grid) for start in self.starts[lanes]]
            if known > early:
                target[:, early:known] = self.history.at(times[early:known], self.grid, lanes)
            if known < method.stages:
                target[:, known:] = self.values[lanes, None]
                if lag not in reaches:
                    reaches[lag] = np.zeros((len(self.starts), method.stages, method.stages))
                reaches[lag][lanes, known:] = method.terms(offsets[known:] / length) @ method.fitting
        return reaches

    def _predict(self, length: float) -> Floats:
        """Extrapolate the last step's series, cut where its terms would start to grow."""
        if not self.history.steps:
            return np.zeros((len(self.values), self.method.stages, *self.values.shape[1:]))
        last = self.history.steps[-1]
        series = last.grid.moved(last.series, self.grid)
        terms = self.method.terms(1 + self.method.nodes * (length / last.length)) - 1
        sizes = np.abs(series).max(axis=3)
        shares = sizes / (sizes.sum(axis=1) + NEGLIGIBLE * self.typical)[:, None]
        sizes = shares.max(axis=(0, 2)) * terms[-1]
        count = 2 + int(np.argmin(sizes[1:-1] + sizes[2:])) if len(sizes) > 2 else 1
        return self.grid.admissible(_combine(terms[:, : count + 1], series[:, : count + 1]))

    def _allowance(self, increments: Floats) -> tuple[Floats, Floats]:
        """By [lane, variable]: the error allowed in this step, and the size that it is measured against."""
        fields = self.values[:, None] + increments
        negligible = NEGLIGIBLE * self.typical
        sizes = np.abs(fields).max(axis=(1, 3)) + negligible
        motion = (np.abs(fields - self._recent[:, None]).max(axis=(1, 3)) / sizes).max(axis=1, keepdims=True)
        # A lull is held to its own size too: it may be a close pass by a saddle, which magnifies errors.
        motion = np.minimum(
            motion, _LULL * (np.abs(increments).max(axis=(1, 3)) / sizes).max(axis=1)[:, None]
        )
        relative = np.minimum(motion, SLIGHT_MOTION) * (self.tolerance / SLIGHT_MOTION) + self._round_off
        return relative * sizes + negligible, sizes

    def _prepare(self, length: float, reaches: dict[int, Floats]) -> ByModes | ByDifferences:
        """A new preconditioner: the cheap one, unless it has been slow and the other has not."""
        table = np.zeros((*self.equations.lags.shape, self.method.stages, self.method.stages))
        table[:, 0] = np.eye(self.method.stages)
        for lag, reach in reaches.items():
            table[:, lag] = reach
        is_slow = self._iterations[ByModes] > max(_MANY_ITERATIONS, 1.3 * self._iterations[ByDifferences])
        kind = ByDifferences if is_slow and self.grid.shape else ByModes
        self._prepared_length, self._fresh_iterations, self._spare = length, 0, _PRICES[kind]
        return kind(self.equations, length * self.method.integration, table)

    def _review(self, iterations: int) -> None:
        """A stale preconditioner is kept until it has cost as many iterations as a new one would."""
        self._fresh_iterations = min(self._fresh_iterations or iterations, iterations)
        self._spare -= iterations - self._fresh_iterations + (iterations > _MANY_ITERATIONS)
        for kind, count in self._iterations.items():
            # The idle kind's record fades, so that it is tried again as the solution changes.
            is_used = isinstance(self._preconditioner, kind)
            self._iterations[kind] = (count + iterations) / 2 if is_used else 0.995 * count
        if self._spare < 0 or iterations == MOST_ITERATIONS:
            self._preconditioner = None

    def attempt(self, length: float) -> Trial:
        reaches = self._look_back(length)
        known = {lag: self.equations.delayed(lag).copy() for lag in reaches}
        integration = length * self.method.integration
        present = self.values[:, None]

        def residual(increments: Floats) -> Floats:
            for lag, reach in reaches.items():
                self.equations.delayed(lag)[...] = known[lag] + _combine(reach, increments)
            return _combine(integration, self.equations.rates(present + increments)) - increments

        guess = self._predict(length)
        first = residual(guess)
        try:
            slack = _SLACK[type(self._preconditioner)] if self._preconditioner else 0
            if self._preconditioner is None or abs(length / self._prepared_length - 1) > slack:
                self._preconditioner = self._prepare(length, reaches)
            precondition = self._preconditioner
            correction = precondition(first)
            allowed = self._allowance(guess + correction)[0][:, None, :, None]
            increments, misses, iterations = iterate(
                lambda increments: precondition(residual(increments)), guess, correction, allowed
            )
        except np.linalg.LinAlgError:
            increments, misses, iterations = guess, np.full(len(guess), np.inf), MOST_ITERATIONS
        self._review(iterations)
        return self._trial(length, increments, misses, iterations)

    def _trial(self, length: float, increments: Floats, misses: Floats, iterations: int) -> Trial:
        allowed, sizes = self._allowance(increments)
        slopes = _combine(self.method.end_slopes, increments)
        defects = np.abs(slopes[:, 0] - length * self.slope).max(axis=2)
        errors = self.method.error_factor * (defects / allowed).max(axis=1)
        errors[~(misses <= 1) | np.isnan(errors)] = np.inf
        series = _combine(self.method.fitting, increments)
        series[:, 0] += self.values
        step = Step(self.time, length, self.grid, series)
        values = self.values + increments[:, -1]
        return Trial(step, values, slopes[:, 1] / length, sizes, errors, iterations)

    def accept(self, trial: Trial, end: float) -> None:
        """Move to the trial's end, which `end` gives free of the round-off in start plus length."""
        self.history.append(trial.step)
        self.time, self.values, self.slope = end, trial.values, trial.slope
        self._recent = self.values + (self._recent - self.values) * math.exp(
            -trial.step.length / (_RECENT * end)
        )


def _combine(matrix: np.ndarray, fields: Floats) -> Floats:
    """`matrix` applied along the second axis of `fields`."""
    return (matrix @ fields.reshape(*fields.shape[:2], -1)).reshape(len(fields), -1, *fields.shape[2:])
