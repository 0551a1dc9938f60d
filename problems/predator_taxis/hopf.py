"""Section 4, with delay: Hopf bifurcations, and their meetings with each other and with Turing lines."""

import math
from typing import Any

import continuation
from continuation import Model
from problems.claims.claim import Claim, Draw, Parameters, cases_by, resolved
from problems.oracles.closed_forms import delay_crossings, first_crossings
from problems.oracles.comparisons import (
    TOLERANCE,
    expect,
    expect_close,
    expect_crossings,
    expect_delay_scan,
    expect_on_axis,
    expect_same,
    expect_stable_intervals,
    horizon,
    model_of,
    point_at,
    scan_of,
    stability_of,
)
from problems.predator_taxis import hypotheses
from problems.predator_taxis.closed_forms import Forms
from problems.predator_taxis.hypotheses import (
    FAST_PREY,
    HIGH_GROWTH,
    HOPF_HOPF,
    ONE_MODE,
    PATTERN_FIRST,
    TWO_MODES,
    UNIFORM_FIRST,
)

_REGIMES = cases_by(hypotheses.regime_of, HIGH_GROWTH, FAST_PREY, ONE_MODE)
# The paper's first parameter set, rounded, without taxis: mode 2 is Turing-unstable.
_TURING_UNSTABLE = Forms(r0=0.5, a=0.5, b1=1, b2=1, c=1, m1=0.6, du=0.01, dv=0.2).parameters


def _theorem_7(parameters: Parameters) -> None:
    forms = Forms.of(parameters)
    span = forms.r0_upper - forms.r0_lower
    scans = (
        scan_of(forms, "r0", forms.r0_upper + span, forms.r0_lower + 0.02 * span),
        scan_of(forms, "alpha", 0, 2 * forms.alpha_star + 10 * forms.alpha_scale),
    )
    for result in scans:
        hopf = [crossing.value for crossing in result.crossings if crossing.kind == "hopf"]
        expect_same(hopf, [], f"Hopf bifurcations along {result.parameter}")


def _silent_modes(forms: Forms) -> list[int]:
    """Modes below K0 in which the engine finds no rightward crossing, well past every predicted first one."""
    firsts = first_crossings(forms.hopf_equations)
    until = min(1.1 * firsts[-1].value, 8 * firsts[0].value)
    crossing = {found.mode for found in scan_of(forms, "tau", 0, until).crossings if found.direction == 1}
    later = {first.mode for first in firsts if first.value > until}
    return [k for k in range(math.ceil(forms.K0)) if k not in crossing | later]


def _theorem_8_as_printed(parameters: Parameters) -> None:
    forms = Forms.of(parameters)
    silent = _silent_modes(forms)
    expect(not silent, f"Modes {silent} lie below K0 = {forms.K0:.5g} but have no critical frequency.")


def _theorem_9_as_printed(parameters: Parameters) -> None:
    forms = Forms.of(parameters)
    silent = _silent_modes(forms)
    expect(not silent, f"Modes {silent} lie below K0 = {forms.K0:.5g} but never cross the axis.")


def _theorem_8(parameters: Parameters) -> None:
    forms = Forms.of(parameters)
    counts = [len(forms.equation(k).frequencies) for k in range(3 * math.ceil(forms.K0))]
    expect_same(counts, [int(k < forms.K0) for k in range(len(counts))], "Frequencies of each mode")
    firsts = first_crossings(forms.hopf_equations)
    tau = min(1.1 * firsts[-1].value, 20 * firsts[0].value)
    reached = sorted(crossing.mode for crossing in firsts if crossing.value < tau)
    expect_same(list(stability_of(forms.at(tau=tau)).unstable_modes), reached, f"Unstable at tau = {tau:.6g}")


def _theorem_9(parameters: Parameters) -> None:
    forms = Forms.of(parameters)
    equations = forms.hopf_equations
    result = expect_delay_scan(forms, "tau", equations, horizon(equations, 1 / forms.s))
    expect_same({crossing.direction for crossing in result.crossings}, {1}, "Directions of crossing")


def _leading_modes(forms: Forms) -> list[int]:
    firsts = first_crossings(forms.hopf_equations)
    return sorted(c.mode for c in firsts if math.isclose(c.value, firsts[0].value, rel_tol=TOLERANCE))


def _first_hopf_case(parameters: Parameters) -> str:
    modes = _leading_modes(Forms.of(parameters))
    return HOPF_HOPF if len(modes) > 1 else PATTERN_FIRST if modes[0] else UNIFORM_FIRST


def _stable_until_first_hopf(parameters: Parameters) -> Any:
    forms = Forms.of(parameters)
    result = scan_of(forms, "tau", 0, 1.2 * forms.first_hopf.value)
    expect_stable_intervals(result, [(0, forms.first_hopf.value)])
    return result


def _theorem_10_as_printed(parameters: Parameters) -> None:
    _stable_until_first_hopf(parameters)


def _theorem_10(parameters: Parameters) -> None:
    forms = Forms.of(parameters)
    result = _stable_until_first_hopf(parameters)
    expect_crossings(result, delay_crossings(forms.hopf_equations, result.end))
    if len(modes := _leading_modes(forms)) > 1:
        point_at(model_of(forms), "hopf-hopf", modes, "alpha", "tau")


def _on_both_curves(forms: Forms) -> Forms:
    """On the first Turing curve, at the first critical delay."""
    forms = forms.at(alpha=forms.alpha_star)
    return forms.at(tau=forms.first_hopf.value)


def _turing_hopf(forms: Forms, model: Model) -> Any:
    return point_at(model, "turing-hopf", (forms.k1, forms.first_hopf.mode), "alpha", "tau")


def _expect_on_path(point: Any, along: Any, kind: str, modes: tuple[int, ...], place: Parameters) -> None:
    path = resolved(continuation.follow_point(point, along))
    alike = [found for found in path.points if (found.kind, tuple(found.modes)) == (kind, modes)]
    expect_same(len(alike), 1, f"Number of {kind} points of modes {modes}")
    for name, value in place.items():
        expect_close(alike[0].parameters[name], value, f"{name} of the {kind} point")


def _theorem_11(parameters: Parameters) -> None:
    forms = _on_both_curves(Forms.of(parameters))
    if hypotheses.regime_of(parameters) == ONE_MODE:
        _turing_hopf(forms, model_of(forms))
        return
    low, high = forms.du_range(forms.k1)
    start = _on_both_curves(forms.at(du=(low * high) ** 0.5))
    _expect_on_path(
        _turing_hopf(start, model_of(start)),
        ("du", 0.9 * low, start.du),
        "turing-turing-hopf",
        (forms.k1, forms.k1 + 1, forms.first_hopf.mode),
        {"du": forms.du, "alpha": forms.alpha, "tau": forms.tau},
    )


def _with_third_species(draw: Draw) -> Parameters:
    return hypotheses.regime(draw, ONE_MODE).parameters | {"phase": draw.between(2.3, 2.8)}


def _theorem_11_constructed(parameters: Parameters) -> None:
    forms, phase = _on_both_curves(Forms.of(parameters)), parameters["phase"]
    # Mode 1 of w has lambda + 2 e + rho exp(-lambda tau) = 0, with the root i phase / tau at this rho.
    # For these phases no other mode of w has a critical delay.
    rho = phase / (forms.tau * math.sin(phase))
    spec = model_of(forms).to_dict()
    spec["equations"]["w"] = "rho*laplace(w(t - tau)) - e*(w + laplace(laplace(w)))"
    spec["parameters"] |= {"rho": 0.8 * rho, "e": -rho * math.cos(phase) / 2}
    spec["equilibrium"]["w"] = 0
    _expect_on_path(
        _turing_hopf(forms, Model.from_dict(spec)),
        ("rho", 0.8 * rho, 1.1 * rho),
        "turing-hopf-hopf",
        (forms.k1, *sorted((forms.first_hopf.mode, 1))),
        {"rho": rho, "alpha": forms.alpha, "tau": forms.tau},
    )


_ROWS = {
    f"{regime}, {timing}": (regime, delayed)
    for regime in (HIGH_GROWTH, FAST_PREY, ONE_MODE, TWO_MODES)
    for timing, delayed in (("no delay", False), ("first critical delay", True))
}


def _table_row(draw: Draw) -> Parameters:
    regime, delayed = _ROWS[str(draw.case)]
    forms = hypotheses.regime(draw, regime)
    forms = forms.at(alpha=forms.alpha_star or draw.between(0, 3) * forms.alpha_scale)
    return forms.at(tau=forms.first_hopf.value if delayed else 0).parameters


def _row_of(parameters: Parameters) -> str:
    row = (hypotheses.regime_of(parameters), parameters["tau"] > 0)
    return next(name for name in _ROWS if _ROWS[name] == row)


def _table_2(parameters: Parameters) -> None:
    forms = Forms.of(parameters)
    steady = {ONE_MODE: 1, TWO_MODES: 2}.get(hypotheses.regime_of(parameters), 0)
    on_axis = [(forms.k1 + step, 0.0) for step in range(steady)]
    if forms.tau > 0:
        on_axis.append((forms.first_hopf.mode, forms.first_hopf.omega))
    expect_on_axis(forms, on_axis, forms.s)


CLAIMS = (
    Claim(
        "Theorem 7",
        hypotheses.past_turing,
        _theorem_7,
        statement="Without delay there is no Hopf bifurcation while r0 is above its lower threshold.",
        cases=_REGIMES,
    ),
    Claim(
        "Theorem 8 as printed",
        hypotheses.any_taxis,
        _theorem_8_as_printed,
        statement="For any du and alpha, each mode below K0 has exactly one critical frequency.",
        counterexample=_TURING_UNSTABLE,
    ),
    Claim(
        "Theorem 8 corrected",
        hypotheses.past_turing,
        _theorem_8,
        statement="If the equilibrium is stable without delay, each mode below K0 has exactly one critical "
        "frequency, and no other mode has any.",
        cases=_REGIMES,
    ),
    Claim(
        "Theorem 9 as printed",
        hypotheses.any_taxis,
        _theorem_9_as_printed,
        statement="For any du and alpha, each mode below K0 has critical delays, and its roots cross "
        "rightward at all of them.",
        counterexample=_TURING_UNSTABLE,
    ),
    Claim(
        "Theorem 9 corrected",
        hypotheses.past_turing,
        _theorem_9,
        statement="If the equilibrium is stable without delay, roots cross rightward at each delay of "
        "(4.11), and nowhere else.",
        cases=_REGIMES,
    ),
    Claim(
        "Theorem 10 as printed",
        hypotheses.any_taxis,
        _theorem_10_as_printed,
        statement="For any du and alpha, the equilibrium is stable up to the least critical delay.",
        counterexample=_TURING_UNSTABLE,
    ),
    Claim(
        "Theorem 10 corrected",
        hypotheses.first_hopf_curve,
        _theorem_10,
        statement="If the equilibrium is stable without delay, it stays so up to the least critical delay. "
        "There it has a Hopf bifurcation, or a Hopf-Hopf point if two modes tie.",
        cases=cases_by(_first_hopf_case, UNIFORM_FIRST, PATTERN_FIRST, HOPF_HOPF),
    ),
    Claim(
        "Theorem 11",
        hypotheses.by_regime,
        _theorem_11,
        statement="The first Turing curve meets the first Hopf curve in a Turing-Hopf point. At a corner of "
        "the Turing curve this is a Turing-Turing-Hopf point.",
        cases=cases_by(hypotheses.regime_of, ONE_MODE, TWO_MODES),
    ),
    Claim(
        "Theorem 11(2) on a constructed model",
        _with_third_species,
        _theorem_11_constructed,
        statement="Where a second Hopf mode reaches the Turing-Hopf point, that is a Turing-Hopf-Hopf "
        "point. No such place is known in the paper's model, so a third species supplies the mode.",
    ),
    Claim(
        "Table 2",
        _table_row,
        _table_2,
        statement="In each row, the roots on the imaginary axis are those of the bifurcations listed, "
        "and all others are stable.",
        cases=cases_by(_row_of, *_ROWS),
    ),
)
