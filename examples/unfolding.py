"""Two oscillations that coexist near a Hopf-Hopf point, predicted and then simulated.

Writes unfolding.pdf.
"""

import plotting
import problems
from continuation import normal_form, trace
from continuation.simulator import simulate_batch

model = problems.load("predator-taxis")
diagram = trace(model, x=("alpha", 0.3, 0.7), y=("tau", 0.7, 1.1))
point = next(point for point in diagram.points if point.kind == "hopf-hopf" and point.on_boundary)
unfolding = normal_form(point)
print(unfolding)
plotting.save_figure(plotting.plot_unfolding(unfolding), "unfolding.pdf")

sector = max(unfolding.sectors, key=lambda sector: sum(state.stable for state in sector.states))
alpha, tau = sector.at(0.02)
stable = [state for state in unfolding.states_at(alpha, tau) if state.stable]
starts = [{"u": f"u + {a + 0.001} + {b + 0.001}*cos(x)"} for a, b in (state.amplitudes for state in stable)]
runs = simulate_batch(model.with_parameters(alpha=alpha, tau=tau), 800, starts, tolerance=1e-5)

print(f"\nAt alpha = {alpha:.4f}, tau = {tau:.4f}: {sector.description}.")
for state, run in zip(stable, runs, strict=True):
    print(state.description)
    for mode, predicted in zip(unfolding.modes, state.amplitudes, strict=True):
        late = run.amplitude("u", mode)[run.t > 750]
        print(f"  mode {mode}: predicted {predicted:.3f}, simulated {(late.max() - late.min()) / 2:.3f}")
