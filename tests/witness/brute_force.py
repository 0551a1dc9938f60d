"""Roots of a linear delayed reaction-diffusion system, counted mode by mode with nothing from the engine."""

import math
from dataclasses import dataclass
from itertools import compress

import numpy as np
from scipy import optimize, special

MOST_MODES = 5000
MOST_ENTRIES = 400_000
ROUNDING = 1e-10


class Undecided(Exception):
    """Brute force has no verdict here: a root is on the axis to rounding, or too many modes matter."""


@dataclass(frozen=True)
class Linear:
    """w' = sum over lags of (reaction + transport * Laplacian + average * mean) w(t - lag); lags[0] is 0."""

    lags: np.ndarray
    reaction: np.ndarray
    transport: np.ndarray
    average: np.ndarray
    conserved: bool

    def matrices(self, mu, constant=False):
        """One stack of matrices, a matrix a lag, for each eigenvalue `mu` of minus the Laplacian."""
        stacks = self.reaction - np.multiply.outer(mu, self.transport)
        if not constant:
            return stacks
        # The conserved first variable has a zero row, so dropping it drops just the neutral root.
        first = int(self.conserved)
        return (stacks + self.average)[..., first:, first:]


def may_have_root(stacks, frequency=0.0, margin=0.01):
    """False only if there is no root with Re >= 0 and |Im| >= `frequency`.

    Such a root's vector has |i frequency + damping| |v| <= coupling |v| row by row, so by Perron and
    Frobenius the quotient of the two has spectral radius 1 or more.
    """
    damping = np.maximum(-np.diagonal(stacks[:, 0], axis1=1, axis2=2), 0)
    coupling = np.abs(stacks).sum(axis=1) - damping[:, :, None] * np.eye(stacks.shape[-1])
    quotient = coupling / np.maximum(np.hypot(damping, frequency), 1e-12)[:, :, None]
    return np.abs(np.linalg.eigvals(quotient)).max(axis=1) >= 1 - margin


def _generator(stacks, lags, acting, degree):
    """The equation as an ordinary one, with the past of each delayed variable held at Chebyshev points."""
    size, longest = stacks.shape[-1], lags[acting].max()
    nodes = longest * (np.cos(np.pi * np.arange(degree + 1) / degree) - 1) / 2
    weights = (-1.0) ** np.arange(degree + 1)
    weights[[0, -1]] /= 2
    derivative = weights / weights[:, None] / (nodes[:, None] - nodes + np.eye(degree + 1))
    derivative -= np.diag(derivative.sum(axis=1))

    delayed = np.flatnonzero(stacks[:, acting].any(axis=(0, 1, 2)))
    generator = np.zeros((len(stacks), *[size + degree * len(delayed)] * 2))
    generator[:, :size, :size] = stacks[:, ~acting].sum(axis=1)
    for order, variable in enumerate(delayed):
        past = size + order * degree + np.arange(degree)
        columns = np.append(variable, past)
        generator[:, past[:, None], columns] = derivative[1:]
        for index in np.flatnonzero(acting):
            gaps = -lags[index] - nodes
            reading = weights / gaps if gaps.all() else (gaps == 0).astype(float)
            generator[:, :size, columns] += stacks[:, index, :, variable, None] * reading / reading.sum()
    return generator


def growth_rates(stacks, lags):
    """For each stack, the real parts of its roots; those well to the left are not accurate."""
    acting = (lags > 0) & stacks.any(axis=(0, 2, 3))
    if not acting.any():
        return np.linalg.eigvals(stacks.sum(axis=1)).real
    frequencies, rising = np.full(len(stacks), 0.5), np.ones(len(stacks), dtype=bool)
    while rising.any():
        rising[rising] = may_have_root(stacks[rising], frequencies[rising, None])
        frequencies[rising] *= 1.5
    degrees = np.ceil(0.6 * frequencies * lags[acting].max()).astype(int) + 10
    if ((degrees * stacks[:, acting].any(axis=(0, 1, 2)).sum()) ** 2).sum() > MOST_ENTRIES:
        raise Undecided
    rates = {}
    for degree in np.unique(degrees):
        chosen = np.flatnonzero(degrees == degree)
        found = np.linalg.eigvals(_generator(stacks[chosen], lags, acting, degree))
        rates.update(zip(chosen, found.real, strict=True))
    return [rates[index] for index in range(len(stacks))]


def highest_wavenumber(linear):
    """Well past the last wavenumber, on a ladder, that the bound does not rule out."""
    ladder = np.geomspace(0.1, 1e4, 100)
    # The bound can be sharp, and then a narrow unstable band would slip between two rungs.
    possible = may_have_root(linear.matrices(ladder**2), margin=0.2)
    if possible[-1]:
        raise Undecided
    return 1.3 * ladder[possible].max(initial=0.1)


def modes(kind, boundary, lengths, highest):
    """(label, wavenumber, multiplicity) of each mode, up to the wavenumber `highest` at least."""
    if kind == "none":
        return [(0, 0.0, 1)]
    if math.prod(1 + highest * length / math.pi for length in lengths) ** (1 + (kind == "disk")) > MOST_MODES:
        raise Undecided
    if kind == "disk":
        zeros = special.jnp_zeros if boundary == "neumann" else special.jn_zeros
        reach = highest * lengths[0]
        return [((0, 0), 0.0, 1)] * (boundary == "neumann") + [
            ((order, rank + 1), zero / lengths[0], 2 if order else 1)
            for order in range(int(reach) + 2)
            for rank, zero in enumerate(zeros(order, int(max(reach - order, 0) / math.pi) + 2))
        ]
    copies = 2 if boundary == "periodic" else 1
    sides = [
        [
            (n, copies * n * math.pi / length, copies if n else 1)
            for n in range(boundary == "dirichlet", int(highest * length / math.pi / copies) + 3)
        ]
        for length in lengths
    ]
    if kind == "interval":
        return sides[0]
    return [((m, n), math.hypot(p, q), a * b) for m, p, a in sides[0] for n, q, b in sides[1]]


def _band_is_unstable(linear, highest):
    def growth(wavenumbers):
        stacks = linear.matrices(np.atleast_1d(wavenumbers) ** 2)
        return np.array([rates.max() for rates in growth_rates(stacks, linear.lags)])

    grid = np.append(0, np.geomspace(highest / 300, highest, 50))
    rates = growth(grid)
    best = rates.max()
    for peak in np.flatnonzero((rates[1:-1] >= rates[:-2]) & (rates[1:-1] >= rates[2:])):
        if best < ROUNDING:
            found = optimize.minimize_scalar(lambda k: -growth(k)[0], bounds=grid[[peak, peak + 2]])
            best = max(best, -found.fun)
    if abs(best) < ROUNDING:
        raise Undecided
    return best > 0


def unstable_roots(linear, kind, boundary, lengths):
    """Mode -> its number of roots in the right half-plane, for the modes that have any."""
    highest = 0 if kind == "none" else highest_wavenumber(linear)
    if kind == "unbounded":
        return {None: math.inf} if _band_is_unstable(linear, highest) else {}
    counts, listed = {}, modes(kind, boundary, lengths, highest)
    for constant in (True, False):
        group = [mode for mode in listed if (mode[1] == 0) == constant]
        stacks = linear.matrices(np.array([mode[1] for mode in group]) ** 2, constant)
        possible = may_have_root(stacks)
        found = growth_rates(stacks[possible], linear.lags)
        for (label, _, copies), rates in zip(compress(group, possible), found, strict=True):
            if np.abs(rates).min() < ROUNDING + 1e-14 * np.abs(rates).max():
                raise Undecided
            if rates.max() > 0:
                counts[label] = copies * int((rates > 0).sum())
    return counts


def singularity(linear, wavenumber, omega, constant):
    """How far i `omega` is from being a root: a least singular value, against the size of the terms."""
    (stack,) = linear.matrices(np.array([wavenumber**2]), constant)
    matrix = 1j * omega * np.eye(stack.shape[-1]) - np.tensordot(np.exp(-1j * omega * linear.lags), stack, 1)
    return np.linalg.svd(matrix, compute_uv=False)[-1] / (1 + omega + np.abs(stack).max())
