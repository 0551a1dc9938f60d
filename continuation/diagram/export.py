"""A diagram for other programs: tidy CSV, a LaTeX table of its points, and GraphML."""

import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from continuation.diagram.results import CriticalCurve, Diagram
from continuation.errors import InputError
from continuation.files import PathLike, write_text
from continuation.linear.latex import latex_number, model_latex
from continuation.tables import csv_text

POINT_COLUMNS = ("kind", "mode_1", "mode_2", "omega_1", "omega_2", "on_boundary")

_NAMES = ("turing", "hopf", "bogdanov", "takens", "bautin")


def export(diagram: Diagram, path: PathLike) -> None:
    name = Path(path).name.lower()
    for ending, write in _WRITERS.items():
        if name.endswith(ending):
            return write_text(path, write(diagram))
    raise InputError(f"Cannot tell what to write to {path}. End its name in one of {', '.join(_WRITERS)}.")


def named_columns(before: Sequence[str], names: Iterable[str], after: Sequence[str]) -> list[str]:
    """A header with a model's names in it. One that a fixed column has too, such as omega, is told apart."""
    return [*before, *(f"{name} (model)" if name in (*before, *after) else name for name in names), *after]


def point_cells(point: Any) -> tuple[Any, ...]:
    """x, y, then the cells under POINT_COLUMNS."""
    modes, omegas = ((*values, None)[:2] for values in (point.modes, point.omegas))
    return point.x, point.y, point.kind, *modes, *omegas, point.on_boundary


def _points_csv(diagram: Diagram) -> str:
    names = [*diagram.model.variables, diagram.x.name, diagram.y.name]
    rows = (
        (number, *point.model.state.tolist(), *point_cells(point))
        for number, point in enumerate(diagram.points)
    )
    return csv_text(named_columns(("point",), names, POINT_COLUMNS), rows)


def _curves_csv(diagram: Diagram, curves: Sequence[CriticalCurve], label: str, *fields: str) -> str:
    def rows() -> Iterator[tuple[Any, ...]]:
        for number, curve in enumerate(curves):
            opening = (number, *(getattr(curve, field) for field in fields))
            arrays = (curve.x, curve.y, *curve.states.T, curve.omega, curve.wavenumber)
            yield from (
                opening + sample for sample in zip(*(array.tolist() for array in arrays), strict=True)
            )

    names = [diagram.x.name, diagram.y.name, *diagram.model.variables]
    return csv_text(named_columns((label, *fields), names, ("omega", "wavenumber")), rows())


def _branches_csv(diagram: Diagram) -> str:
    return _curves_csv(diagram, diagram.branches, "branch", "kind", "mode")


def _arcs_csv(diagram: Diagram) -> str:
    return _curves_csv(diagram, diagram.arcs, "arc", "branch", "kind", "mode", "on_boundary", "criticality")


def _kind_latex(kind: str) -> str:
    words = [word.capitalize() if word in _NAMES else word for word in kind.split("-")]
    return (" " if words[0] == "degenerate" else "--").join(words)


def _points_latex(diagram: Diagram) -> str:
    x, y = (diagram.model.labels[axis.name] for axis in (diagram.x, diagram.y))
    rows = [["Point", "Modes", f"${x}$", f"${y}$", "Frequencies", "On the first curve"]]
    for point in diagram.points:
        modes = ", ".join(f"${mode}$" for mode in point.modes if mode is not None)
        omegas = ", ".join(f"${latex_number(omega)}$" for omega in point.omegas if omega)
        place = (f"${latex_number(value)}$" for value in (point.x, point.y))
        boundary = "yes" if point.on_boundary else "no"
        rows.append([_kind_latex(point.kind), modes or "--", *place, omegas or "--", boundary])
    header, *body = (" & ".join(row) + r" \\" for row in rows)
    caution = [] if diagram.complete else [r"\multicolumn{6}{l}{The diagram is not complete.} \\"]
    lines = [
        r"\begin{tabular}{llllll}",
        r"\hline",
        header,
        r"\hline",
        *body,
        r"\hline",
        *caution,
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"


def _graphml(diagram: Diagram) -> str:
    import networkx

    def known(**values: Any) -> dict[str, Any]:
        return {name: value for name, value in values.items() if value is not None}

    # GraphML holds only scalars, and modes are text so that pairs and numbers share one type.
    graph = networkx.MultiGraph(x=diagram.x.name, y=diagram.y.name, complete=diagram.complete)
    for node, data in diagram.graph.nodes(data=True):
        graph.add_node(node, kind=data["kind"], x=float(data["x"]), y=float(data["y"]))
    for node, point in enumerate(diagram.points):
        modes = ", ".join(str(mode) for mode in point.modes if mode is not None)
        graph.add_node(node, **known(modes=modes or None, on_boundary=point.on_boundary))
    for number, arc in enumerate(diagram.arcs):
        mode = None if arc.mode is None else str(arc.mode)
        values = known(mode=mode, branch=arc.branch, on_boundary=arc.on_boundary, criticality=arc.criticality)
        graph.add_edge(arc.start, arc.end, key=number, kind=arc.kind, **values)
    written = io.BytesIO()
    networkx.write_graphml_xml(graph, written)
    return written.getvalue().decode()


# The first ending that fits is taken.
_WRITERS: dict[str, Callable[[Diagram], str]] = {
    "points.csv": _points_csv,
    "arcs.csv": _arcs_csv,
    ".csv": _branches_csv,
    "model.tex": lambda diagram: model_latex(diagram.model),
    ".tex": _points_latex,
    ".graphml": _graphml,
}
