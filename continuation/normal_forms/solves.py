"""The two linear problems: a critical root's eigenvectors, and the wave that two others force.

Matrices are indexed [wave, row, rate, variable], in units of the model's typical sizes.
"""

from dataclasses import dataclass, replace

import numpy as np

from continuation.arclength.corrector import solve
from continuation.arrays import Complexes, Flags, Floats
from continuation.linear.linearisation import pointwise_laws
from continuation.model.steady import ROUND_OFF
from continuation.normal_forms.waves import Forms, Waves

_WORST_CONDITION = 1e11
_SIMPLE_ROOT = 1e-3
_DRIFT = 1e-7
# Far below any rate in any units: it stands in for the size of an equation that is exactly zero.
_NO_RATE = 1e-45


@dataclass(frozen=True)
class Roots:
    """Critical roots with their eigenvectors: Delta q = 0, p Delta = 0 and p Delta' q = 1.

    q (`right`) has unit length in the model's typical sizes. Both are NaN where the root is not simple.
    Where a conservation law has replaced an equation, p is 0 there and `left_laws` holds its entry.
    """

    wavenumbers: Floats
    exponents: Complexes
    right: Complexes
    left: Complexes
    left_laws: Complexes

    def rescaled(self, factors: Complexes) -> "Roots":
        return replace(
            self, right=self.right * factors, left=self.left / factors, left_laws=self.left_laws / factors
        )


class _Characteristic:
    """Delta and its derivative by lambda, with the permanent zero root of each conservation law divided out.

    Where w Delta(0) = 0, the law's redundant row becomes the limit of w Delta(lambda) / lambda. That is the
    conserved total, including what is in transit through a delay. `replaced` is [law, wave, row].
    """

    def __init__(self, forms: Forms, wavenumbers: Floats, exponents: Complexes) -> None:
        system, size = forms.model.system, forms.size
        self._exponents, self.rows = exponents, [law.row for law in system.laws]
        waves, rows = wavenumbers.shape
        squares = wavenumbers.ravel() ** 2
        cases = forms.sites.matrices(np.arange(waves * rows) % rows, squares, squares == 0)
        matrices, parts = cases.at(exponents.ravel())
        transit = sum(parts, np.zeros_like(matrices))
        self.matrices, transit = (
            part.transpose(2, 0, 1).reshape(waves, rows, size, size) for part in (matrices, transit)
        )
        self.slopes = transit + np.eye(size)
        self.replaced = np.zeros((len(self.rows), waves, rows), bool)
        if not self.rows:
            return
        everywhere = np.array(system.derived(pointwise_laws))[:, None, None]
        self.replaced = (exponents == 0) & ((wavenumbers == 0) | everywhere)
        scales = forms.model.scales
        weights = forms.weights * (scales / scales[self.rows, None])[:, :, None]
        chosen = self.replaced.transpose(1, 2, 0)[..., None]
        totals = np.einsum("lir,wrij->wrlj", weights, self.slopes)
        self.matrices[:, :, self.rows] = np.where(chosen, totals, self.matrices[:, :, self.rows])
        # A steady root's form would need third-order transit terms, so it is left undefined if there are any.
        delayed = abs(np.einsum("lir,wrij->wrlj", weights, transit))
        instant = delayed <= _DRIFT * np.einsum("lir,wrij->wrlj", abs(weights), abs(transit))
        self.slopes[:, :, self.rows] = np.where(
            chosen, np.where(instant, 0, np.nan), self.slopes[:, :, self.rows]
        )

    def inverses(self) -> Complexes:
        """Taken after a shift the size of rounding, so that an exactly singular matrix has one too."""
        size = self.matrices.shape[-1]
        matrices, rates = (
            self.matrices.reshape(-1, size, size),
            abs(self._exponents).reshape(-1, 1) + _NO_RATE,
        )

        def shifted_inverses(chosen: slice | Flags, shares: float | Floats) -> Complexes:
            shifted = matrices[chosen].copy()
            diagonals = shifted.reshape(len(shifted), -1)[:, :: size + 1]
            diagonals += ROUND_OFF * shares * (diagonals + rates[chosen])
            return solve(shifted, np.eye(size))

        inverses = shifted_inverses(slice(None), 1)
        # Now and then the shift lands on the singularity to the last bit; a different one cannot as well.
        failed = np.isnan(inverses[:, 0, 0])
        if failed.any():
            inverses[failed] = shifted_inverses(failed, 8 * np.sqrt(np.arange(2, size + 2)))
        return inverses.reshape(self.matrices.shape)


def _cleaned(vectors: Complexes) -> Complexes:
    """Scaled so that the largest entry has size 1, with entries that are only rounding set to 0."""
    vectors = vectors / abs(vectors).max(axis=0)
    return np.where(abs(vectors) < ROUND_OFF, 0, vectors)


def critical_roots(forms: Forms, wavenumbers: Floats, omegas: Floats) -> Roots:
    """Eigenvectors of the roots i omega, by inverse iteration."""
    exponents = omegas * np.complex128(1j)
    characteristic = _Characteristic(forms, wavenumbers, exponents)
    inverses, slopes = characteristic.inverses(), characteristic.slopes
    # Close to a simple root the inverse is q p / distance, so its largest entry marks q and p.
    waves, rows = np.arange(len(omegas))[:, None], np.arange(omegas.shape[1])
    row, column = np.divmod(abs(inverses).reshape(*omegas.shape, -1).argmax(axis=-1), forms.size)
    iteration = inverses @ slopes
    right = _cleaned(np.einsum("wrij,wrj->iwr", iteration, inverses[waves, rows, :, column]))
    left = _cleaned(np.einsum("wri,wrij->jwr", iteration[waves, rows, row], inverses))
    right /= np.sqrt((abs(right) ** 2).sum(axis=0))
    left /= np.einsum("iwr,wrij,jwr->wr", left, slopes, right)

    # These traces sum 1 / distance and its square over the nearby roots, so their ratio counts them.
    count = np.einsum("wrii->wr", iteration) ** 2 / np.einsum("wrij,wrji->wr", iteration, iteration)
    scales = forms.model.scales[:, None, None] * np.where(abs(count - 1) < _SIMPLE_ROOT, 1, np.nan)
    left /= scales
    left_laws = left[characteristic.rows] * characteristic.replaced
    left[characteristic.rows] -= left_laws
    return Roots(wavenumbers, exponents, right * scales, left, left_laws)


def _transit(forms: Forms, first: Waves, second: Waves, wavenumbers: Floats) -> Complexes:
    """The limit of w N(lambda) / lambda for the forcing N; NaN if w N(0) is not 0: the total drifts."""

    def totals(nodes: Complexes) -> Complexes:
        return np.einsum("lir,iwr->lwr", forms.weights, forms.spread(nodes, wavenumbers))

    sizes = forms.products(abs(first.nodes), abs(second.nodes), absolute=True)
    sizes = np.einsum("lir,iwr->lwr", abs(forms.weights), forms.spread(sizes, wavenumbers, absolute=True))
    conserved = abs(totals(forms.products(first.nodes, second.nodes))) <= _DRIFT * sizes
    ageing = forms.products(forms.aged(first), second.nodes) + forms.products(first.nodes, forms.aged(second))
    return np.where(conserved, totals(ageing) / 2, np.nan)


def forced_waves(forms: Forms, first: Waves, second: Waves) -> Waves:
    """The second-order wave of each pair; NaN where the forcing resonates with a root."""
    wavenumbers, exponents = first.wavenumbers + second.wavenumbers, first.exponents + second.exponents
    scales = forms.model.scales[:, None, None]
    characteristic = _Characteristic(forms, wavenumbers, exponents)
    laws, replaced = characteristic.rows, characteristic.replaced
    products = forms.products(first.nodes, second.nodes)
    forcing = forms.spread(products.copy(), wavenumbers)
    if laws:
        forcing[laws] = np.where(replaced, _transit(forms, first, second, wavenumbers), forcing[laws])
    inverses = characteristic.inverses()
    scaled = np.einsum("wrij,jwr->iwr", inverses, forcing / scales)

    # Judged entry by entry, a singular matrix does no harm if symmetry keeps the forcing off its null space.
    sizes = abs(scaled) * scales
    terms = forms.spread(forms.leaves(sizes), wavenumbers, absolute=True)
    terms += (abs(exponents) + _NO_RATE) * sizes
    terms[laws] *= ~replaced
    errors = np.einsum("wrij,jwr->iwr", abs(inverses), terms / scales).max(axis=0)
    scaled *= np.where(errors <= _WORST_CONDITION * abs(scaled).max(axis=0), 1, np.nan)

    nodes = products + forms.leaves(scaled * scales, exponents)
    forms.spread(nodes, wavenumbers)
    return Waves(nodes, wavenumbers, exponents)
