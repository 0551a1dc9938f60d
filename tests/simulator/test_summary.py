import numpy as np
import pytest

from continuation import Model
from continuation.simulator import simulate

RING = {"kind": "interval", "length": "2*pi", "boundary": "periodic"}
LINE = {"kind": "interval", "length": "pi", "boundary": "neumann"}


def spiral(growth, domain=None):
    """Radius sqrt(growth - n^2/10) and period pi, for a wave of order n."""
    spread = "+ laplace({})/10" if domain else ""
    equations = {
        "a": f"(g - a^2 - b^2)*a - 2*b {spread.format('a')}",
        "b": f"(g - a^2 - b^2)*b + 2*a {spread.format('b')}",
    }
    return Model(equations, {"g": growth}, domain=domain, equilibrium={"a": 0, "b": 0})


def mackey_glass(power):
    return Model({"u": f"2*u(t - 2)/(1 + u(t - 2)^{power}) - u"}, {}, equilibrium={"u": 1})


def test_period_and_extrema_do_not_depend_on_the_output_times():
    summary = simulate(spiral(0.25), 100, {"a": 0.1}, samples=2).summary
    assert summary.kind == "periodic"
    found = (summary.period, summary.minimum["a"], summary.maximum["b"])
    assert found == pytest.approx((np.pi, -0.5, 0.5), rel=1e-6)


def test_a_travelling_wave_is_periodic():
    summary = simulate(spiral(1.4, RING), 40, {"a": "0.9*cos(2*x + 1)", "b": "0.9*sin(2*x + 1)"}).summary
    assert summary.kind == "periodic"
    found = (summary.mode, summary.period, summary.minimum["a"])
    assert found == pytest.approx((2, np.pi, -1), rel=1e-6)


def test_extrema_lie_between_the_grid_points():
    model = Model({"u": "c - u", "c": "0"}, {}, domain=RING, equilibrium={"u": 0, "c": 0})
    summary = simulate(model, 60, {"c": "1 + cos(3*x + 0.123)"}).summary
    assert summary.kind == "steady-pattern"
    found = (summary.mode, summary.minimum["u"], summary.maximum["u"])
    assert found == pytest.approx((3, 0, 2), abs=1e-7)


@pytest.mark.parametrize(
    ("model", "start", "until"),
    [
        (spiral(-1e-4), {"a": 0.01}, 100),
        (spiral(1e-2), {"a": 1e-7}, 100),
        (spiral(1e-2), {"a": 0.099}, 100),
        (mackey_glass(9.65), {"u": 0.5}, 200),
        (Model({"u": "1e-6*(1 - u)"}, {}), {"u": 1.001}, 1e-3),
        (Model({"u": "-u(t - 50)/100"}, {}), {"u": 1}, 20),
        (Model({"u": "-u + v", "v": "1e-5*(1 - v)"}, {}), {"u": 5, "v": 2}, 60),
    ],
    ids=["slow decay", "slight growth", "slow approach", "chaos", "brief", "within a delay", "slow drift"],
)
def test_a_run_that_has_not_settled_says_so(model, start, until):
    summary = simulate(model, until, start).summary
    assert (summary.kind, summary.period) == ("unsettled", None)
    assert summary.reason


def test_a_slight_pattern_growing_on_a_uniform_oscillation_is_noticed():
    equations = spiral(1).equations | {"w": "0.1*laplace(w) + 0.15*(w - mean(w)) + 1 - mean(w)"}
    model = Model(equations, {"g": 1}, domain=LINE, equilibrium={"a": 0, "b": 0, "w": 1})
    assert simulate(model, 80, {"a": 1}).summary.kind == "periodic"
    summary = simulate(model, 80, {"a": 1, "w": "1 + 1e-9*cos(x)"}).summary
    assert (summary.kind, summary.reason) == ("unsettled", "a small disturbance of w is still growing")


def test_a_doubled_period_is_not_halved():
    run = simulate(mackey_glass(7.8), 400, {"u": 0.5})
    period, times = run.summary.period, np.linspace(340, 380, 100)

    def misfit(shift):
        return np.abs(
            np.interp(times + shift, run.t, run.fields["u"]) - np.interp(times, run.t, run.fields["u"])
        ).max()

    assert misfit(period) < 3e-3
    assert misfit(period / 2) > 3e-2


def test_a_relaxation_oscillation_has_its_known_period():
    model = Model({"x": "y", "y": "100*(1 - x^2)*y - x"}, {}, equilibrium={"x": 0, "y": 0})
    assert simulate(model, 1400, {"x": 2}).summary.period == pytest.approx(162.837071, rel=1e-6)


def test_extinction_is_an_equilibrium():
    model = Model({"u": "u*(1 - u - v)", "v": "v*(u - 1.2)"}, {}, equilibrium={"u": 1, "v": 0})
    summary = simulate(model, 100, {"u": 0.5, "v": 0.5}).summary
    assert (summary.kind, summary.maximum) == ("equilibrium", pytest.approx({"u": 1, "v": 0}, abs=1e-7))
