"""From faces and their probes to the regions of a result."""

from typing import Any

import numpy as np
import shapely

from continuation.arrays import Ints
from continuation.diagram.audit import Probes
from continuation.diagram.faces import Faces
from continuation.diagram.results import Region
from continuation.linear.modes import Modes
from continuation.linear.survey import TOO_LONG_A_DELAY
from continuation.linear.window import Window


def _verdict(modes: Modes, counts: np.ndarray, marginal: bool) -> dict[str, Any]:
    """`counts` has a row for each equilibrium over the region."""
    totals = [modes.total(row) for row in counts]
    least = min(totals, default=None)
    return {
        "stable": least == 0 and not marginal,
        "unstable_count": least,
        "unstable_counts": tuple(sorted(totals)),
        "unstable_modes": modes.named(counts[totals.index(least)] > 0) if least else (),
    }


def build_regions(
    window: Window, modes: Modes, faces: Faces, probes: Probes, indices: Ints, marginal: bool
) -> list[Region]:
    """`indices` gives the probe of each face outside the zones. A `marginal` equilibrium is never stable."""
    rings, owners = shapely.get_rings(faces.polygons, return_index=True)
    corners, ring_of = shapely.get_coordinates(rings, return_index=True)
    outlines = np.split(window.values(corners), np.flatnonzero(np.diff(ring_of)) + 1)
    limits = np.searchsorted(owners, np.arange(len(faces.places) + 1)).tolist()
    remaining, regions = iter(indices.tolist()), []
    for face, (x, y) in enumerate(window.values(faces.places).tolist()):
        cause, counts = faces.causes[face], probes.counts[:0]
        if cause is None:
            probe = next(remaining)
            cause, counts = (
                (None, probes.counts_at(probe)) if probes.known[probe] else (TOO_LONG_A_DELAY, counts)
            )
        outline, *holes = outlines[limits[face] : limits[face + 1]]
        regions.append(
            Region(
                **_verdict(modes, counts, marginal),
                unresolved=cause,
                outline=outline,
                holes=tuple(holes),
                x=x,
                y=y,
            )
        )
    return regions
