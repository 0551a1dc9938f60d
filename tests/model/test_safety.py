"""Any text gives a model or our own error; nothing runs, and nothing grows without bound."""

import contextlib
import os

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import problems
from continuation import InputError, Model
from continuation.kernel import Kernel
from continuation.model import limits
from continuation.model.fields import compile_field
from continuation.model.latex import equations_latex
from continuation.model.places import TextError
from continuation.model.reading import decoded, read_text
from continuation.model.steady import Steady
from continuation.model.vocabulary import FUNCTIONS, OPERATORS

INTERVAL = {"kind": "interval", "length": 1, "boundary": "neumann"}
SOAK = os.environ.get("MODETRACE_SOAK") == "1"
# The same tests run in `make soak`, on ten times as many fresh examples.
pytestmark = [pytest.mark.soak] if SOAK else []


def fuzz(examples):
    return settings(
        max_examples=examples * (10 if SOAK else 1),
        deadline=None,
        derandomize=not SOAK,
        database=None,
        suppress_health_check=list(HealthCheck),
    )


@pytest.mark.parametrize(
    "code",
    [
        "__import__('pathlib').Path('ran').touch()",
        "open('ran', 'w')",
        "eval(u)",
        "u.__class__",
        "(lambda: u)()",
        "[u for u in u]",
        "u; import os",
        "u if u else u",
    ],
)
def test_code_is_refused_and_does_not_run(code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plain = {"equations": {"u": "-u"}}
    for section in (
        {"equations": {"u": code}},
        {"equations": {code: "1"}},
        {"parameters": {"a": code}},
        {"definitions": {"f": code}},
        {"equilibrium": {"u": code}},
        {"domain": INTERVAL | {"length": code}},
    ):
        with pytest.raises(InputError):
            Model.from_dict(plain | section)
    with pytest.raises(InputError):
        compile_field(Model.from_dict(plain), code, "Here")
    assert not list(tmp_path.iterdir())


def chain(step, count):
    return (
        {"f0": "u"}
        | {f"f{i}": step.replace("F", f"f{i - 1}") for i in range(1, count)}
        | {"f": f"f{count - 1}"}
    )


@pytest.mark.parametrize(
    ("text", "definitions", "words"),
    [
        ("9**9**9", {}, "not a finite"),
        ("(9*u)**9**9", {}, "power is above"),
        ("((u + u)^999)^999", {}, "power is above"),
        ("(9*u)^(a + 9^9)/(9*u)^a - 9^(a + 9^9)/9^a - 1/0", {}, "not a finite"),
        ("9" * 5000, {}, "outside the range"),
        ("(" * 5000 + "u" + ")" * 5000, {}, "nested more than"),
        ("-" * 5000 + "u", {}, "nested more than"),
        ("u" + "^u" * 5000, {}, "nested more than"),
        ("u+" * 20_000 + "u", {}, "limit is 20,000"),
        ("u+" * 300_000 + "u", {}, "limit is 100,000"),
        ("u" * 5000, {}, "at most 64"),
        ("*".join(f"(u + {i})" for i in range(60)), {}, "factors"),
        ("+".join(f"u(t - {i})" for i in range(300)), {}, "different delays"),
        ("laplace(" * 5 + "u" + ")" * 5, {}, "above order 8"),
        ("f", chain("sin(F) + cos(F)", 30), "more than 20,000 parts"),
        ("f", chain("sin(F)", 3000), "nested more than"),
        ("f", chain("F", 3000), "nested more than"),
        ("f", chain("F(t - 1) + F(t - a)", 50), "limit"),
        ("f", {"f": "g + 1", "g": "f"}, "circle, f -> g -> f"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_limits(text, definitions, words):
    with pytest.raises(InputError, match=words) as caught:
        Model({"u": text}, {"a": 1}, definitions=definitions, domain=INTERVAL)
    assert len(str(caught.value)) < 400


def test_text_just_inside_the_limits_works():
    depth = limits.BRACKET_DEPTH
    assert Model({"u": "(" * depth + "2 - u" + ")" * depth}, equilibrium={"u": 1}).equilibrium == {"u": 2}
    assert Model({"u": "+".join(["1"] * 9000) + "-u"}, equilibrium={"u": 1}).equilibrium == {"u": 9000}


def test_the_most_variables():
    count = limits.VARIABLES
    ring = {f"u{i}": f"laplace(u{i}) + a - u{i}*u{(i + 1) % count} - u{i}" for i in range(count)}
    model = Model(ring, {"a": 2}, domain=INTERVAL, equilibrium=dict.fromkeys(ring, 1.2))
    assert model.with_parameters(a=6).state == pytest.approx(np.full(count, 2), rel=1e-13)
    with pytest.raises(InputError, match="limit is 200"):
        Model(ring | {"w": "-w"}, {"a": 2}, domain=INTERVAL)


def test_messages_and_titles_carry_no_terminal_codes():
    assert "\x1b" not in Model({"u": "-u"}, name="\x1b[2Jtitle", source="\x1b]0;").name
    for data in ({"equations": {"u": "\x1b[2J"}}, {"equations": {"\x1b[2J": "1"}}, {"\x1b[2J": 1}):
        with pytest.raises(InputError) as caught:
            Model.from_dict(data)
        assert str(caught.value).isprintable()


LEAVES = st.sampled_from(["u", "v", "a", "b", "0", "1", "2", "0.5", "1e300", "1e-300", "pi", "u(t - a)", "f"])
EXPRESSIONS = st.recursive(
    LEAVES,
    lambda inner: st.one_of(
        st.builds("({}){}({})".format, inner, st.sampled_from("+-*/^"), inner),
        st.builds("{}({})".format, st.sampled_from([*FUNCTIONS, *OPERATORS, "-", "u"]), inner),
        st.builds(
            str.format, st.sampled_from(["min({}, {})", "max({}, {})", "div(({})*grad({}))"]), inner, inner
        ),
        st.builds("f(t - ({}))".format, inner),
    ),
    max_leaves=8,
)
PIECES = [*"uvatx()[]{}+-*/^,.'\"= 019eE_²₁τ−·Δ\\\n#", "**", "exp", "grad", "div", "mean", "max", "laplace"]
SOUP = st.lists(st.sampled_from(PIECES), max_size=14).map("".join)


def build(text):
    return Model({"u": text, "v": "u - v"}, {"a": 1, "b": 0.3}, definitions={"f": "b*v"}, domain=INTERVAL)


@fuzz(500)
@given(SOUP | st.text(max_size=20))
def test_any_text_gives_a_model_or_our_error(text):
    try:
        model = build(text)
    except InputError as error:
        assert str(error).startswith("In the equation for u") and str(error).isprintable()
    else:
        assert equations_latex(model)["u"]


@fuzz(250)
@given(EXPRESSIONS)
def test_any_accepted_expression_compiles_and_agrees_with_plain_evaluation(text):
    try:
        model = build(text)
    except InputError:
        return
    system = model.system
    rate, u = system.uniform(system.rates[0]), system.states[0][0]
    kernel = Kernel(
        [*system.states[0], *system.parameters], [rate, rate.diff(u), rate.diff(u).diff(u).diff(u)]
    )
    value = kernel(np.array([[0.6, 1.7, 1, 0.3]]))[0, 0]
    assert equations_latex(model)["u"]
    if "e300" not in text and "e-300" not in text:
        plain = Model({"w": "-w"}, {"u": 0.6, "v": 1.7, "a": 1, "b": 0.3, "f": 0.3 * 1.7})
        with contextlib.suppress(InputError):
            wanted = compile_field(plain, text.replace("u(t - a)", "u"), "Here")()
            assert abs(wanted) > 1e6 or value == pytest.approx(wanted, rel=1e-6, abs=1e-6)


@fuzz(40)
@given(EXPRESSIONS, EXPRESSIONS, st.sampled_from([None, {"u": 1, "v": 0.5}, {"u": 0, "v": 0}]))
def test_any_model_gives_an_equilibrium_or_our_error(gain, loss, guess):
    with contextlib.suppress(InputError):
        model = Model.from_dict(
            {
                "equations": {"u": f"{gain} - u", "v": f"b - ({loss})"},
                "parameters": {"a": 1, "b": 0.3},
                "definitions": {"f": "b*v"},
                "domain": INTERVAL,
                "equilibrium": guess,
            }
        )
        for each in (model, model.with_parameters(a=2, b=0.1)):
            assert Steady(each.system, each.constants)(each.state).error < 1e-9
            assert ((each.scales > 0) & (each.scales < np.inf)).all()


@fuzz(300)
@given(
    st.lists(
        st.tuples(st.floats(0, 1), st.integers(0, 30), SOUP.map(str.encode) | st.binary(max_size=3)),
        max_size=3,
    )
)
def test_any_damage_to_a_file_gives_a_model_or_our_error(edits):
    data = problems.text("fear-delay").encode()
    for where, dropped, inserted in edits:
        cut = int(where * len(data))
        data = data[:cut] + inserted + data[cut + dropped :]
    with contextlib.suppress(InputError, TextError):
        model = Model.from_dict(read_text(decoded(data), "file")[0])
        assert set(model.variables) <= set(model.labels)


VALUES = (
    st.none()
    | st.booleans()
    | st.floats()
    | st.integers()
    | st.sampled_from(["u", "a", "1", "disk", "neumann"])
)
KEYS = st.sampled_from(["u", "a", "kind", "length", "lengths", "radius", "boundary", "", 1, None])
DATA = st.recursive(
    VALUES, lambda inner: st.lists(inner, max_size=2) | st.dictionaries(KEYS, inner, max_size=3)
)
SECTIONS = [
    "name",
    "equations",
    "parameters",
    "definitions",
    "domain",
    "equilibrium",
    "labels",
    "carried_from",
]


@fuzz(200)
@given(st.dictionaries(st.sampled_from(SECTIONS), DATA, max_size=2))
def test_any_data_gives_a_model_or_our_error(sections):
    with contextlib.suppress(InputError):
        assert Model.from_dict({"equations": {"u": "1 - u"}, "parameters": {"a": 1}} | sections).variables
