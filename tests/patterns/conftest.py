import pytest

import problems
from continuation import Model, follow_pattern, scan


@pytest.fixture(scope="session")
def on_interval():
    def build(equations, parameters, equilibrium=None, length="pi", **more):
        domain = {"kind": "interval", "length": length, "boundary": "neumann"}
        guess = equilibrium or dict.fromkeys(equations, 0)
        return Model(equations, parameters, domain=domain, equilibrium=guess, **more)

    return build


@pytest.fixture(scope="session")
def born():
    """Follows the branch from the first crossing of this mode, within the scanned range."""

    def follow(model, name, start, end, mode=0, **options):
        crossings = scan(model, (name, start, end)).crossings
        crossing = next(one for one in crossings if one.mode == mode and one.kind in ("hopf", "turing"))
        return follow_pattern(crossing, within=sorted((start, end)), **options)

    return follow


@pytest.fixture(scope="session")
def circles(born):
    """Orbits of r' = r * growth, angle' = turning, where s is r^2; `more` adds equations that they drive."""

    def follow(growth, turning="1", more=None, within=(-1, 1), **options):
        equations = {"x": f"x*({growth}) - ({turning})*y", "y": f"y*({growth}) + ({turning})*x"} | (
            more or {}
        )
        guess = dict.fromkeys(equations, 0)
        model = Model(equations, {"p": -0.1}, definitions={"s": "x**2 + y**2"}, equilibrium=guess)
        return born(model, "p", *within, **options)

    return follow


@pytest.fixture(scope="session")
def turing_branches(born):
    model = problems.load("predator-taxis-turing").with_parameters(du=0.0055)
    return {mode: born(model, "alpha", 1, 0.2, mode) for mode in (2, 3)}


@pytest.fixture(scope="session")
def mode_one_orbits(born):
    return born(problems.load("predator-taxis").with_parameters(alpha=0.7), "tau", 0, 0.88, 1)


@pytest.fixture(scope="session")
def subcritical_orbits(born):
    return born(problems.load("predator-taxis"), "tau", 0, 0.72, 2)
