"""Symbolic expressions compiled to one function over arrays."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import symengine

from continuation.arrays import Floats

Expression = Any  # a SymEngine expression; the package ships no type information


class Kernel:
    """Evaluates `outputs` at rows of `inputs`: shape (..., inputs) to (..., outputs).

    SymEngine's wheel compiles the expression trees in memory, so no source text is generated and
    no compiler is needed. Outside a function's domain the result is NaN or infinite, with no warning.
    """

    def __init__(self, inputs: Sequence[Expression], outputs: Sequence[Expression]) -> None:
        self._width = len(outputs)
        if outputs:
            options = {"backend": "llvm", "opt_level": 1} if symengine.have_llvm else {"backend": "lambda"}
            self._compiled = symengine.Lambdify(list(inputs), list(outputs), cse=True, **options)

    def __call__(self, rows: Floats) -> Floats:
        shape = (*rows.shape[:-1], self._width)
        if not rows.size or not self._width:
            return np.zeros(shape)
        return self._compiled(rows).reshape(shape)
