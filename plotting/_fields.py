"""Pictures of the fields of a simulation."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from continuation.arrays import Floats
from continuation.errors import InputError, UnsupportedError
from plotting import _style as style
from plotting._canvas import Size, drawing_on
from plotting._checks import Variables, check_result, chosen_variable, chosen_variables
from plotting._frame import add_colour_bar, name_axes, name_axis, set_range, value_range
from plotting._legend import add_legend
from plotting._text import literal, number, symbol

if TYPE_CHECKING:
    from continuation.simulator.results import Simulation

Interval = tuple[float, float]

# Its lightness rises steadily, so it reads in grey and to colour-blind eyes.
_COLOUR_MAP = "viridis"
_FEWEST_PIXELS, _MOST_PIXELS = 360, 1600
_SURFACE_FACETS = 110
_PATTERNS = ("solid", (0, (4, 1.6)), (0, (1, 1.2)), (0, (5, 1.4, 1, 1.4)))


def _check(simulation: "Simulation", *, spatial: bool) -> None:
    from continuation.simulator.results import Simulation

    check_result(simulation, Simulation, "simulate")
    if spatial and simulation.x is None:
        raise UnsupportedError(
            "This model has no domain, so there is no space to draw. Plot its time series."
        )


def _times(simulation: "Simulation", between: Interval | None) -> slice:
    t = simulation.t
    try:
        start, end = (t[0], t[-1]) if between is None else (float(time) for time in between)
    except (TypeError, ValueError):
        raise InputError(f"between = {between!r} is not a pair of times. Write (start, end).") from None
    chosen = np.flatnonzero((t >= start) & (t <= end))
    if len(chosen) < 2:
        raise InputError(
            f"The run has fewer than two outputs from t = {start:g} to {end:g}; it covers {t[0]:g} to "
            f"{t[-1]:g}. Choose a longer stretch, or plot a profile."
        )
    return slice(chosen[0], chosen[-1] + 1)


def _nearest(samples: Floats, value: float, name: str) -> int:
    slack = 0.5 * np.diff(samples).max(initial=0)
    try:
        if samples[0] - slack <= float(value) <= samples[-1] + slack:
            return int(abs(samples - float(value)).argmin())
    except (TypeError, ValueError):
        pass
    raise InputError(
        f"{name} = {value!r} is outside the run. Give a number from {samples[0]:g} to {samples[-1]:g}."
    )


def _resampled(values: Floats, places: Floats, count: int) -> Floats:
    """Rows of `values`, interpolated to `count` evenly spaced places."""
    position = np.interp(np.linspace(places[0], places[-1], count), places, np.arange(len(places)))
    below = np.minimum(position.astype(int), len(places) - 2)
    share = (position - below)[:, None]
    finite = np.where(np.isfinite(values), values, np.nan)
    return finite[below] * (1 - share) + finite[below + 1] * share


def draw_image(
    ax: Axes, across: Floats, up: Floats, values: Floats, names: Sequence[str], **options: Any
) -> None:
    """`values[across, up]` in colour; `names` label the two axes and the colour bar."""
    for places in (across, up):
        values = _resampled(values, places, int(np.clip(len(places), _FEWEST_PIXELS, _MOST_PIXELS))).T
    low, high = value_range(values)
    extent = (across[0], across[-1], up[0], up[-1])
    look: dict[str, Any] = {"origin": "lower", "aspect": "auto", "interpolation": "none"} | options
    image = ax.imshow(values.T, cmap=_COLOUR_MAP, vmin=low, vmax=high, extent=extent, **look)
    name_axes(ax, names[0], names[1])
    add_colour_bar(ax, image, names[2])


def draw_curves(
    ax: Axes, across: Floats, curves: dict[str, Floats], name: str, width: float = 1.3
) -> list[Artist]:
    """A line for each label, told apart in grey too; returns the legend's entries."""
    lines: list[Artist] = []
    for rank, (label, values) in enumerate(curves.items()):
        colour, pattern = style.PALETTE[rank % len(style.PALETTE)], _PATTERNS[rank % len(_PATTERNS)]
        lines += ax.plot(across, values, color=colour, linestyle=pattern, linewidth=width, label=label)
    ax.set_xlim(across[0], across[-1])
    set_range(ax.yaxis, np.concatenate(list(curves.values())))
    name_axes(ax, name, ", ".join(curves) if len(curves) <= 4 else "")
    return lines if len(lines) > 1 else []


def _note(ax: Axes, simulation: "Simulation", *places: tuple[str, float]) -> None:
    """Say where a cut was taken, and that a run stopped early."""
    notes = [f"${name}$ = {number(value)}" for name, value in places]
    if simulation.stop != "finished":
        notes.append(f"stopped: {literal(simulation.stop)}")
    if notes:
        text = ",  ".join(notes)
        if ax.name == "3d":
            ax.annotate(text, (0.95, 0.82), xycoords="axes fraction", ha="right", fontsize=9)
        else:
            ax.set_title(text, loc="right", fontsize=9)


def _along_x(simulation: "Simulation", values: Floats) -> tuple[Floats, list[tuple[str, float]]]:
    """On a rectangle, the cut of constant y along which the field varies most."""
    if simulation.y is None:
        return values, []
    row = int(np.ptp(np.nan_to_num(values), axis=1).sum(axis=0).argmax())
    return values[:, :, row], [("y", simulation.y[row])]


def plot_space_time(
    simulation: "Simulation",
    variable: str | None = None,
    *,
    between: Interval | None = None,
    ax: Axes | None = None,
    size: Size = "single",
) -> Axes:
    """Draw one variable in colour over time and space.

    Parameters
    ----------
    simulation
        The result of `simulate`. Of a rectangle, the cut along x that varies most is drawn.
    variable
        The first by default.
    between
        The (start, end) times to show; the whole run by default.
    ax, size
        As in `plot_diagram`.
    """
    _check(simulation, spatial=True)
    assert simulation.x is not None
    variable, times = chosen_variable(simulation.model, variable), _times(simulation, between)
    values, cut = _along_x(simulation, simulation.fields[variable][times])
    with drawing_on(ax, size, (2.4, 2.8)) as ax:
        draw_image(
            ax, simulation.t[times], simulation.x, values, ("$t$", "$x$", symbol(simulation.model, variable))
        )
        _note(ax, simulation, *cut)
    return ax


def plot_surface(
    simulation: "Simulation",
    variable: str | None = None,
    *,
    between: Interval | None = None,
    ax: Axes | None = None,
    size: Size = "single",
) -> Axes:
    """Draw one variable as a surface over space and time, or over a rectangle at the last time.

    The options are those of `plot_space_time`; `ax` must have `projection="3d"`.
    """
    _check(simulation, spatial=True)
    assert simulation.x is not None
    variable, times = chosen_variable(simulation.model, variable), _times(simulation, between)
    if isinstance(ax, Axes) and ax.name != "3d":
        raise InputError('A surface needs three-dimensional axes. Make them with projection="3d".')
    values = simulation.fields[variable][times]
    if simulation.y is None:
        depth, depth_name, values, cut = simulation.t[times], "$t$", values.T, []
    else:
        depth, depth_name, values, cut = simulation.y, "$y$", values[-1], [("t", simulation.t[times][-1])]
    # Time needs the finer mesh: a coarse one turns an oscillation into a false slow beat.
    counts = (_SURFACE_FACETS // 2, int(np.clip(len(depth), _SURFACE_FACETS, 6 * _SURFACE_FACETS)))
    grids = []
    for places, count in zip((simulation.x, depth), counts, strict=True):
        values = _resampled(values, places, count).T
        grids.append(np.linspace(places[0], places[-1], count))
    low, high = value_range(values)
    own_figure = ax is None
    with drawing_on(ax, size, (2.6, 5.0), projection="3d") as ax:
        space: Any = ax
        if own_figure:
            # Layout engines see a square round the box, too tall and without the label of the height.
            space.figure.set_layout_engine("none")
            space.set_position((-0.01, 0, 0.88, 1.09))
        mesh = np.meshgrid(*grids, indexing="ij")
        look = {"cmap": _COLOUR_MAP, "vmin": low, "vmax": high, "linewidth": 0, "antialiased": False}
        space.plot_surface(*mesh, values, rstride=1, cstride=1, rasterized=True, **look)
        space.set(xlim=grids[0][[0, -1]], ylim=grids[1][[0, -1]], zlim=(low, high))
        space.view_init(elev=30, azim=-52)
        space.set_box_aspect((4, 4.6, 2.6), zoom=0.96 if own_figure else 0.85)
        names = ("$x$", depth_name, symbol(simulation.model, variable))
        for axis, name in zip((space.xaxis, space.yaxis, space.zaxis), names, strict=True):
            name_axis(axis, name, ticks=4)
            axis.set_pane_color("white")
            axis.set_rotate_label(False)
            axis.set_tick_params(pad=1 if axis is space.zaxis else -2)
            axis.labelpad = 1 if axis is space.zaxis else -4
        # The last x and the first depth share the front corner.
        space.yaxis.get_major_locator().set_params(prune="lower")
        _note(ax, simulation, *cut)
    return ax


def plot_profile(
    simulation: "Simulation",
    variable: Variables = None,
    *,
    time: float | None = None,
    ax: Axes | None = None,
    size: Size = "single",
) -> Axes:
    """Draw the field at one time: a curve on an interval, a picture on a rectangle.

    Parameters
    ----------
    simulation
        The result of `simulate`.
    variable
        A name or, on an interval, a list of names; the first variable by default.
    time
        The output nearest to it is drawn; the last by default.
    ax, size
        As in `plot_diagram`.
    """
    _check(simulation, spatial=True)
    model, x, y = simulation.model, simulation.x, simulation.y
    assert x is not None
    row = -1 if time is None else _nearest(simulation.t, time, "time")
    fields = {symbol(model, name): simulation.fields[name][row] for name in chosen_variables(model, variable)}
    if y is not None and len(fields) > 1:
        raise InputError("A rectangle's picture shows one variable. Draw each on its own axes.")
    to_scale = y is not None and 0.25 <= x[-1] / y[-1] <= 4
    shape = min(1.2, y[-1] / x[-1]) if y is not None and to_scale else 0.7
    with drawing_on(ax, size, (2.4, 3.0) if y is None else (0.65 + 2.25 * shape, 0.65 + 5.5 * shape)) as ax:
        if y is None:
            add_legend(ax, draw_curves(ax, x, fields, "$x$"))
        else:
            [(name, values)] = fields.items()
            draw_image(ax, x, y, values, ("$x$", "$y$", name), aspect="equal" if to_scale else "auto")
        _note(ax, simulation, ("t", simulation.t[row]))
    return ax


def plot_time_series(
    simulation: "Simulation",
    variable: Variables = None,
    *,
    at: float | tuple[float, float] | None = None,
    between: Interval | None = None,
    ax: Axes | None = None,
    size: Size = "single",
) -> Axes:
    """Draw the value at one place against time; for one variable, its range over the domain too.

    Parameters
    ----------
    simulation
        The result of `simulate`.
    variable
        A name or a list of names; the first variable by default.
    at
        The output nearest to this x, or (x, y), is drawn. By default, the place that varies most.
    between
        The (start, end) times to show; the whole run by default.
    ax, size
        As in `plot_diagram`.
    """
    _check(simulation, spatial=False)
    model, times = simulation.model, _times(simulation, between)
    fields = {
        symbol(model, name): simulation.fields[name][times] for name in chosen_variables(model, variable)
    }
    first, t = next(iter(fields.values())), simulation.t[times]
    grids = {name: grid for name, grid in (("x", simulation.x), ("y", simulation.y)) if grid is not None}
    if at is None:
        swings = np.ptp(np.nan_to_num(first), axis=0)
        # Mirror images tie to round-off; the first of them is the natural choice.
        place = np.unravel_index((swings >= 0.999 * swings.max()).argmax(), swings.shape)
    elif np.size(at) != len(grids):
        raise InputError(f"at = {at!r} is not a place in this domain. Give {' and '.join(grids) or 'none'}.")
    else:
        given = zip(grids.items(), np.ravel(at).tolist(), strict=True)
        place = tuple(_nearest(grid, value, name) for (name, grid), value in given)
    with drawing_on(ax, size, (2.4, 2.6)) as ax:
        series = {label: values[:, *place] for label, values in fields.items()}
        entries = draw_curves(ax, t, series, "$t$", width=0.9)
        flat = first.reshape(len(t), -1)
        low, high = flat.min(axis=1), flat.max(axis=1)
        # A band that is too thin or too brief to see would leave a legend for nothing.
        if len(fields) == 1 and np.mean(high - low > 0.02 * np.ptp(value_range(flat))) > 0.03:
            ax.fill_between(t, low, high, facecolor=style.MULTISTABLE, linewidth=0, zorder=1)
            set_range(ax.yaxis, flat)
            entries = [Patch(facecolor=style.MULTISTABLE, label="range over the domain")]
        add_legend(ax, entries)
        _note(
            ax,
            simulation,
            *((name, grid[index]) for (name, grid), index in zip(grids.items(), place, strict=True)),
        )
    return ax
