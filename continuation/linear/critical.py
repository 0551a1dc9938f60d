"""The equations of a critical root on a family of equilibria."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from continuation.arclength.corrector import solve
from continuation.arclength.equations import central_differences
from continuation.arrays import Complexes, Flags, Floats, Ints
from continuation.linear.characteristic import Sites
from continuation.linear.conditions import EXPANDED_UP_TO, Bordered, Expanded, Unknowns
from continuation.linear.family import Family
from continuation.linear.modes import Modes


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
        unknowns = Unknowns(family.window.free, not family.fixed, self.banded)
        self._conditions: Callable[[Floats, Floats], Floats] = system.derived(form, unknowns)
        self._scales = family.model.scales
        self._lay_out_inputs()
        self.groups = np.where(modes.band, modes.band.argmax(), np.arange(len(modes)))
        self.mu_floor = float(modes.offsets[modes.band].min()) if self.banded else 1.0

    def _lay_out_inputs(self) -> None:
        """A row of the conditions' inputs for each mode, Hopf or steady, and where a point's entries go."""
        family, modes, model = self.family, self.modes, self.family.model
        size, omega = model.system.size, model.system.size + len(model.constants)
        self._inputs = np.zeros((len(modes), 2, omega + 4 + modes.shapes.shape[1]))
        self._inputs[..., :omega] = np.concatenate([model.state, model.constants])
        self._inputs[..., omega + 1 : -1] = np.column_stack([modes.offsets, modes.shapes, modes.constant])[
            :, None
        ]
        self._inputs[:, 1, -1] = 1
        free = [size + index for index in family.window.free]
        self._columns = np.array(
            [*free, *range(family.width - family.dimension), omega, omega + 1][: self.width]
        )
        axes, others = family.window.axes, self.width - family.dimension
        self._logarithmic = [column for column, axis in enumerate(axes) if axis.log]
        ends = np.array(
            [np.log([axis.low, axis.high]) if axis.log else [axis.low, axis.high] for axis in axes]
            + [[0, 1]] * others
        )
        self._offsets, self._gains = ends[:, 0], ends[:, 1] - ends[:, 0]
        self._column_gains = np.append(1, self._gains)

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
        """The two conditions: column 0 is their value, and the rest their derivatives by the point."""
        values = points * self._gains + self._offsets
        for column in self._logarithmic:
            values[:, column] = np.exp(values[:, column])
        inputs = self._inputs[roots.modes, roots.steady.view(np.int8)]
        inputs[:, self._columns] = values
        block = self._conditions(inputs, self._scales)
        block *= self._column_gains
        for column in self._logarithmic:
            block[:, :, 1 + column] *= values[:, column, None]
        return block

    def rows(self, points: Floats, roots: Roots) -> tuple[Floats, Floats]:
        """Residuals and Jacobians of criticality alone: one row more than the root has unknowns."""
        block, steady = self.block(points, roots), roots.steady
        if self.banded:
            band, last = self.modes.band[roots.modes], np.zeros((len(points), 1, 1 + self.width))
            last[:, 0, 0], last[:, 0, -1] = points[:, -1] - self.modes.offsets[roots.modes], 1
            if band.any():
                last[band, 0] = self._envelope(points[band], roots[band], block[band])
            block = np.concatenate([block, last], axis=1)
        if np.count_nonzero(steady):
            block[steady, 1] = 0
            block[steady, 1, 0] = points[steady, self.omega]
            block[steady, :2, 1 + self.omega] = (0, 1)
        return block[:, :, 0], block[:, :, 1:]

    def equations(self, points: Floats, roots: Roots) -> tuple[Floats, Floats]:
        rows = self.rows(points, roots)
        return rows if self.family.fixed else self.beneath(self.family.equations(points), rows)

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
        own[:, 0] += (own[:, 0] == 0) * (1e-6 * self.rate or 1e-30)
        own[:, 1:] = np.maximum(own[:, 1:], self.mu_floor)
        return 1e-6 * np.hstack([self.family.scales(points), own])

    def _envelope(self, points: Floats, roots: Roots, block: Floats) -> Floats:
        """A row like the block's, which vanishes where the root's real part is stationary in mu."""

        def slope(block: Floats, steady: Flags, omegas: Floats) -> Floats:
            (real_by_omega, real_by_mu), (other_by_omega, other_by_mu) = np.moveaxis(block[:, :, -2:], 0, -1)
            # Both conditions are even in omega, so their derivatives by it vanish with it.
            return np.where(
                steady, real_by_mu, (real_by_mu * other_by_omega - other_by_mu * real_by_omega) / omegas
            )

        def shifted(stacked: Floats) -> Floats:
            copies = roots[np.arange(len(stacked)) % len(roots)]
            return slope(self.block(stacked, copies), copies.steady, stacked[:, self.omega])

        gradients = central_differences(shifted, points, self.difference_steps(points))
        gradients[roots.steady, self.omega] = 0
        return np.column_stack([slope(block, roots.steady, points[:, self.omega]), gradients])

    def root_slopes(self, points: Floats, roots: Roots) -> Complexes:
        """Column 0 is -f / f', a Newton step to the root; the rest are its derivatives by the point."""
        block = self.block(points, roots)
        omegas = points[:, self.omega] * ~roots.steady
        values = block[:, 0] + 1j * omegas[:, None] * np.nan_to_num(block[:, 1])
        by_root = np.where(roots.steady, 0, -1j * values[:, 1 + self.omega]) + block[:, 1, 0]
        return -values / by_root[:, None]

    def drifts(self, points: Floats, roots: Roots) -> Floats:
        """The gradient of the root's real part by the place, as the equilibrium moves with it."""
        slopes = self.root_slopes(points, roots)[:, 1 : 1 + self.omega].real.astype(float)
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
