"""What the paper scripts share: the output folder, panels of simulations, and the table of values."""

import argparse
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import plotting
from continuation import Diagram, Model, scan, trace
from continuation.files import write_text
from continuation.simulator import Simulation, simulate


class Reproduction:
    """One paper's figures and table. It reads the script's command line."""

    def __init__(self, name: str) -> None:
        parser = argparse.ArgumentParser()
        parser.add_argument("folder", nargs="?", type=Path, default="output/papers", help="where to write")
        parser.add_argument("--quick", action="store_true", help="a trial run: simulations are cut short")
        arguments = parser.parse_args()
        self.quick = arguments.quick
        self.folder = arguments.folder / name
        self.folder.mkdir(parents=True, exist_ok=True)
        self.values = [("Quantity", "Printed", "Computed", "Agrees")]
        self.runs = [("Simulation", "Outcome, with the strongest mode other than 0 if there is one")]

    def compare(self, quantity: str, printed: str, computed: float) -> None:
        """They agree if they differ by at most one unit in the last printed place."""
        unit = 10.0 ** -len(printed.partition(".")[2])
        agrees = abs(computed - float(printed)) <= unit if "." in printed else computed == int(printed)
        self.values.append((quantity, printed, f"{computed:.7g}", "yes" if agrees else "no"))

    def add(self, quantity: str, computed: float) -> None:
        self.values.append((quantity, "not given", f"{computed:.9g}", "-"))

    def save(self, figure: Any, name: str) -> None:
        if not self.quick:
            plotting.save_figure(figure, self.folder / f"{name}.pdf")
        plotting.save_figure(figure, self.folder / f"{name}.png", dpi=50 if self.quick else 150)

    def simulate(self, model: Model, until: float, start: Mapping[str, Any], noise: float = 0) -> Simulation:
        return simulate(model, 0.5 if self.quick else until, start, noise=noise, tolerance=1e-5)

    def simulations(
        self, name: str, runs: Mapping[str, Simulation], *, last: float | None = None, uniform: bool = False
    ) -> None:
        """A panel of the prey for each run, over its `last` time units or all of it.

        Runs that are `uniform` in space are drawn as time series.
        """
        plot = plotting.plot_time_series if uniform else plotting.plot_space_time
        columns = 3 if len(runs) % 3 == 0 else 2
        figure, axes = plotting.subplots(
            len(runs) // columns, columns, squeeze=False, gridspec_kw={"wspace": 0.08}
        )
        for ax, (title, run) in zip(axes.flat, runs.items(), strict=True):
            end = run.t[-1]
            plot(run, "u", between=(max(end - (last or end), 0), end), ax=ax)
            ax.set_title(title, fontsize=8, loc="left")
            self.runs.append((f"{name}: {title}", _outcome(run)))
        self.save(figure, name)

    def finish(self) -> None:
        text = "\n".join(_markdown(rows) for rows in (self.values, self.runs))
        write_text(self.folder / "values.md", text)
        print(f"{text}\nFigures are in {self.folder}\n")


def add_legend(ax: Any) -> None:
    ax.legend(prop=ax.get_xticklabels()[0].get_fontproperties(), frameon=False)


def _outcome(run: Simulation) -> str:
    summary = run.summary
    parts = [summary.kind]
    if summary.kind != "equilibrium":
        parts += [f"mode {summary.mode}", f"u from {summary.minimum['u']:.4g} to {summary.maximum['u']:.4g}"]
    if summary.period:
        parts.append(f"period {summary.period:.5g}")
    return ", ".join(parts if run.complete else [*parts, run.stop])


def _markdown(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [rows[0], ["-" * width for width in widths], *rows[1:]]
    return "".join(f"| {' | '.join(map(str.ljust, line, widths))} |\n" for line in lines)


def complete_diagram(model: Model, x: Sequence[Any], y: Sequence[Any]) -> Diagram:
    diagram = trace(model, x=x, y=y)
    if not diagram.complete:
        sys.exit(" ".join(diagram.warnings))
    return diagram


def point_of(diagram: Diagram, kind: str, *modes: int) -> Any:
    """Of the points of this kind and these modes, the lowest."""
    return min((p for p in diagram.points if (p.kind, p.modes) == (kind, modes)), key=lambda p: p.y)


def first_by_mode(model: Model, along: Sequence[Any]) -> dict[int, Any]:
    """Each mode's first crossing on a scan."""
    return {crossing.mode: crossing for crossing in reversed(scan(model, along).crossings)}


def perturbed(u: str, v: str) -> dict[str, str]:
    """A start that is the equilibrium plus these terms."""
    return {"u": f"u + {u}", "v": f"v + {v}"}
