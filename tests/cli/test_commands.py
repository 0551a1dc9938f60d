import json
import math
import socket
from pathlib import Path
from unittest.mock import Mock

import pytest

import problems
from continuation import Diagram, Model
from continuation.validation import Validation

WINDOW = "--x chi=0:4.5 --y tau=0:2"


def strict(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_models_lists_the_catalogue_and_gives_files_that_load(modetrace):
    assert all(name in modetrace("models").out for name in problems.names())
    assert list(strict(modetrace("models --json").out)) == problems.names()
    assert modetrace("models fear-delay").out.strip() == problems.text("fear-delay").strip()
    assert modetrace("models fear-delay --set tau=2*pi -o mine.toml -o mine.tex").code == 0
    assert Model.load("mine.toml").parameters == {
        **problems.load("fear-delay").parameters,
        "tau": 2 * math.pi,
    }
    assert r"\det" in Path("mine.tex").read_text()


def test_stability(modetrace):
    assert "\nStable.\n" in modetrace("stability cells.toml").out
    assert (
        "2 roots in the right half-plane in modes 2, 3" in modetrace("stability cells.toml --set chi=5").out
    )
    result = strict(modetrace("stability cells.toml --set τ=pi/2 --json").out)
    assert result["equilibrium"] == pytest.approx({"u": 1, "v": 1})
    assert result["roots"]["0"][0] == pytest.approx([0, 1], abs=1e-12)


def test_scan_gives_each_crossing_with_its_criticality(modetrace):
    ran = modetrace("scan cells.toml tau=0:1.6")
    assert (ran.code, ran.err) == (0, "")
    assert "1.570796 hopf 0 1 enter supercritical" in " ".join(ran.out.split())
    result = strict(modetrace("scan cells.toml chi=4.5:1:log --json").out)
    assert result["log"] and result["first"] is None and result["stable_intervals"] == [pytest.approx([1, 4])]
    (crossing,) = result["crossings"]
    assert (crossing["kind"], crossing["mode"], crossing["direction"]) == ("turing", 2, -1)
    assert crossing["criticality"] == crossing["normal_form"]["criticality"]


def test_scan_leaves_out_criticality_where_there_is_no_normal_form(modetrace):
    Path("walls.toml").write_text(Path("cells.toml").read_text().replace("neumann", "dirichlet"))
    for line in ("scan walls.toml chi=0:4.5", "scan cells.toml chi=0:4.5 --no-criticality"):
        ran = modetrace(line)
        assert ran.code == 0 and "turing, mode 2, at chi = 4." in ran.out and "critical" not in ran.out


def test_diagram_prints_json_alone_and_plot_redraws_the_same_figure(modetrace, monkeypatch):
    figure = "--shade count --mark P=1,1 --size 4x3 --legend no"
    ran = modetrace(f"diagram cells.toml {WINDOW} --json -o d.json -o d.svg -o POINTS.CSV {figure}")
    assert (ran.code, ran.err) == (0, "") and ran.out == Path("d.json").read_text()
    result = strict(ran.out)
    assert {(arc["kind"], arc["mode"]) for arc in result["first_curve"]} >= {("hopf", 0), ("turing", 2)}
    assert len(Path("POINTS.CSV").read_text().splitlines()) == 1 + len(result["points"])

    monkeypatch.setattr("continuation.diagram.trace", None)
    assert "First curve" in modetrace(f"plot d.json -o again.svg -o g.graphml {figure}").out
    assert Path("again.svg").read_bytes() == Path("d.svg").read_bytes()
    assert modetrace("plot d.json -o plain.svg").code == 0
    assert Path("plain.svg").read_bytes() != Path("d.svg").read_bytes()


@pytest.mark.parametrize(
    ("line", "figure"),
    [
        ("scan cells.toml chi=0:5", "--variable v"),
        ("stability cells.toml", ""),
        ("stability cells.toml --set tau=0", "--figure dispersion"),
    ],
)
def test_plot_redraws_the_other_results(modetrace, line, figure):
    assert modetrace(f"{line} -o result.json -o first.svg {figure}").code == 0
    assert modetrace(f"plot result.json -o again.svg {figure}").code == 0
    assert Path("again.svg").read_bytes() == Path("first.svg").read_bytes()
    assert "End its name in one of .pdf" in modetrace("plot result.json -o table.csv").err
    assert "has no graph figure" in modetrace("plot result.json --figure graph").err


def test_plot_redraws_a_branch_of_patterns(modetrace):
    assert modetrace("patterns cells.toml chi=3.9:4.1 --set tau=0 -o branch.json").code == 0
    assert modetrace("plot branch.json -o branch.pdf").code == 0
    assert Path("branch.pdf").read_bytes().startswith(b"%PDF")


def test_validate_adds_the_simulators_verdict(modetrace, monkeypatch):
    line = "diagram cells.toml --x chi=0:1 --y tau=1:2 --validate -o d.json"
    ran = modetrace(line)
    assert ran.code == 0 and "Agrees to 1% in 2 simulations" in ran.out
    assert strict(Path("d.json").read_text())["validation"]["agrees"] and Diagram.load("d.json").complete

    for agrees, complete, code in ((False, True, 1), (None, False, 3)):
        verdict = Validation(("chi", "tau"), (), 0.01, agrees, complete, ("a cause",))
        monkeypatch.setattr("continuation.validation.validate", Mock(return_value=verdict))
        ran = modetrace(line)
        assert ran.code == code and "a cause" in ran.err


def test_an_incomplete_result_is_written_and_exits_3(modetrace):
    ran = modetrace("diagram cells.toml --x d=0:1 --y chi=0:3 --set tau=0 --no-criticality -o d.json")
    assert ran.code == 3 and "NOT COMPLETE" in ran.out and "warning" in ran.err
    assert not Diagram.load("d.json").complete


def test_sweep_writes_an_atlas_with_its_sheet(modetrace):
    ran = modetrace(
        "sweep cells.toml --x chi=0:5 --y tau=0:0.1 --over d=0.25:1:3:log --workers 1 --json -o a/b/"
    )
    assert (ran.code, ran.err) == (0, "") and strict(ran.out)["over"] == {"d": [0.25, 0.5, 1]}
    assert modetrace("plot a/b -o sheet.pdf").code == 0
    assert Path("sheet.pdf").read_bytes() == Path("a/b/atlas.pdf").read_bytes()
    assert (
        modetrace("sweep cells.toml --x chi=0:5 --y d=1:2 --over tau=-1,-2 --workers 1 -o failed").code == 3
    )


def test_a_scheduler_that_does_not_answer_is_named(modetrace, monkeypatch):
    monkeypatch.setattr("continuation.cli.sweep._CONNECTION_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        ran = modetrace(f"sweep cells.toml {WINDOW} --over d=1,2 --scheduler {address} -o atlas")
    assert ran.code == 2 and f"Cannot reach a Dask scheduler at {address}" in ran.err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("diagarm cells.toml", "invalid choice"),
        ("diagram cells.toml --x chi=0:1", "required: --y"),
        ("stability predator-taxi", "predator-taxis"),
        ("stability missing.toml", "missing.toml"),
        ("stability cells.toml --set chi", "NAME=VALUE"),
        ("stability cells.toml --set chi=1 --set chi=2", "twice"),
        ("stability cells.toml --set chii=1", "chi"),
        ("stability cells.toml --set chi=1,5", "1.5"),
        ("stability cells.toml --set tau=-1", "negative delay"),
        ("scan cells.toml tau", "NAME=LOW:HIGH"),
        ("scan cells.toml tau=0:1:lin", "NAME=LOW:HIGH"),
        ("scan cells.toml tau=0:x", "tau=0:x"),
        ("scan cells.toml tau=1:1", "empty"),
        ("scan cells.toml tau=0:1:log", "above 0"),
        ("diagram cells.toml --x chi=0:1 --y chi=0:2", "two axes"),
        (f"diagram cells.toml {WINDOW} --mark 1", "LABEL=X,Y"),
        (f"diagram cells.toml {WINDOW} --mark 1,1 --mark P=2,1", "label of its own"),
        (f"diagram cells.toml {WINDOW} --size big", "5x4"),
        (f"diagram cells.toml {WINDOW} --figure graph --shade count", "does not take --shade"),
        (f"diagram cells.toml {WINDOW} --grid 1", "grid is 1"),
        ("models --set tau=1", "Name the model"),
        ("plot cells.toml", "not JSON"),
        ("plot nothing.json", "Cannot read"),
        (f"sweep cells.toml {WINDOW} --over d=1:2 -o a", "COUNT"),
        (f"sweep cells.toml {WINDOW} --over d=1:2:0.1 -o a", "whole number"),
        (f"sweep cells.toml {WINDOW} --over d=0:2:3:log -o a", "above 0"),
    ],
)
def test_bad_input_gets_one_message(modetrace, line, message):
    ran = modetrace(line)
    assert (ran.code, ran.out) == (2, "")
    assert ran.err.count("modetrace: ") == 1 and message in ran.err and "Traceback" not in ran.err


@pytest.mark.parametrize("path", ["missing/d.pdf", "d.docx", ".", "cells.toml/d.pdf", "x" * 300 + ".pdf"])
def test_the_output_path_is_checked_before_the_work(modetrace, monkeypatch, path):
    monkeypatch.setattr("continuation.diagram.trace", None)
    ran = modetrace(f"diagram cells.toml {WINDOW} -o fine.json -o {path}")
    assert ran.code == 2 and ran.err.startswith("modetrace: Cannot")
    assert [file.name for file in Path().iterdir()] == ["cells.toml"]


def test_a_figure_that_fails_does_not_cost_the_saved_result(modetrace):
    assert modetrace("scan cells.toml chi=0:5 --variable w -o s.pdf -o s.json").code == 2
    assert strict(Path("s.json").read_text())["first"]["mode"] == 2


def test_a_warning_is_given_once_and_kept_off_standard_output(modetrace):
    Path("spare.toml").write_text(Path("cells.toml").read_text().replace("d = 1", "d = 1\nspare = 2"))
    ran = modetrace("stability spare.toml --json")
    assert ran.code == 0 and ran.err.count("spare is unused") == 1 and strict(ran.out)["stable"]


def test_a_models_text_cannot_steer_the_terminal(modetrace):
    Path("odd.toml").write_text('name = "\\u001b[2J[bold]x"\n' + Path("cells.toml").read_text())
    ran = modetrace("stability odd.toml")
    assert "\x1b" not in ran.out + ran.err and "[bold]x" in ran.out + ran.err


def test_a_fault_shows_its_traceback_only_on_request(modetrace, monkeypatch):
    monkeypatch.setattr("continuation.linear.stability", lambda model: 1 / 0)
    ran = modetrace("stability cells.toml")
    assert ran.code == 1 and "ZeroDivisionError" in ran.err and ran.err.count("\n") == 1
    monkeypatch.setenv("MODETRACE_DEBUG", "1")
    with pytest.raises(ZeroDivisionError):
        modetrace("stability cells.toml")
