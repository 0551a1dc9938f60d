"""A branch of patterns as equations for the arclength stepper."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from continuation.arclength.corrector import correct
from continuation.arrays import Floats, Ints
from continuation.patterns.evolution import Evolution
from continuation.patterns.families import family
from continuation.patterns.jacobian import OrbitJacobian, Unsolvable
from continuation.patterns.mesh import Mesh
from continuation.patterns.profile import Profile
from continuation.patterns.rates import Course, Rates

_REUSE_DISTANCE = 5e-3
_LONGEST_MEMORY = 1e4


@dataclass(frozen=True, eq=False)
class Problem:
    """The equations on one discretisation, in unknowns that are all of order 1.

    The unknowns are the coefficients (over `sizes`, and weighted so that their norm is a root mean
    square), the logarithm of the period if there is one, a source for each conservation law, and the
    parameter's unit coordinate. A law makes one equation redundant; its source, which solves to zero,
    makes room for the equation that fixes the total.

    `reference` gives the discretisation, and fixes an orbit's phase.
    """

    course: Course
    reference: Profile
    sizes: Floats
    tolerance: float
    reuse_distance: float = _REUSE_DISTANCE
    _latest: list[Any] = field(default_factory=list, init=False)

    @cached_property
    def _factors(self) -> Floats:
        factors = np.sqrt(self.reference.weights)[:, None, None] / self.sizes[:, None]
        return np.broadcast_to(factors, self.reference.coefficients.shape)

    @property
    def count(self) -> int:
        """How many of the unknowns are coefficients."""
        return self.reference.coefficients.size

    @property
    def newton_tolerance(self) -> float:
        return max(self.tolerance / 100, 1e-11)

    @cached_property
    def sources(self) -> slice:
        return slice(-1 - len(self.course.model.system.laws), -1)

    def scaled(self, coefficients: Floats) -> Floats:
        return (coefficients * self._factors).ravel()

    def pack(self, profile: Profile, unit: float) -> Floats:
        coefficients = profile.resampled(self.reference.harmonics, self.reference.mesh).coefficients
        period = [] if profile.period is None else [math.log(profile.period)]
        sources = np.zeros(len(self.course.model.system.laws))
        return np.concatenate([self.scaled(coefficients), period, sources, [unit]])

    def unpack(self, point: Floats) -> Profile:
        coefficients = point[: self.count].reshape(self._factors.shape) / self._factors
        period = None if self.reference.mesh is None else float(np.exp(point[self.count]))
        return replace(self.reference, coefficients=coefficients, period=period)

    def adopt(self, other: "Problem", vector: Floats) -> Floats:
        """A point or a direction of `other`, in this problem's unknowns."""
        if other is self:
            return vector
        profile = other.unpack(vector).resampled(self.reference.harmonics, self.reference.mesh)
        return np.concatenate([self.scaled(profile.coefficients), vector[other.count :]])

    def rediscretised(self, harmonics: int, mesh: Mesh | None) -> "Problem":
        return replace(self, reference=self.reference.resampled(harmonics, mesh))

    def solve(self, guess: Floats, normal: Floats | None = None) -> "Solution | None":
        """The solution in the hyperplane through `guess`; by default, at the same parameter."""
        normal = np.eye(1, len(guess), len(guess) - 1)[0] if normal is None else normal
        normals, lanes = normal[None] / np.linalg.norm(normal), np.zeros(1, np.intp)
        found = correct(self, guess[None], normals, np.ones_like(normals), lanes, self.newton_tolerance, 12)
        return Solution(self, found.points[0], found.tangents[0]) if found.converged[0] else None

    @cached_property
    def _phase(self) -> Floats:
        """The unit vector along which a shift in time moves the reference."""
        assert self.reference.mesh is not None
        velocity = self.scaled(self.reference.at_times(self.reference.mesh.times, order=1))
        return velocity / np.linalg.norm(velocity)

    def phase_agreement(self, profile: Profile) -> float:
        """1 at the reference; the phase condition fails as this falls to 0."""
        return 1.0 if profile.mesh is None else float(self._phase @ replace(self, reference=profile)._phase)

    def __call__(self, points: Floats, lanes: Ints) -> tuple[Floats, Any]:
        (point,) = points
        profile, setting = self.unpack(point), self.course.at(point[-1])
        lags = setting.numbers.lags
        if profile.mesh is not None and not (lags < _LONGEST_MEMORY * profile.span).all():
            return np.full((1, len(point) - 1), np.nan), Unsolvable()
        rates = Rates(setting, profile)
        side_residuals, side_rows = self._conditions(point, rates)
        sources = np.zeros((*profile.coefficients.shape, len(setting.system.laws)))
        for column, law in enumerate(setting.system.laws):
            sources[:, law.row, 0, column] = 1
        sources = sources.reshape(self.count, -1)
        if profile.mesh is None:
            residuals = self.scaled(rates.values) + sources @ point[self.sources]
            matrix = np.sum(self._matrices(rates), axis=0)[0]
            rows = np.column_stack([matrix, sources, self.scaled(rates.by_parameter)])
            return np.append(residuals, side_residuals)[None], np.vstack([rows, side_rows])[None]

        mesh = profile.mesh
        steps = np.repeat(mesh.widths, mesh.degree)[:, None, None]
        sources *= np.repeat(steps, self.count // mesh.size)[:, None]
        pieces = profile.at_nodes(mesh.stencils).reshape(mesh.intervals, mesh.degree + 1, -1)
        changes = (mesh.element.derivative @ (pieces - pieces[:, :1])).reshape(rates.values.shape)
        residuals = ((changes - profile.span * steps * rates.values) / self.sizes[:, None]).ravel()
        residuals += sources @ point[self.sources]
        # Newton's last steps are too short to need the factorisation done again.
        near = self.reuse_distance * min(
            0.2, float(np.linalg.norm(self.scaled(profile.coefficients - profile.average)))
        )
        if not (self._latest and np.linalg.norm(point - self._latest[0]) < near):
            self._latest.clear()
            self._latest.extend([point.copy(), self._orbit_jacobian(rates, sources, side_rows)])
        return np.append(residuals, side_residuals)[None], self._latest[1]

    def release(self) -> None:
        """Free the factorisation that is kept for reuse."""
        self._latest.clear()

    def _matrices(self, rates: Rates) -> list[Floats]:
        return rates.matrices(family(0, self.reference.cells, self.reference.harmonics), self.sizes)

    def _conditions(self, point: Floats, rates: Rates) -> tuple[Floats, Floats]:
        """Residuals and Jacobian rows of the conserved totals, then of the phase."""
        setting, profile = rates.setting, rates.profile
        laws = setting.numbers.laws
        rows = np.zeros((len(laws) + (profile.mesh is not None), len(point)))
        residuals = np.zeros(len(rows))
        for index, weights in enumerate(laws):
            excess = profile.average[:, 0] - setting.constants[-len(weights) :]
            size = self.sizes[setting.system.laws[index].row]
            row = np.zeros(profile.coefficients.shape)
            row[:, :, 0] = np.outer(profile.weights, weights)
            rows[index, : self.count] = (row / self._factors).ravel() / size
            rows[index, -1] = setting.slopes.laws[index] @ excess / size
            residuals[index] = weights @ excess / size
        if profile.mesh is not None:
            rows[-1, : self.count] = self._phase
            residuals[-1] = self._phase @ (point[: self.count] - self.scaled(self.reference.coefficients))
        return residuals, rows

    def _orbit_jacobian(self, rates: Rates, sources: Floats, side_rows: Floats) -> OrbitJacobian:
        profile, setting = rates.profile, rates.setting
        mesh, span, lags = profile.mesh, profile.span, setting.numbers.lags
        assert mesh is not None
        matrices = self._matrices(rates)
        by_period, by_parameter = (
            (span * part / self.sizes[:, None]).reshape(mesh.size, -1)
            for part in (rates.values, rates.by_parameter)
        )
        for lag, slope, matrix in zip(lags[1:], setting.slopes.lags[1:], matrices[1:], strict=True):
            velocity = profile.at_times(mesh.times - lag / span, order=1) / self.sizes[:, None]
            response = (matrix @ velocity.reshape(mesh.size, -1, 1))[..., 0]
            by_period += lag * response
            by_parameter -= slope * response
        steps = -np.repeat(mesh.widths, mesh.degree)[:, None]
        columns = np.column_stack([(steps * by_period).ravel(), sources, (steps * by_parameter).ravel()])
        # Newton makes up for a rough solve, but the tangent must show a slope of a few hundred tolerances.
        accuracy = min(30 * self.tolerance, 1e-5)
        return OrbitJacobian(profile, Evolution(mesh, span, lags, matrices), columns, side_rows, accuracy)


@dataclass(frozen=True, eq=False)
class Solution:
    """A point of a branch, with its unit tangent."""

    problem: Problem
    point: Floats
    tangent: Floats

    @cached_property
    def profile(self) -> Profile:
        return self.problem.unpack(self.point)

    @property
    def unit(self) -> float:
        return float(self.point[-1])

    @property
    def conserves(self) -> bool:
        """Whether the conservation laws hold without their sources."""
        problem = self.problem
        sources = np.abs(self.point[problem.sources])
        if self.profile.mesh is not None or not len(sources):
            return bool((sources < 100 * problem.tolerance).all())
        jacobian = problem(self.point[None], np.zeros(1, np.intp))[1][0, : problem.count, : problem.count]
        return bool((sources < 1e-10 * np.abs(jacobian).max()).all())

    def within(self, problem: Problem) -> "Solution":
        """In another problem's unknowns, without solving again."""
        tangent = problem.adopt(self.problem, self.tangent)
        return Solution(problem, problem.adopt(self.problem, self.point), tangent / np.linalg.norm(tangent))
