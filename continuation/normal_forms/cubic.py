"""The cubic coefficient at many places on critical curves at once: what diagrams call."""

import numpy as np

from continuation.arrays import Complexes, Floats, Ints
from continuation.linear.characteristic import batches
from continuation.model import Model
from continuation.normal_forms.monomials import coefficient, standard
from continuation.normal_forms.solves import Roots, critical_roots
from continuation.normal_forms.taylor import build_taylor
from continuation.normal_forms.waves import Forms


def has_normal_forms(model: Model) -> bool:
    """Whether the model is on a Neumann interval or has no domain."""
    return model.domain.kind == "none" or (model.domain.kind, model.domain.boundary) == (
        "interval",
        "neumann",
    )


def self_coefficients(forms: Forms, roots: Roots) -> Complexes:
    """The coefficient of z |z|^2 for one root a row, whatever its kind and mode."""
    # One plan, that of an oscillating cosine, serves every row. In the constant mode all eight choices of
    # waves land on the target instead of six, and a real z has z^3 once where a complex one has it thrice.
    shares = np.where(roots.wavenumbers[0] == 0, 4 / 3, 1) * np.where(roots.exponents[0] == 0, 1 / 3, 1)
    return shares * coefficient(forms, roots, (1,), standard(0, 0, steady=False))


@np.errstate(all="ignore")
def cubic_coefficients(
    model: Model, states: Floats, constants: Floats, modes: Ints, omegas: Floats
) -> Complexes:
    """The coefficient of z |z|^2 at each row, for an eigenvector of unit length in `model.scales`.

    A row is an equilibrium, its values of `system.constants`, a mode and a frequency (0 if steady). The real
    part is negative if the bifurcation is supercritical, exactly 0 if it vanishes to round-off, and NaN if
    it is undefined. It is smooth along a branch, apart from poles at resonances.
    """
    taylor = model.system.derived(build_taylor)
    terms = taylor.size + len(taylor.quadratic.entries) + len(taylor.cubic.entries)
    matrices = len(model.system.lags) * model.system.size**2
    values = np.empty(len(states), complex)
    for part in batches(len(states), 40 * (terms + matrices)):
        forms = Forms(model, states[part], constants[part])
        roots = critical_roots(forms, (modes[part] * forms.fundamental)[None], abs(omegas[None, part]))
        values[part] = self_coefficients(forms, roots)
    return values
