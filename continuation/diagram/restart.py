"""The defining equations at a known critical point, rebuilt from what a result records of it."""

from collections.abc import Sequence

import numpy as np

from continuation.arrays import Floats
from continuation.diagram.lanes import Lanes
from continuation.linear.critical import Critical, Roots
from continuation.linear.family import Family
from continuation.linear.modes import Modes, modes_up_to
from continuation.linear.results import Mode


def rows_of(modes: Modes, labels: Sequence[Mode], wavenumbers: Sequence[float]) -> np.ndarray:
    """Each mode's row in a table; for a wave on the unbounded line, the row nearest in eigenvalue."""
    rows = {label: row for row, names in enumerate(modes.labels) for label in names}
    ratios = np.abs(np.log((modes.offsets[1:] + 1e-300) / (np.square(wavenumbers)[:, None] + 1e-300)))
    return np.array(
        [
            1 + ratio.argmin() if label is None else rows[label]
            for label, ratio in zip(labels, ratios, strict=True)
        ]
    )


def lanes_at(
    family: Family, bases: Floats, kinds: Sequence[str], labels: Sequence[Mode], wavenumbers: Sequence[float]
) -> Lanes:
    """A lane for each critical root; `bases` are points of the family near them."""
    sites = family.sites(bases)
    modes = modes_up_to(
        sites, np.full(len(sites), 1.1 * max(wavenumbers) ** 2 + 1e-300), moving=not family.fixed
    )
    roots = Roots(rows_of(modes, labels, wavenumbers), np.array(kinds) != "hopf")
    crossed = (np.array(kinds) == "branch-point") & (not family.fixed)
    return Lanes(Critical(family, modes, sites), roots, crossed)
