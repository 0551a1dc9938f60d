"""An open question of the predator-taxis paper: is the first Turing-Hopf point always with Hopf mode 0?

On the first Turing curve, take the least critical delay of the modes other than 0 and divide it by that of
mode 0. A ratio below 1 would answer no. This script looks for one by closed form, at random and with an
optimiser, and has the engine trace the closest cases. What it finds is evidence, not proof.
"""

import math

import numpy as np
from _common import Reproduction, complete_diagram
from scipy.optimize import differential_evolution

import plotting
from problems.oracles.closed_forms import first_crossings
from problems.oracles.comparisons import model_of
from problems.predator_taxis.closed_forms import Forms

paper = Reproduction("first-turing-hopf")
SAMPLES, GENERATIONS, TRACED = (200, 2, 1) if paper.quick else (20000, 100, 10)

# Units of time, prey and predator set m1 = a = b1 = 1. Five numbers remain; all but the third are log10 of:
BOUNDS = [
    (-2, 2),  # c b1 / m1 - 1
    (-2, 2),  # b2
    (0.01, 0.99),  # where r0 lies between its two thresholds
    (-0.5, 1),  # k*, the wavenumber of the first Turing instability, which sets dv
    (-2, -0.001),  # du, as a share of the largest that gives a Turing instability
]


def on_turing_curve(place):
    surplus, b2, share, k_star, du = map(float, place)
    forms = Forms(r0=0, a=1, b1=1, b2=10**b2, c=1 + 10**surplus, m1=1)
    forms = forms.at(r0=forms.r0_lower + share * (forms.r0_upper - forms.r0_lower))
    forms = forms.at(dv=(forms.k_star / 10**k_star) ** 2)
    forms = forms.at(du=forms.turing_du(forms.k_bar) * 10**du)
    return forms.at(alpha=forms.alpha_star)


def ratio(place):
    delays = {first.mode: first.value for first in first_crossings(on_turing_curve(place).hopf_equations)}
    uniform = delays.pop(0)
    return min(delays.values(), default=math.inf) / uniform


low, high = np.transpose(BOUNDS)
places = np.random.default_rng(0).uniform(low, high, (SAMPLES, len(BOUNDS)))
ratios = np.array([ratio(place) for place in places])
best = differential_evolution(
    lambda x: min(ratio(x), 1e3), BOUNDS, maxiter=GENERATIONS, tol=0, seed=0, polish=False
)

traced_modes = []
for place in places[np.argsort(ratios)[:TRACED]]:
    forms = on_turing_curve(place)
    tau = forms.first_hopf.value
    window = ("alpha", 0.99 * forms.alpha, 1.012 * forms.alpha), ("tau", 0.9 * tau, 1.02 * tau)
    diagram = complete_diagram(model_of(forms), *window)
    traced_modes += [p.modes[1] for p in diagram.points if p.kind == "turing-hopf" and p.on_boundary]

figure, ax = plotting.subplots(size="single")
shown = np.isfinite(ratios) & (ratios > 1)
ax.loglog(10 ** places[shown, 3], ratios[shown] - 1, ".", markersize=1, rasterized=True)
ax.set(xlabel="$k_*$", ylabel=r"$\min_{k \geq 1} \tau_k / \tau_0 - 1$")
paper.save(figure, "margin")

print(f"Random parameter sets: {SAMPLES}; with a mode other than 0 first: {np.sum(ratios < 1)}.")
print(f"Least ratio: {ratios.min():.6f} at random, {best.fun:.6f} optimised (k* = {10 ** best.x[3]:.3g}).")
print(f"Hopf modes of the first Turing-Hopf point in the closest cases, by the engine: {traced_modes}.")
if min(ratios.min(), best.fun) > 1 and not any(traced_modes):
    print("No counterexample was found. This is evidence, not proof.")
else:
    print("A mode other than 0 comes first: the answer is no.")
