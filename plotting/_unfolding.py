"""The neighbourhood of a codimension-two point: its bifurcation lines, and what is stable between them."""

import textwrap
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from continuation.arrays import Floats
from continuation.errors import InputError
from plotting import _style as style
from plotting._canvas import Size, drawing_on
from plotting._checks import check_result
from plotting._frame import name_axes
from plotting._labels import Labels
from plotting._legend import add_legend, key, legend_room
from plotting._text import curve_name, literal, symbol

if TYPE_CHECKING:
    from continuation.normal_forms.results import Ray, Unfolding

_LINES: dict[str, dict[str, Any]] = {
    "secondary": {"linestyle": "solid", "linewidth": 0.7},
    "tertiary": {"linestyle": (0, (5, 2, 1, 2)), "linewidth": 0.7},
    "heteroclinic": {"linestyle": style.DOTS, "linewidth": 1.0, "dash_capstyle": "round"},
}
_TINTS = ("#e69f00", "#cc79a7", "#009e73", "#d55e00", "#332288")
_STRETCHES = 2.0 ** np.array([0, -0.5, 0.5, -1, 1, -1.5, 1.5, -2, 2, -3, 3, -4, 4])


def plot_unfolding(
    unfolding: "Unfolding", *, reach: float = 0.05, ax: Axes | None = None, size: Size = "single"
) -> Axes:
    """Draw the bifurcation lines that leave a point, and list the stable states of each numbered sector.

    Parameters
    ----------
    unfolding
        The result of `normal_form` for a point. Sector 1 is `unfolding.sectors[0]`.
    reach
        How far from the point to draw, as a fraction of the diagram's window. One direction may be
        magnified further, to open narrow sectors.
    ax, size
        As in `plot_diagram`.
    """
    from continuation.normal_forms.results import Unfolding

    check_result(unfolding, Unfolding, "normal_form(point)")
    if not unfolding.lines:
        raise InputError(f"This point has no unfolding to draw. {' '.join(unfolding.warnings)}".strip())
    if not 1e-6 <= reach <= 1:
        raise InputError(f"reach = {reach} is not a fraction of the window. Give a value from 1e-6 to 1.")
    centre = np.array([unfolding.x, unfolding.y])
    half = _half_widths(unfolding, reach)
    paths = [_path(line, centre, half, reach) for line in unfolding.lines]
    extra = 0.15 * len({sector.description for sector in unfolding.sectors})
    with drawing_on(ax, size, (3.2 + extra, 4.4 + extra / 2)) as ax:
        ax.set(
            xlim=(centre[0] - half[0], centre[0] + half[0]), ylim=(centre[1] - half[1], centre[1] + half[1])
        )
        name_axes(ax, *(symbol(unfolding.model, axis.name) for axis in unfolding.axes))
        labels = Labels.of(ax)
        ax.plot(*centre, zorder=5, **style.marker(style.POINT_KINDS[unfolding.kind][2], 4.4))
        labels.avoid_markers(centre[None], 2.8)
        shades = _shades(unfolding)
        for count, (sector, ring) in enumerate(zip(unfolding.sectors, _wedges(paths), strict=True), start=1):
            ax.fill(*(centre + half * ring).T, facecolor=shades[sector.description], linewidth=0, zorder=0.5)
            middle = _path(sector, centre, half, reach)
            place = centre + half * middle[abs(abs(middle).max(axis=1) - 0.8).argmin()]
            labels.inside_or_pointing(str(count), centre + half * ring, place, fontweight="bold", fontsize=9)
        entries = _draw_lines(ax, unfolding, [centre + half * path for path in paths])
        add_legend(ax, [*_sector_keys(unfolding, shades, legend_room(ax)), *entries])
    return ax


def _half_widths(unfolding: "Unfolding", reach: float) -> Floats:
    """Of the views within `reach`, the one whose narrowest sectors are widest."""
    centre = (unfolding.x, unfolding.y)
    spans = np.array(
        [
            value * np.log(axis.high / axis.low) if axis.log else axis.high - axis.low
            for axis, value in zip(unfolding.axes, centre, strict=True)
        ]
    )
    # A parameter that the window keeps positive, such as a diffusivity, is not shown below zero.
    room = [0.95 * v if axis.low >= 0 < v else np.inf for axis, v in zip(unfolding.axes, centre, strict=True)]
    tips = np.array([line.at(reach) for line in unfolding.lines]) - centre

    views = [reach * spans * np.minimum([stretch, 1 / stretch], 1) for stretch in _STRETCHES]

    def openness(half: Floats) -> float:
        angles = np.sort(np.arctan2(*(tips / half).T))
        return round(float(np.log(np.diff(angles, append=angles[0] + 2 * np.pi) + 0.01).sum()), 6)

    return max((half * min(1, *(room / half)) for half in views), key=openness)


def _path(ray: "Ray", centre: Floats, half: Floats, reach: float) -> Floats:
    """A ray from the point to the edge of the view, in coordinates that run from -1 to 1."""
    path = (np.column_stack(ray.at(reach * np.r_[0, np.geomspace(1e-5, 4, 300)])) - centre) / half
    out = abs(path).max(axis=1)
    last = int((out > 1).argmax()) or len(path) - 1
    share = (1 - out[last - 1]) / (out[last] - out[last - 1])
    return np.vstack([path[:last], path[last - 1] + share * (path[last] - path[last - 1])])


def _wedges(paths: list[Floats]) -> list[Floats]:
    """The outline between each path and the next one anticlockwise."""
    corners = np.array([(1, 1), (-1, 1), (-1, -1), (1, -1)], dtype=float)
    wedges = []
    for first, second in zip(paths, [*paths[1:], paths[0]], strict=True):
        start, end, *turns = np.arctan2(*np.vstack([first[-1], second[-1], corners]).T[::-1])
        # The slack keeps two lines that coincide to round-off from enclosing a whole turn.
        width, *passed = (np.array([end + 1e-9, *turns]) - start) % (2 * np.pi)
        between = [index for index in np.argsort(passed) if passed[index] < width]
        wedges.append(np.vstack([first, corners[between], second[::-1]]))
    return wedges


def _shades(unfolding: "Unfolding") -> dict[str, Any]:
    """A tint for each outcome: none where nothing small is stable, and a deeper one where states coexist."""
    tints = cycle(_TINTS)
    shades: dict[str, Any] = {}
    for sector in unfolding.sectors:
        stable = [state.kind for state in sector.states if state.stable]
        if sector.description in shades:
            continue
        if stable in ([], ["equilibrium"]):
            shades[sector.description] = style.STABLE if stable else "white"
        else:
            shades[sector.description] = style.blend(next(tints), "white", 0.86 if len(stable) == 1 else 0.62)
    return shades


def _draw_lines(ax: Axes, unfolding: "Unfolding", curves: list[Floats]) -> list[Artist]:
    labels, entries = Labels.of(ax), {}
    colours = style.mode_colours(unfolding.modes)
    for line, curve in zip(unfolding.lines, curves, strict=True):
        labels.avoid_bold([curve])
        if line.kind == "primary" and line.root is not None:
            mode, kind = unfolding.modes[line.root], "hopf" if unfolding.omegas[line.root] else "turing"
            ax.plot(*curve.T, zorder=3, **style.bold_line(kind, colours[mode], weight=0.85))
            text = curve_name(kind, mode, unfolding.model)
            outer = curve[-1] + 0.55 * (curve[0] - curve[-1]), curve[-1]
            labels.beside_curve(
                text,
                curve if any(line.bend) else np.array(outer),
                color=style.text_colour(colours[mode]),
                fontsize=9,
            )
        else:
            ax.plot(*curve.T, zorder=3.5, color=style.INK, **_LINES[line.kind])
            entries[line.kind] = key(f"{line.kind} bifurcation", color=style.INK, **_LINES[line.kind])
    return list(entries.values())


def _sector_keys(unfolding: "Unfolding", shades: dict[str, Any], room: float) -> list[Artist]:
    letters = int(np.clip(room / (0.46 * style.SMALL_TEXT) - 6, 20, 60))
    entries: list[Artist] = []
    for words, shade in shades.items():
        counts = [
            str(n) for n, sector in enumerate(unfolding.sectors, start=1) if sector.description == words
        ]
        label = "\n".join(map(literal, textwrap.wrap(f"{', '.join(counts)}: {words}", letters)))
        entries.append(Patch(label=label, facecolor=shade, edgecolor=style.GUIDE, linewidth=0.4))
    return entries
