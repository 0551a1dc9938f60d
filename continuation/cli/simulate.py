"""`modetrace simulate`: integrate the full equations in time."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from continuation.cli import figures, options, output
from continuation.errors import InputError

# Figure -> the options that it takes besides the size and the variable.
_FIGURES = {
    "space-time": ("between",),
    "surface": ("between",),
    "profile": ("time",),
    "time-series": ("between", "at"),
}
_INTERRUPTED = 130


def _draw(run: Any, arguments: Namespace) -> Any:
    import plotting

    figure, keywords = _figure(arguments, run.model)
    return getattr(plotting, f"plot_{figure.replace('-', '_')}")(run, **keywords)


def _save(run: Any, path: Path, arguments: Namespace) -> None:
    run.save(path)


def configure(parser: ArgumentParser) -> None:
    options.add_model(parser)
    parser.add_argument("--until", required=True, metavar="T", help="the last time")
    parser.add_argument(
        "--initial",
        action="append",
        default=[],
        metavar="NAME=TEXT",
        help='a start such as "u=u+0.01*cos(2*x)", where u means its equilibrium; may be repeated',
    )
    parser.add_argument("--noise", metavar="SIZE", help="add random noise of this relative size to the start")
    parser.add_argument("--seed", type=int, metavar="N", help="which noise (default: 0)")
    parser.add_argument("--tolerance", metavar="ERROR", help="the relative error of a step (default: 1e-7)")
    parser.add_argument(
        "--points", type=int, metavar="N", help="a fixed grid (default: it follows the solution)"
    )
    parser.add_argument("--samples", type=int, metavar="N", help="how many output times")
    output.add_options(parser, output.figure_writers(_draw) | {".npz": _save})

    group = parser.add_argument_group("figure options")
    group.add_argument("--figure", choices=list(_FIGURES), help="which figure to draw")
    group.add_argument("--size", metavar="SIZE", help="single (the default) or double column, or inches")
    group.add_argument("--variable", metavar="NAME", help="the variable to draw")
    group.add_argument("--between", metavar="FIRST:LAST", help="draw only these times")
    group.add_argument("--time", metavar="T", help="the time of a profile (default: the last)")
    group.add_argument("--at", metavar="X[,Y]", help="the place of a time series")


def _figure(arguments: Namespace, model: Any) -> tuple[str, dict[str, Any]]:
    """The figure asked for, and its keywords for `plotting`."""
    directions = len(model.lengths)
    figure = arguments.figure or ("time-series", "space-time", "profile")[directions]
    if not directions and figure != "time-series":
        raise InputError(f"A model with no domain has no {figure} figure. Use --figure time-series.")
    keywords: dict[str, Any] = {}
    if arguments.size is not None:
        keywords["size"] = figures.parse_size(arguments.size)
    if arguments.variable is not None:
        if arguments.variable not in model.variables:
            raise InputError(f"--variable {arguments.variable}: choose from {', '.join(model.variables)}.")
        keywords["variable"] = arguments.variable
    for name, separator, count, form in (
        ("between", ":", 2, "FIRST:LAST"),
        ("time", ":", 1, "one number"),
        ("at", ",", directions, "one number for each direction of the domain"),
    ):
        if (text := getattr(arguments, name)) is None:
            continue
        if name not in _FIGURES[figure]:
            raise InputError(f"The {figure} figure does not take --{name}. Leave it out, or change --figure.")
        if text.count(separator) != count - 1:
            raise InputError(f"--{name} {text}: write {form}.")
        numbers = tuple(options.number(part, f"In --{name}") for part in text.split(separator))
        keywords[name] = numbers if count > 1 else numbers[0]
    return figure, keywords


def run(arguments: Namespace) -> int:
    from continuation.simulator import simulate
    from continuation.simulator.interface import check_domain

    until = options.number(arguments.until, "In --until")
    initial = options.assignments(arguments.initial, "--initial")
    settings = {
        name: options.number(value, f"In --{name}") if isinstance(value, str) else value
        for name in ("noise", "seed", "tolerance", "points", "samples")
        if (value := getattr(arguments, name)) is not None
    }
    model = options.load_model(arguments)
    check_domain(model)
    _figure(arguments, model)
    if not initial and not settings.get("noise"):
        output.warn(["The run starts exactly at the equilibrium. Disturb it with --initial or --noise."])
    with output.progress("Simulating") as advance:
        result = simulate(model, until, initial, progress=advance, **settings)  # type: ignore[arg-type]
    code = output.deliver(arguments, result)
    return _INTERRUPTED if result.stop == "interrupted" else code
