"""What a diagram's window holds: the first curve leads, and the rest recede more as they grow in number."""

from collections.abc import Callable, Hashable, Sequence

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from continuation.arrays import Floats
from continuation.diagram.results import Arc, CriticalCurve, Diagram, Point
from plotting import _style as style
from plotting._labels import Labels
from plotting._legend import key
from plotting._regions import name_regions, shade_regions
from plotting._text import curve_name, point_name

Run = tuple[Arc, Floats]
"""Arcs of one branch joined into one line: the first of them, and the line's vertices."""

_SPARSE, _CROWDED = 6, 20
_FEW_POINTS, _MOST_POINTS = 8, 40
_FEW_PIECES = 7
_SHORT_PIECE = 0.2
_MOST_LABELS = 24
_MOST_REPEATS = 3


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
    if points != "all" and (points != "auto" or len(rest) > _MOST_POINTS):
        rest = []
    few = len(rest) <= _FEW_POINTS
    radius = _draw_points(ax, leading, weight * (4.4 if len(leading) <= _FEW_POINTS else 3.2), style.INK, 5)
    small_radius = _draw_points(ax, rest, weight * (3.6 if few else 2.7), "#5c5c5c", 2.5)

    if labels != "none":
        _label_first_curve(layer, diagram, [] if labels == "curves" else leading, radius, labels == "all")
    if labels == "all" or (labels == "auto" and few):
        for point in _loneliest_first(diagram, rest):
            _label_point(layer, diagram, point, small_radius, insist=labels == "all" or not leading)
    if labels in ("auto", "all"):
        _label_other_curves(layer, diagram, thin, labels == "all")
    if labels not in ("none", "curves"):
        name_regions(layer, diagram, shade)
    return [*curve_keys(diagram, [arc for arc, _ in thin]), *shades, *point_keys([*leading, *rest])]


def _has_modes(diagram: Diagram) -> bool:
    return diagram.model.domain.kind not in ("none", "unbounded")


def curve_colours(diagram: Diagram) -> Callable[[CriticalCurve], str]:
    """Modes of the first curve have a colour and the rest are grey. With no modes, colour gives the kind."""
    if not _has_modes(diagram):
        return lambda curve: style.KIND_COLOURS[curve.kind]
    leading: Sequence[CriticalCurve] = diagram.first_curve or diagram.branches
    by_mode = style.mode_colours(curve.mode for curve in leading)
    return lambda curve: by_mode.get(curve.mode, style.RECEDED)


def _vertices(curve: CriticalCurve) -> Floats:
    return np.column_stack([curve.x, curve.y])


def _length(diagram: Diagram, run: Run) -> float:
    x, y = run[1].T
    return float(np.hypot(np.diff(diagram.x.unit(x)), np.diff(diagram.y.unit(y))).sum())


def _runs(arcs: Sequence[Arc], alike: Callable[[Arc], Hashable]) -> list[Run]:
    """Join arcs that continue one another, so that dashes run on and a stretch has one label."""
    runs: list[list[Arc]] = []
    for arc in arcs:
        if runs and arc.start == runs[-1][-1].end and alike(arc) == alike(runs[-1][-1]):
            runs[-1].append(arc)
        else:
            runs.append([arc])
    return [(run[0], np.vstack([_vertices(arc) for arc in run])) for run in runs]


def _chains(arcs: Sequence[Arc]) -> list[Floats]:
    """One branch's arcs, joined wherever they meet, whichever way each runs."""
    joined = shapely.line_merge(shapely.multilinestrings([shapely.linestrings(arc.x, arc.y) for arc in arcs]))
    return [shapely.get_coordinates(part) for part in shapely.get_parts(joined)]


def _draw_other_curves(ax: Axes, diagram: Diagram, weight: float, *, on_white: bool) -> list[Run]:
    colour = curve_colours(diagram)
    by_branch: dict[int, list[Arc]] = {}
    for arc in diagram.arcs:
        if not arc.on_boundary:
            by_branch.setdefault(arc.branch, []).append(arc)
    runs = [(arcs[0], curve) for arcs in by_branch.values() for curve in _chains(arcs)]
    # Grey curves first, so that they pass under the coloured ones.
    runs.sort(key=lambda run: colour(run[0]) != style.RECEDED)
    count = len(diagram.branches)
    width, paling = (1.3, 0.0) if count <= _SPARSE else (1.0, 0.1) if count <= _CROWDED else (0.8, 0.35)

    def shade(ink: str) -> tuple[float, float, float]:
        if ink != style.RECEDED:
            return style.blend(ink, "white", paling * on_white)
        return style.blend(ink, "white", paling / 3) if on_white else style.blend(ink, "black", 0.2)

    for kind in style.CURVE_NAMES:
        if curves := [curve for arc, curve in runs if arc.kind == kind]:
            shades = [shade(colour(arc)) for arc, _ in runs if arc.kind == kind]
            look = style.thin_line(kind, weight * width)
            lines = LineCollection(curves, colors=shades, capstyle="round", zorder=2, **look)
            Labels.of(ax).avoid_thin(curves, ax.add_collection(lines, autolim=False))
    return runs


def _draw_points(ax: Axes, points: Sequence[Point], size: float, edge: str, zorder: float) -> float:
    """Mark points by kind, and return the markers' radius."""
    radius = size / 2 + 0.6
    for kind, (_, _, shape) in style.POINT_KINDS.items():
        places = np.array([(point.x, point.y) for point in points if point.kind == kind])
        if len(places):
            ax.plot(*places.T, zorder=zorder, **style.marker(shape, size, edge=edge))
            Labels.of(ax).avoid_markers(places, radius)
    return radius


def _label_point(layer: Labels, diagram: Diagram, point: Point, radius: float, *, insist: bool) -> None:
    text, ink = (
        point_name(point.kind, point.modes, diagram.model),
        style.INK if point.on_boundary else "#444444",
    )
    layer.beside_point(text, np.array([point.x, point.y]), radius, insist=insist, color=ink)


def _label_first_curve(
    layer: Labels, diagram: Diagram, points: Sequence[Point], radius: float, everything: bool
) -> None:
    colour, most = curve_colours(diagram), None if everything else _MOST_LABELS
    pieces = sorted(
        _runs(diagram.first_curve, lambda arc: arc.branch), key=lambda run: -_length(diagram, run)
    )
    pieces = pieces if everything else _without_repeats(pieces)[:most]
    points = _loneliest_first(diagram, points)[:most]
    # A pair of numbers for a mode makes labels about twice as wide.
    if len(pieces) * (1 + any(isinstance(arc.mode, tuple) for arc, _ in pieces)) <= _FEW_PIECES:
        # A short piece has one good place for its label, where a point has many, so it chooses first.
        early = [run for run in pieces if _length(diagram, run) < _SHORT_PIECE]
        late, optional = pieces[: len(pieces) - len(early)], []
    else:
        # Where two pieces of one kind meet, their own labels already name the point.
        early, late = [], pieces
        optional = [point for point in points if point.kind in ("hopf-hopf", "turing-turing")]

    def name(runs: Sequence[Run]) -> None:
        for arc, curve in runs:
            text = curve_name(arc.kind, arc.mode, diagram.model)
            layer.beside_curve(text, curve, color=style.text_colour(colour(arc)), fontsize=9)

    name(early)
    for point in points:
        if point not in optional:
            _label_point(layer, diagram, point, radius, insist=True)
    name(late)
    for point in optional:
        _label_point(layer, diagram, point, radius, insist=everything)


def _label_other_curves(layer: Labels, diagram: Diagram, runs: Sequence[Run], everything: bool) -> None:
    """One label a branch, on its longest piece. In a crowd, one named on the first curve needs no second."""
    colour, named = curve_colours(diagram), {arc.branch for arc in diagram.first_curve}
    longest = {run[0].branch: run for run in sorted(runs, key=lambda run: _length(diagram, run))}
    wanted = sorted(
        longest.values(),
        key=lambda run: (run[0].branch in named, style.mode_order(run[0].mode), run[0].branch),
    )
    if not everything:
        if len(diagram.branches) > _CROWDED:
            wanted = [run for run in wanted if run[0].branch not in named]
        wanted = _without_repeats(wanted)
        wanted = wanted[:: 1 + len(wanted) // (2 * _MOST_LABELS)]
    for arc, curve in wanted:
        layer.on_curve(
            curve_name(arc.kind, arc.mode, diagram.model), curve, color=style.text_colour(colour(arc))
        )


def _without_repeats(runs: Sequence[Run]) -> list[Run]:
    """If all curves are of one kind and mode, a few labels say as much as many."""
    if len({(arc.kind, arc.mode) for arc, _ in runs}) == 1:
        return list(runs[:_MOST_REPEATS])
    return list(runs)


def _loneliest_first(diagram: Diagram, points: Sequence[Point]) -> list[Point]:
    """Where points pile up, the room goes to those that a reader can tell apart."""
    places = shapely.points(np.reshape([(diagram.x.unit(p.x), diagram.y.unit(p.y)) for p in points], (-1, 2)))
    (which, _), gaps = shapely.STRtree(places).query_nearest(places, exclusive=True, return_distance=True)
    gap = dict(zip(which.tolist(), gaps.tolist(), strict=True))
    return [points[index] for index in sorted(range(len(points)), key=lambda index: -gap.get(index, 0.0))]


def point_keys(points: Sequence[Point]) -> list[Artist]:
    kinds = {point.kind for point in points}
    return [
        key(name, **style.marker(shape, 4.0))
        for kind, (_, name, shape) in style.POINT_KINDS.items()
        if kind in kinds
    ]


def curve_keys(diagram: Diagram, thin: Sequence[Arc]) -> list[Artist]:
    """A solid line is called supercritical only if every solid arc of its kind is known to be."""
    entries: list[Artist] = []
    for kind, name in style.CURVE_NAMES.items():
        ink = "#404040" if _has_modes(diagram) else style.KIND_COLOURS[kind]
        found = {arc.criticality for arc in diagram.first_curve if arc.kind == kind}
        if solid := found - {"subcritical"}:
            text = f"{name}, supercritical" if solid == {"supercritical"} else name
            entries.append(key(text, **style.bold_line(kind, ink)))
        if "subcritical" in found:
            entries.append(key(f"{name}, subcritical", **style.bold_line(kind, ink, dashed=True)))
        if any(arc.kind == kind for arc in thin):
            text = f"other {name}" if found else name
            entries.append(key(text, color=ink, dash_capstyle="round", **style.thin_line(kind)))
    return entries
