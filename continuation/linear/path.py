"""One curve of equilibria, as a function of its length."""

import numpy as np

from continuation.arclength import Curve, Equations
from continuation.arclength.sampling import Bundle
from continuation.arrays import Floats

# Fine enough that a fold or a wiggle hidden inside one step is sampled.
_CHORD_ERROR = 1e-4


class Path:
    """Working in the length, rather than in the parameter, passes folds and stays on the branch."""

    def __init__(self, equations: Equations, curve: Curve, axis: int) -> None:
        """The path starts from the end that is lower in unknown `axis`."""
        if curve.points[0, axis] > curve.points[-1, axis]:
            first, last = curve.stops
            curve = Curve(
                curve.points[::-1],
                -curve.tangents[::-1],
                curve.scales[::-1],
                (last, first),
                0,
                curve.crossings,
            )
        self.curve = curve
        self._bundle = bundle = Bundle.of(equations, [curve]).refined(_CHORD_ERROR)
        self._chords = bundle.chords(bundle.segments)
        self.knots = np.concatenate([[0], np.cumsum(self._chords)])
        self.length = float(self.knots[-1])

    def at(self, distances: Floats) -> tuple[Floats, Floats]:
        """Points and their derivatives by distance. The curve extends a little past its ends."""
        segments = np.clip(np.searchsorted(self.knots, distances, "right") - 1, 0, len(self._chords) - 1)
        found = self._bundle.at(segments, (distances - self.knots[segments]) / self._chords[segments])
        return found.points, found.tangents

    def points(self, distances: Floats) -> Floats:
        return self.at(distances)[0]
