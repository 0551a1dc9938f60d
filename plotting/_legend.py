"""Legends that sit under a plot, where they hide nothing."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cbook import is_math_text
from matplotlib.font_manager import FontProperties
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Bbox, ScaledTranslation, blended_transform_factory

from plotting._style import GUIDE, SMALL_TEXT

LEGEND: dict[str, Any] = {
    "fontsize": SMALL_TEXT,
    "handlelength": 1.8,
    "handletextpad": 0.45,
    "columnspacing": 0.9,
    "labelspacing": 0.3,
}


class _Height(Artist):
    """Stands in for a legend in the layout, asking for height only, so as not to squeeze the axes."""

    def __init__(self, legend: Legend) -> None:
        super().__init__()
        self._legend = legend
        self.set_clip_on(False)
        legend.set_in_layout(False)

    def get_tightbbox(self, renderer: Any = None) -> Bbox | None:
        ax: Any = self.axes
        if ax.get_legend() is not self._legend or not self._legend.get_visible():
            return None
        box, middle = self._legend.get_window_extent(renderer), ax.bbox.intervalx.mean()
        return Bbox.from_extents(middle - 1, box.y0, middle + 1, box.y1)


def key(label: str, **style: Any) -> Line2D:
    """A legend entry for a line or marker."""
    return Line2D([], [], label=label, **style)


def note(text: str) -> Patch:
    """A legend entry of words alone."""
    return Patch(label=text, visible=False)


def add_legend(ax: Axes, entries: Sequence[Artist], *, under_labels: bool = True) -> None:
    """Under the axes; inside it if the figure has no layout engine to make room."""
    if not entries:
        return
    labels = [str(entry.get_label()) for entry in entries]
    figure: Any = ax.figure
    if figure.get_figure(root=True).get_layout_engine() is None:
        ax.legend(entries, labels, **LEGEND, framealpha=1, edgecolor=GUIDE, fancybox=False).set_zorder(7)
        return
    texts = (ax.xaxis.majorTicks[0].label1, ax.xaxis.label)
    drop = sum(float(text.get_fontsize()) for text in texts) + ax.xaxis.labelpad + 9 if under_labels else 2
    across = figure.transSubfigure if _share(ax) == 1 else ax.transAxes
    lowered = ax.transAxes + ScaledTranslation(0, -drop / 72, figure.dpi_scale_trans)
    legend = ax.legend(
        entries,
        labels,
        **LEGEND,
        ncols=legend_columns(labels, legend_room(ax)),
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=blended_transform_factory(across, lowered),
        frameon=False,
        borderpad=0,
        borderaxespad=0,
    )
    ax.add_artist(_Height(legend))


def _share(ax: Axes) -> float:
    """The fraction of the figure's width that the axes' grid cell has."""
    spec = ax.get_subplotspec()
    if spec is None:
        return 0.99 * ax.get_position().width
    ratios = np.array(spec.get_gridspec().get_width_ratios(), dtype=float)
    return float(ratios[spec.colspan].sum() / ratios.sum())


def legend_room(ax: Axes) -> float:
    """The width in points that a legend may take. In a row of panels, it is centred on the axes alone."""
    figure: Any = ax.figure
    return 72 * _share(ax) * figure.bbox.width / figure.dpi - (8 if _share(ax) == 1 else 34)


def text_width(text: str) -> float:
    font = FontProperties(size=SMALL_TEXT)
    return max(
        text_to_path.get_text_width_height_descent(line, font, is_math_text(line))[0]
        for line in text.split("\n")
    )


def legend_columns(labels: Sequence[str], room: float) -> int:
    """The fewest rows that fit in `room` points, in evenly filled columns."""
    spacing = SMALL_TEXT * LEGEND["columnspacing"]
    handle = SMALL_TEXT * (LEGEND["handlelength"] + LEGEND["handletextpad"])
    widths = [handle + text_width(label) + spacing for label in labels]
    for rows in range(1, len(labels)):
        columns = math.ceil(len(labels) / rows)
        if sum(part.max() for part in np.array_split(widths, columns)) - spacing <= room:
            return columns
    return 1
