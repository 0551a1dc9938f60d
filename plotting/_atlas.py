"""A sheet of small diagrams."""

import math
from collections.abc import Mapping
from itertools import product
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from continuation.diagram.results import Diagram
from continuation.errors import InputError
from plotting._canvas import Size, inches, new_figure
from plotting._checks import check_result
from plotting._curves import draw_diagram
from plotting._diagram import checked_scales, frame_window
from plotting._legend import LEGEND, legend_columns
from plotting._style import SMALL_TEXT
from plotting._text import number, symbol, typeset

if TYPE_CHECKING:
    from continuation.atlas.results import Atlas

_PANEL_INCHES = 1.55
_MOST_ROWS = 6


def plot_atlas(atlas: "Atlas | Mapping[str, Diagram]", *, size: Size = "double", most: int = 24) -> Figure:
    """Draw a sheet with a small diagram for each value of a sweep.

    Parameters
    ----------
    atlas
        The result of `sweep`, or your own mapping of title -> diagram.
    size
        "single" or "double" column, or (width, height) in inches.
    most
        A sweep with more diagrams than this is thinned evenly, and the sheet says so.

    Returns
    -------
    Figure
    """
    if not isinstance(most, int) or most < 1:
        raise InputError(f"most = {most!r} is not a number of panels. Give a whole number from 1 up.")
    width, _ = inches(size, (0, 0))
    columns = max(1, int(width / _PANEL_INCHES))
    if isinstance(atlas, Mapping):
        if not atlas:
            raise InputError("There are no diagrams to draw. Give at least one.")
        for given in atlas.values():
            check_result(given, Diagram, "trace")
        panels: list[tuple[str, Diagram | None]] = [(typeset(str(name)), d) for name, d in atlas.items()]
        total = len(panels)
    else:
        panels, columns = _panels(atlas, columns, most)
        total = len(atlas.entries)
    columns = min(columns, len(panels))
    rows = math.ceil(len(panels) / columns)
    height = 0.75 + rows * min(0.92 * width / columns, 2.6, 8.4 / min(rows, _MOST_ROWS))
    diagrams = [diagram for _, diagram in panels if diagram is not None]
    shared = len({(diagram.x, diagram.y) for diagram in diagrams}) == 1

    with new_figure(*inches(size, (height, height))) as figure:
        grid = figure.add_gridspec(rows, columns, wspace=0.05)
        entries: dict[object, Artist] = {}
        for index, (title, diagram) in enumerate(panels):
            ax = figure.add_subplot(grid[index])
            ax.set_title(title, fontsize=SMALL_TEXT, pad=3, y=1)
            if frame := diagram or (diagrams[0] if shared else None):
                frame_window(ax, frame, checked_scales(frame, None))
            else:
                ax.set(xticks=[], yticks=[])
            if diagram is None:
                ax.text(
                    0.5, 0.5, "no diagram", transform=ax.transAxes, ha="center", va="center", color="#555555"
                )
            else:
                keys = draw_diagram(ax, diagram, points="boundary", labels="curves", weight=0.7)
                entries |= {entry.get_label(): entry for entry in keys}
            ax.tick_params(labelsize=SMALL_TEXT)
            if shared and index % columns:
                ax.tick_params(labelleft=False)
                ax.set_ylabel("")
                ax.yaxis.offsetText.set_visible(False)
            if shared and index < (rows - 1) * columns:
                ax.tick_params(labelbottom=False)
                ax.set_xlabel("")
                ax.xaxis.offsetText.set_visible(False)
        if entries:
            figure.legend(
                handles=list(entries.values()),
                loc="outside lower center",
                ncols=legend_columns([str(name) for name in entries], 72 * width - 10),
                frameon=False,
                title=f"{len(panels)} of {total} diagrams" if total > len(panels) else None,
                title_fontsize=SMALL_TEXT,
                **LEGEND,
            )
    return figure


def _spread(count: int, most: int) -> list[int]:
    return np.linspace(0, count - 1, min(count, most)).round().astype(int).tolist()


def _panels(atlas: "Atlas", columns: int, most: int) -> tuple[list[tuple[str, Diagram | None]], int]:
    """Titles and diagrams, and the number of columns: on a grid, the last parameter runs along a row."""
    from continuation.atlas.results import Atlas

    check_result(atlas, Atlas, "sweep")
    total = len(atlas.entries)
    along = len(list(atlas.over.values())[-1])
    if 1 < along < total and total % along == 0:
        columns = min(columns, along, most)
        rows = _spread(total // along, most // columns)
        chosen = [row * along + column for row, column in product(rows, _spread(along, columns))]
    else:
        chosen = _spread(total, most)
    entries = [atlas.entries[index] for index in chosen]
    # Enough digits to tell neighbouring values apart.
    digits = next(
        (
            d
            for d in range(3, 17)
            if all(len({number(v, d) for v in vs}) == len(set(vs)) for vs in atlas.over.values())
        ),
        17,
    )
    titles = [
        [f"{symbol(atlas.model, name)} = {number(value, digits)}" for name, value in entry.parameters.items()]
        for entry in entries
    ]
    return [
        (
            (", " if len(title) < 3 else "\n").join(title),
            atlas.diagram(entry) if entry.error is None else None,
        )
        for title, entry in zip(titles, entries, strict=True)
    ], columns
