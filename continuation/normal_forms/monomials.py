"""The coefficient of any quadratic or cubic monomial in the amplitude equations.

Each critical root contributes z q cos(k x), which is two waves of half the size, and their conjugates if it
oscillates. A monomial's coefficient sums the forms over every choice of waves that lands on the target's.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from math import factorial, prod
from typing import NamedTuple

import numpy as np

from continuation.arrays import Complexes, Floats, Ints
from continuation.normal_forms.solves import Roots, forced_waves
from continuation.normal_forms.waves import Forms

_CANCELLED = 1e-11


class Monomial(NamedTuple):
    """A product of amplitudes in the equation of root `target`. A factor is (root, 1), or -1 if conjugate."""

    target: int
    factors: tuple[tuple[int, int], ...]


def standard(target: int, other: int, steady: bool) -> Monomial:
    """z_target |z_other|^2, where `steady` says that z_other is real."""
    return Monomial(target, ((target, 1), (other, 1), (other, 1 if steady else -1)))


class _Wave(NamedTuple):
    root: int
    time: int
    space: int


@dataclass(frozen=True)
class _Plan:
    """Which waves to build and multiply: rows of wave indices, and each row's weight in the coefficient.

    A bilinear row's second index runs over `pairs` in a cubic monomial, and over `waves` in a quadratic one.
    """

    waves: Ints
    pairs: Ints
    bilinear: Ints
    bilinear_weights: Floats
    trilinear: Ints
    trilinear_weights: Floats


def _choices(modes: tuple[int, ...], monomial: Monomial) -> dict[tuple[_Wave, ...], float]:
    """Each product of waves that lies in the target's mode, and its weight."""
    weight = (2 if modes[monomial.target] else 1) / 2 ** len(monomial.factors)
    weight /= prod(map(factorial, Counter(monomial.factors).values()))
    choices: dict[tuple[_Wave, ...], float] = defaultdict(float)
    for signs in product((1, -1), repeat=len(monomial.factors)):
        waves = sorted(
            _Wave(root, time, sign if modes[root] else 0)
            for (root, time), sign in zip(monomial.factors, signs, strict=True)
        )
        if sum(modes[wave.root] * wave.space for wave in waves) == modes[monomial.target]:
            choices[tuple(waves)] += weight
    return choices


def is_possible(modes: tuple[int, ...], monomial: Monomial) -> bool:
    """Whether the product of the factors' cosines has a part in the target's mode."""
    return bool(_choices(modes, monomial))


@lru_cache(maxsize=256)
def _plan(modes: tuple[int, ...], monomial: Monomial) -> _Plan:
    waves: dict[_Wave, int] = {}
    pairs: dict[tuple[int, ...], int] = {}
    bilinear: dict[tuple[int, ...], float] = defaultdict(float)
    trilinear: dict[tuple[int, ...], float] = {}
    for choice, weight in _choices(modes, monomial).items():
        indices = tuple(waves.setdefault(wave, len(waves)) for wave in choice)
        if len(indices) == 2:
            bilinear[indices] = weight
            continue
        trilinear[indices] = weight
        for place, single in enumerate(indices):
            pair = pairs.setdefault(indices[:place] + indices[place + 1 :], len(pairs))
            bilinear[single, pair] += weight

    def table(rows: dict, width: int) -> Ints:
        return np.array(list(rows), dtype=np.intp).reshape(-1, width).T

    return _Plan(
        table(waves, 3),
        table(pairs, 2),
        table(bilinear, 2),
        np.array(list(bilinear.values())),
        table(trilinear, 3),
        np.array(list(trilinear.values())),
    )


def without_noise(sums: Complexes, sizes: Floats) -> Complexes:
    """`sums`, in place, with 0 for each part that is only the rounding of terms of these total sizes."""
    for part in (sums.real, sums.imag):
        part[abs(part) <= _CANCELLED * sizes] = 0
    return sums


def coefficient(forms: Forms, roots: Roots, modes: tuple[int, ...], monomial: Monomial) -> Complexes:
    """One value a row. Its real part is exactly 0 where it is no more than rounding."""
    plan = _plan(modes, monomial)
    root, time, space = plan.waves
    vectors = roots.right[:, root]
    vectors.imag *= time[:, None]
    first = forms.waves(
        vectors, roots.wavenumbers[root] * space[:, None], roots.exponents[root] * time[:, None]
    )
    second = forced_waves(forms, first[plan.pairs[0]], first[plan.pairs[1]]) if plan.pairs.size else first

    def projected(singles: np.ndarray, doubles: np.ndarray, left: np.ndarray, absolute: bool) -> np.ndarray:
        bilinear = forms.products(
            singles.take(plan.bilinear[0], 1), doubles.take(plan.bilinear[1], 1), absolute=absolute
        )
        trilinear = forms.products(*(singles.take(index, 1) for index in plan.trilinear), absolute=absolute)
        sources = plan.bilinear_weights @ bilinear + plan.trilinear_weights @ trilinear
        rates = forms.spread(sources[:, None], roots.wavenumbers[[monomial.target]], absolute=absolute)
        return (left * rates[:, 0]).sum(axis=0)

    left = roots.left[:, monomial.target]
    values = projected(first.nodes, second.nodes, left, False)
    values = without_noise(values, projected(abs(first.nodes), abs(second.nodes), abs(left), True))
    return np.where(forms.smooth & np.isfinite(values), values, np.nan)
