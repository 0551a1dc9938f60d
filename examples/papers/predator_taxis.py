"""Diagrams, simulations and numbers of Mathematical Biosciences and Engineering 20(10), 18413-18444.

Most simulations get slight noise. A start made of cos kx alone, for k other than 1, keeps that symmetry for
ever, and would show a pattern as lasting even where it is unstable.
"""

from _common import Reproduction, complete_diagram, first_by_mode, perturbed, point_of

import plotting
import problems
from continuation import follow_point, normal_form, scan

paper = Reproduction("predator-taxis")


def run(model, until, u, v=None, noise=1e-4):
    return paper.simulate(model, until, perturbed(u, v or u), noise)


# Section 3: no delay.
turing = problems.load("predator-taxis-turing")
fast = turing.with_parameters(dv=1.8)
slow_diagram = complete_diagram(turing, ("du", 0.0005, 0.03), ("alpha", 0, 1))
fast_diagram = complete_diagram(fast, ("du", 0.001, 0.14), ("alpha", 0, 10))
figure, (left, right) = plotting.subplots(1, 2)
plotting.plot_diagram(slow_diagram, ax=left).set_title("$d_v = 0.2$", fontsize=8)
plotting.plot_diagram(fast_diagram, ax=right).set_title("$d_v = 1.8$", fontsize=8)
paper.save(figure, "figures-1-2")

paper.compare("Example 1: alpha*(0.02)", "0.1384", scan(turing, ("alpha", 1, 0)).first.value)
for model, printed in ((turing, {2: "0.0241", 3: "0.0138"}), (fast, {1: "0.124", 2: "0.0362"})):
    found = first_by_mode(model.with_parameters(alpha=0), ("du", 0.2, 0.005))
    for k, text in printed.items():
        paper.compare(f"du^{k} at dv = {model.parameters['dv']}", text, found[k].value)
paper.compare("Example 1: du^(2,3)", "0.0031", point_of(slow_diagram, "turing-turing", 2, 3).x)
paper.compare("Example 2: du^(2,3)", "0.0033", point_of(slow_diagram, "turing-turing", 2, 3).x)
paper.compare("Example 2: du^(1,2) at dv = 1.8", "0.0033", point_of(fast_diagram, "turing-turing", 1, 2).x)
slow_prey = turing.with_parameters(du=0.0055)
for model, printed in (
    (slow_prey, {2: "0.6308", 3: "0.5513", 4: "0.3310"}),
    (fast, {1: "6.9267", 2: "3.9413"}),
):
    found = first_by_mode(model, ("alpha", 10, 0))
    for k, text in printed.items():
        paper.compare(f"Example 2: alpha*({k}, {model.parameters['du']})", text, found[k].value)

paper.simulations(
    "figures-3-4",
    {rf"$\alpha = {a}$": run(turing.with_parameters(alpha=a), 4000, "0.1*cos(2*x)") for a in (0, 0.087, 0.5)},
)
weak = turing.with_parameters(alpha=0.087)
paper.simulations(
    "figure-5",
    {
        r"from $\cos 2x$ in $v$": run(weak, 6000, "0.1", "-0.05*cos(2*x)"),
        r"from $\cos 3x$": run(weak, 6000, "-0.05*cos(3*x)", "-0.1*cos(3*x)"),
    },
)


def from_cosines(model, until, sizes):
    return {
        rf"from ${sign}\cos {k if k > 1 else ''}x$": run(
            model, until, f"{sign}{size}*cos({k}*x)", f"{sign}0.1*cos({k}*x)"
        )
        for k, size in sizes.items()
        for sign in "+-"
    }


paper.simulations("figure-6", from_cosines(slow_prey, 5000, {2: 0.1, 3: 0.1}))
paper.simulations(
    "figure-6-at-0.4", from_cosines(slow_prey.with_parameters(alpha=0.4), 5000, {2: 0.1, 3: 0.1})
)
# The paper's 0.2 cos 2x makes the prey negative in places; 0.18 does not.
paper.simulations("figure-7", from_cosines(fast, 5000, {1: 0.1, 2: 0.18}))

# Section 4: with delay.
model = problems.load("predator-taxis")
hopf = complete_diagram(model, ("alpha", 0, 3), ("tau", 0, 1.5))
figure, (left, right) = plotting.subplots(1, 2)
plotting.plot_diagram(hopf, ax=left)
plotting.plot_first_curve(hopf, ax=right)
paper.save(figure, "figure-8")

for modes, text in {
    (0, 1): "0.5846",
    (0, 2): "0.7487",
    (1, 2): "0.8554",
    (1, 3): "1.2704",
    (2, 3): "2.2277",
}.items():
    paper.compare(f"Example 3: alpha of Hopf-Hopf {modes}", text, point_of(hopf, "hopf-hopf", *modes).x)
for alpha, printed in {
    1.2: ("0.8870", "0.7585", "0.7004", "0.7748", "1.0375", "2.8230"),
    0.61: ("0.8870", "0.8819", "0.9525", "1.2115", "2.4037"),
}.items():
    found = first_by_mode(model.with_parameters(alpha=alpha), ("tau", 0, 3))
    for k, text in enumerate(printed):
        paper.compare(f"Example 3: tau_{k} at alpha = {alpha}", text, found[k].value)
paper.compare(
    "Example 3: tau_1 at alpha = 0.7",
    "0.8607",
    scan(model.with_parameters(alpha=0.7), ("tau", 0, 1)).first.value,
)
paper.add(
    "d(A^2)/d tau of mode 2 at alpha = 1.2", normal_form(scan(model, ("tau", 0, 1)).first).amplitude_slope
)


def at(alpha, tau):
    return model.with_parameters(alpha=alpha, tau=tau)


paper.simulations(
    "figures-9-10",
    {
        r"$(\alpha, \tau) = (1.2, 0.72)$": run(at(1.2, 0.72), 500, "0.01*cos(2*x)"),
        r"$(\alpha, \tau) = (0.7, 0.87)$": run(at(0.7, 0.87), 1500, "0.05*cos(x)"),
    },
    last=30,
)
for name, place, (j, k) in (("figure-11", (0.61, 0.91364), (0, 1)), ("figure-12", (0.87, 0.8415), (1, 2))):
    one, other = f"0.01*cos({j}*x)", f"0.01*cos({k}*x)"
    starts = {f"from mode {j}": (one, one), f"from mode {k}": (other, other), "from both": (one, other)}
    paper.simulations(
        name, {title: run(at(*place), 1000, *terms) for title, terms in starts.items()}, last=30
    )

model = model.with_parameters(du=0.0113)
mixed = complete_diagram(model, ("alpha", 0, 1), ("tau", 0, 1.5))
figure, (left, right) = plotting.subplots(1, 2)
plotting.plot_diagram(mixed, ax=left)
plotting.plot_first_curve(mixed, ax=right)
paper.save(figure, "figure-13")

turing_hopf = point_of(mixed, "turing-hopf", 3, 0)
paper.compare("Example 4: alpha of Turing-Hopf (3, 0)", "0.1712", turing_hopf.x)
paper.compare("Example 4: tau of Turing-Hopf (3, 0)", "0.887", turing_hopf.y)
triple = next(
    p for p in follow_point(turing_hopf, ("du", 0.006, 0.0113)).points if tuple(p.modes) == (3, 4, 0)
)
for name in ("du", "alpha", "tau"):
    paper.add(f"{name} of Turing-Turing-Hopf (3, 4, 0)", triple.parameters[name])
paper.simulations(
    "figure-14",
    {rf"from ${sign}\cos x$": run(at(0.06, 0.9), 1000, f"{sign}0.01*cos(x)", noise=0) for sign in "+-"},
    last=30,
)
paper.finish()
