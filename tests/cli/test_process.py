"""What only a real process shows: its imports, its terminal, signals and pipes."""

import contextlib
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from continuation import Atlas

COMMAND = [sys.executable, "-m", "continuation.cli"]
WINDOW = ["--x", "chi=0:4.5", "--y", "tau=0:2"]

pytestmark = pytest.mark.usefixtures("modetrace")
posix = pytest.mark.skipif(os.name != "posix", reason="needs process groups and pseudo-terminals")


def imported(*words):
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], *words]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    return {line.rpartition("|")[2].strip().partition(".")[0] for line in log.splitlines()}


def test_help_imports_no_numpy():
    for words in (["--help"], ["diagram", "--help"]):
        assert imported(*words) & {"argparse", "numpy"} == {"argparse"}


def test_a_diagram_as_json_imports_nothing_heavy_that_it_does_not_need():
    heavy = {"numpy", "matplotlib", "scipy", "networkx", "rich", "joblib", "hypothesis", "sympy", "plotting"}
    assert imported("diagram", "predator-taxis", "--x", "alpha=0:3", "--y", "tau=0:3", "--json") & heavy == {
        "numpy"
    }


@pytest.mark.parametrize(
    "command", ["models", "stability", "scan", "diagram", "simulate", "patterns", "plot", "verify", "sweep"]
)
def test_every_command_has_help(modetrace, command):
    ran = modetrace(f"{command} --help")
    assert ran.code == 0 and "--json" in ran.out and f"    {command}" in modetrace("").out


@posix
def test_progress_shows_on_a_terminal_and_stays_out_of_the_result():
    screen, terminal = os.openpty()
    words = [*COMMAND, "scan", "cells.toml", "chi=0:5", "--json"]
    with open("out.json", "w") as out:
        child = subprocess.Popen(words, stdout=out, stderr=terminal, env=os.environ | {"TERM": "xterm"})
    os.close(terminal)
    shown = b""
    with open(screen, "rb", buffering=0) as reader, contextlib.suppress(OSError):
        while piece := reader.read(4096):
            shown += piece
    assert child.wait() == 0 and b"Scanning chi" in shown
    assert Path("out.json").read_text().startswith('{"format"')


@posix
def test_a_closed_pipe_is_not_an_error_message():
    reader, writer = os.pipe()
    os.close(reader)
    ran = subprocess.run([*COMMAND, "models", "cells.toml"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (ran.returncode, ran.stderr) == (141, b"")


def test_names_that_the_terminal_cannot_show_do_not_stop_a_command():
    Path("greek.toml").write_text(Path("cells.toml").read_text().replace("tau", "τ"), encoding="utf-8")
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    ran = subprocess.run([*COMMAND, "models", "greek.toml"], capture_output=True, env=environment, check=True)
    assert rb"\u03c4" in ran.stdout


@posix
@pytest.mark.parametrize("finished", [0, 3], ids=["while workers start", "under way"])
def test_ctrl_c_keeps_the_finished_part_of_a_sweep_and_shows_no_traceback(finished):
    words = [*COMMAND, "sweep", "cells.toml", *WINDOW, "--over", "d=1:2:500", "--workers", "2", "-o", "atlas"]
    child = subprocess.Popen(
        words,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # A shell starts its background jobs with this signal ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while child.poll() is None and (
        len(psutil.Process(child.pid).children()) < 3
        or len(list(Path().glob("atlas/diagrams/d=*"))) < finished
    ):
        time.sleep(0.1)
    os.killpg(child.pid, signal.SIGINT)
    message = child.communicate()[1]
    assert child.returncode == 130 and message.count("\n") == 1 and "to resume" in message, message
    assert finished - 1 <= sum(entry.complete for entry in Atlas.load("atlas").entries) < 500


def busy_sweep(count):
    """The command under way on two workers, and those workers."""
    words = [
        *COMMAND,
        "sweep",
        "cells.toml",
        *WINDOW,
        "--over",
        f"d=1:2:{count}",
        "--no-sheet",
        "--workers",
        "2",
    ]
    child = subprocess.Popen([*words, "-o", "atlas"], stdout=subprocess.DEVNULL)
    while child.poll() is None and not list(Path().glob("atlas/diagrams/d=*")):
        time.sleep(0.02)
    return child, [
        each
        for each in psutil.Process(child.pid).children()
        if "resource_tracker" not in " ".join(each.cmdline())
    ]


@posix
def test_a_sweep_survives_a_killed_worker():
    child, workers = busy_sweep(40)
    workers[0].kill()
    assert child.wait() == 0
    assert [entry.complete for entry in Atlas.load("atlas").entries] == [True] * 40


@pytest.mark.skipif(sys.platform != "linux", reason="only forked workers watch their parent")
def test_workers_do_not_outlive_a_killed_sweep():
    def running(worker):
        try:
            return worker.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    child, workers = busy_sweep(500)
    assert len(workers) == 2
    child.kill()
    child.wait()
    deadline = time.monotonic() + 30
    while any(map(running, workers)) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not any(map(running, workers))
