"""Labels that find their places each time the axes is drawn, so they follow any later resizing or zoom."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Bbox

from continuation.arrays import Floats
from plotting._placer import Page, Spot
from plotting._style import INK, LABEL_TEXT, marker

_GAP = 0.6
_PADDING = np.array([0.7, 0.0])


class Labels(Artist):
    """All the labels of one axes. They are placed in the order given; one that finds no room is hidden.

    Places are in data coordinates and radii in points.
    """

    zorder = -1

    def __init__(self, ax: Axes) -> None:
        super().__init__()
        self._ax = ax
        self._wishes: list[_Wish] = []
        self._bold: list[Floats] = []
        self._thin: list[Floats] = []
        self._markers = np.empty((0, 2))
        self._radii = np.empty(0)
        self._parting: list[Artist] = []
        self._placed_for: object = None
        self._leaders = LineCollection([], colors=INK, linewidths=0.4, zorder=4, transform=ax.transAxes)
        ax.add_collection(self._leaders, autolim=False)
        self._dots = Line2D([], [], zorder=4, transform=ax.transAxes, **marker("o", 1.6, face=INK))
        ax.add_artist(self._dots)
        self.set_in_layout(False)
        ax.add_artist(self)

    @staticmethod
    def of(ax: Axes) -> "Labels":
        """Plots that share an axes share its labels, so that none covers another's."""
        return next((child for child in ax.artists if isinstance(child, Labels)), None) or Labels(ax)

    def avoid_bold(self, curves: Iterable[Floats]) -> None:
        self._bold.extend(curves)

    def avoid_thin(self, curves: Iterable[Floats], drawn_by: Artist | None = None) -> None:
        """`drawn_by` is given a gap wherever a label has to lie over it."""
        self._thin.extend(curves)
        if drawn_by is not None:
            self._parting.append(drawn_by)

    def avoid_markers(self, places: Floats, radius: float) -> None:
        self._markers = np.vstack([self._markers, places])
        self._radii = np.concatenate([self._radii, np.full(len(places), radius)])

    def beside_point(
        self, text: str, place: Floats, radius: float, *, insist: bool = True, **font: Any
    ) -> None:
        self._add(text, font, "point", [np.array([place], dtype=float)], radius=radius, insist=insist)

    def beside_curve(self, text: str, curve: Floats, **font: Any) -> None:
        self._add(text, font, "beside", [curve])

    def on_curve(self, text: str, curve: Floats, **font: Any) -> None:
        self._add(text, font, "on", [curve])

    def inside(self, text: str, rings: Sequence[Floats], **font: Any) -> None:
        self._add(text, font, "inside", rings)

    def inside_or_pointing(self, text: str, ring: Floats, place: Floats, **font: Any) -> None:
        """Inside `ring` if it fits, and else on a leader from a dot at `place`."""
        self._add(text, font, "pointer", [ring, place[None]])

    def _add(
        self, text: str, font: dict[str, Any], how: str, shapes: Sequence[Floats], **options: Any
    ) -> None:
        style: dict[str, Any] = {
            "fontsize": LABEL_TEXT,
            "color": INK,
            "ha": "center",
            "va": "center",
            "zorder": 6,
            **font,
        }
        label = self._ax.text(0.5, 0.5, text, transform=self._ax.transAxes, visible=False, **style)
        label.set_in_layout(False)
        self._wishes.append(_Wish(label, how, shapes, options))
        self._placed_for = None

    def draw(self, renderer: Any) -> None:
        ax = self._ax
        view = (ax.bbox.bounds, ax.viewLim.bounds, ax.get_xscale(), ax.get_yscale())
        if view != self._placed_for:
            self._place(renderer)
            self._placed_for = view

    def _place(self, renderer: Any) -> None:
        ax = self._ax
        from_pixels = Affine2D().translate(-ax.bbox.x0, -ax.bbox.y0).scale(1 / renderer.points_to_pixels(1.0))
        to_page = (ax.transData + from_pixels).transform
        size = from_pixels.transform(ax.bbox.max)
        bold, thin = ([to_page(curve) for curve in curves] for curves in (self._bold, self._thin))
        page = Page(size, bold, thin, to_page(self._markers), self._radii)
        for other in (ax.get_legend(), *ax.child_axes, *(text for text in ax.texts if text.get_in_layout())):
            if other is not None and (box := other.get_tightbbox(renderer)) is not None:
                page.reserve(np.array(box.transformed(from_pixels).extents))

        leaders, dots, gaps = [], [], []
        for wish in self._wishes:
            half = _half_size(wish.label)
            spot = wish.find(page, [to_page(shape) for shape in wish.shapes], half)
            wish.label.set_visible(spot is not None)
            if spot is not None:
                wish.label.set_position(tuple(spot.centre / size))
                gaps.append(Bbox((spot.centre + np.outer([-1, 1], half + _GAP)) / size))
                if spot.leader is not None:
                    leaders.append(spot.leader / size)
                    if wish.how == "pointer":
                        dots.append(leaders[-1][0])
        self._dots.set_data(*np.reshape(dots, (-1, 2)).T)
        self._leaders.set_segments(leaders)
        for artist in self._parting:
            artist.set_clip_path(_all_but(gaps), ax.transAxes)


class _Wish(NamedTuple):
    label: Text
    how: str
    shapes: Sequence[Floats]
    options: dict[str, Any]

    def find(self, page: Page, shapes: list[Floats], half: Floats) -> Spot | None:
        if self.how == "point":
            return page.beside_point(shapes[0][0], half, **self.options)
        if self.how == "pointer":
            return page.inside(shapes[:1], half) or page.pointing_at(shapes[1][0], half)
        if self.how == "inside":
            return page.inside(shapes, half)
        return page.on_curve(shapes[0], half) if self.how == "on" else page.beside_curve(shapes[0], half)


def _half_size(label: Text) -> Floats:
    """In points, the same for every format. Digits are equally wide, so most labels share a measurement."""
    return _measured(re.sub(r"\d", "0", label.get_text()), label.get_fontproperties().copy())


@lru_cache(maxsize=256)
def _measured(text: str, font: FontProperties) -> Floats:
    sample = Text(text=text, fontproperties=font, usetex=False, parse_math=True)
    sample.set_figure(Figure(dpi=72))
    return np.array(sample.get_window_extent(RendererBase()).size) / 2 + _PADDING


def _all_but(gaps: Sequence[Bbox]) -> Path:
    """The axes with holes. Clipping leaves the shading behind a label whole, as a white box would not."""
    rings = [Bbox.unit().corners()[[0, 2, 3, 1, 0]], *(gap.corners()[[0, 1, 3, 2, 0]] for gap in gaps)]
    return Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))
