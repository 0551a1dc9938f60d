"""What a diagram says will happen just either side of an arc."""

from dataclasses import dataclass

import numpy as np

from continuation.arrays import Complexes, Floats
from continuation.diagram.results import Arc, Diagram
from continuation.linear.characteristic import Sites
from continuation.linear.modes import modes_up_to
from continuation.linear.results import Mode
from continuation.linear.roots import RootTable, roots_at
from continuation.linear.window import Window
from continuation.model import Model
from continuation.model.steady import Steady, newton

# Distances from the arc, as fractions of the window, in the order tried.
_DISTANCES = 0.01 / 3.0 ** np.arange(6)
_FRACTIONS = (0.5, 0.3, 0.7, 0.15, 0.85)
_NEWTON_STARTS = 24
# Modes that might lead are sought up to this multiple of the first curve's highest wavenumber.
_REACH = 1.5
_FREQUENCY_SHIFT = 0.1


class Unchecked(Exception):
    """Carries the reason why an arc cannot be checked."""


@dataclass(frozen=True)
class Prediction:
    side: str
    x: float
    y: float
    model: Model
    root: complex


def predictions(diagram: Diagram, arc: Arc) -> list[Prediction]:
    """For the stable and the unstable side, as far from the arc as its root still leads all others."""
    if not arc.multiplicity:
        raise Unchecked("the equilibrium folds there, but under Dirichlet conditions no root crosses")
    window = Window(diagram.model, (diagram.x, diagram.y))
    stations = [_Station(window, arc, fraction) for fraction in _FRACTIONS]
    reach = _REACH * max(each.wavenumber.max() for each in diagram.first_curve)
    fallback = None
    for distance in _DISTANCES:
        for station in stations:
            pair = station.either_side(distance)
            if pair and all(_leads(each, arc.mode, station.omega, reach) for each in pair):
                return pair
            fallback = fallback or pair
    # A curve in the wrong place ends here too, and it is for the simulator to say so.
    if not fallback:
        raise Unchecked("there is no room beside it in the window, or no equilibrium was found there")
    return fallback


class _Station:
    """A place a given fraction of the way along an arc, in the window's unit coordinates."""

    def __init__(self, window: Window, arc: Arc, fraction: float) -> None:
        self._window, self._arc = window, arc
        places = np.column_stack(
            [axis.unit(each) for axis, each in zip(window.axes, (arc.x, arc.y), strict=True)]
        )
        along = np.r_[0, np.cumsum(np.hypot(*np.diff(places, axis=0).T))]
        if not along[-1]:
            raise Unchecked("it has no length")
        first, share = divmod(np.interp(fraction * along[-1], along, np.arange(len(along))), 1)
        ends, weights = slice(int(first), int(first) + 2), np.array([1 - share, share])
        self._place, self.omega = weights @ places[ends], float(weights @ arc.omega[ends])
        self._critical = window.model_at(self._place, weights @ arc.states[ends])
        chord = np.diff(places[ends], axis=0)[0]
        self._left = np.array([-chord[1], chord[0]]) / np.hypot(*chord)

        # Only the change in the root is taken from the engine. Its value on the arc is the diagram's claim.
        sample = int(first) + round(share)
        roots = _roots(window.model_at(places[sample], arc.states[sample]), arc.mode)
        misses = 1j * arc.omega[sample] - roots
        miss = misses[np.abs(misses).argmin()] if len(misses) else complex(np.nan)
        self._claim = complex(miss.real, miss.imag if arc.kind == "hopf" else 0)

    def either_side(self, distance: float) -> list[Prediction]:
        """The stable and the unstable side, or nothing."""
        step = distance * self._left
        if (np.abs(self._place - 0.5) + np.abs(step) > 0.5).any():
            return []
        # Beyond a fold there is no equilibrium, so its unstable side is the other of the two that meet there.
        is_fold = self._arc.kind == "fold"
        pair = self._nearest("stable", self._place - step)
        pair += self._nearest("unstable", self._place - step if is_fold else self._place + step)
        if len(pair) < 2 or not all(np.isfinite(each.root) and each.root.real for each in pair):
            return []
        right, left = (each.root.real for each in pair)
        if self._arc.kind in ("hopf", "turing") and left > right:
            # The chord lies a little off the curve, which would matter at the next, shorter distance.
            self._place = self._place - np.clip((left + right) / (left - right), -1, 1) * step
        return pair

    def _nearest(self, side: str, place: Floats) -> list[Prediction]:
        meets_another = self._arc.kind in ("fold", "branch-point")
        x, y = self._window.parameters(place).values()
        for model in _equilibria_near(self._window, place, self._critical, 3 if meets_another else 1):
            root = _leading_root(model, self._arc.mode) + self._claim
            if not meets_another or (root.real > 0) == (side == "unstable"):
                return [Prediction(side, x, y, model, root)]
        return []


def _equilibria_near(window: Window, place: Floats, critical: Model, count: int) -> list[Model]:
    scales = critical.scales
    starts = critical.state[None]
    if count > 1:
        reaches = np.geomspace(1e-3, 0.3, _NEWTON_STARTS)[:, None]
        offsets = scales * reaches * np.random.default_rng(0).standard_normal((_NEWTON_STARTS, len(scales)))
        starts = critical.state + np.vstack([offsets, -offsets])
    states, residuals = newton(Steady(critical.system, window.constants(place[None])[0]), starts, scales)
    found: list[Floats] = []
    for state in sorted(
        states[residuals < 1e-10], key=lambda state: np.abs((state - critical.state) / scales).max()
    ):
        if all(np.abs((state - other) / scales).max() > 1e-7 for other in found):
            found.append(state)
    return [window.model_at(place, state) for state in found[:count]]


def _site(model: Model) -> Sites:
    return Sites(model, model.state[None], model.constants[None])


def _roots(model: Model, mode: Mode) -> Complexes:
    step = 2 * np.pi if model.domain.boundary == "periodic" else np.pi
    eigenvalue = float(((step * np.array(mode) / model.lengths) ** 2).sum())
    return roots_at(_site(model), eigenvalue, not eigenvalue)


def _leading_root(model: Model, mode: Mode) -> complex:
    roots = _roots(model, mode)
    return complex(roots[0].real, abs(roots[0].imag)) if len(roots) else complex(np.nan)


def _leads(prediction: Prediction, mode: Mode, omega: float, reach: float) -> bool:
    """Whether the root is still the arc's, has the sign of its side, and has none to its right."""
    root, site = prediction.root, _site(prediction.model)
    if (root.real > 0) != (prediction.side == "unstable") or abs(
        root.imag - omega
    ) > _FREQUENCY_SHIFT * omega:
        return False
    own = _leading_root(prediction.model, mode).real
    table = RootTable(site, modes_up_to(site, np.array([reach**2])))
    return all(roots.real.max(initial=-np.inf) <= own + 1e-6 * abs(own) for roots in table.values())
