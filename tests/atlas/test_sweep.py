import csv
import math
import os
import shutil

import pytest

from continuation import Atlas, Diagram, InputError, Model, ModetraceError, sweep, trace
from continuation.atlas import workers
from continuation.cli import main

# Hopf at tau = pi/(2 r), and Turing at chi = (d + r/k2)(1 + k2) with k2 = (n/2)^2.
# Modes 2 and 3 tie at d/r = 4/9, and modes 3 and 4 at 1/9.
EQUATIONS = {"u": "d*laplace(u) - chi*div(u*grad(v)) + r*u*(1 - u(t - tau))", "v": "laplace(v) + u - v"}
DOMAIN = {"kind": "interval", "length": "2*pi", "boundary": "neumann"}
MODEL = Model(EQUATIONS, {"d": 1, "r": 1, "chi": 1, "tau": 0.1}, domain=DOMAIN, equilibrium={"u": 1, "v": 1})
WINDOW = ("chi", 0, 6), ("tau", 0, 0.1)
VALUES = [0.2, 0.3, 0.4, 0.5, 0.6, 0.7]
TURING = {n: ((("turing", n),),) for n in range(5)}


def run(folder, values=VALUES, **options):
    return sweep(MODEL, *WINDOW, {"d": values}, folder, **options or {"workers": 1})


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    return run(tmp_path_factory.mktemp("reference"))


@pytest.fixture
def watch(monkeypatch, tmp_path):
    """Have each worker log the values that it starts, and die at `fatal`: once, or every time."""

    def install(fatal=None, always=False):
        log = tmp_path / "started"
        log.touch()

        def watched(job, parameters):
            from continuation.atlas import workers

            value = parameters["d"]
            is_new = str(value) not in log.read_text().split()
            with log.open("a") as file:
                print(value, file=file)
            if value == fatal and (always or is_new):
                os._exit(1)
            return getattr(workers, "unwatched", workers.trace_one)(job, parameters)

        monkeypatch.setattr(workers, "unwatched", workers.trace_one, raising=False)
        monkeypatch.setattr(workers, "trace_one", watched)
        return lambda: sorted(map(float, log.read_text().split()))

    return install


@pytest.fixture(scope="module")
def cluster():
    import dask
    from distributed import Client, LocalCluster

    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            silence_logs=100,
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture(params=["processes", "dask"])
def pool(request, monkeypatch):
    # Forking a test runner is not safe; the command's own tests cover forked workers.
    monkeypatch.setattr(workers, "_in_forks", workers._in_new_processes)
    return {"workers": 2} if request.param == "processes" else {"client": request.getfixturevalue("cluster")}


def interrupt_after(count):
    def progress(done, total):
        if done == count:
            raise KeyboardInterrupt

    return progress


def test_each_diagram_is_the_one_that_trace_gives(reference, tmp_path):
    assert reference.complete and [entry.parameters for entry in reference.entries] == [
        {"d": d} for d in VALUES
    ]
    for entry in reference.entries:
        d = entry.parameters["d"]
        threshold = min((d + 4 / n**2) * (1 + n**2 / 4) for n in range(1, 9))
        assert reference.diagram(entry).first_curve[0].x == pytest.approx(threshold, rel=1e-9)
    trace(MODEL.with_parameters(d=0.3), *WINDOW).save(tmp_path / "direct.json")
    assert (tmp_path / "direct.json").read_bytes() == (reference.folder / "diagrams/d=0.3.json").read_bytes()


def test_a_change_of_the_first_curve_is_bracketed_and_refined(reference, tmp_path):
    (change,) = reference.changes
    assert (change.low, change.high, change.below, change.above) == (0.4, 0.5, TURING[3], TURING[2])
    assert rows(reference.folder / "changes.csv") == [
        {
            "parameter": "d",
            "low": "0.4",
            "high": "0.5",
            "d": "",
            "below": "T3",
            "above": "T2",
            "complete": "true",
        }
    ]
    (change,) = run(tmp_path, [0.5, 0.4], workers=1, refine=4).changes
    assert change.low < 4 / 9 < change.high and change.high - change.low == pytest.approx(0.1 / 16)


def test_refining_separates_two_changes_in_one_bracket(tmp_path):
    changes = run(tmp_path, [0.1, 0.5], workers=1, refine=2).changes
    assert [(one.below, one.above) for one in changes] == [(TURING[4], TURING[3]), (TURING[3], TURING[2])]
    assert changes[0].low < 1 / 9 < changes[0].high < 4 / 9 < changes[1].high


def test_a_grid_gives_changes_along_each_parameter_and_one_table_of_points(tmp_path):
    atlas = sweep(MODEL, ("chi", 0, 5), ("tau", 0, 2), {"d": [0.4, 1], "r": [0.85, 1]}, tmp_path, workers=1)
    assert [tuple(entry.parameters.values()) for entry in atlas.entries] == [
        (0.4, 0.85),
        (0.4, 1),
        (1, 0.85),
        (1, 1),
    ]
    assert {(one.parameter, *one.fixed.items()) for one in atlas.changes} >= {
        ("d", ("r", 1)),
        ("r", ("d", 0.4)),
    }
    table = rows(tmp_path / "points.csv")
    assert len(table) == sum(len(atlas.diagram(entry).points) for entry in atlas.entries) == len(atlas.points)
    (corner,) = (
        r
        for r in table
        if (r["d"], r["r"], r["kind"], r["mode_1"], r["mode_2"]) == ("1.0", "1.0", "turing-hopf", "2", "0")
    )
    assert (float(corner["chi"]), float(corner["tau"])) == pytest.approx((4, math.pi / 2), rel=1e-9)


def test_an_atlas_loads_from_a_moved_folder(reference, tmp_path):
    loaded = Atlas.load(shutil.copytree(reference.folder, tmp_path / "moved"))
    assert (loaded.entries, loaded.changes, loaded.over) == (
        reference.entries,
        reference.changes,
        reference.over,
    )
    assert loaded.diagram(loaded.entries[1]).model.parameters["d"] == 0.3
    assert "T3" in str(loaded) and "<td>T2</td>" in loaded._repr_html_()


def test_two_workers_write_the_same_bytes_as_one_and_trace_each_value_once(reference, pool, watch, tmp_path):
    started = watch()
    assert contents(run(tmp_path / "atlas", **pool).folder) == contents(reference.folder)
    assert started() == VALUES


def test_the_loss_of_a_worker_loses_nothing(reference, pool, watch, tmp_path):
    started = watch(fatal=0.4)
    assert contents(run(tmp_path / "atlas", **pool).folder) == contents(reference.folder)
    assert started().count(0.4) == 2


def test_a_value_that_always_kills_its_worker_fails_alone(pool, watch, tmp_path):
    watch(fatal=0.3, always=True)
    atlas = run(tmp_path / "atlas", VALUES[:3], **pool)
    assert [entry.complete for entry in atlas.entries] == [True, False, True]
    assert not atlas.complete and "d=0.3: Its worker died" in atlas.warnings[0]


def test_an_interrupted_sweep_resumes_with_nothing_lost_or_done_twice(reference, pool, watch, tmp_path):
    folder = tmp_path / "atlas"
    with pytest.raises(KeyboardInterrupt):
        run(folder, progress=interrupt_after(2), **pool)
    partial = Atlas.load(folder)
    waiting = [entry.parameters["d"] for entry in partial.entries if entry.error]
    assert len(waiting) == 4 and not partial.complete and len(list(folder.glob("diagrams/*"))) == 2
    started = watch()
    assert contents(run(folder, **pool).folder) == contents(reference.folder)
    assert started() == waiting


def test_the_command_runs_on_a_cluster_by_its_address(reference, cluster, monkeypatch, tmp_path):
    import tomli_w

    (tmp_path / "m.toml").write_text(tomli_w.dumps(MODEL.to_dict()))
    words = ["sweep", str(tmp_path / "m.toml"), "--x", "chi=0:6", "--y", "tau=0:0.1", "--over", "d=0.2:0.7:6"]
    monkeypatch.setattr(workers, "_locally", None)
    assert (
        main([*words, "--no-sheet", "--scheduler", cluster.scheduler.address, "-o", str(tmp_path / "a")]) == 0
    )
    assert Atlas.load(tmp_path / "a").entries == reference.entries


def test_a_cluster_that_cannot_run_the_work_is_named(cluster, monkeypatch, tmp_path):
    monkeypatch.setattr(workers, "trace_one", lambda job, parameters: __import__("not_installed_on_workers"))
    with pytest.raises(ModetraceError, match="release of modetrace on the scheduler and every worker"):
        run(tmp_path, client=cluster)


def test_a_rerun_traces_only_what_is_damaged_or_new(reference, watch, tmp_path):
    folder = shutil.copytree(reference.folder, tmp_path / "atlas")
    (folder / "diagrams/d=0.5.json").write_text('{"format": "modetrace-dia')
    started = watch()
    assert run(folder, [*VALUES, 0.8]).complete and started() == [0.5, 0.8]
    assert Diagram.load(folder / "diagrams/d=0.5.json").complete


def test_one_failing_value_does_not_stop_the_rest(tmp_path):
    atlas = sweep(MODEL, ("chi", 0, 6), ("d", 1, 2), {"tau": [0, -1, 0.1]}, tmp_path, workers=1)
    assert [entry.complete for entry in atlas.entries] == [True, False, True] and not atlas.complete
    assert "negative delay" in rows(tmp_path / "entries.csv")[1]["error"] and atlas.changes == ()
    with pytest.raises(InputError, match="negative delay"):
        atlas.diagram(atlas.entries[1])


@pytest.mark.parametrize(
    ("model", "window", "over", "message"),
    [
        (MODEL.with_parameters(r=2), WINDOW, "d", "another model"),
        (
            Model.from_dict(MODEL.to_dict() | {"equations": EQUATIONS | {"v": "u - v"}}),
            WINDOW,
            "d",
            "another model",
        ),
        (
            Model.from_dict(MODEL.to_dict() | {"equilibrium": {"u": 0, "v": 0}}),
            WINDOW,
            "d",
            "another equilibrium",
        ),
        (MODEL, (("chi", 0, 7), WINDOW[1]), "d", "another window"),
        (MODEL, WINDOW[::-1], "d", "another window"),
        (MODEL, WINDOW, "r", "a sweep over d"),
    ],
)
def test_a_folder_made_for_other_work_is_refused_and_left_alone(reference, model, window, over, message):
    before = contents(reference.folder)
    with pytest.raises(InputError, match=message):
        sweep(model, *window, {over: VALUES}, reference.folder, workers=1)
    assert contents(reference.folder) == before


def test_a_folder_in_which_every_value_failed_takes_the_corrected_sweep(tmp_path):
    assert not sweep(MODEL, ("chi", 0, 6), ("tau", -1, 0.1), {"d": [1]}, tmp_path, workers=1).complete
    assert run(tmp_path, [1]).complete and Atlas.load(tmp_path).y.low == 0


def test_files_of_the_users_own_are_not_overwritten(tmp_path):
    (tmp_path / "points.csv").write_text("mine")
    for folder, message in (
        (tmp_path, "has its own points.csv"),
        (tmp_path / "points.csv", "Cannot use the folder"),
    ):
        with pytest.raises(InputError, match=message):
            run(folder)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize(
    ("over", "options", "message"),
    [
        ({}, {}, "must map"),
        (("d", 0, 1), {}, "must map"),
        ({"dd": [1]}, {}, "Unknown parameter"),
        ({"chi": [1]}, {}, "already an axis"),
        ({"d": []}, {}, "finite numbers"),
        ({"d": 1}, {}, "finite numbers"),
        ({"d": "12"}, {}, "finite numbers"),
        ({"d": [1, math.nan]}, {}, "finite numbers"),
        ({"d": [1, 1.0]}, {}, "repeat"),
        ({"d": range(1, 1000), "r": range(1, 1000)}, {}, "the limit is"),
        ({"d": [1]}, {"workers": 0}, "workers is 0"),
        ({"d": [1]}, {"refine": -1}, "refine is -1"),
        ({"d": [1]}, {"client": "a name"}, "distributed.Client"),
    ],
)
def test_a_bad_request_is_refused_before_the_folder_is_made(tmp_path, over, options, message):
    with pytest.raises(InputError, match=message):
        sweep(MODEL, *WINDOW, over, tmp_path / "atlas", **options)
    assert not any(tmp_path.iterdir())
