"""Text such as "u + 0.01*cos(2*x)" as a function of position and time."""

from collections.abc import Callable
from typing import Any

import numpy as np

from continuation.arrays import Floats
from continuation.model.model import Model
from continuation.model.names import Names, listed
from continuation.model.places import TextError
from continuation.model.values import Formula

_COORDINATES = {"none": (), "rectangle": ("x", "y"), "disk": ("x", "y")}


def compile_field(model: Model, text: str, place: str) -> Callable[..., Floats]:
    """`field(x=0, y=0, t=0)`, whose result has the broadcast shape of its arguments.

    The text may use the domain's coordinates, t, the parameters, and the variables, which mean their
    equilibrium values; a declared name wins over a coordinate. The equilibrium is sought only if a
    variable is named. `place` opens the message of any InputError, as in "In the initial value of u".
    `field.uses` is the set of coordinates, t among them, on which it depends.
    """
    declared = Names([*model.variables, *model.parameters])
    free = [name for name in (*_COORDINATES.get(model.domain.kind, ("x",)), "t") if not declared.find(name)]
    names = Names([*free, *declared.declared])
    try:
        formula = Formula(text, names, f"The names here are {listed(names.declared)}.")
    except TextError as fault:
        raise fault.at(place, text) from None
    known = dict(model.parameters)
    if formula.used.intersection(model.variables):
        known |= model.equilibrium

    def field(x: Any = 0.0, y: Any = 0.0, t: Any = 0.0) -> Floats:
        shape = np.broadcast_shapes(np.shape(x), np.shape(y), np.shape(t))
        coordinates = {"x": np.atleast_1d(x), "y": np.atleast_1d(y), "t": np.atleast_1d(t)}
        try:
            result = formula(coordinates | known)
            if not np.isfinite(result).all():
                raise TextError("it is not finite everywhere. Look for a division by zero or a bad root.")
        except TextError as fault:
            raise fault.at(place, text) from None
        return np.broadcast_to(result, shape or (1,)).reshape(shape).copy()

    field.uses = formula.used.intersection(free)  # type: ignore[attr-defined]
    return field
