"""Which modes and frequencies could be unstable, so that no others need a look.

Replace every coupling by its modulus, at its largest over the period. If that comparison system decays,
so does the true one, for any delays. The test does not change when variables are rescaled. On a uniform
orbit it is a bound; on a pattern it is applied place by place, as is right for short waves.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from continuation.arrays import Floats
from continuation.patterns.families import Frozen
from continuation.patterns.rates import Rates, by_delay

_LADDER = np.unique(np.round(np.concatenate([np.arange(12), np.geomspace(12, 400, 26), [1e3, 1e4, 1e6]])))
_MARGIN = 1.02  # for a peak of the couplings between two rungs
_PLACES = 12
_BISECTIONS = 7


def _decays(damping: Floats, couplings: Floats) -> NDArray[np.bool_]:
    """Whether diag(damping) - couplings is an M-matrix: whether elimination meets only positive pivots."""
    matrix = damping[..., None] * np.eye(damping.shape[-1]) - couplings
    holds = np.ones(matrix.shape[:-2], bool)
    while matrix.shape[-1]:
        holds &= matrix[..., 0, 0] > 0
        pivot = np.where(holds, matrix[..., 0, 0], np.inf)[..., None, None]
        matrix = matrix[..., 1:, 1:] - matrix[..., 1:, :1] * matrix[..., :1, 1:] / pivot
    return holds


@dataclass(frozen=True, eq=False)
class Reach:
    """Arrays go by rung of a ladder of modes, time, and place.

    Attributes
    ----------
    last_mode
        No higher mode can be unstable; None if nothing rules them out.
    """

    last_mode: int | None
    _damping: Floats
    _couplings: Floats

    @staticmethod
    def of(rates: Rates, sizes: Floats, unbounded_limit: int) -> "Reach":
        """`unbounded_limit` is the highest mode that will be examined if there is no last one."""
        profile = rates.profile
        places = np.unique(np.linspace(0, profile.harmonics - 1, _PLACES).round().astype(int))
        ladder = _LADDER if rates.setting.system.lengths else _LADDER[:1]
        frozen = Frozen(ladder, places)
        present, delayed = by_delay(rates.setting.numbers.lags, rates.matrices(frozen, sizes))
        if not all(np.isfinite(matrix).all() for matrix in (present, *(matrix for _, matrix in delayed))):
            raise np.linalg.LinAlgError("The equations have no finite derivative on this pattern.")
        damping = -np.einsum("...ii->...i", present)
        couplings = np.abs(present) * (1 - np.eye(len(sizes))) + sum(np.abs(matrix) for _, matrix in delayed)
        safe = np.array(_decays(damping.min(axis=1), _MARGIN * couplings.max(axis=1)).all(axis=1))
        # Where damping still falls with the mode, as in Swift-Hohenberg, a narrow band may lie between rungs.
        least = damping.min(axis=(1, 2))
        safe[1:] &= (least[1:] >= least[:-1]).all(axis=1)
        if len(ladder) > 1 and not safe[-1]:
            safe |= _decays_in_eigenbasis(present, [matrix for _, matrix in delayed]).all(axis=(1, 2))
        doubtful = 1 + int(np.flatnonzero(~safe).max(initial=0))
        if doubtful < len(ladder):
            return Reach(int(ladder[doubtful]) - 1, damping[:doubtful], couplings[:doubtful])
        examined = np.searchsorted(ladder, unbounded_limit) + 1
        return Reach(0 if len(ladder) == 1 else None, damping[:examined], couplings[:examined])

    @cached_property
    def speeds(self) -> Floats:
        """At each time, a bound on the modulus of any exponent that grows."""
        damping, growth, couplings = (
            np.maximum(self._damping, 0),
            np.maximum(-self._damping, 0),
            self._couplings,
        )
        high = (couplings.sum(axis=-1) + growth).max(axis=(0, 2, 3)) + 1e-300
        low = high * 1e-5
        for _ in range(_BISECTIONS):
            middle = np.sqrt(low) * np.sqrt(high)
            enough = _decays(np.hypot(damping, middle[:, None, None]) - growth, couplings).all(axis=(0, 2))
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        return high


def _decays_in_eigenbasis(present: Floats, delayed: list[Floats]) -> NDArray[np.bool_]:
    """For strong cross-diffusion, whose couplings outweigh the diagonal at every wavenumber."""
    values, vectors = np.linalg.eig(present)
    inverse = np.linalg.pinv(vectors, rcond=1e-300)
    couplings = sum((np.abs(inverse @ matrix @ vectors) for matrix in delayed), np.zeros(present.shape))
    return _decays(-values.real, couplings)
