"""Solving one step's collocation equations without ever forming the Jacobian of the whole grid."""

from collections.abc import Callable

import numpy as np

from continuation.arrays import Floats

MOST_ITERATIONS = 30
_MEMORY = 12
# What the iteration may leave, in units of the error allowed in a step. It is small because this error,
# unlike the step's own, does not cancel by the step's end.
_REMAINDER = 0.005


def iterate(
    correct: Callable[[Floats], Floats], guess: Floats, correction: Floats, allowed: Floats
) -> tuple[Floats, Floats, int]:
    """Anderson's acceleration of x -> x + correct(x), lane by lane, given the first correction.

    Returns the solution, what each lane may still be out by in units of `allowed`, and the count of
    iterations. On a linear problem this is GMRES, so it copes with coefficients far from uniform.
    """
    lanes = len(guess)
    images, directions = np.empty((2, lanes, _MEMORY, guess[0].size))
    gram, lengths = np.empty((lanes, _MEMORY, _MEMORY)), np.empty((lanes, _MEMORY))
    least, stagnant, previous = np.inf, 0, np.inf
    for count in range(1, MOST_ITERATIONS + 1):
        image = guess + correction
        scaled = (correction / allowed).reshape(lanes, -1)
        misses = np.abs(scaled).max(axis=1)
        miss = float(misses.max())
        stagnant = 0 if miss < 0.9 * least else stagnant + 1
        least = min(least, miss)
        rate = min(miss / previous, 0.5) if count > 1 else 0.5
        # Round-off can stop the iteration short of its aim, and yet within the step's own allowance.
        if 2 * rate * miss <= _REMAINDER or (stagnant > 1 and miss < 0.5):
            break
        if stagnant > 3 or not miss < np.inf:
            return image, misses / _REMAINDER, MOST_ITERATIONS
        previous = miss

        slot, held = (count - 1) % _MEMORY, min(count, _MEMORY)
        length = np.sqrt(np.einsum("ij,ij->i", scaled, scaled)) + 1e-30
        images[:, slot], lengths[:, slot] = image.reshape(lanes, -1), length
        directions[:, slot] = scaled / length[:, None]
        overlaps = (directions[:, :held] @ directions[:, slot, :, None])[..., 0]
        gram[:, slot, :held] = gram[:, :held, slot] = overlaps
        gram[:, slot, slot] = 1 + 1e-10
        if held == 1:
            guess = image
        else:
            inverse = 1 / lengths[:, :held, None]
            shares = (np.linalg.solve(gram[:, :held, :held], inverse) * inverse).swapaxes(1, 2)
            guess = (shares / shares.sum(axis=2, keepdims=True) @ images[:, :held]).reshape(guess.shape)
        correction = correct(guess)
    else:
        return image, misses / _REMAINDER, MOST_ITERATIONS
    return image, np.minimum(misses, 0.5), count
