"""`modetrace verify`: a paper's lemmas and theorems, each tried against the engine."""

import textwrap
from argparse import ArgumentParser, Namespace
from dataclasses import dataclass
from typing import TYPE_CHECKING

from continuation.cli import output
from continuation.errors import InputError

if TYPE_CHECKING:
    from problems.claims import Claim, Verdict

_UNEXPECTED = 1
_WIDTH = 100


@dataclass(frozen=True)
class _Findings:
    paper: str
    seed: int
    verdicts: tuple["Verdict", ...]
    unexpected: tuple[str, ...]
    complete: bool
    warnings: tuple[str, ...]

    def __str__(self) -> str:
        statuses = [verdict.status for verdict in self.verdicts]
        tally = ", ".join(f"{status}: {statuses.count(status)}" for status in dict.fromkeys(statuses))
        return "\n\n".join([*map(_paragraph, self.verdicts), f"{self.paper}: {tally}"])


def _paragraph(verdict: "Verdict") -> str:
    heading, *details = str(verdict).split("\n")
    indented = (
        textwrap.fill(line.strip(), _WIDTH, initial_indent="  ", subsequent_indent="    ")
        for line in (verdict.statement, *details)
    )
    return "\n".join([heading, *indented])


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("paper", metavar="PAPER", help="a name from `modetrace models`")
    parser.add_argument(
        "--examples", type=int, default=20, metavar="N", help="examples for each claim (default: 20)"
    )
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="another seed gives other examples")
    parser.add_argument(
        "--claim",
        action="append",
        default=[],
        metavar="NAME",
        help='try only this result, such as "Theorem 3.3"; may be repeated',
    )
    output.add_options(parser)


def _chosen(claims: tuple["Claim", ...], wanted: list[str]) -> list["Claim"]:
    def matches(claim: "Claim", name: str) -> bool:
        full, start = claim.name.casefold(), " ".join(name.casefold().split())
        return full == start or full.startswith((f"{start} ", f"{start}("))

    for name in wanted:
        if not any(matches(claim, name) for claim in claims):
            known = ", ".join(claim.name for claim in claims)
            raise InputError(f"This paper has no claim called {name!r}. Choose from {known}.")
    return [claim for claim in claims if not wanted or any(matches(claim, name) for name in wanted)]


def run(arguments: Namespace) -> int:
    from problems.claims import paper_claims, verify

    verdicts, unexpected, warnings = [], [], []
    for claim in _chosen(paper_claims(arguments.paper), arguments.claim):
        with output.progress(claim.name) as advance:
            verdict = verify(claim, examples=arguments.examples, seed=arguments.seed, progress=advance)
        verdicts.append(verdict)
        expected = "holds" if claim.counterexample is None else "refuted"
        if verdict.status == "undecided":
            warnings.append(f"{claim.name} is undecided: {verdict.reason}")
        elif verdict.status != expected:
            unexpected.append(claim.name)
            warnings.append(f"The verdict on {claim.name} is '{verdict.status}' where '{expected}' is known.")
    complete = all(verdict.status != "undecided" for verdict in verdicts)
    findings = _Findings(
        arguments.paper, arguments.seed, tuple(verdicts), tuple(unexpected), complete, tuple(warnings)
    )
    code = output.deliver(arguments, findings)
    return _UNEXPECTED if unexpected else code
