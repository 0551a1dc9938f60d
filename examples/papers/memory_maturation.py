"""Diagrams, simulations and numbers of Sun, Hao and Cao (2024), Dynamics analysis of a diffusive prey-taxis
system with memory and maturation delays.

The paper gives no initial values, and leaves out some parameters. Those chosen here are marked.
"""

from _common import Reproduction, add_legend, complete_diagram, perturbed

import plotting
import problems
from continuation import Model, scan
from problems.memory_maturation.closed_forms import Forms, PrintedForms
from problems.oracles.closed_forms import first_crossings

paper = Reproduction("memory-maturation")
model = problems.load("memory-maturation")
forms, misprinted = Forms.of(model.parameters), PrintedForms.of(model.parameters)

paper.compare("u", "0.8678", model.equilibrium["u"])
paper.compare("v", "1.8678", model.equilibrium["v"])
paper.compare("A11 (closed form)", "1.2952", forms.A11)
paper.compare("A12 (closed form)", "-8.27", forms.A12)
turing, hopf = scan(model, ("chi", 1, 0.1)).first, scan(model, ("tau1", 0, 1)).first
paper.compare("chi*", "0.7043", turing.value)
paper.compare("n*", "10", turing.mode)
paper.compare("tau1*", "0.7194", hopf.value)
paper.compare("omega at tau1*", "1.0828", hopf.omega)
paper.compare("mode at tau1*", "3", hopf.mode)
wrong = first_crossings(misprinted.equations_in("tau1"))[0]
for quantity, printed, value in (
    ("A12", "-8.27", misprinted.A12),
    ("chi*", "0.7043", misprinted.chi_star),
    ("tau1*", "0.7194", wrong.value),
    ("omega at tau1*", "1.0828", wrong.omega),
):
    paper.compare(f"{quantity} from the printed formula for A12", printed, value)

# The printed equilibria at q = 2 and 3 belong to p = 6. s and chi are not stated.
maturing = {q: model.with_parameters(p=6, q=q, s=1, chi=0) for q in (2, 3)}
for q, u, v in ((2, "3.4458", "2.2229"), (3, "4.4826", "1.8275")):
    paper.compare(f"u at q = {q}, p = 6", u, maturing[q].equilibrium["u"])
    paper.compare(f"v at q = {q}, p = 6", v, maturing[q].equilibrium["v"])
uniform = scan(maturing[2], ("tau2", 0, 6)).first
paper.compare("tau2* at q = 2, s = 1", "2.5366", uniform.value)
paper.compare("omega at tau2*", "0.6008", uniform.omega)
paper.add("omega tau2*", uniform.omega * uniform.value)

KINETICS = {"u": "r0*u/(1 + a*v) - d*u - c*u**2 - p*u*v/(u + k*v)", "v": "s*v*(1 - q*v/(u + m))"}
SMALL = dict.fromkeys("acpksm", 0.1) | {"q": 1, "d": 0.5}
LARGE = {name: model.parameters[name] for name in ("r0", *"acdpkmq")}
for name, settings, varied, until in (
    ("figure-4.1", [SMALL | {"r0": r0} for r0 in (0.1, 0.6, 2)], "r0", 200),
    ("figure-4.2", [LARGE | {"s": s} for s in (3, 1)], "s", 40),
):
    figure, axes = plotting.subplots(1, len(settings))
    for ax, parameters in zip(axes, settings, strict=True):
        # Chosen here: the start. Where the prey dies out, e01 is the equilibrium meant.
        rest = {"u": 0, "v": parameters["m"] / parameters["q"]}
        run = paper.simulate(Model(KINETICS, parameters, equilibrium=rest), until, {"u": 1, "v": 1.5})
        for variable, style in (("u", "-"), ("v", "--")):
            ax.plot(run.t, run.fields[variable], style, label=f"${variable}$", linewidth=1)
        ax.set_title(f"${model.labels[varied]} = {parameters[varied]}$", fontsize=8)
        ax.set_xlabel("$t$")
    axes[0].set_ylabel("density")
    add_legend(axes[0])
    paper.save(figure, name)


def runs(base, name, values, until):
    # Chosen here: a start with several modes in it.
    start = perturbed("0.02 + 0.02*cos(x) + 0.02*cos(3*x)", "0")
    return {
        f"${model.labels[name]} = {value}$": paper.simulate(
            base.with_parameters(**{name: value}), until, start
        )
        for value in values
    }


paper.simulations("figure-4.3", runs(model, "chi", (0.01, 0.5, 1, 10), 100))
paper.simulations("figure-4.4", runs(model.with_parameters(chi=0.5), "d1", (0.02, 0.2, 2, 20), 100))
# Chosen here: the delays of Figures 4.5 and 4.6.
paper.simulations("figure-4.5", runs(model, "tau1", (0.6, 0.75), 200), last=50)
paper.simulations("figure-4.6", runs(maturing[3], "tau2", (1, 5, 15), 600), uniform=True)
paper.simulations("figure-4.7", runs(maturing[2], "tau2", (0.1, 1, 2, 5, 10, 15), 600), uniform=True)

# Figure 4.8 leaves chi, d1 and d2 unstated. With those chosen here mode 1 has open curves and mode 2 spirals.
two_delays = model.with_parameters(s=3, d1=2, d2=1.5, chi=1.6)
for n in (1, 2):
    ((low, high),) = Forms.of(two_delays.parameters).equation(n).crossing_set
    paper.add(f"Figure 4.8, chosen parameters: least omega of mode {n} (closed form)", low)
    paper.add(f"Figure 4.8, chosen parameters: greatest omega of mode {n} (closed form)", high)
diagram = complete_diagram(two_delays, ("tau1", 0, 2), ("tau2", 0, 2))
paper.save(plotting.plot_diagram(diagram, size="double"), "figure-4.8")
diagram = complete_diagram(model, ("chi", 0.5, 1.5), ("tau1", 0, 1.2))
paper.save(plotting.plot_diagram(diagram), "taxis-and-memory")
paper.finish()
