"""Places along curves at which a test function changes sign."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from continuation.arclength.curves import Curve
from continuation.arclength.equations import Equations
from continuation.arclength.sampling import Bundle
from continuation.arrays import Floats, Ints

Test = Callable[[Floats, Floats, Ints], Floats]
"""test(points, tangents, lanes) -> one value a point."""

_ACCURACY = 1e-11


@dataclass(frozen=True, eq=False)
class Event:
    """A zero of a test function, on `curves[curve]` between samples `after` and `after + 1`."""

    curve: int
    after: int
    point: Floats
    tangent: Floats = field(repr=False)


@dataclass(frozen=True)
class Zeros:
    """Located zeros on a bundle's segments; `which` says which of those asked about have one."""

    which: Ints
    segments: Ints
    fractions: Floats
    points: Floats
    tangents: Floats


@np.errstate(all="ignore")
def zeros_between(
    bundle: Bundle,
    test: Callable[[Floats, Floats, Ints], Floats],
    segments: Ints,
    before: Floats,
    after: Floats,
) -> Zeros:
    """Solve test = 0 on each segment by the Anderson-Bjorck method, and leave out those that hold a pole.

    `test` gets points, tangents and indices into `segments`; `before` and `after` are its end values.
    """
    count = len(segments)
    points, tangents = bundle.points[segments], bundle.tangents[segments]
    chords = bundle.chords(segments)
    old, new = np.zeros(count), np.ones(count)
    old_value, new_value = before.astype(float), after.astype(float)
    ceiling = np.maximum(np.abs(before), np.abs(after))
    genuine, active = np.ones(count, bool), np.arange(count)
    for _ in range(60):
        if not len(active):
            break
        a, b, at_a, at_b = old[active], new[active], old_value[active], new_value[active]
        trial = np.clip(np.nan_to_num(b - at_b * (b - a) / (at_b - at_a), nan=0.5), 0, 1)
        found = bundle.at(segments[active], trial)
        value = test(found.points, found.tangents, active)
        points[active], tangents[active] = found.points, found.tangents
        same_side = value * np.sign(at_b) > 0
        damping = 1 - value / at_b
        old[active] = np.where(same_side, a, b)
        old_value[active] = np.where(same_side, at_a * np.where(damping > 0, damping, 0.5), at_b)
        new[active], new_value[active] = trial, value
        genuine[active] = np.abs(value) <= 10 * ceiling[active]
        remaining = np.abs(value * (trial - b) / (value - at_b)) * chords[active]
        active = active[genuine[active] & (remaining > _ACCURACY)]
    # Across a jump or a pole the bracket closes while the value stays large.
    genuine &= np.abs(new_value) <= 0.1 * ceiling
    return Zeros(np.flatnonzero(genuine), segments[genuine], new[genuine], points[genuine], tangents[genuine])


def sign_changes(bundle: Bundle, values: Floats) -> Ints:
    """Segments over which `values`, one a sample, change sign. A zero counts once, if it is crossed."""
    signs = np.sign(values)
    known = np.flatnonzero(signs != 0)
    first, second = known[:-1], known[1:]
    return first[(signs[first] * signs[second] < 0) & (bundle.owners[first] == bundle.owners[second])]


def locate(equations: Equations, curves: Sequence[Curve], test: Test) -> list[Event]:
    """Find where `test(points, tangents, lanes)` passes through zero, in order along each curve.

    Two zeros between the same two samples cancel: `refine` the curves first if they may lie that close.
    A fold in unknown k is a zero of `tangents[:, k]`.
    """
    if not curves:
        return []
    bundle = Bundle.of(equations, curves)
    values = np.asarray(test(bundle.points, bundle.tangents, bundle.lanes), dtype=float)
    segments = sign_changes(bundle, values)
    zeros = zeros_between(
        bundle,
        lambda points, tangents, which: test(points, tangents, bundle.lanes[segments[which]]),
        segments,
        values[segments],
        values[segments + 1],
    )
    owners = bundle.owners[zeros.segments]
    offsets = zeros.segments - np.searchsorted(bundle.owners, owners)
    return [
        Event(int(owner), int(offset), point, tangent)
        for owner, offset, point, tangent in zip(owners, offsets, zeros.points, zeros.tangents, strict=True)
    ]
