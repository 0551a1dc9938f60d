"""The engine's results held against predictions. A difference raises AssertionError, in words."""

import math
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

import continuation
import problems
from continuation import Model
from problems.claims.claim import resolved
from problems.oracles.closed_forms import (
    Critical,
    PaperForms,
    SecondOrder,
    delay_crossings,
    first_crossings,
    stable_intervals,
)

TOLERANCE = 1e-7


def expect(condition: object, otherwise: str) -> None:
    # Unlike an assert statement, this still checks under python -O.
    if not condition:
        raise AssertionError(otherwise)


def expect_same(found: object, predicted: object, what: str) -> None:
    expect(found == predicted, f"{what}: the engine finds {found}, the claim says {predicted}.")


def expect_close(found: complex, predicted: complex, what: str, tolerance: float = TOLERANCE) -> None:
    expect(
        abs(found - predicted) <= tolerance * abs(predicted),
        f"{what}: the engine finds {found:.9g}, the claim says {predicted:.9g}.",
    )


@cache
def _description(name: str) -> dict[str, Any]:
    return problems.load(name).to_dict()


def catalogue_model(name: str, parameters: dict[str, float], guess: Sequence[float]) -> Model:
    spec = _description(name)
    values = {key: parameters[key] for key in spec["parameters"]}
    return Model.from_dict(spec | {"parameters": values, "equilibrium": dict(zip("uv", guess, strict=True))})


def model_of(forms: PaperForms) -> Model:
    """The catalogue model at these parameters. Its guess is slightly off, so the engine has to solve."""
    model = catalogue_model(forms.catalogue_name, forms.parameters, [1.001 * x for x in forms.equilibrium])
    for (name, found), predicted in zip(model.equilibrium.items(), forms.equilibrium, strict=True):
        expect_close(found, predicted, f"The equilibrium's {name}")
    return model


def stability_of(forms: PaperForms) -> Any:
    return resolved(continuation.stability(model_of(forms)))


def scan_of(forms: PaperForms, name: str, start: float, end: float) -> Any:
    return resolved(continuation.scan(model_of(forms.at(**{name: start})), (name, start, end)))


def expect_stable(forms: PaperForms, predicted: bool) -> None:
    result = stability_of(forms)
    found = f"unstable in modes {list(result.unstable_modes)}" if predicted else "stable"
    expect(result.stable == predicted, f"The equilibrium is {found}, against the claim.")


def expect_crossings(result: Any, predicted: Iterable[Critical]) -> None:
    """The scan has these crossings and no others. One at an end of the scan may be listed or not."""
    low, high = sorted((result.start, result.end))
    order = 1 if result.start < result.end else -1

    def inside(value: float) -> bool:
        return low * (1 + TOLERANCE) < value < high * (1 - TOLERANCE)

    def describe(crossing: Any) -> str:
        return (
            f"{crossing.kind} crossing of mode {crossing.mode} at {result.parameter} = {crossing.value:.9g}"
        )

    unclaimed = [crossing for crossing in result.crossings if inside(crossing.value)]
    for wanted in (crossing for crossing in predicted if inside(crossing.value)):
        alike = [
            found
            for found in unclaimed
            if (found.kind, found.mode) == (wanted.kind, wanted.mode)
            and math.isclose(found.value, wanted.value, rel_tol=TOLERANCE)
        ]
        expect(alike, f"The engine finds no {describe(wanted)}.")
        found = min(alike, key=lambda crossing: abs(crossing.omega - wanted.omega))
        expect_close(found.omega, wanted.omega, f"Frequency of the {describe(wanted)}", 10 * TOLERANCE)
        expect_same(found.direction * order, wanted.direction, f"Direction of the {describe(wanted)}")
        unclaimed.remove(found)
    if unclaimed:
        raise AssertionError(f"The engine finds a {describe(unclaimed[0])}, which the claim leaves out.")


def expect_stable_intervals(result: Any, predicted: Sequence[tuple[float, float]]) -> None:
    def wide(intervals: Iterable[tuple[float, float]]) -> list[tuple[float, float]]:
        return [(low, high) for low, high in intervals if high - low > TOLERANCE * high]

    def spelt(intervals: Iterable[tuple[float, float]]) -> str:
        return ", ".join(f"({low:.7g}, {high:.7g})" for low, high in intervals) or "nothing"

    found, predicted = wide(result.stable_intervals), wide(predicted)
    expect(
        len(found) == len(predicted)
        and all(
            math.isclose(a, b, rel_tol=TOLERANCE)
            for a, b in zip(sum(found, ()), sum(predicted, ()), strict=True)
        ),
        f"Stable for {result.parameter} in {spelt(found)}; the claim says {spelt(predicted)}.",
    )


def horizon(equations: Sequence[SecondOrder], time_scale: float) -> float:
    """A delay past the second turn of the mode that crosses first, or 30 time scales if none does.

    It stretches up to twofold to take in a leftward crossing.
    """
    firsts = first_crossings(equations)
    if not firsts:
        return 30 * time_scale
    second_turn = firsts[0].value + math.tau / firsts[0].omega
    leftward = [
        equation.first_delay(omega) for equation in equations for omega, _ in equation.frequencies[1:]
    ]
    return 1.07 * min(max(second_turn, min(leftward, default=0)), 2 * second_turn)


def expect_delay_scan(forms: PaperForms, delay: str, equations: Sequence[SecondOrder], until: float) -> Any:
    """Every crossing and stable interval up to `until`, of an equilibrium that is stable without delay."""
    result = scan_of(forms, delay, 0, until)
    predicted = delay_crossings(equations, until)
    expect_crossings(result, predicted)
    expect_stable_intervals(result, stable_intervals(predicted, until))
    return result


def root_slope(forms: PaperForms, name: str, mode: int, root: complex, step: float) -> complex:
    """The derivative of one of the engine's roots by a parameter, as a central difference."""
    value = forms.parameters[name]
    above, below = (
        min(stability_of(forms.at(**{name: value + shift})).roots[mode], key=lambda z: abs(z - root))
        for shift in (step, -step)
    )
    return complex(above - below) / (2 * step)


def expect_on_axis(forms: PaperForms, predicted: Iterable[tuple[int, float]], rate: float) -> None:
    """Just these (mode, omega) are simple roots on the axis, and all other roots lie to its left.

    `rate` is a typical size of a root; within TOLERANCE of that size counts as on the axis.
    """
    found = []
    for mode, roots in stability_of(forms).roots.items():
        expect(all(roots.real < TOLERANCE * rate), f"Mode {mode} has a root in the right half-plane.")
        found += [(mode, z.imag) for z in roots if z.real > -TOLERANCE * rate and z.imag >= 0]
    found, predicted = sorted(found), sorted(predicted)
    expect_same([mode for mode, _ in found], [mode for mode, _ in predicted], "Modes with a root on the axis")
    for (mode, omega), (_, wanted) in zip(found, predicted, strict=True):
        expect_close(omega, wanted, f"Frequency of mode {mode}")


def point_at(model: Model, kind: str, modes: Sequence[int], x: str, y: str, reach: float = 0.1) -> Any:
    """The point of a small diagram that lies at the model's own x and y, on the first curve."""
    place = [model.parameters[name] for name in (x, y)]
    # Off centre, so that the point lies on none of the lines that seed the search.
    ranges = [
        (name, at * (1 - 0.83 * reach), at * (1 + reach)) for name, at in zip((x, y), place, strict=True)
    ]
    diagram = resolved(continuation.trace(model, x=ranges[0], y=ranges[1]))
    return expect_point(diagram, kind, modes, *place)


def expect_point(diagram: Any, kind: str, modes: Sequence[int], x: float, y: float) -> Any:
    label = f"{kind} point of modes {tuple(modes)}"
    alike = [point for point in diagram.points if (point.kind, point.modes) == (kind, tuple(modes))]
    expect(alike, f"The engine finds no {label}.")
    point = min(alike, key=lambda point: abs(point.x / x - 1) + abs(point.y / y - 1))
    expect_close(point.x, x, f"{diagram.x.name} of the {label}")
    expect_close(point.y, y, f"{diagram.y.name} of the {label}")
    expect(point.on_boundary, f"The {label} does not lie on the first curve.")
    return point


def positive_equilibria(model: Model) -> list[tuple[float, ...]]:
    """Those that the engine finds; a value that is 0 to rounding does not count as positive."""
    states = (tuple(found.equilibrium.values()) for found in continuation.equilibria(model))
    return sorted(state for state in states if min(state) > TOLERANCE * max(map(abs, state)))
