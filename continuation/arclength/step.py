"""One predictor-corrector step of every running lane."""

from dataclasses import dataclass, fields

import numpy as np

from continuation.arclength.corrector import Correction, correct, dots, lengths
from continuation.arclength.equations import Equations, Flags, Floats, Ints
from continuation.arclength.sampling import Cubics

# A curve lying along a bound strays this far past it by rounding, and must not be stopped for it.
SLACK = 1e-10
_WORST_CONTRACTION = 0.25
_AIMED_CONTRACTION = 0.04


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Step control. Lengths are in scaled unknowns.

    Attributes
    ----------
    first_step, max_step, min_step
        A lane whose step falls below `min_step` has stalled.
    max_turn
        The largest angle, in radians, between successive tangents.
    max_steps
        Attempts allowed in each direction.
    tolerance
        The error left in a corrected point.
    crossing_step
        A step that reverses the curve's orientation has either jumped to a neighbouring curve or passed a
        branch point. It is retried shorter, and taken as a branch point once it is this short.
    """

    first_step: float = 0.03
    max_step: float = 0.2
    min_step: float = 1e-9
    max_turn: float = 0.4
    max_steps: int = 2000
    tolerance: float = 1e-10
    crossing_step: float = 1e-5


@dataclass
class Front:
    """The running lanes, a row each. `numbers` tells apart the two directions of one start."""

    numbers: Ints
    lanes: Ints
    points: Floats
    tangents: Floats
    curvatures: Floats
    steps: Floats
    orientation: Floats
    origins: Floats
    floors: Floats
    lower: Floats
    upper: Floats

    def only(self, rows: Flags) -> "Front":
        return Front(*(getattr(self, column.name)[rows] for column in fields(self)))


@dataclass
class Step:
    """The outcome of one attempt. Rows that are not `accepted` hold nothing of use but `next_steps`."""

    found: Correction
    accepted: Flags
    landed: Flags
    flipped: Flags
    taken: Floats
    next_steps: Floats


def _cut_at_bounds(front: Front, ends: Floats, scales: Floats) -> tuple[Flags, Floats, Floats]:
    """Which chords leave the box; where they do; and the normal of the side that they leave by."""
    slack = SLACK * scales
    outside = (ends < front.lower - slack) | (ends > front.upper + slack)
    leaves = outside.any(axis=1)
    if not leaves.any():
        return leaves, ends, ends
    chords = ends - front.points
    fractions = np.where(outside, (np.clip(ends, front.lower, front.upper) - front.points) / chords, 1)
    side = np.arange(ends.shape[1]) == fractions.argmin(axis=1)[:, None]
    cuts = front.points + np.maximum(fractions.min(axis=1), 0)[:, None] * chords
    cuts = np.where(side & outside, np.clip(ends, front.lower, front.upper), cuts)
    return leaves, cuts, side * np.sign(chords)


def _grazes(front: Front, found: Correction, taken: Floats, scales: Floats) -> Flags:
    """Whether the curve left the box and came back within the step."""
    turning = front.tangents * found.tangents < 0
    if not turning.any():
        return np.zeros(len(taken), bool)
    # A parabola's rise is taken/2 times this; the extra tenth covers the curve's departure from one.
    extreme = front.points + 0.55 * taken[:, None] * front.tangents**2 / (front.tangents - found.tangents)
    slack = 10 * SLACK * scales
    return (turning & ((extreme < front.lower - slack) | (extreme > front.upper + slack))).any(axis=1)


def attempt(equations: Equations, front: Front, scales: Floats, settings: Settings) -> Step:
    steps = front.steps[:, None]
    directions = front.tangents / scales
    guesses = front.points + steps * (front.tangents + 0.5 * steps * front.curvatures)
    normals = directions
    landed, cuts, sides = _cut_at_bounds(front, guesses, scales)
    if landed.any():
        guesses, normals = cuts, np.where(landed[:, None], sides, directions)
    found = correct(equations, guesses, normals, scales, front.lanes, settings.tolerance, oriented=True)

    drift = lengths((found.points - guesses) / scales)
    overshot, cuts, sides = _cut_at_bounds(front, found.points, scales)
    overshot &= found.converged
    if overshot.any():
        again = correct(
            equations,
            cuts[overshot],
            sides[overshot],
            scales[overshot],
            front.lanes[overshot],
            settings.tolerance,
        )
        slack = SLACK * scales[overshot]
        inside = (again.points >= front.lower[overshot] - slack) & (
            again.points <= front.upper[overshot] + slack
        )
        found.points[overshot], found.tangents[overshot] = again.points, again.tangents
        found.converged[overshot] = again.converged & inside.all(axis=1)
        landed = landed | overshot

    chords = (found.points - front.points) / scales
    taken = lengths(chords)
    turn = lengths(found.tangents / scales - directions)
    # Over a smooth step the chord bisects the two tangents; over a jump or a hidden wiggle it does not.
    skew = lengths(chords - 0.5 * taken[:, None] * (directions + found.tangents / scales))
    noise = 1e3 * settings.tolerance
    flipped = found.orientation * front.orientation < 0
    accepted = (
        found.converged
        & (turn <= settings.max_turn)
        & (found.contraction <= _WORST_CONTRACTION)
        & (drift <= 0.5 * settings.max_turn * front.steps + noise)
        & (skew <= 0.1 * settings.max_turn * taken + noise)
        & ~(flipped & (taken > settings.crossing_step))
        & ~_grazes(front, found, taken, scales)
    )
    growth = np.minimum(0.6 * settings.max_turn / turn, np.cbrt(_AIMED_CONTRACTION / found.contraction))
    next_steps = np.where(
        accepted,
        np.minimum(front.steps * np.clip(growth, 0.5, 2.5), settings.max_step),
        np.where(found.converged, 0.45, 0.3) * np.where(landed, np.fmin(front.steps, 2 * taken), front.steps),
    )
    return Step(found, accepted, landed & accepted, flipped & accepted, taken, next_steps)


def closes(equations: Equations, front: Front, step: Step, scales: Floats, settings: Settings) -> Flags:
    """Whether each accepted step passed through its lane's origin, and not merely close by it."""
    chords = (step.found.points - front.points) / scales
    offsets = (front.origins - front.points) / scales
    fractions = dots(offsets, chords) / step.taken**2
    near = step.accepted & (fractions > 1e-6) & (fractions <= 1 + 1e-6)
    if not near.any():
        return near
    near &= lengths(offsets - fractions[:, None] * chords) <= 0.25 * settings.max_turn * step.taken
    if near.any():
        scales, origins = scales[near], front.origins[near]
        guesses, velocities = Cubics.through(
            front.points[near],
            step.found.points[near],
            front.tangents[near],
            step.found.tangents[near],
            scales,
        ).at(fractions[near])
        normals = velocities / scales
        normals /= lengths(normals)[:, None]
        guesses += dots((origins - guesses) / scales, normals)[:, None] * normals * scales
        found = correct(equations, guesses, normals, scales, front.lanes[near], settings.tolerance)
        near[near] = found.converged & (
            lengths((found.points - origins) / scales) <= 1e3 * settings.tolerance
        )
    return near
