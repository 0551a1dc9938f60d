"""What a model offers to other parts: LaTeX, and fields from text."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.mathtext import MathTextParser

import problems
from continuation import InputError, Model
from continuation.model.fields import compile_field
from continuation.model.labels import checked_label, derived_label
from continuation.model.latex import definitions_latex, equations_latex, sizes_latex

INTERVAL = {"kind": "interval", "length": 1, "boundary": "neumann"}


def draw(latex):
    assert MathTextParser("path").parse(f"${latex}$").height >= 0


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("alpha", r"\alpha"),
        ("tau1", r"\tau_1"),
        ("τ₁₂", r"\tau_{12}"),
        ("taus", r"\tau_s"),
        ("du", "d_u"),
        ("Gamma", r"\Gamma"),
        ("K_max", r"K_{\mathrm{max}}"),
        ("kₐ", "k_a"),
        ("d_alpha", r"d_{\alpha}"),
        ("input", r"\mathrm{input}"),
        ("growth_rate", r"\mathrm{growth\_rate}"),
        ("_a__b", r"\mathrm{\_a\_\_b}"),
    ],
)
def test_labels_from_spelling(name, label):
    assert derived_label(name) == label
    draw(label)


@pytest.mark.parametrize(
    ("given", "label"),
    [
        (r"$\hat\chi_{c}^*$", r"\hat{\chi}_{c}^*"),
        ("\tau_1", r"\tau_1"),
        ("τ₁", r"\tau_{1}"),
        (r"\mu m", r"\mu m"),
        ("u'", r"u^{\prime}"),
        ("Prey $u$ (50%)", r"\mathrm{Prey\ } u \mathrm{\ (50\%)}"),
        ("half-life", r"\mathrm{half\text{-}life}"),
        (r"\frac{a}{b}\text{ per day}", r"\frac{a}{b}\mathrm{\ per\ day}"),
    ],
)
def test_own_labels(given, label):
    assert checked_label(given) == label
    draw(label)


@pytest.mark.parametrize(
    "label", [r"\input{file}", "^^5cinput", "a_b_c", "{a", "a}", "$a", r"a\\b", "a_", "a&b"]
)
def test_a_label_that_is_more_than_mathematics_is_not_used(label):
    model = Model({"u": "beta - u"}, {"beta": 1}, labels={"beta": label}, equilibrium={"u": 1})
    assert model.labels["beta"] == r"\beta"
    assert "label of beta" in model.warnings[0]


PIECES = [
    *"ab1_^{}$' \\%#&~-,τé₁²",
    r"\alpha",
    r"\frac",
    r"\hat",
    r"\mathrm",
    r"\text",
    r"\sqrt",
    r"\max",
    "word",
]


@settings(max_examples=300, deadline=None, derandomize=True, database=None)
@given(st.lists(st.sampled_from(PIECES), max_size=7).map("".join))
def test_any_accepted_label_can_be_drawn(label):
    if latex := checked_label(label):
        draw(latex)


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("-a*u/(1 + u)*v", r"-\frac{a \, u}{1 + u} \, v"),
        ("u - (v - a) + -u", "u - (v - a) - u"),
        ("u*-v", r"u \, (-v)"),
        ("2*3*(1/2)", r"2 \cdot 3 \cdot \frac{1}{2}"),
        ("(-u)^2 + (u^2)^a", r"(-u)^{2} + \left(u^{2}\right)^{a}"),
        ("1e-05^2*2.5E3", r"\left(10^{-5}\right)^{2} \cdot 2.5 \times 10^{3}"),
        ("div(u*grad(v(t - τ)))", r"\nabla \cdot(u \, \nabla v(t - \tau))"),
        ("laplace(u*v) + mean(abs(u))", r"\Delta(u \, v) + \left\langle \left|u\right|\right\rangle"),
        ("Ln(pi) + sqrt(erf(u))", r"\ln(\pi) + \sqrt{\mathrm{erf}(u)}"),
    ],
)
def test_equations_as_latex(text, latex):
    model = Model({"u": text, "v": "f"}, {"a": 1, "tau": 1}, definitions={"f": text}, domain=INTERVAL)
    assert equations_latex(model) == {"u": latex, "v": "f"}
    assert definitions_latex(model) == {"f": latex}
    draw(latex)


def test_sizes_as_latex():
    domain = {"kind": "rectangle", "lengths": [2, "l*pi"], "boundary": "neumann"}
    assert sizes_latex(Model({"u": "-u"}, {"l": 1}, domain=domain)) == ["2", r"l \, \pi"]


def test_a_label_with_a_subscript_can_be_raised_to_a_power():
    model = Model({"u": "k^2*d1^2 - u"}, {"k": 1, "d1": 1}, labels={"k": "k^*"})
    assert equations_latex(model)["u"] == r"\left(k^*\right)^{2} \, d_1^{2} - u"


def test_a_field_uses_position_time_parameters_and_the_equilibrium():
    model, x, t = problems.load("fear-delay"), np.linspace(0, 3, 5), np.array([[0], [-1.0]])
    field = compile_field(model, "u + 0.01·cos(2*x)*exp(t/τ) + α", "Here")
    assert field(x, t=t) == pytest.approx(model.equilibrium["u"] + 0.01 * np.cos(2 * x) * np.exp(t) + 5)
    assert field.uses == {"x", "t"}
    assert compile_field(model, "1/4", "Here")(x).tolist() == [0.25] * 5


def test_a_declared_name_wins_over_a_coordinate():
    model = Model({"x": "3 - x"}, domain={"kind": "rectangle", "lengths": [1, 1], "boundary": "neumann"})
    assert compile_field(model, "x + y", "Here")(np.zeros(2), np.array([1.0, 2])).tolist() == [4, 5]


def test_a_field_without_variables_needs_no_equilibrium():
    assert compile_field(Model({"u": "1"}), "2 + t", "Here")(t=-1.0) == 1


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("y", "unknown name y"),
        ("1/x", "not finite"),
        ("laplace(u)", "cannot be used"),
        ("u(1 + x)", r"u\*\(1"),
    ],
)
def test_a_bad_field_is_named(text, words):
    with pytest.raises(InputError, match=f"^Here: .*{words}"):
        compile_field(problems.load("fear-delay"), text, "Here")(np.array([0.0, 1]))
