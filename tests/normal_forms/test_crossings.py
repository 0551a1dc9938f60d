"""`normal_form(crossing)` against published values and closed forms."""

import math

import pytest
from pytest import approx

import problems
from continuation import InputError, Model, UnsupportedError, normal_form, scan, stability
from continuation.linear.results import Crossing

NEUMANN = {"kind": "interval", "length": "pi", "boundary": "neumann"}
SWIFT_HOHENBERG = "r*u - u - 2*laplace(u) - laplace(laplace(u))"


def first_form(model, *along):
    return normal_form(scan(model, along).first)


def swift_hohenberg(terms, **parameters):
    model = Model(
        {"u": f"{SWIFT_HOHENBERG} {terms}"}, {"r": -0.1, **parameters}, domain=NEUMANN, equilibrium={"u": 0}
    )
    return first_form(model, "r", -0.1, 0.3)


# Slopes found by harmonic balance, which shares nothing with the method under test.
@pytest.mark.parametrize(
    ("name", "changes", "along", "criticality", "amplitude_slope", "period_slope"),
    [
        ("predator-taxis", {}, ("tau", 0, 1.2), "subcritical", -0.7116817, 4.84482),
        ("predator-taxis", {"alpha": 0.7}, ("tau", 0, 1.2), "supercritical", 0.8972199, 4.079703),
        ("predator-taxis", {"alpha": 0.3}, ("tau", 0, 1.2), "supercritical", 0.7984676, 9.953385),
        ("fear-delay", {}, ("tau", 0, 3), "supercritical", 0.02329594, 1.735428),
        ("fear-delay", {}, ("tau", 8, 3), "supercritical", -0.01286159, 0.05090663),
        ("memory-maturation", {}, ("tau1", 0, 1), "supercritical", 5.725476, 34.02302),
        ("volume-filling-strong", {"chi": 22}, ("tau", 0, 4), "supercritical", 0.0003047813, 2.116947),
        ("predator-taxis-turing", {}, ("alpha", 0.5, 0), "supercritical", -0.06716345, None),
        ("memory-maturation", {}, ("chi", 1, 0.1), "subcritical", 0.3221057, None),
    ],
)
def test_slopes_of_the_papers(name, changes, along, criticality, amplitude_slope, period_slope):
    form = first_form(problems.load(name).with_parameters(**changes), *along)
    assert (form.criticality, form.stable) == (criticality, criticality == "supercritical")
    assert form.amplitude_slope == approx(amplitude_slope, rel=1e-6)
    assert form.period_slope == (period_slope and approx(period_slope, rel=1e-6))
    assert not form.warnings


@pytest.mark.parametrize(
    ("name", "changes", "lyapunov"),
    [("fear-delay", {}, -2.504155367), ("predator-taxis", {"alpha": 0.3}, -1.869891118)],
)
def test_lyapunov_coefficients_match_dde_biftool(name, changes, lyapunov):
    form = first_form(problems.load(name).with_parameters(**changes), "tau", 0, 2)
    assert (form.mode, form.lyapunov) == (0, approx(lyapunov, rel=1e-8))


def test_lyapunov_coefficient_with_three_delays_matches_dde_biftool(two_neurons):
    crossings = scan(two_neurons, ("a21", 0, 2)).crossings
    (crossing,) = [one for one in crossings if one.value == approx(0.807123225)]
    assert normal_form(crossing).lyapunov == approx(-0.396157121, rel=1e-8)


def test_the_fear_papers_three_signs():
    form = first_form(problems.load("fear-delay"), "tau", 0, 3)
    assert form.mu2 > 0 > form.beta2 and form.T2 > 0
    assert form.description == "A stable mode-0 oscillation is born for tau > 1.78209."
    assert str(form).startswith("Hopf in mode 0 at tau = 1.782087: supercritical.")


def test_every_number_of_the_hopf_normal_form_itself():
    model = Model(
        {"x": "p*x - w*y + (a*x - b*y)*s", "y": "w*x + p*y + (b*x + a*y)*s"},
        {"p": -1, "a": -0.7, "b": 0.4},
        definitions={"s": "x^2 + y^2", "w": "2 + 0.3*p"},
        equilibrium={"x": 0, "y": 0},
    )
    form = first_form(model, "p", -1, 0.5)
    # Here x + i y = sqrt(2) z, and the frequency on the branch is 2 + 0.3 p + b p / 0.7.
    assert (form.coefficient, form.root_slope) == approx((-1.4 + 0.8j, 1 + 0.3j))
    assert (form.mu2, form.beta2, form.T2, form.lyapunov) == approx((1.4, -2.8, -(0.8 + 0.42) / 2, -0.7))
    assert form.amplitude_slopes == approx({"x": 1 / 0.7, "y": 1 / 0.7})
    assert form.period_slope == approx(-math.tau / 4 * (0.3 + 0.4 / 0.7))


def test_hutchinsons_equation():
    model = Model({"u": "r*u*(1 - u(t - 1))"}, {"r": 1}, equilibrium={"u": 1})
    form = first_form(model, "r", 1, 2)
    assert form.amplitude_slope == approx(40 / (3 * math.pi - 2), rel=1e-9)
    assert form.period_slope == approx(16 / (math.pi * (3 * math.pi - 2)), rel=1e-9)


@pytest.mark.parametrize(
    ("nu", "criticality"), [(0, "supercritical"), (0.8, "supercritical"), (0.9, "subcritical")]
)
def test_swift_hohenberg_feeds_modes_0_and_2(nu, criticality):
    form = swift_hohenberg("+ nu*u^2 - u^3", nu=nu)
    cubic = -3 / 4 + 19 * nu**2 / 18
    assert (form.kind, form.mode, form.criticality) == ("turing", 1, criticality)
    assert (form.coefficient, form.lyapunov, form.amplitude_slope) == approx((cubic, cubic, -1 / cubic))
    assert form.period_slope is None and form.T2 is None


def test_mean_acts_on_the_constant_part_of_each_product():
    form = swift_hohenberg("- u*mean(u^2) + 0.6*u^2 + 0.5*u*mean(u) - 2*mean(u)")
    assert form.coefficient == approx(-1 / 2 + (1.2 + 0.5) * 0.3 / 3 + 0.36 / 18)


def test_nonlinear_diffusion_acts_at_second_and_third_order():
    # The flux is laplace(0.2 u^2 + 0.3 u^3), which forces mode 2 by -0.4 z^2 against a decay rate of 9.
    form = swift_hohenberg("+ div((0.4*u + 0.9*u^2)*grad(u))")
    assert form.coefficient == approx(-0.3 * 3 / 4 + 0.2 * 0.4 / 9)


@pytest.mark.parametrize("along", [("e", 2, 0.5), ("L", 1, 4)])
def test_cahn_hilliard_keeps_its_mass_and_may_vary_its_length(along):
    mass = 0.2
    model = Model(
        {"u": "laplace(u^3 - u - e*laplace(u))"},
        {"e": 1, "L": math.pi},
        domain=NEUMANN | {"length": "L"},
        equilibrium={"u": mass},
    )
    crossing = scan(model, along).first
    form, square = normal_form(crossing), crossing.wavenumber**2
    slope = -(square**2) if along[0] == "e" else 2 * square**2 / crossing.value
    cubic = -square * (3 / 4 - 3 * mass**2 / (2 * (1 - 3 * mass**2)))
    assert (form.coefficient, form.root_slope, form.stable) == (approx(cubic), approx(slope), True)


def test_the_root_slope_follows_a_moving_equilibrium_and_a_lag_that_is_an_expression():
    model = Model(
        {"M": "20*exp(-0.1*s^2)*M(t - s^2)*exp(-M(t - s^2)) - 0.5*M - 0.1"},
        {"s": 0.7},
        equilibrium={"M": 3.6},
    )
    crossing = scan(model, ("s", 0.7, 3)).first
    below, above = (
        max(
            stability(model.with_parameters(s=crossing.value + step)).roots[0][:2], key=lambda root: root.imag
        )
        for step in (-1e-4, 1e-4)
    )
    assert normal_form(crossing).root_slope == approx((above - below) / 2e-4, rel=1e-6)


def test_a_branch_born_beside_unstable_roots_is_unstable():
    crossings = scan(problems.load("predator-taxis"), ("tau", 0, 1)).crossings
    (form,) = [normal_form(one) for one in crossings if one.mode == 0]
    assert (form.criticality, form.stable) == ("supercritical", False)
    assert form.description.endswith("since other roots are unstable.")


def test_a_first_variable_that_does_not_take_part_has_no_amplitude():
    model = Model({"w": "-w + w^2", "u": "r*u*(1 - u(t - 1)) + w"}, {"r": 1}, equilibrium={"w": 0, "u": 1})
    form = first_form(model, "r", 1, 2)
    assert form.amplitude_slope == 0
    assert form.amplitude_slopes["u"] == approx(40 / (3 * math.pi - 2))


def test_a_root_that_only_touches_the_axis_has_no_direction():
    model = Model({"x": "-(p - 0.3)^2*x - y - x^3", "y": "x"}, {"p": 0}, equilibrium={"x": 0, "y": 0})
    crossing = Crossing("p", 0.3, "hopf", 0, 1.0, 0, 1, 0.0, model.with_parameters(p=0.3))
    form = normal_form(crossing)
    assert (form.criticality, form.mu2, form.amplitude_slope) == ("supercritical", None, 0)
    assert "does not cross" in form.warnings[0]


@pytest.mark.parametrize(
    ("equations", "state", "cause"),
    [
        ({"u": "-r*u(t - 1)"}, 0, "vanishes"),
        ({"u": "-r*u(t - 1) - u^5"}, 0, "vanishes"),
        ({"u": "-r*(u(t - 1) - 0.3) - (u - 0.3)^4"}, 0.3, "vanishes"),
        ({"u": "-r*u(t - 1) - u*abs(u)"}, 0, "three derivatives"),
        ({"u": "-r*u(t - 1) - u^3", "v": "-r*v(t - 1) - v^3"}, 0, "not simple"),
        ({"u": "-r*u(t - 1)", "v": "pi*w + u^2", "w": "-pi*v"}, 0, "resonates"),
    ],
)
def test_a_degenerate_crossing_says_why(equations, state, cause):
    model = Model(equations, {"r": math.pi / 2}, equilibrium=dict.fromkeys(equations, state))
    form = normal_form(Crossing("r", math.pi / 2, "hopf", 0, math.pi / 2, 1, 1, 0.0, model))
    assert (form.criticality, form.stable, form.amplitude_slope) == ("degenerate", None, None)
    assert cause in form.warnings[0]


@pytest.mark.parametrize(
    ("domain", "name"),
    [
        (NEUMANN | {"boundary": "dirichlet"}, "dirichlet interval"),
        (NEUMANN | {"boundary": "periodic", "length": 6}, "periodic interval"),
        ({"kind": "rectangle", "lengths": [3, 2], "boundary": "neumann"}, "neumann rectangle"),
        ({"kind": "disk", "radius": 2, "boundary": "neumann"}, "neumann disk"),
        ({"kind": "unbounded"}, "unbounded domain"),
    ],
)
def test_other_domains_are_refused_by_name(domain, name):
    model = Model({"u": SWIFT_HOHENBERG}, {"r": -0.1}, domain=domain, equilibrium={"u": 0})
    with pytest.raises(UnsupportedError, match=name):
        first_form(model, "r", -0.1, 0.9)


def test_what_has_no_normal_form_is_refused():
    model = Model({"u": "r*u - u^2"}, {"r": -1}, equilibrium={"u": 0})
    with pytest.raises(UnsupportedError, match="branch-point crossing"):
        first_form(model, "r", -1, 1)
    with pytest.raises(InputError, match="widen the range"):
        first_form(model, "r", -2, -1)
    with pytest.raises(InputError, match="not a Model"):
        normal_form(model)
