"""The piece of a branch between two solutions, and the bifurcations on it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from continuation.arclength.sampling import Cubics
from continuation.patterns.exponents import Part
from continuation.patterns.problem import Solution
from continuation.patterns.spectrum import Spectrum

_ROOT_STEPS = 30

NOT_LOCATED = "the count of unstable eigenvalues changes, but no crossing could be located"


class Sample:
    """A solution with its spectrum, which is computed when first needed."""

    def __init__(self, solution: Solution, spectrum: Spectrum | None = None) -> None:
        self.solution, self._spectrum = solution, spectrum

    @property
    def spectrum(self) -> Spectrum:
        if self._spectrum is None:
            solution, problem = self.solution, self.solution.problem
            self._spectrum = Spectrum(problem.course.at(solution.unit), solution.profile, problem.sizes)
        return self._spectrum

    @cached_property
    def slope(self) -> float:
        """Of the parameter along the branch."""
        solution = self.solution
        if abs(solution.tangent[-1]) < 0.01:
            # The stepper's tangent comes from an earlier Newton iterate, too rough for a slope this small.
            solution.problem.release()
            solution = solution.problem.solve(solution.point, solution.tangent) or solution
        return float(solution.tangent[-1])


@dataclass(frozen=True)
class Found:
    """A bifurcation. `critical` exponents of `family` lie on the axis."""

    fraction: float
    kind: str
    family: int = 0
    mode: int = 0
    omega: float = 0.0
    critical: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class Segment:
    """Places on it are fractions of the way from `first` to `last`."""

    first: Sample
    last: Sample
    doubts: set[str] = field(default_factory=set)
    _regular: dict[float, Solution] = field(default_factory=dict)
    _samples: dict[float, Sample] = field(default_factory=dict)

    @cached_property
    def _start(self) -> Solution:
        return self.first.solution.within(self.last.solution.problem)

    @property
    def length(self) -> float:
        return float(np.linalg.norm(self.last.solution.point - self._start.point))

    def at(self, fraction: float) -> Sample:
        if fraction in (0, 1):
            return self.last if fraction else self.first
        if fraction not in self._samples:
            self._samples[fraction] = Sample(self._solved(fraction))
        return self._samples[fraction]

    def _solved(self, fraction: float) -> Solution:
        """From a cubic through the nearest regular solutions, which alone serves at a branch point itself."""
        known = {0.0: self._start, 1.0: self.last.solution} | self._regular
        low, high = max(one for one in known if one < fraction), min(one for one in known if one > fraction)
        start, end = known[low], known[high]
        cubic = Cubics.through(
            start.point[None], end.point[None], start.tangent[None], end.tangent[None], np.ones(1)
        )
        guesses, velocities = cubic.at(np.array([(fraction - low) / (high - low)]))
        # Over a very short piece the chord is mostly the solutions' error, so the ends give the direction.
        direction = velocities[0] if high - low > 1e-3 else start.tangent + end.tangent
        guess = Solution(end.problem, guesses[0], direction / np.linalg.norm(direction))
        # Close to a singular point even a slightly old Jacobian is far off.
        end.problem.release()
        found = replace(end.problem, reuse_distance=0).solve(guess.point, guess.tangent)
        if found is None or found.tangent @ guess.tangent < 0.99:
            return guess
        self._regular[fraction] = replace(found, problem=end.problem)
        return self._regular[fraction]

    def zero(self, test: Callable[[Sample], float], accuracy: float) -> float:
        """Where `test`, which changes sign, falls to `accuracy` of its size at the ends (Anderson-Bjorck)."""
        (old, at_old), (new, at_new) = (0.0, test(self.first)), (1.0, test(self.last))
        best, least = min((old, abs(at_old)), (new, abs(at_new)), key=lambda pair: pair[1])
        goal = accuracy * abs(at_new - at_old)
        for _ in range(_ROOT_STEPS):
            if least <= goal or abs(new - old) <= accuracy or not at_old * at_new < 0:
                break
            trial = new - at_new * (new - old) / (at_new - at_old)
            value = test(self.at(trial))
            if abs(value) < least:
                best, least = trial, abs(value)
            if value * at_new > 0:
                at_old *= 1 - value / at_new if value / at_new < 1 else 0.5
            else:
                old, at_old = new, at_new
            new, at_new = trial, value
        return best

    @property
    def _tolerance(self) -> float:
        return self.last.solution.problem.tolerance

    @property
    def _vertical(self) -> bool:
        """Whether the parameter moves by less than the error, as in a canard explosion."""
        return max(abs(self.first.slope), abs(self.last.slope)) < min(300 * self._tolerance, 1e-3)

    @property
    def _turns(self) -> bool:
        return self.first.slope * self.last.slope < 0 and not self._vertical

    def junction(self) -> float | None:
        """Where the branch meets a more symmetric one. Beyond, it is only its own mirror image.

        The parameter turns there as at a fold, but so does the norm, and no eigenvalue changes side.
        """
        if not self._turns:
            return None
        if _passes_zero(self.first.spectrum.part(0), self.last.spectrum.part(0)):
            return None
        fraction = self.zero(lambda sample: sample.slope, 1e-5)
        solution = self.at(fraction).solution
        problem, profile = solution.problem, solution.profile
        variation = profile.coefficients.copy()
        variation[:, :, 0] -= profile.average[:, 0]
        scaled = problem.scaled(variation)
        growth = scaled @ solution.tangent[: problem.count]
        return fraction if abs(growth) < 0.01 * (np.linalg.norm(scaled) + self.length) else None

    def events(self) -> list[Found]:
        numbers = max(self.first.spectrum.numbers, self.last.spectrum.numbers, key=len)
        found = [event for number in numbers for event in self._crossings(number)]
        if self._turns and not any(event.kind == "fold" for event in found):
            fraction = self.zero(lambda sample: sample.slope, math.sqrt(self._tolerance))
            found.append(Found(fraction, "fold", mode=self.last.solution.profile.cells))
        return sorted(found, key=lambda event: event.fraction)

    def _crossings(self, number: int) -> list[Found]:
        """The k-th largest real part is continuous, so each change of the count is a zero of one of them."""
        ends = self.first.spectrum.part(number), self.last.spectrum.part(number)
        if any(part.doubt for part in ends):
            return []
        index, most = sorted(part.unstable_count for part in ends)
        found = []
        while index < most:

            def growth(sample: Sample, index: int = index) -> float:
                real = sample.spectrum.part(number).exponents.real
                return float(real[min(index, len(real) - 1)])

            if abs(growth(self.first) - growth(self.last)) < 10 * max(part.noise for part in ends):
                break
            fraction = self.zero(growth, self._tolerance / 10 / min(self.length, 1))
            if abs(growth(self.at(fraction))) > 0.05 * abs(growth(self.first) - growth(self.last)):
                self.doubts.add(NOT_LOCATED)
                break
            found.append(self._classified(fraction, number, index))
            index += len(found[-1].critical)
        steady = [event for event in found if event.kind == "branch-point"]
        if steady and not number and (self._turns or self._vertical):
            turning = min(steady, key=lambda event: abs(self.at(event.fraction).slope))
            found[found.index(turning)] = replace(turning, kind="fold", mode=self.last.solution.profile.cells)
        return found

    def _classified(self, fraction: float, number: int, index: int) -> Found:
        part = self.at(fraction).spectrum.part(number)
        index = min(index, len(part.exponents) - 1)
        profile, frequency = part.profile, abs(part.exponents[index].imag)
        is_pair = _is_complex(part)[index]
        if profile.period is None:
            kind = "hopf" if is_pair else "branch-point"
        else:
            frequency = abs(np.angle(np.exp(1j * frequency * profile.period))) / profile.period
            if is_pair:
                kind = "torus"
            elif frequency * profile.period > math.pi / 2:
                kind = "period-doubling"
            else:
                kind = "symmetry-breaking" if number or part.exponents[index].imag else "branch-point"
                frequency = 0.0
        partner = np.abs(part.exponents - part.exponents[index].conjugate()).argmin()
        critical = (index, int(partner)) if is_pair else (index,)
        return Found(fraction, kind, number, part.strongest_mode(index), float(frequency), critical)


def _is_complex(part: Part) -> list[bool]:
    """Which exponents come in pairs; a negative multiplier's does not."""
    angles = np.abs(part.exponents.imag)
    return list((angles > 0) & (np.abs(angles * part.profile.span - math.pi) > 1e-12))


def _passes_zero(before: Part, after: Part) -> bool:
    counts = (((part.exponents.real > 0) & (part.exponents.imag == 0)).sum() for part in (before, after))
    return bool(sum(counts) % 2)
