"""Figures fit to publish, drawn from result objects.

Every `plot_*` function takes `ax=None` and `size="single"` (or "double", or inches as a pair),
returns the Axes, and leaves global style alone.

plot_diagram(diagram, *, shade="stable", marks=None, log=None, labels="auto", legend=True)
plot_first_curve(diagram, *, marks=None, log=None, legend=True)
plot_graph(diagram)
plot_scan(scan, variable=None)
plot_dispersion(dispersion)
plot_roots(stability)
plot_space_time(simulation, variable=None, *, between=None)
plot_surface(simulation, variable=None, *, between=None)
plot_profile(simulation, variable=None, *, time=None)
plot_time_series(simulation, variable=None, *, at=None, between=None)
plot_unfolding(normal_form_of_a_point)
plot_amplitude(branch_or_branches, variable=None, *, at=None)   at: a parameter value whose patterns are pictured
plot_pattern(pattern, variable=None)
plot_atlas(atlas_or_mapping_of_title_to_diagram)                returns the Figure
subplots(rows=1, columns=1, *, size="double")                   returns (figure, axes) in the same style
save_figure(figure_or_axes, path, *, dpi=600)                   atomic; the format is the suffix, one of FORMATS
"""
