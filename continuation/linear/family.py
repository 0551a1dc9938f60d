"""A model's equilibrium over a window, and the equations that keep a point on it."""

from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np

from continuation.arrays import Flags, Floats, Ints
from continuation.errors import InputError, NoEquilibriumError
from continuation.kernel import Kernel
from continuation.linear.characteristic import Sites
from continuation.linear.window import Window
from continuation.model.system import System, compile_extents

INSET = 1e-6
"""Roots are counted this far inside a range's ends, where equations often degenerate."""

# A variable is measured against its own size, down to this share of its size at the start.
_STATE_FLOOR = 0.25
_HUGE = 1e6


def _compile_steady(system: System, free: tuple[int, ...]) -> Kernel:
    unknowns = [*(system.parameters[index] for index in free), *system.states[0]]
    outputs = [
        output for row in system.steady for output in (row, *(row.diff(unknown) for unknown in unknowns))
    ]
    return Kernel([*system.states[0], *system.constants], outputs)


def scattered_places(count: int, dimension: int) -> Floats:
    """Places in the unit box that fall on no round number, and so on no special value."""
    return (0.37 + np.arange(1.0, count + 1, dtype=float)[:, None] * np.sqrt([2.0, 3.0, 7.0])[:dimension]) % 1


def check_extents(window: Window) -> None:
    """Refuse a window in which a delay or the domain's size is negative."""
    dimension, system = len(window.axes), window.model.system
    places = np.indices((9,) * dimension).reshape(dimension, -1).T / 8
    values = system.derived(compile_extents)(window.constants(places))
    for what, part in zip(
        ("a delay", "the domain's size"), np.split(values, [len(system.lags)], axis=1), strict=True
    ):
        negative = (part < -1e-14 * np.abs(np.nan_to_num(part, posinf=0)).max(axis=0)).any(axis=1)
        if negative.any():
            raise InputError(
                f"At {window.describe(places[negative.argmax()])}, {what} is negative. "
                "Narrow the range so that it stays at or above 0."
            )


def anchored_families(window: Window, places: Iterable[Floats]) -> Iterator[tuple["Family", Floats]]:
    """For each place to which the model's equilibrium can be carried, the family and its point there.

    Raises NoEquilibriumError when they run out, so a caller stops at the first that suits it.
    """
    model, failure = window.model, None
    model.state  # noqa: B018 (a model with no equilibrium of its own gives its own error)
    check_extents(window)
    for place in places:
        try:
            moved = model.with_parameters(**window.parameters(place))
            family = Family(Window(moved, window.axes))
        except InputError as error:
            failure = failure or error
        else:
            yield family, family.point(place)
    names = " and ".join(axis.name for axis in window.axes)
    raise NoEquilibriumError(
        f"The equilibrium cannot be followed anywhere in the range of {names}. "
        f"{failure or 'It is singular there. Give a guess that leads to an isolated equilibrium.'}"
    )


class Family:
    """Equilibria over a window whose model sits on one of them.

    A point is a row [place, state], or just [place] where the equilibrium is `fixed` across the window.
    """

    def __init__(self, window: Window, least_rate: float = 0.0) -> None:
        """`least_rate` stands in for the typical rate where the linearisation has none of its own."""
        self.window, self.model, self._least_rate = window, window.model, least_rate
        self.dimension = len(window.axes)
        self._state = self.model.state
        self.fixed = self._is_fixed()
        moving = np.zeros(0) if self.fixed else _STATE_FLOOR * self.model.scales
        self.floors = np.concatenate([np.ones(self.dimension), moving])
        self.width = len(self.floors)
        self.relative = np.arange(self.width) >= self.dimension

    @cached_property
    def _steady(self) -> Kernel:
        return self.model.system.derived(_compile_steady, self.window.free)

    def _is_fixed(self) -> bool:
        system, state = self.model.system, self._state
        free = {system.parameters[index] for index in self.window.free}
        if not any(free & row.free_symbols for row in system.steady):
            return True
        constants = self.window.constants(scattered_places(12, self.dimension))
        block = self._block(np.tile(state, (len(constants), 1)), constants)
        return bool(
            (
                np.abs(block[:, :, 0]) <= 1e-14 * np.abs(block[:, :, 1 + self.dimension :]) @ np.abs(state)
            ).all()
        )

    def _block(self, states: Floats, constants: Floats) -> Floats:
        size = states.shape[1]
        return self._steady(np.hstack([states, constants])).reshape(
            len(states), size, 1 + self.dimension + size
        )

    def point(self, place: Floats) -> Floats:
        """The model's own equilibrium as a point, given its place."""
        return place if self.fixed else np.concatenate([place, self._state])

    def states(self, points: Floats) -> Floats:
        if self.fixed:
            return np.broadcast_to(self._state, (len(points), len(self._state)))
        return points[:, self.dimension : self.width]

    def scales(self, points: Floats) -> Floats:
        return np.maximum(self.floors, self.relative * np.abs(points[:, : self.width]))

    def escapes(self, points: Floats, tangents: Floats, lanes: Ints) -> Flags:
        """For the stepper's `halt`: the state is on its way to infinity, other than just inside an edge."""
        margins = 0.5 - np.abs(points[:, : self.dimension] - 0.5).max(axis=1)
        # Large alone is not enough, since a state may span many decades across a logarithmic window.
        huge = (np.abs(points[:, : self.width]) > _HUGE * self.floors).any(axis=1)
        huge &= np.abs(tangents[:, : self.dimension]).max(axis=1) < 1 / _HUGE
        return huge & ((margins > 100 * INSET) | (margins < INSET / 4))

    def bounds(self, low: float, high: float) -> tuple[Floats, Floats]:
        return np.where(self.relative, -np.inf, low), np.where(self.relative, np.inf, high)

    def lags(self, points: Floats) -> Floats:
        return self._extents(points)[:, : len(self.model.system.lags)]

    def lengths(self, points: Floats) -> Floats:
        return self._extents(points)[:, len(self.model.system.lags) :]

    def _extents(self, points: Floats) -> Floats:
        return self.model.system.derived(compile_extents)(self.window.constants(points))

    def sites(self, points: Floats) -> Sites:
        return Sites(self.model, self.states(points), self.window.constants(points), self._least_rate)

    def equations(self, points: Floats, lanes: Ints | None = None) -> tuple[Floats, Floats]:
        if self.fixed:
            return np.zeros((len(points), 0)), np.zeros((len(points), 0, self.width))
        constants = self.window.constants(points)
        block = self._block(self.states(points), constants)
        block[:, :, 1 : 1 + self.dimension] *= self.window.rates(constants)[:, None]
        return block[:, :, 0], block[:, :, 1:]
