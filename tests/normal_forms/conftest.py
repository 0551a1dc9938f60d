import pytest

import problems
from continuation import Model


@pytest.fixture
def two_neurons():
    """Shayer and Campbell's two coupled neurons with three delays."""
    return Model(
        {
            "x1": "-0.5*x1 - tanh(x1(t - taus)) + tanh(x2(t - tau2))",
            "x2": "-0.5*x2 - tanh(x2(t - taus)) + a21*tanh(x1(t - tau1))",
        },
        {"a21": 0.3, "tau1": 0.2, "tau2": 0.2, "taus": 1.5},
        equilibrium={"x1": 0, "x2": 0},
    )


@pytest.fixture(scope="session")
def predator_taxis_in_units():
    """The catalogue's model, with each quantity's numbers multiplied by a factor."""

    def rescaled(prey, predator, time, length):
        original = problems.load("predator-taxis")
        diffusivity, rate = length**2 / time, 1 / time
        factors = {"du": diffusivity, "dv": diffusivity, "alpha": diffusivity / predator, "tau": time}
        factors |= {"r0": rate, "a": rate / prey, "m1": rate, "b1": rate * prey / predator}
        factors |= {"b2": prey / predator, "c": predator / prey}
        return Model(
            original.equations,
            {name: value * factors[name] for name, value in original.parameters.items()} | {"size": length},
            domain={"kind": "interval", "length": "size*pi", "boundary": "neumann"},
            equilibrium={"u": 0.24 * prey, "v": 0.25 * predator},
        )

    return rescaled
