"""Parts of the window about which nothing is claimed, each with its cause."""

from dataclasses import dataclass

import numpy as np
import shapely

from continuation.arrays import Flags, Floats
from continuation.diagram.planar import boxes
from continuation.diagram.surface import Surface
from continuation.linear.cutoff import Coverage, cover
from continuation.linear.family import INSET
from continuation.linear.window import Window

WINDOW = shapely.box(0, 0, 1, 1)
CEASES = (
    "an equilibrium ceases to exist without a fold: it grows without bound, or the equations become "
    "undefined. Any equilibrium on the far side is another one; start from a guess there to trace it"
)
_MARGIN = 2e-3


@dataclass(frozen=True)
class Zone:
    shape: shapely.Geometry
    cause: str

    def warning(self, window: Window) -> str:
        corners = np.reshape(self.shape.bounds, (2, 2)).T
        extent = " and ".join(
            "{} from {:.4g} to {:.4g}".format(axis.name, *axis.value(ends))
            for axis, ends in zip(window.axes, corners, strict=True)
        )
        return f"{self.shape.area:.2%} of the window, within {extent}, is not resolved: {self.cause}."


def on_frame(places: Floats) -> Floats:
    """Places just inside the window's edge, moved onto it."""
    return np.where(np.abs(places - 0.5) > 0.5 - 1.5 * INSET, np.rint(places), places)


def where_it_ceases(surface: Surface) -> shapely.Geometry:
    """A strip along the places at which the equilibrium ends, which are known where they cross the grid."""
    places, cell = surface.ends[:, :2], 1 / (len(surface.levels) - 1)
    points = shapely.points(places)
    pairs = shapely.STRtree(points).query(points, "dwithin", 1.5 * cell).T
    joins = shapely.convex_hull(shapely.multipoints(places[pairs])) if len(pairs) else []
    return shapely.union_all(shapely.buffer(joins, 0.2 * cell, quad_segs=2)).intersection(WINDOW)


def cover_surface(surface: Surface, excluded: Flags) -> tuple[Coverage, Flags]:
    """The modes to examine, and the grid nodes at which they suffice.

    The edge itself is included, because that is where a diffusivity reaches zero.
    """
    kept = ~excluded[surface.nodes] | excluded[surface.nodes].all()
    nodes, vertices = surface.nodes[kept], surface.vertices[kept]
    edge = np.hstack([on_frame(vertices[:, :2]), vertices[:, 2:]])
    moved = (edge != vertices).any(axis=1)
    coverage = cover(
        surface.family.sites(np.vstack([vertices, edge[moved]])), moving=not surface.family.fixed
    )
    return coverage, np.bincount(
        np.concatenate([nodes, nodes[moved]]), ~coverage.resolved, len(excluded)
    ) == 0


def beyond_cutoff(surface: Surface, coverage: Coverage, resolved: Flags) -> shapely.Geometry:
    """Where the modes do not suffice: the grid's unresolved nodes, out to a border found along its lines."""
    size, places = len(surface.levels), on_frame(surface.places)
    nodes = np.arange(size**2).reshape(size, size)
    cells = np.stack([nodes[:-1, :-1], nodes[1:, :-1], nodes[1:, 1:], nodes[:-1, 1:]], axis=-1).reshape(-1, 4)
    cells = cells[~resolved[cells].all(axis=1)]
    sides = np.stack([cells, np.roll(cells, -1, axis=1)], axis=-1).reshape(-1, 2)
    mixed = resolved[sides].sum(axis=1) == 1
    ends = np.where(resolved[sides[mixed, :1]], sides[mixed], sides[mixed, ::-1])
    good, bad = places[ends[:, 0]], places[ends[:, 1]]
    shares = np.arange(9)[:, None] / 8
    for _ in range(3 if len(ends) else 0):
        chain = good[:, None] + shares * (bad - good)[:, None]
        origins, points = surface.over(chain[:, 1:-1].reshape(-1, 2))
        fails = np.bincount(origins, ~coverage.resolves(surface.family.sites(points)), 7 * len(good)) > 0
        last_good = np.column_stack([fails.reshape(-1, 7), np.ones(len(good), bool)]).argmax(axis=1)
        good, bad = (chain[np.arange(len(good)), last_good + step] for step in (0, 1))
    corners = ~resolved[cells.ravel()]
    owners = np.concatenate([np.flatnonzero(corners), np.flatnonzero(mixed)]) // 4
    order = np.argsort(owners)
    outlines = shapely.multipoints(
        np.vstack([places[cells.ravel()[corners]], good])[order], indices=owners[order]
    )
    # The border is straight within each cell, so leave a margin for its true curvature.
    return (
        shapely.union_all(shapely.convex_hull(outlines))
        .buffer(_MARGIN, join_style="mitre")
        .intersection(WINDOW)
    )


def around(places: Floats, cell: float) -> shapely.Geometry:
    """A cover of places found about one grid cell apart, and so of whatever joins them."""
    return shapely.union_all(boxes(places, places, 0.6 * cell)).intersection(WINDOW)
