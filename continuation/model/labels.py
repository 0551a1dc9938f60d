"""LaTeX for names: derived from the spelling, or the user's own label if it is plain mathematics.

Each result is math-mode text without dollar signs that both LaTeX and Matplotlib's mathtext accept.
"""

import re
import unicodedata

from continuation.model.names import GREEK, plain


def _commands(words: str) -> dict[str, str]:
    return {word: "\\" + word for word in words.split()}


_LETTERS = _commands(
    " ".join(filter(str.islower, GREEK.values()))
    + " Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
    + " varepsilon varphi vartheta varrho varsigma ell"
) | {"omicron": "o"}
_SHORT = {"eps": r"\epsilon", "lam": r"\lambda"}
_SIGNS = _commands(
    "infty prime ast star dagger circ cdot times pm mp partial nabla hbar langle rangle perp parallel "
    "max min log ln exp sin cos tan tanh sim to leq geq quad , ; % _ { } $"
)
_SYMBOLS = {*_LETTERS.values(), *_SIGNS.values(), "\\ "}
_STYLES = _commands(
    "mathrm mathit mathbf mathsf mathcal mathbb text bar hat tilde dot ddot vec overline sqrt "
    "widehat widetilde"
)
_ARGUMENTS = dict.fromkeys(_STYLES.values(), 1) | {r"\frac": 2}
_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\S", re.DOTALL)
_ESCAPES = {" ": "\\ ", "-": r"\text{-}"} | {sign: "\\" + sign for sign in "%_{}$"}
# What a Python or TOML string makes of "\alpha", "\tau" and the like.
_SWALLOWED = {ord(code): "\\" + letter for code, letter in zip("\a\b\f\n\r\t\v", "abfnrtv", strict=True)}
_LONGEST = 200


def _upright(text: str) -> str:
    """Words as upright text, with anything that LaTeX or mathtext could act on escaped or replaced."""
    pieces = []
    for letter in unicodedata.normalize("NFKD", text):
        if letter in GREEK:
            pieces.append(_LETTERS.get(GREEK[letter], GREEK[letter]) + " ")
        elif re.fullmatch(r"[A-Za-z0-9()\[\],.;:/+=*!?]", letter) or letter in _ESCAPES:
            pieces.append(_ESCAPES.get(letter, letter))
        elif letter.isalpha() and not letter.isascii():
            pieces.append(letter)
        elif not unicodedata.combining(letter):
            pieces.append("?")
    return r"\mathrm{" + "".join(pieces) + "}"


def _word(word: str) -> str:
    if word in _LETTERS or word in _SHORT:
        return (_LETTERS | _SHORT)[word]
    return word if re.fullmatch(r"[A-Za-z]|[0-9]+", word) else _upright(word)


def derived_label(name: str) -> str:
    """alpha gives \\alpha, tau1 gives \\tau_1, K_max gives K_{\\mathrm{max}}, and du gives d_u."""
    # Subscript letters would otherwise lose their place in the plain form.
    word = plain(re.sub(r"(?<=[^_ₐ-ₜᵢ-ᵪⱼ])(?=[ₐ-ₜᵢ-ᵪⱼ])", "_", name))
    greek = "|".join(sorted(_LETTERS, key=len, reverse=True))
    parts = (
        re.fullmatch(r"([^_]+)_(.+)", word)
        or re.fullmatch(r"(\D+)([0-9]+)", word)
        or (word not in _LETTERS and re.fullmatch(rf"((?!pi|mu|nu|xi){greek}|[dD])([A-Za-z])", word))
    )
    if not parts:
        return _word(word)
    head, subscript = _word(parts[1]), _word(parts[2])
    if head.startswith(r"\mathrm") and subscript.startswith(r"\mathrm"):
        return _upright(word)
    return f"{head}_{subscript}" if len(subscript) == 1 else f"{head}_{{{subscript}}}"


def _item(tokens: list[str], depth: int) -> str:
    """Takes one symbol, group or command with its arguments off the end of `tokens`."""
    if not tokens or depth > 6:
        raise ValueError
    token = tokens.pop()
    if token == "{":
        inner = _sequence(tokens, depth + 1)
        if not tokens or not inner:
            raise ValueError
        tokens.pop()
        return "{" + inner + "}"
    if token in _ARGUMENTS:
        arguments = [_item(tokens, depth + 1) for _ in range(_ARGUMENTS[token])]
        token = r"\mathrm" if token == r"\text" else token
        return token + "".join(part if part[0] == "{" else "{" + part.strip() + "}" for part in arguments)
    token = _LETTERS.get(GREEK.get(token, ""), token)
    if token in _SYMBOLS:
        return token + " " * token[-1].isalpha()
    if not re.fullmatch(r"[A-Za-z0-9()\[\],.;:/+=*!|<>-]", token):
        raise ValueError
    return token


def _sequence(tokens: list[str], depth: int) -> str:
    pieces: list[str] = []
    scripts = ""
    while tokens and tokens[-1] != "}":
        if tokens[-1] not in ("_", "^", "'"):
            pieces.append(_item(tokens, depth))
            scripts = ""
            continue
        sign = tokens.pop()
        script = r"{\prime}" if sign == "'" else _item(tokens, depth + 1).strip()
        sign = sign.replace("'", "^")
        if sign in scripts or not pieces:
            raise ValueError
        scripts += sign
        pieces.append(sign + (script if len(script) == 1 or script[0] == "{" else "{" + script + "}"))
    return re.sub(r"(?<=[A-Za-z]) (?![A-Za-z])", "", "".join(pieces))


def _mathematics(text: str) -> str:
    # A space inside \text or \mathrm is meant to be seen.
    text = re.sub(r"\\(?:text|mathrm)\{[^{}\\]*\}", lambda words: words[0].replace(" ", "\\ "), text)
    text = re.sub("[₀-₉]+", lambda digits: "_{" + digits[0] + "}", text)
    text = re.sub("[⁻⁰¹²³⁴-⁹]+", lambda digits: "^{" + digits[0] + "}", text)
    tokens = _TOKEN.findall(unicodedata.normalize("NFKC", text).replace("−", "-"))[::-1]
    result = _sequence(tokens, 0)
    if tokens:
        raise ValueError
    return result


def checked_label(label: str) -> str | None:
    """The user's label in a safe form, or None if it holds more than words and plain mathematics."""
    label = label.translate(_SWALLOWED).strip()
    if len(label) > _LONGEST or label.count("$") % 2:
        return None
    pieces = label.split("$")
    if len(pieces) == 1 and (re.search(r"[\\_^]", label) or not re.search(r"[^\W\d]{3}", label)):
        pieces = ["", label]
    try:
        parts = [
            _mathematics(text) if index % 2 else _upright(text) for index, text in enumerate(pieces) if text
        ]
    except ValueError:
        return None
    return " ".join(parts).strip(" ").removesuffix("\\") or None
