"""The figure options that `stability`, `scan`, `diagram` and `plot` share, and the figure of each result."""

from argparse import ArgumentParser, Namespace
from typing import Any

from continuation.cli import options
from continuation.errors import InputError

_DETAIL = ("auto", "all", "boundary", "none")
_OPTIONS: dict[str, dict[str, Any]] = {
    "size": {"metavar": "SIZE", "help": "single (the default) or double column, or inches such as 5x4"},
    "variable": {"metavar": "NAME", "help": "the variable to draw (default: the first)"},
    "shade": {"choices": ("stable", "count", "none"), "help": "the stable region, or by unstable roots too"},
    "mark": {"action": "append", "metavar": "[LABEL=]X,Y", "help": "mark a place; may be repeated"},
    "log": {"choices": ("x", "y", "xy", "none"), "help": "logarithmic axes (default: as traced)"},
    "points": {"choices": _DETAIL, "help": "which points are marked"},
    "labels": {"choices": _DETAIL, "help": "which curves and points are labelled"},
    "legend": {"choices": ("yes", "no"), "help": "whether there is a legend"},
}

# Kind of result -> its figures, the default first -> the options that each takes.
_FIGURES: dict[str, dict[str, tuple[str, ...]]] = {
    "diagram": {
        "diagram": ("size", "shade", "mark", "log", "points", "labels", "legend"),
        "first-curve": ("size", "mark", "log", "legend"),
        "graph": ("size",),
    },
    "scan": {"scan": ("size", "variable")},
    "stability": {"roots": ("size",), "dispersion": ("size",)},
    "patterns": {"amplitude": ("size", "variable")},
    "atlas": {"atlas": ()},
}


def add_options(parser: ArgumentParser, kind: str | None = None) -> None:
    """The options of one kind of result's figures, or of all."""
    figures = _FIGURES[kind] if kind else {name: one[name] for one in _FIGURES.values() for name in one}
    group = parser.add_argument_group("figure options")
    if len(figures) > 1:
        group.add_argument("--figure", choices=list(figures), help="which figure to draw")
    for name, settings in _OPTIONS.items():
        if any(name in taken for taken in figures.values()):
            group.add_argument(f"--{name}", **settings)


def choice(kind: str, arguments: Namespace) -> tuple[str, dict[str, Any]]:
    """The figure asked for, and its keywords for `plotting`. Call it before long work, to refuse early."""
    figures = _FIGURES[kind]
    figure = getattr(arguments, "figure", None) or next(iter(figures))
    if figure not in figures:
        raise InputError(f"A saved {kind} has no {figure} figure. Choose from {', '.join(figures)}.")
    given = {name: value for name in _OPTIONS if (value := getattr(arguments, name, None)) is not None}
    if stray := [name for name in given if name not in figures[figure]]:
        raise InputError(f"The {figure} figure does not take --{stray[0]}. Leave it out.")
    if "size" in given:
        given["size"] = parse_size(given["size"])
    if "mark" in given:
        given["marks"] = _marks(given.pop("mark"))
    if "legend" in given:
        given["legend"] = given["legend"] == "yes"
    if given.get("shade") == "none":
        given["shade"] = None
    if given.get("log") == "none":
        given["log"] = ""
    return figure, given


def parse_size(text: str) -> str | tuple[float, ...]:
    if text in ("single", "double"):
        return text
    if text.count("x") != 1:
        raise InputError(f"--size {text}: write single, double, or inches such as 5x4.")
    return tuple(options.number(part, "In --size") for part in text.split("x"))


def _marks(texts: list[str]) -> Any:
    labels, places = [], []
    for text in texts:
        label, _, place = text.rpartition("=")
        if place.count(",") != 1:
            raise InputError(f"--mark {text}: write X,Y or LABEL=X,Y, as in P=0.7,0.87.")
        labels.append(label)
        places.append(tuple(options.number(part, f"In --mark {text}") for part in place.split(",")))
    if not any(labels):
        return places
    if not all(labels) or len(set(labels)) < len(labels):
        raise InputError("--mark: give each mark a label of its own, or give none a label.")
    return dict(zip(labels, places, strict=True))


def draw(kind: str, result: Any, arguments: Namespace) -> Any:
    import plotting

    figure, keywords = choice(kind, arguments)
    if figure == "dispersion":
        from continuation.linear import dispersion

        result = dispersion(result.model)
    return getattr(plotting, f"plot_{figure.replace('-', '_')}")(result, **keywords)
