"""An equilibrium carried by continuation along the straight line from one set of constants to another."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from continuation.arclength import Curve, Settings, Stop, follow, locate
from continuation.arrays import Flags, Floats, Ints
from continuation.errors import NoEquilibriumError
from continuation.model.equilibrium import Found
from continuation.model.steady import SOLVED, Steady, finite, newton
from continuation.model.system import System

_LEGS = 200
_SETTINGS = Settings(first_step=0.1, max_step=0.3, min_step=1e-7, max_steps=1000)
_NUDGE = 1e-6
_DIFFERENCE = 1e-7
_FARTHEST_BACK = 20
# The state is taken to have left for infinity once it outgrows all the constants by this factor.
_ESCAPE = 1e30


class _Line:
    """The line's points, by a coordinate that counts decades toward each end.

    A fraction of the line would not do: going from 1 to 1e-12, most happens in the last 1e-11 of it.
    """

    def __init__(self, start: Floats, end: Floats) -> None:
        self._start, self._end = start, end
        moving = start != end
        distances = abs(end - start)[moving]
        self._near, self._far = (
            np.where(values == 0, 0.01, abs(values) / distances).min().clip(1e-100)
            for values in (start[moving], end[moving])
        )
        self.first, self.last = self._coordinate(0), self._coordinate(1)
        self.farthest_back = self._coordinate(-_FARTHEST_BACK * max(1, self._near))

    def _coordinate(self, fraction: float) -> float:
        return float(np.arcsinh(fraction / self._near) - np.arcsinh((1 - fraction) / self._far))

    def constants(self, coordinate: Floats | float) -> Floats:
        place = np.asarray(coordinate)[..., None]
        below, above = self._near + self._far * np.exp(-place), self._near + self._far * np.exp(place)
        angle = np.log((1 + np.sqrt(1 + below * above)) / below)
        done, left = self._near * np.sinh(angle), self._far * np.sinh(angle - place)
        done, left = np.where(place == self.first, 0, done), np.where(place == self.last, 0, left)
        change = self._end - self._start
        return np.where(done < left, self._start + done * change, self._end - left * change)


@dataclass
class _Walk:
    """Points are rows of the state and then the line's coordinate."""

    system: System
    line: _Line
    point: Floats
    scales: Floats

    def equations(self, points: Floats, lanes: Ints) -> tuple[Floats, Floats]:
        places = points[:, -1] + np.array([[0], [-_DIFFERENCE], [_DIFFERENCE]])
        states = np.broadcast_to(points[:, :-1], (3, len(points), self.system.size))
        values = Steady(self.system, self.line.constants(places))(states)
        here, before, after = values.residual
        # At the edge of a function's domain only one of the two differences exists.
        slopes = np.array([here - before, after - here]) / _DIFFERENCE
        slope = finite(slopes).sum(axis=0) / np.isfinite(slopes).sum(axis=0)
        return here, np.concatenate([values.jacobian[0], slope[:, :, None]], axis=2)

    def leg(self, direction: Floats) -> Curve:
        """Follows the curve until it stops, or until a variable's size calls for a new scale."""
        state, scales = self.point[:-1], self.scales
        sized = abs(state) > scales / 2

        def outgrown(points: Floats, tangents: Floats, lanes: Ints) -> Flags:
            ratios = abs(points[:, :-1]) / scales
            return np.asarray(((ratios > 1e6) | (sized & (ratios < 0.03))).any(axis=1))

        free = np.full(self.system.size, np.inf)
        (curve,) = follow(
            self.equations,
            self.point,
            direction=direction,
            lower=[*-free, self.line.farthest_back],
            upper=[*free, self.line.last],
            scale=[*scales, 2],
            relative=[*np.isfinite(scales), False],
            settings=_SETTINGS,
            halt=outgrown,
        )
        if curve.stops[1] is not Stop.BAD_START:
            self.point = curve.points[-1]
            # Decay needs ever finer scales, but with those a passage through zero would never end.
            slopes = abs(curve.tangents[-1, :-1] / curve.tangents[-1, -1])
            floors = np.where(sized, np.fmin(scales, 1e-3 * slopes), scales)
            self.scales = np.maximum(abs(self.point[:-1]), np.maximum(floors, 1e-6 * scales))
        return curve

    def solved_near(self, point: Floats, place: float, reach: float) -> Floats | None:
        """The equilibrium at `place` nearest to `point`, if one is within `reach`, singular or not."""
        steady, state = Steady(self.system, self.line.constants(place)), point[:-1]
        scales = np.maximum(self.scales, abs(state))
        starts = state[None]
        for _ in range(2):
            states, errors = newton(steady, starts, scales)
            distances = np.where(errors <= SOLVED, abs((states - state) / scales).max(axis=1), np.inf)
            if distances.min() <= reach:
                return states[distances.argmin()]
            scaled = finite(steady(state).jacobian * scales)
            weakest = np.linalg.svd(scaled / (abs(scaled).max(axis=1, keepdims=True) + 1e-300))[2][-1]
            starts = state + np.outer([1, -1], reach * weakest * scales)
        return None


def _stays(system: System, state: Floats, start: Floats, end: Floats) -> bool:
    """Whether `state` is an equilibrium all along the line, as well as it is one at the start."""
    moving = {symbol for symbol, differs in zip(system.constants, start != end, strict=True) if differs}
    if all(moving.isdisjoint(equation.free_symbols) for equation in system.steady):
        return True
    constants = np.array([start, end, start + 0.382 * (end - start), start + 0.707 * (end - start)])
    errors = Steady(system, constants)(np.tile(state, (len(constants), 1))).errors
    return bool((errors[1:] <= np.maximum(errors[0], 2e-16)).all())


@np.errstate(all="ignore")
def carry(
    system: System,
    state: Floats,
    sizes: Callable[[], Floats],
    start: Floats,
    end: Floats,
    describe: Callable[[Floats], str],
) -> Found:
    """The equilibrium at the constants `end` on the branch that passes through `state` at `start`.

    `sizes` gives the typical sizes at the start, and `describe` puts constants into words.
    """
    if _stays(system, state, start, end):
        return Found(state)
    line = _Line(start, end)
    walk = _Walk(system, line, np.append(state, line.first), sizes())
    onward = np.append(np.zeros(system.size), 1)
    direction, curves, notes = onward, [], []
    limit = _ESCAPE * walk.scales * np.exp(4 * (line.last - line.first))
    for _ in range(_LEGS if line.last - line.first > 1e-9 else 0):
        curves.append(walk.leg(direction))
        stop = curves[-1].stops[1]
        if stop is Stop.HALTED and (abs(walk.point[:-1]) < limit).all():
            direction = curves[-1].tangents[-1]
            continue
        if stop not in (Stop.STALLED, Stop.BAD_START):
            break
        # A corner of abs, min or max, or a singular start: the branch may go on just beyond it.
        direction = onward * (1 if curves[-1].tangents[-1, -1] >= 0 else -1)
        place = min(walk.point[-1] + direction[-1] * _NUDGE, line.last)
        beyond = walk.solved_near(walk.point, place, 0.02)
        if beyond is None or sum(curve.stops[1] is not Stop.HALTED for curve in curves) > 20:
            break
        if walk.point[-1] == line.first:
            notes.append(
                f"The equilibrium at {describe(start)} is singular, so more than one branch may leave it. "
                "The nearest was followed; give a guess in [equilibrium] to choose."
            )
        walk.point = np.append(beyond, place)
        if place == line.last:
            break
    return _arrival(walk, curves, notes, describe)


def _arrival(walk: _Walk, curves: list[Curve], notes: list[str], describe: Callable[[Floats], str]) -> Found:
    line = walk.line
    turned = [curve for curve in curves if (curve.tangents[:, -1] < 0).any()]
    folds = [event.point for event in locate(walk.equations, turned, lambda _, tangents, __: tangents[:, -1])]
    candidates = [walk.point, *folds, *(point for curve in turned for point in curve.points)]
    farthest = max(candidates, key=lambda point: point[-1])
    if line.last - farthest[-1] <= 10 * _NUDGE:
        state = walk.solved_near(farthest, line.last, 0.1)
        if state is not None:
            if len(folds) > 1:
                notes.append(
                    f"The equilibrium was carried round a fold at {describe(line.constants(folds[0][-1]))}, "
                    "where it would jump, and is on a further part of its branch."
                )
            crossings = [point for curve in curves for point in curve.crossings]
            if crossings and ((curves[0].points[0, :-1] > 0) & (state < 0)).any():
                notes.append(
                    f"The equilibrium met another at {describe(line.constants(crossings[0][-1]))} and stayed "
                    "on its own branch, where a variable is now negative."
                )
            return Found(state, tuple(notes))
    if (
        curves
        and (abs(farthest) > 1e6 * curves[0].scales[0])[:-1].any()
        and farthest[-1] - walk.point[-1] < _NUDGE
    ):
        fate = "it grows without bound and ceases to exist"
    elif farthest is not walk.point:
        fate = "it turns back and ceases to exist"
    else:
        fate = "it ceases to exist, or to be isolated,"
    raise NoEquilibriumError(
        f"The model's equilibrium does not reach {describe(line.constants(line.last))}: on the way from "
        f"{describe(line.constants(line.first))} {fate} at {describe(line.constants(farthest[-1]))}. "
        "Stop short of that, or put the new values in the model with a guess at another equilibrium."
    )
