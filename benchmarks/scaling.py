"""How the cost of `trace` grows with the domain, the number of variables and the range of the delay."""

import json
import resource
import subprocess
import sys
from functools import partial

from benchmarks import measure

ROUNDS = 3
CASES = {
    "base": "The benchmark diagram",
    "domain": "Domain 10 times longer",
    "variables": "20 variables",
    "delay": "Delay range 10 times longer",
}
COUNTS = ("branches", "points", "samples")


def with_chain(description, count):
    """The prey feeds a chain of diffusing species, whose last acts back on it; all are coupled."""
    equations, guess, previous = description["equations"], description["equilibrium"], "u"
    for number in range(1, count + 1):
        name = f"w{number}"
        equations[name] = f"0.1*laplace({name}) + {4 + number}*({previous} - {name})"
        guess[name], previous = guess["u"], name
    equations["u"] += f" + 0.02*({previous} - u)"


def report(case):
    """Trace one case in this process, and print what it cost."""
    import problems
    from continuation import Model, trace

    description = problems.load("predator-taxis").to_dict()
    if case == "domain":
        description["domain"]["length"] = "10*pi"
    if case == "variables":
        with_chain(description, 18)
    work = partial(
        trace, Model.from_dict(description), x=("alpha", 0, 3), y=("tau", 0, 30 if case == "delay" else 3)
    )
    diagram = work()  # compiles the model
    if not diagram.complete:
        raise SystemExit(f"{CASES[case]} is not complete, so it is not timed: {diagram.warnings}")
    counts = (len(diagram.branches), len(diagram.points), sum(len(branch.x) for branch in diagram.branches))
    peak = measure.megabytes(resource.getrusage(resource.RUSAGE_SELF))
    del diagram
    print(json.dumps({"time": measure.seconds(work), "peak": peak, **dict(zip(COUNTS, counts, strict=True))}))


def in_child(case):
    command = [sys.executable, "-m", "benchmarks.scaling", case]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


def main():
    measure.use_one_core()
    readings = measure.rounds({case: partial(in_child, case) for case in CASES}, ROUNDS)
    times, peaks = (
        {case: [one[key] for one in readings[case]] for case in CASES} for key in ("time", "peak")
    )
    outputs = {case: readings[case][0]["branches"] + readings[case][0]["points"] for case in CASES}
    measure.print_table(
        ("Diagram", "Branches", "Codimension-two points", "Curve samples", "Time", "Peak memory"),
        [
            (
                label,
                *(readings[case][0][count] for count in COUNTS),
                measure.spread(times[case], "s"),
                f"{max(peaks[case]):.0f} MB",
            )
            for case, label in CASES.items()
        ],
    )

    def growth(case, what, costs, **bound):
        allowed = [cost * outputs[case] / outputs["base"] for cost in costs["base"]]
        return measure.ratio_row(
            f"{CASES[case]}: growth of {what} over growth of output", costs[case], allowed, **bound
        )

    peak = max(peaks["domain"])
    rows = [
        growth("domain", "time", times, most=1.5),
        growth("domain", "memory", peaks, most=1.5),
        (f"{CASES['domain']}: peak memory", f"{peak:.0f} MB", measure.target([peak], most=2000, unit="MB")),
        growth("delay", "time", times, most=1.5),
        # Dense linear algebra grows with the cube of the size.
        measure.ratio_row(
            "Time for 20 variables over time for 2", times["variables"], times["base"], most=10**3
        ),
    ]
    measure.print_table(measure.RATIO_COLUMNS, rows)


if __name__ == "__main__":
    report(sys.argv[1]) if sys.argv[1:] else main()
