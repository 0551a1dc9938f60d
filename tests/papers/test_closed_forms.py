"""The oracles themselves, without the engine: known values, and strategies that meet their hypotheses."""

import math
import random

import pytest

import problems
from problems.claims import Draw, paper_claims
from problems.claims.claim import build_example
from problems.fear_delay.centre_manifold import hopf_direction
from problems.fear_delay.closed_forms import Forms as Fear
from problems.memory_maturation.closed_forms import Forms as Memory
from problems.memory_maturation.closed_forms import PrintedForms
from problems.oracles.closed_forms import delay_crossings, first_crossings, stable_intervals
from problems.predator_taxis.closed_forms import Forms as Predator
from problems.volume_filling.closed_forms import Forms as Volume


def near(value):
    return pytest.approx(value, rel=3e-6)


def catalogue(kind, name, **changes):
    return kind.of({"u0": 0, **problems.load(name).parameters, **changes})


def test_predator_taxis_values():
    turing = catalogue(Predator, "predator-taxis-turing")
    assert (turing.k_bar, turing.alpha_star) == (2, near(0.138386))
    assert (turing.turing_du(2), turing.corner_du(2)) == near((0.0240757, 0.00306678))
    hopf = catalogue(Predator, "predator-taxis")
    delays = [first_crossings([equation])[0].value for equation in hopf.hopf_equations]
    assert delays == near([0.886513, 0.758196, 0.700374, 0.774812, 1.037490, 2.823048])
    assert hopf.at(alpha=0).at_hopf_hopf().alpha == near(0.589420)


def test_memory_maturation_values():
    forms = catalogue(Memory, "memory-maturation")
    assert (forms.A12, forms.chi_star, forms.n_star) == near((-8.002762, 0.730553, 3))
    assert first_crossings(forms.equations_in("tau1"))[0] == (near(0.736722), "hopf", 3, near(1.005261), 1)
    assert forms.at(p=6, q=2, s=1).uniform_hopf == near((0.598416, 4.236611))


def test_the_misprinted_jacobian_gives_the_papers_numbers():
    first = first_crossings(catalogue(PrintedForms, "memory-maturation").equations_in("tau1"))[0]
    assert (first.value, first.omega) == pytest.approx((0.7194, 1.0828), abs=1e-4)


def test_volume_filling_values():
    forms = catalogue(Volume, "volume-filling", l=0.1)
    assert (forms.l0, forms.chi_lower, forms.tau_00) == near((0.180941, 0.169758, 2.090029))
    assert (forms.upper_corner, forms.at(l=1).upper_corner) == (near((0.284308, 1)), near((0.174981, 1)))
    assert catalogue(Volume, "volume-filling-strong").chi_hat == near(15.207175)


def test_fear_delay_values():
    forms = catalogue(Fear, "fear-delay")
    intervals = stable_intervals(delay_crossings(forms.equations, 15), 15)
    assert intervals == [near((0, 1.782087)), near((4.575427, 12.595166))]
    assert forms.at(d1=0.001, d2=5, beta=2).turing_band == near((1.820779, 35.453722))
    omega = forms.equation(0).frequencies[0][0]
    mu2, _, t2 = hopf_direction(forms.at(tau=intervals[0][1]), 0, omega)
    # These two slopes come from harmonic balance.
    assert (1 / mu2, math.tau / omega * t2 / mu2) == near((0.02329594, 1.735428))


def predator_hypotheses(name, parameters):
    forms = Predator.of(parameters)
    stable_without_delay = name.startswith("Theorem") and name.endswith("corrected")
    return (
        forms.c * forms.b1 > forms.m1
        and forms.r0 > forms.r0_lower
        and (forms.r0 < forms.r0_upper or not name.startswith(("Lemma", "Theorem 11")))
        and (forms.alpha >= forms.alpha_star or not stable_without_delay)
    )


def memory_hypotheses(name, parameters):
    if name in ("Theorem 2.1", "Theorem 3.7 on a general equation"):
        return True
    forms = Memory.of(parameters)
    weak = name in ("Theorem 3.5 as printed", "Theorem 3.6 as printed")
    return (
        forms.r0 > forms.r0_star
        and forms.s > forms.A11
        and forms.q * forms.A11 + forms.A12 < 0
        and (name.startswith("Theorem 3.1 ") or (forms.chi < forms.chi_star) == weak)
    )


def volume_hypotheses(name, parameters):
    forms = Volume.of(parameters)
    return forms.theta >= 0 and 0 < forms.h < 1 and forms.rho > 0


def fear_hypotheses(name, parameters):
    forms = Fear.of(parameters)
    if name.startswith("Lemma 3.1(v)"):
        bounded = forms.k > forms.k_printed if "printed" in name else forms.k < forms.k_corrected
        return forms.beta > 1 and forms.delta < forms.delta_hump and bounded
    if name.startswith("Lemma 3.1"):
        return forms.delta < forms.alpha / (forms.beta + 1)
    a1, _, _, b2, _ = forms.linearisation
    allows_turing = name in ("Theorem 3.1", "Theorem 3.2")
    return a1 + b2 < 0 and forms.determinant > 0 and (allows_turing or not forms.turing_modes)


HYPOTHESES = {
    "predator-taxis": predator_hypotheses,
    "memory-maturation": memory_hypotheses,
    "volume-filling": volume_hypotheses,
    "fear-delay": fear_hypotheses,
}


@pytest.mark.parametrize("paper", HYPOTHESES)
def test_every_draw_is_admissible_and_in_the_case_asked_for(paper):
    source = random.Random(0)
    fractions = (source.random, lambda: source.choice((0, 1)))
    for claim in paper_claims(paper):
        for case in claim.cases or [None]:
            for fraction in fractions * 15:
                parameters = build_example(claim, Draw(fraction, case))
                place = (claim.name, case, parameters)
                assert all(value >= 0 for name, value in parameters.items() if name != "sign"), place
                assert HYPOTHESES[paper](claim.name, parameters), place
                assert case is None or claim.cases[case](parameters), place
        if claim.counterexample is not None:
            assert HYPOTHESES[paper](claim.name, claim.counterexample), claim.name


def test_the_model_cannot_reach_the_other_forms_of_switching_curve():
    source = random.Random(0)
    claim = next(claim for claim in paper_claims("memory-maturation") if claim.name == "Theorem 3.7")
    for _ in range(50):
        forms = Memory.of(build_example(claim, Draw(source.random, None)))
        for n in range(6):
            mode, mu = forms.equation(n), (n / forms.l) ** 2
            squares = (forms.d1 * mu - forms.A11) ** 2 + (forms.d2 * mu + forms.s) ** 2
            assert near(squares) == mode.A**2 - 2 * mode.B
