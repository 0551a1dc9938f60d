"""The checked equations in symbolic form: what every numerical part starts from."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, Literal, TypeVar

from continuation.kernel import Expression, Kernel

Derived = TypeVar("Derived")


@dataclass(frozen=True)
class Operator:
    """One spatial operation, whose result is `symbol`.

    A "flux" is div(coefficient * grad(argument)); a Laplacian is a flux with coefficient 1, and the
    divergence of a sum is a sum of fluxes. A "mean" is the average of `argument`, with coefficient 1.
    Both expressions are pointwise in the states, the parameters and the symbols of earlier operators.
    """

    symbol: Expression
    kind: Literal["flux", "mean"]
    coefficient: Expression
    argument: Expression


@dataclass(frozen=True)
class ConservationLaw:
    """sum_i weights[i] * rates[i] vanishes on every uniform steady state, so equation `row` is redundant.

    The weights are expressions of the parameters. They are 1 at `row` and 0 at every other law's row.
    """

    row: int
    weights: tuple[Expression, ...]


@dataclass(frozen=True, eq=False)
class System:
    """Equations over generated symbols, shared by all models that differ only in their numbers.

    Attributes
    ----------
    states
        `states[j][i]` is variable i at time t - lags[j]. Not every one need appear in the rates.
    lags
        Expressions of the parameters. `lags[0]` is 0, the present; any other may also evaluate to 0.
    parameters
        One symbol a parameter, in the model's order.
    operators
        In order of evaluation.
    rates
        The time derivative of each variable: pointwise in states, parameters and operator symbols.
    lengths
        Expressions of the parameters: an interval's length, a rectangle's two, a disk's radius, or none.
    laws
        The linear conserved quantities.
    anchors
        One symbol a variable if there are laws, else none: the state that fixes the conserved totals.
    steady
        Equations of a uniform equilibrium in `states[0]` and `constants`. A law's row is replaced
        by sum_i weights[i] * (state[i] - anchors[i]).
    """

    states: tuple[tuple[Expression, ...], ...]
    lags: tuple[Expression, ...]
    parameters: tuple[Expression, ...]
    operators: tuple[Operator, ...]
    rates: tuple[Expression, ...]
    lengths: tuple[Expression, ...]
    laws: tuple[ConservationLaw, ...]
    anchors: tuple[Expression, ...]
    steady: tuple[Expression, ...]
    _derived: dict[Hashable, Any] = field(default_factory=dict, repr=False)

    @property
    def size(self) -> int:
        return len(self.rates)

    @property
    def constants(self) -> tuple[Expression, ...]:
        """The symbols that `Model.constants` gives values to: the parameters, then the anchors."""
        return self.parameters + self.anchors

    def derived(self, build: Callable[..., Derived], *arguments: Hashable) -> Derived:
        """`build(self, *arguments)`, made once: this is how each part compiles once a model."""
        key = (build, *arguments)
        if key not in self._derived:
            self._derived[key] = build(self, *arguments)
        return self._derived[key]

    def uniform(self, expression: Expression) -> Expression:
        """`expression` on a state that is constant in space and time, in terms of `states[0]`."""
        return expression.xreplace(self.derived(_uniform_values))


def compile_extents(system: System) -> Kernel:
    """Constants -> the lags, then the domain's lengths."""
    return Kernel(system.constants, [*system.lags, *system.lengths])


def _uniform_values(system: System) -> dict[Expression, Expression]:
    values = {
        past: present
        for delayed in system.states[1:]
        for past, present in zip(delayed, system.states[0], strict=True)
    }
    for operator in system.operators:
        values[operator.symbol] = operator.argument.xreplace(values) if operator.kind == "mean" else 0
    return values
