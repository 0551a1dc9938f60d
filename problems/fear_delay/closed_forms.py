"""The paper's formulas, in its symbols; numbers in brackets are its equation numbers."""

import math
from dataclasses import dataclass
from functools import cached_property

from numpy.polynomial import Polynomial

from problems.oracles.closed_forms import PaperForms, SecondOrder, larger_root


@dataclass(frozen=True)
class Forms(PaperForms):
    """Of several positive equilibria, the one meant is that whose u lies nearest to `u0`."""

    catalogue_name = "fear-delay"

    alpha: float
    beta: float
    gamma: float
    delta: float
    k: float
    u0: float = 0.0
    d1: float = 1.0
    d2: float = 1.0
    l: float = 1.0  # noqa: E741
    tau: float = 0.0

    def predator_at_rest(self, u: float) -> float:
        """J(u) of (3.5)."""
        return (self.alpha * u / (1 + self.beta * u) - self.delta) / self.gamma

    @property
    def u_least(self) -> float:
        """Below this u the predator cannot live."""
        return self.delta / (self.alpha - self.beta * self.delta)

    @cached_property
    def positive_equilibria(self) -> list[tuple[float, float]]:
        """From the roots of the quartic G of (3.2)."""
        handling = Polynomial([1, self.beta])
        surplus = Polynomial([-self.delta, self.alpha - self.beta * self.delta])
        quartic = self.gamma**2 * Polynomial([1, -1]) * handling**3 - self.alpha * surplus * (
            self.gamma * handling + self.k * surplus
        )
        roots = (z.real for z in map(complex, quartic.roots()) if z.imag == 0 and self.u_least < z.real < 1)
        polished = (float(u - quartic(u) / quartic.deriv()(u)) for u in roots)
        return sorted((u, self.predator_at_rest(u)) for u in polished)

    @cached_property
    def equilibrium(self) -> tuple[float, float]:
        return min(self.positive_equilibria, key=lambda state: abs(state[0] - self.u0))

    @property
    def delta_hump(self) -> float:
        """For a smaller delta, the top of the prey's nullcline lies where the predator can live."""
        return self.alpha * (self.beta - 1) / (self.beta * (self.beta + 1))

    @property
    def hump(self) -> float:
        """J at the top of the prey's nullcline."""
        return self.predator_at_rest((self.beta - 1) / (2 * self.beta))

    @property
    def k_printed(self) -> float:
        """The lower bound on k in Lemma 3.1(v)."""
        room = self.alpha - self.beta * self.delta
        return room**2 * self.hump * (self.hump + self.alpha) / (self.alpha**2 * (room - self.delta))

    @property
    def k_corrected(self) -> float:
        """The upper bound that the same proof gives once (3.3) is divided by alpha k."""
        growth = (1 - self.u_least) * (1 + self.beta * self.u_least)
        return (growth / (self.alpha * self.hump) - 1) / self.hump

    @cached_property
    def linearisation(self) -> tuple[float, float, float, float, float]:
        """a1, a2, b1, b2 and c of (3.9)."""
        u, v = self.equilibrium
        fear, handling = 1 + self.k * v, 1 + self.beta * u
        b1 = self.alpha * v / handling**2
        a1, a2 = (1 - 2 * u) / fear - b1, -self.alpha * u / handling
        return a1, a2, b1, -self.gamma * v, self.k * u * (u - 1) / fear**2

    @property
    def determinant(self) -> float:
        a1, a2, b1, b2, c = self.linearisation
        return a1 * b2 - (a2 + c) * b1

    def equation(self, n: int) -> SecondOrder:
        """(3.11); the gain is minus the paper's C_n."""
        a1, a2, b1, b2, c = self.linearisation
        prey, predator = self.d1 * (n / self.l) ** 2 - a1, self.d2 * (n / self.l) ** 2 - b2
        return SecondOrder(n, prey + predator, prey * predator - a2 * b1, -b1 * c)

    @property
    def q(self) -> float:
        a1, _, _, b2, _ = self.linearisation
        return (self.d1 * b2 + self.d2 * a1) / (2 * self.d1 * self.d2)

    @property
    def turing_band(self) -> tuple[float, float] | None:
        """p- and p+, if q and m are positive."""
        product = self.determinant / (self.d1 * self.d2)
        if self.q <= 0 or self.q**2 <= product:
            return None
        high = larger_root(1, -2 * self.q, product)
        return product / high, high

    @property
    def turing_modes(self) -> range:
        low, high = self.turing_band or (0, 0)
        return range(math.floor(self.l * math.sqrt(low)) + 1, math.ceil(self.l * math.sqrt(high)))

    @property
    def equations(self) -> list[SecondOrder]:
        """Those of S, the modes with a critical frequency (3.18)."""
        a1, a2, b1, b2, c = self.linearisation
        # At a root on the axis |i omega + prey| |i omega + predator| is at most |a2 b1| + |b1 c|.
        reach = larger_root(self.d1 * self.d2, -self.d1 * b2 - self.d2 * a1, min(a1 * b2 + (a2 + c) * b1, 0))
        candidates = map(self.equation, range(math.floor(self.l * math.sqrt(reach)) + 1))
        return [equation for equation in candidates if equation.frequencies]
