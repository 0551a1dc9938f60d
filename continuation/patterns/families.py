"""The sets of cosine modes that a pattern couples, and spatial operators as matrices on them.

A pattern of n cells holds modes 0, n, 2n, ..., so its linearisation couples mode m only to the modes
m + k n. Each such family is a separate, smaller problem, and one cell is enough for its integrals.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from continuation.arrays import Floats, Ints
from continuation.patterns.profile import cosines, midpoints


@dataclass(frozen=True, eq=False)
class Family:
    """The modes |number + k * cells|. Fields come as rows of values at a cell's `points` midpoints.

    Operators are stacks of matrices, one a row of the field; a 1 x 1 matrix is a multiple of the identity.
    Lengths are counted so that mode m has wavenumber m.
    """

    number: int
    cells: int
    points: int

    @property
    def folded(self) -> bool:
        """Whether k and its mirror image give the same modes, so that only k >= 0 is needed."""
        return self.number == 0 or 2 * self.number == self.cells

    @cached_property
    def steps(self) -> Ints:
        """The k of each mode."""
        return np.arange(0 if self.folded or not self.cells else -self.points, self.points)

    @cached_property
    def modes(self) -> Ints:
        return np.abs(self.number + self.cells * self.steps)

    @cached_property
    def _basis(self) -> tuple[Floats, Floats]:
        """Values and slopes on the cell. An unfolded family uses exp(i m x): real parts, then imaginary."""
        angles, numbers = midpoints(self.points) / max(self.cells, 1), self.number + self.cells * self.steps
        phases = np.outer(angles, numbers)
        if self.folded:
            return cosines(angles, numbers), -np.sqrt(2) * numbers * np.sin(phases)
        even, odd = np.cos(phases), np.sin(phases)
        return np.vstack([even, odd]), numbers * np.vstack([-odd, even])

    def _integrals(self, left: Floats, field: Floats, right: Floats) -> Floats:
        if len(left) > self.points:
            field = np.hstack([field, field])
        weighted = left.T * (field / self.points)[:, None, :]
        return (weighted.reshape(-1, len(left)) @ right).reshape(len(field), -1, right.shape[1])

    def product(self, field: Floats) -> Floats:
        """w -> field * w"""
        values = self._basis[0]
        return field[:, :1, None] if _is_flat(field) else self._integrals(values, field, values)

    def flux(self, field: Floats) -> Floats:
        """w -> div(field * grad(w))"""
        slopes = self._basis[1]
        return self._integrals(slopes, -field, slopes)

    def drift(self, field: Floats) -> Floats:
        """w -> div(field * w)"""
        values, slopes = self._basis
        return self._integrals(slopes, -field, values)

    def mean(self) -> Floats:
        """w -> mean(w)"""
        return np.diag(1.0 * (self.modes == 0))[None]


family = lru_cache(maxsize=64)(Family)


def _is_flat(field: Floats) -> bool:
    return bool((field == field[:, :1]).all())


@dataclass(frozen=True, eq=False)
class Frozen:
    """The same operators with their coefficients held at single places, for many mode numbers at once.

    Results have shape (modes, times, places, 1, 1).
    """

    modes: Floats
    places: Ints

    def product(self, field: Floats) -> Floats:
        return field[None, :, self.places, None, None]

    def flux(self, field: Floats) -> Floats:
        return -(self.modes**2).reshape(-1, 1, 1, 1, 1) * self.product(field)

    def drift(self, field: Floats) -> Floats:
        return np.zeros((1, 1, 1, 1, 1))

    def mean(self) -> Floats:
        return 1.0 * (self.modes == 0).reshape(-1, 1, 1, 1, 1)
