"""The batched coefficient that diagrams use, and the criticality that they show."""

import math

import numpy as np
import pytest
from pytest import approx

import problems
from continuation import Model, normal_form, scan, trace
from continuation.normal_forms.cubic import cubic_coefficients

NEUMANN = {"kind": "interval", "length": "pi", "boundary": "neumann"}


def batch(model, crossings):
    rows = [(one.model.state, one.model.constants, one.mode, one.omega) for one in crossings]
    return cubic_coefficients(model, *map(np.array, zip(*rows, strict=True)))


def test_one_batch_of_mixed_kinds_and_modes_agrees_with_normal_form():
    model = problems.load("predator-taxis").with_parameters(du=0.0113, alpha=0.15)
    crossings = scan(model, ("tau", 0, 1.5)).crossings + scan(model, ("a", 0.8481, 0.9)).crossings
    crossings += scan(model, ("alpha", 0.3, 0)).crossings
    assert {(one.kind, one.mode > 0) for one in crossings} == {
        ("hopf", False),
        ("hopf", True),
        ("turing", True),
    }
    forms = [normal_form(one) for one in crossings]
    lengths = [np.linalg.norm(list(form.eigenvector.values()) / model.scales) for form in forms]
    expected = np.array([form.coefficient for form in forms]) / np.square(lengths)
    assert batch(model, crossings * 300) == approx(np.tile(expected, 300), rel=1e-9)
    assert (
        cubic_coefficients(model, np.zeros((0, 2)), np.zeros((0, 10)), np.zeros(0, int), np.zeros(0)).size
        == 0
    )


def test_the_coefficient_is_smooth_where_an_eigenvector_entry_vanishes():
    model = Model({"w": "k*u - w", "u": "-pi/2*u(t - 1) - u^3"}, {"k": 1}, equilibrium={"w": 0, "u": 0})
    couplings = np.linspace(-0.01, 0.01, 5)
    values = cubic_coefficients(
        model, np.zeros((5, 2)), couplings[:, None], np.zeros(5, int), np.full(5, math.pi / 2)
    )
    size_w, size_u = model.scales
    lengths = 1 / size_u**2 + couplings**2 / (1 + math.pi**2 / 4) / size_w**2
    assert values == approx(-3 / (1 + 0.5j * math.pi) / lengths)


def test_the_centre_of_lotka_and_volterra_is_exactly_degenerate():
    model = Model({"u": "u*(a - 0.7*v)", "v": "v*(1.3*u - 0.9)"}, {"a": 1}, equilibrium={"u": 0.7, "v": 1.4})
    growth = np.linspace(0.5, 3, 40)
    states = np.column_stack([np.full(40, 0.9 / 1.3), growth / 0.7])
    values = cubic_coefficients(model, states, growth[:, None], np.zeros(40, int), np.sqrt(0.9 * growth))
    assert not values.real.any() and (values.imag < 0).all()


@pytest.mark.parametrize("kind", ["turing", "hopf"])
def test_rows_that_are_singular_to_the_last_bit_have_their_coefficient(kind):
    """Along the Brusselator's exact critical curves, for which both coefficients have closed forms."""
    equations = {"u": "d*laplace(u) + a - (b + 1)*u + u^2*v", "v": "e*laplace(v) + b*u - u^2*v"}
    model = Model(equations, {"a": 1, "b": 1, "d": 1, "e": 1}, domain=NEUMANN, equilibrium={"u": 1, "v": 1})
    a = np.linspace(0.2, 2.5, 3000)
    ratio, ones = 0.3, np.ones_like(a)
    if kind == "turing":
        # Mode 1 is at the critical wavenumber, and s = a sqrt(d / e).
        s = a * ratio
        b, modes, omegas = (1 + s) ** 2, ones.astype(int), 0 * a
        signs = -np.sign(-8 * s**3 + 5 * s**2 + 38 * s - 8)
    else:
        b, modes, omegas, signs = 1 + a**2, 0 * ones.astype(int), a, -ones
    constants = np.column_stack([a, b, a * ratio, a / ratio])
    values = cubic_coefficients(model, np.column_stack([a, b / a]), constants, modes, omegas)
    assert (np.sign(values.real) == signs).all()


def test_a_bad_row_is_nan_and_spoils_no_other():
    model = Model(
        {"u": "-laplace(laplace(u)) - (1 + s)*laplace(u) - s*u + u^2"},
        {"s": 1},
        domain=NEUMANN,
        equilibrium={"u": 0},
    )
    # Mode 1 is critical for every s. So is mode 2 at s = 4, and the constant mode at s = 0.
    constants = np.array([[1], [4], [0], [np.nan], [2]])
    values = cubic_coefficients(model, np.zeros((5, 1)), constants, np.ones(5, int), np.zeros(5))
    assert np.isnan(values[1:4]).all()
    assert values[[0, 4]] / model.scales**2 == approx([1 + 1 / 18, 1 / 2 + 1 / 12])


@pytest.mark.parametrize(
    ("alpha", "mode", "criticality"), [(1.2, 2, "subcritical"), (0.7, 1, "supercritical")]
)
def test_the_predator_taxis_diagram_knows_its_criticality(alpha, mode, criticality):
    diagram = trace(problems.load("predator-taxis"), x=("alpha", 0, 3), y=("tau", 0, 3))
    (arc,) = [arc for arc in diagram.first_curve if arc.x.min() < alpha < arc.x.max()]
    assert (arc.mode, arc.criticality) == (mode, criticality)
