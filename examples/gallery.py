"""Draw every kind of figure. `python examples/gallery.py docs/images` remakes the manual's pictures."""

import sys
from collections.abc import Iterator
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

import plotting
import problems
from continuation import Model, dispersion, follow_pattern, normal_form, scan, stability, trace
from continuation.simulator import simulate

Pictures = Iterator[tuple[str, Axes | Figure]]

TAXIS = problems.load("predator-taxis")
TURING = problems.load("predator-taxis-turing")


def diagrams() -> Pictures:
    yield "diagram", plotting.plot_diagram(trace(TAXIS, x=("alpha", 0, 3), y=("tau", 0, 3)))

    mixed = trace(TAXIS.with_parameters(du=0.0113), x=("alpha", 0, 1), y=("tau", 0, 1.5))
    yield "counts", plotting.plot_diagram(mixed, shade="count", points="boundary")
    yield "first-curve", plotting.plot_first_curve(mixed, marks={"$P_1$": (0.4, 1.1), "$P_2$": (0.08, 0.5)})
    yield "graph", plotting.plot_graph(mixed)
    corner = next(point for point in mixed.points if point.on_boundary and point.kind == "turing-hopf")
    yield "unfolding", plotting.plot_unfolding(normal_form(corner))

    yield (
        "logarithmic",
        plotting.plot_diagram(trace(TURING, x=("du", 2e-4, 0.03, "log"), y=("alpha", 0, 1.2))),
    )
    long = Model.from_dict(
        TAXIS.to_dict() | {"domain": {"kind": "interval", "length": "5*pi", "boundary": "neumann"}}
    )
    yield "many-curves", plotting.plot_diagram(trace(long, x=("alpha", 0, 3), y=("tau", 0, 2)))

    sheet = {
        f"$d_u$ = {du}": trace(TAXIS.with_parameters(du=du), x=("alpha", 0, 1), y=("tau", 0, 1.5))
        for du in (0.005, 0.01, 0.02, 0.1)
    }
    yield "atlas", plotting.plot_atlas(sheet)


def linear_theory() -> Pictures:
    yield "scan", plotting.plot_scan(scan(TAXIS, ("tau", 0, 1.5)))
    yield "dispersion", plotting.plot_dispersion(dispersion(TURING.with_parameters(alpha=0.087)))
    yield "roots", plotting.plot_roots(stability(TAXIS.with_parameters(tau=0.8)))


def simulations() -> Pictures:
    model = TAXIS.with_parameters(alpha=0.7, tau=0.9)
    run = simulate(model, until=80, initial={"u": "u + 0.05*cos(x)"}, tolerance=1e-5)
    yield "space-time", plotting.plot_space_time(run)
    yield "surface", plotting.plot_surface(run, between=(60, 80))
    yield "profile", plotting.plot_profile(run, ["u", "v"])
    yield "time-series", plotting.plot_time_series(run)


def patterns() -> Pictures:
    along = scan(TURING.with_parameters(du=0.0055), ("alpha", 0.8, 0.1))
    branches = [follow_pattern(crossing, within=(0.1, 0.8)) for crossing in along.crossings[:2]]
    yield "amplitude", plotting.plot_amplitude(branches, scan=along, at=0.3, size="double")


if __name__ == "__main__":
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else "gallery")
    folder.mkdir(parents=True, exist_ok=True)
    for group in (diagrams, linear_theory, simulations, patterns):
        for name, figure in group():
            plotting.save_figure(figure, folder / f"{name}.png", dpi=220 if name == "diagram" else 120)
            print(folder / f"{name}.png")
