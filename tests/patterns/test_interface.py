"""Refusals, stops that keep their work, saved branches and the command."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import problems
from continuation import InputError, Model, UnsupportedError, follow_pattern, scan
from continuation.cli import main
from continuation.patterns import PatternBranch

SAMPLES = Path(__file__).parent / "samples"
COMMAND = ["patterns", "predator-taxis-turing", "alpha=1:0.4", "--set", "du=0.0055"]


@pytest.fixture(scope="module")
def crossing():
    return scan(problems.load("fear-delay"), ("tau", 0, 3)).first


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"within": (2, 3)}, "starts at tau = 1.782087, outside 2 to 3"),
        ({"within": (3, 0)}, "lower end first"),
        ({"within": (-1, 3)}, "negative delay"),
        ({"within": 3}, "not a range"),
        ({"within": "03"}, "not a range"),
        ({"within": ("tau", 0, 3)}, "not a range"),
        ({"within": (0, np.inf)}, "not finite"),
        ({"tolerance": 0}, "tolerance is 0"),
        ({"tolerance": np.nan}, "tolerance is nan"),
        ({"max_step": -1}, "max_step is -1"),
        ({"max_points": 2.5}, "max_points is 2.5"),
        ({"side": 0}, "side is 0"),
    ],
)
def test_bad_options_are_named(crossing, options, message):
    with pytest.raises(InputError, match=message):
        follow_pattern(crossing, **{"within": (0, 3)} | options)


def test_bad_starts_are_named(crossing, subcritical_orbits):
    ring = crossing.model.to_dict()
    ring["domain"] |= {"boundary": "periodic"}
    for start, error, message in (
        (None, InputError, "no loss of stability"),
        (crossing.model, InputError, "A Model is no start"),
        (replace(crossing, kind="fold"), UnsupportedError, "only uniform equilibria"),
        (replace(crossing, multiplicity=2), UnsupportedError, "multiplicity 2"),
        (replace(crossing, model=Model.from_dict(ring)), UnsupportedError, "periodic interval"),
        (subcritical_orbits.events[1], UnsupportedError, "at a fold"),
        (replace(subcritical_orbits.events[0], kind="torus"), UnsupportedError, "quasi-periodic"),
    ):
        with pytest.raises(error, match=message):
            follow_pattern(start, within=(0, 3))
    with pytest.raises(InputError, match="finite number"):
        subcritical_orbits.at(np.nan)


def test_an_interrupted_branch_keeps_what_it_found(crossing):
    def interrupt(pattern):
        if pattern.value > 2:
            raise KeyboardInterrupt

    branch = follow_pattern(crossing, (0, 3), progress=interrupt)
    assert (branch.stop, branch.complete) == ("interrupted", False)
    assert branch.at(2)[0].period == pytest.approx(11.157537, rel=1e-7)


def test_a_logarithmic_range_and_the_limit_on_points(crossing):
    assert follow_pattern(crossing, (1, 2.1, "log")).at(2)[0].period == pytest.approx(11.157537, rel=1e-7)
    branch = follow_pattern(crossing, (0, 3), max_points=4)
    assert (branch.stop, len(branch.patterns), branch.complete) == ("max-points", 4, False)
    assert "Raise max_points" in str(branch)


def test_equations_that_cease_to_be_defined_stall_the_branch(circles):
    branch = circles("p - s - 1 + sqrt(1 - s)", within=(-1, 3), tolerance=1e-6)
    assert (branch.stop in ("stalled", "resolution"), branch.complete) == (True, False)
    assert branch.patterns[-1].maximum["x"] == pytest.approx(1, abs=1e-3)


def test_stability_that_no_bound_covers_is_in_doubt(on_interval, born):
    # x does not diffuse, and at times nothing damps it.
    equations = {"x": "x*(p - x**2 - y**2) - y", "y": "laplace(y) + y*(p - x**2 - y**2) + x"}
    branch = born(on_interval(equations, {"p": -0.5}), "p", -0.5, 0.01, max_points=3)
    assert not branch.complete
    assert "Stability is in doubt" in branch.warnings[0]


def test_a_saved_branch_comes_back_whole(subcritical_orbits, tmp_path):
    subcritical_orbits.save(tmp_path / "one.json")
    loaded = PatternBranch.load(tmp_path / "one.json")
    loaded.save(tmp_path / "two.json")
    assert (tmp_path / "one.json").read_text() == (tmp_path / "two.json").read_text()
    assert str(loaded) == str(subcritical_orbits)
    assert np.array_equal(loaded.patterns[-1].fields["v"], subcritical_orbits.patterns[-1].fields["v"])
    assert loaded.patterns[-1].model.parameters["tau"] == 0.72


def test_version_1_files_still_load():
    steady, periodic = (PatternBranch.load(SAMPLES / f"{kind}-v1.json") for kind in ("steady", "periodic"))
    assert steady.at(0.5)[0].growth_rate == pytest.approx(0.004202, abs=1e-6)
    assert follow_pattern(steady.events[0], (0.4, 0.5), max_points=3).mode == 2
    assert periodic.at(0.87, tolerance=1e-7)[0].period == pytest.approx(6.2894264, rel=1e-7)


@pytest.mark.parametrize(
    ("kind", "place", "value", "message"),
    [
        ("steady", ["version"], 2, "Upgrade"),
        ("steady", ["format"], "modetrace-scan", "holds a saved scan"),
        ("steady", ["patterns"], [], "damaged"),
        ("steady", ["stop"], "bored", "damaged"),
        ("steady", ["axis", "name"], "nothing", "damaged"),
        ("steady", ["events", 0, "index"], 999, "damaged"),
        ("steady", ["events", 0, "family"], 7, "damaged"),
        ("steady", ["patterns", 1, "value"], "high", "damaged"),
        ("steady", ["patterns", 1, "minimum"], {}, "damaged"),
        ("steady", ["patterns", 1, "series", "cells"], -1, "damaged"),
        ("steady", ["patterns", 1, "series", "coefficients"], [[1, 2]], "damaged"),
        ("periodic", ["patterns", 1, "period"], None, "damaged"),
        ("periodic", ["patterns", 1, "series", "edges"], None, "damaged"),
        ("periodic", ["patterns", 1, "series", "edges"], [0, 0.7, 0.3, 0.9, 1], "damaged"),
    ],
)
def test_damaged_files_are_refused(tmp_path, kind, place, value, message):
    holder = data = json.loads((SAMPLES / f"{kind}-v1.json").read_text())
    for key in place[:-1]:
        holder = holder[key]
    holder[place[-1]] = value
    (tmp_path / "branch.json").write_text(json.dumps(data))
    with pytest.raises(InputError, match=message):
        PatternBranch.load(tmp_path / "branch.json")


def test_the_command_prints_and_writes(tmp_path, capsys):
    files = [tmp_path / f"branch.{ending}" for ending in ("json", "csv", "png")]
    assert main([*COMMAND, "--mode", "3", "--at", "0.5", *(f"--output={path}" for path in files)]) == 0
    text = capsys.readouterr().out
    assert "0.4623396  branch-point" in text
    assert "0.004202237" in text
    rows = list(csv.DictReader(files[1].read_text().splitlines()))
    assert [float(row["alpha"]) for row in rows] == PatternBranch.load(files[0]).values.tolist()
    assert [row["event"] for row in rows if row["event"]] == ["branch-point"]
    assert files[2].read_bytes().startswith(b"\x89PNG")
    assert main(["plot", str(files[0]), "-o", str(tmp_path / "again.svg")]) == 0


def test_the_command_gives_json_and_says_when_it_is_incomplete(capsys):
    assert main([*COMMAND, "--at", "0.5", "--json"]) == 0
    (pattern,) = json.loads(capsys.readouterr().out)["at"]
    assert (pattern["stable"], max(pattern["fields"]["u"])) == (True, pytest.approx(0.2275488, rel=1e-3))
    assert main([*COMMAND, "--crossing", "2", "--max-points", "3", "--json"]) == 3
    assert json.loads(capsys.readouterr().out)["mode"] == 3


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--mode", "9"], "no Hopf or Turing crossing of mode 9"),
        (["--crossing", "0"], "--crossing 0"),
        (["--variable", "w"], "choose one of u, v"),
        (["--at", "soon"], "--at"),
    ],
)
def test_the_command_refuses_bad_input(capsys, words, message):
    assert main([*COMMAND, *words]) == 2
    assert message in capsys.readouterr().err
