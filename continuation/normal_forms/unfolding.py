"""The normal form at a point where two roots are critical together."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import combinations_with_replacement
from typing import Protocol, runtime_checkable

import numpy as np

from continuation.arrays import Floats
from continuation.linear.results import Mode
from continuation.linear.window import Axis
from continuation.model import Model
from continuation.normal_forms.critical import Place
from continuation.normal_forms.monomials import Monomial, is_possible, standard
from continuation.normal_forms.results import Unfolding
from continuation.normal_forms.sectors import has_tertiary_line, window_widths, with_sectors
from continuation.normal_forms.words import mixed_name, pure_name

# Mismatches of frequency, as shares of the lower one.
_RESONANT, _NEARLY_RESONANT = 1e-6, 0.02
_SINGULAR = 1e-8
_DIFFERENCE_STEP = 1e-5


@runtime_checkable
class PointLike(Protocol):
    """What is needed of a diagram's point, whose class lies in a higher layer."""

    @property
    def kind(self) -> str: ...
    @property
    def modes(self) -> tuple[Mode, ...]: ...
    @property
    def omegas(self) -> tuple[float, ...]: ...
    @property
    def x(self) -> float: ...
    @property
    def y(self) -> float: ...
    @property
    def axes(self) -> tuple[Axis, Axis]: ...
    @property
    def model(self) -> Model: ...


def _extra_monomials(place: Place, tolerance: float) -> Iterator[Monomial]:
    """The monomials up to degree 3 that match a root's mode and frequency, beyond z_i and z_i |z_j|^2."""
    omegas = place.omegas
    amplitudes = [(root, time) for root in (0, 1) for time in ((1, -1) if omegas[root] else (1,))]
    slowest = min((omega for omega in omegas if omega), default=0)
    for degree in (1, 2, 3):
        for target in (0, 1):
            usual = [sorted(standard(target, other, not omegas[other]).factors) for other in (0, 1)]
            for factors in combinations_with_replacement(amplitudes, degree):
                mismatch = abs(sum(time * omegas[root] for root, time in factors) - omegas[target])
                monomial = Monomial(target, factors)
                extra = sorted(factors) not in [*usual, [(target, 1)]]
                if extra and mismatch <= tolerance * slowest and is_possible(place.modes, monomial):
                    yield monomial


def _resonance(place: Place, tolerance: float) -> str | None:
    """The ratio behind any extra monomial that the equations really have; symmetry can remove them all."""
    extras = _extra_monomials(place, tolerance)
    if not any(len(monomial.factors) == 1 or place.coefficient(monomial) != 0 for monomial in extras):
        return None
    what, sizes = ("frequencies", place.omegas) if all(place.omegas) else ("modes", place.modes)
    ratio = Fraction(min(sizes) / max(sizes)).limit_denominator(3)
    return f"{what} {ratio.numerator}:{ratio.denominator}"


def _is_singular(matrix: Floats) -> bool:
    (a, b), (c, d) = matrix
    return not abs(a * d - b * c) > _SINGULAR * (abs(a * d) + abs(b * c))


def _slopes(place: Place, form: Unfolding) -> np.ndarray:
    return np.column_stack([place.slopes(axis.name) for axis in form.axes])


def _curvature(place: Place, form: Unfolding) -> float:
    """The second root's growth along its curve's tangent, over the square of the first's.

    The sectors of a 1:2 point are as thin as the square of the distance, so the curve's own bend counts.
    """
    origin = np.array([form.x, form.y])
    step = np.linalg.inv(np.real(form.root_slopes))[:, 0]
    sizes = np.maximum(abs(origin), abs(window_widths(form)))
    rate = _DIFFERENCE_STEP / abs(step / sizes).max()
    names = [axis.name for axis in form.axes]
    motion = np.column_stack([place.motion(name) for name in names]) @ step

    def speed(offset: float) -> float:
        parameters = dict(zip(names, origin + offset * step, strict=True))
        model = place.model.with_state(parameters, place.model.state + offset * motion)
        return float(_slopes(Place(model, place.modes[1:], place.omegas[1:]), form)[0].real @ step)

    return (speed(rate) - speed(-rate)) / (4 * rate)


def _warned(form: Unfolding, warning: str) -> Unfolding:
    return replace(form, warnings=(*form.warnings, warning))


def _one_to_two(place: Place, form: Unfolding) -> Unfolding:
    monomials = Monomial(0, ((0, 1), (1, 1))), Monomial(1, ((0, 1), (0, 1))), standard(1, 1, steady=True)
    a, b, c = (place.coefficient(monomial).real for monomial in monomials)
    if math.isnan(a * b * c):
        return _warned(form, f"The coefficients are not defined: {place.why_undefined()}.")
    form = replace(form, quadratic=(a, b), cubic=((None, None), (None, complex(c))))
    if not (a and b and c):
        return _warned(form, "A coefficient of the 1:2 form vanishes, so higher orders decide.")
    if _is_singular(np.real(form.root_slopes)):
        return _not_unfolded(form)
    outcome = "oscillate slowly" if a * b < 0 else "only be a saddle"
    description = f"A 1:2 resonance, at which the {mixed_name(form)} can {outcome}."
    return with_sectors(replace(form, curvature=_curvature(place, form), description=description))


def _not_unfolded(form: Unfolding) -> Unfolding:
    first, second = (axis.name for axis in form.axes)
    return _warned(form, f"{first} and {second} do not move the two roots independently: the curves touch.")


def _cubic(place: Place, form: Unfolding) -> Unfolding:
    table = [[place.coefficient(standard(i, j, not place.omegas[j])) for j in (0, 1)] for i in (0, 1)]
    form = replace(
        form, cubic=tuple(tuple(None if cmath.isnan(one) else one for one in row) for row in table)
    )
    cubic = np.real(table)
    if np.isnan(cubic).any():
        return _warned(form, f"A cubic coefficient is not defined: {place.why_undefined()}.")
    (a, b), (c, d) = cubic.tolist()
    form = replace(form, theta=b / d + 0.0 if d else None, delta=c / a + 0.0 if a else None)
    if not (a and d) or _is_singular(cubic):
        return _warned(form, "The cubic terms are degenerate, so higher orders decide.")
    if _is_singular(np.real(form.root_slopes)):
        return _not_unfolded(form)

    if near := _resonance(place, _NEARLY_RESONANT):
        form = _warned(form, f"The point is close to a resonance ({near}), so this holds only very near it.")
    if has_tertiary_line(cubic):
        form = _warned(form, "Fifth-order terms decide where the slow oscillation lies, so it is not listed.")
    kinds = ["supercritical" if value < 0 else "subcritical" for value in (a, d)]
    if a * d < b * c:
        outcome = "is a saddle"
    else:
        outcome = "changes stability" if a * d < 0 else "attracts" if a < 0 else "repels"
    description = (
        f"The {pure_name(form, 0)} is {kinds[0]} and the {pure_name(form, 1)} is {kinds[1]}; "
        f"their mixed state {outcome}."
    )
    return with_sectors(replace(form, description=description))


def point_form(point: PointLike, modes: tuple[int, int]) -> Unfolding:
    first, second = point.omegas
    place = Place(point.model, modes, point.omegas)
    others_stable, warnings = place.others_stable()
    form = Unfolding(
        kind=point.kind,
        modes=modes,
        omegas=(first, second),
        x=point.x,
        y=point.y,
        axes=point.axes,
        model=point.model,
        resonance=None,
        description="The unfolding cannot be given.",
        other_roots_stable=bool(others_stable),
        warnings=warnings,
    )
    resonant = "A resonant point, whose normal form has further terms."
    if modes[0] == modes[1] and math.isclose(first, second, rel_tol=_RESONANT):
        form = replace(form, resonance="frequencies 1:1" if first else "modes 1:1", description=resonant)
        return _warned(form, f"The resonance ({form.resonance}) is not treated: the two roots coincide.")
    if not (place.forms.smooth.all() and np.isfinite(place.vectors).all()):
        return _warned(form, f"The coefficients are not defined: {place.why_undefined()}.")

    form = replace(
        form,
        resonance=_resonance(place, _RESONANT),
        root_slopes=tuple(map(tuple, _slopes(place, form).tolist())),
        eigenvectors=(place.eigenvector(0), place.eigenvector(1)),
    )
    if form.resonance is None:
        return _cubic(place, form)
    form = replace(form, description=resonant)
    if form.resonance == "modes 1:2" and not any(form.omegas):
        return _one_to_two(place, form)
    return _warned(form, f"The resonance ({form.resonance}) is not treated, so no coefficients are given.")
