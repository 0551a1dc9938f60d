"""The equations of a critical root on a family of equilibria."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from continuation.arclength.corrector import solve
from continuation.arclength.equations import Flags, Ints, central_differences
from continuation.linear.characteristic import Complexes, Sites, batches
from continuation.linear.conditions import BY_FREE, BY_MU, BY_OMEGA, EXPANDED_UP_TO, VALUE, Bordered, Expanded
from continuation.linear.family import Family
from continuation.linear.modes import Modes
from continuation.model.kernel import Floats


@dataclass(frozen=True)
class Roots:
    """Which root each lane follows: its row of the mode table, and whether it is steady."""

    modes: Ints
    steady: Flags

    def __len__(self) -> int:
        return len(self.modes)

    def __getitem__(self, rows: Ints | Flags | slice) -> "Roots":
        return Roots(self.modes[rows], self.steady[rows])

    @staticmethod
    def joined(*parts: "Roots") -> "Roots":
        return Roots(
            *(np.concatenate([getattr(part, column.name) for part in parts]) for column in fields(Roots))
        )


def _has_repeated_roots(sites: Sites, modes: Modes) -> bool:
    """Whether the determinant has a repeated factor, as symmetry between variables gives it."""
    rows = np.array([0, min(1, len(modes) - 1)])
    which = np.zeros(2, np.intp)
    matrices = sites.matrices(which, modes.eigenvalues(rows, sites.lengths[:, which]), modes.constant[rows])
    weights = np.exp(0.7j * np.sqrt(np.arange(len(sites.lags))))
    roots = np.linalg.eigvals(np.nan_to_num(np.einsum("j,jikc->cik", weights, matrices.terms)))
    gaps, sizes = np.abs(roots[:, :, None] - roots[:, None]), np.abs(roots)[:, :, None]
    return bool(np.triu(gaps < 1e-5 * sizes, 1).any())


class Critical:
    """A point is a row [point of the family, omega], with mu appended on the unbounded line.

    Steady roots carry omega = 0, and discrete modes their own mu, so that all kinds share one array.
    """

    def __init__(self, family: Family, modes: Modes, typical: Sites) -> None:
        """`typical` holds sites at no special parameter values."""
        self.family, self.modes = family, modes
        self.banded = bool(modes.band.any())
        self.omega, self.width = family.width, family.width + 1 + self.banded
        self.rate = float(np.median(typical.rates))
        self.repeated = _has_repeated_roots(typical, modes)
        system = family.model.system
        form: Any = Expanded if system.size <= EXPANDED_UP_TO and not self.repeated else Bordered
        self._conditions: Callable[[Floats, Floats], Floats] = system.derived(form, family.window.free)
        self._numbers_each = 40 + 8 * system.size**2
        self._mode_inputs = np.column_stack([modes.offsets, modes.shapes, modes.constant])
        self.groups = np.where(modes.band, modes.band.argmax(), np.arange(len(modes)))
        self.mu_floor = float(modes.offsets[modes.band].min()) if self.banded else 1.0

    def group(self, roots: Roots) -> Ints:
        """Equal for roots that may lie on one curve."""
        return 2 * self.groups[roots.modes] + roots.steady

    def points(self, bases: Floats, omegas: Floats, roots: Roots) -> Floats:
        return np.column_stack([bases, omegas, *[self.modes.offsets[roots.modes]] * self.banded])

    def eigenvalues(self, points: Floats, roots: Roots) -> Floats:
        given = self.modes.eigenvalues(roots.modes, self.family.lengths(points).T)
        return np.where(self.modes.band[roots.modes], np.maximum(points[:, -1], 0), given)

    def admissible(self, solved: Floats, guesses: Floats, roots: Roots) -> Flags:
        """For rows of a root's own unknowns: a Hopf kept a frequency and a mode, a wave its number."""
        oscillating = (solved[:, 0] > 1e-4 * guesses[:, 0]) & (self.modes.multiplicities[roots.modes] > 0)
        waving = ~self.modes.band[roots.modes] | (solved[:, -1] > 1e-3 * self.mu_floor)
        return (roots.steady | oscillating) & waving

    def tidy(self, solved: Floats, roots: Roots) -> None:
        """In rows of a root's own unknowns, clear the rounding from those that are in fact given."""
        solved[roots.steady, 0] = 0
        if self.banded:
            solved[:, 1] = np.where(
                self.modes.band[roots.modes], solved[:, 1], self.modes.offsets[roots.modes]
            )

    def block(self, points: Floats, roots: Roots) -> Floats:
        """The conditions, with derivatives by unit coordinates; see `conditions`."""
        family = self.family
        constants = family.window.constants(points)
        mode_inputs = self._mode_inputs[roots.modes]
        if self.banded:
            mode_inputs[:, 0] = points[:, -1]
        omegas = points[:, self.omega, None] * ~roots.steady[:, None]
        inputs = np.concatenate(
            [family.states(points), constants, omegas, mode_inputs, roots.steady[:, None]], axis=1
        )
        parts = [
            self._conditions(inputs[part], family.model.scales)
            for part in batches(len(inputs), self._numbers_each)
        ]
        if not parts:
            return np.zeros((0, 2, BY_FREE + family.dimension + family.model.system.size))
        block = parts[0] if len(parts) == 1 else np.concatenate(parts)
        block[:, :, BY_FREE : BY_FREE + family.dimension] *= family.window.rates(constants)[:, None]
        return block

    def rows(self, points: Floats, roots: Roots) -> tuple[Floats, Floats]:
        """Residuals and Jacobians of criticality alone: one row more than the root has unknowns."""
        block, omega, steady = self.block(points, roots), self.omega, roots.steady
        residuals, jacobians = (
            np.zeros((len(points), 2 + self.banded)),
            np.zeros((len(points), 2 + self.banded, self.width)),
        )
        residuals[:, :2] = block[:, :, VALUE]
        jacobians[:, :2, :omega] = block[:, :, BY_FREE : BY_FREE + omega]
        jacobians[:, :2, omega:] = block[:, :, BY_OMEGA : BY_MU + self.banded]
        if steady.any():
            residuals[steady, 1] = points[steady, omega]
            jacobians[steady, 1] = 0
            jacobians[steady, :2, omega] = (0, 1)
        if self.banded:
            band = self.modes.band[roots.modes]
            residuals[:, 2], jacobians[:, 2, -1] = points[:, -1] - self.modes.offsets[roots.modes], 1
            if band.any():
                residuals[band, 2], jacobians[band, 2] = self._envelope(
                    points[band], roots[band], block[band]
                )
        return residuals, jacobians

    def equations(self, points: Floats, roots: Roots) -> tuple[Floats, Floats]:
        return self.beneath(self.family.equations(points), self.rows(points, roots))

    @staticmethod
    def beneath(first: tuple[Floats, Floats], second: tuple[Floats, Floats]) -> tuple[Floats, Floats]:
        """Two sets of equations stacked; the first may have fewer unknowns."""
        count = first[0].shape[1]
        if not count:
            return second
        jacobians = np.zeros((len(first[0]), count + second[0].shape[1], second[1].shape[2]))
        jacobians[:, :count, : first[1].shape[2]], jacobians[:, count:] = first[1], second[1]
        return np.hstack([first[0], second[0]]), jacobians

    def difference_steps(self, points: Floats) -> Floats:
        own = np.abs(points[:, self.omega :])
        own[:, 0] += own[:, 0] == 0
        own[:, 1:] = np.maximum(own[:, 1:], self.mu_floor)
        return 1e-6 * np.hstack([self.family.scales(points), own])

    def _envelope(self, points: Floats, roots: Roots, block: Floats) -> tuple[Floats, Floats]:
        """Zero where the root's real part is stationary in mu."""

        def slope(block: Floats, steady: Flags) -> Floats:
            turning = block[:, 0, BY_MU] * block[:, 1, BY_OMEGA] - block[:, 1, BY_MU] * block[:, 0, BY_OMEGA]
            return np.where(steady, block[:, 0, BY_MU], turning)

        def shifted(stacked: Floats) -> Floats:
            copies = roots[np.arange(len(stacked)) % len(roots)]
            # Im f / omega is even in omega, so its derivative vanishes with omega.
            return slope(self.block(stacked, copies), copies.steady) / np.where(
                copies.steady, 1, stacked[:, self.omega]
            )

        residuals = slope(block, roots.steady) / np.where(roots.steady, 1, points[:, self.omega])
        return residuals, central_differences(shifted, points, self.difference_steps(points))

    def root_slopes(self, points: Floats, roots: Roots) -> Complexes:
        """-f / f' in column VALUE, a Newton step to the root; in the other columns, its derivatives."""
        block = self.block(points, roots)
        omegas = points[:, self.omega] * ~roots.steady
        values = block[:, 0] + 1j * omegas[:, None] * np.nan_to_num(block[:, 1])
        by_root = np.where(roots.steady, 0, -1j * values[:, BY_OMEGA]) + block[:, 1, VALUE]
        return -values / by_root[:, None]

    def drifts(self, points: Floats, roots: Roots) -> Floats:
        """The gradient of the root's real part by the place, as the equilibrium moves with it."""
        slopes = self.root_slopes(points, roots)[:, BY_FREE:].real.astype(float)
        dimension = self.family.dimension
        if self.family.fixed:
            return slopes[:, :dimension]
        jacobians = self.family.equations(points)[1]
        motion = solve(jacobians[:, :, dimension:], jacobians[:, :, :dimension])
        return slopes[:, :dimension] - np.einsum("ci,cip->cp", slopes[:, dimension:], motion)

    def repeats(self, points: Floats, roots: Roots) -> Ints:
        """How many roots coincide at each critical point, from the determinant's slope just beside it."""
        sites, constant = self.family.sites(points), self.modes.constant[roots.modes]
        matrices = sites.matrices(np.arange(len(points)), self.eigenvalues(points, roots), constant)
        omegas = points[:, self.omega]
        offsets = 1e-7 * np.where(roots.steady, np.maximum(matrices.rates(), self.rate), omegas)
        orders = np.rint(np.nan_to_num((offsets * matrices.determinants(offsets + 1j * omegas).slope).real))
        return np.clip(orders - roots.steady * sites.neutral_counts(constant), 1, matrices.size).astype(
            np.intp
        )

    def orders(self, points: Floats, roots: Roots) -> Ints:
        """The order of each root along its curve: 1 unless the determinant has a repeated factor."""
        return self.repeats(points, roots) if self.repeated and len(points) else np.ones(len(points), np.intp)
