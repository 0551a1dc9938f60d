"""Root counts at points of a family, and the guesses at critical roots that they give."""

from dataclasses import dataclass

import numpy as np

from continuation.arclength.equations import central_differences
from continuation.arrays import Flags, Floats, Ints
from continuation.linear.counting import UNKNOWN
from continuation.linear.critical import Critical, Roots
from continuation.linear.newton import nearest_solutions
from continuation.linear.survey import ROUNDING, SAMPLE_LIMIT, count_cases, survey


@dataclass(frozen=True)
class Census:
    """`counts` is (point, mode). The rest has a row for each guess: its point, root and frequency."""

    counts: Ints
    origins: Ints
    roots: Roots
    omegas: Floats


def take_census(
    critical: Critical, bases: Floats, margin: float | Floats = ROUNDING, sample_limit: int = SAMPLE_LIMIT
) -> Census:
    """Guesses are the complex roots seen near the axis, and a steady root of every mode."""
    found = survey(critical.family.sites(bases), critical.modes, margin, sample_limit)
    origins, modes = np.divmod(np.arange(found.counts.size), len(critical.modes))
    census = Census(
        found.counts,
        np.concatenate([found.sites, origins]),
        Roots(np.concatenate([found.modes, modes]), np.repeat([False, True], [len(found.modes), len(modes)])),
        np.concatenate([found.frequencies, np.zeros(len(modes))]),
    )
    if critical.banded:
        _count_crests(critical, bases, census, np.broadcast_to(margin, len(bases)))
    return census


def _count_crests(critical: Critical, bases: Floats, census: Census, margins: Floats) -> None:
    """A narrow unstable band can lie between two sampled wavenumbers: count at each crest of a root too."""
    modes = critical.modes
    calm: Flags = ~census.counts.any(axis=1)
    chosen = calm[census.origins] & modes.band[census.roots.modes]
    origins, roots = census.origins[chosen], census.roots[chosen]
    guesses = np.column_stack([census.omegas[chosen], modes.offsets[roots.modes]])
    scales = np.where(guesses > 0, guesses, 1e-6 * critical.rate or 1e-30)

    def equations(unknowns: Floats, lanes: Ints) -> tuple[Floats, Floats]:
        def residuals(stacked: Floats) -> Floats:
            copies = np.resize(lanes, len(stacked))
            slopes = critical.root_slopes(np.hstack([bases[origins[copies]], stacked]), roots[copies])
            detuning = np.where(roots.steady[copies], stacked[:, 0], slopes[:, 0].imag)
            return np.column_stack([detuning, slopes[:, -1].real])

        return residuals(unknowns), central_differences(residuals, unknowns, 1e-6 * scales[lanes])

    crests = nearest_solutions(equations, guesses, scales, np.array([0.5, 0.35]))
    origins, rows = origins[crests.found], roots.modes[crests.found]
    sites, constant = critical.family.sites(bases), np.zeros(len(rows), bool)
    counts = count_cases(sites, origins, crests.points[crests.found, 1], constant, margins[origins]).counts
    np.maximum.at(census.counts, (origins, rows), counts)


def lasting_contacts(critical: Critical, bases: Floats) -> list[str]:
    """A warning if some mode has a root on the axis at all these unrelated points, as a centre has."""
    margins = np.repeat([ROUNDING, -ROUNDING], len(bases))
    counts = survey(critical.family.sites(np.tile(bases, (2, 1))), critical.modes, margins).counts
    strict, loose = np.split(counts, 2)
    lasting = ((loose > strict) & (strict != UNKNOWN)).all(axis=0)
    return [
        f"Mode {mode} keeps a root on the imaginary axis as the parameters vary, so linear theory cannot "
        "call the equilibrium stable."
        for mode in critical.modes.named(lasting)[:1]
    ]
