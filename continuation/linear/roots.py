"""The rightmost roots themselves, by Chebyshev collocation of the generator and Newton's method."""

from collections.abc import Iterator, Mapping

import numpy as np

from continuation.arrays import Complexes, Floats
from continuation.linear.characteristic import Matrices, Sites
from continuation.linear.dominance import dominant_frequencies, split_diagonal
from continuation.linear.modes import Modes
from continuation.linear.results import Mode

_FEWEST_SHOWN = 4
_LARGEST_COLLOCATION = 1500


def _collocated(terms: Floats, lags: Floats, degree: int) -> Complexes:
    """Eigenvalues of d/dtheta on the history, of the delayed variables only, closed by the equation."""
    size, longest = terms.shape[1], lags.max()
    remembered = np.flatnonzero(terms[1:].any(axis=(0, 1)))
    nodes = longest / 2 * (np.cos(np.pi * np.arange(degree + 1) / degree) - 1)
    weights = (-1.0) ** np.arange(degree + 1)
    weights[[0, -1]] /= 2
    derivative = weights / weights[:, None] / (nodes[:, None] - nodes + np.eye(degree + 1))
    derivative -= np.diag(derivative.sum(axis=1))
    interpolation = weights / np.where(nodes == -lags[:, None], 1e-200 * longest, -lags[:, None] - nodes)
    interpolation /= interpolation.sum(axis=1, keepdims=True)

    pick = np.eye(size)[remembered]
    present = np.einsum("j,jik->ik", interpolation[:, 0], terms)
    past = np.einsum("jm,jik->imk", interpolation[:, 1:], terms[:, :, remembered]).reshape(size, -1)
    history = [np.kron(derivative[1:, :1], pick), np.kron(derivative[1:, 1:], np.eye(len(remembered)))]
    return np.linalg.eigvals(np.block([[present, past], history])).astype(complex)


def _polished(matrices: Matrices, guesses: Complexes, unit: float) -> Complexes:
    """The guesses that lie near a true root, moved onto it. Collocation also yields spurious ones."""
    copies, roots = matrices.take(np.zeros(len(guesses), np.intp)), guesses
    for _ in range(8):
        steps = np.nan_to_num(1 / copies.determinants(roots).slope, posinf=0, neginf=0)
        roots = roots - steps
    sizes = np.abs(guesses) + unit
    finite = np.isfinite(copies.at(roots)[0]).all(axis=(0, 1))
    return roots[finite & (np.abs(roots - guesses) <= 1e-3 * sizes) & (np.abs(steps) <= 1e-7 * sizes)]


@np.errstate(all="ignore")
def rightmost_roots(matrices: Matrices, neutral: int = 0) -> Complexes:
    """For one case: all unstable roots and the next few, rightmost first, less `neutral` zero roots."""
    longest = float(matrices.longest_lags()[0])
    if longest == 0:
        roots = np.linalg.eigvals(matrices.terms[0, :, :, 0]).astype(complex)
    else:
        top = float(dominant_frequencies(*split_diagonal(matrices.terms))[0])
        remembered = int(matrices.terms[1:].any(axis=(0, 1, 3)).sum())
        degree = int(min(20 + 0.75 * top * longest, max(20, _LARGEST_COLLOCATION / remembered)))
        guesses = _collocated(matrices.terms[..., 0], np.minimum(matrices.lags[:, 0], longest), degree)
        roots = _polished(matrices, guesses, min(1 / longest, float(matrices.rates()[0]) or np.inf))
    roots = roots[np.argsort(np.abs(roots))[neutral:]]
    roots = roots[roots.imag >= 0]
    roots = roots[np.argsort(-roots.real, kind="stable")][: int((roots.real >= 0).sum()) + _FEWEST_SHOWN]
    return np.array(
        [each for root in roots for each in ([root, root.conjugate()] if root.imag else [root])], complex
    )


def roots_at(sites: Sites, eigenvalue: float, constant: bool) -> Complexes:
    """The rightmost roots of one mode at the first site."""
    matrices = sites.matrices(np.zeros(1, np.intp), np.array([eigenvalue]), constant)
    return rightmost_roots(matrices, int(sites.neutral_counts(np.array(constant))))


class RootTable(Mapping[Mode, Complexes]):
    """Mode -> rightmost roots, computed on first use. On the unbounded line, None is the leading wave."""

    def __init__(self, sites: Sites, modes: Modes) -> None:
        self._sites, self._modes = sites, modes
        self._rows = {label: row for row, labels in enumerate(modes.labels) for label in labels}
        self._known: dict[int, Complexes] = {}

    def __getitem__(self, mode: Mode) -> Complexes:
        row = self._rows[mode]
        if row not in self._known:
            eigenvalue = self._modes.eigenvalues(np.array([row]), self._sites.lengths)[0]
            self._known[row] = roots_at(
                self._sites, self._leading_wave() if mode is None else eigenvalue, self._modes.constant[row]
            )
        return self._known[row]

    def __iter__(self) -> Iterator[Mode]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def _leading_wave(self) -> float:
        from scipy.optimize import minimize_scalar

        def decay(eigenvalue: float) -> float:
            return -float(roots_at(self._sites, eigenvalue, False).real.max(initial=-np.inf))

        samples = self._modes.offsets[~self._modes.constant]
        best = int(np.argmin([decay(sample) for sample in samples]))
        low, high = samples[max(best - 1, 0)], samples[min(best + 1, len(samples) - 1)]
        return float(minimize_scalar(decay, bounds=(low, high), options={"xatol": 1e-8 * high}).x)
