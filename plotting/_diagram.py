"""The two-parameter diagram, and its first bifurcation curve alone."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from continuation.arrays import Floats
from continuation.diagram.results import Diagram
from continuation.errors import InputError
from plotting import _style as style
from plotting._canvas import Size, drawing_on
from plotting._checks import check_choice, check_result
from plotting._curves import draw_diagram
from plotting._frame import name_axes
from plotting._labels import Labels
from plotting._legend import add_legend
from plotting._text import symbol, typeset

Marks = Mapping[str, tuple[float, float]] | Sequence[tuple[float, float]]

_HEIGHTS = (3.3, 5.0)
_DETAIL = ("auto", "all", "boundary", "none")


def plot_diagram(
    diagram: Diagram,
    *,
    ax: Axes | None = None,
    size: Size = "single",
    shade: str | None = "stable",
    marks: Marks | None = None,
    log: str | None = None,
    points: str = "auto",
    labels: str = "auto",
    legend: bool = True,
) -> Axes:
    """Draw a bifurcation diagram: the first curve bold, the other curves thin, and the stable region shaded.

    Parameters
    ----------
    diagram
        The result of `trace`.
    ax
        The axes to draw on; a new figure by default.
    size
        Of a new figure: "single" or "double" column, or (width, height) in inches.
    shade
        "stable", "count" (also the number of unstable roots in each region) or None. Unresolved parts
        are hatched in any case.
    marks
        Your own places: label -> (x, y), or a list of (x, y) to go without labels.
    log
        Which axes are logarithmic: "x", "y", "xy" or "". By default, those that were traced so.
    points, labels
        Which codimension-two points are marked, and which curves and points are labelled: "all",
        "boundary" (those of the first curve), "none", or "auto" (the boundary's, and others while they
        are few). A label that finds no free place is left out.
    legend
        Whether to explain the lines, markers and shades.

    Returns
    -------
    Axes
    """
    check_choice("shade", shade, ("stable", "count", None))
    check_choice("points", points, _DETAIL)
    check_choice("labels", labels, _DETAIL)
    return _plot(diagram, ax, size, marks, log, legend, shade=shade, points=points, labels=labels)


def plot_first_curve(
    diagram: Diagram,
    *,
    ax: Axes | None = None,
    size: Size = "single",
    marks: Marks | None = None,
    log: str | None = None,
    legend: bool = True,
) -> Axes:
    """Draw only the stable region, its boundary and the points on it. Options are as in `plot_diagram`."""
    return _plot(diagram, ax, size, marks, log, legend, points="boundary", labels="boundary", others=False)


def _plot(
    diagram: Diagram,
    ax: Axes | None,
    size: Size,
    marks: Marks | None,
    log: str | None,
    legend: bool,
    **what: Any,
) -> Axes:
    check_result(diagram, Diagram, "trace")
    scales, places = checked_scales(diagram, log), _checked_marks(diagram, marks)
    with drawing_on(ax, size, _HEIGHTS if legend else (_HEIGHTS[0] - 0.4, _HEIGHTS[1] - 0.2)) as ax:
        frame_window(ax, diagram, scales)
        _draw_marks(ax, places)
        entries = draw_diagram(ax, diagram, **what)
        if legend:
            add_legend(ax, entries)
    return ax


def checked_scales(diagram: Diagram, log: str | None) -> tuple[str, str]:
    check_choice("log", log, (None, "", "x", "y", "xy"))
    scales = []
    for letter, axis in (("x", diagram.x), ("y", diagram.y)):
        logarithmic = axis.log if log is None else letter in log
        if logarithmic and axis.low <= 0:
            raise InputError(
                f"The range of {axis.name} starts at {axis.low:g}, which a logarithmic axis cannot show. "
                f'Trace it from above 0, as ("{axis.name}", low, high, "log").'
            )
        scales.append("log" if logarithmic else "linear")
    return scales[0], scales[1]


def frame_window(ax: Axes, diagram: Diagram, scales: tuple[str, str]) -> None:
    ax.set(xscale=scales[0], yscale=scales[1])
    ax.set(xlim=(diagram.x.low, diagram.x.high), ylim=(diagram.y.low, diagram.y.high))
    name_axes(ax, symbol(diagram.model, diagram.x.name), symbol(diagram.model, diagram.y.name))


def _checked_marks(diagram: Diagram, marks: Marks | None) -> list[tuple[str, Floats]]:
    if marks is None:
        return []
    try:
        pairs = marks.items() if isinstance(marks, Mapping) else [("", place) for place in marks]
        places = [(str(name), np.array(place, dtype=float).reshape(2)) for name, place in pairs]
    except (TypeError, ValueError):
        raise InputError(
            f'{marks!r} is not a set of marks. Write {{"A": (x, y)}} or [(x, y), ...].'
        ) from None
    for name, place in places:
        for axis, value in zip((diagram.x, diagram.y), place, strict=True):
            if not axis.low <= value <= axis.high:
                raise InputError(
                    f"The mark {name or tuple(place.tolist())!r} has {axis.name} = {value:g}, outside the "
                    f"diagram. Keep it from {axis.low:g} to {axis.high:g}, or trace a wider window."
                )
    return places


def _draw_marks(ax: Axes, marks: Sequence[tuple[str, Floats]]) -> None:
    if marks:
        places = np.array([place for _, place in marks])
        ax.plot(*places.T, zorder=5.5, **style.marker("*", 4.2, face=style.INK, rim=0.3))
        Labels.of(ax).avoid_markers(places, 3.2)
    for name, place in marks:
        if name.strip():
            Labels.of(ax).beside_point(typeset(name), place, 3.2, fontsize=9)
