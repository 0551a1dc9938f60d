"""`normal_form(point)` against a peer, closed forms, and systems built from a known normal form."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import solve_ivp

import problems
from continuation import Diagram, InputError, Model, UnsupportedError, normal_form, trace
from continuation.diagram.results import Point
from continuation.linear.window import Axis
from continuation.simulator import simulate_batch

NEUMANN = {"kind": "interval", "length": "pi", "boundary": "neumann"}
seeded = settings(max_examples=20, deadline=None, derandomize=True, database=None)


def origin(model, kind, modes, omegas):
    """The point of a model that was built to have one at p = q = 0."""
    axes = Axis("p", -1, 1), Axis("q", -1, 1)
    return Point(kind, modes, 0.0, 0.0, omegas, modes, True, axes, model)


def nearest(diagram, kind, x, y):
    return min(
        (point for point in diagram.points if point.kind == kind), key=lambda p: math.hypot(p.x - x, p.y - y)
    )


def test_two_neurons_match_dde_biftool(two_neurons):
    diagram = trace(two_neurons, x=("a21", 0.1, 0.3), y=("taus", 8, 9))
    form = normal_form(nearest(diagram, "hopf-hopf", 0.207296266, 8.634074219))
    assert (form.theta, form.delta) == approx((1.0604627, 3.7719384), rel=1e-6)


def test_duffing_with_delayed_feedback_matches_dde_biftool():
    equations = {"x": "y", "y": "-0.05*y - 0.5*x - x^3 - b*(x - x(t - tau))"}
    model = Model(equations, {"b": 0.01, "tau": 6}, equilibrium={"x": 0, "y": 0})
    diagram = trace(model, x=("tau", 8, 9.5), y=("b", 0.2, 0.5))
    form = normal_form(nearest(diagram, "hopf-hopf", 8.728742694, 0.354444805))
    assert (form.theta, form.delta) == approx((-2.6393658, -1.5155156), rel=1e-6)


def disguised(cubic, bends=(0, 0, 0), omegas=(1, math.e), extra="0"):
    """The Hopf-Hopf normal form in (x1, y1, x2, y2), seen through a quadratic change of variables."""
    parameters = {
        "p": 0,
        "q": 0,
        "w1": omegas[0],
        "w2": omegas[1],
        "e1": bends[0],
        "e2": bends[1],
        "e3": bends[2],
    }
    definitions = {
        "x1": "u - e1*y1*x2 - e2*y1^2",
        "y2": "v - e3*x2*y1",
        "s1": "x1^2 + y1^2",
        "s2": "x2^2 + y2^2",
    }
    for i, rate in ((1, "p + 0.3*q"), (2, "q - 0.5*p")):
        for j in (1, 2):
            parameters |= {f"a{i}{j}": cubic[i - 1][j - 1].real, f"b{i}{j}": cubic[i - 1][j - 1].imag}
        growth, turning = f"({rate} + a{i}1*s1 + a{i}2*s2)", f"(w{i} + b{i}1*s1 + b{i}2*s2)"
        definitions[f"dx{i}"] = f"{growth}*x{i} - {turning}*y{i}"
        definitions[f"dy{i}"] = f"{growth}*y{i} + {turning}*x{i}"
    equations = {
        "u": "dx1 + e1*(dy1*x2 + y1*dx2) + 2*e2*y1*dy1",
        "y1": "dy1",
        "x2": f"dx2 + {extra}",
        "v": "dy2 + e3*(dx2*y1 + x2*dy1)",
    }
    model = Model(equations, parameters, definitions=definitions, equilibrium=dict.fromkeys(equations, 0))
    return origin(model, "hopf-hopf", (0, 0), omegas)


parts = st.floats(0.1, 3) | st.floats(-3, -0.1)
entries = st.builds(complex, parts, parts)
tables = st.tuples(st.tuples(entries, entries), st.tuples(entries, entries))


@seeded
@given(cubic=tables, bends=st.tuples(parts, parts, parts))
def test_a_disguised_normal_form_is_recovered(cubic, bends):
    form = normal_form(disguised(cubic, bends))
    # With eigenvectors of unit length, x + i y = sqrt(2) z.
    assert np.array(form.cubic) == approx(2 * np.array(cubic), rel=1e-9)
    assert np.array(form.root_slopes) == approx(np.array([[1, 0.3], [-0.5, 1]]))
    assert form.theta == approx(cubic[0][1].real / cubic[1][1].real)


def found_by_eigenvalues(cubic, rates):
    """Each rest point of the amplitude equations, as its support and its number of unstable directions."""
    found = []
    for support in ([], [0], [1], [0, 1]):
        squares = np.zeros(2)
        squares[support] = np.linalg.solve(cubic[np.ix_(support, support)], -rates[support])
        if (squares[support] > 0).all():
            sizes = np.sqrt(squares)
            jacobian = np.diag(rates + cubic @ squares) + 2 * np.outer(sizes, sizes) * cubic
            found.append((len(support), int((np.linalg.eigvals(jacobian).real > 0).sum())))
    return found


def census(states):
    return [(["equilibrium", "pure", "mixed"].index(one.kind), one.unstable_directions) for one in states]


@seeded
@given(cubic=tables)
def test_the_lines_are_exactly_where_the_states_change(cubic):
    real = np.real(cubic)
    assume(abs(np.linalg.det(real)) > 0.01)
    form = normal_form(disguised(cubic))
    angles = np.array([math.atan2(line.direction[1], line.direction[0]) % math.tau for line in form.lines])
    assert (np.diff(angles) > 0).all()
    for index, (first, last) in enumerate(zip(angles, [*angles[1:], angles[0] + math.tau], strict=True)):
        sector = form.sectors[index]
        assert census(sector.states) != census(form.sectors[index - 1].states)
        for angle in np.linspace(first, last, 1001)[[1, 500, -2]]:
            p, q = 1e-3 * math.cos(angle), 1e-3 * math.sin(angle)
            expected = found_by_eigenvalues(real, np.array([p + 0.3 * q, q - 0.5 * p]))
            assert census(form.states_at(p, q)) == census(sector.states) == expected


def test_the_difficult_case_has_a_tertiary_line_and_says_what_is_missing():
    form = normal_form(disguised([[1, 2], [-3, -1]]))
    assert [line.kind for line in form.lines].count("tertiary") == 1
    assert "Fifth-order" in form.warnings[0]


def test_uncoupled_oscillators_have_four_sectors():
    form = normal_form(disguised([[-1, 0], [0, -1]]))
    assert {sector.description for sector in form.sectors} == {
        "equilibrium, stable",
        "slow oscillation, stable",
        "fast oscillation, stable",
        "two-frequency oscillation, stable",
    }
    assert len(form.lines) == 4


@pytest.mark.parametrize(
    ("omegas", "extra", "resonance"),
    [
        ((1, 1), "0", "frequencies 1:1"),
        ((1, 2), "y1^2", "frequencies 1:2"),
        ((1, 3), "y1^3", "frequencies 1:3"),
    ],
)
def test_resonant_frequencies_give_no_numbers(omegas, extra, resonance):
    form = normal_form(disguised([[-1, -2], [-3, -1]], omegas=omegas, extra=extra))
    assert (form.resonance, form.theta, form.cubic[0][0], form.sectors) == (resonance, None, None, ())
    with pytest.raises(UnsupportedError, match=resonance):
        form.states_at(0.1, 0.1)


def test_a_near_resonance_is_a_warning():
    form = normal_form(disguised([[-1, -2], [-3, -1]], omegas=(1, 2.01), extra="y1^2"))
    assert form.resonance is None and form.sectors
    assert "close to a resonance (frequencies 1:2)" in form.warnings[0]


@pytest.mark.parametrize("cubic", [[[1j, -2], [-3, -1]], [[-1, -2], [-2, -4]]])
def test_degenerate_cubic_terms_give_no_sectors(cubic):
    form = normal_form(disguised(cubic, bends=(0.3, 0.7, -0.2)))
    assert not form.sectors and "degenerate" in form.warnings[0]


def two_modes(modes, terms):
    """One variable that grows at rate p in the first mode and q + 0.8 p^2 in the second."""
    low, high = (mode**2 for mode in modes)
    first, second = f"(laplace(u) + {low}*u)", f"(laplace(u) + {high}*u)"
    rate = f"(-(laplace({first}) + {high}*{first}) + p*{second} - (q + 0.8*p^2)*{first})/{high - low} {terms}"
    model = Model({"u": rate}, {"p": 0, "q": 0}, domain=NEUMANN, equilibrium={"u": 0})
    return origin(model, "turing-turing", modes, (0.0, 0.0))


def test_turing_turing_coefficients_in_closed_form():
    form = normal_form(two_modes((2, 3), "+ 0.7*u^2 - u^3"))

    def response(mode):
        return 0.7**2 * 5 / ((mode**2 - 4) * (mode**2 - 9))

    own = [-3 / 4 + response(0) + response(2 * mode) / 2 for mode in (2, 3)]
    cross = -3 / 2 + response(0) + response(1) + response(5)
    assert np.array(form.cubic) == approx(np.array([[own[0], cross], [cross, own[1]]]))


def test_modes_1_and_3_resonate_at_third_order():
    form = normal_form(two_modes((1, 3), "- u^3"))
    assert (form.resonance, form.sectors) == ("modes 1:3", ())


def test_symmetry_removes_the_resonance_of_modes_1_and_2():
    form = normal_form(two_modes((1, 2), "- u^3"))
    assert form.resonance is None
    assert (form.theta, form.delta) == approx((2, 2))


def turing_and_hopf(turing_mode):
    """An oscillation in mode 1 beside a steady root."""

    def operator(name, mode):
        return f"-laplace(laplace({name})) - {2 * mode**2}*laplace({name}) - {mode**4}*{name}"

    equations = {
        "u": f"{operator('u', turing_mode)} + p*u - u^3 + 0.5*x^2",
        "x": f"{operator('x', 1)} + q*x - y - x*(x^2 + y^2) - 2*x*u^2",
        "y": f"{operator('y', 1)} + q*y + x - y*(x^2 + y^2) - 2*y*u^2",
    }
    model = Model(equations, {"p": 0, "q": 0}, domain=NEUMANN, equilibrium=dict.fromkeys(equations, 0))
    return origin(model, "turing-hopf", (turing_mode, 1), (0.0, 1.0))


@pytest.mark.parametrize(("mode", "overlap"), [(1, 3 / 4), (3, 1 / 2)])
def test_turing_hopf_coefficients_in_closed_form(mode, overlap):
    form = normal_form(turing_and_hopf(mode))
    assert np.array(form.cubic) == approx(np.array([[-3 / 4, 0], [-2 * overlap, -3 / 2]]))


def test_a_turing_mode_twice_the_hopf_mode_resonates():
    form = normal_form(turing_and_hopf(2))
    assert (form.resonance, form.sectors) == ("modes 1:2", ())


# With n u^2 + m laplace(u^2), the quadratic coefficients are n - m and (n - 4 m) / 2.
def one_to_two(n, m, g=-1):
    return normal_form(two_modes((1, 2), f"+ {n}*u^2 + {m}*laplace(u^2) + {g}*u^3"))


def test_the_one_to_two_form_in_closed_form():
    form = one_to_two(1, 0.5)
    own = -3 / 4 + (1 - 4 * 0.5) * (1 * 3 / 4 + (1 - 16 * 0.5) * 3 / 180 / 2)
    assert (form.resonance, form.quadratic) == ("modes 1:2", approx((0.5, -0.5)))
    assert (form.cubic[1][1], form.curvature) == approx((own, 0.8))


@pytest.mark.parametrize(("n", "m", "g"), [(1, 0.5, -1), (-1, -0.5, 3), (1, 0, -3), (1, 0, 1)])
def test_one_to_two_sectors_lie_between_their_lines_and_differ(n, m, g):
    form = one_to_two(n, m, g)
    assert len(form.lines) == (8 if m else 6)
    paths = [path for pair in zip(form.lines, form.sectors, strict=True) for path in pair]
    angles = np.unwrap([math.atan2(*path.at(1e-3)[::-1]) for path in paths])
    assert (np.diff(angles) > 0).all() and angles[-1] - angles[0] < math.tau
    contents = [[replace(state, amplitudes=None) for state in sector.states] for sector in form.sectors]
    for index, sector in enumerate(form.sectors):
        assert contents[index] != contents[index - 1]
        assert [replace(one, amplitudes=None) for one in form.states_at(*sector.at(1e-3))] == contents[index]


@pytest.mark.parametrize(("ratio", "outcome"), [(2.7, "mixed"), (3.4, "modulated"), (4.3, "pure")])
def test_the_slow_oscillation_of_the_one_to_two_form_lasts_from_ratio_3_to_4(ratio, outcome):
    form = one_to_two(1, 0.5)
    (a, b), c, centre = form.quadratic, form.cubic[1][1].real, 0.01
    rates = -a * centre, -ratio * c * centre**2
    states = form.states_at(rates[0], rates[1] - 0.8 * rates[0] ** 2)
    assert [state.kind for state in states if state.stable][-1] == outcome

    def field(t, y):
        return [rates[0] + a * y[1], rates[1] * y[1] + b * math.exp(2 * y[0]) + c * y[1] ** 3]

    mixed = next(state.amplitudes for state in states if state.kind == "mixed")
    run = solve_ivp(
        field, (0, 150 / rates[1]), [math.log(mixed[0]), 1.2 * centre], "LSODA", rtol=1e-9, atol=1e-12
    )
    tail = run.y[1, run.t > 0.8 * run.t[-1]] / centre
    assert ("pure" if tail[-1] < -1 else "modulated" if np.ptp(tail) > 0.1 else "mixed") == outcome


def test_the_simulator_finds_the_steady_states_of_a_one_to_two_point():
    form = one_to_two(1, 0.5)
    cases = [
        (place, state)
        for place in (sector.at(0.002) for sector in form.sectors)
        for state in form.states_at(*place)
        if state.stable and state.kind in ("pure", "mixed")
    ]
    runs = simulate_batch(
        [form.model.with_parameters(p=p, q=q) for (p, q), _ in cases],
        1e6,
        [
            {"u": f"{0.9 * first + 0.01 * second}*cos(x) + {0.9 * second}*cos(2*x)"}
            for first, second in (s.amplitudes for _, s in cases)
        ],
        samples=2,
        tolerance=1e-5,
        points=16,
    )
    assert {state.kind for _, state in cases} == {"pure", "mixed"}
    for (_, state), run in zip(cases, runs, strict=True):
        found = abs(run.amplitude("u", 1)[-1]), run.amplitude("u", 2)[-1]
        assert found == approx(state.amplitudes, rel=0.05, abs=1e-7)


@pytest.mark.soak
def test_the_simulator_finds_the_slow_oscillation_of_a_one_to_two_point():
    form = one_to_two(1, 0.5)
    (sector,) = [one for one in form.sectors if one.states[-1].kind == "modulated"]
    p, q = sector.at(0.001)
    first, second = form.states_at(p, q)[-1].amplitudes
    start = {"u": f"{first}*cos(x) + {1.3 * second}*cos(2*x)"}
    (run,) = simulate_batch(form.model.with_parameters(p=p, q=q), 4e6, start, points=16, samples=6000)
    swing = run.amplitude("u", 2) / second
    assert 0.5 < np.ptp(swing[-300:]) == approx(np.ptp(swing[-600:-300]), rel=0.02)
    assert swing[-300:].min() > 0


@pytest.fixture(scope="module")
def hopf_hopf():
    diagram = trace(problems.load("predator-taxis"), x=("alpha", 0.3, 0.7), y=("tau", 0.6, 1))
    return nearest(diagram, "hopf-hopf", 0.589, 0.887)


def test_two_oscillations_coexist_at_the_predator_taxis_point(hopf_hopf):
    form = normal_form(hopf_hopf)
    assert "mode-0 and mode-1 oscillations, both stable" in [sector.description for sector in form.sectors]
    assert form.cubic[0][0].real / form.omegas[0] == approx(-1.869891118, rel=1e-8)
    with pytest.raises(InputError, match="not a place"):
        form.states_at(0.6, math.nan)


@settings(seeded, max_examples=8)
@given(factors=st.tuples(*[st.floats(-9, 9).map(lambda exponent: 10**exponent)] * 4))
def test_the_unfolding_does_not_depend_on_units(hopf_hopf, predator_taxis_in_units, factors):
    prey, predator, time, length = factors
    taxis = length**2 / time / predator
    model = predator_taxis_in_units(*factors).with_parameters(
        alpha=hopf_hopf.x * taxis, tau=hopf_hopf.y * time
    )
    point = replace(
        hopf_hopf,
        model=model,
        x=hopf_hopf.x * taxis,
        y=hopf_hopf.y * time,
        omegas=tuple(omega / time for omega in hopf_hopf.omegas),
        axes=(Axis("alpha", 0.3 * taxis, 0.7 * taxis), Axis("tau", 0.6 * time, time)),
    )
    form, expected = normal_form(point), normal_form(hopf_hopf)
    assert (form.theta, form.delta) == approx((expected.theta, expected.delta), rel=1e-8)
    assert {one.description for one in form.sectors} == {one.description for one in expected.sectors}
    found = [state.amplitudes for state in form.states_at(0.59 * taxis, 0.89 * time)]
    assert np.array(found) / prey == approx(
        np.array([one.amplitudes for one in expected.states_at(0.59, 0.89)])
    )


def test_no_state_is_stable_inside_the_unstable_region():
    diagram = trace(problems.load("predator-taxis"), x=("alpha", 0.6, 0.8), y=("tau", 0.8, 1))
    form = normal_form(nearest(diagram, "hopf-hopf", 0.732, 0.887))
    assert (form.modes, form.other_roots_stable) == ((0, 2), False)
    assert {sector.description for sector in form.sectors} == {"no small stable state"}


def test_other_kinds_of_point_are_refused(hopf_hopf):
    with pytest.raises(UnsupportedError, match="bautin point"):
        normal_form(replace(hopf_hopf, kind="bautin"))


def test_an_unfolding_prints_as_a_table_and_survives_a_saved_diagram(tmp_path):
    diagram = trace(problems.load("predator-taxis-turing"), x=("du", 0.002, 0.005), y=("alpha", 0.5, 1))
    diagram.save(tmp_path / "diagram.json")
    fresh, loaded = (
        str(normal_form(nearest(one, "turing-turing", 0.00307, 0.7133)))
        for one in (diagram, Diagram.load(tmp_path / "diagram.json"))
    )
    assert fresh == loaded
    assert "Turing-Turing point of modes 2, 3 at du = 0.003066775" in fresh
    assert "mode-2 and mode-3 patterns, both stable" in fresh
