"""Patterns and their branches as tables."""

from collections.abc import Sequence
from typing import Any

from continuation.linear.reports import SHORT, range_text
from continuation.patterns.results import NATURAL_STOPS, STOPS, Pattern, PatternBranch
from continuation.tables import Report, Table, counted, shown


def patterns_table(title: str, patterns: Sequence[Pattern], most: int | None = None) -> Table:
    """A row a pattern; there must be at least one."""
    first = patterns[0]
    periodic = first.period is not None
    extrema = [f"{end} {name}" for name in first.minimum for end in ("min", "max")]
    columns = [first.parameter, "mode", *["period"] * periodic, *extrema, "stable", "growth rate", "error"]
    rows: list[list[Any]] = [
        [
            one.value,
            one.mode,
            *[one.period] * periodic,
            *(end[name] for name in one.minimum for end in (one.minimum, one.maximum)),
            one.stable,
            one.growth_rate,
            float(f"{one.error:.1e}"),
        ]
        for one in patterns
    ]
    return Table(title, columns, rows, most)


def pattern_report(pattern: Pattern) -> Report:
    return Report(patterns_table("Steady pattern" if pattern.period is None else "Periodic orbit", [pattern]))


def branch_report(branch: PatternBranch, most: int | None = SHORT) -> Report:
    name, values = branch.parameter, branch.values
    things = counted(len(values), "steady pattern" if branch.kind == "steady" else "periodic orbit")
    intervals = ", ".join(f"({shown(interval)})" for interval in branch.stable_intervals)
    rows = [(event.value, event.kind, event.mode, event.omega) for event in branch.events]
    onset = f"{name} = {shown(float(values[0]))}"
    ending = STOPS[branch.stop] if branch.stop in NATURAL_STOPS else f"Stopped: {branch.stop}."
    return Report(
        branch.model.name,
        f"{range_text(branch.axis)}: {things}, born in mode {branch.mode} at {onset}.",
        Table("Events", (name, "kind", "mode", "omega"), rows, most),
        f"Stable for {name} in {intervals}." if intervals else "No part of the branch is stable.",
        f"Ends at {name} = {shown(float(values[-1]))}. {ending}",
        "" if branch.complete else "NOT COMPLETE (see the warnings).",
    )
