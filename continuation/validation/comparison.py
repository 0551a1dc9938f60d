"""`validate`: predict, simulate, measure, compare."""

from collections.abc import Callable
from numbers import Real
from typing import Any

import numpy as np

from continuation.diagram.results import Arc, Diagram
from continuation.errors import InputError
from continuation.model import Model
from continuation.simulator import Simulation, simulate_batch
from continuation.simulator.interface import check_domain
from continuation.simulator.results import mode_shape
from continuation.validation.measurement import leading_rates
from continuation.validation.prediction import Prediction, Unchecked, predictions
from continuation.validation.results import Check, Validation

# Small enough to stay linear close to a fold, and large enough to stand clear of round-off.
_DISTURBANCE = 2e-7
_TOLERANCE = 1e-9
# A run lasts for this many e-foldings, within these numbers of periods, after the longest delay has
# passed a few times. Its second half is measured.
_FOLDINGS = 2.0
_PERIODS = (4, 40)
_LAGS = 6
_FEWEST_SAMPLES = 240
_SAMPLES_A_PERIOD = 10


def validate(
    diagram: Diagram, *, tolerance: float = 0.01, progress: Callable[[float, float], object] | None = None
) -> Validation:
    """Simulate on both sides of each arc of the first curve, and compare with what the diagram predicts.

    The full equations start from a slight random disturbance of the equilibrium. The mode that grows
    fastest, or decays slowest, must be the arc's, with the growth rate and frequency that follow from the
    arc's place and frequency. An arc that is out by 1e-4 of the window is enough to fail.

    Parameters
    ----------
    diagram
        Of a model on an interval, on a rectangle, or with no domain.
    tolerance
        The relative error allowed in the growth rate and the frequency.
    progress
        Called with (arcs done, arcs in all).
    """
    if not isinstance(diagram, Diagram):
        raise InputError("validate takes a Diagram. Make one with trace, or read one with Diagram.load.")
    if not isinstance(tolerance, Real) or not 0 < float(tolerance) < 1:
        raise InputError(f"tolerance is {tolerance!r}. Give a relative error between 0 and 1.")
    check_domain(diagram.model)
    checks: list[Check] = []
    warnings = []
    for index, arc in enumerate(diagram.first_curve):
        try:
            with np.errstate(all="ignore"):
                sides = predictions(diagram, arc)
                runs = _simulated(arc, sides)
                checks += [_compared(index, arc, *pair, tolerance) for pair in zip(sides, runs, strict=True)]
            if progress:
                progress(index + 1, len(diagram.first_curve))
        except Unchecked as reason:
            warnings.append(f"Arc {index} of the first curve ({arc.kind}) was not validated: {reason}.")
        except KeyboardInterrupt:
            warnings.append(f"Interrupted after {len(checks) // 2} of {len(diagram.first_curve)} arcs.")
            break
    agrees = all(check.agrees for check in checks) if checks else None
    axes = (diagram.x.name, diagram.y.name)
    return Validation(axes, tuple(checks), tolerance, agrees, not warnings, tuple(warnings))


def _simulated(arc: Arc, sides: list[Prediction]) -> list[Simulation]:
    growth = max(abs(side.root.real) for side in sides)
    frequency = max(side.root.imag for side in sides) if arc.kind == "hopf" else 0.0
    until = _FOLDINGS / growth
    if frequency > 0:
        until = min(float(np.clip(until, *(2 * np.pi / frequency * np.array(_PERIODS)))), 2 * until)
    until += min(_LAGS * max(side.model.lags.max() for side in sides), 2 * _FOLDINGS / growth)
    count = max(_FEWEST_SAMPLES, int(_SAMPLES_A_PERIOD * frequency * until / (4 * np.pi)))
    runs = simulate_batch(
        [side.model for side in sides],
        until,
        [_disturbed(side.model, np.atleast_1d(np.array(arc.mode))) for side in sides],
        noise=_DISTURBANCE,
        tolerance=_TOLERANCE,
        samples=np.linspace(until / 2, until, count),
        progress=False,
    )
    for run in runs:
        if run.stop == "interrupted":
            raise KeyboardInterrupt
        if run.stop != "finished":
            raise Unchecked(f"its simulation failed ({run.warnings[-1].rstrip('.')})")
    return runs


def _disturbed(model: Model, orders: np.ndarray) -> dict[str, Any]:
    """The arc's mode is added to the noise, which holds the constant mode but perhaps not so high a one."""
    if not orders.any():
        return {}
    boundary = model.domain.boundary

    def start(level: float, amplitude: float) -> Callable[..., Any]:
        def field(*places: Any) -> Any:
            factors = zip(orders, places, model.lengths, strict=True)
            return level + amplitude * np.prod(
                [mode_shape(boundary, n, x / side) for n, x, side in factors], 0
            )

        return field

    amplitudes = _DISTURBANCE / 2 * model.scales * np.random.default_rng(0).uniform(0.5, 1, len(model.scales))
    return dict(zip(model.variables, map(start, model.state, amplitudes), strict=True))


def _compared(index: int, arc: Arc, side: Prediction, run: Simulation, tolerance: float) -> Check:
    rates = leading_rates(run)
    mode = max(rates, key=lambda each: rates[each].real)
    # Modes may tie, as on a square.
    for each, rate in rates.items():
        if each == arc.mode and rates[mode].real - rate.real <= tolerance / 10 * abs(rate.real):
            mode = each
    measured, predicted = rates[mode], side.root
    error = max(
        abs(measured.real / predicted.real - 1),
        abs(measured.imag - predicted.imag) / (abs(predicted.imag) or abs(predicted.real)),
    )
    has_its_sign = (measured.real > 0) == (side.side == "unstable")
    return Check(
        arc=index,
        kind=arc.kind,
        side=side.side,
        x=side.x,
        y=side.y,
        predicted_mode=arc.mode,
        measured_mode=mode,
        predicted_growth=float(predicted.real),
        measured_growth=float(measured.real),
        predicted_frequency=float(predicted.imag),
        measured_frequency=float(measured.imag),
        error=float(error),
        agrees=bool(mode == arc.mode and has_its_sign and error <= tolerance),
    )
