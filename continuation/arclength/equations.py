"""How a problem is handed to the stepper."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from continuation.arrays import Floats, Ints


class BorderedSolver(Protocol):
    """Stands in for the Jacobians of a problem too large or too structured for dense arrays."""

    def solve_bordered(self, border: Floats, right: Floats) -> tuple[Floats, Floats | None]:
        """Solve [J; border] X = right in each lane.

        `border` has shape (lanes, N), `right` and X (lanes, N, 2). Returns X, with NaN in a lane that
        failed, and the sign of each bordered determinant, or None if that is not known.
        """
        ...


Equations = Callable[[Floats, Ints], tuple[Floats, Any]]
"""equations(points, lanes) -> (residuals, Jacobians).

`points` has shape (L, N); `lanes` says which start each row descends from, so that lanes may solve
different equations. Residuals have shape (L, N - 1); Jacobians (L, N - 1, N), or are a `BorderedSolver`.
"""


def pointwise(
    function: Callable[[Floats], ArrayLike],
    jacobian: Callable[[Floats], ArrayLike] | None = None,
    *,
    scale: ArrayLike = 1.0,
) -> Equations:
    """Equations from a plain function of one point.

    Parameters
    ----------
    function
        z -> the N - 1 residuals.
    jacobian
        z -> their derivatives. Without it, central differences are used.
    scale
        Typical size of each unknown, which sets the differences' step.
    """

    def residuals(points: Floats) -> Floats:
        return np.array([np.ravel(function(point)) for point in points], dtype=float)

    def equations(points: Floats, lanes: Ints) -> tuple[Floats, Floats]:
        if jacobian is None:
            steps = 6e-6 * np.maximum(np.abs(points), scale)
            return residuals(points), central_differences(residuals, points, steps)
        return residuals(points), np.array([np.atleast_2d(jacobian(point)) for point in points], dtype=float)

    return equations


def central_differences(function: Callable[[Floats], Floats], points: Floats, steps: Floats) -> Floats:
    """Derivatives (L, ..., N) of a batched function, from one call on 2 N stacked copies of `points`."""
    count, size = points.shape
    shifts = np.eye(size)[:, None, :] * steps
    values = function(np.concatenate([points + shifts, points - shifts]).reshape(-1, size))
    values = values.reshape(2, size, count, *values.shape[1:])
    widths = 2 * np.broadcast_to(steps, points.shape).reshape(count, *[1] * (values.ndim - 3), size)
    return np.moveaxis(values[0] - values[1], 0, -1) / widths
