"""What surrounds a plot: its axes' names and ticks, the legend and the colour bar."""

import math
import re
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter, ScalarFormatter
from matplotlib.transforms import ScaledTranslation

from continuation.errors import InputError
from continuation.model import Model
from continuation.model.kernel import Floats
from plotting._style import GUIDE, SMALL_TEXT
from plotting._text import number

LEGEND: dict[str, Any] = {
    "fontsize": SMALL_TEXT,
    "handlelength": 2.0,
    "handletextpad": 0.5,
    "columnspacing": 1.1,
    "labelspacing": 0.3,
}
_FLAT = 1e-9


class _Numbers(ScalarFormatter):
    """Plain tick labels, which are quick to set, with any common factor written as a power of ten."""

    def get_offset(self) -> str:
        plain = self.get_useMathText()
        self.set_useMathText(True)
        try:
            return super().get_offset()
        finally:
            self.set_useMathText(plain)


def name_axis(axis: Axis, label: str, *, ticks: int | None = None) -> None:
    """Give an axis its label, and round ticks that read well over its present range."""
    axis.set_label_text(label, usetex=False)
    low, high = sorted(axis.get_view_interval())
    if axis.get_scale() == "log" and high > 3 * low:
        if high < 100 * low:
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter(FuncFormatter(lambda value, _: number(value)))
        axis.set_minor_formatter(NullFormatter())
        return
    axis.set_major_locator(
        MaxNLocator(ticks or "auto", steps=[1, 2, 5, 10], min_n_ticks=3 if not ticks else 2)
    )
    axis.set_major_formatter(_Numbers())
    axis.set_minor_formatter(NullFormatter())


def name_axes(ax: Axes, x: str, y: str) -> None:
    name_axis(ax.xaxis, x)
    name_axis(ax.yaxis, y)


def value_range(values: Floats) -> tuple[float, float]:
    """The least and greatest finite value, opened out if they differ only by round-off."""
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 0.0)
    size = max(abs(low), abs(high))
    if high - low > _FLAT * size:
        return low, high
    return low - 0.1 * (size or 10), high + 0.1 * (size or 10)


def set_range(axis: Axis, values: Floats, margin: float = 0.05) -> None:
    """Show all of `values`, and whatever an earlier plot on these axes showed."""
    low, high = value_range(values)
    limits = (low - margin * (high - low), high + margin * (high - low))
    ax: Any = axis.axes
    if not (ax.get_autoscalex_on() if axis is ax.xaxis else ax.get_autoscaley_on()):
        limits = min(limits[0], *axis.get_view_interval()), max(limits[1], *axis.get_view_interval())
    (ax.set_xlim if axis is ax.xaxis else ax.set_ylim)(limits)


def key(label: str, **style: Any) -> Line2D:
    """A legend entry for a line or marker."""
    return Line2D([], [], label=label, **style)


def add_legend(ax: Axes, entries: Sequence[Artist], *, under_labels: bool = True) -> None:
    """Under the axes, where it hides nothing; inside if the figure has no layout engine to make room."""
    if not entries:
        return
    options: dict[str, Any] = {
        "handles": entries,
        "labels": [str(entry.get_label()) for entry in entries],
        **LEGEND,
    }
    figure: Any = ax.get_figure(root=True)
    if figure.get_layout_engine() is None:
        ax.legend(**options, framealpha=1, edgecolor=GUIDE, fancybox=False).set_zorder(7)
        return
    tick_size = float(ax.xaxis.majorTicks[0].label1.get_fontsize())
    drop = (tick_size + float(ax.xaxis.label.get_fontsize()) + ax.xaxis.labelpad + 9) / 72 * under_labels
    ax.legend(
        **options,
        ncols=legend_columns(options["labels"], legend_room(ax)),
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=ax.transAxes + ScaledTranslation(0, -drop, figure.dpi_scale_trans),
        frameon=False,
        borderpad=0,
        borderaxespad=0,
    )


def legend_room(ax: Axes) -> float:
    """The width in points that the layout will leave this axes, roughly."""
    spec = ax.get_subplotspec()
    share = 1.0 if spec is None else len(spec.colspan) / spec.get_gridspec().ncols
    figure: Any = ax.figure
    return 72 * share * figure.bbox.width / figure.dpi - 32


def legend_columns(labels: Sequence[str], room: float) -> int:
    """The fewest rows that fit in `room` points, in evenly filled columns."""
    widths = [SMALL_TEXT * (3.6 + 0.44 * _letters(text)) for text in labels]
    for rows in range(1, len(labels)):
        columns = math.ceil(len(labels) / rows)
        if sum(part.max() for part in np.array_split(widths, columns)) - SMALL_TEXT <= room:
            return columns
    return 1


def _letters(text: str) -> int:
    return max(len(line) for line in re.sub(r"\\[a-zA-Z]+", "x", text).replace("$", "").split("\n"))


def add_colour_bar(ax: Axes, shades: ScalarMappable, label: str, **options: Any) -> Colorbar:
    figure: Any = ax.figure
    bar = figure.colorbar(shades, ax=ax, **({"pad": 0.025, "aspect": 26} | options))
    if "ticks" in options:
        bar.set_label(label)
    else:
        name_axis(bar.ax.yaxis, label)
        bar.ax.yaxis.set_offset_position("left")
    return bar


def check_choice(option: str, value: object, choices: Collection[object]) -> None:
    if not any(value is choice or (isinstance(value, str) and value == choice) for choice in choices):
        raise InputError(f"{option} = {value!r} is not known. Choose one of {', '.join(map(repr, choices))}.")


def check_result(value: object, expected: type, source: str) -> None:
    if not isinstance(value, expected):
        raise InputError(f"This plot cannot draw a {type(value).__name__}. Pass the result of {source}.")


def chosen_variable(model: Model, variable: str | None) -> str:
    if variable is None:
        return model.variables[0]
    check_choice("variable", variable, model.variables)
    return variable
