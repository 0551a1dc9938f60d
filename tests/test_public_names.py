"""Every public name is kept for good: add to these lists, and never take from them."""

import dataclasses
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import continuation

PUBLIC = {
    "continuation": "Model stability equilibria dispersion scan trace Diagram follow_point normal_form "
    "follow_pattern validate sweep Atlas ModetraceError InputError UnsupportedError NoEquilibriumError",
    "continuation.model": "Model Domain",
    "continuation.linear": "Stability Dispersion Scan Crossing Axis Cutoff",
    "continuation.diagram": "Branch Arc Point Region Audit PointPath TriplePoint",
    "continuation.normal_forms": "NormalForm Unfolding Line Sector State",
    "continuation.patterns": "PatternBranch Pattern PatternEvent",
    "continuation.simulator": "simulate simulate_batch Simulation Summary",
    "continuation.validation": "Validation Check",
    "continuation.arclength": "follow locate refine pointwise Equations BorderedSolver Settings Curve "
    "Event Stop",
    "problems": "names load text",
    "problems.claims": "Claim Draw Verdict Undecided verify stable_exactly_when paper_claims",
    "plotting": "plot_diagram plot_first_curve plot_graph plot_scan plot_dispersion plot_roots "
    "plot_unfolding plot_amplitude plot_pattern plot_space_time plot_surface plot_profile "
    "plot_time_series plot_atlas subplots save_figure FORMATS",
}
MANUAL = (Path(__file__).parent.parent / "docs/interface.md").read_text(encoding="utf-8")


def listed_beside(name):
    """The code words in the second cell of the manual's rows that start with `name`."""
    cells = re.findall(rf"^\| `{re.escape(name)}` \|([^|]*)\|", MANUAL, re.MULTILINE)
    return set(re.findall(r"`(\w+)`", " ".join(cells)))


@pytest.mark.parametrize("package", PUBLIC)
def test_a_package_exports_the_pinned_names_and_the_manual_lists_them(package):
    module, pinned = import_module(package), set(PUBLIC[package].split())
    # A part of the engine also exports the names that `continuation` takes from it.
    lent = set(PUBLIC["continuation"].split()) if package.startswith("continuation.") else set()
    assert pinned <= set(module.__all__) <= pinned | lent
    assert listed_beside(package) == pinned
    assert all(hasattr(module, name) for name in pinned)


@pytest.mark.parametrize("package", ["continuation.linear", "continuation.diagram"])
def test_the_manual_lists_the_attributes_of_each_result(package):
    module = import_module(package)
    for kind in filter(dataclasses.is_dataclass, (getattr(module, name) for name in module.__all__)):
        fields = {field.name for field in dataclasses.fields(kind)}
        assert fields <= listed_beside(kind.__name__) <= fields | set(dir(kind)), kind


def test_no_submodule_hides_a_public_name():
    folder = Path(continuation.__file__).parent
    assert not {path.stem for path in folder.iterdir()} & set(continuation.__all__)


def test_a_users_own_plotting_and_problems_do_not_break_the_engine(tmp_path):
    for name in ("plotting", "problems"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('the engine imported a script of mine')")
    subprocess.run([sys.executable, "-c", "from continuation import *"], cwd=tmp_path, check=True)
