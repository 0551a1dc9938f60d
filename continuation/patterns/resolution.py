"""Error estimates, and the choice of harmonics and mesh that meets a tolerance."""

import math
from numbers import Real

import numpy as np

from continuation.arrays import Floats
from continuation.errors import InputError
from continuation.patterns.mesh import Mesh
from continuation.patterns.problem import Solution
from continuation.patterns.profile import Profile, synthesis

FINEST_TOLERANCE = 1e-11
FEWEST_HARMONICS = 10
FEWEST_INTERVALS = 4
_MOST_INTERVALS = 600
_MOST_STEADY_UNKNOWNS = 1024
_MOST_BYTES = 500e6
_MARGIN = 6
_TRIES = 8
_DEPTH = 100
_DEEPEST = 1e-60


def checked_tolerance(given: float | None) -> float | None:
    if given is None:
        return None
    if not (isinstance(given, Real) and FINEST_TOLERANCE <= given <= 1e-2):
        raise InputError(f"tolerance is {given!r}. Give a number from {FINEST_TOLERANCE:g} to 0.01.")
    return float(given)


def degree_for(cells: int) -> int:
    """Work grows with the cube of degree times harmonics, so a high degree suits only uniform orbits."""
    return 5 if cells else 7


def affordable(modes: int, variables: int, mesh: Mesh | None) -> bool:
    """Whether the matrices of this many modes fit the limits on time and memory."""
    if mesh is None:
        return modes * variables <= _MOST_STEADY_UNKNOWNS
    needed = 8 * mesh.size * (mesh.degree + 5) * (modes * variables) ** 2
    return mesh.intervals <= _MOST_INTERVALS and needed <= _MOST_BYTES


class Errors:
    """A profile's truncation errors, as fractions of each variable's range."""

    def __init__(self, profile: Profile, sizes: Floats) -> None:
        self._profile = profile
        values = profile.coefficients @ synthesis(profile.harmonics)
        # A variable that hardly moves is held to rounding error, not to a fraction of nothing.
        floor = 1e-3 * np.maximum(np.abs(values).max(axis=(0, 2)), 1e-3 * sizes)
        self._ranges = np.maximum(np.ptp(values, axis=(0, 2)), floor)[:, None]
        heights = 2 * math.sqrt(2) * np.abs(profile.coefficients / self._ranges).max(axis=(0, 1))
        # Twice the last few terms stands for those left out and for what they alias to.
        self._tails = np.cumsum(heights[::-1])[::-1]
        self.space = float(self._tails[-_tail_length(profile.harmonics)]) if profile.cells else 0.0
        self._by_interval = np.zeros(1) if profile.mesh is None else self._time_errors(profile.mesh)
        self.time = float(self._by_interval.max())
        self.total = max(self.space, self.time)

    def _time_errors(self, mesh: Mesh) -> Floats:
        """From the jumps of the highest derivative, which estimate the first one that is left out."""
        stencils = np.vstack([mesh.stencils[-1] - mesh.size, mesh.stencils, mesh.stencils[0] + mesh.size])
        widths = np.pad(mesh.widths, 1, mode="wrap")
        pieces = self._profile.at_nodes(stencils)
        top = np.tensordot(mesh.element.top_derivative, pieces - pieces[:, :1], (0, 1))
        top = top @ synthesis(self._profile.harmonics) / self._ranges / widths[:, None, None] ** mesh.degree
        beyond = np.abs(np.diff(top, axis=0)).max(axis=2) * 2 / (widths[:-1] + widths[1:])[:, None]
        # A density that falls close to zero must keep its relative accuracy, which decides when it recovers.
        values = pieces[1:-1] @ synthesis(self._profile.harmonics) / self._ranges
        levels = np.clip(_DEPTH * np.abs(values).max(axis=(1, 3)), _DEEPEST, 1)
        levels[:, (values.min(axis=(0, 1, 3)) < -1e-6) | (values.max(axis=(0, 1, 3)) < 0.5)] = 1
        steepest = (np.maximum(beyond[:-1], beyond[1:]) / levels).max(axis=1)
        return 2 * mesh.element.error_constant * steepest * mesh.widths ** (mesh.degree + 1)

    def distance(self, coarse: Profile) -> float:
        """How far this profile is from a coarser one, in the same measure."""
        fine = self._profile
        change = coarse.resampled(fine.harmonics, fine.mesh).coefficients - fine.coefficients
        in_fields = np.abs(change @ synthesis(fine.harmonics) / self._ranges).max()
        return float(max(in_fields, abs(coarse.span / fine.span - 1) if fine.span else 0))

    def harmonics(self, tolerance: float) -> int:
        present, goal = self._profile.harmonics, tolerance / _MARGIN
        if not self._profile.cells:
            return 1
        if self.space <= goal:
            needed = int((self._tails > goal).sum())
            return min(present, max(FEWEST_HARMONICS, needed + _tail_length(needed) + 2))
        growth = math.log(goal) / math.log(min(self.space, 0.1))
        return math.ceil(present * min(growth, 2)) + 1

    def mesh(self, tolerance: float) -> Mesh | None:
        mesh = self._profile.mesh
        if mesh is None:
            return None
        shares = (self._by_interval * _MARGIN / tolerance) ** (1 / (mesh.degree + 1))
        # No interval may grow so long that it hides what the orbit does there later on the branch.
        shares = np.maximum(shares, np.maximum(0.4, 0.1 * shares.sum() * mesh.widths))
        return mesh.shared_out(shares, int(np.clip(shares.sum() + 1, FEWEST_INTERVALS, 3 * mesh.intervals)))

    def wasteful(self, tolerance: float) -> bool:
        """Whether much less would do."""
        old, new = self._profile.mesh, self.mesh(tolerance)
        spare_intervals = old is not None and new is not None and new.intervals < 0.6 * old.intervals
        return spare_intervals or self.harmonics(tolerance) < 0.7 * self._profile.harmonics


def _tail_length(harmonics: int) -> int:
    # More than one, because symmetry can make single harmonics vanish.
    return max(2, harmonics // 10)


def resolved(solution: Solution, *, hold_parameter: bool = False) -> tuple[Solution, float]:
    """`solution` on a discretisation that meets its problem's tolerance, or else the best one found.

    Also returns its estimated error.
    """
    tolerance, sizes = solution.problem.tolerance, solution.problem.sizes
    errors = Errors(solution.profile, sizes)
    for attempt in range(_TRIES):
        if errors.total <= tolerance and (attempt or not errors.wasteful(tolerance)):
            break
        # Where the tolerance costs too much, aim as close to it as the limits allow.
        goals = (
            tolerance * 3**power for power in range(20) if not power or tolerance * 3**power < errors.total
        )
        choices = ((errors.harmonics(goal), errors.mesh(goal)) for goal in goals)
        choice = next((one for one in choices if affordable(one[0], len(sizes), one[1])), None)
        if choice is None:
            break
        solution.problem.release()
        guess = solution.within(solution.problem.rediscretised(*choice))
        found = guess.problem.solve(guess.point, None if hold_parameter else guess.tangent)
        if found is None:
            break
        solution = Solution(
            found.problem, found.point, found.tangent * np.sign(found.tangent @ guess.tangent)
        )
        errors = Errors(solution.profile, sizes)
    return solution, errors.total
