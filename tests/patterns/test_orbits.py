"""Periodic orbits against closed forms and values from DDE-BifTool."""

import numpy as np
import pytest

import problems
from continuation import Model, follow_pattern, scan


@pytest.mark.parametrize(
    ("name", "alpha", "tau", "period", "multipliers"),
    [
        ("fear-delay", 5, 2, 11.15753663, [1, 0.92763372]),
        ("predator-taxis", 0.3, 0.95, 7.93027415, [1, 0.41283887, 0.00577561]),
    ],
)
def test_uniform_orbits_match_dde_biftool(born, name, alpha, tau, period, multipliers):
    (orbit,) = born(problems.load(name).with_parameters(alpha=alpha), "tau", 0, tau + 0.01).at(tau)
    assert orbit.period == pytest.approx(period, rel=1e-8)
    assert orbit.multipliers[0][: len(multipliers)] == pytest.approx(multipliers, abs=1e-7)
    assert (orbit.stable, orbit.mode, orbit.kind) == (True, 0, "periodic")
    assert orbit.fields["u"].shape == (len(orbit.t), len(orbit.x))


def test_the_mode_one_orbit_of_the_predator_taxis_paper(mode_one_orbits):
    (orbit,) = mode_one_orbits.at(0.87)
    assert orbit.period == pytest.approx(6.2894264, rel=1e-7)
    assert (orbit.minimum["u"], orbit.maximum["u"]) == pytest.approx((0.1596461, 0.3439849), rel=1e-6)
    assert (orbit.stable, orbit.mode) == (True, 1)


def test_results_do_not_depend_on_units(mode_one_orbits, born):
    model, time, space, density = problems.load("predator-taxis"), 1e6, 1e-3, 1e8
    old = model.with_parameters(alpha=0.7).parameters
    values = {name: old[name] / time for name in ("r0", "b1", "m1")} | {"a": old["a"] / time / density}
    values |= {name: old[name] * space**2 / time for name in ("du", "dv")}
    values |= {"alpha": 0.7 * space**2 / time / density}
    data = model.to_dict() | {"equilibrium": {"u": 0.24 * density, "v": 0.25 * density}}
    data |= {"parameters": old | values, "domain": data["domain"] | {"length": np.pi * space}}
    (orbit,) = born(Model.from_dict(data), "tau", 0, 0.88 * time, 1).at(0.87 * time)
    (plain,) = mode_one_orbits.at(0.87)
    assert orbit.period == pytest.approx(plain.period * time, rel=1e-8)
    assert orbit.maximum["u"] == pytest.approx(plain.maximum["u"] * density, rel=1e-7)
    assert orbit.growth_rate == pytest.approx(plain.growth_rate / time, rel=1e-6)


def test_the_subcritical_branch_goes_round_its_fold(subcritical_orbits):
    branch = subcritical_orbits
    assert [event.kind for event in branch.events] == ["period-doubling", "fold", "period-doubling"]
    assert branch.events[1].value == pytest.approx(0.578, abs=5e-4)
    assert branch.stable_intervals == ((branch.events[2].value, 0.72),)
    assert [orbit.stable for orbit in branch.at(0.65)] == [False, True]


def test_error_estimates_cover_the_true_error(subcritical_orbits):
    for orbit in subcritical_orbits.patterns[3], subcritical_orbits.patterns[-1]:
        (finer,) = (one for one in subcritical_orbits.at(orbit.value) if one.stable == orbit.stable)
        for name, low in finer.minimum.items():
            gaps = orbit.minimum[name] - low, orbit.maximum[name] - finer.maximum[name]
            assert np.abs(gaps).max() / (finer.maximum[name] - low) < orbit.error <= 1e-5
        assert finer.error <= 1e-7


def test_a_fold_of_circles(circles):
    branch = circles("p + s - s**2")
    assert [(event.kind, event.value) for event in branch.events] == [
        ("fold", pytest.approx(-0.25, abs=1e-9))
    ]
    for orbit, sign in zip(branch.at(-0.2), (-1, 1), strict=True):
        s = (1 + sign * np.sqrt(0.2)) / 2
        assert orbit.maximum["x"] == pytest.approx(np.sqrt(s), rel=1e-9)
        assert orbit.growth_rate == pytest.approx(2 * s * (1 - 2 * s), rel=1e-7)
        assert (orbit.stable, orbit.x, orbit.fields["x"].shape) == (sign > 0, None, orbit.t.shape)


def test_period_doubling_and_torus_points_and_the_doubled_orbit(circles):
    # In a frame that turns at half speed, (a, b) grows at r - 1/2; (c, d) grows at s - 0.6.
    more = {
        "a": "-a/2 - b/2 + x*a + y*b - a*(a**2 + b**2)",
        "b": "-b/2 + a/2 + y*a - x*b - b*(a**2 + b**2)",
        "c": "(s - 0.6)*c - 0.3*d",
        "d": "(s - 0.6)*d + 0.3*c",
    }
    doubling, torus = circles("p - s", more=more).events
    assert (doubling.kind, doubling.value) == ("period-doubling", pytest.approx(0.25, abs=1e-8))
    assert (torus.kind, torus.value, torus.omega) == ("torus", pytest.approx(0.6), pytest.approx(0.3))
    (orbit,) = follow_pattern(doubling, within=(0, 0.5)).at(0.49)
    assert (orbit.period, orbit.maximum["a"]) == pytest.approx((4 * np.pi, np.sqrt(0.2)), rel=1e-8)
    assert orbit.stable


def test_a_branch_point_of_orbits_and_the_branch_from_it(circles):
    (event,) = circles("p - s", more={"z": "(s - 0.5)*z - z**3"}).events
    assert (event.kind, event.value) == ("branch-point", pytest.approx(0.5, abs=1e-8))
    (orbit,) = follow_pattern(event, within=(0, 1)).at(0.75)
    assert abs(orbit.maximum["z"]) == pytest.approx(0.5, rel=1e-8)


@pytest.fixture(scope="module")
def ginzburg_landau(on_interval, born):
    """A' = (p + 5i) A - (1 + 1.5i) |A|^2 A + (1 - 2i) A_xx, whose uniform orbit is Benjamin-Feir unstable."""
    equations = {
        "u": "(p - s)*u - (5 - 1.5*s)*v + laplace(u) + 2*laplace(v)",
        "v": "(p - s)*v + (5 - 1.5*s)*u + laplace(v) - 2*laplace(u)",
    }
    return born(on_interval(equations, {"p": -0.1}, definitions={"s": "u**2 + v**2"}), "p", -1, 2)


def test_a_uniform_orbit_loses_stability_to_a_pattern(ginzburg_landau):
    (event,) = ginzburg_landau.events
    assert (event.kind, event.mode, event.value) == ("symmetry-breaking", 1, pytest.approx(1.25, rel=1e-7))
    (orbit,) = ginzburg_landau.at(1.5)
    assert (orbit.unstable_count, ginzburg_landau.complete) == (1, True)
    for mode in (1, 2):
        exponents = np.roots([1, 2 * (1.5 + mode**2), 5 * mode**4 - 4 * 1.5 * mode**2])
        largest = np.exp(exponents.real.max() * orbit.period)
        assert abs(orbit.multipliers[mode][0]) == pytest.approx(largest, rel=1e-6)
    broken = follow_pattern(event, within=(1, 1.4)).patterns[-1]
    size = np.hypot(*broken.fields.values())
    assert (broken.mode, broken.stable) == (1, True)
    assert np.ptp(size, axis=0).max() < 1e-4 < 0.1 < np.ptp(size)  # a rotating wave with a profile


def test_period_doubling_in_a_patterned_mode(on_interval, born):
    # In a frame that turns at half speed, mode n of (a, b) grows at r - 1/2 - n^2 / 10, and mode 0 decays.
    equations = {
        "x": "laplace(x) + x*(p - x**2 - y**2) - y",
        "y": "laplace(y) + y*(p - x**2 - y**2) + x",
        "a": "laplace(a)/10 - mean(a) - a/2 - b/2 + x*a + y*b - a*(a**2 + b**2)",
        "b": "laplace(b)/10 - mean(b) - b/2 + a/2 + y*a - x*b - b*(a**2 + b**2)",
    }
    (event,) = born(on_interval(equations, {"p": -0.1}), "p", -0.1, 0.4).events
    assert (event.kind, event.mode, event.value) == ("period-doubling", 1, pytest.approx(0.36, rel=1e-7))
    (orbit,) = follow_pattern(event, within=(0.3, 0.37)).at(0.361)
    amplitude = np.sqrt(4 / 3 * (np.sqrt(0.361) - 0.6))
    assert (orbit.period, orbit.mode) == (pytest.approx(4 * np.pi, rel=1e-7), 1)
    assert orbit.maximum["a"] == pytest.approx(amplitude, rel=1e-3)


def test_a_deep_minimum_keeps_its_digits(subcritical_orbits):
    (usual,), (finest,) = (subcritical_orbits.at(0.72, tolerance=one) for one in (None, 1e-10))
    assert usual.minimum["u"] == pytest.approx(finest.minimum["u"], rel=3e-5)
    assert usual.minimum["u"] < 1e-4 * usual.maximum["u"]


def test_a_branch_that_returns_to_the_equilibrium_ends_there(circles):
    branch = circles("p*(1 - p) - s", within=(-1, 2))
    assert (branch.stop, branch.complete, branch.events) == ("equilibrium", True, ())
    assert branch.values[-1] == pytest.approx(1, abs=1e-8)
    assert len(branch.at(0.5)) == 1


def test_the_lorenz_orbit_ends_at_its_homoclinic_point(born):
    equations = {"x": "10*(y - x)", "y": "r*x - y - x*z", "z": "x*y - 8/3*z"}
    branch = born(Model(equations, {"r": 20}, equilibrium={"x": 7, "y": 7, "z": 19}), "r", 5, 30)
    assert (branch.stop, branch.complete, branch.events) == ("unbounded-period", True, ())
    assert branch.values[-1] == pytest.approx(13.926557, abs=1e-4)
    assert all(orbit.unstable_count == 1 for orbit in branch.patterns)


def test_multipliers_grow_steadily_toward_a_heteroclinic_cycle_with_delays(born):
    # The mesh is very uneven here, and the velocity is itself amplified past each saddle.
    equations = {
        "a": "-a/2 - tanh(a(t - 1.5)) + tanh(b(t - 0.2))",
        "b": "-b/2 - tanh(b(t - 1.5)) + k*tanh(a(t - 0.2))",
    }
    branch = born(Model(equations, {"k": 0.3}, equilibrium={"a": 0, "b": 0}), "k", 0.3, 3, max_points=45)
    (fold,) = branch.events
    beyond = [orbit.growth_rate * orbit.period for orbit in branch.patterns[fold.index :]]
    assert fold.kind == "fold"
    assert beyond[-1] > np.log(1e3)
    assert (np.diff(beyond) > 0).all()


def test_a_loop_of_orbits_closes(circles):
    # Besides z = 0 there is a circle of radius 0.2 in (p, z), which crosses it twice.
    branch = circles("p - s", more={"z": "z*(0.04 - (s - 0.5)**2 - (z - 0.1)**2)"}, within=(-0.1, 0.4))
    loop = follow_pattern(branch.events[0], within=(0, 1), max_step=0.3)
    assert (loop.stop, loop.complete) == ("closed", True)
    assert [event.value for event in loop.events if event.kind == "fold"] in (
        pytest.approx([0.3, 0.7]),
        pytest.approx([0.7, 0.3]),
    )
    assert sorted(orbit.maximum["z"] for orbit in loop.at(0.5)) == pytest.approx([-0.1, 0.3])


def test_a_linear_equation_has_orbits_of_any_size_and_none_is_stable(born):
    branch = born(Model({"x": "-p*x(t - 1)"}, {"p": 1}, equilibrium={"x": 0}), "p", 1, 2, max_step=5)
    assert (branch.stop, branch.events, branch.stable_intervals) == ("unbounded-amplitude", (), ())
    assert branch.values == pytest.approx(np.pi / 2, rel=1e-8)


def test_a_density_near_zero_keeps_its_relative_accuracy(born):
    (plain,), (logarithm,) = (
        born(Model({"u": text}, {"a": 1}, equilibrium={"u": guess}), "a", 1, 3.4, tolerance=1e-6).at(3.4)
        for text, guess in (("a*u*(1 - u(t - 1))", 1), ("a*(1 - exp(u(t - 1)))", 0))
    )
    assert plain.minimum["u"] < 1e-9
    assert np.log(plain.minimum["u"]) == pytest.approx(logarithm.minimum["u"], abs=1e-5)
    assert plain.period == pytest.approx(logarithm.period, rel=1e-7)


def test_a_conserved_total_adds_no_multiplier(circles):
    # z + x is conserved, so z only mirrors x.
    (orbit,) = circles("p - s", more={"z": "-(x*(p - s) - y)"}).at(0.25)
    assert orbit.fields["z"] == pytest.approx(-orbit.fields["x"], abs=1e-9)
    assert orbit.multipliers[0] == pytest.approx([1, np.exp(-np.pi)], rel=1e-7)
    assert orbit.stable


def test_a_delay_longer_than_the_period(born):
    # A solution of period T for the delay tau is one for tau + 2 T as well.
    model = Model({"u": "u*(1 - u(t - tau))"}, {"tau": 1}, equilibrium={"u": 1})
    (short,) = born(model, "tau", 0, 1.7).at(1.65)
    tau = 1.65 + 2 * short.period
    (long,) = follow_pattern(scan(model, ("tau", 0, 16)).crossings[2], within=(14, 16)).at(tau)
    assert (long.period, long.maximum["u"]) == pytest.approx((short.period, short.maximum["u"]), rel=1e-8)
    assert (short.stable, long.stable) == (True, False)


@pytest.mark.parametrize("within", [(-1e-6, 1e-6), (-1, 1e-4), (0, 1)])
def test_onset_in_a_narrow_range_or_next_to_its_end(within):
    equations = {"x": "x*(p - x**2 - y**2) - y", "y": "y*(p - x**2 - y**2) + x"}
    crossing = scan(Model(equations, {"p": -1}, equilibrium={"x": 0, "y": 0}), ("p", -1, 1)).first
    value = within[1] / 2
    (orbit,) = follow_pattern(crossing, within).at(value)
    assert orbit.maximum["x"] == pytest.approx(np.sqrt(value), rel=1e-6)


@pytest.mark.soak
def test_a_canard_explosion_has_no_false_events(born):
    model = Model({"x": "20*(y - x**3/3 + x)", "y": "p - x"}, {"p": 1.2}, equilibrium={"x": 1.2, "y": -0.6})
    branch = born(model, "p", 1.5, -1.5)
    assert (branch.stop, branch.complete, branch.events) == ("equilibrium", True, ())
    assert branch.stable_intervals == (pytest.approx((-1, 1), abs=1e-7),)


@pytest.mark.soak
def test_the_period_grows_without_bound_at_a_saddle_node_on_the_circle(circles):
    branch = circles("p - s", "1 - y", within=(-1, 2))
    assert branch.stop == "unbounded-period"
    for orbit in branch.patterns:
        assert (2 * np.pi / orbit.period) ** 2 == pytest.approx(1 - orbit.value, abs=1e-7)
