"""The linear, bilinear and trilinear forms of a model on waves exp(i k x + lambda t), for many rows at once.

A row is one uniform equilibrium with its constants. Arrays are indexed [node or variable, wave, row].
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from continuation.arrays import Complexes, Floats, Ints
from continuation.linear.characteristic import Sites
from continuation.model import Model
from continuation.model.steady import ROUND_OFF
from continuation.normal_forms.taylor import DIVERGENCE, GRADIENT, MEAN, POINTWISE, Terms, build_taylor


@dataclass(frozen=True)
class Waves:
    """Each node's amplitude in some waves, with their wavenumbers k and exponents lambda."""

    nodes: Complexes
    wavenumbers: Floats
    exponents: Complexes

    def __getitem__(self, chosen: Ints) -> "Waves":
        return Waves(
            self.nodes.take(chosen, 1), self.wavenumbers.take(chosen, 0), self.exponents.take(chosen, 0)
        )


def _add(nodes: NDArray, terms: Terms, factors: tuple[NDArray, ...], derivatives: Floats) -> None:
    if len(terms.entries):
        products = factors[0].take(terms.factors[0], axis=0)
        for place in range(1, len(factors)):
            products *= factors[place].take(terms.factors[place], axis=0)
        products *= derivatives.take(terms.entries, axis=0)
        # Real and imaginary parts are summed alike, so a real product does it at a quarter of the cost.
        sums = terms.owners @ products.reshape(len(products), -1).view(float)
        nodes[terms.nodes] += sums.view(nodes.dtype).reshape(len(sums), *nodes.shape[1:])


class Forms:
    """A model's derivatives at some rows, and the algebra of waves about them.

    A method called with `absolute` takes sizes, and gives what the result would be if nothing cancelled.

    Attributes
    ----------
    fundamental
        The wavenumber of mode 1.
    smooth
        Whether three derivatives exist.
    weights
        Of the conservation laws, as [law, variable, row].
    """

    def __init__(self, model: Model, states: Floats, constants: Floats) -> None:
        self.model, self.size = model, model.system.size
        self.sites = Sites(model, states, constants)
        self.taylor = taylor = model.system.derived(build_taylor)

        # A derivative that the last bits of the equilibrium would double is rounding noise: make it 0.
        inputs = np.empty((2, len(states), self.size + constants.shape[1]))
        inputs[:, :, : self.size], inputs[:, :, self.size :] = states, constants
        nudges = np.minimum(abs(states), 4 * ROUND_OFF * np.maximum(abs(states), model.scales))
        inputs[1, :, : self.size] += np.copysign(nudges, states) * np.sqrt(np.arange(2, self.size + 2))
        values, nudged = taylor.kernel(inputs)
        values[abs(nudged - values) >= abs(values)] = 0
        # Stored in the type and shape of what they multiply, which NumPy does twice as fast.
        self._values = values.T.astype(complex, order="C")[:, None]
        self._sizes = np.abs(values.T, order="C")[:, None]

        self.smooth = np.isfinite(values).all(axis=1) & values[:, taylor.corners].all(axis=1)
        self.weights = values.T[taylor.weights]
        self.fundamental = np.pi / self.sites.lengths[0] if model.system.lengths else np.zeros(len(states))
        self._leaf_lags = self.sites.lags[taylor.leaf_lags, None]

    def products(self, *factors: NDArray, absolute: bool = False) -> NDArray:
        """What the product of two or three waves adds to each node, before the linear terms pass it on."""
        nodes = np.zeros(factors[0].shape, factors[0].dtype)
        terms = self.taylor.quadratic if len(factors) == 2 else self.taylor.cubic
        _add(nodes, terms, factors, self._sizes if absolute else self._values)
        return nodes

    def spread(self, nodes: NDArray, wavenumbers: Floats, *, absolute: bool = False) -> NDArray:
        """Pass what `nodes` hold through the linear terms, in place, and give the resulting rates."""
        multipliers = np.empty((4, *wavenumbers.shape), nodes.dtype)
        # A gradient is always inside a divergence, so their two factors of i make one minus sign.
        multipliers[GRADIENT] = abs(wavenumbers) if absolute else wavenumbers
        multipliers[DIVERGENCE] = abs(wavenumbers) if absolute else -wavenumbers
        multipliers[POINTWISE], multipliers[MEAN] = 1, wavenumbers == 0
        for level in self.taylor.levels:
            _add(nodes, level.terms, (nodes,), self._sizes if absolute else self._values)
            if level.spatial:
                nodes[level.terms.nodes] *= multipliers.take(level.kinds, axis=0)
        return nodes[-self.size :]

    def leaves(self, vectors: NDArray, exponents: Complexes | None = None) -> NDArray:
        """Nodes that hold only the states, present and delayed, of waves with these amplitudes."""
        variables = self.taylor.leaf_variables
        nodes = np.zeros((self.taylor.size, *vectors.shape[1:]), vectors.dtype)
        nodes[: len(variables)] = vectors[variables]
        if exponents is not None:
            nodes[self.size : len(variables)] *= np.exp(-self._leaf_lags[self.size :] * exponents)
        return nodes

    def waves(self, vectors: Complexes, wavenumbers: Floats, exponents: Complexes) -> Waves:
        nodes = self.leaves(vectors, exponents)
        self.spread(nodes, wavenumbers)
        return Waves(nodes, wavenumbers, exponents)

    def aged(self, waves: Waves) -> Complexes:
        """The derivative by lambda of the nodes of first-order waves."""
        nodes, count = np.zeros_like(waves.nodes), len(self._leaf_lags)
        nodes[:count] = -self._leaf_lags * waves.nodes[:count]
        self.spread(nodes, waves.wavenumbers)
        return nodes

    def changed(self, waves: Waves, entries: Floats, lags: Floats, stretch: Floats) -> Complexes:
        """What these changes of the derivatives, the lags and the length's logarithm add to each node."""
        nodes, count = np.zeros_like(waves.nodes), len(self._leaf_lags)
        for level in self.taylor.levels:
            _add(nodes, level.terms, (waves.nodes,), -stretch * self._values)
            nodes[level.terms.nodes] *= np.isin(level.kinds, (GRADIENT, DIVERGENCE))[:, None, None]
            _add(nodes, level.terms, (waves.nodes,), entries[:, None])
        nodes[:count] = -lags[self.taylor.leaf_lags, None] * waves.exponents * waves.nodes[:count]
        return nodes
