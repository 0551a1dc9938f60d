"""Scans, dispersion relations and characteristic roots."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from continuation.arrays import Floats
from continuation.errors import InputError
from continuation.linear.results import Dispersion, Mode, Scan, Stability
from plotting import _style as style
from plotting._canvas import Size, drawing_on
from plotting._checks import check_result, chosen_variable
from plotting._frame import is_flat, name_axes, set_range
from plotting._labels import Labels
from plotting._legend import add_legend, key, note
from plotting._text import curve_name, mode_text, symbol

_CROSSING_MARKERS = {"hopf": "o", "turing": "s", "fold": "^", "branch-point": "D"}
_ROOT_MARKERS = "os^Dvp"
_MOST_LABELS = 24
_FEWEST_ROOTS = 12
_MOST_MODES = 40
_MOST_MARKED_MODES = 120
_REAL_PART, _IMAGINARY_PART = r"Re$\,\lambda$", r"Im$\,\lambda$"


def stretches(states: np.ndarray) -> Iterator[tuple[int, slice]]:
    """Each run of equal `states`, which hold between samples, with the samples that span it."""
    starts = np.flatnonzero(np.diff(states, prepend=-1))
    for start, stop in zip(starts, [*starts[1:], len(states)], strict=False):
        yield int(states[start]), slice(start, stop + 1)


def draw_stability(ax: Axes, curve: Floats, counts: Floats, colour: str, width: float = 1.5) -> list[Artist]:
    """A branch, solid where stable and dashed where not; returns the legend's entries."""
    looks: list[tuple[str, dict[str, Any]]] = [
        ("stable", {"linestyle": "solid", "linewidth": width}),
        ("unstable", {"linestyle": (0, (4, 2)), "linewidth": 0.7 * width}),
        ("unresolved", {"linestyle": style.DOTS, "linewidth": 0.8 * width, "dash_capstyle": "round"}),
    ]
    states = np.where(np.isnan(counts), 2, counts > 0)
    for state, span in stretches(states):
        ax.plot(*curve[span].T, color=colour, zorder=3, **looks[state][1])
    Labels.of(ax).avoid_bold([curve])
    return [key(looks[state][0], color="#404040", **looks[state][1]) for state in np.unique(states)]


def plot_scan(
    scan: Scan, variable: str | None = None, *, ax: Axes | None = None, size: Size = "single"
) -> Axes:
    """Draw the equilibrium along a scan: solid where stable, dashed where not, with the crossings labelled.

    Parameters
    ----------
    scan
        The result of `scan`. Values at which it has a stable equilibrium are shaded.
    variable
        Whose equilibrium value is drawn. By default the first that moves; if none does, as in the scan
        of a delay, the number of unstable roots is drawn instead.
    ax, size
        As in `plot_diagram`.
    """
    check_result(scan, Scan, "scan")
    model, counts = scan.model, scan.unstable_counts
    if variable is None:
        variable = next((name for name, values in scan.equilibrium.items() if not is_flat(values)), None)
    if variable is not None or not (np.isfinite(counts).all() and counts.any()):
        variable = chosen_variable(model, variable)
    with drawing_on(ax, size, (2.7, 3.2)) as ax:
        ax.set_xscale("log" if scan.log else "linear")
        ax.set_xlim(min(scan.start, scan.end), max(scan.start, scan.end))
        for low, high in scan.stable_intervals:
            ax.axvspan(low, high, facecolor=style.STABLE, linewidth=0, zorder=0.5)
        if variable is None:
            entries, heights = _draw_counts(ax, scan)
        else:
            set_range(ax.yaxis, scan.equilibrium[variable], margin=0.12)
            name_axes(ax, symbol(model, scan.parameter), symbol(model, variable))
            curve = np.column_stack([scan.values, scan.equilibrium[variable]])
            entries = draw_stability(ax, curve, counts, style.INK)
            heights = [crossing.model.equilibrium[variable] for crossing in scan.crossings]
        entries += _draw_crossings(ax, scan, heights)
        add_legend(ax, entries if scan.complete else [*entries, note("(not complete)")])
    return ax


def _draw_counts(ax: Axes, scan: Scan) -> tuple[list[Artist], list[float]]:
    """The staircase of unstable roots; returns its legend and the middle of each crossing's step."""
    counts = scan.unstable_counts
    stairs = np.column_stack([np.repeat(scan.values, 2)[1:-1], np.repeat(counts, 2)])
    ax.plot(*stairs.T, color=style.INK, linewidth=1.0, zorder=3)
    Labels.of(ax).avoid_bold([stairs])
    set_range(ax.yaxis, np.array([0, counts.max()]), margin=0.08)
    name_axes(ax, symbol(scan.model, scan.parameter), "unstable roots")
    ax.yaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
    samples = [int(abs(scan.values - crossing.value).argmin()) for crossing in scan.crossings]
    heights = [counts[max(sample - 1, 0) : sample + 1].mean() for sample in samples]
    shade = Patch(label="stable", facecolor=style.STABLE, edgecolor=style.GUIDE, linewidth=0.4)
    return [shade] if scan.stable_intervals else [], heights


def _draw_crossings(ax: Axes, scan: Scan, heights: Sequence[float]) -> list[Artist]:
    labels = Labels.of(ax)
    places = {c: np.array([c.value, height]) for c, height in zip(scan.crossings, heights, strict=True)}
    width = 4.4 if len(places) <= _MOST_LABELS else 2.8
    entries: list[Artist] = []
    for kind, shape in _CROSSING_MARKERS.items():
        found = np.array([place for crossing, place in places.items() if crossing.kind == kind])
        if len(found):
            look = style.marker(shape, width, face=style.KIND_COLOURS[kind])
            ax.plot(*found.T, zorder=5, **look)
            labels.avoid_markers(found, width / 2 + 0.6)
            entries.append(key(style.CURVE_NAMES[kind], **look))
    ends = {value for interval in scan.stable_intervals for value in interval}
    for crossing in sorted(places, key=lambda crossing: crossing.value not in ends)[:_MOST_LABELS]:
        insist = crossing.value in ends or len(places) <= _MOST_LABELS
        text = curve_name(crossing.kind, crossing.mode, scan.model)
        labels.beside_point(text, places[crossing], width / 2 + 0.6, insist=insist)
    return entries


def plot_dispersion(dispersion: Dispersion, *, ax: Axes | None = None, size: Size = "single") -> Axes:
    """Draw the growth rate of the rightmost root against the wavenumber, with the domain's modes on it.

    Parameters
    ----------
    dispersion
        The result of `dispersion`.
    ax, size
        As in `plot_diagram`.
    """
    check_result(dispersion, Dispersion, "dispersion")
    with drawing_on(ax, size, (2.7, 3.4)) as ax:
        curve = np.column_stack([dispersion.wavenumbers, dispersion.roots.real])
        places = np.column_stack([dispersion.mode_wavenumbers, dispersion.mode_roots.real])
        set_range(ax.yaxis, _rates_of_interest(np.r_[curve[:, 1], places[:, 1]]), margin=0.12)
        shown = np.vstack([curve, places])
        set_range(
            ax.xaxis, np.r_[shown[:, 0].min(), shown[~(shown[:, 1] < ax.get_ylim()[0]), 0]], margin=0.03
        )
        name_axes(ax, "wavenumber $k$", _REAL_PART)
        labels = Labels.of(ax)
        zero = ax.axhline(0, color=style.GUIDE, linewidth=0.6, zorder=1)
        labels.avoid_thin([np.column_stack([ax.get_xlim(), [0, 0]])], zero)

        entries: list[Artist] = []
        oscillating = dispersion.roots.imag > 0
        looks = [style.bold_line(kind, style.KIND_COLOURS[kind], weight=0.85) for kind in ("turing", "hopf")]
        states = (oscillating[:-1] | oscillating[1:]).astype(int)
        for state, span in stretches(states):
            ax.plot(*curve[span].T, zorder=3, **looks[state])
        entries += [key(("real root", "complex pair")[state], **looks[state]) for state in np.unique(states)]
        labels.avoid_bold([curve])

        if len(places) <= _MOST_MARKED_MODES:
            width = 3.8 if len(places) <= _MOST_LABELS else 2.6
            growing = places[:, 1] > 0
            for name, chosen, face in (("stable", ~growing, "white"), ("unstable", growing, style.INK)):
                if chosen.any():
                    ax.plot(*places[chosen].T, zorder=5, **style.marker("o", width, face=face))
                    entries.append(key(f"{name} mode", **style.marker("o", 3.8, face=face)))
            labels.avoid_markers(places, width / 2 + 0.6)
            for rank, index in enumerate(np.argsort(-places[:, 1], kind="stable")[:_MOST_LABELS]):
                text = mode_text(dispersion.modes[index])
                labels.beside_point(text, places[index], width / 2 + 0.6, insist=rank < 3)
        add_legend(ax, entries)
    return ax


def _rates_of_interest(rates: Floats) -> Floats:
    """Diffusion drives short waves down without bound, and they would flatten the part near zero."""
    rates = rates[np.isfinite(rates)]
    if not len(rates):
        return np.zeros(1)
    up_to_peak = rates[: rates.argmax() + 1]
    reach = max(abs(up_to_peak).max(), abs(np.quantile(rates, 0.7)))
    return np.array([max(rates.min(), -2 * reach), rates.max(), 0])


def plot_roots(
    stability: Stability,
    *,
    modes: Sequence[Mode] | None = None,
    ax: Axes | None = None,
    size: Size = "single",
) -> Axes:
    """Draw the rightmost characteristic roots in the complex plane, with the stable half shaded.

    Parameters
    ----------
    stability
        The result of `stability`.
    modes
        Whose roots are drawn; by default up to 40 modes, the unstable ones first. The six that reach
        furthest right have their own markers.
    ax, size
        As in `plot_diagram`.
    """
    check_result(stability, Stability, "stability")
    if modes is None:
        known = [mode for mode in stability.unstable_modes if mode in stability.roots]
        modes = list(dict.fromkeys([*known, *islice(stability.roots, _MOST_MODES)]))[:_MOST_MODES]
    roots = {}
    for mode in modes:
        if mode not in stability.roots:
            raise InputError(f"There are no roots of mode {mode!r}. Choose among the keys of `roots`.")
        if len(found := stability.roots[mode]):
            roots[mode] = np.concatenate([found, found[found.imag != 0].conj()])
    ranked = sorted(roots, key=lambda mode: -roots[mode].real.max())
    leading, rest = sorted(ranked[: len(_ROOT_MARKERS)], key=style.mode_order), ranked[len(_ROOT_MARKERS) :]

    with drawing_on(ax, size, (3.0, 4.2)) as ax:
        shown = _roots_of_interest([roots[mode] for mode in leading])
        reach = abs(shown).max() or 1.0
        set_range(ax.xaxis, np.r_[shown.real, np.array([-0.15, 0.15]) * abs(shown.real).max()], margin=0.08)
        height = abs(shown.imag).max() or 0.5 * reach
        set_range(ax.yaxis, np.array([-height, height]), margin=0.08)
        name_axes(ax, _REAL_PART, _IMAGINARY_PART)
        ax.axvspan(ax.get_xlim()[0] - 1e3 * reach, 0, facecolor=style.STABLE, linewidth=0, zorder=0.5)
        ax.axvline(0, color=style.INK, linewidth=0.6, zorder=1)
        ax.axhline(0, color=style.RECEDED, linewidth=0.4, zorder=1)
        entries: list[Artist] = []
        colours = style.mode_colours(leading)
        for mode, shape in zip(leading, _ROOT_MARKERS, strict=False):
            look = style.marker(shape, 4.2, edge=colours[mode], face="none", rim=0.9)
            ax.plot(roots[mode].real, roots[mode].imag, zorder=4, **look)
            if stability.model.domain.kind != "none":
                entries.append(key("fastest wave" if mode is None else f"mode {mode_text(mode)}", **look))
        if rest:
            others = np.concatenate([roots[mode] for mode in rest])
            look = style.marker("o", 1.8, edge=style.GUIDE, face=style.GUIDE)
            ax.plot(others.real, others.imag, zorder=3, **look)
            entries.append(key("other modes", **look))
        if len(modes) == _MOST_MODES < len(stability.roots):
            entries.append(note(f"({_MOST_MODES} of {len(stability.roots)} modes)"))
        add_legend(ax, entries)
    return ax


def _roots_of_interest(families: Sequence[np.ndarray]) -> np.ndarray:
    """Each mode's rightmost root and every unstable one, and at least a few in all."""
    if not families:
        return np.zeros(1, dtype=complex)
    every = np.concatenate(families)
    needed = np.concatenate([every[every.real >= 0], [family[family.real.argmax()] for family in families]])
    near = every[abs(every) <= 12 * abs(needed).max()]
    return np.concatenate([needed, needed.conj(), near[np.argsort(-near.real)[:_FEWEST_ROOTS]]])
