"""Plane geometry of many segments at once, in the window's unit coordinates."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from continuation.arclength.corrector import dots, lengths
from continuation.arclength.sampling import Bundle
from continuation.arrays import Floats, Ints

RESOLUTION = 1e-8
"""Places closer than this share of the window are one."""
SLANT = np.array([0.8191, 0.5737])
"""A direction that no curve is likely to keep square to: sorting along it makes near places neighbours."""


def cross(first: Floats, second: Floats) -> Floats:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def boxes(starts: Floats, ends: Floats, margins: Floats | float = 0.0) -> np.ndarray:
    margins = np.reshape(margins, (-1, 1))
    return shapely.box(*(np.minimum(starts, ends) - margins).T, *(np.maximum(starts, ends) + margins).T)


def feet(places: Floats, starts: Floats, chords: Floats) -> tuple[Floats, Floats]:
    """The fraction of each chord at which it is nearest to its place, and the distance from there."""
    fractions = np.clip(np.nan_to_num(dots(places - starts, chords) / dots(chords, chords)), 0, 1)
    return fractions, lengths(places - starts - fractions[:, None] * chords)


def snapped(places: Floats) -> Ints:
    """For each place, one that stands for all within the resolution of it."""
    order = np.argsort(places @ SLANT)
    apart = lengths(np.diff(places[order], axis=0, prepend=np.inf)) > RESOLUTION
    # Prefer a place on the frame, so that curves still end exactly on it.
    groups = np.cumsum(apart) - 1
    ranked = np.lexsort((-np.abs(places[order] - 0.5).max(axis=1), groups))
    return order[ranked[np.flatnonzero(apart)]][groups][np.argsort(order)]


@dataclass(frozen=True, eq=False)
class Segments:
    """A bundle's segments as drawn. `bends` bounds how far each true curve strays sideways from its chord."""

    first: Ints
    starts: Floats
    ends: Floats
    chords: Floats
    bends: Floats

    @staticmethod
    def of(bundle: Bundle) -> "Segments":
        first, cubics = bundle.segments, bundle.cubics(bundle.segments)
        starts, ends = bundle.points[first, :2], bundle.points[first + 1, :2]
        chords = ends - starts
        curvatures = (cubics.second[:, :2], cubics.second[:, :2] + 3 * cubics.third[:, :2])
        sideways = np.maximum(*(np.abs(cross(chords, each)) for each in curvatures)) / lengths(chords)
        return Segments(first, starts, ends, chords, np.nan_to_num(sideways) / 4)

    def __len__(self) -> int:
        return len(self.first)

    @cached_property
    def tree(self) -> shapely.STRtree:
        return shapely.STRtree(boxes(self.starts, self.ends, 2 * self.bends + 2 * RESOLUTION))

    def too_near(self, places: Floats) -> tuple[Ints, Ints]:
        """Pairs of a place and a segment so close that the chord does not tell the true curve's side."""
        which, segments = self.tree.query(shapely.points(places))
        distances = feet(places[which], self.starts[segments], self.chords[segments])[1]
        near = distances <= 1.2 * self.bends[segments] + RESOLUTION
        return which[near], segments[near]

    def crossed_by(self, starts: Floats, ends: Floats) -> tuple[Ints, Ints, Ints]:
        """Pairs of a link and a segment that it crosses, with +1 if it passes to the left, else -1."""
        links, segments = self.tree.query(boxes(starts, ends))
        starts, ends, origins, chords = (
            starts[links],
            ends[links],
            self.starts[segments],
            self.chords[segments],
        )
        to_left = cross(chords, ends - origins) > 0
        crossing = to_left != (cross(chords, starts - origins) > 0)
        # Samples are judged from their stored places, so a link through one crosses just one segment.
        before, after = (cross(ends - starts, tip[segments] - starts) > 0 for tip in (self.starts, self.ends))
        crossing &= before != after
        return links[crossing], segments[crossing], np.where(to_left[crossing], 1, -1)
