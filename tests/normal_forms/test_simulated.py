"""Sector by sector, the full equations settle on the stable states of the unfolding, and on no others."""

from functools import cache

import numpy as np
import pytest

import problems
from continuation import normal_form, trace
from continuation.simulator import simulate_batch

POINTS = {
    "hopf-hopf": ("predator-taxis", {}, ("alpha", 0.3, 0.9), ("tau", 0.6, 1.2), (0, 1)),
    "turing-hopf": ("predator-taxis", {"du": 0.0113}, ("alpha", 0.1, 0.3), ("tau", 0.6, 1.2), (3, 0)),
    "turing-turing": ("predator-taxis-turing", {}, ("du", 0.002, 0.005), ("alpha", 0.5, 1), (2, 3)),
}


@cache
def unfolding(kind):
    name, changes, x, y, modes = POINTS[kind]
    diagram = trace(problems.load(name).with_parameters(**changes), x=x, y=y)
    (point,) = [point for point in diagram.points if (point.kind, point.modes) == (kind, modes)]
    return normal_form(point)


def middle(form, index, rate):
    """The place midway between a sector's lines, in growth rates, at which those have this size."""
    slopes = np.real(form.root_slopes)
    sides = [slopes @ form.lines[(index + step) % len(form.lines)].direction for step in (0, 1)]
    rates = sum(side / np.linalg.norm(side) for side in sides)
    return np.array([form.x, form.y]) + np.linalg.solve(slopes, rate * rates / np.linalg.norm(rates))


def start(form, amplitudes):
    def field(name):
        def values(x, t):
            total = form.model.equilibrium[name]
            for size, mode, omega, q in zip(
                amplitudes, form.modes, form.omegas, form.eigenvectors, strict=True
            ):
                total = total + size * np.cos(mode * x) * (q[name] / q["u"] * np.exp(1j * omega * t)).real
            return total

        return values

    return {name: field(name) for name in form.model.variables}


def measured(form, run):
    """Each root's amplitude: the height of its mode's spectral peak near its frequency."""
    window = np.hanning(len(run.t))
    amplitudes = []
    for mode, omega in zip(form.modes, form.omegas, strict=True):
        signal = run.amplitude("u", mode)
        signal = window * (signal - np.average(signal, weights=window) * bool(omega)) / window.sum()
        phases = np.outer(omega * np.linspace(0.9, 1.1, 401), run.t)
        amplitudes.append(abs(np.exp(1j * phases) @ signal).max() * (2 if omega else 1))
    return np.array(amplitudes)


def errors(form, rate, lifetimes):
    """For each sector and stable state, the worst miss of the runs that end there, against the states' size.

    One run starts near each predicted state, stable or not. Each must end nearest to a stable one.
    """
    names = [axis.name for axis in form.axes]
    places = [middle(form, index, rate) for index in range(len(form.sectors))]
    states = [form.states_at(*place) for place in places]
    sizes = np.max([state.amplitudes for found in states for state in found], axis=0)
    cases = [(index, state) for index, found in enumerate(states) for state in found]
    until = lifetimes / rate
    runs = simulate_batch(
        [form.model.with_parameters(**dict(zip(names, places[index], strict=True))) for index, _ in cases],
        until,
        [
            start(form, np.maximum(np.multiply(state.amplitudes, (1.15, 0.8)), 0.1 * sizes))
            for _, state in cases
        ],
        tolerance=1e-5,
        samples=np.linspace(until - 100, until, 300),
    )
    worst = {}
    for (index, origin), run in zip(cases, runs, strict=True):
        assert run.complete
        amplitudes = measured(form, run)
        misses = {state: abs((amplitudes - state.amplitudes) / sizes).max() for state in states[index]}
        end = min(misses, key=misses.get)
        assert end.stable and (end is origin or not origin.stable), (index, origin, end)
        key = (index, end.description)
        worst[key] = max(worst.get(key, 0), misses[end])
    listed = {
        (index, state.description)
        for index, one in enumerate(form.sectors)
        for state in one.states
        if state.stable
    }
    assert set(worst) == listed
    return worst


@pytest.mark.parametrize(
    ("kind", "rate", "lifetimes", "bound"), [("hopf-hopf", 0.02, 15, 0.06), ("turing-hopf", 0.02, 30, 0.1)]
)
def test_every_sector_holds_the_predicted_states(kind, rate, lifetimes, bound):
    assert max(errors(unfolding(kind), rate, lifetimes).values()) < bound


@pytest.mark.parametrize(
    ("kind", "rate", "lifetimes"),
    [
        ("turing-turing", 2e-3, 40),
        pytest.param("hopf-hopf", 0.016, 40, marks=pytest.mark.soak),
        pytest.param("turing-hopf", 0.016, 60, marks=pytest.mark.soak),
    ],
)
def test_amplitudes_converge_on_approach(kind, rate, lifetimes):
    """The relative error is of first order in the distance, so it falls about fourfold here."""
    far, near = (errors(unfolding(kind), rate / closer, lifetimes) for closer in (1, 4))
    assert max(near.values()) < 0.03
    for key, miss in near.items():
        assert miss < 0.4 * far[key] + 1e-4, key
