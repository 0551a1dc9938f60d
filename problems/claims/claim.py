"""What a claim is made of."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING, Any, TypeVar

from continuation.errors import InputError, ModetraceError

if TYPE_CHECKING:
    from continuation import Model

Parameters = dict[str, float]
Ranges = Mapping[str, Sequence[Any]]
Option = TypeVar("Option")

# Closer than this to the edge of a condition, rounding decides which side an example is on.
_EDGE = 1e-7


class Undecided(ModetraceError):
    """Raised by a conclusion that can neither confirm nor refute its claim at one example."""


class Draw:
    """The source of random choices that `verify` hands to a claim's hypotheses.

    Attributes
    ----------
    case
        The one of the claim's `cases` that this example should belong to; None if it has none.
    """

    def __init__(self, fraction: Callable[[], float], case: str | None) -> None:
        self._fraction = fraction
        self.case = case

    def between(self, low: float, high: float, *, log: bool = False) -> float:
        """A number from `low` to `high`, evenly spread or evenly in its logarithm. It shrinks to `low`."""
        if not (low <= high and math.isfinite(high - low)) or (log and low <= 0):
            needs = "two positive, finite numbers" if log else "two finite numbers"
            raise InputError(f"Cannot draw between {low:g} and {high:g}. Give {needs}, the lower one first.")
        fraction = self._fraction()
        value = low ** (1 - fraction) * high**fraction if log else low + (high - low) * fraction
        width = min(value, high - low) if log else high - low
        if width > 0:
            # Short decimals make a counterexample easy to read and to type.
            value = round(value, 3 - math.floor(math.log10(width)))
        return float(min(max(value, low), high))

    def choice(self, options: Sequence[Option]) -> Option:
        """One of `options`. It shrinks to the first."""
        if not len(options):
            raise InputError("Cannot draw from an empty list. Give at least one option.")
        return options[min(int(self._fraction() * len(options)), len(options) - 1)]


@dataclass(frozen=True, eq=False)
class Claim:
    """For all parameters that meet the hypotheses, the conclusion holds.

    Attributes
    ----------
    name
        A short label, such as "Theorem 3".
    hypotheses
        Ranges, as name -> (low, high) or (low, high, "log"); or a function that builds one admissible
        dictionary of parameters from a `Draw`.
    conclusion
        A function of those parameters. It refutes the claim by returning False or by failing an `assert`,
        and confirms it by returning True or nothing. It may raise `Undecided`.
    statement
        The claim in words.
    cases
        Name -> a test of whether parameters belong to that case. A function given as `hypotheses` is asked
        for each case in turn, and the verdict counts the examples that reached each.
    counterexample
        Parameters already known to refute the claim. They are tried only if the search finds none.
    """

    name: str
    hypotheses: Ranges | Callable[[Draw], Parameters] = field(repr=False)
    conclusion: Callable[[Parameters], Any] = field(repr=False)
    _: KW_ONLY
    statement: str = ""
    cases: Mapping[str, Callable[[Parameters], bool]] = field(default_factory=dict, repr=False)
    counterexample: Parameters | None = None

    def __post_init__(self) -> None:
        if not callable(self.conclusion):
            raise InputError(f"The conclusion of {self.name} is not a function. Give one of the parameters.")
        if not isinstance(self.cases, Mapping) or not all(map(callable, self.cases.values())):
            raise InputError(f"Give the cases of {self.name} as name -> a function of the parameters.")
        if callable(self.hypotheses):
            return
        if not isinstance(self.hypotheses, Mapping) or not self.hypotheses:
            raise InputError(f'Give the hypotheses of {self.name} as ranges, such as {{"tau": (0, 3)}}.')
        for name, given in self.hypotheses.items():
            _from_range(Draw(lambda: 0.0, None), name, given)


def build_example(claim: Claim, draw: Draw) -> Parameters:
    if not callable(claim.hypotheses):
        return {name: _from_range(draw, name, given) for name, given in claim.hypotheses.items()}
    built = claim.hypotheses(draw)
    try:
        return {name: value if isinstance(value, int) else float(value) for name, value in built.items()}
    except (AttributeError, TypeError, ValueError):
        raise InputError(
            f"The hypotheses of {claim.name} returned {built!r}. Return a dictionary of numbers."
        ) from None


def _from_range(draw: Draw, name: str, given: Sequence[Any]) -> float:
    try:
        low, high, *spacing = given
        if spacing not in ([], ["log"]) or isinstance(given, str):
            raise ValueError
        return draw.between(float(low), float(high), log=bool(spacing))
    except InputError as error:
        raise InputError(f"The range of {name}: {error}") from None
    except (TypeError, ValueError):
        raise InputError(
            f'The range of {name} is {given!r}. Write (low, high), or (low, high, "log").'
        ) from None


def resolved(result: Any) -> Any:
    """`result`, unless the engine says that it is not complete."""
    if not result.complete:
        raise Undecided(" ".join(result.warnings))
    return result


def stable_exactly_when(
    model: "Model",
    hypotheses: Ranges | Callable[[Draw], Parameters],
    condition: Callable[[Parameters], bool],
    *,
    name: str = "Stability condition",
) -> Claim:
    """The claim that the model's equilibrium is stable where `condition` is true, and nowhere else.

    Parameters
    ----------
    model
        Parameters that `hypotheses` leaves out keep their values in this model.
    hypotheses
        As for `Claim`.
    condition
        A function of all the model's parameters, as a dictionary. A disagreement within 1e-7 (relative)
        of the place where it changes is put down to rounding.
    name
        The claim's label.

    Returns
    -------
    Claim
        With the cases "condition true" and "condition false", so that the verdict shows whether the
        examples fell on both sides.
    """
    from continuation import stability

    if not callable(condition):
        raise InputError('Give the condition as a function, such as lambda p: p["tau"] < 1.')

    def predicted(parameters: Parameters) -> bool:
        return truth(condition({**model.parameters, **parameters}), f"The condition of {name}")

    def conclusion(parameters: Parameters) -> None:
        stable = resolved(stability(model.with_parameters(**parameters))).stable
        nearby = (
            parameters | {key: value * factor}
            for key, value in parameters.items()
            for factor in (1, 1 - _EDGE, 1 + _EDGE)
        )
        if all(predicted(place) != stable for place in nearby):
            found, said = ("stable", "false") if stable else ("not stable", "true")
            raise AssertionError(f"The equilibrium is {found}, but the condition is {said}.")

    return Claim(
        name,
        hypotheses,
        conclusion,
        statement="The equilibrium is stable exactly when the condition is true.",
        cases={"condition true": predicted, "condition false": lambda parameters: not predicted(parameters)},
    )


def truth(answer: Any, speaker: str) -> bool:
    """Refuses a number, which would pass for True where a comparison was forgotten."""
    import numpy as np

    if not isinstance(answer, bool | np.bool_):
        raise InputError(f"{speaker} returned {answer!r}. Return True or False, as a comparison does.")
    return bool(answer)


def cases_by(classify: Callable[[Parameters], str], *names: str) -> dict[str, Callable[[Parameters], bool]]:
    """Cases that exclude one another, from a function that names the case of any parameters."""

    def test_for(name: str) -> Callable[[Parameters], bool]:
        return lambda parameters: classify(parameters) == name

    return {name: test_for(name) for name in names}
