"""The paper's lemmas and theorems, each held against the engine."""

import math
from typing import Any

import continuation
from problems.claims.claim import Claim, Parameters, cases_by
from problems.fear_delay import hypotheses
from problems.fear_delay.centre_manifold import hopf_direction
from problems.fear_delay.closed_forms import Forms
from problems.fear_delay.hypotheses import (
    BAND_HIT,
    BAND_MISSED,
    FIRST,
    FREQUENCY_CASES,
    HIGH_DEATH,
    LEFTWARD,
    LOW_DEATH,
    MILD_SATURATION,
    MODE_ONE,
    NO_BAND,
    NO_FREQUENCY,
    NO_GAIN,
)
from problems.oracles.closed_forms import delay_crossings, first_crossings
from problems.oracles.comparisons import (
    TOLERANCE,
    catalogue_model,
    expect,
    expect_close,
    expect_crossings,
    expect_delay_scan,
    expect_same,
    expect_stable,
    horizon,
    positive_equilibria,
    root_slope,
    scan_of,
    stability_of,
)

# The parameters of the paper's Section 5.
_PAPER = Forms(alpha=5, beta=1, gamma=0.6, delta=0.4, k=2.1, u0=0.11, d1=2, d2=2)
_NOT_EMPTY = {name: test for name, test in FREQUENCY_CASES.items() if name != NO_FREQUENCY}


def _equilibria(parameters: Parameters) -> list[tuple[float, ...]]:
    forms = Forms.of(parameters)
    # The guess is a boundary equilibrium, so the positive ones have to be searched for.
    found = positive_equilibria(catalogue_model(forms.catalogue_name, parameters, (1, 0)))
    expect_same(len(found), len(forms.positive_equilibria), "Number of positive equilibria, against (3.2)")
    for state, predicted in zip(found, forms.positive_equilibria, strict=True):
        expect_close(complex(*state), complex(*predicted), "A positive equilibrium, as u + iv")
    return found


def _exactly_one(parameters: Parameters) -> None:
    expect_same(len(_equilibria(parameters)), 1, "Number of positive equilibria")


def _lemma_3_1(parameters: Parameters) -> None:
    for boundary in ((0, 0), (1, 0)):
        u, v = catalogue_model(Forms.catalogue_name, parameters, boundary).equilibrium.values()
        expect(math.dist((u, v), boundary) < TOLERANCE, f"{boundary} is not an equilibrium.")
    if hypotheses.nullcline_case(parameters) == LOW_DEATH:
        expect(_equilibria(parameters), "There is no positive equilibrium.")
    else:
        _exactly_one(parameters)


def _theorem_3_1(parameters: Parameters) -> None:
    expect_stable(Forms.of(parameters), True)


def _theorem_3_2(parameters: Parameters) -> None:
    forms = Forms.of(parameters)
    result = stability_of(forms)
    expect_same(list(result.unstable_modes), list(forms.turing_modes), "Unstable modes")
    expect_same(result.unstable_count, len(forms.turing_modes), "Unstable roots")
    expect_same(result.stable, hypotheses.diffusion_case(parameters) != BAND_HIT, "Whether it is stable")


def _lemma_3_2(parameters: Parameters) -> None:
    forms = Forms.of(parameters)
    result = stability_of(forms)
    expect_same(result.neutral_count, 0, "Neutral roots")
    for mode, roots in result.roots.items():
        expect(min(abs(roots)) > TOLERANCE * math.sqrt(forms.determinant), f"Mode {mode} has a zero root.")
    # A root that had passed through 0 in some mode would have left an odd number behind.
    for mode in result.unstable_modes:
        expect(sum(result.roots[mode].real > 0) % 2 == 0, f"Mode {mode} has an odd number of unstable roots.")


def _until(forms: Forms) -> float:
    return horizon(forms.equations, 1 / math.sqrt(forms.determinant))


def _delay_scan(forms: Forms) -> Any:
    return scan_of(forms, "tau", 0, _until(forms))


def _lemma_3_3_as_printed(parameters: Parameters) -> None:
    forms = Forms.of(parameters)
    equation = forms.equation(0)
    omega, c_n = equation.frequencies[0][0], -equation.gain
    cosine = (equation.stiffness - omega**2) / c_n
    sine = math.sqrt(c_n**2 - (equation.stiffness - omega**2) ** 2) / c_n
    printed = (math.acos(cosine) if sine >= 0 else math.tau - math.acos(cosine)) / omega
    found = next(c.value for c in _delay_scan(forms).crossings if c.mode == 0 and c.direction == 1)
    expect_close(found, printed, "The first critical delay of mode 0")


def _lemma_3_3(parameters: Parameters) -> None:
    forms = Forms.of(parameters)
    expect_crossings(_delay_scan(forms), delay_crossings(forms.equations, _until(forms)))


def _lemma_3_4_as_printed(parameters: Parameters) -> None:
    for crossing in _delay_scan(Forms.of(parameters)).crossings:
        expect_same(crossing.direction, 1, f"Direction of mode {crossing.mode} at tau = {crossing.value:.7g}")


def _crossing(parameters: Parameters) -> Any:
    forms, mode = Forms.of(parameters), parameters["mode"]
    found = [
        crossing
        for crossing in scan_of(forms, "tau", 0.9 * forms.tau, 1.13 * forms.tau).crossings
        if crossing.mode == mode and math.isclose(crossing.value, forms.tau, rel_tol=TOLERANCE)
    ]
    expect_same(len(found), 1, f"Crossings of mode {mode} at tau = {forms.tau:.9g}")
    return found[0]


def _lemma_3_4(parameters: Parameters) -> None:
    forms, crossing = Forms.of(parameters), _crossing(parameters)
    equation = forms.equation(crossing.mode)
    sign = -1 if hypotheses.crossing_case(parameters) == LEFTWARD else 1
    expect_same(crossing.direction, sign, "Direction of crossing")
    middle, product = equation.damping**2 - 2 * equation.stiffness, equation.stiffness**2 - equation.gain**2
    slope = root_slope(forms, "tau", crossing.mode, 1j * crossing.omega, 1e-5 * forms.tau)
    predicted = sign * math.sqrt(middle**2 - 4 * product) / equation.gain**2
    expect_close((1 / slope).real, predicted, "The real part of d tau / d lambda", 1e-4)


def _theorem_3_3_as_printed(parameters: Parameters) -> None:
    forms = Forms.of(parameters)
    first = first_crossings(forms.equations)[0].value
    stable = stability_of(forms).stable
    expect(
        stable == (forms.tau < first) or math.isclose(forms.tau, first, rel_tol=TOLERANCE),
        f"The equilibrium is {'stable' if stable else 'unstable'} at tau = {forms.tau:.7g}, "
        f"although tau* = {first:.7g}.",
    )


def _theorem_3_3(parameters: Parameters) -> None:
    forms = Forms.of(parameters)
    expect_delay_scan(forms, "tau", forms.equations, _until(forms))


def _theorem_4_1(parameters: Parameters) -> None:
    forms, crossing = Forms.of(parameters), _crossing(parameters)
    form = continuation.normal_form(crossing)
    mu2, beta2, t2 = hopf_direction(forms, crossing.mode, parameters["omega"])
    expect_same(form.criticality, "supercritical" if beta2 < 0 else "subcritical", "Criticality")
    expect_close(form.amplitude_slope, 1 / mu2, "d(A^2) / d tau", 1e-5)
    expect_close(form.period_slope, math.tau / crossing.omega * t2 / mu2, "d(period) / d tau", 1e-5)
    # The engine's eigenvector has unit length and the paper's has 1 for its first entry.
    scale = 4 * abs(form.eigenvector["u"]) ** 2
    for name, predicted in (("mu2", mu2), ("beta2", beta2), ("T2", t2)):
        expect_close(getattr(form, name), scale * predicted, name, 1e-5)


_CROSSINGS = cases_by(hypotheses.crossing_case, FIRST, LEFTWARD, MODE_ONE)

CLAIMS = (
    Claim(
        "Lemma 3.1(i-iv)",
        hypotheses.viable_predator,
        _lemma_3_1,
        statement="(0, 0) and (1, 0) are equilibria. If delta < alpha / (beta + 1) there is a positive "
        "one, and only one if beta is at most 1 or delta exceeds alpha (beta - 1) / (beta (beta + 1)).",
        cases=cases_by(hypotheses.nullcline_case, MILD_SATURATION, HIGH_DEATH, LOW_DEATH),
    ),
    Claim(
        "Lemma 3.1(v) as printed",
        hypotheses.strong_fear,
        _exactly_one,
        statement="For beta above 1 and small delta, the positive equilibrium is unique if k exceeds the "
        "printed bound.",
        counterexample=Forms(alpha=10, beta=50, gamma=0.4, delta=0.01, k=1).parameters,
    ),
    Claim(
        "Lemma 3.1(v) corrected",
        hypotheses.weak_fear,
        _exactly_one,
        statement="It is unique if k is below the bound that the same proof gives from the true nullcline.",
    ),
    Claim(
        "Theorem 3.1",
        hypotheses.without_space,
        _theorem_3_1,
        statement="Without diffusion or delay, (H) makes the equilibrium stable.",
    ),
    Claim(
        "Theorem 3.2",
        hypotheses.by_diffusion,
        _theorem_3_2,
        statement="Without delay, just the modes with n^2 / l^2 between p- and p+ are unstable.",
        cases=cases_by(hypotheses.diffusion_case, NO_GAIN, NO_BAND, BAND_MISSED, BAND_HIT),
    ),
    Claim(
        "Lemma 3.2",
        hypotheses.with_delay,
        _lemma_3_2,
        statement="If no mode is Turing-unstable, 0 is not a root at any delay.",
        cases=cases_by(hypotheses.diffusion_case, NO_GAIN, NO_BAND, BAND_MISSED),
    ),
    Claim(
        "Lemma 3.3 as printed",
        hypotheses.not_empty,
        _lemma_3_3_as_printed,
        statement="The critical delays are those of (3.20), with V_sin the positive square root over C_n.",
        counterexample=_PAPER.parameters,
    ),
    Claim(
        "Lemma 3.3 corrected",
        hypotheses.by_frequencies,
        _lemma_3_3,
        statement="The critical delays are those of (3.19) and (3.20), with V_sin = -omega A_n / C_n, for "
        "each positive root of (3.17).",
        cases=_NOT_EMPTY,
    ),
    Claim(
        "Lemma 3.4 as printed",
        hypotheses.not_empty,
        _lemma_3_4_as_printed,
        statement="Roots cross rightward at every critical delay.",
        counterexample=_PAPER.parameters,
    ),
    Claim(
        "Lemma 3.4 corrected",
        hypotheses.at_a_crossing,
        _lemma_3_4,
        statement="Roots cross rightward at a mode's larger frequency, and leftward at its smaller one.",
        cases=_CROSSINGS,
    ),
    Claim(
        "Theorem 3.3(2) as printed",
        hypotheses.past_first_delay,
        _theorem_3_3_as_printed,
        statement="If S is not empty, the equilibrium is stable below tau* and unstable everywhere above.",
        counterexample=_PAPER.at(tau=8).parameters,
    ),
    Claim(
        "Theorem 3.3 corrected",
        hypotheses.by_frequencies,
        _theorem_3_3,
        statement="Each critical delay is a Hopf bifurcation of its mode. The equilibrium is stable exactly "
        "where rightward and leftward crossings cancel out: at every delay if S is empty, and below tau*.",
        cases=FREQUENCY_CASES,
    ),
    Claim(
        "Theorem 4.1",
        hypotheses.at_a_crossing,
        _theorem_4_1,
        statement="The sign of mu2 gives the side on which the orbits exist, that of beta2 their stability "
        "on the centre manifold, and that of T2 whether their period grows with their amplitude.",
        cases=_CROSSINGS,
    ),
)
