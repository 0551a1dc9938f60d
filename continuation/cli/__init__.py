"""The `modetrace` command: arguments, tables and progress, and no mathematics.

A command is a module of this package, listed in `_COMMANDS`, with `configure(parser)` and
`run(arguments) -> exit code`. Only the chosen one is imported, and it imports the engine inside `run`.
"""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NoReturn

from continuation.errors import InputError, ModetraceError

__all__ = ["main"]

_COMMANDS = {
    "models": "list the catalogue, or print one model file to start from",
    "stability": "the equilibrium, its stability and its rightmost roots",
    "scan": "every crossing along one parameter",
    "diagram": "the whole bifurcation diagram in two parameters",
    "simulate": "integrate the full equations in time",
    "patterns": "follow the pattern that is born at a crossing",
    "plot": "redraw or export a saved result",
    "verify": "check a paper's theorems against the engine",
    "sweep": "one diagram for each value of further parameters",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[:1].upper()}{message[1:].rstrip('.')}. See `{self.prog} --help`.")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any) -> None:
        from importlib.metadata import version

        print("modetrace", version("modetrace"))
        parser.exit()


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = _Parser(
        prog="modetrace",
        description="Bifurcation diagrams of delayed reaction-diffusion-taxis models, from typed equations.",
        epilog="Try: modetrace diagram predator-taxis --x alpha=0:3 --y tau=0:3 -o diagram.pdf",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, purpose in _COMMANDS.items():
        description = f"{purpose[0].upper()}{purpose[1:]}."
        command = commands.add_parser(name, help=purpose, description=description, allow_abbrev=False)
        if name == chosen:
            module = import_module(f"{__name__}.{name}")
            module.configure(command)
            command.set_defaults(run=module.run)
    return parser


def _run(words: Sequence[str]) -> int:
    try:
        arguments = _parser(words[0]).parse_args(words)
    except SystemExit:  # after --help or --version
        return 0
    from continuation.cli import output

    output.warned.clear()
    output.check_paths(arguments)
    return arguments.run(arguments)


def _fail(code: int, message: str) -> int:
    from continuation.tables import printable

    print(f"modetrace: {printable(message)}", file=sys.stderr)
    return code


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command line and return its exit code."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        code = _run((sys.argv[1:] if argv is None else argv) or ["--help"])
        sys.stdout.flush()
    except ModetraceError as error:
        return _fail(2, str(error))
    except KeyboardInterrupt as interruption:
        return _fail(130, f"Interrupted. {interruption}".strip())
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except Exception as error:
        if os.environ.get("MODETRACE_DEBUG"):
            raise
        return _fail(
            1, f"Unexpected failure ({type(error).__name__}: {error}). Set MODETRACE_DEBUG=1 to see where."
        )
    return code
