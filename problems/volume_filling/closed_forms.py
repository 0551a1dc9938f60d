"""The paper's formulas, in its symbols; numbers in brackets are its equation numbers."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import count

from problems.oracles.closed_forms import PaperForms, SecondOrder, first_crossings, larger_root, root_between


@dataclass(frozen=True)
class Forms(PaperForms):
    catalogue_name = "volume-filling"

    r: float
    h: float
    s: float
    alpha: float
    beta: float
    vp: float
    d1: float = 1.0
    d2: float = 1.0
    l: float = 1.0  # noqa: E741
    chi: float = 0.0
    tau: float = 0.0

    @cached_property
    def equilibrium(self) -> tuple[float, float]:
        linear = 1 - self.h - self.beta - self.s / (self.beta * self.r)
        u = larger_root(1, -linear, -self.beta * (1 - self.h))
        return u, u / (self.beta * self.r)

    @cached_property
    def theta(self) -> float:
        u, v = self.equilibrium
        return u * (1 - self.s * v / (self.beta + u) ** 2)

    @cached_property
    def eta(self) -> float:
        u = self.equilibrium[0]
        return self.alpha * self.beta * u / (self.beta + u) ** 2

    @cached_property
    def delta(self) -> float:
        u = self.equilibrium[0]
        return self.s * u / (self.beta + u)

    @cached_property
    def rho(self) -> float:
        v = self.equilibrium[1]
        return (1 - v / self.vp) * v

    @property
    def margin(self) -> float:
        """eta (theta - delta / (beta r)): negative in case I, where mode 0 has a Hopf bifurcation."""
        return self.eta * (self.theta - self.delta / (self.beta * self.r))

    def equation(self, k: int) -> SecondOrder:
        """(2.7)"""
        mu = (k / self.l) ** 2
        prey, predator = self.d1 * mu + self.theta, self.d2 * mu + self.eta
        gain = self.delta * (self.chi * self.rho * mu + self.eta / (self.beta * self.r))
        return SecondOrder(k, prey + predator, prey * predator, gain)

    @property
    def _mixed(self) -> float:
        return self.d1 * self.eta + self.d2 * self.theta

    @property
    def chi_2(self) -> float:
        """In case II, the band of (2.12) opens at this chi (2.13)."""
        return (self._mixed + 2 * math.sqrt(self.d1 * self.d2 * self.margin)) / (self.delta * self.rho)

    @property
    def band(self) -> tuple[float, float] | None:
        """y- and y+ of (2.14) and (2.15): a mode has a Hopf bifurcation if k^2 / l^2 lies between them."""
        if self.margin >= 0 and self.chi <= self.chi_2:
            return None
        high = larger_root(self.d1 * self.d2, self._mixed - self.chi * self.rho * self.delta, self.margin)
        return self.margin / (self.d1 * self.d2 * high), high

    @property
    def hopf_modes(self) -> range:
        """From k-lower to K, as Lemma 2.2 gives them."""
        if self.band is None:
            return range(0)
        low, high = self.band
        least = math.floor(self.l * math.sqrt(low)) + 1 if low >= 0 else 0
        return range(least, math.floor(self.l * math.sqrt(high)) + 1)

    @property
    def hopf_equations(self) -> list[SecondOrder]:
        return [self.equation(k) for k in self.hopf_modes]

    def onset(self, k: int) -> float:
        """The chi at which mode k enters the band."""
        mu = (k / self.l) ** 2
        return (self.d1 * self.d2 * mu + self._mixed + self.margin / mu) / (self.delta * self.rho)

    @property
    def l0(self) -> float:
        """In case I, on a longer domain mode 1 lies in the band even without taxis (2.19)."""
        return larger_root(self.d1 * self.d2, self._mixed, self.margin) ** -0.5

    @property
    def chi_lower(self) -> float:
        """(2.17)"""
        return self.onset(1) if self.l <= self.l0 else 0.0

    @property
    def chi_hat(self) -> float:
        """In case II, the least chi at which the band holds a mode (2.18)."""
        nearest = math.floor(self.l * (self.margin / (self.d1 * self.d2)) ** 0.25)
        return min(self.onset(k) for k in (nearest, nearest + 1) if k > 0)

    @property
    def tau_00(self) -> float:
        return first_crossings([self.equation(0)])[0].value

    def chi_k(self, k: int) -> float:
        """The chi at which the first critical delay of mode k equals that of mode 0 (2.32)."""
        plain, tau = self.at(chi=0).equation(k), self.tau_00
        omega = root_between(
            lambda omega: omega * tau - math.atan2(plain.damping * omega, omega**2 - plain.stiffness),
            0,
            math.pi / tau,
        )
        gain = math.hypot(plain.damping * omega, omega**2 - plain.stiffness)
        return (gain - plain.gain) / (self.delta * self.rho * (k / self.l) ** 2)

    @cached_property
    def upper_corner(self) -> tuple[float, int]:
        """chi-bar of (2.32), and the mode that takes over from mode 0 there."""
        best = (self.chi_k(1), 1)
        for k in count(2):
            # chi_k exceeds the onset, which in case I rises with k.
            if self.onset(k) > best[0]:
                break
            best = min(best, (self.chi_k(k), k))
        return best
