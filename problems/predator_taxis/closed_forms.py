"""The paper's formulas, in its symbols; numbers in brackets are its equation numbers."""

import math
from dataclasses import dataclass
from functools import cached_property

from problems.oracles.closed_forms import (
    Critical,
    PaperForms,
    SecondOrder,
    first_crossings,
    larger_root,
    root_between,
)


@dataclass(frozen=True)
class Forms(PaperForms):
    catalogue_name = "predator-taxis"

    r0: float
    a: float
    b1: float
    b2: float
    c: float
    m1: float
    du: float = 1.0
    dv: float = 1.0
    alpha: float = 0.0
    tau: float = 0.0

    @property
    def _surplus(self) -> float:
        return self.c * self.b1 - self.m1

    @cached_property
    def equilibrium(self) -> tuple[float, float]:
        u = (self.r0 - self._surplus / (self.b2 * self.c)) / self.a
        return u, self._surplus / (self.m1 * self.b2) * u

    @cached_property
    def varpi(self) -> float:
        return self.m1 * self._surplus / (self.c**2 * self.b1 * self.b2)

    @cached_property
    def s(self) -> float:
        return self.c * self.b2 * self.varpi

    @cached_property
    def crowding(self) -> float:
        """a u at the equilibrium."""
        return self.a * self.equilibrium[0]

    @cached_property
    def activation(self) -> float:
        """varpi - a u, which is positive exactly when r0 is below `r0_upper`."""
        return self.varpi - self.crowding

    @property
    def r0_lower(self) -> float:
        """Above it the equilibrium is positive, and stable without space or delay (3.6)."""
        return max(self._surplus / (self.c * self.b2), self.r0_upper - self.s)

    @property
    def r0_upper(self) -> float:
        return self._surplus * (self.c * self.b1 + self.m1) / (self.c**2 * self.b1 * self.b2)

    def equation(self, k: int) -> SecondOrder:
        """(3.3) and (3.4)."""
        prey = self.du * k**2 - self.activation
        gain = self.s * (k**2 * (self.equilibrium[1] * self.alpha + self.du) + self.crowding)
        return SecondOrder(k, prey + self.dv * k**2, prey * self.dv * k**2, gain, self.s)

    @property
    def k_least(self) -> int:
        """The least member of Lambda, the modes that can be Turing-unstable (3.8)."""
        return math.floor(math.sqrt(self.crowding * self.s / (self.dv * self.activation))) + 1

    def alpha_bar(self, k: int) -> float:
        """The limit of `turing_alpha` as du falls to 0 (3.9)."""
        return (self.dv * self.activation / self.s - self.crowding / k**2) / self.equilibrium[1]

    def turing_alpha(self, k: int) -> float:
        """Mode k has a zero root at this alpha, and a positive one below it (3.7)."""
        return self.alpha_bar(k) - self.du * (self.dv * k**2 + self.s) / (self.s * self.equilibrium[1])

    def turing_du(self, k: int) -> float:
        """Where `turing_alpha` is 0 (3.10)."""
        return (self.dv * self.activation * k**2 - self.crowding * self.s) / (
            k**2 * (self.dv * k**2 + self.s)
        )

    @property
    def k_star(self) -> float:
        """The wavenumber, not rounded, at which `turing_du` peaks (3.12)."""
        top = self.s * (self.crowding + math.sqrt(self.crowding * self.varpi))
        return math.sqrt(top / (self.dv * self.activation))

    @cached_property
    def k_bar(self) -> int:
        """(3.11)"""
        below = math.floor(self.k_star)
        return below if below > 0 and self.turing_du(below) > self.turing_du(below + 1) else below + 1

    def corner_du(self, k: int) -> float:
        """Where the lines of modes k and k + 1 meet (3.14)."""
        return self.crowding * self.s / (self.dv * k**2 * (k + 1) ** 2)

    def du_range(self, k: int) -> tuple[float, float]:
        """Where mode k, from `k_bar` on, makes the first Turing curve (3.17)."""
        return self.corner_du(k), self.corner_du(k - 1) if k > self.k_bar else self.turing_du(k)

    @property
    def k1(self) -> int:
        """The mode of the first Turing curve at this du."""
        k = self.k_bar
        while self.du < self.corner_du(k):
            k += 1
        return k

    @property
    def has_turing(self) -> bool:
        return self.activation > 0 and self.du < self.turing_du(self.k_bar)

    @property
    def alpha_star(self) -> float:
        """The first Turing curve (3.18); 0 where no alpha gives a Turing instability."""
        return self.turing_alpha(self.k1) if self.has_turing else 0.0

    @property
    def alpha_scale(self) -> float:
        """The alpha at which taxis moves the prey about as fast as the predator diffuses."""
        return self.dv / self.equilibrium[1]

    @property
    def turing_modes(self) -> range:
        """Holds every mode that is unstable for some alpha, since such a mode needs du k^2 < activation."""
        return range(1, math.floor(math.sqrt(max(self.activation, 0) / self.du)) + 1)

    @property
    def K0(self) -> float:
        """The bound on the modes that have a Hopf bifurcation (4.6)."""
        gamma = -self.dv * self.activation - self.s * (self.du + self.alpha * self.equilibrium[1])
        return math.sqrt(larger_root(self.du * self.dv, gamma, -self.crowding * self.s))

    @property
    def hopf_equations(self) -> list[SecondOrder]:
        return [self.equation(k) for k in range(math.ceil(self.K0))]

    @property
    def first_hopf(self) -> Critical:
        """Mode k2 and its delay (4.16)."""
        return first_crossings(self.hopf_equations)[0]

    def at_hopf_hopf(self) -> "Forms":
        """The place on the first Hopf curve, as alpha rises from here, where mode 0 gives way to another."""

        def lead(alpha: float) -> float:
            # Reciprocals stay finite where no other mode has a critical delay.
            first = {
                crossing.mode: crossing.value
                for crossing in first_crossings(self.at(alpha=alpha).hopf_equations)
            }
            return 1 / first.pop(0) - 1 / min(first.values(), default=math.inf)

        high = self.alpha + self.alpha_scale
        while lead(high) > 0:
            high *= 2
        there = self.at(alpha=root_between(lead, self.alpha, high))
        return there.at(tau=there.first_hopf.value)
