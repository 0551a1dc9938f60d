"""Every result of the four papers, against the engine."""

import dataclasses
import importlib
from functools import cached_property

import pytest

from problems.claims import paper_claims, verify

PAPERS = ("predator-taxis", "memory-maturation", "volume-filling", "fear-delay")
CLAIMS = {f"{paper}: {claim.name}": claim for paper in PAPERS for claim in paper_claims(paper)}
TRUE = [name for name, claim in CLAIMS.items() if claim.counterexample is None]
FALSE = [name for name in CLAIMS if name not in TRUE]
SIMULATED = "predator-taxis: Theorem 1"


def expect_to_hold(name, examples, seed):
    verdict = verify(CLAIMS[name], examples=examples, seed=seed, shrink=False)
    assert verdict.status == "holds", str(verdict)
    assert verdict.examples == examples
    assert all(verdict.cases.values()), verdict.cases


@pytest.mark.parametrize("name", TRUE)
def test_claim_holds_in_each_of_its_cases(name):
    expect_to_hold(name, max(4, 3 * len(CLAIMS[name].cases)), seed=0)


@pytest.mark.soak
@pytest.mark.parametrize("name", TRUE)
def test_claim_holds_at_length(name):
    expect_to_hold(name, 100 if name == SIMULATED else 1000, seed=1)


REASONS = {
    "predator-taxis: Lemma 4 as printed": "Modes 3 and 4 do not meet",
    "predator-taxis: Theorem 8 as printed": r"Modes \[2, 3\] lie below K0",
    "predator-taxis: Theorem 9 as printed": r"Modes \[2, 3\] lie below K0",
    "predator-taxis: Theorem 10 as printed": "Stable for tau in nothing",
    "memory-maturation: Theorem 3.1 as printed": r"in \(0.7305534, .*says \(0.703",
    "memory-maturation: Theorem 3.5 as printed": r"unstable in modes \[2, 3, 4, 5, 6, 7\]",
    "memory-maturation: Theorem 3.6 as printed": r"unstable in modes \[2, 3, 4, 5, 6, 7\]",
    "fear-delay: Lemma 3.1(v) as printed": "the engine finds 3, the claim says 1",
    "fear-delay: Lemma 3.3 as printed": "the engine finds 1.78208655, the claim says 9.03",
    "fear-delay: Lemma 3.4 as printed": "at tau = 4.575427: the engine finds -1",
    "fear-delay: Theorem 3.3(2) as printed": r"is stable at tau = 8, although tau\* = 1.782087",
}


@pytest.mark.parametrize("name", FALSE)
def test_pinned_counterexample_refutes_the_printed_claim(name):
    claim = CLAIMS[name]
    with pytest.raises(AssertionError, match=REASONS[name]):
        claim.conclusion(claim.counterexample)
    result = name.removesuffix(" as printed").removesuffix("(2)")
    assert f"{result} corrected" in TRUE


def test_the_search_alone_refutes_the_fear_papers_last_theorem():
    claim = dataclasses.replace(CLAIMS["fear-delay: Theorem 3.3(2) as printed"], counterexample=None)
    verdict = verify(claim, examples=100)
    assert verdict.status == "refuted" and "The equilibrium is stable" in verdict.reason


@pytest.mark.parametrize(
    ("name", "formula"),
    [
        ("predator-taxis: Theorem 6", "alpha_bar"),
        ("predator-taxis: Theorem 9 corrected", "varpi"),
        ("predator-taxis: Lemma 4 corrected", "corner_du"),
        ("memory-maturation: Theorem 3.6 corrected", "taxis_gain"),
        ("memory-maturation: Theorem 3.3", "A12"),
        ("volume-filling: Theorem 2.2", "rho"),
        ("volume-filling: Lemma 2.2", "theta"),
        ("fear-delay: Theorem 3.3 corrected", "predator_at_rest"),
        ("fear-delay: Lemma 3.3 corrected", "linearisation"),
    ],
)
def test_a_closed_form_that_is_off_by_a_thousandth_fails_its_claim(name, formula, monkeypatch):
    package = name.partition(":")[0].replace("-", "_")
    forms = importlib.import_module(f"problems.{package}.closed_forms").Forms
    original = vars(forms)[formula]
    is_property = isinstance(original, property | cached_property)
    function = getattr(original, "fget", None) or getattr(original, "func", original)

    def corrupted(*arguments):
        value = function(*arguments)
        return (*value[:-1], 1.001 * value[-1]) if isinstance(value, tuple) else 1.001 * value

    monkeypatch.setattr(forms, formula, property(corrupted) if is_property else corrupted)
    assert verify(CLAIMS[name], examples=8, shrink=False).status == "refuted"
