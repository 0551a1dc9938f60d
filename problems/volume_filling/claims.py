"""The paper's lemmas and theorems, each held against the engine."""

from itertools import pairwise
from typing import Any

from problems.claims.claim import Claim, Parameters, cases_by
from problems.oracles.closed_forms import first_crossings
from problems.oracles.comparisons import (
    expect,
    expect_close,
    expect_delay_scan,
    expect_same,
    expect_stable_intervals,
    horizon,
    model_of,
    point_at,
    root_slope,
    stability_of,
)
from problems.volume_filling import hypotheses
from problems.volume_filling.closed_forms import Forms
from problems.volume_filling.hypotheses import (
    BAND,
    FROM_ZERO,
    HOPF_HOPF,
    LONG_DOMAIN,
    NO_BAND,
    NO_MODES,
    PATTERN_FIRST,
    SHORT_DOMAIN,
    SOME_MODES,
    UNIFORM_FIRST,
    UNIFORM_ONLY,
)


def _time_scale(forms: Forms) -> float:
    return 1 / (forms.theta + forms.eta)


def _delay_scan(forms: Forms, until: float | None = None) -> Any:
    equations = forms.hopf_equations
    return expect_delay_scan(forms, "tau", equations, until or horizon(equations, _time_scale(forms)))


def _lemma_2_1(parameters: Parameters) -> None:
    forms = Forms.of(parameters)
    low, high = forms.band or (0, 0)
    inside = [k for k in range(2 * forms.hopf_modes.stop + 2) if low < (k / forms.l) ** 2 < high]
    firsts = first_crossings(forms.equation(k) for k in inside)
    expect(len(firsts) == len(inside), "A mode of the band has no critical frequency.")
    tau = min(1.1 * firsts[-1].value, 20 * firsts[0].value) if firsts else 100 * _time_scale(forms)
    reached = sorted(crossing.mode for crossing in firsts if crossing.value < tau)
    expect_same(list(stability_of(forms.at(tau=tau)).unstable_modes), reached, f"Unstable at tau = {tau:.6g}")


def _lemma_2_2(parameters: Parameters) -> None:
    forms = Forms.of(parameters)
    case = hypotheses.modes_case(parameters)
    patterned = any(k > 0 for k in forms.hopf_modes)
    expect(patterned == (case not in (UNIFORM_ONLY, NO_MODES)), f"The modes are {list(forms.hopf_modes)}.")
    _delay_scan(forms)


def _first_delays(forms: Forms, until: float) -> dict[int, float]:
    return {crossing.mode: crossing.value for crossing in reversed(_delay_scan(forms, until).crossings)}


def _lemma_2_3(parameters: Parameters) -> None:
    forms = Forms.of(parameters)
    until = 2.5 * forms.tau_00
    rungs = [_first_delays(forms.at(chi=factor * forms.chi), until) for factor in (0, 1, 2)]
    delays = [rungs[0][k] for k in sorted(rungs[0])]
    expect(
        all(a < b for a, b in pairwise(delays)), "Without taxis the first delays do not rise with the mode."
    )
    for weaker, stronger in pairwise(rungs):
        expect_close(stronger[0], weaker[0], "tau_00 as chi rises")
        for k in weaker.keys() - {0}:
            expect(stronger[k] < weaker[k], f"The first delay of mode {k} does not fall as chi rises.")
    # The limit: once the gain is large, the delay is close to damping / gain, and the gain grows with chi.
    damping = forms.equation(1).damping
    strong = forms.at(chi=5 * (damping * forms.l) ** 2 / (forms.delta * forms.rho))
    asymptote = damping / strong.equation(1).gain
    expect_close(_first_delays(strong, 1.1 * asymptote)[1], asymptote, "tau_10 at a large chi", 0.05)


def _lemma_2_4(parameters: Parameters) -> None:
    forms = Forms.of(parameters)
    result = _delay_scan(forms)
    expect_same({crossing.direction for crossing in result.crossings}, {1}, "Directions of crossing")
    first = result.crossings[0]
    equation, omega = forms.equation(first.mode), first.omega
    slope = root_slope(forms.at(tau=first.value), "tau", first.mode, 1j * omega, 1e-5 * first.value)
    predicted = (2 * (omega**2 - equation.stiffness) + equation.damping**2) / equation.gain**2
    expect_close((1 / slope).real, predicted, "The real part of d tau / d lambda, (2.31)", 1e-4)


def _stable_until_first(forms: Forms) -> Any:
    least = first_crossings(forms.hopf_equations)[0].value
    result = _delay_scan(forms, 2 * least)
    expect_stable_intervals(result, [(0, least)])
    return result.first


def _theorem_2_1(parameters: Parameters) -> None:
    forms = Forms.of(parameters)
    case = hypotheses.first_mode_case(parameters)
    first = _stable_until_first(forms)
    if case == HOPF_HOPF:
        modes = (0, forms.upper_corner[1])
        point_at(model_of(forms.at(tau=forms.tau_00)), "hopf-hopf", modes, "chi", "tau")
    else:
        expect((first.mode > 0) == (case == PATTERN_FIRST), f"Mode {first.mode} loses stability first.")


def _theorem_2_2(parameters: Parameters) -> None:
    forms = Forms.of(parameters)
    if forms.chi > forms.chi_hat:
        expect(_stable_until_first(forms).mode > 0, "The constant mode loses stability first.")
    else:
        result = _delay_scan(forms)
        expect_stable_intervals(result, [(0, result.end)])


CLAIMS = (
    Claim(
        "Lemma 2.1",
        hypotheses.by_case,
        _lemma_2_1,
        statement="A long enough delay destabilises just the modes with k^2 / l^2 between y- and y+. The "
        "band starts at 0 in case I, and in case II it exists only for chi above chi_2.",
        cases=cases_by(hypotheses.band_case, FROM_ZERO, NO_BAND, BAND),
    ),
    Claim(
        "Lemma 2.2",
        hypotheses.by_case,
        _lemma_2_2,
        statement="Roots lie on the axis at the delays of (2.21) and no others. Modes other than 0 take "
        "part when chi exceeds chi-lower (case I) or chi-hat (case II).",
        cases=cases_by(hypotheses.modes_case, UNIFORM_ONLY, SHORT_DOMAIN, LONG_DOMAIN, NO_MODES, SOME_MODES),
    ),
    Claim(
        "Lemma 2.3",
        hypotheses.by_case,
        _lemma_2_3,
        statement="In case I the first critical delay of mode 0 does not depend on chi, and that of any "
        "other mode falls to 0 as chi rises. Without taxis these delays rise with the mode.",
        cases=cases_by(hypotheses.modes_case, SHORT_DOMAIN, LONG_DOMAIN),
    ),
    Claim(
        "Lemma 2.4",
        hypotheses.by_case,
        _lemma_2_4,
        statement="Roots cross rightward at every critical delay, at the rate of (2.31).",
        cases=cases_by(hypotheses.modes_case, UNIFORM_ONLY, LONG_DOMAIN, SOME_MODES),
    ),
    Claim(
        "Theorem 2.1",
        hypotheses.by_case,
        _theorem_2_1,
        statement="In case I the equilibrium is stable exactly below the least critical delay. That belongs "
        "to mode 0 below chi-bar and to another mode above it; at chi-bar is a Hopf-Hopf point.",
        cases=cases_by(hypotheses.first_mode_case, UNIFORM_ONLY, UNIFORM_FIRST, PATTERN_FIRST, HOPF_HOPF),
    ),
    Claim(
        "Theorem 2.2",
        hypotheses.by_case,
        _theorem_2_2,
        statement="In case II the equilibrium is stable at every delay if chi is below chi-hat. Above it, "
        "it is stable exactly below the least critical delay, whose mode is not 0.",
        cases=cases_by(hypotheses.modes_case, NO_MODES, SOME_MODES),
    ),
)
