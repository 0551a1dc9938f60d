"""The defining equations of a set of critical curves, as lanes for the stepper."""

from dataclasses import dataclass

import numpy as np

from continuation.arclength.corrector import lengths
from continuation.arclength.equations import central_differences
from continuation.arrays import Flags, Floats, Ints
from continuation.linear.critical import Critical, Roots
from continuation.linear.family import Family


def _expansion(family: Family, points: Floats) -> tuple[Floats, Floats, Floats]:
    """F, DF and D2F in scaled unknowns, each row of a size that does not vanish at a branch point."""
    points = points[:, : family.width]
    scales = family.scales(points)
    residuals, jacobians = family.equations(points)
    hessians = central_differences(lambda stacked: family.equations(stacked)[1], points, 1e-5 * scales)
    jacobians, hessians = (
        jacobians * scales[:, None],
        hessians * scales[:, None, None] * scales[:, None, :, None],
    )
    sizes = lengths(jacobians) + lengths(lengths(hessians))
    broken = ~np.isfinite(sizes.sum(axis=1)) | ~sizes.all(axis=1)
    sizes[broken], residuals[broken], jacobians[broken], hessians[broken] = 1, np.nan, 0, 0
    return residuals / sizes, jacobians / sizes[..., None], hessians / sizes[..., None, None]


def loses_rank(family: Family, points: Floats, *, held: bool = False) -> Flags:
    """Whether [F_u F_p] is singular, as at a branch point; or F_u alone, if the parameters are `held`."""
    _, jacobians, hessians = _expansion(family, points)
    columns = lengths(jacobians.swapaxes(1, 2)) + lengths(lengths(hessians).swapaxes(1, 2)) + 1e-300
    balanced = (jacobians / columns[:, None])[:, :, family.dimension * held :]
    return np.linalg.svd(balanced, compute_uv=False)[:, -1] < 1e-5


def branch_point_equations(family: Family, points: Floats) -> tuple[Floats, Floats]:
    """Where two sheets of equilibria cross: one equation more than there are variables.

    The fold system is singular all along such a curve. After reduction to the kernel of DF, one scalar
    equation remains, with a saddle there; its gradient along the saddle's two axes gives regular equations.
    """
    residuals, jacobians, hessians = _expansion(family, points)
    size, scales = family.model.system.size, family.scales(points)
    left, _, right = np.linalg.svd(jacobians)
    regular, null, kernel = left[:, :, :-1].swapaxes(1, 2), left[:, :, -1], right[:, size - 1 :]
    curvature = np.einsum("ci,cikl->ckl", null, hessians)
    values, vectors = np.linalg.eigh(kernel @ curvature @ kernel.swapaxes(1, 2))
    axes = (
        np.take_along_axis(vectors, np.argsort(np.abs(values))[:, None, -2:], axis=2).swapaxes(1, 2) @ kernel
    )
    rows = np.hstack(
        [np.einsum("cri,ci->cr", regular, residuals), np.einsum("ci,cik,crk->cr", null, jacobians, axes)]
    )
    rows[np.isnan(residuals).any(axis=1)] = np.nan
    return rows, np.concatenate([regular @ jacobians, axes @ curvature], axis=1) / scales[:, None]


@dataclass(frozen=True)
class Lanes:
    """Each lane's root. `crossed` marks curves of branch points of a moving equilibrium."""

    critical: Critical
    roots: Roots
    crossed: Flags

    def __len__(self) -> int:
        return len(self.roots)

    def __getitem__(self, rows: Ints | Flags) -> "Lanes":
        return Lanes(self.critical, self.roots[rows], self.crossed[rows])

    def __add__(self, other: "Lanes") -> "Lanes":
        return Lanes(
            self.critical,
            Roots.joined(self.roots, other.roots),
            np.concatenate([self.crossed, other.crossed]),
        )

    def __call__(self, points: Floats, lanes: Ints) -> tuple[Floats, Floats]:
        residuals, jacobians = self.critical.equations(points, self.roots[lanes])
        crossed = self.crossed[lanes]
        if np.count_nonzero(crossed):
            family = self.critical.family
            rows = family.model.system.size + 1
            residuals[crossed, :rows], jacobians[crossed, :rows, : family.width] = branch_point_equations(
                family, points[crossed]
            )
            jacobians[crossed, :rows, family.width :] = 0
        return residuals, jacobians

    @property
    def groups(self) -> Ints:
        """Equal for lanes that may lie on one curve."""
        return 2 * self.critical.group(self.roots) + self.crossed

    @property
    def singular(self) -> Flags:
        """Lanes along which a moving equilibrium is singular: sheets are born or cross there."""
        return (
            self.roots.steady
            & self.critical.modes.constant[self.roots.modes]
            & (not self.critical.family.fixed)
            | self.crossed
        )

    def kinds(self) -> list[str]:
        constant = self.critical.modes.constant[self.roots.modes]
        steady = np.where(constant, np.where(self.singular & ~self.crossed, "fold", "branch-point"), "turing")
        return np.where(self.roots.steady, steady, "hopf").tolist()
