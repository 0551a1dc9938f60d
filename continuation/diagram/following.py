"""From seeds to curves that end cleanly: on the window's edge, or at zero frequency."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from continuation.arclength import Curve, Settings, Stop, follow
from continuation.arclength.corrector import correct, lengths
from continuation.arclength.sampling import Bundle
from continuation.arrays import Floats
from continuation.diagram.lanes import Lanes
from continuation.diagram.seeds import Seeds
from continuation.linear.family import INSET

MAX_STEPS = 20_000
CHORD_ERROR = 2.5e-4
"""How far a drawn segment may lie from its curve, as a share of the window."""

ZERO_FREQUENCY = 1e-7
"""The share of its scale that stands for a frequency of 0, since the equations divide by the frequency."""

# A Hopf curve is stopped at this share, short of where other curves crowd in on a Bogdanov-Takens point.
_LOWEST_FREQUENCY = 3e-4
# An envelope's equations divide by the frequency twice more, and lose their digits sooner.
_LOWEST_ON_ENVELOPE = 2e-2
# Long straight segments would hide changes of criticality along them.
_LONGEST_CHORD = 0.04
_SETTINGS = Settings(first_step=0.1, max_step=0.35)


def _lowest_shares(lanes: Lanes) -> Floats:
    return np.where(lanes.critical.modes.band[lanes.roots.modes], _LOWEST_ON_ENVELOPE, _LOWEST_FREQUENCY)


def _with_end(curve: Curve, end: int, *row: Floats, added: bool) -> Curve:
    """With this point, tangent and scale beyond one end, or in its place."""
    rest = slice(None) if added else slice(-1) if end else slice(1, None)
    points, tangents, scales = (
        np.vstack([column[rest], value] if end else [value, column[rest]])
        for column, value in zip((curve.points, curve.tangents, curve.scales), row, strict=True)
    )
    return replace(curve, points=points, tangents=tangents, scales=scales)


def _to_zero_frequency(lanes: Lanes, curve: Curve) -> Curve | None:
    """Ends stopped at the lowest frequency, carried on to 0 along a parabola: all else is even in it there.

    None if an end does not look like that. Its frequency is then merely small, and needs a finer scale.
    """
    omega = lanes.critical.omega
    if curve.points[[0, -1], omega].min() > 1.001 * _LOWEST_ON_ENVELOPE * curve.scales[:, omega].min():
        return curve
    lowest = _lowest_shares(lanes)[curve.lane]
    for end in (0, -1):
        point, tangent, scale = curve.points[end], curve.tangents[end], curve.scales[end]
        if point[omega] <= 1.001 * lowest * scale[omega] and len(curve.points) > 1:
            own = np.arange(len(point)) == omega
            if lengths(tangent * ~own / scale) > min(100 * lowest, 0.3):
                return None
            last = np.where(
                own, ZERO_FREQUENCY * scale, point - tangent * point[omega] / (2 * tangent[omega])
            )
            # Where sheets cross, the equations are singular and the parabola is the better guide.
            found = correct(
                lanes, last[None], 1.0 * own[None], scale[None], np.array([curve.lane]), iterations=3
            )
            if found.converged[0] and lengths((found.points[0] - last) / scale) < 1e-6:
                last = found.points[0]
            curve = _with_end(curve, end, last, np.sign(tangent) * scale * own, scale, added=True)
    return curve


def _to_frame(lanes: Lanes, curves: list[Curve]) -> None:
    """Move ends that stopped just inside the window onto its edge, where the equations are regular there."""
    ends = [(row, end) for row, curve in enumerate(curves) for end in (0, -1) if len(curve.points) > 1]
    if not ends:
        return
    points, tangents, scales = (
        np.array([getattr(curves[row], column)[end] for row, end in ends])
        for column in ("points", "tangents", "scales")
    )
    rows, sides = np.arange(len(ends)), np.abs(points[:, :2] - 0.5).argmax(axis=1)
    gaps = np.rint(points[rows, sides]) - points[rows, sides]
    guesses = points + tangents * (gaps / tangents[rows, sides])[:, None]
    guesses[rows, sides] = np.rint(points[rows, sides])
    normals = np.eye(points.shape[1])[sides] * np.sign(tangents)
    found = correct(lanes, guesses, normals, scales, np.array([row for row, _ in ends]))
    moves = lengths((guesses - points) / scales)
    regular = found.converged & (moves < 1e-3) & (lengths((found.points - guesses) / scales) < 0.02 * moves)
    regular &= lengths((found.tangents - tangents) / scales) < 0.02
    regular &= (np.abs(found.points[:, :2] - 0.5) <= 0.5).all(axis=1)
    for index in np.flatnonzero(regular & (np.abs(gaps) < INSET) & (gaps != 0)):
        row, end = ends[index]
        curves[row] = _with_end(
            curves[row], end, found.points[index], found.tangents[index], scales[index], added=False
        )


def _follow(seeds: Seeds, frequencies: Floats, forbidden: shapely.Geometry | None) -> list[Curve]:
    lanes, critical, points = seeds.lanes, seeds.lanes.critical, seeds.points
    family, omega, hopf = critical.family, critical.omega, ~lanes.roots.steady
    scales, (lower, upper) = np.empty_like(points), np.full((2, *points.shape), np.inf) * [[[-1]], [[1]]]
    scales[:, :omega], scales[:, omega] = family.floors, frequencies
    lower[hopf, omega] = (_lowest_shares(lanes) * frequencies)[hopf]
    if critical.banded:
        scales[:, -1] = np.maximum(0.2 * points[:, -1], critical.mu_floor)
        lower[critical.modes.band[lanes.roots.modes], -1] = 0
    # A moving equilibrium is often singular on an edge, where a curve would wander off along another sheet.
    inset = 0.0 if family.fixed else INSET / 2
    lower[:, :2] = np.where(points[:, :2] < inset, 0, inset)
    upper[:, :2] = np.where(points[:, :2] > 1 - inset, 1, 1 - inset)
    # A curve may wind once for each turn of a delay's phase.
    turns = np.nan_to_num(
        points[:, omega].max() * family.lags(np.array([[0.0, 0], [0, 1], [1, 0], [1, 1]])), posinf=0
    ).max()
    settings = replace(_SETTINGS, max_steps=int(min(600 + 20 * turns, MAX_STEPS)))

    curves: dict[int, Curve] = {}
    for crossed in np.unique(lanes.crossed):
        rows = np.flatnonzero(lanes.crossed == crossed)
        found = follow(
            lanes[rows],
            points[rows],
            lower=lower[rows],
            upper=upper[rows],
            scale=scales[rows],
            relative=np.arange(critical.width) >= 2,
            # The equations of a branch-point curve have no fixed sign, so its orientation says nothing.
            settings=replace(settings, crossing_step=np.inf) if crossed else settings,
            halt=None if forbidden is None else lambda z, _, __: shapely.contains_xy(forbidden, z[:, :2]),
        )
        for row, curve in zip(rows.tolist(), found, strict=True):
            curves[row] = replace(curve, crossings=curve.crossings[:0]) if crossed else curve
    ordered = [curves[row] for row in range(len(seeds))]
    if inset:
        _to_frame(lanes, ordered)
    return ordered


def follow_seeds(seeds: Seeds, frequency: float, forbidden: shapely.Geometry | None = None) -> list[Curve]:
    """One curve a seed. `frequency` is typical of the window; curves halt inside `forbidden`."""
    omega, steady = seeds.lanes.critical.omega, seeds.lanes.roots.steady
    own = seeds.points[:, omega]
    frequencies = np.where(
        steady, frequency, np.minimum(np.clip(own, 0.05 * frequency, frequency), 100 * own)
    )
    curves: dict[int, Curve] = {}
    pending = np.arange(len(seeds))
    for finer in (1, 1e-2, 1e-5, 1e-9):
        again = []
        for row, curve in zip(
            pending.tolist(), _follow(seeds[pending], finer * frequencies[pending], forbidden), strict=True
        ):
            curve = replace(curve, lane=row)
            ended = curve if steady[row] else _to_zero_frequency(seeds.lanes, curve)
            if ended is None:
                again.append(row)
            curves[row] = ended or replace(curve, stops=(Stop.STALLED, Stop.STALLED))
        if not again:
            break
        pending = np.array(again)
    return [curves[row] for row in range(len(seeds))]


def filled(lanes: Lanes, curves: Sequence[Curve]) -> Bundle:
    """The curves with enough samples to draw."""
    bundle = Bundle.of(lanes, curves)
    cubics = bundle.cubics(bundle.segments)
    bends = cubics.bends(np.arange(lanes.critical.width) < 2)
    spans = lengths((cubics.first + cubics.second + cubics.third)[:, :2])
    pieces = np.fmax(np.fmax(np.sqrt(bends / CHORD_ERROR), spans / _LONGEST_CHORD), 1)
    return bundle.subdivided(bundle.segments, np.ceil(pieces).astype(np.intp))
