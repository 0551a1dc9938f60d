"""Steady patterns against elliptic functions, Lambert's function and recomputed values."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import ellipj, ellipk, lambertw

import problems
from continuation import follow_pattern, scan


def front(p):
    """u'' + p u - u^3 = 0 on (0, pi): the profile, and Lamé's three largest eigenvalues about it."""
    m = brentq(lambda m: (1 + m) * (2 * ellipk(m) / np.pi) ** 2 - p, 0, 1 - 1e-15, xtol=1e-16)
    k, root = 2 * ellipk(m) / np.pi, np.sqrt(1 - m + m**2)
    eigenvalues = k**2 * np.array([2 * root - 1 - m, -3 * m, -2 * root - 1 - m])
    return lambda x: k * np.sqrt(2 * m) * ellipj(k * x + ellipk(m), m)[0], eigenvalues


@pytest.mark.parametrize("p", [1.0001, 2, 15])
def test_a_front_is_the_elliptic_function(on_interval, born, p):
    branch = born(on_interval({"u": "laplace(u) + p*u - u**3"}, {"p": 0.5}), "p", 0.5, 15, 1)
    (pattern,) = branch.at(p)
    profile, eigenvalues = front(p)
    assert pattern.fields["u"] == pytest.approx(profile(pattern.x), abs=1e-8 * profile(0))
    assert pattern.roots[0][:3] == pytest.approx(eigenvalues, rel=1e-6, abs=1e-8)
    assert (pattern.stable, pattern.unstable_count, pattern.mode, pattern.period) == (False, 1, 1, None)
    assert (branch.stop, branch.complete, branch.values[-1]) == ("range", True, 15)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-6, 1e-9])
def test_the_error_estimate_covers_the_true_error(on_interval, born, tolerance):
    model = on_interval({"u": "laplace(u) + p*u - u**3"}, {"p": 0.5})
    for pattern in born(model, "p", 0.5, 15, 1, tolerance=tolerance).patterns[2:]:
        exact = front(pattern.value)[0](pattern.x)
        assert np.abs(pattern.fields["u"] - exact).max() / np.ptp(exact) < pattern.error + 1e-10
        assert pattern.error <= tolerance


def test_the_other_side_is_the_mirror_image(on_interval, born):
    model = on_interval({"u": "laplace(u) + p*u - u**3"}, {"p": 0.5})
    (pattern,) = born(model, "p", 0.5, 3, 1, side=-1).at(2)
    assert pattern.fields["u"] == pytest.approx(-front(2)[0](pattern.x), abs=1e-8)


def test_the_length_of_the_domain_can_be_the_parameter(on_interval, born):
    model = on_interval({"u": "laplace(u) + u - u**3"}, {"l": 0.5}, length="l*pi")
    (pattern,) = born(model, "l", 0.5, 3, 1).at(2)
    assert pattern.fields["u"] == pytest.approx(front(4)[0](pattern.x / 2) / 2, abs=1e-8)


@pytest.fixture(scope="module")
def delayed_fronts(on_interval):
    model = on_interval({"u": "laplace(u) + p*u - u**3 - 2*(u(t - 1.5) - u)"}, {"p": 0.5})
    crossings = scan(model, ("p", 0.5, 4)).crossings
    return follow_pattern(next(one for one in crossings if one.kind == "turing"), within=(0.5, 4))


@pytest.mark.parametrize("p", [1.1, 2, 4])
def test_delayed_roots_are_lamberts(delayed_fronts, p):
    (pattern,) = delayed_fronts.at(p)
    shifted = front(p)[1][:, None] + 2
    exact = (shifted + lambertw(-3 * np.exp(-1.5 * shifted), np.arange(-4, 4)) / 1.5).ravel()
    assert pattern.unstable_count == (exact.real > 0).sum()
    for root in pattern.roots[0][: pattern.unstable_count + 1]:
        assert np.abs(exact - root).min() < 1e-8


def test_hopf_points_of_a_pattern_are_located_and_start_orbits(delayed_fronts):
    omega = brentq(lambda omega: omega - 2 * np.sin(1.5 * omega), 1, 2)
    critical = 2 * np.cos(1.5 * omega) - 2
    assert [event.kind for event in delayed_fronts.events] == ["hopf", "hopf"]
    for event, index in zip(delayed_fronts.events, (2, 1), strict=True):
        assert front(event.value)[1][index] == pytest.approx(critical, rel=1e-7)
        assert (event.omega, event.mode) == (pytest.approx(omega, rel=1e-7), index)
    orbits = follow_pattern(delayed_fronts.events[0], within=(1, 1.5), max_points=4)
    assert orbits.kind == "periodic"
    assert orbits.patterns[1].period == pytest.approx(2 * np.pi / omega, rel=1e-2)
    assert np.ptp(orbits.patterns[-1].fields["u"], axis=0).max() > 0.01


def test_the_turing_pattern_of_the_predator_taxis_paper(born):
    (pattern,) = born(problems.load("predator-taxis-turing"), "alpha", 0.5, 0, 2).at(0.087)
    assert (pattern.minimum["u"], pattern.maximum["u"]) == pytest.approx((0.1306005, 0.2515064), rel=1e-6)
    assert pattern.stable


def test_mode_three_gains_stability_and_then_coexists_with_mode_two(turing_branches):
    (two,), (three,) = (turing_branches[mode].at(0.5) for mode in (2, 3))
    assert (two.minimum["u"], two.maximum["u"]) == pytest.approx((0.1152603, 0.2275488), rel=1e-6)
    assert (two.stable, three.stable, three.unstable_count) == (True, False, 1)
    assert three.growth_rate == pytest.approx(0.004202, abs=5e-7)
    (event,) = turing_branches[3].events
    assert (event.kind, event.mode, event.value) == ("branch-point", 2, pytest.approx(0.462340, abs=5e-7))
    assert turing_branches[3].stable_intervals == ((0.2, event.value),)
    assert all(turing_branches[mode].at(0.4)[0].stable for mode in (2, 3))


def test_both_sides_of_a_mixed_mode_branch(turing_branches):
    (event,) = turing_branches[3].events
    one, other = (follow_pattern(event, within=(0.2, 1), side=side) for side in (1, -1))
    # Modes 2 and 3 resonate through mode 1, so the bifurcation is transcritical: the sides differ.
    assert (one.values[1] - event.value) * (other.values[1] - event.value) < 0
    assert {one.patterns[1].stable, other.patterns[1].stable} == {True, False}
    assert sorted(branch.stop for branch in (one, other)) == ["junction", "range"]
    joined = next(branch for branch in (one, other) if branch.stop == "junction").patterns[-1]
    assert joined.fields["u"] == pytest.approx(joined.fields["u"][::-1], abs=1e-5)


def test_a_fold_gives_two_patterns_at_one_value(born):
    branch = born(problems.load("memory-maturation"), "chi", 1, 0.7, 3)
    (fold,) = (event for event in branch.events if event.kind == "fold")
    assert fold.value == branch.values.max()
    assert branch.at(fold.value) == (fold.pattern,)
    assert branch.at(fold.value + 1e-7) == ()
    small, large = branch.at(fold.value - 1e-7)
    assert small.roots[0][0].real == pytest.approx(-large.roots[0][0].real, rel=0.01)
    assert small.minimum["u"] > fold.pattern.minimum["u"] > large.minimum["u"]


def test_a_branch_that_returns_to_the_equilibrium_ends_there(on_interval, born):
    model = on_interval({"u": "laplace(u) + (1 + p*(1 - p))*u - u**3"}, {"p": -0.5})
    branch = born(model, "p", -0.5, 2, 1)
    assert (branch.stop, branch.complete, branch.events) == ("equilibrium", True, ())
    assert branch.values[-1] == pytest.approx(1, abs=1e-8)
    assert branch.at(0.999)[0].maximum["u"] == pytest.approx(front(1 + 0.999e-3)[0](0), rel=1e-7)


@pytest.fixture(scope="module")
def aggregation(on_interval):
    equations = {"n": "2*laplace(n) - xi*div(n*grad(a))", "a": "5.5*laplace(a) + (n - a)/2"}
    return on_interval(equations, {"xi": 0.1}, {"n": 20, "a": 20}, length=12)


def test_a_conserved_mass_is_kept_and_its_zero_root_is_neutral(aggregation, born):
    (pattern,) = born(aggregation, "xi", 0.1, 0.25, 1).at(0.25)
    n, a = pattern.fields.values()
    assert np.trapezoid(n, pattern.x) == pytest.approx(20 * 12, rel=1e-9)
    # With no flux anywhere, n is proportional to exp(xi a / 2).
    assert np.ptp(np.log(n) - 0.25 * a / 2) < 1e-7
    assert pattern.stable
    assert pattern.growth_rate < -0.01


def test_a_total_that_only_uniform_states_conserve_stops_the_branch(on_interval, born):
    equations = {"n": "laplace(n) - xi*n*laplace(a)", "a": "laplace(a) + n - a"}
    branch = born(on_interval(equations, {"xi": 1}, {"n": 1, "a": 1}), "xi", 1, 3, 1)
    assert (branch.stop, branch.complete) == ("not-conserved", False)


def test_unstable_modes_far_above_the_patterns_own_are_counted(on_interval, born):
    # v is not excited by the pattern, and its modes 29, 30 and 31 are unstable.
    equations = {
        "u": "laplace(u) + p*u - u**3",
        "v": "-laplace(laplace(v))/900**2 - 2*laplace(v)/900 - 0.99*v",
    }
    (pattern,) = born(on_interval(equations, {"p": 0.5}), "p", 0.5, 1.1, 1).at(1.05)
    assert pattern.unstable_count == 1 + 3


def test_a_nearly_free_front_is_still_found(on_interval, born):
    (pattern,) = born(on_interval({"u": "laplace(u) + p*u - u**3"}, {"p": 0.5}), "p", 0.5, 30, 1).at(30)
    assert pattern.maximum["u"] == pytest.approx(front(30)[0](0), rel=1e-8)


def test_a_spike_too_sharp_to_resolve_stops_the_branch(aggregation, born, monkeypatch):
    monkeypatch.setattr("continuation.patterns.resolution._MOST_STEADY_UNKNOWNS", 100)
    branch = born(aggregation, "xi", 0.1, 5, 1)
    assert (branch.stop, branch.complete) == ("resolution", False)
    assert "too sharp" in branch.warnings[-1]
    assert len(branch.patterns) > 10
    assert max(pattern.error for pattern in branch.patterns) <= branch.tolerance
