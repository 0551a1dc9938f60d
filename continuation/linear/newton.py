"""Newton's method from many rough guesses, most of which lead nowhere."""

from dataclasses import dataclass

import numpy as np

from continuation.arclength.corrector import equilibrated, lengths, solve
from continuation.arclength.equations import Equations
from continuation.arrays import Flags, Floats


@dataclass(frozen=True)
class Solutions:
    """`singular` marks those reached only by halving the error, as a double zero is."""

    points: Floats
    found: Flags
    singular: Flags


def _shortest_steps(residuals: Floats, jacobians: Floats) -> Floats:
    if residuals.shape[1] == 2:
        # The commonest case by far, and LAPACK's overhead would be most of its cost.
        overlap = np.einsum("ci,ci->c", jacobians[:, 0], jacobians[:, 1])[:, None]
        weights = (residuals - overlap * residuals[:, ::-1]) / (1 - overlap**2)
    else:
        weights = solve(jacobians @ jacobians.swapaxes(1, 2), residuals[:, :, None])[:, :, 0]
    return np.einsum("cri,cr->ci", jacobians, weights)


@np.errstate(all="ignore")
def nearest_solutions(equations: Equations, guesses: Floats, scales: Floats, reach: Floats) -> Solutions:
    """Take least-norm steps, and give up on a guess that moves more than `reach` scales in any unknown.

    Near a small closed curve the steps climb toward the maximum inside it, and so find it from outside.
    """
    count = len(guesses)
    points, found, halvings = guesses.copy(), np.zeros(count, bool), np.zeros(count, np.intp)
    active, previous = np.arange(count), np.full(count, np.inf)
    current, origins = guesses, guesses
    for iteration in range(80 if count else 0):
        residuals, jacobians = equilibrated(*equations(current, active), scales)
        steps = _shortest_steps(residuals, jacobians)
        # An equation that no unknown affects gives no step, however far it is from holding.
        sizes = np.maximum(lengths(steps), np.abs(residuals).max(axis=1))
        rates = sizes / previous
        growing = ~(rates < (2 if iteration < 3 else 0.95))
        current = np.where(growing[:, None], current, current - steps * scales)
        halvings[active] += (sizes < 1e-5) & (rates > 0.35) & ~growing
        strayed = ~(np.abs(current - origins) <= reach * scales).all(axis=1)
        arrived = ~strayed & np.where(growing, previous < 1e-7, sizes * np.where(iteration, rates, 1) < 1e-13)
        points[active[arrived]], found[active[arrived]] = current[arrived], True
        going = np.flatnonzero(~(arrived | strayed | growing))
        if not len(going):
            break
        active, previous = active[going], sizes[going]
        current, origins, scales = current[going], origins[going], scales[going]
    return Solutions(points, found, found & (halvings >= 4))
