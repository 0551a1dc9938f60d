"""Floquet exponents of a periodic orbit."""

import numpy as np

from continuation.arrays import Complexes, Floats
from continuation.patterns.evolution import Evolution, Monodromy
from continuation.patterns.exponents import NOT_CONVERGED, Part
from continuation.patterns.families import Family
from continuation.patterns.krylov import dominant
from continuation.patterns.rates import Rates

ILL_CONDITIONED = "the Floquet multipliers are ill-conditioned"

_WORST_TRIVIAL_ERROR = 0.02
_LARGEST_MULTIPLIER = 1e12


class _WithoutShift:
    """The monodromy operator with the shift in time taken out.

    At a fold the trivial multiplier forms a Jordan block with the critical one, and left in, the pair
    would split by the square root of the error.

    Attributes
    ----------
    shift, trivial
        The history of the orbit's velocity as a unit vector, and its multiplier.
    error
        How far the operator is from carrying that vector to itself.
    """

    def __init__(self, monodromy: Monodromy, velocities: Floats) -> None:
        self._monodromy, self._velocities = monodromy, velocities
        self._often = False
        self.error = np.inf
        image = velocities[: monodromy.memory].reshape(-1, 1)
        self.shift, self.trivial = image / np.linalg.norm(image), np.nan
        first = self.shift
        # A second pass smooths the velocity's own error away, unless the orbit amplifies it.
        for _ in range(2):
            shift = image / np.linalg.norm(image)
            image = monodromy(shift)
            if (error := float(np.linalg.norm(image - shift))) < self.error:
                self.shift, self.trivial, self.error = shift, float(np.vdot(shift, image)), error
        if self.error > 1e-6:
            trivial, error = self._by_intervals()
            if error < self.error:
                self.shift, self.trivial, self.error, self._often = first, trivial, error, True

    def _by_intervals(self) -> tuple[float, float]:
        """The trivial multiplier and its error when each interval starts from the true velocity.

        Errors then have no time to grow, as they do past a saddle or along a canard.
        """
        ratios, errors = [], []

        def restore(rows: slice, history: Floats) -> None:
            true = self._velocities[rows].ravel()
            ratios.append(true @ history[:, 0] / (true @ true))
            errors.append(np.linalg.norm(history[:, 0] - true) / np.linalg.norm(true))
            history[:, 0] = true

        self._monodromy(self._velocities[: self._monodromy.memory].reshape(-1, 1), restore)
        return float(np.prod(ratios)), float(np.sum(errors))

    def _remove(self, rows: slice, history: Floats) -> None:
        true = self._velocities[rows].ravel()
        history -= np.outer(true, true @ history / (true @ true))

    def __call__(self, vectors: Floats) -> Floats:
        shift = self.shift
        images = self._monodromy(vectors - shift @ (shift.T @ vectors), self._remove if self._often else None)
        return images - shift @ (shift.T @ images)


def floquet(rates: Rates, basis: Family, sizes: Floats, spare: int) -> Part:
    """The unstable exponents and `spare` more."""
    profile, mesh = rates.profile, rates.profile.mesh
    assert mesh is not None
    signs = np.tile((-1.0 if profile.alternating else 1.0) ** basis.steps, len(sizes))

    def build() -> Monodromy:
        matrices = rates.matrices(basis, sizes)
        return Monodromy(Evolution(mesh, profile.span, rates.setting.numbers.lags, matrices), signs)

    monodromy = build()
    shift, trivial, error, size = None, None, 0.0, monodromy.size
    if basis.number:
        found = dominant(monodromy, size, spare)
    else:
        velocities = profile.holding(profile.at_times(mesh.times, order=1) / sizes[:, None])
        nodes = np.arange(-monodromy.memory, mesh.size)
        operator = _WithoutShift(monodromy, velocities.at_nodes(nodes).reshape(len(nodes), -1))
        found = dominant(operator, size, spare)
        shift, trivial, error, size = operator.shift[:, 0], operator.trivial, operator.error, size - 1
    values = found.values[:size]

    def eigenfunction(index: int) -> Complexes:
        # Built again on demand: keeping every factorisation would fill the memory.
        vector, again = found.vectors[:, index], build()
        if shift is not None and abs(values[index] - 1) > 1e-3:
            overlap = shift @ again(np.column_stack([vector.real, vector.imag])) @ [1, 1j]
            vector = vector + overlap / (values[index] - 1) * shift
        return again.solution(vector).reshape(mesh.size, len(sizes), -1)

    doubt = None if found.converged else NOT_CONVERGED
    if not error < _WORST_TRIVIAL_ERROR or (size > 1 and abs(values[0]) > _LARGEST_MULTIPLIER):
        doubt = ILL_CONDITIONED
    exponents = np.log(np.where(np.abs(values) > 1e-300, values, 1e-300).astype(complex)) / profile.span
    return Part(
        basis, profile, exponents, (1e-8 + min(error, 1e-3)) / profile.span, eigenfunction, trivial, doubt
    )
