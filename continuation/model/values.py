"""Text evaluated straight to numbers: constants such as 2*pi, and fields such as u + 0.01*cos(2*x)."""

import math
import numbers
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import numpy as np

from continuation.model import limits
from continuation.model.names import Names, listed
from continuation.model.places import TextError, described, shown
from continuation.model.syntax import Node, parse
from continuation.model.vocabulary import FUNCTIONS, check_arguments, keyword, missing_product, unknown


def not_finite(piece: str, offset: int | None) -> TextError:
    return TextError(
        f"{shown(piece)} is not a finite real number. "
        "Look for a division by zero, a root or logarithm of a negative number, or an overflow.",
        offset,
    )


class Formula:
    """One expression in the given `names`, walked over floats or arrays."""

    def __init__(self, text: str, names: Names, remedy: str) -> None:
        self._text = text
        self._names = names
        self._remedy = remedy
        self.used: set[str] = set()
        self._tree = self._resolved(parse(text))

    def _resolved(self, node: Node) -> Node:
        declared = self._names.find(node.word) if node.kind in ("name", "call") else None
        if node.kind == "name":
            if declared:
                self.used.add(declared)
                return node._replace(word=declared)
            if keyword(node.word) != "pi":
                raise unknown(node, self._names, self._remedy)
            return node._replace(kind="number", word=repr(math.pi))
        if node.kind == "call":
            if declared or keyword(node.word) == "pi":
                raise missing_product(node, shown(self._text[node.start : node.end].partition("(")[2][:-1]))
            if keyword(node.word) not in FUNCTIONS:
                raise TextError(
                    f"{node.word}(...) cannot be used here. The functions are {listed(FUNCTIONS)}.",
                    node.start,
                )
            check_arguments(node, FUNCTIONS[keyword(node.word)].arguments)
            node = node._replace(word=keyword(node.word))
        return node._replace(children=tuple(self._resolved(child) for child in node.children))

    def __call__(self, values: Mapping[str, Any]) -> Any:
        with np.errstate(all="ignore"):
            return self._value(self._tree, values)

    def _value(self, node: Node, values: Mapping[str, Any]) -> Any:
        if node.kind == "number":
            return np.float64(node.word)
        if node.kind == "name":
            return np.asarray(values[node.word], dtype=float)
        if node.kind == "product":
            result: Any = np.float64(1)
            for factor in node.children:
                if factor.kind == "reciprocal":
                    result = result / self._value(factor.children[0], values)
                else:
                    result = result * self._value(factor, values)
        else:
            parts = [self._value(child, values) for child in node.children]
            if node.kind == "call":
                result = FUNCTIONS[node.word].numeric(*parts)
            elif node.kind == "power":
                result = parts[0] ** parts[1]
            else:
                result = sum(parts) if node.kind == "sum" else -parts[0]
        # Arrays may pass through infinity on the way to a finite field, as a steep logistic front does.
        if np.ndim(result) == 0 and not np.isfinite(result):
            raise not_finite(self._text[node.start : node.end], node.start)
        return result


def number(value: object, known: Mapping[str, float] | None = None, remedy: str = "") -> float:
    """A finite float from a number, or from text in the `known` names; else a TextError."""
    if isinstance(value, str):
        remedy = remedy or "Give a number, such as 0.5, 1/3 or 2*pi."
        return float(Formula(value, Names(known or ()), remedy)(known or {}))
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        raise TextError(f"{described(value)} is not a real number. Give one, such as 0.5, 1/3 or 2*pi.")
    try:
        result = float(value)
    except (OverflowError, ValueError):
        result = math.inf
    if not math.isfinite(result):
        raise TextError(f"{result} is not finite. Give a finite number.")
    return result


def parse_constant(value: object, place: str) -> float:
    """The float that a number, or text such as "1/3" or "2*pi", stands for.

    `place` opens the message of the InputError, as in "In --set tau".
    """
    try:
        return number(value)
    except TextError as fault:
        raise fault.at(place, value[: limits.TEXT_CHARACTERS] if isinstance(value, str) else "") from None
