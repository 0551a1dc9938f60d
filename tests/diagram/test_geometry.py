"""Awkward shapes, on equations whose curves are known exactly."""

from collections import Counter

import numpy as np
import pytest
from scipy.special import lambertw

from continuation import Model, trace

SQUARE = {"x": ("p", -1, 1), "y": ("q", -1, 1)}


def rates(*growth, **window):
    """Uncoupled roots with the given real parts: "w:rate" is a pair of frequency w, anything else is real."""
    equations = {}
    for index, entry in enumerate(growth):
        omega, _, rate = entry.rpartition(":")
        rate = f"({rate} + 1e-300*(p + q))"
        equations[f"u{index}"] = f"{rate}*u{index} - u{index}**3" + (f" - {omega}*v{index}" if omega else "")
        if omega:
            equations[f"v{index}"] = f"{rate}*v{index} + {omega}*u{index}"
    model = Model(equations, {"p": 0.3, "q": 0.2}, equilibrium=dict.fromkeys(equations, 0))
    diagram = trace(model, **SQUARE | window)
    assert diagram.complete, diagram.warnings
    return diagram


def counts(diagram):
    return sorted(region.unstable_count for region in diagram.regions)


@pytest.mark.parametrize("prefix", ["", "2:"])
@pytest.mark.parametrize("radius", [0.5, 1e-2, 1e-4])
def test_a_closed_curve_is_found_however_small(prefix, radius):
    diagram = rates(f"{prefix}{radius**2} - (p - 0.31)**2 - (q + 0.17)**2")
    (branch,) = diagram.branches
    assert branch.stops == ("closed", "closed")
    assert np.hypot(branch.x - 0.31, branch.y + 0.17) == pytest.approx(radius, rel=1e-7)
    assert diagram.region_at(0.31, -0.17).unstable_count == (2 if prefix else 1)
    assert len(diagram.region_at(0.9, 0.9).holes) == 1
    (arc,) = diagram.first_curve
    assert arc.start == arc.end


def test_a_small_stable_island_is_found():
    diagram = rates("2:(p - 0.31)**2 + (q + 0.17)**2 - 1e-6")
    assert diagram.region_at(0.31, -0.17).stable
    assert counts(diagram) == [0, 2]


def test_a_stable_region_in_two_pieces_has_a_first_curve_for_each():
    diagram = rates("2:0.25 - p**2")
    assert counts(diagram) == [0, 0, 2]
    # Each runs with its stable side on the right.
    assert [(arc.x[0], arc.y[0], arc.y[-1]) for arc in diagram.first_curve] == [
        (pytest.approx(-0.5), 1, -1),
        (pytest.approx(0.5), -1, 1),
    ]


def test_horizontal_and_vertical_curves_cross_at_a_point():
    diagram = rates("1:p", "1.7:q - 0.5")
    (point,) = diagram.points
    assert (point.kind, point.x, point.y) == ("hopf-hopf", pytest.approx(0, abs=1e-12), pytest.approx(0.5))
    assert point.omegas == pytest.approx((1, 1.7))
    assert point.on_boundary
    assert counts(diagram) == [0, 2, 2, 4]


def test_three_curves_through_one_place_make_three_points_and_a_connected_graph():
    diagram = rates("1:p", "1.7:q", "2.9:p + q")
    assert [point.kind for point in diagram.points] == ["hopf-hopf"] * 3
    assert counts(diagram) == [0, 2, 2, 4, 4, 6]
    assert max(degree for _, degree in diagram.graph.degree) == 6


def test_tangent_curves_meet_once():
    diagram = rates("1:q - 0.1", "1.7:q - 0.1 - (p - 0.2)**2")
    (point,) = diagram.points
    assert (point.x, point.y) == pytest.approx((0.2, 0.1), abs=2e-7)
    assert counts(diagram) == [0, 2, 2, 4]


def test_curves_that_overlap_by_a_hair_meet_twice():
    diagram = rates("1:q - 0.1 - 1e-6", "1.7:q - 0.1 - (p - 0.2)**2")
    assert [point.x for point in diagram.points] == pytest.approx([0.199, 0.201], abs=1e-9)
    assert counts(diagram) == [0, 2, 2, 2, 4]


@pytest.mark.parametrize("gap", [1e-3, 1e-6])
def test_curves_a_hair_apart_keep_their_order(gap):
    diagram = rates("1:q - 0.5*sin(3*p)", f"1.7:q - 0.5*sin(3*p) - {gap}")
    assert diagram.points == ()
    assert counts(diagram) == [0, 2, 4]
    assert diagram.region_at(0.4, 0.5 * np.sin(1.2) + gap / 2).unstable_count == 2


def test_two_curves_of_one_root_a_hair_apart_are_both_found():
    diagram = rates("2:1e-10 - (q - 0.3*p)**2")
    assert len(diagram.branches) == 2
    assert counts(diagram) == [0, 0, 2]


def test_coincident_curves_are_two_branches_and_no_point():
    diagram = rates("1:q - 0.5*sin(3*p)", "1.7:3*q - 1.5*sin(3*p)")
    assert sorted(branch.omega[0] for branch in diagram.branches) == pytest.approx([1, 1.7])
    assert diagram.points == ()
    assert counts(diagram) == [0, 4]
    assert sum(np.ptp(arc.x) for arc in diagram.first_curve) == pytest.approx(2)


@pytest.mark.parametrize(("prefix", "jump"), [("", 2), ("2:", 4)])
def test_a_repeated_root_is_one_branch_with_its_multiplicity(prefix, jump):
    diagram = rates(*[f"{prefix}q - 0.5*sin(3*p)"] * 2)
    (branch,) = diagram.branches
    assert branch.multiplicity == 2
    assert branch.y == pytest.approx(0.5 * np.sin(3 * branch.x), abs=1e-9)
    assert counts(diagram) == [0, jump]


def test_a_root_that_only_touches_the_axis_is_said_and_not_drawn():
    diagram = rates("2:-(q - 0.3*p)**2")
    assert diagram.branches == ()
    assert counts(diagram) == [0]
    assert "touches the imaginary axis without crossing" in diagram.warnings[-1]


def test_a_curve_along_the_edge_is_kept():
    diagram = rates("2:-q*(2 + p)", y=("q", 0, 1))
    (branch,) = diagram.branches
    assert np.abs(branch.y).max() < 1e-12
    assert sorted(branch.x[[0, -1]]) == [-1, 1]
    assert counts(diagram) == [0]


def test_a_curve_that_clips_a_corner_is_found():
    diagram = rates("2:p + q - 1.9999")
    assert len(diagram.branches) == 1
    assert diagram.region_at(0.99999, 0.99999).unstable_count == 2


def test_one_root_whose_curves_cross_each_other_makes_no_point():
    diagram = rates("2:(p - 0.2)*(q - 0.1*p)")
    assert len(diagram.branches) == 2
    assert diagram.points == ()
    assert counts(diagram) == [0, 0, 2, 2]


def test_region_at_is_right_between_a_chord_and_its_curve():
    diagram = rates("2:0.49 - p**2 - q**2")
    for angle in np.linspace(0, 6, 9):
        for radius, count in ((0.7 - 1e-7, 2), (0.7 + 1e-7, 0)):
            assert diagram.region_at(radius * np.cos(angle), radius * np.sin(angle)).unstable_count == count


HUTCHINSON = Model({"u": "-a*u(t - tau)*(1 + u)"}, {"a": 1, "tau": 1}, equilibrium={"u": 0})


def test_delays_from_zero_to_two_hundred_time_constants():
    diagram = trace(HUTCHINSON, x=("tau", 0, 200), y=("a", 0.1, 1))
    assert diagram.complete
    products = sorted(float(np.median(branch.x * branch.y)) for branch in diagram.branches)
    assert products == pytest.approx(np.arange(np.pi / 2, 200, 2 * np.pi))
    unstable = (lambertw(-0.83 * 171, np.arange(-60, 60)).real > 0).sum()
    assert diagram.region_at(171, 0.83).unstable_count == unstable


def test_logarithmic_axes():
    diagram = trace(HUTCHINSON, x=("tau", 1e-4, 10, "log"), y=("a", 1e-3, 2, "log"))
    assert diagram.complete
    assert len(diagram.branches) == 3
    (arc,) = diagram.first_curve
    assert arc.x * arc.y == pytest.approx(np.pi / 2, rel=1e-10)


def two_delays(c, d, top):
    equations = {"x": "y", "y": "-0.5*y - 4*x - c*x(t - tau1) - d*x(t - tau2)"}
    model = Model(equations, {"c": c, "d": d, "tau1": 0, "tau2": 0}, equilibrium={"x": 0, "y": 0})
    diagram = trace(model, x=("tau1", 0, top), y=("tau2", 0, top))
    assert diagram.complete, diagram.warnings
    return diagram


def crossing_points(c, d, top):
    """By the triangle construction of Gu, Niculescu and Chen (2005): rows of (tau1, tau2)."""
    omega = np.linspace(0.01, 4, 1201)
    free = 4 - omega**2 + 0.5j * omega
    omega, free = (each[(np.abs(free) < c + d) & (np.abs(free) > abs(c - d))] for each in (omega, free))
    first, second = (
        np.arccos((np.abs(free) ** 2 + a**2 - b**2) / (2 * np.abs(free) * a)) for a, b in ((c, d), (d, c))
    )
    turns = 2 * np.pi * np.arange(-1, top + 1)
    rows = np.vstack(
        [
            np.stack(
                np.broadcast_arrays(
                    (sign * first - np.angle(-free) + turns[:, None, None]) / omega,
                    (-sign * second - np.angle(-free) + turns[:, None]) / omega,
                ),
                axis=-1,
            ).reshape(-1, 2)
            for sign in (1, -1)
        ]
    )
    return rows[((rows > 0) & (rows < top)).all(axis=1)]


@pytest.mark.parametrize(
    ("c", "d", "top", "closed"),
    [(0.7, 0.5, 8, True), (0.5, 0.495, 60, True), (2.0, 0.5, 10, False), (2.5, 2.0, 6, False)],
    ids=["closed", "hundreds of small loops", "spiral", "open"],
)
def test_two_delay_planes_hold_every_crossing_point(c, d, top, closed):
    import shapely

    diagram = two_delays(c, d, top)
    drawn = shapely.STRtree([shapely.linestrings(branch.x, branch.y) for branch in diagram.branches])
    distances = drawn.query_nearest(shapely.points(crossing_points(c, d, top)), return_distance=True)[1]
    assert distances.max() < 5e-4 * top
    assert any(branch.stops[0] == "closed" for branch in diagram.branches) == closed


def test_a_curve_that_crosses_itself_makes_a_hopf_hopf_point_of_one_mode():
    diagram = two_delays(5.0, 1.5, 12)
    own = [
        node
        for node, point in enumerate(diagram.points)
        if point.kind == "hopf-hopf"
        and len({arc.branch for arc in diagram.arcs if node in (arc.start, arc.end)}) == 1
    ]
    assert own
    for node in own:
        point = diagram.points[node]
        root = 1j * np.array(point.omegas)
        assert point.modes == (0, 0)
        assert root[0] != pytest.approx(root[1], rel=1e-3)
        assert root**2 + 0.5 * root + 4 + 5 * np.exp(-root * point.x) + 1.5 * np.exp(
            -root * point.y
        ) == pytest.approx(0, abs=1e-9)


def test_roots_enter_on_the_left_of_every_arc():
    diagram = two_delays(2.0, 0.5, 10)
    jumps = Counter()
    for arc in diagram.arcs:
        at = len(arc.x) // 2
        middle = np.array([arc.x[at - 1 : at + 1].mean(), arc.y[at - 1 : at + 1].mean()])
        left = np.array([arc.y[at - 1] - arc.y[at], arc.x[at] - arc.x[at - 1]]) * 0.05
        if len(arc.x) > 4:
            jumps[
                diagram.region_at(*middle + left).unstable_count
                - diagram.region_at(*middle - left).unstable_count
            ] += 1
    assert list(jumps) == [2]


def test_a_stable_horn_between_tangent_curves_reaches_their_point():
    diagram = rates("1:0.1 - q", "1.7:q - 0.1 - (p - 0.2)**2")
    (point,) = diagram.points
    assert point.on_boundary
    assert len(diagram.first_curve) == 4
    assert all(0 in (arc.start, arc.end) for arc in diagram.first_curve)


@pytest.mark.parametrize("centre", [0.03, 0.31, 0.66])
def test_a_curve_that_dips_just_inside_an_edge_is_found(centre):
    (branch,) = rates(f"2:q - 0.9999 - (p - {centre})**2").branches
    assert sorted(branch.x[[0, -1]]) == pytest.approx([centre - 0.01, centre + 0.01])
