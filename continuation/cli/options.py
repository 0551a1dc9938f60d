"""What the commands read alike: MODEL, NAME=VALUE and ranges."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from continuation.errors import InputError

if TYPE_CHECKING:
    from continuation.model import Model

RANGE = "NAME=LOW:HIGH[:log]"


def add_model(parser: ArgumentParser, *, optional: bool = False) -> None:
    parser.add_argument(
        "model",
        nargs="?" if optional else None,
        metavar="MODEL",
        help="a model file, or a name from `modetrace models`",
    )
    parser.add_argument(
        "--set", action="append", default=[], metavar="NAME=VALUE", help="change a parameter; may be repeated"
    )


def add_window(parser: ArgumentParser) -> None:
    parser.add_argument("--x", required=True, metavar=RANGE, help="the horizontal axis")
    parser.add_argument("--y", required=True, metavar=RANGE, help="the vertical axis")


def load_model(arguments: Namespace) -> "Model":
    """The model that MODEL and --set describe. Its warnings go to standard error."""
    import problems
    from continuation.cli.output import warn
    from continuation.model import Model

    given = arguments.model
    path = Path(given)
    is_file = given not in problems.names() and (path.suffix or path.name != given or path.is_file())
    model = Model.load(path) if is_file else problems.load(given)
    values = {
        name: number(text, f"In --set {name}") for name, text in assignments(arguments.set, "--set").items()
    }
    if values:
        model = model.with_parameters(**values)
    warn(model.warnings)
    return model


def assignments(texts: Iterable[str], option: str) -> dict[str, str]:
    """The NAME=VALUE words given to a repeated option."""
    found: dict[str, str] = {}
    for text in texts:
        name, _, value = (part.strip() for part in text.partition("="))
        if not name or not value:
            raise InputError(f"{option} {text}: write NAME=VALUE, with no space round the equals sign.")
        if name in found:
            raise InputError(f"{option} gives {name} twice. Keep one of the two.")
        found[name] = value
    return found


def number(text: str, place: str) -> float:
    """A number as a model file may have it, such as 0.5, 1/3 or 2*pi."""
    from continuation.model.values import parse_constant

    return parse_constant(text, place)


def parse_range(text: str) -> tuple[Any, ...]:
    """NAME=LOW:HIGH[:log] as the range that `scan` and `trace` take."""
    name, _, ends = text.partition("=")
    parts = [part.strip() for part in ends.split(":")]
    spacing = [part.lower() for part in parts[2:]]
    if not name.strip() or len(parts) < 2 or not all(parts) or spacing not in ([], ["log"]):
        raise InputError(f"{text!r} is not a range. Write NAME=LOW:HIGH, as in tau=0:3 or du=0.001:1:log.")
    return (name.strip(), *(number(part, f"In the range {text}") for part in parts[:2]), *spacing)
