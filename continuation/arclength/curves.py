"""What continuation returns."""

from dataclasses import dataclass, field
from enum import StrEnum

from continuation.arrays import Floats


class Stop(StrEnum):
    """Why a curve ends where it does."""

    START = "start"
    EDGE = "edge"
    CLOSED = "closed"
    HALTED = "halted"
    UNBOUNDED = "unbounded"
    STEP_LIMIT = "step-limit"
    STALLED = "stalled"
    BAD_START = "bad-start"

    @property
    def message(self) -> str:
        """What happened, and what to change."""
        return _MESSAGES[self]


_MESSAGES = {
    Stop.START: "the curve was followed one way only, from here",
    Stop.EDGE: "the curve reached a bound",
    Stop.CLOSED: "the curve returned to its start",
    Stop.HALTED: "the halt function asked for a stop",
    Stop.UNBOUNDED: "an unknown grew without bound; narrow the range",
    Stop.STEP_LIMIT: "the limit on steps was reached; narrow the range or allow more steps",
    Stop.STALLED: "no step converged: the equations are singular, undefined or not smooth here",
    Stop.BAD_START: "no regular solution lies near the start; start closer, and away from singular points",
}


@dataclass(frozen=True, eq=False)
class Curve:
    """Samples of one solution curve.

    Attributes
    ----------
    points, tangents, scales
        A row a sample. `tangents / scales` has unit length and points toward the next sample.
    stops
        Why the first and the last end stopped.
    lane
        The start that it descends from.
    crossings
        A row for each place where another solution curve crosses this one (a branch point), to within
        `Settings.crossing_step`.
    """

    points: Floats = field(repr=False)
    tangents: Floats = field(repr=False)
    scales: Floats = field(repr=False)
    stops: tuple[Stop, Stop]
    lane: int
    crossings: Floats = field(repr=False)
