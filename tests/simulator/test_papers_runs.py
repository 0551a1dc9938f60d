"""Runs at the default settings against values found by harmonic balance, and by DDE-BifTool."""

import numpy as np
import pytest

import problems
from continuation import Model
from continuation.simulator import simulate, simulate_batch


def load(name, **parameters):
    return problems.load(name).with_parameters(**parameters)


def waves(size, order):
    return {name: f"{name} + {size}*cos({order}*x)" for name in "uv"}


def outcome(run):
    summary, name = run.summary, run.model.variables[0]
    assert run.complete and not run.warnings
    return summary.kind, summary.mode, summary.period, summary.minimum[name], summary.maximum[name]


def near(kind, mode, *numbers):
    return kind, mode, *(number and pytest.approx(number, rel=1e-5) for number in numbers)


def test_the_turing_pattern():
    run = simulate(load("predator-taxis-turing", alpha=0.087), 8000, waves(0.1, 2))
    assert outcome(run) == near("steady-pattern", 2, None, 0.1306005, 0.2515064)


def test_fear_oscillates_at_one_delay_and_is_at_rest_at_a_longer_one():
    short, long = simulate_batch([load("fear-delay", tau=tau) for tau in (2, 8)], 2000, {"u": "u + 0.05"})
    assert outcome(short) == near("periodic", 0, 11.15753663, 0.05558541, 0.1892959)
    level = long.model.equilibrium["u"]
    assert outcome(long) == near("equilibrium", 0, None, level, level)


@pytest.mark.parametrize(("time", "length", "density"), [(1, 1, 1), (1e6, 1e-3, 1e8)])
def test_the_mode_one_orbit_in_any_units(time, length, density):
    data = load("predator-taxis", alpha=0.7, tau=0.87).to_dict()
    units = dict.fromkeys(("r0", "b1", "m1"), 1 / time) | dict.fromkeys(("du", "dv"), length**2 / time)
    units |= {"a": 1 / time / density, "alpha": length**2 / time / density, "tau": time}
    parameters = {name: value * units.get(name, 1) for name, value in data["parameters"].items()}
    model = Model(
        data["equations"],
        parameters,
        domain=data["domain"] | {"length": np.pi * length},
        equilibrium={name: value * density for name, value in data["equilibrium"].items()},
    )
    run = simulate(model, 900 * time, waves(0.05 * density, 1 / length))
    assert outcome(run) == near("periodic", 1, 6.2894264 * time, 0.1596461 * density, 0.3439849 * density)


def test_zero_delay_from_afar_reaches_the_upper_of_three_equilibria():
    model = Model(
        {"x": "0.1 + x*(1 - x(t - tau)/5)*(x - 1) + 4*x**2/(5 + x)"}, {"tau": 0}, equilibrium={"x": 7}
    )
    assert outcome(simulate(model, 50, {"x": 5})) == near("equilibrium", 0, None, 6.964013, 6.964013)


def test_four_steady_patterns_coexist():
    starts = [waves(size, order) for order in (2, 3) for size in (0.1, -0.1)]
    runs = simulate_batch(load("predator-taxis-turing", du=0.0055, alpha=0.4), 8000, starts, noise=1e-3)
    found = [
        (run.summary.kind, run.summary.mode, np.sign(run.amplitude("u", run.summary.mode)[-1]))
        for run in runs
    ]
    assert found == [("steady-pattern", order, sign) for order in (2, 3) for sign in (1, -1)]


def test_noise_turns_the_unstable_mode_three_pattern_into_mode_two():
    model = load("predator-taxis-turing", du=0.0055, alpha=0.5)
    run = simulate(model, 9000, waves(0.1, 3), noise=1e-7)
    assert (run.summary.kind, run.summary.mode) == ("steady-pattern", 2)
    growing = (run.t > 1000) & (run.t < 1800)
    rate = np.polyfit(run.t[growing], np.log(np.abs(run.amplitude("u", 2)[growing])), 1)[0]
    assert rate == pytest.approx(0.004202, rel=1e-3)


def test_a_pattern_that_is_about_to_leave_is_not_called_steady():
    run = simulate(load("predator-taxis-turing", du=0.0055, alpha=0.5), 1000, waves(0.1, 3), noise=1e-7)
    assert (run.summary.kind, run.summary.mode) == ("unsettled", 3)


def test_a_negative_start_is_stopped_at_its_pole():
    model = load("predator-taxis-turing", du=0.0055)
    negative, positive = simulate_batch(model, 10, [waves(0.2, 2), waves(0.1, 2)])
    assert (negative.stop, list(negative.t), positive.stop) == ("stalled", [0], "finished")
    assert "u is negative" in negative.warnings[0] and "denominator" in negative.warnings[-1]


def test_the_large_mode_two_orbit_stays_positive():
    run = simulate(load("predator-taxis", alpha=1.2, tau=0.72), 220, {"u": "u + 0.01*cos(2*x)"})
    assert outcome(run)[:2] == ("periodic", 2)
    assert np.abs(run.amplitude("u", 2)[run.t > 180]).max() == pytest.approx(0.86, abs=0.01)
    assert run.summary.minimum["u"] == pytest.approx(0.0003, abs=5e-5)
    assert min(field.min() for field in run.fields.values()) > 0
