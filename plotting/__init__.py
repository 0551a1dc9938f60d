"""Figures fit to publish, drawn from result objects.

Each plot takes `ax=` and `size=` and returns the Axes, except `plot_atlas`, which makes a whole Figure.
None changes Matplotlib's global style.
"""

from plotting._atlas import plot_atlas
from plotting._canvas import FORMATS, save_figure, subplots
from plotting._diagram import plot_diagram, plot_first_curve
from plotting._fields import plot_profile, plot_space_time, plot_surface, plot_time_series
from plotting._graph import plot_graph
from plotting._linear import plot_dispersion, plot_roots, plot_scan
from plotting._patterns import plot_amplitude, plot_pattern
from plotting._unfolding import plot_unfolding

__all__ = [
    "FORMATS",
    "plot_amplitude",
    "plot_atlas",
    "plot_diagram",
    "plot_dispersion",
    "plot_first_curve",
    "plot_graph",
    "plot_pattern",
    "plot_profile",
    "plot_roots",
    "plot_scan",
    "plot_space_time",
    "plot_surface",
    "plot_time_series",
    "plot_unfolding",
    "save_figure",
    "subplots",
]
