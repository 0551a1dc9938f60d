"""Second-order characteristic equations with one delay, which all four papers reduce to."""

import cmath
import dataclasses
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Self


class Critical(NamedTuple):
    """A predicted crossing. `direction` is +1 if roots enter the right half-plane as `value` rises."""

    value: float
    kind: str
    mode: int
    omega: float
    direction: int


@dataclass(frozen=True)
class PaperForms:
    """A paper's closed forms at one set of parameters, which are the fields of a subclass."""

    catalogue_name: ClassVar[str]

    @classmethod
    def of(cls, parameters: Mapping[str, float]) -> Self:
        return cls(**{field.name: parameters[field.name] for field in dataclasses.fields(cls)})

    def at(self, **changes: float) -> Self:
        return dataclasses.replace(self, **changes)

    @property
    def parameters(self) -> dict[str, float]:
        return dataclasses.asdict(self)

    @property
    def equilibrium(self) -> tuple[float, float]:
        raise NotImplementedError


@dataclass(frozen=True)
class SecondOrder:
    """lambda^2 + damping lambda + stiffness + (gain + rate_gain lambda) exp(-lambda tau) = 0."""

    mode: int
    damping: float
    stiffness: float
    gain: float
    rate_gain: float = 0.0

    @property
    def frequencies(self) -> list[tuple[float, int]]:
        """Each omega at which a root can lie on the axis, largest first, with its direction of crossing."""
        middle = self.stiffness + (self.rate_gain**2 - self.damping**2) / 2
        product = (self.stiffness - self.gain) * (self.stiffness + self.gain)
        if middle**2 <= product:
            return []
        # The root of larger size has no cancellation; the other follows from their product.
        far = middle + math.copysign(math.sqrt(middle**2 - product), middle)
        squares = sorted((far, product / far), reverse=True)
        return [(math.sqrt(z), direction) for z, direction in zip(squares, (1, -1), strict=True) if z > 0]

    def first_delay(self, omega: float) -> float:
        undelayed = complex(self.stiffness - omega**2, self.damping * omega)
        return cmath.phase(-complex(self.gain, self.rate_gain * omega) / undelayed) % math.tau / omega

    def crossings(self, until: float) -> list[Critical]:
        found = []
        for omega, direction in self.frequencies:
            first = self.first_delay(omega)
            turns = range(math.floor((until - first) * omega / math.tau) + 1)
            found += [
                Critical(first + j * math.tau / omega, "hopf", self.mode, omega, direction) for j in turns
            ]
        return found


def delay_crossings(equations: Iterable[SecondOrder], until: float) -> list[Critical]:
    return sorted(crossing for equation in equations for crossing in equation.crossings(until))


def first_crossings(equations: Iterable[SecondOrder]) -> list[Critical]:
    """The first critical delay of each mode that has one, earliest first."""
    return sorted(
        Critical(equation.first_delay(omega), "hopf", equation.mode, omega, direction)
        for equation in equations
        for omega, direction in equation.frequencies[:1]
    )


def stable_intervals(crossings: Iterable[Critical], until: float) -> list[tuple[float, float]]:
    """Where the crossings so far cancel out, for an equilibrium that is stable without delay."""
    intervals, start, pairs = [], 0.0, 0
    for crossing in sorted(crossings):
        if pairs == 0:
            intervals.append((start, crossing.value))
        pairs, start = pairs + crossing.direction, crossing.value
    return [*intervals, (start, until)] if pairs == 0 else intervals


def larger_root(a: float, b: float, c: float) -> float:
    """Of a y^2 + b y + c, where a is positive and the roots are real."""
    root = math.sqrt(b**2 - 4 * a * c)
    return (root - b) / (2 * a) if b <= 0 else -2 * c / (b + root)


def root_between(function: Callable[[float], float], low: float, high: float) -> float:
    from scipy.optimize import brentq

    return brentq(function, low, high, xtol=1e-15 * max(abs(low), abs(high)), rtol=1e-15)
