"""A seeded search for all the uniform equilibria, over many decades. It can miss one; it invents none."""

import numpy as np

from continuation.arrays import Floats
from continuation.model.balance import balanced
from continuation.model.scales import typical_sizes
from continuation.model.steady import ROUND_OFF, SOLVED, Steady, is_genuine, newton

_ROUNDS = 3
_MOST = 1000


class _Collection:
    def __init__(self, steady: Steady) -> None:
        self._steady = steady
        self.states = np.empty((0, steady.system.size))

    def add(self, starts: Floats, typical: Floats) -> None:
        states, errors = newton(self._steady, starts, typical)
        solved = np.flatnonzero(errors <= SOLVED)
        for lane in solved[np.argsort(errors[solved], kind="stable")]:
            if (
                len(self.states) < _MOST
                and self._is_new(states[lane])
                and is_genuine(self._steady, states[lane])
            ):
                self.states = np.vstack([self.states, states[lane]])

    def _is_new(self, state: Floats) -> bool:
        if (abs(self.states - state) <= 1e-9 * abs(state)).all(axis=1).any():
            return False
        # Copies of a multiple root scatter widely, but the equations hold between them too.
        between = state + np.array([0.382, 0.707])[:, None, None] * (self.states - state)
        return not (self._steady(between).error <= 4 * ROUND_OFF).all(axis=0).any()


def _scattered(random: np.random.Generator, centres: Floats, decades: list[float], count: int) -> Floats:
    """Sizes around the rows of `centres`: shifted together, and each on its own."""
    shape = (count, centres.shape[1])
    together = random.uniform(-1, 1, (count, 1)) * random.choice(decades, (count, 1))
    apart = random.uniform(-1, 1, shape) * random.choice(decades, (count, 1))
    return centres[random.integers(len(centres), size=count)] * 10 ** (together + apart)


def _signs(random: np.random.Generator, shape: tuple[int, ...]) -> Floats:
    """A third of the rows positive, a third with zeros too, and the rest with any signs."""
    kind = np.arange(shape[0])[:, None] % 3
    zeros = np.where((kind > 0) & (random.random(shape) < 0.3), 0.0, 1.0)
    return zeros * np.where(kind == 2, random.choice([-1, 1], shape), 1)


@np.errstate(all="ignore")
def search(steady: Steady, hint: Floats | None = None, *, known: bool = False) -> Floats:
    """The distinct equilibria found, in ascending order.

    `hint` is a state of about the right size; `known` says that it is an equilibrium itself.
    """
    n = steady.system.size
    random = np.random.default_rng(0)
    count = int(np.clip(100_000 // n**2, 4, 150))
    found = _Collection(steady)
    if known and hint is not None:
        found.states = hint[None].copy()
    centres = typical_sizes(steady, np.zeros(n) if hint is None else hint)[None]
    found.add(np.array([np.zeros(n), centres[0]]), centres[0])

    sizes = _scattered(random, centres, [0.5, 2, 8, 22], count)
    sizes[0] = centres[0]
    rough = balanced(steady, sizes * _signs(random, sizes.shape))
    found.add(rough, np.where(rough == 0, centres[0], abs(rough)))
    for _ in range(_ROUNDS):
        before = len(found.states)
        largest = abs(found.states).max(axis=0, initial=0)
        around = np.where(found.states == 0, np.where(largest > 0, largest, centres[0]), abs(found.states))
        sizes = _scattered(random, np.vstack([centres, around]), [0.3, 0.6, 2], count)
        # Equilibria often lie between two others, as the saddle of a switch does.
        pairs = found.states[random.integers(before, size=(2, count // 4))] if before else np.empty((2, 0, n))
        between = pairs[0] + random.random((pairs.shape[1], 1)) * (pairs[1] - pairs[0])
        starts = np.vstack([sizes * _signs(random, sizes.shape), between])
        found.add(starts, np.vstack([sizes, np.where(between == 0, sizes[: len(between)], abs(between))]))
        if len(found.states) == before:
            break
    return np.array(sorted(found.states, key=tuple)).reshape(-1, n)
