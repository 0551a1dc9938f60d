"""The equations of a uniform equilibrium as numbers, and Newton's method on them.

Every test compares like with like (a residual with the terms that make it up, a step with the size
of its variable), so no result depends on units.
"""

from typing import NamedTuple

import numpy as np
import symengine

from continuation.arrays import Flags, Floats, Ints
from continuation.kernel import Expression, Kernel
from continuation.model.system import System

ROUND_OFF = 1e-15
SOLVED = 1e-11
_ITERATIONS = 100
_SHORTEST_STEP = 1e-5


def magnitude(expression: Expression) -> Expression:
    """What `expression` would come to if none of its terms cancelled."""
    if expression.is_Add:
        return symengine.Add(*map(magnitude, expression.args))
    if expression.is_Mul:
        return symengine.Mul(*map(magnitude, expression.args))
    return symengine.Abs(expression)


def jacobian_entries(system: System) -> dict[tuple[int, int], Expression]:
    """The entries of the steady Jacobian that are not identically zero."""
    columns = {state: column for column, state in enumerate(system.states[0])}
    return {
        (row, column): equation.diff(system.states[0][column])
        for row, equation in enumerate(system.steady)
        for column in sorted(columns[symbol] for symbol in equation.free_symbols if symbol in columns)
    }


def _compile(system: System) -> tuple[Kernel, Ints]:
    entries = system.derived(jacobian_entries)
    outputs = [*system.steady, *map(magnitude, system.steady), *entries.values()]
    positions = np.array([row * system.size + column for row, column in entries], dtype=np.intp)
    return Kernel([*system.states[0], *system.constants], outputs), positions


class Values(NamedTuple):
    """At each state: the residuals, the size against which each is judged, and the Jacobian."""

    residual: Floats
    size: Floats
    jacobian: Floats

    @property
    def errors(self) -> Floats:
        """Each residual relative to its size; infinite where it is undefined."""
        with np.errstate(all="ignore"):
            ratio = np.where(self.residual == 0, 0.0, abs(self.residual) / self.size)
        return np.where(np.isnan(ratio), np.inf, ratio)

    @property
    def error(self) -> Floats:
        return self.errors.max(axis=-1)


class Steady:
    """A system's steady equations at fixed constants, evaluated on rows of states."""

    def __init__(self, system: System, constants: Floats) -> None:
        self.system = system
        self.constants = constants
        self._kernel, self._positions = system.derived(_compile)

    def inputs(self, states: Floats) -> Floats:
        rows = np.empty((*states.shape[:-1], self.system.size + self.constants.shape[-1]))
        rows[..., : self.system.size] = states
        rows[..., self.system.size :] = self.constants
        return rows

    def __call__(self, states: Floats) -> Values:
        n = self.system.size
        outputs = self._kernel(self.inputs(states))
        jacobian = np.zeros((*states.shape[:-1], n * n))
        jacobian[..., self._positions] = outputs[..., 2 * n :]
        jacobian = jacobian.reshape(*states.shape, n)
        with np.errstate(all="ignore"):
            size = outputs[..., n : 2 * n] + finite(abs(jacobian * states[..., None, :])).sum(axis=-1)
        return Values(outputs[..., :n], np.where(np.isfinite(size), size, np.nan), jacobian)


def finite(array: Floats) -> Floats:
    return np.where(np.isfinite(array), array, 0.0)


def _inverses(matrices: Floats) -> Floats:
    try:
        return np.asarray(np.linalg.inv(matrices), dtype=float)
    except np.linalg.LinAlgError:
        singular = np.linalg.slogdet(matrices)[0] == 0
        inverses = np.empty_like(matrices)
        inverses[~singular] = np.linalg.inv(matrices[~singular])
        inverses[singular] = np.linalg.pinv(matrices[singular])
        return inverses


def _scaled_inverse(jacobian: Floats, scales: Floats) -> Floats:
    """The inverse Jacobian, in units of `scales`; a least-squares one where there is none."""
    scaled = finite(jacobian * scales[:, None, :])
    rows = abs(scaled).max(axis=2)
    rows[rows < 1e-300] = 1
    return finite(_inverses(scaled / rows[:, :, None]) / rows[:, None, :])


def _times(matrices: Floats, vectors: Floats) -> Floats:
    return (matrices @ vectors[:, :, None])[:, :, 0]


def _damped(steady: Steady, states: Floats, values: Values, typical: Floats, fractions: Floats) -> Floats:
    """One step, shortened until the next correction is smaller than this one. Updates `fractions`."""
    scales = np.maximum(abs(states), typical)
    inverse = _scaled_inverse(values.jacobian, scales)
    step = -_times(inverse, values.residual)
    length = abs(step).max(axis=1)
    result, waiting = states.copy(), np.flatnonzero(length > 0)
    while len(waiting):
        fraction = fractions[waiting]
        trial = states[waiting] + fraction[:, None] * (step * scales)[waiting]
        # Convergence to zero would otherwise go on for ever, gaining sixteen decades a step.
        trial[abs(trial) < 1e-12 * abs(states[waiting])] = 0
        there = steady(trial)
        following = abs(_times(inverse[waiting], there.residual)).max(axis=1)
        good = (following <= (1 - fraction / 4) * length[waiting]) | (length[waiting] < 1e-12)
        good &= np.isfinite(there.error) & np.isfinite(trial).all(axis=1)
        result[waiting[good]] = trial[good]
        fractions[waiting[~good]] /= 3
        waiting = waiting[~good & (fraction > _SHORTEST_STEP)]
    return result


def zeroed(steady: Steady, state: Floats, candidates: Flags, tolerance: float) -> Floats:
    """`state` with those of the candidates set to 0 that the equations can do without."""
    candidates = candidates & (state != 0)
    involved = None
    while candidates.any():
        trial = np.where(candidates, 0.0, state)
        broken = steady(trial).errors > tolerance
        if not broken.any():
            return trial
        involved = steady(state).jacobian != 0 if involved is None else involved
        needed = candidates & involved[broken].any(axis=0)
        if not needed.any():
            break
        candidates = candidates & ~needed
    return state


def newton(steady: Steady, starts: Floats, typical: Floats) -> tuple[Floats, Floats]:
    """Damped Newton from each row of `starts`: the states reached and their relative residuals.

    `typical` is a positive size for each variable, or for each variable of each start.
    """
    states = starts.copy()
    typical = np.broadcast_to(typical, states.shape)
    active, fractions = np.arange(len(states)), np.ones(len(states))
    with np.errstate(all="ignore"):
        for _ in range(_ITERATIONS):
            values = steady(states[active])
            going = np.isfinite(values.error) & (values.error > 0)
            active = active[going]
            if not len(active):
                break
            last = values.error[going] <= ROUND_OFF
            remaining = Values(*(part[going] for part in values))
            tried = np.minimum(1, 9 * fractions[active])
            stepped = _damped(steady, states[active], remaining, typical[active], tried)
            fractions[active], moved = tried, (stepped != states[active]).any(axis=1)
            # At round-off a step is noise, and on a singular Jacobian it may be a long one.
            moved &= ~last | (abs(stepped - states[active]) <= 1e-10 * typical[active]).all(axis=1)
            states[active[moved]] = stepped[moved]
            active = active[moved & ~last]
        values = steady(states)
        small = (states != 0) & (abs(states) < 1e-7 * typical)
        for lane in np.flatnonzero(small.any(axis=1) & np.isfinite(values.error)):
            states[lane] = _without_noise(steady, states[lane], small[lane], typical[lane])
    return states + 0.0, steady(states).error


def is_genuine(steady: Steady, state: Floats) -> bool:
    """False where the equations only seem to hold because a term has saturated or underflowed.

    There a variable can change by a hundredth to no effect, although it does matter once it is small.
    """
    for variable in np.flatnonzero(state):
        moved = np.tile(state, (4, 1))
        moved[:, variable] *= [0.99, 1e-20, 1e-60, 1e-120]
        nearby, *far = steady(moved).error
        if nearby <= 2 * SOLVED and max(far) > 1e-6:
            return False
    return True


def _without_noise(steady: Steady, state: Floats, small: Flags, typical: Floats) -> Floats:
    """Makes exact the zeros that rounding, or slow convergence to a multiple root, left inexact."""
    values = steady(state[None])
    if values.error[0] <= SOLVED:
        inverse = _scaled_inverse(values.jacobian, typical[None])
        small = small & (abs(state) <= 8 * ROUND_OFF * typical * _times(abs(inverse), values.size)[0])
    return zeroed(steady, state, small, 8 * ROUND_OFF)
