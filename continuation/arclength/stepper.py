"""Running lanes from their starts to their stops, and recording them as curves."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from continuation.arclength.corrector import correct, lengths, null_directions
from continuation.arclength.curves import Curve, Stop
from continuation.arclength.equations import Equations
from continuation.arclength.step import SLACK, Front, Settings, Step, attempt, closes
from continuation.arrays import Flags, Floats, Ints
from continuation.errors import InputError

Halt = Callable[[Floats, Floats, Ints], Flags]

_RUNAWAY = 1e30
_DEFAULTS = Settings()


class _Record:
    """Accepted points in the order found, and why each directed lane stopped."""

    def __init__(self, count: int) -> None:
        self._rows: list[tuple[np.ndarray, ...]] = []
        self.stops = np.array([Stop.STEP_LIMIT] * count, dtype=object)

    def add(
        self, kept: Flags, numbers: Ints, points: Floats, tangents: Floats, scales: Floats, flipped: Flags
    ) -> None:
        self._rows.append((kept, numbers, points, tangents, scales, flipped))

    def curves(self, count: int) -> list[Curve]:
        kept, *columns = map(np.concatenate, zip(*self._rows, strict=True))
        numbers, points, tangents, scales, flipped = (column[kept] for column in columns)
        order = np.argsort(numbers, kind="stable")
        limits = np.searchsorted(numbers[order], np.arange(len(self.stops) + 1))
        tangents[numbers >= count] *= -1
        curves = []
        for lane in range(count):
            rows, last = order[limits[lane] : limits[lane + 1]], self.stops[lane]
            first = last if last in (Stop.CLOSED, Stop.BAD_START) else Stop.START
            if len(self.stops) > count and first is Stop.START:
                backward, first = (
                    order[limits[count + lane] : limits[count + lane + 1]],
                    self.stops[count + lane],
                )
                rows = backward[::-1] if first is Stop.CLOSED else np.concatenate([backward[:0:-1], rows])
                last = first if first is Stop.CLOSED else last
            crossings = points[rows[flipped[rows]]]
            curves.append(Curve(points[rows], tangents[rows], scales[rows], (first, last), lane, crossings))
        return curves


def _rows(name: str, value: ArrayLike, shape: tuple[int, ...]) -> Floats:
    try:
        return np.broadcast_to(np.asarray(value, dtype=float), shape)
    except (TypeError, ValueError):
        raise InputError(
            f"{name} does not fit starts of shape {shape}. Give one number an unknown."
        ) from None


def _first_normals(equations: Equations, starts: Floats, scales: Floats) -> Floats:
    residuals, jacobians = equations(starts, np.arange(len(starts)))
    if np.shape(residuals) != (len(starts), starts.shape[1] - 1):
        raise InputError(
            f"The equations gave residuals of shape {np.shape(residuals)} for points of {starts.shape}. "
            "A curve needs one equation fewer than it has unknowns."
        )
    if not isinstance(jacobians, np.ndarray):
        raise InputError("Without Jacobians as an array the first tangent is unknown. Give a direction.")
    return null_directions(residuals, jacobians, scales)


@np.errstate(all="ignore")
def follow(
    equations: Equations,
    starts: ArrayLike,
    *,
    direction: ArrayLike | None = None,
    lower: ArrayLike = -np.inf,
    upper: ArrayLike = np.inf,
    scale: ArrayLike = 1.0,
    relative: ArrayLike = False,
    settings: Settings = _DEFAULTS,
    halt: Halt | None = None,
) -> list[Curve]:
    """Trace the solution curve through each start.

    Parameters
    ----------
    equations
        See `Equations`, or `pointwise` for a plain function.
    starts
        Shape (N,) or (L, N): points on or near the curves.
    direction
        Follow one way only, the way whose tangent agrees with this vector. The start is then corrected
        at right angles to it, so a unit vector holds that unknown fixed. Required with a `BorderedSolver`.
        By default both ways are followed and joined.
    lower, upper
        Bounds on the unknowns. A curve that meets one ends exactly on it.
    scale
        Typical size of each unknown. Steps and tolerances are measured against it.
    relative
        Marks unknowns whose scale grows to their own size once they exceed `scale`.
    settings
        Step control.
    halt
        `halt(points, tangents, lanes)` sees each step's newly accepted points and marks the lanes to stop.

    Returns
    -------
    One `Curve` a start. `direction`, the bounds and `scale` may differ by start: give them shape (L, N).
    """
    starts = np.atleast_2d(np.asarray(starts, dtype=float))
    count, shape = len(starts), starts.shape
    if not starts.size:
        return []
    floors, lower, upper = (
        _rows("scale", scale, shape),
        _rows("lower", lower, shape),
        _rows("upper", upper, shape),
    )
    if not ((floors > 0).all() and (lower <= upper).all()):
        raise InputError("Each scale must be positive, and each lower bound at most its upper bound.")
    growing = _rows("relative", relative, shape[1:])
    lanes = np.arange(count)

    scales = np.maximum(floors, growing * np.abs(starts))
    if direction is None:
        normals = _first_normals(equations, starts, scales)
    else:
        normals = _rows("direction", direction, shape) / scales
        normals /= lengths(normals)[:, None]
    found = correct(equations, starts, normals, scales, lanes, settings.tolerance, 20, oriented=True)
    origins = np.clip(found.points, lower, upper)
    usable = found.converged & (lengths((origins - found.points) / scales) <= 1e3 * SLACK)

    both = np.tile(lanes, 2 if direction is None else 1)
    numbers = np.arange(len(both))
    signs = np.where(numbers < count, 1.0, -1.0)
    front = Front(
        numbers=numbers,
        lanes=both,
        points=origins[both],
        tangents=np.where(usable[:, None], found.tangents, normals * scales)[both] * signs[:, None],
        curvatures=np.zeros((len(both), shape[1])),
        steps=np.full(len(both), min(settings.first_step, settings.max_step)),
        orientation=found.orientation[both] * signs,
        origins=origins[both],
        floors=floors[both],
        lower=lower[both],
        upper=upper[both],
    )
    record = _Record(len(both))
    record.add(
        np.ones(len(both), bool),
        numbers,
        front.points,
        front.tangents,
        scales[both],
        np.zeros(len(both), bool),
    )
    record.stops[~usable[both]] = Stop.BAD_START
    _run(equations, front.only(usable[both]), growing, settings, halt, record)
    return record.curves(count)


def _run(
    equations: Equations,
    front: Front,
    growing: Floats,
    settings: Settings,
    halt: Halt | None,
    record: _Record,
) -> None:
    for _ in range(settings.max_steps):
        if not len(front.lanes):
            return
        scales = np.maximum(front.floors, growing * np.abs(front.points))
        front.tangents = front.tangents / lengths(front.tangents / scales)[:, None]
        step = attempt(equations, front, scales, settings)
        found, moved = step.found, step.accepted & (step.taken > SLACK)
        closed = closes(equations, front, step, scales, settings)
        points = front.clipped(found.points)
        if np.count_nonzero(closed):
            points[closed], normals = front.origins[closed], (found.tangents / scales)[closed]
            found.tangents[closed] = correct(
                equations, points[closed], normals, scales[closed], front.lanes[closed]
            ).tangents
        record.add(moved, front.numbers, points, found.tangents, scales, step.flipped)
        _advance(front, step, points, moved)

        halted = np.zeros(len(moved), bool)
        if halt is not None and moved.any():
            halted[moved] = halt(front.points[moved], front.tangents[moved], front.lanes[moved])
        stalled = ~(front.steps >= settings.min_step)
        unbounded: Flags = (scales > _RUNAWAY * front.floors).any(axis=1)
        stopped = stalled | unbounded | halted | step.landed | closed
        if np.count_nonzero(stopped):
            for row in stopped.nonzero()[0].tolist():
                # A curve tangent to a bound cannot land on it by fixing that unknown, so it stalls there.
                at_edge = step.landed[row] or (
                    stalled[row] and _gap(front, row, scales) <= 10 * settings.min_step
                )
                reasons = {
                    Stop.CLOSED: closed[row],
                    Stop.EDGE: at_edge,
                    Stop.HALTED: halted[row],
                    Stop.UNBOUNDED: unbounded[row],
                }
                record.stops[front.numbers[row]] = next(
                    (stop for stop, holds in reasons.items() if holds), Stop.STALLED
                )
            if np.count_nonzero(closed):
                stopped |= np.isin(front.lanes, front.lanes[closed])
            front = front.only(~stopped)


def _gap(front: Front, row: int, scales: Floats) -> float:
    point = front.points[row]
    return float((np.minimum(point - front.lower[row], front.upper[row] - point) / scales[row]).min())


def _advance(front: Front, step: Step, points: Floats, moved: Flags) -> None:
    found, rows = step.found, moved[:, None]
    front.curvatures = np.where(
        rows, (found.tangents - front.tangents) / step.taken[:, None], front.curvatures
    )
    front.points = np.where(rows, points, front.points)
    front.tangents = np.where(rows, found.tangents, front.tangents)
    front.orientation = np.where(moved, found.orientation, front.orientation)
    front.steps = step.next_steps
