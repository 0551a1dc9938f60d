"""Start points for critical curves, found without being given any."""

from dataclasses import dataclass

import numpy as np

from continuation.arclength import Curve
from continuation.arclength.corrector import equilibrated
from continuation.arclength.events import sign_changes
from continuation.arclength.sampling import Bundle
from continuation.arrays import Flags, Floats, Ints
from continuation.diagram.lanes import Lanes, loses_rank
from continuation.diagram.surface import Surface
from continuation.linear.census import Census
from continuation.linear.critical import Critical, Roots
from continuation.linear.family import INSET
from continuation.linear.newton import nearest_solutions


@dataclass(frozen=True)
class Seeds:
    points: Floats
    lanes: Lanes

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, rows: Ints | Flags) -> "Seeds":
        return Seeds(self.points[rows], self.lanes[rows])

    def __add__(self, other: "Seeds") -> "Seeds":
        return Seeds(np.vstack([self.points, other.points]), self.lanes + other.lanes)

    @staticmethod
    def of(critical: Critical, points: Floats, roots: Roots, crossed: bool = False) -> "Seeds":
        return Seeds(points, Lanes(critical, roots, np.full(len(points), crossed)))

    @staticmethod
    def none(critical: Critical) -> "Seeds":
        return Seeds.of(
            critical, np.zeros((0, critical.width)), Roots(np.zeros(0, np.intp), np.zeros(0, bool))
        )


def guesses_from_census(critical: Critical, bases: Floats, census: Census) -> Seeds:
    return Seeds.of(
        critical, critical.points(bases[census.origins], census.omegas, census.roots), census.roots
    )


def guesses_at_branch_points(critical: Critical, surface: Surface) -> Seeds:
    constant = np.flatnonzero(critical.modes.constant)
    bases = surface.crossings if len(constant) else surface.crossings[:0]
    if not critical.modes.multiplicities[constant].all():
        # With no constant mode, a branch point matters only where the equilibrium turns back at it.
        bases = bases[surface.turns_back]
    roots = Roots(np.repeat(constant, len(bases)), np.ones(len(bases), bool))
    return Seeds.of(critical, critical.points(bases, np.zeros(len(bases)), roots), roots, crossed=True)


def guesses_from_curves(lanes: Lanes, curves: list[Curve], frequency: float, cell: float) -> Seeds:
    """Curves that the given ones imply, and that may be too short to pass near a probe."""
    critical, bundle = lanes.critical, Bundle.of(lanes, curves)
    points, roots, omega = bundle.points, lanes.roots[bundle.lanes], critical.omega

    # A Hopf curve and a steady one meet at each Bogdanov-Takens point, so either leads to the other.
    ends = ~roots.steady & (points[:, omega] < 1e-3 * bundle.scales[:, omega])
    guesses = Seeds.of(
        critical,
        points[ends] * (np.arange(critical.width) != omega),
        Roots(roots.modes[ends], ~roots.steady[ends]),
    )
    if roots.steady.any():
        changes = sign_changes(bundle, np.where(roots.steady, critical.block(points, roots)[:, 1, 0], np.nan))
        steady = [curve for curve in curves if lanes.roots.steady[curve.lane]]
        double = np.vstack([points[changes], points[changes + 1], *(curve.crossings for curve in steady)])
        modes = np.concatenate(
            [
                *[roots.modes[changes]] * 2,
                *(np.full(len(curve.crossings), lanes.roots.modes[curve.lane]) for curve in steady),
            ]
        )
        for share in (0.003, 0.03, 0.3):
            double[:, omega] = share * frequency
            guesses += Seeds.of(critical, double.copy(), Roots(modes, np.zeros(len(modes), bool)))

    # A root i*omega returns whenever a delay grows by one period.
    points, roots = points[~roots.steady], roots[~roots.steady]
    lags = critical.family.lags(points)
    for step in np.eye(critical.width)[:2] if lags.shape[1] > 1 else []:
        rates = np.abs(critical.family.lags(points + 1e-6 * step) - lags).max(axis=1) / 1e-6
        periods = 2 * np.pi / (points[:, omega] * rates)
        for sign in (-1, 1):
            shifted = points + sign * periods[:, None] * step
            wanted = (periods < 4 * cell) & (np.abs(shifted[:, :2] - 0.5) <= 0.5).all(axis=1)
            guesses += Seeds.of(critical, shifted[wanted], roots[wanted])
    return guesses


def solve_guesses(guesses: Seeds, cell: float) -> tuple[Seeds, Seeds]:
    """Regular critical points in the window near the guesses, and those where a root only touches."""
    critical, places = guesses.lanes.critical, slice(2)
    own = guesses.points[:, critical.omega :]
    scales = np.hstack([critical.family.scales(guesses.points), np.where(own > 0, own, 1)])
    reach = np.where(np.arange(critical.width) < 2, 1.5 * cell, 1.0)
    solved = nearest_solutions(guesses.lanes, guesses.points, scales, reach)
    points, found, singular = solved.points, solved.found, solved.singular

    # The nearest point may lie outside while the curve dips in further on, so search along that edge.
    outside = np.abs(points[:, places] - 0.5) > 0.5 + 1e-11
    rows = np.flatnonzero(found & outside.any(axis=1))
    starts, held = points[rows], scales[rows]
    starts[:, places] = np.clip(starts[:, places], INSET, 1 - INSET)
    held[:, places] *= ~outside[rows]
    solved = nearest_solutions(guesses.lanes[rows], starts, held, reach)
    points[rows], singular[rows] = solved.points, False
    found[rows] = (
        solved.found & ~solved.singular & (np.abs(solved.points[:, places] - 0.5) <= 0.5).all(axis=1)
    )

    found &= critical.admissible(points[:, critical.omega :], own, guesses.lanes.roots)
    critical.tidy(points[:, critical.omega :], guesses.lanes.roots)
    seeds = Seeds(points, guesses.lanes)
    return seeds[found & ~singular], seeds[found & singular & ~guesses.lanes.singular]


def on_surface(seeds: Seeds, surface: Surface) -> Flags:
    """Newton's method may have left for another equilibrium, whose curves are not this diagram's."""
    family, lanes = surface.family, seeds.lanes
    if family.fixed or not len(seeds):
        return np.ones(len(seeds), bool)
    points = seeds.points[:, : family.width]
    folds = np.flatnonzero(lanes.singular & ~lanes.crossed)
    folds = folds[~loses_rank(family, points[folds])]
    # Where a rate vanishes on an edge, every state there is an equilibrium: a sheet that is not ours.
    regular = ~lanes.singular
    on_edge = regular & (np.abs(points[:, :2] - 0.5) > 0.5 - INSET).any(axis=1)
    regular[on_edge] = ~loses_rank(family, points[on_edge], held=True)

    # A fold cannot be told from the sheets that meet at it, so ask about a regular point on each of them.
    scales = family.scales(points[folds])
    jacobians = equilibrated(*family.equations(points[folds]), scales)[1]
    shifts = np.zeros_like(scales)
    shifts[:, 2:] = 5e-3 * np.linalg.svd(jacobians[:, :, 2:])[2][:, -1] * scales[:, 2:]
    beside = np.vstack([points[folds] + shifts, points[folds] - shifts])
    beside = nearest_solutions(family.equations, beside, np.tile(scales, (2, 1)), np.ones(1)).points

    held = surface.holds(np.vstack([beside, points[regular]]))
    verdict = lanes.crossed & (np.abs(points[:, :2] - 0.5) < 0.5 - INSET / 2).all(axis=1)
    verdict[folds], verdict[regular] = held[: len(beside)].reshape(2, -1).all(axis=0), held[len(beside) :]
    return verdict
