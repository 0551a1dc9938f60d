"""The amplitude equations' small solutions, and the lines and sectors into which they cut the plane.

Everything is first worked out in the two roots' growth rates (mu_0, mu_1), and then mapped to (x, y).
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from continuation.arrays import Floats
from continuation.errors import InputError, UnsupportedError
from continuation.normal_forms.results import Line, Pair, Sector, State, Unfolding
from continuation.normal_forms.words import mixed_name, pure_name, sector_phrase

_SAMPLED_AT = 0.01
_SAME_DIRECTION = 1e-9
# At a 1:2 point the mixed pattern oscillates between these values of -mu_1 / (cubic z_1^2).
_OSCILLATION_BEGINS, _OSCILLATION_ENDS = 3, 4


class _Boundary(NamedTuple):
    """The half-line mu = s * rates, or with `bend` the half-parabola mu_1 = bend * mu_0^2."""

    rates: Pair
    kind: str
    root: int | None
    description: str
    bend: float = 0.0


def _real(table: tuple[tuple[complex | None, ...], ...]) -> Floats:
    return np.array(table, complex).real


def _state(form: Unfolding, kind: str, description: str, sizes: Floats, exponents: Floats) -> State:
    """From the amplitudes z, and the real parts of the amplitude equations' eigenvalues there."""
    amplitudes = []
    for root, (size, omega, vector) in enumerate(zip(sizes, form.omegas, form.eigenvectors, strict=True)):
        entry = next(iter(vector.values()))
        signed = root == 1 and form.quadratic is not None
        amplitudes.append(float(size * entry.real if signed else (2 if omega else 1) * size * abs(entry)))
    stable = form.other_roots_stable and bool((exponents < 0).all())
    return State(kind, description, stable, int((exponents > 0).sum()), (amplitudes[0], amplitudes[1]))


def _signs(trace: float, determinant: float) -> Floats:
    """The signs of the real parts of a 2 x 2 matrix's eigenvalues."""
    return np.sign([trace, trace * determinant] if trace or determinant > 0 else [-determinant, determinant])


def _cubic_states(form: Unfolding, rates: Floats) -> list[State]:
    cubic, states = _real(form.cubic), []
    for root in (0, 1):
        square = -rates[root] / cubic[root, root]
        if square > 0:
            exponents = np.array([-rates[root], rates[1 - root] + cubic[1 - root, root] * square])
            states.append(
                _state(form, "pure", pure_name(form, root), np.eye(2)[root] * square**0.5, exponents)
            )
    squares = np.linalg.solve(cubic, -rates)
    if (squares > 0).all():
        exponents = _signs(float(cubic.diagonal() @ squares), np.linalg.det(cubic))
        states.append(_state(form, "mixed", mixed_name(form), np.sqrt(squares), exponents))
    return states


def _cubic_boundaries(form: Unfolding) -> list[_Boundary]:
    cubic, mixed = _real(form.cubic), mixed_name(form)
    lines = []
    for root in (0, 1):
        event = f"the {pure_name(form, root)} leaves the equilibrium"
        for sign in (1, -1):
            lines.append(_Boundary((0, sign) if root == 0 else (sign, 0), "primary", root, event))
    for root in (0, 1):
        event = f"the {mixed} leaves the {pure_name(form, root)}"
        lines.append(_Boundary(tuple(-cubic[:, root]), "secondary", root, event))
    if has_tertiary_line(cubic):
        rates = -cubic @ abs(cubic.diagonal()[::-1])
        lines.append(_Boundary(tuple(rates), "tertiary", None, f"the {mixed} starts to oscillate slowly"))
    return lines


def has_tertiary_line(cubic: Floats) -> bool:
    return bool(cubic[0, 0] * cubic[1, 1] < 0 < np.linalg.det(cubic))


def _signed_name(form: Unfolding, size: float) -> str:
    entry = next(iter(form.eigenvectors[1].values())).real or 1
    return f"{pure_name(form, 1)} ({'+' if size * entry > 0 else '-'}cos)"


def _resonant_states(form: Unfolding, rates: Floats, a: float, b: float) -> list[State]:
    """Of z_0' = z_0 (mu_0 + a z_1), z_1' = mu_1 z_1 + b z_0^2 + c z_1^3."""
    c, states = _real(form.cubic)[1, 1], []
    if rates[1] * c < 0:
        for size in math.sqrt(-rates[1] / c) * np.array([1, -1]):
            exponents = np.array([rates[0] + a * size, -rates[1]])
            states.append(_state(form, "pure", _signed_name(form, size), np.array([0, size]), exponents))
    size = -rates[0] / a
    square = -size * (rates[1] + c * size**2) / b
    if square > 0:
        sizes = np.array([math.sqrt(square), size])
        states.append(
            _state(form, "mixed", mixed_name(form), sizes, _signs(rates[1] + 3 * c * size**2, -a * b))
        )
        if a * b < 0 and _OSCILLATION_BEGINS < -rates[1] / (c * size**2) < _OSCILLATION_ENDS:
            states.append(_state(form, "modulated", f"oscillating {mixed_name(form)}", sizes, np.array([c])))
    return states


def _resonant_boundaries(form: Unfolding, a: float, b: float) -> list[_Boundary]:
    c, mixed = _real(form.cubic)[1, 1], mixed_name(form)
    lines = []
    for sign in (1, -1):
        pure = _signed_name(form, -sign * a)
        lines += [
            _Boundary((0, sign), "primary", 0, f"the {mixed} leaves the equilibrium"),
            _Boundary((sign, 0), "primary", 1, f"both {pure_name(form, 1)}s leave the equilibrium"),
            _Boundary((sign, 0), "secondary", 1, f"the {mixed} leaves the {pure}", -c / a**2),
        ]
    if a * b < 0:
        rates = (math.copysign(1, c), 0)
        begins, ends = f"the {mixed} starts to oscillate slowly", "the slow oscillation's period diverges"
        lines += [
            _Boundary(rates, "tertiary", None, begins, -_OSCILLATION_BEGINS * c / a**2),
            _Boundary(rates, "heteroclinic", None, ends, -_OSCILLATION_ENDS * c / a**2),
        ]
    return lines


def _states(form: Unfolding, rates: Floats) -> tuple[State, ...]:
    others = _resonant_states(form, rates, *form.quadratic) if form.quadratic else _cubic_states(form, rates)
    return (_state(form, "equilibrium", "equilibrium", np.zeros(2), rates), *others)


def states_at(form: Unfolding, x: float, y: float) -> tuple[State, ...]:
    if not form.sectors:
        raise UnsupportedError(
            f"This point has no unfolding to predict states from. {' '.join(form.warnings)}"
        )
    try:
        offset = np.array([float(x) - form.x, float(y) - form.y])
    except (TypeError, ValueError):
        offset = np.array([np.nan])
    if not np.isfinite(offset).all():
        raise InputError(f"({x!r}, {y!r}) is not a place. Give a finite number for each parameter.")
    rates = _real(form.root_slopes) @ offset
    return _states(form, rates + np.array([0, form.curvature * rates[0] ** 2]))


def window_widths(form: Unfolding) -> Floats:
    """How far each parameter would move across the window, at the pace that it has at the point."""
    return np.array(
        [
            value * math.log(axis.high / axis.low) if axis.log else axis.high - axis.low
            for axis, value in zip(form.axes, (form.x, form.y), strict=True)
        ]
    )


class _Plane:
    """The map from growth rates to fractions of the window, and on to the parameters."""

    def __init__(self, form: Unfolding) -> None:
        self.form, self.widths = form, window_widths(form)
        self.slopes = _real(form.root_slopes) * self.widths
        self.inverse = np.linalg.inv(self.slopes)

    def direction(self, line: _Boundary) -> Floats:
        direction = self.inverse @ line.rates
        return direction / np.linalg.norm(direction)

    def order(self, line: _Boundary) -> tuple[float, float]:
        """The angle; and among parabolas with one tangent, how far anticlockwise each bends."""
        x, y = self.direction(line)
        angle = math.atan2(y, x) % math.tau
        turn = line.bend * line.rates[0] * np.linalg.det(self.slopes)
        return angle, turn

    def path(self, direction: Floats, bend: float) -> tuple[Pair, Pair, Pair]:
        form = self.form
        curve = self.inverse[:, 1] * (bend - form.curvature) * (self.slopes[0] @ direction) ** 2
        (dx, dy), (bend_x, bend_y) = (direction * self.widths).tolist(), (curve * self.widths + 0.0).tolist()
        return (form.x, form.y), (dx, dy), (bend_x, bend_y)

    def sector(self, start: _Boundary, end: _Boundary) -> Sector:
        direction = self.direction(start) + self.direction(end)
        direction /= np.linalg.norm(direction)
        # Beyond the outermost parabola, its bend is kept so that the path never re-enters it.
        bend = (start.bend + end.bend) / (2 if start.rates == end.rates else 1)
        rates = _SAMPLED_AT * self.slopes @ direction
        rates[1] = rates[1] * (start.rates != end.rates) + bend * rates[0] ** 2
        states = _states(self.form, rates)
        return Sector(*self.path(direction, bend), states, sector_phrase(self.form, states))


def _distinct(plane: _Plane, boundaries: list[_Boundary]) -> list[_Boundary]:
    """Lines that coincide, as when one mode does not feel the other, become one."""
    kept: list[_Boundary] = []
    for line in boundaries:
        for index, other in enumerate(kept):
            apart = np.linalg.norm(plane.direction(line) - plane.direction(other))
            if apart <= _SAME_DIRECTION and line.bend == other.bend:
                kept[index] = other._replace(description=f"{other.description}, and {line.description}")
                break
        else:
            kept.append(line)
    return kept


def with_sectors(form: Unfolding) -> Unfolding:
    plane = _Plane(form)
    boundaries = _resonant_boundaries(form, *form.quadratic) if form.quadratic else _cubic_boundaries(form)
    boundaries = sorted(_distinct(plane, boundaries), key=plane.order)
    lines = tuple(
        Line(*plane.path(plane.direction(line), line.bend), line.kind, line.root, line.description)
        for line in boundaries
    )
    return replace(
        form, lines=lines, sectors=tuple(map(plane.sector, boundaries, boundaries[1:] + boundaries[:1]))
    )
