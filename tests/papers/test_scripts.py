"""The scripts of `make papers`, with their simulations cut short."""

import runpy
import sys
from pathlib import Path

import pytest

FOLDER = Path(__file__).parents[2] / "examples" / "papers"
SCRIPTS = {
    "fear_delay": (
        4,
        ["| tau* | 1.7455 | 1.782087 | no |", "from tau | not given | 4.575427"],
    ),
    "first_turing_hopf": (1, ["with a mode other than 0 first: 0.", "by the engine: [0].", "not proof"]),
    "memory_maturation": (9, ["| chi* | 0.7043 | 0.7305534 | no |", "| 0.7194 | 0.7194003 | yes |"]),
    "predator_taxis": (12, ["| 0.1384 | 0.138386 | yes |", "(3, 4, 0) | not given | 0.00835396125 |"]),
    "volume_filling": (5, ["| 0.2843 | 0.2843078 | yes |", "| 6.687 | 6.970938 | no |"]),
}


@pytest.mark.parametrize("script", sorted(FOLDER.glob("[a-z]*.py")), ids=lambda path: path.stem)
def test_script_draws_its_figures_and_prints_its_values(script, tmp_path, monkeypatch, capsys):
    monkeypatch.syspath_prepend(FOLDER)
    monkeypatch.setattr(sys, "argv", [script.name, str(tmp_path), "--quick"])
    runpy.run_path(str(script), run_name="__main__")
    figures, lines = SCRIPTS[script.stem]
    assert len(list(tmp_path.glob("*/*.png"))) == figures
    printed = " ".join(capsys.readouterr().out.split())
    assert [line for line in lines if line not in printed] == []
