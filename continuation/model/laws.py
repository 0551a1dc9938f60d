"""Linear conservation laws, found from the form of the equations and not from their numbers.

Each rate is written as a sum of coefficient(parameters) * monomial(state), and the rows of
coefficients are eliminated against each other. Whether a coefficient cancels is decided by its values
at random parameters of very different sizes, each against its own rounding error, so units play no part.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import symengine

from continuation.model.kernel import Expression, Floats
from continuation.model.system import ConservationLaw

_DECADES = np.array([0.3, 0.3, 4, 4, 12, 12, 12, 30, 30, 30, 30, 30])
_CANCELLED = 1e-14
_MOST_MONOMIALS = 500
_ONE = symengine.Integer(1)


@dataclass(frozen=True)
class _Coefficient:
    """An expression of the parameters, its value at each draw, and the size that sets its rounding error."""

    expression: Expression
    value: Floats
    size: Floats

    def __add__(self, other: "_Coefficient") -> "_Coefficient":
        return _Coefficient(
            self.expression + other.expression, self.value + other.value, self.size + other.size
        )

    def __neg__(self) -> "_Coefficient":
        return _Coefficient(-self.expression, -self.value, self.size)

    def __mul__(self, other: "_Coefficient") -> "_Coefficient":
        size = np.maximum(self.size * abs(other.value), abs(self.value) * other.size)
        return _Coefficient(self.expression * other.expression, self.value * other.value, size)

    def __pow__(self, exponent: int) -> "_Coefficient":
        value = self.value**exponent
        return _Coefficient(self.expression**exponent, value, abs(exponent * value / self.value) * self.size)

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
    def __init__(self, states: Sequence[Expression]) -> None:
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


def conservation_laws(
    rates: Sequence[Expression], states: Sequence[Expression]
) -> tuple[ConservationLaw, ...]:
    """A basis of the weights w(parameters) for which sum_i w[i] * rates[i] is 0 at every state."""
    with np.errstate(all="ignore"):
        expander = _Expander(states)
        rows = _entangled({index: expander.row(rate) for index, rate in enumerate(rates)})
        pivots: list[tuple[Expression, Row, Row]] = []
        laws = []
        for index, row in rows.items():
            weights: Row = {index: _number(_ONE)}
            for monomial, pivot_row, pivot_weights in pivots:
                if monomial in row:
                    factor = -row.pop(monomial) * pivot_row[monomial] ** -1
                    for key, coefficient in pivot_row.items():
                        if key != monomial:
                            _add_to(row, key, factor * coefficient)
                    for key, coefficient in pivot_weights.items():
                        _add_to(weights, key, factor * coefficient)
            if row:
                simplest = min(row, key=lambda key: len(row[key].expression.free_symbols))
                pivots.append((simplest, row, weights))
            else:
                zero = symengine.Integer(0)
                found = tuple(weights[i].expression if i in weights else zero for i in range(len(rates)))
                laws.append(ConservationLaw(index, found))
    return tuple(laws)
