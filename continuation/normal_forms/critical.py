"""The critical roots at one place: their eigenvectors, how parameters move them, and the roots beside them."""

from collections.abc import Sequence

import numpy as np
import symengine

from continuation.arclength.corrector import equilibrated, solve
from continuation.linear.characteristic import Complexes
from continuation.linear.counting import UNKNOWN
from continuation.linear.cutoff import cover
from continuation.linear.linearisation import CONSTANT, MU, matrix_entries
from continuation.linear.spectrum import MAX_MODES, SAMPLE_LIMIT
from continuation.linear.survey import survey
from continuation.model import Model
from continuation.model.kernel import Expression, Floats, Kernel
from continuation.model.steady import Steady
from continuation.model.system import System
from continuation.normal_forms.monomials import Monomial, coefficient, without_noise
from continuation.normal_forms.solves import critical_roots
from continuation.normal_forms.waves import Forms

# In typical rates: wider than the error of a located crossing.
_ON_THE_AXIS = 1e-9


def _compile_forces(system: System, free: int) -> Kernel:
    outputs = [equation.diff(system.parameters[free]) for equation in system.steady]
    return Kernel([*system.states[0], *system.constants], outputs)


def _compile_changes(system: System, free: int) -> Kernel:
    """Each entry of the A_j, its total derivative, its lag's derivative; then the laws' weights' derivatives."""
    parameter = system.parameters[free]
    motion = [symengine.Symbol(f"motion{index}") for index in range(system.size)]
    stretch = sum(length.diff(parameter) / length for length in system.lengths)
    speeds = {parameter: 1, MU: -2 * MU * stretch, **dict(zip(system.states[0], motion, strict=True))}

    def change(expression: Expression) -> Expression:
        moving = sorted(expression.free_symbols & speeds.keys(), key=str)
        return symengine.Add(*(expression.diff(symbol) * speeds[symbol] for symbol in moving))

    outputs = [
        output
        for (lag, _, _), entry in system.derived(matrix_entries).items()
        for output in (entry, change(entry), change(system.lags[lag]))
    ]
    outputs += [change(weight) for law in system.laws for weight in law.weights]
    return Kernel([*system.states[0], *system.constants, *motion, MU, CONSTANT], outputs)


class Place:
    """A model on an equilibrium with roots i omegas in these modes.

    Attributes
    ----------
    vectors
        As [variable, root]: of unit 2-norm, with the largest entry real and positive.
    """

    def __init__(self, model: Model, modes: Sequence[int], omegas: Sequence[float]) -> None:
        self.model, self.modes, self.omegas = model, tuple(modes), tuple(omegas)
        self.forms = Forms(model, model.state[None], model.constants[None])
        wavenumbers = np.outer(modes, self.forms.fundamental)
        roots = critical_roots(self.forms, wavenumbers, np.array(omegas, float)[:, None])
        largest = np.take_along_axis(roots.right, abs(roots.right).argmax(axis=0)[None], axis=0)
        self.roots = roots.rescaled(1 / (largest * np.linalg.norm(roots.right / largest, axis=0)))
        self.vectors = self.roots.right[..., 0]

    def eigenvector(self, root: int) -> dict[str, complex]:
        return dict(zip(self.model.variables, map(complex, self.vectors[:, root]), strict=True))

    def coefficient(self, monomial: Monomial) -> complex:
        return complex(coefficient(self.forms, self.roots, self.modes, monomial)[0])

    def why_undefined(self) -> str:
        """The cause of a coefficient's being NaN."""
        if not self.forms.smooth.all():
            return "the equations do not have three derivatives at this equilibrium"
        if not np.isfinite(self.vectors).all():
            return "a critical root is not simple"
        resonance = "a wave forced at second order resonates with another root on the imaginary axis"
        return f"{resonance}, or drains a conserved quantity" if self.model.system.laws else resonance

    def motion(self, name: str) -> Floats:
        """The equilibrium's derivative by a parameter."""
        model = self.model
        steady = Steady(model.system, model.constants)
        forces = model.system.derived(_compile_forces, self._index(name))(steady.inputs(model.state[None]))
        if not forces.any():
            return forces[0]
        forces, jacobians = equilibrated(forces, steady(model.state[None]).jacobian, model.scales[None])
        return -solve(jacobians, forces[..., None])[0, :, 0] * model.scales

    def slopes(self, name: str) -> Complexes:
        """Each root's derivative by a parameter, which may move the equilibrium, the lags and the length."""
        system, roots = self.model.system, self.roots
        lags, rows, columns = np.array(list(system.derived(matrix_entries)), np.intp).reshape(-1, 3).T
        shared = np.concatenate([self.model.state, self.model.constants, self.motion(name)])
        inputs = np.array([[*shared, square, square == 0] for square in roots.wavenumbers[:, 0] ** 2])
        outputs = system.derived(_compile_changes, self._index(name))(inputs).T
        entries, changes, lag_changes = outputs[: 3 * len(lags)].reshape(-1, 3, len(inputs)).swapaxes(0, 1)
        weight_changes = outputs[3 * len(lags) :].reshape(-1, system.size, len(inputs))

        exponents = roots.exponents[:, 0]
        terms = (changes - exponents * lag_changes * entries) * np.exp(
            -self.forms.sites.lags[lags] * exponents
        )
        terms *= roots.left[rows, :, 0] * self.vectors[columns]
        laws = -(roots.left_laws[:, None, :, 0] * weight_changes * self.vectors).reshape(-1, len(inputs))
        terms = np.concatenate([terms, laws])
        return without_noise(terms.sum(axis=0), abs(terms).sum(axis=0))

    def _index(self, name: str) -> int:
        return list(self.model.parameters).index(name)

    def others_stable(self) -> tuple[bool | None, tuple[str, ...]]:
        """Whether every other root is in the left half-plane; None, with a warning, if that is not known."""
        site = self.forms.sites
        coverage = cover(site, MAX_MODES)
        margins = np.array([_ON_THE_AXIS, -_ON_THE_AXIS])
        beyond, reaching = survey(
            site.take(np.zeros(2, np.intp)), coverage.modes, margins, SAMPLE_LIMIT
        ).counts
        if (beyond > 0).any() or coverage.endless.any():
            return False, ()
        if coverage.cause or (reaching == UNKNOWN).any() or (beyond == UNKNOWN).any():
            cause = coverage.cause or "the other roots could not be counted"
        elif coverage.modes.total(reaching) > sum(2 if omega else 1 for omega in self.omegas):
            cause = "another root lies on the imaginary axis here"
        else:
            return True, ()
        return None, (f"Stability is not decided: {cause}.",)
