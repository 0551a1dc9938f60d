"""Collocation at the Radau points of a step: the L-stable Radau IIA methods, of order 2 s - 1."""

from functools import cache

import numpy as np
from numpy.polynomial import Polynomial, chebyshev, legendre

from continuation.arrays import Floats


class Radau:
    """A step runs over fractions 0 to 1, and its solution is a Chebyshev series of degree `stages`.

    Attributes
    ----------
    integration
        Takes rates at the nodes to increments at the nodes, for a step of length 1.
    fitting
        Takes increments at the nodes to the series.
    end_slopes
        Takes increments at the nodes to the derivatives at fractions 0 and 1.
    error_factor
        The largest error within a step of length 1, for each unit by which its derivative misses at 0.
    """

    def __init__(self, stages: int) -> None:
        self.stages = stages
        self.nodes = (legendre.legroots([0] * (stages - 1) + [-1, 1]) + 1) / 2
        self.nodes[-1] = 1.0
        identity = np.eye(stages + 1)
        self._degrees = np.arange(stages + 1)
        powers = [chebyshev.cheb2poly(row) for row in identity]
        self._from_powers = np.array([np.pad(row, (0, stages + 1 - len(row))) for row in powers]).T
        fractions = np.r_[0, self.nodes]
        self.fitting = np.linalg.inv(self.terms(fractions))[:, 1:]
        slopes = 2 * chebyshev.chebval(2 * fractions - 1, chebyshev.chebder(identity)).T @ self.fitting
        self.integration = np.linalg.inv(slopes[1:])
        self.end_slopes = slopes[[0, -1]]

        # The defect is a multiple of this polynomial. Slow components integrate it, and stiff ones are
        # left with the error of interpolation.
        defect = Polynomial.fromroots(self.nodes)
        across = np.linspace(0, 1, 400)
        errors = np.abs([defect.integ()(across), across * defect(across)])
        self.error_factor = errors.max() / abs(defect(0))

    def terms(self, fractions: Floats) -> Floats:
        """Each term of the series (last axis) at each fraction, which may lie beyond the step."""
        return (2 * fractions - 1)[..., None] ** self._degrees @ self._from_powers


radau = cache(Radau)
