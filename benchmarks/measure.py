"""Timing in alternating rounds, and Markdown tables."""

import gc
import os
import statistics
import sys
import time

RATIO_COLUMNS = ("Measure", "Result", "Target")


def use_one_core():
    """Hold this process and its children to one core, where the system allows it."""
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def seconds(work, repeats=1):
    """CPU time of one call, averaged over `repeats` so that short work outlasts the clock's grain."""
    gc.collect()
    started = time.process_time()
    for _ in range(repeats):
        work()
    return (time.process_time() - started) / repeats


def rounds(measures, count):
    """Name -> `count` readings. Rivals take turns, so a change in the machine's pace touches all."""
    readings = {name: [] for name in measures}
    for _ in range(count):
        for name, measure in measures.items():
            readings[name].append(measure())
    return readings


def megabytes(usage):
    return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def figure(value):
    return f"{value:.0f}" if value >= 1000 else f"{value:#.3g}".rstrip(".")


def spread(readings, unit="", scale=1):
    """The median, then the least and the greatest."""
    middle, least, greatest = (figure(pick(readings) * scale) for pick in (statistics.median, min, max))
    return f"{f'{middle} {unit}'.strip()} ({least} to {greatest})"


def target(readings, *, least=None, most=None, unit=""):
    """The target, and whether the median meets it."""
    middle = statistics.median(readings)
    words, met = (
        (f"at least {least}", middle >= least) if most is None else (f"at most {most}", middle <= most)
    )
    return f"{f'{words} {unit}'.strip()}: {'met' if met else 'MISSED'}"


def ratio_row(label, above, below, **bound):
    """A row under RATIO_COLUMNS, from the ratios of readings of the same round."""
    ratios = [one / other for one, other in zip(above, below, strict=True)]
    return label, spread(ratios), target(ratios, **bound)


def print_table(columns, rows):
    for row in (columns, ["---"] * len(columns), *rows):
        print(f"| {' | '.join(map(str, row))} |")
    print(flush=True)
