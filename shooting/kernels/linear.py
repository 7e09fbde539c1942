"""Small dense linear algebra that works in place."""

import math

from shooting.kernels import Floats
from shooting.kernels.compiling import kernel, step


@step
def clear(matrix: Floats) -> None:
    for a in range(matrix.shape[0]):
        for b in range(matrix.shape[1]):
            matrix[a, b] = 0.0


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


@kernel
def padded(size: int) -> int:
    """The number of rows, filled with zeros, that `add_gram` needs for `size` variables."""
    return -(-size // 6) * 6


@kernel
def add_gram(block: Floats, gram: Floats) -> None:
    """Add BBᵀ to the lower triangle, in 2 × 3 tiles: twice as quick as BLAS at these sizes."""
    for a in range(0, len(block), 2):
        for b in range(0, a + 2, 3):
            s0 = s1 = s2 = t0 = t1 = t2 = 0.0
            for i in range(block.shape[1]):
                u, v = block[a, i], block[a + 1, i]
                x0, x1, x2 = block[b, i], block[b + 1, i], block[b + 2, i]
                s0, s1, s2 = s0 + u * x0, s1 + u * x1, s2 + u * x2
                t0, t1, t2 = t0 + v * x0, t1 + v * x1, t2 + v * x2
            gram[a, b] += s0
            gram[a, b + 1] += s1
            gram[a, b + 2] += s2
            gram[a + 1, b] += t0
            gram[a + 1, b + 1] += t1
            gram[a + 1, b + 2] += t2
