"""A model's data, from a file or a caller, checked for shape and put in one standard form."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from continuation.model import limits
from continuation.model.domain import KEYS, Domain, checked_domain, domain_table
from continuation.model.names import Names, checked_name, listed, remedy
from continuation.model.places import Entry, Places, TextError, described, shown
from continuation.model.values import number

SECTIONS = ("name", "source", "equations", "parameters", "definitions", "domain", "equilibrium", "labels")
# Written by `Model.to_dict` where the sections above cannot say which equilibrium is meant.
SAVED_SECTIONS = ("conserved", "carried_from")


@dataclass(frozen=True)
class Structure:
    """All of a model but its numbers. Equal structures share one compiled system."""

    equations: tuple[tuple[str, str], ...]
    definitions: tuple[tuple[str, str], ...]
    parameters: tuple[str, ...]
    domain: Domain
    places: Places = field(compare=False)


@dataclass(frozen=True)
class Description:
    structure: Structure
    name: str
    source: str
    labels: dict[str, str]
    values: dict[str, float]
    guess: tuple[float, ...] | None
    conserved: tuple[float, ...] | None
    carried_from: dict[str, float]


def _table(value: object, section: Entry, places: Places) -> Mapping[Any, Any]:
    with places.within(section):
        if not isinstance(value, Mapping):
            raise TextError(f"it must be a table of name = value entries, not {described(value)}.")
        most = limits.VARIABLES if section == ("equations",) else limits.ENTRIES
        if len(value) > most:
            raise TextError(f"it has {len(value):,} entries and the limit is {most:,}. Use a smaller model.")
    return value


def _keywords(value: object, section: Entry, keys: Collection[str], places: Places) -> dict[str, Any]:
    """A table whose keys are the language's own words, in any letter case."""
    table: dict[str, Any] = {}
    for given, item in _table(value, section, places).items():
        key = given.strip().casefold() if isinstance(given, str) else described(given)
        with places.within((*section, key)):
            if key not in keys:
                choices = [choice for choice in keys if choice not in SAVED_SECTIONS]
                raise TextError(f'unknown key "{shown(given)}". {remedy(key, choices, "keys")}')
            if key in table:
                raise TextError(f"{key} is given twice. Keep one.")
        if item is not None:
            table[key] = item
    return table


def _declared(data: Mapping[str, Any], section: str, taken: dict[str, str], places: Places) -> dict[str, Any]:
    table = {}
    for given, item in _table(data.get(section, {}), (section,), places).items():
        with places.within((section, given if isinstance(given, str) else described(given))):
            name = checked_name(given)
            if name in taken:
                raise TextError(f"{name} is already declared in [{taken[name]}]. Rename or remove one.")
        taken[name] = section
        table[name] = item
    return table


def _about(value: object, section: str, names: Names, plural: str, places: Places) -> dict[str, Any]:
    """A table whose keys must be declared names."""
    table = {}
    for given, item in _table(value, (section,), places).items():
        key = given.strip() if isinstance(given, str) else described(given)
        with places.within((section, key)):
            name = names.find(key)
            if name is None:
                raise TextError(
                    f"{shown(key)} is not one of the {plural}. {remedy(key, names.declared, plural)}"
                )
            if name in table:
                raise TextError(f"{name} is given twice. Keep one.")
        table[name] = item
    return table


def _texts(table: Mapping[str, Any], section: str, places: Places) -> tuple[tuple[str, str], ...]:
    texts = []
    for name, item in table.items():
        with places.within((section, name)):
            if not isinstance(item, str | int | float) or isinstance(item, bool):
                raise TextError(f'{described(item)} is not an expression. Give text, such as "u*(1 - u)".')
            texts.append((name, item if isinstance(item, str) else repr(number(item))))
    return tuple(texts)


def _numbers(
    table: Mapping[str, Any], section: str, known: Mapping[str, float], advice: str, places: Places
) -> dict[str, float]:
    values = {}
    for name, item in table.items():
        with places.within((section, name), item if isinstance(item, str) else ""):
            values[name] = number(item, known, advice)
    return values


def _state(
    data: Mapping[str, Any], section: str, variables: list[str], known: Mapping[str, float], places: Places
) -> tuple[float, ...] | None:
    table = _about(data.get(section, {}), section, Names(variables), "variables", places)
    if not table:
        return None
    with places.within((section,)):
        if missing := [name for name in variables if name not in table]:
            raise TextError(
                f"there is no value for {listed(missing)}. "
                f"Give one for every variable, or leave [{section}] out to have it searched for."
            )
    values = _numbers(table, section, known, "Give a number, or an expression of the parameters.", places)
    return tuple(values[name] for name in variables)


def _line(value: object, entry: Entry, places: Places) -> str:
    with places.within(entry):
        if not isinstance(value, str):
            raise TextError(
                f"the {entry[0].removesuffix('s')} must be text, not {described(value)}. Quote it."
            )
        if len(value) > limits.TEXT_CHARACTERS:
            raise TextError(
                f"the text is over the limit of {limits.TEXT_CHARACTERS:,} characters. Shorten it."
            )
    return value


def _title(text: str) -> str:
    """One line, without the control characters that a terminal or an SVG file cannot hold."""
    return "".join(
        letter for letter in " ".join(text.split()) if letter.isprintable() or letter in "\u200c\u200d"
    )


def _check_total_length(data: Mapping[str, Any], places: Places) -> None:
    tables = [table for table in data.values() if isinstance(table, Mapping)]
    total = sum(len(item) for table in tables for item in table.values() if isinstance(item, str))
    with places.within(()):
        if total > limits.TOTAL_CHARACTERS:
            raise TextError(
                f"the text has {total:,} characters in all and the limit is {limits.TOTAL_CHARACTERS:,}. "
                "Use a smaller model."
            )


def describe(given: object, places: Places) -> Description:
    """Checks everything but the expressions in equations, definitions and lengths."""
    data = _keywords(given, (), SECTIONS + SAVED_SECTIONS, places)
    _check_total_length(data, places)
    taken: dict[str, str] = {}
    equations, parameters, definitions = (
        _declared(data, section, taken, places) for section in ("equations", "parameters", "definitions")
    )
    with places.within(()):
        if not equations:
            raise TextError('there are no equations. Add [equations] with an entry such as u = "u*(1 - u)".')
    domain = data.get("domain", {})
    domain = domain_table(domain) if isinstance(domain, Domain) else domain
    structure = Structure(
        _texts(equations, "equations", places),
        _texts(definitions, "definitions", places),
        tuple(parameters),
        checked_domain(_keywords(domain, ("domain",), KEYS, places), places),
        places,
    )
    advice = "Give a number, such as 0.5, 1/3 or 2*pi; what depends on other names goes in [definitions]."
    values = _numbers(parameters, "parameters", {}, advice, places)
    labels = _about(data.get("labels", {}), "labels", Names(taken), "declared names", places)
    start = _about(data.get("carried_from", {}), "carried_from", Names(values), "parameters", places)
    name, source = (_title(_line(data.get(key, ""), (key,), places)) for key in ("name", "source"))
    return Description(
        structure,
        name,
        source,
        {key: _line(label, ("labels", key), places) for key, label in labels.items()},
        values,
        _state(data, "equilibrium", list(equations), values, places),
        _state(data, "conserved", list(equations), values, places),
        _numbers(start, "carried_from", {}, advice, places),
    )
