"""Parameter ranges, and the unit coordinates in which the engine works."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from continuation.arrays import Floats
from continuation.errors import InputError
from continuation.model import Model

_NARROWEST_RANGE = 1e-9


@dataclass(frozen=True)
class Axis:
    """One parameter's range; `log` spaces it geometrically."""

    name: str
    low: float
    high: float
    log: bool = False

    def unit(self, value: Any) -> Any:
        """0 at `low` and 1 at `high`."""
        if self.log:
            return np.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def value(self, unit: Any) -> Any:
        """The inverse of `unit`, exact at both ends."""
        if self.log:
            return self.low ** (1 - unit) * self.high**unit
        return self.low * (1 - unit) + self.high * unit


Range = Sequence[Any] | Axis
"""(name, low, high), or (name, low, high, "log"), or the axis of an earlier result."""


def checked_model(model: Model) -> Model:
    if not isinstance(model, Model):
        raise InputError(
            f"Expected a Model, not a {type(model).__name__}. Use Model.load(path) or problems.load(name)."
        )
    return model


def checked_axis(model: Model, given: Range, *, either_way: bool = False) -> Axis:
    """The axis that a user's range describes. `either_way` lets it run downward, as a scan may."""
    if isinstance(given, Axis):
        given = (given.name, given.low, given.high, "log" if given.log else "linear")
    try:
        name, first, last, *spacing = given
        low, high = float(first), float(last)
        if isinstance(given, str) or not isinstance(name, str) or spacing not in ([], ["log"], ["linear"]):
            raise ValueError
    except (TypeError, ValueError):
        raise InputError(
            f'{given!r} is not a range. Write (name, low, high), or (name, low, high, "log").'
        ) from None
    name = checked_model(model).varied_parameter(name)
    if not math.isfinite(high - low):
        raise InputError(f"The range of {name}, {low:g} to {high:g}, is not finite. Give two finite numbers.")
    if abs(high - low) <= _NARROWEST_RANGE * max(abs(low), abs(high)):
        raise InputError(f"The range of {name}, {low:g} to {high:g}, is empty. Give two different ends.")
    if high < low and not either_way:
        raise InputError(f"The range of {name}, {low:g} to {high:g}, is empty. Give the lower end first.")
    if spacing == ["log"] and min(low, high) <= 0:
        raise InputError(
            f"The logarithmic range of {name} reaches {min(low, high):g}. Keep both ends above 0."
        )
    return Axis(name, low, high, spacing == ["log"])


class Window:
    """A model with some parameters set free. A place is a row of unit coordinates, one an axis."""

    def __init__(self, model: Model, axes: Sequence[Axis] = ()) -> None:
        self.model = model
        self.axes = tuple(axes)
        names = list(model.parameters)
        self.free = tuple(names.index(axis.name) for axis in axes)
        if len(set(self.free)) < len(self.free):
            raise InputError(f"{axes[-1].name} is given for two axes. Name a different parameter for each.")
        self._fixed = model.constants

    def constants(self, places: Floats) -> Floats:
        rows = np.empty((len(places), len(self._fixed)))
        rows[:] = self._fixed
        for column, (index, axis) in enumerate(zip(self.free, self.axes, strict=True)):
            rows[:, index] = axis.value(places[:, column])
        return rows

    def rates(self, constants: Floats) -> Floats:
        """The derivative of each free parameter by its unit coordinate."""
        rows = np.empty((len(constants), len(self.axes)))
        for column, (index, axis) in enumerate(zip(self.free, self.axes, strict=True)):
            rows[:, column] = (
                constants[:, index] * math.log(axis.high / axis.low) if axis.log else axis.high - axis.low
            )
        return rows

    def own_place(self) -> Floats:
        """The place in the window nearest to the model's own parameters."""
        return np.array(
            [
                axis.unit(
                    np.clip(
                        self.model.parameters[axis.name], min(axis.low, axis.high), max(axis.low, axis.high)
                    )
                )
                for axis in self.axes
            ]
        )

    def values(self, places: Floats) -> Floats:
        return np.column_stack([axis.value(unit) for axis, unit in zip(self.axes, places.T, strict=True)])

    def parameters(self, place: Floats) -> dict[str, float]:
        return {axis.name: float(axis.value(unit)) for axis, unit in zip(self.axes, place, strict=True)}

    def model_at(self, place: Floats, state: Floats) -> Model:
        return self.model.with_state(self.parameters(place), state)

    def describe(self, place: Floats) -> str:
        return ", ".join(f"{name} = {value:.6g}" for name, value in self.parameters(place).items())
