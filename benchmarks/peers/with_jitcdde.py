"""predator-taxis in jitcdde: conservative second-order finite volumes, compiled to C."""

import warnings
from contextlib import chdir
from tempfile import TemporaryDirectory

import numpy as np


def simulate(parameters, equilibrium, cells, times):
    """u at the cell centres at `times`, from u* + 0.01 cos 2x. Tolerances are jitcdde's defaults."""
    from jitcdde import jitcdde, t, y

    du, dv, alpha, tau, r0, a, b1, b2, c, m1 = (
        parameters[name] for name in ("du", "dv", "alpha", "tau", "r0", "a", "b1", "b2", "c", "m1")
    )
    width = np.pi / cells

    def rates():
        for i in range(cells):
            u, v = y(i), y(cells + i)
            flux = sum(
                du * (y(j) - u) + alpha * (y(j) + u) / 2 * (y(cells + j) - v) for j in neighbours(i, cells)
            )
            yield flux / width**2 + u * (r0 - a * u) - b1 * u * v / (b2 * v + u)
        for i in range(cells):
            v, past_u, past_v = y(cells + i), y(i, t - tau), y(cells + i, t - tau)
            flux = sum(dv * (y(cells + j) - v) for j in neighbours(i, cells))
            yield flux / width**2 - m1 * v + c * b1 * past_u * v / (b2 * past_v + past_u)

    start = np.r_[equilibrium["u"] + 0.01 * np.cos(2 * centres(cells)), np.full(cells, equilibrium["v"])]
    # It compiles through setuptools, which would read the pyproject.toml of the present folder.
    with TemporaryDirectory() as folder, chdir(folder), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        system = jitcdde(rates, n=2 * cells, delays=[tau], max_delay=tau, verbose=False)
        system.compile_C(simplify=False, do_cse=False)
        system.constant_past(start)
        system.adjust_diff()
        return np.array([system.integrate(time)[:cells] for time in times])


def neighbours(cell, cells):
    return [other for other in (cell - 1, cell + 1) if 0 <= other < cells]


def centres(cells):
    return (np.arange(cells) + 0.5) * np.pi / cells
