"""The faces into which the curves cut the window, each with a place to probe it."""

from dataclasses import dataclass

import numpy as np
import shapely

from continuation.arrays import Flags, Floats
from continuation.diagram.layout import Layout, curve_ends
from continuation.diagram.planar import RESOLUTION, snapped
from continuation.diagram.zones import WINDOW, Zone
from continuation.linear.family import INSET


@dataclass(frozen=True, eq=False)
class Faces:
    """Each piece of a zone is one face, with its cause. Faces thinner than the curves' error are left out."""

    polygons: np.ndarray
    places: Floats
    causes: list[str | None]


def drawn_places(layout: Layout) -> Floats:
    """Each sample's place, with those that meet made identical and ends put on the frame."""
    places = np.clip(layout.bundle.points[:, :2], 0, 1)
    if layout.stops:
        ends = curve_ends(layout.bundle)[np.array(layout.stops) == "edge"]
        sides = np.abs(places[ends] - 0.5).argmax(axis=1)
        places[ends, sides] = np.rint(places[ends, sides])
    places = np.where(np.abs(places - 0.5) > 0.5 - RESOLUTION / 10, np.rint(places), places)
    return places[snapped(places)]


def _unclear(layout: Layout, places: Floats) -> Flags:
    unclear: Flags = (np.abs(places - 0.5) > 0.5 - 0.75 * INSET).any(axis=1)
    unclear[layout.drawn.too_near(places)[0]] = True
    return unclear


def find_faces(layout: Layout, zones: list[Zone]) -> Faces:
    lines = [WINDOW.boundary, *(zone.shape.boundary for zone in zones)]
    if layout.stops:
        lines += list(shapely.linestrings(drawn_places(layout), indices=layout.bundle.owners))
    polygons = shapely.get_parts(shapely.polygonize([shapely.union_all(lines)]))
    polygons = polygons[shapely.area(polygons) > RESOLUTION * shapely.length(polygons) / 2]
    places = shapely.get_coordinates(shapely.point_on_surface(polygons))
    unclear = _unclear(layout, places)
    if unclear.any():
        widths = shapely.area(polygons[unclear]) / shapely.length(polygons[unclear])
        tolerances = np.maximum(widths / 4, shapely.length(polygons[unclear]) * 1e-4)
        radii = shapely.maximum_inscribed_circle(polygons[unclear], tolerances)
        places[unclear] = shapely.get_coordinates(shapely.get_point(radii, 0))
        kept = ~_unclear(layout, places)
        polygons, places = polygons[kept], places[kept]
    causes: list[str | None] = []
    marked, covered = [], shapely.Polygon()
    for zone in zones:
        parts = shapely.get_parts(zone.shape.difference(covered))
        marked += list(parts[shapely.area(parts) > RESOLUTION**2])
        causes += [zone.cause] * (len(marked) - len(causes))
        covered = covered.union(zone.shape)
    free = ~shapely.contains_xy(covered, places)
    return Faces(
        np.concatenate([polygons[free], np.array(marked, dtype=object)]),
        np.vstack([places[free], shapely.get_coordinates(shapely.point_on_surface(marked))]),
        [None] * int(free.sum()) + causes,
    )
