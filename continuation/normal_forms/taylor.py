"""The equations as a chain of pointwise steps, with each step's exact derivatives to third order.

On a wave exp(i k x + lambda t) every operation of the model language is a multiplication: a delay by
exp(-lambda tau), a gradient by i k, a mean by 1 or 0. So the equations are cut into *nodes*, each one such
multiplier applied to a pointwise function of earlier nodes, and the chain rule does the rest.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby, permutations

import numpy as np
import symengine

from continuation.arrays import Floats, Ints
from continuation.kernel import Expression, Kernel
from continuation.model.system import System

POINTWISE, GRADIENT, DIVERGENCE, MEAN = range(4)

# Third derivatives grow as the cube of a function's arguments, so a wider function is cut into steps.
_WIDEST_STEP = 5


@dataclass(frozen=True)
class Terms:
    """Products derivative[entries] * node[factors[0]] * node[factors[1]] ..., each of which adds to one node.

    `owners` has a row for each of `nodes`, with a 1 for each of its terms.
    """

    nodes: slice
    owners: Floats
    entries: Ints
    factors: Ints


@dataclass(frozen=True)
class Level:
    """Nodes that depend only on earlier levels: their linear terms, and which multiplier each has."""

    terms: Terms
    kinds: Ints
    spatial: bool


@dataclass(frozen=True)
class Taylor:
    """The nodes are the delayed states in use (the leaves), then the inner steps, then the rates.

    Attributes
    ----------
    leaf_lags, leaf_variables
        Which state each leaf is.
    entries, kernel
        Expressions of a uniform state and the constants, and their compiled form. `Terms.entries` and
        the fields below index them.
    weights
        A row for each conservation law.
    corners
        Each is zero where an abs, min or max switches, so that no derivative exists.
    """

    size: int
    leaf_lags: Ints
    leaf_variables: Ints
    levels: tuple[Level, ...]
    quadratic: Terms
    cubic: Terms
    entries: tuple[Expression, ...]
    kernel: Kernel
    weights: Ints
    corners: Ints


@dataclass(frozen=True)
class _Step:
    symbol: Expression
    kind: int
    expression: Expression


class _Chain:
    """The steps in order of evaluation, with each node's depth and its value on a uniform state."""

    def __init__(self, system: System) -> None:
        self.steps: list[_Step] = []
        self.uniform = {
            past: present
            for delayed in system.states
            for past, present in zip(delayed, system.states[0], strict=True)
        }
        self.depths = dict.fromkeys(self.uniform, 0)
        self._shared: dict[tuple[int, Expression], Expression] = {}
        for operator in system.operators:
            if operator.kind == "mean":
                self._add(operator.symbol, MEAN, operator.argument)
            else:
                flux = operator.coefficient * self._node(GRADIENT, operator.argument)
                self._add(operator.symbol, DIVERGENCE, flux)
        rates = [self._fresh(f"rate{index}") for index in range(system.size)]
        for symbol, rate in zip(rates, system.rates, strict=True):
            self._add(symbol, POINTWISE, rate)
        self.depths |= dict.fromkeys(rates, max(self.depths.values()) + 1)
        self.steps.sort(key=lambda step: self.depths[step.symbol])

    def inputs(self, expression: Expression) -> list[Expression]:
        return sorted((symbol for symbol in expression.free_symbols if symbol in self.depths), key=str)

    @staticmethod
    def _fresh(name: str) -> Expression:
        return symengine.Symbol(f"taylor_{name}")

    def _add(self, symbol: Expression, kind: int, expression: Expression) -> None:
        expression = self._narrowed(expression)
        self.steps.append(_Step(symbol, kind, expression))
        self.depths[symbol] = 1 + max((self.depths[used] for used in self.inputs(expression)), default=0)
        self.uniform[symbol] = (
            expression.xreplace(self.uniform) if kind in (POINTWISE, MEAN) else symengine.Integer(0)
        )

    def _node(self, kind: int, expression: Expression) -> Expression:
        if (kind, expression) not in self._shared:
            symbol = self._shared[kind, expression] = self._fresh(f"step{len(self._shared)}")
            self._add(symbol, kind, expression)
        return self._shared[kind, expression]

    def _narrowed(self, expression: Expression) -> Expression:
        if len(self.inputs(expression)) <= _WIDEST_STEP or isinstance(expression, symengine.Piecewise):
            return expression
        if expression.is_Add:
            return symengine.Add(*map(self._narrowed, expression.args))
        parts = (
            self._node(POINTWISE, part) if len(self.inputs(part)) > 1 else part for part in expression.args
        )
        return expression.func(*parts)


def _derivatives(
    chain: _Chain, expression: Expression, taken: tuple[Expression, ...] = ()
) -> Iterator[tuple[tuple[Expression, ...], Expression]]:
    """Each partial derivative of order 1 to 3 that is not zero on a uniform state, once."""
    for symbol in chain.inputs(expression):
        if taken and str(symbol) < str(taken[-1]):
            continue
        derivative = expression.diff(symbol)
        value = derivative.xreplace(chain.uniform)
        if value != 0:
            yield (*taken, symbol), value
        if len(taken) < 2:
            yield from _derivatives(chain, derivative, (*taken, symbol))


def _corners(chain: _Chain) -> Iterator[Expression]:
    for step in chain.steps:
        for choice in step.expression.atoms(symengine.Piecewise):
            left, right = choice.args[1].args
            if chain.inputs(left - right):
                yield (left - right).xreplace(chain.uniform)


def _terms(rows: list[tuple[int, ...]], order: int, nodes: slice) -> Terms:
    """From rows of (node, entry, factors...), those that add to `nodes`."""
    rows = [row for row in rows if nodes.start <= row[0] < nodes.stop]
    table = np.array(rows, dtype=np.intp).reshape(-1, order + 2).T
    owners = np.arange(nodes.start, nodes.stop)[:, None] == table[0]
    return Terms(nodes, owners.astype(float), table[1].copy(), table[2:].copy())


def build_taylor(system: System) -> Taylor:
    chain = _Chain(system)
    used = {symbol for step in chain.steps for symbol in step.expression.free_symbols}
    leaves = {
        symbol: (lag, variable)
        for lag, delayed in enumerate(system.states)
        for variable, symbol in enumerate(delayed)
        if symbol in used or lag == 0
    }
    index = {symbol: place for place, symbol in enumerate([*leaves, *(step.symbol for step in chain.steps)])}

    entries: dict[Expression, int] = {}

    def entered(expressions: Iterable[Expression]) -> Ints:
        return np.array([entries.setdefault(value, len(entries)) for value in expressions], dtype=np.intp)

    rows: dict[int, list[tuple[int, ...]]] = {1: [], 2: [], 3: []}
    for step in chain.steps:
        for symbols, value in _derivatives(chain, step.expression):
            (entry,) = entered([value])
            for factors in sorted(set(permutations(index[symbol] for symbol in symbols))):
                rows[len(symbols)].append((index[step.symbol], entry, *factors))

    levels = []
    for _, group in groupby(chain.steps, key=lambda step: chain.depths[step.symbol]):
        steps = list(group)
        nodes = slice(index[steps[0].symbol], index[steps[-1].symbol] + 1)
        kinds = np.array([step.kind for step in steps], dtype=np.intp)
        levels.append(Level(_terms(rows[1], 1, nodes), kinds, bool((kinds != POINTWISE).any())))
    inner = slice(len(leaves), len(index))
    leaf_lags, leaf_variables = np.array(list(leaves.values()), dtype=np.intp).T
    return Taylor(
        size=len(index),
        leaf_lags=leaf_lags,
        leaf_variables=leaf_variables,
        levels=tuple(levels),
        quadratic=_terms(rows[2], 2, inner),
        cubic=_terms(rows[3], 3, inner),
        weights=entered(weight for law in system.laws for weight in law.weights).reshape(-1, system.size),
        corners=entered(_corners(chain)),
        entries=tuple(entries),
        kernel=Kernel([*system.states[0], *system.constants], list(entries)),
    )
