"""The modes of each domain: eigenfunctions of minus the Laplacian, in order of eigenvalue."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from continuation.arrays import Flags, Floats, Ints
from continuation.linear.characteristic import Sites
from continuation.linear.results import Mode

# On the unbounded line, wavenumbers are sampled at this ratio of eigenvalues, to be refined by Newton.
_BAND_RATIO = 2 ** (1 / 3)
# The long-wave limit stands this far below the longest sampled wave.
_LONG_WAVE = 1e-5

_Mode = tuple[Mode, tuple[float, ...], int]


@dataclass(frozen=True)
class Modes:
    """A row for each distinct eigenvalue: offsets + sum(shapes / lengths**2).

    `labels` holds the modes that share it, and `multiplicities` their eigenfunctions. `band` marks
    samples of a continuous spectrum, whose eigenvalue is an unknown rather than a given.
    """

    labels: tuple[tuple[Mode, ...], ...]
    shapes: Floats
    offsets: Floats
    multiplicities: Ints
    constant: Flags
    band: Flags

    def __len__(self) -> int:
        return len(self.labels)

    def eigenvalues(self, modes: Ints, lengths: Floats) -> Floats:
        """`lengths` has a column for each entry of `modes`."""
        return self.offsets[modes] + (self.shapes[modes].T / lengths**2).sum(axis=0)

    @cached_property
    def _by_label(self) -> tuple[np.ndarray, Ints]:
        pairs = [(label, row) for row, labels in enumerate(self.labels) for label in labels]
        pairs.sort(key=lambda pair: mode_order(pair[0]))
        return np.fromiter((label for label, _ in pairs), object), np.array([row for _, row in pairs])

    def named(self, chosen: Flags) -> tuple[Mode, ...]:
        """The labels of the chosen rows, ascending."""
        labels, rows = self._by_label
        return tuple(dict.fromkeys(labels[chosen[rows]]))

    def total(self, counts: Ints) -> int | float:
        """Roots in all, from a count for each row."""
        total = int(counts @ self.multiplicities)
        return math.inf if total and self.band[-1] else total


def mode_order(mode: Mode) -> tuple[float, ...]:
    return (math.inf,) if mode is None else mode if isinstance(mode, tuple) else (mode,)


def _waves(boundary: str | None, reach: float) -> list[tuple[int, float, int]]:
    """Number, eigenvalue on a unit interval, and multiplicity of each wave with eigenvalue up to `reach`."""
    periodic = boundary == "periodic"
    step = 2 * math.pi if periodic else math.pi
    last = max(1, int(math.sqrt(reach) / step * (1 + 1e-9)))
    return [(n, (n * step) ** 2, 1 + (periodic and n > 0)) for n in range(boundary == "dirichlet", last + 1)]


def _rectangle(boundary: str | None, reach: Floats) -> list[_Mode]:
    across, along = _waves(boundary, reach[0]), _waves(boundary, reach[1])
    return [
        ((m, n), (first, second), count * other)
        for m, first, count in across
        for n, second, other in along
        if first / reach[0] + second / reach[1] <= 1 + 1e-9 or max(m, n) <= 1
    ]


def _disk(boundary: str | None, reach: float) -> list[_Mode]:
    from scipy.special import jn_zeros, jnp_zeros

    zeros = jn_zeros if boundary == "dirichlet" else jnp_zeros
    found: list[_Mode] = [] if boundary == "dirichlet" else [((0, 0), (0.0,), 1)]
    top = max(math.sqrt(reach) * (1 + 1e-9), 4.0)
    for order in range(int(top) + 1):
        # The first zero lies above the order, and the rest are about pi apart.
        roots = zeros(order, int((top - order) / 3) + 2)
        found += [((order, s), (root**2,), 1 + (order > 0)) for s, root in enumerate(roots, 1) if root <= top]
    return found


def lowest_eigenvalues(sites: Sites) -> Floats:
    """At each site, a positive eigenvalue at or below that of every non-constant mode."""
    if sites.model.domain.kind != "unbounded":
        return (1.8 if sites.model.domain.kind == "disk" else math.pi) ** 2 / sites.lengths.max(axis=0) ** 2
    # With no length to go by: well below where the fastest transport matches the slowest reaction.
    sizes = np.abs(sites.polynomials(np.arange(len(sites)))).sum(axis=1)
    cycles = np.sqrt(sizes * sizes.swapaxes(1, 2))
    slowest = np.where(cycles[0] > 1e-9 * sites.rates, cycles[0], np.inf).min(axis=(0, 1))
    balances = [np.full(len(sites), np.inf)]
    for power in range(1, sites.degree + 1):
        taxis = (sizes[power] * sizes[0].swapaxes(0, 1)).max(axis=(0, 1)) / slowest
        balances.append((slowest / np.fmax(cycles[power].max(axis=(0, 1)), taxis)) ** (1 / power))
    lowest = np.fmin.reduce(balances)
    usable = np.isfinite(lowest) & (lowest > 0)
    return np.full(len(sites), 1e-2 * np.quantile(lowest[usable], 0.2) if usable.any() else 1.0)


def eigenvalue_of_rank(sites: Sites, rank: float) -> Floats:
    """About the eigenvalue below which each site has `rank` modes, by Weyl's law."""
    domain = sites.model.domain
    step = 2 * math.pi if domain.boundary == "periodic" else math.pi
    if domain.kind == "interval":
        return (rank * step / sites.lengths[0]) ** 2
    if domain.kind == "disk":
        return 8 * rank / sites.lengths[0] ** 2
    if domain.kind == "rectangle":
        a, b = sites.lengths / step
        area, edge = math.pi * a * b / 4, (a + b) / 2
        return (2 * rank / (edge + np.sqrt(edge**2 + 4 * area * rank))) ** 2
    return lowest_eigenvalues(sites) * _BAND_RATIO ** min(rank + 30, 120)


def _line(sites: Sites, reach: float) -> Modes:
    lowest = float(lowest_eigenvalues(sites)[0])
    samples = lowest * _BAND_RATIO ** np.arange(math.log(max(reach / lowest, 1), _BAND_RATIO) + 2)
    # Roots leaving a conserved quantity's zero, or feeling no mean, do not follow the constant mode's.
    limit = [_LONG_WAVE * lowest] if sites.model.system.laws or sites.has_mean else []
    offsets = np.array([0.0, *limit, *samples])
    return Modes(
        labels=((0,), *[(None,)] * (len(offsets) - 1)),
        shapes=np.zeros((len(offsets), 0)),
        offsets=offsets,
        multiplicities=np.ones(len(offsets), np.intp),
        constant=offsets == 0,
        band=offsets >= lowest,
    )


def modes_up_to(sites: Sites, eigenvalues: Floats, moving: bool = False) -> Modes:
    """Every mode whose eigenvalue is at most `eigenvalues` at some site.

    A Dirichlet domain has no constant mode, yet a `moving` equilibrium still folds where that mode's matrix
    is singular. It then gets a row of multiplicity 0, which has folds and branch points but counts no root.
    """
    domain = sites.model.domain
    if domain.kind == "unbounded":
        return _line(sites, float(eigenvalues.max()))
    reach = (eigenvalues * sites.lengths**2).max(axis=1)
    found: list[_Mode] = [(0, (), 1)]
    if domain.kind == "interval":
        found = [(n, (value,), count) for n, value, count in _waves(domain.boundary, reach[0])]
    elif domain.kind == "rectangle":
        found = _rectangle(domain.boundary, reach)
    elif domain.kind == "disk":
        found = _disk(domain.boundary, reach[0])

    if moving and domain.boundary == "dirichlet":
        found.insert(0, (0 if domain.kind == "interval" else (0, 0), (0.0,) * len(reach), 0))

    # Modes are one row only if they share their eigenvalue wherever the lengths go.
    ratios = sites.lengths[:1] / sites.lengths
    extremes = ratios[:, [ratios[-1].argmin(), ratios[-1].argmax()]] ** 2 if len(ratios) else np.zeros((0, 2))
    groups: dict[tuple[float, ...], list[_Mode]] = defaultdict(list)
    for mode, values in zip(found, np.array([shape for _, shape, _ in found]) @ extremes, strict=True):
        groups[tuple(float(f"{value:.12g}") for value in values)].append(mode)
    rows = [groups[key] for key in sorted(groups)]
    shapes = np.array([row[0][1] for row in rows])
    return Modes(
        labels=tuple(tuple(label for label, _, _ in row) for row in rows),
        shapes=shapes,
        offsets=np.zeros(len(rows)),
        multiplicities=np.array([sum(count for _, _, count in row) for row in rows]),
        constant=~shapes.any(axis=1),
        band=np.zeros(len(rows), bool),
    )
