"""The engine doing only what peers are asked for: Hopf curves from given starts, with no search or audit."""

import numpy as np

from continuation.arclength.sampling import Bundle
from continuation.diagram.following import follow_seeds
from continuation.diagram.restart import lanes_at
from continuation.diagram.seeds import Seeds
from continuation.linear.family import Family
from continuation.linear.window import Window, checked_axis


def tracer(model, x, y, starts, spacing):
    """A function that gives (mode, x, y) of the curve through each (mode, x, y, omega).

    The equations are set up beforehand, as the peers' are. Points are at most `spacing` apart in x, y and
    omega, which is how the peers measure their steps.
    """
    window = Window(model, (checked_axis(model, x), checked_axis(model, y)))
    modes, xs, ys, omegas = map(np.array, zip(*starts, strict=True))
    places = np.column_stack([window.axes[0].unit(xs), window.axes[1].unit(ys)])
    wavenumbers = modes * np.pi / model.lengths[0]
    lanes = lanes_at(Family(window), places, ["hopf"] * len(modes), modes.tolist(), wavenumbers)
    seeds = Seeds(np.column_stack([places, omegas]), lanes)
    units = [axis.high - axis.low for axis in window.axes] + [1]

    def run():
        bundle = Bundle.of(lanes, follow_seeds(seeds, float(omegas.mean())))
        spans = np.linalg.norm(np.diff(bundle.points, axis=0)[bundle.segments] * units, axis=1)
        bundle = bundle.subdivided(bundle.segments, np.ceil(spans / spacing).astype(np.intp))
        curves = np.split(window.values(bundle.points[:, :2]), np.flatnonzero(np.diff(bundle.owners)) + 1)
        return [(mode, *curve.T) for mode, curve in zip(modes, curves, strict=True)]

    return run
