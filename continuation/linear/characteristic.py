"""Characteristic matrices as numbers, for many places and modes at once."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property, reduce
from itertools import product

import numpy as np

from continuation.arclength.corrector import solve
from continuation.arrays import Complexes, Flags, Floats, Ints
from continuation.kernel import Kernel
from continuation.linear.linearisation import CONSTANT, linear_terms, pointwise_laws
from continuation.model import Model
from continuation.model.system import System

_NUMBERS_AT_ONCE = 2_000_000
# LAPACK's overhead for one matrix this small is several times the arithmetic.
_COFACTORS_UP_TO = 4


def batches(count: int, numbers_each: int) -> Iterator[slice]:
    """Slices that keep working arrays to a few megabytes."""
    size = max(1, _NUMBERS_AT_ONCE // numbers_each)
    return (slice(start, min(start + size, count)) for start in range(0, count, size))


def _cofactors(matrix: Complexes) -> Complexes:
    """Of matrices (row, column, case), by expansion."""

    @cache
    def minor(rows: tuple[int, ...], columns: tuple[int, ...]) -> Complexes | float:
        if len(rows) < 2:
            return matrix[rows[0], columns[0]] if rows else 1.0
        terms = [matrix[rows[0], column] * minor(rows[1:], others(columns, column)) for column in columns]
        return reduce(lambda rest, term: term - rest, reversed(terms))

    def others(indices: tuple[int, ...], index: int) -> tuple[int, ...]:
        return tuple(other for other in indices if other != index)

    every, cofactors = tuple(range(len(matrix))), np.empty_like(matrix)
    for row, column in product(every, every):
        value = minor(others(every, row), others(every, column))
        cofactors[row, column] = -value if (row + column) % 2 else value
    minor.cache_clear()
    return cofactors


@dataclass(frozen=True)
class Determinants:
    """det = mantissa * exp(exponent); `slope` is its logarithmic derivative by lambda.

    `delay_rate` is how fast the delayed terms alone can turn it, with no credit for cancellation.
    """

    mantissa: Complexes
    exponent: Floats
    slope: Complexes
    delay_rate: Floats


@dataclass(frozen=True)
class Matrices:
    """A_j as `terms` (lag, row, column, case) with `lags` (lag, case). Cases come last, for speed."""

    terms: Floats
    lags: Floats

    def __len__(self) -> int:
        return self.lags.shape[1]

    @property
    def size(self) -> int:
        return self.terms.shape[1]

    def take(self, cases: Ints | slice) -> "Matrices":
        return Matrices(self.terms[..., cases], self.lags[:, cases])

    def shifted(self, shifts: Floats) -> "Matrices":
        """The matrices whose roots are these less `shifts`."""
        terms = self.terms * np.exp(-shifts * self.lags)[:, None, None]
        diagonal = np.arange(self.size)
        terms[0, diagonal, diagonal] -= shifts
        return Matrices(terms, self.lags)

    def longest_lags(self) -> Floats:
        """Of the lags that have a term."""
        return (self.lags * self.terms.any(axis=(1, 2))).max(axis=0)

    def rates(self) -> Floats:
        """A typical rate of each case, from the diagonal and the two-cycles, which units do not change."""
        sizes = np.abs(self.terms).sum(axis=0)
        return np.sqrt((sizes * sizes.swapaxes(0, 1)).max(axis=(0, 1)))

    def at(self, roots: np.ndarray) -> tuple[Complexes, list[Complexes]]:
        """The characteristic matrix at one lambda a case, and each delayed term's part of its derivative."""
        matrix = np.negative(self.terms[0], dtype=complex)
        for index in range(self.size):
            matrix[index, index] += roots
        parts = []
        for term, lag in zip(self.terms[1:], self.lags[1:], strict=True):
            delayed = term * np.exp(-roots * lag)
            matrix -= delayed
            delayed *= lag
            parts.append(delayed)
        return matrix, parts

    def determinants(self, roots: np.ndarray) -> Determinants:
        matrix, parts = self.at(roots)
        exponent = np.zeros(len(roots))
        if self.size <= _COFACTORS_UP_TO:
            cofactors = _cofactors(matrix)
            mantissa = (cofactors[0] * matrix[0]).sum(axis=0)
            reciprocal = 1 / mantissa
            slope = np.trace(cofactors) * reciprocal
            shares = [(cofactors * part).sum(axis=(0, 1)) * reciprocal for part in parts]
        else:
            stacked = np.moveaxis(matrix, -1, 0)
            mantissa, exponent = np.linalg.slogdet(stacked)
            inverse = solve(stacked, np.eye(self.size))
            slope, shares = np.einsum("cii->c", inverse), [np.einsum("cik,kic->c", inverse, p) for p in parts]
        delay_rate = np.zeros(len(roots))
        for share in shares:
            slope += share
            delay_rate += np.abs(share)
        return Determinants(mantissa, exponent, slope, delay_rate)


def _compile(system: System) -> tuple[Kernel, tuple[Ints, ...], bool]:
    terms = system.derived(linear_terms)
    kernel = Kernel(
        [*system.states[0], *system.constants, CONSTANT], [*system.lags, *system.lengths, *terms.values()]
    )
    indices = tuple(np.array(list(terms), dtype=np.intp).reshape(-1, 4).T)
    return kernel, indices, any(operator.kind == "mean" for operator in system.operators)


class Sites:
    """The linearisation at some equilibria: rows of `states` and `constants`.

    Variables are divided by the model's scales, which moves no root and keeps pivoting free of units.
    """

    def __init__(self, model: Model, states: Floats, constants: Floats, least_rate: float = 0.0) -> None:
        self.model, self.states, self.constants, self._least_rate = model, states, constants, least_rate
        system = model.system
        self._kernel, self._indices, self.has_mean = system.derived(_compile)
        self.degree = int(self._indices[0].max(initial=0))
        self.lags, self.lengths, self._varying = self._evaluate(0.0)
        self._constant = self._evaluate(1.0)[2] if self.has_mean else self._varying

    def __len__(self) -> int:
        return len(self.states)

    def _evaluate(self, constant: float) -> tuple[Floats, Floats, Floats]:
        system, scales = self.model.system, self.model.scales
        inputs = np.column_stack([self.states, self.constants, np.full(len(self), constant)])
        lags, lengths, values = np.split(
            self._kernel(inputs).T, np.cumsum([len(system.lags), len(system.lengths)])
        )
        return lags, lengths, values * (scales[self._indices[3]] / scales[self._indices[2]])[:, None]

    def take(self, sites: Ints | Flags | slice) -> "Sites":
        return Sites(self.model, self.states[sites], self.constants[sites], self._least_rate)

    @cached_property
    def finite(self) -> Flags:
        values = np.concatenate([self.lags, self._varying, self._constant])
        return np.isfinite(values).all(axis=0) & (self.lengths > 0).all(axis=0)

    @property
    def numbers_each(self) -> int:
        """The size of one site's `polynomials`."""
        return (self.degree + 1) * len(self.lags) * self.model.system.size**2

    def polynomials(self, sites: Ints, constant: Flags | bool = False) -> Floats:
        """Coefficients (power, lag, row, column, case). A lag of zero has its term moved to the present."""
        size = self.model.system.size
        dense = np.zeros((self.degree + 1, len(self.lags), size, size, len(sites)))
        values = self._varying[:, sites]
        dense[self._indices] = (
            np.where(constant, self._constant[:, sites], values) if self.has_mean else values
        )
        for lag in range(1, len(self.lags)):
            instant = self.lags[lag, sites] == 0
            if instant.any():
                dense[:, 0] += dense[:, lag] * instant
                dense[:, lag] *= ~instant
        return dense

    def matrices(
        self, sites: Ints, eigenvalues: Floats, constant: Flags | bool = False, moduli: bool = False
    ) -> Matrices:
        polynomials = self.polynomials(sites, constant)
        *lower, terms = np.abs(polynomials) if moduli else polynomials
        for coefficient in reversed(lower):
            terms = terms * eigenvalues + coefficient
        return Matrices(terms, self.lags[:, sites])

    @cached_property
    def rates(self) -> Floats:
        """A typical rate of the reactions at each site; 0 if there are none."""
        indices = np.arange(len(self))
        parts = [indices[part] for part in batches(len(self), self.numbers_each)]
        rates = [self.matrices(part, np.zeros(len(part))).rates() for part in parts]
        return np.maximum(np.concatenate([np.zeros(0), *rates]), self._least_rate)

    def neutral_counts(self, constant: Flags) -> Ints:
        """Permanent zero roots of a constant and of any other mode."""
        system = self.model.system
        return np.where(constant, len(system.laws), sum(system.derived(pointwise_laws)))
