"""Checks of the arguments that several plots share."""

from collections.abc import Collection, Sequence

from continuation.errors import InputError
from continuation.model import Model

Variables = str | Sequence[str] | None


def check_choice(option: str, value: object, choices: Collection[object]) -> None:
    if not any(value is choice or (isinstance(value, str) and value == choice) for choice in choices):
        raise InputError(f"{option} = {value!r} is not known. Choose one of {', '.join(map(repr, choices))}.")


def check_result(value: object, expected: type, source: str) -> None:
    if not isinstance(value, expected):
        raise InputError(f"This plot cannot draw a {type(value).__name__}. Pass the result of {source}.")


def chosen_variable(model: Model, variable: object) -> str:
    if variable is None:
        return model.variables[0]
    check_choice("variable", variable, model.variables)
    return str(variable)


def chosen_variables(model: Model, variable: Variables) -> list[str]:
    several = variable if isinstance(variable, list | tuple) and variable else [variable]
    return [chosen_variable(model, name) for name in several]
