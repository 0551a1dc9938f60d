"""Arithmetic on SymEngine expressions that can neither explode nor leave the real numbers.

SymEngine folds constants exactly, so 9**9**9 would fill the memory and sqrt(-1) would turn complex.
Here every constant is folded in floating point first, and refused unless it is finite and real.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import symengine

from continuation.kernel import Expression
from continuation.model import limits
from continuation.model.places import TextError
from continuation.model.vocabulary import Function


class NotFiniteError(ArithmeticError):
    """A constant part is infinite, undefined or complex."""


def constant(value: float) -> Expression:
    if not math.isfinite(value):
        raise NotFiniteError
    # Only 0 and 1 simplify what they touch. Other integers could grow without bound in powers.
    return symengine.Integer(int(value)) if value in (-1, 0, 1) else symengine.RealDouble(float(value))


def _real(expression: Expression) -> float:
    try:
        return float(expression)
    except (RuntimeError, TypeError, OverflowError):
        raise NotFiniteError from None


def _is_constant(expression: Expression) -> bool:
    return bool(expression.is_Number or (not expression.is_Symbol and not expression.free_symbols))


def settled(expression: Expression) -> Expression:
    """`expression`, as a float if it is constant; an error if it has overflowed."""
    if _is_constant(expression):
        return constant(_real(expression))
    if expression.is_Mul and len(expression.args) > limits.FACTORS:
        raise TextError(f"a product has more than {limits.FACTORS} factors, which is the limit. Simplify it.")
    if expression.is_Mul or expression.is_Add:
        coefficient = expression.args[0]
        if coefficient.is_Number and not math.isfinite(_real(coefficient)):
            raise NotFiniteError
    return expression


def _folded(numeric: Callable[..., Any], *arguments: Expression) -> Expression:
    with np.errstate(all="ignore"):
        return constant(float(numeric(*(np.float64(float(argument)) for argument in arguments))))


def add(terms: Sequence[Expression]) -> Expression:
    return settled(symengine.Add(*terms))


def multiply(factors: Sequence[Expression]) -> Expression:
    return settled(symengine.Mul(*factors))


def power(base: Expression, exponent: Expression) -> Expression:
    if base.is_Number and exponent.is_Number:
        return _folded(np.power, base, exponent)
    if base.is_Number:
        if float(base) <= 0:
            raise NotFiniteError
        return settled(symengine.exp(multiply([_folded(np.log, base), exponent])))
    if exponent.is_Number and (2 * float(exponent)).is_integer():
        exponent = symengine.Rational(int(2 * float(exponent)), 2)
    return settled(base**exponent)


def power_through_zero(base: Expression, exponent: Expression) -> Expression:
    """base**exponent, with the right derivatives up to the third also where the base is 0.

    The usual rules give 0*inf there: for the third derivative of u**n at n = 2, and for any by n.
    """
    usual = power(base, exponent)
    whole = [(base**n, symengine.Eq(exponent, n)) for n in (1, 2, 3)]
    # At 0 the derivatives depend only on which whole numbers the exponent lies between.
    between = [(base ** symengine.Rational(2 * n + 1, 2), symengine.Lt(n, exponent)) for n in (3, 2, 1)]
    return symengine.Piecewise((usual, symengine.Ne(base, 0)), *whole, *between, (usual, True))


def apply(function: Function, arguments: Sequence[Expression]) -> Expression:
    if all(argument.is_Number for argument in arguments):
        return _folded(function.numeric, *arguments)
    return settled(function.symbolic(*arguments))
