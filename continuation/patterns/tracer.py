"""Following one branch: legs of the arclength stepper, between which the discretisation may change."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from continuation.arclength import Settings, Stop, follow
from continuation.arrays import Flags, Floats, Ints
from continuation.patterns.describe import describe, describe_end
from continuation.patterns.problem import Solution
from continuation.patterns.profile import Profile
from continuation.patterns.rates import Course
from continuation.patterns.resolution import Errors, resolved
from continuation.patterns.results import Pattern, PatternEvent
from continuation.patterns.segment import Found, Sample, Segment

_LONGEST_PERIOD = 500
_LARGEST_GROWTH = 1e6
_STOPS = {Stop.EDGE: "range", Stop.CLOSED: "closed", Stop.UNBOUNDED: "unbounded-amplitude"}


class _StopError(Exception):
    """Carries a stop reason out of the stepper."""


@dataclass(frozen=True)
class Limits:
    max_step: float
    max_points: int


class Tracer:
    """Collects `patterns`, `events` and `doubts` (cause -> places in `patterns`) as it runs."""

    def __init__(
        self,
        course: Course,
        origin: Profile,
        value: float,
        limits: Limits,
        progress: Callable[[Pattern], None],
    ) -> None:
        self._course, self._origin, self._value = course, origin, value
        self._limits, self._progress = limits, progress
        self.patterns: list[Pattern] = []
        self.events: list[PatternEvent] = []
        self.doubts: dict[str, list[int]] = {}

    def run(self, first: Solution) -> str:
        """Follow the branch from its first solution, and return why it stopped."""
        self._last, self._first_sizes = Sample(first), first.problem.sizes
        pattern = self._described(self._last)
        self.doubts = {doubt: [0, 1] for doubt in self.doubts}
        self.patterns.append(describe_end(self._course, self._origin, self._value, pattern))
        if not 0 <= first.unit <= self._course.bounds[1]:
            return "range"
        self.patterns.append(pattern)
        origin = first.problem.pack(self._origin, self._course.unit(self._value))
        self._step = 2 * float(np.linalg.norm(first.point - origin))
        try:
            while (stop := self._leg()) is Stop.HALTED:
                pass
        except _StopError as reason:
            return str(reason)
        except np.linalg.LinAlgError:
            return "stalled"
        except KeyboardInterrupt:
            return "interrupted"
        return _STOPS.get(stop, "stalled")

    def _leg(self) -> Stop:
        found = self._last.solution
        if self._is_stale(found):
            found.problem.release()
            guess = found.within(replace(found.problem, reference=found.profile, sizes=self._sizes(found)))
            if (again := guess.problem.solve(guess.point, guess.tangent)) is None:
                return Stop.BAD_START
            found, self._last = again, Sample(again, self._last.spectrum)
        self._problem = problem = found.problem
        bounds = np.full((2, len(found.point)), np.inf) * [[-1], [1]]
        bounds[:, -1] = self._course.bounds
        settings = Settings(
            first_step=self._step,
            max_step=self._limits.max_step,
            min_step=1e-6 * min(self._step, 0.1),
            max_turn=0.35,
            tolerance=problem.newton_tolerance,
            crossing_step=5e-3,
        )
        (curve,) = follow(
            problem,
            found.point,
            direction=found.tangent,
            lower=bounds[0],
            upper=bounds[1],
            settings=settings,
            halt=self._visit,
        )
        return curve.stops[1]

    def _sizes(self, solution: Solution) -> Floats:
        """Steps are measured against how far each variable has moved, once that outgrows its first size."""
        profile = solution.profile
        moved = profile.coefficients.copy()
        moved[:, :, 0] -= self._origin.average[:, 0]
        return np.maximum(self._first_sizes, np.sqrt(profile.weights @ (moved**2).sum(axis=2)))

    def _visit(self, points: Floats, tangents: Floats, lanes: Ints) -> Flags:
        """Record a new point, and say whether the next leg must begin."""
        problem, top = self._problem, self._course.bounds[1]
        on_edge = not 1e-9 < points[0, -1] < top - 1e-9
        solution, error = resolved(Solution(problem, points[0], tangents[0]), hold_parameter=on_edge)
        if error > problem.tolerance:
            raise _StopError("resolution")
        if on_edge or not 0 < solution.unit < top:
            point = np.append(solution.point[:-1], top * (solution.unit > top / 2))
            solution = replace(solution, point=point) if on_edge else _pinned(solution, point)
        if not solution.conserves:
            raise _StopError("not-conserved")
        self._record(Segment(self._last, Sample(solution)))
        self._check_limits(solution)
        return np.array([solution.problem is not problem or self._is_stale(solution)])

    def _is_stale(self, solution: Solution) -> bool:
        """Whether the pattern has moved too far from the problem's sizes, or from its reference phase."""
        growth = self._sizes(solution) / solution.problem.sizes
        return (
            growth.max() > 1.3
            or growth.min() < 0.5
            or solution.problem.phase_agreement(solution.profile) < 0.8
        )

    def _record(self, segment: Segment) -> None:
        junction = segment.junction()
        if junction is not None:
            self._end_at(segment, junction)
        events = segment.events()
        for doubt in segment.doubts:
            self.doubts.setdefault(doubt, []).extend([len(self.patterns) - 1, len(self.patterns)])
        for before, event in zip([None, *events], events, strict=False):
            if before is not None and event.fraction - before.fraction > 1e-6:
                self._add(self._described(segment.at((before.fraction + event.fraction) / 2)))
            self._add_event(segment.at(event.fraction), event)
        self._add(self._described(segment.last))
        self._last, self._step = segment.last, segment.length

    def _end_at(self, segment: Segment, fraction: float) -> None:
        # The critical eigenvalue vanishes at the junction, so events are sought only up to just before it.
        if 0.9 * fraction * segment.length > 1e-3:
            self._record(Segment(segment.first, segment.at(0.9 * fraction)))
        solution = segment.at(fraction).solution
        profile = solution.profile
        level = np.zeros_like(profile.coefficients)
        level[:, :, 0] = profile.average[:, 0]
        uniform = (
            np.linalg.norm(solution.problem.scaled(profile.coefficients - level)) < 1e-2 * segment.length
        )
        value = self._course.value(solution.unit)
        self._add(
            describe_end(
                self._course, profile.holding(level) if uniform else profile, value, self.patterns[-1]
            )
        )
        raise _StopError("equilibrium" if uniform else "junction")

    def _add_event(self, sample: Sample, found: Found) -> None:
        pattern = self._described(sample)
        part = sample.spectrum.part(found.family)
        critical = found.critical or np.argsort(np.abs(part.exponents))[:1]
        counted = sum(part.exponents[index].real > part.noise for index in critical)
        pattern = replace(pattern, stable=False, unstable_count=pattern.unstable_count - int(counted))
        index, behind = len(self.patterns), self.patterns[-1]
        self._add(pattern)
        if self._is_start(pattern):
            raise _StopError("closed")
        self.events.append(
            PatternEvent(
                found.kind,
                pattern.value,
                found.mode,
                found.omega,
                index,
                pattern,
                found.family,
                behind,
                self._course.model,
            )
        )

    def _is_start(self, pattern: Pattern) -> bool:
        """Whether the branch is back at its own bifurcation, or at a mirror image of it."""
        start, unit = self.patterns[0], self._course.unit
        gaps = [abs(unit(pattern.value) - unit(start.value))]
        for name, size in zip(start.maximum, self._first_sizes, strict=True):
            gaps += [abs(pattern.maximum[name] - start.maximum[name]) / size]
            gaps += [abs(pattern.minimum[name] - start.minimum[name]) / size]
        return len(self.patterns) > 8 and max(gaps) < 1e-4

    def _described(self, sample: Sample) -> Pattern:
        solution = sample.solution
        value = self._course.value(solution.unit)
        for doubt in sample.spectrum.doubts:
            self.doubts.setdefault(doubt, []).append(len(self.patterns))
        error = Errors(solution.profile, solution.problem.sizes).total
        return describe(self._course, solution.profile, value, sample.spectrum, error)

    def _add(self, pattern: Pattern) -> None:
        self.patterns.append(pattern)
        self._progress(pattern)

    def _check_limits(self, solution: Solution) -> None:
        if solution.unit in self._course.bounds:
            raise _StopError("range")
        if self._period_diverges(solution.problem.tolerance):
            raise _StopError("unbounded-period")
        if (solution.problem.sizes > _LARGEST_GROWTH * self._first_sizes).any():
            raise _StopError("unbounded-amplitude")
        if len(self.patterns) >= self._limits.max_points:
            raise _StopError("max-points")

    def _period_diverges(self, tolerance: float) -> bool:
        """Whether the period has grown very long, or by half while nothing else changed."""
        last, first, unit = self.patterns[-1], self.patterns[0], self._course.unit
        if last.period is None or first.period is None:
            return False
        if last.period > _LONGEST_PERIOD * first.period:
            return True
        shorter = (one for one in reversed(self.patterns) if 1.5 * (one.period or math.inf) < last.period)
        earlier = next(shorter, None)
        if earlier is None or abs(unit(earlier.value) - unit(last.value)) > max(1e-4, 10 * tolerance):
            return False
        return all(
            abs(new[name] - old[name]) <= 0.01 * (last.maximum[name] - last.minimum[name]) + tolerance * size
            for new, old in ((last.maximum, earlier.maximum), (last.minimum, earlier.minimum))
            for name, size in zip(new, self._first_sizes, strict=True)
        )


def _pinned(solution: Solution, point: Floats) -> Solution:
    """Refinement moved `solution` just past the range's end; bring it back to `point`'s value."""
    found = solution.problem.solve(point)
    if found is None:
        raise _StopError("stalled")
    return Solution(found.problem, found.point, found.tangent * np.sign(found.tangent @ solution.tangent))
