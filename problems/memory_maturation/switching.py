"""The paper's results with two delays: the switching curves, their directions and the stable region."""

import math
from itertools import product
from typing import Any

import numpy as np

import continuation
from continuation import Model
from problems.claims.claim import Claim, Parameters, cases_by, resolved
from problems.memory_maturation import hypotheses
from problems.memory_maturation.closed_forms import Forms
from problems.memory_maturation.two_delays import (
    CLOSED,
    OPEN,
    OPEN_AND_SPIRALS,
    SPIRALS,
    TWO_SPIRAL_FAMILIES,
    TwoDelays,
)
from problems.oracles.comparisons import (
    TOLERANCE,
    expect,
    expect_close,
    expect_same,
    expect_stable,
    model_of,
    scan_of,
)

# How far a true curve may lie from a branch's polyline, as a share of the window.
_DRAWING_ERROR = 1e-3


def _curve_samples(equation: TwoDelays, turns: range) -> Any:
    """Rows (tau1, tau2) from (3.26), crowded toward the ends of each interval of the crossing set."""
    spread = (1 - np.cos(np.linspace(0, np.pi, 41)[1:-1])) / 2
    omega = np.concatenate([low + (high - low) * spread for low, high in equation.crossing_set])
    pieces = product((1, -1), product(turns, turns))
    return np.concatenate([np.column_stack(equation.delays(omega, sign, pair)) for sign, pair in pieces])


def _window(equation: TwoDelays) -> tuple[Any, Any]:
    if equation.form == CLOSED:
        loop = _curve_samples(equation, range(1, 2))
        return 0.95 * loop.min(axis=0), 1.05 * loop.max(axis=0)
    return np.zeros(2), np.array([1.4, 1.3]) * math.tau / equation.crossing_set[-1][1]


def _expect_curves(model: Model, equation: TwoDelays) -> None:
    import shapely

    low, high = _window(equation)
    diagram = resolved(continuation.trace(model, x=("tau1", low[0], high[0]), y=("tau2", low[1], high[1])))
    branches = [branch for branch in diagram.branches if branch.mode == equation.mode]
    expect(branches, "The engine finds no switching curve.")
    for branch in branches:
        expect(
            equation.residual(branch.omega, branch.x, branch.y).max() < TOLERANCE,
            "A traced curve does not solve (3.23).",
        )
        expect(
            any(
                start * (1 - TOLERANCE) <= branch.omega.min() and branch.omega.max() <= end * (1 + TOLERANCE)
                for start, end in equation.crossing_set
            ),
            f"A curve has frequencies from {branch.omega.min():.7g} to {branch.omega.max():.7g}, "
            f"outside the crossing set {equation.crossing_set}.",
        )
    places = (_curve_samples(equation, range(-1, 4)) - low) / (high - low)
    places = places[((places > 0) & (places < 1)).all(axis=1)]
    lines = shapely.MultiLineString([(np.column_stack([b.x, b.y]) - low) / (high - low) for b in branches])
    gap = shapely.distance(shapely.points(places), lines).max()
    expect(gap < _DRAWING_ERROR, f"A curve of (3.26) lies {gap:.2%} of the window from any traced one.")
    has_loop = any("closed" in branch.stops for branch in branches)
    expect_same(has_loop, equation.form == CLOSED, "Whether there is a closed curve")


def _theorem_3_7(parameters: Parameters) -> None:
    forms = Forms.of(parameters)
    _expect_curves(model_of(forms), forms.equation(1))


def _theorem_3_7_general(parameters: Parameters) -> None:
    model = Model(
        {"x": "y", "y": "-A*y - B*x - C*x(t - tau1) - D*x(t - tau2)"},
        parameters | {"tau1": 0, "tau2": 0},
        equilibrium={"x": 0, "y": 0},
    )
    _expect_curves(model, TwoDelays(0, **parameters))


def _sine(parameters: Parameters) -> float:
    return math.sin(parameters["omega"] * (parameters["tau1"] - parameters["tau2"]))


def _lemma_3_9(parameters: Parameters) -> None:
    forms, omega, sign = Forms.of(parameters), parameters["omega"], int(parameters["sign"])
    equation, place = forms.equation(1), np.array([forms.tau1, forms.tau2])
    turns = np.round((place - equation.delays(omega, sign, (0, 0))) * omega / math.tau)
    ahead, behind = (np.array(equation.delays(omega * (1 + h), sign, tuple(turns))) for h in (1e-6, -1e-6))
    tangent = ahead - behind
    leftward = {"tau1": -tangent[1], "tau2": tangent[0]}
    for name, component in leftward.items():
        value = parameters[name]
        result = scan_of(forms, name, 0.9 * value, 1.13 * value)
        there = [
            c for c in result.crossings if c.mode == 1 and math.isclose(c.value, value, rel_tol=TOLERANCE)
        ]
        expect_same(len(there), 1, f"Crossings of mode 1 at {name} = {value:.9g}")
        expect_close(there[0].omega, omega, "Frequency of the crossing")
        moving_left = there[0].direction * (1 if component > 0 else -1)
        expect_same(moving_left, 1 if _sine(parameters) < 0 else -1, "Direction on moving to the left")


def _theorem_3_10(parameters: Parameters) -> None:
    forms = Forms.of(parameters)
    delay, fixed = ("tau1", forms.tau2) if forms.tau2 else ("tau2", forms.tau1)
    first = min(filter(None, (forms.equation(n).first_crossing(delay, fixed) for n in forms.modes)))
    result = scan_of(forms, delay, 0, 1.2 * first.value)
    expect(result.first is not None, "The engine finds no loss of stability.")
    expect_close(result.stable_intervals[0][1], first.value, f"The edge of the stable region in {delay}")
    expect_same((result.first.kind, result.first.mode), ("hopf", first.mode), "The bifurcation there")
    expect_close(result.first.omega, first.omega, "Its frequency")
    expect_stable(forms.at(**{delay: 0.999 * first.value}), True)
    expect_stable(forms.at(**{delay: 1.001 * first.value}), False)


CLAIMS = (
    Claim(
        "Theorem 3.7",
        hypotheses.switching_forms,
        _theorem_3_7,
        statement="A mode's switching curves are those of (3.26), for omega in the crossing set of its form. "
        "The model can reach only forms (1a) and (3), because A_n^2 - 2 B_n is a sum of two squares.",
        cases=cases_by(lambda p: Forms.of(p).equation(1).form, SPIRALS, OPEN),
    ),
    Claim(
        "Theorem 3.7 on a general equation",
        hypotheses.general_forms,
        _theorem_3_7_general,
        statement="The same for forms (1b), (2) and (4), on an oscillator with two delayed feedbacks.",
        cases=cases_by(lambda p: TwoDelays(0, **p).form, TWO_SPIRAL_FAMILIES, OPEN_AND_SPIRALS, CLOSED),
    ),
    Claim(
        "Lemma 3.9",
        hypotheses.on_a_curve,
        _lemma_3_9,
        statement="Face along a switching curve with omega rising. On stepping from its right to its left, "
        "two roots become unstable if sin(omega (tau1 - tau2)) is negative, and stable if it is positive.",
        cases=cases_by(
            lambda p: f"sine {'positive' if _sine(p) > 0 else 'negative'}", "sine negative", "sine positive"
        ),
    ),
    Claim(
        "Theorem 3.10",
        hypotheses.inside_stable_region,
        _theorem_3_10,
        statement="The equilibrium is stable between the axes and the nearest switching curve, has a Hopf "
        "bifurcation on that curve, and is unstable just beyond it.",
        cases=cases_by(lambda p: "along tau1" if p["tau2"] else "along tau2", "along tau1", "along tau2"),
    ),
)
