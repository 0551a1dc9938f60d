"""One variable's start, whether it was given as text, a number, a callable or an array."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from continuation.arrays import Floats
from continuation.errors import InputError
from continuation.model import Model
from continuation.model.fields import compile_field

_SPLINE_DEGREE = 7
_SPLINE_MARGIN = 24


@dataclass(frozen=True)
class Source:
    """`sample(axes, t)` gives values on the product of each direction's places; `timed` if t matters."""

    sample: Callable[[Sequence[Floats], float], Floats]
    timed: bool = False


def source(model: Model, name: str, given: Any) -> Source:
    place = f"In the initial value of {name}"
    coordinates = ("x", "y")[: len(model.lengths)]
    if isinstance(given, str):
        field: Any = compile_field(model, given, place)
        return _of_function(field, coordinates, "t" in field.uses, place, by_keyword=True)
    if callable(given):
        return _of_callable(given, coordinates, place)
    values = _real(given, place)
    if not values.ndim:
        return Source(lambda axes, time: np.full([len(axis) for axis in axes], values))
    if values.ndim != len(coordinates) or min(values.shape) < 2:
        wanted = ["one number", "a row of values along x", "a table of values indexed [x, y]"]
        raise InputError(f"{place}: the array has shape {values.shape}. Give {wanted[len(coordinates)]}.")
    return _of_array(values, model)


def _real(given: Any, place: str) -> Floats:
    try:
        values = np.asarray(given)
        if values.dtype.kind not in "biuf":
            values = np.asarray(values.astype(object), dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"{place}: it does not give real numbers. Give text, numbers or a function."
        ) from None
    if not np.isfinite(values).all():
        raise InputError(f"{place}: it is not finite everywhere. Give a finite value at every place.")
    return values.astype(float)


def _of_callable(function: Callable[..., Any], coordinates: tuple[str, ...], place: str) -> Source:
    """It takes the coordinates, and then the time if one more argument is required or is named t."""
    names = [f"{count}" for count in range(getattr(function, "nin", len(coordinates)))]
    if not isinstance(function, np.ufunc):
        try:
            parameters = list(inspect.signature(function).parameters.values())
        except ValueError:
            parameters = None
        if parameters is not None and all(each.kind != each.VAR_POSITIONAL for each in parameters):
            names = [
                each.name
                for position, each in enumerate(parameters)
                if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD)
                and (each.default is each.empty or each.name == "t" or position < len(coordinates))
            ]
    if names == ["t"]:
        return _of_function(function, (), True, place)
    if not coordinates and len(names) == 2:
        return _of_function(lambda t: function(0.0, t), (), True, place)
    if len(names) - len(coordinates) not in (0, 1):
        raise InputError(
            f"{place}: the function takes {len(names)} arguments. Give one of ({', '.join(coordinates)}) "
            f"or of ({', '.join([*coordinates, 't'])})."
        )
    return _of_function(function, coordinates, len(names) > len(coordinates), place)


def _of_function(
    function: Callable[..., Any],
    coordinates: tuple[str, ...],
    timed: bool,
    place: str,
    by_keyword: bool = False,
) -> Source:
    def sample(axes: Sequence[Floats], time: float) -> Floats:
        arguments: dict[str, Any] = dict(zip(coordinates, np.meshgrid(*axes, indexing="ij"), strict=False))
        if timed:
            arguments["t"] = time
        if by_keyword:
            return function(**arguments)
        try:
            result = function(*arguments.values())
        except (TypeError, ValueError):
            # It may be written for one place at a time, with `if` or with the math module.
            result = np.vectorize(function, otypes=[object])(*arguments.values())
        values, shape = _real(result, place), tuple(len(axis) for axis in axes)
        try:
            return np.broadcast_to(values, shape)
        except ValueError:
            raise InputError(
                f"{place}: for places of shape {shape} the function gave shape {values.shape}. "
                "Return one value for each place."
            ) from None

    return Source(lambda axes, time: np.broadcast_to(sample(axes, time), [len(axis) for axis in axes]), timed)


def _of_array(values: Floats, model: Model) -> Source:
    """Evenly spaced samples with both ends included, as in `Simulation.fields`."""
    from scipy.interpolate import make_interp_spline

    def along(table: Floats, direction: int, places: Floats) -> Floats:
        table = np.moveaxis(table, direction, 0)
        boundary, count = model.domain.boundary, len(table)
        if boundary == "periodic" and np.abs(table[0] - table[-1]).max() <= 1e-9 * np.abs(table).max():
            table, count = table[:-1], count - 1
        intervals = count if boundary == "periodic" else count - 1
        # Continuing the samples beyond the ends makes the spline meet the boundary condition.
        margin = 0 if boundary == "dirichlet" else _SPLINE_MARGIN
        widths = [(margin, margin)] + [(0, 0)] * (table.ndim - 1)
        table = (
            np.pad(table, widths, mode="wrap") if boundary == "periodic" else np.pad(table, widths, "reflect")
        )
        knots = (np.arange(len(table)) - margin) * (model.lengths[direction] / intervals)
        spline = make_interp_spline(knots, table, k=min(_SPLINE_DEGREE, len(table) - 1))
        return np.moveaxis(spline(places), 0, direction)

    def sample(axes: Sequence[Floats], time: float) -> Floats:
        table = values
        for direction, places in enumerate(axes):
            table = along(table, direction, places)
        return table

    return Source(sample)
