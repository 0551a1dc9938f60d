"""What `follow_pattern` returns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike

from continuation.arrays import Complexes, Floats, Ints
from continuation.files import PathLike
from continuation.linear.window import Axis
from continuation.model import Model
from continuation.patterns.profile import Profile
from continuation.tables import Report, Reported

STOPS = {
    "range": "The branch left the range.",
    "equilibrium": "The branch returned to a uniform equilibrium.",
    "junction": "The branch joined a branch of patterns with more symmetry.",
    "closed": "The branch closed on itself.",
    "unbounded-period": "The period grows without bound, as it does near a homoclinic orbit.",
    "unbounded-amplitude": "The amplitude grows without bound.",
    "resolution": "The pattern became too sharp to resolve. A larger tolerance takes the branch further.",
    "stalled": "No step converged. The equations may be singular or undefined just beyond the last pattern.",
    "not-conserved": "A total that uniform states conserve is not conserved by these patterns.",
    "max-points": "The branch used up its points. Raise max_points to go further.",
    "interrupted": "The run was interrupted.",
}
"""Why a branch stops, in words."""

NATURAL_STOPS = ("range", "equilibrium", "junction", "closed", "unbounded-period")
"""Any other stop leaves a branch incomplete."""


@dataclass(frozen=True, eq=False)
class Pattern(Reported):
    """One steady pattern or periodic orbit.

    Attributes
    ----------
    kind
        "steady" or "periodic".
    parameter, value
        The branch's parameter, and its value here.
    mode
        The strongest cosine of the first variable that varies in space; 0 if the pattern is uniform.
    period
        None if steady.
    minimum, maximum
        Of each variable over space and time, between the samples too.
    stable, unstable_count
        Against perturbations of every mode. A shift in time and a change of a conserved total are neutral,
        and are not counted.
    growth_rate
        Of the fastest perturbation that is not neutral; negative if the pattern is stable.
    roots, multipliers
        Family -> its rightmost characteristic roots (steady) or largest Floquet multipliers (periodic);
        the other mapping is empty. A family is a set of modes that the pattern couples, and is named by
        the least of them; on a uniform orbit each mode is its own. Family 0 has the trivial multiplier.
    error
        Estimated error of the fields, as a fraction of each variable's range.
    model
        The model at this value.
    """

    kind: str
    parameter: str
    value: float
    mode: int
    period: float | None
    minimum: dict[str, float]
    maximum: dict[str, float]
    stable: bool
    unstable_count: int
    growth_rate: float
    roots: dict[int, Complexes] = field(repr=False)
    multipliers: dict[int, Complexes] = field(repr=False)
    error: float
    model: Model = field(repr=False)
    _profile: Profile = field(repr=False)

    @cached_property
    def x(self) -> Floats | None:
        """Evenly spaced places from end to end, enough to draw the pattern; None with no domain."""
        if self.model.domain.kind == "none":
            return None
        count = max(128, 2 * self._profile.cells * self._profile.harmonics)
        return np.linspace(0, self.model.lengths[0], count + 1)

    @cached_property
    def t(self) -> Floats | None:
        """Increasing times from 0 to the period, closer where the orbit is fast; None if steady."""
        mesh, repeats = self._profile.mesh, self._profile.repeats
        if mesh is None:
            return None
        whole = mesh.doubled() if repeats == 2 else mesh
        phases = whole.shared_out(np.ones(whole.intervals), max(200, 2 * whole.size)).edges
        return phases * self._profile.span * repeats

    @cached_property
    def fields(self) -> dict[str, Floats]:
        """Each variable on `t` and `x`: shape (t, x), without the axis of whichever is None."""
        return self.sample(self.x, self.t)

    @property
    def initial(self) -> dict[str, Callable[..., Floats]]:
        """The pattern and its past, as `simulate(pattern.model, initial=pattern.initial, ...)` takes them."""
        history: Callable[..., Floats] = self._in_time if self.x is None else self._in_space_and_time
        return {name: partial(history, name) for name in self.model.variables}

    def _report(self) -> Report:
        from continuation.patterns.reports import pattern_report

        return pattern_report(self)

    def _in_time(self, name: str, t: ArrayLike) -> Floats:
        return self.sample(t=t)[name]

    def _in_space_and_time(self, name: str, x: ArrayLike, t: ArrayLike) -> Floats:
        return self.sample(x, t)[name]

    def sample(self, x: ArrayLike | None = None, t: ArrayLike | None = None) -> dict[str, Floats]:
        """Each variable at every pair of a time and a place: shape `t.shape + x.shape`. Both default to 0."""
        places, times = (np.asarray(0.0 if given is None else given, dtype=float) for given in (x, t))
        length = self.model.lengths[0] if self._profile.cells else 1.0
        values = self._profile.sample(places.ravel() / length, times.ravel() / (self.period or 1.0))
        shape = times.shape + places.shape
        return {name: values[:, index].reshape(shape) for index, name in enumerate(self.model.variables)}


@dataclass(frozen=True, eq=False)
class PatternEvent:
    """A bifurcation on a branch of patterns. `follow_pattern` switches onto the branch born there.

    Attributes
    ----------
    kind
        "fold" or "branch-point"; on a steady branch also "hopf"; on a periodic one also
        "period-doubling", "torus" and "symmetry-breaking".
    value
        Of the branch's parameter.
    mode
        The strongest cosine of the critical perturbation.
    omega
        The frequency of that perturbation, or 0. On an orbit it is the multiplier's angle over the period.
    index, pattern
        The pattern here, which is `branch.patterns[index]`.
    """

    kind: str
    value: float
    mode: int
    omega: float
    index: int
    pattern: Pattern = field(repr=False)
    _family: int = field(repr=False)
    _behind: Pattern = field(repr=False)
    _model: Model = field(repr=False)


@dataclass(frozen=True, eq=False)
class PatternBranch(Reported):
    """A branch of steady patterns or periodic orbits along one parameter.

    Attributes
    ----------
    kind
        "steady" or "periodic".
    mode
        The mode that the branch was born in.
    axis
        The parameter and the range that it was followed within.
    patterns
        In order along the branch, from the bifurcation that it starts at. Every event is one of them.
    events
        In the same order.
    stop
        Why the branch ends: "range", "equilibrium", "junction", "closed", "unbounded-period"; or, if it
        is not complete, "unbounded-amplitude", "resolution", "stalled", "not-conserved", "max-points" or
        "interrupted".
    tolerance
        The error that patterns were resolved to.
    complete
        False if the branch was cut short or a part is in doubt; `warnings` then gives each cause.
    """

    model: Model = field(repr=False)
    kind: str
    mode: int
    axis: Axis
    patterns: tuple[Pattern, ...] = field(repr=False)
    events: tuple[PatternEvent, ...]
    stop: str
    tolerance: float
    complete: bool
    warnings: tuple[str, ...]

    @property
    def parameter(self) -> str:
        return self.axis.name

    @property
    def values(self) -> Floats:
        """The parameter at each pattern."""
        return np.array([pattern.value for pattern in self.patterns])

    @property
    def unstable_counts(self) -> Ints:
        """The count between each pattern and the next: 0 where the branch is stable."""
        counts = np.array([pattern.unstable_count for pattern in self.patterns], dtype=int)
        # An event's own count leaves out its critical roots, so it never exceeds either side's.
        return np.maximum(counts[:-1], counts[1:])

    @property
    def stable_intervals(self) -> tuple[tuple[float, float], ...]:
        """The (low, high) values of each stable stretch of the branch, ascending."""
        stable = np.concatenate([[False], self.unstable_counts == 0, [False]])
        ends = np.flatnonzero(np.diff(stable)).reshape(-1, 2)
        stretches = [
            self.values[first : last + 1]
            for first, last in ends
            if any(one.stable for one in self.patterns[first : last + 1])
        ]
        return tuple(sorted((float(values.min()), float(values.max())) for values in stretches))

    def at(self, value: float, *, tolerance: float | None = None) -> tuple[Pattern, ...]:
        """Every pattern of the branch at this value, in order along it; empty if there is none.

        Each is solved for afresh, by default to a hundredth of the branch's tolerance, or less where a
        density dips close to zero.
        """
        from continuation.patterns.lookup import patterns_at

        return patterns_at(self, value, tolerance)

    def _report(self) -> Report:
        from continuation.patterns.reports import branch_report

        return branch_report(self)

    def save(self, path: PathLike) -> None:
        """Write the branch, fields included, as versioned JSON."""
        from continuation.patterns.storage import save

        save(self, path)

    @staticmethod
    def load(path: PathLike) -> "PatternBranch":
        """Read a branch that `save` wrote, in this or any earlier release."""
        from continuation.patterns.storage import load

        return load(path)
