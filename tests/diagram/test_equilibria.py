"""Equilibria that move, fold, cross or end."""

from itertools import pairwise

import numpy as np
import pytest

from continuation import Model, NoEquilibriumError, trace


def traced(equations, parameters, guess, x, y, **more):
    diagram = trace(Model(equations, parameters, equilibrium=guess, **more), x=x, y=y)
    assert diagram.complete, diagram.warnings
    return diagram


def of_kind(diagram, kind):
    return [each for each in diagram.branches + diagram.points if each.kind == kind]


def test_a_cusp_has_three_equilibria_inside():
    diagram = traced({"u": "p + q*u - u**3"}, {"p": 1, "q": 0}, {"u": 1}, ("p", -1, 1), ("q", -1, 1))
    (fold,), (cusp,) = diagram.branches, diagram.points
    assert fold.kind == "fold"
    assert 27 * fold.x**2 == pytest.approx(4 * fold.y**3, abs=1e-9)
    assert (cusp.kind, cusp.x, cusp.y) == ("cusp", pytest.approx(0, abs=1e-9), pytest.approx(0, abs=1e-9))
    assert diagram.region_at(0, 0.5).unstable_counts == (0, 0, 1)
    assert diagram.region_at(0, 0.5).unstable_count == 0
    assert diagram.region_at(0.9, 0.5).unstable_counts == (0,)
    assert diagram.first_curve == ()


def test_bogdanov_takens_ends_the_hopf_curve_and_no_neutral_saddle_follows():
    equations = {"u": "v", "v": "p + q*u + u**2 - u*v"}
    diagram = traced(equations, {"p": -0.5, "q": 0}, {"u": -0.7, "v": 0}, ("p", -1, 1), ("q", -1, 1.1))
    (hopf,), (fold,), (point,) = of_kind(diagram, "hopf"), of_kind(diagram, "fold"), diagram.points
    assert np.abs(hopf.x).max() < 1e-9
    assert hopf.omega == pytest.approx(np.sqrt(np.maximum(-hopf.y, 0)), abs=1e-5)
    assert sorted(hopf.stops) == ["bogdanov-takens", "edge"]
    assert fold.x == pytest.approx(fold.y**2 / 4, abs=1e-9)
    assert (point.kind, point.x, point.y) == (
        "bogdanov-takens",
        pytest.approx(0, abs=1e-9),
        pytest.approx(0, abs=1e-9),
    )
    assert (diagram.graph.degree[0], point.on_boundary) == (3, True)
    assert diagram.first_curve[0].end == diagram.first_curve[1].start == 0
    assert diagram.region_at(0.9, 0).unstable_count is None
    assert {region.unstable_counts for region in diagram.regions} == {(), (0, 1), (1, 2)}
    assert [arc.kind for arc in diagram.first_curve] in (["hopf", "fold"], ["fold", "hopf"])


def test_zero_hopf_where_a_hopf_curve_touches_a_fold():
    equations = {"u": "p - u**2", "a": "(q + u)*a - b", "b": "a + (q + u)*b"}
    diagram = traced(
        equations, {"p": 0.5, "q": 0}, {"u": 0.7, "a": 0, "b": 0}, ("p", -1, 1), ("q", -0.8, 0.9)
    )
    (point,) = diagram.points
    assert (point.kind, point.omegas) == ("zero-hopf", (0, pytest.approx(1)))
    assert (point.x, point.y) == pytest.approx((0, 0), abs=2e-7)
    assert {region.unstable_counts for region in diagram.regions} == {(), (0, 1), (1, 2), (2, 3)}


def test_curves_that_cross_only_in_projection_make_no_point():
    equations = {"u": "p - u**2", "a": "(q + u**3 - u/2)*a - b", "b": "a + (q + u**3 - u/2)*b"}
    diagram = traced(
        equations, {"p": 0.5, "q": 0}, {"u": 0.7, "a": 0, "b": 0}, ("p", -1, 1), ("q", -0.8, 0.9)
    )
    # The Hopf curve passes (0.5, 0) twice, at u = 0.707 and at u = -0.707.
    assert [point.kind for point in diagram.points] == ["zero-hopf"]
    assert len(diagram.regions) == 5


ROSENZWEIG = {"u": "u*(1 - u/K) - m*u*v/(1 + u)", "v": "v*(m*u/(1 + u) - d)"}


def test_a_moving_equilibrium_stays_on_its_branch_through_a_branch_point():
    diagram = traced(ROSENZWEIG, {"K": 2, "m": 2, "d": 1}, {"u": 1, "v": 0.5}, ("K", 0.3, 6), ("d", 0.2, 1.5))
    (crossing,), (hopf,) = of_kind(diagram, "branch-point"), of_kind(diagram, "hopf")
    assert len(diagram.branches) == 2
    assert crossing.x == pytest.approx(crossing.y / (2 - crossing.y), rel=1e-9)
    assert hopf.x == pytest.approx(1 + 2 * hopf.y / (2 - hopf.y), rel=1e-9)
    assert [diagram.region_at(K, 1).unstable_counts for K in (0.5, 2, 4)] == [(1,), (0,), (2,)]


def test_a_side_branch_turns_at_its_pitchfork():
    equations = {"u": "(p - 0.3*q)*u - u**3", "a": "(q - u**2)*a - b", "b": "a + (q - u**2)*b"}
    diagram = traced(equations, {"p": 0.8, "q": 0}, {"u": 0.9, "a": 0, "b": 0}, ("p", -1, 1), ("q", -1, 1))
    (crossing,) = of_kind(diagram, "branch-point")
    assert crossing.x == pytest.approx(0.3 * crossing.y, abs=1e-9)
    assert of_kind(diagram, "fold") == []
    assert [(point.kind, round(point.x, 6), round(point.y, 6)) for point in diagram.points] == [
        ("zero-hopf", 0, 0)
    ]
    assert sorted(region.unstable_counts for region in diagram.regions) == [(), (0, 0), (2, 2)]


def test_coefficients_that_depend_on_the_delay():
    equations = {"M": "p*exp(-0.1*tau)*M(t - tau)*exp(-M(t - tau)) - 0.5*M - 0.1"}
    diagram = traced(equations, {"p": 20, "tau": 0.5}, {"M": 3.58}, ("tau", 0, 35), ("p", 5, 20))
    at_top = sorted((b.x[end], b.kind) for b in diagram.branches for end in (0, -1) if b.y[end] == 20)
    assert (pytest.approx(1.62715690452), "hopf") in at_top
    assert (pytest.approx(16.3201437094), "hopf") in at_top
    assert at_top[-1] == (pytest.approx(28.8705363023), "fold")
    assert diagram.region_at(34, 10).unstable_count is None


def test_an_equilibrium_that_grows_without_bound_on_the_edge():
    diagram = traced({"u": "u*(r - a*u(t - 1))"}, {"r": 1, "a": 1}, {"u": 1}, ("a", 0, 2), ("r", 0, 3))
    (hopf,) = of_kind(diagram, "hopf")
    assert hopf.y == pytest.approx(np.pi / 2)
    assert hopf.stops == ("edge", "edge")
    assert sorted(region.unstable_count for region in diagram.regions) == [0, 2]


def test_an_equilibrium_that_escapes_inside_the_window_is_marked():
    model = Model(ROSENZWEIG, {"K": 2, "m": 2, "d": 1}, equilibrium={"u": 1, "v": 0.5})
    diagram = trace(model, x=("K", 0.3, 6), y=("d", 0.2, 3))
    assert diagram.region_at(4, 1).unstable_count == 2
    beyond = diagram.region_at(3, 2.8)
    assert (beyond.unstable_count, beyond.unresolved) == (None, None)
    assert not diagram.complete
    assert "grows without bound" in diagram.region_at(3, 2).unresolved


def test_a_window_with_no_equilibrium_is_refused():
    model = Model({"u": "p + q - u**2"}, {"p": 1, "q": 0}, equilibrium={"u": 1})
    with pytest.raises(NoEquilibriumError, match="anywhere in the range of p and q"):
        trace(model, x=("p", -3, -2), y=("q", 0, 1))


BYKOV = {
    "x": "5*(1 - x - y - s)**2 - 2*x**2 - 10*x*y",
    "y": "q2*(1 - x - y - s) - 0.1*y - 10*x*y",
    "s": "0.0675*(1 - x - y - s - k*s)",
}


def test_carbon_monoxide_oxidation_has_its_five_points():
    guess = {"x": 0.00134, "y": 0.8333, "s": 0.1181}
    diagram = traced(BYKOV, {"q2": 2, "k": 0.4}, guess, ("q2", 0.8, 1.6), ("k", 0.15, 1.1))
    assert [(point.kind, (point.x, point.y)) for point in diagram.points] == [
        ("bautin", pytest.approx((0.891318980774, 0.232487354203))),
        ("bautin", pytest.approx((0.924255015219, 0.305879267478))),
        ("cusp", pytest.approx((1.00640832968, 0.355991273209))),
        ("bogdanov-takens", pytest.approx((1.16119870882, 0.722339072522))),
        ("bogdanov-takens", pytest.approx((1.4176276376, 0.971397573485))),
    ]


def test_a_centre_is_not_called_stable():
    model = Model({"u": "u*(a - v)", "v": "v*(u - b)"}, {"a": 1, "b": 1}, equilibrium={"u": 1, "v": 1})
    diagram = trace(model, x=("a", 0.5, 2), y=("b", 0.5, 2))
    assert not diagram.complete
    assert not any(region.stable for region in diagram.regions)
    assert "keeps a root on the imaginary axis" in diagram.warnings[-1]


def test_a_rate_axis_from_zero_draws_no_false_folds():
    equations = {"u": "u - u**3/3 - v + I", "v": "e*(u + 0.7 - 0.8*v)"}
    diagram = traced(equations, {"I": 0, "e": 0.08}, {"u": -1.2, "v": -0.6}, ("I", 0, 2), ("e", 0, 1.5))
    (hopf,) = diagram.branches
    assert 1 - hopf.states[:, 0] ** 2 == pytest.approx(0.8 * hopf.y, abs=1e-9)


def test_the_tip_of_a_fold_between_grid_lines():
    equations = {"u": "-u*v**2 + F*(1 - u)", "v": "u*v**2 - (F + k)*v"}
    diagram = traced(equations, {"F": 0.04, "k": 0.05}, {"u": 0.28, "v": 0.32}, ("k", 0, 0.08), ("F", 0, 0.3))
    (point,) = of_kind(diagram, "bogdanov-takens")
    assert (point.x, point.y) == pytest.approx((1 / 16, 1 / 16))
    assert len(diagram.region_at(0.0624, 0.0625).unstable_counts) == 2


def test_a_frequency_that_vanishes_with_all_rates_is_no_bogdanov_takens_point():
    equations = {"u": "a - u + u**2*v", "v": "b - u**2*v"}
    diagram = traced(equations, {"a": 0.1, "b": 0.9}, {"u": 1, "v": 0.9}, ("a", 0, 0.5), ("b", 0, 3))
    (hopf,) = diagram.branches
    assert hopf.y - hopf.x == pytest.approx((hopf.x + hopf.y) ** 3, abs=1e-9)
    assert of_kind(diagram, "bogdanov-takens") == []


def test_a_hopf_curve_that_ends_where_sheets_cross_does_not_go_on_along_the_other():
    equations = {"u": "v", "v": "(u - q)*(p - (u - q)) + (q + 2*(u - q))*v"}
    diagram = traced(equations, {"p": -0.5, "q": 0}, {"u": 0, "v": 0}, ("p", -1, 1), ("q", -1, 1.1))
    (hopf,) = of_kind(diagram, "hopf")
    assert np.abs(hopf.y).max() < 1e-9
    assert [point.kind for point in diagram.points] == ["bogdanov-takens"]


def test_a_fold_on_a_dirichlet_domain_bounds_the_equilibrium_and_moves_no_root():
    domain = {"kind": "interval", "length": "pi", "boundary": "dirichlet"}
    equations = {"u": "d*laplace(u) + p - u**2"}
    diagram = traced(equations, {"p": 0.5, "d": 1}, {"u": 0.7}, ("p", -1, 1), ("d", 1, 3), domain=domain)
    assert [(branch.kind, branch.multiplicity) for branch in diagram.branches] == [("fold", 0), ("turing", 1)]
    assert {region.unstable_counts for region in diagram.regions} == {(), (0, 0), (0, 1)}


def test_the_first_curve_keeps_to_a_fold_that_a_turing_curve_touches():
    domain = {"kind": "interval", "length": "pi", "boundary": "neumann"}
    equations = {"u": "laplace(u) + p - u**2", "w": "-laplace(laplace(w)) - 2*laplace(w) + (q - 1 - u)*w"}
    diagram = traced(
        equations, {"p": 0.5, "q": 0}, {"u": 0.7, "w": 0}, ("p", -0.1, 0.2), ("q", -0.3, 0.35), domain=domain
    )
    assert sorted(arc.kind for arc in diagram.first_curve) == ["fold", "turing"]
    (corner,) = [point for point in diagram.points if point.on_boundary]
    assert (corner.kind, corner.modes, corner.x, corner.y) == (
        "zero-turing",
        (0, 1),
        pytest.approx(0, abs=1e-7),
        pytest.approx(0, abs=1e-7),
    )


@pytest.mark.parametrize("side", [1, -1])
def test_a_curve_drawn_twice_over_keeps_the_point_on_each_equilibrium(side):
    # One Hopf line, q = 0.2, lies on both u = +sqrt(p) and u = -sqrt(p); a second curve lies on one only.
    equations = {"u": "p - u**2", "a": "(q - 0.2)*a - b", "b": "a + (q - 0.2)*b"}
    equations |= {"c": f"({side}*u - 0.5)*c - 2*d", "d": f"2*c + ({side}*u - 0.5)*d"}
    guess = dict.fromkeys(equations, 0) | {"u": 0.7}
    diagram = traced(equations, {"p": 0.5, "q": 0}, guess, ("p", -0.3, 1), ("q", -1, 1))
    (point,) = of_kind(diagram, "hopf-hopf")
    assert (point.x, point.y, point.model.equilibrium["u"]) == pytest.approx((0.25, 0.2, side / 2))
    assert all(one.end == other.start for one, other in pairwise(diagram.first_curve))


def test_a_curve_of_a_sheet_that_is_met_only_on_the_edge_is_left_out():
    equations = {"u": "(u - q)*(p + u - q)", "a": "(q - 0.3)*a - b", "b": "a + (q - 0.3)*b"}
    diagram = traced(
        equations, {"p": -0.5, "q": 0.5}, {"u": 0.5, "a": 0, "b": 0}, ("p", -1, 0), ("q", 0.1, 1)
    )
    (hopf,) = of_kind(diagram, "hopf")
    assert hopf.states[:, 0] == pytest.approx(0.3)
