"""The public face: a user's own claims."""

import math
import subprocess
import sys
from itertools import pairwise

import numpy as np
import pytest

from continuation import InputError, Model
from problems.claims import Claim, Draw, Undecided, paper_claims, stable_exactly_when, verify


def hutchinson():
    return Model({"u": "r*u*(1 - u(t - tau))"}, {"r": 1, "tau": 1}, equilibrium={"u": 1})


RANGES = {"r": (0.2, 5, "log"), "tau": (0, 4)}


def test_a_true_stability_condition_holds_on_both_sides():
    claim = stable_exactly_when(hutchinson(), RANGES, lambda p: p["tau"] < math.pi / (2 * p["r"]))
    verdict = verify(claim, examples=30)
    assert (verdict.status, verdict.examples, verdict.counterexample) == ("holds", 30, None)
    assert min(verdict.cases.values()) > 0 and sum(verdict.cases.values()) == 30


def test_a_false_stability_condition_gets_a_real_counterexample():
    verdict = verify(stable_exactly_when(hutchinson(), RANGES, lambda p: p["tau"] < 1 / p["r"]))
    assert verdict.status == "refuted" and verdict.discovered
    assert 1 <= verdict.counterexample["r"] * verdict.counterexample["tau"] < math.pi / 2
    assert "is stable, but the condition is false" in str(verdict)


def test_rounding_at_the_edge_of_a_condition_is_no_counterexample():
    edge = {"tau": (math.pi / 2, math.pi / 2)}
    for condition in (lambda p: p["tau"] < math.pi / 2, lambda p: p["tau"] <= math.pi / 2):
        assert verify(stable_exactly_when(hutchinson(), edge, condition)).status == "holds"


def test_an_example_without_an_equilibrium_is_undecided():
    model = Model({"u": "a - u**2"}, {"a": 1}, equilibrium={"u": 1})
    verdict = verify(stable_exactly_when(model, {"a": (-1.01, 1)}, lambda p: True), examples=6)
    assert verdict.status == "undecided"
    assert all(parameters["a"] < 0 for parameters in verdict.undecided)
    assert verdict.examples + len(verdict.undecided) == 6


def test_a_counterexample_shrinks_to_the_low_ends():
    claim = Claim("small", {"x": (0, 10), "y": (2, 3)}, lambda p: p["x"] < 7)
    assert verify(claim).counterexample == {"x": pytest.approx(7.025, abs=0.026), "y": 2}
    assert verify(claim, shrink=False).counterexample["y"] > 2


def test_shrinking_is_capped():
    calls = []

    def conclusion(parameters):
        calls.append(parameters)
        return sum(parameters.values()) < 7.3

    verdict = verify(Claim("many", dict.fromkeys("abcdefghijklmnopqrst", (0, 1)), conclusion))
    assert sum(verdict.counterexample.values()) >= 7.3
    assert len(calls) <= verdict.examples + 100


def drawn(hypotheses, **options):
    seen = []
    verify(Claim("record", hypotheses, seen.append), **options)
    return seen


def test_examples_are_distinct_inside_their_ranges_and_spread_out():
    seen = drawn({"x": (-1e-20, 3e-20), "y": (1e-3, 1e9, "log")}, examples=300)
    assert len({tuple(p.values()) for p in seen}) == 300
    for values, edges in (
        ([p["x"] for p in seen], np.linspace(-1e-20, 3e-20, 5)),
        ([p["y"] for p in seen], np.geomspace(1e-3, 1e9, 5)),
    ):
        assert edges[0] <= min(values) and max(values) <= edges[-1]
        assert all(sum(low <= value < high for value in values) > 30 for low, high in pairwise(edges))


def test_a_seed_fixes_the_examples():
    assert drawn(RANGES, examples=9) == drawn(RANGES, examples=9) != drawn(RANGES, examples=9, seed=1)


def test_few_possible_examples_are_counted_once_each():
    assert sorted(p["n"] for p in drawn(lambda draw: {"n": draw.choice((1, 2, 3))})) == [1, 2, 3]


def test_every_case_is_asked_for_and_counted_by_its_own_test():
    def build(draw):
        return {"x": draw.between(1, 2) * (-1 if draw.case == "negative" else 1)}

    cases = {"negative": lambda p: p["x"] < 0, "positive": lambda p: p["x"] > 0, "zero": lambda p: not p["x"]}
    verdict = verify(Claim("signs", build, lambda p: True, cases=cases), examples=12)
    assert verdict.cases == {"negative": 4, "positive": 8, "zero": 0}


def test_a_known_counterexample_is_tried_and_not_trusted():
    def claim(known):
        return Claim("known", {"x": (0, 1)}, lambda p: p["x"] < 5, counterexample={"x": known})

    verdict = verify(claim(6), examples=3)
    assert (verdict.status, verdict.discovered, verdict.counterexample) == ("refuted", False, {"x": 6})
    assert verify(claim(4), examples=3).status == "holds"


def test_a_refutation_outranks_undecided_examples():
    def conclusion(parameters):
        if parameters["x"] < 0.5:
            raise Undecided("too small")
        assert parameters["x"] < 0.8, "too large"

    verdict = verify(Claim("mixed", {"x": (0, 1)}, conclusion))
    assert verdict.status == "refuted" and verdict.reason.startswith("too large") and verdict.undecided


def test_a_fault_in_the_claim_is_raised_with_its_example():
    with pytest.raises(KeyError) as caught:
        verify(Claim("typo", {"x": (2, 3)}, lambda p: p["y"] > 0))
    assert caught.value.__notes__ == ["While trying typo at x=2"]


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: Claim("c", {}, bool), "as ranges"),
        (lambda: Claim("c", {"x": 1}, bool), r"range of x is 1. Write \(low, high\)"),
        (lambda: Claim("c", {"x": "01"}, bool), "range of x"),
        (lambda: Claim("c", {"x": (2, 1)}, bool), "range of x.*lower one first"),
        (lambda: Claim("c", {"x": (0, 1, "log")}, bool), "positive"),
        (lambda: Claim("c", {"x": (0, math.inf)}, bool), "finite"),
        (lambda: Claim("c", RANGES, "tau < 1"), "not a function"),
        (lambda: Claim("c", RANGES, bool, cases=["a"]), "cases of c"),
        (lambda: verify(Claim("c", RANGES, lambda p: p["r"] - 1)), "Return True or False"),
        (lambda: verify(Claim("c", lambda draw: [1], bool)), "dictionary of numbers"),
        (lambda: verify(Claim("c", RANGES, bool), examples=0), "1 or more"),
        (lambda: verify(paper_claims("fear-delay")), "one Claim"),
        (lambda: Draw(float, None).choice([]), "empty"),
        (lambda: stable_exactly_when(hutchinson(), RANGES, "tau < 1"), "as a function"),
        (lambda: verify(stable_exactly_when(hutchinson(), RANGES, lambda p: 1 / p["r"])), "True or False"),
        (lambda: verify(stable_exactly_when(hutchinson(), {"tua": (0, 1)}, bool)), "Unknown parameter tua"),
        (lambda: paper_claims("fear"), "fear-delay"),
    ],
)
def test_bad_input_is_named(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()


def run_python(code, folder):
    return subprocess.run(
        [sys.executable, "-c", code], cwd=folder, capture_output=True, text=True, timeout=120
    )


def test_only_verify_needs_hypothesis(tmp_path):
    code = """
import sys
sys.modules["hypothesis"] = None
import problems
from continuation.cli import main
from problems.claims import paper_claims
assert all(paper_claims(name) for name in problems.names())
sys.exit(main(["verify", "fear-delay"]))
"""
    done = run_python(code, tmp_path)
    assert done.returncode == 2 and "pip install hypothesis" in done.stderr


def test_verify_leaves_nothing_in_the_working_directory(tmp_path):
    code = "from problems.claims import *; print(verify(Claim('c', {'x': (0, 1)}, lambda p: p['x'] < 0.5)))"
    assert "refuted" in run_python(code, tmp_path).stdout
    assert not list(tmp_path.iterdir())
