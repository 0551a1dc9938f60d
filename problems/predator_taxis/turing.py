"""Section 3, without delay: the Turing lines and the first Turing curve."""

from itertools import groupby, pairwise
from typing import Any

import continuation
from problems.claims.claim import Claim, Parameters, cases_by, resolved
from problems.oracles.closed_forms import Critical
from problems.oracles.comparisons import (
    expect,
    expect_close,
    expect_crossings,
    expect_on_axis,
    expect_point,
    expect_same,
    expect_stable_intervals,
    model_of,
    root_slope,
    scan_of,
)
from problems.predator_taxis import hypotheses
from problems.predator_taxis.closed_forms import Forms
from problems.predator_taxis.hypotheses import FAST_PREY, HIGH_GROWTH, NOT_RISING, ONE_MODE, RISING, TWO_MODES

_LINES = cases_by(
    lambda p: RISING if Forms.of(p).k_least < Forms.of(p).k_bar else NOT_RISING, NOT_RISING, RISING
)
_REGIMES = cases_by(hypotheses.regime_of, HIGH_GROWTH, FAST_PREY, ONE_MODE, TWO_MODES)


def _alpha_scan(forms: Forms) -> Any:
    """A scan down to alpha = 0 from above every line, checked against (3.7)."""
    result = scan_of(forms, "alpha", 1.3 * forms.alpha_star + forms.alpha_scale, 0)
    expect_crossings(
        result, [Critical(forms.turing_alpha(k), "turing", k, 0, -1) for k in forms.turing_modes]
    )
    return result


def _lines(forms: Forms, count: int) -> dict[int, list[float]]:
    """The engine's critical alpha at du, 2 du, ..., for the modes that have one at all of these."""
    top = 0.9 * min(forms.turing_du(k) for k in (forms.k_bar, forms.k_bar + 2))
    places = [top * step / count for step in range(1, count + 1)]
    scans = [{c.mode: c.value for c in _alpha_scan(forms.at(du=du)).crossings} for du in places]
    return {k: [found[k] for found in scans] for k in sorted(scans[-1])}


def _lemma_2(parameters: Parameters) -> None:
    forms = Forms.of(parameters)
    limits = {k: 2 * near - far for k, (near, far) in _lines(forms, 2).items()}
    expect(len(limits) >= 3 and min(limits) >= forms.k_least, f"The modes with a line are {list(limits)}.")
    for k, limit in limits.items():
        expect_close(limit, forms.alpha_bar(k), f"Limit of the line of mode {k}")
    expect(all(a < b for a, b in pairwise([0, *limits.values()])), "The limits are not positive and rising.")


def _lemma_3(parameters: Parameters) -> None:
    forms = Forms.of(parameters)
    peak = forms.k_bar
    result = scan_of(forms, "du", 1.5 * forms.turing_du(peak), 0.9 * forms.turing_du(peak + 3))
    modes = forms.at(du=result.end).turing_modes
    expect_crossings(result, [Critical(forms.turing_du(k), "turing", k, 0, -1) for k in modes])
    found = {crossing.mode: crossing.value for crossing in result.crossings}
    for k, following in pairwise(sorted(found)):
        expect((found[k] < found[following]) == (k < peak), f"Modes {k} and {following} are out of order.")
    for k, (near, middle, far) in _lines(forms, 3).items():
        expect(near > middle > far > 0, f"The critical alpha of mode {k} does not fall with du.")
        expect_close(middle, (near + far) / 2, f"Midpoint of the line of mode {k}")


def _turing_diagram(forms: Forms, low: float) -> Any:
    x, y = ("du", low, 1.1 * forms.turing_du(forms.k_bar)), ("alpha", 0, 1.2 * forms.at(du=low).alpha_star)
    return resolved(continuation.trace(model_of(forms.at(du=low)), x=x, y=y))


def _lemma_4_as_printed(parameters: Parameters) -> None:
    forms = Forms.of(parameters)
    k = forms.k_least
    there = forms.at(du=forms.corner_du(k))
    found = {crossing.mode for crossing in _alpha_scan(there).crossings}
    expect(
        there.du < forms.turing_du(k + 1) and {k, k + 1} <= found,
        f"Modes {k} and {k + 1} do not meet: at du = {there.du:.6g}, the value of (3.14), "
        f"the modes with a critical alpha are {sorted(found)}.",
    )


def _lemma_4(parameters: Parameters) -> None:
    forms = Forms.of(parameters)
    peak = forms.k_bar
    low = (forms.corner_du(peak + 1) * forms.corner_du(peak + 2)) ** 0.5
    diagram = _turing_diagram(forms, low)
    for k in (peak, peak + 1):
        du = forms.corner_du(k)
        expect(du < forms.turing_du(k + 1), f"The corner of modes {k} and {k + 1} lies below alpha = 0.")
        expect_point(diagram, "turing-turing", (k, k + 1), du, forms.at(du=du).turing_alpha(k))
    arcs = sorted(diagram.first_curve, key=lambda arc: -arc.x.max())
    order = [mode for mode, _ in groupby(arc.mode for arc in arcs)]
    expect_same(order, [peak, peak + 1, peak + 2], "Modes of the first curve as du falls")
    rising = [
        point.modes for point in diagram.points if point.kind == "turing-turing" and point.modes[1] <= peak
    ]
    expect_same(rising, [], "Meetings of two modes up to k-bar")


def _lemma_5(parameters: Parameters) -> None:
    forms = Forms.of(parameters)
    forms, k1 = forms.at(alpha=forms.alpha_star), forms.k1
    modes = (k1, k1 + 1) if hypotheses.regime_of(parameters) == TWO_MODES else (k1,)
    expect_on_axis(forms, [(k, 0) for k in modes], forms.activation)
    slope = -(k1**2) * forms.s * forms.equilibrium[1] / (forms.equation(k1).damping + forms.s)
    expect_close(root_slope(forms, "alpha", k1, 0, 1e-4 * forms.alpha), slope, "d lambda / d alpha", 1e-5)


def _theorem_6(parameters: Parameters) -> None:
    forms = Forms.of(parameters)
    result = _alpha_scan(forms)
    expect_stable_intervals(result, [(forms.alpha_star, result.start)])
    count = {ONE_MODE: 1, TWO_MODES: 2}.get(hypotheses.regime_of(parameters), 0)
    leading = [c.mode for c in result.crossings if c.value > forms.alpha_star * (1 - 1e-7)]
    expect_same(sorted(leading), [forms.k1 + step for step in range(count)], "Modes that cross first")


CLAIMS = (
    Claim(
        "Lemma 2",
        hypotheses.turing_lines,
        _lemma_2,
        statement="As du falls to 0, the critical alpha of each mode in Lambda tends to a positive limit, "
        "and these limits rise with the mode.",
        cases=_LINES,
    ),
    Claim(
        "Lemma 3",
        hypotheses.turing_lines,
        _lemma_3,
        statement="Without taxis, the critical du rises with the mode up to k-bar and falls after it. "
        "Each mode's critical alpha is a falling straight line in du.",
        cases=_LINES,
    ),
    Claim(
        "Lemma 4 as printed",
        hypotheses.turing_lines,
        _lemma_4_as_printed,
        statement="For every k in Lambda, the Turing lines of modes k and k + 1 meet, at the du of (3.14).",
        cases=_LINES,
        counterexample=Forms(r0=0.5, a=0.5, b1=1, b2=1, c=1, m1=0.6, dv=0.03).parameters,
    ),
    Claim(
        "Lemma 4 corrected",
        hypotheses.turing_lines,
        _lemma_4,
        statement="From k-bar on, the lines of modes k and k + 1 meet at the du of (3.14), and the first "
        "curve takes these modes in turn as du falls. Lines of modes up to k-bar do not meet.",
        cases=_LINES,
    ),
    Claim(
        "Lemma 5",
        hypotheses.by_regime,
        _lemma_5,
        statement="On the first Turing curve one mode has a simple zero root, or two neighbours do at a "
        "corner, and all other roots are stable. The root moves with alpha at the rate (3.19).",
        cases={name: _REGIMES[name] for name in (ONE_MODE, TWO_MODES)},
    ),
    Claim(
        "Theorem 6",
        hypotheses.by_regime,
        _theorem_6,
        statement="Without delay the equilibrium is stable for every alpha if r0 or du is large enough. "
        "Otherwise it is stable exactly above the first Turing curve.",
        cases=_REGIMES,
    ),
)
