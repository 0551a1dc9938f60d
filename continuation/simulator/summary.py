"""Deciding what a run has settled to, or that it has not.

A state counts as settled when its drift is dying out and the distance that it has still to go, found
by summing that drift as a geometric series, is small.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np

from continuation.arrays import Floats
from continuation.simulator.grid import Grid
from continuation.simulator.results import Mode, Summary
from continuation.simulator.stepper import NEGLIGIBLE, SLIGHT_MOTION, round_off
from continuation.simulator.window import Window

_SETTLED = 5e-5
_FLAT = 1e-7
# Differences below this many times the error allowed in one step are noise.
_NOISE = 20
_MOST_RETURNS = 64
_OFFSETS = np.linspace(-1, 0, 33)


@dataclass(frozen=True)
class Context:
    """What the run knows of a lane. `typical` and `peak` are sizes by variable; `response` is a rate."""

    names: tuple[str, ...]
    longest_lag: float
    tolerance: float
    typical: Floats
    peak: Floats
    response: float


class _Unsettled(Exception):
    """Carries the reason."""


def summarise(window: Window, context: Context, stopped: str | None = None) -> Summary:
    """`stopped` is the reason if the run did not reach its end."""
    if stopped:
        return _summary(window, context, "unsettled", window.end, _FLAT, None, stopped)
    try:
        period, uniform = _Judge(window, context).verdict()
    except _Unsettled as reason:
        first = max(window.start, window.end - max(window.end / 8, context.longest_lag))
        return _summary(window, context, "unsettled", first, _FLAT, None, str(reason))
    if period:
        return _summary(window, context, "periodic", window.end - period, uniform, period)
    return _summary(window, context, "steady-pattern", window.end, uniform, None)


def _summary(
    window: Window,
    context: Context,
    kind: str,
    first: float,
    uniform: float | Floats,
    period: float | None,
    reason: str | None = None,
) -> Summary:
    """A variable whose spatial variation is within `uniform`, against its size, counts as uniform."""
    fields = window.at(np.linspace(first, window.end, 17))
    sizes = np.abs(fields).max(axis=(0, 2))
    varies = np.ptp(fields, axis=2).max(axis=0) > uniform * sizes + _NOISE * NEGLIGIBLE * context.typical
    mode: Mode = (0, 0) if len(window.grid.shape) == 2 else 0
    if varies.any():
        mode = _dominant(window.grid, fields[:, varies.argmax()])
    elif kind == "steady-pattern":
        kind = "equilibrium"
    minimum, maximum = (
        dict(zip(context.names, side.tolist(), strict=True)) for side in window.extrema(first)
    )
    return Summary(kind, mode, period, minimum, maximum, reason)


def _amplitudes(grid: Grid, fields: Floats) -> Floats:
    return grid.to_modes(fields - fields[..., :1] if grid.boundary == "dirichlet" else fields)


def _dominant(grid: Grid, fields: Floats) -> Mode:
    labels, shared = np.unique(grid.orders.T, axis=0, return_inverse=True)
    power = np.bincount(shared.ravel(), (_amplitudes(grid, fields) ** 2).sum(axis=0))
    first, *rest = labels[np.argmax(np.where(labels.any(axis=1), power, -1))].tolist()
    return (first, rest[0]) if rest else first


def _remaining(earlier: Floats, later: Floats, noise: float | Floats) -> Floats:
    """How far there is to go, if the drifts over two equal times begin a geometric series."""
    summed = np.where(later < earlier, later**2 / (earlier - later), np.inf)
    return np.where(later <= noise, np.minimum(later, summed), summed)


class _Judge:
    def __init__(self, window: Window, context: Context) -> None:
        self.window, self.context = window, context
        self.span = min(window.end - window.start, max(window.end / 2, 2 * context.longest_lag))
        if self.span < 2 * context.longest_lag or window.end * context.response < 1e-2:
            raise _Unsettled("the run is too short for the model's time scales")
        edges = np.linspace(window.end - self.span, window.end, 5)
        times = [window.times(*ends) for ends in pairwise(edges)]
        self.quarters = [window.at(part) for part in times]
        self.times = np.concatenate([part[1:] for part in times])

        early, late = (np.abs(np.concatenate(half)).max(axis=(0, 2)) for half in self._halves())
        self.floors = _NOISE * (round_off(window.grid) * late + NEGLIGIBLE * context.typical)
        # A variable on its way to zero never settles against its own size, so it is left out.
        vanishing = ((late < _SETTLED * context.peak) & (late < 0.8 * early)) | (late <= self.floors)
        self.sizes = np.where(vanishing, np.inf, late)
        self.limit = max(_SETTLED, 2 * _NOISE * context.tolerance)

    def _halves(self) -> tuple[list[Floats], list[Floats]]:
        return self.quarters[:2], self.quarters[2:]

    def verdict(self) -> tuple[float | None, Floats]:
        """The period, or None at rest, and by variable the spatial variation that may yet die out."""
        first, second, third, fourth = (
            np.ptp(np.concatenate(part), axis=0).max(axis=1)
            for part in (*self._halves(), self.quarters[2:3], self.quarters[3:])
        )
        distances = np.maximum(_remaining(first, second, self.floors), _remaining(third, fourth, self.floors))
        counted = np.isfinite(self.sizes)
        distance = float((distances / self.sizes).max(where=counted, initial=0))
        if distance <= self.limit:
            self._refuse_growth([part - part.mean(axis=0) for part in self.quarters])
            return None, np.where(counted, 5 * distance + _FLAT, np.inf)
        found = self._orbit(float((second / self.sizes).max()))
        if found is None:
            raise _Unsettled("the motion has neither died out nor begun to repeat")
        return found[0], np.where(counted, found[1], np.inf)

    def _refuse_growth(self, parts: list[Floats]) -> None:
        """A disturbance too small to see as drift still shows as steady growth in a mode of its own."""
        levels = np.array([np.abs(_amplitudes(self.window.grid, part)).max(axis=0) for part in parts])
        rates = np.diff(np.log(levels), axis=0)
        slowest = rates.min(axis=0)
        growing = (
            (slowest > 0.05) & (rates.max(axis=0) < 1.25 * slowest) & (levels[-1] > self.floors[:, None])
        )
        if growing.any():
            name = self.context.names[growing.any(axis=1).argmax()]
            raise _Unsettled(f"a small disturbance of {name} is still growing")

    def _orbit(self, swing: float) -> tuple[float, float] | None:
        """The least period, and the spatial variation that may yet die out."""
        fields = np.concatenate([part[1:] for part in self.quarters]) / self.sizes[:, None]
        section = _Section(self.window, self.sizes, self.times, fields.reshape(len(fields), -1))
        least_noise = _NOISE * self.context.tolerance * min(swing / SLIGHT_MOTION, 1)
        least_noise += float((self.floors / self.sizes).max())
        for earlier in section.returns(0.1 * swing)[:_MOST_RETURNS]:
            period = section.anchor - section.nearest(earlier)
            depth = max(period, self.context.longest_lag)
            laps = int((section.anchor - self.times[0] - depth) / period) // 2
            if laps < 1:
                break
            if self.window.end - section.anchor > 1.05 * period:
                continue
            gap = section.comparer(period, depth, self.context.tolerance)
            closure = gap(0, 1)
            if closure > 1e-2 * swing:
                continue
            # Errors that the orbit magnifies show as jitter, which unlike drift does not add up over laps.
            jitter = max(gap(lap, lap + 1) for lap in range(4)) if laps >= 4 else 0.0
            noise = max(least_noise, min(2 * jitter, self.limit / 2))
            # An even number of laps sees an alternating drift die out.
            spans = [max(count - count % 2, 1) for count in (laps, laps // 2)]
            distance = max(float(_remaining(gap(span, 2 * span), gap(0, span), noise)) for span in spans)
            if closure > 4 * distance + noise:
                continue
            if distance > min(self.limit, 1e-2 * swing):
                raise _Unsettled(
                    f"it nearly repeats with period {period:.4g}, but is still drifting; "
                    "run for longer, or if that does not help, lower the tolerance"
                )
            ends = section.anchor - period * max(laps // 2, 1) * np.arange(3, -1, -1)
            if laps > 1:
                self._refuse_growth([self.window.at(end + period * _OFFSETS) for end in ends])
            return period, max(5 * distance, min(2 * _SETTLED, 1e-2 * swing))
        return None


class _Section:
    """A plane across the motion, through its last quick moment. `states` has a row for each time."""

    def __init__(self, window: Window, sizes: Floats, times: Floats, states: Floats) -> None:
        self._window, self._sizes, self._times, self._states = window, sizes[:, None], times, states
        speeds = np.linalg.norm(np.diff(states, axis=0), axis=1) / np.diff(times)
        index = np.flatnonzero(speeds >= speeds[len(speeds) // 2 :].max() / 2)[-1]
        self.anchor = float(times[index])
        self._origin, self._normal = states[index], states[index + 1] - states[index - 1]
        self._heights = (states[: index - 1] - self._origin) @ self._normal
        self._crossings = np.flatnonzero((self._heights[:-1] < 0) & (self._heights[1:] >= 0))

    def returns(self, within: float) -> Floats:
        """Rough times, latest first, at which the motion crossed the plane close to the anchor."""
        before, after = self._crossings, self._crossings + 1
        share = (self._heights[before] / (self._heights[before] - self._heights[after]))[:, None]
        states = (1 - share) * self._states[before] + share * self._states[after]
        return self._times[before[np.abs(states - self._origin).max(axis=1) <= within]][::-1]

    def nearest(self, time: float) -> float:
        """The exact time of the crossing nearest to `time`."""
        index = self._crossings[np.abs(self._times[self._crossings] - time).argmin()]
        ends = self._times[index : index + 2]
        for _ in range(3):
            times = np.linspace(ends[0], ends[1], 17)
            heights = ((self._window.at(times) / self._sizes).reshape(17, -1) - self._origin) @ self._normal
            index = min(max(int(np.argmax(heights >= 0)), 1), 16)
            ends = times[index - 1 : index + 1]
        return float(np.interp(0, heights[index - 1 : index + 1], ends))

    def comparer(self, period: float, depth: float, tolerance: float) -> Callable[[int, int], Floats]:
        """A function of two numbers of laps ago: how the stretches `depth` long before them differ."""

        @cache
        def stretch(laps: int, shift: float = 0.0) -> Floats:
            time = self.nearest(self.anchor - laps * period) if laps else self.anchor
            return self._window.at(time - shift + depth * _OFFSETS) / self._sizes

        # On a steep front, a slip in timing that is within the tolerance looks like a large difference.
        slack = np.abs(stretch(0, tolerance * depth) - stretch(0))
        return lambda late, early: np.maximum(np.abs(stretch(late) - stretch(early)) - slack, 0).max()
