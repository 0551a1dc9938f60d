"""The predator-taxis diagram in alpha and tau, against the closed form of its characteristic equation."""

from collections import Counter
from itertools import groupby, pairwise

import networkx
import numpy as np
import pytest

import problems
from benchmarks.peers import job
from continuation import InputError, Model, trace
from continuation.diagram import tracing
from continuation.diagram.branches import Discovery

WINDOW = {"x": ("alpha", 0, 3), "y": ("tau", 0, 3)}
MODEL = problems.load("predator-taxis")


@pytest.fixture(scope="module")
def diagram():
    return trace(MODEL, **WINDOW)


def test_branches_and_points(diagram):
    assert diagram.complete
    assert len(diagram.branches) == 12
    assert Counter(point.kind for point in diagram.points) == {"hopf-hopf": 14, "bautin": 4}
    assert {branch.stops for branch in diagram.branches} == {("edge", "edge")}


def test_every_sample_is_on_the_closed_form(diagram):
    for branch in diagram.branches:
        assert job.error(branch.mode, branch.x, branch.y) < 1e-9
        assert branch.omega == pytest.approx(job.closed_form(branch.mode, branch.x)[0], rel=1e-9)


def test_chords_stay_within_a_twentieth_of_a_percent_of_the_window(diagram):
    for branch in diagram.branches:
        share = np.linspace(0, 1, 11)[:, None]
        x, y = (column[:-1] + share * np.diff(column) for column in (branch.x, branch.y))
        omega, first = job.closed_form(branch.mode, x)
        above = y - first - np.round((y - first) * omega / (2 * np.pi)) * 2 * np.pi / omega
        sideways = above * np.diff(branch.x) / np.hypot(np.diff(branch.x), np.diff(branch.y))
        assert np.abs(sideways).max() < 5e-4 * 3


def test_the_first_curve_is_a_path_through_modes_0_to_3(diagram):
    assert [mode for mode, _ in groupby(arc.mode for arc in diagram.first_curve)] == [0, 1, 2, 3]
    assert all(one.end == other.start for one, other in pairwise(diagram.first_curve))
    assert isinstance(diagram.graph, networkx.MultiGraph)
    assert networkx.is_path(
        diagram.graph, [arc.start for arc in diagram.first_curve] + [diagram.first_curve[-1].end]
    )
    corners = [point.modes for point in diagram.points if point.on_boundary and point.kind == "hopf-hopf"]
    assert corners == [(0, 1), (1, 2), (2, 3)]


def test_graph_degrees_and_euler_s_formula(diagram):
    degrees = {(data["kind"], diagram.graph.degree[node]) for node, data in diagram.graph.nodes(data=True)}
    assert degrees == {("hopf-hopf", 4), ("bautin", 2), ("end", 1)}
    assert len(diagram.regions) == 1 + 12 + 14


def test_criticality_and_bautin_points(diagram):
    def at(alpha):
        (arc,) = [arc for arc in diagram.first_curve if arc.x.min() < alpha < arc.x.max()]
        return arc.mode, arc.criticality

    assert (at(0.7), at(1.2)) == ((1, "supercritical"), (2, "subcritical"))
    found = [(point.x, point.y) for point in diagram.points if point.kind == "bautin"]
    known = [(0.6162679, 2.3668279), (0.6442944, 1.1725266), (0.7498943, 0.877635), (1.5174405, 0.7036052)]
    assert np.array(found) == pytest.approx(np.array(known), rel=1e-6)
    assert {arc.criticality for arc in trace(MODEL, **WINDOW, criticality=False).arcs} == {None}


@pytest.mark.parametrize("lost", [0, 3, 6])
def test_the_audit_notices_a_missing_branch(monkeypatch, lost):
    consider = Discovery.consider
    monkeypatch.setattr(
        Discovery,
        "consider",
        lambda self, guesses: consider(self, guesses[guesses.lanes.roots.modes != lost]),
    )
    diagram = trace(MODEL, **WINDOW)
    assert lost not in {branch.mode for branch in diagram.branches}
    assert not diagram.complete
    assert diagram.audit.mismatches > 0
    assert "no curve could be traced" in diagram.warnings[0]
    assert diagram.region_at(2.5, job.closed_form(lost, 2.5)[1]).unresolved


def test_the_audit_restores_a_branch_that_the_first_search_missed(monkeypatch):
    grow, calls = Discovery.grow, []

    def forgetful(self):
        grown = grow(self)
        if not calls:
            self.curves.pop()
            self.lanes = self.lanes[np.arange(len(self.curves))]
        calls.append(len(self.curves))
        return grown

    monkeypatch.setattr(tracing.Discovery, "grow", forgetful)
    diagram = trace(MODEL, **WINDOW)
    assert calls == [11, 12]
    assert diagram.complete


def test_extreme_units_change_nothing(diagram):
    time, length, amount = 1e6, 1e-3, 1e8
    factors = dict.fromkeys(("r0", "b1", "m1"), 1 / time) | dict.fromkeys(("du", "dv"), length**2 / time)
    factors |= {"alpha": length**2 / time / amount, "tau": time, "a": 1 / time / amount}
    data = MODEL.to_dict()
    data["parameters"] = {name: value * factors.get(name, 1) for name, value in data["parameters"].items()}
    data["equilibrium"] = {name: value * amount for name, value in data["equilibrium"].items()}
    data["domain"]["length"] = np.pi * length
    scaled = trace(Model.from_dict(data), x=("alpha", 0, 3e-20), y=("tau", 0, 3e6))
    assert [(point.kind, point.modes) for point in scaled.points] == [
        (point.kind, point.modes) for point in diagram.points
    ]
    assert [point.x * 1e20 for point in scaled.points] == pytest.approx(
        [point.x for point in diagram.points], rel=1e-8
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"x": ("alpha", 1, 1)}, "is empty"),
        ({"x": ("alpha", 3, 0)}, "lower end first"),
        ({"x": ("alpha", 0, np.inf)}, "not finite"),
        ({"x": ("alpha", 0, 3, "log")}, "Keep both ends above 0"),
        ({"x": "alpha"}, "is not a range"),
        ({"x": ("alpah", 0, 3)}, "alpha"),
        ({"x": ("tau", 0, 3)}, "two axes"),
        ({"y": ("tau", -1, 3)}, "a delay is negative"),
        ({"grid": 1}, "from 3 to 257"),
    ],
)
def test_bad_windows_are_named(change, message):
    with pytest.raises(InputError, match=message):
        trace(MODEL, **WINDOW | change)


def test_a_place_outside_the_window_is_refused(diagram):
    with pytest.raises(InputError, match="tau = 4 is outside"):
        diagram.region_at(1, 4)
