"""Diagrams, simulations and numbers of Zhang and Chen (2024), Spatiotemporal patterns of a delayed diffusive
prey-predator model with prey-taxis.

The paper states d2 = 0.02 for its case I, but its numbers belong to d2 = 0.01. The table has both.
"""

from _common import Reproduction, complete_diagram, perturbed, point_of

import plotting
import problems
from continuation import scan
from problems.volume_filling.closed_forms import Forms

paper = Reproduction("volume-filling")
weak, strong = problems.load("volume-filling"), problems.load("volume-filling-strong")
WEAK_PLACES = {
    "$P_1$": (0.17, 1.8),
    "$P_2$": (0.16, 2.095),
    "$P_3$": (0.18, 2.15),
    "$P_4$": (0.19, 2.15),
    "$P_5$": (0.217, 2.15),
}
STRONG_PLACES = {"$P_6$": (25, 2), "$P_7$": (22, 5)}

for label, model, u, v in (("I", weak, "0.2095", "0.4190"), ("II", strong, "0.6644", "0.3322")):
    paper.compare(f"Case {label}: u*", u, model.equilibrium["u"])
    paper.compare(f"Case {label}: v*", v, model.equilibrium["v"])
paper.compare("Case I: tau_00", "2.09", scan(weak, ("tau", 0, 3)).first.value)

figure, axes = plotting.subplots(1, 2)
for d2 in (0.01, 0.02):
    model = weak.with_parameters(d2=d2)
    short = complete_diagram(model.with_parameters(l=0.1), ("chi", 0, 0.5), ("tau", 0, 6))
    long = complete_diagram(model, ("chi", 0.1, 0.28), ("tau", 1.5, 2.6))
    # These two thresholds lie at an infinite delay, outside any diagram, so they come from the formulas.
    forms = Forms.of(model.parameters).at(l=0.1)
    paper.compare(f"d2 = {d2}: l0 (closed form)", "0.1809", forms.l0)
    paper.compare(f"d2 = {d2}, l = 0.1: chi-lower (closed form)", "0.1698", forms.chi_lower)
    paper.compare(f"d2 = {d2}, l = 0.1: chi-bar", "0.2843", point_of(short, "hopf-hopf", 0, 1).x)
    paper.compare(f"d2 = {d2}, l = 1: chi-bar", "0.1751", point_of(long, "hopf-hopf", 0, 1).x)
    if d2 == weak.parameters["d2"]:
        plotting.plot_diagram(short, ax=axes[0]).set_title("$l = 0.1$", fontsize=8)
        plotting.plot_diagram(long, ax=axes[1], marks=WEAK_PLACES).set_title("$l = 1$", fontsize=8)
paper.save(figure, "figure-1")

diagram = complete_diagram(strong, ("chi", 14, 30), ("tau", 0, 10))
paper.save(plotting.plot_diagram(diagram, marks=STRONG_PLACES, points="all"), "figure-5")
paper.compare("Case II: chi-hat (closed form)", "15.2075", Forms.of(strong.parameters).chi_hat)
paper.compare("Case II: chi of R13", "22.12", point_of(diagram, "hopf-hopf", 1, 3).x)
paper.compare("Case II: tau of R13", "6.687", point_of(diagram, "hopf-hopf", 1, 3).y)


def runs(model, places, names, until, start):
    return {
        rf"{name}: $(\chi, \tau) = {places[name]}$": paper.simulate(
            model.with_parameters(chi=places[name][0], tau=places[name][1]), until, start
        )
        for name in names
    }


start = perturbed("0.0004*cos(x)", "0.0002*cos(x)")
# P2 lies so near onset that the uniform orbit would take far too long to grow out of cos x alone.
raised = perturbed("0.03 + 0.0004*cos(x)", "0.0002*cos(x)")
settling = runs(weak, WEAK_PLACES, ["$P_1$"], 400, start) | runs(weak, WEAK_PLACES, ["$P_2$"], 400, raised)
paper.simulations("figures-2-3", settling)
paper.simulations("figure-4", runs(weak, WEAK_PLACES, ("$P_3$", "$P_4$", "$P_5$"), 4000, start), last=60)
start = perturbed("0.005*cos(x)", "-0.005*cos(x)")
paper.simulations("figure-6", runs(strong, STRONG_PLACES, STRONG_PLACES, 1500, start), last=60)
paper.finish()
