"""The corrector's Newton step for a few unknowns, as one compiled call.

With so few, NumPy's and LAPACK's overheads are many times the arithmetic, and Cramer's rule is accurate
enough: an error in the update slows Newton's method but does not move its limit.
"""

from functools import cache

import symengine

from continuation.kernel import Expression, Kernel

COMPILED_UP_TO = 5


def _length(vector: list[Expression]) -> Expression:
    return symengine.sqrt(sum(entry**2 for entry in vector))


@cache
def compiled_step(size: int) -> Kernel:
    """[point, residuals, Jacobian, normal, scales] -> [new point, tangent, update's size, determinant]."""
    inputs = [symengine.Symbol(f"input{index}") for index in range(size * (size + 3) - 1)]
    point, residuals = inputs[:size], inputs[size : 2 * size - 1]
    *jacobian, normal, scales = (
        inputs[start : start + size] for start in range(2 * size - 1, len(inputs), size)
    )
    scaled = [[entry * scale for entry, scale in zip(row, scales, strict=True)] for row in jacobian]
    # Rows of size 1 keep the products of tiny or huge rows in range.
    sizes = [sum(map(symengine.Abs, row)) for row in scaled]
    matrix = [[entry / row_size for entry in row] for row, row_size in zip(scaled, sizes, strict=True)] + [
        normal
    ]

    @cache
    def minor(rows: tuple[int, ...], columns: tuple[int, ...]) -> Expression:
        if not rows:
            return symengine.Integer(1)
        return sum(
            (-1) ** place * matrix[rows[0]][column] * minor(rows[1:], columns[:place] + columns[place + 1 :])
            for place, column in enumerate(columns)
        )

    every = tuple(range(size))
    cofactors = [
        [
            (-1) ** (row + column)
            * minor(every[:row] + every[row + 1 :], every[:column] + every[column + 1 :])
            for column in every
        ]
        for row in every
    ]
    determinant = sum(entry * cofactor for entry, cofactor in zip(normal, cofactors[-1], strict=True))
    update = [
        sum(cofactors[row][column] * residuals[row] / sizes[row] for row in every[:-1]) / determinant
        for column in every
    ]
    tangent = [cofactor / determinant for cofactor in cofactors[-1]]
    moved = [value - change * scale for value, change, scale in zip(point, update, scales, strict=True)]
    unit = [entry * scale / _length(tangent) for entry, scale in zip(tangent, scales, strict=True)]
    return Kernel(inputs, [*moved, *unit, _length(update), determinant])
