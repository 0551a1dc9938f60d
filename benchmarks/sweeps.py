"""A sweep of 200 diagrams on one worker and on two: whole processes, by the clock on the wall."""

import hashlib
import subprocess
import time
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import measure
from benchmarks.processes import MODETRACE

ROUNDS = 7
SWEEP = "sweep predator-taxis --x alpha=0:1 --y tau=0:1.5 --over du=0.005:0.1:200 --no-sheet"


def run(workers, copies=1):
    """Seconds for `copies` of the command side by side, and a digest of every file that the first wrote."""
    with TemporaryDirectory() as folder:
        command = [MODETRACE, *SWEEP.split(), "--workers", str(workers), "-o"]
        started = time.perf_counter()
        children = [
            subprocess.Popen([*command, f"{folder}/{n}"], stdout=subprocess.DEVNULL) for n in range(copies)
        ]
        codes = [child.wait() for child in children]
        elapsed = time.perf_counter() - started
        if any(codes):
            raise SystemExit(f"The sweep exited with {max(codes)}, so it is not timed.")
        digest = hashlib.sha256()
        for path in sorted(Path(folder, "0").rglob("*.*")):
            digest.update(path.name.encode() + path.read_bytes())
    return elapsed, digest.hexdigest()


def main():
    rivals = {"one": partial(run, 1), "two": partial(run, 2), "pair": partial(run, 1, copies=2)}
    readings = measure.rounds(rivals, ROUNDS)
    one, two, pair = ([elapsed for elapsed, _ in runs] for runs in readings.values())
    ceilings = [2 * alone / together for alone, together in zip(one, pair, strict=True)]
    digests = {digest for runs in readings.values() for _, digest in runs}
    measure.print_table(
        measure.RATIO_COLUMNS,
        [
            ("Sweep of 200 diagrams, one worker", measure.spread(one, "s"), ""),
            ("The same, two workers", measure.spread(two, "s"), ""),
            measure.ratio_row("One worker over two", one, two, least=1.7),
            ("What this machine gains on two separate one-worker sweeps", measure.spread(ceilings), ""),
            ("Different sets of files, in all runs", len(digests), measure.target([len(digests)], most=1)),
        ],
    )


if __name__ == "__main__":
    main()
