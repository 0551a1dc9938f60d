"""From a layout to the branches, arcs, points and first curve of a result."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import count, pairwise
from typing import Any

import numpy as np

from continuation.arrays import Flags, Floats, Ints
from continuation.diagram.boundary import boundary_sides, head_to_tail
from continuation.diagram.faces import drawn_places
from continuation.diagram.layout import Layout, curve_ends
from continuation.diagram.results import Arc, Branch, Point
from continuation.linear.modes import mode_order


@dataclass(frozen=True)
class Network:
    branches: tuple[Branch, ...]
    arcs: tuple[Arc, ...]
    points: tuple[Point, ...]
    first_curve: tuple[Arc, ...]


class _Builder:
    def __init__(self, layout: Layout, stable: np.ndarray) -> None:
        self.layout, self.critical, self.bundle = layout, layout.lanes.critical, layout.bundle
        self.window, self.ends, self.places = (
            self.critical.family.window,
            curve_ends(self.bundle),
            drawn_places(layout),
        )
        self.junctions = sorted(
            layout.junctions, key=lambda junction: junction.points[0, :2].round(9).tolist()
        )
        self.samples = self.bundle.nearest_samples(
            np.array([mark for each in self.junctions for mark in each.marks])
        )
        self.sample_owners = np.repeat(
            np.arange(len(self.junctions)), [len(each.marks) for each in self.junctions]
        )
        by_point = np.split(self.samples, np.flatnonzero(np.diff(self.sample_owners)) + 1)
        self.boundary = boundary_sides(layout, self.places, stable, by_point)
        self.sides = np.zeros(len(self.places), np.intp)
        self.sides[layout.drawn.first] = layout.sides
        self.columns = self._columns(self.bundle.points, self.bundle.lanes)
        self.columns["omega"][self.ends[np.array(layout.stops) == "bogdanov-takens"]] = 0

    def _columns(self, points: Floats, lanes: Ints) -> dict[str, Any]:
        critical, roots = self.critical, self.layout.lanes.roots[lanes]
        x, y = self.window.values(np.clip(points[:, :2], 0, 1)).T
        return {
            "x": x,
            "y": y,
            "omega": points[:, critical.omega] * ~roots.steady,
            "wavenumber": np.sqrt(critical.eigenvalues(points, roots)),
            "states": critical.family.states(points),
        }

    def network(self) -> Network:
        layout, modes = self.layout, self.critical.modes
        described: list[dict[str, Any]] = [
            {
                "kind": kind,
                "mode": modes.labels[row][0],
                "multiplicity": int(order * modes.multiplicities[row]),
            }
            for kind, row, order in zip(
                layout.lanes.kinds(), layout.lanes.roots.modes, layout.orders, strict=True
            )
        ]
        nodes = self._point_nodes()
        spare: dict[tuple[float, ...], int] = defaultdict(count(len(self.junctions)).__next__)
        # The first curve may pass to another equilibrium's curve at a point, and must stay a path there.
        beside = _beside_boundary(self.boundary)
        spare.update(
            {tuple(self.places[sample].tolist()): node for sample, node in nodes.items() if beside[sample]}
        )
        branches: list[Branch] = []
        arcs, chained = [], []
        cuts = np.union1d(np.array(list(nodes), np.intp), np.flatnonzero(np.diff(self.boundary)) + 1)
        for lane in sorted(range(len(described)), key=lambda lane: self._rank(lane, described[lane])):
            first, last = self.ends[lane].tolist()
            own = {name: column[first : last + 1].copy() for name, column in self.columns.items()}
            for samples in self._pieces(lane, cuts, nodes):
                side = self.boundary[samples[0]] or np.sign(self.sides[samples[:-1]].sum())
                criticality = layout.criticality.between(*self._span(samples))
                on_boundary = bool(self.boundary[samples[0]])
                samples = samples[::-1] if side < 0 else samples
                ends = [tuple(self.places[sample].tolist()) for sample in samples[[0, -1]]]
                start, end = (
                    nodes[sample] if sample in nodes else spare[place]
                    for sample, place in zip(samples[[0, -1]].tolist(), ends, strict=True)
                )
                columns = {name: column[samples] for name, column in self.columns.items()}
                arcs.append(
                    Arc(
                        **described[lane],
                        **columns,
                        branch=len(branches),
                        start=start,
                        end=end,
                        on_boundary=on_boundary,
                        criticality=criticality,
                    )
                )
                if on_boundary:
                    chained.append((ends[0], ends[1], arcs[-1]))
            branches.append(Branch(**described[lane], **own, stops=layout.stops[lane]))
        corners = {place for first, last, _ in chained for place in (first, last)}
        return Network(tuple(branches), tuple(arcs), self._points(corners), head_to_tail(chained))

    def _rank(self, lane: int, described: dict[str, Any]) -> tuple:
        places = self.places[self.ends[lane, 0] : self.ends[lane, 1] + 1]
        return described["kind"] == "hopf", mode_order(described["mode"]), *places.mean(axis=0)[::-1]

    def _span(self, samples: Ints) -> tuple[float, float]:
        """The marks that an arc covers; of one that wraps round a closed curve, the first part's."""
        wrapped = np.flatnonzero(np.diff(samples) < 0)
        return self.bundle.marks[samples[0]], self.bundle.marks[samples[wrapped[0] if len(wrapped) else -1]]

    def _point_nodes(self) -> dict[int, int]:
        """Sample -> its point. Where three curves meet, the first of their points stands for all."""
        leaders = np.arange(len(self.junctions))
        for _ in range(2):
            at_sample = np.full(len(self.places), len(leaders))
            np.minimum.at(at_sample, self.samples, leaders[self.sample_owners])
            np.minimum.at(leaders, self.sample_owners, at_sample[self.samples])
        return dict(zip(self.samples.tolist(), leaders[self.sample_owners].tolist(), strict=True))

    def _pieces(self, lane: int, cuts: Ints, nodes: dict[int, int]) -> list[Ints]:
        """The samples of each arc of a curve."""
        first, last = self.ends[lane].tolist()
        inner = cuts[np.searchsorted(cuts, first, "right") : np.searchsorted(cuts, last)].tolist()
        pieces = [np.arange(start, end + 1) for start, end in pairwise([first, *inner, last])]
        if self.layout.stops[lane][0] == "closed":
            for one, other in ((first, last), (last, first)):
                if one in nodes:
                    nodes[other] = nodes[one]
            # The place where a loop happened to be started is no node.
            if inner and first not in nodes and self.boundary[first] == self.boundary[last - 1]:
                pieces = [np.concatenate([pieces[-1][:-1], pieces[0]]), *pieces[1:-1]]
        return pieces

    def _points(self, corners: set[tuple[float, ...]]) -> tuple[Point, ...]:
        if not self.junctions:
            return ()
        lanes = self.layout.lanes
        owners = np.array([lane for junction in self.junctions for lane in junction.lanes])
        points = np.vstack([junction.points for junction in self.junctions])
        columns = self._columns(points, owners)
        labels = [self.critical.modes.labels[row][0] for row in lanes.roots.modes[owners]]
        x, y, omegas, wavenumbers = (columns[name].tolist() for name in ("x", "y", "omega", "wavenumber"))
        anchors = self.samples[np.searchsorted(self.sample_owners, np.arange(len(self.junctions)))]
        touching = np.bincount(self.sample_owners, _beside_boundary(self.boundary)[self.samples]) > 0
        first, built, axes = 0, [], (self.window.axes[0], self.window.axes[1])
        for junction, anchor, touches in zip(self.junctions, anchors, touching.tolist(), strict=True):
            rows = sorted(
                range(first, first + len(junction.lanes)),
                key=lambda row: (omegas[row] > 0, mode_order(labels[row]), omegas[row], wavenumbers[row]),
            )
            built.append(
                Point(
                    kind=junction.kind,
                    modes=tuple(labels[row] for row in rows),
                    x=x[first],
                    y=y[first],
                    omegas=tuple(omegas[row] for row in rows),
                    wavenumbers=tuple(wavenumbers[row] for row in rows),
                    on_boundary=touches and tuple(self.places[anchor].tolist()) in corners,
                    axes=axes,
                    model=self.window.model.with_state(
                        {axes[0].name: x[first], axes[1].name: y[first]}, columns["states"][first]
                    ),
                )
            )
            first += len(rows)
        return tuple(built)


def _beside_boundary(boundary: Ints) -> Flags:
    return (boundary != 0) | (np.roll(boundary, 1) != 0)


def build_network(layout: Layout, stable: np.ndarray) -> Network:
    """`stable` holds the polygons of the stable regions."""
    return _Builder(layout, stable).network() if layout.stops else Network((), (), (), ())
