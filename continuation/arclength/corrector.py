"""Newton's method across a curve, for many points at once."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from continuation.arclength.equations import Equations, Flags, Floats, Ints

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
    return np.sqrt(np.einsum("...i,...i->...", vectors, vectors))


def dots(first: Floats, second: Floats) -> Floats:
    return np.einsum("...i,...i->...", first, second)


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


def _bordered_step(residuals: Floats, jacobians: Any, normals: Floats, scales: Floats) -> tuple[Floats, Any]:
    """Scaled Newton update (column 0) and tangent (column 1), and what gives the orientation."""
    count, size = normals.shape
    right = np.zeros((count, size, 2))
    right[:, -1, 1] = 1
    if not isinstance(jacobians, np.ndarray):
        right[:, :-1, 0] = residuals
        solution, signs = jacobians.solve_bordered(normals / scales, right)
        return solution / scales[:, :, None], np.zeros(count) if signs is None else signs
    matrices = np.empty((count, size, size))
    right[:, :-1, 0], matrices[:, :-1] = equilibrated(residuals, jacobians, scales)
    matrices[:, -1] = normals
    return solve(matrices, right), matrices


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
    count = len(guesses)
    result = Correction(
        guesses.copy(),
        np.full(guesses.shape, np.nan),
        np.zeros(count, bool),
        np.zeros(count),
        np.zeros(count),
    )
    active, points, previous = np.arange(count), guesses, np.zeros(count)
    for iteration in range(iterations if count else 0):
        solution, signs = _bordered_step(*equations(points, lanes), normals, scales)
        points = points - solution[:, :, 0] * scales
        size = lengths(solution[:, :, 0])
        if iteration == 0:
            # The tangent is taken before the update, and near a branch point it magnifies what is left.
            converged, failed = size <= 1e-4 * tolerance, ~np.isfinite(size)
        else:
            rate = size / previous
            failed = ~(rate < 0.7)
            converged = size * np.where(failed, 1 / _STAGNATION_FACTOR, rate) <= tolerance
            if iteration == 1:
                result.contraction[active] = np.where(converged, 0, rate)
        previous = size
        finished = converged | failed
        if not finished.any():
            continue
        if converged.any():
            done, tangents = active[converged], solution[converged, :, 1]
            result.points[done] = points[converged]
            result.tangents[done] = tangents * scales[converged] / lengths(tangents)[:, None]
            result.converged[done] = True
            if oriented:
                signs = signs[converged]
                result.orientation[done] = np.linalg.slogdet(signs)[0] if signs.ndim == 3 else signs
        if finished.all():
            break
        going = ~finished
        active, points, previous = active[going], points[going], previous[going]
        normals, scales, lanes = normals[going], scales[going], lanes[going]
    return result


@np.errstate(all="ignore")
def null_directions(equations: Equations, points: Floats, scales: Floats, lanes: Ints) -> Floats:
    """A scaled unit tangent at each point, of either sign. Needs dense Jacobians."""
    _, jacobians = equilibrated(*equations(points, lanes), scales)
    directions = np.linalg.svd(np.nan_to_num(jacobians, posinf=0, neginf=0))[2][:, -1]
    leading = np.take_along_axis(directions, np.abs(directions).argmax(axis=1)[:, None], axis=1)
    return directions * np.sign(leading)
