"""The claims of the catalogue's source papers."""

from importlib import import_module

from continuation.errors import InputError
from problems.claims.claim import Claim

_PACKAGES = {
    "predator-taxis": "predator_taxis",
    "predator-taxis-turing": "predator_taxis",
    "memory-maturation": "memory_maturation",
    "volume-filling": "volume_filling",
    "volume-filling-strong": "volume_filling",
    "fear-delay": "fear_delay",
}


def paper_claims(name: str) -> tuple[Claim, ...]:
    """The lemmas and theorems of the paper that a catalogue model comes from, in the paper's order.

    A result that is false as printed appears twice: "... as printed", which carries a counterexample,
    and "... corrected".
    """
    if name not in _PACKAGES:
        raise InputError(f"There is no paper called {name!r}. Choose from {', '.join(_PACKAGES)}.")
    return import_module(f"problems.{_PACKAGES[name]}.claims").CLAIMS
