"""Linear conservation laws, found from the form of the equations and not from their numbers.

Each rate is written as a sum of coefficient * monomial, and the rows of coefficients are eliminated
against each other. Whether a coefficient cancels is decided by its values at random parameters of very
different sizes, each against its own rounding error, so units play no part.

Elimination makes long expressions of the weights, so the simplest kinds are sought first: numbers; then
numbers over a factor of the whole equation, such as a compartment's volume; then any expression.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import symengine

from continuation.arrays import Floats
from continuation.kernel import Expression
from continuation.model.system import ConservationLaw

_DECADES = np.array([0.3, 0.3, 4, 4, 12, 12, 12, 30, 30, 30, 30, 30])
_CANCELLED = 1e-13
_MOST_MONOMIALS = 500
_LONGEST_WEIGHT = 2000
_ZERO, _ONE = symengine.Integer(0), symengine.Integer(1)


@dataclass(frozen=True)
class _Coefficient:
    """An expression of the parameters, its value at each draw, and the size that sets its rounding error."""

    expression: Expression
    value: Floats
    size: Floats
    length: int = 1

    def _joined(
        self, other: "_Coefficient", expression: Expression, value: Floats, size: Floats
    ) -> "_Coefficient":
        return _Coefficient(
            expression, value, size, 1 if expression.is_Number else self.length + other.length
        )

    def __add__(self, other: "_Coefficient") -> "_Coefficient":
        return self._joined(
            other, self.expression + other.expression, self.value + other.value, self.size + other.size
        )

    def __mul__(self, other: "_Coefficient") -> "_Coefficient":
        value = self.value * other.value
        # Over a long numerical elimination the worst-case bound would outgrow every entry.
        numeric = self.expression.is_Number and other.expression.is_Number
        size = (
            abs(value) if numeric else np.maximum(self.size * abs(other.value), abs(self.value) * other.size)
        )
        return self._joined(other, self.expression * other.expression, value, size)

    def __pow__(self, exponent: int) -> "_Coefficient":
        value = self.value**exponent
        size = abs(exponent * value / self.value) * self.size
        return _Coefficient(self.expression**exponent, value, size, self.length)

    @property
    def vanishes(self) -> bool:
        usable = np.isfinite(self.size) & (self.size > 1e-280)
        return bool(usable.any() and (abs(self.value) <= _CANCELLED * self.size)[usable].all())


Row = dict[Expression | int, _Coefficient]


def _number(value: Expression) -> _Coefficient:
    values = np.full(len(_DECADES), float(value))
    return _Coefficient(value, values, abs(values))


def _add_to(row: Row, key: Expression | int, coefficient: _Coefficient) -> None:
    if key not in row:
        row[key] = coefficient
    elif (total := row[key] + coefficient).vanishes:
        del row[key]
    else:
        row[key] = total


class _Expander:
    """Writes expressions as rows. Monomials are made of `states`, and coefficients of all else."""

    def __init__(self, states: Iterable[Expression]) -> None:
        self._states = set(states)
        self._random = np.random.default_rng(0)
        self._coefficients: dict[Expression, _Coefficient] = {}

    def coefficient(self, expression: Expression) -> _Coefficient:
        if expression not in self._coefficients:
            if expression.is_Number:
                result = _number(expression)
            elif expression.is_Add or expression.is_Mul:
                result, *others = map(self.coefficient, expression.args)
                for other in others:
                    result = result + other if expression.is_Add else result * other
            elif expression.is_Pow and expression.args[1].is_Integer:
                result = self.coefficient(expression.args[0]) ** int(expression.args[1])
            else:
                # A function of the parameters counts as one more parameter.
                values = 10 ** self._random.uniform(-_DECADES, _DECADES)
                result = _Coefficient(expression, values, values)
            self._coefficients[expression] = result
        return self._coefficients[expression]

    def row(self, expression: Expression) -> Row:
        if self._states.isdisjoint(expression.free_symbols):
            coefficient = self.coefficient(expression)
            return {} if expression == 0 or coefficient.vanishes else {_ONE: coefficient}
        if expression.is_Add:
            total: Row = {}
            for term in expression.args:
                for monomial, coefficient in self.row(term).items():
                    _add_to(total, monomial, coefficient)
            return total
        factors: list[Row] = []
        if expression.is_Mul:
            factors = [self.row(factor) for factor in expression.args]
        elif expression.is_Pow and expression.args[1].is_Integer and 0 < int(expression.args[1]) <= 6:
            factors = [self.row(expression.args[0])] * int(expression.args[1])
        sizes = [float(len(factor)) for factor in factors]
        if not factors or np.prod(sizes) > max(_MOST_MONOMIALS, *sizes):
            fixed = [part for part in expression.args if self._states.isdisjoint(part.free_symbols)]
            factor = symengine.Mul(*fixed) if expression.is_Mul else _ONE
            return {expression / factor: self.coefficient(factor)}
        product = factors[0]
        for factor in factors[1:]:
            previous, product = product, {}
            for left, first in previous.items():
                for right, second in factor.items():
                    _add_to(product, left * right, first * second)
        return product


def _entangled(rows: dict[int, Row]) -> dict[int, Row]:
    """Drops each row that holds a monomial of its own, since no law can include it."""
    while True:
        counts = Counter(monomial for row in rows.values() for monomial in row)
        kept = {index: row for index, row in rows.items() if all(counts[monomial] > 1 for monomial in row)}
        if len(kept) == len(rows):
            return kept
        rows = kept


def _most_laws(rows: dict[int, Row]) -> int:
    """A quick upper bound, from the singular values at one draw; it is 0 for nearly every model."""
    columns = {monomial: None for row in rows.values() for monomial in row}
    matrix = np.array([[row[key].value[0] if key in row else 0 for key in columns] for row in rows.values()])
    if not matrix.size or not np.isfinite(matrix).all():
        return len(rows)
    for axis in (1, 0, 1):
        matrix = matrix / (abs(matrix).max(axis=axis, keepdims=True) + 1e-300)
    return len(rows) - int((np.linalg.svd(matrix, compute_uv=False) > 1e-9).sum())


def _add_multiple(row: Row, factor: _Coefficient, other: Row) -> None:
    for key, coefficient in other.items():
        _add_to(row, key, factor * coefficient)


def _holds(weights: Row, rows: dict[int, Row]) -> bool:
    total: Row = {}
    for index, row in rows.items():
        if index in weights:
            _add_multiple(total, weights[index], row)
    return not total


def _dependencies(rows: dict[int, Row]) -> dict[int, dict[int, Expression]]:
    """Each row that is a combination of earlier ones, with the weights that cancel it; its own is 1."""
    pivots: list[tuple[Expression, Row, Row]] = []
    found: dict[int, dict[int, Expression]] = {}
    for index, original in _entangled(rows).items():
        row: Row = dict(original)
        weights: Row = {index: _number(_ONE)}
        for monomial, pivot_row, pivot_weights in pivots:
            if monomial in row:
                factor = _number(-_ONE) * row[monomial] * pivot_row[monomial] ** -1
                if factor.length > _LONGEST_WEIGHT:
                    return found
                _add_multiple(row, factor, pivot_row)
                _add_multiple(weights, factor, pivot_weights)
                row.pop(monomial, None)
        if row:
            best = min(row, key=lambda key: (row[key].length, -abs(row[key].value[0]) / row[key].size[0]))
            pivots.append((best, row, weights))
        elif _holds(weights, rows):
            found[index] = {i: weights[i].expression for i in rows if i in weights}
    return found


def _common_factor(row: Row, states: Sequence[Expression]) -> Expression:
    """The parameters' part that all of a row's monomials share."""
    if len(row) < 2:
        return _ONE
    monomials: list[Expression] = list(row)
    shared = set.intersection(*(set(part.args) if part.is_Mul else {part} for part in monomials))
    return symengine.Mul(*(factor for factor in shared if factor.free_symbols.isdisjoint(states)))


def conservation_laws(
    rates: Sequence[Expression], states: Sequence[Expression]
) -> tuple[ConservationLaw, ...]:
    """A basis of the weights w(parameters) for which sum_i w[i] * rates[i] is 0 at every state."""
    with np.errstate(all="ignore"):
        expander = _Expander(states)
        general = _entangled({index: expander.row(rate) for index, rate in enumerate(rates)})
        most = _most_laws(general)
        if not most:
            return ()
        expander = _Expander(set().union(*(rate.free_symbols for rate in rates)))
        numeric = {index: expander.row(rates[index]) for index in general}
        factors = {index: _common_factor(row, states) for index, row in numeric.items()}
        reduced = {i: {key / factors[i]: value for key, value in row.items()} for i, row in numeric.items()}
        laws: dict[int, dict[int, Expression]] = {}
        for rows, divisors in ((numeric, {}), (reduced, factors), (general, {})):
            remaining = {index: row for index, row in rows.items() if index not in laws and len(laws) < most}
            for index, found in _dependencies(remaining).items():
                weights = {i: w * divisors.get(index, _ONE) / divisors.get(i, _ONE) for i, w in found.items()}
                for earlier in laws.values():
                    share = earlier.get(index, _ZERO)
                    earlier |= {i: earlier.get(i, _ZERO) - share * weight for i, weight in weights.items()}
                laws[index] = weights
    return tuple(
        ConservationLaw(row, tuple(laws[row].get(i, _ZERO) for i in range(len(rates))))
        for row in sorted(laws)
    )
