"""The exact linearisation about a uniform state, for a mode with eigenvalue mu of minus the Laplacian.

The characteristic matrix is lambda I - sum_j A_j(mu) exp(-lambda lags[j]), each A_j a polynomial in mu.
"""

from collections import defaultdict

import symengine

from continuation.kernel import Expression
from continuation.model.system import System

MU = symengine.Symbol("mu")
CONSTANT = symengine.Symbol("constant")
"""1 in the constant mode, on which alone `mean` acts, and 0 in every other."""

_Variation = dict[tuple[int, int, int], Expression]


def linear_terms(system: System) -> dict[tuple[int, int, int, int], Expression]:
    """(power of mu, lag, row, column) -> its non-zero coefficient, in states, parameters and CONSTANT."""
    variations: dict[Expression, _Variation] = {
        symbol: {(0, lag, column): symengine.Integer(1)}
        for lag, symbols in enumerate(system.states)
        for column, symbol in enumerate(symbols)
    }

    def vary(expression: Expression) -> _Variation:
        total: _Variation = defaultdict(int)
        for symbol in sorted(expression.free_symbols & variations.keys(), key=str):
            slope = system.uniform(expression.diff(symbol))
            for key, coefficient in variations[symbol].items():
                total[key] += slope * coefficient
        return total

    for operator in system.operators:
        # A uniform state has no gradient, so a flux's coefficient is not varied.
        flux = operator.kind == "flux"
        factor = -system.uniform(operator.coefficient) if flux else CONSTANT
        variations[operator.symbol] = {
            (power + flux, lag, column): factor * coefficient
            for (power, lag, column), coefficient in vary(operator.argument).items()
        }
    return {
        (power, lag, row, column): coefficient
        for row, rate in enumerate(system.rates)
        for (power, lag, column), coefficient in vary(rate).items()
        if coefficient != 0
    }


def matrix_entries(system: System) -> dict[tuple[int, int, int], Expression]:
    """(lag, row, column) -> the non-zero entry of A_lag, a polynomial in MU."""
    entries: dict[tuple[int, int, int], Expression] = defaultdict(int)
    for (power, lag, row, column), coefficient in system.derived(linear_terms).items():
        entries[lag, row, column] += coefficient * MU**power
    return dict(entries)


def pointwise_laws(system: System) -> tuple[bool, ...]:
    """For each conservation law, whether it holds at every point, and so gives every mode a zero root."""
    verdicts = []
    for law in system.laws:
        totals: dict[tuple[int, int], Expression] = defaultdict(int)
        for (power, _, row, column), coefficient in system.derived(linear_terms).items():
            totals[power, column] += law.weights[row] * coefficient
        # At power 0 the law holds in the constant mode, so only `mean` terms can break it.
        verdicts.append(
            all(
                symengine.expand(total if power else total.diff(CONSTANT)) == 0
                for (power, _), total in totals.items()
            )
        )
    return tuple(verdicts)
