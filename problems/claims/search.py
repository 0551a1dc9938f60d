"""The search for a counterexample. Hypothesis proposes examples and shrinks a failing one."""

import contextlib
import math
import tempfile
from collections.abc import Callable, Iterator
from numbers import Integral
from typing import Any

from continuation.errors import InputError, NoEquilibriumError
from problems.claims.claim import Claim, Draw, Parameters, Undecided, build_example, truth
from problems.claims.verdict import Verdict, spelt

# Each attempt to shrink runs the engine, so their number is capped.
_SHRINK_ATTEMPTS = 100
_STEPS = 1000
_BLOCK_BYTES = 32


class _Refuted(Exception):
    pass


class _Finished(BaseException):
    """Ends a Hypothesis run, which would treat an Exception as a failure to shrink."""


class _Search:
    """The tally for one claim. Hypothesis replays examples, so each outcome is remembered."""

    def __init__(self, claim: Claim, shrink: bool) -> None:
        self.claim = claim
        self.attempts_left = _SHRINK_ATTEMPTS if shrink else 0
        self.failures: dict[tuple[Any, ...], str | None] = {}
        self.examples = 0
        self.cases = dict.fromkeys(claim.cases, 0)
        self.undecided: list[tuple[Parameters, str]] = []
        self.refutation: tuple[Parameters, str] | None = None

    @property
    def tried(self) -> int:
        return self.examples + len(self.undecided)

    def offer(self, parameters: Parameters, target: int) -> None:
        key = tuple(parameters.items())
        if key not in self.failures:
            if self.attempts_left <= 0 if self.refutation else self.tried >= target:
                raise _Finished
            self.failures[key] = self._shrink(parameters) if self.refutation else self._explore(parameters)
        if (reason := self.failures[key]) is not None:
            self.refutation = (parameters, reason)
            raise _Refuted

    def _explore(self, parameters: Parameters) -> str | None:
        try:
            reason = failure(self.claim, parameters)
        except Undecided as error:
            self.undecided.append((parameters, str(error)))
            return None
        self.examples += 1
        for case, contains in self.claim.cases.items():
            self.cases[case] += bool(contains(dict(parameters)))
        return reason

    def _shrink(self, parameters: Parameters) -> str | None:
        self.attempts_left -= 1
        with contextlib.suppress(Undecided):
            return failure(self.claim, parameters)
        return None


def failure(claim: Claim, parameters: Parameters) -> str | None:
    """Why the conclusion fails at these parameters, or None if it holds."""
    try:
        answer = claim.conclusion(dict(parameters))
    except AssertionError as error:
        return str(error) or "An assertion in the conclusion failed."
    except NoEquilibriumError as error:
        raise Undecided(str(error)) from error
    except Exception as error:
        error.add_note(f"While trying {claim.name} at {spelt(parameters)}")
        raise
    holds = answer is None or truth(answer, f"The conclusion of {claim.name}")
    return None if holds else "The conclusion is false."


def _fractions(data: Any) -> Iterator[float]:
    from hypothesis import strategies

    # Bytes are spread evenly. Hypothesis's floats and integers crowd round zero, and its first examples
    # leave all choices but one at zero, which wastes runs of the engine.
    while True:
        block = data.draw(strategies.binary(min_size=_BLOCK_BYTES, max_size=_BLOCK_BYTES))
        for start in range(0, _BLOCK_BYTES, 2):
            yield (int.from_bytes(block[start : start + 2]) * (_STEPS + 1) >> 16) / _STEPS


def _run(search: _Search, case: str | None, target: int, seed: int, advance: Callable[[], None]) -> None:
    import hypothesis
    from hypothesis import strategies

    errors: list[Exception] = []

    @hypothesis.seed(f"{seed} {case}")
    @hypothesis.settings(
        # Repeats are not counted, so more are allowed than will be used.
        max_examples=4 * (target - search.tried) + 20,
        deadline=None,
        database=None,
        phases=[hypothesis.Phase.generate, hypothesis.Phase.shrink],
        suppress_health_check=list(hypothesis.HealthCheck),
        report_multiple_bugs=False,
        verbosity=hypothesis.Verbosity.quiet,
    )
    @hypothesis.given(strategies.data())
    def attempt(data: Any) -> None:
        try:
            search.offer(build_example(search.claim, Draw(_fractions(data).__next__, case)), target)
        except (_Refuted, hypothesis.errors.HypothesisException):
            raise
        except Exception as error:
            # A fault in the claim's own code is no counterexample, and is not worth shrinking.
            errors.append(error)
            raise _Finished from None
        advance()

    with contextlib.suppress(_Finished, _Refuted):
        attempt()
    if errors:
        raise errors[0]


@contextlib.contextmanager
def _hypothesis_at_hand() -> Iterator[None]:
    try:
        from hypothesis.configuration import set_hypothesis_home_dir
    except ImportError:
        raise InputError(
            "Checking claims needs Hypothesis. Run `pip install hypothesis`, or install the verify extra."
        ) from None
    # Otherwise Hypothesis leaves a cache folder in the user's working directory.
    with tempfile.TemporaryDirectory() as folder:
        set_hypothesis_home_dir(folder)
        try:
            yield
        finally:
            set_hypothesis_home_dir(None)


def verify(
    claim: Claim,
    *,
    examples: int = 100,
    seed: int = 0,
    shrink: bool = True,
    progress: Callable[[int, int], None] | None = None,
) -> Verdict:
    """Try a claim on random examples that meet its hypotheses.

    Parameters
    ----------
    claim
        The claim.
    examples
        How many different examples to try. If the hypotheses are a function, these are shared among the
        claim's cases, and each case gets at least one.
    seed
        Another seed gives other examples.
    shrink
        Whether to spend up to 100 more examples on moving a counterexample to the low end of each range.
    progress
        Called with (done, total) as examples are tried.

    Returns
    -------
    Verdict
        An example at which the model has no equilibrium counts as undecided. Any other error in the
        claim's own functions is raised.
    """
    if not isinstance(claim, Claim):
        raise InputError(f"verify takes one Claim, not a {type(claim).__name__}. Call it once for each.")
    if not isinstance(examples, Integral) or examples < 1:
        raise InputError(f"The number of examples is {examples!r}. Give a whole number, 1 or more.")
    cases: list[str | None] = [*claim.cases] if claim.cases and callable(claim.hypotheses) else [None]
    total = max(int(examples), len(cases))
    search = _Search(claim, shrink)

    def advance() -> None:
        if progress is not None:
            progress(search.tried, total)

    with _hypothesis_at_hand():
        for index, case in enumerate(cases, start=1):
            if search.refutation is None:
                _run(search, case, math.ceil(total * index / len(cases)), seed, advance)
    return _verdict(claim, search)


def _verdict(claim: Claim, search: _Search) -> Verdict:
    refutation, undecided = search.refutation, search.undecided
    if refutation is None and claim.counterexample is not None:
        try:
            if (reason := failure(claim, claim.counterexample)) is not None:
                refutation = (dict(claim.counterexample), reason)
        except Undecided as error:
            undecided.append((dict(claim.counterexample), str(error)))
    return Verdict(
        name=claim.name,
        statement=claim.statement,
        status="refuted" if refutation else "undecided" if undecided else "holds",
        examples=search.examples,
        cases=search.cases,
        counterexample=refutation[0] if refutation else None,
        discovered=search.refutation is not None,
        reason=refutation[1] if refutation else undecided[0][1] if undecided else "",
        undecided=tuple(parameters for parameters, _ in undecided),
    )
