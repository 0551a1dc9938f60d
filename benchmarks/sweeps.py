"""A sweep of 200 diagrams on one worker and on two: whole processes, by the clock on the wall."""

import hashlib
import subprocess
import time
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import measure
from benchmarks.processes import MODETRACE

ROUNDS = 3
SWEEP = "sweep predator-taxis --x alpha=0:1 --y tau=0:1.5 --over du=0.005:0.1:200 --no-sheet"


def run(workers):
    """Seconds, and a digest of every file written."""
    with TemporaryDirectory() as folder:
        started = time.perf_counter()
        command = [MODETRACE, *SWEEP.split(), "--workers", str(workers), "-o", folder]
        subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
        elapsed = time.perf_counter() - started
        digest = hashlib.sha256()
        for path in sorted(Path(folder).rglob("*.*")):
            digest.update(path.name.encode() + path.read_bytes())
    return elapsed, digest.hexdigest()


def main():
    readings = measure.rounds({workers: partial(run, workers) for workers in (1, 2)}, ROUNDS)
    one, two = ([elapsed for elapsed, _ in runs] for runs in readings.values())
    digests = {digest for runs in readings.values() for _, digest in runs}
    measure.print_table(
        measure.RATIO_COLUMNS,
        [
            ("Sweep of 200 diagrams, one worker", measure.spread(one, "s"), ""),
            ("The same, two workers", measure.spread(two, "s"), ""),
            measure.ratio_row("One worker over two", one, two, least=1.7),
            ("Different sets of files, in all runs", len(digests), measure.target([len(digests)], most=1)),
        ],
    )


if __name__ == "__main__":
    main()
