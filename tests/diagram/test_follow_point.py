import numpy as np
import pytest

import problems
from continuation import InputError, Model, follow_point, trace


@pytest.fixture(scope="module")
def turing_hopf():
    diagram = trace(
        problems.load("predator-taxis").with_parameters(du=0.0113), ("alpha", 0, 1), ("tau", 0, 1.5)
    )
    (point,) = [point for point in diagram.points if (point.kind, point.modes) == ("turing-hopf", (3, 0))]
    return point


@pytest.mark.parametrize("along", [("du", 0.006, 0.0113), ("du", 0.0113, 0.006)])
def test_turing_turing_hopf_of_the_predator_taxis_model(turing_hopf, along):
    path = follow_point(turing_hopf, along)
    assert (path.complete, path.stops) == (True, ("edge", "edge"))
    assert path.parameters["du"][[0, -1]] == pytest.approx(along[1:])
    (triple,) = path.points
    assert (triple.kind, triple.modes) == ("turing-turing-hopf", (3, 4, 0))
    assert triple.parameters == pytest.approx(
        {"du": 0.00835396125, "alpha": 0.200587449, "tau": 0.886513040}, rel=1e-8
    )


def test_a_constructed_turing_hopf_hopf_point():
    # Mode 2 of w is steady at p = r^2; the pairs oscillate in mode 0 at q = r and at p + q = 3/4.
    equations = {
        "w": "-laplace(laplace(w)) - 8*laplace(w) - 16*w + (p - r**2)*w - w**3",
        "a": "5*laplace(a) + (q - r)*a - b",
        "b": "5*laplace(b) + (q - r)*b + a",
        "c": "5*laplace(c) + (p + q - 0.75)*c - 1.7*d",
        "d": "5*laplace(d) + (p + q - 0.75)*d + 1.7*c",
    }
    domain = {"kind": "interval", "length": "pi", "boundary": "neumann"}
    model = Model(
        equations, {"p": 0, "q": 0, "r": 0.1}, domain=domain, equilibrium=dict.fromkeys(equations, 0)
    )
    (point,) = trace(model, ("p", -0.2, 0.2), ("q", -0.2, 0.2), grid=5).points
    path = follow_point(point, ("r", 0, 1))
    assert path.parameters["p"] == pytest.approx(path.parameters["r"] ** 2, abs=1e-9)
    (triple,) = path.points
    assert (triple.kind, triple.modes, triple.omegas) == (
        "turing-hopf-hopf",
        (2, 0, 0),
        pytest.approx((0, 1, 1.7)),
    )
    assert triple.parameters == pytest.approx({"p": 0.25, "q": 0.5, "r": 0.5})


@pytest.mark.parametrize(
    ("equations", "guess", "kind", "exact"),
    [
        ({"u": "p + q*u + 3*r*u**2 - u**3"}, {"u": -1}, "cusp", lambda r: (r**3, -3 * r**2)),
        (
            {"u": "v", "v": "p + q*u + u**2 + (r - u)*v"},
            {"u": -0.7, "v": 0},
            "bogdanov-takens",
            lambda r: (r**2, -2 * r),
        ),
        (
            {
                "u": "(p - r)*u - v + (q - r**2)*u*(u**2 + v**2)",
                "v": "u + (p - r)*v + (q - r**2)*v*(u**2 + v**2)",
            },
            {"u": 0, "v": 0},
            "bautin",
            lambda r: (r, r**2),
        ),
    ],
)
def test_points_with_one_critical_root(equations, guess, kind, exact):
    model = Model(equations, {"p": -0.5, "q": 0, "r": 0.1}, equilibrium=guess)
    (point,) = trace(model, ("p", -1, 1), ("q", -1, 1), grid=5).points
    path = follow_point(point, ("r", 0, 0.4))
    assert (path.kind, path.complete, path.points, path.stops) == (kind, True, (), ("edge", "edge"))
    assert np.array([path.parameters["p"], path.parameters["q"]]) == pytest.approx(
        np.array(exact(path.parameters["r"])), abs=1e-8
    )


def test_bad_requests_are_named(turing_hopf):
    with pytest.raises(InputError, match="Widen the range"):
        follow_point(turing_hopf, ("du", 0.1, 0.2))
    with pytest.raises(InputError, match="two axes"):
        follow_point(turing_hopf, ("tau", 0, 2))


def test_a_dirichlet_domain_has_no_zero_root_of_the_constant_mode_to_meet():
    # u = r moves, and meets another uniform equilibrium at r = 1/2; no Dirichlet mode feels that.
    equations = {
        "u": "9*laplace(u) + (u - r)*(u - 0.5)",
        "a": "laplace(a) + p*a",
        "b": "laplace(b) + q*b - c",
        "c": "laplace(c) + q*c + b",
    }
    domain = {"kind": "interval", "length": "pi", "boundary": "dirichlet"}
    model = Model(
        equations,
        {"p": 0, "q": 0, "r": 0.1},
        domain=domain,
        equilibrium=dict.fromkeys(equations, 0) | {"u": 0.1},
    )
    (point,) = trace(model, ("p", 0, 2), ("q", 0, 2), grid=5).points
    path = follow_point(point, ("r", 0, 1))
    assert (path.complete, path.points) == (True, ())
