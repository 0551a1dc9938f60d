"""Newton's linear equations for a periodic orbit."""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from continuation.arrays import Floats
from continuation.patterns.evolution import Evolution
from continuation.patterns.krylov import LeastResidual
from continuation.patterns.profile import Profile

_LARGEST_GAIN = 1e3
_MOST_DIRECT_UNKNOWNS = 6000


class Unsolvable:
    def solve_bordered(self, border: Floats, right: Floats) -> tuple[Floats, None]:
        return np.full(right.shape, np.nan), None


class _March:
    """Passes through one span, in the unknowns' scaling: each node times the root of its weight."""

    def __init__(self, profile: Profile, evolution: Evolution) -> None:
        self._evolution = evolution
        self.roots = np.repeat(np.sqrt(profile.weights), evolution.size)
        places = profile.holding(
            np.arange(1, len(self.roots) + 1, dtype=np.float64).reshape(profile.coefficients.shape)
        )
        signed = places.at_nodes(np.arange(-evolution.memory, 0)).reshape(evolution.memory, -1, 1)
        self._sources = np.abs(signed).astype(int) - 1
        self._factors = np.sign(signed) / self.roots[self._sources]

    def after(self, states: Floats) -> Floats:
        """The span that follows these periodic states."""
        marched = self._evolution.advance(states[self._sources] * self._factors)
        return marched[self._evolution.memory :].ravel() * self.roots

    def driven(self, forcing: Floats) -> Floats:
        """The span that each column of `forcing` drives from rest."""
        evolution, shape = self._evolution, (self._evolution.size, forcing.shape[1])
        marched = evolution.advance(np.zeros((evolution.memory, *shape)), forcing.reshape(-1, *shape))
        return marched[evolution.memory :].reshape(forcing.shape) * self.roots[:, None]


class OrbitJacobian:
    """The periodic linear equations, with `columns` for the other unknowns and `rows` for the conditions.

    `accuracy` is the relative residual at which an iterative solve stops.
    """

    def __init__(
        self, profile: Profile, evolution: Evolution, columns: Floats, rows: Floats, accuracy: float
    ) -> None:
        self._accuracy = accuracy
        self._kept: tuple[Floats, Floats, LeastResidual] | None = None
        self._profile, self._evolution, self._columns, self._rows = profile, evolution, columns, rows
        self._march = _March(profile, evolution)

    def solve_bordered(self, border: Floats, right: Floats) -> tuple[Floats, None]:
        solve = self._directly if self._is_direct else self._iteratively
        return solve(np.vstack([self._rows, border]), right[0])[None], None

    @cached_property
    def _is_direct(self) -> bool:
        """Uniform orbits are small. Marching through a very unstable one would lose every digit."""
        count = len(self._march.roots)
        if not self._profile.cells or count > _MOST_DIRECT_UNKNOWNS:
            return not self._profile.cells
        probe = np.random.default_rng(0).standard_normal(count)
        return not np.abs(self._march.after(probe)).max() < _LARGEST_GAIN

    def _directly(self, rows: Floats, right: Floats) -> Floats:
        signs = np.tile(self._profile.signs, self._profile.coefficients.shape[1])
        values, *places = self._evolution.periodic_entries(signs)
        count, size = len(self._march.roots), len(right)
        borders = [(self._columns, 0, count), (rows, count, 0)]
        entries = [(values / self._march.roots[places[1]], *places)]
        for block, down, across in borders:
            row, column = np.nonzero(block)
            entries.append((block[row, column], row + down, column + across))
        values, row, column = map(np.concatenate, zip(*entries, strict=True))
        try:
            return splu(sparse.csc_array((values, (row, column)), shape=(size, size))).solve(right)
        except RuntimeError:  # singular
            return np.full(right.shape, np.nan)

    def _iteratively(self, rows: Floats, right: Floats) -> Floats:
        """Preconditioned by marching once through the span.

        That leaves the identity minus the monodromy operator, so the iterations number about as many as
        the multipliers that are not small, however fine the discretisation.
        """
        count = len(self._march.roots)
        if self._kept is None or not np.array_equal(self._kept[0], rows):
            self._kept = rows, *self._solver(rows)
        _, units, solver = self._kept
        targets = np.vstack([self._march.driven(right[:count]), right[count:]])
        return np.column_stack([units * solver.solve(target) for target in targets.T])

    def _solver(self, rows: Floats) -> tuple[Floats, LeastResidual]:
        count, march = len(self._march.roots), self._march
        columns = self._march.driven(self._columns)
        # Near onset the columns are as small as the amplitude; unit columns keep the system well scaled.
        units = np.append(np.ones(count), 1 / np.linalg.norm(np.vstack([columns, rows[:, count:]]), axis=0))

        def apply(vector: Floats) -> Floats:
            vector = vector * units
            states = vector[:count]
            return np.concatenate([states - march.after(states) + columns @ vector[count:], rows @ vector])

        return units, LeastResidual(apply, len(units), self._accuracy)
