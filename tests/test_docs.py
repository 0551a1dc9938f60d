"""The README, the manual and the examples run as they are printed."""

import re
import runpy
import shlex
from pathlib import Path

import pytest

from continuation import Model
from continuation.cli import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    import matplotlib.pyplot as plt

    monkeypatch.chdir(tmp_path)
    yield
    plt.close("all")


def run_commands(block, capsys):
    """Run each modetrace line. One that should not exit with 0 ends in a comment such as "# exits 3"."""
    for line in block.replace("\\\n", " ").splitlines():
        if line.startswith("modetrace "):
            words = shlex.split(line, comments=True)[1:]
            assert "--scheduler" not in line, (
                "the tests must not connect to a cluster that they did not start"
            )
            target = words[-1] if words[-2:-1] == [">"] else None
            expected = re.search(r"# exits (\d)", line)
            capsys.readouterr()
            code = main(words[:-2] if target else words)
            printed = capsys.readouterr()
            assert code == (int(expected[1]) if expected else 0), f"{line}\n{printed.err}"
            if target:
                Path(target).write_text(printed.out, encoding="utf-8")


def save_model(block):
    """A whole model file must load. It is saved under the name in its first line, if that is a comment."""
    if "[equations]" in block:
        name = re.match(r"# (\S+\.toml)\n", block)
        path = Path(name[1] if name else "model.toml")
        path.write_text(block, encoding="utf-8")
        Model.load(path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_code_blocks_run(page, capsys):
    text, namespace = page.read_text(encoding="utf-8"), {"__name__": "page"}
    for block in BLOCK.finditer(text):
        language, code = block.groups()
        assert language in ("python", "sh", "toml", "text", "json", "math"), f"{language!r} would not be run"
        if language == "python":
            lines_above = "\n" * text.count("\n", 0, block.start(2))
            exec(compile(lines_above + code, str(page), "exec"), namespace)
        elif language == "sh":
            run_commands(code, capsys)
        elif language == "toml":
            save_model(code)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`]*`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
    targets = re.findall(r'(?:\]\(|src=")([\w./-]+\.(?:md|png|svg|py|toml))', prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


@pytest.mark.parametrize("script", sorted((ROOT / "examples").glob("[a-z]*.py")), ids=lambda path: path.stem)
def test_example_runs_and_shows_something(script, monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", [str(script)])
    runpy.run_path(str(script), run_name="__main__")
    assert capsys.readouterr().out or any(Path().iterdir())
