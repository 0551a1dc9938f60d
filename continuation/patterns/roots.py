"""Characteristic roots of a steady pattern."""

import math

import numpy as np

from continuation.arrays import Complexes, Floats
from continuation.patterns.evolution import Evolution, Monodromy
from continuation.patterns.exponents import NOT_CONVERGED, RADIANS_PER_DEGREE, TOO_FINE, Part
from continuation.patterns.families import Family
from continuation.patterns.krylov import dominant
from continuation.patterns.mesh import Mesh
from continuation.patterns.rates import Rates, by_delay

_DEGREE = 6
_MOST_INTERVALS = 300
_LARGEST_MULTIPLIER = 1e5


class Characteristic:
    """The matrix root - sum_j A_j exp(-root * lag_j) of a steady state."""

    def __init__(self, lags: Floats, matrices: list[Floats]) -> None:
        self.present, self.delayed = by_delay(lags, [matrix[0] for matrix in matrices])

    def _at(self, root: complex) -> tuple[Complexes, Complexes]:
        identity = np.eye(len(self.present))
        terms = [(lag, matrix * np.exp(-root * lag)) for lag, matrix in self.delayed]
        value = root * identity - self.present - sum(term for _, term in terms)
        return value, identity + sum(lag * term for lag, term in terms)

    def null_vector(self, root: complex) -> Complexes:
        """Of unit length, with its first large entry real and positive."""
        matrix = self._at(root)[0]
        vector = np.linalg.svd(matrix if root.imag else matrix.real)[2][-1].conj() + 0j
        lead = vector[np.argmax(np.abs(vector) > 1e-3)]
        return vector * abs(lead) / lead

    def polished(self, guess: complex, vector: Complexes, radius: float) -> complex | None:
        """The root that Newton's method finds within `radius` of the guess, if any."""
        root = guess
        for _ in range(8):
            value, derivative = self._at(root)
            vector = vector / np.linalg.norm(vector)
            try:
                image = np.linalg.solve(value, derivative @ vector)
            except np.linalg.LinAlgError:  # exactly on the root
                break
            change, vector = complex(1 / np.vdot(vector, image)), image.astype(complex)
            root -= change
            if not abs(change) > 1e-6 * radius:
                break
        return complex(root) if abs(root - guess) < radius else None


def characteristic_roots(rates: Rates, basis: Family, sizes: Floats, spare: int, speed: float) -> Part:
    """The unstable roots and `spare` more. No unstable root has a modulus above `speed`."""
    lags, matrices = rates.setting.numbers.lags, rates.matrices(basis, sizes)
    characteristic = Characteristic(lags, matrices)
    if characteristic.delayed:
        roots, doubt = _delayed_roots(lags, matrices, spare, speed)
    else:
        roots, doubt = np.linalg.eigvals(characteristic.present) + 0j, None
    roots = roots[np.lexsort((-roots.imag, -roots.real))]
    count = int((roots.real > 0).sum()) + spare
    roots = roots[: count + (count < len(roots) and roots[count - 1].imag > 0)]

    def eigenfunction(index: int) -> Complexes:
        again = Characteristic(lags, rates.matrices(basis, sizes))
        return again.null_vector(roots[index]).reshape(1, len(sizes), -1)

    noise = 1e-9 * np.abs(roots).max(initial=0) + 1e-15 * np.abs(characteristic.present).max()
    return Part(basis, rates.profile, roots, noise, eigenfunction, doubt=doubt)


def _delayed_roots(
    lags: Floats, matrices: list[Floats], spare: int, speed: float
) -> tuple[Complexes, str | None]:
    """The rightmost roots give the largest multipliers of the flow over any time; Newton polishes them."""
    characteristic = Characteristic(lags, matrices)
    step = RADIANS_PER_DEGREE * _DEGREE / speed
    span = max(3 * step, *(lag for lag, _ in characteristic.delayed))
    doubt = TOO_FINE if span > _MOST_INTERVALS * step else None
    step = max(step, span / _MOST_INTERVALS)
    while True:
        mesh = Mesh.even(math.ceil(span / step), _DEGREE)
        monodromy = Monodromy(Evolution(mesh, span, lags, matrices))
        found = dominant(monodromy, monodromy.size, spare)
        largest = min(abs(found.values[0]), 1e300)
        if largest < _LARGEST_MULTIPLIER or mesh.intervals == 1:
            break
        # Over so long a time the fastest root would drown the rest in rounding error.
        span = max(0.999 * step, 0.8 * span * math.log(_LARGEST_MULTIPLIER) / math.log(largest))

    roots: list[complex] = []
    for index, (value, vector) in enumerate(zip(found.values, found.vectors.T, strict=True)):
        if value.imag < 0 or not (np.isfinite(value) and (index == 0 or abs(value) > 1e-6)):
            continue
        last = monodromy.solution(vector)[-_DEGREE - 1 :]
        slope = mesh.element.derivative[-1] @ last * mesh.intervals / span
        # The multiplier gives the frequency up to whole turns; the eigenfunction tells how many.
        frequency = (np.vdot(last[-1], slope) / np.vdot(last[-1], last[-1])).imag
        turns = np.round((frequency * span - np.angle(value)) / (2 * math.pi))
        guess = complex(np.log(value) + 2j * math.pi * turns) / span
        root = characteristic.polished(guess, last[-1], 0.1 * (1 / span + abs(guess.real)))
        if root is None:
            if abs(value) < 0.9 and roots:
                continue  # a decaying root may be too fast for the mesh, and does not matter
            root, doubt = guess, doubt if abs(value) < 0.9 else NOT_CONVERGED
        roots += [root, root.conjugate()] if value.imag else [complex(root.real)]
    return np.array(roots, dtype=complex), doubt if found.converged else NOT_CONVERGED
