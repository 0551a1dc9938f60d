"""The patterns of a branch at one value of its parameter."""

import math
from numbers import Real

import numpy as np

from continuation.errors import InputError, ModetraceError
from continuation.patterns.describe import describe, sizes_for
from continuation.patterns.problem import Problem, Solution
from continuation.patterns.rates import Course
from continuation.patterns.resolution import FINEST_TOLERANCE, checked_tolerance, resolved
from continuation.patterns.results import Pattern, PatternBranch
from continuation.patterns.spectrum import Spectrum

_HALVINGS = 30


@np.errstate(all="ignore")
def patterns_at(branch: PatternBranch, value: float, tolerance: float | None) -> tuple[Pattern, ...]:
    if not (isinstance(value, Real) and math.isfinite(value)):
        raise InputError(f"{value!r} is not a value of {branch.parameter}. Give a finite number.")
    tolerance = checked_tolerance(tolerance, max(branch.tolerance / 100, FINEST_TOLERANCE))
    course, patterns = Course(branch.model, branch.axis), branch.patterns
    # At a bifurcation the equations are singular, so the pattern that was located there stands.
    singular = {event.index for event in branch.events}
    singular |= {
        index for index, pattern in enumerate(patterns) if not (pattern.roots or pattern.multipliers)
    }
    found = []
    for index, pattern in enumerate(patterns):
        if pattern.value == value:
            found.append(
                pattern if index in singular else _between(course, pattern, pattern, value, tolerance)
            )
        elif (
            index + 1 < len(patterns)
            and np.sign(pattern.value - value) * (patterns[index + 1].value - value) < 0
        ):
            found.append(_between(course, pattern, patterns[index + 1], value, tolerance))
    return tuple(found)


def _between(course: Course, first: Pattern, last: Pattern, value: float, tolerance: float) -> Pattern:
    # The end of a branch may have no oscillation to take a phase from.
    reference = (last if last.roots or last.multipliers else first)._profile
    problem = Problem(course, reference, sizes_for(course, reference), tolerance)
    ends = [problem.pack(pattern._profile, course.axis.unit(pattern.value)) for pattern in (first, last)]
    solution = problem.solve(ends[0]) if first is last else _search(problem, ends, course.axis.unit(value))
    if solution is None:
        raise ModetraceError(
            f"The pattern at {course.axis.name} = {value:.10g} could not be solved for: the branch is nearly "
            "singular there. Take the nearest of `branch.patterns`."
        )
    solution, error = resolved(solution, hold_parameter=True)
    spectrum = Spectrum(course.at(solution.unit), solution.profile, problem.sizes)
    return describe(course, solution.profile, float(value), spectrum, error)


def _search(problem: Problem, ends: list[np.ndarray], unit: float) -> Solution | None:
    """Newton's method at the value, from ever closer ends until it is sure to have stayed between them."""
    for _ in range(_HALVINGS):
        chord = ends[1] - ends[0]
        fraction = float(np.clip((unit - ends[0][-1]) / chord[-1], 0, 1))
        guess = np.append(ends[0][:-1] + fraction * chord[:-1], unit)
        found = problem.solve(guess)
        # Near a fold or an onset there is a second solution just outside the ends.
        margin = max(0.3 * min(fraction, 1 - fraction) * np.linalg.norm(chord), 100 * problem.tolerance)
        if found is not None and np.linalg.norm(found.point - guess) < margin:
            return found
        middle = problem.solve(ends[0] + chord / 2, chord)
        if middle is None:
            return None
        ends[int((middle.unit - unit) * chord[-1] > 0)] = middle.point
    return None
