import shlex
from pathlib import Path
from typing import NamedTuple

import pytest

from continuation.cli import main

# Turing at chi = (d + 4/n^2)(1 + n^2/4), first 4 for mode 2; Hopf of mode 0 at tau = pi/2.
CELLS = """
[equations]
u = "d*laplace(u) - chi*div(u*grad(v)) + u*(1 - u(t - tau))"
v = "laplace(v) + u - v"
[parameters]
d = 1
chi = 1
tau = 1
[domain]
kind = "interval"
length = "2*pi"
boundary = "neumann"
[equilibrium]
u = 1
v = 1
"""


class Ran(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def modetrace(tmp_path, monkeypatch, capsys):
    """Runs a command line in a scratch folder that holds cells.toml."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("MODETRACE_DEBUG", raising=False)
    Path("cells.toml").write_text(CELLS)
    return lambda line: Ran(main(shlex.split(line)), *capsys.readouterr())
