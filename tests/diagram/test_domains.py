"""Every domain and term, and windows with infinitely many curves."""

import math

import numpy as np
import pytest
from scipy.special import jn_zeros, jnp_zeros

import problems
from continuation import Model, UnsupportedError, trace

KELLER_SEGEL = {"u": "d*laplace(u) - div(c*u*grad(v)) + u*(1 - u)", "v": "laplace(v) + u - v"}


def keller_segel(**domain):
    return Model(KELLER_SEGEL, {"c": 1, "d": 1, "L": 5}, domain=domain, equilibrium={"u": 1, "v": 1})


def threshold(mu, d):
    return (1 + d * mu) * (1 + mu) / mu


def waves(count, step, periodic):
    return [(n, (n * step) ** 2, 1 + (periodic and n > 0)) for n in range(count)]


def rectangle(a, b, first=0, periodic=False):
    step = (1 + periodic) * np.pi
    return {
        (m, n): (x + y, i * j)
        for m, x, i in waves(30, step / a, periodic)[first:]
        for n, y, j in waves(30, step / b, periodic)[first:]
        if m + n
    }


def disk(zeros):
    return {(m, s): ((z / 3) ** 2, 1 + (m > 0)) for m in range(15) for s, z in enumerate(zeros(m, 6), 1)}


@pytest.mark.parametrize(
    ("domain", "spectrum"),
    [
        (
            {"kind": "interval", "length": 9, "boundary": "dirichlet"},
            {n: (mu, 1) for n, mu, _ in waves(30, np.pi / 9, False)[1:]},
        ),
        (
            {"kind": "interval", "length": 9, "boundary": "periodic"},
            {n: (mu, 2) for n, mu, _ in waves(30, np.pi / 4.5, True)[1:]},
        ),
        ({"kind": "rectangle", "lengths": [5, 3.3], "boundary": "neumann"}, rectangle(5, 3.3)),
        ({"kind": "rectangle", "lengths": [5, 5], "boundary": "dirichlet"}, rectangle(5, 5, first=1)),
        ({"kind": "rectangle", "lengths": [8, 8], "boundary": "periodic"}, rectangle(8, 8, periodic=True)),
        ({"kind": "disk", "radius": 3, "boundary": "neumann"}, disk(jnp_zeros)),
        ({"kind": "disk", "radius": 3, "boundary": "dirichlet"}, disk(jn_zeros)),
    ],
    ids=lambda value: "-".join(filter(None, (value.get("kind"), value.get("boundary")))),
)
def test_each_domain_has_its_modes_and_multiplicities(domain, spectrum):
    diagram = trace(keller_segel(**domain), x=("d", 0.5, 2), y=("c", 0, 7))
    assert diagram.complete
    inside = [(mu, count) for mu, count in spectrum.values() if threshold(mu, 0.5) < 7]
    assert len(diagram.branches) == len({round(mu, 9) for mu, _ in inside})
    assert sum(branch.multiplicity for branch in diagram.branches) == sum(count for _, count in inside)
    for branch in diagram.branches:
        assert branch.y == pytest.approx(threshold(spectrum[branch.mode][0], branch.x), rel=1e-9)
    unstable = {mode: count for mode, (mu, count) in spectrum.items() if threshold(mu, 0.7) < 6}
    region = diagram.region_at(0.7, 6)
    assert (region.unstable_count, set(region.unstable_modes)) == (sum(unstable.values()), set(unstable))


def test_the_domain_length_as_an_axis_from_zero():
    diagram = trace(
        keller_segel(kind="interval", length="L", boundary="neumann"), x=("L", 0, 12), y=("c", 0, 7)
    )
    assert diagram.complete
    assert [arc.mode for arc in diagram.first_curve if arc.x[-1] > arc.x[0]][::-1][0] in (4, 1)
    corners = [
        (point.modes, point.x)
        for point in diagram.points
        if point.on_boundary and point.kind == "turing-turing"
    ]
    assert corners == [((n, n + 1), pytest.approx(np.pi * np.sqrt(n * (n + 1)))) for n in (1, 2, 3)]


def test_one_side_of_a_rectangle_as_an_axis_splits_the_square_s_pairs():
    diagram = trace(
        keller_segel(kind="rectangle", lengths=["L", 5], boundary="neumann"), x=("L", 4, 6), y=("c", 0, 5)
    )
    assert diagram.complete
    assert [point.x for point in diagram.points if point.modes == ((0, 2), (2, 0))] == pytest.approx([5])


def test_the_unbounded_line_gives_the_envelope():
    diagram = trace(keller_segel(kind="unbounded"), x=("d", 0.05, 2), y=("c", 0, 7))
    assert diagram.complete
    (branch,) = diagram.branches
    assert (branch.kind, branch.mode) == ("turing", None)
    assert branch.y == pytest.approx((1 + np.sqrt(branch.x)) ** 2, rel=1e-9)
    assert branch.wavenumber == pytest.approx(branch.x**-0.25, rel=1e-7)
    assert diagram.region_at(1, 4 + 1e-6).unstable_count == math.inf
    assert diagram.region_at(1, 4 - 1e-6).stable


def test_turing_hopf_on_the_unbounded_line():
    equations = {"u": "laplace(u) + a - (b + 1)*u + u**2*v", "v": "4*laplace(v) + b*u - u**2*v"}
    model = Model(equations, {"a": 1, "b": 2}, domain={"kind": "unbounded"}, equilibrium={"u": 1, "v": 2})
    diagram = trace(model, x=("a", 0.5, 3), y=("b", 0.5, 8))
    assert diagram.complete
    (point,) = diagram.points
    assert (point.kind, point.modes, point.on_boundary) == ("turing-hopf", (None, 0), True)
    assert (point.x, point.y) == pytest.approx((4 / 3, 25 / 9))


def test_a_wave_instability_on_the_unbounded_line():
    equations = {
        name: f"r*{name} - laplace(laplace({name})) - 2*q*laplace({name}) {coupling} - {name}**3"
        for name, coupling in (("u", "- 2*v"), ("v", "+ 2*u"))
    }
    model = Model(equations, {"r": -2, "q": 1}, domain={"kind": "unbounded"}, equilibrium={"u": 0, "v": 0})
    diagram = trace(model, x=("q", -1, 1), y=("r", -2, 1))
    assert diagram.complete, diagram.warnings
    (wave,) = [branch for branch in diagram.branches if branch.mode is None]
    assert wave.y == pytest.approx(-(wave.x**2), abs=1e-9)
    assert sorted(wave.stops) == ["edge", "zero-wavenumber"]
    assert [arc.mode for arc in diagram.first_curve] == [0, None]


@pytest.mark.parametrize(
    ("domain", "mu"),
    [
        ({"kind": "interval", "length": 12, "boundary": "neumann"}, (np.pi / 12) ** 2),
        ({"kind": "unbounded"}, 0),
    ],
)
def test_a_conserved_quantity_is_no_bifurcation(domain, mu):
    equations = {"n": "2*laplace(n) - xi*div(n*grad(a))", "a": "5.5*laplace(a) + 0.5*n - k*a"}
    model = Model(equations, {"xi": 0.1, "k": 0.5}, domain=domain, equilibrium={"n": 20, "a": 20})
    diagram = trace(model, x=("k", 0.2, 1), y=("xi", 0, 0.5))
    assert diagram.complete, diagram.warnings
    assert {branch.kind for branch in diagram.branches} == {"turing"}
    for arc in diagram.first_curve:
        assert arc.y == pytest.approx(2 * (5.5 * mu + arc.x) / 10, rel=1e-6)
    assert diagram.region_at(0.5, 0.05).stable


def test_mean_acts_on_the_constant_mode_alone():
    equations = {
        "u": "0.1*laplace(u) + u*(1 - mean(u)/3) - m*u*v/(1 + u)",
        "v": "d2*laplace(v) - v + m*u*v/(1 + u)",
    }
    domain = {"kind": "interval", "length": "2*pi", "boundary": "neumann"}
    model = Model(equations, {"m": 2, "d2": 1}, domain=domain, equilibrium={"u": 1, "v": 0.7})
    diagram = trace(model, x=("m", 1.7, 2.4), y=("d2", 0.8, 1.3))
    assert [(point.x, point.y) for point in diagram.points if point.modes == (0, 1)] == [
        pytest.approx((2, 37 / 30))
    ]


def test_fourth_order_terms():
    equations = {"u": "-laplace(laplace(u)) - 2*q**2*laplace(u) - q**4*u + lam*u + 2*u**3 - u**5"}
    domain = {"kind": "interval", "length": 12, "boundary": "dirichlet"}
    diagram = trace(
        Model(equations, {"lam": -0.7, "q": 1}, domain=domain, equilibrium={"u": 0}),
        x=("q", 0.8, 1.05),
        y=("lam", -0.1, 0.15),
    )
    assert diagram.complete
    for branch in diagram.branches:
        assert branch.y == pytest.approx((branch.x**2 - (branch.mode * np.pi / 12) ** 2) ** 2, abs=1e-12)
    assert [(point.x, point.y) for point in diagram.points if point.modes == (3, 4)] == [
        pytest.approx((0.925600612116, 0.0575453976257))
    ]


INTERVAL = {"kind": "interval", "length": "pi", "boundary": "neumann"}


def test_a_variable_that_does_not_diffuse():
    equations = {"u": "0.1*laplace(u) + a*u - u**3 - v", "v": "e*(u - v)"}
    model = Model(equations, {"a": 0, "e": 0.2}, domain=INTERVAL, equilibrium={"u": 0, "v": 0})
    diagram = trace(model, x=("e", 0.05, 0.5), y=("a", 0, 0.9))
    assert diagram.complete
    assert diagram.cutoff.method == "bound"
    assert [branch.mode for branch in diagram.branches] == [0, 1, 2]
    for branch in diagram.branches:
        assert branch.y == pytest.approx(branch.x + 0.1 * branch.mode**2)


def test_a_diffusivity_that_reaches_zero_is_marked_and_named():
    diagram = trace(problems.load("predator-taxis-turing"), x=("du", 0, 0.03), y=("alpha", 0, 1))
    assert not diagram.complete
    assert "diffusivity of u reaches 0" in diagram.warnings[0]
    assert "diffusivity of u reaches 0" in diagram.region_at(1e-6, 0.3).unresolved
    assert [
        diagram.region_at(*place).unstable_count for place in ((0.004454, 0.4031), (0.02492, 0.4092))
    ] == [3, 0]
    assert diagram.cutoff.method == "none"


def test_memory_that_outweighs_diffusion_is_marked_and_named():
    equations = {"u": "laplace(u) + m*div(u*grad(u(t - tau))) + u*(1 - u)"}
    model = Model(equations, {"m": 0, "tau": 1}, domain=INTERVAL, equilibrium={"u": 1})
    diagram = trace(model, x=("m", 0, 2), y=("tau", 0, 3))
    assert not diagram.complete
    assert "memory" in diagram.region_at(1.01, 1).unresolved
    assert diagram.region_at(0.99, 1).stable


def test_fifty_variables():
    size = 50
    equations = {f"u{i}": f"-u{i} + g*tanh(u{i - 1})" for i in range(1, size)} | {
        "u0": f"-u0 - g*tanh(u{size - 1}(t - tau))"
    }
    model = Model(equations, {"g": 0.5, "tau": 1}, equilibrium=dict.fromkeys(equations, 0))
    diagram = trace(model, x=("tau", 0, 10), y=("g", 0.9, 1.05), grid=5)
    assert diagram.complete
    assert len(diagram.branches) == 3
    for turn, branch in enumerate(diagram.branches):
        assert branch.y == pytest.approx(np.hypot(1, branch.omega), rel=1e-9)
        assert size * np.arctan(branch.omega) + branch.omega * branch.x == pytest.approx(
            (2 * turn + 1) * np.pi
        )


def test_ten_thousand_modes():
    equations = {"u": "-laplace(laplace(u)) - 2*laplace(u) - u + (r - s)*u - u**3"}
    domain = {"kind": "interval", "length": "10000*pi", "boundary": "neumann"}
    model = Model(equations, {"r": 0, "s": 0}, domain=domain, equilibrium={"u": 0})
    diagram = trace(model, x=("s", 0, 1e-7), y=("r", -1e-7, 5e-7), grid=5)
    assert diagram.complete
    assert diagram.cutoff.modes > 10_000
    assert [branch.mode for branch in diagram.branches] == list(range(9997, 10004))


def test_too_many_curves_are_refused_by_name():
    model = Model(
        {"u": "d*laplace(u) + r*u - u**3"},
        {"d": 1, "r": 0},
        domain=INTERVAL | {"length": "1000*pi"},
        equilibrium={"u": 0},
    )
    with pytest.raises(UnsupportedError, match="the limit is"):
        trace(model, x=("d", 1, 2), y=("r", 0, 450), grid=3)


def test_a_delay_too_long_to_count_is_said():
    model = Model({"u": "-a*u(t - tau)"}, {"a": 1, "tau": 1}, equilibrium={"u": 0})
    diagram = trace(model, x=("tau", 1e6, 2e6), y=("a", 1, 2), grid=5)
    assert not diagram.complete
    assert "frequency samples" in diagram.region_at(1.5e6, 1.5).unresolved


def test_curves_that_crowd_against_an_unresolved_edge_are_all_traced():
    model = Model(
        {"u": "d*laplace(u) + u*(1 - u(t - tau))"},
        {"d": 0.2, "tau": 1},
        domain=INTERVAL,
        equilibrium={"u": 1},
    )
    diagram = trace(model, x=("d", 0, 1), y=("tau", 0, 5))
    assert len(diagram.warnings) == 1
    for d in (0.004, 0.0068, 0.02):
        damping = d * np.arange(int(d**-0.5) + 1) ** 2
        assert (
            diagram.region_at(d, 3.2).unstable_count
            == 2 * (np.arccos(-damping) / np.sqrt(1 - damping**2) < 3.2).sum()
        )


def test_many_modes_with_long_delays_are_refused_before_the_grid_is_counted():
    domain = INTERVAL | {"length": "500*pi"}
    model = Model({"u": "laplace(u) - a*u(t - tau)"}, {"a": 1, "tau": 1}, domain=domain, equilibrium={"u": 0})
    with pytest.raises(UnsupportedError, match="roots lie near the imaginary axis"):
        trace(model, x=("tau", 300, 400), y=("a", 1, 2))
