"""Refusal of terms that are singular on every uniform state, such as 1/laplace(u)."""

import symengine

from continuation.kernel import Expression
from continuation.model import algebra, limits
from continuation.model.places import TextError
from continuation.model.system import System
from continuation.model.vocabulary import FUNCTIONS

_ARGUMENT = symengine.Symbol("argument")


class Regularity:
    """Checks expressions from the inside out, so that SymEngine never meets the infinity itself."""

    def __init__(self, system: System) -> None:
        self._system = system
        self._operators = {operator.symbol: operator for operator in system.operators}
        self._uniform: dict[Expression, Expression] = {
            past: present
            for delayed in system.states[1:]
            for past, present in zip(delayed, system.states[0], strict=True)
        }

    def check(self, rate: Expression) -> None:
        try:
            self._value(rate)
            # Exact values can be infinite where rounded ones are only large, as tan(acos(0)) is.
            for number in self._system.uniform(rate).atoms(symengine.Number):
                algebra.settled(number)
        except algebra.NotFiniteError:
            raise TextError(
                "a term or its derivative is not finite on any uniform steady state, where delayed values "
                "equal present ones and gradients vanish. Look for a division by, or a root or logarithm "
                "of, such a difference."
            ) from None

    def _value(self, expression: Expression) -> Expression:
        """`expression` on a uniform state."""
        if expression not in self._uniform:
            self._uniform[expression] = self._worked_out(expression)
        return self._uniform[expression]

    def _worked_out(self, expression: Expression) -> Expression:
        if expression in self._operators:
            operator = self._operators[expression]
            self._value(operator.coefficient)
            argument = self._value(operator.argument)
            return argument if operator.kind == "mean" else algebra.constant(0)
        if isinstance(expression, symengine.Piecewise):
            return self._chosen(expression)
        parts = [self._value(part) for part in expression.args]
        if parts == list(expression.args):
            return expression
        if expression.is_Add or expression.is_Mul:
            return algebra.add(parts) if expression.is_Add else algebra.multiply(parts)
        if expression.is_Pow and expression.args[0] == symengine.E:
            return algebra.apply(FUNCTIONS["exp"], parts[1:])
        if expression.is_Pow and parts[1].is_Number and abs(float(parts[1])) > limits.POWER:
            raise algebra.NotFiniteError
        if expression.is_Pow and parts[0].is_Number and not expression.args[1].is_Number:
            if float(parts[0]) <= 0:
                raise algebra.NotFiniteError
            return algebra.power(*parts)
        function = expression.func(_ARGUMENT, *parts[1:])
        if parts[0].is_Number:
            point = {_ARGUMENT: symengine.RealDouble(float(parts[0]))}
            algebra.settled(function.diff(_ARGUMENT).xreplace(point))
            return algebra.settled(function.xreplace(point))
        return algebra.settled(expression.func(*parts))

    def _chosen(self, choice: Expression) -> Expression:
        branches = []
        for value, condition in zip(choice.args[::2], choice.args[1::2], strict=True):
            sides = [self._value(side) for side in condition.args]
            holds = condition.func(*sides) if sides else condition
            if holds != symengine.false:
                branches.append((self._value(value), holds))
            if holds == symengine.true:
                break
        return symengine.Piecewise(*branches)
