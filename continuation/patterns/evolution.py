"""A linear delay equation, collocated on a mesh and solved interval by interval."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from continuation.arrays import Complexes, Floats, Ints
from continuation.patterns.mesh import Mesh
from continuation.patterns.rates import by_delay

Adjust = Callable[[slice, Floats], None]
"""Called after each interval with the rows that later ones read, and their flattened states to change."""


@dataclass(frozen=True)
class _Delayed:
    """One delayed term: at each node, `matrices` times the sum of `weights` times the state at `nodes`."""

    matrices: Floats
    nodes: Ints
    weights: Floats


class Evolution:
    """w'(t) = sum_j A_j(t) w(t - lag_j) over `span`, with each equation multiplied by its interval's length.

    `matrices` holds each A_j at every node, or once if it is constant and the mesh is even.

    Attributes
    ----------
    memory
        How many nodes up to time 0 the solution depends on.
    """

    def __init__(self, mesh: Mesh, span: float, lags: Floats, matrices: list[Floats]) -> None:
        self.mesh = mesh
        self._steps = span * np.repeat(mesh.widths, mesh.degree)
        self._constant = len(matrices[0]) == 1
        self.size = matrices[0].shape[-1]
        shape = (mesh.size, self.size, self.size)
        present, delayed = by_delay(lags, matrices)
        self._present = np.broadcast_to(present, shape)
        self._delayed = []
        for lag, matrix in delayed:
            nodes, weights = mesh.interpolation(mesh.times - lag / span)
            self._delayed.append(
                _Delayed(np.broadcast_to(matrix, shape), nodes, weights * self._steps[:, None])
            )
        self.memory = -int(min([-1, *(term.nodes.min() for term in self._delayed)]))

    @cached_property
    def _intervals(self) -> list[tuple[Floats, Ints, list[tuple[Floats, slice, Floats]]]]:
        """For each interval: its factorised equations, and how each delayed term reads earlier nodes."""
        degree, size = self.mesh.degree, self.size
        own, diagonal = np.arange(degree), np.arange(size)
        intervals: list[tuple[Floats, Ints, list[tuple[Floats, slice, Floats]]]] = []
        for start in range(0, self.mesh.size, degree):
            rows = slice(start, start + degree)
            readers, implicit = [], []
            for term in self._delayed:
                first, last = term.nodes[start, 0], term.nodes[rows][-1, -1]
                window = np.zeros((degree, last + 1 - first))
                window[own[:, None], term.nodes[rows] - first] = term.weights[rows]
                if last >= start:  # the lag is shorter than the interval
                    implicit.append((term.matrices[rows], window[:, -degree:]))
                known = slice(self.memory + first, self.memory + min(last + 1, start))
                readers.append((term.matrices[rows], known, window[:, : start - first]))
            if self._constant and intervals:
                intervals.append((*intervals[0][:2], readers))
                continue
            block = np.zeros((degree, size, degree, size))
            block[own, :, own] = -self._steps[start] * self._present[rows]
            block[:, diagonal, :, diagonal] += self.mesh.element.derivative[:, 1:]
            for matrices, window in implicit:
                block -= matrices[:, :, None, :] * window[:, None, :, None]
            # LAPACK takes the transpose without a copy; `advance` undoes it.
            factors, pivots, _ = lapack.dgetrf(block.reshape(degree * size, -1).T, overwrite_a=True)
            intervals.append((factors, pivots, readers))
        return intervals

    @cached_property
    def _oldest_needed(self) -> Ints:
        """After each interval, the first row still to be read. On an uneven mesh the count of rows varies."""
        mesh = self.mesh
        firsts = np.min(
            [mesh.stencils[:, 0], *(term.nodes[:: mesh.degree, 0] for term in self._delayed)], axis=0
        )
        return np.append(firsts[1:], mesh.size - self.memory) + self.memory

    def advance(self, history: Floats, forcing: Floats | None = None, adjust: Adjust | None = None) -> Floats:
        """`history` (memory, size, columns), followed by the solution at each node."""
        degree, shape = self.mesh.degree, (self.mesh.degree, *history.shape[1:])
        states = np.empty((self.memory + self.mesh.size, *shape[1:]))
        states[: self.memory] = history
        flat = states.reshape(len(states), -1)
        carried = -self.mesh.element.derivative[:, :1, None]
        for index, (factors, pivots, readers) in enumerate(self._intervals):
            start = self.memory + index * degree
            right = carried * states[start - 1]
            if forcing is not None:
                right += forcing[index * degree : (index + 1) * degree]
            for matrices, known, window in readers:
                right += matrices @ (window @ flat[known]).reshape(shape)
            solution = lapack.dgetrs(factors, pivots, right.reshape(len(factors), -1), trans=1)[0]
            states[start : start + degree] = solution.reshape(shape)
            if adjust is not None:
                live = slice(self._oldest_needed[index], start + degree)
                adjust(live, states[live].reshape(-1, shape[-1]))
        return states

    def periodic_entries(self, signs: Floats) -> tuple[Floats, Ints, Ints]:
        """Values, rows and columns of the equations, for a solution that each span multiplies by `signs`."""
        mesh, size = self.mesh, self.size
        own = np.arange(mesh.size)[:, None]
        differences = np.tile(mesh.element.derivative, (mesh.intervals, 1))
        terms = [
            _Delayed(np.eye(size)[None], np.repeat(mesh.stencils, mesh.degree, axis=0), -differences),
            _Delayed(self._present, own, self._steps[:, None]),
            *self._delayed,
        ]
        within = np.arange(size)
        parts = [
            np.broadcast_arrays(
                -(term.weights[..., None] * signs ** (term.nodes // mesh.size)[..., None])[:, :, None]
                * term.matrices[:, None],
                size * own[:, :, None, None] + within[:, None],
                size * (term.nodes % mesh.size)[:, :, None, None] + within,
            )
            for term in terms
        ]
        values, rows, columns = (np.concatenate([part[i].ravel() for part in parts]) for i in range(3))
        kept = values != 0
        return values[kept], rows[kept], columns[kept]


class Monodromy:
    """Takes columns of flattened histories to those one span later, with each entry times its sign."""

    def __init__(self, evolution: Evolution, signs: Floats | None = None) -> None:
        self._evolution, self._signs = evolution, 1.0 if signs is None else signs[:, None]
        self.memory = evolution.memory
        self.size = evolution.memory * evolution.size

    def _advance(self, vectors: Floats, adjust: Adjust | None = None) -> Floats:
        return self._evolution.advance(vectors.reshape(self.memory, self._evolution.size, -1), adjust=adjust)

    def __call__(self, vectors: Floats, adjust: Adjust | None = None) -> Floats:
        return (self._advance(vectors, adjust)[-self.memory :] * self._signs).reshape(self.size, -1)

    def solution(self, vector: Complexes) -> Complexes:
        """At each node of the span that follows this history."""
        parts = self._advance(np.column_stack([vector.real, vector.imag]))[self.memory :]
        return parts.view(np.complex128)[..., 0]
