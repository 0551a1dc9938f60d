"""Names and labels as type. A user's text is set as mathematics where it can be, and else as it was typed."""

import math
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache
from itertools import accumulate

from matplotlib.font_manager import FontProperties
from matplotlib.mathtext import MathTextParser

from continuation.linear.results import Mode
from continuation.model import Model
from plotting._style import CURVE_LETTERS, POINT_KINDS

_MOST_CHARACTERS = 400
_MOST_PLAIN_CHARACTERS = 60
_DEEPEST_BRACES = 5
_LARGEST_EMS = (30, 4)


def literal(text: str) -> str:
    """`text` as Matplotlib must be given it to show it unchanged, on one line of bounded length."""
    shown = "".join(" " if unicodedata.category(letter)[0] in "CZ" else letter for letter in text)
    if len(shown) > _MOST_PLAIN_CHARACTERS:
        shown = shown[: _MOST_PLAIN_CHARACTERS - 1] + "…"
    return shown.replace("$", r"\$")


@cache
def _parser() -> MathTextParser:
    return MathTextParser("path")


@lru_cache(maxsize=256)
def _can_be_set(text: str) -> bool:
    dollars = text.count("$") - text.count(r"\$")
    depth = max(accumulate((letter == "{") - (letter == "}") for letter in text), default=0)
    if not dollars or dollars % 2 or len(text) > _MOST_CHARACTERS or depth > _DEEPEST_BRACES:
        return False
    if not text.isprintable():
        return False
    try:
        box = _parser().parse(text, 72, FontProperties(size=10, math_fontfamily="stix"))
    except Exception:
        # Mathtext has no one error for bad input: it also overflows, divides by zero and recurses.
        return False
    width, height = (10 * ems for ems in _LARGEST_EMS)
    return 0 < box.width <= width and 0 < box.height <= height


def typeset(text: str) -> str:
    """A user's text, with mathematics between dollar signs if Matplotlib can set it."""
    return text if _can_be_set(text) else literal(text)


def symbol(model: Model, name: str) -> str:
    """The label of a variable or parameter, or its name if Matplotlib cannot set the label."""
    text = f"${model.labels[name]}$"
    return text if _can_be_set(text) else literal(name)


def number(value: float, digits: int = 4) -> str:
    mantissa, _, power = f"{value + 0.0:.{digits}g}".partition("e")
    if not power or not math.isfinite(value):
        return mantissa.replace("-", "−").replace("inf", "∞")
    if 0 < int(power) < 6:
        return number(float(f"{mantissa}e{power}"), 6)
    factor = {"1": "", "-1": "-"}.get(mantissa, rf"{mantissa}\times")
    return rf"${factor}10^{{{int(power)}}}$"


def mode_text(mode: Mode) -> str:
    """On the unbounded line, k stands for whichever wavenumber is critical."""
    return "k" if mode is None else f"({mode[0]},{mode[1]})" if isinstance(mode, tuple) else str(mode)


def _subscripted(letters: str, modes: Iterable[Mode], model: Model) -> str:
    index = ",".join(map(mode_text, modes)).replace(",", "{,}")
    return f"{letters}$_{{{index}}}$" if index and model.domain.kind != "none" else letters


def curve_name(kind: str, mode: Mode, model: Model) -> str:
    """Folds and branch points are in the constant mode by definition, so they have no subscript."""
    return _subscripted(CURVE_LETTERS[kind], [mode] if kind in ("hopf", "turing") else [], model)


def point_name(kind: str, modes: Iterable[Mode], model: Model) -> str:
    name = _subscripted(POINT_KINDS[kind][0], () if kind == "cusp" else modes, model)
    # With no subscript, H alone would be the name of a curve.
    return name * 2 if len(name) == 1 else name
