"""Switching onto a branch: from a crossing of the equilibrium, or from an event on another branch."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from continuation.arrays import Complexes, Floats
from continuation.errors import UnsupportedError
from continuation.linear.results import Crossing
from continuation.patterns.exponents import Part
from continuation.patterns.families import family
from continuation.patterns.mesh import Mesh
from continuation.patterns.problem import Problem, Solution
from continuation.patterns.profile import Profile
from continuation.patterns.rates import Course, Rates
from continuation.patterns.resolution import FEWEST_HARMONICS, degree_for
from continuation.patterns.results import PatternEvent
from continuation.patterns.roots import Characteristic
from continuation.patterns.spectrum import Spectrum

_FIRST_AMPLITUDE = 0.02
_SMALLEST_AMPLITUDE = 1e-4
_FIRST_SHIFT = 1e-3
_SMALLEST_SIZE = 0.05
_FIRST_INTERVALS = 10


@dataclass(frozen=True)
class Seed:
    """Where a branch is born, and the direction in which it leaves.

    `behind` is a nearby pattern of the old branch with its unit coordinate, where symmetry does not
    already put the two branches at right angles.
    """

    base: Profile
    direction: Floats
    mode: int
    behind: tuple[Profile, float] | None = None


def seed_at_crossing(course: Course, crossing: Crossing) -> Seed:
    model, mode = crossing.model, crossing.mode
    assert isinstance(mode, int)
    uniform = Profile(model.state[None, :, None], 0)
    setting = course.at(course.unit(crossing.value))
    matrices = Rates(setting, uniform).matrices(family(mode, 0, 1), model.scales)
    vector = Characteristic(setting.numbers.lags, matrices).null_vector(1j * crossing.omega) * model.scales
    base = replace(uniform, cells=mode).resampled(FEWEST_HARMONICS if mode else 1, None)
    shape = np.zeros(base.coefficients.shape, complex)
    shape[0, :, min(mode, 1)] = vector
    if crossing.kind == "hopf":
        return _oscillating(replace(base, alternating=mode > 0), shape, crossing.omega, mode)
    return Seed(base, shape.real, mode)


def _oscillating(steady: Profile, shape: Complexes, omega: float, mode: int) -> Seed:
    mesh = Mesh.even(_FIRST_INTERVALS // steady.repeats, degree_for(steady.cells))
    base = replace(steady.resampled(steady.harmonics, mesh), period=2 * math.pi / omega)
    return Seed(base, (shape * np.exp(1j * omega * base.span * mesh.times)[:, None, None]).real, mode)


def seed_at_event(course: Course, event: PatternEvent, sizes: Floats) -> Seed:
    if event.kind == "fold":
        raise UnsupportedError("No other branch starts at a fold. Choose another of the branch's events.")
    if event.kind == "torus":
        raise UnsupportedError(
            "A torus point gives quasi-periodic motion, which is not followed. Simulate it."
        )
    profile = event.pattern._profile
    part = Spectrum(course.at(course.unit(event.value)), profile, sizes).part(event._family)
    distances = np.abs(part.exponents.real if profile.mesh else part.exponents - 1j * event.omega)
    index = int(distances.argmin())
    eigenfunction = part.eigenfunction(index) * sizes[:, None]
    if event.kind == "hopf":
        base, spread = _on_common_cells(part, part.profile, eigenfunction)
        return _oscillating(base, spread, event.omega, event.mode)

    lead = eigenfunction.flat[np.abs(eigenfunction).argmax()]
    shape, base = (eigenfunction * abs(lead) / lead).real, part.profile
    reverses = abs(part.exponents[index].imag) * base.span > math.pi / 2
    if not (event._family or reverses):
        behind = event._behind._profile, course.unit(event._behind.value)
        return Seed(base, shape, event.mode, None if base.mesh else behind)
    if reverses and event._family and not base.cells:
        # One period of the uniform orbit mirrors each cell, so it is half the period of the new orbit.
        base = replace(base, period=2 * base.span, alternating=True)
    elif reverses or base.alternating:
        signs = (-1.0 if base.alternating else 1.0) ** part.family.steps * (-1 if reverses else 1)
        base, shape = base.over_two_spans(), np.concatenate([shape, shape * signs])
    base, shape = _on_common_cells(part, base, shape)
    if base.mesh is not None and base.mesh.degree != degree_for(base.cells):
        halves = base.mesh.shared_out(np.ones(base.mesh.intervals), 2 * base.mesh.intervals)
        mesh = Mesh(halves.edges, degree_for(base.cells))
        shape = base.holding(shape).resampled(base.harmonics, mesh).coefficients
        base = base.resampled(base.harmonics, mesh)
    return Seed(base, shape, event.mode)


def _on_common_cells(part: Part, base: Profile, shape: NDArray[Any]) -> tuple[Profile, NDArray[Any]]:
    """The pattern and a perturbation of this family, as series on the cells that their sum has."""
    cells = math.gcd(base.cells, part.family.number)
    if not cells:
        return base, shape
    stride = base.cells // cells
    harmonics = max(base.harmonics * stride, FEWEST_HARMONICS)
    coefficients = np.zeros((*base.coefficients.shape[:2], harmonics))
    coefficients[..., stride * np.arange(base.harmonics)] = base.coefficients
    spread = np.zeros(coefficients.shape, shape.dtype)
    places = part.family.modes // cells
    spread[..., places[places < harmonics]] = shape[..., places < harmonics]
    return replace(base, coefficients=coefficients, cells=cells), spread


def first_solution(
    course: Course, seed: Seed, unit: float, sizes: Floats, tolerance: float
) -> Solution | None:
    """A pattern so close to the bifurcation that nothing happens between them; None if none is found."""
    amplitude = _FIRST_AMPLITUDE
    for _ in range(12):
        reference = seed.base.holding(seed.base.coefficients + amplitude * _unit_direction(seed, sizes))
        problem = Problem(course, reference, sizes, tolerance)
        origin = problem.pack(seed.base, unit)
        normal = (problem.pack(reference, unit) - origin) / amplitude
        if seed.behind is not None:
            along = origin - problem.pack(*seed.behind)
            normal -= along * (along @ normal) / (along @ along)
            normal /= np.linalg.norm(normal)
        found = problem.solve(origin + amplitude * normal, normal)
        if found is None or np.linalg.norm(found.point - origin) > 5 * amplitude:
            amplitude /= 4
            continue
        shift = abs(found.unit - unit)
        room = course.bounds[1] - unit if found.unit > unit else unit
        allowed = min(_FIRST_SHIFT, room / 2) if room > 1e-9 else _FIRST_SHIFT
        if shift > allowed and amplitude > _SMALLEST_AMPLITUDE:
            amplitude *= max(0.8 * math.sqrt(allowed / shift), 0.1)
            continue
        # Where the whole range holds only small patterns, measure steps against them.
        shrink = float(np.clip(amplitude / math.sqrt(shift + 1e-300), _SMALLEST_SIZE, 1))
        return found.within(Problem(course, found.profile, sizes * shrink, tolerance))
    return None


def _unit_direction(seed: Seed, sizes: Floats) -> Floats:
    squares = ((seed.direction / sizes[:, None]) ** 2).sum(axis=(1, 2))
    return seed.direction / math.sqrt(seed.base.weights @ squares)
