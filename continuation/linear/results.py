"""What the linear analyses return."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from continuation.arrays import Complexes, Floats
from continuation.model import Model
from continuation.tables import Report, Reported

Mode = int | tuple[int, int] | None
"""A mode's label: n on an interval, a pair on a rectangle or disk, None on the unbounded line."""

Count = int | float
"""A number of roots, with multiplicity; `math.inf` where a band of wavenumbers is unstable."""


@dataclass(frozen=True)
class Cutoff:
    """How far into the modes an analysis went.

    Attributes
    ----------
    wavenumber
        No mode beyond it was examined.
    modes
        How many modes were examined.
    method
        Why the rest need no look: "bound" (derived), "sampled" (roots were counted on a ladder of
        higher wavenumbers), or "none" (nothing rules them out, so the result is not complete).
    """

    wavenumber: float
    modes: int
    method: str


@dataclass(frozen=True, eq=False)
class Stability(Reported):
    """Linear stability of one equilibrium.

    Attributes
    ----------
    stable
        No root lies on or to the right of the imaginary axis, neutral ones apart.
    unstable_count, unstable_modes
        Roots in the right half-plane, with multiplicity, and the modes that have them.
    neutral_count
        Permanent zero roots of the constant mode, one for each conserved quantity.
    roots
        Mode -> its rightmost roots, rightmost first, neutral ones left out. Computed when looked up.
    """

    model: Model = field(repr=False)
    equilibrium: dict[str, float]
    stable: bool
    unstable_count: Count
    unstable_modes: tuple[Mode, ...]
    neutral_count: int
    roots: Mapping[Mode, Complexes] = field(repr=False)
    cutoff: Cutoff
    complete: bool
    warnings: tuple[str, ...]

    def _report(self) -> Report:
        from continuation.linear.reports import stability_report

        return stability_report(self)


@dataclass(frozen=True, eq=False)
class Crossing:
    """A place on a scan where a root lies on the imaginary axis.

    Attributes
    ----------
    parameter, value
        The scanned parameter's name, and its value here.
    kind
        "hopf", "turing", "fold" or "branch-point".
    omega
        The frequency; 0 if the root is steady.
    direction
        +1 if roots enter the right half-plane in the order of the scan, -1 if they leave, else 0.
    multiplicity
        How many roots (for a Hopf, pairs) are on the axis, the mode's own multiplicity included.
    wavenumber
        Square root of the mode's eigenvalue of minus the Laplacian.
    model
        The model here, on this equilibrium.
    """

    parameter: str
    value: float
    kind: str
    mode: Mode
    omega: float
    direction: int
    multiplicity: int
    wavenumber: float
    model: Model = field(repr=False)


@dataclass(frozen=True, eq=False)
class Scan(Reported):
    """The equilibrium and its stability along one parameter.

    Attributes
    ----------
    crossings
        In the order met.
    first
        The first loss of stability, or None.
    stable_intervals
        Ascending (low, high) pairs of values at which the branch has a stable equilibrium.
    values, equilibrium
        The branch, round its folds, with a sample at every crossing; `equilibrium` is by variable.
    unstable_counts
        The count between each sample and the next; NaN where it could not be resolved.
    """

    model: Model = field(repr=False)
    parameter: str
    start: float
    end: float
    log: bool
    crossings: tuple[Crossing, ...]
    first: Crossing | None
    stable_intervals: tuple[tuple[float, float], ...]
    values: Floats = field(repr=False)
    equilibrium: dict[str, Floats] = field(repr=False)
    unstable_counts: Floats = field(repr=False)
    cutoff: Cutoff
    complete: bool
    warnings: tuple[str, ...]

    def _report(self) -> Report:
        from continuation.linear.reports import scan_report

        return scan_report(self)


@dataclass(frozen=True, eq=False)
class Dispersion:
    """The rightmost root against the wavenumber.

    Attributes
    ----------
    wavenumbers, roots
        A fine grid, and the rightmost root (imaginary part not negative) at each.
    modes, mode_wavenumbers, mode_roots
        The same for the modes that the domain admits. With `mean` terms the constant mode lies off the curve.
    """

    model: Model = field(repr=False)
    wavenumbers: Floats = field(repr=False)
    roots: Complexes = field(repr=False)
    modes: tuple[Mode, ...]
    mode_wavenumbers: Floats = field(repr=False)
    mode_roots: Complexes = field(repr=False)
