"""Branches against two independent methods: normal forms near onset, and the simulator far from it."""

import numpy as np
import pytest

import problems
from continuation import Model, follow_pattern, normal_form, scan
from continuation.simulator import simulate

NONLOCAL = {
    "equations": {
        "u": "laplace(u)/10 + u*(1 - 2*mean(u)) - m*u*v/(1 + u)",
        "v": "laplace(v)/5 - v + m*u*v/(1 + u)",
    },
    "parameters": {"m": 3.2},
    "domain": {"kind": "interval", "length": "2*pi", "boundary": "neumann"},
    "equilibrium": {"u": 0.45, "v": 0.04},
}


def load(name):
    return Model.from_dict(NONLOCAL) if name == "nonlocal" else problems.load(name)


@pytest.mark.parametrize(
    ("name", "changes", "along"),
    [
        ("predator-taxis", {}, ("tau", 0, 1.2)),
        ("predator-taxis", {"alpha": 0.7}, ("tau", 0, 1.2)),
        ("predator-taxis-turing", {}, ("alpha", 0.5, 0)),
        ("fear-delay", {}, ("tau", 8, 3)),
        ("memory-maturation", {}, ("tau1", 0, 1)),
        ("memory-maturation", {}, ("chi", 1, 0.1)),
        ("volume-filling-strong", {"chi": 22}, ("tau", 0, 4)),
        ("nonlocal", {}, ("m", 3.1, 5)),
    ],
)
def test_near_onset_branches_agree_with_the_normal_form(name, changes, along):
    crossing = scan(load(name).with_parameters(**changes), along).first
    form = normal_form(crossing)
    step = 1e-5 * crossing.value * np.sign(form.amplitude_slope)
    branch = follow_pattern(
        crossing, (crossing.value - 3 * abs(step), crossing.value + 3 * abs(step)), tolerance=1e-8
    )
    (pattern,) = branch.at(crossing.value + step)
    # Second-order terms shift the least and the greatest value alike.
    amplitude = (pattern.maximum["u"] - pattern.minimum["u"]) / 2
    assert amplitude**2 / step == pytest.approx(form.amplitude_slope, rel=2e-3)
    assert pattern.stable == (form.criticality == "supercritical")
    if crossing.kind == "hopf":
        assert (pattern.period - 2 * np.pi / crossing.omega) / step == pytest.approx(
            form.period_slope, rel=2e-3
        )


def departure(pattern, until, start=None):
    """Times, and how far a simulation from the pattern is from it at each."""
    run = simulate(
        pattern.model, until, start or pattern.initial, tolerance=1e-9, samples=np.linspace(0, until, 9)
    )
    return run.t, np.abs(run.fields["u"] - pattern.sample(run.x, run.t)["u"]).max(axis=1)


def nudged(pattern, mode, size):
    start = pattern.initial
    return start | {"u": lambda x, t: start["u"](x, t) * (1 + size * np.cos(mode * x))}


def test_stable_patterns_stay_put(turing_branches, mode_one_orbits, born):
    for pattern in (
        *turing_branches[2].at(0.5),
        *turing_branches[3].at(0.4),
        *mode_one_orbits.at(0.87),
        *born(load("nonlocal"), "m", 3.1, 5, 1).at(5),
    ):
        assert pattern.stable
        assert departure(pattern, 10 * (pattern.period or 100))[1].max() < 1e-5 * pattern.maximum["u"]


def test_an_unstable_steady_pattern_leaves_at_its_rate(turing_branches):
    (pattern,) = turing_branches[3].at(0.5)
    times, distances = departure(pattern, 1000, nudged(pattern, 2, 1e-5))
    assert np.polyfit(times[4:], np.log(distances[4:]), 1)[0] == pytest.approx(pattern.growth_rate, rel=0.005)


def test_the_large_orbit_is_unstable_between_the_fold_and_the_period_doubling(subcritical_orbits):
    orbit = subcritical_orbits.at(0.58)[1]
    assert orbit.unstable_count == 1
    assert orbit.multipliers[1][0].real < -1
    times, distances = departure(orbit, 32 * orbit.period, nudged(orbit, 1, 1e-4))
    assert np.polyfit(times[3:], np.log(distances[3:]), 1)[0] == pytest.approx(orbit.growth_rate, rel=0.02)


@pytest.mark.soak
def test_the_small_orbit_leaves_at_its_rate(subcritical_orbits):
    orbit = subcritical_orbits.at(0.65)[0]
    times, distances = departure(orbit, 24 * orbit.period, nudged(orbit, 2, 1e-6))
    assert np.polyfit(times[5:], np.log(distances[5:]), 1)[0] == pytest.approx(orbit.growth_rate, rel=0.02)


def test_the_large_orbit_is_the_one_that_the_simulator_finds(subcritical_orbits):
    (orbit,) = subcritical_orbits.at(0.72)
    summary = simulate(orbit.model, 200, {"u": "u + 0.1*cos(2*x)"}).summary
    assert (summary.kind, summary.mode, orbit.mode, orbit.stable) == ("periodic", 2, 2, True)
    assert summary.period == pytest.approx(orbit.period, rel=1e-5)
    assert summary.maximum == pytest.approx(orbit.maximum, rel=1e-4)
    assert summary.minimum == pytest.approx(orbit.minimum, rel=1e-3)


def test_an_orbit_with_no_domain_starts_the_simulator(born):
    model = Model({"u": "2*u(t - 2)/(1 + u(t - 2)**n) - u"}, {"n": 4}, equilibrium={"u": 1})
    (orbit,) = born(model, "n", 4, 6).at(6)
    run = simulate(orbit.model, 50, orbit.initial)
    assert run.fields["u"] == pytest.approx(orbit.sample(t=run.t)["u"], abs=1e-5)


@pytest.mark.soak
def test_orbits_born_at_symmetry_breaking_and_period_doubling_are_solutions(born, subcritical_orbits):
    breaking = born(problems.load("memory-maturation"), "tau1", 0, 0.743, 3).events[0]
    assert (breaking.kind, breaking.mode) == ("symmetry-breaking", 4)
    for event, ratio in (breaking, 1), (subcritical_orbits.events[2], 2):
        orbit = follow_pattern(event, (0.5, 0.76), max_points=4).patterns[-1]
        assert orbit.period == pytest.approx(ratio * event.pattern.period, rel=0.01)
        mirrored = (
            orbit.fields["u"][:, ::-1] if ratio == 2 else orbit.sample(orbit.x + 2 * np.pi / 3, orbit.t)["u"]
        )
        assert np.abs(orbit.fields["u"] - mirrored).max() > 1e-3
        assert departure(orbit, 2 * orbit.period)[1].max() < 1e-4 * orbit.maximum["u"]
