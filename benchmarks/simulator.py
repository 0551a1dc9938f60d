"""The simulator against jitcdde, compilation included, on predator-taxis at (alpha, tau) = (1.2, 0.72)."""

import os
import sys
import time

import numpy as np
from scipy import fft

from benchmarks import measure
from benchmarks.peers import with_jitcdde

ROUNDS = 3
# Points, the last time, and how many times faster the simulator must be.
JOBS = ((64, 200, 1), (256, 20, 30))
START = {"u": "u + 0.01*cos(2*x)"}


def fresh_model():
    """A model whose equations have not been compiled in this process."""
    import problems
    from continuation import Model

    data = problems.load("predator-taxis").with_parameters(alpha=1.2, tau=0.72).to_dict()
    data["equations"]["u"] += f" + 0*{time.perf_counter_ns()}"
    return Model.from_dict(data)


def ours(points, times, **settings):
    from continuation.simulator import simulate

    return simulate(fresh_model(), times[-1], START, points=points, samples=times, progress=False, **settings)


def at_centres(run, cells):
    """u from the run's cosine series, at the centres of jitcdde's cells."""
    series = fft.dct(run.fields["u"], type=1, norm="forward")
    series[:, 1:-1] *= 2
    return series @ np.cos(np.outer(np.arange(len(run.x)), with_jitcdde.centres(cells)))


def timed(work, results):
    """CPU time of this process and of the compiler that it starts."""
    before = sum(os.times()[:4])
    results.append(work())
    return sum(os.times()[:4]) - before


def compare(points, until, least):
    model, times = fresh_model(), np.linspace(0, until, 201)[1:]
    exact = at_centres(ours(None, times, tolerance=1e-10), points)
    runs, peer_runs = [], []
    seconds = measure.rounds(
        {
            "modetrace": lambda: timed(lambda: ours(points, times), runs),
            "jitcdde": lambda: timed(
                lambda: with_jitcdde.simulate(model.parameters, model.equilibrium, points, times), peer_runs
            ),
        },
        ROUNDS,
    )
    errors = [np.abs(u - exact).max() / exact.max() for u in (at_centres(runs[0], points), peer_runs[0])]
    if errors[0] > errors[1]:
        sys.exit(f"At {points} points our error, {errors[0]:.1e}, is above jitcdde's, {errors[1]:.1e}.")
    job = f"{points} points to t = {until}"
    rows = [
        (job, name, measure.spread(row, "s"), f"{error:.1e}")
        for (name, row), error in zip(seconds.items(), errors, strict=True)
    ]
    label = f"jitcdde over modetrace, {job}"
    return rows, measure.ratio_row(label, seconds["jitcdde"], seconds["modetrace"], least=least)


def main():
    measure.use_one_core()
    rows, ratios = zip(*(compare(*job) for job in JOBS), strict=True)
    measure.print_table(("Job", "Tool", "CPU time", "Error in u"), [row for pair in rows for row in pair])
    measure.print_table(measure.RATIO_COLUMNS, ratios)


if __name__ == "__main__":
    main()
