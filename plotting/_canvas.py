"""Figures of a journal's sizes that carry their own style, and how they are saved."""

import io
import math
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, cast

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.transforms import Bbox

from continuation.errors import InputError
from continuation.files import PathLike, replacing
from plotting._style import INK, SMALL_TEXT

Size = str | tuple[float, float]

FORMATS = ("pdf", "svg", "eps", "png")
"""The file suffixes that `save_figure` writes."""

_COLUMN_INCHES = {"single": 3.4, "double": 7.0}
_SMALLEST_INCHES, _LARGEST_INCHES = 1.5, 60.0
_PRINT_DPI = 600
_MOST_PIXELS = 2e8

_OUTPUT = {"pdf.fonttype": 42, "ps.fonttype": 42, "svg.hashsalt": "modetrace", "savefig.dpi": _PRINT_DPI}
_UNDATED = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
_PAPER = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "mathtext.fontset": "stix",
    "font.size": 9,
    "axes.labelsize": 10,
    "axes.titlesize": 9,
    "axes.titlepad": 4,
    "axes.labelpad": 2.5,
    "axes.linewidth": 0.6,
    "axes.edgecolor": INK,
    "axes.formatter.limits": (-4, 5),
    "legend.fontsize": SMALL_TEXT,
    "lines.linewidth": 1.2,
    "grid.color": "#dddddd",
    "grid.linewidth": 0.4,
    "hatch.linewidth": 0.5,
    **{
        f"{axis}tick.{key}": value
        for axis in "xy"
        for key, value in {
            "major.size": 2.8,
            "major.width": 0.6,
            "major.pad": 2.2,
            "minor.size": 1.5,
            "minor.width": 0.4,
        }.items()
    },
}
_APPEARANCE = ("axes", "font", "grid", "hatch", "image", "legend", "lines", "math", "patch", "path", "text")
_APPEARANCE_AND_OUTPUT = (*_APPEARANCE, "xtick", "ytick", "savefig", "pdf", "ps", "svg")


def _paper_style() -> Any:
    """Matplotlib's defaults and ours, so that a user's own settings cannot change the figure."""
    defaults = matplotlib.rcParamsDefault
    changed = {
        key: defaults[key]
        for key in defaults
        if key.startswith(_APPEARANCE_AND_OUTPUT) and matplotlib.rcParams[key] != defaults[key]
    }
    return matplotlib.rc_context(cast(Any, changed | _PAPER | _OUTPUT))


class _RepeatableLayout(ConstrainedLayoutEngine):
    """Constrained layout iterates from where the axes are, so each run must start from the same place."""

    def __init__(self) -> None:
        super().__init__(h_pad=0.03, w_pad=0.03)
        self._starts: dict[Axes, Bbox] = {}

    def execute(self, fig: Figure) -> Any:
        for ax in fig.axes:
            if ax.get_in_layout():
                ax.set_position(self._starts.setdefault(ax, ax.get_position(original=True)))
                ax.set_in_layout(True)
        return super().execute(fig)


class PaperFigure(Figure):
    """A figure that is drawn and saved in the paper style, whatever the global settings are."""

    def draw(self, renderer: Any) -> None:
        with _paper_style():
            super().draw(renderer)

    def savefig(self, fname: Any, **options: Any) -> None:
        named = isinstance(fname, str | os.PathLike)
        suffix = str(options.get("format") or (Path(fname).suffix[1:] if named else "")).lower()
        with _paper_style():
            if suffix not in FORMATS:
                super().savefig(fname, **options)
                return
            content = _render(super().savefig, options | {"format": suffix})
        if named:
            Path(fname).write_bytes(content)
        elif isinstance(fname, io.TextIOBase):
            fname.write(content.decode())
        else:
            fname.write(content)


def _render(savefig: Callable[..., None], options: dict[str, Any]) -> bytes:
    buffer = io.BytesIO()
    if options["format"] in _UNDATED:
        options = options | {"metadata": _UNDATED[options["format"]] | (options.get("metadata") or {})}
    savefig(buffer, **options)
    if options["format"] == "eps":
        # The PostScript writer has no option to leave the date out.
        return re.sub(rb"%%CreationDate: .*\n", b"", buffer.getvalue(), count=1)
    return buffer.getvalue()


def inches(size: Size, heights: tuple[float, float]) -> tuple[float, float]:
    """Width and height for `size`; `heights` are those that suit the plot at one and two columns."""
    if isinstance(size, str) and size in _COLUMN_INCHES:
        return _COLUMN_INCHES[size], heights[size == "double"]
    try:
        width, height = (float(side) for side in size)
        if isinstance(size, str) or not all(
            _SMALLEST_INCHES <= s <= _LARGEST_INCHES for s in (width, height)
        ):
            raise ValueError
    except (TypeError, ValueError):
        raise InputError(
            f'{size!r} is not a figure size. Give "single", "double", or (width, height) in inches, '
            f"each from {_SMALLEST_INCHES:g} to {_LARGEST_INCHES:g}."
        ) from None
    return width, height


@contextmanager
def new_figure(width: float, height: float) -> Iterator[Figure]:
    options: dict[str, Any] = {
        "figsize": (width, height),
        "dpi": 150,
        "facecolor": "white",
        "layout": _RepeatableLayout(),
    }
    # Only a figure that pyplot knows can be shown, but a script that just saves need not load pyplot.
    if "matplotlib.pyplot" in sys.modules or "ipykernel" in sys.modules:
        from matplotlib import pyplot

        figure = pyplot.figure(FigureClass=PaperFigure, **options)
    else:
        figure = PaperFigure(**options)
    with _paper_style():
        yield figure


@contextmanager
def drawing_on(
    ax: Axes | None, size: Size, heights: tuple[float, float] = (2.6, 3.6), projection: str | None = None
) -> Iterator[Axes]:
    """Yield the axes to draw on. A figure of ours is in the paper style; a user's keeps the user's."""
    if ax is None:
        with new_figure(*inches(size, heights)) as figure:
            yield figure.add_subplot(projection=projection)
    elif not isinstance(ax, Axes):
        raise InputError(f"ax must be one Matplotlib Axes, not {type(ax).__name__}. Pass a single panel.")
    elif isinstance(ax.get_figure(root=True), PaperFigure):
        with _paper_style():
            yield ax
    else:
        # TeX would run the users' text that labels are made of.
        with matplotlib.rc_context({"text.usetex": False, "text.parse_math": True}):
            yield ax


def subplots(rows: int = 1, columns: int = 1, *, size: Size = "double", **options: Any) -> tuple[Figure, Any]:
    """A figure of several panels in the paper style, to pass to the plots as `ax=`.

    Parameters
    ----------
    rows, columns
        The grid of panels.
    size
        "single" or "double" column, or (width, height) in inches.
    **options
        Passed to `matplotlib.figure.Figure.subplots`, such as `sharex=True`.

    Returns
    -------
    figure, axes
        As `matplotlib.pyplot.subplots` gives them.
    """
    if not all(isinstance(count, int) and count > 0 for count in (rows, columns)):
        raise InputError(
            f"{rows!r} by {columns!r} is not a grid of panels. Give two whole numbers from 1 up."
        )
    single, double = (rows * min(3.6, 0.6 + 0.8 * width / columns) for width in _COLUMN_INCHES.values())
    with new_figure(*inches(size, (single, double))) as figure:
        return figure, figure.subplots(rows, columns, **options)


def save_figure(figure: Figure | Axes, path: PathLike, *, dpi: float = _PRINT_DPI) -> None:
    """Write a figure with embedded TrueType fonts and no date, so the same input gives the same bytes.

    A write that fails leaves the old file whole.

    Parameters
    ----------
    figure
        Any Matplotlib figure, or one of its axes.
    path
        Its suffix chooses the format: .pdf, .svg, .eps or .png.
    dpi
        Resolution of a PNG, and of the pictures of fields inside the other formats.
    """
    whole = figure.get_figure(root=True) if isinstance(figure, Axes) else figure
    if not isinstance(whole, Figure):
        raise InputError(
            f"Cannot save a {type(figure).__name__} as a figure. Pass what a plot function returned."
        )
    suffix = Path(path).suffix[1:].lower()
    if suffix not in FORMATS:
        raise InputError(f"Cannot tell the format of {path}. End the name with .{', .'.join(FORMATS)}.")
    finest = math.sqrt(_MOST_PIXELS / whole.get_size_inches().prod())
    if not 30 <= dpi <= finest:
        raise InputError(
            f"dpi = {dpi} does not suit a figure of this size. Give a value from 30 to {int(finest)}."
        )
    with replacing(path) as scratch, matplotlib.rc_context(cast(Any, _OUTPUT)):
        scratch.write_bytes(_render(whole.savefig, {"format": suffix, "dpi": dpi}))
