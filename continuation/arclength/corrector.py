"""Newton's method across a curve, for many points at once."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from continuation.arclength.compiled import COMPILED_UP_TO, compiled_step
from continuation.arclength.equations import Equations
from continuation.arrays import Flags, Floats, Ints

TOLERANCE = 1e-10
# Rounding sets a floor above the tolerance near singular points; stagnation this low counts as converged.
_STAGNATION_FACTOR = 1e3


@dataclass
class Correction:
    """`contraction` is the second update's size over the first's; `orientation` is 0 where unknown."""

    points: Floats
    tangents: Floats
    converged: Flags
    contraction: Floats
    orientation: Floats


def lengths(vectors: Floats) -> Floats:
    return np.sqrt(dots(vectors, vectors))


def dots(first: Floats, second: Floats) -> Floats:
    # Each is the quicker by a factor of two or three: vecdot to start, einsum for each short row.
    return np.vecdot(first, second) if first.size < 400 else np.einsum("...i,...i->...", first, second)


def solve(matrices: Any, right: Any) -> Any:
    """Batched linear solve, with NaN for a singular matrix rather than an error for them all."""
    try:
        return np.linalg.solve(matrices, right)
    except np.linalg.LinAlgError:
        singular = ~(np.abs(np.linalg.slogdet(matrices)[0]) > 0)
        solution = np.linalg.solve(
            np.where(singular[:, None, None], np.eye(matrices.shape[-1]), matrices), right
        )
        solution[singular] = np.nan
        return solution


def equilibrated(residuals: Floats, jacobians: Floats, scales: Floats) -> tuple[Floats, Floats]:
    """The same equations in scaled unknowns, with rows of unit length so that pivoting ignores units."""
    scaled = jacobians * scales[:, None, :]
    sizes = lengths(scaled) + 1e-300
    scaled /= sizes[:, :, None]
    return residuals / sizes, scaled


def _newton_step(
    points: Floats, residuals: Floats, jacobians: Any, normals: Floats, scales: Floats, oriented: bool
) -> Floats:
    """Rows of [new point, unit tangent, the update's size, a number signed as the bordered determinant]."""
    count, size = normals.shape
    dense = isinstance(jacobians, np.ndarray)
    if dense and size <= COMPILED_UP_TO:
        inputs = [points, residuals, jacobians.reshape(count, -1), normals, scales]
        return compiled_step(size)(np.concatenate(inputs, axis=1))
    right, signs = np.zeros((count, size, 2)), None
    right[:, -1, 1] = 1
    if dense:
        matrices = np.empty((count, size, size))
        right[:, :-1, 0], matrices[:, :-1] = equilibrated(residuals, jacobians, scales)
        matrices[:, -1] = normals
        solution, signs = solve(matrices, right), np.linalg.slogdet(matrices)[0] if oriented else None
    else:
        right[:, :-1, 0] = residuals
        solution, signs = jacobians.solve_bordered(normals / scales, right)
        solution = solution / scales[:, :, None]
    updates, tangents = solution[:, :, 0], solution[:, :, 1]
    tangents = tangents * scales / lengths(tangents)[:, None]
    return np.column_stack(
        [points - updates * scales, tangents, lengths(updates), np.zeros(count) if signs is None else signs]
    )


@np.errstate(all="ignore")
def correct(
    equations: Equations,
    guesses: Floats,
    normals: Floats,
    scales: Floats,
    lanes: Ints,
    tolerance: float = TOLERANCE,
    iterations: int = 8,
    oriented: bool = False,
) -> Correction:
    """Move each guess onto its curve within the hyperplane normal to `normals` (in scaled unknowns)."""
    count, width = guesses.shape
    outcome, converged, contraction = np.zeros((count, 2 * width + 2)), np.zeros(count, bool), np.zeros(count)
    active: Any = slice(None)
    points, previous = guesses, contraction
    for iteration in range(iterations if count else 0):
        outcome[active] = step = _newton_step(points, *equations(points, lanes), normals, scales, oriented)
        points, size = step[:, :width], step[:, -2]
        if iteration == 0:
            # The tangent is taken before the update, and near a branch point it magnifies what is left.
            contracting, arrived = size < np.inf, size <= 1e-4 * tolerance
        else:
            rate = size / previous
            contracting = rate < 0.7
            arrived = size * np.where(contracting, rate, 1 / _STAGNATION_FACTOR) <= tolerance
            if iteration == 1:
                contraction[active] = np.where(arrived, 0, rate)
        converged[active], previous = arrived, size
        going = (contracting > arrived).nonzero()[0]
        if not len(going):
            break
        if len(going) < len(points):
            active = going if isinstance(active, slice) else active[going]
            points, previous, normals, scales, lanes = (
                points[going],
                size[going],
                normals[going],
                scales[going],
                lanes[going],
            )
    if np.count_nonzero(converged) < count:
        outcome[~converged, :width], outcome[~converged, width:] = guesses[~converged], np.nan
    return Correction(
        outcome[:, :width], outcome[:, width:-2], converged, contraction, np.sign(outcome[:, -1])
    )


@np.errstate(all="ignore")
def null_directions(residuals: Floats, jacobians: Floats, scales: Floats) -> Floats:
    """A scaled unit tangent at each point, with its largest component positive."""
    jacobians = equilibrated(residuals, jacobians, scales)[1]
    directions = np.linalg.svd(np.where(np.isfinite(jacobians), jacobians, 0))[2][:, -1]
    return directions * np.sign(
        directions[np.arange(len(directions)), np.abs(directions).argmax(axis=1), None]
    )
