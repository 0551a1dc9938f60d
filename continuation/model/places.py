"""Where in a model a fault lies, and how the user's text is quoted back."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

from continuation.errors import InputError, UnsupportedError

Entry = tuple[str, ...]
"""A section and a key, such as ("equations", "u"), or a section alone."""

_ROLES = {
    "equations": "the equation for",
    "parameters": "parameter",
    "definitions": "the definition of",
    "equilibrium": "the equilibrium guess for",
    "labels": "the label of",
    "domain": "the domain's",
}


def shown(text: object, width: int = 60) -> str:
    """`text` on one line, cut short, with nothing in it that a terminal would act on."""
    line = " ".join(str(text)[: 20 * width].split())
    line = "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in line)
    return line if len(line) <= width else line[: width - 3] + "..."


def described(value: object) -> str:
    """A value of the wrong type, for a message. A container may be too large or deep to print."""
    if isinstance(value, str):
        return f'"{shown(value)}"'
    if value is None or isinstance(value, bool | float | complex):
        return str(value)
    return "a table" if isinstance(value, Mapping) else f"a value of type {type(value).__name__}"


class TextError(Exception):
    """A fault in one piece of text, raised by code that does not know where the text came from."""

    def __init__(self, message: str, offset: int | None = None, *, unsupported: bool = False) -> None:
        super().__init__(message)
        self.offset = offset
        self.unsupported = unsupported

    def at(self, place: str, text: str = "") -> InputError:
        if self.offset is not None and len(text) > 24:
            start, end = max(0, self.offset - 12), self.offset + 16
            excerpt = "..." * (start > 0) + shown(text[start:end]) + "..." * (end < len(text))
            place += f', near "{excerpt}"'
        return (UnsupportedError if self.unsupported else InputError)(f"{place}: {self}")


@dataclass(frozen=True)
class Places:
    """The file that a model came from, if any, and the line of each entry."""

    file: str = ""
    lines: Mapping[Entry, int] = field(default_factory=dict)

    def describe(self, entry: Entry, lines_down: int = 0) -> str:
        if len(entry) == 2:
            role = f"{_ROLES.get(entry[0], f'[{entry[0]}]')} {shown(entry[1])}"
        else:
            role = f"[{shown(entry[0])}]" if entry and entry[0] in _ROLES else "the model"
        if not self.file:
            return f"In {role}"
        line = self.lines.get(entry) or self.lines.get(entry[:1])
        where = f"{self.file}, line {line + lines_down}" if line else self.file
        return where if role == "the model" else f"{where}, in {role}"

    @contextmanager
    def within(self, entry: Entry, text: str = "") -> Iterator[None]:
        """Turns a TextError in the block into the user's error, placed at `entry`."""
        try:
            yield
        except TextError as fault:
            raise fault.at(self.describe(entry, text.count("\n", 0, fault.offset or 0)), text) from None
