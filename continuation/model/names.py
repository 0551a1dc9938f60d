"""Names: which are allowed, which spellings mean the same one, and what a wrong one may have meant."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from difflib import get_close_matches
from functools import lru_cache

from continuation.model import limits
from continuation.model.places import TextError, described, shown

_SMALL_GREEK = {
    "α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ε": "epsilon", "ζ": "zeta", "η": "eta",
    "θ": "theta", "ι": "iota", "κ": "kappa", "λ": "lambda", "μ": "mu", "ν": "nu", "ξ": "xi",
    "ο": "omicron", "π": "pi", "ρ": "rho", "σ": "sigma", "τ": "tau", "υ": "upsilon", "φ": "phi",
    "χ": "chi", "ψ": "psi", "ω": "omega",
}  # fmt: skip
GREEK = _SMALL_GREEK | {letter.upper(): word.title() for letter, word in _SMALL_GREEK.items()}
SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
# Superscripts are powers, although Unicode counts them as letters or digits.
NAME = rf"[^\W\d{SUPERSCRIPTS}ⁿⁱ₀-₉¼-¾⅐-⅞](?:[^\W{SUPERSCRIPTS}ⁿⁱ¼-¾⅐-⅞]|[\u0300-\u036f])*"

_SPELLED = str.maketrans(GREEK)


@lru_cache(maxsize=4096)
def plain(name: str) -> str:
    """The form that all spellings of a name share: τ₁, tau_1 and tau1 give tau1."""
    return re.sub(r"(?<=[^\W\d_])_(?=\d)", "", unicodedata.normalize("NFKC", name).translate(_SPELLED))


class Names:
    """Declared names, looked up under any spelling. The declared spelling is the canonical one."""

    def __init__(self, declared: Iterable[str]) -> None:
        self.declared = dict.fromkeys(declared)
        self._spellings: dict[str, list[str]] = {}
        for name in self.declared:
            self._spellings.setdefault(plain(name), []).append(name)

    def find(self, name: str) -> str | None:
        if name in self.declared:
            return name
        matches = self._spellings.get(plain(name), [])
        return matches[0] if len(matches) == 1 else None

    def factors(self, name: str) -> list[str] | None:
        """The declared names that `name` runs together, as `beta` and `S` in `betaS`."""
        word = plain(name)
        splits: dict[int, list[str]] = {0: []}
        for end in range(1, len(word) + 1):
            for start in sorted(splits):
                if found := self.find(word[start:end]):
                    splits[end] = [*splits[start], found]
                    break
        return splits.get(len(word))


def closest(word: str, choices: Iterable[str]) -> str | None:
    """The choice that `word` is most likely a slip for."""
    folded = {plain(choice).casefold(): choice for choice in choices}
    matches = get_close_matches(plain(word[: limits.NAME_CHARACTERS]).casefold(), folded, 1, 0.6)
    return folded[matches[0]] if matches else None


def listed(names: Collection[str], most: int = 24) -> str:
    return ", ".join(list(names)[:most]) + (", ..." if len(names) > most else "")


def remedy(word: str, choices: Collection[str], plural: str) -> str:
    """A sentence or two offering the likely choice and listing them all."""
    likely = closest(word, choices)
    every = f"The {plural} are {listed(choices)}." if choices else f"There are no {plural}."
    return f"Did you mean {likely}? {every}" if likely else every


def checked_name(name: object) -> str:
    if not isinstance(name, str):
        raise TextError(f"a name must be text, not {described(name)}. Put it in quotes.")
    name = name.strip()
    if len(name) > limits.NAME_CHARACTERS:
        raise TextError(f"a name may have at most {limits.NAME_CHARACTERS} characters. Shorten it.")
    if not re.fullmatch(NAME, name):
        rate = re.fullmatch(rf"[d∂]({NAME})\s*/\s*[d∂]t|({NAME})['′’]", name)
        advice = (
            f"Write the variable alone on the left: {rate[1] or rate[2]} = ..."
            if rate
            else "Start with a letter, and use only letters, digits and _."
        )
        raise TextError(f'"{shown(name)}" is not a name. {advice}')
    return name
