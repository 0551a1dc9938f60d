"""What `verify` returns."""

from dataclasses import dataclass

from continuation.tables import counted, printable
from problems.claims.claim import Parameters


@dataclass(frozen=True)
class Verdict:
    """The outcome of trying one claim.

    Attributes
    ----------
    name, statement
        The claim's.
    status
        "holds" (at every example tried, which is evidence and not proof), "refuted", or "undecided"
        (not refuted, but some example could not be judged).
    examples
        How many different examples were judged, up to and including the first that failed.
    cases
        How many of them belong to each of the claim's cases.
    counterexample
        Parameters that refute the claim, shrunk if the search found them; else None.
    discovered
        Whether the search found the counterexample, as opposed to the claim supplying it.
    reason
        What went wrong at the counterexample, or at the first example that could not be judged.
    undecided
        The examples that could not be judged.
    """

    name: str
    statement: str
    status: str
    examples: int
    cases: dict[str, int]
    counterexample: Parameters | None
    discovered: bool
    reason: str
    undecided: tuple[Parameters, ...]

    def __str__(self) -> str:
        tried = counted(self.examples, "example")
        if self.counterexample is not None:
            how = f"after {tried}" if self.discovered else f"by its known counterexample, after {tried} held"
            lines = [f"refuted {how}", f"at {spelt(self.counterexample)}", self.reason]
        elif self.undecided:
            outcome = f"undecided; it held in {tried} and {len(self.undecided)} could not be judged"
            lines = [outcome, f"first at {spelt(self.undecided[0])}", self.reason]
        else:
            reached = "; ".join(f"{case}: {count}" for case, count in self.cases.items())
            lines = [f"holds in {tried}", reached]
        return printable(f"{self.name}: " + "\n  ".join(filter(None, lines)))


def spelt(parameters: Parameters) -> str:
    return ", ".join(f"{name}={value:.10g}" for name, value in parameters.items())
