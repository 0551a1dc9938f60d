"""The two-parameter diagram, and its first bifurcation curve alone."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from continuation.diagram.results import Arc, CriticalCurve, Diagram, Point
from continuation.errors import InputError
from continuation.model.kernel import Floats
from plotting import _style as style
from plotting._canvas import Size, drawing_on
from plotting._checks import check_choice, check_result
from plotting._frame import name_axes
from plotting._labels import Labels
from plotting._legend import add_legend, key
from plotting._regions import name_regions, shade_regions
from plotting._text import curve_name, subscripted, symbol, typeset

Marks = Mapping[str, tuple[float, float]] | Sequence[tuple[float, float]]
Run = tuple[Arc, Floats]

HEIGHTS = (3.3, 5.0)
_DETAIL = ("auto", "all", "boundary", "none")
_FEW_CURVES = 20
_FEW_POINTS = 40
_FEW_LABELLED_POINTS = 8
_FEW_PIECES = 8
_SHORT_PIECE = 0.2
_MOST_LABELS = 30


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
    with drawing_on(ax, size, HEIGHTS if legend else (HEIGHTS[0] - 0.4, HEIGHTS[1] - 0.2)) as ax:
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


def vertices(curve: CriticalCurve) -> Floats:
    return np.column_stack([curve.x, curve.y])


def _runs(arcs: Sequence[Arc], alike: Callable[[Arc], Hashable]) -> list[Run]:
    """Join arcs that continue one another, so that dashes run on and a stretch has one label."""
    runs: list[list[Arc]] = []
    for arc in arcs:
        if runs and arc.start == runs[-1][-1].end and alike(arc) == alike(runs[-1][-1]):
            runs[-1].append(arc)
        else:
            runs.append([arc])
    return [(run[0], np.vstack([vertices(arc) for arc in run])) for run in runs]


def _length(diagram: Diagram, curve: Floats) -> float:
    return float(np.hypot(np.diff(diagram.x.unit(curve[:, 0])), np.diff(diagram.y.unit(curve[:, 1]))).sum())


def curve_colours(diagram: Diagram) -> Callable[[CriticalCurve], str]:
    """Modes of the first curve have a colour and the rest are grey. With no modes, colour gives the kind."""
    if diagram.model.domain.kind in ("none", "unbounded"):
        return lambda curve: style.KIND_COLOURS[curve.kind]
    leading: Sequence[CriticalCurve] = diagram.first_curve or diagram.branches
    by_mode = style.mode_colours(curve.mode for curve in leading)
    return lambda curve: by_mode.get(curve.mode, style.RECEDED)


def curve_label(diagram: Diagram, curve: CriticalCurve) -> str:
    return curve_name(curve.kind, curve.mode, diagram.model)


def point_label(diagram: Diagram, point: Point) -> str:
    letters = style.POINT_KINDS[point.kind][0]
    label = subscripted(letters, () if point.kind == "cusp" else point.modes, diagram.model)
    # With no subscript, H and T alone would be the names of curves.
    return label * 2 if len(label) == 1 else label


def draw_diagram(
    ax: Axes,
    diagram: Diagram,
    *,
    shade: str | None = "stable",
    points: str = "auto",
    labels: str = "auto",
    others: bool = True,
    weight: float = 1.0,
) -> list[Artist]:
    """Draw into a framed window and return the legend's entries.

    `weight` scales lines and markers, and `labels="curves"` names only the first curve's pieces.
    """
    layer, colour = Labels.of(ax), curve_colours(diagram)
    shades = shade_regions(ax, diagram, shade)
    thin = _draw_other_curves(ax, diagram, weight, on_white=shade != "count") if others else []
    for arc, curve in _runs(diagram.first_curve, lambda arc: (arc.branch, arc.criticality == "subcritical")):
        line = style.bold_line(arc.kind, colour(arc), dashed=arc.criticality == "subcritical", weight=weight)
        ax.plot(*curve.T, zorder=3, **line)
        layer.avoid_bold([curve])

    leading = [point for point in diagram.points if point.on_boundary and points != "none"]
    rest = [point for point in diagram.points if not point.on_boundary]
    if points != "all" and (points != "auto" or len(rest) > _FEW_POINTS):
        rest = []
    radius = draw_points(ax, leading, weight * (4.4 if len(leading) <= 12 else 3.2))
    small_radius = draw_points(ax, rest, weight * 2.7, edge="#666666")

    if labels != "none":
        most = None if labels == "all" else _MOST_LABELS
        _label_first_curve(layer, diagram, [] if labels == "curves" else leading, radius, most)
        if labels in ("auto", "all"):
            _label_other_curves(layer, diagram, thin, most)
        if labels == "all" or (labels == "auto" and len(rest) <= _FEW_LABELLED_POINTS):
            for point in _loneliest_first(diagram, rest):
                place = np.array([point.x, point.y])
                text = point_label(diagram, point)
                layer.beside_point(text, place, small_radius, insist=labels == "all", color="#444444")
        if labels != "curves":
            name_regions(layer, diagram, shade)
    return [*curve_keys(diagram, [arc for arc, _ in thin]), *shades, *point_keys([*leading, *rest])]


def _label_first_curve(
    layer: Labels, diagram: Diagram, points: Sequence[Point], radius: float, most: int | None
) -> None:
    colour = curve_colours(diagram)
    pieces = sorted(
        _runs(diagram.first_curve, lambda arc: arc.branch), key=lambda run: -_length(diagram, run[1])
    )
    # A short piece has one good place for its label, where a point has many, so it chooses first.
    short = (
        [run for run in pieces if _length(diagram, run[1]) < _SHORT_PIECE]
        if len(pieces) <= _FEW_PIECES
        else []
    )

    def name(runs: Sequence[Run]) -> None:
        for arc, curve in runs:
            layer.beside_curve(
                curve_label(diagram, arc), curve, color=style.text_colour(colour(arc)), fontsize=9
            )

    name(short)
    for point in _loneliest_first(diagram, points)[:most]:
        layer.beside_point(point_label(diagram, point), np.array([point.x, point.y]), radius)
    name(pieces[: len(pieces) - len(short)][:most])


def _draw_other_curves(ax: Axes, diagram: Diagram, weight: float, *, on_white: bool) -> list[Run]:
    """Draw the arcs off the first curve, and return them joined branch by branch."""
    colour = curve_colours(diagram)
    by_branch: dict[int, list[Arc]] = {}
    for arc in diagram.arcs:
        if not arc.on_boundary:
            by_branch.setdefault(arc.branch, []).append(arc)
    runs = [(arcs[0], curve) for arcs in by_branch.values() for curve in _chains(arcs)]
    crowded = len(diagram.branches) > _FEW_CURVES
    paling = 0.35 if crowded else 0.1
    grey = (
        style.blend(style.RECEDED, "white", paling / 3)
        if on_white
        else style.blend(style.RECEDED, "black", 0.2)
    )
    for kind in style.CURVE_NAMES:
        # Grey curves first, so that they pass under the coloured ones.
        chosen = sorted(
            (run for run in runs if run[0].kind == kind), key=lambda run: colour(run[0]) != style.RECEDED
        )
        if chosen:
            curves = [curve for _, curve in chosen]
            lines = LineCollection(
                curves,
                colors=[
                    grey
                    if colour(arc) == style.RECEDED
                    else style.blend(colour(arc), "white", paling * on_white)
                    for arc, _ in chosen
                ],
                capstyle="round",
                zorder=2,
                **style.thin_line(kind, weight * (0.8 if crowded else 1.0)),
            )
            ax.add_collection(lines, autolim=False)
            Labels.of(ax).avoid_thin(curves, lines)
    return runs


def _chains(arcs: Sequence[Arc]) -> list[Floats]:
    """One branch's arcs, joined wherever they meet, whichever way each runs."""
    joined = shapely.line_merge(shapely.MultiLineString([vertices(arc) for arc in arcs]))
    return [shapely.get_coordinates(part) for part in shapely.get_parts(joined)]


def _label_other_curves(layer: Labels, diagram: Diagram, runs: Sequence[Run], most: int | None) -> None:
    """One label a branch, on its longest piece. A branch named on the first curve needs no second one."""
    colour = curve_colours(diagram)
    named = {arc.branch for arc in diagram.first_curve}
    longest = {run[0].branch: run for run in sorted(runs, key=lambda run: _length(diagram, run[1]))}
    crowded = len(diagram.branches) > _FEW_CURVES
    wanted = [run for run in longest.values() if run[0].branch not in named or not crowded]
    wanted.sort(key=lambda run: (run[0].branch in named, style.mode_order(run[0].mode), run[0].branch))
    for arc, curve in wanted[:most]:
        layer.on_curve(curve_label(diagram, arc), curve, color=style.text_colour(colour(arc)))


def _loneliest_first(diagram: Diagram, points: Sequence[Point]) -> list[Point]:
    """Where points pile up, the room goes to those that a reader can tell apart."""
    places = shapely.points(np.reshape([(diagram.x.unit(p.x), diagram.y.unit(p.y)) for p in points], (-1, 2)))
    (which, _), gaps = shapely.STRtree(places).query_nearest(places, exclusive=True, return_distance=True)
    gap = dict(zip(which.tolist(), gaps.tolist(), strict=True))
    return [points[index] for index in sorted(range(len(points)), key=lambda index: -gap.get(index, 0.0))]


def draw_points(ax: Axes, points: Sequence[Point], size: float, edge: str = style.INK) -> float:
    """Mark points by kind, and return the markers' radius."""
    radius = size / 2 + 0.6
    for kind, (_, _, shape) in style.POINT_KINDS.items():
        places = np.array([(point.x, point.y) for point in points if point.kind == kind])
        if len(places):
            ax.plot(*places.T, zorder=5 if edge == style.INK else 2.5, **style.marker(shape, size, edge=edge))
            Labels.of(ax).avoid_markers(places, radius)
    return radius


def point_keys(points: Sequence[Point]) -> list[Artist]:
    kinds = {point.kind for point in points}
    return [
        key(name, **style.marker(shape, 4.0))
        for kind, (_, name, shape) in style.POINT_KINDS.items()
        if kind in kinds
    ]


def curve_keys(diagram: Diagram, thin: Sequence[Arc]) -> list[Artist]:
    entries: list[Artist] = []
    colour = curve_colours(diagram)
    by_kind = diagram.model.domain.kind in ("none", "unbounded")
    for kind, name in style.CURVE_NAMES.items():
        bold = [arc for arc in diagram.first_curve if arc.kind == kind]
        rest = [arc for arc in thin if arc.kind == kind]
        ink = colour((bold + rest)[0]) if by_kind and bold + rest else "#404040"
        found = {arc.criticality for arc in bold}
        if found - {"subcritical"}:
            known = found - {"subcritical"} == {"supercritical"}
            entries.append(key(f"{name}, supercritical" if known else name, **style.bold_line(kind, ink)))
        if "subcritical" in found:
            entries.append(key(f"{name}, subcritical", **style.bold_line(kind, ink, dashed=True)))
        if rest:
            line = style.thin_line(kind) | {"color": ink if by_kind else "#666666", "dash_capstyle": "round"}
            entries.append(key(f"other {name}" if bold else name, **line))
    return entries
