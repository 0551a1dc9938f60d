"""Four steady patterns of one model at one set of parameters, from one batch of simulations.

Writes coexisting_patterns.pdf.
"""

import plotting
import problems
from continuation.simulator import simulate_batch

model = problems.load("predator-taxis-turing").with_parameters(du=0.0055, alpha=0.4)
waves = [f"{sign} 0.1*cos({order}*x)" for order in (2, 3) for sign in "+-"]
starts = [{"u": f"u {wave}", "v": f"v {wave}"} for wave in waves]

# A pure cos 3x keeps its symmetry for ever, stable or not. Noise puts each pattern to the test.
runs = simulate_batch(model, until=8000, initial=starts, noise=1e-3)

figure, axes = plotting.subplots(2, 2)
for wave, run, ax in zip(waves, runs, axes.flat, strict=True):
    summary = run.summary
    extent = f"u from {summary.minimum['u']:.5f} to {summary.maximum['u']:.5f}"
    print(f"{wave}: {summary.kind}, mode {summary.mode}, {extent}")
    plotting.plot_profile(run, ax=ax)
plotting.save_figure(figure, "coexisting_patterns.pdf")
