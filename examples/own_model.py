"""From typed equations to a figure and tables: the Brusselator with delayed feedback. Writes to output/."""

from pathlib import Path

from continuation import Model, trace
from plotting import plot_diagram, save_figure

model = Model(
    equations={
        "u": "laplace(u) + a - (b + 1)*u + u^2*v + k*(u(t - tau) - u)",
        "v": "d*laplace(v) + b*u - u^2*v",
    },
    parameters={"a": 2, "b": 3, "d": 3, "k": 0.5, "tau": 1},
    domain={"kind": "interval", "length": 8, "boundary": "neumann"},
    name="Brusselator with delayed feedback",
)
diagram = trace(model, x=("tau", 0, 5), y=("b", 3, 6))
print(diagram)

folder = Path("output")
folder.mkdir(exist_ok=True)
save_figure(plot_diagram(diagram), folder / "brusselator.pdf")
diagram.save(folder / "brusselator.json")
for name in ("points.csv", "points.tex", "model.tex"):
    diagram.export(folder / f"brusselator-{name}")
