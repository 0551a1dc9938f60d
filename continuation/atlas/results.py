"""What a sweep returns."""

from dataclasses import dataclass, field
from pathlib import Path

from continuation.diagram.results import Diagram
from continuation.errors import InputError
from continuation.files import PathLike
from continuation.linear.results import Mode
from continuation.linear.window import Axis
from continuation.model import Model
from continuation.tables import Report, Reported

Parameters = dict[str, float]

ModeSequence = tuple[tuple[tuple[str, Mode], ...], ...]
"""For each component of a first curve, the (kind, mode) of its pieces in order."""


@dataclass(frozen=True)
class AtlasPoint:
    """A codimension-two point of the diagram at `parameters`. The other attributes are a diagram point's."""

    parameters: Parameters
    kind: str
    modes: tuple[Mode, ...]
    x: float
    y: float
    omegas: tuple[float, ...]
    on_boundary: bool


@dataclass(frozen=True)
class Entry:
    """One diagram of an atlas, or the reason why there is none.

    Attributes
    ----------
    parameters
        The swept parameters' values here.
    sequence
        For each component of the first curve, the (kind, mode) of its pieces in order.
    error
        Why there is no diagram, or None.
    """

    parameters: Parameters
    sequence: ModeSequence = ()
    complete: bool = False
    warnings: tuple[str, ...] = ()
    error: str | None = None


@dataclass(frozen=True)
class Change:
    """Two neighbouring values of one parameter whose first curves run through different modes.

    Attributes
    ----------
    parameter, low, high
        The change lies between these two values.
    fixed
        The values of the other swept parameters.
    below, above
        The sequences at `low` and at `high`.
    complete
        Whether both diagrams are complete. If not, the change may be due to what was not resolved.
    """

    parameter: str
    low: float
    high: float
    fixed: Parameters
    below: ModeSequence
    above: ModeSequence
    complete: bool


@dataclass(frozen=True, eq=False)
class Atlas(Reported):
    """One diagram for each value, or each grid point, of further parameters.

    Attributes
    ----------
    x, y
        The axes of every diagram.
    over
        Swept parameter -> its values.
    entries
        One for each grid point; the last parameter of `over` varies fastest.
    points
        The points of all diagrams.
    changes
        Where the first curve's sequence of modes changes.
    complete
        False if any diagram failed or is not complete; `warnings` then gives each cause.
    """

    model: Model = field(repr=False)
    x: Axis
    y: Axis
    over: dict[str, tuple[float, ...]] = field(repr=False)
    folder: Path
    entries: tuple[Entry, ...] = field(repr=False)
    points: tuple[AtlasPoint, ...] = field(repr=False)
    changes: tuple[Change, ...] = field(repr=False)
    complete: bool
    warnings: tuple[str, ...]

    def diagram(self, entry: Entry) -> Diagram:
        """Read the diagram of one of `entries` from the folder."""
        if entry.error is not None:
            raise InputError(f"There is no diagram at {file_stem(entry.parameters)}: {entry.error}")
        return Diagram.load(diagram_path(self.folder, entry.parameters))

    @staticmethod
    def load(folder: PathLike) -> "Atlas":
        """Read the atlas that a sweep left in a folder."""
        from continuation.atlas.storage import load

        return load(folder)

    def _report(self) -> Report:
        from continuation.atlas.reports import atlas_report

        return atlas_report(self)


def file_stem(parameters: Parameters) -> str:
    return ",".join(f"{name}={value!r}" for name, value in parameters.items())


def diagram_path(folder: Path, parameters: Parameters) -> Path:
    return folder / "diagrams" / f"{file_stem(parameters)}.json"
