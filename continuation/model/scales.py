"""A typical size for each variable, which changes with its units even where its equilibrium is 0."""

import numpy as np
from numpy.typing import NDArray

from continuation.arrays import Floats
from continuation.kernel import Kernel
from continuation.model.steady import Steady, finite, jacobian_entries, magnitude, zeroed
from continuation.model.system import System

_VANISHING = 1e-6
_NOTICEABLE = 0.1


def typical_sizes(steady: Steady, state: Floats, reference: Floats | None = None) -> Floats:
    """|state|, except where that is zero or as good as zero.

    There the size is the one at which the variable starts to matter in the equations, or `reference`
    (a guess, or the sizes at other parameters) if that is larger.
    """
    reference = np.zeros_like(state) if reference is None else abs(reference)
    with np.errstate(all="ignore"):
        values = steady(state)
        share = abs(values.jacobian * state) / values.size[:, None]
        suspects = ((share > 0) & (share < _VANISHING)).any(axis=0) | (abs(state) < _VANISHING * reference)
        base = zeroed(steady, state, suspects, _VANISHING)
        if base.all():
            return abs(state)
        natural = _natural_sizes(steady, base, np.where(state == 0, reference, abs(state)))
    return np.where(
        (base == 0) & (abs(state) < _VANISHING * natural), np.maximum(natural, reference), abs(state)
    )


def without_traces(steady: Steady, state: Floats, reference: Floats) -> Floats:
    """`state` with 0 for what is far below `reference` and not needed, as at a located branch point."""
    with np.errstate(all="ignore"):
        return zeroed(steady, state, abs(state) < _VANISHING * reference, _VANISHING)


def _natural_sizes(steady: Steady, state: Floats, reference: Floats) -> Floats:
    values = steady(state)
    couplings, terms = finite(abs(values.jacobian)), finite(values.size)
    sizes = abs(state)
    unknown = np.flatnonzero(sizes == 0)
    nonlinear = np.array([_nonlinear_size(steady, state, variable) for variable in unknown.tolist()])
    sizes[unknown] = finite(np.minimum(nonlinear, _balancing_sizes(couplings, terms[:, None])[unknown]))
    if sizes.all():
        return sizes
    dynamic = np.ones(len(state), dtype=bool)
    dynamic[[law.row for law in steady.system.laws]] = False
    # Rates stand in for the diagonal, which may vanish, as it does in x' = y or at a Hopf point.
    rates = _cycle_rates(couplings * dynamic[:, None])
    paces = np.maximum(rates, rates[:, None]) * dynamic[:, None]
    couplings[dynamic, dynamic] = rates[dynamic]
    while not sizes.all():
        found = finite(
            _balancing_sizes(couplings, (terms + couplings @ sizes)[:, None] + paces * sizes[:, None])
        )
        if not found[sizes == 0].any():
            # Nothing sets a size, as in a linear system; the others then follow from this one.
            first = np.flatnonzero(sizes == 0)[0]
            found[first] = reference[first] or 1.0
        sizes = np.where(sizes == 0, found, sizes)
    return sizes


def _cycle_rates(couplings: Floats) -> Floats:
    """For each variable, the rate of the fastest feedback through it; this needs no sizes to be known."""
    fastest = abs(np.linalg.eigvals(couplings)).max()
    if not fastest:
        return np.zeros(len(couplings))
    rates, walks = np.zeros(len(couplings)), np.eye(len(couplings))
    for length in range(1, len(couplings) + 1):
        walks = walks @ (couplings / fastest)
        rates = np.fmax(rates, finite(walks.diagonal()) ** (1 / length))
    return fastest * np.where(rates < 1e-12, 1, rates)


def _balancing_sizes(couplings: Floats, terms: Floats) -> Floats:
    """The least size at which each variable would match the other terms of some equation."""
    ratios = terms / couplings
    return np.where(ratios > 0, ratios, np.inf).min(axis=0)


def _compile_entries(system: System) -> tuple[Kernel, NDArray[np.bool_]]:
    entries = system.derived(jacobian_entries)
    outputs = [*entries.values(), *map(magnitude, entries.values())]
    diagonal = np.array([row == column for row, column in entries], dtype=bool)
    return Kernel([*system.states[0], *system.constants], outputs), diagonal


def _nonlinear_size(steady: Steady, state: Floats, variable: int) -> float:
    """How far a variable must move to change the Jacobian noticeably; infinite if it never does."""
    kernel, diagonal = steady.system.derived(_compile_entries)
    entries, sizes = np.split(kernel(steady.inputs(state)), 2)

    def changed(exponents: Floats) -> NDArray[np.bool_]:
        states = np.tile(state, (len(exponents), 1))
        states[:, variable] = 10**exponents
        moved = kernel(steady.inputs(states))[:, : len(entries)]
        return (abs(moved - entries) > _NOTICEABLE * sizes) & (sizes > 0)

    exponents = np.linspace(-60, 60, 121)
    changes = changed(exponents)
    usable = ~changes[0] & changes.any(axis=0)
    # Rates come first: a weak coupling is doubled by a change that matters to nothing.
    watched = usable & diagonal if (usable & diagonal).any() else usable
    if not watched.any():
        return np.inf
    for _ in range(8):
        first = max(1, int(changes[:, watched].any(axis=1).argmax()))
        exponents = np.linspace(exponents[first - 1], exponents[first], 17)
        changes = changed(exponents)
    # A tenth of the change comes at a twentieth of a logistic capacity and at a third of tanh's range.
    return float(5 * 10 ** exponents[-1])
