"""What a traced diagram is made of."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from continuation.arrays import Floats
from continuation.files import PathLike
from continuation.linear.results import Count, Cutoff, Mode
from continuation.linear.window import Axis
from continuation.model import Model
from continuation.tables import Report, Reported

if TYPE_CHECKING:
    import networkx


@dataclass(frozen=True, eq=False)
class CriticalCurve:
    """Samples of a curve along which one mode has a root on the imaginary axis.

    Attributes
    ----------
    kind
        "hopf", "turing", "fold" or "branch-point".
    mode
        Of modes that share one eigenvalue, as on a square, the least label.
    multiplicity
        How many roots (for a Hopf, pairs) are on the axis, the mode's own multiplicity included.
    x, y, omega, wavenumber
        One value a sample; `omega` is 0 on a steady curve.
    states
        The equilibrium: a row a sample, a column a variable.
    """

    kind: str
    mode: Mode
    multiplicity: int
    x: Floats = field(repr=False)
    y: Floats = field(repr=False)
    omega: Floats = field(repr=False)
    wavenumber: Floats = field(repr=False)
    states: Floats = field(repr=False)


@dataclass(frozen=True, eq=False)
class Branch(CriticalCurve):
    """One connected piece of a critical curve in the window.

    Attributes
    ----------
    stops
        Why its first and its last end stopped: "edge", "closed", "bogdanov-takens", "zero-wavenumber",
        or, in a diagram that is not complete, "unresolved" (it entered such a region) or a stop reason
        of `continuation.arclength`.
    """

    stops: tuple[str, str]


@dataclass(frozen=True, eq=False)
class Arc(CriticalCurve):
    """The piece of a branch between two nodes of the graph.

    An arc runs with the less stable side on its left: roots enter the right half-plane from right to left.

    Attributes
    ----------
    branch
        Index into `Diagram.branches`.
    start, end
        Nodes of `Diagram.graph`. A node below `len(Diagram.points)` is that point; any other is a branch end.
    on_boundary
        Whether it is part of the first curve.
    criticality
        "supercritical", "subcritical" or "degenerate"; None where there is no normal form.
    """

    branch: int
    start: int
    end: int
    on_boundary: bool
    criticality: str | None


@dataclass(frozen=True, eq=False)
class Point:
    """A codimension-two point.

    Attributes
    ----------
    kind
        Two critical roots make "turing-turing", "hopf-hopf" or "turing-hopf"; with a zero root of the
        constant mode, "zero-hopf", "zero-turing" or "zero-zero". One makes "bogdanov-takens", "cusp",
        "bautin" or "degenerate-turing".
    modes, omegas, wavenumbers
        One entry for each critical root: steady ones first, then ascending modes, then frequencies.
    axes
        The diagram's two axes, which `x` and `y` are values on.
    on_boundary
        Whether it lies on the first curve.
    model
        The model here, on this equilibrium.
    """

    kind: str
    modes: tuple[Mode, ...]
    x: float
    y: float
    omegas: tuple[float, ...]
    wavenumbers: tuple[float, ...] = field(repr=False)
    on_boundary: bool
    axes: tuple[Axis, Axis] = field(repr=False)
    model: Model = field(repr=False)


@dataclass(frozen=True, eq=False)
class Region:
    """A connected part of the window that no curve crosses.

    Attributes
    ----------
    stable
        Whether it is known to have a stable equilibrium.
    unstable_counts
        For each equilibrium over the region, its number of unstable roots, ascending.
    unstable_count, unstable_modes
        The least of these counts and its modes; None and () with no equilibrium, or if unresolved.
    unresolved
        Why nothing is claimed here, or None.
    outline, holes
        Closed rings of (x, y) rows.
    x, y
        A place well inside.
    """

    stable: bool
    unstable_count: Count | None
    unstable_counts: tuple[Count, ...]
    unstable_modes: tuple[Mode, ...]
    unresolved: str | None
    outline: Floats = field(repr=False)
    holes: tuple[Floats, ...] = field(repr=False)
    x: float
    y: float


@dataclass(frozen=True)
class Audit:
    """How closely the curves were checked against root counts that do not use them.

    Attributes
    ----------
    grid
        Probes along each axis.
    probes
        Places at which roots were counted: the grid, one in each region, and any added to look closer.
    mismatches
        Pairs of neighbouring probes whose counts the curves between them do not explain.
    """

    grid: int
    probes: int
    mismatches: int


@dataclass(frozen=True, eq=False)
class Diagram(Reported):
    """A two-parameter bifurcation diagram.

    Attributes
    ----------
    x, y
        The axes.
    first_curve
        The arcs that bound the stable region, head to tail with that region on their right, one
        component after another.
    complete
        False if any part could not be resolved; `warnings` then gives each cause.
    """

    model: Model = field(repr=False)
    x: Axis
    y: Axis
    branches: tuple[Branch, ...] = field(repr=False)
    arcs: tuple[Arc, ...] = field(repr=False)
    points: tuple[Point, ...] = field(repr=False)
    regions: tuple[Region, ...] = field(repr=False)
    first_curve: tuple[Arc, ...] = field(repr=False)
    cutoff: Cutoff
    audit: Audit
    complete: bool
    warnings: tuple[str, ...]

    @cached_property
    def graph(self) -> "networkx.MultiGraph":
        """Nodes are points and ends (`kind`, `x`, `y`, `point`); edges are arcs (`kind`, `mode`, `arc`)."""
        from continuation.diagram.graph import build_graph

        return build_graph(self)

    def region_at(self, x: float, y: float) -> Region:
        """The region that holds (x, y), judged against the true curves rather than their polylines."""
        from continuation.diagram.lookup import region_at

        return region_at(self, x, y)

    def save(self, path: PathLike) -> None:
        """Write the diagram as versioned JSON."""
        from continuation.diagram.storage import save

        save(self, path)

    @staticmethod
    def load(path: PathLike) -> "Diagram":
        """Read a diagram that `save` wrote, in this or any earlier release."""
        from continuation.diagram.storage import load

        return load(path)

    def export(self, path: PathLike) -> None:
        """Write a file for another program; the end of its name says which.

        ".csv" holds the samples of the branches, "arcs.csv" those of the arcs, and "points.csv" the points.
        ".tex" is a table of the points, and "model.tex" the model with its characteristic equation.
        ".graphml" is the graph.
        """
        from continuation.diagram.export import export

        export(self, path)

    def _report(self) -> Report:
        from continuation.diagram.reports import diagram_report

        return diagram_report(self)
