"""The witness itself, against closed forms."""

import math

import numpy as np
import pytest
from scipy.special import lambertw

from tests.witness.brute_force import Linear, growth_rates, modes, unstable_roots


def scalar(now, delayed, lag, diffusivity):
    reaction, transport = np.reshape([[now, delayed], [diffusivity, 0]], (2, 2, 1, 1))
    return Linear(np.array([0, lag]), reaction, transport, np.zeros((2, 1, 1)), conserved=False)


@pytest.mark.parametrize(
    ("now", "delayed", "lag"), [(0, -1, 2), (-0.5, -3, 9), (0.3, 2, 12), (1, -0.5, 1e-3)]
)
def test_unstable_roots_of_one_delay_are_lambert_values(now, delayed, lag):
    exact = now + lambertw(delayed * lag * math.exp(-now * lag), np.arange(-40, 41)).real / lag
    linear = scalar(now, delayed, lag, 0)
    (rates,) = growth_rates(linear.matrices(np.zeros(1)), linear.lags)
    assert np.sort(rates[rates > 0]) == pytest.approx(np.sort(exact[exact > 0]), abs=1e-10)


@pytest.mark.parametrize(
    ("kind", "boundary", "lengths", "expected"),
    [
        ("interval", "dirichlet", [math.pi], {1: 1, 2: 1, 3: 1}),
        ("interval", "periodic", [math.pi], {0: 1, 1: 2}),
        ("rectangle", "dirichlet", [math.pi, math.pi / 2], {(1, 1): 1, (2, 1): 1}),
        ("disk", "neumann", [1], {(0, 0): 1, (1, 1): 2, (2, 1): 2}),
        ("unbounded", None, [], {None: math.inf}),
    ],
)
def test_modes_grow_where_growth_outruns_diffusion(kind, boundary, lengths, expected):
    assert unstable_roots(scalar(10, 0, 0, 1), kind, boundary, lengths) == expected


def test_a_disk_has_as_many_modes_as_weyls_law_says():
    count = sum(copies for _, wavenumber, copies in modes("disk", "dirichlet", [1], 60) if wavenumber < 60)
    assert count == pytest.approx(60**2 / 4 - 60 / 2, rel=0.01)


@pytest.mark.parametrize(("taxis", "expected"), [(9.0001, {None: math.inf}), (8.9999, {})])
def test_a_narrow_band_is_seen(taxis, expected):
    # Keller-Segel with growth rate 4 loses stability at taxis = (1 + sqrt(4))^2.
    reaction, transport = np.array([[[[-4.0, 0], [1, -1]]], [[[1, -taxis], [0, 1]]]])
    linear = Linear(np.zeros(1), reaction, transport, np.zeros((1, 2, 2)), conserved=False)
    assert unstable_roots(linear, "unbounded", None, []) == expected
