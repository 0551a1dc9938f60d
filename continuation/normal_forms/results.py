"""What `normal_form` returns."""

from dataclasses import dataclass, field
from typing import Any

from continuation.linear.window import Axis
from continuation.model import Model
from continuation.tables import Report, Reported

Pair = tuple[float, float]


@dataclass(frozen=True, eq=False)
class NormalForm(Reported):
    """What is born at a Hopf or Turing crossing.

    On the centre manifold z' = (i omega + root_slope (p - value)) z + coefficient z |z|^2, where p is the
    parameter. The state departs from equilibrium by z q cos(n pi x / L), plus the conjugate at a Hopf,
    and q has unit 2-norm. A number that is not defined is None, and `warnings` says why.

    Attributes
    ----------
    criticality
        "supercritical" if the real part of `coefficient` is negative, "subcritical" if it is positive,
        "degenerate" if it vanishes or is not defined.
    stable
        Whether the new branch is stable near onset: it is supercritical, and no other root is unstable.
        None if that is not decided.
    description
        The outcome in one sentence.
    lyapunov
        The real part of `coefficient`, divided by `omega` at a Hopf.
    amplitude_slope, amplitude_slopes
        d(A^2)/dp along the new branch, where a variable departs from equilibrium by
        A cos(n pi x / L) cos(omega t): for the first variable, and for each by name.
    period_slope
        d(period)/dp along the new branch; None at a Turing crossing.
    mu2, beta2, T2
        With e = |z|: p = value + mu2 e^2, the radial exponent is beta2 e^2, and the period is
        (2 pi / omega)(1 + T2 e^2). `T2` is None at a Turing crossing.
    root_slope
        The derivative of the critical root by the parameter, as the equilibrium moves with it.
    eigenvector
        q by variable; its largest entry is real and positive.
    """

    kind: str
    mode: int
    parameter: str
    value: float
    omega: float
    criticality: str
    stable: bool | None
    description: str
    coefficient: complex | None = None
    lyapunov: float | None = None
    amplitude_slope: float | None = None
    amplitude_slopes: dict[str, float] = field(default_factory=dict, repr=False)
    period_slope: float | None = None
    mu2: float | None = None
    beta2: float | None = None
    T2: float | None = None
    root_slope: complex | None = None
    eigenvector: dict[str, complex] = field(default_factory=dict, repr=False)
    warnings: tuple[str, ...] = ()

    def _report(self) -> Report:
        from continuation.normal_forms.reports import crossing_report

        return crossing_report(self)


@dataclass(frozen=True)
class State:
    """One kind of small solution near a codimension-two point; mirror images count as one.

    Attributes
    ----------
    kind
        "equilibrium", "pure" (one critical root takes part), "mixed" (both do), or "modulated" (a mixed
        state whose amplitudes oscillate slowly).
    description
        Its name, such as "mode-1 oscillation".
    stable
        Whether it is stable in the full model.
    unstable_directions
        How many directions of the two amplitude equations lead away from it.
    amplitudes
        For each critical root of the point, A in the first variable's A cos(n pi x / L) cos(omega t).
        They are 0 or more, except the higher mode's at a 1:2 resonance, where its sign matters.
        A modulated state has those of the mixed state that it surrounds.
    """

    kind: str
    description: str
    stable: bool
    unstable_directions: int
    amplitudes: Pair


@dataclass(frozen=True)
class Ray:
    """A path out of a codimension-two point: `origin + s * direction + s**2 * bend` for s >= 0.

    All three are (x, y) in the parameters' own units, and s is the distance from the point as a fraction
    of the diagram's window. `bend` is zero except at a 1:2 resonance.
    """

    origin: Pair = field(repr=False)
    direction: Pair
    bend: Pair

    def at(self, distance: Any) -> tuple[Any, Any]:
        """(x, y) at `distance` along the path, which may be an array."""
        x, y = (
            start + distance * (slope + distance * bend)
            for start, slope, bend in zip(self.origin, self.direction, self.bend, strict=True)
        )
        return x, y


@dataclass(frozen=True)
class Line(Ray):
    """A bifurcation half-line that leaves the point.

    Attributes
    ----------
    kind
        "primary" (half of a critical curve: a state leaves the equilibrium), "secondary" (a mixed state
        leaves a pure one), "tertiary" (a mixed state starts to oscillate slowly) or "heteroclinic"
        (that oscillation ends).
    root
        Index into the point's `modes`: the root that is critical on a primary line, or whose pure state
        bifurcates on a secondary one. None on the rest.
    description
        What happens on it, in words.
    """

    kind: str
    root: int | None
    description: str


@dataclass(frozen=True)
class Sector(Ray):
    """The wedge between two neighbouring lines. As a path, it runs up the middle of the wedge.

    Attributes
    ----------
    states
        All that exist in it, with their amplitudes at `at(0.01)`.
    description
        The stable ones in words, such as "mode-0 and mode-1 oscillations, both stable".
    """

    states: tuple[State, ...]
    description: str


@dataclass(frozen=True, eq=False)
class Unfolding(Reported):
    """What happens near a Turing-Hopf, Hopf-Hopf or Turing-Turing point.

    With one amplitude for each of the point's two critical roots, in the order of `modes`,

        z_i' = (i omegas[i] + root_slopes[i] . (dx, dy)) z_i + sum_j cubic[i][j] z_i |z_j|^2.

    Where the form cannot be given, `lines` and `sectors` are empty and `warnings` says why.

    Attributes
    ----------
    axes
        The diagram's two axes, which `x` and `y` are values on.
    model
        The model at the point.
    resonance
        None, or the ratio that changes the form, such as "modes 1:2" or "frequencies 1:1".
    description
        The type of the point in one sentence.
    cubic
        Scaled as `NormalForm.coefficient`. An entry that is not defined is None.
    quadratic
        (a, b) at a 1:2 Turing-Turing point, where z_0' gains a z_0 z_1 and z_1' gains b z_0^2; else None.
    theta, delta
        Re cubic[0][1] / Re cubic[1][1], and Re cubic[1][0] / Re cubic[0][0].
    root_slopes
        For each critical root, its derivatives by x and by y.
    curvature
        At a 1:2 Turing-Turing point, the second root also gains this times the square of the first.
    eigenvectors
        For each critical root, q by variable.
    other_roots_stable
        Whether all roots but the critical ones are known to be stable. If not, no state is called stable.
    lines, sectors
        Anticlockwise in (x, y). `sectors[i]` lies between `lines[i]` and the next line.
    """

    kind: str
    modes: tuple[int, int]
    omegas: Pair
    x: float
    y: float
    axes: tuple[Axis, Axis] = field(repr=False)
    model: Model = field(repr=False)
    resonance: str | None
    description: str
    other_roots_stable: bool
    cubic: tuple[tuple[complex | None, ...], ...] = ((None, None), (None, None))
    quadratic: Pair | None = None
    theta: float | None = None
    delta: float | None = None
    root_slopes: tuple[tuple[complex, ...], ...] = field(default=(), repr=False)
    curvature: float = field(default=0.0, repr=False)
    eigenvectors: tuple[dict[str, complex], ...] = field(default=(), repr=False)
    lines: tuple[Line, ...] = field(default=(), repr=False)
    sectors: tuple[Sector, ...] = field(default=(), repr=False)
    warnings: tuple[str, ...] = ()

    def states_at(self, x: float, y: float) -> tuple[State, ...]:
        """The states predicted at a place near the point, with their amplitudes to leading order."""
        from continuation.normal_forms.sectors import states_at

        return states_at(self, x, y)

    def _report(self) -> Report:
        from continuation.normal_forms.reports import point_report

        return point_report(self)
