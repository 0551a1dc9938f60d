"""Crossing sets and switching curves of one mode with two delays, (3.23) to (3.29)."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from problems.oracles.closed_forms import Critical, SecondOrder, root_between

SPIRALS = "(1a) spirals"
TWO_SPIRAL_FAMILIES = "(1b) two families of spirals"
OPEN_AND_SPIRALS = "(2) open curves and spirals"
OPEN = "(3) open curves"
CLOSED = "(4) closed curves"
NO_CURVES = "no curves"

_SAMPLES = 4000


@dataclass(frozen=True)
class TwoDelays:
    """lambda^2 + A lambda + B + C exp(-lambda tau1) + D exp(-lambda tau2) = 0."""

    mode: int
    A: float
    B: float
    C: float
    D: float

    def undelayed(self, omega: Any) -> Any:
        return self.B - omega**2 + 1j * self.A * omega

    def residual(self, omega: Any, tau1: Any, tau2: Any) -> Any:
        total = (
            self.undelayed(omega) + self.C * np.exp(-1j * omega * tau1) + self.D * np.exp(-1j * omega * tau2)
        )
        return abs(total) / (self.C + self.D)

    def in_one_delay(self, delay: str) -> SecondOrder:
        """The other delay is 0."""
        gain, other = (self.C, self.D) if delay == "tau1" else (self.D, self.C)
        return SecondOrder(self.mode, self.A, self.B + other, gain)

    def _has_dip_below(self, level: float) -> bool:
        return level < self.B and 2 * (self.B - math.sqrt(self.B**2 - level**2)) > self.A**2

    @property
    def form(self) -> str:
        """By the conditions of Theorem 3.7."""
        total, gap = self.C + self.D, abs(self.C - self.D)
        if abs(self.B) < gap:
            return SPIRALS
        if abs(self.B) < total:
            return OPEN_AND_SPIRALS if self._has_dip_below(gap) else OPEN
        if self._has_dip_below(gap):
            return TWO_SPIRAL_FAMILIES
        return CLOSED if self._has_dip_below(total) else NO_CURVES

    def _edge(self, level: float, side: int) -> float:
        discriminant = self.A**4 - 4 * self.B * self.A**2 + 4 * level**2
        return math.sqrt(self.B - self.A**2 / 2 + side * math.sqrt(discriminant) / 2)

    @property
    def crossing_set(self) -> list[tuple[float, float]]:
        """Omega_n, as Theorem 3.7 gives it for each form."""
        form, total, gap = self.form, self.C + self.D, abs(self.C - self.D)
        if form == NO_CURVES:
            return []
        top = self._edge(total, 1)
        if form == SPIRALS:
            return [(self._edge(gap, 1), top)]
        bottom = self._edge(total, -1) if form in (TWO_SPIRAL_FAMILIES, CLOSED) else 0.0
        if form in (OPEN, CLOSED):
            return [(bottom, top)]
        return [(bottom, self._edge(gap, -1)), (self._edge(gap, 1), top)]

    def delays(self, omega: Any, sign: int, turns: tuple[Any, Any]) -> tuple[Any, Any]:
        """(tau1, tau2) on one switching curve, (3.26) and (3.27)."""
        size, phase = abs(self.undelayed(omega)), np.angle(self.undelayed(omega))
        theta1, theta2 = (
            np.arccos(np.clip((size**2 + own**2 - other**2) / (2 * size * own), -1, 1))
            for own, other in ((self.C, self.D), (self.D, self.C))
        )
        return (
            ((2 * turns[0] + 1) * np.pi - phase + sign * theta1) / omega,
            ((2 * turns[1] + 1) * np.pi - phase - sign * theta2) / omega,
        )

    def first_crossing(self, delay: str, other_delay: float) -> Critical | None:
        """The first crossing as `delay` rises from 0 while the other delay stays fixed."""
        gain, other = (self.C, self.D) if delay == "tau1" else (self.D, self.C)
        if gain == 0 or not self.crossing_set:
            return None

        def rest(omega: Any) -> Any:
            return self.undelayed(omega) + other * np.exp(-1j * omega * other_delay)

        grid = np.linspace(0, 1.01 * self.crossing_set[-1][1], _SAMPLES)
        above = abs(rest(grid)) > gain
        found = []
        for index in np.flatnonzero(above[1:] != above[:-1]):
            omega = root_between(lambda omega: abs(rest(omega)) - gain, grid[index], grid[index + 1])
            value = -float(np.angle(-rest(omega))) % math.tau / omega
            found.append(Critical(value, "hopf", self.mode, omega, 1 if above[index + 1] else -1))
        return min(found, default=None)
