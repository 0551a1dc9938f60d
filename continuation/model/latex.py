"""A model's expressions as LaTeX for math mode, written from the syntax tree and never from raw text."""

from collections.abc import Mapping

from continuation.model.model import Model
from continuation.model.names import Names, plain
from continuation.model.syntax import Node, parse
from continuation.model.vocabulary import keyword

_COMMANDS = {name: "\\" + name for name in ("exp", "sin", "cos", "tan", "sinh", "cosh", "tanh", "coth")} | {
    "log": r"\ln",
    "log10": r"\log_{10}",
    "log2": r"\log_{2}",
    "asin": r"\arcsin",
    "acos": r"\arccos",
    "atan": r"\arctan",
    "min": r"\min",
    "max": r"\max",
    "laplace": r"\Delta",
    "grad": r"\nabla",
    "div": r"\nabla \cdot",
}
_ENCLOSURES = {
    "sqrt": (r"\sqrt{", "}"),
    "abs": (r"\left|", r"\right|"),
    "mean": (r"\left\langle ", r"\right\rangle"),
}


def _bracketed(text: str) -> str:
    return rf"\left({text}\right)" if r"\frac" in text or "^" in text else f"({text})"


def _number(digits: str) -> str:
    mantissa, _, exponent = digits.lower().partition("e")
    if not exponent:
        return mantissa
    power = f"10^{{{exponent.removeprefix('+').replace('-0', '-').lstrip('0') or 0}}}"
    return power if mantissa == "1" else rf"{mantissa} \times {power}"


class _Writer:
    def __init__(self, labels: Mapping[str, str]) -> None:
        self._labels = labels
        self._names = Names(labels)

    def write(self, node: Node) -> str:
        if node.kind == "number":
            return _number(node.word)
        if node.kind == "name":
            name = self._names.find(node.word)
            return self._labels[name] if name else r"\pi" if keyword(node.word) == "pi" else plain(node.word)
        if node.kind == "call":
            return self._call(node)
        if node.kind == "negative":
            return "-" + self._operand(node.children[0])
        if node.kind == "product":
            return self._product(node.children)
        if node.kind == "power":
            base, exponent = node.children
            text = self.write(base)
            if base.kind not in ("name", "number") or "^" in text:
                text = _bracketed(text)
            return f"{text}^{{{self.write(exponent)}}}"
        first, *others = (
            self._operand(term) if term.kind == "sum" else self.write(term) for term in node.children
        )
        return " ".join([first, *(f"- {term[1:]}" if term[0] == "-" else f"+ {term}" for term in others)])

    def _operand(self, node: Node) -> str:
        text = self.write(node)
        return _bracketed(text) if node.kind == "sum" or text[0] == "-" else text

    def _product(self, factors: tuple[Node, ...]) -> str:
        if factors[0].kind == "negative":
            text = self._product((*factors[0].children, *factors[1:]))
            return "-" + (_bracketed(text) if text[0] == "-" else text)
        last = max((index for index, factor in enumerate(factors) if factor.kind == "reciprocal"), default=-1)
        head, tail = factors[: last + 1], [self._operand(factor) for factor in factors[last + 1 :]]
        if head:
            above = self._side([factor for factor in head if factor.kind != "reciprocal"])
            below = self._side([factor.children[0] for factor in head if factor.kind == "reciprocal"])
            tail.insert(0, rf"\frac{{{above}}}{{{below}}}")
        return self._joined(tail)

    def _side(self, factors: list[Node]) -> str:
        return self.write(factors[0]) if len(factors) == 1 else self._joined([*map(self._operand, factors)])

    @staticmethod
    def _joined(factors: list[str]) -> str:
        # Side by side, 2 and 3 would read as 23, and 2 and a half as a mixed number.
        numeric = [text.removeprefix(r"\frac{")[0] in "0123456789." for text in factors]
        pairs = zip(factors[1:], numeric[1:], strict=True)
        return factors[0] + "".join(
            (r" \cdot " if is_number else r" \, ") + text for text, is_number in pairs
        )

    def _call(self, node: Node) -> str:
        inside = ", ".join(map(self.write, node.children))
        name, word = self._names.find(node.word), keyword(node.word)
        if name:
            return self._labels[name] + _bracketed(inside)
        if word in _ENCLOSURES:
            return inside.join(_ENCLOSURES[word])
        argument = node.children[0]
        single = argument.kind == "name" or (argument.kind == "call" and self._names.find(argument.word))
        if word in ("laplace", "grad") and single:
            return f"{_COMMANDS[word]} {inside}"
        return _COMMANDS.get(word, rf"\mathrm{{{word}}}") + _bracketed(inside)


def _written(model: Model, texts: Mapping[str, str]) -> dict[str, str]:
    writer = _Writer(model.labels)
    return {name: writer.write(parse(text)) for name, text in texts.items()}


def equations_latex(model: Model) -> dict[str, str]:
    """Variable -> its right-hand side."""
    return _written(model, model.equations)


def sizes_latex(model: Model) -> list[str]:
    """The domain's length, lengths or radius, as typed."""
    writer = _Writer(model.labels)
    texts = [size if isinstance(size, str) else f"{size:.15g}" for size in model.domain.sizes]
    return [writer.write(parse(text)) for text in texts]


def definitions_latex(model: Model) -> dict[str, str]:
    """Name -> its expression."""
    return _written(model, model.definitions)
