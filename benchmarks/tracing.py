"""The benchmark diagram and its seven bare curves, beside the peers, with everything already compiled."""

from functools import partial

import problems
from benchmarks import measure
from benchmarks.given_starts import tracer
from benchmarks.peers import job
from continuation import trace

ROUNDS = 9
ACCURACY = 1e-9
WINDOW = {"x": ("alpha", 0, job.EDGE), "y": ("tau", 0, job.EDGE)}


def samples(branches):
    return [(branch.mode, branch.x, branch.y) for branch in branches]


def rivals():
    """Name -> a function that gives (mode, alpha, tau) for each curve."""
    from benchmarks.peers import with_bice, with_jaxcont, with_pycont

    model, curves = problems.load("predator-taxis"), job.curves()
    starts = [(mode, job.EDGE, tau, omega) for mode, (omega, tau), _ in curves]
    diagram = trace(model, **WINDOW)
    crossings = sum(point.kind == "hopf-hopf" for point in diagram.points)
    if (len(diagram.branches), crossings, diagram.complete) != (12, 14, True):
        raise SystemExit(f"The benchmark diagram is wrong, so it is not timed:\n{diagram}")
    return {
        "modetrace, whole `trace`": lambda: samples(trace(model, **WINDOW).branches),
        "the same, `criticality=False`": lambda: samples(trace(model, **WINDOW, criticality=False).branches),
        "modetrace, 7 curves": tracer(model, *WINDOW.values(), starts, job.STEP),
        "pycont-lite, 7 curves": partial(with_pycont.run, curves),
        "bice, 7 curves": partial(with_bice.run, curves),
        "jaxcont, 7 curves in turn": partial(with_jaxcont.run, curves, with_jaxcont.in_turn),
        "jaxcont, 7 curves under `vmap`": partial(with_jaxcont.run, curves),
    }


def main():
    measure.use_one_core()
    jobs, counts, errors, timers = rivals(), {}, {}, {}
    for name, work in jobs.items():
        curves = work()
        counts[name] = sum(len(alpha) for _, alpha, _ in curves)
        errors[name] = max(job.error(*curve) for curve in curves)
        if not errors[name] <= ACCURACY:
            raise SystemExit(f"{name} is {errors[name]:.1e} from the closed form, so it is not timed.")
        timers[name] = partial(measure.seconds, work, max(1, round(0.3 / measure.seconds(work))))
    times = measure.rounds(timers, ROUNDS)
    each = {name: [time / counts[name] for time in times[name]] for name in jobs}
    measure.print_table(
        ("Job", "Time", "Points", "Time a point", "Largest relative error"),
        [
            (
                name,
                measure.spread(times[name], "ms", 1e3),
                counts[name],
                measure.spread(each[name], "µs", 1e6),
                f"{errors[name]:.0e}",
            )
            for name in jobs
        ],
    )

    whole, plain, seven, pycont, _, in_turn, mapped = jobs
    rows = [
        measure.ratio_row(
            "pycont-lite's 7 curves over the whole `trace`", times[pycont], times[whole], least=5
        ),
        measure.ratio_row("Time a point, over jaxcont's in turn", each[seven], each[in_turn], most=2),
        measure.ratio_row("Time a point, over jaxcont's under `vmap`", each[seven], each[mapped], most=2),
        measure.ratio_row("`trace` with criticality, over without", times[whole], times[plain], most=1.5),
    ]
    measure.print_table(measure.RATIO_COLUMNS, rows)


if __name__ == "__main__":
    main()
