"""Orders of convergence on manufactured solutions, and closed forms at the default settings.

Equations may not name x or t, so a manufactured solution carries them as variables: c(x), which does
not move and has c'' = -c and c'^2 = 1 - c^2, and a clock p = cos t, q = sin t.
"""

import math

import numpy as np
import pytest
import symengine
from scipy.integrate import solve_ivp
from scipy.special import lambertw

from continuation import Model
from continuation.simulator import simulate
from continuation.simulator.grid import Grid
from continuation.simulator.radau import radau
from continuation.simulator.start import Start
from continuation.simulator.stepper import Stepper

c, d, p, q = symengine.symbols("c d p q")


def interval(boundary="neumann", length="pi"):
    return {"kind": "interval", "length": length, "boundary": boundary}


def flux(coefficient, argument):
    """div(coefficient grad argument) by hand, for functions of c(x) and d(y)."""
    along = ((each, coefficient * argument.diff(each)) for each in (c, d))
    return sum((1 - each**2) * part.diff(each) - each * part for each, part in along)


def steady_error(domain, shapes, exact, points):
    """The error of the state that nonlinear diffusion settles to, when it is forced to be `exact`."""
    rate = f"div((1 + u^2)*grad(u)) - ({flux(1 + exact**2, exact)}) + 5*({exact} - u)"
    model = Model(
        {"u": rate} | dict.fromkeys(shapes, "0"),
        {},
        domain=domain,
        equilibrium={"u": 1} | dict.fromkeys(shapes, 0),
    )
    run = simulate(model, 8, {"u": 1} | shapes, points=points, tolerance=1e-9, samples=2)
    values = [run.fields.get(name, run.fields["c"])[-1] for name in "cd"]
    return np.abs(
        run.fields["u"][-1]
        - symengine.Lambdify([c, d], [exact])(np.stack(values, -1)).reshape(values[0].shape)
    ).max()


@pytest.mark.parametrize(
    ("domain", "shapes", "counts"),
    [
        (interval(), {"c": "cos(x)"}, (8, 16, 24)),
        (interval("periodic", "2*pi"), {"c": "cos(x - 0.7)"}, (16, 32, 48)),
        (interval("dirichlet"), {"c": "sin(x)"}, (16, 32, 48)),
        (
            {"kind": "rectangle", "lengths": ["pi", "2*pi"], "boundary": "neumann"},
            {"c": "cos(x)", "d": "cos(y)"},
            ((8, 16), (16, 32), (24, 48)),
        ),
    ],
    ids=["neumann", "periodic", "dirichlet", "rectangle"],
)
def test_the_error_in_space_falls_geometrically(domain, shapes, counts):
    exact = 1 + c**3 / (2 - c) / (2 + d if "d" in shapes else 2)
    coarse, middle, fine = (steady_error(domain, shapes, exact, points) for points in counts)
    assert middle < 1e-3 * coarse
    assert fine < max(3e-3 * middle, 1e-11)
    assert fine < 1e-9


def clockwork(lag):
    """Stiff nonlinear diffusion and delayed taxis, with solution u = 2 + cos t cos x, v = 2 + sin t cos x."""
    past_p, past_q = p * math.cos(lag) + q * math.sin(lag), q * math.cos(lag) - p * math.sin(lag)
    u, v = 2 + p * c, 2 + q * c
    u_source = -q * c - flux(u, u) + u * (2 + past_q * c)
    v_source = p * c - flux(3, v) + flux(v, 2 + past_p * c)
    equations = {
        "u": f"div(u*grad(u)) - u*v(t - tau) + {u_source}",
        "v": f"3*laplace(v) - div(v*grad(u(t - tau))) + {v_source}",
        "c": "0",
        "p": "-q",
        "q": "p",
    }
    start = {"u": "2 + cos(t)*cos(x)", "v": "2 + sin(t)*cos(x)", "c": "cos(x)", "p": "cos(t)", "q": "sin(t)"}
    rest = {"u": 2, "v": 2, "c": 0, "p": 0, "q": 0}
    return Model(equations, {"tau": lag}, domain=interval(), equilibrium=rest), start


def fixed_step_error(stages, lag, steps, until=2.0):
    model, initial = clockwork(lag)
    grid = Grid("neumann", (16,))
    with np.errstate(all="ignore"):
        stepper = Stepper([Start(model, initial)], grid, radau(stages), 1e-11)
        worst = 0
        for end in np.linspace(0, until, steps + 1)[1:]:
            stepper.accept(stepper.attempt(until / steps), end)
            exact = 2 + np.outer([np.cos(end), np.sin(end)], np.cos(np.pi * grid.places[0]))
            worst = max(worst, np.abs(stepper.values[0, :2] - exact).max())
    return worst


@pytest.mark.parametrize("lag", [0, 0.003, 1.37], ids=["no delay", "shorter than a step", "longer"])
@pytest.mark.parametrize(("stages", "steps", "order"), [(2, 20, 3), (3, 5, 4), (5, 2, 6)])
def test_the_order_in_time_is_at_least_one_more_than_the_stages(stages, steps, order, lag):
    coarse, fine = (fixed_step_error(stages, lag, count) for count in (steps, 3 * steps))
    assert math.log(coarse / fine, 3) > order - 0.3


@pytest.mark.parametrize("lag", [0, 1e-9, 0.003, 1.37])
def test_the_error_is_within_the_tolerance_at_every_output_time(lag):
    model, initial = clockwork(lag)
    for tolerance in (1e-4, 1e-7, 1e-9):
        run = simulate(model, 10, initial, tolerance=tolerance)
        assert np.abs(run.fields["u"] - 2 - np.outer(np.cos(run.t), np.cos(run.x))).max() < 3 * tolerance
    assert run.steps < 80


def test_a_constant_history_gives_the_method_of_steps():
    run = simulate(Model({"u": "-u(t - 1)"}, {}), 8, {"u": 1})
    exact = sum((-1) ** k * np.maximum(run.t - k + 1, 0) ** k / math.factorial(k) for k in range(10))
    assert run.fields["u"] == pytest.approx(exact, abs=1e-7)


def test_several_delays_follow_an_exponential_history():
    lags, rate = (0.3, math.pi, 1e-4), 0.2
    weight = rate / sum(math.exp(-rate * lag) for lag in lags)
    model = Model({"u": "w*(u(t - 0.3) + u(t - pi) + u(t - 1e-4))"}, {"w": weight})
    run = simulate(model, 30, {"u": lambda t: math.exp(rate * t)})
    assert run.fields["u"] == pytest.approx(np.exp(rate * run.t), rel=1e-7)


@pytest.mark.parametrize("size", [1e-3, 1e-8])
def test_a_slight_disturbance_grows_at_the_exact_rate(size):
    root = lambertw(-1.6)
    model = Model({"u": "laplace(u) - 1.6*(u(t - 1) - 1)"}, {}, domain=interval(), equilibrium={"u": 1})
    run = simulate(model, 100, {"u": lambda x, t: 1 + size * np.exp(root * t).real + 0 * x})
    assert (run.amplitude("u", 0) - 1) / size == pytest.approx(np.exp(root * run.t).real, abs=2e-2)


def test_stiff_kinetics_agree_with_scipy():
    model = Model({"a": "-0.04*a + 1e4*b*c", "b": "0.04*a - 1e4*b*c - 3e7*b^2", "c": "3e7*b^2"}, {})
    times = np.geomspace(1e-3, 1e6, 10)
    run = simulate(model, times[-1], {"a": 1, "b": 0, "c": 0}, samples=times)

    def rates(t, y):
        first, last = -0.04 * y[0] + 1e4 * y[1] * y[2], 3e7 * y[1] ** 2
        return first, -first - last, last

    exact = solve_ivp(rates, (0, times[-1]), [1, 0, 0], "LSODA", times, rtol=1e-11, atol=1e-18).y
    assert np.array(list(run.fields.values())) == pytest.approx(exact, rel=1e-5)
    assert run.steps < 200


@pytest.mark.parametrize(
    ("boundary", "shape", "mode", "eigenvalue"),
    [
        ("neumann", "cos(2*pi*x/3)*cos(pi*y/2)", (2, 1), 4 / 9 + 1 / 4),
        ("dirichlet", "sin(2*pi*x/3)*sin(pi*y/2)", (2, 1), 4 / 9 + 1 / 4),
        ("periodic", "cos(2*pi*x/3)*cos(2*pi*y)", (1, 2), 4 / 9 + 4),
    ],
)
def test_a_fourth_order_mode_of_a_rectangle_decays_at_its_rate(boundary, shape, mode, eigenvalue):
    domain = {"kind": "rectangle", "lengths": [3, 2], "boundary": boundary}
    model = Model({"u": "1 - u + laplace(u)/100 - laplace(laplace(u))/1000"}, {}, domain=domain)
    run = simulate(model, 1, {"u": f"u + 0.5*{shape}"}, samples=5)
    mu = np.pi**2 * eigenvalue
    assert run.amplitude("u", mode) == pytest.approx(
        0.5 * np.exp(-(1 + mu / 100 + mu**2 / 1000) * run.t), 1e-6
    )
    assert run.summary.mode == mode
    assert not run.warnings


def test_a_mean_acts_on_the_constant_mode_alone():
    model = Model({"u": "0.1*laplace(u) + u*(1 - mean(u))"}, {}, domain=interval(), equilibrium={"u": 1})
    run = simulate(model, 10, {"u": "0.2 + 0.1*cos(x)"})
    total = 1 / (1 + 4 * np.exp(-run.t))
    exact = total[:, None] * (1 + 0.5 * np.outer(np.exp(-0.1 * run.t), np.cos(run.x)))
    assert run.fields["u"] == pytest.approx(exact, abs=1e-7)


@pytest.mark.parametrize("boundary", ["neumann", "periodic"])
def test_pure_taxis_conserves_mass_and_settles_to_the_boltzmann_profile(boundary):
    equations = {"n": "div(grad(n) - 4*n*grad(a(t - 0.5)))", "a": "0"}
    model = Model(equations, {}, domain=interval(boundary, "2*pi"), equilibrium={"n": 1, "a": 0})
    run = simulate(model, 60, {"a": "cos(x) + 0.2*cos(2*x)"})
    assert run.amplitude("n", 0) == pytest.approx(1, abs=1e-13)
    if boundary == "periodic":
        profile = np.exp(4 * (np.cos(run.x) + 0.2 * np.cos(2 * run.x)))
        assert run.fields["n"][-1] == pytest.approx(profile / profile[:-1].mean(), abs=1e-6)


def test_a_diffusivity_that_spans_decades_does_not_shorten_the_steps():
    equations = {"u": "div(exp(4*c)*grad(u)) - u + c", "c": "0"}
    model = Model(equations, {}, domain=interval(), equilibrium={"u": 0, "c": 0})
    run = simulate(model, 1000, {"u": 1, "c": "cos(x)"})
    assert run.summary.kind == "steady-pattern"
    assert run.amplitude("u", 0) == pytest.approx(np.exp(-run.t), abs=1e-7)
    assert run.steps < 150
