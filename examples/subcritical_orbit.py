"""A large oscillating pattern that coexists with the stable equilibrium.

In the predator-taxis model at alpha = 1.2 the mode-2 Hopf bifurcation is subcritical. Its orbits run
backward in tau, turn at a fold, and come back large. Writes subcritical-orbit.pdf.
"""

import plotting
import problems
from continuation import follow_pattern, scan

model = problems.load("predator-taxis").with_parameters(alpha=1.2)
along_tau = scan(model, ("tau", 0.5, 0.75))
branch = follow_pattern(along_tau.first, within=(0.5, 0.75))
print(branch)
print(*branch.at(0.72), sep="\n")

fold = next(event for event in branch.events if event.kind == "fold")
print(f"\nThe large orbit exists for tau above {fold.value:.5f}.")
for orbit_low, orbit_high in branch.stable_intervals:
    for low, high in along_tau.stable_intervals:
        low, high = max(low, orbit_low), min(high, orbit_high)
        if low < high:
            print(f"It and the equilibrium are both stable for tau from {low:.5f} to {high:.5f}.")

plotting.save_figure(plotting.plot_amplitude(branch, at=0.72), "subcritical-orbit.pdf")
