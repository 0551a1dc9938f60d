"""How the first curve of predator-taxis changes as the prey diffuses more slowly. Writes to output/."""

import numpy as np

import problems
from continuation import sweep
from plotting import plot_atlas, save_figure

atlas = sweep(
    problems.load("predator-taxis"),
    x=("alpha", 0, 1),
    y=("tau", 0, 1.5),
    over={"du": np.geomspace(0.006, 0.1, 8).round(4)},
    folder="output/atlas",
)
print(atlas)
save_figure(plot_atlas(atlas), atlas.folder / "atlas.pdf")
