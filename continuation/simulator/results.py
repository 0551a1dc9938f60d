"""What a simulation returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from numbers import Integral

import numpy as np

from continuation.arrays import Floats
from continuation.errors import InputError
from continuation.files import PathLike
from continuation.model import Model
from continuation.tables import Report, Reported, Table, counted, shown

Mode = int | tuple[int, int]


@dataclass(frozen=True)
class Summary:
    """What the run had come to by its end.

    Attributes
    ----------
    kind
        "equilibrium" (uniform and at rest), "steady-pattern", "periodic" or "unsettled".
    mode
        The strongest non-constant mode of the first variable that varies in space; 0, or (0, 0) on a
        rectangle, if none does.
    period
        None unless the kind is "periodic".
    minimum, maximum
        By variable, the extrema of the interpolated field: over the last period if periodic, over the
        last eighth of the run if it finished unsettled, and otherwise over the final state.
    reason
        Why the run counts as unsettled, or None.
    """

    kind: str
    mode: Mode
    period: float | None
    minimum: dict[str, float]
    maximum: dict[str, float]
    reason: str | None = None


@dataclass(frozen=True, eq=False)
class Simulation(Reported):
    """One run of the full nonlinear equations.

    Attributes
    ----------
    t
        The output times. A run that stopped early ends with the last time it reached.
    x, y
        Evenly spaced places, both ends included. `y` is None except on a rectangle, and `x` is None
        with no domain.
    fields
        By variable, an array indexed [time], [time, x] or [time, x, y].
    stop
        "finished", "blow-up", "under-resolved", "stalled" or "interrupted".
    complete
        Whether the run reached its end within the tolerance. If not, `warnings` gives the time and cause.
    points
        The finest grid that the run used: a count for each direction of the domain.
    steps
        How many time steps it took.
    """

    model: Model = field(repr=False)
    t: Floats = field(repr=False)
    x: Floats | None = field(repr=False)
    y: Floats | None = field(repr=False)
    fields: dict[str, Floats] = field(repr=False)
    summary: Summary
    stop: str
    complete: bool
    warnings: tuple[str, ...]
    points: tuple[int, ...]
    steps: int

    def amplitude(self, variable: str, mode: Mode) -> Floats:
        """The coefficient of one mode in one variable, at each output time.

        Mode n of an interval is cos(n pi x / L) under Neumann conditions, sin(n pi x / L) under Dirichlet
        conditions, and cos(2 n pi x / L) under periodic ones. A rectangle's mode is a product of two.
        """
        if variable not in self.fields:
            raise InputError(f"There is no variable {variable!r}. Choose from {', '.join(self.fields)}.")
        axes = [places for places in (self.x, self.y) if places is not None]
        orders = tuple(mode) if isinstance(mode, tuple | list) else (mode,)
        boundary = self.model.domain.boundary
        lowest = int(boundary == "dirichlet")
        highest = [(len(places) - 2) // (2 if boundary == "periodic" else 1) for places in axes] or [0]
        if len(orders) != len(highest) or not all(
            isinstance(order, Integral) and lowest <= order <= top
            for order, top in zip(orders, highest, strict=True)
        ):
            ranges = " by ".join(f"{lowest} to {top}" for top in highest)
            raise InputError(f"{mode!r} is not a mode of this run. Its modes are {ranges}.")
        values = self.fields[variable]
        if lowest:
            values = values - values[(slice(None), *[slice(1)] * len(axes))]
        return mode_amplitudes(values, boundary, [np.array([order]) for order in orders[: len(axes)]]).ravel()

    def _report(self) -> Report:
        summary = self.summary
        state = summary.kind.replace("-", " ").capitalize()
        if self.points and summary.kind != "equilibrium":
            state += f", mode {summary.mode}"
        if summary.period:
            state += f", period {shown(summary.period)}"
        grid = f" on up to {' by '.join(map(str, self.points))} points" * bool(self.points)
        ending = "Finished" if self.stop == "finished" else f"STOPPED ({self.stop})"
        rows = [(name, summary.minimum[name], summary.maximum[name]) for name in self.fields]
        return Report(
            self.model.name,
            f"{state}: {summary.reason}." if summary.reason else f"{state}.",
            Table("Extrema", ("variable", "minimum", "maximum"), rows),
            f"{ending} after {counted(self.steps, 'step')}{grid}. The last output is at t = {self.t[-1]:g}.",
        )

    def save(self, path: PathLike) -> None:
        """Write the run as a versioned .npz archive of plain arrays."""
        from continuation.simulator.storage import save

        save(self, path)

    @staticmethod
    def load(path: PathLike) -> "Simulation":
        """Read a run that `save` wrote, in this or any earlier release."""
        from continuation.simulator.storage import load

        return load(path)


def mode_amplitudes(values: Floats, boundary: str | None, orders: Sequence[np.ndarray]) -> Floats:
    """Takes [time, x, y], on even places with both ends, to [time, order along x, order along y]."""
    for each in orders:
        count = values.shape[1]
        shapes = np.array([mode_shape(boundary, order, np.linspace(0, 1, count)) for order in each])
        weighted = shapes * np.r_[0.5, np.ones(count - 2), 0.5]
        values = np.tensordot(values, weighted / (weighted * shapes).sum(axis=1, keepdims=True), (1, 1))
    return values


def mode_shape(boundary: str | None, order: int, places: Floats) -> Floats:
    """One direction's factor of a mode, at places between 0 and 1."""
    angle = np.pi * order * places
    if boundary == "dirichlet":
        return np.sin(angle)
    return np.cos(2 * angle if boundary == "periodic" else angle)
