"""Equation text to a syntax tree. Nothing here or downstream hands text to an interpreter."""

import math
import re
import unicodedata
from typing import Literal, NamedTuple

from continuation.model import limits
from continuation.model.names import NAME, SUPERSCRIPTS
from continuation.model.places import TextError, shown

Kind = Literal["number", "name", "call", "sum", "product", "power", "negative", "reciprocal"]


class Node(NamedTuple):
    """A piece of an expression, found at `start:end` of its text.

    `word` is a number's digits, a name, or what is called. A difference is a sum with a "negative"
    term and a quotient a product with a "reciprocal" factor, so that long sums make shallow trees.
    """

    kind: Kind
    word: str
    children: tuple["Node", ...]
    start: int
    end: int


class _Token(NamedTuple):
    kind: str
    word: str
    start: int
    end: int


# One character for one, so that offsets still point into the text as typed.
_LOOKALIKES = str.maketrans(
    dict.fromkeys("−–—‐‑‒﹣－", "-")
    | dict.fromkeys("·⋅∙×∗•＊✕", "*")
    | dict.fromkeys("÷∕⁄／", "/")
    | dict.fromkeys("\u200b\u200c\u200d\u2060\u2061\ufeff\u00ad\u200e\u200f", " ")
    | {"＋": "+", "（": "(", "）": ")", "，": ",", "ˆ": "^", "＾": "^", "\u2062": "*", "∆": "Δ"}
)
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+(?:_[0-9]{3})*\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    rf"|(?P<name>{NAME})|(?P<raised>[⁻⁺]?[{SUPERSCRIPTS}]+)|(?P<sign>\*\*|[-+*/^,()\[\]{{}}])|(?P<stray>\S)"
)
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_ARITHMETIC = "An expression holds only numbers, names, + - * / ^, brackets and functions such as exp(u)."
_STRAYS = {
    "=": "Give the right-hand side alone, and each entry on a line of its own.",
    "∇": "Write laplace(u) for diffusion and div(u*grad(v)) for taxis.",
    "∂": "Write laplace(u) for diffusion and div(u*grad(v)) for taxis.",
    "√": "Write sqrt(...).",
    "|": "Write abs(...).",
    "\\": "Write plain text, not LaTeX: alpha*u/(1 + u).",
    "%": "Write a percentage as a fraction: 0.05 for 5%.",
    ".": "Write * / ^ with no dot before them, and one decimal point in a number.",
    "\ufffd": "It stands for a character lost when the text was copied or saved; type that again.",
} | dict.fromkeys("<>", "Write a threshold with min, max or tanh.")
NEUTRAL = (
    "a time derivative on the right-hand side makes a neutral or implicit equation, which is not "
    "supported. For a second-order equation, give the first derivative a variable of its own."
)
DISTRIBUTED = (
    "distributed delays and integral kernels are not supported. Use discrete delays such as "
    "u(t - tau), a chain of extra variables for a gamma kernel, or mean(u) for the average over space."
)


def parse(text: str) -> Node:
    """The tree of one expression, or a TextError."""
    if len(text) > limits.TEXT_CHARACTERS:
        raise TextError(
            f"the text has {len(text):,} characters and the limit is {limits.TEXT_CHARACTERS:,}. "
            "Move repeated parts to [definitions]."
        )
    return _Parser(_without_quotes(text.translate(_LOOKALIKES))).whole()


def _without_quotes(text: str) -> str:
    inner = text.strip()
    if len(inner) < 2 or inner[0] not in "\"'“”„‘’«" or inner[-1] not in "\"'“”‘’»":
        return text
    return " " * (text.index(inner[0]) + 1) + inner[1:-1]


class _Parser:
    def __init__(self, text: str) -> None:
        self._text = text
        self._tokens = [
            _Token(match.lastgroup or "", match[0], match.start(), match.end())
            for match in _TOKEN.finditer(text)
        ]
        self._tokens.append(_Token("end", "", len(text), len(text)))
        self._position = 0
        self._depth = 0

    @property
    def _next(self) -> _Token:
        return self._tokens[self._position]

    def _take(self) -> _Token:
        self._position += 1
        return self._tokens[self._position - 1]

    def _node(self, kind: Kind, start: int, *children: Node, word: str = "") -> Node:
        return Node(kind, word, children, start, self._tokens[self._position - 1].end)

    def whole(self) -> Node:
        if self._next.kind == "end":
            raise TextError("it is empty. Write a number or an expression.")
        for token in self._tokens:
            if token.kind == "stray":
                raise self._stray(token)
        tree = self._sum()
        if self._next.kind != "end":
            raise self._unexpected()
        return tree

    def _sum(self) -> Node:
        start, terms = self._next.start, [self._product()]
        while self._next.word in ("+", "-"):
            sign, term = self._take(), self._product()
            terms.append(term if sign.word == "+" else self._node("negative", sign.start, term))
        return terms[0] if len(terms) == 1 else self._node("sum", start, *terms)

    def _product(self) -> Node:
        start, factors = self._next.start, [self._signed()]
        while self._next.word in ("*", "/"):
            sign, factor = self._take(), self._signed()
            factors.append(factor if sign.word == "*" else self._node("reciprocal", sign.start, factor))
        return factors[0] if len(factors) == 1 else self._node("product", start, *factors)

    def _signed(self) -> Node:
        start = self._next.start
        self._depth += 1
        if self._depth > limits.BRACKET_DEPTH + 1:
            raise TextError(
                f"brackets, signs and powers are nested more than {limits.BRACKET_DEPTH} deep, "
                "which is the limit. Simplify the expression.",
                start,
            )
        if self._next.word in ("+", "-"):
            sign, operand = self._take(), self._signed()
            node = operand if sign.word == "+" else self._node("negative", start, operand)
        else:
            node = self._power()
        self._depth -= 1
        return node

    def _power(self) -> Node:
        start, base = self._next.start, self._atom()
        if self._next.kind == "raised":
            token = self._take()
            digits = unicodedata.normalize("NFKC", token.word.lstrip("⁻⁺"))
            exponent = self._number(token._replace(word=digits))
            if token.word.startswith("⁻"):
                exponent = self._node("negative", token.start, exponent)
            return self._node("power", start, base, exponent)
        if self._next.word in ("^", "**"):
            self._take()
            return self._node("power", start, base, self._signed())
        return base

    def _atom(self) -> Node:
        token = self._next
        if token.kind == "number":
            return self._number(self._take())
        if token.kind == "name":
            if len(token.word) > limits.NAME_CHARACTERS:
                raise TextError(
                    f"a name may have at most {limits.NAME_CHARACTERS} characters. Shorten it.", token.start
                )
            self._take()
            if self._next.word != "(":
                return self._node("name", token.start, word=token.word)
            opener, arguments = self._take(), [self._sum()]
            while self._next.word == "," and not self._at_decimal_comma():
                self._take()
                arguments.append(self._sum())
            self._close(opener)
            return self._node("call", token.start, *arguments, word=token.word)
        if token.word in _CLOSERS:
            opener, inner = self._take(), self._sum()
            self._close(opener)
            return inner
        if token.kind == "end":
            last = self._tokens[self._position - 1]
            raise TextError(f'the text ends after "{last.word}". Finish or remove that term.', last.start)
        raise TextError(f'a number or a name is missing before "{shown(token.word)}". Add it.', token.start)

    def _number(self, token: _Token) -> Node:
        value = float(token.word)
        if math.isinf(value) or (value < 1e-300 and re.match(r"[0._]*[1-9]", token.word)):
            raise TextError(
                f"{shown(token.word, 24)} is outside the range of floating point. Change the units.",
                token.start,
            )
        return self._node("number", token.start, word=token.word.replace("_", ""))

    def _close(self, opener: _Token) -> None:
        closer, found = _CLOSERS[opener.word], self._next
        if found.kind == "end":
            raise TextError(
                f'unbalanced bracket: the "{opener.word}" at character {opener.start + 1} is never closed. '
                f'Add the missing "{closer}".',
                opener.start,
            )
        if found.word != closer and found.word in _CLOSERS.values():
            raise TextError(
                f'unbalanced bracket: "{opener.word}" is closed by "{found.word}". Write "{closer}".',
                found.start,
            )
        if found.word != closer:
            raise self._unexpected()
        self._take()

    def _at_decimal_comma(self) -> bool:
        before, comma, after = self._tokens[self._position - 1 : self._position + 2]
        touching = before.end == comma.start and comma.end == after.start
        return touching and before.kind == after.kind == "number"

    def _unexpected(self) -> TextError:
        before, token = self._tokens[self._position - 1], self._next
        if token.word in _CLOSERS.values():
            message = (
                f'unbalanced bracket: the "{token.word}" at character {token.start + 1} closes nothing. '
                "Remove it, or add its opening bracket."
            )
        elif token.word == "," and self._at_decimal_comma():
            whole, part = shown(before.word, 24), shown(self._tokens[self._position + 1].word, 24)
            message = f"{whole},{part} has a decimal comma. Write {whole}.{part}"
            grouped = re.fullmatch(r"[1-9]\d{0,2},\d{3}(\.\d*)?", f"{whole},{part}")
            message += f", or {whole}{part} if the comma marks thousands." if grouped else "."
            if "." in whole + part:
                message = f"{whole},{part} has a comma in it. Write a decimal point and no thousands marks."
        elif token.word == ",":
            message = "a comma may only separate a function's arguments. Remove it."
        elif token.kind == "raised" or token.word in ("^", "**"):
            message = "a power of a power is ambiguous here. Add brackets."
        else:
            message = self._missing_sign(before, token)
        return TextError(message, token.start)

    def _missing_sign(self, before: _Token, token: _Token) -> str:
        left, right = shown(before.word, 24), shown(token.word, 24)
        pair = shown(self._text[before.start : token.end])
        if before.kind == token.kind == "number":
            return f'"{pair}" is two numbers in a row. Write one, with no spaces or thousands marks.'
        if before.kind == "name" and before.word.endswith("_") and token.word == "{":
            return f"braces cannot be part of a name. Write {left}1 for {left}{{1}}."
        if before.word == "Δ":
            return f'"{pair}" is not a spelling of the Laplacian. Write laplace({right}).'
        if before.kind == "number" and re.fullmatch(r"[dD]\d*|[xX]10", token.word):
            return f'"{pair}" lacks a multiplication sign. Write {left}*{right}, or a power of ten as 1e-3.'
        return f'"{pair}" lacks a multiplication sign. Write {left}*{right}{"..." * (right in _CLOSERS)}.'

    def _stray(self, token: _Token) -> TextError:
        if token.word == "∫":
            return TextError(DISTRIBUTED, token.start, unsupported=True)
        if token.word in "'′’" and re.search(r"[^\W\d]\d*$", self._text[: token.start][-8:]):
            return TextError(NEUTRAL, token.start, unsupported=True)
        advice = _STRAYS.get(token.word, _ARITHMETIC)
        if token.word == "." and re.match(r"\.[^\W\d]", self._text[token.start :]):
            advice = "Write a function by its bare name, as in exp(u); the text is never run as code."
        return TextError(f'"{shown(token.word)}" cannot be part of an expression. {advice}', token.start)
