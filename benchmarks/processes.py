"""Whole processes, from a cold interpreter to the printed result."""

import os
import subprocess
import sys
from functools import partial
from pathlib import Path

from benchmarks import measure

ROUNDS = 7
MODETRACE = str(Path(sys.executable).with_name("modetrace"))
DIAGRAM, HELP, NUMPY = "`modetrace diagram ... --json`", "`modetrace --help`", '`python -c "import numpy"`'
PEERS = {"pycont-lite": "with_pycont", "bice": "with_bice", "jaxcont": "with_jaxcont"}
COMMANDS = {
    DIAGRAM: [MODETRACE, "diagram", "predator-taxis", "--x", "alpha=0:3", "--y", "tau=0:3", "--json"],
    **{
        f"7 curves in {peer}": [sys.executable, "-m", f"benchmarks.peers.{name}"]
        for peer, name in PEERS.items()
    },
    HELP: [MODETRACE, "--help"],
    NUMPY: [sys.executable, "-c", "import numpy"],
}


def cost(command):
    """CPU seconds and peak megabytes. A child's peak starts from this process's, so this one stays small."""
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        raise SystemExit(f"{' '.join(command)} exited with {child.returncode}.")
    return usage.ru_utime + usage.ru_stime, measure.megabytes(usage)


def main():
    measure.use_one_core()
    # The first round writes bytecode and fills the disk cache.
    readings = measure.rounds({name: partial(cost, words) for name, words in COMMANDS.items()}, ROUNDS + 1)
    times = {name: [time for time, _ in readings[name][1:]] for name in COMMANDS}
    peaks = {name: max(peak for _, peak in readings[name][1:]) for name in COMMANDS}
    measure.print_table(
        ("Whole process", "Time", "Peak memory"),
        [(name, measure.spread(times[name], "s"), f"{peaks[name]:.0f} MB") for name in COMMANDS],
    )
    rows = [
        measure.ratio_row(
            f"{peer}'s script over {DIAGRAM}", times[f"7 curves in {peer}"], times[DIAGRAM], least=1
        )
        for peer in PEERS
    ]
    rows.append(measure.ratio_row(f"{HELP} over {NUMPY}", times[HELP], times[NUMPY], most=2))
    peak = peaks[DIAGRAM]
    rows.append((f"Peak memory of {DIAGRAM}", f"{peak:.0f} MB", measure.target([peak], most=300, unit="MB")))
    measure.print_table(measure.RATIO_COLUMNS, rows)


if __name__ == "__main__":
    main()
