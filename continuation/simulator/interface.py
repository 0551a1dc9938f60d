"""`simulate` and `simulate_batch`, and the checks on their arguments."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from continuation.arrays import Floats
from continuation.errors import InputError, UnsupportedError
from continuation.model import Model
from continuation.simulator.progress import shown_progress
from continuation.simulator.recording import PICTURE_INTERVALS
from continuation.simulator.resolution import most_points
from continuation.simulator.results import Simulation
from continuation.simulator.run import Run, Settings
from continuation.simulator.start import Initial, Start

TOLERANCE = 1e-7
_TOLERANCES = (1e-11, 1e-2)
_FEWEST_FIXED = 8
_MOST_SAMPLES = 10**7
_MOST_OUTPUT = 5 * 10**8

Progress = bool | Callable[[float, float], object]


def simulate(
    model: Model,
    until: float,
    initial: Initial | None = None,
    *,
    noise: float = 0.0,
    seed: int = 0,
    tolerance: float = TOLERANCE,
    points: int | tuple[int, int] | None = None,
    samples: int | ArrayLike | None = None,
    progress: Progress = True,
) -> Simulation:
    """Integrate the full nonlinear equations from t = 0.

    Parameters
    ----------
    model
        On an interval, on a rectangle, or with no domain.
    until
        The last time.
    initial
        Variable -> its state at t = 0 and before; a variable that is left out starts at its equilibrium.
        Each is a number; text in x, y, t and the parameters, in which a variable means its equilibrium
        value; a function of the coordinates, or of the coordinates and t; or an array of evenly spaced
        values with both ends included.
    noise
        The size, against each variable's typical size, of a smooth random field added to the start.
    seed
        The same seed gives the same noise.
    tolerance
        The error allowed in a step, against each variable's size. It sets the grid too.
    points
        A fixed number of grid points along each direction. By default the grid follows the solution.
    samples
        How many evenly spaced output times, or the times themselves. By default, enough to show the motion.
    progress
        Whether a long run shows a bar on a terminal, or a function to call with (t, until) at each step.

    Returns
    -------
    Simulation
        A run that blows up, stalls, loses resolution or is interrupted is returned as far as it got, with
        `complete` false and the time and cause in `warnings`.

    Examples
    --------
    >>> model = Model({"u": "r*u*(1 - u(t - tau))"}, {"r": 1.8, "tau": 1}, equilibrium={"u": 1})
    >>> summary = simulate(model, until=200, initial={"u": "u + 0.1"}).summary
    >>> summary.kind, round(summary.period, 3)
    ('periodic', 4.157)
    """
    if not isinstance(model, Model):
        raise InputError("simulate takes one Model. For a list of them, use simulate_batch.")
    if isinstance(initial, list | tuple):
        raise InputError(
            "initial must map variables to their starts. For a list of starts, use simulate_batch."
        )
    return simulate_batch(
        model,
        until,
        initial,
        noise=noise,
        seed=seed,
        tolerance=tolerance,
        points=points,
        samples=samples,
        progress=progress,
    )[0]


def simulate_batch(
    models: Model | Sequence[Model],
    until: float,
    initial: Initial | Sequence[Initial | None] | None = None,
    *,
    noise: float = 0.0,
    seed: int = 0,
    tolerance: float = TOLERANCE,
    points: int | tuple[int, int] | None = None,
    samples: int | ArrayLike | None = None,
    progress: Progress = True,
) -> list[Simulation]:
    """Advance many starts or parameter sets together, on one grid and with one sequence of steps.

    Parameters
    ----------
    models
        One model, or several that differ only in their parameters.
    initial
        One start, or several. If both are lists they are paired, and must be as long as each other.
    until, noise, seed, tolerance, points, samples, progress
        As in `simulate`. Each run gets noise of its own.

    Returns
    -------
    list of Simulation
        In the order given. A run that stops early does not stop the rest.
    """
    pairs = _paired(models, initial)
    model = pairs[0][0]
    check_domain(model)
    until = _number(until, "until", "a positive, finite time", lambda value: value > 0)
    low, high = _TOLERANCES
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"seed is {seed!r}. Give a whole number, 0 or more.")
    settings = Settings(
        until=until,
        times=_times(samples, until),
        points=_points(points, model),
        tolerance=_number(
            tolerance, "tolerance", f"a number from {low:g} to {high:g}", lambda x: low <= x <= high
        ),
        noise=_number(noise, "noise", "a relative size, 0 or more", lambda value: value >= 0),
        seed=int(seed),
    )
    fewest = PICTURE_INTERVALS ** len(model.lengths) * len(model.variables) * len(pairs)
    if settings.times is not None and len(settings.times) * fewest > _MOST_OUTPUT:
        raise InputError(
            f"The output would hold more than {_MOST_OUTPUT:,} numbers. Ask for fewer samples, or fewer runs."
        )
    # A trial step may overflow or leave a function's domain; it is then rejected, and tried shorter.
    with np.errstate(all="ignore"), shown_progress(progress) as advance:
        return Run([Start(*pair) for pair in pairs], settings).finish(advance)


def check_domain(model: Model) -> None:
    if model.domain.kind not in ("none", "interval", "rectangle"):
        article = "an" if model.domain.kind == "unbounded" else "a"
        raise UnsupportedError(
            f"The simulator does not treat {article} {model.domain.kind} domain. "
            "Use an interval or a rectangle, or no domain."
        )


def _paired(models: Any, initial: Any) -> list[tuple[Model, Initial | None]]:
    members = list(models) if isinstance(models, Iterable) else [models]
    is_one = isinstance(initial, Mapping | str) or not isinstance(initial, Iterable)
    starts = [initial] if is_one else list(initial)
    if not members or not starts or not all(isinstance(model, Model) for model in members):
        raise InputError("Give a Model, or a list of them, and at least one start.")
    count = max(len(members), len(starts))
    if {len(members), len(starts)} - {1, count}:
        raise InputError(f"There are {len(members)} models and {len(starts)} starts. Give one start a model.")
    if len({_structure(model) for model in members}) > 1:
        raise InputError("The models of a batch may differ only in their parameters. Simulate these apart.")
    return list(zip(members * (count // len(members)), starts * (count // len(starts)), strict=True))


def _structure(model: Model) -> tuple[Any, ...]:
    texts = (*model.equations.items(), *model.definitions.items())
    return texts, tuple(model.parameters), model.domain.kind, model.domain.boundary


def _number(value: Any, name: str, wanted: str, holds: Callable[[float], bool]) -> float:
    if not isinstance(value, Real) or not math.isfinite(value) or not holds(float(value)):
        raise InputError(f"{name} is {value!r}. Give {wanted}.")
    return float(value)


def _times(samples: Any, until: float) -> Floats | None:
    if samples is None:
        return None
    if isinstance(samples, Integral):
        if not 2 <= int(samples) <= _MOST_SAMPLES:
            raise InputError(f"samples is {samples}. Give a count from 2 to {_MOST_SAMPLES:,}.")
        return np.linspace(0, until, int(samples))
    try:
        times = np.array(samples, dtype=float)
    except (TypeError, ValueError):
        times = np.zeros(0)
    if (
        times.ndim != 1
        or not times.size
        or not ((np.diff(times) > 0).all() and 0 <= times[0] <= times[-1] <= until)
    ):
        raise InputError(f"samples must be a whole number, or ascending times from 0 to {until:g}.")
    return times


def _points(points: Any, model: Model) -> tuple[int, ...] | None:
    directions = len(model.lengths)
    if points is None:
        return None
    if not directions:
        raise InputError("The model has no domain, so it has no grid. Leave points out.")
    counts = tuple(points) if isinstance(points, list | tuple) else (points,) * directions
    most = most_points(model.domain.boundary, directions)
    if len(counts) != directions or not all(
        isinstance(count, Integral) and _FEWEST_FIXED <= int(count) <= most for count in counts
    ):
        pair = ", or a pair of them" if directions > 1 else ""
        raise InputError(f"points is {points!r}. Give a whole number from {_FEWEST_FIXED} to {most}{pair}.")
    return tuple(map(int, counts))
