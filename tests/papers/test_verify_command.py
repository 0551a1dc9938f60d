import dataclasses
import json

import pytest

from continuation.cli import main
from problems.claims import Claim, Undecided
from problems.fear_delay import claims


def test_verify_refutes_the_printed_theorem_by_itself_and_confirms_the_corrected_one(capsys):
    assert main(["verify", "fear-delay", "--claim", "theorem 3.3", "--json"]) == 0
    printed, corrected = json.loads(capsys.readouterr().out)["verdicts"]
    assert (printed["name"], printed["status"]) == ("Theorem 3.3(2) as printed", "refuted")
    assert printed["discovered"] and printed["counterexample"]["tau"] > 0
    assert (corrected["status"], corrected["examples"]) == ("holds", 20)


def test_verify_prints_a_verdict_for_each_claim_and_writes_a_file(capsys, tmp_path):
    path = tmp_path / "verdicts.json"
    assert main(["verify", "volume-filling-strong", "--examples", "1", "-o", str(path)]) == 0
    text = capsys.readouterr().out
    verdicts = json.loads(path.read_text())["verdicts"]
    assert len(verdicts) == 6 and all(f"{verdict['name']}: holds in" in text for verdict in verdicts)


def undecided(parameters):
    raise Undecided("no cut-off")


TRUE = Claim("Lemma 1", {"x": (0, 1)}, lambda p: True)


@pytest.mark.parametrize(
    ("changes", "code", "message"),
    [
        ({"conclusion": lambda p: False}, 1, "is 'refuted' where 'holds' is known"),
        ({"counterexample": {"x": 2}}, 1, "is 'holds' where 'refuted' is known"),
        ({"conclusion": undecided}, 3, "undecided: no cut-off"),
    ],
)
def test_the_exit_code_tells_of_a_surprise(changes, code, message, monkeypatch, capsys):
    monkeypatch.setattr(claims, "CLAIMS", (dataclasses.replace(TRUE, **changes),))
    assert main(["verify", "fear-delay", "--examples", "2"]) == code
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["fear"], "Choose from predator-taxis"),
        (["fear-delay", "--examples", "0"], "1 or more"),
        (["fear-delay", "--claim", "Theorem 3"], "no claim called 'Theorem 3'"),
    ],
)
def test_bad_input_exits_2(words, message, capsys):
    assert main(["verify", *words]) == 2
    assert message in capsys.readouterr().err
