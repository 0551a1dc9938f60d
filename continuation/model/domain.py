"""The region of space on which a model lives."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from continuation.model.names import plain, remedy
from continuation.model.places import Places, TextError, described, shown
from continuation.model.values import number

_SIZE_KEYS = {"interval": "length", "rectangle": "lengths", "disk": "radius", "unbounded": "", "none": ""}
_BOUNDARIES = ("neumann", "dirichlet", "periodic")
_SYNONYMS = {"no-flux": "neumann", "zero-flux": "neumann", "disc": "disk"}
_UNSUPPORTED = ("robin", "mixed", "sphere", "ball", "annulus", "box", "cube", "cylinder")
KEYS = ("kind", "boundary", "length", "lengths", "radius")


@dataclass(frozen=True)
class Domain:
    """A model's domain.

    Attributes
    ----------
    kind
        "interval", "rectangle", "disk", "unbounded", or "none" for an equation in time alone.
    boundary
        "neumann", "dirichlet" or "periodic"; None where there is no boundary.
    sizes
        The length, the two lengths or the radius, as given: numbers, or text in the parameters.
    """

    kind: str = "none"
    boundary: str | None = None
    sizes: tuple[float | str, ...] = ()


def size_key(domain: Domain) -> str:
    return _SIZE_KEYS[domain.kind]


def domain_table(domain: Domain) -> dict[str, Any]:
    """The [domain] section that describes `domain`."""
    if not domain.sizes:
        return {"kind": domain.kind}
    sizes = list(domain.sizes) if domain.kind == "rectangle" else domain.sizes[0]
    return {"kind": domain.kind, size_key(domain): sizes, "boundary": domain.boundary}


def _choice(value: object, choices: tuple[str, ...], plural: str) -> str:
    if not isinstance(value, str):
        raise TextError(f"{described(value)} is not a word. {remedy('', choices, plural)}")
    word = re.sub(r"[\s_]+", "-", plain(value.strip()).casefold())
    word = _SYNONYMS.get(word, word)
    if word in _UNSUPPORTED:
        raise TextError(f'"{word}" is not supported. {remedy("", choices, plural)}', unsupported=True)
    if word not in choices:
        raise TextError(f'"{shown(value)}" is not known. {remedy(word, choices, plural)}')
    return word


def checked_domain(table: Mapping[str, Any], places: Places) -> Domain:
    """The domain that a [domain] section, with its keys among KEYS, describes."""
    if not table:
        return Domain()
    with places.within(("domain", "kind")):
        implied = [kind for kind, key in _SIZE_KEYS.items() if key in table]
        if "kind" not in table and len(implied) != 1:
            raise TextError('it is missing. Add kind = "interval", "rectangle", "disk" or "unbounded".')
        kind = _choice(table["kind"], tuple(_SIZE_KEYS), "kinds") if "kind" in table else implied[0]
    key = _SIZE_KEYS[kind]
    wanted = (key, "boundary") if key else ()
    for given in table:
        with places.within(("domain", given)):
            if given not in ("kind", *wanted):
                advice = f"Give {key} and boundary." if key else "Remove it."
                raise TextError(f'kind "{kind}" has no {given}. {advice}')
    if not key:
        return Domain(kind)
    with places.within(("domain",)):
        if key not in table:
            raise TextError(f"the {kind} needs its {key}. Add {key} = {'[1, 2]' if key == 'lengths' else 1}.")
        if "boundary" not in table:
            raise TextError('the boundary is missing. Add boundary = "neumann", "dirichlet" or "periodic".')
    with places.within(("domain", "boundary")):
        boundary = _choice(table["boundary"], _BOUNDARIES, "boundaries")
        if (kind, boundary) == ("disk", "periodic"):
            raise TextError('a disk cannot be periodic. Choose "neumann" or "dirichlet".')
    with places.within(("domain", key)):
        sizes = table[key] if kind == "rectangle" else [table[key]]
        sizes = sizes.tolist() if isinstance(sizes, np.ndarray) else sizes
        if not isinstance(sizes, list | tuple) or len(sizes) != (2 if kind == "rectangle" else 1):
            raise TextError('a rectangle has two lengths. Write lengths = [2, "pi"], with decimal points.')
        return Domain(
            kind, boundary, tuple(size if isinstance(size, str) else number(size) for size in sizes)
        )
