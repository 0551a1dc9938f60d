import numpy as np
import pytest

from continuation import InputError
from continuation.arclength import Settings, Stop, follow, locate, pointwise, refine


def circles(radii):
    radii = np.asarray(radii, dtype=float)

    def equations(points, lanes):
        return ((points**2).sum(axis=1) - radii[lanes] ** 2)[:, None], 2 * points[:, None, :]

    return equations


def test_lanes_close_their_own_loops_whatever_their_size():
    radii = np.array([1e-5, 0.1, 3.0])
    curves = follow(circles(radii), np.column_stack([1.01 * radii, 0 * radii]))
    for curve, radius in zip(curves, radii, strict=True):
        assert curve.stops == (Stop.CLOSED, Stop.CLOSED)
        assert np.array_equal(curve.points[0], curve.points[-1])
        assert np.hypot(*curve.points.T) == pytest.approx(radius, abs=1e-10)
        angles = np.unwrap(np.arctan2(curve.points[:, 1], curve.points[:, 0]))
        assert abs(angles[-1] - angles[0]) == pytest.approx(2 * np.pi)


def test_ends_land_exactly_on_the_bounds():
    (curve,) = follow(circles([1]), [1, 0], lower=[0.3, -0.5])
    assert curve.stops == (Stop.EDGE, Stop.EDGE)
    assert curve.points[0, 1] == -0.5
    assert curve.points[-1, 0] == 0.3
    assert curve.points[-1, 1] == pytest.approx(np.sqrt(0.91), abs=1e-10)


def test_a_shallow_excursion_past_a_bound_is_not_stepped_over():
    (curve,) = follow(circles([1]), [1, 0], upper=[2, 1 - 1e-6])
    assert curve.stops == (Stop.EDGE, Stop.EDGE)
    assert sorted(curve.points[[0, -1], 0]) == pytest.approx(np.sqrt(2e-6) * np.array([-1, 1]), rel=1e-4)


def test_a_curve_along_a_bound_runs_its_whole_length():
    (curve,) = follow(pointwise(lambda z: z[1] * (1 + z[0])), [0.5, 0], lower=0, upper=1)
    assert curve.points[[0, -1]].tolist() == [[0, 0], [1, 0]]


def test_a_start_on_a_bound_heading_out_stops_there():
    (curve,) = follow(pointwise(lambda z: z[1] - z[0]), [1, 1], direction=[1, 0], lower=0, upper=[1, 2])
    assert curve.stops == (Stop.START, Stop.EDGE)
    assert len(curve.points) == 1


def test_a_tight_spiral_is_not_taken_for_a_loop():
    helix = pointwise(lambda z: [z[0] - np.cos(z[2] * 1e4), z[1] - np.sin(z[2] * 1e4)], scale=[1, 1, 1e-4])
    (curve,) = follow(helix, [1, 0, 0], direction=[0, 1, 0], upper=[2, 2, 2e-3])
    assert curve.stops[1] is Stop.EDGE


def test_near_miss_is_followed_round_and_true_crossing_is_passed():
    (missed,) = follow(pointwise(lambda z: z[0] * z[1] - 1e-8), [1, 1e-8], lower=-1, upper=1)
    assert (missed.points > 0).all()
    assert len(missed.crossings) == 0
    (crossed,) = follow(
        pointwise(lambda z: (z[1] - z[0] ** 2) * (z[0] + z[1])), [0.5, 0.25], lower=-0.9, upper=0.9
    )
    assert crossed.points[:, 1] == pytest.approx(crossed.points[:, 0] ** 2, abs=1e-8)
    assert crossed.points[[0, -1], 0].tolist() == [-0.9, 0.9]
    assert crossed.crossings == pytest.approx(np.zeros((1, 2)), abs=2e-5)


def test_scaling_makes_units_irrelevant():
    units = np.array([1e-20, 1e8])
    ellipse = pointwise(lambda z: 1e-30 * (((z / units) ** 2).sum() - 1), scale=units)
    (scaled,) = follow(ellipse, [1e-20, 0], scale=units)
    (plain,) = follow(circles([1]), [1, 0])
    assert scaled.points / units == pytest.approx(plain.points, abs=1e-6)


@pytest.mark.parametrize(
    ("function", "start", "options", "stop"),
    [
        (lambda z: z[0] ** 2 + z[1] ** 2 + 1, [1, 1], {}, Stop.BAD_START),
        (lambda z: z[1] - z[0], [0, 0], {"settings": Settings(max_steps=5)}, Stop.STEP_LIMIT),
        (lambda z: z[1] - z[0], [0, 0], {"relative": True}, Stop.UNBOUNDED),
        (lambda z: z[1] - z[0], [0, 0], {"halt": lambda z, tangents, lanes: z[:, 0] > 1}, Stop.HALTED),
        (lambda z: z[1] - (z[0] if z[0] < 1 else np.nan), [0, 0], {}, Stop.STALLED),
    ],
)
def test_each_way_of_stopping_is_named(function, start, options, stop):
    (curve,) = follow(pointwise(function), start, direction=[1, 0], **options)
    assert curve.stops[1] is stop
    assert stop.message


def test_refined_chords_stay_within_the_tolerance():
    equations = circles([1])
    (curve,) = refine(equations, follow(equations, [1, 0]), 1e-5)
    assert np.hypot(*curve.points.T) == pytest.approx(1, abs=1e-10)
    sagittas = 1 - np.hypot(*((curve.points[1:] + curve.points[:-1]) / 2).T)
    assert 3e-6 < sagittas.max() <= 1.05e-5


def test_folds_are_located_and_poles_are_not_events():
    cubic = pointwise(lambda z: z[0] ** 3 - z[0] - z[1])
    curves = follow(cubic, [0, 0], lower=-2, upper=2)
    folds = locate(cubic, curves, lambda points, tangents, lanes: tangents[:, 1])
    assert [fold.point[0] for fold in folds] == pytest.approx([-(3**-0.5), 3**-0.5], abs=1e-8)
    assert locate(cubic, curves, lambda points, tangents, lanes: 1 / (points[:, 0] - 0.3)) == []


def test_a_bordered_solver_can_stand_in_for_the_jacobian():
    class Solver:
        def __init__(self, jacobians):
            self.jacobians = jacobians

        def solve_bordered(self, border, right):
            return np.linalg.solve(np.concatenate([self.jacobians, border[:, None]], axis=1), right), None

    def equations(points, lanes):
        residuals, jacobians = circles([1])(points, lanes)
        return residuals, Solver(jacobians)

    options = {"direction": [0, 1], "scale": [1, 3]}
    (curve,) = follow(equations, [1, 0], **options)
    assert curve.points == pytest.approx(follow(circles([1]), [1, 0], **options)[0].points, abs=1e-9)


def test_the_wrong_number_of_equations_is_named():
    with pytest.raises(InputError, match="one equation fewer"):
        follow(pointwise(lambda z: z), [1, 0])


def test_bad_options_are_named():
    with pytest.raises(InputError, match="max_step is 0"):
        Settings(max_step=0)
    with pytest.raises(InputError, match="tolerance is 0"):
        refine(circles([1]), [], 0)
    with pytest.raises(InputError, match="Give a direction"):
        follow(lambda points, lanes: (points[:, :1], object()), [1, 0])
