"""The length of each step."""

import math
from bisect import bisect_right
from itertools import pairwise

import numpy as np

from continuation.arrays import Floats
from continuation.simulator.stepper import Trial

_SAFETY = 0.78
_MOST_GROWTH = 4.0
# An estimate below this may be only noise, which a longer step would not increase. So after some steps
# a longer one is tried anyway, and the wait doubles each time that the estimate turns out to be real.
_FAINT_ERROR = 0.3
_PROBE = 1.25
_PROBE_WAITS = (4, 64)
# A change of length costs a new preconditioner, so a small one is not made.
_STEADY_BAND = (0.92, 1.15)
_COMFORTABLE_ITERATIONS = 18
_KINK_GENERATIONS = 5
_MOST_KINKS = 400
_SHORTEST = 1e-14
# A run is crawling if this many steps, at no better pace than the ones before, cover so little of it.
_CRAWL_STEPS = 2000
_CRAWL_FRACTION = 1e-6


def _kinks(lags: Floats, until: float) -> list[float]:
    """Sums of lags. The slope jumps at t = 0, and each lag passes that on to the next derivative."""
    found: set[float] = set()
    delays = {tuple(lag for lag in row if lag > 0) for row in lags.tolist()}
    fronts = {(row, 0.0) for row in delays}
    for generation in range(_KINK_GENERATIONS):
        fronts = {(row, time + lag) for row, time in fronts for lag in row if time + lag < until}
        times = {time for _, time in fronts}
        if generation and len(found | times) > _MOST_KINKS:
            break
        found |= times
    ordered = [*sorted(found), until]
    return [time for time, later in pairwise([*ordered, math.inf]) if later - time > 1e-10 * time]


class Pacing:
    """`quickest` is the start's largest rate of change against its size."""

    def __init__(self, stages: int, until: float, lags: Floats, quickest: float) -> None:
        self.longest_lag = float(lags.max())
        self._stages, self._until = stages, until
        self._kinks = _kinks(lags, until)
        self._first = self._length = 0.01 / max(quickest, 1 / until)
        self._ceiling = self._cap = math.inf
        self._rejected, self._ideal = False, 0.0
        self._faint_steps, self._wait = 0, _PROBE_WAITS[0]
        self._outlook_age, self._outlook_length = 0, self._length
        self._mark, self._since_mark, self._covered = 0.0, 0, 0.0

    def foresee(self, pace: float) -> None:
        """Keep steps short enough to follow a disturbance that changes at this rate."""
        self._cap = 0.7 * self._stages / pace if pace else math.inf
        self._outlook_age, self._outlook_length = 0, self._length

    def wants_outlook(self) -> bool:
        if self._length >= self._cap:
            return self._outlook_age >= 64
        return self._outlook_age >= (16 if self._length > 8 * self._outlook_length else 256)

    def aim(self, time: float) -> float:
        """Where the next step should end."""
        self._length = min(self._length, self._cap)
        kink = self._kinks[bisect_right(self._kinks, time)]
        if kink - time <= 1.05 * self._length:
            return kink
        return time + min(self._length, (kink - time) / 2)

    def _factor(self, trial: Trial) -> float:
        return _SAFETY * max(float(trial.errors.max()), 1e-30) ** (-1 / (self._stages + 1))

    def _should_probe(self, trial: Trial) -> bool:
        is_faint = trial.errors.max() < _FAINT_ERROR
        if self._faint_steps > self._wait:
            self._wait = (
                max(self._wait - 1, _PROBE_WAITS[0]) if is_faint else min(2 * self._wait, _PROBE_WAITS[1])
            )
        self._faint_steps = self._faint_steps + 1 if is_faint else 0
        return self._faint_steps > self._wait

    def reject(self, trial: Trial) -> None:
        self._should_probe(trial)
        if np.isinf(trial.errors).any():
            self._length = trial.step.length * (0.25 if self._rejected else 0.5)
            self._ceiling = 0.7 * trial.step.length
        else:
            self._length = trial.step.length * max(self._factor(trial) / (1 + self._rejected), 0.1)
        self._rejected = True

    def accept(self, trial: Trial) -> None:
        factor = self._factor(trial)
        # Gustafsson's rule: if the ideal length has just shrunk, expect it to shrink again.
        ideal = trial.step.length * min(factor, _MOST_GROWTH)
        if factor < _STEADY_BAND[1] and ideal < self._ideal:
            factor *= max(ideal / self._ideal, 0.25) ** 0.5
        self._ideal = ideal
        if self._should_probe(trial):
            factor = max(factor, _PROBE)
        factor = min(factor, 1.0 if self._rejected else _MOST_GROWTH)
        if trial.iterations > _COMFORTABLE_ITERATIONS:
            factor = min(factor, 1.0)
        self._ceiling *= 1.1
        wanted = min(trial.step.length * factor, self._ceiling)
        cut_short = trial.step.length < 0.99 * self._length and factor >= 1
        if cut_short:
            self._length = max(self._length, wanted)
        elif not _STEADY_BAND[0] < wanted / self._length < _STEADY_BAND[1]:
            self._length = wanted
        self._rejected = False
        self._outlook_age += 1
        self._since_mark += 1

    def has_collapsed(self, time: float) -> bool:
        return self._length < _SHORTEST * max(time, self._first)

    def is_crawling(self, time: float) -> bool:
        if self._since_mark < _CRAWL_STEPS:
            return False
        covered, before = time - self._mark, self._covered
        self._mark, self._since_mark, self._covered = time, 0, covered
        return covered < min(_CRAWL_FRACTION * self._until, 2 * before)

    def recover(self) -> None:
        """The lane that held the steps back has gone."""
        self._length = max(self._length, self._first)
        self._ceiling = self._cap = math.inf
        self._outlook_age, self._covered = 256, 0.0
