"""The branch graph: which arcs join which points, without the geometry that crowds them."""

from collections import Counter, defaultdict

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from continuation.arrays import Floats
from continuation.diagram.results import Diagram
from plotting import _style as style
from plotting._canvas import Size, drawing_on
from plotting._checks import check_result
from plotting._curves import curve_colours, curve_keys, point_keys
from plotting._labels import Labels
from plotting._legend import add_legend, key
from plotting._text import curve_name, point_name

_RELAXATIONS = 200
_PULL_HOME = 0.12
_ON_EDGE = 1e-6
_MOST_LABELS = 40


def plot_graph(diagram: Diagram, *, ax: Axes | None = None, size: Size = "single") -> Axes:
    """Draw the diagram's graph: points and branch ends as nodes, arcs as edges, the first curve bold.

    Ends on the window's edge keep their order round a circle, and the other nodes are spread inside it.

    Parameters
    ----------
    diagram
        The result of `trace`.
    ax, size
        As in `plot_diagram`.
    """
    check_result(diagram, Diagram, "trace")
    nodes = _layout(diagram)
    edges, colour = _edges(diagram, nodes), curve_colours(diagram)
    with drawing_on(ax, size, (3.7, 6.2)) as ax:
        ax.set(xlim=(-1.22, 1.22), ylim=(-1.16, 1.16), xticks=[], yticks=[])
        ax.spines[:].set_visible(False)
        labels = Labels.of(ax)
        thin = [arc for arc in diagram.arcs if not arc.on_boundary]
        for kind in style.CURVE_NAMES:
            if arcs := [arc for arc in thin if arc.kind == kind]:
                curves = [edges[arc] for arc in arcs]
                lines = LineCollection(curves, colors=[colour(arc) for arc in arcs], **style.thin_line(kind))
                lines.set_capstyle("round")
                labels.avoid_thin(curves, ax.add_collection(lines, autolim=False))
        for arc in diagram.arcs:
            if arc.on_boundary:
                look = style.bold_line(arc.kind, colour(arc), dashed=arc.criticality == "subcritical")
                ax.plot(*edges[arc].T, zorder=3, **look)
                labels.avoid_bold([edges[arc]])

        count = len(diagram.points)
        width = 4.2 if count <= _MOST_LABELS else 2.4
        for kind, (_, _, shape) in style.POINT_KINDS.items():
            chosen = [index for index, point in enumerate(diagram.points) if point.kind == kind]
            if chosen:
                ax.plot(*nodes[chosen].T, zorder=5, **style.marker(shape, width))
        end = style.marker("o", 2.0, face=style.INK)
        ax.plot(*nodes[count:].T, zorder=5, **end)
        labels.avoid_markers(nodes[:count], width / 2 + 0.6)
        labels.avoid_markers(nodes[count:], 1.2)

        ranked = sorted(range(count), key=lambda index: not diagram.points[index].on_boundary)
        for index in ranked[:_MOST_LABELS]:
            point = diagram.points[index]
            if point.on_boundary or count <= _MOST_LABELS:
                text = point_name(point.kind, point.modes, diagram.model)
                labels.beside_point(text, nodes[index], width / 2 + 0.6, insist=point.on_boundary)
        degree = Counter(node for arc in diagram.arcs for node in (arc.start, arc.end))
        ends = {n: arc for arc in diagram.arcs for n in (arc.start, arc.end) if n >= count and degree[n] == 1}
        for node, arc in ends.items():
            if len(ends) > _MOST_LABELS and not arc.on_boundary:
                continue
            ink = style.text_colour(colour(arc))
            labels.beside_point(
                curve_name(arc.kind, arc.mode, diagram.model), nodes[node], 1.2, insist=False, color=ink
            )
        entries = [*curve_keys(diagram, thin), *point_keys(diagram.points)]
        add_legend(
            ax, [*entries, key("branch end", **end)] if len(nodes) > count else entries, under_labels=False
        )
    return ax


def _layout(diagram: Diagram) -> Floats:
    """Tutte's layout, with a weak pull toward the true places so that closed curves do not collapse."""
    places = {index: (point.x, point.y) for index, point in enumerate(diagram.points)}
    for arc in diagram.arcs:
        places |= {arc.start: (arc.x[0], arc.y[0]), arc.end: (arc.x[-1], arc.y[-1])}
    if not places:
        return np.empty((0, 2))
    x, y = np.array([places.get(node, places[max(places)]) for node in range(max(places) + 1)]).T
    home = 2 * np.column_stack([diagram.x.unit(x), diagram.y.unit(y)]) - 1
    rim = np.flatnonzero(abs(home).max(axis=1) > 1 - _ON_EDGE)
    nodes = home = home * np.sqrt(1 - home[:, ::-1] ** 2 / 2)
    if len(rim):
        angles = np.arctan2(home[rim, 1], home[rim, 0])
        even = 2 * np.pi * angles.argsort(kind="stable").argsort() / len(rim)
        even += np.angle(np.exp(1j * (angles - even)).sum())
        home[rim] = np.column_stack([np.cos(even), np.sin(even)])
    links = np.array([(arc.start, arc.end) for arc in diagram.arcs], dtype=int).reshape(-1, 2)
    source, target = np.vstack([links, links[:, ::-1]]).T
    degree = np.bincount(source, minlength=len(home))
    # A node with no path to the rim is held where it is, or its whole component would shrink to a dot.
    pull = np.where(_reaches(rim, source, target, len(home)) & (degree > 1), _PULL_HOME, 1e6)
    pull[rim] = 1e6
    for _ in range(_RELAXATIONS):
        sums = np.column_stack([np.bincount(source, column[target], len(home)) for column in nodes.T])
        nodes = (sums + pull[:, None] * home) / (degree + pull)[:, None]
    return nodes


def _reaches(rim: np.ndarray, source: np.ndarray, target: np.ndarray, count: int) -> np.ndarray:
    reached = np.isin(np.arange(count), rim)
    while len(fresh := target[reached[source] & ~reached[target]]):
        reached[fresh] = True
    return reached


def _edges(diagram: Diagram, nodes: Floats) -> dict[object, Floats]:
    """Straight lines, bowed apart where two nodes are joined twice, and a small circle for a loop."""
    parallel = defaultdict(list)
    for arc in diagram.arcs:
        parallel[min(arc.start, arc.end), max(arc.start, arc.end)].append(arc)
    steps = np.linspace(0, 1, 33)[:, None]
    edges: dict[object, Floats] = {}
    for (first, last), arcs in parallel.items():
        chord = nodes[last] - nodes[first]
        for rank, arc in enumerate(arcs):
            if first == last:
                turn = 2 * np.pi * steps
                edges[arc] = nodes[first] + 0.06 * (1 + rank / 2) * np.hstack(
                    [np.cos(turn) - 1, np.sin(turn)]
                )
            else:
                bow = (rank - (len(arcs) - 1) / 2) * 1.4 * np.array([-chord[1], chord[0]])
                edges[arc] = nodes[first] + steps * chord + steps * (1 - steps) * bow
    return edges
