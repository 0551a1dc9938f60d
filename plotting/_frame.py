"""What surrounds a plot: its axes' names, ranges and ticks, and the colour bar."""

import re
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis, YAxis
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter, ScalarFormatter

from continuation.arrays import Floats
from plotting._text import number

_SYMBOL_LETTERS = 2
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
    if isinstance(axis, YAxis):
        # A lone symbol is hard to read on its side: u turns into n.
        upright = len(re.sub(r"[${}_^]", "", re.sub(r"\\[a-zA-Z]+", "x", label))) <= _SYMBOL_LETTERS
        side = "right" if axis.get_label_position() == "left" else "left"
        if upright:
            axis.label.set(rotation=0, horizontalalignment=side, verticalalignment="center")
            axis.labelpad = 6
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


def is_flat(values: Floats) -> bool:
    return bool(np.ptp(values) <= _FLAT * abs(values).max())


def value_range(values: Floats) -> tuple[float, float]:
    """The least and greatest finite value, opened out if they differ only by round-off."""
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 0.0)
    size = max(abs(low), abs(high))
    if not is_flat(np.array([low, high])):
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


def add_colour_bar(ax: Axes, shades: ScalarMappable, label: str, **options: Any) -> Colorbar:
    figure: Any = ax.figure
    if ax.get_aspect() != "auto":
        # An axes drawn to scale is shorter than its cell, and the bar must match the axes.
        options["cax"] = ax.inset_axes((1.03, 0, 0.04, 1))
    bar = figure.colorbar(shades, ax=ax, **({"pad": 0.025, "aspect": 30} | options))
    if "ticks" in options:
        bar.set_label(label)
    else:
        name_axis(bar.ax.yaxis, label)
        bar.ax.yaxis.set_offset_position("left")
    return bar
