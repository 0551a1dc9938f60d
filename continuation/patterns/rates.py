"""The right-hand sides on a cell's midpoints, with their exact derivatives."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import symengine

from continuation.arrays import Floats
from continuation.kernel import Expression, Kernel
from continuation.linear.window import Axis, Window
from continuation.model import Model
from continuation.model.system import System
from continuation.patterns.families import Family, Frozen
from continuation.patterns.profile import Profile, midpoints, synthesis

_NARROWEST = 0.02

Partials = list[dict[int, Floats]]
"""For each expression: the position of an input -> the derivative by it, where that is not zero."""


class _Stage:
    """Pointwise expressions and their derivatives by the inputs at `varied`."""

    def __init__(
        self, inputs: Sequence[Expression], outputs: Sequence[Expression], varied: list[int]
    ) -> None:
        outputs = [symengine.sympify(output) for output in outputs]
        self._count = len(outputs)
        self._pairs = [
            (row, column)
            for row, output in enumerate(outputs)
            for column in varied
            if inputs[column] in output.free_symbols
        ]
        self._kernel = Kernel(inputs, outputs + [outputs[i].diff(inputs[j]) for i, j in self._pairs])

    def __call__(self, rows: Floats) -> tuple[Floats, Partials]:
        results = self._kernel(rows).transpose(-1, *range(rows.ndim - 1))
        partials: Partials = [{} for _ in range(self._count)]
        for (row, column), values in zip(self._pairs, results[self._count :], strict=True):
            partials[row][column] = values
        return results[: self._count], partials


class _Compiled:
    """Inputs are the states lag by lag, the operators' results, then the constants."""

    def __init__(self, system: System, free: int) -> None:
        moving = [state for states in system.states for state in states]
        self.states = len(moving)
        moving += [operator.symbol for operator in system.operators]
        inputs = [*moving, *system.constants]
        self.width, self.moving, self.parameter = len(inputs), len(moving), len(moving) + free
        varied = [*range(len(moving)), self.parameter]
        self.operators = [_Stage(inputs, [one.coefficient, one.argument], varied) for one in system.operators]
        self.rates = _Stage(inputs, system.rates, varied)
        weights = [weight for law in system.laws for weight in law.weights]
        self.numbers = _Stage(system.constants, [*system.lags, *(system.lengths or [1]), *weights], [free])


@dataclass(frozen=True)
class Numbers:
    """The quantities that depend on the parameters alone, or their derivatives."""

    lags: Floats
    length: float
    laws: Floats


@dataclass(frozen=True, eq=False)
class Setting:
    """A model at one place on an axis. `slopes` and `speed` are derivatives by the unit coordinate."""

    system: System
    compiled: _Compiled
    constants: Floats
    numbers: Numbers
    slopes: Numbers
    speed: float


class Course:
    """A model with one parameter set free, whose unit coordinate runs between `bounds` over `axis`.

    They are 0 and 1, unless the range is so narrow that this would magnify the parameter's rounding error.
    """

    def __init__(self, model: Model, axis: Axis) -> None:
        self.model, self.axis = model, axis
        least = _NARROWEST * max(abs(axis.low), abs(axis.high))
        self._wide = replace(axis, high=max(axis.high, axis.low + least))
        self.bounds = 0.0, self.unit(axis.high)
        self._window = Window(model, [self._wide])
        self._compiled = model.system.derived(_Compiled, self._window.free[0])

    def unit(self, value: float) -> float:
        return float(self._wide.unit(value))

    def value(self, unit: float) -> float:
        return self.axis.high if unit == self.bounds[1] else float(self._wide.value(unit))

    def at(self, unit: float) -> Setting:
        system = self.model.system
        constants = self._window.constants(np.array([[unit]]))
        speed = self._window.rates(constants)[0, 0]
        values, partials = self._compiled.numbers(constants)
        slopes = np.array([speed * sum(part[0] for part in parts.values()) for parts in partials])
        count = len(system.lags)
        numbers, changes = (
            Numbers(row[:count], row[count], row[count + 1 :].reshape(-1, system.size))
            for row in (values[:, 0], slopes)
        )
        return Setting(system, self._compiled, constants[0], numbers, changes, speed)


@lru_cache(maxsize=16)
def _differences(count: int) -> Floats:
    """Takes rows of midpoint values to their slopes. Minus its transpose is the divergence."""
    numbers = np.arange(count)[:, None]
    return synthesis(count).T @ (-math.sqrt(2) * numbers * np.sin(numbers * midpoints(count))) / count


def _chained(partials: dict[int, Floats], changes: dict[int, Floats], like: Floats) -> Floats:
    return sum(
        (partials[key] * changes[key] for key in partials.keys() & changes.keys()), np.zeros_like(like)
    )


class Rates:
    """The time derivatives that the equations give a profile, at each of its nodes.

    Attributes
    ----------
    values, by_parameter
        Shaped like the profile's coefficients. The second is the derivative by the unit coordinate, with
        the delayed states held fixed.
    """

    def __init__(self, setting: Setting, profile: Profile) -> None:
        self.setting, self.profile = setting, profile
        system, compiled, points = setting.system, setting.compiled, profile.harmonics
        rows = np.zeros((len(profile.coefficients), points, compiled.width))
        rows[..., compiled.moving :] = setting.constants
        for index, lag in enumerate(setting.numbers.lags):
            past = profile.coefficients
            if profile.mesh is not None and lag:
                past = profile.at_times(profile.mesh.times - lag / profile.span)
            rows[..., index * system.size : (index + 1) * system.size] = (past @ synthesis(points)).mT

        self._wave = (math.pi / setting.numbers.length) ** 2
        self._operators: list[tuple[Floats, Floats, Partials]] = []
        changes = {compiled.parameter: np.array(setting.speed)}
        stretch = 2 * setting.slopes.length / setting.numbers.length
        for place, (operator, stage) in enumerate(zip(system.operators, compiled.operators, strict=True)):
            (coefficient, argument), partials = stage(rows)
            coefficient_change, argument_change = (_chained(part, changes, argument) for part in partials)
            slope = self._gradient(argument)
            if operator.kind == "mean":
                result, change = (part.mean(axis=1, keepdims=True) for part in (argument, argument_change))
            else:
                result = self._divergence(coefficient * slope)
                flux_change = coefficient_change * slope + coefficient * self._gradient(argument_change)
                change = self._divergence(flux_change) - stretch * result
            rows[..., compiled.states + place], changes[compiled.states + place] = result, change
            self._operators.append((coefficient, slope, partials))

        values, self._partials = compiled.rates(rows)
        by_parameter = np.array([_chained(part, changes, values[0]) for part in self._partials])
        analysis = synthesis(points).T / points
        self.values = values.transpose(1, 0, 2) @ analysis
        self.by_parameter = by_parameter.transpose(1, 0, 2) @ analysis

    def _gradient(self, field: Floats) -> Floats:
        # Without its constant part a field's slope has no rounding error from that part.
        return (field - field[:, :1]) @ _differences(field.shape[1]) * self.profile.cells

    def _divergence(self, field: Floats) -> Floats:
        return field @ _differences(field.shape[1]).T * (-self.profile.cells * self._wave)

    def matrices(self, basis: Family | Frozen, sizes: Floats) -> list[Floats]:
        """The derivative by the state at each lag, for variables divided by `sizes`.

        Each is a stack of square matrices whose rows and columns go by variable, then by mode.
        """
        system, compiled = self.setting.system, self.setting.compiled
        if isinstance(basis, Family):
            stack: tuple[int, ...] = (len(self.values),)
            modes = len(basis.modes)
        else:
            stack, modes = (len(basis.modes), len(self.values), len(basis.places)), 1
        known: dict[int, dict[int, Floats]] = {}

        def through(terms: Iterator[tuple[int, Floats]]) -> dict[int, Floats]:
            """The chain rule, from operators on inputs to operators on states."""
            total: dict[int, Floats] = {}
            for source, outer in terms:
                parts = {source: outer} if source < compiled.states else known[source]
                for state, inner in parts.items():
                    term = outer if source < compiled.states else _composed(outer, inner)
                    term = term if term.shape[-1] == modes else term * np.eye(modes)
                    total[state] = total[state] + term if state in total else term
            return total

        for place, operator in enumerate(system.operators):
            known[compiled.states + place] = through(self._operator_terms(basis, place, operator.kind))
        blocks = np.zeros((len(system.lags), *stack, system.size, modes, system.size, modes))
        for row, partials in enumerate(self._partials):
            terms = ((source, basis.product(field)) for source, field in self._by_inputs(partials))
            for state, matrix in through(terms).items():
                lag, column = divmod(state, system.size)
                blocks[lag, ..., row, :, column, :] = matrix * (sizes[column] / sizes[row])
        return list(blocks.reshape(len(blocks), *stack, system.size * modes, -1))

    def _by_inputs(self, partials: dict[int, Floats]) -> list[tuple[int, Floats]]:
        return [item for item in partials.items() if item[0] != self.setting.compiled.parameter]

    def _operator_terms(self, basis: Family | Frozen, place: int, kind: str) -> Iterator[tuple[int, Floats]]:
        coefficient, slope, (of_coefficient, of_argument) = self._operators[place]
        outer = basis.mean() if kind == "mean" else basis.flux(self._wave * coefficient)
        for source, field in self._by_inputs(of_argument):
            yield source, _composed(outer, basis.product(field))
        for source, field in self._by_inputs(of_coefficient):
            yield source, basis.drift(self._wave * field * slope)


def _composed(outer: Floats, inner: Floats) -> Floats:
    return outer * inner if 1 in (outer.shape[-1], inner.shape[-1]) else outer @ inner


def by_delay(lags: Floats, matrices: list[Floats]) -> tuple[Floats, list[tuple[float, Floats]]]:
    """The matrix that acts at once, and each positive lag that acts, with its matrix."""
    pairs = list(zip(lags[1:], matrices[1:], strict=True))
    present = sum((matrix for lag, matrix in pairs if lag <= 0), matrices[0])
    return present, [(lag, matrix) for lag, matrix in pairs if lag > 0 and matrix.any()]
