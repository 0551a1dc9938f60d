"""mu2, beta2 and T2 of (4.6), from the Taylor coefficients (7.19) and (7.20), written out for this model.

For a mode n other than 0 the quadratic terms drive modes 0 and 2n. Each is solved for with its own matrix
here, where the paper's appendix uses the matrix of mode n for both.
"""

import cmath
from collections.abc import Callable
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np

from problems.fear_delay.closed_forms import Forms

_U, _V, _LAGGED = range(3)


class Direction(NamedTuple):
    """For u - u0 = A cos(n x / l) cos(omega t): tau shifts by mu2 A^2, the period by the factor
    1 + T2 A^2, and the radial exponent is beta2 A^2."""

    mu2: float
    beta2: float
    T2: float


def _taylor_terms(forms: Forms) -> dict[tuple[int, ...], tuple[float, float]]:
    """The factors of each monomial, and its coefficients in the two equations."""
    (u, v), alpha, beta, k = forms.equilibrium, forms.alpha, forms.beta, forms.k
    fear, handling = 1 + k * v, 1 + beta * u
    bend = alpha * beta / handling**3
    return {
        (_U, _U): (bend * v - 1 / fear, -bend * v),
        (_U, _V): (-alpha / handling**2, alpha / handling**2),
        (_V, _V): (0, -forms.gamma),
        (_U, _LAGGED): (k * (2 * u - 1) / fear**2, 0),
        (_LAGGED, _LAGGED): (k**2 * (1 - u) * u / fear**3, 0),
        (_U, _U, _U): (-bend * beta * v / handling, bend * beta * v / handling),
        (_U, _U, _V): (bend, -bend),
        (_U, _U, _LAGGED): (k / fear**2, 0),
        (_U, _LAGGED, _LAGGED): (k**2 * (1 - 2 * u) / fear**3, 0),
        (_LAGGED, _LAGGED, _LAGGED): (k**3 * (u - 1) * u / fear**4, 0),
    }


def _derivative(forms: Forms) -> Callable[..., Any]:
    terms = _taylor_terms(forms)

    def applied(*vectors: Any) -> Any:
        return sum(
            np.array(coefficients) * np.prod([vector[i] for vector, i in zip(order, factors, strict=True)])
            for factors, coefficients in terms.items()
            if len(factors) == len(vectors)
            for order in permutations(vectors)
        )

    return applied


def hopf_direction(forms: Forms, n: int, omega: float) -> Direction:
    """At a critical delay `forms.tau` of mode n."""
    a1, a2, b1, b2, c = forms.linearisation
    derivative, root = _derivative(forms), 1j * omega
    lag = cmath.exp(-root * forms.tau)

    def matrix(mode: int, z: complex) -> Any:
        mu = (mode / forms.l) ** 2
        return np.array(
            [[z + forms.d1 * mu - a1, -a2 - c * cmath.exp(-z * forms.tau)], [-b1, z + forms.d2 * mu - b2]]
        )

    def response(z: complex, forcing: Any) -> Any:
        # cos^2 is (1 + cos 2y) / 2; projected back on cos y, the two parts weigh 1/2 and 1/4.
        parts = ((0, 0.5), (2 * n, 0.25)) if n else ((0, 1.0),)
        u, v = np.sum([weight * np.linalg.solve(matrix(mode, z), forcing) for mode, weight in parts], axis=0)
        return np.array([u, v, v * cmath.exp(-z * forms.tau)])

    critical = matrix(n, root)
    xi = b1 / critical[1, 1]
    right = np.array([1, xi, xi * lag])
    left = np.array([1, critical[0, 0] / b1])
    left = left / (left @ [1 + forms.tau * c * lag * xi, xi])
    cubic = (
        (0.75 if n else 1) * derivative(right, right, right.conj())
        + derivative(right.conj(), response(2 * root, derivative(right, right)))
        + 2 * derivative(right, response(0, derivative(right, right.conj())))
    )
    # A is twice the modulus of the coordinate along `right`.
    c1 = left @ cubic / 8
    speed = -left[0] * root * c * lag * xi
    mu2 = -c1.real / speed.real
    return Direction(mu2, 2 * c1.real, -(c1.imag + mu2 * speed.imag) / omega)
