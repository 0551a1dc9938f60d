import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import lambertw

import problems
from continuation import InputError, Model, dispersion, equilibria, stability
from continuation.linear.characteristic import Matrices
from continuation.linear.conditions import Bordered, Expanded, Unknowns
from continuation.linear.counting import count_roots
from continuation.linear.roots import rightmost_roots

INTERVAL = {"kind": "interval", "length": "pi", "boundary": "neumann"}


def linear(domain=INTERVAL, **equations):
    return Model(equations, domain=domain, equilibrium=dict.fromkeys(equations, 0))


@pytest.mark.parametrize("delay", [0.2, 3, 200])
def test_roots_and_counts_match_lambert_w(delay):
    result = stability(linear(None, u=f"-u(t - {delay})"))
    exact = lambertw(-delay, np.arange(-200, 200)) / delay
    assert result.unstable_count == (exact.real > 0).sum()
    assert result.roots[0].real == pytest.approx(np.sort(exact.real)[::-1][: len(result.roots[0])], abs=1e-12)
    assert len(result.roots[0]) > result.unstable_count


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.integers(1, 4), st.integers(0, 2), st.integers(0, 10**6))
def test_the_argument_principle_agrees_with_collocation(size, delays, seed):
    random = np.random.default_rng(seed)
    matrices = Matrices(
        random.normal(size=(delays + 1, size, size, 1)), np.append(0, random.uniform(0.1, 5, delays))[:, None]
    )
    assert count_roots(matrices, 10_000).counts[0] == (rightmost_roots(matrices).real > 0).sum()


def test_both_forms_of_the_critical_condition_give_one_newton_step():
    model = problems.load("memory-maturation")
    names = list(model.parameters)
    free = (names.index("tau1"), names.index("chi"))
    at_hopf = model.with_parameters(tau1=0.736721771015)
    inputs = np.array([[*model.state, *at_hopf.constants, 1.00526138195, 0, (3 * np.pi) ** 2, 0, 0]])
    expanded, bordered = (
        form(model.system, Unknowns(free, True, True))(inputs, model.scales)[0]
        for form in (Expanded, Bordered)
    )
    assert np.linalg.solve(bordered[:, 1:3], bordered) == pytest.approx(
        np.linalg.solve(expanded[:, 1:3], expanded), rel=1e-7, abs=1e-9
    )


def test_a_thousand_unstable_modes_on_a_square():
    equations = {"u": "0.00028*laplace(u) + u - u**3 - v - 0.005", "v": "(0.005*laplace(v) + u - v)/0.1"}
    domain = {"kind": "rectangle", "lengths": [2, 2], "boundary": "neumann"}
    result = stability(Model(equations, domain=domain, equilibrium={"u": -0.17, "v": -0.17}))
    assert result.unstable_count == len(result.unstable_modes) == 994


def test_the_cutoff_ignores_the_units_of_a_variable():
    def cutoff(unit):
        return stability(
            linear(
                u=f"0.01*laplace(u) + {3 * unit}*laplace(v) + u - {2 * unit}*v",
                v=f"laplace(v) + {2 / unit}*u - 2*v",
            )
        ).cutoff

    assert cutoff(1e-12) == cutoff(1) == cutoff(1e12)
    assert cutoff(1).method == "bound"


def test_cross_diffusion_that_is_not_diagonally_dominant_still_has_a_bound():
    result = stability(linear(u="laplace(u) + 5*laplace(v) + 30*u", v="laplace(v) - 5*laplace(u) + 30*v"))
    assert (result.cutoff.method, result.unstable_count) == ("bound", 12)


def test_a_non_diffusing_oscillator_is_judged_by_sampling():
    result = stability(linear(u="laplace(u) - u + a", a="-0.1*a - b", b="a - 0.1*b"))
    assert (result.cutoff.method, result.stable) == ("sampled", True)


@pytest.mark.parametrize(
    ("equations", "cause"),
    [
        ({"u": "laplace(u) + 1.1*laplace(u(t - 1)) - u"}, "memory"),
        ({"u": "u - 2*v", "v": "laplace(v) + 2*u - 2*v"}, "diffusivity of u reaches 0"),
        ({"u": "-laplace(u) - u"}, "does not damp short waves"),
    ],
)
def test_infinitely_many_unstable_modes_are_named(equations, cause):
    result = stability(linear(**equations))
    assert (result.unstable_count, result.stable, result.complete) == (math.inf, False, False)
    assert cause in result.warnings[0]


def test_a_conserved_total_gives_a_neutral_root():
    equations = {"n": "2*laplace(n) - 0.1*div(n*grad(a))", "a": "5.5*laplace(a) + 0.5*n - 0.5*a"}
    result = stability(Model(equations, domain=INTERVAL, equilibrium={"n": 20, "a": 3}))
    assert (result.stable, result.neutral_count, result.equilibrium) == (
        True,
        1,
        pytest.approx({"n": 20, "a": 20}),
    )
    assert result.roots[0] == pytest.approx([-0.5])


def test_a_stiff_model_with_a_slow_delay():
    def count(delay):
        return stability(linear(None, u=f"-v(t - {delay})", v="1e6*(u - v)")).unstable_count

    assert (count(1.5707), count(1.5709)) == (0, 2)


def test_a_narrow_band_on_the_unbounded_line():
    def result(growth):
        return stability(
            linear({"kind": "unbounded"}, u=f"-laplace(laplace(u)) - 2*laplace(u) - u + ({growth})*u")
        )

    assert (result(1e-9).unstable_count, result(1e-9).unstable_modes, result(-1e-9).stable) == (
        math.inf,
        (None,),
        True,
    )
    assert result(0.1).roots[None] == pytest.approx([0.1])


def test_equilibria_are_listed_with_their_stability():
    found = equilibria(Model({"u": "u*(1 - u)*(u - 0.3)"}, equilibrium={"u": 1}))
    assert sorted((round(each.equilibrium["u"], 9), each.stable) for each in found) == [
        (0, True),
        (0.3, False),
        (1, True),
    ]


def test_the_dispersion_relation_shows_a_hump_that_is_still_stable():
    result = dispersion(linear(u="-laplace(laplace(u)) - 50*laplace(u) - 2000*u"))
    assert result.roots.real == pytest.approx(-(result.wavenumbers**4) + 50 * result.wavenumbers**2 - 2000)
    assert result.wavenumbers[-1] > 7
    assert result.modes[int(result.mode_roots.real.argmax())] == 5


def test_something_that_is_no_model_is_named():
    with pytest.raises(InputError, match="Expected a Model, not a str"):
        stability("predator-taxis")
