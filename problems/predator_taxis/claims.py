"""All the paper's claims: positivity here, then those of its Sections 3 and 4."""

import numpy as np

from problems.claims.claim import Claim, Parameters, cases_by, resolved
from problems.oracles.comparisons import expect, model_of
from problems.predator_taxis import hopf, hypotheses, turing
from problems.predator_taxis.closed_forms import Forms

# Where the prey collapses, its true value is smaller than the simulator's error, which has either sign.
_ACCURACY = 1e-5


def _theorem_1(parameters: Parameters) -> None:
    from continuation.simulator import simulate

    forms = Forms.of(parameters)
    initial = {
        name: f"{name}*(1 + {parameters[f'{name}_depth']}*cos({parameters[f'{name}_mode']}*x))"
        for name in "uv"
    }
    run = resolved(simulate(model_of(forms), until=4 / forms.s, initial=initial))
    for name, field in run.fields.items():
        expect(field.min() > -_ACCURACY * field.max(), f"{name} falls to {field.min():.6g}.")
    # The predator's growth rate lies between -m1 and c b1 - m1, which is what rules out blow-up.
    predator, depth = run.fields["v"] / forms.equilibrium[1], parameters["v_depth"]
    floor = (1 - depth) * np.exp(-forms.m1 * run.t)
    ceiling = (1 + depth) * np.exp((forms.c * forms.b1 - forms.m1) * run.t)
    expect(all(predator.min(axis=1)[1:] > floor[1:]), "v decays faster than its death rate allows.")
    expect(all(predator.max(axis=1)[1:] < ceiling[1:]), "v grows faster than its birth rate allows.")


CLAIMS = (
    Claim(
        "Theorem 1",
        hypotheses.positive_start,
        _theorem_1,
        statement="A solution that starts positive stays positive and finite. Tried on the simulator, "
        "to 1e-5 of the solution's size.",
        cases=cases_by(lambda p: "delay" if p["tau"] > 0 else "no delay", "no delay", "delay"),
    ),
    *turing.CLAIMS,
    *hopf.CLAIMS,
)
