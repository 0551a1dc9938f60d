"""Saved results: JSON with a format name and a version, read back against the result's own types."""

import dataclasses
import json
import types
import typing
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from continuation.errors import InputError
from continuation.files import PathLike

Readers = Mapping[Any, Callable[[Any], Any]]
"""Type -> the function that makes one from its JSON data."""


@dataclass(frozen=True)
class Document:
    """A saved result that has been parsed but not yet checked."""

    path: PathLike
    data: dict[str, Any]

    @classmethod
    def read(cls, path: PathLike) -> "Document":
        try:
            data = json.loads(Path(path).read_bytes(), parse_constant=_refuse_constant)
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror or error}. Check the path.") from None
        except (ValueError, RecursionError) as error:
            raise InputError(
                f"{path} is damaged, or is not a saved result: it is not JSON ({error}). "
                "Give a .json file that modetrace wrote, or compute the result again."
            ) from None
        if not isinstance(data, dict) or not str(data.get("format")).startswith("modetrace-"):
            raise InputError(f"{path} is not a saved result. Give a .json file that modetrace wrote.")
        return cls(path, data)

    @property
    def kind(self) -> str:
        return str(self.data["format"]).removeprefix("modetrace-")


@dataclass(frozen=True)
class Format:
    """One kind of saved result, and the version that this release writes."""

    kind: str
    version: int

    def stamped(self, data: Mapping[str, Any]) -> dict[str, Any]:
        return {"format": f"modetrace-{self.kind}", "version": self.version, **data}

    @contextmanager
    def reading(self, document: Document) -> Iterator[dict[str, Any]]:
        """Yield the data of a document of this format; whatever in it does not fit is reported as damage."""
        path, version = document.path, document.data.get("version")
        if document.kind != self.kind:
            raise InputError(f"{path} holds a saved {document.kind}. Give a saved {self.kind}.")
        if type(version) is int and version > self.version:
            raise InputError(
                f"{path} has format version {version}, and this modetrace reads up to {self.version}. "
                "Upgrade modetrace to read it."
            )
        try:
            require(type(version) is int and version > 0, "it has no version number")
            yield document.data
        except (ArithmeticError, LookupError, TypeError, ValueError) as error:
            cause = f"{error} is missing" if isinstance(error, KeyError) else str(error).rstrip(".")
            raise InputError(f"{path} is damaged: {cause}. Compute the {self.kind} again.") from None


def require(holds: Any, fault: str) -> None:
    if not holds:
        raise ValueError(fault)


def _refuse_constant(word: str) -> None:
    raise ValueError(f"{word} is not allowed")


def restored(kind: Any, data: Any, readers: Readers, place: str = "") -> Any:
    """The inverse of `plain.plain`, guided by the type `kind`. Raises ValueError, naming the place."""
    origin, parts = typing.get_origin(kind), typing.get_args(kind)
    if kind in readers:
        return readers[kind](data)
    if origin in (types.UnionType, typing.Union):
        return _one_of(parts, data, readers, place)
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        return kind(**restored_fields(kind, data, readers, place))
    if origin is tuple and isinstance(data, list):
        kinds = parts[:1] * len(data) if parts[-1] is ... else parts
        require(len(kinds) == len(data), f"{place} has {len(data)} entries, not {len(kinds)}")
        return tuple(restored(kinds[i], item, readers, f"{place}[{i}]") for i, item in enumerate(data))
    if origin in (dict, Mapping) and isinstance(data, dict):
        keys = (
            key if parts[0] is str else restored(parts[0], json.loads(key), readers, place) for key in data
        )
        values = (restored(parts[1], item, readers, f"{place}.{key}") for key, item in data.items())
        return dict(zip(keys, values, strict=True))
    if origin is np.ndarray and isinstance(data, list):
        return _array(data, typing.get_args(parts[1]) == (np.complex128,), place)
    if kind is float and (type(data) in (int, float) or data in ("inf", "-inf")):
        return float(data)
    require(type(data) is kind, f"{place} has a value of the wrong kind")
    return data


def restored_fields(kind: type, data: Any, readers: Readers, place: str = "", **given: Any) -> dict[str, Any]:
    """The arguments of the dataclass `kind`: those `given`, and the rest from `data`."""
    require(isinstance(data, dict), f"{place} has a value of the wrong kind")
    for name, hint in _hints(kind).items():
        if name not in given:
            where = f"{place}.{name}".lstrip(".")
            require(name in data, f"{where} is missing")
            given[name] = restored(hint, data[name], readers, where)
    return given


@cache
def _hints(kind: type) -> dict[str, Any]:
    return {field.name: field.type for field in dataclasses.fields(kind) if not field.name.startswith("_")}


def _one_of(kinds: tuple[Any, ...], data: Any, readers: Readers, place: str) -> Any:
    if type(data) in kinds:
        return data
    faults = []
    for kind in kinds:
        try:
            return restored(kind, data, readers, place)
        except ValueError as fault:
            faults.append(fault)
    raise faults[0]


def _array(data: list[Any], is_complex: bool, place: str) -> Any:
    try:
        numbers = np.array(data, dtype=float)
        return numbers.reshape(len(data), 2).view(complex)[:, 0] if is_complex else numbers
    except (TypeError, ValueError):
        raise ValueError(f"{place} is not an array of numbers") from None
