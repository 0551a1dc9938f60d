"""What colours, lines and markers mean. Colour gives the mode; everything else survives in grey."""

from collections.abc import Iterable
from typing import Any

from matplotlib.colors import to_rgb
from matplotlib.patheffects import withStroke

from continuation.linear.results import Mode

SMALL_TEXT = 8.0
# The least size whose subscripts reach the 6 pt that journals ask for.
LABEL_TEXT = 8.6
INK = "#1a1a1a"
GUIDE = "#8c8c8c"
RECEDED = "#a6a6a6"
STABLE = "#e3ecf4"
MULTISTABLE = "#bfd3e6"
UNRESOLVED = "#a03a2e"
EMPTY = "#b8b8b8"
DASHES = (0, (2.4, 1.3))
DOTS = (0, (0.01, 1.7))

# Five of Okabe and Ito's colours for colour-blind readers, and Tol's indigo: none is very pale.
PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#332288")

CURVE_NAMES = {"hopf": "Hopf", "turing": "Turing", "fold": "fold", "branch-point": "branch point"}
KIND_COLOURS = dict(zip(CURVE_NAMES, PALETTE, strict=False))
CURVE_LETTERS = {"hopf": "H", "turing": "T", "fold": "F", "branch-point": "BP"}
POINT_KINDS = {
    "hopf-hopf": ("H", "Hopf–Hopf", "o"),
    "turing-turing": ("T", "Turing–Turing", "s"),
    "turing-hopf": ("TH", "Turing–Hopf", "D"),
    "zero-hopf": ("ZH", "zero–Hopf", "p"),
    "zero-turing": ("ZT", "zero–Turing", "h"),
    "zero-zero": ("ZZ", "zero–zero", "8"),
    "bogdanov-takens": ("BT", "Bogdanov–Takens", "P"),
    "cusp": ("CP", "cusp", "X"),
    "bautin": ("GH", "Bautin", "^"),
    "degenerate-turing": ("DT", "degenerate Turing", "v"),
}
"""Kind -> the letters of its label, its name, and its marker."""

_THIN_PATTERNS = {
    "hopf": "solid",
    "turing": DOTS,
    "fold": (0, (7, 2.6, 0.3, 2.6)),
    "branch-point": (0, (0.3, 2.2, 0.3, 5)),
}
_MARKER_SCALES = {"s": 0.9, "D": 0.85, "p": 1.2, "P": 1.3, "X": 1.3, "^": 1.15, "v": 1.15, "*": 1.7}


def blend(colour: str, other: str, share: float) -> tuple[float, float, float]:
    """An opaque mixture, since EPS has no transparency."""
    red, green, blue = (a + share * (b - a) for a, b in zip(to_rgb(colour), to_rgb(other), strict=True))
    return red, green, blue


def text_colour(colour: str) -> tuple[float, float, float]:
    """Small type needs more contrast than a line does."""
    return blend(colour, "black", 0.4 if colour == RECEDED else 0.22)


def mode_order(mode: Mode) -> tuple[int, ...]:
    return () if mode is None else mode if isinstance(mode, tuple) else (mode,)


def mode_colours(modes: Iterable[Mode]) -> dict[Mode, str]:
    """On an interval a mode has the same colour in every figure, and neighbouring modes differ."""
    return {
        mode: PALETTE[(mode if isinstance(mode, int) else 1 if mode is None else rank) % len(PALETTE)]
        for rank, mode in enumerate(sorted(set(modes), key=mode_order))
    }


def bold_line(kind: str, colour: str, *, dashed: bool = False, weight: float = 1.0) -> dict[str, Any]:
    """A Hopf curve is filled and a steady one is hollow, which leaves the dashes free for criticality."""
    style = {
        "linestyle": DASHES if dashed else "solid",
        "solid_capstyle": "butt",
        "dash_capstyle": "butt",
        "snap": False,
    }
    if kind == "hopf":
        return style | {"color": colour, "linewidth": 1.7 * weight}
    core = 0.8 * weight
    return style | {
        "color": "white",
        "linewidth": core,
        "linestyle": (0, tuple(length * 1.9 / 0.8 for length in DASHES[1])) if dashed else "solid",
        "path_effects": [withStroke(linewidth=2.5 * weight, foreground=colour)],
    }


def thin_line(kind: str, weight: float = 1.0) -> dict[str, Any]:
    return {"linestyle": _THIN_PATTERNS[kind], "linewidth": weight * (1.0 if kind == "turing" else 0.6)}


def marker(
    shape: str, size: float, *, edge: str = INK, face: str = "white", rim: float | None = None
) -> dict[str, Any]:
    """Markers of equal visual weight, whatever their shape."""
    return {
        "linestyle": "none",
        "marker": shape,
        "markersize": size * _MARKER_SCALES.get(shape, 1.0),
        "markeredgecolor": edge,
        "markerfacecolor": face,
        "markeredgewidth": rim or min(0.8, 0.19 * size),
    }
