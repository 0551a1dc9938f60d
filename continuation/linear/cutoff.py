"""The mode cut-off: an eigenvalue beyond which no mode has a root in the right half-plane."""

from dataclasses import dataclass

import numpy as np

from continuation.arclength.corrector import solve
from continuation.arrays import Flags, Floats, Ints
from continuation.linear.characteristic import Sites, batches
from continuation.linear.counting import UNKNOWN
from continuation.linear.dominance import dominates, split_diagonal
from continuation.linear.modes import Modes, eigenvalue_of_rank, lowest_eigenvalues, modes_up_to
from continuation.linear.results import Cutoff
from continuation.linear.survey import count_cases

MAX_MODES = 30_000
"""The most modes that a scan or a diagram examines."""

# Multiples of the lowest eigenvalue. The bound holds between rungs too; the last is at mode 2^33.
_RUNGS = 2.0 ** np.array([*range(16), *range(16, 32, 2), 34, 42, 50, 58, 66])
# Where the bound fails, roots are counted where transport has grown by these factors. Rounding sets the last.
_SAMPLES = 2.0 ** np.arange(0, 32.5, 0.5)
# Where curves accumulate without end, at least this many modes are still examined.
_MODES_WHEN_ENDLESS = 40
# Past a few modes, a cut-off so many times that of most sites marks a pile-up, as beside a singular edge.
_FEW_MODES, _PILE_UP, _MOST = 300, 1000, 0.8


@dataclass(frozen=True)
class Coverage:
    """Which modes are examined, and at which sites that is all that matter.

    `cause` says why the others are not `resolved`; `endless` marks infinitely many unstable modes.
    """

    modes: Modes
    resolved: Flags
    endless: Flags
    cutoff: Cutoff
    cause: str | None
    rank: float

    def resolves(self, sites: Sites) -> Flags:
        """Whether the same modes suffice at further sites."""
        if self.cause is None:
            return np.ones(len(sites), bool)
        with np.errstate(all="ignore"):
            return _cutoffs(sites)[0] <= eigenvalue_of_rank(sites, self.rank)


def _polynomial(coefficients: Floats, eigenvalues: Floats) -> Floats:
    """(power, ..., site) at eigenvalues (rung, site) gives (..., rung, site)."""
    total = np.zeros((*coefficients.shape[1:-1], *eigenvalues.shape))
    for coefficient in coefficients[::-1]:
        total *= eigenvalues
        total += coefficient[..., None, :]
    return total


def _past_last_failure(passes: Flags, eigenvalues: Floats) -> Floats:
    """The first rung from which all pass; infinite if the last one fails."""
    first = len(passes) - np.logical_and.accumulate(passes[::-1]).sum(axis=0)
    return np.vstack([eigenvalues, np.full(passes.shape[1], np.inf)])[first, np.arange(passes.shape[1])]


def _bound(polynomials: np.ndarray, lowest: Floats) -> Floats:
    """Where damping, the negative part of the undelayed diagonal, comes to dominate all other terms.

    Both sides are polynomials in mu with non-negative coefficients, so they are log-convex in log(mu), and
    so is the Perron root of their ratio (Kingman) once the damping is replaced by a power of mu. Hence
    dominance at two rungs holds between them, after an allowance for the damping's own curvature.
    """
    diagonal, rest = split_diagonal(np.moveaxis(polynomials, 0, -2))
    diagonal, rest = np.moveaxis(diagonal.real, -2, 0), np.moveaxis(rest, -2, 0)
    index = np.arange(rest.shape[1])
    rest[:, index, index] += np.maximum(diagonal, 0)
    damping = np.maximum(-diagonal, 0)
    eigenvalues = _RUNGS[:, None] * lowest
    at_rungs = _polynomial(damping, eigenvalues)
    between = _polynomial(damping, np.sqrt(eigenvalues[1:] * eigenvalues[:-1]))
    sag = (between / at_rungs[:, 1:]) * (between / at_rungs[:, :-1])
    allowance = np.ones_like(at_rungs)
    allowance[:, 1:] = sag
    allowance[:, :-1] = np.minimum(allowance[:, :-1], sag)
    return _past_last_failure(dominates(at_rungs * allowance, _polynomial(rest, eigenvalues)), eigenvalues)


def _in_transport_basis(polynomials: Floats) -> np.ndarray:
    """The same matrices in a basis that makes the highest-order transport diagonal."""
    stacked = np.moveaxis(polynomials, -1, 2)
    vectors = np.linalg.eig(stacked[-1, 0] + 1e-3 * stacked[-1, 1:].sum(axis=0))[1]
    return np.moveaxis(solve(vectors, np.eye(vectors.shape[-1])) @ stacked @ vectors, 2, -1)


def _memory_outweighs(sites: Sites) -> Flags:
    """Whether D_now^-1 D_delayed has spectral radius 1 or more, for some delay or for their sum."""
    leading = np.moveaxis(sites.polynomials(np.arange(len(sites)))[-1], -1, 1)
    verdict = np.zeros(len(sites), bool)
    for delayed in [*leading[1:], leading[1:].sum(axis=0)] if sites.degree else []:
        ratios = np.nan_to_num(solve(leading[0], delayed), posinf=0, neginf=0)
        verdict |= np.abs(np.linalg.eigvals(ratios)).max(axis=1) >= 1
    return verdict


def _sampled(sites: Sites, lowest: Floats) -> tuple[Floats, Flags]:
    """A cut-off from root counts on a ladder of eigenvalues, and whether its top is unstable."""

    def counts(which: Ints, multiples: Floats) -> Ints:
        cases = np.tile(which, len(multiples))
        eigenvalues = (multiples[:, None] * lowest[which]).ravel()
        found = count_cases(sites, cases, eigenvalues, np.zeros(len(cases), bool))
        return found.counts.reshape(len(multiples), len(which))

    samples = _SAMPLES ** (1 / max(sites.degree, 1))
    top = np.ones(len(sites), np.intp)
    hopeful = np.flatnonzero(~_memory_outweighs(sites))
    top[hopeful] = counts(hopeful, samples[-1:])[0]
    calm = np.flatnonzero(top == 0)
    cutoffs = np.full(len(sites), np.inf)
    cutoffs[calm] = 2 * _past_last_failure(counts(calm, samples) == 0, samples[:, None] * lowest[calm])
    return cutoffs, (top != 0) & (top != UNKNOWN)


def _cutoffs(sites: Sites) -> tuple[Floats, Flags, Flags]:
    """Each site's cut-off, whether it was sampled, and whether its unstable modes are endless."""
    cutoffs = np.full(len(sites), np.inf)
    sampled, endless = np.zeros(len(sites), bool), np.zeros(len(sites), bool)
    lowest, finite = lowest_eigenvalues(sites), np.flatnonzero(sites.finite)
    for part in batches(len(finite), len(_RUNGS) * sites.numbers_each):
        which = finite[part]
        polynomials = sites.polynomials(which)
        bounds = _bound(polynomials, lowest[which])
        loose = bounds > 1e4 * lowest[which]
        if loose.any():
            other = _bound(_in_transport_basis(polynomials[..., loose]), lowest[which[loose]])
            bounds[loose] = np.minimum(bounds[loose], other)
        cutoffs[which] = bounds
        rest = which[bounds > _SAMPLES[-1] * lowest[which]]
        if len(rest):
            found, endless[rest] = _sampled(sites.take(rest), lowest[rest])
            cutoffs[rest], sampled[rest] = np.minimum(cutoffs[rest], found), True
    return cutoffs, sampled, endless


def _cause(sites: Sites, endless: Flags, rank: float) -> str:
    if not endless.any():
        return f"more modes may be unstable there than the {rank:,.0f} or so examined"
    chosen = sites.take(np.flatnonzero(endless)[:50])
    if _memory_outweighs(chosen).any():
        return "delayed (memory) transport outweighs present diffusion, so infinitely many modes are unstable"
    index = np.arange(sites.model.system.size)
    transport = chosen.polynomials(np.arange(len(chosen)))[1:, 0, index, index]
    still = [
        name
        for name, rows in zip(sites.model.variables, transport.swapaxes(0, 1), strict=True)
        if not rows.any(axis=0).all()
    ]
    if still:
        return f"the diffusivity of {' and '.join(still)} reaches 0, so infinitely many modes are unstable"
    return "transport does not damp short waves, so infinitely many modes are unstable"


def _rank(sites: Sites, cutoffs: Floats, limit: int) -> float:
    """How many modes to allow: the limit, unless curves pile up in a small part of the range."""

    def covered(rank: float) -> int:
        return int((cutoffs <= eigenvalue_of_rank(sites, rank)).sum())

    if covered(_FEW_MODES) == len(sites):
        return limit
    needs = cutoffs / lowest_eigenvalues(sites)
    if covered(limit) == len(sites) and needs.max() <= _PILE_UP * np.quantile(needs, _MOST):
        return limit
    rank, wanted = float(_MODES_WHEN_ENDLESS), _MOST * covered(limit)
    while covered(rank) < wanted:
        rank = min(1.5 * rank, limit)
    return rank


@np.errstate(all="ignore")
def cover(sites: Sites, limit: int = MAX_MODES, moving: bool = False) -> Coverage:
    """Choose the modes to examine at `sites`, of which at least one is finite."""
    finite = sites.finite
    if sites.model.domain.kind == "none":
        modes = modes_up_to(sites, np.zeros(len(sites)))
        return Coverage(
            modes, np.ones(len(sites), bool), ~np.ones(len(sites), bool), Cutoff(0.0, 1, "bound"), None, 1
        )
    cutoffs, sampled, endless = _cutoffs(sites)
    cutoffs[~finite] = 0
    rank = _rank(sites.take(finite), cutoffs[finite], limit)
    ceilings = eigenvalue_of_rank(sites, rank)
    resolved = ~finite | (cutoffs <= ceilings)
    reach = np.minimum(cutoffs, ceilings)[finite]
    modes = modes_up_to(sites.take(finite), reach, moving)
    method = "none" if not resolved.all() else "sampled" if sampled.any() else "bound"
    cutoff = Cutoff(
        float(np.sqrt(reach.max())),
        len(modes.named(modes.multiplicities > 0)) if not modes.band.any() else len(modes),
        method,
    )
    return Coverage(
        modes, resolved, endless, cutoff, None if resolved.all() else _cause(sites, endless, rank), rank
    )
