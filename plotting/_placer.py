"""Where on a page a label can go. Everything here is in points from the lower left corner of the axes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from continuation.arrays import Floats

_EDGE = 2.0
_TURNS = np.linspace(0, 2 * np.pi, 24, endpoint=False) + np.pi / 4
_DIRECTIONS = np.column_stack([np.cos(_TURNS), np.sin(_TURNS)])
_CLOSE = (0.0, 1.5, 3.0)
_LEADER_LENGTHS = (6.0, 11.0, 18.0, 27.0)
_SHORTEST_INLINE = 10.0


class Spot(NamedTuple):
    """A label's centre, and the two ends of its leader line if it has one."""

    centre: Floats
    leader: Floats | None = None


def _boxes(centres: Floats, half: Floats) -> Floats:
    return np.hstack([centres - half, centres + half])


def _gaps(boxes: Floats, places: Floats) -> Floats:
    """The distance from each box (rows) to each place (columns)."""
    outside = np.maximum(np.maximum(boxes[:, None, :2] - places, places - boxes[:, None, 2:]), 0)
    return np.hypot(outside[..., 0], outside[..., 1])


def _nearest(place: Floats, others: Floats) -> float:
    return float(np.hypot(*(others - place).T).min(initial=np.inf))


class _Ink:
    """Ink on a grid of one point, with running sums so that any box costs the same to weigh."""

    def __init__(self, size: Floats) -> None:
        self._top = np.ceil(size).astype(int)
        self.cells = np.zeros(self._top + 1, dtype=np.int32)
        self._sums: np.ndarray | None = None

    def index(self, places: Floats) -> tuple[np.ndarray, np.ndarray]:
        whole = np.clip(np.floor(places), 0, self._top).astype(int)
        return whole[..., 0], whole[..., 1]

    def add(self, places: Floats) -> None:
        self.cells[self.index(places)] += 1
        self._sums = None

    def within(self, boxes: Floats, margin: float = 0.0) -> Floats:
        if self._sums is None:
            self._sums = np.pad(self.cells, ((1, 0), (1, 0))).cumsum(0).cumsum(1)
        left, bottom = self.index(boxes[:, :2] - margin)
        right, top = self.index(boxes[:, 2:] + margin)
        sums = self._sums
        return sums[right + 1, top + 1] - sums[left, top + 1] - sums[right + 1, bottom] + sums[left, bottom]


class Page:
    """The ink in one axes. Labels avoid thin curves, and never cover anything else.

    Each way of placing returns the best free spot and takes it, or None if there is no room.
    """

    def __init__(
        self, size: Floats, bold: Sequence[Floats], thin: Sequence[Floats], markers: Floats, radii: Floats
    ) -> None:
        self._size = size
        self._bold, self._thin = _Ink(size), _Ink(size)
        for curve in thin:
            self._thin.add(self._samples(curve))
        samples = np.vstack([np.empty((0, 2)), *map(self._samples, bold)])
        self._bold.add(samples)
        self._bold_places = samples[::2]
        self._markers, self._radii = markers, radii
        self._taken = np.empty((0, 4))

    def reserve(self, box: Floats) -> None:
        self._taken = np.vstack([self._taken, box])

    def beside_point(self, place: Floats, half: Floats, *, radius: float, insist: bool) -> Spot | None:
        """Next to a marker. `insist` allows a leader line and a gap in thin curves."""
        if not self._shows(place):
            return None
        lengths = (*_CLOSE, *_LEADER_LENGTHS) if insist else _CLOSE
        return self._beside(place[None], np.zeros(1), radius + 1.2, half, lengths)

    def pointing_at(self, place: Floats, half: Floats) -> Spot | None:
        """On a leader line that ends at a place with no marker."""
        return self._beside(place[None], np.zeros(1), 1.4, half, _LEADER_LENGTHS, may_cross=True)

    def beside_curve(self, curve: Floats, half: Floats) -> Spot | None:
        """Next to a bold curve, toward its middle and away from other bold curves."""
        samples = self._samples(curve)
        if len(samples) < 6:
            return None
        shares = np.array([0.5]) if len(samples) < 24 else np.linspace(0.14, 0.86, 9)
        anchors = samples[(shares * len(samples)).astype(int)]
        spots = _boxes(anchors, np.zeros(2))
        near_all, near_own = (
            (_gaps(spots, ink) < 12).sum(axis=1) for ink in (self._bold_places, samples[::2])
        )
        preference = 6 * abs(shares - 0.5) + 0.4 * np.maximum(near_all - near_own - 2, 0)
        return self._beside(anchors, preference, 2.8, half, (*_CLOSE, *_LEADER_LENGTHS), own=samples)

    def on_curve(self, curve: Floats, half: Floats) -> Spot | None:
        """In a gap in a thin curve, where no other curve passes."""
        samples = self._samples(curve)
        if len(samples) < 2 or np.hypot(*np.ptp(samples, axis=0)) < 2 * half.max() + _SHORTEST_INLINE:
            return None
        picks = np.arange(0, len(samples), max(3, len(samples) // 90))
        boxes = _boxes(samples[picks], half)
        own = np.unique(np.column_stack(self._thin.index(samples)), axis=0)

        def foreign(margin: float) -> Floats:
            low, high = np.floor(boxes[:, None, :2] - margin), np.floor(boxes[:, None, 2:] + margin)
            return self._thin.within(boxes, margin) - ((own >= low) & (own <= high)).all(axis=2).sum(axis=1)

        cost = foreign(2) + 0.15 * foreign(6) + 0.5 * self._bold.within(boxes, 6) + self._crowding(boxes)
        cost = cost + 4 * abs(picks / len(samples) - 0.5)
        return self._take(boxes, np.where(self._free(boxes) & (foreign(-0.5) <= 0), cost, np.inf))

    def inside(self, rings: Sequence[Floats], half: Floats) -> Spot | None:
        """Within the area that closed rings bound, far from its edges."""
        area = shapely.make_valid(shapely.Polygon(rings[0], rings[1:]))
        area = shapely.intersection(area, shapely.box(0, 0, *self._size))
        if area.area < 4 * half.prod():
            return None
        left, bottom, right, top = area.bounds
        grid = np.stack(np.meshgrid(np.linspace(left, right, 21), np.linspace(bottom, top, 21)), axis=-1)
        boxes = _boxes(grid.reshape(-1, 2), half)
        boxes = boxes[self._free(boxes)]
        shapely.prepare(area)
        boxes = boxes[shapely.contains(area, shapely.box(*boxes.T))]
        clearance = shapely.distance(area.boundary, shapely.box(*boxes.T))
        off_centre = np.hypot(*((boxes[:, :2] + half) - shapely.get_coordinates(area.centroid)).T)
        cost = self._thin.within(boxes) + 3 * self._crowding(boxes) - clearance + 0.08 * off_centre
        return self._take(boxes, cost)

    def _shows(self, places: Floats) -> bool:
        return bool(((places >= -0.5) & (places <= self._size + 0.5)).all())

    def _samples(self, curve: Floats) -> Floats:
        curve = curve[np.isfinite(curve).all(axis=1)]
        if len(curve) < 2:
            return np.empty((0, 2))
        if self._shows(curve):
            pieces = [curve]
        else:
            shown = shapely.clip_by_rect(shapely.LineString(curve), -1, -1, *(self._size + 1))
            pieces = [shapely.get_coordinates(part) for part in shapely.get_parts(shown)]
        return np.vstack([np.empty((0, 2)), *(_evenly(piece) for piece in pieces if len(piece))])

    def _free(self, boxes: Floats) -> np.ndarray:
        free = ((boxes[:, :2] >= _EDGE) & (boxes[:, 2:] <= self._size - _EDGE)).all(axis=1)
        free &= self._bold.within(boxes, 0.7) == 0
        free &= self._to_labels(boxes) > 1.2
        return free & (_gaps(boxes, self._markers) > self._radii).all(axis=1)

    def _to_labels(self, boxes: Floats) -> Floats:
        apart = np.maximum(boxes[:, None, :2] - self._taken[:, 2:], self._taken[:, :2] - boxes[:, None, 2:])
        return apart.max(axis=2).min(axis=1, initial=np.inf)

    def _crowding(self, boxes: Floats) -> Floats:
        to_markers = _gaps(boxes, self._markers).min(axis=1, initial=np.inf)
        return np.maximum(7 - self._to_labels(boxes), 0) + np.maximum(8 - to_markers, 0)

    def _beside(
        self,
        anchors: Floats,
        preference: Floats,
        reach: float,
        half: Floats,
        lengths: Sequence[float],
        *,
        own: Floats | None = None,
        may_cross: bool = False,
    ) -> Spot | None:
        grids = np.meshgrid(np.arange(len(anchors)), np.arange(len(_DIRECTIONS)), lengths, indexing="ij")
        which, turn, length = (grid.ravel() for grid in grids)
        anchor, direction = anchors[which], _DIRECTIONS[turn]
        tips = anchor + direction * (reach + length[:, None])
        boxes = _boxes(tips + half * np.clip(1.5 * direction, -1, 1), half)
        led = length >= _LEADER_LENGTHS[0]

        covered = self._thin.within(boxes)
        cost = (
            preference[which] + 0.35 * length + 9 * led + 0.55 * covered + 0.06 * self._thin.within(boxes, 3)
        )
        # A label in a gap in a thin curve looks like that curve's own.
        cost += 10 * (covered > 2)
        cost += 0.4 * np.maximum(7 - self._to_labels(boxes), 0) + 0.05 * self._bold.within(boxes, 3)
        allowed = self._free(boxes) & (led.any() | (covered == 0))
        # With no leader, a label belongs to whatever is nearest, so that must be its own marker or curve.
        rivals = self._markers
        if own is None:
            rivals = rivals[np.hypot(*(rivals - anchors[0]).T) > 0.01]
        to_rivals = _gaps(boxes, rivals).min(axis=1, initial=np.inf)
        allowed &= led | (to_rivals > reach + length + 2.0) | (own is not None)
        cost += 0.5 * np.maximum(8 - to_rivals, 0)

        starts = anchor + direction * (reach - 1.4)
        way = starts[:, None] + np.linspace(0, 1, 16)[:, None] * (tips - starts)[:, None]
        cost += 4 * led * length / 16 * self._thin.cells[self._thin.index(way)].sum(axis=1)
        cost = np.where(allowed, cost, np.inf)
        for best in np.argsort(cost, kind="stable")[: allowed.sum()]:
            centre = boxes[best, :2] + half
            if (
                own is not None
                and not led[best]
                and _nearest(centre, own) > _nearest(centre, self._bold_places) + 0.7
            ):
                continue
            leader = np.array([starts[best], tips[best]]) if led[best] else None
            if leader is None or self._lead(leader, rivals, may_cross):
                self.reserve(boxes[best])
                return Spot(centre, leader)
        return None

    def _lead(self, leader: Floats, rivals: Floats, may_cross: bool) -> bool:
        """Take the path of a leader line, unless it would cross a bold curve, a marker or a label."""
        path = _evenly(leader)
        dots = _boxes(path, np.zeros(2))
        if (not may_cross and self._bold.within(dots[4:], 0.5).any()) or self._to_labels(dots).min() < 1:
            return False
        if _gaps(dots[2:], rivals).min(initial=np.inf) < 2.5:
            return False
        self._bold.add(path)
        return True

    def _take(self, boxes: Floats, cost: Floats) -> Spot | None:
        if not np.isfinite(cost).any():
            return None
        box = boxes[cost.argmin()]
        self.reserve(box)
        return Spot((box[:2] + box[2:]) / 2)


def _evenly(curve: Floats) -> Floats:
    along = np.concatenate([[0], np.hypot(*np.diff(curve, axis=0).T).cumsum()])
    steps = np.linspace(0, along[-1], 2 + int(along[-1] / 0.7))
    return np.column_stack([np.interp(steps, along, column) for column in curve.T])
