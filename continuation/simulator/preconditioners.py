"""Two approximate inverses of the Jacobian of a step's collocation equations.

`reaches[lane, lag]` takes the step's increments at the nodes to those of that lag's delayed fields. It is
the identity for the present, and zero for a lag longer than the step. So a delay shorter than the step
is treated as implicitly as no delay.
"""

import math
from functools import lru_cache, reduce
from typing import Any

import numpy as np

from continuation.arrays import Floats
from continuation.simulator.equations import Equations
from continuation.simulator.grid import Grid

# Modes whose eigenvalues lie within this ratio share a matrix.
_SHARING = 1.1
_UNSHARED_MODES = 12

Sparse = Any


class ByModes:
    """Exact if the equations' coefficients are uniform: one small matrix for each mode."""

    def __init__(self, equations: Equations, integration: Floats, reaches: Floats) -> None:
        self._grid = equations.grid
        eigenvalues = equations.stretch @ self._grid.eigenvalues
        order = np.argsort(eigenvalues[0], kind="stable")
        bins = np.floor(np.log(np.maximum(eigenvalues[0, order], np.finfo(float).tiny)) / np.log(_SHARING))
        opens = np.r_[True, np.diff(bins) != 0]
        opens[:_UNSHARED_MODES] = True
        firsts = np.flatnonzero(opens)
        shared = np.add.reduceat(eigenvalues[:, order], firsts, axis=1) / np.diff(firsts, append=len(order))
        frozen = equations.frozen(shared)

        lanes, count, lags, variables, _ = frozen.shape
        stages = len(integration)
        couplings = (integration @ reaches).reshape(lanes, lags, -1)
        blocks = frozen.transpose(0, 1, 3, 4, 2).reshape(lanes, -1, lags) @ couplings
        blocks = blocks.reshape(lanes, count, variables, variables, stages, stages)
        width = stages * variables
        matrices = np.eye(width) - blocks.transpose(0, 1, 4, 2, 5, 3).reshape(lanes, count, width, width)
        self._inverses = np.linalg.inv(matrices)[:, (np.cumsum(opens) - 1)[np.argsort(order)]]

    def __call__(self, residual: Floats) -> Floats:
        amplitudes = self._grid.to_modes(residual)
        columns = amplitudes.reshape(len(amplitudes), -1, amplitudes.shape[-1]).swapaxes(1, 2)
        solved = (self._inverses @ columns[..., None])[..., 0]
        return self._grid.from_modes(solved.swapaxes(1, 2).reshape(amplitudes.shape))


class ByDifferences:
    """For coefficients that vary by orders of magnitude in space: finite differences, and sparse factors.

    The stages part along the eigenvectors of the integration matrix, at the price of taking each reach as a
    multiple of the identity. `mean` terms are left out; being of low rank, they cost an iteration each.
    """

    def __init__(self, equations: Equations, integration: Floats, reaches: Floats) -> None:
        from scipy import sparse
        from scipy.sparse.linalg import splu

        self._grid = equations.grid
        eigenvalues, vectors = np.linalg.eig(integration)
        upper = eigenvalues.imag >= 0
        self._apart = np.linalg.inv(vectors)[upper]
        self._together = vectors[:, upper] * np.where(eigenvalues[upper].imag > 0, 2, 1)
        shares = reaches.sum(axis=3).mean(axis=2)
        jacobian = _differenced(equations, np.clip(shares, 0, 1))
        identity = sparse.eye_array(jacobian.shape[0], format="csc")
        try:
            self._factors = [
                splu((identity - each * jacobian).astype(complex)) for each in eigenvalues[upper]
            ]
        except RuntimeError as error:
            raise np.linalg.LinAlgError(error) from error

    def __call__(self, residual: Floats) -> Floats:
        by_stage = self._grid.admissible(residual).transpose(1, 2, 0, 3)
        parts = self._apart @ by_stage.reshape(len(by_stage), -1)
        solved = np.array([factors.solve(part) for factors, part in zip(self._factors, parts, strict=True)])
        return self._grid.admissible(
            (self._together @ solved).real.reshape(by_stage.shape).transpose(2, 0, 1, 3)
        )


def _differenced(equations: Equations, shares: Floats) -> Sparse:
    """The Jacobian over [variable, lane, point], with each lag counted by its share in each lane."""
    from scipy import sparse

    grid, local = equations.grid, equations.linearised()
    lanes, variables = len(shares), equations.variables
    size = lanes * grid.size

    def scaled(factors: Floats, matrix: Sparse) -> Sparse:
        data = matrix.data * np.repeat(factors.ravel(), np.diff(matrix.indptr))
        return sparse.csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)

    nothing = sparse.csr_array((size, variables * size))
    changes = [
        scaled(
            np.repeat(share, grid.size),
            sparse.eye_array(size, variables * size, k=index * size, format="csr"),
        )
        if share.any()
        else nothing
        for share in shares.T
        for index in range(variables)
    ]

    def change(row: int) -> Sparse:
        used = [(column, slopes) for column, slopes in local.slopes[row].items() if changes[column].nnz]
        return sum((scaled(slopes, changes[column]) for column, slopes in used), nothing)

    operators = len(local.kinds)
    gradient, average, divergence = _stencils(grid, tuple(map(tuple, equations.stretch.tolist())))
    for index, kind in enumerate(local.kinds):
        if kind == "mean":
            changes.append(nothing)
            continue
        coefficient, argument = (local.values[..., row].ravel() for row in (index, operators + index))
        flux = scaled(average @ coefficient, gradient @ change(operators + index))
        if local.slopes[index]:
            flux = flux + scaled(gradient @ argument, average @ change(index))
        changes.append(divergence @ flux)
    rates = sparse.vstack([change(2 * operators + index) for index in range(variables)], format="csr")
    return scaled(np.tile(~grid.pinned, variables * lanes), rates).tocsc()


@lru_cache(maxsize=4)
def _stencils(grid: Grid, stretch: tuple[tuple[float, ...], ...]) -> tuple[Sparse, Sparse, Sparse]:
    """Points to the gradient and the average on the faces between them, and faces to the divergence."""
    from scipy import sparse

    gradients, averages, divergences = [], [], []
    for direction, line in enumerate(grid.lines):
        gaps = np.diff(line.places, append=[1.0] if grid.boundary == "periodic" else [])
        identity, faces = sparse.eye_array(line.points, format="csr"), np.arange(len(gaps))
        left, right = identity[faces], identity[(faces + 1) % line.points]
        cells = np.gradient(line.places)
        before = sparse.eye_array(math.prod(grid.shape[:direction]))
        after = sparse.eye_array(math.prod(grid.shape[direction + 1 :]))

        def spread(matrix: Sparse, by_lane: Floats, before: Sparse = before, after: Sparse = after) -> Sparse:
            return reduce(sparse.kron, (sparse.diags_array(by_lane), before, matrix, after))

        ones, stretches = np.ones(len(stretch)), np.array(stretch)[:, direction]
        gradients.append(spread(sparse.diags_array(1 / gaps) @ (right - left), ones))
        averages.append(spread((right + left) / 2, ones))
        divergences.append(spread(sparse.diags_array(1 / cells) @ (left - right).T, stretches))
    free = sparse.diags_array(np.tile(~grid.pinned, len(stretch)).astype(float))
    stencils = sparse.vstack(gradients), sparse.vstack(averages), free @ sparse.hstack(divergences)
    gradient, average, divergence = (sparse.csr_array(each) for each in stencils)
    for each in (gradient, average, divergence):
        each.eliminate_zeros()
    return gradient, average, divergence
