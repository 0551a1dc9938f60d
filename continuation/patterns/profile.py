"""A pattern as numbers: cosine series in space, piecewise polynomials in time."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from continuation.arrays import Floats, Ints
from continuation.patterns.mesh import Mesh

_ZOOMS = 7
_CANDIDATES = 3


def cosines(angles: Floats, numbers: Ints) -> Floats:
    """Cosines of mean square 1: a row an angle, a column a mode number."""
    return np.cos(np.outer(angles, numbers)) * np.where(numbers == 0, 1, math.sqrt(2))


def midpoints(count: int) -> Floats:
    return (np.arange(count) + 0.5) * math.pi / count


@lru_cache(maxsize=16)
def synthesis(count: int) -> Floats:
    """The matrix that takes rows of coefficients to rows of values at the midpoints."""
    return np.ascontiguousarray(cosines(midpoints(count), np.arange(count)).T)


@dataclass(frozen=True, eq=False)
class Profile:
    """A function of space and time, stored without the copies that its symmetry implies.

    Attributes
    ----------
    coefficients
        By time node, variable and harmonic. A steady profile has one node.
    cells
        The domain holds this many mirror images of one cell, so harmonic k is mode k * cells.
        0 for a uniform profile, which has one harmonic.
    mesh, period
        None if steady.
    alternating
        Whether half a period mirrors each cell. The mesh then covers half the period.
    """

    coefficients: Floats
    cells: int
    mesh: Mesh | None = None
    period: float | None = None
    alternating: bool = False

    @property
    def harmonics(self) -> int:
        return self.coefficients.shape[2]

    @property
    def repeats(self) -> int:
        """How many times the mesh fits in a period."""
        return 2 if self.alternating else 1

    @property
    def span(self) -> float:
        """The time that the mesh covers."""
        return (self.period or 0.0) / self.repeats

    @property
    def signs(self) -> Floats:
        """What one repeat of the mesh multiplies each harmonic by."""
        return np.where(self.alternating * np.arange(self.harmonics) % 2, -1.0, 1.0)

    @property
    def weights(self) -> Floats:
        """Of each node in an average over time."""
        return np.ones(1) if self.mesh is None else self.mesh.weights

    @property
    def average(self) -> Floats:
        """Over a period, by variable and harmonic."""
        return (self.coefficients.T @ self.weights).T * (self.signs > 0)

    def holding(self, coefficients: Floats) -> "Profile":
        return replace(self, coefficients=coefficients)

    def at_nodes(self, nodes: Ints) -> Floats:
        """Coefficients at nodes of any repeat."""
        stored = self.coefficients
        if self.alternating:
            stored = np.concatenate([stored, stored * self.signs])
        return stored[nodes % len(stored)]

    def at_times(self, times: Floats, order: int = 0) -> Floats:
        """Coefficients, or their derivative, at times counted in spans."""
        if self.mesh is None:
            return np.repeat(self.coefficients * (order == 0), len(times), axis=0)
        nodes, weights = self.mesh.interpolation(times, order)
        return np.einsum("tn,tnvk->tvk", weights, self.at_nodes(nodes))

    def sample(self, places: Floats, phases: Floats) -> Floats:
        """Values by phase, variable and place; both are fractions, of the period and of the domain."""
        basis = cosines(math.pi * places, self.cells * np.arange(self.harmonics))
        return self.at_times(phases * self.repeats) @ basis.T

    def resampled(self, harmonics: int, mesh: Mesh | None) -> "Profile":
        known = self.coefficients if mesh is None or mesh is self.mesh else self.at_times(mesh.times)
        coefficients = np.zeros((*known.shape[:2], harmonics))
        coefficients[..., : self.harmonics] = known[..., :harmonics]
        return replace(self, coefficients=coefficients, mesh=mesh)

    def over_two_spans(self) -> "Profile":
        """The same function on a mesh twice as long: a whole period if it alternates, else two periods."""
        assert self.mesh is not None
        coefficients = self.at_nodes(np.arange(2 * self.mesh.size))
        return Profile(coefficients, self.cells, self.mesh.doubled(), 2 * self.span)

    def extrema(self) -> tuple[Floats, Floats]:
        """The least and the greatest value of each variable, between the nodes too."""
        count = 4 * self.harmonics if self.cells else 0
        angles = np.linspace(0, math.pi, count + 1)
        times = np.zeros(1) if self.mesh is None else self.mesh.times
        values = self.coefficients @ cosines(angles, np.arange(self.harmonics)).T
        size = values.shape[1]
        signed = np.concatenate([-values, values], axis=1).transpose(1, 0, 2)
        rows, columns = _highest_peaks(signed)
        gaps = np.diff(times, prepend=0, append=1 + times[0])
        reach = np.maximum(gaps[:-1], gaps[1:])[rows]
        peaks = self._climb(times[rows], angles[columns], reach, math.pi / max(count, 1)).max(axis=1)
        return -peaks[:size], peaks[size:]

    def _climb(self, times: Floats, angles: Floats, time_reach: Floats, angle_reach: float) -> Floats:
        """Zoom in on peaks: rows are each variable negated, then each variable; columns are candidates."""
        shape, size = times.shape, self.coefficients.shape[1]
        lanes = np.arange(times.size)
        variable = lanes // shape[1] % size
        sign = np.where(lanes < lanes.size // 2, -1.0, 1.0)
        offsets = np.linspace(-1, 1, 9)
        in_time = time_reach.reshape(-1, 1) * (np.zeros(1) if self.mesh is None else offsets)
        in_space = angle_reach * (offsets if self.cells else np.zeros(1))
        times, angles = times.ravel(), angles.ravel()
        for zoom in range(_ZOOMS):
            near_times = times[:, None] + in_time / 4**zoom
            near_angles = angles[:, None] + in_space / 4**zoom
            series = self.at_times(near_times.ravel()).reshape(*near_times.shape, size, -1)[
                lanes, :, variable
            ]
            basis = cosines(near_angles.ravel(), np.arange(self.harmonics)).reshape(*near_angles.shape, -1)
            values = sign[:, None] * (series @ basis.transpose(0, 2, 1)).reshape(lanes.size, -1)
            row, column = np.divmod(values.argmax(axis=1), len(in_space))
            times, angles = near_times[lanes, row], near_angles[lanes, column]
        return values.max(axis=1).reshape(shape)


def _highest_peaks(values: Floats) -> tuple[Ints, Ints]:
    """Row and column of the highest local maxima of each matrix; the highest sample may miss the top."""
    padded = np.pad(values, ((0, 0), (1, 1), (1, 1)), constant_values=-np.inf)
    neighbours = [padded[:, :-2, 1:-1], padded[:, 2:, 1:-1], padded[:, 1:-1, :-2], padded[:, 1:-1, 2:]]
    heights = np.where(values >= np.max(neighbours, axis=0), values, -np.inf).reshape(len(values), -1)
    return np.divmod(np.argsort(-heights, axis=1)[:, :_CANDIDATES], values.shape[2])
