"""`modetrace models`: the catalogue, or one model's file."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from continuation.cli import options, output
from continuation.errors import InputError
from continuation.files import write_text
from continuation.tables import Table


def configure(parser: ArgumentParser) -> None:
    options.add_model(parser, optional=True)
    output.add_options(parser, {".toml": _write_file, ".tex": _write_latex})


def _write_file(model: Any, path: Path, arguments: Namespace) -> None:
    write_text(path, _file_text(model, arguments))


def _write_latex(model: Any, path: Path, arguments: Namespace) -> None:
    from continuation.linear.latex import model_latex

    write_text(path, model_latex(model))


def _file_text(model: Any, arguments: Namespace) -> str:
    import tomli_w

    import problems

    if arguments.model in problems.names() and not arguments.set:
        return problems.text(arguments.model)
    return tomli_w.dumps(model.to_dict())


def run(arguments: Namespace) -> int:
    import problems

    if arguments.model is not None:
        model = options.load_model(arguments)
        return output.deliver(arguments, model, text=_file_text(model, arguments).rstrip())
    if arguments.set or any(path.suffix.lower() != ".json" for path in arguments.output):
        raise InputError(
            "Name the model to change or write, as in `modetrace models predator-taxis -o my.toml`."
        )
    models = {name: problems.load(name) for name in problems.names()}
    rows = [(name, model.name) for name, model in models.items()]
    return output.deliver(arguments, models, text=Table("", ("name", "model"), rows))
