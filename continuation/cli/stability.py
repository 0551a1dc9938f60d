"""`modetrace stability`: one equilibrium and its roots."""

from argparse import ArgumentParser, Namespace
from functools import partial

from continuation.cli import figures, options, output

_WRITERS = output.figure_writers(partial(figures.draw, "stability"))


def configure(parser: ArgumentParser) -> None:
    options.add_model(parser)
    output.add_options(parser, _WRITERS)
    figures.add_options(parser, "stability")


def run(arguments: Namespace) -> int:
    from continuation.linear import stability
    from continuation.linear.storage import stability_data

    figures.choice("stability", arguments)
    model = options.load_model(arguments)
    with output.progress("Finding roots"):
        result = stability(model)
    return output.deliver(arguments, result, data=stability_data(result))
