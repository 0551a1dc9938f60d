"""The same dynamics written in different ways must have the same slopes."""

import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import problems
from continuation import Model, normal_form, scan
from continuation.simulator import simulate

NEUMANN = {"kind": "interval", "length": "pi", "boundary": "neumann"}
seeded = settings(max_examples=12, deadline=None, derandomize=True, database=None)
decades = st.floats(-9, 9).map(lambda exponent: 10**exponent)


def slopes(model, *along):
    form = normal_form(scan(model, along).first)
    assert form.criticality != "degenerate", form.warnings
    return form.mode, form.value, form.amplitude_slope, form.period_slope or 0


@seeded
@given(prey=decades, predator=decades, time=decades, length=decades)
def test_slopes_do_not_depend_on_units(predator_taxis_in_units, prey, predator, time, length):
    model = predator_taxis_in_units(prey, predator, time, length)
    mode, value, amplitude, period = slopes(model, "tau", 0, 1.2 * time)
    assert (mode, value / time) == (2, approx(0.700374))
    assert (amplitude * time / prey**2, period) == approx((-0.7116817, 4.84482), rel=1e-6)


CHAIN = {
    "u": "0.1*laplace(u) + u*(1 - u) - 2*u*v/(1 + u)",
    "v": "div(0.2*grad(v) - chi*v*grad(w(t - 0.3))) + 2*u*v/(1 + u) - 0.5*v - 0.1*v*s",
    "w": "0.3*laplace(w) + v^2/(1 + v) - w",
    "s": "mean(w) - s",
}


def chain(order):
    guess = {"u": 0.35, "v": 0.44, "w": 0.13, "s": 0.13}
    model = Model({name: CHAIN[name] for name in order}, {"chi": 0}, domain=NEUMANN, equilibrium=guess)
    return normal_form(scan(model, ("chi", 0, 8)).first)


@pytest.mark.parametrize("order", ["uswv", "uwvs", "wsvu"])
def test_results_do_not_depend_on_the_order_of_the_variables(order):
    form, expected = chain(order), chain("uvws")
    assert form.mode == expected.mode > 0
    assert form.coefficient == approx(expected.coefficient, rel=1e-8)
    assert form.amplitude_slopes == approx(expected.amplitude_slopes, rel=1e-8)


@pytest.mark.parametrize(
    ("name", "along"),
    [
        ("predator-taxis", ("tau", 0, 1.2)),
        ("memory-maturation", ("tau1", 0, 1)),
        ("memory-maturation", ("chi", 1, 0.1)),
    ],
)
def test_slopes_survive_a_nonlinear_change_of_variables(name, along):
    """With u = exp(U) and v = V^2, every operator acts on a nonlinear expression."""
    model = problems.load(name)

    def rewritten(text):
        text = re.sub(r"\bu\b(\(t - \w+\))?", r"exp(U\1)", text)
        return re.sub(r"\bv\b(\(t - \w+\))?", r"(V\1^2)", text)

    u, v = model.state
    changed = Model(
        {
            "U": f"({rewritten(model.equations['u'])})/exp(U)",
            "V": f"({rewritten(model.equations['v'])})/(2*V)",
        },
        model.parameters,
        domain=model.domain,
        equilibrium={"U": np.log(u), "V": np.sqrt(v)},
    )
    mode, value, amplitude, period = slopes(model, *along)
    assert slopes(changed, *along) == approx((mode, value, amplitude / u**2, period), rel=1e-7)


def test_a_function_of_many_variables_is_cut_into_steps_without_changing_the_result():
    """Ten copies that all feel their mean behave as one."""
    names = [f"u{index}" for index in range(10)]
    rate = "r*{u}*(1 - {past})/(1 + 0.5*{past}*{mean}) + 3*({mean} - {u})"
    terms = {
        "mean": f"(({' + '.join(names)})/10)",
        "past": f"(({' + '.join(f'{u}(t - 1)' for u in names)})/10)",
    }
    many = Model(
        {u: rate.format(u=u, **terms) for u in names},
        {"r": 3 * np.pi / 4},
        equilibrium=dict.fromkeys(names, 1),
    )
    one = Model({"u": rate.format(u="u", mean="u", past="u(t - 1)")}, {"r": 1}, equilibrium={"u": 1})
    crossing = scan(one, ("r", 1, 3)).first
    form, expected = normal_form(replace(crossing, model=many)), normal_form(crossing)
    assert (form.amplitude_slope, form.period_slope) == approx(
        (expected.amplitude_slope, expected.period_slope)
    )


def test_a_conserved_total_is_the_same_as_eliminating_a_variable():
    rates = {"i": "b*i*s(t - 2)^2 - i", "s": "-b*(b*i*s(t - 2)^2 - i)"}
    full = Model(rates, {"b": 1.2}, equilibrium={"i": 0.1, "s": 0.9})
    reduced = Model({"i": "b*i*(0.9 + b*(0.1 - i(t - 2)))^2 - i"}, {"b": 1.2}, equilibrium={"i": 0.09})
    assert len(full.system.laws) == 1
    assert slopes(full, "b", 1.2, 4) == approx(slopes(reduced, "b", 1.2, 4), rel=1e-8)


@pytest.mark.parametrize(
    ("feedback", "kind"), [("k*(bound - 0.4)", "turing"), ("-9*k*(bound(t - 3) - 0.2)", "hopf")]
)
def test_a_total_that_is_conserved_at_every_point_is_the_same_as_eliminating_a_variable(feedback, kind):
    """Free and bound receptors do not move, so every mode has a zero root."""
    rates = {
        "u": f"-1.3*u - 2*laplace(u) - laplace(laplace(u)) - 0.3*u^2 + {feedback}",
        "bound": "k*(1 + u)*free - (1 + u^2)*bound",
    }
    guess = {"u": 0, "bound": 0.2}
    full = Model(
        rates | {"free": f"-k*({rates['bound']})"},
        {"k": 0.2},
        domain=NEUMANN,
        equilibrium=guess | {"free": 1},
    )
    reduced = Model(
        rates, {"k": 0.2}, definitions={"free": "1 + k*(0.2 - bound)"}, domain=NEUMANN, equilibrium=guess
    )
    crossing = scan(reduced, ("k", 0.2, 8)).first
    assert (crossing.mode, crossing.kind) == (1, kind)
    form = normal_form(replace(crossing, model=full.with_parameters(k=crossing.value)))
    expected = normal_form(crossing)
    assert (form.root_slope, form.amplitude_slope) == approx((expected.root_slope, expected.amplitude_slope))


def test_a_total_includes_what_is_in_transit_through_a_delay():
    """s + i + the integral of the recoveries over the last tau is constant."""
    model = Model(
        {"i": "4*s*i - i - 0.5*i^2", "s": "-4*s*i + i(t - tau) + 0.5*i(t - tau)^2"},
        {"tau": 1},
        equilibrium={"i": 0.2, "s": 0.275},
    )
    crossing = scan(model, ("tau", 1, 10)).first
    form = normal_form(crossing)

    # The same with no law: w is what is in transit, and the total relaxes very slowly to its value.
    arrivals = "exp(-1e-6*tau)*(i(t - tau) + 0.5*i(t - tau)^2) + 1e-6*w"
    rates = {"s": f"-4*s*i + {arrivals} + 1e-6*(total - s - i - w)", "w": f"i + 0.5*i^2 - ({arrivals})"}
    leaky = Model(
        {"i": model.equations["i"], **rates}, {"tau": form.value, "total": 0.475 + 0.22 * form.value}
    )
    other = normal_form(replace(crossing, model=leaky.with_state({}, [0.2, 0.275, 0.22 * form.value])))
    first, second = (one.coefficient / abs(one.eigenvector["i"]) ** 2 for one in (form, other))
    assert not leaky.system.laws and first == approx(second, rel=1e-4)

    step = 0.06
    amplitude = np.sqrt(form.amplitude_slope * step)
    tau, i = form.value + step, 0.2 + amplitude
    s = 0.275 - amplitude - tau * (i + 0.5 * i**2 - 0.22)
    summary = simulate(model.with_parameters(tau=tau), 1200, {"i": i, "s": s}, tolerance=1e-5).summary
    assert (summary.maximum["i"] - summary.minimum["i"]) / 2 == approx(amplitude, rel=0.02)


def test_a_total_that_drifts_at_second_order_has_no_normal_form():
    model = Model(
        {"u": "r*u - u - 2*laplace(u) - laplace(laplace(u)) - u^3 + c*u", "c": "laplace(c) + u*laplace(u)"},
        {"r": -0.1},
        domain=NEUMANN,
        equilibrium={"u": 0, "c": 0},
    )
    form = normal_form(scan(model, ("r", -0.1, 0.3)).first)
    assert form.criticality == "degenerate"
    assert "conserved quantity" in form.warnings[0]
