from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import problems
from continuation import Model, UnsupportedError, trace, validate
from continuation.validation.measurement import leading_exponent

WINDOWS = {
    "predator-taxis": (("alpha", 0, 3), ("tau", 0, 3)),
    "predator-taxis-turing": (("du", 0.0005, 0.03), ("alpha", 0, 1)),
    "memory-maturation": (("tau1", 0, 3), ("tau2", 0, 3)),
    "volume-filling": (("chi", 0.1, 0.25), ("tau", 0, 3)),
    "fear-delay": (("k", 0.5, 4), ("tau", 0, 15)),
}


@cache
def diagram_of(name):
    return trace(problems.load(name), *WINDOWS[name], criticality=False)


def assert_agrees(diagram):
    result = validate(diagram)
    assert result.agrees and result.complete, str(result)
    assert len(result.checks) == 2 * len(diagram.first_curve)
    for check in result.checks:
        assert (check.measured_growth > 0) == (check.side == "unstable")
        assert check.measured_mode == diagram.first_curve[check.arc].mode
        assert check.measured_growth == pytest.approx(check.predicted_growth, rel=1e-3)
        assert check.measured_frequency == pytest.approx(check.predicted_frequency, rel=1e-3)
    return result


@pytest.mark.parametrize("name", WINDOWS)
def test_the_simulator_bears_out_each_papers_diagram(name):
    assert "Agrees to 1%" in str(assert_agrees(diagram_of(name)))


@pytest.mark.parametrize(
    "spoil",
    [
        lambda arc: replace(arc, y=arc.y + 0.1),
        lambda arc: replace(arc, y=arc.y + 1e-3),
        lambda arc: replace(arc, omega=1.02 * arc.omega),
        lambda arc: replace(arc, mode=1),
        lambda arc: replace(arc, x=arc.x[::-1], y=arc.y[::-1]),
    ],
    ids=["shifted", "slightly shifted", "wrong frequency", "wrong mode", "sides swapped"],
)
def test_a_wrong_curve_is_rejected(spoil):
    diagram = diagram_of("predator-taxis")
    (arc,) = (arc for arc in diagram.first_curve if arc.mode == 0)
    result = validate(replace(diagram, first_curve=(spoil(arc),)))
    assert result.agrees is False
    assert "DISAGREES" in str(result)


@pytest.mark.parametrize(
    ("rate", "guess", "kind", "growth"),
    [
        ("a + b - u^2", 1, "fold", lambda check: 2 * np.sqrt(check.x + check.y)),
        ("(a + b)*u + u^3", 0, "branch-point", lambda check: abs(check.x + check.y)),
    ],
)
def test_a_fold_and_a_branch_point_have_their_exact_rates(rate, guess, kind, growth):
    model = Model({"u": rate}, {"a": 0.5, "b": 0.5}, equilibrium={"u": guess})
    for check in assert_agrees(trace(model, ("a", -1, 1), ("b", -0.5, 0.7))).checks:
        assert (check.kind, abs(check.measured_growth)) == (kind, pytest.approx(growth(check), rel=1e-3))


@pytest.mark.parametrize(
    "domain",
    [
        {"kind": "interval", "length": 9, "boundary": "periodic"},
        {"kind": "interval", "length": 9, "boundary": "dirichlet"},
        {"kind": "rectangle", "lengths": [5, 5], "boundary": "neumann"},
    ],
    ids=["ring", "dirichlet", "square"],
)
def test_other_domains(domain):
    rate = "r*u - q^4*u - 2*q^2*laplace(u) - laplace(laplace(u)) + u^2 - u^3"
    model = Model({"u": rate}, {"r": -0.1, "q": 1}, domain=domain, equilibrium={"u": 0})
    assert_agrees(trace(model, ("q", 0.9, 1.4), ("r", -0.2, 0.6), criticality=False))


def test_a_conserved_total_is_not_taken_for_a_root():
    equations = {"a": "b - k*a(t - tau)", "b": "k*a(t - tau) - b"}
    model = Model(equations, {"k": 2, "tau": 0.1}, equilibrium={"a": 1, "b": 2})
    assert_agrees(trace(model, ("k", 2, 4), ("tau", 0, 2), criticality=False))


def test_no_first_curve_is_not_agreement():
    result = validate(trace(problems.load("fear-delay"), ("k", 2, 2.2), ("tau", 0, 0.5)))
    assert (result.agrees, result.checks, result.complete) == (None, (), True)


def test_an_interrupt_keeps_the_finished_arcs():
    def interrupt(done, total):
        raise KeyboardInterrupt

    result = validate(diagram_of("predator-taxis-turing"), progress=interrupt)
    assert (len(result.checks), result.complete) == (2, False)


def test_the_unbounded_line_is_refused_by_name():
    model = Model({"u": "laplace(u) + (a + b)*u"}, {"a": -1, "b": 0}, domain={"kind": "unbounded"})
    with pytest.raises(UnsupportedError, match="unbounded"):
        validate(replace(diagram_of("fear-delay"), model=model))


def test_the_rightmost_exponent_is_found_among_stronger_ones():
    steps = np.arange(300)[:, None]
    signal = 0.2 * np.exp(-0.001 * steps) * np.cos(0.5 * steps + [0, 1]) + np.exp(-0.004 * steps) * [1, 3]
    assert leading_exponent(signal) == pytest.approx(-0.001 + 0.5j, abs=1e-10)
