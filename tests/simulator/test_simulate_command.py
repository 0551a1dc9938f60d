import json

import pytest

from continuation.cli import main
from continuation.simulator import Simulation

TURING = ["simulate", "predator-taxis-turing", "--set", "alpha=0.087", "--initial", "u=u+0.1*cos(2*x)"]


def test_it_prints_the_summary_and_saves_the_run(tmp_path, capsys):
    assert main([*TURING, "--until", "8000", "-o", str(tmp_path / "run.npz")]) == 0
    printed = capsys.readouterr()
    assert "Steady pattern, mode 2." in printed.out and "0.2515064" in printed.out and not printed.err
    assert Simulation.load(tmp_path / "run.npz").summary.mode == 2


def test_json_has_the_attribute_names(capsys):
    assert (
        main([*TURING, "--until", "2*pi", "--samples", "3", "--noise", "1e-3", "--seed", "2", "--json"]) == 0
    )
    data = json.loads(capsys.readouterr().out)
    assert data["summary"]["kind"] == "unsettled"
    assert (len(data["t"]), len(data["fields"]["v"][0])) == (3, len(data["x"]))


@pytest.mark.parametrize(
    "options",
    [
        "--between 1:4",
        "--figure surface",
        "--figure profile --time 2",
        "--figure time-series --at 1 --variable v",
    ],
)
def test_each_figure_is_drawn(tmp_path, options):
    path = tmp_path / "figure.pdf"
    assert main([*TURING, "--until", "5", "--samples", "20", *options.split(), "-o", str(path)]) == 0
    assert path.read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--until soon", "--until"),
        ("--until -1", "positive"),
        ("--until 1 --initial w=1", "not a variable"),
        ("--until 1 --variable w", "choose from u, v"),
        ("--until 1 --time 1", "does not take --time"),
        ("--until 1 --between 1", "FIRST:LAST"),
    ],
)
def test_bad_input_exits_2_with_one_message(capsys, options, words):
    assert main([*TURING, *options.split()]) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert words in message


def test_a_blow_up_exits_3_after_it_is_written(tmp_path, capsys):
    (tmp_path / "model.toml").write_text('[equations]\nu = "u^2"\n')
    words = ["simulate", str(tmp_path / "model.toml"), "--until", "2", "--initial", "u=1"]
    assert main([*words, "-o", str(tmp_path / "run.npz"), "-o", str(tmp_path / "run.svg")]) == 3
    assert "Blow-up at t = 1" in capsys.readouterr().err
    assert Simulation.load(tmp_path / "run.npz").stop == "blow-up"
