"""The seven curves in pycont-lite, with its bifurcation and stability tests switched off."""

import math

import numpy as np
import pycont

from benchmarks.peers import job


def follow(mode, start, last):
    def residual(unknowns, alpha):
        return np.array(job.residual(*unknowns.tolist(), alpha, mode, math.cos, math.sin))

    settings = {
        "tolerance": job.TOLERANCE,
        "param_min": last,
        "initial_directions": "decrease_p",
        "bifurcation_detection": False,
        "analyze_stability": False,
    }
    result = pycont.arclengthContinuation(
        residual, start, job.EDGE, 1e-6, job.STEP, job.STEP, 1000, settings, verbosity="off"
    )
    (branch,) = result.branches
    return mode, branch.p_path, branch.u_path[:, 1]


def run(curves):
    return [follow(*curve) for curve in curves]


if __name__ == "__main__":
    print([(mode, alpha.tolist(), tau.tolist()) for mode, alpha, tau in run(job.curves())])
