"""How fine a grid, and how short a step, the solution needs."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from continuation.arrays import Floats
from continuation.simulator.equations import Equations
from continuation.simulator.grid import Grid
from continuation.simulator.lines import Line

FEWEST_POINTS = 16
# The last third of a series may be this many times the tolerance: what the grid omits is far smaller.
_TAIL = 10.0
_TROUGH = 1e4
_DEEPEST = 0.03
_PHASES = 8


def most_points(boundary: str | None, directions: int) -> int:
    """The limit along each direction."""
    if directions > 1:
        return 384
    return 1024 if boundary == "dirichlet" else 8192


def ladder(most: int) -> Iterator[int]:
    """16, 24, 32, 48, ...: counts that transform quickly."""
    points = FEWEST_POINTS
    while points <= most:
        yield points
        points = finer(points)


def finer(points: int) -> int:
    return points * 4 // 3 if points % 3 == 0 else points * 3 // 2


def coarser(points: int) -> int:
    return points * 2 // 3 if points % 3 == 0 else points * 3 // 4


@lru_cache(maxsize=256)
def _strictness(line: Line, points: int, tolerance: float) -> Floats:
    """One over the largest that each term may be, against the field's size, for `points` to resolve it.

    That bound falls geometrically. A bound on the tail alone would miss a sharp pattern whose harmonics
    all happen to alias on to smooth terms.
    """
    roughness = line.roughness * (line.points / points)
    return np.where(roughness < 0.25, 0, (_TAIL * tolerance) ** -np.minimum(1.5 * roughness, 1))


class Spectrum:
    """Along each direction, by [lane, term]: the largest coefficient of any variable, against its size."""

    def __init__(self, grid: Grid, values: Floats, sizes: Floats) -> None:
        self._lines = grid.lines
        # The trough of a positive field is resolved against its own depth, as far as is practical.
        lowest = values.min(axis=2)
        sizes = np.where(lowest > 0, np.clip(_TROUGH * lowest, _DEEPEST * sizes, sizes), sizes)
        terms = (np.abs(grid.series(values)) / sizes[..., None]).max(axis=1)
        self._terms = [terms]
        if len(grid.lines) > 1:
            table = terms.reshape(len(terms), len(grid.lines[0].roughness), -1)
            self._terms = [table.max(axis=2), table.max(axis=1)]

    def excess(self, direction: int, points: int, tolerance: float) -> Floats:
        """By lane: at most 1 where that many points resolve the fields."""
        return (self._terms[direction] * _strictness(self._lines[direction], points, tolerance)).max(axis=1)

    def tail(self, direction: int) -> Floats:
        return self._terms[direction][:, self._lines[direction].roughness >= 2 / 3].max(axis=1)


@dataclass(frozen=True)
class Outlook:
    """What a disturbance might do. Error control cannot see one that is still below the tolerance, so a
    long step or a coarse grid would remove it for good.

    Attributes
    ----------
    pace
        The quickest rate of anything that might grow.
    response
        By lane, the quickest rate of the smoothest modes, whether they grow or decay.
    orders
        For each direction, the highest order that might grow; None if growth goes on past the finest grid.
    """

    pace: float
    response: Floats
    orders: tuple[int, ...] | None


def outlook(equations: Equations, is_uniform: Any) -> Outlook:
    """Judged from the fields of the last call of `equations.rates`; `is_uniform` is by lane."""
    grid, stretch = equations.grid, equations.stretch
    orders, eigenvalues = np.zeros(1), np.zeros((len(stretch), 1))
    if grid.shape:
        # Orders count along the longest side.
        sides = np.sqrt(stretch.min(axis=1, keepdims=True) / stretch)
        reach = most_points(grid.boundary, len(grid.shape)) / grid.lines[0].points_per_mode
        orders = np.r_[0, np.unique(np.round(1.2 ** np.arange(np.log(reach) / np.log(1.2))))]
        eigenvalues = stretch.min(axis=1, keepdims=True) * (grid.lines[0].wavenumber_step * orders) ** 2
    roots, growth = _possible_roots(equations, eigenvalues)
    rates = np.abs(roots)

    # The grid's roughest modes hold nothing, and in a wave equation they would set a needless pace.
    held = orders <= max(grid.shape, default=0) / 2
    # Averaged over a strong pattern, the coefficients still promise the growth that made it.
    paces = np.where(is_uniform[:, None, None], rates, np.abs(roots.imag))
    pace = float(paces.max(where=(roots.real > -0.3 * rates) & held[:, None], initial=0))
    response = rates[:, :2].max(axis=(1, 2))
    if not grid.shape:
        return Outlook(pace, response, ())

    noise = 1e-12 * rates.max(axis=2)
    active = growth > noise
    if active[:, -1].any():
        return Outlook(pace, response, None)
    # A peak counts though it is not positive: a narrow band may lie between two of the sampled orders.
    active[:, 1:-1] |= growth[:, 1:-1] - noise[:, 2:] > np.maximum(growth[:, :-2], growth[:, 2:])
    highest = (np.r_[orders[1:], 0] * active).max(axis=1, keepdims=True)
    return Outlook(pace, response, tuple(np.ceil(highest * sides).max(axis=0).astype(int).tolist()))


def _possible_roots(equations: Equations, eigenvalues: Floats) -> tuple[Floats, Floats]:
    """Rates [lane, mode, any] of the frozen equations, with each delay taken as a shift of phase, and the
    largest real part by [lane, mode]. A rate too slow to build up its phase over the delay is replaced by 0.
    """
    frozen = equations.frozen(eigenvalues)
    delays = equations.lags > 0
    trials = np.arange(_PHASES + 1 if delays.any() else 1)[:, None]
    # Irrational steps spread the phases of several delays over all their combinations.
    steps = np.r_[0, 0.5 / _PHASES, np.sqrt(np.arange(2, delays.shape[1]) + 0.3)][: delays.shape[1]]
    phases = (2 * np.pi * trials * steps + np.pi) % (2 * np.pi) - np.pi
    phases = phases * delays[:, None]
    roots = np.linalg.eigvals(np.einsum("ltj,lmjab->lmtab", np.exp(1j * phases), frozen))
    slowest = (np.abs(phases) / np.where(delays, 2 * equations.lags, 1)[:, None]).max(axis=2)
    possible = np.abs(roots) >= slowest[:, None, :, None]
    growth = roots.real.max(axis=(2, 3), where=possible, initial=-np.inf)
    return np.where(possible, roots, 0).reshape(*eigenvalues.shape, -1), growth
