"""Stability along one parameter."""

import numpy as np

from continuation.arclength import follow
from continuation.arclength.corrector import lengths
from continuation.arrays import Floats
from continuation.linear.census import lasting_contacts, take_census
from continuation.linear.crossings import PathSearch, stretches
from continuation.linear.family import INSET, Family, anchored_families
from continuation.linear.path import Path
from continuation.linear.results import Crossing, Scan
from continuation.linear.window import Range, Window, checked_axis
from continuation.model import Model

_SAMPLES_A_UNIT = 200
# Contacts closer than this are simultaneous: no interval lies between them.
_SIMULTANEOUS = 1e-10


def _equilibrium_path(window: Window) -> tuple[Family, Path]:
    """From the start of the range if the equilibrium reaches it, else from wherever it enters the range."""
    places = [
        np.zeros(1),
        np.full(1, INSET),
        window.own_place(),
        *np.array([[0.51], [0.26], [0.77], [1 - INSET]]),
    ]
    candidates = anchored_families(window, places)
    while True:
        family, point = next(candidates)
        lower, upper = family.bounds(0, 1)
        (curve,) = follow(
            family.equations,
            point,
            direction=np.eye(family.width)[0] if point[0] == 0 else None,
            lower=lower,
            upper=upper,
            scale=family.floors,
            relative=family.relative,
            halt=family.escapes,
        )
        if len(curve.points) > 1:
            break
    return family, Path(family.equations, curve, axis=0)


def _crossings(family: Family, path: Path, search: PathSearch) -> dict[int, Crossing]:
    """By row of the contacts. Where there is no constant mode, only a turn of the equilibrium is one."""
    contacts, modes, (axis,) = search.contacts, search.coverage.modes, family.window.axes
    roots, points = contacts.roots, contacts.points
    bases = points[:, : family.width]
    # [F_u F_p] loses rank where another branch crosses, or where the root is zero and the path does not turn.
    turning = np.abs(path.at(contacts.distances)[1][:, 0]) < 1e-5
    crossed = (lengths((bases[:, None] - path.curve.crossings) / family.scales(bases)[:, None]) < 1e-4).any(
        axis=1
    )
    steady_kinds = np.where(
        modes.constant[roots.modes], np.where(turning & ~crossed, "fold", "branch-point"), "turing"
    )
    wavenumbers = np.sqrt(search.critical.eigenvalues(points, roots))
    places, states = np.clip(points[:, :1], 0, 1), family.states(points)
    return {
        row: Crossing(
            parameter=axis.name,
            value=float(axis.value(places[row, 0])),
            kind=str(steady_kinds[row]) if roots.steady[row] else "hopf",
            mode=modes.labels[mode][0],
            omega=float(points[row, search.critical.omega]),
            direction=int(contacts.directions[row]),
            multiplicity=int(contacts.orders[row] * modes.multiplicities[mode]),
            wavenumber=float(wavenumbers[row]),
            model=family.window.model_at(places[row], states[row]),
        )
        for row, mode in enumerate(roots.modes)
        if modes.multiplicities[mode] or turning[row]
    }


def _counts_between(search: PathSearch, path: Path, knots: Floats) -> Floats:
    """Unstable roots between successive knots, which include every contact and probe; NaN if in doubt."""
    modes, contacts, middles = search.coverage.modes, search.contacts, (knots[1:] + knots[:-1]) / 2
    gaps = np.searchsorted(search.probes, middles)
    before, after = np.maximum(gaps - 1, 0), np.minimum(gaps, len(search.probes) - 1)
    weights = modes.multiplicities
    passed = np.concatenate([[0], np.cumsum(contacts.jumps * weights[contacts.roots.modes])])
    origins = search.counts @ weights - passed[np.searchsorted(contacts.distances, search.probes)]
    counts = (origins[before] + passed[np.searchsorted(contacts.distances, middles)]).astype(float)
    if search.critical.banded:
        counts = np.where(take_census(search.critical, path.points(middles)).counts.any(axis=1), np.inf, 0)
    doubtful = ~search.trusted[before] | ~search.trusted[after] | np.append(search.unexplained, False)[before]
    return np.where(doubtful, np.nan, counts)


def scan(model: Model, along: Range) -> Scan:
    """Follow the equilibrium along one parameter, and find every crossing of every mode.

    Parameters
    ----------
    along
        (name, start, end), where end may lie below start; add "log" to space it geometrically.
        The equilibrium is followed round its folds until it leaves the range.
    """
    axis = checked_axis(model, along, either_way=True)
    family, path = _equilibrium_path(Window(model, [axis]))
    search = PathSearch(family, path)
    found = _crossings(family, path, search)
    crossings, distances = (
        list(found.values()),
        np.clip(search.contacts.distances[list(found)], 0, path.length),
    )

    even = np.linspace(0, path.length, int(_SAMPLES_A_UNIT * min(path.length, 10)) + 2)
    others = np.concatenate([even, path.knots, search.probes])
    nearest = np.abs(others[:, None] - distances).min(axis=1, initial=np.inf)
    knots = np.unique(np.concatenate([others[nearest > _SIMULTANEOUS], distances]))
    knots = knots[np.diff(knots, prepend=-np.inf) > _SIMULTANEOUS]
    points = path.points(knots)
    points[[0, -1]] = path.curve.points[[0, -1]]
    values, counts = axis.value(np.clip(points[:, 0], 0, 1)), _counts_between(search, path, knots)
    at = np.searchsorted(knots, distances, "right") - 1
    values[at] = [crossing.value for crossing in crossings]

    marginal = lasting_contacts(search.critical, path.points(path.length * np.array([0.383, 0.707])))
    stable = (counts == 0) & (not marginal)
    losses = [
        crossing
        for crossing, knot in zip(crossings, at, strict=True)
        if crossing.direction > 0
        and knot > 0
        and stable[knot - 1]
        and not (knot < len(stable) and stable[knot])
    ]
    gaps = search.gaps(axis=0) + marginal
    return Scan(
        model=model,
        parameter=axis.name,
        start=axis.low,
        end=axis.high,
        log=axis.log,
        crossings=tuple(crossings),
        first=losses[0] if losses else None,
        stable_intervals=tuple(stretches(values, stable)),
        values=values,
        equilibrium=dict(zip(model.variables, family.states(points).T.copy(), strict=True)),
        unstable_counts=counts,
        cutoff=search.coverage.cutoff,
        complete=not gaps,
        warnings=(*model.warnings, *gaps),
    )
