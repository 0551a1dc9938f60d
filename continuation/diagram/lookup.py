"""Which region holds a place."""

from numbers import Real
from weakref import WeakKeyDictionary

import numpy as np
import shapely

from continuation.arclength.corrector import correct, lengths
from continuation.arrays import Floats
from continuation.diagram.following import CHORD_ERROR
from continuation.diagram.planar import cross, feet
from continuation.diagram.restart import lanes_at
from continuation.diagram.results import Branch, Diagram, Region
from continuation.errors import InputError
from continuation.linear.family import Family
from continuation.linear.window import Window


class _Index:
    """A diagram's regions and branches in unit coordinates."""

    def __init__(self, diagram: Diagram) -> None:
        def unit(x: Floats, y: Floats) -> Floats:
            return np.column_stack([diagram.x.unit(x), diagram.y.unit(y)])

        self.places = [unit(branch.x, branch.y) for branch in diagram.branches]
        self.branches = shapely.STRtree([shapely.linestrings(places) for places in self.places])
        self.regions = shapely.STRtree(
            [
                shapely.Polygon(unit(*region.outline.T), [unit(*hole.T) for hole in region.holes])
                for region in diagram.regions
            ]
        )


_INDICES: WeakKeyDictionary[Diagram, _Index] = WeakKeyDictionary()


def _across(diagram: Diagram, branch: Branch, places: Floats, place: Floats) -> Floats | None:
    """If `place` lies between a chord of the branch and the true curve, its image just across the chord."""
    chords = np.diff(places, axis=0)
    fractions, distances = feet(np.broadcast_to(place, chords.shape), places[:-1], chords)
    for sample in np.flatnonzero((distances <= 2 * CHORD_ERROR) & (fractions > 0) & (fractions < 1)):
        pair, weights = slice(sample, sample + 2), np.array([1 - fractions[sample], fractions[sample]])
        window = Window(diagram.model, (diagram.x, diagram.y))
        family = Family(Window(window.model_at(places[sample], branch.states[sample]), window.axes))
        bases = places[pair] if family.fixed else np.hstack([places[pair], branch.states[pair]])
        lanes = lanes_at(family, bases, [branch.kind], [branch.mode], [branch.wavenumber[pair].max()])
        own = np.column_stack([branch.omega[pair], *[branch.wavenumber[pair] ** 2] * lanes.critical.banded])
        ends = np.hstack([bases, own])
        guess = (weights @ ends)[None]
        scales = np.hstack([family.scales(guess), np.where(own.any(axis=0), own.max(axis=0), 1)[None]])
        normal = np.zeros_like(guess)
        normal[0, :2] = chords[sample] / lengths(chords[sample])
        found = correct(lanes, guess, normal, scales, np.zeros(1, np.intp), iterations=20)
        foot, on_curve = guess[0, :2], found.points[0, :2]
        if (
            found.converged[0]
            and cross(chords[sample], place - foot) * cross(chords[sample], place - on_curve) < 0
        ):
            return place + foot - on_curve
    return None


def region_at(diagram: Diagram, x: float, y: float) -> Region:
    for axis, value in ((diagram.x, x), (diagram.y, y)):
        if not isinstance(value, Real):
            raise InputError(f"{axis.name} is {value!r}. Give a number.")
        if not axis.low <= value <= axis.high:
            raise InputError(
                f"{axis.name} = {value:g} is outside the diagram's range, {axis.low:g} to {axis.high:g}. "
                "Give a place inside it, or trace a wider window."
            )
    if diagram not in _INDICES:
        _INDICES[diagram] = _Index(diagram)
    index, place = _INDICES[diagram], np.array([diagram.x.unit(x), diagram.y.unit(y)])
    with np.errstate(all="ignore"):
        for near in index.branches.query(shapely.Point(place), "dwithin", 2 * CHORD_ERROR):
            image = _across(diagram, diagram.branches[near], index.places[near], place)
            if image is not None:
                place = image
                break
    return diagram.regions[index.regions.nearest(shapely.Point(place))]
