"""Syntax trees to expressions in generated symbols, with the delays and spatial operators drawn out."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

import symengine

from continuation.kernel import Expression
from continuation.model import algebra, limits
from continuation.model.description import Structure
from continuation.model.names import Names, plain
from continuation.model.places import Entry, TextError, shown
from continuation.model.syntax import Node
from continuation.model.system import Operator
from continuation.model.values import not_finite
from continuation.model.vocabulary import (
    ADVECTION,
    FUNCTIONS,
    OPERATORS,
    check_arguments,
    keyword,
    missing_product,
    unknown,
)

_ZERO, _ONE = symengine.Integer(0), symengine.Integer(1)
_TIME = symengine.Symbol("time")
_POSITIONS = ("x", "y")
_GRADIENT_PRODUCT = (
    "products, powers and functions of gradients are not supported. Write the term in divergence "
    "form: grad(u)*grad(v) is div(u*grad(v)) - u*laplace(v)."
)


class Term(NamedTuple):
    """A translated subtree, with measures of the tree that it would be with definitions written out.

    `value` is an expression, or for a vector {argument: coefficient}, the sum of coefficient*grad(argument).
    """

    value: Any
    size: int = 1
    depth: int = 1
    degree: float = 1
    order: int = 0

    @property
    def is_vector(self) -> bool:
        return isinstance(self.value, dict)


class Source(NamedTuple):
    """The text being translated, the lag at which it is read, and whether t may appear in it."""

    entry: Entry
    text: str
    lag: Expression = _ZERO
    timed: bool = False

    def quote(self, node: Node) -> str:
        return shown(self.text[node.start : node.end])


def _combined(value: Any, parts: Sequence[Term], *, exponent: float = 1, order: int = 0) -> Term:
    term = Term(
        value,
        1 + sum(part.size for part in parts),
        1 + max(part.depth for part in parts),
        max(part.degree for part in parts) * max(1, exponent),
        max(part.order for part in parts) + order,
    )
    if term.size > limits.EXPANDED_SIZE:
        raise TextError(
            f"with its definitions written out it has more than {limits.EXPANDED_SIZE:,} parts, "
            "which is the limit. Simplify it."
        )
    if term.depth > limits.EXPANDED_DEPTH:
        raise _too_deep()
    if term.order > limits.SPATIAL_ORDER:
        raise TextError(
            f"derivatives in space above order {limits.SPATIAL_ORDER} are not supported.", unsupported=True
        )
    return term


def _too_deep() -> TextError:
    return TextError(
        f"with its definitions written out it is nested more than {limits.EXPANDED_DEPTH} deep, "
        "which is the limit. Simplify it."
    )


class Translator:
    """Collects the lags and operators of the expressions that pass through it.

    Symbols are numbered, never named after the user's, and avoid the x0, x1, ... of SymEngine's own.
    """

    def __init__(self, structure: Structure, definitions: Mapping[str, tuple[str, Node]]) -> None:
        self._structure = structure
        self._definitions = definitions
        self._variables = {name: index for index, (name, _) in enumerate(structure.equations)}
        self.parameters = {name: symengine.Symbol(f"p{i}") for i, name in enumerate(structure.parameters)}
        self._fixed = {_TIME, *self.parameters.values()}
        self._names = Names([*self._variables, *self.parameters, *definitions])
        self.states = {_ZERO: self._new_states(0)}
        self.lag_sources: dict[Expression, tuple[Entry, str]] = {}
        self.operators: dict[tuple[str, Expression, Expression], Operator] = {}
        self.expanded: dict[tuple[str, Expression], Term] = {}
        self._open: list[str] = []
        self._depth = 0
        self._visits = 0

    def _new_states(self, index: int) -> tuple[Expression, ...]:
        return tuple(symengine.Symbol(f"u{i}_{index}") for i in range(len(self._variables)))

    def varies(self, expression: Expression) -> bool:
        """Whether `expression` depends on the state."""
        return not expression.free_symbols <= self._fixed

    def scalar(self, tree: Node, source: Source) -> Term:
        with self._structure.places.within(source.entry, source.text):
            term = self._term(tree, source)
            if term.is_vector:
                raise TextError(ADVECTION, tree.start, unsupported=True)
        return term

    def definition(self, name: str, lag: Expression = _ZERO) -> Term:
        if name in self._open:
            cycle = " -> ".join([*self._open[self._open.index(name) :], name])
            raise TextError(
                f"the definitions go in a circle, {shown(cycle, 200)}. Write one without the other."
            )
        if (name, lag) not in self.expanded:
            text, tree = self._definitions[name]
            self._open.append(name)
            with self._structure.places.within(("definitions", name), text):
                self.expanded[name, lag] = self._term(tree, Source(("definitions", name), text, lag))
            self._open.pop()
        return self.expanded[name, lag]

    def _term(self, node: Node, source: Source) -> Term:
        self._depth += 1
        self._visits += 1
        if self._depth > limits.EXPANDED_DEPTH:
            raise _too_deep()
        if self._visits > limits.TOTAL_SIZE:
            raise TextError(f"the model has more than {limits.TOTAL_SIZE:,} parts, the limit. Simplify it.")
        try:
            if node.kind == "number":
                return Term(algebra.constant(float(node.word)))
            if node.kind == "name":
                return self._name(node, source)
            if node.kind == "call":
                return self._call(node, source)
            parts = [self._term(child, source) for child in node.children]
            if any(part.is_vector for part in parts):
                return _combined(self._vector_arithmetic(node, parts), parts)
            return self._arithmetic(node, parts)
        except algebra.NotFiniteError:
            raise not_finite("1" * (node.kind == "reciprocal") + source.quote(node), node.start) from None
        finally:
            self._depth -= 1

    def _arithmetic(self, node: Node, parts: list[Term]) -> Term:
        values = [part.value for part in parts]
        if node.kind == "sum":
            return _combined(algebra.add(values), parts)
        if node.kind == "product":
            return _combined(algebra.multiply(values), parts)
        if node.kind == "negative":
            return _combined(-values[0], parts)
        base, exponent = values if node.kind == "power" else (values[0], -_ONE)
        growth = abs(float(exponent)) if exponent.is_Number and not base.is_Number else 1
        if growth * parts[0].degree > limits.POWER:
            raise TextError(f"a power is above the limit of {limits.POWER:,}. Lower it.", node.start)
        can_vanish = self.varies(base) and (base.is_Symbol or base.is_Mul)
        if can_vanish and not exponent.is_Number and not self.varies(exponent):
            return _combined(algebra.power_through_zero(base, exponent), parts * 8)
        return _combined(algebra.power(base, exponent), parts, exponent=growth)

    def _vector_arithmetic(self, node: Node, parts: list[Term]) -> dict[Expression, Expression]:
        vectors = [part.value for part in parts if part.is_vector]
        scalars = [part.value for part in parts if not part.is_vector]
        if node.kind == "sum":
            if any(scalar != 0 for scalar in scalars):
                raise TextError(ADVECTION, node.start, unsupported=True)
            gathered: dict[Expression, list[Expression]] = {}
            for vector in vectors:
                for argument, coefficient in vector.items():
                    gathered.setdefault(argument, []).append(coefficient)
            return {argument: algebra.add(terms) for argument, terms in gathered.items()}
        if node.kind not in ("negative", "product") or len(vectors) > 1:
            raise TextError(_GRADIENT_PRODUCT, node.start, unsupported=True)
        factors = scalars if node.kind == "product" else [-_ONE]
        return {argument: algebra.multiply([*factors, value]) for argument, value in vectors[0].items()}

    def _name(self, node: Node, source: Source) -> Term:
        name = self._names.find(node.word)
        if name is not None:
            return self._declared(name, source.lag)
        word = plain(node.word)
        if keyword(word) == "pi":
            return Term(algebra.constant(math.pi))
        if word == "t" and source.timed:
            return Term(_TIME)
        if word == "t":
            raise TextError(
                "coefficients that depend on the time t are not supported. "
                "Use t only in a delayed value, as in u(t - tau).",
                node.start,
                unsupported=True,
            )
        if word in _POSITIONS and self._structure.domain.kind != "none":
            raise TextError(
                f"coefficients that depend on the position {word} do not split into modes and are not "
                f"supported. If {word} is a constant, add it to [parameters].",
                node.start,
                unsupported=True,
            )
        raise unknown(node, self._names, f"To declare {node.word}, add it to [parameters].")

    def _declared(self, name: str, lag: Expression) -> Term:
        if name in self.parameters:
            return Term(self.parameters[name])
        if name in self._definitions:
            return self.definition(name, lag)
        if lag not in self.states:
            if len(self.states) > limits.DELAYS:
                raise TextError(
                    f"there are more than {limits.DELAYS} different delays, the limit. Use fewer."
                )
            self.states[lag] = self._new_states(len(self.states))
        return Term(self.states[lag][self._variables[name]])

    def _call(self, node: Node, source: Source) -> Term:
        name, word = self._names.find(node.word), keyword(node.word)
        if name in self.parameters or (name is None and word == "pi"):
            if self._mentions_time(node):
                raise TextError(
                    f"{node.word} is a constant, and only variables and definitions can be delayed. "
                    f"Write {node.word} alone.",
                    node.start,
                )
            raise missing_product(node, self._inside(node, source))
        if name is not None:
            return self._delayed(name, node, source)
        if word not in FUNCTIONS and word not in OPERATORS:
            raise unknown(node, self._names, "")
        check_arguments(node, FUNCTIONS[word].arguments if word in FUNCTIONS else 1)
        parts = [self._term(child, source) for child in node.children]
        if word in OPERATORS:
            return self._spatial(word, node, parts[0])
        if any(part.is_vector for part in parts):
            raise TextError(_GRADIENT_PRODUCT, node.start, unsupported=True)
        # In a choice each argument stands in the condition and in the values.
        measured = parts * (3 if word in ("abs", "min", "max") else 1)
        return _combined(algebra.apply(FUNCTIONS[word], [part.value for part in parts]), measured)

    @staticmethod
    def _inside(call: Node, source: Source) -> str:
        return shown(source.text[call.start + len(call.word) : call.end].strip()[1:-1])

    def _is_free(self, node: Node, words: Sequence[str]) -> bool:
        return node.kind == "name" and plain(node.word) in words and self._names.find(node.word) is None

    def _mentions_time(self, node: Node) -> bool:
        """Whether t appears in the call's own arguments, outside any delayed value within them."""
        return any(
            self._is_free(child, ("t",))
            or (not (child.kind == "call" and self._names.find(child.word)) and self._mentions_time(child))
            for child in node.children
        )

    def _delayed(self, name: str, node: Node, source: Source) -> Term:
        times = [child for child in node.children if not self._is_free(child, _POSITIONS)]
        if not times and self._structure.domain.kind != "none":
            return self._declared(name, source.lag)
        if not self._mentions_time(node):
            fault = missing_product(node, self._inside(node, source))
            if self._names.find("t"):
                raise TextError(f"{fault} If a delay is meant, give your own t another name.", node.start)
            raise fault
        if len(times) > 1:
            raise TextError(
                f"{source.quote(node)} is not supported: a variable is read at the same place, "
                f"now or earlier. Write {node.word}(t - tau).",
                node.start,
                unsupported=True,
            )
        lag = algebra.add([source.lag, self._lag(node, times[0], source)])
        self.lag_sources.setdefault(lag, (source.entry, source.quote(node)))
        return self._declared(name, lag)

    def _lag(self, call: Node, time: Node, source: Source) -> Expression:
        term = self._term(time, source._replace(timed=True))
        quoted = source.quote(call)
        if term.is_vector or self.varies(term.value):
            raise TextError(
                f"{quoted} has a state-dependent delay, which is not supported. "
                "Write the delay in parameters and numbers only.",
                call.start,
                unsupported=True,
            )
        lag = algebra.add([-part for part in _terms(term.value)] + [_TIME])
        if _TIME in lag.free_symbols:
            raise TextError(
                f"{quoted} has a delay that varies with time, which is not supported. "
                f"Write {call.word}(t - tau), with tau an expression of the parameters.",
                call.start,
                unsupported=True,
            )
        if all(_is_negative(part) for part in _terms(lag)):
            past = quoted.replace("+", "-") if quoted.count("+") == 1 else f"{call.word}(t - tau)"
            raise TextError(f"{quoted} is a value in the future, a negative delay. Write {past}.", call.start)
        return lag

    def _spatial(self, word: str, node: Node, operand: Term) -> Term:
        domain = self._structure.domain
        if domain.kind == "none":
            raise TextError(
                f"{word}(...) needs a domain. Add [domain] with, for example, "
                'kind = "interval", length = "pi" and boundary = "neumann".',
                node.start,
            )
        if word == "mean" and (domain.boundary == "dirichlet" or domain.kind == "unbounded"):
            reason = "with a Dirichlet boundary does not split into modes" if domain.boundary else (
                "has no meaning on an unbounded domain"
            )  # fmt: skip
            raise TextError(
                f"mean(...) {reason} and is not supported. Use a Neumann or periodic boundary.",
                node.start,
                unsupported=True,
            )
        if operand.is_vector != (word == "div"):
            raise TextError(ADVECTION, node.start, unsupported=True)
        if word == "grad":
            return _combined({operand.value: _ONE}, [operand], order=1)
        if word == "mean":
            varies = self.varies(operand.value)
            return _combined(
                self._operator("mean", _ONE, operand.value) if varies else operand.value, [operand]
            )
        flux = operand.value if word == "div" else {operand.value: _ONE}
        symbols = [
            self._operator("flux", coefficient, argument)
            for argument, coefficient in flux.items()
            if coefficient != 0 and self.varies(argument)
        ]
        return _combined(algebra.add(symbols), [operand], order=1 if word == "div" else 2)

    def _operator(
        self, kind: Literal["flux", "mean"], coefficient: Expression, argument: Expression
    ) -> Expression:
        symbol = symengine.Symbol(f"o{len(self.operators)}")
        operator = Operator(symbol, kind, coefficient, argument)
        return self.operators.setdefault((kind, coefficient, argument), operator).symbol


def _terms(expression: Expression) -> list[Expression]:
    """The terms of a sum, with numeric factors multiplied in, so that t - (a + b) is t - a - b."""
    if expression.is_Add:
        return [term for part in expression.args for term in _terms(part)]
    if expression.is_Mul and len(expression.args) == 2:
        factor, rest = expression.args
        if factor.is_Number and rest.is_Add:
            return [factor * term for term in _terms(rest)]
    return [expression]


def _is_negative(term: Expression) -> bool:
    """Whether a term is negative for all positive parameters, as -tau is and -log(a) is not."""
    coefficient, *factors = term.args if term.is_Mul else (term,)
    plain_factors = all((factor.args[0] if factor.is_Pow else factor).is_Symbol for factor in factors)
    return bool(coefficient.is_Number and float(coefficient) < 0 and plain_factors)
