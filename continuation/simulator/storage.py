"""A run as an .npz archive: `t`, `x`, `y`, `fields` [variable, time, x, y], and JSON text in `header`."""

import json
import zlib
from typing import Any
from zipfile import BadZipFile

import numpy as np

from continuation.documents import Document, Format, require, restored_fields
from continuation.errors import InputError
from continuation.files import PathLike, replacing
from continuation.model import Model
from continuation.plain import attributes, json_text
from continuation.simulator.results import Simulation

_FORMAT = Format("simulation", 1)
_AXES = ("t", "x", "y")


def save(run: Simulation, path: PathLike) -> None:
    header = attributes(run)
    arrays = {name: places for name in _AXES if (places := header.pop(name)) is not None}
    arrays["fields"] = np.array(list(header.pop("fields").values()))
    arrays["header"] = np.array(json_text(_FORMAT.stamped(header)))
    with replacing(path) as scratch, scratch.open("wb") as file:
        np.savez_compressed(file, **arrays)


def load(path: PathLike) -> Simulation:
    try:
        with open(path, "rb") as file, np.lib.npyio.NpzFile(file, allow_pickle=False) as archive:
            arrays = dict(archive)
        header = dict(json.loads(str(arrays["header"])))
        require("format" in header, "it names no format")
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}. Check the path.") from None
    except (ValueError, LookupError, TypeError, EOFError, RuntimeError, MemoryError, BadZipFile, zlib.error):
        raise InputError(
            f"{path} is damaged, or is not a saved simulation. Give an .npz file that modetrace wrote."
        ) from None

    with _FORMAT.reading(Document(path, header)):
        model = Model.from_dict(header["model"])
        axes = {name: np.asarray(arrays[name], dtype=float) for name in _AXES[: 1 + len(model.lengths)]}
        fields = np.asarray(arrays["fields"], dtype=float)
        shape = (len(model.variables), *(length for axis in axes.values() for length in axis.shape))
        require(fields.shape == shape and fields.size, "its fields do not match its times and places")
        given: dict[str, Any] = dict.fromkeys(_AXES) | axes
        given |= {"model": model, "fields": dict(zip(model.variables, fields, strict=True))}
        return Simulation(**restored_fields(Simulation, header, {}, **given))
