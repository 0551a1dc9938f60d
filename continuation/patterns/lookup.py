"""The patterns of a branch at one value of its parameter."""

import math
from dataclasses import replace
from numbers import Real

import numpy as np

from continuation.errors import InputError, ModetraceError
from continuation.patterns.describe import describe, sizes_for
from continuation.patterns.problem import Problem, Solution
from continuation.patterns.rates import Course
from continuation.patterns.resolution import FINEST_TOLERANCE, Errors, checked_tolerance, resolved
from continuation.patterns.results import Pattern, PatternBranch
from continuation.patterns.spectrum import Spectrum

_HALVINGS = 30
_REFINEMENTS = 2
_DIP_ACCURACY = 3e-5


@np.errstate(all="ignore")
def patterns_at(branch: PatternBranch, value: float, tolerance: float | None) -> tuple[Pattern, ...]:
    if not (isinstance(value, Real) and math.isfinite(value)):
        raise InputError(f"{value!r} is not a value of {branch.parameter}. Give a finite number.")
    course, patterns = Course(branch.model, branch.axis), branch.patterns
    # At a bifurcation the equations are singular, so the pattern that was located there stands.
    singular = {event.index for event in branch.events}
    singular |= {
        index for index, pattern in enumerate(patterns) if not (pattern.roots or pattern.multipliers)
    }
    tolerance = checked_tolerance(tolerance)
    found = []
    for index, (pattern, following) in enumerate(zip(patterns, (*patterns[1:], patterns[-1]), strict=True)):
        ends = (pattern, pattern if pattern.value == value else following)
        if pattern.value == value and index in singular:
            found.append(pattern)
        elif pattern.value == value or min(one.value for one in ends) < value < max(
            one.value for one in ends
        ):
            aim = tolerance or _default_tolerance(branch, ends)
            found.append(
                _between(course, *ends, value, (aim, branch.tolerance) if aim < branch.tolerance else (aim,))
            )
    return tuple(found)


def _default_tolerance(branch: PatternBranch, near: tuple[Pattern, Pattern]) -> float:
    """A hundredth of the branch's; less where a density dips so low that its minimum would be lost."""
    dips = [
        abs(low) / (one.maximum[name] - low)
        for one in near
        for name, low in one.minimum.items()
        if -one.error * one.maximum[name] < low < one.maximum[name]
    ]
    for_dips = max(1e-10, _DIP_ACCURACY * min(dips, default=1))
    return max(FINEST_TOLERANCE, min(branch.tolerance / 100, for_dips))


def _between(
    course: Course, first: Pattern, last: Pattern, value: float, tolerances: tuple[float, ...]
) -> Pattern:
    """To the first of `tolerances` that rounding error allows; a nearly free front allows little."""
    # The end of a branch may have no oscillation to take a phase from.
    reference = (last if last.roots or last.multipliers else first)._profile
    for tolerance in tolerances:
        problem = Problem(course, reference, sizes_for(course, reference), tolerance)
        ends = [problem.pack(pattern._profile, course.unit(pattern.value)) for pattern in (first, last)]
        solution = problem.solve(ends[0]) if first is last else _search(problem, ends, course.unit(value))
        if solution is not None:
            solution, error = _refined(solution)
            spectrum = Spectrum(course.at(solution.unit), solution.profile, problem.sizes)
            error = error if tolerance == tolerances[0] else max(error, tolerance)
            return describe(course, solution.profile, float(value), spectrum, error)
    raise ModetraceError(
        f"The pattern at {course.axis.name} = {value:.10g} could not be solved for: the branch is nearly "
        "singular there. Take the nearest of `branch.patterns`."
    )


def _refined(solution: Solution) -> tuple[Solution, float]:
    """Resolved, with an error that allows for how much the equations amplify truncation.

    The change that a refinement makes is the coarser solution's true error, which measures that.
    """
    tolerance, sizes = solution.problem.tolerance, solution.problem.sizes
    amplification = 1.0
    for _ in range(_REFINEMENTS):
        coarse, before = solution.profile, Errors(solution.profile, sizes).total
        problem = replace(solution.problem, tolerance=max(tolerance / amplification, FINEST_TOLERANCE / 10))
        solution, estimate = resolved(replace(solution, problem=problem), hold_parameter=True)
        if estimate < before / 2:
            amplification = max(1, Errors(solution.profile, sizes).distance(coarse) / before)
        if estimate * amplification <= tolerance:
            break
    return solution, estimate * amplification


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
