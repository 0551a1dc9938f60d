"""What an equation means, checked against plain arithmetic."""

import math

import numpy as np
import pytest

from continuation import InputError, Model, UnsupportedError
from continuation.kernel import Kernel
from continuation.model.values import parse_constant
from continuation.model.vocabulary import FUNCTIONS

INTERVAL = {"kind": "interval", "length": "pi", "boundary": "neumann"}
U, V, A, TAU = 0.7, 1.3, 2.5, 0.4


def model_of(text, domain=INTERVAL, **more):
    return Model({"u": text, "v": "-v"}, {"a": A, "tau": TAU, "d1": 3}, domain=domain, **more)


def evaluated(model, expressions, state=(U, V)):
    system = model.system
    kernel = Kernel([*system.states[0], *system.parameters], [system.uniform(e) for e in expressions])
    return kernel(np.array([[*state, *model.parameters.values()]]))[0]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("u - v - a", U - V - A),
        ("u/v*a", U / V * A),
        ("u/v/a", U / V / A),
        ("-u^2", -(U**2)),
        ("u^v^a", U ** (V**A)),
        ("u**-2*v", V / U**2),
        ("2^-u", 2**-U),
        ("u*-v + +a", A - U * V),
        ("(-u)^3", -(U**3)),
        ("(-u)^2.0", U**2),
        ("u^(1/3) + .5 + 5. + 1E-1 + 1_000", U ** (1 / 3) + 1005.6),
        ("[u + {v - a}]*u^{2}", (U + V - A) * U**2),
        ("pi*u + π + PI", math.pi * (U + 2)),
        ("EXP(u) + Ln(v) + arctan(u)", math.exp(U) + math.log(V) + math.atan(U)),
        ("u − a·v – u×v + u⋅u ÷ v", U - A * V - U * V + U * U / V),
        ("u² + v⁻¹ + 10⁻²", U**2 + 1 / V + 0.01),
        ("τ*d₁ + d_1", TAU * 3 + 3),
        ("𝑎*𝑢(𝑡 − 𝜏)", A * U),
        ("u\u00a0+\u2009v\u200b\n\t- a", U + V - A),
        ("“u + v”", U + V),
        ("abs(u - v) + min(u, v) + 2*max(u, v)", 3 * V),
        ("u(x, t - tau) + v(t, x) + u(x) + v(t)", 2 * U + 2 * V),
        (
            "tanh(u - u(t - tau)) + exp(laplace(u)) + (u - mean(u))^2 + max(laplace(u), 2)",
            3,
        ),
        ("mean(u*v) + mean(a) + laplace(u)", U * V + A),
    ],
)
def test_meaning(text, value):
    model = model_of(text)
    assert evaluated(model, model.system.rates[:1]) == pytest.approx([value], rel=1e-14)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_function_compiles_to_its_third_derivative(name):
    function, shift = FUNCTIONS[name], 1.0 if name == "acosh" else 0.0
    others = [0.3] * (function.arguments - 1)
    model = model_of(f"{name}({', '.join([f'u^2 + {shift}', *map(str, others)])})")
    derivatives = [model.system.rates[0]]
    for _ in range(3):
        derivatives.append(derivatives[-1].diff(model.system.states[0][0]))
    nearby = np.polynomial.Chebyshev.interpolate(
        lambda u: function.numeric(u**2 + shift, *others), 14, (U - 0.06, U + 0.06)
    )
    wanted = [nearby.deriv(order)(U) for order in range(4)]
    assert evaluated(model, derivatives) == pytest.approx(wanted, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize(
    ("n", "wanted"), [(1, [0, 1, 0, 0]), (2, [0, 0, 2, 0]), (3, [0, 0, 0, 6]), (4.5, [0] * 4)]
)
def test_a_hill_power_has_its_derivatives_at_zero(n, wanted):
    model = Model({"u": "u^n"}, {"n": n})
    (rate,), ((u,),), (exponent,) = model.system.rates, model.system.states, model.system.parameters
    parts = [rate, rate.diff(u), rate.diff(u).diff(u), rate.diff(u).diff(u).diff(u), rate.diff(exponent)]
    assert evaluated(model, parts, [0.0]).tolist() == [*wanted, 0]
    assert evaluated(model, parts[-1:], [U]) == pytest.approx([U**n * math.log(U)])


@pytest.mark.parametrize(
    "name",
    [
        "lambda",
        "E",
        "I",
        "S",
        "N",
        "O",
        "pi",
        "exp",
        "x",
        "t",
        "x0",
        "p0",
        "u0_0",
        "time",
        "self",
        "λ",
        "密度",
    ],
)
def test_a_declared_name_is_the_users(name):
    model = Model({"w": f"{name}^2 - w"}, {name: 3}, domain=INTERVAL | {"length": 1}, equilibrium={"w": 1})
    assert model.equilibrium == {"w": 9}
    assert model.with_parameters(**{name: 4}).equilibrium["w"] == pytest.approx(16, rel=1e-14)
    assert Model({name: f"4 - {name}"}).equilibrium == {name: 4}


def test_two_spellings_may_be_declared_as_two_names():
    assert Model({"u": "τ - 2*tau - u"}, {"τ": 7, "tau": 1}).equilibrium == {"u": 5}


def test_equal_delays_share_a_lag():
    model = model_of("u(t - tau) + v(-τ + t) + u(t - (tau + 1)) + v(t - 1 - tau) + u(t - 0) + u(t - tau/2)")
    assert model.lags.tolist() == [0, TAU, TAU + 1, TAU / 2]


def test_a_delayed_definition_delays_all_within_it():
    model = model_of("f(t - a)", definitions={"f": "u*v(t - tau)"})
    states = dict(zip(model.lags, model.system.states, strict=True))
    assert model.system.rates[0] == states[A][0] * states[A + TAU][1]


def test_a_divergence_is_a_sum_of_fluxes():
    model = model_of("div(a*grad(u) - u*(J - grad(u))/d1)", definitions={"J": "grad(v(t - tau))"})
    system = model.system
    assert [operator.argument for operator in system.operators] == [system.states[0][0], system.states[1][1]]
    assert evaluated(model, [o.coefficient for o in system.operators]) == pytest.approx([A + U / 3, -U / 3])
    assert system.rates[0] == system.operators[0].symbol + system.operators[1].symbol


def test_operators_nest_and_are_shared():
    system = model_of("-laplace(laplace(u)) - 2*div(grad(u)) + laplace(a)").system
    inner, outer = system.operators
    assert (inner.argument, outer.argument) == (system.states[0][0], inner.symbol)
    assert system.rates[0] == -outer.symbol - 2.0 * inner.symbol


def test_an_unused_definition_adds_no_delay_but_is_checked():
    model = model_of("a*d1 - u", definitions={"f": "laplace(u(t - tau))"})
    assert (len(model.lags), model.system.operators) == (1, ())
    assert [note.split(": ")[1].split()[0] for note in model.warnings] == ["tau", "f"]
    with pytest.raises(InputError, match="definition of f: unknown name q"):
        model_of("-u", definitions={"f": "q"})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("2u", "Write 2*u."),
        ("a u", "Write a*u."),
        ("u(1 - u)", "Write u*(1 - u)."),
        ("u(1 - u(t - tau))", "Write u*(1 - u(t - tau))."),
        ("a(u + v)", "Write a*(u + v)."),
        ("(1 - u)(u - a)", "Write )*("),
        ("auv", "Did you mean a*u*v?"),
        ("0,5*u", "decimal comma. Write 0.5."),
        ("exp(0,5*u)", "decimal comma. Write 0.5."),
        ("1,500*u", "Write 1.500, or 1500 if"),
        ("u(t + tau)", "Write u(t - tau)."),
        ("u(t + 1)", "Write u(t - 1)."),
        ("u(t - tau + a)", "negative delay, -2.1, at a = 2.5, tau = 0.4"),
        ("a(t - tau)", "a is a constant"),
        ("tua*u", "unknown name tua. Did you mean tau?"),
        ("q*u", "add it to [parameters]"),
        ("laplase(u)", "Did you mean laplace?"),
        ("u_xx", "Write laplace(u)."),
        ("Δu", "Write laplace(u)."),
        ("∇²u", "Write laplace(u)"),
        ("e^u", "Write exp(...)"),
        ("exp*u", "exp is a function"),
        ("max(u)", "two arguments"),
        ("u*(1 - u", '"(" at character 3 is never closed'),
        ("u*(1 - u))", '")" at character 10 closes nothing'),
        ("u*[1 - u)", 'Write "]"'),
        ("u +", 'ends after "+"'),
        ("u * * v", 'missing before "*"'),
        ("u = v", "right-hand side alone"),
        ("  ", "empty"),
        ("u/0", "not a finite real number"),
        ("u/(a - a)", "not a finite real number"),
        ("sqrt(-1)*u", "sqrt(-1) is not a finite real number"),
        ("(-8)**(1/3)*u", "not a finite real number"),
        ("(-2)^u", "not a finite real number"),
        ("log(u - u)", "not a finite real number"),
        ("1e200*u*1e200", "not a finite real number"),
        ("tan(acos(laplace(u)))", "not finite on any uniform"),
        ("(u - mean(u))^v", "not finite on any uniform"),
        ("1/laplace(u)", "not finite on any uniform"),
        ("sqrt(u - u(t - tau))", "not finite on any uniform"),
        ("div(log(abs(u - mean(u)))*grad(v))", "not finite on any uniform"),
        ("1e999*u", "outside the range"),
        ("1e-999*u", "outside the range"),
    ],
)
def test_a_slip_is_named_with_its_fix(text, words):
    with pytest.raises(InputError, match=r"^In the equation for u") as caught:
        model_of(text)
    assert words in str(caught.value)
    assert not isinstance(caught.value, UnsupportedError)


@pytest.mark.parametrize(
    ("text", "domain", "words"),
    [
        ("x*u", INTERVAL, "position x"),
        ("sin(t)*u", INTERVAL, "time t"),
        ("a*grad(u)", INTERVAL, "advection"),
        ("u + grad(u)", INTERVAL, "advection"),
        ("div(a*u)", INTERVAL, "advection"),
        ("div(grad(u) + a*u)", INTERVAL, "advection"),
        ("u_x", INTERVAL, "advection"),
        ("grad(u)*grad(v)", INTERVAL, "divergence form"),
        ("div(tanh(grad(u)))", INTERVAL, "functions of gradients"),
        ("mean(u)", INTERVAL | {"boundary": "dirichlet"}, "Dirichlet"),
        ("mean(u)", {"kind": "unbounded"}, "unbounded"),
        ("u'(t - tau)", None, "neutral"),
        ("u_t(t - tau)", None, "neutral"),
        ("u(t - v)", None, "state-dependent"),
        ("u(t - u(t - tau))", None, "state-dependent"),
        ("u(t/2)", None, "varies with time"),
        ("integral(u(t - s), s, 0, tau)", None, "distributed"),
        ("u(x - 1, t)", INTERVAL, "same place"),
        ("-u", INTERVAL | {"boundary": "Robin"}, "robin"),
        ("-u", INTERVAL | {"length": "1 + u"}, "changes with the state"),
    ],
)
def test_what_the_method_cannot_do_is_refused_by_name(text, domain, words):
    with pytest.raises(UnsupportedError, match=words):
        model_of(text, domain)


@pytest.mark.parametrize(
    ("domain", "kind", "boundary", "lengths"),
    [
        (None, "none", None, []),
        ({"kind": "unbounded"}, "unbounded", None, []),
        (
            {"Kind": " Interval", "LENGTH": "a*pi", "boundary": "PERIODIC"},
            "interval",
            "periodic",
            [A * math.pi],
        ),
        (
            {"kind": "rectangle", "lengths": (2, "a/2"), "boundary": "Dirichlet"},
            "rectangle",
            "dirichlet",
            [2, A / 2],
        ),
        ({"radius": 1e-20, "boundary": "no flux"}, "disk", "neumann", [1e-20]),
    ],
)
def test_domains(domain, kind, boundary, lengths):
    model = model_of("-u", domain)
    assert (model.domain.kind, model.domain.boundary, model.lengths.tolist()) == (kind, boundary, lengths)
    assert Model.from_dict(model.to_dict()).domain == model_of("-u", model.domain).domain == model.domain


@pytest.mark.parametrize(
    ("domain", "words"),
    [
        (None, "needs a domain"),
        ({"kind": "interval", "length": 1}, "boundary is missing"),
        ({"kind": "interval", "boundary": "neumann"}, "needs its length"),
        (INTERVAL | {"boundary": "neuman"}, "Did you mean neumann?"),
        (INTERVAL | {"kind": "disk"}, "has no length. Give radius"),
        (INTERVAL | {"length": "1 - a"}, "it is -1.5 at a = 2.5"),
        (INTERVAL | {"length": 0}, "positive"),
        ({"kind": "rectangle", "lengths": [1], "boundary": "neumann"}, "two lengths"),
        ({"kind": "disk", "radius": 1, "boundary": "periodic"}, "cannot be periodic"),
    ],
)
def test_a_bad_domain_is_named(domain, words):
    with pytest.raises(InputError) as caught:
        model_of("laplace(u)", domain)
    assert words in str(caught.value)


def test_constants():
    texts = ["1/3", "2*pi", " −1e−3 ", "2^10", "sqrt(2)", "1.5×10⁻³", "3/10", np.float32(0.5), np.array(2)]
    wanted = [1 / 3, 2 * math.pi, -1e-3, 1024, math.sqrt(2), 1.5e-3, 0.3, 0.5, 2]
    assert [parse_constant(text, "Here") for text in texts] == wanted


@pytest.mark.parametrize(
    "value", ["a", "1/0", "9**9**9", "nan", "", "0,5", math.inf, True, None, 1j, [1], 10**400]
)
def test_what_is_no_constant_is_refused(value):
    with pytest.raises(InputError, match=r"^Here: "):
        parse_constant(value, "Here")
