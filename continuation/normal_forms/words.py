"""Names for states, and the sentences that results carry."""

from collections.abc import Sequence

from continuation.normal_forms.results import NormalForm, State, Unfolding


def _noun(omega: float) -> str:
    return "oscillation" if omega else "pattern"


def onset_sentence(form: NormalForm, spatial: bool) -> str:
    name = f"mode-{form.mode} {_noun(form.omega)}" if spatial else _noun(form.omega)
    quality = {True: "A stable", False: "An unstable", None: "A small"}[form.stable]
    side = (
        "" if form.mu2 is None else f" for {form.parameter} {'>' if form.mu2 > 0 else '<'} {form.value:.6g}"
    )
    excuse = ", since other roots are unstable" * (
        form.stable is False and form.criticality == "supercritical"
    )
    return f"{quality} {name} is born{side}{excuse}."


def _qualifiers(form: Unfolding) -> list[str]:
    """What tells the two roots' states apart."""
    first, second = form.modes
    if first != second or not all(form.omegas):
        return [f"mode-{first}", f"mode-{second}"]
    speeds = ["slow", "fast"] if form.omegas[0] < form.omegas[1] else ["fast", "slow"]
    return [f"{speed} mode-{first}" for speed in speeds] if first else speeds


def pure_name(form: Unfolding, root: int) -> str:
    return f"{_qualifiers(form)[root]} {_noun(form.omegas[root])}"


def mixed_name(form: Unfolding) -> str:
    first, second = form.modes
    if not any(form.omegas):
        return f"mixed pattern of modes {first} and {second}"
    if not all(form.omegas):
        return f"{pure_name(form, 0)} with {pure_name(form, 1)}"
    if first != second:
        return f"two-frequency oscillation of modes {first} and {second}"
    return f"two-frequency mode-{first} oscillation" if first else "two-frequency oscillation"


def sector_phrase(form: Unfolding, states: Sequence[State]) -> str:
    names = [state.description for state in states if state.stable]
    if len(names) < 2:
        return f"{names[0]}, stable" if names else "no small stable state"
    if names == [pure_name(form, 0), pure_name(form, 1)] and all(form.omegas) == any(form.omegas):
        return f"{' and '.join(_qualifiers(form))} {_noun(form.omegas[0])}s, both stable"
    return f"{' and '.join(names)}, {'both' if len(names) == 2 else 'all'} stable"
