"""Growth rates and frequencies, read off a simulation of a slight disturbance."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from continuation.arrays import Floats
from continuation.simulator import Simulation
from continuation.simulator.results import Mode, mode_amplitudes

# Against the strongest: fainter modes and components are transients, products of two modes, or noise.
_FAINT_MODE = 3e-3
_FAINT_COMPONENT = 1e-2
_NOISE = 1e-4
_MOST_MODES = 200
_MOST_COMPONENTS = 240
_DIFFERENCE_LAG = 7


def leading_rates(run: Simulation) -> dict[Mode, complex]:
    """For each mode that is left at the end of the run, its rightmost exponent. Times must be even."""
    model = run.model
    lowest = int(model.domain.boundary == "dirichlet")
    share = 1 if model.domain.boundary == "neumann" else 2
    orders = [np.arange(lowest, points // share) for points in run.points]
    departures = [
        (run.fields[name] - value) / scale
        for name, value, scale in zip(model.variables, model.state, model.scales, strict=True)
    ]
    amplitudes = np.stack(
        [mode_amplitudes(each, model.domain.boundary, orders) for each in departures], axis=-1
    )
    series = amplitudes.reshape(len(run.t), -1, len(departures))
    strengths = np.abs(series[-len(run.t) // 4 :]).max(axis=(0, 2))

    rates = {}
    for index in np.argsort(-strengths)[:_MOST_MODES]:
        if strengths[index] < _FAINT_MODE * strengths.max():
            break
        label = [int(each) + lowest for each in np.unravel_index(index, amplitudes.shape[1:-1] or (1,))]
        signal = series[:, index]
        if model.system.laws and not any(label):
            # A conserved total leaves a constant, which is no root of the diagram's.
            signal = signal[_DIFFERENCE_LAG:] - signal[:-_DIFFERENCE_LAG]
            if np.abs(signal).max() < _FAINT_MODE * _FAINT_COMPONENT * strengths.max():
                continue
        mode: Mode = (label[0], label[1]) if len(label) > 1 else label[0]
        rates[mode] = leading_exponent(signal) / (run.t[1] - run.t[0])
    return rates


def leading_exponent(signal: Floats) -> complex:
    """The rightmost exponent, per sample, of a sum of exponentials: a row a sample, a column a channel.

    This is ESPRIT: shifting the signal by one sample acts on the span of its windows as the exponentials do.
    """
    depth = min(len(signal) // 3, _MOST_COMPONENTS)
    windows = sliding_window_view(signal, depth, axis=0).reshape(len(signal) - depth + 1, -1)
    vectors, values, _ = np.linalg.svd(windows, full_matrices=False)
    span = vectors[:, : min(int((values > _NOISE * values[0]).sum()), depth)]
    exponents = np.log(np.linalg.eigvals(np.linalg.lstsq(span[:-1], span[1:])[0]).astype(complex))

    ages = np.arange(len(signal))[:, None] - (len(signal) - 1) * (exponents.real > 0)
    shapes = np.exp(ages * exponents)
    weights = np.abs(np.linalg.lstsq(shapes, signal)[0]).max(axis=1) * np.abs(shapes).mean(axis=0)
    leading = max(exponents[weights >= _FAINT_COMPONENT * weights.max()], key=lambda each: each.real)
    return complex(leading.real, abs(leading.imag))
