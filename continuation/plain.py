"""Results as strict JSON, under their attribute names."""

import dataclasses
import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np


def plain(value: Any) -> Any:
    """`value` as dictionaries, lists, strings, finite numbers, booleans and None.

    A dataclass gives its public fields and an object with `to_dict` gives that. A complex number is
    [real, imaginary]. JSON has no infinity or NaN, so they become "inf", "-inf" and null.
    """
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None if math.isnan(value) else str(value)
    if value is None or isinstance(value, (str, int)):
        return value
    if isinstance(value, (list, tuple)):
        return [plain(part) for part in value]
    if isinstance(value, (np.ndarray, np.generic)):
        is_plain = value.dtype.kind in "biuf" and np.isfinite(value).all()
        return value.tolist() if is_plain else plain(value.tolist())
    if isinstance(value, complex):
        return [plain(value.real), plain(value.imag)]
    if isinstance(value, Mapping):
        return {_key(key): plain(part) for key, part in value.items()}
    if hasattr(value, "to_dict"):
        return plain(value.to_dict())
    return plain(attributes(value))


def attributes(result: Any) -> dict[str, Any]:
    """A dataclass's public fields, by name."""
    names = (field.name for field in dataclasses.fields(result))
    return {name: getattr(result, name) for name in names if not name.startswith("_")}


def _key(key: Any) -> str:
    return key if isinstance(key, str) else json.dumps(plain(key))


def json_text(value: Any) -> str:
    return json.dumps(plain(value), allow_nan=False) + "\n"
