"""A seeded search for all the uniform equilibria, over many decades."""

import numpy as np

from continuation.model.kernel import Floats
from continuation.model.scales import typical_sizes
from continuation.model.steady import SOLVED, Steady, newton


def search(steady: Steady, hint: Floats | None = None) -> Floats:
    """The distinct equilibria found, in ascending order. `hint` is a state of about the right size."""
    n = steady.system.size
    random = np.random.default_rng(0)
    centre = typical_sizes(steady, np.zeros(n) if hint is None else hint)
    count = max(8, min(200, 20000 // n**2))
    typical = centre * 10 ** (random.uniform(-1, 1, (count, n)) * random.choice([1, 3, 10], (count, 1)))
    starts = typical * np.where(random.random((count, 1)) < 0.5, 1, random.choice([-1, 0, 1], (count, n)))
    starts[0], starts[1] = 0 if hint is None else hint, centre
    states, errors = newton(steady, starts, typical)
    kept: list[Floats] = []
    for state in states[errors <= SOLVED]:
        if not any(np.allclose(state, other, rtol=1e-6, atol=0) for other in kept):
            kept.append(state)
    return np.array(sorted(kept, key=tuple)).reshape(-1, n)
