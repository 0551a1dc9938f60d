"""Run the named benchmarks, or all, each in a process of its own."""

import os
import platform
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

BENCHMARKS = ("tracing", "processes", "scaling", "sweeps", "simulator", "patterns")
PACKAGES = ("numpy", "scipy", "symengine", "pycont-lite", "bice", "jaxcont", "jax", "jitcdde")


def processor():
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return names[0] if names else platform.machine()


def main(names):
    if unknown := set(names) - set(BENCHMARKS):
        sys.exit(f"There is no benchmark called {unknown.pop()}. Choose from {', '.join(BENCHMARKS)}.")
    print(f"{processor()}, {os.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}.")
    print(", ".join(f"{name} {version(name)}" for name in PACKAGES) + ".\n", flush=True)
    failed = [name for name in names if subprocess.call([sys.executable, "-m", f"benchmarks.{name}"])]
    sys.exit(f"These did not finish: {', '.join(failed)}." if failed else 0)


if __name__ == "__main__":
    main(sys.argv[1:] or BENCHMARKS)
