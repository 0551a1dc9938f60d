"""`modetrace plot`: redraw or export a saved result."""

from argparse import ArgumentParser, Namespace
from functools import partial
from importlib import import_module
from pathlib import Path

from continuation.cli import diagram, figures, output
from continuation.errors import InputError

# Kind of saved result -> the part of the engine whose `storage` module has `read_<kind>`.
_HOMES = {
    "diagram": "diagram",
    "scan": "linear",
    "stability": "linear",
    "atlas": "atlas",
    "patterns": "patterns",
}


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "result", type=Path, metavar="RESULT", help="a .json file that a command wrote, or an atlas's folder"
    )
    output.add_options(parser, diagram.WRITERS)
    figures.add_options(parser)


def run(arguments: Namespace) -> int:
    from continuation.documents import Document

    path = arguments.result / "atlas.json" if arguments.result.is_dir() else arguments.result
    document = Document.read(path)
    kind = document.kind
    if kind not in _HOMES:
        raise InputError(f"{path} holds a saved {kind}. `modetrace plot` draws these: {', '.join(_HOMES)}.")
    figures.choice(kind, arguments)
    if kind != "diagram":
        arguments.writers = output.figure_writers(partial(figures.draw, kind))
        output.check_paths(arguments)
    result = getattr(import_module(f"continuation.{_HOMES[kind]}.storage"), f"read_{kind}")(document)
    return output.deliver(arguments, result, data=document.data)
