"""The discrete equations: exact Jacobians, both linear solvers, and the split of the spectrum by symmetry."""

from dataclasses import replace

import numpy as np
import pytest

import problems
from continuation.linear.window import Axis
from continuation.patterns import jacobian
from continuation.patterns.mesh import Mesh
from continuation.patterns.problem import Problem
from continuation.patterns.profile import Profile
from continuation.patterns.rates import Course
from continuation.patterns.spectrum import Spectrum

LANES = np.zeros(1, np.intp)


@pytest.fixture(scope="module")
def tangle(on_interval):
    """Nested operators, memory, a mean and a law, with the parameter in a lag, a weight and the length."""
    exchange = "(u*mean(v(t - 0.05)**2)/(1 + p) - w)"
    equations = {
        "u": f"div(u*v*grad(v(t - p)) + grad(u**2)) - {exchange}",
        "v": "-laplace(v*laplace(p*v + u))/50 + 1 - v*u(t - 3*p)",
        "w": f"laplace(w) + p*{exchange}",
    }
    model = on_interval(equations, {"p": 1}, {"u": 1, "v": 1, "w": 0.5}, length="3 + p")
    assert len(model.system.laws) == 1
    return Course(model, Axis("p", 0.5, 2))


def rough_problem(course, cells, mesh, alternating=False):
    harmonics = 6 if cells else 1
    coefficients = 0.03 * np.random.default_rng(1).standard_normal((mesh.size if mesh else 1, 3, harmonics))
    coefficients[:, :, 0] += 1
    profile = Profile(coefficients, cells, mesh, mesh and 2.137, alternating)
    problem = Problem(course, profile, np.array([1.0, 2.0, 0.5]), 1e-10)
    return problem, problem.pack(profile, 0.4)


def slope(problem, point, direction):
    ahead, behind = (problem((point + step * direction)[None], LANES)[0][0] for step in (1e-6, -1e-6))
    return (ahead - behind) / 2e-6


def test_the_steady_jacobian_is_exact(tangle):
    problem, point = rough_problem(tangle, 2, None)
    differences = np.array([slope(problem, point, direction) for direction in np.eye(len(point))]).T
    assert problem(point[None], LANES)[1][0] == pytest.approx(differences, rel=1e-6, abs=1e-7)


@pytest.mark.parametrize(
    ("cells", "alternating", "direct"),
    [(0, False, True), (2, False, False), (1, True, False), (1, True, True)],
)
def test_the_orbit_solvers_invert_the_exact_jacobian(tangle, monkeypatch, cells, alternating, direct):
    monkeypatch.setattr(jacobian, "_LARGEST_GAIN", 0 if direct else np.inf)
    problem, point = rough_problem(tangle, cells, Mesh(np.array([0, 0.2, 0.55, 0.7, 1]), 4), alternating)
    border, *right = np.random.default_rng(2).standard_normal((3, len(point)))
    solution = problem(point[None], LANES)[1].solve_bordered(border[None], np.transpose(right)[None])[0][0]
    for found, wanted in zip(solution.T, right, strict=True):
        size = np.linalg.norm(found)
        image = np.append(size * slope(problem, point, found / size), border @ found)
        assert image == pytest.approx(wanted, abs=1e-6 * size)


def without_symmetry(profile):
    profile = profile.over_two_spans() if profile.alternating else profile
    coefficients = np.zeros((*profile.coefficients.shape[:2], profile.cells * profile.harmonics))
    coefficients[..., :: profile.cells] = profile.coefficients
    return replace(profile, coefficients=coefficients, cells=1)


@pytest.mark.parametrize(
    ("name", "along", "mode"),
    [
        ("memory-maturation", ("tau1", 0, 0.75), 3),
        ("predator-taxis", ("tau", 0.8, 0.6), 2),
        ("memory-maturation", ("chi", 1, 0.5), 4),
    ],
)
def test_the_families_together_give_the_whole_spectrum(born, name, along, mode):
    branch = born(problems.load(name), *along, mode, max_points=20)
    pattern = branch.patterns[-1]
    setting = Course(branch.model, branch.axis).at(branch.axis.unit(pattern.value))
    split, whole = (
        Spectrum(setting, profile, branch.model.scales).parts
        for profile in (pattern._profile, without_symmetry(pattern._profile))
    )
    assert len(split) == mode // 2 + 1
    rates = np.sort(np.concatenate([part.exponents.real for part in split]))[::-1]
    count = whole[0].unstable_count
    assert count == pattern.unstable_count
    assert rates[: count + 2] == pytest.approx(whole[0].exponents.real[: count + 2], abs=2e-5)


def test_extrema_lie_between_the_nodes():
    mesh = Mesh.even(9, 7)
    coefficients = np.zeros((mesh.size, 1, 4))
    coefficients[:, 0, 0] = np.cos(2 * np.pi * mesh.times - 1.234)
    coefficients[:, 0, 1:3] = np.array([1, -1]) / np.sqrt(2)  # cos x - cos 2x lies in [-2, 9/8]
    assert np.ravel(Profile(coefficients, 1, mesh, 1.0).extrema()) == pytest.approx([-3, 17 / 8], abs=1e-8)
