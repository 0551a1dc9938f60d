"""Normal forms as short tables."""

from continuation.normal_forms.results import NormalForm, Unfolding
from continuation.tables import Report, Table, shown

_NUMBERS = ("coefficient", "lyapunov", "amplitude_slope", "period_slope", "mu2", "beta2", "T2")


def crossing_report(form: NormalForm) -> Report:
    rows = [(name, value) for name in _NUMBERS if (value := getattr(form, name)) is not None]
    place = f"{form.parameter} = {shown(form.value)}"
    return Report(
        f"{form.kind.title()} in mode {form.mode} at {place}: {form.criticality}.",
        form.description,
        Table("", ("quantity", "value"), rows),
    )


def point_report(form: Unfolding) -> Report:
    numbers = {f"cubic[{i}][{j}]": value for i, row in enumerate(form.cubic) for j, value in enumerate(row)}
    numbers |= {f"quadratic[{i}]": value for i, value in enumerate(form.quadratic or ())}
    numbers |= {"theta": form.theta, "delta": form.delta}
    sectors = [
        (number, f"{line.kind} line", sector.description, len(sector.states))
        for number, (line, sector) in enumerate(zip(form.lines, form.sectors, strict=True), 1)
    ]
    place = f"{form.axes[0].name} = {shown(form.x)}, {form.axes[1].name} = {shown(form.y)}"
    return Report(
        f"{form.kind.title()} point of modes {shown(form.modes)} at {place}.",
        form.description,
        Table("", ("quantity", "value"), [row for row in numbers.items() if row[1] is not None]),
        Table("Sectors, anticlockwise", ("sector", "begins at a", "what is stable", "states"), sectors),
    )
