"""The seven curves in jaxcont: double precision, one `jax.jit` round all seven, no eigenvalues."""

import jax
import jax.numpy as jnp
import jaxcont
import numpy as np

from benchmarks.peers import job

jax.config.update("jax_enable_x64", True)

SETTINGS = jaxcont.ContinuationPar(
    ds=job.STEP, ds_max=job.STEP, max_steps=120, newton_tol=job.TOLERANCE, compute_stability=False
)


def residual(unknowns, alpha, mode):
    return jnp.stack(job.residual(*unknowns, alpha, mode, jnp.cos, jnp.sin))


def follow(curve):
    mode, start, last = curve
    problem = jaxcont.bif_problem(residual, start, job.EDGE, args=mode)
    branch = jaxcont.continuation(problem, p_span=(job.EDGE, last), settings=SETTINGS).branch
    return branch.params, branch.states[:, 1], branch.valid


# Side by side is the faster way; one curve after another is how a loop would have it.
side_by_side = jax.jit(jax.vmap(follow))
in_turn = jax.jit(lambda curves: jax.lax.map(follow, curves))


def run(curves, follow_all=side_by_side):
    modes, starts, lasts = (np.array(column, dtype=float) for column in zip(*curves, strict=True))
    alphas, taus, valid = map(np.asarray, follow_all((modes, starts, lasts)))
    return [(curve[0], alphas[row, valid[row]], taus[row, valid[row]]) for row, curve in enumerate(curves)]


if __name__ == "__main__":
    print([(mode, alpha.tolist(), tau.tolist()) for mode, alpha, tau in run(job.curves())])
