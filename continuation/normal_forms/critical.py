"""The critical roots at one place: their eigenvectors, how parameters move them, and the other roots."""

from collections.abc import Sequence

import numpy as np

from continuation.arclength.corrector import equilibrated, solve
from continuation.arrays import Complexes, Floats, Ints
from continuation.kernel import Kernel
from continuation.linear.counting import UNKNOWN
from continuation.linear.cutoff import cover
from continuation.linear.linearisation import pointwise_laws
from continuation.linear.survey import survey
from continuation.model import Model
from continuation.model.steady import Steady
from continuation.model.system import System
from continuation.normal_forms.monomials import Monomial, coefficient, without_noise
from continuation.normal_forms.solves import critical_roots
from continuation.normal_forms.taylor import build_taylor
from continuation.normal_forms.waves import Forms

# In typical rates: wider than the error of a located crossing.
_ON_THE_AXIS = 1e-9


def _compile_changes(system: System, free: int) -> tuple[Kernel, Ints]:
    """Partial derivatives by one parameter, and the limits between their groups."""
    groups = [system.steady, system.derived(build_taylor).entries, system.lags, system.lengths]
    outputs = [expression.diff(system.parameters[free]) for group in groups for expression in group]
    return Kernel([*system.states[0], *system.constants], outputs), np.cumsum([*map(len, groups)])[:-1]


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
            local = any(self.model.system.derived(pointwise_laws))
            return "a critical root is not simple" + ", or a conserved total passes through a delay" * local
        resonance = "a wave forced at second order resonates with another root on the imaginary axis"
        return f"{resonance}, or drains a conserved quantity" if self.model.system.laws else resonance

    def _changes(self, name: str) -> list[Floats]:
        model = self.model
        kernel, limits = model.system.derived(_compile_changes, list(model.parameters).index(name))
        return np.split(kernel(np.concatenate([model.state, model.constants])[None]).T, limits)

    def motion(self, name: str) -> Floats:
        """The equilibrium's derivative by a parameter."""
        model, forces = self.model, self._changes(name)[0].T
        if not forces.any():
            return forces[0]
        jacobians = Steady(model.system, model.constants)(model.state[None]).jacobian
        forces, jacobians = equilibrated(forces, jacobians, model.scales[None])
        return -solve(jacobians, forces[..., None])[0, :, 0] * model.scales

    def slopes(self, name: str) -> Complexes:
        """Each root's derivative by a parameter, which may move the equilibrium, the lags and the length."""
        forms, roots = self.forms, self.roots
        _, entries, lags, lengths = self._changes(name)
        waves = forms.waves(roots.right, roots.wavenumbers, roots.exponents)
        # The equilibrium's motion is one more wave, constant in space and time.
        shift = np.ones_like(roots.right) * self.motion(name)[:, None, None]
        motion = forms.waves(shift, 0 * roots.wavenumbers, 0 * roots.exponents)
        stretch = (lengths / forms.sites.lengths).sum(axis=0)
        sources = forms.products(waves.nodes, motion.nodes), forms.changed(waves, entries, lags, stretch)

        slopes = (roots.left * forms.spread(sources[0] + sources[1], roots.wavenumbers)).sum(axis=0)
        weights = entries[forms.taylor.weights]
        slopes -= np.einsum("lwr,lir,iwr->wr", roots.left_laws, weights, roots.right)
        sizes = forms.spread(abs(sources[0]) + abs(sources[1]), roots.wavenumbers, absolute=True)
        return without_noise(slopes, (abs(roots.left) * sizes).sum(axis=0))[:, 0]

    def others_stable(self) -> tuple[bool | None, tuple[str, ...]]:
        """Whether every other root is in the left half-plane; None, with a warning, if that is not known."""
        site = self.forms.sites
        coverage = cover(site)
        margins = np.array([_ON_THE_AXIS, -_ON_THE_AXIS])
        beyond, reaching = survey(site.take(np.zeros(2, np.intp)), coverage.modes, margins).counts
        # A mode's row in the counts is its number.
        critical = np.bincount(self.modes, [2 if omega else 1 for omega in self.omegas], len(reaching))
        others = reaching > critical[: len(reaching)]
        if (others & (beyond > 0)).any() or coverage.endless.any():
            return False, ()
        if coverage.cause or (reaching == UNKNOWN).any() or (beyond == UNKNOWN).any():
            cause = coverage.cause or "the other roots could not be counted"
        elif others.any():
            cause = "another root lies on the imaginary axis here"
        else:
            return True, ()
        return None, (f"Stability is not decided: {cause}.",)
