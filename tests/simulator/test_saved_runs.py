import json
from pathlib import Path

import numpy as np
import pytest

from continuation import InputError, Model
from continuation.simulator import Simulation, simulate

SAMPLE = Path(__file__).parent / "samples/simulation-1.npz"


@pytest.mark.parametrize(
    ("rate", "domain", "start"),
    [
        ("u^2", None, "2"),
        ("laplace(u) - u", {"kind": "interval", "length": "pi", "boundary": "dirichlet"}, "sin(x)"),
        ("laplace(u) - u", {"kind": "rectangle", "lengths": ["pi", 1], "boundary": "neumann"}, "cos(x)"),
    ],
)
def test_a_saved_run_comes_back_the_same(tmp_path, rate, domain, start):
    run = simulate(Model({"u": rate}, {}, domain=domain), 1, {"u": start}, samples=4)
    run.save(tmp_path / "run.npz")
    loaded = Simulation.load(tmp_path / "run.npz")
    assert (str(loaded), loaded.summary, loaded.points) == (str(run), run.summary, run.points)
    assert loaded.model.to_dict() == run.model.to_dict()
    np.testing.assert_equal(*([each.t, each.x, each.y, each.fields] for each in (loaded, run)))


def test_the_sample_of_version_one_still_loads():
    run = Simulation.load(SAMPLE)
    assert run.fields["u"] == pytest.approx(1 + np.outer(np.exp(-2 * run.t), np.cos(run.x)) / 2, abs=1e-7)
    assert (run.stop, run.summary.mode, run.model.equilibrium) == ("finished", 1, {"u": 1})


def rewritten(path, header=(), **arrays):
    with np.load(SAMPLE) as sample:
        text = json.dumps(json.loads(str(sample["header"])) | dict(header))
        np.savez(path, **dict(sample) | {"header": text} | arrays)
    return path


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"header": {"version": 2}}, "Upgrade modetrace"),
        ({"header": {"summary": 3}}, "damaged"),
        ({"t": np.arange(7.0)}, "do not match"),
        ({"t": np.array([{}], dtype=object)}, "damaged"),
    ],
    ids=["newer", "bad header", "bad shape", "pickle"],
)
def test_a_newer_or_damaged_file_is_refused(tmp_path, changes, words):
    with pytest.raises(InputError, match=words):
        Simulation.load(rewritten(tmp_path / "run.npz", **changes))


def test_a_cut_or_missing_file_is_refused(tmp_path):
    (tmp_path / "cut.npz").write_bytes(SAMPLE.read_bytes()[:500])
    with pytest.raises(InputError, match="damaged"):
        Simulation.load(tmp_path / "cut.npz")
    with pytest.raises(InputError, match="Cannot read"):
        Simulation.load(tmp_path / "absent.npz")
