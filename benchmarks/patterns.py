"""Branches of patterns against the benchmark diagram and against simulation."""

import resource
from functools import partial

from benchmarks import measure

ROUNDS = 5
ACCURACY = 1e-5


def error(found, exact):
    """The largest relative error of the period and of the extrema of u."""
    if found.period is None:
        return float("inf")
    pairs = [(one.period, one.minimum["u"], one.maximum["u"]) for one in (found, exact)]
    return max(abs(value / true - 1) for value, true in zip(*pairs, strict=True))


def shortest_simulation(exact, **options):
    """The shortest run that meets ACCURACY, a length that only hindsight could choose; None if none does."""
    from continuation.simulator import simulate

    start = {"u": "u + 0.05*cos(x)", "v": "v + 0.05*cos(x)"}
    for until in range(500, 1501, 100):
        run = partial(simulate, exact.model, until, start, progress=False, **options)
        if error(run().summary, exact) <= ACCURACY:
            return run
    return None


def loosest(job, tolerances):
    """The first tolerance at which `job(tolerance=...)` gives something to time, and that."""
    for tolerance in tolerances:
        if work := job(tolerance=tolerance):
            return tolerance, work
    raise SystemExit(f"No tolerance reached an accuracy of {ACCURACY:g}.")


def on_a_fine_grid(branch):
    """Solves for the last orbit again on a grid of a fixed size, which the public interface never imposes."""
    from continuation.patterns.problem import Problem
    from continuation.patterns.rates import Course
    from continuation.patterns.spectrum import Spectrum

    profile, course = branch.patterns[-1]._profile, Course(branch.model, branch.axis)
    mesh = profile.mesh.shared_out([1] * profile.mesh.intervals, 13)
    problem = Problem(course, profile.resampled(64, mesh), branch.model.scales, 1e-7)
    solution = problem.solve(problem.pack(profile, 1))
    return Spectrum(course.at(1), solution.profile, problem.sizes).parts


def main():
    measure.use_one_core()
    import problems
    from continuation import follow_pattern, scan, trace

    model = problems.load("predator-taxis")
    turing = scan(problems.load("predator-taxis-turing").with_parameters(du=0.0055), ("alpha", 1, 0)).first
    oscillating = model.with_parameters(alpha=0.7)

    def steady_branch():
        return follow_pattern(turing, (0, 1), max_step=0.02, max_points=50)

    def orbit(tolerance=None):
        branch = follow_pattern(scan(oscillating, ("tau", 0, 0.88)).first, (0, 0.88), tolerance=tolerance)
        return branch.at(0.87)[0]

    def accurate_orbit(tolerance):
        return error(orbit(tolerance), exact) <= ACCURACY and partial(orbit, tolerance)

    def large_branch():
        return follow_pattern(scan(model, ("tau", 0, 0.72)).first, (0, 0.72))

    exact = orbit(1e-8)
    simulation = shortest_simulation(exact)
    if len(steady_branch().patterns) < 50 or not accurate_orbit(None) or not simulation:
        raise SystemExit("The branch is too short, or an orbit too rough, for this comparison.")
    ours, tuned_orbit = loosest(accurate_orbit, (1e-2, 1e-3, 1e-4, 1e-5))
    theirs, tuned_simulation = loosest(partial(shortest_simulation, exact), (1e-4, 1e-5, 1e-6, 1e-7))
    jobs = {
        "Benchmark diagram": partial(trace, model, x=("alpha", 0, 3), y=("tau", 0, 3)),
        "Steady branch of 50 points, with stability": steady_branch,
        "Mode-1 orbit (scan, branch, orbit, multipliers), default tolerance": orbit,
        f"Its simulation to t = {simulation.args[1]}, default tolerance": simulation,
        f"Mode-1 orbit, tolerance {ours:g}": tuned_orbit,
        f"Its simulation to t = {tuned_simulation.args[1]}, tolerance {theirs:g}": tuned_simulation,
        "Subcritical mode-2 branch, round its fold, with events": large_branch,
        "Its last orbit on 65 x 64 unknowns a variable": partial(on_a_fine_grid, large_branch()),
    }
    next(iter(jobs.values()))()  # compiles
    times = measure.rounds({name: partial(measure.seconds, job) for name, job in jobs.items()}, ROUNDS)
    measure.print_table(
        ("Job", "CPU time"), [(name, measure.spread(row, "s")) for name, row in times.items()]
    )

    diagram, steady, followed, simulated, followed_loosely, simulated_loosely, *_ = times.values()
    memory = [measure.megabytes(resource.getrusage(resource.RUSAGE_SELF))]
    rows = [
        measure.ratio_row("Steady branch over the benchmark diagram", steady, diagram, most=10),
        measure.ratio_row(
            "Simulation over continuation, to 1e-5, default tolerances", simulated, followed, least=5
        ),
        measure.ratio_row(
            "The same, each at its loosest tolerance", simulated_loosely, followed_loosely, least=5
        ),
        ("Peak memory", f"{memory[0]:.0f} MB", measure.target(memory, most=2000, unit="MB")),
    ]
    measure.print_table(measure.RATIO_COLUMNS, rows)


if __name__ == "__main__":
    main()
