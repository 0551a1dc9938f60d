"""Krylov methods for operators with few large eigenvalues, where each application is a pass over an orbit.

SciPy's GMRES cannot carry its search space to a second right-hand side, and ARPACK applies the operator
to one vector at a time and asks relative accuracy of multipliers that are all but zero.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from continuation.arrays import Complexes, Floats

Operator = Callable[[Floats], Floats]

_MOST_DIRECTIONS = 300
_MOST_VECTORS = 600
_BLOCK = 4
_WHOLE = 48
_RESIDUAL = 1e-9


class LeastResidual:
    """Solves A x = b over a search space that grows as needed, and is kept for the next b."""

    def __init__(self, apply: Operator, size: int, tolerance: float) -> None:
        self._apply, self._tolerance = apply, tolerance
        self._directions, self._images = np.empty((2, _MOST_DIRECTIONS, size))
        self._count = 0

    def solve(self, right: Floats) -> Floats:
        """NaN if the residual will not fall."""
        goal = self._tolerance * np.linalg.norm(right)
        images = self._images[: self._count]
        residual = right - (images @ right) @ images
        direction = residual
        while not np.linalg.norm(residual) <= goal:
            if self._count == _MOST_DIRECTIONS or not np.isfinite(residual).all():
                return np.full(len(right), np.nan)
            directions, images = self._directions[: self._count], self._images[: self._count]
            image = self._apply(direction)
            for _ in range(2):
                overlap = images @ image
                image, direction = image - overlap @ images, direction - overlap @ directions
            length = np.linalg.norm(image)
            image /= length
            self._directions[self._count], self._images[self._count] = direction / length, image
            self._count += 1
            gain = image @ residual
            residual = residual - gain * image
            # A residual that barely moved would give the same direction again.
            direction = residual if abs(gain) > 0.3 * np.linalg.norm(residual) else image
        return (self._images[: self._count] @ right) @ self._directions[: self._count]


@dataclass(frozen=True)
class Eigenpairs:
    """Largest first; `vectors` has a column each."""

    values: Complexes
    vectors: Complexes
    converged: bool


def dominant(apply: Operator, size: int, spare: int) -> Eigenpairs:
    """The eigenvalues outside the unit circle and `spare` more, by block Arnoldi iteration."""
    block = np.eye(size) if size <= _WHOLE else np.random.default_rng(0).standard_normal((size, _BLOCK))
    basis, images = np.empty((size, 0)), np.empty((size, 0))
    next_look = 4 * _BLOCK
    while True:
        for _ in range(2):
            block = np.linalg.qr(block - basis @ (basis.T @ block))[0]
        basis = np.hstack([basis, block])
        block = apply(block)
        images = np.hstack([images, block])
        count = basis.shape[1]
        block = block[:, : size - count]
        if not np.isfinite(images).all():
            return Eigenpairs(np.array([np.inf + 0j]), basis[:, :1].astype(complex), False)
        last = count >= min(size, _MOST_VECTORS)
        if count < next_look and not last:
            continue
        next_look = count + max(count // 4, 2 * _BLOCK)
        values, mixtures = np.linalg.eig(basis.T @ images)
        order = np.argsort(-np.abs(values), kind="stable")
        wanted = min(count, int((np.abs(values) > 1).sum()) + spare)
        wanted += bool(values[order[wanted - 1]].imag > 0)
        values, mixtures = values[order[:wanted]] + 0j, mixtures[:, order[:wanted]] + 0j
        vectors = basis @ mixtures
        residuals = np.linalg.norm(images @ mixtures - vectors * values, axis=0)
        converged = bool((residuals <= _RESIDUAL * max(1, 1e-4 * abs(values[0]))).all())
        if converged or last:
            return Eigenpairs(values, vectors, converged or count == size)
