"""The engine doing only what peers are asked for: Hopf curves from given starts, with no search or audit."""

import numpy as np

from continuation.diagram.branches import filled, follow_seeds
from continuation.diagram.restart import lanes_at
from continuation.diagram.seeds import Seeds
from continuation.linear.family import Family
from continuation.linear.window import Window, checked_axis


def follow_from(model, x, y, starts):
    """(mode, x, y) of the curve through each (mode, x, y, omega), on an interval with a fixed equilibrium."""
    x_axis, y_axis = checked_axis(model, x), checked_axis(model, y)
    family = Family(Window(model, (x_axis, y_axis)))
    modes, xs, ys, omegas = map(np.array, zip(*starts, strict=True))
    places = np.column_stack([x_axis.unit(xs), y_axis.unit(ys)])
    lanes = lanes_at(family, places, ["hopf"] * len(modes), modes.tolist(), modes * np.pi / model.lengths[0])
    seeds = Seeds(np.column_stack([places, omegas]), lanes)
    bundle = filled(lanes, follow_seeds(seeds, float(omegas.mean())))
    curves = np.split(bundle.points, np.flatnonzero(np.diff(bundle.owners)) + 1)
    return [
        (mode, x_axis.value(c[:, 0]), y_axis.value(c[:, 1])) for mode, c in zip(modes, curves, strict=True)
    ]
