"""Which uniform equilibrium a model means: the one its guess leads to, or the one a search prefers."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from continuation.arrays import Floats
from continuation.errors import NoEquilibriumError
from continuation.model.names import listed
from continuation.model.scales import typical_sizes
from continuation.model.search import search
from continuation.model.steady import ROUND_OFF, SOLVED, Steady, is_genuine, newton

if TYPE_CHECKING:
    from continuation.model.model import Model

_MANY = 50


class Found(NamedTuple):
    state: Floats
    warnings: tuple[str, ...] = ()


def state_text(variables: Sequence[str], state: Floats) -> str:
    return listed([f"{name} = {value:.6g}" for name, value in zip(variables, state, strict=True)], 6)


def refined(steady: Steady, guess: Floats) -> Floats | None:
    """The equilibrium that Newton's method reaches from `guess`, if any."""
    error = steady(guess).error
    if error <= ROUND_OFF:
        return guess
    typical = typical_sizes(steady, guess)
    (state,), (reached,) = newton(steady, guess[None], typical)
    # On a fold a residual of 1e-12 moves the solution by 1e-6, or leaves none: a saved one stays put.
    if error <= SOLVED and (abs(state - guess) > 1e-8 * typical).any():
        return guess
    if reached <= SOLVED and is_genuine(steady, state):
        return state
    return guess if error <= 100 * SOLVED else None


def from_guess(steady: Steady, guess: Floats, variables: Sequence[str], place: str) -> Found:
    state = refined(steady, guess)
    if state is not None and (np.sign(state) == np.sign(guess))[guess != 0].all():
        return Found(state)
    found = search(steady, guess)
    alike = found[(np.sign(found) == np.sign(guess))[:, guess != 0].all(axis=1)]
    if state is not None:
        if not len(alike):
            return Found(state)
        warning = (
            f"The guess led to the equilibrium {state_text(variables, state)}, which differs from it in "
            f"sign or is zero. There is another at {state_text(variables, _nearest(alike, guess))}; "
            "to use that one, give it in [equilibrium]."
        )
        return Found(state, (warning,))
    if not len(found):
        undefined = [name for name, error in zip(variables, steady(guess).errors, strict=True) if error > 2]
        cause = f" The equation for {listed(undefined)} is not finite at the guess." if undefined else ""
        raise NoEquilibriumError(
            f"{place}: no equilibrium was found from the guess {state_text(variables, guess)}, nor by a "
            f"search.{cause} Check the signs and the parameters, or give a closer guess."
        )
    state = _nearest(alike if len(alike) else found, guess)
    warning = (
        f"Newton's method did not converge from the guess {state_text(variables, guess)}. Using the nearest "
        f"equilibrium that a search found, {state_text(variables, state)}; give a closer guess to choose."
    )
    return Found(state, (warning,))


def _nearest(states: Floats, guess: Floats) -> Floats:
    sizes = np.where(guess != 0, abs(guess), abs(states).max(axis=0))
    sizes[sizes == 0] = 1
    return states[np.linalg.norm(np.arcsinh(states / sizes) - np.arcsinh(guess / sizes), axis=1).argmin()]


def from_search(steady: Steady, variables: Sequence[str], place: str) -> Found:
    found = search(steady)
    if not len(found):
        raise NoEquilibriumError(
            f"{place}: no equilibrium was found by a search. Check the signs and the parameters, "
            "or give a guess in [equilibrium]."
        )
    # Positive before non-negative before the rest. Among equals the largest, which is the populated
    # state of a switch; but a periodic term has no largest.
    order = -1 if len(found) > _MANY else 1
    state = max(found, key=lambda state: (-(state < 0).sum(), (state > 0).sum(), *order * state))
    if len(found) == 1:
        return Found(state)
    others = [f"({state_text(variables, other)})" for other in found if (other != state).any()]
    positive = int((found > 0).all(axis=1).sum())
    among = f"the {'largest' if order > 0 else 'smallest'} of {positive} positive ones, "
    choice = {0: "", 1: "the positive one, "}.get(positive, among)
    warning = (
        f"Several equilibria were found ({len(found)}); using {choice}{state_text(variables, state)}. "
        f"The others: {listed(others, 4)}. Give a guess in [equilibrium] to choose."
    )
    return Found(state, (warning,))


def find_equilibria(model: "Model") -> Floats:
    """All the distinct uniform equilibria that a search finds, one a row, in ascending order.

    The model's own is among them if it exists. With conservation laws they share its totals.
    """
    try:
        own = model.state
    except NoEquilibriumError:
        own = None
    return search(Steady(model.system, model.constants), own, known=True)
