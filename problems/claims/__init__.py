"""State a result about a model as a claim, and let the engine try to refute it.

`verify` needs Hypothesis, which the `verify` extra installs; nothing else here does.
"""

from problems.claims.claim import Claim, Draw, Undecided, stable_exactly_when
from problems.claims.papers import paper_claims
from problems.claims.search import verify
from problems.claims.verdict import Verdict

__all__ = ["Claim", "Draw", "Undecided", "Verdict", "paper_claims", "stable_exactly_when", "verify"]
