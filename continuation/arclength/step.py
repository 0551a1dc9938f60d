"""One predictor-corrector step of every running lane."""

from dataclasses import dataclass
from numbers import Real

import numpy as np

from continuation.arclength.corrector import TOLERANCE, Correction, correct, dots, lengths
from continuation.arclength.equations import Equations
from continuation.arclength.sampling import Cubics
from continuation.arrays import Flags, Floats, Ints
from continuation.errors import InputError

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
    tolerance: float = TOLERANCE
    crossing_step: float = 1e-5

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not (isinstance(value, Real) and float(value) > 0):
                raise InputError(f"The setting {name} is {value!r}. Give a positive number.")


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

    def clipped(self, points: Floats) -> Floats:
        return np.minimum(np.maximum(points, self.lower), self.upper)

    def only(self, rows: Flags) -> "Front":
        indices = rows.nonzero()[0]
        return Front(*[column[indices] for column in vars(self).values()])


@dataclass
class Step:
    """The outcome of one attempt. Rows that are not `accepted` hold nothing of use but `next_steps`."""

    found: Correction
    accepted: Flags
    landed: Flags
    flipped: Flags
    chords: Floats
    taken: Floats
    next_steps: Floats


def _cut_at_bounds(front: Front, ends: Floats, slack: Floats) -> tuple[Flags, Floats, Floats] | None:
    """Which chords leave the box, if any; where they do; and the normal of the side that they leave by."""
    inside = front.clipped(ends)
    outside = np.abs(inside - ends) > slack
    if not np.count_nonzero(outside):
        return None
    chords = ends - front.points
    fractions = np.where(outside, (inside - front.points) / chords, 1)
    side = (np.arange(ends.shape[1]) == fractions.argmin(axis=1)[:, None]) & outside
    shortened = front.points + np.maximum(fractions.min(axis=1, keepdims=True), 0) * chords
    return side.any(axis=1), np.where(side, inside, shortened), np.copysign(side, chords)


def _grazes(front: Front, found: Correction, taken: Floats, slack: Floats) -> Flags:
    """Whether the curve left the box and came back within the step."""
    turning = front.tangents * found.tangents < 0
    if not np.count_nonzero(turning):
        return np.False_
    # A parabola's rise is taken/2 times this; the extra tenth covers the curve's departure from one.
    extreme = front.points + 0.55 * taken[:, None] * front.tangents**2 / (front.tangents - found.tangents)
    return (turning & (np.abs(front.clipped(extreme) - extreme) > 10 * slack)).any(axis=1)


def _corrected(
    equations: Equations, front: Front, scales: Floats, tolerance: float
) -> tuple[Correction, Floats, Flags]:
    """Predict and correct, landing on any bound met. Also the drift from the prediction, and who landed."""
    steps, slack = front.steps[:, None], SLACK * scales
    guesses = front.points + steps * (front.tangents + 0.5 * steps * front.curvatures)
    normals, landed = front.tangents / scales, np.zeros(len(steps), bool)
    if cut := _cut_at_bounds(front, guesses, slack):
        landed, guesses, sides = cut
        normals = np.where(landed[:, None], sides, normals)
    found = correct(equations, guesses, normals, scales, front.lanes, tolerance, oriented=True)
    drift = lengths((found.points - guesses) / scales)
    if cut := _cut_at_bounds(front, found.points, slack):
        overshot, cuts, sides = cut
        again = correct(
            equations, cuts[overshot], sides[overshot], scales[overshot], front.lanes[overshot], tolerance
        )
        found.points[overshot], found.tangents[overshot] = again.points, again.tangents
        found.converged[overshot] &= again.converged
        found.converged &= (np.abs(front.clipped(found.points) - found.points) <= slack).all(axis=1)
        landed = landed | overshot
    return found, drift, landed


def attempt(equations: Equations, front: Front, scales: Floats, settings: Settings) -> Step:
    found, drift, landed = _corrected(equations, front, scales, settings.tolerance)
    before, after, chords = (
        front.tangents / scales,
        found.tangents / scales,
        (found.points - front.points) / scales,
    )
    taken, turn = lengths(chords), lengths(after - before) / settings.max_turn
    # Over a smooth step the chord bisects the two tangents; over a jump or a hidden wiggle it does not.
    skew = lengths(chords - 0.5 * taken[:, None] * (before + after))
    noise = 1e3 * settings.tolerance
    flipped = found.orientation * front.orientation < 0
    accepted = (
        found.converged
        & (np.maximum(turn, found.contraction / _WORST_CONTRACTION) <= 1)
        & (drift <= 0.5 * settings.max_turn * front.steps + noise)
        & (skew <= 0.1 * settings.max_turn * taken + noise)
        & ~(flipped & (taken > settings.crossing_step) | _grazes(front, found, taken, SLACK * scales))
    )
    growth = np.minimum(0.6 / turn, np.cbrt(_AIMED_CONTRACTION / found.contraction))
    next_steps = np.minimum(front.steps * np.minimum(np.maximum(growth, 0.5), 2.5), settings.max_step)
    if np.count_nonzero(accepted) < len(accepted):
        tried = np.where(landed, np.fmin(front.steps, 2 * taken), front.steps)
        next_steps = np.where(accepted, next_steps, np.where(found.converged, 0.45, 0.3) * tried)
    return Step(found, accepted, landed & accepted, flipped & accepted, chords, taken, next_steps)


def closes(equations: Equations, front: Front, step: Step, scales: Floats, settings: Settings) -> Flags:
    """Whether each accepted step passed through its lane's origin, and not merely close by it."""
    chords, offsets = step.chords, (front.origins - front.points) / scales
    fractions = dots(offsets, chords) / step.taken**2
    near = step.accepted & (fractions > 1e-6) & (fractions <= 1 + 1e-6)
    if not np.count_nonzero(near):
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
