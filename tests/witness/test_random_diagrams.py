"""Diagrams of random models, against a brute-force count and against themselves."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import assume, given

from continuation import trace
from tests.witness import checks
from tests.witness.random_models import cases, seeded


def examine(case, path):
    """The case's diagram, the places compared with brute force, and check -> fault for those that fail."""
    diagram, generator = trace(case.model(), *case.window()), np.random.default_rng(0)
    compared = []
    duties = {
        "counts": lambda: compared.append(checks.check_counts(case, diagram, generator)),
        "roots on the axis": lambda: checks.check_roots_on_axis(case, diagram, generator),
        "graph": lambda: checks.check_graph(diagram),
        "first curve": lambda: checks.check_first_curve(case, diagram, generator),
        "scan": lambda: checks.check_scan(case, diagram, generator),
    }
    duties = duties if diagram.complete else {}
    duties["round trip"] = lambda: checks.check_round_trip(diagram, generator, path)
    faults = {}
    for name, duty in duties.items():
        try:
            duty()
        except AssertionError as fault:
            faults[name] = f"{fault}\n{case}"
    return diagram, sum(compared), faults


class Tally:
    """Every diagram is examined before any fault is raised, so that the figures are of the whole sample."""

    def __init__(self, examples, path):
        self.cases, self.branches, self.compared = {}, [], 0
        self.faults, self.incomplete, self.bounded = [], [], 0

        @seeded(examples)
        @given(cases)
        def add(case):
            assume(repr(case) not in self.cases)
            self.cases[repr(case)] = case
            try:
                diagram, compared, faults = examine(case, path)
            except Exception as error:
                self.faults.append(("raised", f"{error!r}\n{case}"))
                self.bounded += case.has_cutoff()
                self.incomplete += [f"{error!r}\n{case}"] * case.has_cutoff()
                return
            self.branches.append(len(diagram.branches))
            self.compared += compared
            self.faults += faults.items()
            if case.has_cutoff() or diagram.cutoff.method != "none":
                self.bounded += 1
                self.incomplete += [f"{diagram.warnings}\n{case}"] * (not diagram.complete)

        add()

    def __str__(self):
        failed = Counter(name for name, _ in self.faults)
        complete = self.bounded - len(self.incomplete)
        bins = {"0": 1, "1-2": 3, "3-9": 10, "10-29": 30, "30-99": 100, "100+": np.inf}
        spread = dict(zip(bins, np.histogram(self.branches, [0, *bins.values()])[0].tolist(), strict=True))
        drawn = [
            f"  by {trait}: {dict(Counter(getattr(case, trait) for case in self.cases.values()))}"
            for trait in ("size", "delays", "kind", "family")
        ]
        return "\n".join(
            [
                f"{len(self.cases)} diagrams, compared with brute force at {self.compared} places",
                *drawn,
                f"  by number of branches: {spread}, median {np.median(self.branches):g}",
                f"Complete, yet in disagreement with brute force: {failed.pop('counts', 0)}",
                f"Complete, with a finite cut-off: {complete}/{self.bounded} = {complete / self.bounded:.1%}",
                f"Other checks failed: {dict(failed) or 0}",
            ]
        )


@pytest.mark.parametrize("examples", [10, pytest.param(500, marks=pytest.mark.soak)])
def test_random_diagrams_are_right_and_complete(examples, tmp_path):
    tally = Tally(examples, tmp_path / "diagram.json")
    print(tally)
    print(*(f"{name}: {fault}" for name, fault in tally.faults), *tally.incomplete, sep="\n\n")
    assert not tally.faults
    assert len(tally.incomplete) <= 0.02 * tally.bounded
    # Empty diagrams, or a witness with no verdicts, would pass all of the above.
    assert len(tally.cases) == examples
    assert np.median(tally.branches) >= 2
    assert tally.compared >= 12 * examples
