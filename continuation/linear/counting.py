"""Counting roots in the right half-plane, and noticing those close to the axis. No curve is used.

Without delays the roots are eigenvalues. With delays the argument principle gives the count from the
determinant's phase along the imaginary axis, sampled adaptively up to the frequency beyond which
diagonal dominance fixes the rest.
"""

from dataclasses import dataclass

import numpy as np

from continuation.arclength.sampling import expand
from continuation.arrays import Floats, Ints
from continuation.linear.characteristic import Matrices, batches
from continuation.linear.dominance import dominant_frequencies, dominates, split_diagonal

UNKNOWN = -1
"""The count of a case that is not finite, or needs more frequency samples than allowed."""

# Dominance is asked for with room to spare, so that roots near the axis are still looked at; but the
# room may add no more than so many radians of a delay's phase.
_SPARE = 1.25
_SPARE_TURNS = 30
_SAMPLES_AT_ONCE = 12


@dataclass(frozen=True)
class Counts:
    """`counts` a case; and for each complex root near the axis, its case and about its frequency."""

    counts: Ints
    cases: Ints
    frequencies: Floats


@np.errstate(all="ignore")
def count_roots(matrices: Matrices, sample_limit: int) -> Counts:
    counts = np.full(len(matrices), UNKNOWN)
    diagonal, rest = split_diagonal(matrices.terms)
    rest *= _SPARE
    settled = dominates(np.abs(diagonal), rest)
    counts[settled] = (diagonal[:, settled] > 0).sum(axis=0)
    open_cases = ~settled & np.isfinite(diagonal.sum(axis=0) + rest.sum(axis=(0, 1)))
    lags = matrices.longest_lags()
    near_cases, near_frequencies = [np.zeros(0, np.intp)], [np.zeros(0)]

    instant = np.flatnonzero(open_cases & (lags == 0))
    if len(instant):
        roots = np.linalg.eigvals(np.moveaxis(matrices.terms[0][..., instant], -1, 0))
        counts[instant] = (roots.real > 0).sum(axis=1)
        near_cases.append(instant[np.nonzero(roots.imag > 0)[0]])
        near_frequencies.append(roots.imag[roots.imag > 0])

    delayed = np.flatnonzero(open_cases & (lags > 0))
    tops = dominant_frequencies(diagonal[:, delayed], rest[..., delayed])
    dear = tops * lags[delayed] > _SPARE_TURNS
    if dear.any():
        needed = dominant_frequencies(diagonal[:, delayed[dear]], rest[..., delayed[dear]] / _SPARE)
        tops[dear] = np.minimum(tops[dear], needed + _SPARE_TURNS / lags[delayed[dear]])
    work = int(np.minimum(tops * lags[delayed], sample_limit).max(initial=0)) + _SAMPLES_AT_ONCE
    for part in batches(len(delayed), work):
        cases = delayed[part]
        chosen = matrices.take(cases)
        turned, near, frequencies = _phase_changes(chosen, tops[part], lags[cases], sample_limit)
        halves = (_phase_left(chosen, diagonal[:, cases], tops[part]) - turned) / np.pi
        counts[cases] = np.where(np.abs(halves - np.rint(halves)) < 0.01, np.rint(halves), UNKNOWN)
        near_cases.append(cases[near])
        near_frequencies.append(frequencies)
    return Counts(np.maximum(counts, UNKNOWN), np.concatenate(near_cases), np.concatenate(near_frequencies))


def _phase_left(matrices: Matrices, diagonal: Floats, tops: Floats) -> Floats:
    """The phase at i*tops, on the branch that tends to n pi/2.

    Past `tops` the matrix is its diagonal times one whose eigenvalues stay in the right half-plane.
    """
    factors = 1j * tops - diagonal
    relative = matrices.at(1j * tops)[0] / factors[:, None]
    if matrices.size == 2:
        others = np.angle(relative[0, 0] * relative[1, 1] - relative[0, 1] * relative[1, 0])
    else:
        others = np.angle(np.linalg.eigvals(np.nan_to_num(np.moveaxis(relative, -1, 0)))).sum(axis=1)
    return np.angle(factors).sum(axis=0) + others


def _phase_changes(
    matrices: Matrices, tops: Floats, lags: Floats, sample_limit: int
) -> tuple[Floats, Ints, Floats]:
    """How far each determinant turns from 0 to i*tops (NaN if unknown), and where it passes near zero."""
    count = len(tops)
    turned, spent = np.zeros(count), np.zeros(count)
    near_cases, near_frequencies = [], []
    cases, starts, widths = np.arange(count), np.zeros(count), tops
    pieces = np.clip(tops * lags / 1.5, 3, 64).astype(np.intp) + 1
    while len(cases):
        groups, ranks = expand(pieces + 1)
        steps = (widths / pieces)[groups]
        cases, frequencies = cases[groups], starts[groups] + ranks * steps
        mantissa, exponent, slope, delay_rate = _sample(matrices, cases, frequencies)

        # Each interval is judged with its first value scaled to 1. Pairs astride two groups are left out.
        inner = ranks[1:] > 0
        cases, starts, widths = cases[:-1], frequencies[:-1], steps[:-1]
        ratio = mantissa[1:] / mantissa[:-1]
        if exponent.any():
            ratio *= np.exp(np.diff(exponent))
        chord = ratio - 1
        velocity = 1j * slope * steps
        bend = np.abs(velocity[:-1] - chord) + np.abs(velocity[1:] * ratio - chord)
        zero = -1 / chord
        clearance = np.abs(1 + np.clip(np.nan_to_num(zero.real), 0, 1) * chord)
        delay_turn = widths * np.minimum(lags[cases] / 2, np.maximum(delay_rate[:-1], delay_rate[1:]))
        # The cubic through the end values and slopes stays within bend/4 of the chord.
        excess = np.maximum(np.sqrt(bend / (2 * clearance)), delay_turn)
        good = inner & (excess <= 1)

        turned += np.bincount(cases, np.where(good, np.angle(ratio), 0), count)
        near = good & (np.abs(zero.real - 0.5) <= 0.75) & (np.abs(zero.imag) <= 4)
        near_cases.append(cases[near])
        near_frequencies.append(starts[near] + widths[near] * zero.real[near])

        again = np.flatnonzero(inner & ~good)
        cases, starts, widths = cases[again], starts[again], widths[again]
        pieces = np.fmin(1.5 * excess[again] + 2, 16).astype(np.intp)
        spent += np.bincount(cases, pieces, count)
        hopeless = (spent[cases] > sample_limit) | (widths <= 1e-15 * starts) | (widths < 1e-30 * tops[cases])
        turned[cases[hopeless]] = np.nan
        going = ~np.isnan(turned[cases])
        cases, starts, widths, pieces = cases[going], starts[going], widths[going], pieces[going]
    cases, frequencies = np.concatenate(near_cases), np.concatenate(near_frequencies)
    usable = (frequencies > 1e-9 * tops[cases]) & ~np.isnan(turned[cases])
    return turned, cases[usable], frequencies[usable]


def _sample(matrices: Matrices, cases: Ints, frequencies: Floats) -> list[np.ndarray]:
    # Small batches stay in the processor's cache.
    parts = [
        matrices.take(cases[part]).determinants(1j * frequencies[part])
        for part in batches(len(cases), max(400, 4 * matrices.terms[..., 0].size))
    ]
    return [np.concatenate(column) for column in zip(*(vars(part).values() for part in parts), strict=True)]
