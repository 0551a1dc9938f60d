"""The growth rates of one family of perturbations."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from continuation.arrays import Complexes
from continuation.patterns.families import Family
from continuation.patterns.profile import Profile

RADIANS_PER_DEGREE = 0.7
"""How far the fastest perturbation may turn in one interval, for each degree of the polynomials."""

TOO_FINE = "modes or frequencies too high to examine may be unstable"
NOT_CONVERGED = "the leading eigenvalues did not converge"


@dataclass(frozen=True, eq=False)
class Part:
    """The leading exponents of one family, rightmost first, without the neutral ones.

    Attributes
    ----------
    profile
        The pattern as it was discretised for this family. On an orbit exp(exponent * profile.span) is the
        multiplier of one span.
    noise
        Real parts smaller than this have no reliable sign.
    eigenfunction
        Takes a position in `exponents` to coefficients by node, variable and mode of the family.
    trivial
        In family 0 of an orbit, the multiplier of a shift in time over one span; it should be 1.
    doubt
        Why the exponents cannot be relied on, or None.
    """

    family: Family
    profile: Profile
    exponents: Complexes
    noise: float
    eigenfunction: Callable[[int], Complexes]
    trivial: float | None = None
    doubt: str | None = None

    @property
    def unstable_count(self) -> int:
        return int((self.exponents.real > self.noise).sum())

    def strongest_mode(self, index: int) -> int:
        return int(self.family.modes[np.abs(self.eigenfunction(index)).sum(axis=(0, 1)).argmax()])
