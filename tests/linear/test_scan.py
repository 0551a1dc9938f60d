import numpy as np
import pytest

from continuation import Model, NoEquilibriumError, scan, stability

INTERVAL = {"kind": "interval", "length": "pi", "boundary": "neumann"}


def events(result):
    assert result.complete, result.warnings
    return [
        (crossing.kind, pytest.approx(crossing.value, abs=1e-8), crossing.direction)
        for crossing in result.crossings
    ]


def oscillator(rate):
    return Model({"u": f"({rate})*u - v", "v": f"u + ({rate})*v"}, {"p": 0}, equilibrium={"u": 0, "v": 0})


def test_four_events_a_hair_apart_in_a_stirred_tank():
    equations = {"x": "-x + Da*(1 - x)*exp(y)", "y": "-y + 7.06*Da*(1 - x)*exp(y) - 0.74*y"}
    result = scan(Model(equations, {"Da": 0.12}, equilibrium={"x": 0.24, "y": 0.97}), ("Da", 0.12, 0.16))
    assert events(result) == [
        ("fold", 0.131802699638, 1),
        ("fold", 0.131201352992, -1),
        ("hopf", 0.131551286181, 1),
        ("hopf", 0.132502356402, -1),
    ]
    # The stable stretch between the second fold and the first Hopf lies within the first one.
    assert sum(result.stable_intervals, ()) == pytest.approx((0.12, 0.131802699638, 0.132502356402, 0.16))


@pytest.mark.parametrize("half_width", [1e-2, 1e-5])
def test_a_narrow_window_of_instability(half_width):
    result = scan(oscillator(f"{half_width**2} - (p - 0.3)**2"), ("p", 1, -1))
    assert events(result) == [("hopf", 0.3 + half_width, 1), ("hopf", 0.3 - half_width, -1)]


def test_a_root_that_touches_the_axis_has_no_direction():
    result = scan(oscillator("-(p - 0.3)**2"), ("p", -1, 1))
    assert events(result) == [("hopf", 0.3, 0)]
    assert (result.first, result.stable_intervals) == (None, ((-1, 1),))


def test_a_neutral_saddle_is_no_hopf():
    model = Model({"u": "p*u + v", "v": "u"}, {"p": 0}, equilibrium={"u": 0, "v": 0})
    assert events(scan(model, ("p", -1, 1))) == []


def test_a_pitchfork_met_from_its_side_branch():
    result = scan(Model({"x": "-x**3 - p*x"}, {"p": -1}, equilibrium={"x": 1}), ("p", -1, 1))
    assert events(result) == [("branch-point", 0, 0)]
    assert result.equilibrium["x"][[0, -1]] == pytest.approx([1, -1])


def test_a_scan_stays_on_its_branch_at_a_transcritical_point():
    result = scan(Model({"x": "x*(sin(p - 0.2) - x)"}, {"p": 1}, equilibrium={"x": 0.7}), ("p", 1, -1))
    assert events(result) == [("branch-point", 0.2, 1)]
    assert result.equilibrium["x"] == pytest.approx(np.sin(result.values - 0.2), abs=1e-7)


def test_a_range_that_starts_where_there_is_no_equilibrium():
    model = Model({"x": "p - x**2"}, {"p": 1}, equilibrium={"x": 1})
    result = scan(model, ("p", -1, 2))
    assert [(crossing.kind, round(crossing.value, 9)) for crossing in result.crossings] == [("fold", 0)]
    assert result.stable_intervals == (pytest.approx((0, 2)),)
    with pytest.raises(NoEquilibriumError):
        scan(model, ("p", -2, -1))


def test_every_crossing_up_to_two_hundred_time_constants():
    model = Model({"u": "-u(t - tau)"}, {"tau": 0}, equilibrium={"u": 0})
    assert events(scan(model, ("tau", 0, 200))) == [
        ("hopf", value, 1) for value in np.arange(np.pi / 2, 200, 2 * np.pi)
    ]
    assert scan(model, ("tau", 1e-6, 100, "log")).first.value == pytest.approx(np.pi / 2)


def test_a_crossing_at_the_end_of_the_range():
    assert events(scan(oscillator("p - 1"), ("p", 0, 1))) == [("hopf", 1, 1)]


def test_a_mode_that_the_parameter_does_not_reach_has_no_crossing():
    model = Model({"u": "d*laplace(u) - u(t - 1)"}, {"d": 1}, domain=INTERVAL, equilibrium={"u": 0})
    assert events(scan(model, ("d", 0.5, 2))) == []


def test_multiplicity_on_a_ring_and_the_model_at_the_crossing():
    equations = {"u": "laplace(u) - div(c*u*grad(v)) + u*(1 - u)", "v": "laplace(v) + u - v"}
    domain = {"kind": "interval", "length": 20, "boundary": "periodic"}
    first = scan(Model(equations, {"c": 5}, domain=domain, equilibrium={"u": 1, "v": 1}), ("c", 0, 6)).first
    assert (first.mode, first.multiplicity, first.value) == (3, 2, pytest.approx(4.01405532546))
    there = stability(first.model)
    assert (there.stable, there.unstable_count, there.warnings) == (
        False,
        0,
        ("Mode 3 has a root on the imaginary axis.",),
    )


def test_the_unbounded_line_gives_the_critical_wavenumber():
    equations = {"u": "laplace(u)/4 - div(c*u*grad(v)) + u*(1 - u)", "v": "laplace(v) + u - v"}
    result = scan(
        Model(equations, {"c": 1}, domain={"kind": "unbounded"}, equilibrium={"u": 1, "v": 1}), ("c", 0, 6)
    )
    assert events(result) == [("turing", 2.25, 1)]
    assert (result.first.mode, result.first.wavenumber) == (None, pytest.approx(np.sqrt(2)))


def test_a_uniform_hopf_on_the_unbounded_line_is_met_once():
    model = Model(
        {"u": "0.1*laplace(u) + r*u*(1 - u(t - 1))"},
        {"r": 1},
        domain={"kind": "unbounded"},
        equilibrium={"u": 1},
    )
    assert events(scan(model, ("r", 1, 2))) == [("hopf", np.pi / 2, 1)]


def test_a_fold_on_a_dirichlet_interval_moves_no_root():
    model = Model(
        {"u": "9*laplace(u) + p - u**2"},
        {"p": 1},
        domain=INTERVAL | {"boundary": "dirichlet"},
        equilibrium={"u": 1},
    )
    result = scan(model, ("p", 1, -1))
    assert events(result) == [("fold", 0, 0)]
    assert result.crossings[0].multiplicity == 0


def test_a_quantity_conserved_at_every_point():
    exchange = "(k*free - bound)"
    equations = {
        "u": "-laplace(laplace(u)) - 2*laplace(u) - 1.3*u + u*bound",
        "bound": exchange,
        "free": f"-{exchange}",
    }
    model = Model(equations, {"k": 0.1}, domain=INTERVAL, equilibrium={"u": 0, "bound": 0.1, "free": 0.9})
    assert events(scan(model, ("k", 0.1, 0.8))) == [("turing", 3 / 7, 1)]


def test_what_lies_past_the_mode_limit_is_said():
    equations = {"u": "d*laplace(u) + u - 2*v", "v": "laplace(v) + 2*u - 2*v"}
    result = scan(Model(equations, {"d": 1}, domain=INTERVAL, equilibrium={"u": 0, "v": 0}), ("d", 1, 0))
    assert not result.complete
    assert "diffusivity of u reaches 0" in result.warnings[0]
    assert (result.first.mode, result.first.value) == (2, pytest.approx(1 / 12))
    assert np.isnan(result.unstable_counts[-1])
