"""Generalised diagonal dominance: the test behind both the mode cut-off and the frequency bound.

Where Re(lambda) >= 0 every exp(-lambda lag) has modulus at most 1. So the characteristic matrix is
regular if diag(d) - B is an M-matrix, where d bounds its undelayed diagonal from below and B bounds
all else from above. Rescaling variables is a diagonal similarity, which does not change that test.
"""

import numpy as np

from continuation.arrays import Flags, Floats


def split_diagonal(terms: Floats) -> tuple[Floats, Floats]:
    """For terms (lag, row, column, ...): the undelayed diagonal, and the summed moduli of the rest."""
    index = np.arange(terms.shape[1])
    sizes = np.abs(terms)
    sizes[0, index, index] = 0
    return terms[0, index, index], sizes.sum(axis=0)


def dominates(diagonal: Floats, rest: Floats) -> Flags:
    """Whether diag(diagonal) - rest is a regular M-matrix: elimination then meets only positive pivots."""
    matrix = -rest
    for index in range(len(diagonal)):
        matrix[index, index] += diagonal[index]
    holds = np.ones(diagonal.shape[1:], bool)
    while len(matrix):
        holds &= matrix[0, 0] > 0
        matrix = matrix[1:, 1:] - (matrix[1:, :1] / matrix[0, 0]) * matrix[:1, 1:]
    return holds


def dominant_frequencies(diagonal: Floats, rest: Floats) -> Floats:
    """For each case, a frequency beyond which |i omega - diagonal| dominates `rest`."""
    upper = 1.01 * rest.sum(axis=1).max(axis=0) + 1e-6 * np.abs(diagonal).max(axis=0)
    squares = diagonal**2
    for exponent in (16, 8, 4, 2, 1, 0.5, 0.25):
        trial = upper * 2.0**-exponent
        upper = np.where(dominates(np.sqrt(squares + trial**2), rest), trial, upper)
    return upper
