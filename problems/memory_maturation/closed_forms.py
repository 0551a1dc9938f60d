"""The paper's formulas, in its symbols; numbers in brackets are its equation numbers."""

import math
from dataclasses import dataclass
from functools import cached_property

from problems.memory_maturation.two_delays import TwoDelays
from problems.oracles.closed_forms import PaperForms, SecondOrder, larger_root, root_between


@dataclass(frozen=True)
class Forms(PaperForms):
    catalogue_name = "memory-maturation"

    r0: float
    a: float
    c: float
    d: float
    p: float
    k: float
    m: float
    q: float
    s: float = 1.0
    d1: float = 1.0
    d2: float = 1.0
    l: float = 1.0  # noqa: E741
    chi: float = 0.0
    tau1: float = 0.0
    tau2: float = 0.0

    @property
    def r0_star(self) -> float:
        """Above it there is exactly one positive equilibrium (2.2)."""
        return (self.d * self.k + self.p) * (self.q + self.a * self.m) / (self.k * self.q)

    def break_even(self, u: float) -> float:
        """The r0 at which the positive equilibrium has this u."""
        v = (u + self.m) / self.q
        return (1 + self.a * v) * (self.d + self.c * u + self.p * v / (u + self.k * v))

    @cached_property
    def equilibrium(self) -> tuple[float, float]:
        u = root_between(lambda u: self.break_even(u) - self.r0, 0, self.r0 / self.c)
        return u, (u + self.m) / self.q

    def prey_row(self, u: float) -> tuple[float, float]:
        """The first row of the Jacobian (2.3), where the predator is at rest."""
        v = (u + self.m) / self.q
        fear, handling = 1 + self.a * v, (u + self.k * v) ** 2
        return (
            self.r0 / fear - self.d - 2 * self.c * u - self.p * self.k * v**2 / handling,
            -self.a * self.r0 * u / fear**2 - self.p * u**2 / handling,
        )

    @cached_property
    def A11(self) -> float:
        return self.prey_row(self.equilibrium[0])[0]

    @cached_property
    def A12(self) -> float:
        return self.prey_row(self.equilibrium[0])[1]

    @property
    def D(self) -> float:
        return -self.s * self.A12 / self.q

    @property
    def taxis_gain(self) -> float:
        """C_n divided by chi n^2 / l^2."""
        return -self.A12 * self.equilibrium[1]

    def equation(self, n: int) -> TwoDelays:
        """(3.2) and (3.3)."""
        mu = (n / self.l) ** 2
        prey, predator = self.d1 * mu - self.A11, self.d2 * mu + self.s
        return TwoDelays(n, prey + predator, prey * predator, self.taxis_gain * self.chi * mu, self.D)

    def with_gain(self, gain: float) -> "Forms":
        """At the chi for which C_1 is `gain`."""
        return self.at(chi=gain * self.l**2 / self.taxis_gain)

    @property
    def modes(self) -> range:
        """Past these B_n exceeds C_n + D_n, so that no delay can bring a root to the axis."""
        linear = self.s * self.d1 - self.A11 * self.d2 - self.taxis_gain * self.chi
        constant = min(-self.s * self.A11 - self.D, 0)
        return range(math.floor(self.l * math.sqrt(larger_root(self.d1 * self.d2, linear, constant))) + 1)

    def equations_in(self, delay: str) -> list[SecondOrder]:
        """Each mode's equation in one delay, the other being 0."""
        return [self.equation(n).in_one_delay(delay) for n in self.modes]

    def turing_chi(self, n: int) -> float:
        """Mode n has a zero root at this chi, and a positive one below it."""
        return -(self.equation(n).B + self.D) / (self.taxis_gain * (n / self.l) ** 2)

    @property
    def n_T(self) -> float:
        """The mode, not rounded, at which `turing_chi` peaks."""
        return self.l * ((self.D - self.s * self.A11) / (self.d1 * self.d2)) ** 0.25

    @property
    def n_star(self) -> int:
        below = math.floor(self.n_T)
        return max((n for n in (below, below + 1) if n > 0), key=self.turing_chi)

    @property
    def chi_star(self) -> float:
        return self.turing_chi(self.n_star)

    @property
    def uniform_hopf(self) -> tuple[float, float] | None:
        """omega and tau2* of (3.10) and (3.12), if q A11 exceeds A12."""
        q, s, a11, a12 = self.q, self.s, self.A11, self.A12
        if q * a11 <= a12:
            return None
        omega = math.sqrt((math.hypot(q * (a11**2 - s**2), 2 * s * a12) - q * (a11**2 + s**2)) / (2 * q))
        return omega, math.acos(q * (omega**2 + s * a11) / (-s * a12)) / omega


class PrintedForms(Forms):
    """With A12 as the paper prints it after (2.3): p u where the Jacobian has p u^2."""

    @cached_property
    def A12(self) -> float:
        u, v = self.equilibrium
        return -self.p * u / (u + self.k * v) ** 2 - self.a * self.r0 * u / (1 + self.a * v) ** 2
