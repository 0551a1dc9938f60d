"""The seven curves in bice, with a Jacobian worked out by hand and no eigenvalues."""

import math

import bice
import numpy as np

from benchmarks.peers import job


class Hopf(bice.Equation):
    def __init__(self, mode, start):
        super().__init__(shape=2)
        self.mode, self.u, self.alpha = mode, start.copy(), job.EDGE

    def rhs(self, u):
        return np.array(job.residual(*u.tolist(), self.alpha, self.mode, math.cos, math.sin))

    def jacobian(self, u):
        omega, tau = u.tolist()
        p, q, r = job.coefficients(self.mode, self.alpha)
        root = 1j * omega
        lag = np.exp(-root * tau)
        delayed = (r - job.G_V * root) * lag
        columns = np.array([1j * (2 * root + p + q - job.G_V * lag - tau * delayed), -root * delayed])
        return np.array([columns.real, columns.imag])


def follow(mode, start, last):
    equation, problem = Hopf(mode, start), bice.Problem()
    problem.add_equation(equation)
    problem.continuation_parameter = (equation, "alpha")
    problem.settings.neigs = 0
    problem.continuation_stepper.ds = -job.STEP
    problem.continuation_stepper.adapt_stepsize = False
    rows = []
    while equation.alpha >= last:
        rows.append((equation.alpha, equation.u[1]))
        problem.continuation_step()
    return mode, *np.transpose(rows)


def run(curves):
    return [follow(*curve) for curve in curves]


if __name__ == "__main__":
    print([(mode, alpha.tolist(), tau.tolist()) for mode, alpha, tau in run(job.curves())])
