"""The right-hand side on a grid, for every lane and several times at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import symengine

from continuation.arrays import Floats
from continuation.kernel import Kernel
from continuation.model import Model
from continuation.model.system import System
from continuation.simulator.grid import Grid


@dataclass(frozen=True)
class _Level:
    """Operators of one kind that need only earlier levels: coefficients, then arguments."""

    kind: str
    columns: slice
    kernel: Kernel


class _Compiled:
    """Kernels over rows of: the states lag by lag, the operators level by level, the parameters."""

    def __init__(self, system: System) -> None:
        depths: dict[object, int] = {}
        for operator in system.operators:
            needs = _symbols(operator.coefficient) | _symbols(operator.argument)
            depths[operator.symbol] = 1 + max((depths.get(symbol, 0) for symbol in needs), default=0)
        keys = {operator: (depths[operator.symbol], operator.kind) for operator in system.operators}
        operators = sorted(system.operators, key=keys.__getitem__)
        states = [symbol for delayed in system.states for symbol in delayed]
        fields = states + [operator.symbol for operator in operators]
        inputs = [*fields, *system.parameters]
        self.states, self.fields = len(states), len(fields)
        self.kinds = [operator.kind for operator in operators]

        self.levels = []
        for key in sorted(set(keys.values())):
            level = [operator for operator in operators if keys[operator] == key]
            first = fields.index(level[0].symbol)
            outputs = [each.coefficient for each in level] + [each.argument for each in level]
            self.levels.append(_Level(key[1], slice(first, first + len(level)), Kernel(inputs, outputs)))
        self.rates = Kernel(inputs, system.rates)

        parts = [each.coefficient for each in operators] + [each.argument for each in operators]
        self.slope_places = [
            (row, column)
            for row, used in enumerate(map(_symbols, [*parts, *system.rates]))
            for column, symbol in enumerate(fields)
            if symbol in used
        ]
        slopes = [
            symengine.diff([*parts, *system.rates][row], fields[column]) for row, column in self.slope_places
        ]
        self.slopes = Kernel(inputs, [*parts, *slopes])
        self.inputs, self.expressions = inputs, [*parts, *system.rates]


@dataclass(frozen=True)
class Linearised:
    """Pointwise derivatives, averaged over a step.

    Rows are the operators' coefficients, their arguments, and the rates; columns are the states lag by
    lag, and the operators. `values` holds the first two kinds of row, indexed [lane, point, row], and
    `slopes[row][column]` is indexed [lane, point].
    """

    kinds: Sequence[str]
    values: Floats
    slopes: list[dict[int, Floats]]


def _compile_denominators(system: System) -> Kernel:
    compiled = system.derived(_Compiled)
    powers = {
        power for each in compiled.expressions for power in (symengine.Integer(0) + each).atoms(symengine.Pow)
    }
    return Kernel(
        compiled.inputs, [base for base, order in (each.args for each in powers) if order.is_negative]
    )


def _symbols(expression: object) -> set[object]:
    return set(getattr(expression, "free_symbols", ()))


class Equations:
    """The models' rates on one grid. Fields are indexed [lane, time, variable, point]."""

    def __init__(self, models: Sequence[Model], grid: Grid, times: int) -> None:
        system = models[0].system
        self.grid = grid
        self.variables = system.size
        self.lags = np.array([model.lags for model in models])
        self.stretch = np.array([model.lengths for model in models]) ** -2.0
        self._system, self._compiled = system, system.derived(_Compiled)
        self._stretches = [column[:, None, None, None] for column in self.stretch.T]
        parameters = np.array([list(model.parameters.values()) for model in models], dtype=float)
        self._rows = np.zeros((len(models), times, grid.size, self._compiled.fields + parameters.shape[1]))
        self._rows[..., self._compiled.fields :] = parameters[:, None, None]
        self._columns = self._rows.swapaxes(-1, -2)

    def delayed(self, lag: int) -> Floats:
        """Where to write the fields at t - lags[lag] before calling `rates`."""
        return self._columns[:, :, lag * self.variables : (lag + 1) * self.variables]

    def rates(self, present: Floats) -> Floats:
        self._columns[:, :, : self.variables] = present
        for level in self._compiled.levels:
            outputs = level.kernel(self._rows).swapaxes(-1, -2)
            count = outputs.shape[2] // 2
            if level.kind == "mean":
                result = outputs[:, :, count:] @ self.grid.weights[:, None]
            else:
                result = self.grid.flux(outputs[:, :, :count], outputs[:, :, count:], self._stretches)
            self._columns[:, :, level.columns] = result
        return self._compiled.rates(self._rows).swapaxes(-1, -2)

    def has_pole(self) -> Any:
        """By lane: whether a denominator changes sign across the fields of the last call of `rates`."""
        denominators = self._system.derived(_compile_denominators)(self._rows[:, 0])
        return ((denominators.min(axis=1) < 0) & (denominators.max(axis=1) > 0)).any(axis=1)

    def linearised(self) -> Linearised:
        """At the fields of the last call of `rates`."""
        compiled = self._compiled
        samples = compiled.slopes(self._rows).mean(axis=1)
        samples[~np.isfinite(samples)] = 0
        parts = 2 * len(compiled.kinds)
        slopes: list[dict[int, Floats]] = [{} for _ in range(parts + self.variables)]
        for index, (row, column) in enumerate(compiled.slope_places, parts):
            slopes[row][column] = samples[..., index]
        return Linearised(compiled.kinds, samples[..., :parts], slopes)

    def frozen(self, eigenvalues: Floats) -> Floats:
        """How each mode would respond if the coefficients were their averages over the last call of `rates`.

        `eigenvalues` is indexed [lane, mode], and the result [lane, mode, lag, rate, variable]. It guides
        the iteration, the step and the grid; the solution that they converge to does not depend on it.
        """
        compiled, local = self._compiled, self.linearised()
        operators = len(local.kinds)
        slopes = np.zeros((len(eigenvalues), operators + self.variables, compiled.fields))
        for row, columns in enumerate(local.slopes[operators:]):
            weights = self.grid.weights * (local.values[..., row] if row < operators else 1)
            for column, samples in columns.items():
                slopes[:, row, column] = (samples * weights).sum(axis=1)

        responses = np.zeros((*eigenvalues.shape, compiled.fields, compiled.states))
        responses[:, :, : compiled.states] = np.eye(compiled.states)
        for row, kind in enumerate(compiled.kinds):
            factor = eigenvalues == 0 if kind == "mean" else -eigenvalues
            inner = (slopes[:, None, row : row + 1] @ responses)[:, :, 0]
            responses[:, :, compiled.states + row] = factor[..., None] * inner
        matrices = slopes[:, None, operators:] @ responses
        return matrices.reshape(*eigenvalues.shape, self.variables, -1, self.variables).swapaxes(2, 3)
