"""Rough equilibria from anywhere: each equation's gains are balanced against its losses, in logarithms.

log(gains / losses) is nearly piecewise linear in log|state|, so Newton's method on it crosses many
decades in a step, whatever the units, and is not drawn to the equilibrium at zero.
"""

from collections.abc import Callable

import numpy as np

from continuation.arrays import Floats
from continuation.kernel import Expression, Kernel
from continuation.model.steady import Steady, finite
from continuation.model.system import System

_Split = Callable[[Floats, Floats], tuple[Floats, Floats]]
_ITERATIONS = 30
_DIFFERENCE = 1e-5
_LONGEST_STEP = 12.0


def _splitter(expression: Expression, leaves: dict[Expression, int]) -> _Split:
    """A function from the leaves' positive and negative parts to those of `expression`."""
    if not (expression.is_Add or expression.is_Mul):
        index = leaves.setdefault(expression, len(leaves))
        return lambda positive, negative: (positive[index], negative[index])
    first, *others = (_splitter(part, leaves) for part in expression.args)
    is_sum = expression.is_Add

    def split(positive: Floats, negative: Floats) -> tuple[Floats, Floats]:
        gains, losses = first(positive, negative)
        for other in others:
            plus, minus = other(positive, negative)
            if is_sum:
                gains, losses = gains + plus, losses + minus
            else:
                gains, losses = gains * plus + losses * minus, gains * minus + losses * plus
        return gains, losses

    return split


def _compile(system: System) -> tuple[Kernel, list[_Split]]:
    leaves: dict[Expression, int] = {}
    splitters = [_splitter(equation, leaves) for equation in system.steady]
    return Kernel([*system.states[0], *system.constants], list(leaves)), splitters


def _imbalance(steady: Steady, states: Floats) -> Floats:
    kernel, splitters = steady.system.derived(_compile)
    leaves = np.moveaxis(kernel(steady.inputs(states)), -1, 0)
    positive, negative = np.maximum(leaves, 0), np.maximum(-leaves, 0)
    gains, losses = np.moveaxis(np.array([split(positive, negative) for split in splitters]), 0, -1)
    # An equation with nothing on one side cannot be balanced with these signs, and is left to Newton.
    return np.where((gains == 0) | (losses == 0), 0, np.log(gains) - np.log(losses))


@np.errstate(all="ignore")
def balanced(steady: Steady, starts: Floats) -> Floats:
    """Each row of `starts`, moved toward balance with its signs and zeros kept."""
    states, identity = starts.copy(), np.eye(steady.system.size)
    imbalance = _imbalance(steady, states)
    reach = np.full(len(states), _LONGEST_STEP)
    for _ in range(_ITERATIONS):
        worst = abs(imbalance).max(axis=1)
        active = np.flatnonzero(np.isfinite(worst) & (worst > 1e-6) & (reach > 1e-2))
        if not len(active):
            break
        here = imbalance[active, None, :]
        shifted = _imbalance(steady, states[active, None, :] * np.exp(_DIFFERENCE * identity))
        transposed = finite((shifted - here) / _DIFFERENCE).clip(-1e3, 1e3)
        normal = transposed @ transposed.mT
        normal += (1e-12 + 1e-9 * normal.max(axis=(1, 2), keepdims=True)) * identity
        step = -np.linalg.solve(normal, transposed @ here.mT)[:, :, 0]
        length = abs(step).max(axis=1) + 1e-300
        taken = np.minimum(length, reach[active])
        trial = states[active] * np.exp(step * (taken / length)[:, None])
        there = _imbalance(steady, trial)
        better = (there**2).sum(axis=1) < (imbalance[active] ** 2).sum(axis=1)
        states[active[better]], imbalance[active[better]] = trial[better], there[better]
        reach[active] = np.where(better, np.minimum(2 * reach[active], _LONGEST_STEP), taken / 4)
    return states
