"""Root counts for every mode at a set of sites."""

from dataclasses import dataclass

import numpy as np

from continuation.arrays import Flags, Floats, Ints
from continuation.linear.characteristic import Sites, batches
from continuation.linear.counting import Counts, count_roots
from continuation.linear.modes import Modes

ROUNDING = 1e-13
"""Roots are counted right of this many times the site's typical rate, so rounding makes none unstable."""

_NEUTRAL_ROUNDING = 1e-11
SAMPLE_LIMIT = 6_000
"""Frequency samples allowed for one mode at one site of a scan or a diagram."""

TOO_LONG_A_DELAY = (
    f"the roots cannot be counted, because the equations are undefined or a delay needs over "
    f"{SAMPLE_LIMIT:,} frequency samples"
)


@dataclass(frozen=True)
class Survey:
    """`counts` is (site, mode); the other arrays have an entry for each complex root near the axis."""

    counts: Ints
    sites: Ints
    modes: Ints
    frequencies: Floats


@np.errstate(all="ignore")
def count_cases(
    sites: Sites,
    which: Ints,
    eigenvalues: Floats,
    constant: Flags,
    margin: float | Floats = ROUNDING,
    sample_limit: int = SAMPLE_LIMIT,
) -> Counts:
    """Roots right of `margin` typical rates, for pairs of a site and an eigenvalue. None is neutral."""
    margins = np.broadcast_to(margin, len(which))
    neutral = sites.neutral_counts(constant)
    parts = []
    for part in batches(len(which), 4 * sites.numbers_each):
        matrices = sites.matrices(which[part], eigenvalues[part], constant[part])
        rates = sites.rates[which[part]]
        widths = np.abs(margins[part]) * rates
        if neutral.any() or not rates.all():
            # Terms may cancel in the matrix itself, so its rounding is judged by their moduli.
            sizes = sites.matrices(which[part], eigenvalues[part], constant[part], moduli=True).rates()
            widths = np.where(rates > 0, widths, np.abs(margins[part]) * sizes)
            widths = np.maximum(widths, (neutral[part] > 0) * (_NEUTRAL_ROUNDING * rates + 1e-14 * sizes))
        # A matrix of zeros has no rate, and any shift serves.
        shifts = np.copysign(widths + 1e-150, margins[part])
        found = count_roots(matrices.shifted(shifts), sample_limit)
        counts = np.where(found.counts > 0, found.counts - neutral[part] * (shifts < 0), found.counts)
        parts.append((counts, found.cases + part.start, found.frequencies))
    if not parts:
        return Counts(np.zeros(0, np.intp), np.zeros(0, np.intp), np.zeros(0))
    return Counts(*map(np.concatenate, zip(*parts, strict=True)))


def survey(
    sites: Sites, modes: Modes, margin: float | Floats = ROUNDING, sample_limit: int = SAMPLE_LIMIT
) -> Survey:
    """Count every mode at every site. `margin` is one number, or one a site."""
    which, rows = np.divmod(np.arange(len(sites) * len(modes)), len(modes))
    found = count_cases(
        sites,
        which,
        modes.eigenvalues(rows, sites.lengths[:, which]),
        modes.constant[rows],
        np.broadcast_to(margin, len(sites))[which],
        sample_limit,
    )
    counts = found.counts.reshape(len(sites), len(modes)) * (modes.multiplicities > 0)
    return Survey(counts, which[found.cases], rows[found.cases], found.frequencies)
