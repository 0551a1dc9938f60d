"""Linear stability of an equilibrium, mode by mode."""

import math
from numbers import Real

import numpy as np

from continuation.errors import InputError
from continuation.linear.census import take_census
from continuation.linear.characteristic import Sites
from continuation.linear.counting import UNKNOWN
from continuation.linear.critical import Critical
from continuation.linear.cutoff import cover
from continuation.linear.family import Family
from continuation.linear.modes import lowest_eigenvalues, modes_up_to
from continuation.linear.results import Dispersion, Stability
from continuation.linear.roots import RootTable, roots_at
from continuation.linear.survey import ROUNDING, survey
from continuation.linear.window import Window, checked_model
from continuation.model import Model
from continuation.model.equilibrium import find_equilibria

# One site can afford more than each of the many in a scan or a diagram.
_MOST_MODES = 300_000
_MOST_SAMPLES = 200_000


def _site(model: Model) -> Sites:
    site = Sites(checked_model(model), model.state[None], model.constants[None])
    if not site.finite.all():
        raise InputError(
            f"The equations have no finite derivative at the equilibrium {model.equilibrium}. "
            "Give an [equilibrium] guess that leads to one where they are smooth."
        )
    return site


def stability(model: Model) -> Stability:
    """Count the unstable roots of the model's equilibrium, in every mode up to a derived cut-off."""
    site = _site(model)
    coverage = cover(site, _MOST_MODES)
    modes, margins = coverage.modes, np.array([ROUNDING, -ROUNDING])
    if modes.band.any():
        family = Family(Window(model))
        strict, loose = take_census(
            Critical(family, modes, site), np.zeros((2, 0)), margins, _MOST_SAMPLES
        ).counts
    else:
        strict, loose = survey(site.take(np.zeros(2, np.intp)), modes, margins, _MOST_SAMPLES).counts

    gaps = (
        [f"Only {coverage.cutoff.modes:,} modes were examined: {coverage.cause}."] if coverage.cause else []
    )
    unknown = (strict == UNKNOWN) | (loose == UNKNOWN)
    if unknown.any():
        gaps.append(
            f"The roots of mode {modes.named(unknown)[0]} could not be counted within {_MOST_SAMPLES:,} "
            "frequency samples: the delay is too long for the model's rates."
        )
    marginal = ~unknown & (loose > strict)
    notes = [f"Mode {mode} has a root on the imaginary axis." for mode in modes.named(marginal)[:3]]
    counts = np.maximum(strict, 0)
    return Stability(
        model=model,
        equilibrium=dict(model.equilibrium),
        stable=not (gaps or loose.any()),
        unstable_count=math.inf if coverage.endless.any() else modes.total(counts),
        unstable_modes=modes.named(counts > 0),
        neutral_count=len(model.system.laws) * int(modes.constant.any()),
        roots=RootTable(site, modes),
        cutoff=coverage.cutoff,
        complete=not gaps,
        warnings=(*model.warnings, *gaps, *notes),
    )


def equilibria(model: Model) -> list[Stability]:
    """The uniform equilibria that a search over many decades finds, each with its stability.

    The search is not exhaustive. Each result's `.model` sits on its equilibrium, ready for `scan` or `trace`.
    """
    return [stability(model.with_state({}, state)) for state in find_equilibria(checked_model(model))]


def dispersion(model: Model, *, up_to: float | None = None) -> Dispersion:
    """The rightmost root against the wavenumber, from 0 to `up_to` (by default, past cut-off and hump)."""
    site = _site(model)
    if model.domain.kind == "none":
        raise InputError("A model with no [domain] has no dispersion relation. Use stability(model).roots.")
    if up_to is not None and not (isinstance(up_to, Real) and 0 < up_to < math.inf):
        raise InputError(f"up_to is {up_to!r}. Give a positive wavenumber.")

    def leading(eigenvalue: float, constant: bool = False) -> complex:
        roots = roots_at(site, eigenvalue, constant)
        return complex(roots[0]) if len(roots) else complex(np.nan)

    top = up_to
    if top is None:
        # A stable model's cut-off can lie before the hump that is about to become unstable.
        top = max(cover(site).cutoff.wavenumber, 3 * math.sqrt(lowest_eigenvalues(site)[0]))
        ladder = top * 1.25 ** np.arange(-4, 14)
        rises = np.diff([leading(wavenumber**2).real for wavenumber in ladder]) > 0
        top = max([top, *(2 * ladder[1:-1][rises[:-1] & ~rises[1:]][:1])])
    modes = modes_up_to(site, np.array([top**2]))
    eigenvalues = modes.eigenvalues(np.arange(len(modes)), site.lengths)
    shown = np.flatnonzero(
        (modes.offsets == 0) & (eigenvalues <= max(top**2, eigenvalues[1:].min(initial=np.inf)))
    )
    wavenumbers = np.linspace(0, max(top, np.sqrt(eigenvalues[shown].max())), 201)
    return Dispersion(
        model=model,
        wavenumbers=wavenumbers,
        roots=np.array([leading(wavenumber**2) for wavenumber in wavenumbers]),
        modes=tuple(modes.labels[row][0] for row in shown),
        mode_wavenumbers=np.sqrt(eigenvalues[shown]),
        mode_roots=np.array([leading(eigenvalues[row], modes.constant[row]) for row in shown]),
    )
