"""Stability of a pattern against every mode: characteristic roots, or Floquet exponents."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from continuation.model.kernel import Floats
from continuation.patterns.evolution import Evolution
from continuation.patterns.families import Family, family
from continuation.patterns.krylov import dominant
from continuation.patterns.mesh import Mesh
from continuation.patterns.profile import Profile
from continuation.patterns.rates import Rates, Setting, by_delay
from continuation.patterns.reach import Reach
from continuation.patterns.resolution import affordable
from continuation.patterns.results import Complexes

_SPARE = 3
_MOST_UNIFORM_MODES = 400
_MODES_WITHOUT_BOUND = 48
_RADIANS_PER_DEGREE = 0.7
_MOST_PIECES = 6
_ROOT_DEGREE = 6
_MOST_ROOT_INTERVALS = 300
_WORST_TRIVIAL_ERROR = 0.02

NO_BOUND = "nothing rules out instability in modes above those examined"
TOO_FINE = "modes or frequencies too high to examine may be unstable"
NOT_CONVERGED = "the leading eigenvalues did not converge"
ILL_CONDITIONED = "the multipliers are ill-conditioned (the trivial one is not close to 1)"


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


class Spectrum:
    """The families of perturbations of one pattern. Each is computed when asked for."""

    def __init__(self, setting: Setting, profile: Profile, sizes: Floats) -> None:
        self._setting, self._profile, self._sizes = setting, profile, sizes
        self._rates = Rates(setting, profile)
        limit = max(_MODES_WITHOUT_BOUND, profile.cells * profile.harmonics)
        self._reach = Reach.of(self._rates, sizes, limit)
        self._last_mode = limit if self._reach.last_mode is None else self._reach.last_mode
        self._parts: dict[int, Part] = {}

    @property
    def numbers(self) -> range:
        """The families that could be unstable. On a uniform orbit the first few are always included."""
        if self._profile.cells or not self._setting.system.lengths:
            return range(self._profile.cells // 2 + 1)
        return range(min(max(self._last_mode, 2), _MOST_UNIFORM_MODES) + 1)

    @property
    def parts(self) -> list[Part]:
        return [self.part(number) for number in self.numbers]

    @property
    def doubts(self) -> set[str]:
        doubts = {part.doubt for part in self.parts if part.doubt}
        if self._reach.last_mode is None:
            doubts.add(NO_BOUND)
        elif not self._profile.cells and self._last_mode > _MOST_UNIFORM_MODES:
            doubts.add(TOO_FINE)
        return doubts

    def part(self, number: int) -> Part:
        if number not in self._parts:
            self._parts[number] = self._compute(number)
        return self._parts[number]

    def _compute(self, number: int) -> Part:
        profile, cells = self._refined, self._profile.cells
        if profile.alternating and 2 * number == cells:
            # Half a period takes these cosines to sines, which the boundary does not admit.
            profile = profile.over_two_spans()
        wanted = profile.harmonics
        if cells and self._reach.last_mode is not None:
            wanted = max(wanted, math.ceil(1.25 * self._last_mode / cells) + 2)
        basis = family(number, cells, wanted)
        while basis.points > 2 and not affordable(len(basis.modes), len(self._sizes), profile.mesh) and cells:
            basis = family(number, cells, int(0.9 * basis.points))
        if basis.points != profile.harmonics:
            profile = profile.resampled(basis.points, profile.mesh)
        rates = self._refined_rates if profile is self._refined else Rates(self._setting, profile)
        matrices = rates.matrices(basis, self._sizes)
        laws = 0 if number else len(self._setting.system.laws)
        if profile.mesh is None:
            part = self._roots(basis, profile, matrices, _SPARE + laws)
        else:
            part = self._floquet(basis, profile, matrices, _SPARE + laws)
        # A somewhat coarser basis than the pattern's own changes the exponents little.
        if basis.points < 0.6 * wanted or (basis.points < wanted and cells * basis.points < self._last_mode):
            part = replace(part, doubt=TOO_FINE)
        return _without_neutral(part, laws)

    @cached_property
    def _refined(self) -> Profile:
        """The orbit on a mesh that resolves the fastest perturbation too, starting where the orbit is fastest.

        There its velocity, which is the trivial eigenfunction, is known best.
        """
        profile, mesh = self._profile, self._profile.mesh
        if mesh is None:
            return profile
        frequencies = self._reach.frequencies.reshape(mesh.intervals, -1).max(axis=1)
        radians = frequencies * mesh.widths * profile.span
        pieces = np.clip(np.ceil(radians / (_RADIANS_PER_DEGREE * mesh.degree)), 1, _MOST_PIECES).astype(int)
        speeds = np.abs(profile.at_times(mesh.edges[:-1], order=1) / self._sizes[:, None]).sum(axis=(1, 2))
        first = int(speeds.argmax())
        edges = np.append(
            0, np.cumsum(np.repeat(np.roll(mesh.widths / pieces, -first), np.roll(pieces, -first)))
        )
        finer = Mesh(edges / edges[-1], mesh.degree)
        return replace(profile, coefficients=profile.at_times(mesh.edges[first] + finer.times), mesh=finer)

    @cached_property
    def _refined_rates(self) -> Rates:
        return self._rates if self._refined is self._profile else Rates(self._setting, self._refined)

    def _floquet(self, basis: Family, profile: Profile, matrices: list[Floats], spare: int) -> Part:
        mesh, lags, sizes = profile.mesh, self._setting.numbers.lags, self._sizes
        assert mesh is not None
        evolution = Evolution(mesh, profile.span, lags, matrices)
        signs = np.tile((-1.0 if profile.alternating else 1.0) ** basis.steps, len(sizes))
        monodromy = _Monodromy(evolution, signs)
        shift, trivial, error = np.zeros((monodromy.size, 1)), None, 0.0
        if basis.number == 0:
            # The shift in time is taken out exactly: at a fold it forms a Jordan block with the critical
            # multiplier, and the pair would split by the square root of the error.
            repeats, nodes = np.divmod(np.arange(-evolution.memory, 0), mesh.size)
            shift = (profile.at_times(repeats + mesh.times[nodes], order=1) / sizes[:, None]).reshape(-1, 1)
            shift, trivial, error = _trivial_pair(monodromy, shift)

        def deflated(vectors: Floats) -> Floats:
            images = monodromy(vectors - shift @ (shift.T @ vectors))
            return images - shift @ (shift.T @ images)

        found = dominant(deflated, monodromy.size, spare)
        values = found.values[: monodromy.size - (trivial is not None)]

        def eigenfunction(index: int) -> Complexes:
            # Built again on demand: keeping every factorisation would fill the memory.
            again = Evolution(mesh, profile.span, lags, Rates(self._setting, profile).matrices(basis, sizes))
            vector, operator = found.vectors[:, index], _Monodromy(again, signs)
            if trivial is not None and abs(values[index] - 1) > 1e-3:
                overlap = shift[:, 0] @ operator(np.column_stack([vector.real, vector.imag])) @ [1, 1j]
                vector = vector + overlap / (values[index] - 1) * shift[:, 0]
            return operator.solution(vector).reshape(mesh.size, len(sizes), -1)

        exponents = np.log(np.where(np.abs(values) > 1e-300, values, 1e-300)) / profile.span
        doubt = NOT_CONVERGED if not found.converged else None
        doubt = doubt if error < _WORST_TRIVIAL_ERROR else ILL_CONDITIONED
        noise = (1e-8 + min(error, 1e-3)) / profile.span
        return Part(basis, profile, exponents, noise, eigenfunction, trivial, doubt)

    def _roots(self, basis: Family, profile: Profile, matrices: list[Floats], spare: int) -> Part:
        lags = self._setting.numbers.lags
        characteristic = Characteristic(lags, matrices)
        doubt = None
        if characteristic.delayed:
            roots, doubt = self._delayed_roots(characteristic, matrices, spare)
        else:
            roots = np.linalg.eigvals(characteristic.present) + 0j
        roots = roots[np.lexsort((-roots.imag, -roots.real))]
        count = int((roots.real > 0).sum()) + spare
        roots = roots[: count + (count < len(roots) and roots[count - 1].imag > 0)]

        def eigenfunction(index: int) -> Complexes:
            again = Characteristic(lags, Rates(self._setting, profile).matrices(basis, self._sizes))
            return again.null_vector(roots[index]).reshape(1, len(self._sizes), -1)

        noise = 1e-9 * np.abs(roots).max() + 1e-15 * np.abs(characteristic.present).max()
        return Part(basis, profile, roots, noise, eigenfunction, doubt=doubt)

    def _delayed_roots(
        self, characteristic: "Characteristic", matrices: list[Floats], spare: int
    ) -> tuple[Complexes, str | None]:
        """The rightmost roots are the largest multipliers of the flow over any time; Newton polishes them."""
        step = _RADIANS_PER_DEGREE * _ROOT_DEGREE / self._reach.frequencies[0]
        span = max(4 * step, *(lag for lag, _ in characteristic.delayed))
        intervals = math.ceil(span / step)
        mesh = Mesh.even(min(intervals, _MOST_ROOT_INTERVALS), _ROOT_DEGREE)
        evolution = Evolution(mesh, span, self._setting.numbers.lags, matrices)
        monodromy = _Monodromy(evolution, np.ones(evolution.size))
        found = dominant(monodromy, monodromy.size, spare)
        roots = []
        for index, (value, vector) in enumerate(zip(found.values, found.vectors.T, strict=True)):
            if value.imag < 0 or not (np.isfinite(value) and (index == 0 or abs(value) > 1e-6)):
                continue
            last = monodromy.solution(vector)[-_ROOT_DEGREE - 1 :]
            slope = mesh.element.derivative[-1] @ last * mesh.intervals / span
            # The multiplier gives the frequency up to whole turns; the eigenfunction tells how many.
            frequency = (np.vdot(last[-1], slope) / np.vdot(last[-1], last[-1])).imag
            turns = np.round((frequency * span - np.angle(value)) / (2 * math.pi))
            root = characteristic.polished(
                (np.log(value) + 2j * math.pi * turns) / span, last[-1], 0.1 / span
            )
            roots += [root, root.conjugate()] if value.imag else [complex(root.real)]
        doubt = NOT_CONVERGED if not found.converged else TOO_FINE if intervals > mesh.intervals else None
        return np.array(roots or [np.inf + 0j]), doubt


class _Monodromy:
    """Takes columns of flattened histories to those one span later."""

    def __init__(self, evolution: Evolution, signs: Floats) -> None:
        self._evolution, self._signs = evolution, signs[:, None]
        self.size = evolution.memory * evolution.size

    def _advance(self, vectors: Floats) -> Floats:
        return self._evolution.advance(vectors.reshape(self._evolution.memory, self._evolution.size, -1))

    def __call__(self, vectors: Floats) -> Floats:
        return (self._advance(vectors)[-self._evolution.memory :] * self._signs).reshape(self.size, -1)

    def solution(self, vector: Complexes) -> Complexes:
        """At each node of the span that follows this history."""
        return self._advance(np.column_stack([vector.real, vector.imag]))[self._evolution.memory :] @ [1, 1j]


def _trivial_pair(monodromy: _Monodromy, velocity: Floats) -> tuple[Floats, float, float]:
    """The shift in time as a unit vector, its multiplier, and how far it is from being carried to itself.

    One more pass smooths the velocity's own error away, unless the orbit is unstable enough to amplify it.
    """
    candidates = []
    for _ in range(2):
        shift = velocity / np.linalg.norm(velocity)
        velocity = monodromy(shift)
        candidates.append((shift, float(np.vdot(shift, velocity)), float(np.linalg.norm(velocity - shift))))
    return min(candidates, key=lambda candidate: candidate[2])


class Characteristic:
    """The matrix root - sum_j A_j exp(-root * lag_j) of a steady state."""

    def __init__(self, lags: Floats, matrices: list[Floats]) -> None:
        self.present, self.delayed = by_delay(lags, [matrix[0] for matrix in matrices])

    def _at(self, root: complex) -> tuple[Complexes, Complexes]:
        identity = np.eye(len(self.present))
        terms = [(lag, matrix * np.exp(-root * lag)) for lag, matrix in self.delayed]
        value = root * identity - self.present - sum(term for _, term in terms)
        return value, identity + sum(lag * term for lag, term in terms)

    def null_vector(self, root: complex) -> Complexes:
        """Of unit length, with its first large entry real and positive."""
        matrix = self._at(root)[0]
        vector = np.linalg.svd(matrix if root.imag else matrix.real)[2][-1].conj() + 0j
        lead = vector[np.argmax(np.abs(vector) > 1e-3)]
        return vector * abs(lead) / lead

    def polished(self, guess: complex, vector: Complexes, radius: float) -> complex:
        """Newton's method; the guess itself if that leaves `radius` of it."""
        root = guess
        for _ in range(4):
            value, derivative = self._at(root)
            vector = vector / np.linalg.norm(vector)
            try:
                image = np.linalg.solve(value, derivative @ vector)
            except np.linalg.LinAlgError:  # exactly on the root
                break
            change, vector = 1 / np.vdot(vector, image), image
            root -= change
            if not abs(change) > 1e-6 * radius:
                break
        return complex(root if abs(root - guess) < radius else guess)


def _without_neutral(part: Part, laws: int) -> Part:
    if not laws:
        return part
    kept = np.sort(np.argsort(np.abs(part.exponents))[laws:])
    return replace(
        part, exponents=part.exponents[kept], eigenfunction=lambda index: part.eigenfunction(kept[index])
    )
