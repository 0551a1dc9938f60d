"""The shading of a diagram's regions."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, LinearSegmentedColormap, ListedColormap
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from continuation.diagram.results import Diagram, Region
from plotting._frame import add_colour_bar
from plotting._labels import Labels
from plotting._legend import note
from plotting._style import EMPTY, GUIDE, MULTISTABLE, SMALL_TEXT, STABLE, UNRESOLVED
from plotting._text import number

# Darker than the stable region, which is then white, so that the order holds in grey.
_COUNT_SHADES = LinearSegmentedColormap.from_list("unstable", ["#fdf0cf", "#f9e1b4", "#f0cba0", "#e3b293"])
_MOST_TICKS = 10
_MOST_NUMBERED = 60
_WORD = {"fontstyle": "italic", "fontsize": 9, "color": "#4d5c69"}


def _rings(region: Region) -> list[np.ndarray]:
    return [region.outline, *region.holes]


def _share(diagram: Diagram, region: Region) -> float:
    x, y = region.outline.T
    return shapely.Polygon(np.column_stack([diagram.x.unit(x), diagram.y.unit(y)])).area


def _fill(ax: Axes, regions: Sequence[Region], **style: Any) -> None:
    """One path for all, since separate patches show seams where they meet."""
    paths = []
    for region in regions:
        for position, ring in enumerate(_rings(region)):
            x, y = (ring - ring[0]).T
            anticlockwise = x[:-1] @ y[1:] > x[1:] @ y[:-1]
            paths.append(Path(ring if anticlockwise == (position == 0) else ring[::-1], closed=True))
    # Not add_patch: the limits are set already, and it would walk every vertex to update them.
    ax.add_artist(PathPatch(Path.make_compound_path(*paths), **({"linewidth": 0, "zorder": 0.5} | style)))


def shade_regions(ax: Axes, diagram: Diagram, shade: str | None) -> list[Artist]:
    """Fill the regions and return their legend entries. Unresolved parts are hatched whatever `shade` is."""
    fills: dict[str, tuple[list[Region], dict[str, Any]]] = {}
    for region in diagram.regions:
        stable_count = region.unstable_counts.count(0)
        if region.unresolved is not None:
            name, style = (
                "unresolved",
                {"facecolor": "#fbeeec", "hatch": "//////", "edgecolor": UNRESOLVED, "zorder": 2.2},
            )
        elif shade is None:
            continue
        elif region.unstable_count is None:
            name, style = "no equilibrium", {"facecolor": "white", "hatch": "..", "edgecolor": EMPTY}
        elif region.stable and stable_count > 1:
            name, style = "multistable", {"facecolor": MULTISTABLE, "edgecolor": GUIDE}
        elif region.stable:
            name, style = "stable", {"facecolor": "white" if shade == "count" else STABLE, "edgecolor": GUIDE}
        else:
            continue
        fills.setdefault(name, ([], style))[0].append(region)
    for regions, style in fills.values():
        _fill(ax, regions, **style)
    if shade == "count":
        _shade_counts(ax, diagram)
    entries: list[Artist] = [Patch(label=name, linewidth=0.4, **fills[name][1]) for name in sorted(fills)]
    if not diagram.complete and "unresolved" not in fills:
        entries.append(note("(not complete)"))
    return entries


def _shade_counts(ax: Axes, diagram: Diagram) -> None:
    by_count: dict[float, list[Region]] = {}
    for region in diagram.regions:
        if region.unstable_count and region.unresolved is None:
            by_count.setdefault(region.unstable_count, []).append(region)
    if not by_count:
        return
    counts = sorted(by_count)
    colours = _COUNT_SHADES(np.linspace(0, 1, len(counts)) if len(counts) > 1 else [0.3])
    for count, colour in zip(counts, colours, strict=True):
        _fill(ax, by_count[count], facecolor=colour)
    steps = BoundaryNorm(np.arange(len(counts) + 1) - 0.5, len(counts))
    ticks = range(0, len(counts), math.ceil(len(counts) / _MOST_TICKS))
    bar = add_colour_bar(ax, ScalarMappable(steps, ListedColormap(colours)), "unstable roots", ticks=ticks)
    bar.ax.set_yticklabels([number(counts[tick], 6) for tick in ticks])
    bar.minorticks_off()


def name_regions(labels: Labels, diagram: Diagram, shade: str | None) -> None:
    """Write "stable" in the largest stable region, and with `shade="count"` the counts in the others."""
    if shade is None:
        return
    resolved = [region for region in diagram.regions if region.unresolved is None]
    stable = [region for region in resolved if region.stable and region.unstable_counts.count(0) < 2]
    if stable:
        labels.inside("stable", _rings(max(stable, key=lambda region: _share(diagram, region))), **_WORD)
    counted = [region for region in resolved if region.unstable_count]
    if shade == "count":
        for region in sorted(counted, key=lambda region: -_share(diagram, region))[:_MOST_NUMBERED]:
            labels.inside(
                number(region.unstable_count or 0, 6), _rings(region), fontstyle="italic", fontsize=SMALL_TEXT
            )
    elif counted and not any(region.stable for region in resolved):
        labels.inside("unstable", _rings(max(counted, key=lambda region: _share(diagram, region))), **_WORD)
