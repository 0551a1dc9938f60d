"""The audit: root counts that use no curve, held against what the curves predict.

Neighbouring probes are linked. Along a link, each mode's count must change by just what the crossed
curves and their crossing directions say. A link that fails is split, and its new probes seed more curves.
"""

import numpy as np
import shapely

from continuation.arclength.corrector import lengths
from continuation.arrays import Flags, Floats, Ints
from continuation.diagram.branches import Discovery
from continuation.diagram.layout import Layout
from continuation.diagram.seeds import guesses_from_census
from continuation.diagram.surface import Surface
from continuation.linear.census import take_census
from continuation.linear.characteristic import batches
from continuation.linear.counting import UNKNOWN
from continuation.linear.critical import Critical
from continuation.linear.crossings import SPLIT_AT

_BESIDE_UNRESOLVED = 1e-3


class Probes:
    """Places with the root counts of every equilibrium over them.

    Attributes
    ----------
    places, known
        A row a probe; it is not known if some count could not be made.
    sheets, counts
        The probe that each equilibrium lies over, ascending, and its count for each mode.
    totals
        Each probe's counts, summed over its equilibria.
    links
        Rows of two probes.
    """

    def __init__(self, critical: Critical, surface: Surface, unresolved: shapely.Geometry | None) -> None:
        self._critical, self._surface, self._unresolved = critical, surface, unresolved
        self.places, self.known = np.zeros((0, 2)), np.zeros(0, bool)
        self.sheets, self.links = np.zeros(0, np.intp), np.zeros((0, 2), np.intp)
        self.counts = self.totals = np.zeros((0, len(critical.modes)), np.int16)

    def add_grid(self, resolved: Flags, discovery: Discovery) -> None:
        """The grid's nodes become probes 0, 1, ...; those not `resolved` stay unknown and unlinked."""
        surface, size = self._surface, len(self._surface.levels)
        order = np.argsort(surface.nodes, kind="stable")
        order = order[resolved[surface.nodes[order]]]
        self._add(surface.places, surface.nodes[order], surface.vertices[order], discovery)
        self.known &= resolved
        nodes = np.arange(size**2).reshape(size, size)
        links = np.vstack(
            [np.column_stack([grid[:-1].ravel(), grid[1:].ravel()]) for grid in (nodes, nodes.T)]
        )
        self.links = links[self.known[links].all(axis=1)]
        if self._unresolved is not None:
            # Curves crowd against an unresolved part, in the gap that it leaves to the nearest nodes.
            lines = shapely.multilinestrings(shapely.linestrings(surface.places[links]))
            border = shapely.get_coordinates(
                lines.intersection(self._unresolved.buffer(_BESIDE_UNRESOLVED).boundary)
            )
            self.add_linked(border, discovery)

    def add_linked(self, places: Floats, discovery: Discovery | None = None) -> Ints:
        """New probes, each linked to the nearest known node of the grid."""
        added = self._add(places, *self._surface.over(places), discovery)
        nodes = np.flatnonzero(self.known[: len(self._surface.places)])
        for part in batches(len(places) if len(nodes) else 0, 2 * len(self._surface.places)):
            nearest = nodes[lengths(places[part, None] - self.places[nodes]).argmin(axis=1)]
            self.links = np.vstack([self.links, np.column_stack([nearest, added[part]])])
        return added

    def split(self, chosen: Flags, discovery: Discovery) -> None:
        """Replace links by chains of shorter ones."""
        links = self.links[chosen]
        starts, ends = self.places[links[:, :1]], self.places[links[:, 1:]]
        places = (starts + SPLIT_AT[:, None] * (ends - starts)).reshape(-1, 2)
        added = self._add(places, *self._surface.over(places), discovery).reshape(len(links), -1)
        chains = np.hstack([links[:, :1], added, links[:, 1:]])
        self.links = np.vstack(
            [self.links[~chosen], np.column_stack([chains[:, :-1].ravel(), chains[:, 1:].ravel()])]
        )

    def _add(self, places: Floats, origins: Ints, points: Floats, discovery: Discovery | None) -> Ints:
        counts = count_and_seed(self._critical, points, discovery)
        totals = np.zeros((len(places), counts.shape[1]), np.int16)
        if len(origins):
            probes, firsts = np.unique(origins, return_index=True)
            totals[probes] = np.add.reduceat(counts, firsts)
        unknown = np.bincount(origins, (counts == UNKNOWN).any(axis=1), len(places)) > 0
        added = len(self.places) + np.arange(len(places))
        self.places, self.known = np.vstack([self.places, places]), np.concatenate([self.known, ~unknown])
        self.sheets, self.counts = (
            np.concatenate([self.sheets, added[origins]]),
            np.vstack([self.counts, counts]),
        )
        self.totals = np.vstack([self.totals, totals])
        return added

    def counts_at(self, probe: int) -> np.ndarray:
        return self.counts[slice(*np.searchsorted(self.sheets, [probe, probe + 1]))]

    def mismatches(self, layout: Layout) -> Flags:
        """The links whose two probes' counts the curves between them do not explain."""
        lanes, drawn, modes = layout.lanes, layout.drawn, self._critical.modes
        owners = layout.bundle.lanes[drawn.first]
        rows, singular = lanes.roots.modes[owners], lanes.singular[owners]
        jumps = layout.sides * (layout.orders * np.where(lanes.roots.steady, 1, 2))[owners]
        # A probe between a chord and its curve says nothing about that curve's mode.
        blind = np.zeros(self.totals.shape, bool)
        near, segments = drawn.too_near(self.places)
        blind[near, rows[segments]] = True
        excused = ~self.known
        excused[near[singular[segments]]] = True
        sheets = np.bincount(self.sheets, minlength=len(self.places))
        banded = np.bincount(self.sheets, self.counts.any(axis=1) & self._critical.banded, len(self.places))

        wrong = np.zeros(len(self.links), bool)
        for part in batches(len(self.links), len(modes)):
            first, second = self.links[part].T
            links, segments, signs = drawn.crossed_by(self.places[first], self.places[second])
            errors = self.totals[second] - self.totals[first]
            np.subtract.at(errors, (links, rows[segments]), signs * jumps[segments])
            unsure = blind[first] | blind[second]
            failed = (errors * ~unsure)[:, ~modes.band].any(axis=1) | (sheets[first] != sheets[second])
            # A band widens past sampled wavenumbers with no bifurcation; only the loss of stability is one.
            uncrossed = (np.bincount(links, minlength=len(first)) == 0) & ~unsure.any(axis=1)
            failed |= uncrossed & (banded[first] != banded[second])
            # Sheets are born or trade roots across a fold or branch point; other links check each side.
            failed[links[singular[segments]]] = False
            wrong[part] = failed & ~excused[first] & ~excused[second]
        wrong[wrong] = ~shapely.intersects(
            self._unresolved, shapely.linestrings(self.places[self.links[wrong]])
        )
        return wrong


def count_and_seed(critical: Critical, points: Floats, discovery: Discovery | None) -> np.ndarray:
    """Counts (point, mode); roots seen near the axis on the way are handed to `discovery`."""
    counts = np.zeros((len(points), len(critical.modes)), np.int16)
    for part in batches(len(points), 20 * len(critical.modes)):
        census = take_census(critical, points[part])
        counts[part] = census.counts
        if discovery is not None:
            discovery.consider(guesses_from_census(critical, points[part], census))
    return counts
