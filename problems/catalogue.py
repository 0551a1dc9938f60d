"""The models that ship with modetrace."""

from pathlib import Path
from typing import TYPE_CHECKING

from continuation.errors import InputError

if TYPE_CHECKING:
    from continuation.model import Model

_FOLDER = Path(__file__).with_name("models")


def names() -> list[str]:
    """The names of the catalogue's models, in alphabetical order."""
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


def _path(name: str) -> Path:
    from continuation.model.names import remedy
    from continuation.model.places import shown

    key = str(name).strip().casefold().translate(str.maketrans("_ −–‐‑", "------"))
    if key not in names():
        raise InputError(
            f'There is no model "{shown(name)}" in the catalogue. {remedy(key, names(), "models")}'
        )
    return _FOLDER / f"{key}.toml"


def load(name: str) -> "Model":
    """The catalogue model called `name`; an InputError offers the likely one for a misspelt name."""
    from continuation.model import Model

    return Model.load(_path(name))


def text(name: str) -> str:
    """The model file of the catalogue model called `name`, to read or to start one's own from."""
    return _path(name).read_text(encoding="utf-8")
