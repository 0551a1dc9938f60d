"""Amplitude diagrams of pattern branches, and pictures of single patterns."""

from collections.abc import Sequence
from itertools import cycle
from string import ascii_uppercase
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from continuation.arrays import Floats
from continuation.errors import InputError
from continuation.linear.results import Scan
from plotting import _style as style
from plotting._canvas import Size, drawing_on, inches, new_figure
from plotting._checks import Variables, check_choice, check_result, chosen_variable, chosen_variables
from plotting._fields import draw_curves, draw_image
from plotting._frame import name_axes, set_range
from plotting._labels import Labels
from plotting._legend import add_legend, key
from plotting._linear import draw_stability
from plotting._text import number, symbol

if TYPE_CHECKING:
    from continuation.patterns.results import Pattern, PatternBranch

_EVENTS = {
    "fold": ("F", "fold", "^"),
    "branch-point": ("BP", "branch point", "D"),
    "hopf": ("H", "Hopf", "o"),
    "period-doubling": ("PD", "period doubling", "v"),
    "torus": ("NS", "torus", "p"),
    "symmetry-breaking": ("SB", "symmetry breaking", "s"),
}
_SUBDIVISIONS = 6
_MOST_PICTURES = 3
_MOST_LABELS = 24


def plot_pattern(
    pattern: "Pattern", variable: Variables = None, *, ax: Axes | None = None, size: Size = "single"
) -> Axes:
    """Draw one pattern: a steady profile, one period of a uniform orbit, or one period in space and time.

    Parameters
    ----------
    pattern
        One of a branch's `patterns`, or of `branch.at(value)`.
    variable
        A name or, unless the picture is in space and time, a list of names; the first variable by default.
    ax, size
        As in `plot_diagram`.
    """
    from continuation.patterns.results import Pattern

    check_result(pattern, Pattern, "branch.at(value)[0]")
    model, x, t = pattern.model, pattern.x, pattern.t
    names = chosen_variables(model, variable)
    in_space_and_time = x is not None and t is not None and pattern.mode != 0
    if in_space_and_time and len(names) > 1:
        raise InputError("A picture in space and time shows one variable. Draw each on its own axes.")
    with drawing_on(ax, size, (2.4, 3.0)) as ax:
        if x is not None and t is not None and in_space_and_time:
            draw_image(ax, t, x, pattern.fields[names[0]], ("$t$", "$x$", symbol(model, names[0])))
        else:
            across, name = (x, "$x$") if t is None else (t, "$t$")
            assert across is not None
            fields = pattern.sample(x=x) if t is None else pattern.sample(t=t)
            add_legend(
                ax, draw_curves(ax, across, {symbol(model, each): fields[each] for each in names}, name)
            )
        state = "stable" if pattern.stable else "unstable"
        ax.set_title(
            f"{symbol(model, pattern.parameter)} = {number(pattern.value)}, {state}", loc="right", fontsize=9
        )
    return ax


def plot_amplitude(
    branches: "PatternBranch | Sequence[PatternBranch]",
    variable: str | None = None,
    *,
    measure: str = "amplitude",
    scan: Scan | None = None,
    at: float | None = None,
    pictures: bool = True,
    ax: Axes | None = None,
    size: Size = "single",
) -> Axes:
    """Draw branches of patterns against their parameter: stable parts solid, unstable dashed, events marked.

    Parameters
    ----------
    branches
        One result of `follow_pattern`, or several along the same parameter.
    variable
        The first by default.
    measure
        "amplitude" (half of maximum minus minimum, over space and time) or "extrema" (both).
    scan
        A scan of the same parameter, to add the uniform equilibrium and its stability.
    at
        The parameter's value at which patterns are pictured: up to three, stable ones first. By default
        one pattern is, a stable one if there is any.
    pictures
        Whether a new figure has those pictures. Given `ax`, only the amplitudes are drawn.
    ax, size
        As in `plot_diagram`.

    Returns
    -------
    Axes
        That of the amplitudes.
    """
    from continuation.patterns.results import PatternBranch

    several: list[Any] = list(branches) if isinstance(branches, list | tuple) and branches else [branches]
    for branch in several:
        check_result(branch, PatternBranch, "follow_pattern")
    check_choice("measure", measure, ("amplitude", "extrema"))
    if scan is not None:
        check_result(scan, Scan, "scan")
    parameters = {result.parameter for result in [*several, *([] if scan is None else [scan])]}
    if len(parameters) > 1:
        raise InputError(
            f"These results vary {' and '.join(sorted(parameters))}. Draw one parameter at a time."
        )
    variable = chosen_variable(several[0].model, variable)
    pictured = _pictured(several, at) if pictures and ax is None else []
    panels: list[Axes] = []
    if pictured:
        ax, *panels = _with_panels(size, len(pictured))
    with drawing_on(ax, size, (2.9, 3.6)) as ax:
        for letter, (pattern, colour), panel in zip(ascii_uppercase, pictured, panels, strict=False):
            plot_pattern(pattern, variable, ax=panel).set_title(letter, loc="left", fontweight="bold")
            for line in panel.lines:
                line.set_color(colour)
            place = np.array([pattern.value, _heights([pattern], variable, measure)[0][0]])
            ax.plot(*place, zorder=5.5, **style.marker("o", 3.4, face=style.INK))
            Labels.of(ax).avoid_markers(place[None], 2.4)
            Labels.of(ax).beside_point(letter, place, 2.4, fontweight="bold", fontsize=9)
        _draw_branches(ax, several, variable, measure, scan)
    return ax


def _pictured(branches: Sequence["PatternBranch"], at: float | None) -> list[tuple["Pattern", str]]:
    """The patterns to picture, each with its branch's colour."""
    found = []
    for branch, colour in zip(branches, cycle(style.PALETTE)):
        if at is None:
            special = {event.index for event in branch.events}
            # A branch's two ends may be uniform states, which show nothing.
            ordinary = set(range(1, len(branch.patterns) - 1)) - special
            found += [(branch.patterns[index], colour) for index in sorted(ordinary)]
        elif _covers(branch, at):
            found += [(pattern, colour) for pattern in branch.at(at)]
    if at is None:
        found = [each for each in found if each[0].stable] or found
        return found[2 * len(found) // 3 :][:1]
    if not found:
        raise InputError(
            f"There is no pattern at {branches[0].parameter} = {at!r}. Choose a value on a branch."
        )
    return sorted(found, key=lambda each: not each[0].stable)[:_MOST_PICTURES]


def _covers(branch: "PatternBranch", value: float) -> bool:
    return min(branch.axis.low, branch.axis.high) <= value <= max(branch.axis.low, branch.axis.high)


def _with_panels(size: Size, count: int) -> list[Axes]:
    """The main axes, then one for each picture: beside it if the figure is wide, else below."""
    width, height = inches(size, (2.9 + 1.55 * count, max(3.0, 1.5 * count)))
    with new_figure(width, height) as figure:
        if width > height:
            grid = figure.add_gridspec(count, 2, width_ratios=(3, 2))
            return [
                figure.add_subplot(cell) for cell in (grid[:, 0], *(grid[row, 1] for row in range(count)))
            ]
        return list(figure.subplots(1 + count, 1, height_ratios=[2, *[1] * count]))


def _heights(patterns: Sequence["Pattern"], variable: str, measure: str) -> list[Floats]:
    low = np.array([pattern.minimum[variable] for pattern in patterns])
    high = np.array([pattern.maximum[variable] for pattern in patterns])
    return [(high - low) / 2] if measure == "amplitude" else [high, low]


def _smoothed(curve: Floats) -> Floats:
    """A branch has few patterns. Monotone cubics round the corners and cannot overshoot a fold."""
    from scipy.interpolate import PchipInterpolator

    if len(curve) < 2:
        return curve
    extent = np.ptp(curve, axis=0)
    chords = np.hypot(*(np.diff(curve, axis=0) / np.where(extent > 0, extent, 1)).T)
    along = np.concatenate([[0], np.cumsum(chords + 1e-9)])
    steps = np.arange((len(curve) - 1) * _SUBDIVISIONS + 1) / _SUBDIVISIONS
    return PchipInterpolator(along, curve)(np.interp(steps, np.arange(len(curve)), along))


def _draw_branches(
    ax: Axes, branches: Sequence["PatternBranch"], variable: str, measure: str, scan: Scan | None
) -> None:
    model, labels = branches[0].model, Labels.of(ax)
    entries: dict[object, Artist] = {}
    drawn: list[Floats] = []
    events: list[tuple[str, Floats]] = []
    names: list[tuple[str, Floats, str]] = []
    if scan is not None:
        level = scan.equilibrium[variable] * (measure == "extrema")
        curve = np.column_stack([scan.values, level])
        entries |= {
            entry.get_label(): entry
            for entry in draw_stability(ax, curve, scan.unstable_counts, style.INK, 1.1)
        }
    # Imported here, since the patterns package loads SciPy and other figures do not need it.
    from continuation.patterns.results import NATURAL_STOPS

    for branch, colour in zip(branches, cycle(style.PALETTE)):
        curves = [
            np.column_stack([branch.values, side]) for side in _heights(branch.patterns, variable, measure)
        ]
        for curve in curves:
            counts = np.repeat(branch.unstable_counts, _SUBDIVISIONS).astype(float)
            keys = draw_stability(ax, _smoothed(curve), counts, colour)
            entries |= {entry.get_label(): entry for entry in keys}
        drawn += curves
        events += [(event.kind, curves[0][event.index]) for event in branch.events]
        if branch.stop not in NATURAL_STOPS and branch.patterns:
            events.append(("cut short", curves[0][-1]))
        name = branch.kind if model.domain.kind == "none" else f"{branch.kind}, mode {branch.mode}"
        names.append((name, _smoothed(curves[0]), colour))

    kinds = _EVENTS | {"cut short": ("", "cut short", "X")}
    for kind, (_, name, shape) in kinds.items():
        places = np.array([place for found, place in events if found == kind])
        if len(places):
            ax.plot(*places.T, zorder=5, **style.marker(shape, 4.2))
            labels.avoid_markers(places, 2.7)
            entries[name] = key(name, **style.marker(shape, 4.0))
    for kind, place in [event for event in events if event[0] in _EVENTS][:_MOST_LABELS]:
        labels.beside_point(_EVENTS[kind][0], place, 2.7)
    for name, curve, colour in names:
        labels.beside_curve(name, curve, color=style.text_colour(colour))

    ends = [end for branch in branches for end in (branch.axis.low, branch.axis.high)]
    ax.set_xscale("log" if all(branch.axis.log for branch in branches) else "linear")
    ax.set_xlim(min(ends), max(ends))
    heights = np.vstack(drawn)[:, 1]
    if measure == "amplitude":
        top = heights.max(initial=0) or 1.0
        ax.set_ylim(0 if scan is None else -0.04 * top, 1.12 * top)
    else:
        set_range(ax.yaxis, heights, margin=0.1)
    name_axes(ax, symbol(model, branches[0].parameter), f"{measure} of {symbol(model, variable)}")
    add_legend(ax, list(entries.values()))
