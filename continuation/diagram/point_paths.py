"""A codimension-two point followed in a third parameter, and the codimension-three points on its way."""

from dataclasses import dataclass, field

import numpy as np

from continuation.arclength import Settings, Stop, follow
from continuation.arclength.corrector import equilibrated
from continuation.arclength.equations import central_differences
from continuation.arrays import Floats, Ints
from continuation.diagram.criticality import coefficients
from continuation.diagram.following import ZERO_FREQUENCY
from continuation.diagram.lanes import loses_rank
from continuation.diagram.restart import lanes_at
from continuation.diagram.results import Point
from continuation.errors import InputError, UnsupportedError
from continuation.linear.characteristic import Sites
from continuation.linear.crossings import PathSearch
from continuation.linear.family import Family, check_extents
from continuation.linear.modes import mode_order
from continuation.linear.path import Path
from continuation.linear.results import Mode
from continuation.linear.window import Range, Window, checked_axis
from continuation.model import Model

# The point may leave its diagram's window, by up to this many widths.
_ROOM = 10.0


@dataclass(frozen=True, eq=False)
class TriplePoint:
    """A codimension-three point: one more root is on the imaginary axis.

    Attributes
    ----------
    kind
        A word a root, such as "turing-turing-hopf"; "zero" is a zero root of the constant mode. On the
        path of a one-root point the new root's word is appended, as in "bogdanov-takens-hopf".
    modes, omegas
        In the order of `kind`.
    parameters
        The values of the diagram's two parameters and of the third.
    """

    kind: str
    modes: tuple[Mode, ...]
    omegas: tuple[float, ...]
    parameters: dict[str, float]
    model: Model = field(repr=False)


@dataclass(frozen=True, eq=False)
class PointPath:
    """The curve that a codimension-two point draws as a third parameter varies.

    Attributes
    ----------
    parameters
        Name -> samples along the path, for all three parameters.
    omegas
        A row a sample, a column for each of `modes`.
    points
        The codimension-three points, in order along the path.
    stops
        Why each end stopped: "edge" (of the third parameter's range), "closed", "bogdanov-takens",
        "out-of-range" (in one of the diagram's parameters), or a stop reason of `continuation.arclength`.
    """

    kind: str
    modes: tuple[Mode, ...]
    parameters: dict[str, Floats] = field(repr=False)
    omegas: Floats = field(repr=False)
    points: tuple[TriplePoint, ...]
    stops: tuple[str, str]
    complete: bool
    warnings: tuple[str, ...]


class _PointEquations:
    """A point is a row [point of the family, unknowns of the first root, unknowns of the second]."""

    def __init__(self, point: Point, family: Family, base: Floats) -> None:
        self.kind, self.family = point.kind, family
        crossed = not family.fixed and bool(loses_rank(family, base[None])[0])
        zero = "branch-point" if crossed else "fold"
        kinds = [
            "hopf" if omega or point.kind == "bogdanov-takens" else "turing" if wavenumber else zero
            for omega, wavenumber in zip(point.omegas, point.wavenumbers, strict=True)
        ]
        self.lanes = lanes_at(family, base[None], kinds, point.modes, point.wavenumbers)
        self.critical = critical = self.lanes.critical
        self.tiny = ZERO_FREQUENCY * (critical.rate or 1.0)
        omegas = [self.tiny] if point.kind == "bogdanov-takens" else point.omegas
        own = np.column_stack([omegas, *[np.square(point.wavenumbers)] * critical.banded])
        self.start = np.concatenate([base, own.ravel()])
        self.scale = np.concatenate([family.floors, np.where(own > 0, own, 1).ravel()])
        own_columns = family.width + np.arange(own.size).reshape(own.shape)
        self.columns = [np.concatenate([np.arange(family.width), columns]) for columns in own_columns]
        self.omega_columns = own_columns[:, 0]

    def __call__(self, points: Floats, lanes: Ints) -> tuple[Floats, Floats]:
        count, first = len(points), np.zeros(len(points), np.intp)
        own = self.lanes(points[:, self.columns[0]], first)
        jacobians = np.zeros((count, points.shape[1] - 1 - own[0].shape[1], points.shape[1]))
        if len(self.columns) == 2:
            residuals, jacobians[:, :, self.columns[1]] = self.critical.rows(
                points[:, self.columns[1]], self.lanes.roots[first + 1]
            )
        else:
            residuals = self._test(points)[:, None]
            jacobians[:, 0] = central_differences(self._test, points, self.critical.difference_steps(points))
        return self.critical.beneath(own, (residuals, jacobians))

    def _test(self, points: Floats) -> Floats:
        """What vanishes, besides the critical root, at a one-root point."""
        roots, size = self.lanes.roots[np.zeros(len(points), np.intp)], self.family.model.system.size
        if self.kind == "bogdanov-takens":
            return points[:, self.critical.omega] - self.tiny
        if self.kind != "cusp":
            return coefficients(self.critical, points, roots)
        scales = self.family.scales(points)
        by_state = equilibrated(*self.family.equations(points), scales)[1][:, :, -size:]
        null = np.linalg.svd(np.nan_to_num(by_state))[2][:, -1]
        null *= np.sign(null @ np.sqrt(np.arange(2, size + 2)))[:, None] * scales[:, -size:]
        return (self.critical.block(points, roots)[:, 0, 4 : 4 + size] * null).sum(axis=1)

    def own_roots(self, points: Floats) -> tuple[Floats, Floats]:
        """The eigenvalue and the frequency of each of the point's roots, a column a root."""
        lanes = np.zeros(len(points), np.intp)
        eigenvalues = [
            self.critical.eigenvalues(points[:, columns], self.lanes.roots[lanes + root])
            for root, columns in enumerate(self.columns)
        ]
        oscillating = ~self.lanes.roots.steady & (self.kind != "bogdanov-takens")
        return np.column_stack(eigenvalues), points[:, self.omega_columns] * oscillating


def _path(equations: _PointEquations) -> Path | None:
    family, hopf = equations.family, equations.omega_columns[~equations.lanes.roots.steady]
    lower, upper = np.full((2, len(equations.start)), np.inf) * [[-1], [1]]
    for column, axis in enumerate(family.window.axes[:2]):
        # A parameter that the diagram keeps from going negative may be a delay or a diffusivity.
        lower[column] = max(-_ROOM, axis.unit(0.0)) if axis.low >= 0 and not axis.log else -_ROOM
        upper[column] = 1 + _ROOM
    lower[2], upper[2], lower[hopf] = 0, 1, 1e-6 * equations.scale[hopf]
    # A test function has no fixed sign, so the path's orientation says nothing.
    regular = len(equations.columns) == 2 and not equations.lanes.crossed.any()
    (curve,) = follow(
        equations,
        equations.start,
        lower=lower,
        upper=upper,
        scale=equations.scale,
        relative=np.arange(len(lower)) >= 3,
        settings=Settings() if regular else Settings(crossing_step=np.inf),
    )
    return Path(equations, curve, axis=2) if len(curve.points) > 1 else None


def _word(omega: float, eigenvalue: float) -> str:
    return "hopf" if omega else "turing" if eigenvalue else "zero"


def _triple_points(
    point: Point, equations: _PointEquations, path: Path, search: PathSearch
) -> list[TriplePoint]:
    contacts, family, found = search.contacts, equations.family, []
    points = path.points(contacts.distances)
    own_eigenvalues, own_omegas = equations.own_roots(points)
    eigenvalues = search.critical.eigenvalues(contacts.points, contacts.roots)
    for row, mode in enumerate(contacts.roots.modes):
        if not search.coverage.modes.multiplicities[mode]:
            continue
        new = (
            float(contacts.points[row, search.critical.omega]),
            eigenvalues[row],
            search.coverage.modes.labels[mode][0],
        )
        roots = [*zip(own_omegas[row].tolist(), own_eigenvalues[row], point.modes, strict=True), new]
        if len(roots) == 3:
            roots.sort(key=lambda root: (root[0] > 0, mode_order(root[2]), root[0]))
        words = [_word(omega, eigenvalue) for omega, eigenvalue, _ in roots]
        found.append(
            TriplePoint(
                kind="-".join(words if len(roots) == 3 else [point.kind, words[1]]),
                modes=tuple(root[2] for root in roots),
                omegas=tuple(root[0] for root in roots),
                parameters=family.window.parameters(points[row, :3]),
                model=family.window.model_at(points[row, :3], family.states(points)[row]),
            )
        )
    return found


def _stop(equations: _PointEquations, stop: Stop, end: Floats) -> str:
    if stop is not Stop.EDGE or not 1e-9 < end[2] < 1 - 1e-9:
        return stop.value
    hopf = equations.omega_columns[~equations.lanes.roots.steady]
    return "bogdanov-takens" if (end[hopf] < 1e-5 * equations.scale[hopf]).any() else "out-of-range"


def _rate_nearby(model: Model) -> float:
    """At a cusp or a double zero root the linearisation may have no rate at all, but a nearby state's has."""
    states = model.state + 0.1 * np.array([[1.0], [-0.7]]) * model.scales
    return float(np.nan_to_num(Sites(model, states, np.tile(model.constants, (2, 1))).rates, posinf=0).max())


def follow_point(point: Point, along: Range) -> PointPath:
    """Continue a point of a diagram in a third parameter, and find where a further root becomes critical.

    Parameters
    ----------
    along
        (name, low, high), which must hold the value that the diagram was traced at. The point is
        followed both ways, round its turns, and may leave the diagram's window.
    """
    if not isinstance(point, Point):
        raise InputError(
            f"Expected a point of a diagram, not a {type(point).__name__}. Take one from diagram.points."
        )
    axis = checked_axis(point.model, along, either_way=True)
    value = point.model.parameters[axis.name]
    window = Window(point.model, (*point.axes, axis))
    if not min(axis.low, axis.high) <= value <= max(axis.low, axis.high):
        raise InputError(
            f"The point lies at {axis.name} = {value:g}, outside {axis.low:g} to {axis.high:g}. "
            "Widen the range."
        )
    check_extents(window)
    with np.errstate(all="ignore"):
        family = Family(window, _rate_nearby(point.model))
        equations = _PointEquations(point, family, family.point(window.own_place()))
        path = _path(equations)
        if path is None:
            raise UnsupportedError(
                f"This {point.kind} point cannot be continued in {axis.name}: its equations are singular. "
                "Trace the diagram at a slightly different value, and follow that point."
            )
        # The point's own roots stay on the axis, and a double one wanders by the square root of rounding.
        margin = 1e-5 if point.kind == "bogdanov-takens" else 1e-9
        search = PathSearch(family, path, margin, equations.own_roots)
        samples = path.points(path.knots)
        samples[[0, -1]] = ends = path.curve.points[[0, -1]]
        gaps = search.gaps(axis=2)
        return PointPath(
            kind=point.kind,
            modes=point.modes,
            parameters={each.name: each.value(samples[:, column]) for column, each in enumerate(window.axes)},
            omegas=equations.own_roots(samples)[1],
            points=tuple(_triple_points(point, equations, path, search)),
            stops=(
                _stop(equations, path.curve.stops[0], ends[0]),
                _stop(equations, path.curve.stops[1], ends[1]),
            ),
            complete=not gaps,
            warnings=tuple(gaps),
        )
