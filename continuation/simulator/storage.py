"""A run as an .npz archive: `t`, `x`, `y`, `fields` [variable, time, x, y], and JSON text in `header`."""

import json
import zlib
from dataclasses import asdict
from typing import Any
from zipfile import BadZipFile

import numpy as np

from continuation.errors import InputError
from continuation.files import PathLike, replacing
from continuation.model import Model
from continuation.simulator.results import Simulation, Summary

_FORMAT = "modetrace-simulation"
_VERSION = 1


def save(run: Simulation, path: PathLike) -> None:
    header = {
        "format": _FORMAT,
        "version": _VERSION,
        "model": run.model.to_dict(),
        "variables": list(run.fields),
        "summary": asdict(run.summary),
        "stop": run.stop,
        "complete": run.complete,
        "warnings": run.warnings,
        "points": run.points,
        "steps": run.steps,
    }
    arrays: dict[str, Any] = {
        "t": run.t,
        "x": run.x,
        "y": run.y,
        "fields": np.array(list(run.fields.values())),
    }
    with replacing(path) as scratch, scratch.open("wb") as file:
        present = {name: array for name, array in arrays.items() if array is not None}
        np.savez_compressed(file, header=np.array(json.dumps(header)), **present)


def load(path: PathLike) -> Simulation:
    try:
        with open(path, "rb") as file, np.lib.npyio.NpzFile(file, allow_pickle=False) as archive:
            header = json.loads(str(archive["header"]))
            if header["format"] != _FORMAT:
                raise ValueError("it holds another kind of result")
            if header["version"] > _VERSION:
                raise InputError(
                    f"{path} has format version {header['version']}, and this release reads up to {_VERSION}. "
                    "Upgrade modetrace."
                )
            return _restored(header, archive)
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}. Check the path.") from error
    except (ValueError, LookupError, TypeError, EOFError, RuntimeError, BadZipFile, zlib.error) as error:
        raise InputError(
            f"{path} is damaged, or is not a saved simulation ({error}). Run and save it again."
        ) from error


def _restored(header: dict[str, Any], archive: Any) -> Simulation:
    model = Model.from_dict(header["model"])
    axes = [np.asarray(archive[name], dtype=float) for name in ("t", "x", "y")[: 1 + len(model.lengths)]]
    fields = np.asarray(archive["fields"], dtype=float)
    if fields.shape != (len(model.variables), *map(len, axes)) or any(axis.ndim != 1 for axis in axes):
        raise ValueError("its fields do not match its times and places")
    summary = header["summary"]
    mode = summary["mode"]
    x, y, *_ = [*axes[1:], None, None]
    return Simulation(
        model=model,
        t=axes[0],
        x=x,
        y=y,
        fields=dict(zip(model.variables, fields, strict=True)),
        summary=Summary(**summary | {"mode": tuple(mode) if isinstance(mode, list) else mode}),
        stop=header["stop"],
        complete=header["complete"],
        warnings=tuple(header["warnings"]),
        points=tuple(header["points"]),
        steps=header["steps"],
    )
