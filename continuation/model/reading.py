"""Model files as people save and type them: TOML, and the near misses whose meaning is plain.

A strict reader refuses Greek keys, 1/3, curly quotes and LaTeX backslashes, and keeps no line numbers.
So the file is cut into entries here, and each value that is valid TOML is read as TOML.
"""

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any

from continuation.errors import InputError
from continuation.files import PathLike
from continuation.model import limits
from continuation.model.description import SAVED_SECTIONS, SECTIONS
from continuation.model.names import remedy
from continuation.model.places import Entry, Places, TextError, shown

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_TABLES = (*SECTIONS[2:], *SAVED_SECTIONS)
_QUOTES = "\"'“”„‘’«»"
_GAP = re.compile(r"(?:\s+|#.*)*+")
_LINE_END = re.compile(r"[^\S\n]*+[,;]?[^\S\n]*+(?:#.*)?(?:\n|\Z)")
_HEADER = re.compile(r"\[([^\[\]\n]*+)\]")
_KEY = re.compile(r"([^=\n#]++)=[^\S\n]*+")
_STRING = r'"""(?:[^\\]|\\[\s\S])*?"{3,5}|' + r"'''[\s\S]*?'{3,5}|" + r'"(?:[^"\\\n]|\\.)*+"|' + r"'[^'\n]*+'"
_STRICT = re.compile(rf"{_STRING}|\[(?:[^\[\]#]|#.*)*+\]|\{{(?:{_STRING}|[^{{}}\n\"'])*+\}}")
_PASTED = re.compile(rf"[{_QUOTES}](.*?)[\"'“”‘’«»](?=[^\S\n]*+(?:#|\n|\Z))")
# What other code pages and damaged UTF-8 look like when read as Windows-1252, and Western words do not.
_ACCENTED = "[À-ÖØ-öø-ÿ]"
_GARBLED = re.compile(
    rf"\ufffd|(?=.{{0,2}}{_ACCENTED})[^\0-\x7f]{{3}}|[ÂÃÎÏ][^\0-\x7fÀ-ÿ]|(?<![^\W\d_])(?!à){_ACCENTED}(?![^\W\d_])"
)
_BARE = re.compile(r"[^#\n]*+")


def decoded(data: bytes) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or Windows-1252, with plain line ends."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data:
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        text, legacy = data.decode(encoding or "utf-8"), False
    except UnicodeDecodeError:
        text, legacy = data.decode("cp1252", errors="replace"), True
    if "\0" in text or (legacy and encoding):
        raise TextError("it is not text in UTF-8, UTF-16 or Windows-1252. Save it as plain UTF-8 text.")
    text = re.sub("\r{0,2}\n|[\r\x85\u2028\u2029]", "\n", re.sub("[\ufeff\u200b\x1a]", "", text))
    if legacy and (garbled := _GARBLED.search(bare := re.sub("#.*", "", text))):
        line = bare.count("\n", 0, garbled.start()) + 1
        raise TextError(f"line {line} is neither UTF-8 nor Windows-1252 text. Save the file as UTF-8.")
    return text


def _as_toml(text: str) -> Any:
    if len(text) > 2 * limits.TEXT_CHARACTERS:
        raise TextError(f"the value is over the limit of {limits.TEXT_CHARACTERS:,} characters. Shorten it.")
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return None


def _unquoted(text: str) -> str:
    text = text.strip()
    return text[1:-1].strip() if len(text) > 1 and text[0] in _QUOTES and text[-1] in _QUOTES else text


class _Reader:
    def __init__(self, text: str, file: str) -> None:
        self._text = text
        self._file = file
        self._position = 0
        self._line = 1
        self._section: Entry = ()
        self.data: dict[str, Any] = {}
        self.lines: dict[Entry, int] = {}

    def _take(self, pattern: re.Pattern[str], *, ends_line: bool = False) -> re.Match[str] | None:
        match = pattern.match(self._text, self._position)
        if match is None or (ends_line and not _LINE_END.match(self._text, match.end())):
            return None
        self._position = match.end()
        self._line += match[0].count("\n")
        return match

    def read(self) -> None:
        while self._take(_GAP) and self._position < len(self._text):
            line = self._line
            try:
                self._statement()
            except TextError as fault:
                raise fault.at(f"{self._file}, line {line}") from None
            self._take(_LINE_END)

    def _statement(self) -> None:
        if len(self.lines) > 4 * limits.ENTRIES:
            raise TextError(f"the file has more than {4 * limits.ENTRIES:,} entries. Use a smaller model.")
        if header := self._take(_HEADER, ends_line=True):
            self._open(_unquoted(header[1]))
        elif self._text[self._position] not in "[{" and (key := self._take(_KEY)):
            self._entry(key[1].strip())
        else:
            found = shown(self._text[self._position : self._position + 200].partition("\n")[0])
            raise TextError(
                f'"{found}" is neither a [section] nor a name = value entry. Start a comment with #, '
                'and put an equation of several lines between """ and """.'
            )

    def _open(self, title: str) -> None:
        section = title.casefold()
        if section not in _TABLES:
            raise TextError(f"unknown section [{shown(title)}]. {remedy(section, SECTIONS[2:], 'sections')}")
        if section in self.data:
            raise TextError(f"[{section}] is already on line {self.lines[section,]}. Join the two.")
        self._section = (section,)
        self.data[section] = {}
        self.lines[self._section] = self._line

    def _entry(self, key: str) -> None:
        section = self._section
        prefix, dot, rest = key.partition(".")
        if not section and dot and prefix.strip().casefold() in _TABLES:
            section, key = (prefix.strip().casefold(),), rest
        key = _unquoted(key)
        key = key.casefold() if section in ((), ("domain",)) else key
        table = self.data.setdefault(section[0], {}) if section else self.data
        if not isinstance(table, dict) or key in table:
            raise TextError(f"{shown(key)} is given twice. Keep one.")
        # TOML drops a line break that follows the opening quotes.
        starts_below = self._text.startswith(('"""\n', "'''\n"), self._position)
        self.lines[*section, key] = self._line + starts_below
        self.lines.setdefault(section or (key,), self._line)
        is_text = section == ("labels",) or (*section, key) in (("name",), ("source",))
        table[key] = self._value(as_text=is_text)

    def _value(self, *, as_text: bool) -> Any:
        if strict := self._take(_STRICT, ends_line=True):
            text = strict[0]
            if (value := _as_toml(text)) is not None:
                return value
            if text[0] == "[" and "," in text:
                items = re.sub("#.*", "", text[1:-1]).strip().removesuffix(",").split(",")
                return [_unquoted(item) for item in items]
            if text[0] == "{":
                raise TextError("this inline table is not valid TOML. Write it as a [section] instead.")
            return text.strip(text[0]) if text[0] in _QUOTES else text
        if pasted := self._take(_PASTED):
            return pasted[1]
        bare = self._take(_BARE)
        text = bare[0].strip().removesuffix(";").removesuffix(",") if bare else ""
        if text and text[0] in _QUOTES:
            raise TextError(
                f"the quotes in {shown(text)} do not enclose the whole value. Close them at its end; "
                'put a value of several lines between """ and """.'
            )
        value = None if as_text or text[:1] in "[{" else _as_toml(text)
        # A float that TOML would round to 0 or infinity stays text, and is refused with its digits.
        return value if isinstance(value, int | float) and 0 < abs(value) < 1e308 else text


def read_text(text: str, file: str) -> tuple[dict[str, Any], Places]:
    reader = _Reader(text, file)
    reader.read()
    return reader.data, Places(file, reader.lines)


def read_file(path: PathLike) -> tuple[dict[str, Any], Places]:
    """A model file's data, and where each entry stands."""
    try:
        target = Path(path).expanduser()
    except (TypeError, RuntimeError):
        raise InputError(
            "Model.load takes the path of a model file. For a dict, use Model.from_dict."
        ) from None
    file = shown(target, 300)
    try:
        with target.open("rb") as stream:
            data = stream.read(limits.FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or "that is not a path"
        raise InputError(f"Cannot read the model file {file}: {reason}. Check the path.") from None
    try:
        if len(data) > limits.FILE_BYTES:
            raise TextError(f"the file is over the limit of {limits.FILE_BYTES:,} bytes. Is it a model file?")
        return read_text(decoded(data), file)
    except TextError as fault:
        raise fault.at(file) from None
