"""Small dense linear algebra that works in place."""

import math

from shooting.kernels import Floats
from shooting.kernels.compiling import kernel


@kernel
def cholesky(matrix: Floats, size: int, tolerance: float) -> None:
    """Lower Cholesky factor of the leading block; a dependent column is set to zero.

    Rows below the block are forward-substituted, which starts the solution for them.
    """
    for j in range(size):
        pivot = matrix[j, j]
        for k in range(j):
            pivot -= matrix[j, k] * matrix[j, k]
        inverse = 1.0 / math.sqrt(pivot) if pivot > tolerance * matrix[j, j] else 0.0
        matrix[j, j] = pivot * inverse
        for i in range(j + 1, len(matrix)):
            value = matrix[i, j]
            for k in range(j):
                value -= matrix[i, k] * matrix[j, k]
            matrix[i, j] = value * inverse


@kernel
def back_substitute(factor: Floats, vector: Floats) -> None:
    """Solve Lᵀb = vector in place, with 0 for each dependent column."""
    for j in range(len(vector) - 1, -1, -1):
        value = vector[j] / factor[j, j] if factor[j, j] > 0.0 else 0.0
        vector[j] = value
        for k in range(j):
            vector[k] -= factor[j, k] * value


@kernel
def fill_residuals(columns: Floats, y: Floats, params: Floats, residuals: Floats) -> None:
    """y − α − Xβ, a cache-sized block of rows at a time."""
    for start in range(0, len(y), 2048):
        block, response = residuals[start : start + 2048], y[start : start + 2048]
        for i in range(len(block)):
            block[i] = response[i] - params[0]
        for j in range(len(columns)):
            x, slope = columns[j, start : start + 2048], params[j + 1]
            for i in range(len(block)):
                block[i] -= slope * x[i]
