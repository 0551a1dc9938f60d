"""Parameters built to meet (2.5) and the case asked for, and the case that given parameters belong to."""

from problems.claims.claim import Draw, Parameters
from problems.volume_filling.closed_forms import Forms

FROM_ZERO = "(I) band from 0"
NO_BAND = "(II) no band"
BAND = "(II) band away from 0"

UNIFORM_ONLY = "(I) chi below chi-lower"
SHORT_DOMAIN = "(I) chi above chi-lower, l below l0"
LONG_DOMAIN = "(I) l above l0"
NO_MODES = "(II) chi below chi-hat"
SOME_MODES = "(II) chi above chi-hat"

UNIFORM_FIRST = "(I) chi between chi-lower and chi-bar"
PATTERN_FIRST = "(I) chi above chi-bar"
HOPF_HOPF = "(I) chi at chi-bar"


def _kinetics(draw: Draw, *, case_one: bool) -> Forms:
    h, spread = draw.between(0.05, 0.8), draw.between(0.3, 6, log=True)
    # With beta = spread u and z = s v / (beta + u)^2, theta is u (1 - z), and case I is z > 1 / (2 + spread).
    edge = 1 / (2 + spread)
    z = edge + (1 - edge) * draw.between(0.1, 0.99) if case_one else edge * draw.between(0.1, 0.9)
    u = (1 - h) / (1 + z * (1 + spread))
    beta, r = spread * u, draw.between(0.3, 3, log=True)
    v = u / (beta * r)
    forms = Forms(
        r=r,
        h=h,
        s=z * (beta + u) ** 2 / v,
        alpha=draw.between(0.5, 4, log=True),
        beta=beta,
        vp=v * draw.between(1.2, 5),
    )
    d1 = draw.between(0.01, 1, log=True)
    return forms.at(d1=d1, d2=d1 * draw.between(0.3, 3, log=True))


def _case_one(draw: Draw, *, long: bool) -> Forms:
    forms = _kinetics(draw, case_one=True)
    return forms.at(l=forms.l0 * (draw.between(1.1, 2.9) if long else draw.between(0.4, 0.95)))


def _case_two(draw: Draw) -> Forms:
    forms = _kinetics(draw, case_one=False)
    return forms.at(l=draw.between(0.6, 3.5) * (forms.d1 * forms.d2 / forms.margin) ** 0.25)


def _in_case(draw: Draw, case: str | None) -> Forms:
    below, above = draw.between(0.05, 0.97), draw.between(1.05, 2.5)
    if case in (NO_BAND, BAND):
        forms = _case_two(draw)
        return forms.at(chi=forms.chi_2 * (below if case == NO_BAND else above))
    if case in (NO_MODES, SOME_MODES):
        forms = _case_two(draw)
        return forms.at(chi=forms.chi_hat * (below if case == NO_MODES else above))
    if case in (UNIFORM_ONLY, SHORT_DOMAIN):
        forms = _case_one(draw, long=False)
        return forms.at(chi=forms.chi_lower * (below if case == UNIFORM_ONLY else above))
    forms = _case_one(draw, long=case == LONG_DOMAIN or draw.choice((True, False)))
    low, high = forms.chi_lower, forms.upper_corner[0]
    shares = {
        UNIFORM_FIRST: below,
        PATTERN_FIRST: above,
        FROM_ZERO: below * above,
        LONG_DOMAIN: below * above,
    }
    return forms.at(chi=high if case == HOPF_HOPF else low + (high - low) * shares[str(case)])


def by_case(draw: Draw) -> Parameters:
    return _in_case(draw, draw.case).parameters


def band_case(parameters: Parameters) -> str:
    forms = Forms.of(parameters)
    return FROM_ZERO if forms.margin < 0 else BAND if forms.chi > forms.chi_2 else NO_BAND


def modes_case(parameters: Parameters) -> str:
    forms = Forms.of(parameters)
    if forms.margin >= 0:
        return SOME_MODES if forms.chi > forms.chi_hat else NO_MODES
    return (
        LONG_DOMAIN if forms.l > forms.l0 else SHORT_DOMAIN if forms.chi > forms.chi_lower else UNIFORM_ONLY
    )


def first_mode_case(parameters: Parameters) -> str:
    forms = Forms.of(parameters)
    if forms.chi <= forms.chi_lower:
        return UNIFORM_ONLY
    corner = forms.upper_corner[0]
    return HOPF_HOPF if forms.chi == corner else PATTERN_FIRST if forms.chi > corner else UNIFORM_FIRST
