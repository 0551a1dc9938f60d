"""Stability results and scans as short tables."""

from collections.abc import Sequence
from itertools import islice
from typing import Any

from continuation.linear.results import Crossing, Cutoff, Scan, Stability
from continuation.linear.window import Axis
from continuation.tables import Report, Table, counted, shown

SHORT = 30
"""The most rows of a table, unless all are asked for."""

_ROOTS_SHOWN = 3
_MODES_SHOWN = 10


def range_text(axis: Axis) -> str:
    return f"{axis.name} from {shown(axis.low)} to {shown(axis.high)}{' (log)' * axis.log}"


def modes_text(modes: Sequence[Any]) -> str:
    rest = len(modes) - _MODES_SHOWN
    return shown(tuple(modes[:_MODES_SHOWN])) + (f" and {rest} more" if rest > 0 else "")


def verdict(cutoff: Cutoff, complete: bool) -> str:
    """The closing line of a report."""
    examined = f"{counted(cutoff.modes, 'mode')} examined, " if cutoff.modes else ""
    reach = f"{examined}wavenumbers up to {cutoff.wavenumber:.4g} (cut-off: {cutoff.method})"
    opening = "Complete" if complete else "NOT COMPLETE (see the warnings)"
    return f"{opening}: {reach}." if cutoff.wavenumber else f"{opening}."


def stability_report(result: Stability) -> Report:
    if result.unstable_count:
        modes = [mode for mode in result.unstable_modes if mode is not None]
        where = f" in mode{'s' * (len(modes) > 1)} {modes_text(modes)}" if modes else ""
        state = f"Unstable: {counted(result.unstable_count, 'root')} in the right half-plane{where}."
    elif result.complete:
        state = "Stable." if result.stable else "Marginal: a root lies on the imaginary axis."
    else:
        state = "Not known to be stable, though no unstable root was found."
    # Roots are computed when looked up, so only those shown are asked for.
    first = dict.fromkeys([*result.unstable_modes[:_MODES_SHOWN], *islice(result.roots, _MODES_SHOWN)])
    upper = {mode: [root for root in result.roots[mode].tolist() if root.imag >= 0] for mode in first}
    rows = [(mode, upper[mode][:_ROOTS_SHOWN]) for mode in result.roots if mode in upper]
    part = f", for {len(rows)} of {len(result.roots)} modes" * (len(rows) < len(result.roots))
    return Report(
        result.model.name,
        "Equilibrium: " + ", ".join(f"{name} = {shown(value)}" for name, value in result.equilibrium.items()),
        state,
        f"Neutral: {counted(result.neutral_count, 'zero root')} from conservation."
        * bool(result.neutral_count),
        Table(f"Rightmost roots (conjugates left out){part}", ("mode", "roots"), rows),
        verdict(result.cutoff, result.complete),
    )


def scan_report(scan: Scan, criticalities: Sequence[str | None] = (), most: int | None = SHORT) -> Report:
    columns = [scan.parameter, "kind", "mode", "omega", "roots"]
    directions = {1: "enter", -1: "leave", 0: "do not cross"}
    rows = [[one.value, one.kind, one.mode, one.omega, directions[one.direction]] for one in scan.crossings]
    if any(criticalities):
        columns.append("criticality")
        rows = [[*row, criticality] for row, criticality in zip(rows, criticalities, strict=True)]
    along = range_text(Axis(scan.parameter, scan.start, scan.end, scan.log))
    intervals = ", ".join(f"({shown(interval)})" for interval in scan.stable_intervals)
    return Report(
        scan.model.name,
        f"{along}: {counted(len(rows), 'crossing')}.",
        Table("Crossings", columns, rows, most),
        f"First loss of stability: {_crossing_text(scan.first) if scan.first else 'none'}.",
        f"Stable for {scan.parameter} in {intervals}." if intervals else "No stable interval was found.",
        verdict(scan.cutoff, scan.complete),
    )


def _crossing_text(crossing: Crossing) -> str:
    where = f"wavenumber {shown(crossing.wavenumber)}" if crossing.mode is None else f"mode {crossing.mode}"
    return f"{crossing.kind}, {where}, at {crossing.parameter} = {shown(crossing.value)}"
