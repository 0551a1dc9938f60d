"""The condition for a root at i*omega, with exact derivatives.

With f the determinant, or a function with the same zeros, the two rows are Re f and Im f / omega. The
division makes a Hopf curve end regularly at omega = 0, instead of running on as a neutral saddle. For a
steady root they are f and df/dlambda at 0.

Both forms take rows of [states, constants, omega, mu, shapes, constant, steady] and return two rows of
the value followed by its derivative by each unknown: the free parameters, the states, omega, and mu.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
import symengine

from continuation.arclength.corrector import solve
from continuation.arrays import Floats
from continuation.kernel import Expression, Kernel
from continuation.linear.characteristic import batches
from continuation.linear.linearisation import CONSTANT, MU, matrix_entries, pointwise_laws
from continuation.model.system import System

EXPANDED_UP_TO = 4
"""The most variables for which the determinant is expanded and compiled."""

_OMEGA, _STEADY = symengine.symbols("omega steady")
_Pair = tuple[Expression, Expression]


class Unknowns(NamedTuple):
    """The indices of the free parameters, and whether the states and mu are unknown too."""

    free: tuple[int, ...]
    states: bool
    mu: bool


def _symbolic(system: System, wanted: Unknowns) -> tuple[list[Expression], list[Expression], dict]:
    """The inputs, the unknowns, and the entries of the A_j in terms of them."""
    shapes = [symengine.Symbol(f"shape{axis}") for axis in range(len(system.lengths))]
    eigenvalue = MU + sum(shape / length**2 for shape, length in zip(shapes, system.lengths, strict=True))
    entries = {key: entry.xreplace({MU: eigenvalue}) for key, entry in system.derived(matrix_entries).items()}
    inputs = [*system.states[0], *system.constants, _OMEGA, MU, *shapes, CONSTANT, _STEADY]
    free = [system.parameters[index] for index in wanted.free]
    return inputs, [*free, *system.states[0] * wanted.states, _OMEGA, *[MU] * wanted.mu], entries


def _deflations(system: System) -> list[tuple[int, Expression, tuple[Expression, ...]]]:
    """(row, switch, weights): a law's weights replace its row, which divides out its permanent zero root."""
    return [
        (law.row, _STEADY if everywhere else _STEADY * CONSTANT, law.weights)
        for law, everywhere in zip(system.laws, system.derived(pointwise_laws), strict=True)
    ]


def _determinant(matrix: list[list[_Pair]]) -> _Pair:
    """A pair (p, q) stands for p + i*omega*q, so the imaginary part comes out already divided."""

    @cache
    def minor(columns: tuple[int, ...]) -> _Pair:
        row = matrix[len(matrix) - len(columns)]
        if len(columns) == 1:
            return row[columns[0]]
        real = imaginary = 0
        for place, column in enumerate(columns):
            (p, q), (r, s) = row[column], minor(columns[:place] + columns[place + 1 :])
            real += (-1) ** place * (p * r - _OMEGA**2 * q * s)
            imaginary += (-1) ** place * (p * s + q * r)
        return real, imaginary

    return minor(tuple(range(len(matrix))))


class Expanded:
    """The determinant itself, compiled: the fast form, for a few variables and simple roots."""

    def __init__(self, system: System, wanted: Unknowns) -> None:
        inputs, unknowns, entries = _symbolic(system, wanted)
        zero, size = symengine.Integer(0), system.size
        # Far below any frequency, yet its square does not underflow: the steady limit, to rounding.
        omega = _OMEGA + 1e-100 * _STEADY
        matrix = [[(zero, zero + int(row == column)) for column in range(size)] for row in range(size)]
        for (lag, row, column), entry in entries.items():
            (p, q), angle = matrix[row][column], omega * system.lags[lag]
            matrix[row][column] = (p - entry * symengine.cos(angle), q + entry * symengine.sin(angle) / omega)
        for row, switch, weights in _deflations(system):
            matrix[row] = [
                ((1 - switch) * p + switch * weight, (1 - switch) * q)
                for (p, q), weight in zip(matrix[row], weights, strict=True)
            ]
        outputs = [
            output
            for part in _determinant(matrix)
            for output in (part, *(part.diff(unknown) for unknown in unknowns))
        ]
        self._kernel, self._width = Kernel(inputs, outputs), len(unknowns) + 1

    def __call__(self, inputs: Floats, scales: Floats) -> Floats:
        return self._kernel(inputs).reshape(len(inputs), 2, self._width)


class Bordered:
    """The matrix bordered by a unit vector, f = 1 / inverse[k, k], with k chosen by pivoting.

    Its zeros are simple even at a repeated root, and its cost is one inverse, whatever the size.
    """

    def __init__(self, system: System, wanted: Unknowns) -> None:
        inputs, unknowns, entries = _symbolic(system, wanted)
        self._size, self._lags, self._omega = system.size, len(system.lags), inputs.index(_OMEGA)
        self._by_omega = 1 + unknowns.index(_OMEGA)
        identity = [symengine.Integer(1)] * system.size
        for row, switch, weights in _deflations(system):
            identity[row] = 1 - switch
            entries = {
                key: entry * (1 - switch) if key[1] == row else entry for key, entry in entries.items()
            }
            for column, weight in enumerate(weights):
                entries[0, row, column] = entries.get((0, row, column), 0) - switch * weight
        slopes = {
            (*key, place): entry.diff(unknown)
            for key, entry in entries.items()
            for present in [entry.free_symbols]
            for place, unknown in enumerate(unknowns)
            if unknown in present
        }
        lag_slopes = [lag.diff(unknown) for lag in system.lags for unknown in unknowns]
        groups = [identity, list(system.lags), lag_slopes, list(entries.values()), list(slopes.values())]
        self._kernel = Kernel(inputs, [output for group in groups for output in group])
        self._limits = np.cumsum([len(group) for group in groups])[:-1]
        self._entries = np.array(list(entries), np.intp).reshape(-1, 3).T
        self._slopes = np.array(list(slopes), np.intp).reshape(-1, 4).T
        self._by_unknown = np.eye(len(unknowns))[self._slopes[3]]

    def __call__(self, inputs: Floats, scales: Floats) -> Floats:
        parts = [self._blocks(inputs[part], scales) for part in batches(len(inputs), 8 * self._size**2)]
        return np.concatenate([np.zeros((0, 2, 1 + self._by_unknown.shape[1])), *parts])

    def _blocks(self, inputs: Floats, scales: Floats) -> Floats:
        count, cases = len(inputs), np.arange(len(inputs))
        identity, lags, lag_slopes, entries, slopes = np.split(self._kernel(inputs), self._limits, axis=1)
        steady = inputs[:, -1] > 0
        omega = inputs[:, self._omega] * ~steady
        phases = np.exp(-1j * omega[:, None] * lags)
        lag, row, column = self._entries
        terms = entries * phases[:, lag]
        matrix = np.zeros((count, self._size, self._size), complex)
        for index in range(self._lags):
            matrix[:, row[lag == index], column[lag == index]] -= terms[:, lag == index]
        diagonal = np.arange(self._size)
        matrix[:, diagonal, diagonal] += 1j * omega[:, None] * identity
        matrix *= scales / scales[:, None]

        inverse = solve(matrix, np.eye(self._size))
        exact = ~np.isfinite(inverse).all(axis=(1, 2))
        if exact.any():
            # Landing on the root to the last bit is success, so step off it by one rounding error.
            nudge = 1e-15 * np.abs(matrix[exact]).max(axis=(1, 2), keepdims=True) + 1e-150
            inverse[exact] = solve(matrix[exact] + nudge * np.eye(self._size), np.eye(self._size))
        pivot = (np.abs(inverse[:, diagonal, diagonal]) * (identity + 1e-30)).argmax(axis=1)
        value = 1 / inverse[cases, pivot, pivot]
        right = inverse[cases, :, pivot] * value[:, None] * scales
        left = inverse[cases, pivot, :] * value[:, None] / scales

        by_lag = (left[:, row] * terms * right[:, column]) @ np.eye(self._lags)[lag]
        by_root = (left * identity * right).sum(axis=1) + (by_lag * lags).sum(axis=1)
        lag, row, column, _ = self._slopes
        gradient = -(left[:, row] * slopes * phases[:, lag] * right[:, column]) @ self._by_unknown
        lag_slopes = lag_slopes.reshape(count, self._lags, gradient.shape[1])
        gradient += 1j * omega[:, None] * np.einsum("cj,cju->cu", by_lag, lag_slopes)

        full = np.column_stack([value, gradient])
        full[:, self._by_omega] = 1j * by_root
        block = np.stack([full.real, full.imag / omega[:, None]], axis=1)
        block[:, 1, self._by_omega] -= block[:, 1, 0] / omega
        block[steady, 1] = 0
        block[steady, 1, 0] = by_root.real[steady]
        # The sign must not depend on the pivot, or a curve would seem to reverse its orientation.
        block[steady & (by_root.real < 0)] *= -1
        return block
