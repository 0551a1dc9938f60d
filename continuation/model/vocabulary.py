"""The words that the language itself knows, and what to say about a word that nobody does."""

import math
import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import symengine

from continuation.kernel import Expression
from continuation.model.names import Names, closest, listed, plain
from continuation.model.places import TextError
from continuation.model.syntax import DISTRIBUTED, NEUTRAL, Node


class Function(NamedTuple):
    numeric: Callable[..., Any]
    symbolic: Callable[..., Expression]
    arguments: int = 1


def _choose(left: Expression, right: Expression, if_less: Expression, otherwise: Expression) -> Expression:
    # SymEngine's own Abs, Min and Max have no derivatives that it can compile.
    return symengine.Piecewise((if_less, symengine.Lt(left, right)), (otherwise, True))


FUNCTIONS = {
    "exp": Function(np.exp, symengine.exp),
    "log": Function(np.log, symengine.log),
    "log10": Function(np.log10, lambda value: symengine.log(value) / math.log(10)),
    "log2": Function(np.log2, lambda value: symengine.log(value) / math.log(2)),
    "sqrt": Function(np.sqrt, symengine.sqrt),
    "sin": Function(np.sin, symengine.sin),
    "cos": Function(np.cos, symengine.cos),
    "tan": Function(np.tan, symengine.tan),
    "asin": Function(np.arcsin, symengine.asin),
    "acos": Function(np.arccos, symengine.acos),
    "atan": Function(np.arctan, symengine.atan),
    "sinh": Function(np.sinh, symengine.sinh),
    "cosh": Function(np.cosh, symengine.cosh),
    "tanh": Function(np.tanh, symengine.tanh),
    "sech": Function(lambda value: 1 / np.cosh(value), symengine.sech),
    "coth": Function(lambda value: 1 / np.tanh(value), lambda value: 1 / symengine.tanh(value)),
    "asinh": Function(np.arcsinh, symengine.asinh),
    "acosh": Function(np.arccosh, symengine.acosh),
    "atanh": Function(np.arctanh, symengine.atanh),
    "erf": Function(np.vectorize(math.erf, otypes=[float]), symengine.erf),
    "erfc": Function(np.vectorize(math.erfc, otypes=[float]), symengine.erfc),
    "abs": Function(np.abs, lambda value: _choose(value, 0, -value, value)),
    "min": Function(np.minimum, lambda first, second: _choose(second, first, second, first), 2),
    "max": Function(np.maximum, lambda first, second: _choose(first, second, second, first), 2),
}
OPERATORS = ("laplace", "div", "grad", "mean")

_ALIASES = {"ln": "log", "laplacian": "laplace"} | {
    f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")
}
_INTEGRALS = ("int", "integral", "integrate", "quad", "conv", "convolve", "convolution")
_ADVICE = {
    "e": "Write exp(...) for the exponential, or add e to [parameters].",
    "pow": "Write a power as u^2.",
    "diff": "Write laplace(u) for diffusion and div(u*grad(v)) for taxis.",
} | dict.fromkeys(("inf", "nan", "infinity", "true", "false"), "Give a finite number.")
ADVECTION = (
    "advection (a first derivative in space) does not split into modes and is not supported. "
    "A gradient may appear only inside div(...), as in div(u*grad(v))."
)


def keyword(word: str) -> str:
    """The function, operator or constant that an undeclared `word` would be, in any letter case."""
    folded = plain(word).lower()
    return _ALIASES.get(folded, folded)


def check_arguments(call: Node, count: int) -> None:
    if len(call.children) != count:
        wanted = "one argument" if count == 1 else "two arguments"
        raise TextError(
            f"{call.word} takes {wanted}, not {len(call.children)}. Check its commas.", call.start
        )


def missing_product(call: Node, inside: str) -> TextError:
    message = f'"{call.word}({inside})" lacks a multiplication sign. Write {call.word}*({inside}).'
    if keyword(call.word) in (*FUNCTIONS, *OPERATORS):
        message += f" If the function is meant, give your own {call.word} another name."
    return TextError(message, call.start)


def _derivative_spelling(node: Node, names: Names) -> TextError | None:
    word = plain(node.word)
    if word.startswith("Delta") and (word != "Delta" or node.kind == "call"):
        operand = names.find(word.removeprefix("Delta")) if word != "Delta" else "..."
        if operand:
            return TextError(f"{node.word} is not a spelling. Write laplace({operand}).", node.start)
    subscripted = re.fullmatch(r"(.+?)_?(xxxx|xx|yy)|(.+)_(x|y|t|tt)", word)
    variable = subscripted and names.find(subscripted[1] or subscripted[3])
    if word == "dt" or (subscripted and variable and subscripted[4] in ("t", "tt")):
        return TextError(NEUTRAL, node.start, unsupported=True)
    if not subscripted or not variable:
        return None
    if subscripted[4]:
        return TextError(ADVECTION, node.start, unsupported=True)
    spelling = f"laplace(laplace({variable}))" if subscripted[2] == "xxxx" else f"laplace({variable})"
    return TextError(f"{node.word} is not a spelling. Write {spelling}.", node.start)


def unknown(node: Node, names: Names, otherwise: str) -> TextError:
    """The error for a name or call that nothing declares; `otherwise` is the general remedy."""
    word, known = node.word, keyword(node.word)
    called = node.kind == "call"
    if not called and known in (*FUNCTIONS, *OPERATORS):
        return TextError(f"{word} is a function. Write {known}(...) with round brackets.", node.start)
    if called and known in _INTEGRALS:
        return TextError(DISTRIBUTED, node.start, unsupported=True)
    if spelling := _derivative_spelling(node, names):
        return spelling
    likely = closest(word, [*FUNCTIONS, *OPERATORS, *names.declared] if called else [*names.declared, "pi"])
    factors = names.factors(word)
    if called:
        otherwise = f"The functions are {listed([*OPERATORS, *FUNCTIONS], 40)}."
    if known in _ADVICE:
        advice = _ADVICE[known]
    elif names.find(word + "_t") and not called:
        advice = f"Write the variable alone on the left: {word} = ..., not {word}_t = ..."
    elif factors and len(factors) > 1:
        advice = f"Did you mean {'*'.join(factors)}? {otherwise}"
    else:
        advice = f"Did you mean {likely}? {otherwise}" if likely else otherwise
    return TextError(f"unknown {'function' if called else 'name'} {word}. {advice}", node.start)
