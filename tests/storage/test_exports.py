import csv
import io
import math
import re
import shutil
import subprocess

import networkx
import numpy as np
import pytest

import problems
from continuation import InputError, Model, scan, stability, trace
from continuation.linear.latex import model_latex
from continuation.tables import Table, csv_text

HOSTILE = r"\input{secret} $x$ & <script>alert(1)</script>"


@pytest.fixture(scope="module")
def diagram():
    """Turing-Hopf (2, 0) at (4, pi/2). One parameter has the name of a fixed column."""
    model = Model(
        {"u": "laplace(u) - omega*div(u*grad(v)) + u*(1 - u(t - tau))", "v": "laplace(v) + u - v"},
        {"omega": 1, "tau": 1},
        domain={"kind": "interval", "length": "2*pi", "boundary": "neumann"},
        equilibrium={"u": 1, "v": 1},
        labels={"tau": HOSTILE},
        name=HOSTILE,
    )
    return trace(model, x=("omega", 0, 4.5), y=("tau", 0, 2))


@pytest.fixture
def exported(diagram, tmp_path):
    def export(name):
        diagram.export(tmp_path / name)
        text = (tmp_path / name).read_text(encoding="utf-8")
        return list(csv.DictReader(io.StringIO(text))) if name.endswith(".csv") else text

    return export


def test_the_csv_of_branches_has_every_sample_in_full_precision(diagram, exported):
    rows = exported("curves.csv")
    assert list(rows[0]) == [
        "branch",
        "kind",
        "mode",
        "omega (model)",
        "tau",
        "u",
        "v",
        "omega",
        "wavenumber",
    ]
    for number, branch in enumerate(diagram.branches):
        own = [row for row in rows if row["branch"] == str(number)]
        assert {(row["kind"], row["mode"]) for row in own} == {(branch.kind, str(branch.mode))}
        numbers = [[float(row[name]) for row in own] for name in ("omega (model)", "tau", "omega")]
        np.testing.assert_array_equal(numbers, [branch.x, branch.y, branch.omega])


def test_the_csv_of_arcs_marks_the_first_curve(diagram, exported):
    marked = {int(row["arc"]) for row in exported("arcs.csv") if row["on_boundary"] == "true"}
    assert {diagram.arcs[number] for number in marked} == set(diagram.first_curve)


def test_the_csv_of_points(diagram, exported):
    rows = exported("my_points.csv")
    (corner,) = (
        row for row in rows if (row["kind"], row["mode_1"], row["mode_2"]) == ("turing-hopf", "2", "0")
    )
    numbers = [float(corner[name]) for name in ("omega", "tau", "omega_1", "omega_2", "u")]
    assert numbers == pytest.approx([4, math.pi / 2, 0, 1, 1]) and len(rows) == len(diagram.points)


def test_text_in_a_csv_is_never_a_formula():
    cells = ["=1+1", "+a", "-a", "@a", "\ta", " =a", 'a,"b"\nc', -1.5, None, True]
    _, row = csv.reader(io.StringIO(csv_text(["x"], [cells]), newline=""))
    assert row == ["'=1+1", "'+a", "'-a", "'@a", "'\ta", "' =a", 'a,"b"\nc', "-1.5", "", "true"]


def test_graphml_reads_back_as_the_graph(diagram, exported):
    graph = networkx.parse_graphml(exported("g.graphml"), node_type=int, force_multigraph=True)
    assert sorted(map(sorted, graph.edges())) == sorted(map(sorted, diagram.graph.edges()))
    for number, point in enumerate(diagram.points):
        assert (graph.nodes[number]["kind"], graph.nodes[number]["x"]) == (point.kind, point.x)


def test_the_latex_table_lists_the_points(exported):
    assert r"Turing--Hopf & $2$, $0$ & $4$ & $1.570796$ & $1$ & " in exported("table.tex")


def test_a_users_text_does_not_become_latex_or_html(diagram, exported):
    assert r"\input" not in exported("table.tex") + exported("model.tex")
    for result in (diagram, stability(diagram.model), scan(diagram.model, ("tau", 0, 2))):
        page = result._repr_html_()
        assert "<table>" in page and "&lt;script&gt;" in page and "<script" not in page and "$x$" not in page


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs a TeX installation")
def test_the_latex_compiles(exported, tmp_path):
    parts = [
        exported("table.tex"),
        exported("model.tex"),
        *(model_latex(problems.load(name)) for name in problems.names()),
    ]
    opening = r"\documentclass{article}\usepackage{amsmath,amssymb}\begin{document}"
    (tmp_path / "all.tex").write_text("\n".join([opening, *parts, r"\end{document}"]))
    ran = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "all.tex"], cwd=tmp_path, capture_output=True
    )
    assert ran.returncode == 0, ran.stdout.decode()


def test_the_characteristic_equation_is_the_one_derived_by_hand():
    equations = {
        "u": "div(grad(u) - c*u*grad(v(t - 2*s))) + mu*u*(1 - mean(u))",
        "v": "u^n - v/(1 + v) - 2*(u - v)",
    }
    domain = {"kind": "interval", "length": "L", "boundary": "neumann"}
    text = model_latex(Model(equations, {"c": 1, "s": 1, "mu": 1, "n": 2, "L": 1e-8}, domain=domain))
    assert (
        r"\lambda \mathbf{I} - \mathbf{A}_{0} - \mathbf{A}_{1} \, \mathrm{e}^{-\lambda \left(2 \, s\right)}"
        in text
    )
    assert r"L &= 1 \times 10^{-8}" in text
    # The model has its own mu, so the eigenvalue takes a tilde.
    short = re.sub(r"\\left|\\right|\\,|\\mathbf|[ {}]", "", text.replace(r"\tilde{\mu}", "K"))
    assert re.findall(r"\(A_(\d)\)_(\d,\d)&=([^\n]*?)(?:\\\\)?\n", short) == [
        ("0", "1,1", r"\mu(1-u^*)-K-1_K=0\muu^*"),
        ("0", "2,1", r"n(u^*)^n-1-2"),
        ("0", "2,2", r"2+\fracv^*(1+v^*)^2-\frac11+v^*"),
        ("1", "1,2", r"Kcu^*"),
    ]


def test_an_unknown_ending_is_refused(diagram, tmp_path):
    with pytest.raises(InputError, match=r"\.graphml"):
        diagram.export(tmp_path / "d.xlsx")


def test_a_table_lines_up_and_says_what_it_leaves_out():
    table = Table("Title", ("name", "value"), [("幅", math.pi), ("\x1b", None), ("c", 1)], most=2)
    assert str(table).splitlines() == [
        "Title",
        "  name  value",
        "  ----  --------",
        "  幅    3.141593",
        r"  \x1b  -",
        "  ... and 1 more",
    ]
