"""Piecewise polynomials in time, collocated at Radau points."""

import math
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.polynomial import legendre, polynomial

from continuation.arrays import Floats, Ints


class Element:
    """Lagrange polynomials on [0, 1] through 0 and the `degree` Radau points, the last of which is 1.

    Radau collocation damps stiff modes, as diffusion does. Gauss collocation would give each of them
    a multiplier close to the unit circle.
    """

    def __init__(self, degree: int) -> None:
        points = (np.sort(legendre.legroots([0] * (degree - 1) + [-1, 1]).real) + 1) / 2
        points[-1] = 1
        self.degree = degree
        self.points = points
        series = np.linalg.inv(polynomial.polyvander(2 * np.append(0, points) - 1, degree))
        self._series = [polynomial.polyder(series, order, scl=2) for order in range(degree + 1)]
        self.derivative = self.basis(points, order=1)
        self.top_derivative = self.basis(points[:1], order=degree)[0]
        self.weights = np.linalg.inv(self.derivative[:, 1:])[-1]
        defect = polynomial.polyval(points, polynomial.polyint(polynomial.polyfromroots(points)))
        self.error_constant = np.abs(defect).max() / math.factorial(degree)

    def basis(self, places: Floats, order: int = 0) -> Floats:
        """Each polynomial's derivative of this order: a row a place."""
        series = self._series[order]
        return np.vander(2 * places - 1, len(series), increasing=True) @ series


_element = cache(Element)


@dataclass(frozen=True, eq=False)
class Mesh:
    """Intervals that cover [0, 1] and repeat beyond it.

    Nodes are numbered from the first Radau point after 0, so node -1 is at time 0 and lower numbers
    lie in earlier repeats.
    """

    edges: Floats
    degree: int

    @staticmethod
    def even(intervals: int, degree: int) -> "Mesh":
        return Mesh(np.linspace(0, 1, intervals + 1), degree)

    @property
    def element(self) -> Element:
        return _element(self.degree)

    @property
    def intervals(self) -> int:
        return len(self.edges) - 1

    @property
    def size(self) -> int:
        return self.intervals * self.degree

    @cached_property
    def widths(self) -> Floats:
        return np.diff(self.edges)

    @cached_property
    def times(self) -> Floats:
        return (self.edges[:-1, None] + self.widths[:, None] * self.element.points).ravel()

    @cached_property
    def weights(self) -> Floats:
        return np.outer(self.widths, self.element.weights).ravel()

    @cached_property
    def stencils(self) -> Ints:
        """The nodes that define each interval's polynomial."""
        return self.degree * np.arange(self.intervals)[:, None] + np.arange(-1, self.degree)

    def interpolation(self, times: Floats, order: int = 0) -> tuple[Ints, Floats]:
        """Nodes and weights, a row for each of `times`, that give the derivative of this order there."""
        repeats = np.ceil(times) - 1
        inside = times - repeats
        interval = np.clip(np.searchsorted(self.edges, inside) - 1, 0, self.intervals - 1)
        width = self.widths[interval]
        weights = self.element.basis((inside - self.edges[interval]) / width, order) / width[:, None] ** order
        return self.stencils[interval] + self.size * repeats.astype(int)[:, None], weights

    def doubled(self) -> "Mesh":
        """Two repeats, shrunk onto [0, 1]."""
        return Mesh(np.append(self.edges, 1 + self.edges[1:]) / 2, self.degree)

    def shared_out(self, shares: Floats, intervals: int) -> "Mesh":
        """A mesh whose intervals hold equal parts of `shares`, which has one entry a present interval."""
        total = np.append(0, np.cumsum(shares))
        return Mesh(np.interp(np.linspace(0, total[-1], intervals + 1), total, self.edges), self.degree)
