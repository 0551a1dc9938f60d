"""Newton's linear equations for a periodic orbit."""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from continuation.model.kernel import Floats
from continuation.patterns.evolution import Evolution
from continuation.patterns.krylov import LeastResidual
from continuation.patterns.profile import Profile

_KRYLOV_TOLERANCE = 1e-8
_LARGEST_GAIN = 1e3
_MOST_DIRECT_UNKNOWNS = 6000


class Unsolvable:
    def solve_bordered(self, border: Floats, right: Floats) -> tuple[Floats, None]:
        return np.full(right.shape, np.nan), None


class OrbitJacobian:
    """The periodic linear equations, with `columns` for the other unknowns and `rows` for the conditions."""

    def __init__(self, profile: Profile, evolution: Evolution, columns: Floats, rows: Floats) -> None:
        self._profile, self._evolution, self._columns, self._rows = profile, evolution, columns, rows
        self._roots = np.repeat(np.sqrt(profile.weights), evolution.size)

    def solve_bordered(self, border: Floats, right: Floats) -> tuple[Floats, None]:
        solve = self._directly if self._is_direct else self._iteratively
        return solve(np.vstack([self._rows, border]), right[0])[None], None

    @cached_property
    def _is_direct(self) -> bool:
        """Uniform orbits are small. Marching through a very unstable one would lose every digit."""
        count = len(self._roots)
        if not self._profile.cells or count > _MOST_DIRECT_UNKNOWNS:
            return not self._profile.cells
        probe = np.random.default_rng(0).standard_normal(count)
        return not np.abs(self._march(probe)).max() < _LARGEST_GAIN

    def _directly(self, rows: Floats, right: Floats) -> Floats:
        signs = np.tile(self._profile.signs, self._profile.coefficients.shape[1])
        values, *places = self._evolution.periodic_entries(signs)
        count, size = len(self._roots), len(right)
        borders = [(self._columns, 0, count), (rows, count, 0)]
        entries = [(values / self._roots[places[1]], *places)]
        for block, down, across in borders:
            row, column = np.nonzero(block)
            entries.append((block[row, column], row + down, column + across))
        values, row, column = map(np.concatenate, zip(*entries, strict=True))
        try:
            return splu(sparse.csc_array((values, (row, column)), shape=(size, size))).solve(right)
        except RuntimeError:  # singular
            return np.full(right.shape, np.nan)

    def _march(self, states: Floats, forcing: Floats | None = None) -> Floats:
        """The span that follows the periodic `states`, or that `forcing` drives from rest."""
        evolution, shape = self._evolution, self._profile.coefficients.shape
        if forcing is None:
            previous = self._profile.holding((states / self._roots).reshape(shape))
            history = previous.at_nodes(np.arange(-evolution.memory, 0)).reshape(evolution.memory, -1, 1)
        else:
            history = np.zeros((evolution.memory, evolution.size, forcing.shape[1]))
            forcing = forcing.reshape(shape[0], evolution.size, -1)
        marched = evolution.advance(history, forcing)[evolution.memory :]
        return marched.reshape(len(self._roots), -1) * self._roots[:, None]

    def _iteratively(self, rows: Floats, right: Floats) -> Floats:
        """Preconditioned by marching once through the span.

        That leaves the identity minus the monodromy operator, so the iterations number about as many as
        the multipliers that are not small, however fine the discretisation.
        """
        count = len(self._roots)
        marched = self._march(np.zeros(count), np.column_stack([right[:count], self._columns]))
        targets, columns = np.split(marched, [right.shape[1]], axis=1)
        # Near onset the columns are as small as the amplitude; unit columns keep the system well scaled.
        units = np.append(np.ones(count), 1 / np.linalg.norm(np.vstack([columns, rows[:, count:]]), axis=0))

        def apply(vector: Floats) -> Floats:
            vector = vector * units
            states = vector[:count]
            return np.append(states - self._march(states)[:, 0] + columns @ vector[count:], rows @ vector)

        solver = LeastResidual(apply, len(units), _KRYLOV_TOLERANCE)
        return np.column_stack([units * solver.solve(one) for one in np.vstack([targets, right[count:]]).T])
