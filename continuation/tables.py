"""Tables for a terminal, for Jupyter and for spreadsheets. Whatever a user wrote stays text in each."""

import csv
import html
import io
import math
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def printable(text: str) -> str:
    """`text` with control characters spelt out, so that it cannot steer a terminal."""
    return "".join(
        ascii(letter)[1:-1]
        if letter != "\n" and unicodedata.category(letter) in ("Cc", "Cf", "Cs")
        else letter
        for letter in text
    )


def shown(value: Any) -> str:
    """A value as a reader wants it: seven digits, yes or no, and a dash for nothing."""
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return "-" if math.isnan(value) else f"{value + 0.0:.7g}"
    if isinstance(value, complex):
        return f"{shown(value.real)}{value.imag:+.7g}i" if value.imag else shown(value.real)
    if isinstance(value, list | tuple):
        return (
            ", ".join(f"({shown(part)})" if isinstance(part, tuple) else shown(part) for part in value) or "-"
        )
    return printable(str(value)).replace("\n", " ")


def counted(count: float, noun: str) -> str:
    plural = f"{noun}es" if noun.endswith("ch") else f"{noun}s"
    return f"{'infinitely many' if math.isinf(count) else count} {noun if count == 1 else plural}"


@dataclass(frozen=True)
class Table:
    """Rows under a heading. Past `most` rows it says how many are left out."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    most: int | None = None

    def _cells(self) -> list[list[str]]:
        return [[shown(value) for value in row] for row in (self.columns, *self.rows[: self.most])]

    def _left_out(self) -> list[str]:
        count = len(self.rows) - len(self.rows[: self.most])
        return [f"... and {count} more"] if count else []

    def __str__(self) -> str:
        from rich.cells import cell_len

        cells = self._cells()
        widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
        cells.insert(1, ["-" * width for width in widths])
        lines = [
            "".join(
                f"  {cell}{' ' * (width - cell_len(cell))}" for cell, width in zip(row, widths, strict=True)
            )
            for row in cells
        ]
        lines += [f"  {line}" for line in self._left_out()]
        return "\n".join(line.rstrip() for line in (shown(self.title), *lines) if line)

    def _repr_html_(self) -> str:
        header, *rows = ([_escaped(cell) for cell in row] for row in self._cells())
        body = [f"<td>{'</td><td>'.join(row)}</td>" for row in rows]
        body += [f'<td colspan="{len(header)}">{line}</td>' for line in self._left_out()]
        return (
            f"<table><caption>{_escaped(self.title)}</caption>"
            f"<thead><tr><th>{'</th><th>'.join(header)}</th></tr></thead>"
            f"<tbody>{''.join(f'<tr>{row}</tr>' for row in body)}</tbody></table>"
        )


class Report:
    """Lines of text and tables, one after another. A table with no rows is left out."""

    def __init__(self, *parts: str | Table) -> None:
        self.parts = [part for part in parts if (part.rows if isinstance(part, Table) else part)]

    def __str__(self) -> str:
        texts = (f"\n{part}\n" if isinstance(part, Table) else printable(part) for part in self.parts)
        return "\n".join(texts).replace("\n\n\n", "\n\n").strip("\n")

    def _repr_html_(self) -> str:
        return "".join(
            part._repr_html_() if isinstance(part, Table) else f"<p>{_escaped(part)}</p>"
            for part in self.parts
        )


class Reported:
    """A result that prints as its report, in a terminal and in Jupyter."""

    def _report(self) -> Report:
        raise NotImplementedError

    def _with_warnings(self) -> Report:
        return Report(*self._report().parts, *(f"Warning: {text}" for text in getattr(self, "warnings", ())))

    def __str__(self) -> str:
        return str(self._with_warnings())

    def _repr_html_(self) -> str:
        return self._with_warnings()._repr_html_()


def _escaped(text: str) -> str:
    # Jupyter hands text between two dollar signs to MathJax unless they lie in separate elements.
    return html.escape(printable(text)).replace("$", "<span>$</span>")


def csv_text(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """Numbers in full precision; None is an empty cell."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\r\n")
    writer.writerow(map(_csv_cell, columns))
    writer.writerows(map(_csv_cell, row) for row in rows)
    return text.getvalue()


def _csv_cell(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).lower()
    if value is None or isinstance(value, Real):
        return value
    text = str(value)
    return f"'{text}" if text.lstrip(" ").startswith(_FORMULA_STARTS) else text
