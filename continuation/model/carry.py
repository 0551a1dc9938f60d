"""An equilibrium carried from one set of parameters to another."""

from collections.abc import Callable

import numpy as np

from continuation.errors import NoEquilibriumError
from continuation.model.kernel import Floats
from continuation.model.steady import SOLVED, Steady, newton
from continuation.model.system import System


def carry(
    system: System,
    state: Floats,
    scales: Floats,
    start: Floats,
    end: Floats,
    describe: Callable[[Floats], str],
) -> Floats:
    done, step = 0.0, 0.1
    while done < 1:
        place = min(1.0, done + step)
        sizes = np.maximum(scales, abs(state))
        constants = np.where(start == end, end, (1 - place) * start + place * end)
        (trial,), (error,) = newton(Steady(system, constants), state[None], sizes)
        if error <= SOLVED and (abs(trial - state) < 0.1 * sizes).all():
            state, done, step = trial, place, 1.5 * step
        elif (step := step / 2) < 1e-10:
            raise NoEquilibriumError(f"The equilibrium ceases to exist at {describe(constants)}.")
    return state
