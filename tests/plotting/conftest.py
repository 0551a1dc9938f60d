import sys
from functools import cache

import pytest

import problems
from continuation import Model, trace


def on_domain(model, **domain):
    return Model.from_dict(
        model.to_dict()
        | {"domain": domain if domain["kind"] == "unbounded" else domain | {"boundary": "neumann"}}
    )


def _job(name):
    taxis, turing = problems.load("predator-taxis"), problems.load("predator-taxis-turing")
    mixed = taxis.with_parameters(du=0.0113)
    near = ("alpha", 0, 1), ("tau", 0, 1.5)
    if name == "island":
        # Stable outside the unit circle, on which the Hopf is subcritical where a > 0.6.
        rate = "(1 - a^2 - b^2 + (a - 0.6)*(u^2 + v^2))"
        equations = {"u": f"{rate}*u - v", "v": f"{rate}*v + u"}
        return Model(equations, {"a": 0, "b": 0}, equilibrium={"u": 0, "v": 0}), ("a", -2, 2), ("b", -2, 2)
    if name == "cusp":
        return Model({"u": "a + b*u - u^3"}, {"a": 0.5, "b": -0.5}), ("a", -1, 1), ("b", -1, 1.5)
    if name == "fold":
        return Model({"u": "a - b - u^2"}, {"a": 1, "b": 0}, equilibrium={"u": 1}), ("a", 0, 2), ("b", 0, 1)
    if name == "tiny":
        model = Model({"u": "-1e20*a*u(t - 1e-6*tau)"}, {"a": 1e-20, "tau": 1e6}, equilibrium={"u": 0})
        return model, ("a", 1e-21, 3e-20), ("tau", 0, 3e6)
    return {
        "hopf": lambda: (taxis, ("alpha", 0, 3), ("tau", 0, 3)),
        "mixed": lambda: (mixed, *near),
        "volume": lambda: (problems.load("volume-filling"), ("chi", 0.1, 0.25), ("tau", 0, 3)),
        "memory": lambda: (
            problems.load("memory-maturation").with_parameters(s=3),
            ("tau1", 0, 3),
            ("tau2", 0, 3),
        ),
        "fear": lambda: (problems.load("fear-delay"), ("k", 1, 30), ("tau", 0, 15)),
        "accumulation": lambda: (turing, ("du", 0, 0.03), ("alpha", 0, 1)),
        "log": lambda: (turing, ("du", 5e-4, 0.03, "log"), ("alpha", 0, 1.2)),
        "many": lambda: (on_domain(taxis, kind="interval", length="5*pi"), ("alpha", 0, 3), ("tau", 0, 3)),
        "rectangle": lambda: (on_domain(taxis, kind="rectangle", lengths=["pi", 2.2]), *near),
        "unbounded": lambda: (on_domain(mixed, kind="unbounded"), *near),
        "empty": lambda: (taxis, ("alpha", 0, 0.1), ("tau", 0, 0.1)),
    }[name]()


@pytest.fixture(scope="session")
def traced():
    """Name -> diagram, each traced once."""

    @cache
    def diagram(name):
        model, x, y = _job(name)
        return trace(model, x=x, y=y)

    return diagram


@pytest.fixture(autouse=True)
def close_figures():
    yield
    if "matplotlib.pyplot" in sys.modules:
        sys.modules["matplotlib.pyplot"].close("all")
