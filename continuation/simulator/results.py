"""What a simulation returns."""

from dataclasses import dataclass, field
from numbers import Integral

import numpy as np

from continuation.errors import InputError
from continuation.files import PathLike
from continuation.model import Model
from continuation.model.kernel import Floats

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
class Simulation:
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
        for places, order in zip(axes, orders, strict=False):
            shape = mode_shape(boundary, order, places / places[-1])
            weighted = shape * np.r_[0.5, np.ones(len(places) - 2), 0.5]
            values = np.tensordot(values, weighted / (weighted @ shape), (1, 0))
        return values

    def save(self, path: PathLike) -> None:
        """Write the run as a versioned .npz archive of plain arrays."""
        from continuation.simulator.storage import save

        save(self, path)

    @staticmethod
    def load(path: PathLike) -> "Simulation":
        """Read a run that `save` wrote, in this or any earlier release."""
        from continuation.simulator.storage import load

        return load(path)


def mode_shape(boundary: str | None, order: int, places: Floats) -> Floats:
    """One direction's factor of a mode, at places between 0 and 1."""
    angle = np.pi * order * places
    if boundary == "dirichlet":
        return np.sin(angle)
    return np.cos(2 * angle if boundary == "periodic" else angle)
