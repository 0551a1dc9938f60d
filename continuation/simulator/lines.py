"""Spectral discretisations of the unit interval, one for each boundary condition.

Every method acts on the last axis of its argument.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cache, cached_property

import numpy as np
from numpy.polynomial import chebyshev
from scipy import fft

from continuation.arrays import Floats

# Up to this many points a matrix product beats a pair of fast transforms.
_DENSE_POINTS = 192


def _resized(coefficients: Floats, count: int) -> Floats:
    resized = np.zeros((*coefficients.shape[:-1], count))
    resized[..., : coefficients.shape[-1]] = coefficients[..., :count]
    return resized


class Line(ABC):
    """Values at `places`, and the series that interpolates them.

    The series' terms run from smooth to rough, so that truncating it coarsens the grid. The modes are
    the eigenfunctions of the discrete Laplacian, with largest value 1.

    Fluxes live on the faces between the points. On the points themselves a sawtooth would have no slope,
    and where the diffusivity varies much that leaves spurious slow modes which stall the iteration.

    Attributes
    ----------
    weights
        Quadrature weights that sum to 1.
    roughness
        Each term's order as a fraction of the highest that the grid can hold.
    orders
        Each mode's label.
    """

    places: Floats
    weights: Floats
    roughness: Floats
    orders: np.ndarray
    wavenumber_step = np.pi
    points_per_mode = 1.0
    fast = True

    def __init__(self, points: int) -> None:
        self.points = points
        self._matrices: dict[str, Floats] = {}

    def apply(self, operation: str, values: Floats) -> Floats:
        """The method named `operation`, by whichever route is quicker."""
        method: Callable[[Floats], Floats] = getattr(self, operation)
        if self.fast and self.points > _DENSE_POINTS:
            return method(values)
        width = values.shape[-1]
        if operation not in self._matrices:
            self._matrices[operation] = np.ascontiguousarray(method(np.eye(width)))
        return (values.reshape(-1, width) @ self._matrices[operation]).reshape(*values.shape[:-1], -1)

    @abstractmethod
    def series(self, values: Floats) -> Floats: ...

    @abstractmethod
    def values(self, series: Floats) -> Floats:
        """The inverse of `series`; a longer series is cut and a shorter one padded."""

    @abstractmethod
    def terms(self, places: Floats) -> Floats:
        """Each term of the series (rows) at each place (columns)."""

    @abstractmethod
    def evenly(self, series: Floats, intervals: int) -> Floats:
        """Values at evenly spaced places, both ends included; `intervals` is at least `points`."""

    @abstractmethod
    def on_faces(self, values: Floats) -> Floats: ...

    @abstractmethod
    def gradient(self, values: Floats) -> Floats:
        """From the points to the faces."""

    @abstractmethod
    def divergence(self, flux: Floats) -> Floats:
        """From the faces to the points."""

    def to_modes(self, values: Floats) -> Floats:
        return self.series(values)

    def from_modes(self, amplitudes: Floats) -> Floats:
        return self.values(amplitudes)

    @cached_property
    def eigenvalues(self) -> Floats:
        """Of minus the Laplacian, one a mode."""
        return (self.wavenumber_step * self.orders) ** 2


class Cosines(Line):
    """Neumann ends. A flux is a sine series, so its divergence has no constant term and mass is kept."""

    def __init__(self, points: int) -> None:
        super().__init__(points)
        self.orders = np.arange(points)
        self.places = (self.orders + 0.5) / points
        self.weights = np.full(points, 1 / points)
        self.roughness = self.orders / points
        self._doubling = np.where(self.orders, 2.0, 1.0)

    def series(self, values: Floats) -> Floats:
        return fft.dct(values, norm="forward") * self._doubling

    def values(self, series: Floats) -> Floats:
        return fft.idct(_resized(series, self.points) / self._doubling, norm="forward")

    def terms(self, places: Floats) -> Floats:
        return np.cos(np.pi * np.outer(self.orders, places))

    def evenly(self, series: Floats, intervals: int) -> Floats:
        return fft.dct(_resized(series / self._doubling, intervals + 1), type=1)

    def on_faces(self, values: Floats) -> Floats:
        return self.evenly(self.series(values), self.points)[..., 1:-1]

    def gradient(self, values: Floats) -> Floats:
        return fft.dst(fft.dct(values, norm="forward")[..., 1:] * (-np.pi * self.orders[1:]), type=1)

    def divergence(self, flux: Floats) -> Floats:
        cosines = np.zeros((*flux.shape[:-1], self.points))
        cosines[..., 1:] = fft.dst(flux, type=1, norm="forward") * (np.pi * self.orders[1:])
        return fft.idct(cosines, norm="forward")


class Waves(Line):
    """Periodic ends. The series is 1, cos, sin, cos 2, sin 2, ...; the Nyquist term has no derivative."""

    wavenumber_step = 2 * np.pi
    points_per_mode = 2.0

    def __init__(self, points: int) -> None:
        super().__init__(points)
        self._highest = (points - 1) // 2
        self.orders = np.arange(1, 2 * self._highest + 2) // 2
        self.places = np.arange(points) / points
        self.weights = np.full(points, 1 / points)
        self.roughness = 2 * self.orders / points

    def series(self, values: Floats) -> Floats:
        spectrum = fft.rfft(values, norm="forward")[..., : self._highest + 1]
        series = np.empty((*values.shape[:-1], len(self.orders)))
        series[..., 0] = spectrum[..., 0].real
        series[..., 1::2] = 2 * spectrum[..., 1:].real
        series[..., 2::2] = -2 * spectrum[..., 1:].imag
        return series

    def _sampled(self, series: Floats, count: int) -> Floats:
        series = _resized(series, len(self.orders))
        waves = (series[..., 1::2] - 1j * series[..., 2::2]) / 2
        return fft.irfft(np.concatenate([series[..., :1], waves], axis=-1), n=count, norm="forward")

    def values(self, series: Floats) -> Floats:
        return self._sampled(series, self.points)

    def terms(self, places: Floats) -> Floats:
        angles = 2 * np.pi * np.outer(self.orders, places)
        angles[2::2] -= np.pi / 2
        return np.cos(angles)

    def evenly(self, series: Floats, intervals: int) -> Floats:
        values = self._sampled(series, intervals)
        return np.concatenate([values, values[..., :1]], axis=-1)

    def _shifted(self, values: Floats, cells: float, derivative: int) -> Floats:
        wavenumbers = 2j * np.pi * np.arange(self._highest + 1)
        factors = wavenumbers**derivative * np.exp(wavenumbers * cells / self.points)
        return fft.irfft(fft.rfft(values)[..., : self._highest + 1] * factors, n=self.points)

    def on_faces(self, values: Floats) -> Floats:
        return self._shifted(values, 0.5, 0)

    def gradient(self, values: Floats) -> Floats:
        return self._shifted(values, 0.5, 1)

    def divergence(self, flux: Floats) -> Floats:
        return self._shifted(flux, -0.5, 1)


class Polynomials(Line):
    """Dirichlet ends, on Chebyshev points: a sine series converges only algebraically once the equations
    are nonlinear. The ends are grid points, at which every mode and every divergence vanishes.
    """

    points_per_mode = 2.0
    fast = False

    def __init__(self, points: int) -> None:
        super().__init__(points)
        self._degrees = np.arange(points)
        self.orders = np.arange(1, points - 1)
        self.places = np.sin(np.pi / 2 * self._degrees / (points - 1)) ** 2
        self.roughness = self._degrees / points
        self._doubling = np.r_[1.0, np.full(points - 2, 2.0), 1.0]
        moments = np.zeros(points)
        moments[::2] = 1 / (1 - self._degrees[::2] ** 2)
        self.weights = self.series(moments)

    def series(self, values: Floats) -> Floats:
        return fft.dct(values, type=1, norm="forward") * self._doubling

    def values(self, series: Floats) -> Floats:
        return fft.dct(_resized(series, self.points) / self._doubling, type=1)

    def terms(self, places: Floats) -> Floats:
        return np.cos(np.outer(self._degrees, np.arccos(1 - 2 * places)))

    def evenly(self, series: Floats, intervals: int) -> Floats:
        return series @ self.terms(np.linspace(0, 1, intervals + 1))

    def _at_faces(self, series: np.ndarray) -> Floats:
        return fft.idct(_resized(series, self.points - 1) / self._doubling[:-1], norm="forward")

    def on_faces(self, values: Floats) -> Floats:
        return self._at_faces(self.series(values))

    def gradient(self, values: Floats) -> Floats:
        return self._at_faces(chebyshev.chebder(self.series(values), scl=-2, axis=-1))

    def divergence(self, flux: Floats) -> Floats:
        series = fft.dct(flux, norm="forward") * self._doubling[:-1]
        return self.values(chebyshev.chebder(series, scl=-2, axis=-1)) * (self._doubling - 1)

    @cached_property
    def _eigenpairs(self) -> tuple[Floats, Floats]:
        eigenvalues, vectors = np.linalg.eig(
            -self.divergence(self.gradient(np.eye(self.points))).T[1:-1, 1:-1]
        )
        order = np.argsort(eigenvalues.real)
        modes = vectors.real.T[order]
        return eigenvalues.real[order], modes / np.abs(modes).max(axis=1, keepdims=True)

    @cached_property
    def eigenvalues(self) -> Floats:
        return self._eigenpairs[0]

    def to_modes(self, values: Floats) -> Floats:
        return values[..., 1:-1] @ np.linalg.inv(self._eigenpairs[1])

    def from_modes(self, amplitudes: Floats) -> Floats:
        return amplitudes @ np.pad(self._eigenpairs[1], ((0, 0), (1, 1)))


_KINDS: dict[str | None, Callable[[int], Line]] = {
    "neumann": Cosines,
    "periodic": Waves,
    "dirichlet": Polynomials,
}


@cache
def line(boundary: str | None, points: int) -> Line:
    return _KINDS[boundary](points)
