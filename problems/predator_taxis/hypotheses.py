"""Parameters built to meet the hypotheses of each result."""

from problems.claims.claim import Draw, Parameters
from problems.predator_taxis.closed_forms import Forms

HIGH_GROWTH = "r0 above its upper threshold"
FAST_PREY = "du too large for a Turing instability"
ONE_MODE = "du inside one mode's range"
TWO_MODES = "du at a corner"


def _kinetics(draw: Draw, *, activator: bool) -> Forms:
    m1, b1 = draw.between(0.3, 3, log=True), draw.between(0.5, 5, log=True)
    a, b2 = draw.between(0.2, 2, log=True), draw.between(0.4, 2.5, log=True)
    forms = Forms(r0=0, a=a, b1=b1, b2=b2, c=draw.between(1.2, 4) * m1 / b1, m1=m1)
    share = draw.between(0.15, 0.85) if activator else draw.between(1.05, 3)
    return forms.at(r0=forms.r0_lower + share * (forms.r0_upper - forms.r0_lower))


def _activator(draw: Draw) -> Forms:
    forms = _kinetics(draw, activator=True)
    return forms.at(dv=(forms.k_star / draw.between(0.9, 4.5)) ** 2)


def regime(draw: Draw, which: str) -> Forms:
    """One row of Theorem 6, with alpha and tau at 0."""
    if which == HIGH_GROWTH:
        forms = _kinetics(draw, activator=False)
        return forms.at(
            du=forms.s * draw.between(0.03, 2, log=True), dv=forms.s * draw.between(0.05, 2, log=True)
        )
    forms = _activator(draw)
    if which == FAST_PREY:
        return forms.at(du=forms.turing_du(forms.k_bar) * draw.between(1.05, 10, log=True))
    low, high = forms.du_range(forms.k_bar + draw.choice((0, 1)))
    return forms.at(du=low if which == TWO_MODES else low * (high / low) ** draw.between(0.1, 0.9))


def regime_of(parameters: Parameters) -> str:
    forms = Forms.of(parameters)
    if forms.r0 > forms.r0_upper:
        return HIGH_GROWTH
    if not forms.has_turing:
        return FAST_PREY
    return TWO_MODES if forms.du == forms.corner_du(forms.k1) else ONE_MODE


def by_regime(draw: Draw) -> Parameters:
    return regime(draw, str(draw.case)).parameters


RISING = "a mode of Lambda below k-bar"
NOT_RISING = "k-bar is the least mode of Lambda"


def turing_lines(draw: Draw) -> Parameters:
    """For the lemmas on the lines alpha(k, du)."""
    forms = _kinetics(draw, activator=True)
    # k* / k-hat exceeds the square root of 2, so near these k* the mode below k-bar is in Lambda.
    k_star = draw.between(0.6, 1) if draw.case == NOT_RISING else draw.choice((4, 5)) + draw.between(0, 0.2)
    return forms.at(dv=(forms.k_star / k_star) ** 2).parameters


def past_turing(draw: Draw) -> Parameters:
    """Stable without delay, in the regime of the case."""
    forms = regime(draw, str(draw.case))
    return forms.at(alpha=1.02 * forms.alpha_star + draw.between(0, 3) * forms.alpha_scale).parameters


def any_taxis(draw: Draw) -> Parameters:
    """The printed hypotheses of Theorems 8 to 10, which let alpha lie below the first Turing curve."""
    forms = regime(draw, ONE_MODE)
    return forms.at(alpha=forms.alpha_star * draw.between(0, 1.9)).parameters


UNIFORM_FIRST = "mode 0 first"
PATTERN_FIRST = "another mode first"
HOPF_HOPF = "two modes at once"


def first_hopf_curve(draw: Draw) -> Parameters:
    start = regime(draw, draw.choice((HIGH_GROWTH, FAST_PREY, ONE_MODE)))
    start = start.at(alpha=start.alpha_star * (1 + 1e-3))
    corner = start.at_hopf_hopf()
    if draw.case == HOPF_HOPF:
        return corner.parameters
    share = draw.between(0.05, 0.95) if draw.case == UNIFORM_FIRST else draw.between(1.05, 3)
    return start.at(alpha=start.alpha + share * (corner.alpha - start.alpha)).parameters


def positive_start(draw: Draw) -> Parameters:
    """Any positive parameters near the paper's two sets, and a positive start made of two cosines."""
    forms = _kinetics(draw, activator=draw.choice((True, False)))
    forms = forms.at(
        du=forms.s * draw.between(0.1, 1, log=True),
        dv=forms.s * draw.between(0.1, 1, log=True),
        alpha=forms.s * draw.between(0, 0.5) / forms.equilibrium[1],
        tau=0 if draw.case == "no delay" else draw.between(0.1, 1.2) / forms.s,
    )
    start = {f"{name}_depth": draw.between(0.1, 0.9) for name in "uv"}
    return forms.parameters | start | {f"{name}_mode": draw.choice((1, 2, 3)) for name in "uv"}
