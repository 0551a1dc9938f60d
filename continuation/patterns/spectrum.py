"""Stability of a pattern against every mode: characteristic roots, or Floquet exponents."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from continuation.arrays import Floats
from continuation.patterns.exponents import RADIANS_PER_DEGREE, TOO_FINE, Part
from continuation.patterns.families import family
from continuation.patterns.floquet import floquet
from continuation.patterns.mesh import Mesh
from continuation.patterns.profile import Profile
from continuation.patterns.rates import Rates, Setting
from continuation.patterns.reach import Reach
from continuation.patterns.resolution import affordable
from continuation.patterns.roots import characteristic_roots

_SPARE = 3
_MOST_UNIFORM_MODES = 400
_MODES_WITHOUT_BOUND = 48
_MOST_PIECES = 6

NO_BOUND = "nothing rules out instability in modes above those examined"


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
        laws = 0 if number else len(self._setting.system.laws)
        if profile.mesh is None:
            part = characteristic_roots(rates, basis, self._sizes, _SPARE + laws, self._reach.speeds[0])
        else:
            part = floquet(rates, basis, self._sizes, _SPARE + laws)
        # A somewhat coarser basis than the pattern's own changes the exponents little.
        if basis.points < 0.6 * wanted or (basis.points < wanted and cells * basis.points < self._last_mode):
            part = replace(part, doubt=TOO_FINE)
        return _without_neutral(part, laws)

    @cached_property
    def _refined(self) -> Profile:
        """The orbit on a mesh that resolves the fastest perturbation too.

        It starts where the orbit is fastest: there its velocity, the trivial eigenfunction, is known best.
        """
        profile, mesh = self._profile, self._profile.mesh
        if mesh is None:
            return profile
        radians = self._reach.speeds.reshape(mesh.intervals, -1).max(axis=1) * mesh.widths * profile.span
        pieces = np.clip(np.ceil(radians / (RADIANS_PER_DEGREE * mesh.degree)), 1, _MOST_PIECES).astype(int)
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


def _without_neutral(part: Part, laws: int) -> Part:
    if not laws:
        return part
    kept = np.sort(np.argsort(np.abs(part.exponents))[laws:])
    return replace(
        part, exponents=part.exponents[kept], eigenfunction=lambda index: part.eigenfunction(kept[index])
    )
