"""From a solution and its spectrum to the `Pattern` that a user sees."""

from dataclasses import replace
from typing import Any

import numpy as np

from continuation.arrays import Floats
from continuation.patterns.profile import Profile
from continuation.patterns.rates import Course
from continuation.patterns.results import Pattern
from continuation.patterns.spectrum import Spectrum

# Smaller ones, unless they lead their family, are too inexact to report.
_SMALLEST_MULTIPLIER = 1e-7


def _shape(course: Course, profile: Profile, value: float) -> dict[str, Any]:
    names = course.model.variables
    minimum, maximum = (dict(zip(names, map(float, row), strict=True)) for row in profile.extrema())
    return {
        "kind": "steady" if profile.mesh is None else "periodic",
        "parameter": course.axis.name,
        "value": value,
        "mode": _strongest_mode(profile),
        "period": profile.period,
        "minimum": minimum,
        "maximum": maximum,
        "model": course.model.with_parameters(**{course.axis.name: value}),
        "_profile": profile,
    }


def _strongest_mode(profile: Profile) -> int:
    for heights in np.abs(profile.coefficients).max(axis=0):
        if heights[1:].max(initial=0) > 1e-10 * heights[0]:
            return profile.cells * (1 + int(heights[1:].argmax()))
    return 0


def describe(course: Course, profile: Profile, value: float, spectrum: Spectrum, error: float) -> Pattern:
    parts = spectrum.parts
    roots, multipliers = {}, {}
    for part in parts:
        if profile.period is None:
            roots[part.family.number] = part.exponents
            continue
        values = np.exp(part.exponents * profile.period)
        values = values[(np.abs(values) > _SMALLEST_MULTIPLIER) | (np.abs(values) == np.abs(values[:1]))]
        values = np.where(np.abs(values.imag) > 1e-14 * np.abs(values), values, values.real)
        values = values if part.trivial is None else np.append(values, part.trivial**profile.repeats)
        multipliers[part.family.number] = values[np.argsort(-np.abs(values), kind="stable")]
    return Pattern(
        **_shape(course, profile, value),
        stable=all(bool((part.exponents.real < -part.noise).all()) for part in parts),
        unstable_count=sum(part.unstable_count for part in parts),
        growth_rate=max(float(part.exponents.real.max(initial=-np.inf)) for part in parts),
        roots=roots,
        multipliers=multipliers,
        error=error,
    )


def describe_end(course: Course, profile: Profile, value: float, neighbour: Pattern) -> Pattern:
    """A bifurcation that a branch starts or ends at, which takes its stability from the branch beside it."""
    return replace(neighbour, **_shape(course, profile, value), roots={}, multipliers={})


def sizes_for(course: Course, profile: Profile) -> Floats:
    """A typical size of each variable in this pattern."""
    return np.maximum(course.model.scales, np.abs(profile.coefficients).max(axis=(0, 2)))
