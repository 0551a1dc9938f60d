import os
import subprocess
import sys
from xml.etree import ElementTree

import matplotlib
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from matplotlib.image import imread

import plotting
from continuation import InputError, Model, scan
from plotting._text import typeset
from tests.plotting.looking import faults, labels

SCRIPT = """
import sys, plotting
from continuation import Diagram
ax = plotting.plot_diagram(Diagram.load(sys.argv[1]), shade="count")
for suffix in reversed(plotting.FORMATS):
    ax.figure.savefig(f"{sys.argv[2]}.{suffix}")
assert "matplotlib.pyplot" not in sys.modules
"""


def test_the_same_input_gives_the_same_bytes(traced, tmp_path):
    """Across processes, dates, file names, orders of saving, users' settings and the two ways to save."""
    diagram = traced("fold")
    diagram.save(tmp_path / "diagram.json")
    environment = os.environ | {"PYTHONHASHSEED": "7", "SOURCE_DATE_EPOCH": "1000000000"}
    command = [sys.executable, "-c", SCRIPT, tmp_path / "diagram.json", tmp_path / "there"]
    subprocess.run(command, check=True, env=environment)
    theirs = {
        "font.size": 20,
        "text.usetex": True,
        "axes.grid": True,
        "savefig.bbox": "tight",
        "pdf.fonttype": 3,
    }
    with matplotlib.rc_context(theirs):
        ax = plotting.plot_diagram(diagram, shade="count")
        for suffix in plotting.FORMATS:
            plotting.save_figure(ax, tmp_path / f"here.{suffix}")
    for suffix in plotting.FORMATS:
        assert (tmp_path / f"here.{suffix}").read_bytes() == (tmp_path / f"there.{suffix}").read_bytes(), (
            suffix
        )


@pytest.mark.parametrize("own", [True, False])
def test_fonts_are_truetype_and_nothing_is_dated_or_transparent(traced, tmp_path, own, caplog):
    ax = plotting.plot_diagram(traced("island"), ax=None if own else Figure().subplots())
    plotting.save_figure(ax, tmp_path / "a.pdf")
    plotting.save_figure(ax, tmp_path / "a.EPS")
    pdf, eps = (tmp_path / "a.pdf").read_bytes(), (tmp_path / "a.EPS").read_bytes()
    assert b"/CIDFontType2" in pdf and b"/Type3" not in pdf
    assert b"/FontType 42" in eps and b"/FontType 3 " not in eps
    assert b"CreationDate" not in pdf + eps
    assert "transparency" not in caplog.text


@pytest.mark.parametrize(("size", "inches"), [("single", 3.4), ("double", 7), ((5, 4), 5)])
def test_widths(traced, tmp_path, size, inches):
    plotting.save_figure(plotting.plot_diagram(traced("empty"), size=size), tmp_path / "a.png", dpi=50)
    assert imread(tmp_path / "a.png").shape[1] == round(50 * inches)


def test_global_style_is_left_alone(traced, tmp_path):
    before = matplotlib.rcParams.copy()
    figure, (left, right) = plotting.subplots(1, 2)
    plotting.plot_diagram(traced("island"), ax=left)
    plotting.plot_graph(traced("island"), ax=right)
    plotting.save_figure(figure, tmp_path / "a.svg")
    assert faults(figure) == []
    assert [key for key in before if key != "backend" and before[key] != matplotlib.rcParams[key]] == []


def test_a_figure_can_be_shown_once_pyplot_is_loaded(traced):
    from matplotlib import pyplot

    assert plotting.plot_diagram(traced("empty")).figure is pyplot.gcf()


def test_a_failed_save_leaves_the_old_file_whole(traced, tmp_path):
    path = tmp_path / "a.pdf"
    path.write_bytes(b"old")
    ax = plotting.plot_diagram(traced("empty"))
    ax.set_title(r"$\nonsense$")
    with pytest.raises(ValueError, match="nonsense"):
        plotting.save_figure(ax, path)
    assert path.read_bytes() == b"old"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.docx", {}, "End the name with .pdf"),
        ("missing/a.pdf", {}, "no folder"),
        ("a.png", {"dpi": 1e6}, "dpi"),
    ],
)
def test_bad_destinations_are_named(tmp_path, name, options, message):
    with pytest.raises(InputError, match=message):
        plotting.save_figure(Figure(), tmp_path / name, **options)


AWKWARD = [
    r"$\frac{$",
    r"$\input{notes}$",
    "5$ and 10$^",
    r"\$x$",
    "<b>--></b>&",
    "a\x00b\nc",
    r"$\hspace{1e9}x$",
    "$" + "{" * 150 + "x" + "}" * 150 + "$",
    "w" * 5000,
]


def test_awkward_marks_stay_text(traced, tmp_path):
    marks = {text: (0.05, 0.005 + 0.01 * row) for row, text in enumerate(AWKWARD)}
    ax = plotting.plot_diagram(traced("empty"), marks=marks, size=(9, 6))
    shown = [text.get_text().replace(r"\$", "$") for text in labels(ax)]
    assert {r"$\frac{$", r"$\input{notes}$", "5$ and 10$^", "<b>--></b>&", "a b c"} <= set(shown)
    for suffix in ("pdf", "eps", "svg"):
        plotting.save_figure(ax, tmp_path / f"a.{suffix}")
    assert not any(node.tag.endswith("}b") for node in ElementTree.parse(tmp_path / "a.svg").iter())


@pytest.mark.parametrize("label", [r"\frac{", r"\input{notes}", "x_1_2", "cost in $", "growth rate (1/day)"])
def test_awkward_model_labels_cannot_break_a_figure(label):
    model = Model({"u": "a - u"}, {"a": 1}, labels={"a": label, "u": label})
    ax = plotting.plot_scan(scan(model, ("a", 1, 2)))
    assert faults(ax.figure) == []
    assert ax.get_xlabel()


@settings(max_examples=80, deadline=None, derandomize=True, database=None)
@given(
    st.lists(
        st.sampled_from([*"$$$\\{}_^%#& x1", r"\frac", r"\left(", r"\sqrt", r"\alpha", r"\\"]), max_size=9
    )
)
def test_any_text_can_be_drawn(pieces):
    figure = Figure()
    text = figure.text(0, 0, typeset("".join(pieces)))
    assert text.get_window_extent().width < figure.bbox.width


def test_mathematics_between_dollars_is_kept():
    assert typeset(r"$P_1$ at $\tau^*$") == r"$P_1$ at $\tau^*$"
