"""Equilibria against closed forms: from a guess, by search, and carried to other parameters."""

import itertools
import json
import math
import pickle

import numpy as np
import pytest

import problems
from continuation import InputError, Model, NoEquilibriumError
from continuation.kernel import Kernel
from continuation.model.equilibrium import find_equilibria


def scalar(text, guess=None, **parameters):
    return Model({"x": text}, parameters, equilibrium=None if guess is None else {"x": guess})


def exactly(values):
    return pytest.approx(values, rel=1e-12, abs=0)


def in_units(equations, units, time=1.0, guess=None, **parameters):
    """The same dynamics with each variable, and time, measured in other units."""
    return Model(
        {name.upper(): f"{units[name] / time!r}*({text})" for name, text in equations.items()},
        parameters,
        definitions={name: f"{name.upper()}/{units[name]!r}" for name in equations},
        equilibrium=guess and {name.upper(): value * units[name] for name, value in guess.items()},
    )


UNITS = [({"u": 1.0, "v": 1.0}, 1.0), ({"u": 1e-20, "v": 1e8}, 1e6), ({"u": 3e7, "v": 2e-17}, 1e-9)]
RATIO_DEPENDENT = {"u": "u*(2 - u) - 3*u*v/(u + v)", "v": "-m*v + 2*u*v/(u + v)"}
HOLLING = {"u": "u*(1 - u/3) - u*v/(1 + u)", "v": "v*(u/(1 + u) - m)"}


@pytest.mark.parametrize(("units", "time"), UNITS)
def test_units_change_nothing(units, time):
    factors = np.array([*units.values()])
    for guess in ({"u": 0.4, "v": 0.6}, None):
        model = in_units(RATIO_DEPENDENT, units, time, guess, m=1)
        assert model.state / factors == exactly([0.5, 0.5])
    assert model.with_parameters(m=1.5).state / factors == exactly([1.25, 1.25 / 3])
    found = find_equilibria(in_units(HOLLING, units, time, m=0.5)) / factors
    assert found == exactly(np.array([[0, 0], [1, 4 / 3], [3, 0]]))


@pytest.mark.parametrize(
    ("equations", "guess"),
    [
        (HOLLING, {"u": 3, "v": 0}),
        (HOLLING, {"u": 0, "v": 0}),
        ({"u": "v", "v": "-m*v - u - u^3"}, {"u": 0, "v": 0}),
        ({"u": "v", "v": "1 - u - m*v"}, {"u": 1, "v": 0}),
        ({"u": "-u + tanh(v)", "v": "-v - m*tanh(u)"}, {"u": 0, "v": 0}),
    ],
)
def test_scales_of_zero_states_follow_the_units(equations, guess):
    scales = [in_units(equations, *system, guess, m=0.5).scales / [*system[0].values()] for system in UNITS]
    assert (scales[0] > 0.05).all() and (scales[0] < 20).all()
    assert np.array(scales) == pytest.approx(np.array([scales[0]] * 3), rel=1e-6)


def test_a_vanishing_diagonal_sets_no_scale():
    equations = {
        "u": "p - u^2",
        "a": "(u^3 - u/2)*a - 4*b",
        "b": "a + (u^3 - u/2)*b",
        "c": "b + (u^3 - u/2)*c",
    }
    scales = Model(equations, {"p": 0.5}, equilibrium={"u": 0.7, "a": 0, "b": 0, "c": 0}).scales
    assert (scales > 0.1).all() and (scales < 10).all()


def test_a_trace_left_by_rounding_is_not_a_scale():
    assert scalar("x*(r - 1 - x)", 1e-13, r=1 + 1e-13).scales[0] > 0.1
    assert scalar("x*(p - x)", 1, p=1).with_state({"p": 1e-17}, np.array([1e-17])).scales[0] > 0.1
    assert scalar("x*(p - x)", 1, p=1e-17).scales == exactly([1e-17])
    small = Model({"u": "1e-12 - u", "w": "u - w", "v": "1 + w - v"}, equilibrium={"u": 1, "w": 1, "v": 1})
    assert small.scales == exactly([1e-12, 1e-12, 1 + 1e-12])


@pytest.mark.parametrize(
    ("text", "guess", "root"),
    [
        ("atan(x - 3)", 50, 3),
        ("1e-20 - x", 1, 1e-20),
        ("x*(1e-20 - x)", 1, 1e-20),
        ("-x^3", 1, 0),
        ("sin(x)", 0.3, 0),
    ],
)
def test_from_a_poor_guess(text, guess, root):
    assert scalar(text, guess).state == exactly([root])


def test_zeros_are_exact():
    equations = {"x": "y", "y": "1/3 - y - exp(x)/3 + z/10", "z": "y - z", "w": "2 - w + x"}
    assert Model(equations, equilibrium={"x": 0.3, "y": 0.1, "z": 0.2, "w": 1}).state.tolist() == [0, 0, 0, 2]


def test_a_guess_that_misleads_is_reported():
    model = scalar("x*(1 - x)", 0.3)
    assert model.equilibrium == {"x": 0} and "another at x = 1;" in model.warnings[0]
    model = scalar("log(x)", -1)
    assert model.state == exactly([1]) and "did not converge" in model.warnings[0]


@pytest.mark.parametrize("text", ["1 + x^2", "exp(-x)", "1 - tanh(x)", "1"])
def test_no_equilibrium(text):
    for guess in (None, 1):
        model = scalar(text, guess)
        with pytest.raises(NoEquilibriumError, match=r"no equilibrium was found.*guess"):
            model.equilibrium  # noqa: B018
    assert Model.from_dict(model.to_dict()).to_dict() == model.to_dict()
    assert find_equilibria(model).shape == (0, 1)


@pytest.mark.parametrize("name", problems.names())
def test_a_search_prefers_the_positive_one_and_says_so(name):
    model = problems.load(name)
    searched = Model.from_dict(model.to_dict() | {"equilibrium": None})
    assert searched.state == exactly(model.state)
    assert "Several equilibria" in searched.warnings[0] and "the positive one" in searched.warnings[0]


def test_a_single_equilibrium_needs_no_warning():
    model = Model({"u": "a - (b + 1)*u + u^2*v", "v": "b*u - u^2*v"}, {"a": 2, "b": 5})
    assert (model.state, model.warnings) == (exactly([2, 2.5]), ())


def test_all_equilibria_of_competing_species():
    matrix = np.array([[1, 0.3, 1.7], [0.6, 1, 0.2], [1.4, 0.5, 1]])
    equations = {
        f"u{i}": f"u{i}*(1 - " + " - ".join(f"{entry}*u{j}" for j, entry in enumerate(row)) + ")"
        for i, row in enumerate(matrix)
    }
    wanted = np.zeros((8, 3))
    for state, present in zip(wanted, itertools.product([False, True], repeat=3), strict=True):
        state[[*present]] = np.linalg.solve(matrix[np.ix_(present, present)], np.ones(sum(present)))
    assert find_equilibria(Model(equations)) == exactly(np.array(sorted(wanted, key=tuple)))


def test_close_roots_are_two_and_a_multiple_root_is_one():
    assert find_equilibria(scalar("(x - 1)*(x - 1.0001)*(x + 5)"))[:, 0] == exactly([-5, 1, 1.0001])
    assert find_equilibria(scalar("x^3 - 3*x^2 + 3*x - 1"))[:, 0] == pytest.approx([1], rel=1e-4)


def test_a_saturated_term_makes_no_equilibrium():
    tank = Model({"x": "-x + 0.12*(1 - x)*exp(y)", "y": "-1.74*y + 0.8472*(1 - x)*exp(y)"})
    assert find_equilibria(tank) == pytest.approx(np.array([[0.2444651, 0.99191012]]), rel=1e-6)


@pytest.mark.parametrize(
    ("text", "guess", "start", "end", "root"),
    [
        ("x*(1 - x/p)", 1, 1, 1e-20, 1e-20),
        ("x*(1 - x/p)", 1, 1, 1e12, 1e12),
        ("x*(p - x)", 1, 1, 0, 0),
        ("x*(p - x)", 0, 1, -1, 0),
        ("x*(p - x)", 0, 0, 1, 0),
        ("-x^3 - p*x", 1, -1, -1e-10, 1e-5),
        ("x*(1 - x) - p", 0, 0, 0.24, 0.4),
        ("x*(1 - x) - p", 1, 0, 0.24, 0.6),
        ("p - max(x, 3*x)", -1, -1, 3, 1),
        ("sqrt(p) - x", 0, 0, 4, 2),
        ("p - x", 1, 1, 1 + 1e-11, 1 + 1e-11),
    ],
)
def test_carried_on_its_own_branch(text, guess, start, end, root):
    model = scalar(text, guess, p=start).with_parameters(p=end)
    assert (model.state, model.warnings) == (exactly([root]), ())


def test_long_random_moves_agree_with_the_closed_form():
    model, random = problems.load("predator-taxis"), np.random.default_rng(0)
    for _ in range(15):
        # Raising r0 and b2 keeps the coexistence state positive all along the line.
        r0, b2, a = [2.1155, 1.438, 1e-3] * 10 ** random.uniform(0, [3, 3, 6])
        b1, c, m1 = 4.5677, 0.913, 1.6615
        ratio = (c * b1 / m1 - 1) / b2
        u = (r0 - b1 * ratio / (b2 * ratio + 1)) / a
        assert model.with_parameters(r0=r0, a=a, b2=b2).state == exactly([u, u * ratio])


def test_carried_through_a_branch_point():
    model = scalar("x*(p - x)", 1, p=1).with_parameters(p=-2)
    assert model.state == exactly([-2]) and "now negative" in model.warnings[0]


def test_carried_round_folds_with_a_warning():
    model = scalar("p + x - x^3", -1, p=0.1).with_parameters(p=6)
    assert model.state == exactly([2]) and f"fold at p = {2 / math.sqrt(27):.6g}" in model.warnings[0]


def test_carried_to_and_from_a_fold():
    fold = scalar("x*(1 - x) - p", 1, p=0).with_parameters(p=0.25)
    assert fold.state == pytest.approx([0.5], rel=1e-7)
    left = scalar("x*(1 - x) - p", 0.5, p=0.25).with_parameters(p=0.16)
    assert abs(left.state - 0.5) == exactly([0.3]) and "singular" in left.warnings[0]


@pytest.mark.parametrize(
    ("text", "start", "end", "words"),
    [
        ("x*(1 - x) - p", 0, 1, "turns back and ceases to exist at p = 0.25."),
        ("-x^3 - p*x", -1, 1, "ceases to exist at p = 0."),
        ("1 - x^2 - p^2", 0, 2, "ceases to exist at p = 1."),
        ("x*(x*(2 - x) - p)", 0.99, 2, "ceases to exist at p = 1."),
        ("1 - p*x", 1, -1, "grows without bound and ceases to exist at p = 0."),
    ],
)
def test_where_it_ceases_is_named(text, start, end, words):
    model = scalar(text, 1.1, p=start).with_parameters(p=end)
    with pytest.raises(NoEquilibriumError) as caught:
        model.equilibrium  # noqa: B018
    assert words in str(caught.value)
    with pytest.raises(NoEquilibriumError):
        Model.from_dict(model.to_dict()).equilibrium  # noqa: B018
    assert model.with_parameters(p=start).state == exactly(scalar(text, 1.1, p=start).state)


def test_new_parameters_can_give_a_model_its_first_equilibrium():
    assert scalar("x*(1 - x) - p", 1, p=1).with_parameters(p=0.24).state == exactly([0.6])


def test_a_long_line_of_models():
    model = scalar("2 - x(t - tau)", 1, tau=0)
    for step in range(1, 1200):
        model = model.with_parameters(tau=step)
    assert model.equilibrium == {"x": 2}


@pytest.mark.parametrize("excess", [-1e-12, 0, 1e-12])
def test_a_model_saved_on_a_fold_loads_there(excess):
    fold = scalar("x*(x*(1 - x) - p)", 1, p=0).with_state({"p": 0.25 + excess}, np.array([0.5 + 1e-9]))
    loaded = Model.from_dict(json.loads(json.dumps(fold.to_dict())))
    assert (loaded.equilibrium, loaded.warnings) == (fold.equilibrium, ())


@pytest.mark.parametrize(
    ("equations", "weights"),
    [
        ({"a": "b - k*a", "b": "(k*a - b)/eps"}, [[4, 1]]),
        ({"a": "1e-20*(b - k*a^2/(1 + a))", "b": "1e8*(k*a*a/(a + 1) - b)"}, [[1e28, 1]]),
        ({"a": "-k*a*(b + 1)", "b": "0.3*k*a*b + (0.1*k + k/5)*a"}, [[0.3, 1]]),
        ({"a": "b(t - eps) - (k + eps)*a", "b": "k*a - b + eps*a(t - k)"}, [[1, 1]]),
        (
            {"s": "c - s*e", "e": "(1 + k)*c - s*e", "c": "s*e - c - k*c", "p": "k*c"},
            [[0, 1, 1, 0], [1, -1, 0, 1]],
        ),
        ({"a": "b - k*a", "b": "k*a - b - 1e-20*eps*b^2"}, []),
        ({"a": "b - (k + 1e-20)*a", "b": "k*a - b"}, []),
        ({"a": "b - k*a", "b": "2*a - b"}, []),
        ({"a": "-a*b", "b": "(k + eps)*a*b"}, [[2.25, 1]]),
        ({"a": "-a*b", "b": "k*a*b", "c": "a*b"}, [[2, 1, 0], [1, 0, 1]]),
        ({"a": "-a*b", "b": "k*a*b + c", "c": "-k*a*b - c", "d": "c"}, [[0, 1, 1, 0], [-2, -1, 0, 1]]),
    ],
)
def test_conservation_laws(equations, weights):
    model = Model(equations, {"k": 2, "eps": 0.25})
    laws = model.system.laws
    found = Kernel(model.system.parameters, [weight for law in laws for weight in law.weights])
    assert found(np.array([[2, 0.25]]))[0] == exactly(np.ravel(weights))


@pytest.mark.parametrize("volumes", [False, True])
def test_mass_in_a_ring_of_fifty_compartments(volumes):
    count, equations, parameters = 50, {}, {}
    for i in range(count):
        after, before = (i + 1) % count, (i - 1) % count
        flow = f"k{after}*u{after} - (k{i} + q{i})*u{i} + q{before}*u{before}"
        equations[f"u{i}"] = f"({flow})/V{i}" if volumes else flow
        parameters |= {f"k{i}": 1 + i / 10, f"q{i}": 2, f"V{i}": 1 + i * volumes}
    model = Model(equations, parameters, equilibrium=dict.fromkeys(equations, 1))
    sizes = 1 + np.arange(count) * volumes
    assert len(model.system.laws) == 1 and np.ptp(model.state) > 0.1
    assert model.state @ sizes == exactly(sizes.sum())


@pytest.mark.parametrize("leak", [0, 1])
def test_a_dense_network_has_a_law_only_if_it_is_closed(leak):
    rates = np.random.default_rng(1).integers(1, 1000, (25, 25)) / 1000
    rates -= np.diag(rates.sum(axis=0) + leak)
    equations = {
        f"u{i}": " + ".join(f"{rate:.3f}*k{j % 7}*u{j}" for j, rate in enumerate(row))
        for i, row in enumerate(rates)
    }
    laws = Model(equations, {f"k{j}": 1 for j in range(7)}).system.laws
    assert [[*map(float, law.weights)] for law in laws] == [exactly([1] * 25)] * (1 - leak)


def test_the_guess_fixes_the_total_and_saving_keeps_it():
    model = Model({"a": "b - k*a", "b": "(k*a - b)/eps"}, {"k": 2, "eps": 0.5}, equilibrium={"a": 3, "b": 0})
    assert model.state == exactly([1.5, 3])
    loaded = Model.from_dict(model.with_parameters(k=4).to_dict())
    assert loaded.state == exactly([1, 4])
    assert loaded.with_parameters(eps=1).state == exactly([0.6, 2.4])


def test_mass_conserved_by_taxis():
    equations = {"n": "laplace(n) - div(n*grad(a))", "a": "laplace(a) + h*n - a"}
    domain = {"kind": "interval", "length": 12, "boundary": "neumann"}
    assert Model(equations, {"h": 2}, domain=domain, equilibrium={"n": 20, "a": 1}).state == exactly([20, 40])
    unfixed = Model(equations, {"h": 2}, domain=domain)
    assert unfixed.state == exactly([1, 2]) and "total of n is conserved" in unfixed.warnings[0]


def test_models_never_change_and_travel_as_data():
    model = problems.load("memory-maturation").with_parameters(p=6, q="4/2", χ=0.5)
    assert model.state == pytest.approx([3.44580096495, 2.22290048247], rel=1e-10)
    for copy in (pickle.loads(pickle.dumps(model)), Model.from_dict(json.loads(json.dumps(model.to_dict())))):
        assert copy.to_dict() == model.to_dict() and copy.system is model.system
    with pytest.raises(TypeError):
        model.parameters["p"] = 1
    with pytest.raises(AttributeError, match="never change"):
        model.state = None
    with pytest.raises(ValueError, match="read-only"):
        model.state[0] = 1


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"tua": 1}, "Unknown parameter tua. Did you mean tau?"),
        ({"u": 1}, "u is a variable"),
        ({"k": math.nan}, "In parameter k: nan is not finite"),
        ({"k": "0,5"}, "decimal comma"),
        ({"tau": 1, "τ": 2}, "given twice"),
        ({"tau": -1}, "equation for u: v(t - tau) has a negative delay, -1, at tau = -1"),
        ({"l": 0}, "length: it is 0 at l = 0"),
    ],
)
def test_bad_parameter_changes(values, words):
    with pytest.raises(InputError) as caught:
        problems.load("fear-delay").with_parameters(**values)
    assert words in str(caught.value)
