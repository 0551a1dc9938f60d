"""Parameters built to meet (H) and the case asked for, and the case that given parameters belong to.

The equilibrium and its linearisation are drawn first; the model's parameters follow from them.
"""

import math

from problems.claims.claim import Draw, Parameters
from problems.fear_delay.closed_forms import Forms
from problems.oracles.closed_forms import first_crossings

MILD_SATURATION = "(iii) beta at most 1"
HIGH_DEATH = "(iv) beta above 1, delta large"
LOW_DEATH = "(ii) beta above 1, delta small"

NO_GAIN = "(i) q at most 0"
NO_BAND = "(ii) q positive, m negative"
BAND_MISSED = "(iii) no mode in the band"
BAND_HIT = "(iv) a mode in the band"

NO_FREQUENCY = "S empty"
ONE_FREQUENCY = "mode 0 has one frequency"
TWO_FREQUENCIES = "mode 0 has two frequencies"
PATTERNED = "another mode is in S"


def _nullclines(draw: Draw, case: str | None) -> Forms:
    beta = draw.between(0.1, 1) if case == MILD_SATURATION else draw.between(1.2, 60, log=True)
    alpha, gamma, k = (
        draw.between(1, 20, log=True),
        draw.between(0.1, 3, log=True),
        draw.between(0.2, 5, log=True),
    )
    forms = Forms(alpha=alpha, beta=beta, gamma=gamma, delta=0, k=k)
    hump, most = max(forms.delta_hump, 0), alpha / (beta + 1)
    low, high = (0, hump) if case == LOW_DEATH else (hump, most)
    return forms.at(delta=low + (high - low) * draw.between(0.05, 0.95))


def viable_predator(draw: Draw) -> Parameters:
    return _nullclines(draw, draw.case).parameters


def nullcline_case(parameters: Parameters) -> str:
    forms = Forms.of(parameters)
    return MILD_SATURATION if forms.beta <= 1 else HIGH_DEATH if forms.delta > forms.delta_hump else LOW_DEATH


def _with_hump_at(forms: Forms, predation: float) -> Forms:
    """The gamma at which alpha J, at the top of the prey's nullcline, is `predation`."""
    return forms.at(gamma=forms.gamma * forms.alpha * forms.hump / predation)


def strong_fear(draw: Draw) -> Parameters:
    """The hypotheses of Lemma 3.1(v) as printed."""
    forms = _nullclines(draw, LOW_DEATH)
    forms = _with_hump_at(forms, forms.beta * draw.between(0.05, 0.3))
    return forms.at(k=forms.k_printed * draw.between(1.05, 3)).parameters


def weak_fear(draw: Draw) -> Parameters:
    forms = _nullclines(draw, LOW_DEATH)
    forms = _with_hump_at(
        forms, (1 - forms.u_least) * (1 + forms.beta * forms.u_least) * draw.between(0.1, 0.9)
    )
    return forms.at(k=forms.k_corrected * draw.between(0.05, 0.99)).parameters


def _kinetics(draw: Draw, case: str | None) -> Forms:
    """Meets (H). With `uptake` for -a2 and `share` for b2 / a2, B_0 is uptake b1 (1 - share a1 / b1)."""
    u, fear = draw.between(0.05, 0.35), draw.between(0.3, 3, log=True)
    weight = fear / (1 + fear)  # c / a2
    if case in (NO_FREQUENCY, TWO_FREQUENCIES):
        ratio = -u / (1 - u) * draw.between(0.05, 0.9)  # a1 / b1
    else:
        share = draw.between(0.4, 0.9)
        ratio = (1 + weight * draw.between(-0.8, 0.6)) / share
    beta = (1 + ratio * (1 - u) / u) / (1 - 2 * u)
    b1 = (1 - u) / ((1 + fear) * (1 + beta * u))
    if case == NO_FREQUENCY:
        share = draw.between(0.4, 0.9)
        uptake = 2 * b1 / share**2 * draw.between(1, 3)
    elif case == TWO_FREQUENCIES:
        # Two frequencies are certain while A_0^2 is below uptake * room, a lower bound on C_0^2 / B_0.
        room = b1 * weight**2 / (1 - ratio)
        uptake = (4 * (ratio * b1) ** 2 / room + room) * draw.between(1, 10, log=True)
        share = (math.sqrt(uptake * room) + ratio * b1) / uptake * draw.between(0.1, 0.95)
    else:
        uptake = ratio * b1 / share * draw.between(1.2, 4)
    alpha = uptake * (1 + beta * u) / u
    v = b1 * (1 + beta * u) ** 2 / alpha
    return Forms(
        alpha=alpha, beta=beta, gamma=share * uptake / v, delta=(1 - share) * uptake, k=fear / v, u0=u
    )


def without_space(draw: Draw) -> Parameters:
    return (
        _kinetics(draw, draw.choice((NO_FREQUENCY, ONE_FREQUENCY, TWO_FREQUENCIES))).at(d1=0, d2=0).parameters
    )


def _diffusing(draw: Draw, case: str | None) -> Forms:
    forms = _kinetics(draw, ONE_FREQUENCY)
    a1, _, _, b2, _ = forms.linearisation
    # q changes sign at the first of these values of d2 / d1, and m at the second.
    level = -b2 / a1
    critical = ((math.sqrt(forms.determinant) + math.sqrt(forms.determinant - a1 * b2)) / a1) ** 2
    low, high = {NO_GAIN: (0.2 * level, level), NO_BAND: (level, critical)}.get(
        str(case), (critical, 3 * critical)
    )
    d1 = draw.between(0.01, 2, log=True)
    forms = forms.at(d1=d1, d2=d1 * low * (high / low) ** draw.between(0.05, 0.95))
    if forms.turing_band is None:
        return forms.at(l=draw.between(0.5, 4) * (forms.d1 * forms.d2 / forms.determinant) ** 0.25)
    start, end = (math.sqrt(edge) for edge in forms.turing_band)
    place = draw.between(0.1, 0.9)
    if case == BAND_HIT:
        return forms.at(l=draw.choice((1, 2, 3)) / (start + (end - start) * place))
    # The band fits between modes n and n + 1 for these n.
    n = draw.choice(range(min(math.ceil(start / (end - start)), 3)))
    shortest = max(n / start, 0.5 / end)
    return forms.at(l=shortest + ((n + 1) / end - shortest) * place)


def by_diffusion(draw: Draw) -> Parameters:
    return _diffusing(draw, draw.case).parameters


def with_delay(draw: Draw) -> Parameters:
    forms = _diffusing(draw, draw.case)
    return forms.at(tau=draw.between(0, 10) / math.sqrt(forms.determinant)).parameters


def diffusion_case(parameters: Parameters) -> str:
    forms = Forms.of(parameters)
    if forms.turing_band is None:
        return NO_GAIN if forms.q <= 0 else NO_BAND
    return BAND_HIT if forms.turing_modes else BAND_MISSED


def _oscillating(draw: Draw, case: str | None) -> Forms:
    if case == ONE_FREQUENCY:
        return _diffusing(draw, draw.choice((NO_GAIN, NO_BAND, BAND_MISSED)))
    forms = _kinetics(draw, NO_FREQUENCY if case == NO_FREQUENCY else TWO_FREQUENCIES)
    d1 = draw.between(0.01, 2, log=True)
    forms = forms.at(d1=d1, d2=d1 * draw.between(0.3, 3, log=True))
    uniform = forms.equation(0)
    added = uniform.damping * draw.between(0.5, 4)
    forms = forms.at(l=math.sqrt((forms.d1 + forms.d2) / added))
    # On a long enough domain mode 1 is as near to mode 0 as need be.
    while case == PATTERNED and not forms.equation(1).frequencies:
        forms = forms.at(l=1.5 * forms.l)
    return forms


def by_frequencies(draw: Draw) -> Parameters:
    return _oscillating(draw, draw.case).parameters


def past_first_delay(draw: Draw) -> Parameters:
    """S is not empty, and tau lies anywhere up to eight times tau*."""
    forms = _oscillating(draw, draw.choice((TWO_FREQUENCIES, ONE_FREQUENCY)))
    return forms.at(tau=first_crossings(forms.equations)[0].value * draw.between(0.05, 8)).parameters


def not_empty(draw: Draw) -> Parameters:
    return _oscillating(draw, draw.choice((TWO_FREQUENCIES, ONE_FREQUENCY))).parameters


FREQUENCY_CASES = {
    NO_FREQUENCY: lambda parameters: not Forms.of(parameters).equations,
    ONE_FREQUENCY: lambda parameters: len(Forms.of(parameters).equation(0).frequencies) == 1,
    TWO_FREQUENCIES: lambda parameters: len(Forms.of(parameters).equation(0).frequencies) == 2,
    PATTERNED: lambda parameters: any(equation.mode > 0 for equation in Forms.of(parameters).equations),
}

FIRST = "first crossing of mode 0"
LEFTWARD = "leftward crossing of mode 0"
MODE_ONE = "first crossing of mode 1"


def at_a_crossing(draw: Draw) -> Parameters:
    """tau at a critical value, with the mode and the frequency that are critical there."""
    kinds = {FIRST: (ONE_FREQUENCY, TWO_FREQUENCIES), LEFTWARD: (TWO_FREQUENCIES,), MODE_ONE: (PATTERNED,)}
    forms = _oscillating(draw, draw.choice(kinds[str(draw.case)]))
    equation = forms.equation(int(draw.case == MODE_ONE))
    omega, _ = equation.frequencies[int(draw.case == LEFTWARD)]
    return forms.at(tau=equation.first_delay(omega)).parameters | {"mode": equation.mode, "omega": omega}


def crossing_case(parameters: Parameters) -> str:
    largest, _ = Forms.of(parameters).equation(0).frequencies[0]
    return MODE_ONE if parameters["mode"] else FIRST if parameters["omega"] == largest else LEFTWARD
