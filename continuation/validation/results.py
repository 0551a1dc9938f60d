"""What `validate` returns."""

from dataclasses import dataclass, field

from continuation.linear.results import Mode
from continuation.tables import Report, Reported, Table, counted


@dataclass(frozen=True)
class Check:
    """One simulation beside one arc.

    Attributes
    ----------
    arc
        Index into `Diagram.first_curve`.
    side
        "stable" or "unstable": what the diagram says of the equilibrium that was disturbed.
    x, y
        Where it was run.
    predicted_mode, predicted_growth, predicted_frequency
        The arc's mode, and its critical root carried from the arc to (x, y).
    measured_mode, measured_growth, measured_frequency
        The mode that grew fastest or decayed slowest in the simulation, and its rates.
    error
        The larger of the relative errors of the growth rate and the frequency.
    agrees
        Whether the modes are the same, the growth has the sign of `side`, and `error` is within tolerance.
    """

    arc: int
    kind: str
    side: str
    x: float
    y: float
    predicted_mode: Mode
    measured_mode: Mode
    predicted_growth: float
    measured_growth: float
    predicted_frequency: float
    measured_frequency: float
    error: float
    agrees: bool


@dataclass(frozen=True)
class Validation(Reported):
    """Simulations on both sides of each arc of a first curve.

    Attributes
    ----------
    axes
        The names of the two parameters.
    agrees
        Whether every check agrees; None if there was none to make.
    complete
        False if an arc could not be checked; `warnings` then says why.
    """

    axes: tuple[str, str]
    checks: tuple[Check, ...] = field(repr=False)
    tolerance: float
    agrees: bool | None
    complete: bool
    warnings: tuple[str, ...]

    def _report(self) -> Report:
        def pair(predicted: float, measured: float) -> str:
            return f"{predicted:.5g} / {measured:.5g}"

        rows = [
            (
                check.kind,
                check.side,
                f"({check.x:.5g}, {check.y:.5g})",
                f"{check.predicted_mode} / {check.measured_mode}",
                pair(check.predicted_growth, check.measured_growth),
                pair(check.predicted_frequency, check.measured_frequency),
                f"{check.error:.0e}",
                check.agrees,
            )
            for check in self.checks
        ]
        columns = (
            "arc",
            "side",
            f"({', '.join(self.axes)})",
            "mode",
            "growth rate",
            "frequency",
            "error",
            "agrees",
        )
        failed, runs = sum(not check.agrees for check in self.checks), counted(len(rows), "simulation")
        if not rows:
            verdict = "Nothing was validated." if self.warnings else "There is no first curve to validate."
        elif failed:
            verdict = f"DISAGREES: {failed} of {runs} did not bear out the diagram."
        else:
            verdict = f"Agrees to {100 * self.tolerance:g}% in {runs}."
        return Report(Table("Validation (predicted / measured)", columns, rows), verdict)
