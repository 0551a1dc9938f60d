"""Parameters built to meet (2.2), (2.4) and the case asked for.

The equilibrium is drawn first and r0 follows from it. The other conditions are then linear in c and d.
"""

import math
from collections.abc import Callable

from problems.claims.claim import Draw, Parameters
from problems.memory_maturation import two_delays
from problems.memory_maturation.closed_forms import Forms
from problems.oracles.closed_forms import SecondOrder, first_crossings

NO_PREY = "r0 below d"
PREY_EXCLUDED = "r0 between d and its threshold"
COEXISTENCE = "(2.2) and (2.4) hold"
OSCILLATION = "(2.2) holds, (2.4) fails"

SOME_MODE = "chi* positive"
NO_MODE = "chi* negative"

DAMPED = "q A11 below A12"
UNDAMPED = "q A11 above A12"

ONE_FREQUENCY = "a mode with one frequency"
TWO_FREQUENCIES = "a mode with two frequencies"
NO_FREQUENCY = "no mode but 0 with a frequency"
DOUBLE_FREQUENCY = "a mode with a double frequency"


def _least(condition: Callable[[float], float]) -> float:
    """The least value, not below 0, from which a rising linear function is positive."""
    return max(0.0, condition(0) / (condition(0) - condition(1)))


def _kinetics(draw: Draw, *, damped: bool = False, coupling: float = 0.0) -> Forms:
    """A11 is positive and at most -A12 / (q coupling); or, if `damped`, below A12 / q."""
    u, m, q = (draw.between(0.4, 2.5, log=True) for _ in range(3))
    a, k, p = draw.between(0.3, 2, log=True), draw.between(0.3, 2, log=True), draw.between(1, 20, log=True)
    v = (u + m) / q

    def build(c: float, d: float) -> Forms:
        forms = Forms(r0=0, a=a, c=c, d=d, p=p, k=k, m=m, q=q)
        return forms.at(r0=forms.break_even(u))

    def slack(c: float, d: float) -> tuple[float, float]:
        forms = build(c, d)
        a11, a12 = forms.prey_row(u)
        return forms.r0 - forms.r0_star, a12 - q * a11 if damped else -a12 - coupling * q * a11

    spare = draw.between(1.1, 2.5)
    if damped:
        d = draw.between(0.1, 2)
        return build(spare * max(_least(lambda c: slack(c, d)[0]), _least(lambda c: slack(c, d)[1])), d)
    c = draw.between(0.1, 0.8) * p * v / (u + k * v) ** 2
    return build(c, spare * max(_least(lambda d: slack(c, d)[0]), _least(lambda d: slack(c, d)[1]), 0.1))


def _activator(draw: Draw, *, coupling: float = 0.0) -> Forms:
    forms = _kinetics(draw, coupling=coupling)
    return forms.at(s=forms.A11 * draw.between(1.1, 2))


def _short_domain(forms: Forms) -> Forms:
    """Without taxis no mode but 0 can be unstable here, at any delay."""
    return forms.at(l=0.5 / math.sqrt(abs(forms.A11) + math.sqrt(forms.D)))


def kinetic_regimes(draw: Draw) -> Parameters:
    if draw.case == OSCILLATION:
        forms = _kinetics(draw)
        return forms.at(s=forms.A11 * draw.between(0.1, 0.95)).parameters
    forms = draw.choice((_activator, _damped))(draw)
    low, high = {NO_PREY: (0, forms.d), PREY_EXCLUDED: (forms.d, forms.r0_star)}.get(
        str(draw.case), (forms.r0, forms.r0)
    )
    return forms.at(r0=low + (high - low) * draw.between(0.05, 0.95)).parameters


def kinetic_regime_of(parameters: Parameters) -> str:
    forms = Forms.of(parameters)
    if forms.r0 < forms.r0_star:
        return NO_PREY if forms.r0 < forms.d else PREY_EXCLUDED
    return COEXISTENCE if forms.s > forms.A11 and forms.q * forms.A11 + forms.A12 < 0 else OSCILLATION


def _damped(draw: Draw) -> Forms:
    forms = _kinetics(draw, damped=True)
    return forms.at(s=-forms.A11 * draw.between(0.1, 3, log=True))


def _turing(draw: Draw, *, reached: bool = True) -> Forms:
    """Meets (3.6), so that without taxis a band of wavenumbers is unstable; `reached` puts a mode in it."""
    forms = _activator(draw)
    slack = forms.D - forms.s * forms.A11
    critical = ((math.sqrt(forms.D) + math.sqrt(slack)) / forms.A11) ** 2
    d1 = draw.between(0.01, 1, log=True)
    d2 = d1 * critical * draw.between(1.2, 4, log=True)
    centre = math.sqrt(slack / (d1 * d2))
    # The band runs from centre / width to centre * width.
    width = math.exp(math.acosh((forms.A11 * d2 - forms.s * d1) / (2 * d1 * d2 * centre)))
    n, power = (draw.choice((1, 2, 3)), draw.between(-0.5, 0.8)) if reached else (1, draw.between(1.1, 2))
    return forms.at(d1=d1, d2=d2, l=n / math.sqrt(centre * width**power))


def turing_band(draw: Draw) -> Parameters:
    return _turing(draw, reached=draw.case != NO_MODE).parameters


def weak_taxis(draw: Draw) -> Parameters:
    """chi below chi*, as Theorems 3.5 and 3.6 are printed."""
    forms = _turing(draw)
    return forms.at(chi=forms.chi_star * draw.between(0.05, 0.95)).parameters


def uniform_only(draw: Draw) -> Parameters:
    return _short_domain(_damped(draw) if draw.case == DAMPED else _activator(draw)).parameters


def _strong_taxis(draw: Draw) -> Forms:
    forms = _turing(draw)
    return forms.at(chi=forms.chi_star * draw.between(1.05, 2))


def maturation_cases(draw: Draw) -> Parameters:
    """Mode 1 is steered through E = B_1 + C_1. Any positive E keeps chi above chi*."""
    if draw.case == SOME_MODE:
        return _strong_taxis(draw).parameters
    forms = _activator(draw)
    # A_1^2 below 2 D leaves room for two frequencies.
    diffusion = (math.sqrt(2 * forms.D) - (forms.s - forms.A11)) * draw.between(0.3, 0.8)
    share = draw.between(0.3, 0.7)
    forms = forms.at(d1=diffusion * share, d2=diffusion * (1 - share))
    mode = forms.equation(1)
    tangent = mode.A**2 / 4 + (mode.D / mode.A) ** 2
    low, high = {
        ONE_FREQUENCY: (max(mode.B, 0), mode.D),
        TWO_FREQUENCIES: (mode.D, tangent),
        DOUBLE_FREQUENCY: (tangent, tangent),
        NO_FREQUENCY: (tangent, 2 * tangent),
    }[str(draw.case)]
    return forms.with_gain(low + (high - low) * draw.between(0.1, 0.9) - mode.B).parameters


def memory_cases(draw: Draw) -> Parameters:
    """With d2 at most d1 there is no Turing band, so that every positive chi exceeds chi*."""
    if draw.case == SOME_MODE:
        return _strong_taxis(draw).parameters
    forms = _activator(draw, coupling=6)
    d1 = forms.s * draw.between(0.3, 0.5)
    forms = forms.at(d1=d1, d2=d1 * draw.between(0.6, 1))
    unit = forms.at(chi=1)
    plain = [unit.equation(n).in_one_delay("tau1") for n in range(1, 2 * unit.with_gain(forms.D).modes.stop)]
    if draw.case == NO_FREQUENCY:
        onset = min(_least_gain(equation) / equation.gain for equation in plain)
        return forms.at(chi=onset * draw.between(0.1, 0.95)).parameters
    if draw.case == ONE_FREQUENCY:
        least = min(equation.stiffness / equation.gain for equation in plain)
        return forms.at(chi=least * draw.between(1.05, 2)).parameters
    mode = plain[0]
    low, high = _least_gain(mode), mode.stiffness
    share = 0 if draw.case == DOUBLE_FREQUENCY else draw.between(0.1, 0.9)
    return forms.with_gain(low + (high - low) * share).parameters


def _least_gain(equation: SecondOrder) -> float:
    """Below this gain an equation with positive stiffness has no critical frequency."""
    dip = min(equation.damping**2, 2 * equation.stiffness)
    return math.sqrt(dip * equation.stiffness - dip**2 / 4)


def has_double_frequency(equation: SecondOrder) -> bool:
    """(3.16), to rounding."""
    return equation.damping**2 < 2 * equation.stiffness and math.isclose(equation.gain, _least_gain(equation))


def frequency_cases(delay: str) -> dict[str, Callable[[Parameters], bool]]:
    def counts(parameters: Parameters) -> set[int]:
        return {len(equation.frequencies) for equation in Forms.of(parameters).equations_in(delay)[1:]}

    return {
        ONE_FREQUENCY: lambda parameters: 1 in counts(parameters),
        TWO_FREQUENCIES: lambda parameters: 2 in counts(parameters),
        NO_FREQUENCY: lambda parameters: counts(parameters) <= {0},
        SOME_MODE: lambda parameters: Forms.of(parameters).chi_star > 0,
    }


def _switching(draw: Draw, form: str | None) -> Forms:
    """B_n is positive for every mode but 0, and large enough that few modes have curves."""
    forms = _activator(draw)
    rate = math.sqrt(forms.D)
    forms = forms.at(d1=forms.A11 + rate * draw.between(0.8, 1.5), d2=rate * draw.between(0.8, 1.5))
    mode = forms.equation(1)
    low, high = abs(mode.B - mode.D), mode.B + mode.D
    share = draw.between(0.25, 0.85)
    return forms.with_gain(low + (high - low) * share if form == two_delays.OPEN else high * (1 + share / 2))


def switching_forms(draw: Draw) -> Parameters:
    return _switching(draw, draw.case).parameters


def general_forms(draw: Draw) -> Parameters:
    """Coefficients of any second-order equation. |P0(i omega)| falls from B to `dip`, then grows."""
    stiffness = draw.between(0.25, 16, log=True)
    damping = math.sqrt(stiffness) * draw.between(0.3, 0.6)
    dip = _least_gain(SecondOrder(0, damping, stiffness, 0))
    drop = stiffness - dip
    if draw.case == two_delays.CLOSED:
        gap, total = dip * draw.between(0.1, 0.8), dip + drop * draw.between(0.1, 0.5)
    else:
        gap = dip + drop * draw.between(0.1, 0.4)
        beyond = draw.case == two_delays.OPEN_AND_SPIRALS
        total = stiffness * draw.between(1.1, 1.5) if beyond else dip + drop * draw.between(0.55, 0.85)
    sign = draw.choice((1, -1))
    return {"A": damping, "B": stiffness, "C": (total + sign * gap) / 2, "D": (total - sign * gap) / 2}


def on_a_curve(draw: Draw) -> Parameters:
    """A place on a switching curve of mode 1, with its frequency and its sign in (3.26)."""
    forms = _switching(draw, draw.choice((two_delays.OPEN, two_delays.SPIRALS)))
    mode = forms.equation(1)
    low, high = mode.crossing_set[0]
    omega = low + (high - low) * draw.between(0.4, 0.9)
    # On the upper sign omega (tau1 - tau2) is theta1 + theta2, two angles of a triangle.
    sign = 1 if draw.case == "sine positive" else -1
    tau1, tau2 = (float(tau) % (math.tau / omega) for tau in mode.delays(omega, sign, (0, 0)))
    return forms.at(tau1=tau1, tau2=tau2).parameters | {"omega": omega, "sign": sign}


def inside_stable_region(draw: Draw) -> Parameters:
    """One delay is 0 and the other lies short of its first critical value."""
    forms = _switching(draw, two_delays.SPIRALS)
    fixed = "tau2" if draw.case == "along tau1" else "tau1"
    limit = first_crossings(forms.equations_in(fixed))[0].value
    return forms.at(**{fixed: limit * draw.between(0.05, 0.9)}).parameters
