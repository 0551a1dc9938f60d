"""What is born at one Hopf or Turing crossing."""

import cmath
import math
from dataclasses import replace

from continuation.linear.results import Crossing
from continuation.normal_forms.critical import Place
from continuation.normal_forms.monomials import standard
from continuation.normal_forms.results import NormalForm
from continuation.normal_forms.words import onset_sentence


def crossing_form(crossing: Crossing, mode: int) -> NormalForm:
    omega, model = crossing.omega, crossing.model
    place = Place(model, [mode], [omega])
    cubic = place.coefficient(standard(0, 0, steady=not omega))
    form = NormalForm(
        kind=crossing.kind,
        mode=mode,
        parameter=crossing.parameter,
        value=crossing.value,
        omega=omega,
        criticality="degenerate",
        stable=None,
        description="The cubic terms do not decide what is born here.",
    )
    if crossing.multiplicity > 1 or cmath.isnan(cubic):
        cause = "a critical root is not simple" if crossing.multiplicity > 1 else place.why_undefined()
        return replace(form, warnings=(f"The cubic coefficient is not defined: {cause}.",))

    slope = complex(place.slopes(crossing.parameter)[0])
    if not crossing.direction:
        slope -= slope.real
    form = replace(
        form,
        coefficient=cubic,
        lyapunov=cubic.real / (omega or 1),
        beta2=2 * cubic.real,
        root_slope=None if cmath.isnan(slope) else slope,
        eigenvector=place.eigenvector(0),
    )
    if not cubic.real:
        return replace(form, warnings=("The cubic coefficient vanishes, so higher orders decide.",))

    stable, warnings = place.others_stable() if cubic.real < 0 else (False, ())
    form = replace(form, criticality="supercritical" if cubic.real < 0 else "subcritical", stable=stable)
    if cmath.isnan(slope):
        warnings += (f"There are no slopes: the equilibrium has no derivative by {crossing.parameter} here.",)
    else:
        form = _with_slopes(form, cubic, slope)
        if not slope.real:
            warnings += ("The root does not cross the axis at a non-zero speed, so the slopes vanish.",)
    return replace(form, description=onset_sentence(form, model.domain.kind != "none"), warnings=warnings)


def _with_slopes(form: NormalForm, cubic: complex, slope: complex) -> NormalForm:
    squared = -slope.real / cubic.real
    # An oscillation is z q plus its conjugate, which doubles the amplitude.
    factor = (4 if form.omega else 1) * squared
    amplitudes = {name: factor * abs(entry) ** 2 + 0.0 for name, entry in form.eigenvector.items()}
    mu2 = 1 / squared if squared else None
    form = replace(
        form, amplitude_slope=next(iter(amplitudes.values())), amplitude_slopes=amplitudes, mu2=mu2
    )
    if not form.omega:
        return form
    stretch = -(slope.imag + squared * cubic.imag) / form.omega
    return replace(
        form, period_slope=2 * math.pi / form.omega * stretch, T2=None if mu2 is None else mu2 * stretch
    )
