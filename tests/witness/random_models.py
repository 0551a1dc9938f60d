"""Random models with windows, each written twice: as text for the engine, and as Jacobians by hand.

Variable i obeys

    u_i' = d_i laplace(u_i) - sum chi div(u_i grad(u_j)) + r_i u_i (sum a s_j(w_j) + q_i w_i^2),

where w_j = u_j / e_j - 1 - drift_j p measures the departure from an equilibrium that moves with the
parameter p, and any u_j may be delayed. Each response s_j has slope 1 at its zero w_j = 0, except that a
folded model has s_0 = w_0^2 - h, with two equilibria or none.
"""

import math
from dataclasses import dataclass, field

import numpy as np
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st

from continuation import Model
from tests.witness.brute_force import Linear, Undecided, unstable_roots

RESPONSES = ("{}", "tanh({})", "(exp({}) - 1)")
AVERAGED = -1
"""In place of a lag's index: the term reads the mean over the domain."""


@dataclass(frozen=True)
class Units:
    """What one of the drawn units of time, length and each variable comes to in the new units."""

    time: float = 1.0
    length: float = 1.0
    variables: tuple[float, ...] = (1.0,) * 4

    def factor(self, name):
        if name.startswith("chi"):
            return self.length**2 / self.time / self.variables[int(name[4])]
        if name.startswith("e"):
            return self.variables[int(name[1])]
        by_initial = {"t": self.time, "L": self.length, "d": self.length**2 / self.time, "r": 1 / self.time}
        return by_initial.get(name[0], 1.0)


AS_DRAWN = Units()


@dataclass
class Case:
    """`reactions` and `taxis` map a parameter's name to (equation, variable read, index of the lag)."""

    size: int
    delays: int
    kind: str
    boundary: str | None
    family: str
    values: dict = field(default_factory=dict)
    reactions: dict = field(default_factory=dict)
    taxis: dict = field(default_factory=dict)
    responses: list = field(default_factory=list)
    curvatures: list = field(default_factory=list)
    drifts: list = field(default_factory=list)
    driver: str = ""
    axes: tuple = ()

    def _departure(self, variable, lag, units):
        drift = self.drifts[variable] / units.factor(self.driver) if self.driver else 0
        moved = f" - ({drift!r})*{self.driver}" if drift else ""
        return f"({_reading(variable, lag)}/e{variable} - 1{moved})"

    def _equation(self, row, units):
        terms = [
            f"{name}*{self.responses[column].format(self._departure(column, lag, units))}"
            for name, (equation, column, lag) in self.reactions.items()
            if equation == row
        ]
        if terms and self.curvatures[row]:
            terms.append(f"({self.curvatures[row]!r})*{self._departure(row, 0, units)}**2")
        text = [f"r{row}*u{row}*({' + '.join(terms)})"] if terms else []
        text += [f"d{row}*laplace(u{row})"] * (f"d{row}" in self.values)
        text += [
            f"div(-{name}*u{row}*grad({_reading(column, lag)}))"
            for name, (equation, column, lag) in self.taxis.items()
            if equation == row
        ]
        return " + ".join(text)

    def description(self, units=AS_DRAWN, order=None):
        """The keys of a model file."""
        order = order or range(self.size)
        data = {
            "equations": {f"u{row}": self._equation(row, units) for row in order},
            "parameters": {name: value * units.factor(name) for name, value in self.values.items()},
            "equilibrium": {
                f"u{i}": float(self.states(self.values)[0][i] * units.variables[i]) for i in order
            },
        }
        sizes = {
            "interval": {"length": "L0"},
            "disk": {"radius": "L0"},
            "rectangle": {"lengths": ["L0", "L1"]},
        }
        if self.kind in sizes:
            data["domain"] = {"kind": self.kind, "boundary": self.boundary, **sizes[self.kind]}
        elif self.kind == "unbounded":
            data["domain"] = {"kind": self.kind}
        return data

    def model(self, units=AS_DRAWN, order=None):
        return Model.from_dict(self.description(units, order))

    def window(self, units=AS_DRAWN):
        return [
            (name, low * units.factor(name), high * units.factor(name), *spacing)
            for name, low, high, *spacing in self.axes
        ]

    def at(self, x, y):
        return self.values | {self.axes[0][0]: float(x), self.axes[1][0]: float(y)}

    def _levels(self, values):
        return 1 + np.array(self.drifts) * values.get(self.driver, 0)

    def _sizes(self, values):
        return np.array([values[f"e{i}"] for i in range(self.size)])

    def states(self, values):
        """The equilibria that the guess leads to within the window."""
        departures = [0.0]
        if self.family == "folded":
            signs = (1, -1) if any(name == "h" and low < 0 for name, low, *_ in self.axes) else (1,)
            departures = [sign * math.sqrt(values["h"]) for sign in signs if values["h"] >= 0]
        return [self._sizes(values) * (self._levels(values) + w * np.eye(self.size)[0]) for w in departures]

    def linear(self, values, state):
        """The linearisation, in the variables u_i / e_i."""
        sizes = self._sizes(values)
        levels, slopes = state / sizes, np.ones(self.size)
        if self.family == "folded":
            slopes[0] = 2 * (levels[0] - self._levels(values)[0])
        reaction, transport, average = np.zeros((3, self.delays + 1, self.size, self.size))
        for name, (row, column, lag) in self.reactions.items():
            target = average[0] if lag == AVERAGED else reaction[lag]
            target[row, column] += values[f"r{row}"] * levels[row] * values[name] * slopes[column]
        transport[0] = np.diag([values.get(f"d{i}", 0.0) for i in range(self.size)])
        for name, (row, column, lag) in self.taxis.items():
            transport[lag, row, column] -= values[name] * levels[row] * sizes[column]
        lags = np.array([0, *(values[f"tau{index + 1}"] for index in range(self.delays))])
        return Linear(lags, reaction, transport, average, self.family == "conserved")

    def lengths(self, values):
        return [values[name] for name in ("L0", "L1") if name in values]

    def unstable(self, x, y):
        """For each equilibrium at (x, y): mode -> unstable roots, by brute force."""
        values = self.at(x, y)
        return [
            unstable_roots(self.linear(values, state), self.kind, self.boundary, self.lengths(values))
            for state in self.states(values)
        ]

    def has_cutoff(self):
        """Taxis never forms a cycle, so only a diffusivity that reaches 0 can leave the modes unbounded."""
        return not any(name[0] == "d" and low == 0 for name, low, *_ in self.axes)

    def __repr__(self):
        return f"trace(Model.from_dict({self.description()}), *{self.window()})"


def _reading(variable, lag):
    return f"mean(u{variable})" if lag == AVERAGED else f"u{variable}" + f"(t - tau{lag})" * (lag > 0)


class _Dice:
    """With one digit, as people type them, numbers often coincide: equal rates, squares, resonances."""

    def __init__(self, seed, digits):
        self.generator, self.digits = np.random.default_rng(seed), digits

    def rounded(self, value):
        return float(f"{value:.{self.digits}g}")

    def between(self, low, high):
        return self.rounded(math.exp(self.generator.uniform(math.log(low), math.log(high))))

    def signed(self, low, high, positive=0.5):
        return self.between(low, high) * (1 if self.chance(positive) else -1)

    def chance(self, probability):
        return bool(self.generator.random() < probability)

    def pick(self, choices):
        return choices[self.generator.integers(len(choices))]


def _add_kinetics(case, dice, immobile):
    def add(row, column, lag, value):
        name = f"a{row}{column}" + ("m" if lag == AVERAGED else f"_{lag}")
        case.reactions[name], case.values[name] = (row, column, lag), value

    rows = range(case.family == "conserved", case.size)
    case.values |= {f"e{i}": dice.between(0.3, 3) for i in range(case.size)}
    for row in rows:
        case.values[f"r{row}"] = dice.between(0.6, 1.5)
        add(row, row, 0, dice.signed(0.2, 1.5, positive=0 if row == immobile else 0.25))
        for column in range(case.size):
            if column != row and (column == row - 1 or dice.chance(0.7)):
                add(row, column, 0, dice.signed(0.3, 2, positive=0.8 if column < row else 0.2))
    for lag in range(1, case.delays + 1):
        case.values[f"tau{lag}"] = dice.between(0.2, 2.5)
        for _ in range(1 + dice.chance(0.4)):
            row = dice.pick(rows)
            column = dice.pick([j for j in range(case.size) if not j == row == immobile])
            add(row, column, lag, dice.signed(0.5, 2, positive=0.25))
    if case.boundary in ("neumann", "periodic") and dice.chance(0.15):
        add(dice.pick(rows), dice.pick(range(case.size)), AVERAGED, dice.signed(0.5, 2, positive=0.2))
    case.responses = [dice.pick(RESPONSES) for _ in range(case.size)]
    case.curvatures = [0 if case.family == "folded" else dice.signed(0.1, 1) for _ in range(case.size)]
    case.drifts = [0.0] * case.size
    if case.family == "folded":
        case.responses[0], case.values["h"] = "({}**2 - h)", dice.between(0.1, 0.3)


def _add_transport(case, dice, immobile):
    movers = [int(i) for i in dice.generator.permutation(case.size) if i != immobile]
    case.values |= {f"d{i}": dice.between(0.1, 2) for i in movers}
    pairs = [(row, column) for rank, row in enumerate(movers) for column in movers[rank + 1 :]]
    for row, column in [pair for pair in pairs if pair == pairs[0] or dice.chance(0.25)]:
        lag = dice.pick(range(case.delays + 1)) if dice.chance(0.4) else 0
        name = f"chi{row}{column}"
        case.taxis[name], case.values[name] = (row, column, lag), dice.signed(0.3, 3)
    longest = {"interval": 9, "rectangle": 4, "disk": 2.5}
    if case.kind in longest:
        case.values["L0"] = dice.between(longest[case.kind] / 3, longest[case.kind])
    if case.kind == "rectangle":
        case.values["L1"] = case.values["L0"] if dice.chance(0.3) else dice.between(1.5, 4)


def _draw_axis(case, dice, name):
    """A range for the parameter, which mostly holds its value."""
    value = case.values[name]
    if name == "h":
        return (name, dice.pick([-0.1, -0.1, -0.05, 0.02]), 0.35)
    far = dice.rounded(value * dice.between(1.6, 2.2 if name[0] == "L" else 3.5))
    if name[0] in "ac":
        near = dice.pick([0.0, 0.0, -far, dice.rounded(value / 4)])
        return (name, min(near, far), max(near, far))
    if dice.chance({"t": 0.75, "r": 0.4, "d": 0.2}.get(name[0], 0)):
        return (name, 0.0, far)
    return (name, dice.rounded(value / dice.between(2, 8)), far, *["log"] * dice.chance(0.35))


def _add_window(case, dice, immobile):
    names = [name for name in case.values if not name.startswith(("e", f"a{immobile}{immobile}"))]
    if case.family == "folded":
        # The closed form of the equilibria needs a matrix of coefficients that stays regular.
        names = [name for name in names if name[0] != "a"]
    chosen = ["h"] * (case.family == "folded")
    while len(chosen) < 2:
        initial = dice.pick("tttccddaaarL")
        options = [name for name in names if name[0] == initial and name not in chosen]
        chosen += [dice.pick(options)] if options else []
    case.axes = tuple(_draw_axis(case, dice, name) for name in chosen[:: dice.pick([1, -1])])
    if case.family != "fixed":
        case.driver, low, high, *_ = dice.pick(case.axes)
        reach = max(abs(low), abs(high))
        case.drifts = [dice.rounded(dice.signed(0.1, 0.3) / reach) for _ in range(case.size)]
        case.drifts[0] *= case.family != "conserved"


def _is_isolated(case):
    """Whether the equilibrium at the model's own parameters is one that a guess can single out."""
    linear = case.linear(case.values, case.states(case.values)[0])
    return np.linalg.svd(linear.matrices(0.0, True).sum(axis=0), compute_uv=False)[-1] > 0.02


def _changes_stability(case, dice):
    verdicts = set()
    for _ in range(5):
        try:
            counts = case.unstable(*(dice.generator.uniform(low, high) for _, low, high, *_ in case.axes))
        except Undecided:
            continue
        verdicts |= {all(counts)} if counts else set()
    return len(verdicts) == 2


def build_case(size, delays, domain, family, digits, seed):
    """Of up to a dozen draws, the first in which brute force sees both stability and instability."""
    kind, _, boundary = domain.partition(" ")
    if family == "conserved" and (size == 1 or boundary not in ("neumann", "periodic")):
        family = "moving"
    dice, tries = _Dice([seed, size, delays, digits, *f"{domain}{family}".encode()], digits), 0
    while True:
        case = Case(size, delays, kind, boundary or None, family)
        immobile = size - 1 if kind != "none" and size > 2 and dice.chance(0.15) else None
        _add_kinetics(case, dice, immobile)
        if kind != "none":
            _add_transport(case, dice, immobile)
        _add_window(case, dice, immobile)
        if _is_isolated(case):
            tries += 1
            if tries == 12 or _changes_stability(case, dice):
                return case


DOMAINS = (
    *["interval neumann"] * 5,
    "interval dirichlet",
    "interval periodic",
    "none",
    "unbounded",
    "rectangle neumann",
    "rectangle dirichlet",
    "rectangle periodic",
    "disk neumann",
    "disk dirichlet",
)

cases = st.builds(
    build_case,
    size=st.sampled_from([2, 3, 1, 4, 2]),
    delays=st.sampled_from([1, 2, 0]),
    domain=st.sampled_from(DOMAINS),
    family=st.sampled_from(["moving", "fixed", "folded", "conserved", "moving", "fixed"]),
    digits=st.sampled_from([4, 1, 2]),
    seed=st.integers(0, 2**32),
)


def seeded(examples):
    """The same examples on every run. A case's numbers come from a seed, so shrinking would not help."""
    return settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
