"""The first curve: which segments bound the stable region, and their order."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product

import numpy as np
import shapely

from continuation.arclength.corrector import lengths
from continuation.arrays import Flags, Floats, Ints
from continuation.diagram.layout import Layout
from continuation.diagram.results import Arc
from continuation.linear.survey import survey

# Tangent curves are drawn as one over a stretch about the square root of the resolution long.
_LONGEST_HORN = 2e-3
# Over that stretch the second root is still this close to the axis, in typical rates.
_ON_THE_AXIS = 1e-3


def boundary_sides(layout: Layout, places: Floats, stable: np.ndarray, junctions: list[Ints]) -> Ints:
    """By the sample that starts each segment: +1 if only its right is stable, -1 if only its left, else 0.

    `stable` holds the stable regions' polygons, and `junctions` each point's samples.
    """
    boundary, segments = np.zeros(len(places), np.intp), layout.drawn.first
    boundary[segments] = _stable_sides(places, segments, stable)
    # A segment between two samples that share a place goes with its neighbour.
    for still in segments[(places[segments] == places[segments + 1]).all(axis=1)]:
        boundary[still] = boundary[still - 1] or boundary[still + 1]
    boundary = _without_repeats(layout, boundary, places, np.concatenate([segments[:0], *junctions]))
    starts_segment = np.isin(np.arange(len(places)), segments)
    changes = np.flatnonzero(boundary != np.roll(boundary, 1))
    for samples in junctions:
        if (
            len(samples) == 2
            and len(changes)
            and lengths(places[changes] - places[samples[0]]).min() < _LONGEST_HORN
        ):
            _into_horn(boundary, places, starts_segment, samples)
    return boundary


def _into_horn(boundary: Ints, places: Floats, starts_segment: Flags, samples: Ints) -> None:
    """Where the stable region narrows between two tangent curves, carry its boundary on to their point."""

    def leads(sample: int) -> Iterator[tuple[tuple[float, ...], slice, int]]:
        """Each way from the sample: where the boundary is met, the segments on the way, and its side."""
        for step in (1, -1):
            at = sample
            while starts_segment[at - (step < 0)] and lengths(places[at] - places[sample]) < _LONGEST_HORN:
                if side := boundary[at - (step < 0)]:
                    yield tuple(places[at]), slice(min(at, sample), max(at, sample)), side
                    break
                at += step

    for one, other in product(list(leads(samples[0])), list(leads(samples[1]))):
        if one[0] == other[0]:
            boundary[one[1]], boundary[other[1]] = one[2], other[2]


def _stable_sides(places: Floats, segments: Ints, stable: np.ndarray) -> Ints:
    """For each segment: +1 if only its right is stable, -1 if only its left is, else 0."""
    starts, ends = places[segments], places[segments + 1]
    normals = (ends - starts)[:, ::-1] * [-1, 1] * (1e-13 / lengths(ends - starts))[:, None]
    region = shapely.multipolygons(stable) if len(stable) else shapely.Polygon()
    shapely.prepare(region)
    left, right = (
        shapely.contains_xy(region, np.nan_to_num((starts + ends) / 2 + sign * normals)) for sign in (1, -1)
    )
    return right.astype(np.intp) - left


def _without_repeats(layout: Layout, boundary: Ints, places: Floats, nodes: Ints) -> Ints:
    """Of curves that run together, keep that of the stable equilibrium, then the one followed longest."""
    rows = np.flatnonzero(boundary)
    forward = boundary[rows] > 0
    oriented = np.hstack([places[rows + ~forward], places[rows + forward]])
    _, kinds, sizes = np.unique(oriented, axis=0, return_inverse=True, return_counts=True)
    kinds, critical = kinds.ravel(), layout.lanes.critical
    if len(sizes) == len(rows):
        return boundary
    unstable, repeated = np.zeros(len(rows), bool), sizes[kinds] > 1
    middles = layout.bundle.at(rows[repeated], np.full(repeated.sum(), 0.5)).points
    unstable[repeated] = survey(critical.family.sites(middles), critical.modes, _ON_THE_AXIS).counts.any(
        axis=1
    )

    starts_run = (boundary != np.roll(boundary, 1)) | np.isin(np.arange(len(boundary)), nodes)
    runs = np.cumsum(starts_run)[rows]
    followed = np.bincount(runs, lengths(places[rows + 1] - places[rows])).round(9)[runs]
    order = np.lexsort((-followed, unstable))
    kept = np.zeros(len(boundary), bool)
    kept[rows[order[np.unique(kinds[order], return_index=True)[1]]]] = True
    return boundary * kept


def head_to_tail(links: list[tuple[tuple[float, ...], tuple[float, ...], Arc]]) -> tuple[Arc, ...]:
    leaving: dict[tuple[float, ...], list[tuple[tuple[float, ...], Arc]]] = defaultdict(list)
    for start, end, arc in links:
        leaving[start].append((end, arc))
    arriving = {end for _, end, _ in links}
    ordered = []
    # Open components first, from their free ends; what then remains is loops.
    for origin in sorted(leaving, key=lambda place: (place in arriving, place)):
        while leaving[origin]:
            place = origin
            while leaving.get(place):
                place, arc = leaving[place].pop(0)
                ordered.append(arc)
    return tuple(ordered)
