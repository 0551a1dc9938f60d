"""Where curves meet in the plane: crossings, tangencies, and one curve's tip on another.

Polylines are first refined until they lie to one another as the true curves do. Each meeting is then
solved by Newton's method on both curves' defining systems, and becomes a sample of both.
"""

from dataclasses import dataclass

import numpy as np
import shapely

from continuation.arclength.corrector import dots, lengths
from continuation.arclength.sampling import Bundle
from continuation.arrays import Flags, Floats, Ints
from continuation.diagram.planar import RESOLUTION, SLANT, Segments, cross, feet
from continuation.errors import UnsupportedError
from continuation.linear.characteristic import batches

MAX_CONTACTS = 100_000
_MOST_SAMPLES = 1_000_000
_MOST_COMPARISONS = 100_000_000
_ROUNDS = 10
# A tangency is located no better than this, so two contacts of the same curves this close are one.
_SAME_CONTACT = 2e-6
_ASIDE = 3e-4


@dataclass(frozen=True)
class Places:
    """Points on a bundle's curves."""

    segments: Ints
    fractions: Floats
    points: Floats
    tangents: Floats

    def __getitem__(self, rows: Ints | Flags) -> "Places":
        return Places(*(column[rows] for column in vars(self).values()))

    def __add__(self, other: "Places") -> "Places":
        return Places(*map(np.concatenate, zip(vars(self).values(), vars(other).values(), strict=True)))


@dataclass(frozen=True)
class Contacts:
    """A row a meeting; the second axis of each array is for the two curves.

    If the curves are `crowded`, adding a sample to one may disturb how its chords lie to another's.
    """

    lanes: Ints
    marks: Floats
    points: Floats
    crowded: bool


def including(bundle: Bundle, places: Places) -> Bundle:
    """With these samples added, except where one is there already."""
    if not len(places.segments):
        return bundle
    fractions = np.clip(places.fractions, 1e-12, 1 - 1e-12)
    bundle = bundle.with_samples(places.segments, fractions, places.points, places.tangents)
    short = bundle.segments[bundle.chords(bundle.segments) < RESOLUTION / 4]
    last = np.append(bundle.owners[1:] != bundle.owners[:-1], True)
    kept = np.ones(len(last), bool)
    kept[np.where(last[short + 1], short, short + 1)] = False
    return bundle.only(kept | np.roll(last, 1))


def _nearest_places(bundle: Bundle, segments: Ints, fractions: Floats, targets: Floats) -> Places:
    """Points of the curves nearest to `targets` in the plane, from a start close by."""
    cubics = bundle.cubics(segments)

    def onward(points: Floats, velocities: Floats) -> Floats:
        return np.nan_to_num(
            dots(targets - points[:, :2], velocities[:, :2]) / dots(velocities[:, :2], velocities[:, :2])
        )

    for _ in range(6):
        fractions = np.clip(fractions + np.clip(onward(*cubics.at(fractions)), -0.3, 0.3), 0, 1)
    for attempt in range(3):
        found = bundle.at(segments, fractions)
        moves = onward(found.points, found.tangents)
        if attempt == 2 or not (np.abs(moves) > 1e-6).any():
            break
        fractions = np.clip(fractions + moves / bundle.chords(segments), 0, 1)
    moves = np.clip(moves, -1e-6, 1e-6)
    return Places(segments, fractions, found.points + moves[:, None] * found.tangents, found.tangents)


def _on_curves(bundle: Bundle, drawn: Segments, samples: Ints, near: Ints) -> tuple[Ints, Places]:
    """Of pairs (sample, segment), those where the segment's curve passes through the sample's place."""
    targets = bundle.points[samples, :2]
    fractions, distances = feet(targets, drawn.starts[near], drawn.chords[near])
    close = np.flatnonzero(distances <= 1.2 * drawn.bends[near] + RESOLUTION)
    places = _nearest_places(bundle, drawn.first[near[close]], fractions[close], targets[close])
    meet = lengths(places.points[:, :2] - targets[close]) < RESOLUTION / 2
    return samples[close[meet]], places[meet]


@dataclass(frozen=True)
class _Pairs:
    """Rows of two segments that cross; are near-parallel and not kept apart by their chords; or are one."""

    crossing: Ints
    tangled: Ints
    shared: Ints


def _classified(drawn: Segments, first: Ints, second: Ints) -> _Pairs:
    chords, others = drawn.chords[first], drawn.chords[second]
    offsets, sine = drawn.starts[second] - drawn.starts[first], cross(chords, others)
    own, other = lengths(chords), lengths(others)
    bends = drawn.bends[first], drawn.bends[second]
    # Curves whose chords differ in direction by more than they turn can cross once at most.
    parallel = np.abs(sine) <= 5 * (bends[0] * other + bends[1] * own) + 1e-7 * own * other
    fractions = np.column_stack([cross(offsets, others), cross(offsets, chords)]) / sine[:, None]
    slack = RESOLUTION / np.column_stack([own, other])
    crossing = ~parallel & (np.abs(fractions - 0.5) <= 0.5 + slack).all(axis=1)
    crossing &= drawn.first[second] > drawn.first[first] + 1

    near, far = dots(offsets, chords) / own, dots(offsets + others, chords) / own
    low, high = np.maximum(np.minimum(near, far), 0), np.minimum(np.maximum(near, far), own)
    gaps = [(cross(chords, offsets) + (end - near) / (far - near) * sine) / own for end in (low, high)]
    close = (gaps[0] * gaps[1] <= 0) | (np.minimum(*np.abs(gaps)) < 2 * sum(bends) + RESOLUTION)
    same = (np.abs(own - other) < 2 * RESOLUTION) & (high - low > own - 2 * RESOLUTION)
    same &= np.maximum(*np.abs(gaps)) < RESOLUTION
    tangled = parallel & close & ~same & (high - low > 2 * RESOLUTION)
    pairs = np.column_stack([first, second])
    return _Pairs(pairs[crossing], pairs[tangled], pairs[same])


def _too_many(what: str) -> UnsupportedError:
    return UnsupportedError(
        f"The curves in this window {what}. Narrow the ranges, or shrink the domain or the delays."
    )


def _pairs(drawn: Segments) -> _Pairs:
    boxes, found = drawn.tree.geometries, []
    sample = boxes[:: len(boxes) // 64 + 1]
    neighbours_each = drawn.tree.query(sample).shape[1] // len(sample) + 1
    if neighbours_each * len(drawn) > _MOST_COMPARISONS:
        raise _too_many(
            f"lie so densely that over {_MOST_COMPARISONS:,} pairs of segments are close, which is the limit"
        )
    for part in batches(len(drawn), 4 * neighbours_each):
        first, second = drawn.tree.query(boxes[part])
        first += part.start
        first, second = first[first < second], second[first < second]
        # Neighbours on a curve meet at their common sample, and matter only where the curve doubles back.
        neighbours = drawn.first[second] == drawn.first[first] + 1
        wanted = ~neighbours | (dots(drawn.chords[first], drawn.chords[second]) < 0)
        found.append(_classified(drawn, first[wanted], second[wanted]))
        if sum(len(pairs.crossing) + len(pairs.tangled) // 30 for pairs in found) > MAX_CONTACTS:
            raise _too_many(f"meet more than {MAX_CONTACTS:,} times, which is the limit")
    return _Pairs(*map(np.vstack, zip(*(vars(pairs).values() for pairs in found), strict=True)))


def untangled(bundle: Bundle) -> tuple[Bundle, Segments, _Pairs]:
    """Coincident curves come to share their samples; others are refined until their chords lie apart."""
    drawn = Segments.of(bundle)
    pairs = _pairs(drawn)
    for _ in range(_ROUNDS):
        if not len(pairs.tangled) or len(drawn) > _MOST_SAMPLES:
            break
        both = np.vstack([pairs.tangled, pairs.tangled[:, ::-1]])
        codes = np.unique([(drawn.first[both[:, 0]] + end) * len(drawn) + both[:, 1] for end in (0, 1)])
        _, shared = _on_curves(bundle, drawn, *np.divmod(codes, len(drawn)))
        room = np.minimum(shared.fractions, 1 - shared.fractions) * bundle.chords(shared.segments)
        shared = shared[room > RESOLUTION]
        involved = np.unique(pairs.tangled)
        coarse = np.setdiff1d(drawn.first[involved[drawn.bends[involved] > RESOLUTION / 8]], shared.segments)
        if not len(coarse) + len(shared.segments):
            break
        segments, fractions = np.repeat(coarse, 5), np.tile(np.arange(1, 6) / 6, len(coarse))
        found = bundle.at(segments, fractions)
        bundle = including(bundle, shared + Places(segments, fractions, found.points, found.tangents))
        drawn = Segments.of(bundle)
        pairs = _pairs(drawn)
    return bundle, drawn, pairs


def _meeting_moves(points: Floats, velocities: Floats) -> Floats:
    """For rows of two places, how far along its velocity each must go to reach the other's line."""
    offsets, own, other = points[:, 1, :2] - points[:, 0, :2], velocities[:, 0], velocities[:, 1]
    return np.column_stack([cross(offsets, other), cross(offsets, own)]) / cross(own, other)[:, None]


def _solved(bundle: Bundle, segments: Ints, fractions: Floats) -> Places:
    """Meetings near rows of two places, as consecutive pairs. A tangency converges by halving."""
    width = bundle.points.shape[1]
    found = [Places(np.zeros(0, np.intp), np.zeros(0), np.zeros((0, width)), np.zeros((0, width)))]
    previous = np.full(len(segments), np.inf)
    segments, fractions = segments.ravel(), fractions.ravel()
    for iteration in range(-2, 40):
        if not len(segments):
            break
        chords = bundle.chords(segments)
        if iteration < 0:
            # The cubics cost no equations, and leave the exact pass almost nothing to do.
            points, tangents = bundle.cubics(segments).at(fractions)
            tangents /= chords[:, None]
        else:
            exact = bundle.at(segments, fractions)
            points, tangents = exact.points, exact.tangents
        flat = tangents[:, :2].reshape(-1, 2, 2)
        sines = np.abs(cross(flat[:, 0], flat[:, 1])) / lengths(flat).prod(axis=1)
        moves = _meeting_moves(points.reshape(-1, 2, width), flat)
        sizes = np.abs(moves).max(axis=1)
        going = np.ones(len(sizes), bool)
        if iteration < 0:
            moves[~(sines > 1e-3)] = 0
        else:
            alike = np.isinf(previous) & ~((sines > 1e-6) | (sizes * sines > 1e-11))
            stuck = ~(sizes < previous)
            moves[stuck] = 0
            done = ~alike & np.where(stuck, previous < 1e-6, sizes < np.where(sines > 1e-3, 3e-7, 2e-8))
            reached = Places(
                segments,
                fractions + moves.ravel() / chords,
                points + moves.reshape(-1, 1) * tangents,
                tangents,
            )
            found.append(reached[np.repeat(done, 2)])
            going, previous = ~alike & ~done & ~stuck, np.where(alike, np.inf, sizes)
            if iteration == 0:
                # Curves that agree in place and direction are coincident, unless they part a little way on.
                aside = _ASIDE * np.sign(dots(flat, flat[:, :1])) / lengths(flat)
                moves[alike], going = aside[alike], going | alike
        fractions = fractions + np.clip(moves.ravel(), -0.1, 0.1) / chords
        segments, fractions = bundle.settled(segments[np.repeat(going, 2)], fractions[np.repeat(going, 2)])
        fractions, previous = np.clip(fractions, -0.5, 1.5), previous[going]
    places = sum(found[1:], found[0])
    places = Places(*bundle.settled(places.segments, places.fractions), places.points, places.tangents)
    within = (np.abs(places.fractions - 0.5) - 0.5) * bundle.chords(places.segments) <= RESOLUTION
    return places[np.repeat(within.reshape(-1, 2).all(axis=1), 2)]


def _tips(bundle: Bundle, drawn: Segments, marks: Floats) -> Places:
    """Where a curve ends or turns back on another, as consecutive pairs with the tip first."""
    tips = bundle.nearest_samples(marks)
    which, near = drawn.tree.query(shapely.points(bundle.points[tips, :2]))
    samples, places = _on_curves(bundle, drawn, tips[which], near)
    is_start = np.isin(samples, bundle.segments)
    own = Places(
        samples - ~is_start, (~is_start).astype(float), bundle.points[samples], bundle.tangents[samples]
    )
    return (own + places)[np.arange(2 * len(samples)).reshape(2, -1).T.ravel()]


def _distinct(bundle: Bundle, places: Places) -> Places:
    """One row for each meeting of two different points of the curves; earlier rows are preferred."""
    points = places.points.reshape(-1, 2, places.points.shape[1])
    scales = bundle.scales[places.segments[::2]]
    lanes = bundle.lanes[places.segments].reshape(-1, 2)
    rows = np.flatnonzero(
        (lanes[:, 0] != lanes[:, 1]) | (lengths((points[:, 0] - points[:, 1]) / scales) > 1e-3)
    )
    keys = np.sort(lanes[rows], axis=1)
    order = np.lexsort((points[rows, 0, :2] @ SLANT, *keys.T))
    rows, keys = rows[order], keys[order]
    apart = np.diff(keys, axis=0, prepend=-1).any(axis=1)
    apart |= lengths(np.diff(points[rows, 0, :2], axis=0, prepend=np.inf)) > _SAME_CONTACT
    # A curve may pass one place twice, on two equilibria, so the rest of each point must agree as well.
    summaries = np.arcsinh(points[rows] / bundle.scales.min(axis=0))[:, :, 2:] @ np.sqrt(
        np.arange(2, points.shape[2])
    )
    summaries = (summaries * (1 + 0.7 * (lanes[rows] > lanes[rows, ::-1]))).sum(axis=1)
    groups = np.cumsum(apart)
    order = np.lexsort((summaries, groups))
    apart |= np.diff(summaries[order], prepend=-np.inf) > 1e-3
    chosen = np.minimum.reduceat(rows[order], np.flatnonzero(apart))
    return places[(2 * chosen[:, None] + [0, 1]).ravel()]


def joined(bundle: Bundle, tip_marks: Floats) -> tuple[Bundle, Contacts]:
    """The bundle with a sample on both curves wherever two meet, and those meetings."""
    bundle, drawn, pairs = untangled(bundle)
    both = np.vstack([pairs.crossing, pairs.tangled, pairs.shared])
    starts, chords = drawn.starts[both], drawn.chords[both]
    fractions = _meeting_moves(starts, chords)
    tangled = slice(len(pairs.crossing), None)
    fractions[tangled, 0] = (
        feet(starts[tangled, 1] + chords[tangled, 1] / 2, starts[tangled, 0], chords[tangled, 0])[0] / 2
        + 0.25
    )
    middles = starts[tangled, 0] + fractions[tangled, :1] * chords[tangled, 0]
    fractions[tangled, 1] = feet(middles, starts[tangled, 1], chords[tangled, 1])[0]

    places = _distinct(
        bundle, _tips(bundle, drawn, tip_marks) + _solved(bundle, drawn.first[both], fractions)
    )
    marks = bundle.marks_at(places.segments, np.clip(places.fractions, 0, 1))
    contacts = Contacts(
        bundle.lanes[places.segments].reshape(-1, 2),
        marks.reshape(-1, 2),
        places.points.reshape(-1, 2, places.points.shape[1]),
        crowded=len(pairs.shared) > 0,
    )
    return including(bundle, places), contacts
