"""An atlas in a few lines."""

from continuation.atlas.results import Atlas, ModeSequence, file_stem
from continuation.linear.reports import SHORT, range_text
from continuation.tables import Report, Table, counted

_LETTERS = {"hopf": "H", "turing": "T", "fold": "F", "branch-point": "BP"}


def sequence_text(sequence: ModeSequence) -> str:
    """Such as "T3 H0 H1 | H0": a letter for the kind, then the mode, and a bar between components."""
    parts = (
        " ".join(_LETTERS.get(kind, kind) + ("" if mode is None else str(mode)) for kind, mode in component)
        for component in sequence
    )
    return " | ".join(parts).replace(", ", ",") or "none"


def atlas_report(atlas: Atlas) -> Report:
    rows = [
        (
            f"{one.parameter}{f' (at {file_stem(one.fixed)})' if one.fixed else ''}",
            *(one.low, one.high, sequence_text(one.below), sequence_text(one.above), one.complete),
        )
        for one in atlas.changes
    ]
    traced = [entry for entry in atlas.entries if entry.error is None]
    complete = sum(entry.complete for entry in traced)
    return Report(
        atlas.model.name,
        f"{range_text(atlas.x)}, {range_text(atlas.y)}, over "
        + " and ".join(f"{counted(len(values), 'value')} of {name}" for name, values in atlas.over.items())
        + ".",
        f"{counted(len(traced), 'diagram')} of {len(atlas.entries)} ({complete} complete), "
        f"{counted(len(atlas.points), 'point')}, in {atlas.folder}.",
        Table(
            "Changes of the first curve", ("in", "between", "and", "below", "above", "complete"), rows, SHORT
        ),
        f"The first curve is {sequence_text(traced[0].sequence)} in all." if traced and not rows else "",
    )
