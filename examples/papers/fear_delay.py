"""Figures and numbers of Journal of Nonlinear Modeling and Analysis 5(1), 1-23, doi:10.12150/jnma.2023.1.

The paper does not state the domain's length; l = 1 is used.
"""

import numpy as np
from _common import Reproduction, add_legend, complete_diagram

import plotting
import problems
from continuation import equilibria, normal_form, scan

paper = Reproduction("fear-delay")
model = problems.load("fear-delay")

figure, axes = plotting.subplots(2, 2)
NULLCLINES = {
    "Figure 1": {"alpha": 5, "beta": 1, "gamma": 0.6, "delta": 0.4, "k": 1},
    "Figure 2": {"alpha": 1.5, "beta": 2, "gamma": 0.6, "delta": 0.4, "k": 2.1},
    "Figure 3": {"alpha": 5, "beta": 2.6, "gamma": 0.6, "delta": 0.4, "k": 2.1},
    "Against Lemma 3.1(v)": {"alpha": 10, "beta": 50, "gamma": 0.4, "delta": 0.01, "k": 1},
}
for ax, (title, parameters) in zip(axes.flat, NULLCLINES.items(), strict=True):
    alpha, beta, gamma, delta, k = parameters.values()
    u = np.linspace(0, 1, 2000)
    prey = (np.sqrt(1 + 4 * k * (1 - u) * (1 + beta * u) / alpha) - 1) / (2 * k)
    ax.plot(u, prey, label="prey at rest")
    ax.plot(u, (alpha * u / (1 + beta * u) - delta) / gamma, "--", label="predator at rest")
    states = [tuple(found.equilibrium.values()) for found in equilibria(model.with_parameters(**parameters))]
    ax.plot(*np.transpose([state for state in states if min(state) > 1e-9]), "ko", label="equilibrium")
    ax.set(xlabel="$u$", ylabel="$v$", xlim=(-0.02, 1), ylim=(0, 1.5 * prey.max()))
    ax.set_title(title, fontsize=8)
add_legend(axes[0, 0])
paper.save(figure, "figures-1-3")

turing = model.with_parameters(d1=0.001, d2=5, beta=2, tau=0)
paper.compare("(3.15): u0", "0.12", turing.equilibrium["u"])
paper.compare("(3.15): v0", "0.16", turing.equilibrium["v"])
pattern = paper.simulate(turing, 3000, {"u": 0.12, "v": 0.16}, noise=1e-3)
figure, axes = plotting.subplots(1, 2, gridspec_kw={"wspace": 0.08})
for ax, variable in zip(axes, "uv", strict=True):
    plotting.plot_space_time(pattern, variable, ax=ax)
paper.save(figure, "figure-4")

delays = scan(model, ("tau", 0, 15))
form = normal_form(delays.first)
paper.compare("(5.1): u0", "0.11", model.equilibrium["u"])
paper.compare("(5.1): v0", "0.15", model.equilibrium["v"])
paper.compare("tau*", "1.7455", delays.first.value)
paper.compare("omega", "0.5839", delays.first.omega)
# The sizes of mu2, beta2 and T2 depend on how the eigenvector is scaled; their signs do not.
for name, sign in (("mu2", "1"), ("beta2", "-1"), ("T2", "1")):
    paper.compare(f"sign of {name}", sign, np.sign(getattr(form, name)))
paper.add("second frequency", delays.crossings[1].omega)
paper.add("stable again from tau", delays.stable_intervals[1][0])
paper.add("stable again up to tau", delays.stable_intervals[1][1])

start = {"u": "0.11 - 0.01*sin(x)", "v": "0.15 - 0.01*cos(x)"}
paper.simulations(
    "figures-5-6",
    {rf"$\tau = {tau}$": paper.simulate(model.with_parameters(tau=tau), 2000, start) for tau in (1, 2, 8)},
    uniform=True,
)
diagram = complete_diagram(model, ("k", 1, 4), ("tau", 0, 20))
paper.save(plotting.plot_diagram(diagram, marks=[(2.1, 1), (2.1, 2), (2.1, 8)]), "stability-switches")
paper.finish()
