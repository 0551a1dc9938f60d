"""An atlas's folder: its index, its tables, and the guard against mixing two sweeps."""

from pathlib import Path
from typing import Any

import numpy as np

from continuation.atlas.reports import sequence_text
from continuation.atlas.results import Atlas, diagram_path
from continuation.diagram.export import POINT_COLUMNS, named_columns, point_cells
from continuation.documents import Document, Format, require, restored_fields
from continuation.errors import InputError
from continuation.files import PathLike, check_writable, write_text
from continuation.linear.reports import range_text
from continuation.model import Model
from continuation.plain import attributes, json_text
from continuation.tables import csv_text

_FORMAT = Format("atlas", 1)
_INDEX = "atlas.json"
_OWN_NAMES = ("diagrams", "atlas.pdf", "points.csv", "changes.csv", "entries.csv")


def atlas_data(atlas: Atlas) -> dict[str, Any]:
    # The folder is left out so that it can be moved.
    return _FORMAT.stamped({name: value for name, value in attributes(atlas).items() if name != "folder"})


def read_atlas(document: Document) -> Atlas:
    with _FORMAT.reading(document) as data:
        folder = Path(document.path).parent
        atlas = Atlas(**restored_fields(Atlas, data, {Model: Model.from_dict}, folder=folder))
        names = list(atlas.over)
        require(
            all(list(one.parameters) == names for one in atlas.entries), "its entries do not match `over`"
        )
        require(set(names) <= set(atlas.model.parameters), "`over` names a parameter that the model lacks")
        return atlas


def load(folder: PathLike) -> Atlas:
    return read_atlas(Document.read(Path(folder, _INDEX)))


def claim(atlas: Atlas) -> None:
    """Make the folder ready for this sweep, unless it holds other work."""
    folder = atlas.folder
    try:
        old = load(folder) if (folder / _INDEX).exists() else None
        # An atlas with no diagram, as a mistyped window leaves, has nothing to mix up.
        if old and any(folder.glob("diagrams/[!.]*.json")):
            if difference := _difference(old, atlas):
                raise InputError(f"{folder} holds an atlas of {difference}. Choose another folder.")
        else:
            if not old and (taken := [name for name in _OWN_NAMES if (folder / name).exists()]):
                raise InputError(
                    f"{folder} is not an atlas, but has its own {taken[0]}. Choose another folder."
                )
            folder.mkdir(parents=True, exist_ok=True)
            write_text(folder / _INDEX, json_text(atlas_data(atlas)))
        first = diagram_path(folder, atlas.entries[0].parameters)
        first.parent.mkdir(exist_ok=True)
        check_writable(first)
    except OSError as error:
        raise InputError(f"Cannot use the folder {folder}: {error.strerror}. Choose another.") from error


def _difference(old: Atlas, new: Atlas) -> str | None:
    before, now = old.model.to_dict(), new.model.to_dict()
    for section in ("equations", "definitions", "domain", "parameters"):
        if before.get(section) != now.get(section):
            return f"another model (its [{section}] section differs)"
    if old.model.variables != new.model.variables:
        return "another model (its variables are in another order)"
    if before.get("equilibrium") != now.get("equilibrium") and not np.allclose(
        old.model.state / new.model.scales, new.model.state / new.model.scales, rtol=1e-9, atol=1e-9
    ):
        return "another equilibrium of this model"
    if (old.x, old.y) != (new.x, new.y):
        return f"another window ({range_text(old.x)}, {range_text(old.y)})"
    if list(old.over) != list(new.over):
        return f"a sweep over {', '.join(old.over)}"
    return None


def save(atlas: Atlas) -> None:
    """Write the index and the tables; the diagrams were written as they finished."""
    for name, table in (("points", _points), ("changes", _changes), ("entries", _entries)):
        write_text(atlas.folder / f"{name}.csv", table(atlas))
    write_text(atlas.folder / _INDEX, json_text(atlas_data(atlas)))


def _points(atlas: Atlas) -> str:
    names = [*atlas.over, atlas.x.name, atlas.y.name]
    rows = ((*point.parameters.values(), *point_cells(point)) for point in atlas.points)
    return csv_text(named_columns((), names, POINT_COLUMNS), rows)


def _changes(atlas: Atlas) -> str:
    rows = (
        (
            *(one.parameter, one.low, one.high),
            *(one.fixed.get(name) for name in atlas.over),
            *(sequence_text(one.below), sequence_text(one.above), one.complete),
        )
        for one in atlas.changes
    )
    columns = named_columns(("parameter", "low", "high"), atlas.over, ("below", "above", "complete"))
    return csv_text(columns, rows)


def _entries(atlas: Atlas) -> str:
    rows = (
        (
            *one.parameters.values(),
            None if one.error else diagram_path(Path(), one.parameters).as_posix(),
            None if one.error else sequence_text(one.sequence),
            *(one.complete, one.error, " ".join(one.warnings)),
        )
        for one in atlas.entries
    )
    return csv_text(
        named_columns((), atlas.over, ("file", "sequence", "complete", "error", "warnings")), rows
    )
