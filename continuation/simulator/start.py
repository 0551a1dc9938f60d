"""One lane's state at t = 0 and before."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from continuation.arrays import Floats
from continuation.errors import InputError, NoEquilibriumError
from continuation.kernel import Kernel
from continuation.model import Model
from continuation.model.names import Names, remedy
from continuation.model.system import System
from continuation.simulator.grid import Grid
from continuation.simulator.lines import line
from continuation.simulator.resolution import Spectrum, most_points
from continuation.simulator.results import mode_shape
from continuation.simulator.sources import Source, source

Initial = Mapping[str, Any]

_FEWEST_NOISY_ORDERS = 8
_ROUGH = 1e-4
_PAST_SAMPLES = 17


def _compile_laws(system: System) -> Kernel:
    return Kernel(system.constants, [weight for law in system.laws for weight in law.weights])


class Start:
    """Fields are indexed [variable, point]. `typical` is a positive size for each variable."""

    def __init__(self, model: Model, initial: Initial | None) -> None:
        self.model = model
        given = self._by_variable({} if initial is None else initial)
        self._sources: list[Source] = [
            source(model, name, given[name] if name in given else model.equilibrium[name])
            for name in model.variables
        ]
        self._timed = any(each.timed for each in self._sources)
        boundary, directions = model.domain.boundary, len(model.lengths)
        # A start is cut from its series on this grid: sampling it on a coarse one would alias its detail.
        self._fine = Grid(boundary, (most_points(boundary, directions) * 4 // 3,) * directions)
        self._noise: Floats | None = None
        self.is_negative = False
        self._projected: tuple[Grid, Floats, Floats] | None = None
        try:
            self._equilibrium: Floats | None = model.state
            self.typical = model.scales
        except NoEquilibriumError:
            if boundary == "dirichlet":
                raise
            self._equilibrium = None
            sizes = np.abs(self._sample(self._fine, 0.0)).max(axis=1)
            self.typical = np.where(sizes > 0, sizes, sizes.max() or 1.0)

    def _by_variable(self, initial: Initial) -> dict[str, Any]:
        variables = self.model.variables
        if not isinstance(initial, Mapping):
            raise InputError(
                f'initial must map variables to starts, as in {{"{variables[0]}": "1.01*{variables[0]}"}}.'
            )
        given = {}
        for key, value in initial.items():
            name = Names(variables).find(str(key))
            if name is None:
                raise InputError(
                    f"The start names {key}, which is not a variable. "
                    f"{remedy(str(key), variables, 'variables')}"
                )
            if name in given:
                raise InputError(f"The start gives {name} twice. Keep one.")
            given[name] = value
        return given

    def _sample(self, grid: Grid, time: float) -> Floats:
        axes = [each.places * length for each, length in zip(grid.lines, self.model.lengths, strict=True)]
        return np.array([each.sample(axes, time).ravel() for each in self._sources])

    def _pinned(self, grid: Grid, fields: Floats) -> Floats:
        if grid.boundary == "dirichlet":
            fields[..., grid.pinned] = self.model.state[:, None]
        return fields

    def spectrum(self) -> Spectrum:
        """Of the start on the finest grid, and of its history if that changes."""
        times = np.linspace(-self.model.lags.max(), 0, 3) if self._timed else [0.0]
        fields = self._pinned(self._fine, np.array([self._sample(self._fine, time) for time in times]))
        sizes = np.abs(fields).max(axis=2)
        return Spectrum(self._fine, fields, np.maximum(sizes, 1e-6 * self.typical))

    def now(self, grid: Grid) -> Floats:
        return self._on(grid)[0]

    def before(self, times: Floats, grid: Grid) -> Floats:
        """Fields [time, variable, point] at times up to 0, continuous with `now`."""
        now, shift = self._on(grid)
        if not self._timed:
            return np.broadcast_to(now, (len(times), *now.shape))
        return self._pinned(grid, np.array([self._sample(grid, time) for time in times]) + shift)

    def _on(self, grid: Grid) -> tuple[Floats, Floats]:
        """The start on `grid`, and what that adds to its plain samples."""
        if self._projected is None or self._projected[0] != grid:
            fine, samples = self._sample(self._fine, 0.0), self._sample(grid, 0.0)
            now = self._fine.moved(fine - fine[:, :1], grid) + fine[:, :1]
            if self._noise is not None:
                now = now + self._noise_on(grid, self._noise)
            self._projected = grid, self._pinned(grid, now), now - samples
        return self._projected[1:]

    def disturb(self, size: float, seed: Sequence[int], grid: Grid, orders: Sequence[int] | None) -> None:
        """Add a random sum of the smooth modes, among them all `orders` that might grow.

        Unlike noise at each point, it is the same function on every grid that holds it.
        """
        held = [int(each.points / each.points_per_mode / 1.5) for each in grid.lines]
        tops = held if orders is None else np.minimum(np.maximum(orders, _FEWEST_NOISY_ORDERS), held).tolist()
        counts = [2 * top + 1 if grid.boundary == "periodic" else top + 1 for top in tops]
        noise = np.random.default_rng(seed).standard_normal((len(self.typical), *map(int, counts)))
        flat = noise.reshape(len(noise), -1)
        flat *= (size * self.typical / np.abs(self._noise_on(grid, noise)).max(axis=1))[:, None]
        system = self.model.system
        if system.laws:
            # Noise must not change a conserved total.
            constants = np.array([[*self.model.parameters.values(), *np.zeros(system.size)]])
            weights = system.derived(_compile_laws)(constants).reshape(-1, system.size) * self.typical
            flat[:, 0] -= self.typical * (np.linalg.pinv(weights) @ weights @ (flat[:, 0] / self.typical))
        self._noise, self._projected = noise, None

    @staticmethod
    def _noise_on(grid: Grid, noise: Floats) -> Floats:
        for each, count in zip(grid.lines, noise.shape[1:], strict=True):
            if grid.boundary == "periodic":
                shapes = line("periodic", count).terms(each.places)
            else:
                shapes = np.array([mode_shape(grid.boundary, order, each.places) for order in range(count)])
            noise = np.tensordot(noise, shapes, (1, 0))
        return noise.reshape(len(noise), -1)

    def doubts(self, grid: Grid) -> list[str]:
        """Warnings about the start. It also sets `is_negative`."""
        names, found = self.model.variables, []
        fine = self._sample(self._fine, 0.0)
        sizes = np.maximum(np.abs(fine).max(axis=1), 1e-6 * self.typical)
        if self._noise is not None:
            fine = fine + self._noise_on(self._fine, self._noise)
        misfits = np.abs(grid.moved(self.now(grid), self._fine) - fine).max(axis=1) / sizes
        for name, misfit in zip(names, misfits, strict=True):
            if misfit > _ROUGH:
                found.append(
                    f"At t = 0 {name} has a jump or a corner, or does not meet the boundary "
                    f"condition. It was smoothed, by up to {misfit:.1e} of its size, so the first moments "
                    "are less accurate than the rest."
                )

        if self._equilibrium is None or (self._equilibrium < -1e-9 * self.typical).any():
            return found
        times = np.linspace(0, -self.model.lags.max(), _PAST_SAMPLES if self._timed else 1)
        lows = np.array([fine.min(axis=1), *(self._sample(grid, time).min(axis=1) for time in times[1:])])
        for index in np.flatnonzero(
            (self._equilibrium > 1e-9 * self.typical) & (lows.min(axis=0) < -1e-12 * sizes)
        ):
            self.is_negative = True
            moment = lows[:, index].argmin()
            found.append(
                f"At t = {times[moment]:.6g} {names[index]} is negative, down to {lows[moment, index]:.3g}, "
                "though its equilibrium is positive. If it is a density, make the disturbance smaller."
            )
        return found
