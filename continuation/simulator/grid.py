"""A product of lines: none with no domain, one on an interval, two on a rectangle."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from continuation.arrays import Floats
from continuation.simulator.lines import Line, line

Operation = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Grid:
    """Fields are arrays whose last axis runs over all the points. Every side has length 1."""

    boundary: str | None
    shape: tuple[int, ...]

    @cached_property
    def lines(self) -> tuple[Line, ...]:
        return tuple(line(self.boundary, points) for points in self.shape)

    @cached_property
    def size(self) -> int:
        return math.prod(self.shape)

    @cached_property
    def weights(self) -> Floats:
        return self._product([each.weights for each in self.lines]).prod(axis=0)

    @cached_property
    def places(self) -> Floats:
        """The points' coordinates, a row for each direction."""
        return self._product([each.places for each in self.lines])

    @cached_property
    def orders(self) -> Floats:
        """The modes' labels, a row for each direction."""
        return self._product([each.orders for each in self.lines])

    @cached_property
    def eigenvalues(self) -> Floats:
        """Each direction's part of each mode's eigenvalue."""
        return self._product([each.eigenvalues for each in self.lines])

    @cached_property
    def pinned(self) -> NDArray[np.bool_]:
        """The points that a Dirichlet condition holds still."""
        return ((self.places == 0) | (self.places == 1)).any(axis=0) & (self.boundary == "dirichlet")

    @staticmethod
    def _product(factors: Sequence[Floats]) -> Floats:
        rows = [mesh.ravel() for mesh in np.meshgrid(*factors, indexing="ij")]
        return np.array(rows) if rows else np.zeros((0, 1))

    def _each(self, operations: Sequence[Operation], fields: Floats, last: int) -> Floats:
        """One operation along each direction; `last` is the present length of the last direction."""
        if len(operations) < 2:
            return operations[0](fields) if operations else fields
        table = operations[1](fields.reshape(*fields.shape[:-1], -1, last))
        return operations[0](table.swapaxes(-1, -2)).swapaxes(-1, -2).reshape(*fields.shape[:-1], -1)

    def _of_values(self, operations: Sequence[Operation], fields: Floats) -> Floats:
        return self._each(operations, fields, self.shape[-1] if self.shape else 1)

    def series(self, fields: Floats) -> Floats:
        return self._of_values(
            [partial(each.apply, "series") if each.fast else each.series for each in self.lines], fields
        )

    def to_modes(self, fields: Floats) -> Floats:
        return self._of_values([partial(each.apply, "to_modes") for each in self.lines], fields)

    def from_modes(self, amplitudes: Floats) -> Floats:
        last = len(self.lines[-1].orders) if self.lines else 1
        return self._each([partial(each.apply, "from_modes") for each in self.lines], amplitudes, last)

    def admissible(self, changes: Floats) -> Floats:
        """Without the part that no mode carries: pinned values, and the Nyquist term of a ring."""
        if self.boundary == "periodic":
            return self.from_modes(self.to_modes(changes))
        return changes * ~self.pinned if self.boundary == "dirichlet" else changes

    def _of_series(self, operations: Sequence[Operation], fields: Floats) -> Floats:
        return self._each(operations, self.series(fields), len(self.lines[-1].roughness) if self.lines else 1)

    def moved(self, fields: Floats, target: "Grid") -> Floats:
        """The same series, cut or padded, on another grid."""
        if target == self:
            return fields
        return self._of_series([each.values for each in target.lines], fields)

    def evenly(self, fields: Floats, intervals: Sequence[int]) -> Floats:
        pairs = zip(self.lines, intervals, strict=True)
        return self._of_series([partial(each.evenly, intervals=count) for each, count in pairs], fields)

    def at(self, fields: Floats, places: Sequence[Floats]) -> Floats:
        """The interpolant on the product of each direction's `places`."""
        pairs = zip(self.lines, places, strict=True)
        return self._of_series([each.terms(where).__rmatmul__ for each, where in pairs], fields)

    def flux(self, coefficients: Floats, arguments: Floats, stretch: Sequence[Floats]) -> Floats:
        """div(coefficient grad argument); `stretch` is 1 / length**2 for each direction."""

        def along(direction: int, coefficients: Floats, arguments: Floats) -> Floats:
            each = self.lines[direction]
            # Without its level a field leaves less round-off in its gradient, and a uniform one leaves none.
            slopes = each.apply("gradient", arguments - arguments[..., :1])
            return each.apply("divergence", each.apply("on_faces", coefficients) * slopes)

        if len(self.lines) == 1:
            return along(0, coefficients, arguments) * stretch[0]
        flat = arguments.shape
        coefficients, arguments = (
            part.reshape(*flat[:-1], *self.shape) for part in (coefficients, arguments)
        )
        first = along(0, coefficients.swapaxes(-1, -2), arguments.swapaxes(-1, -2)).swapaxes(-1, -2)
        total = (
            first.reshape(flat) * stretch[0] + along(1, coefficients, arguments).reshape(flat) * stretch[1]
        )
        if self.boundary == "dirichlet":
            total[..., self.pinned] = 0
        return total
