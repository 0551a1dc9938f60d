"""Starts, grids, batches, memory, and the ways in which a run ends."""

import io
import math
import tracemalloc

import numpy as np
import pytest

from continuation import InputError, Model, UnsupportedError
from continuation.simulator import progress, simulate, simulate_batch


def on_line(equations, boundary="neumann", length="pi", parameters=None, **more):
    domain = {"kind": "interval", "length": length, "boundary": boundary}
    return Model(equations, parameters or {}, domain=domain, **more)


HEAT = on_line({"u": "laplace(u) + 1 - u"})
LOGISTIC = on_line(
    {"u": "d*laplace(u) + r*u*(1 - u(t - tau))"},
    length="l",
    parameters={"d": 0.1, "r": 1.8, "tau": 1, "l": 3},
    equilibrium={"u": 1},
)


@pytest.mark.parametrize(
    "start",
    [
        "u + 0.1*cos(2*x)",
        lambda x: 1 + 0.1 * np.cos(2 * x),
        lambda x, t: 1 + 0.1 * np.cos(2 * x) + t,
        lambda x, size=0.1: 1 + size * math.cos(2 * x),
        1 + 0.1 * np.cos(2 * np.linspace(0, np.pi, 40)),
        list(1 + 0.1 * np.cos(2 * np.linspace(0, np.pi, 40))),
    ],
    ids=["text", "f(x)", "f(x, t)", "one place at a time", "array", "list"],
)
def test_each_kind_of_start_gives_the_same_run(start):
    run = simulate(HEAT, 1, {"u": start})
    assert run.fields["u"] == pytest.approx(
        1 + 0.1 * np.outer(np.exp(-5 * run.t), np.cos(2 * run.x)), abs=1e-8
    )
    assert not run.warnings


@pytest.mark.parametrize("boundary", ["neumann", "periodic", "dirichlet"])
def test_a_run_goes_on_from_its_own_last_field(boundary):
    model = on_line({"u": "0.1*laplace(u) + u*(1 - u)"}, boundary, equilibrium={"u": 1})
    whole = simulate(model, 2, {"u": "1 + 0.5*sin(2*x)^4"}, samples=3)
    rest = simulate(model, 1, {"u": whole.fields["u"][1]}, samples=2)
    assert rest.summary.maximum["u"] > 1.02
    for mode in (1, 2, 4):
        assert rest.amplitude("u", mode) == pytest.approx(whole.amplitude("u", mode)[1:], abs=1e-6)


def test_the_grid_is_raised_for_a_steep_front():
    model = on_line({"u": "1e-3*laplace(u) + u - u^3"}, equilibrium={"u": 0})
    run = simulate(model, 40, {"u": "0.9*cos(x)"})
    assert run.fields["u"][-1] == pytest.approx(np.tanh((np.pi / 2 - run.x) / math.sqrt(2e-3)), abs=1e-6)
    assert run.complete and run.points[0] > 200


def test_noise_reaches_unstable_modes_far_above_those_of_the_start():
    equations = {"u": "(0.001 - 1)*u - 2*laplace(u) - laplace(laplace(u)) - u^3"}
    model = on_line(equations, length="40*pi", equilibrium={"u": 0})
    assert simulate(model, 4000, noise=1e-6).summary.mode == 40


def test_noise_is_seeded_has_its_size_and_keeps_a_conserved_total():
    equations = {"a": "laplace(a) + b - 2*a", "b": "laplace(b) + 2*a - b"}
    model = on_line(equations, equilibrium={"a": 10, "b": 20})
    first, again, other = (simulate(model, 1, noise=0.01, seed=seed) for seed in (3, 3, 4))
    assert (first.fields["a"] == again.fields["a"]).all()
    assert np.abs(first.fields["a"][0] - other.fields["a"][0]).max() > 0.01
    assert np.abs(first.fields["a"][0] - 10).max() == pytest.approx(0.1, rel=0.3)
    assert first.amplitude("a", 0) + first.amplitude("b", 0) == pytest.approx(30, rel=1e-13)


def test_a_batch_matches_separate_runs():
    changes = [{}, {"tau": 0}, {"tau": 0.01, "l": 5}, {"r": 1, "tau": 1.7}]
    models = [LOGISTIC.with_parameters(**each) for each in changes]
    start, settings = {"u": "1 + 0.3*cos(pi*x/l)*cos(t)"}, {"samples": 21}
    for model, together in zip(models, simulate_batch(models, 10, start, **settings), strict=True):
        alone = simulate(model, 10, start, **settings)
        assert together.model is model and together.x[-1] == model.parameters["l"]
        assert together.fields["u"] == pytest.approx(alone.fields["u"], abs=2e-6)


def test_a_blow_up_is_dated_and_kept_and_does_not_stop_the_other_lanes():
    calm, wild, later = simulate_batch(Model({"u": "u^2"}, {}), 3, [{"u": -1}, {"u": 1}, {"u": 0.5}])
    assert [run.stop for run in (calm, wild, later)] == ["finished", "blow-up", "blow-up"]
    assert calm.complete and calm.fields["u"] == pytest.approx(-1 / (1 + calm.t), rel=1e-6)
    assert (wild.t[-1], later.t[-1]) == pytest.approx((1, 2), rel=1e-6)
    assert wild.fields["u"][:-2] == pytest.approx(1 / (1 - wild.t[:-2]), rel=1e-5)
    assert not wild.complete and wild.summary.kind == "unsettled"
    assert wild.warnings[0].startswith("Blow-up at t = 1: u has reached")


def test_leaving_a_functions_domain_stalls_the_run():
    run = simulate(Model({"u": "-1 - sqrt(u)"}, {}), 2, {"u": 1})
    assert (run.stop, run.t[-1]) == ("stalled", pytest.approx(2 - 2 * math.log(2), rel=1e-6))
    assert run.warnings[0].startswith("Stalled at t = 0.6137")


def test_a_fixed_grid_that_is_too_coarse_is_reported_and_then_given_up():
    def front(diffusivity):
        model = on_line({"u": f"{diffusivity}*laplace(u) + u - u^3"}, equilibrium={"u": 0})
        return simulate(model, 20, {"u": "0.1*cos(x)"}, points=16)

    doubtful, lost = front(0.05), front(1e-4)
    assert (doubtful.stop, doubtful.complete) == ("finished", False)
    assert doubtful.warnings[0].startswith("Under-resolved from t = ")
    assert lost.stop == "under-resolved" and 1 < lost.t[-1] < 20
    assert f"t = {lost.t[-1]:.6g}: on 16 points" in lost.warnings[-1]


def test_an_ill_posed_equation_ends_with_a_message():
    run = simulate(on_line({"u": "-laplace(u) - u"}), 5, {"u": "cos(x)"})
    assert not run.complete and run.t[-1] < 5
    assert "finest grid allowed" in run.warnings[0]


def test_a_negative_density_is_named_with_its_time():
    now, before = (simulate(LOGISTIC, 0.1, {"u": text}) for text in ("1 + 1.5*cos(pi*x/3)", "1 + 3*t"))
    assert now.warnings[0].startswith("At t = 0 u is negative, down to -0.5")
    assert before.warnings[0].startswith("At t = -1 u is negative, down to -2")


@pytest.mark.parametrize(
    ("boundary", "start", "mode", "amplitude"),
    [("dirichlet", 2, 1, 4 / np.pi), ("neumann", lambda x: 2.0 if x < 1 else 1.0, 1, 2 * np.sin(1) / np.pi)],
)
def test_a_start_with_a_jump_is_reported_and_still_followed(boundary, start, mode, amplitude):
    run = simulate(on_line({"u": "laplace(u) + 1 - u"}, boundary), 1, {"u": start})
    assert run.complete and "has a jump" in run.warnings[0]
    assert run.amplitude("u", mode)[-1] == pytest.approx(amplitude * np.exp(-2), rel=1e-4)


def test_an_interrupt_keeps_the_run_so_far():
    def interrupt(time, until):
        if time > 5:
            raise KeyboardInterrupt

    run = simulate(LOGISTIC, 100, {"u": 1.1}, progress=interrupt)
    assert (run.stop, run.complete, run.summary.kind) == ("interrupted", False, "unsettled")
    assert 5 < run.t[-1] < 10 and run.warnings == (f"Interrupted at t = {run.t[-1]:.6g}.",)
    again = simulate(LOGISTIC, run.t[-1], {"u": 1.1}, samples=run.t)
    assert run.fields["u"] == pytest.approx(again.fields["u"], abs=1e-6)


@pytest.mark.parametrize("is_terminal", [True, False])
def test_a_long_run_shows_progress_on_a_terminal_only(monkeypatch, is_terminal):
    stream = io.StringIO()
    stream.isatty = lambda: is_terminal
    monkeypatch.setattr("sys.stderr", stream)
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    monkeypatch.setenv("TERM", "xterm")
    simulate(HEAT, 1, {"u": 2})
    assert ("Simulating" in stream.getvalue()) == is_terminal


def test_memory_does_not_grow_with_the_length_of_the_run(monkeypatch):
    monkeypatch.setattr("continuation.simulator.run._WINDOW_STEPS", 32)

    def held(until):
        sizes = []
        tracemalloc.start()
        try:
            simulate(
                LOGISTIC,
                until,
                {"u": 1.1},
                points=128,
                samples=2,
                progress=lambda *_: sizes.append(tracemalloc.get_traced_memory()[0]),
            )
        finally:
            tracemalloc.stop()
        return max(sizes)

    held(1)
    assert held(160) < 1.2 * held(40)


@pytest.mark.parametrize(
    ("domain", "name"),
    [
        ({"kind": "disk", "radius": 1, "boundary": "neumann"}, "a disk"),
        ({"kind": "unbounded"}, "an unbounded"),
    ],
)
def test_other_domains_are_refused_by_name(domain, name):
    with pytest.raises(UnsupportedError, match=name):
        simulate(Model({"u": "laplace(u) - u"}, {}, domain=domain), 1)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"until": 0}, "until is 0"),
        ({"until": math.inf}, "until is inf"),
        ({"tolerance": 0}, "tolerance is 0"),
        ({"noise": -1}, "noise is -1"),
        ({"seed": 1.5}, "seed is 1.5"),
        ({"points": 3}, "from 8 to 8192"),
        ({"samples": 1}, "samples is 1"),
        ({"samples": [0, 2]}, "ascending times from 0 to 1"),
        ({"samples": 10**7}, "Ask for fewer samples"),
        ({"initial": "u + 1"}, "must map variables"),
        ({"initial": [{"u": 1}]}, "simulate_batch"),
        ({"initial": {"w": 1}}, "names w, which is not a variable"),
        ({"initial": {"u": "cos(z)"}}, "In the initial value of u"),
        ({"initial": {"u": "__import__('os')"}}, "In the initial value of u"),
        ({"initial": {"u": math.nan}}, "not finite"),
        ({"initial": {"u": 1j}}, "real numbers"),
        ({"initial": {"u": np.ones((3, 3))}}, r"shape \(3, 3\)"),
        ({"initial": {"u": lambda x, y, z: 1}}, "takes 3 arguments"),
        ({"initial": {"u": lambda x: np.ones(3)}}, "one value for each place"),
    ],
)
def test_bad_arguments_are_named(arguments, words):
    with pytest.raises(InputError, match=words):
        simulate(HEAT, **{"until": 1} | arguments)


def test_a_start_at_which_the_equations_are_undefined_is_refused():
    with pytest.raises(InputError, match=r"no finite value at the start.*u is negative"):
        simulate(Model({"u": "1 - sqrt(u)"}, {}), 1, {"u": -1})


def test_a_batch_needs_one_set_of_equations_and_one_start_a_model():
    with pytest.raises(InputError, match="differ only in their parameters"):
        simulate_batch([HEAT, LOGISTIC], 1)
    with pytest.raises(InputError, match="2 models and 3 starts"):
        simulate_batch([HEAT, HEAT], 1, [{}, {}, {}])
