"""`follow_pattern`: its checks and its defaults."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from numbers import Integral, Real

import numpy as np

from continuation.errors import InputError, ModetraceError, UnsupportedError
from continuation.linear.results import Crossing
from continuation.linear.window import checked_axis
from continuation.model import Model
from continuation.patterns.describe import sizes_for
from continuation.patterns.rates import Course
from continuation.patterns.resolution import checked_tolerance, resolved
from continuation.patterns.results import NATURAL_STOPS, STOPS, Pattern, PatternBranch, PatternEvent
from continuation.patterns.start import first_solution, seed_at_crossing, seed_at_event
from continuation.patterns.tracer import Limits, Tracer


def follow_pattern(
    start: Crossing | PatternEvent,
    within: Sequence[float | str],
    *,
    side: int = 1,
    tolerance: float | None = None,
    max_step: float | None = None,
    max_points: int = 500,
    progress: Callable[[Pattern], None] | None = None,
) -> PatternBranch:
    """Follow the steady patterns or periodic orbits that are born at a bifurcation.

    Parameters
    ----------
    start
        A Turing or Hopf crossing from `scan`, or an event of another branch of patterns.
    within
        (low, high), or (low, high, "log"): the range of the parameter.
    side
        1 or -1: which half of the branch to follow. At a crossing the two are mirror images.
    tolerance
        The error allowed in the fields, as a fraction of each variable's range. The default is 1e-8,
        or 1e-5 for orbits that vary in space too.
    max_step
        The longest step, where the range counts as 1 and so does a change as large as the pattern. The
        default is 0.08, or 0.15 for orbits that vary in space too.
    max_points
        The branch stops when it has this many patterns.
    progress
        Called with each pattern as it is found.

    Returns
    -------
    The branch as far as it could be followed, on Ctrl-C too; `stop` says why it ends.

    Raises
    ------
    UnsupportedError
        On a domain other than a Neumann interval, or at a start where no single branch of patterns is born.
    ModetraceError
        If no pattern is found beside the start, as at a degenerate bifurcation.

    Examples
    --------
    >>> from continuation import scan
    >>> model = Model({"u": "u*(1 - u(t - tau))"}, {"tau": 1}, equilibrium={"u": 1})
    >>> branch = follow_pattern(scan(model, ("tau", 0, 2)).first, within=(0, 2))
    >>> round(branch.at(1.8)[0].period, 4)
    7.5304
    """
    model, parameter = _checked_start(start)
    if isinstance(within, str) or not np.iterable(within) or len(within := tuple(within)) not in (2, 3):
        raise InputError(f"within={within!r} is not a range. Write within=(low, high).")
    axis = checked_axis(model, (parameter, *within))
    if not -1e-9 <= (start.value - axis.low) / (axis.high - axis.low) <= 1 + 1e-9:
        raise InputError(
            f"The branch starts at {parameter} = {start.value:.7g}, outside {axis.low:g} to {axis.high:g}. "
            "Give a range that holds it."
        )
    for end in (axis.low, axis.high):
        model.with_parameters(**{parameter: end})  # refuses a negative delay or length
    _check_options(side, max_step, max_points)

    course = Course(model, axis)
    with np.errstate(all="ignore"):
        if isinstance(start, Crossing):
            sizes, seed = model.scales, seed_at_crossing(course, start)
        else:
            sizes = sizes_for(course, start.pattern._profile)
            seed = seed_at_event(course, start, sizes)
        costly = seed.base.mesh is not None and seed.base.cells > 0
        tolerance = checked_tolerance(tolerance) or (1e-5 if costly else 1e-8)
        seed = replace(seed, direction=side * seed.direction)
        first = first_solution(course, seed, course.unit(start.value), sizes, tolerance)
        if first is None:
            raise ModetraceError(
                f"No pattern was found near {parameter} = {start.value:.7g}. The bifurcation may be "
                "degenerate, or lie very close to another; change a second parameter a little."
            )
        limits = Limits(max_step or (0.15 if costly else 0.08), max_points)
        tracer = Tracer(course, seed.base, start.value, limits, progress or (lambda pattern: None))
        stop = tracer.run(resolved(first)[0])

    warnings = [
        _doubt_text(cause, places, tracer.patterns) for cause, places in sorted(tracer.doubts.items())
    ]
    if stop not in NATURAL_STOPS:
        warnings.append(f"Stopped at {parameter} = {tracer.patterns[-1].value:.7g}. {STOPS[stop]}")
    return PatternBranch(
        model=model,
        kind=tracer.patterns[0].kind,
        mode=seed.mode,
        axis=axis,
        patterns=tuple(tracer.patterns),
        events=tuple(tracer.events),
        stop=stop,
        tolerance=tolerance,
        complete=not warnings,
        warnings=tuple(warnings),
    )


def _doubt_text(cause: str, places: list[int], patterns: list[Pattern]) -> str:
    kept = np.unique(np.minimum(places, len(patterns) - 1))
    runs = np.split(kept, np.flatnonzero(np.diff(kept) > 1) + 1)
    values = [[patterns[place].value for place in run] for run in runs]
    spans = " and ".join(dict.fromkeys(f"from {min(run):.7g} to {max(run):.7g}" for run in values))
    return f"Stability is in doubt for {patterns[0].parameter} {spans}: {cause}."


def _checked_start(start: object) -> tuple[Model, str]:
    if isinstance(start, PatternEvent):
        return start._model, start.pattern.parameter
    if start is None:
        raise InputError(
            "The start is None: the scan found no loss of stability. Widen it, or give one of its crossings."
        )
    if not isinstance(start, Crossing):
        raise InputError(
            f"A {type(start).__name__} is no start for a branch of patterns. "
            "Give a crossing of a scan, or an event of another branch."
        )
    check_domain(start.model)
    place = f"{start.parameter} = {start.value:.7g}"
    if start.kind not in ("hopf", "turing"):
        raise UnsupportedError(
            f"The {start.kind} at {place} gives only uniform equilibria, which `scan` follows. "
            "Give a Hopf or a Turing crossing."
        )
    if start.multiplicity > 1:
        raise UnsupportedError(
            f"The crossing at {place} has multiplicity {start.multiplicity}, so no single branch starts "
            "there. Break the model's symmetry a little."
        )
    return start.model, start.parameter


def check_domain(model: Model) -> None:
    kind, boundary = model.domain.kind, model.domain.boundary
    if kind != "none" and (kind, boundary) != ("interval", "neumann"):
        name = f"{boundary} {kind}" if boundary else f"{kind} domain"
        raise UnsupportedError(
            f"Patterns are followed on a Neumann interval or with no domain, not on this {name}. "
            "Change the domain, or use `scan` and `trace`."
        )


def _check_options(side: object, max_step: object, max_points: object) -> None:
    if side not in (1, -1):
        raise InputError(f"side is {side!r}. Give 1 or -1.")
    if max_step is not None and not (isinstance(max_step, Real) and 0 < float(max_step) < math.inf):
        raise InputError(f"max_step is {max_step!r}. Give a positive number, such as 0.05.")
    if not (isinstance(max_points, Integral) and int(max_points) >= 3):
        raise InputError(f"max_points is {max_points!r}. Give a whole number, 3 or more.")
