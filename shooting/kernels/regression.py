"""The two building blocks of fast-S and MM: elemental fits and reweighted least squares."""

import math

import numpy as np

from shooting.kernels import Floats, Integers
from shooting.kernels.compiling import kernel
from shooting.kernels.linear import back_substitute, cholesky, fill_residuals
from shooting.kernels.losses import ZERO_SCALE, m_scale, rho_and_weight

_BLOCK_ROWS = 256


@kernel
def elemental_fits(
    columns: Floats, y: Floats, rows: Integers, rng: np.random.Generator, fits: Floats
) -> None:
    """Exact fits through random rows, skipping any that is dependent (Koller and Stahel 2017).

    `rows` is shuffled as it is drawn from, so the last subsample ends up in front.
    """
    size = len(columns) + 1
    reduced = np.empty((size, size + 1))
    pivots = np.empty(size, np.int64)
    for fit in range(len(fits)):
        found = 0
        for drawn in range(len(rows)):
            pick = drawn + int(rng.random() * (len(rows) - drawn))
            rows[drawn], rows[pick] = rows[pick], rows[drawn]
            reduced[found, 0], reduced[found, size] = 1.0, y[rows[drawn]]
            for j in range(1, size):
                reduced[found, j] = columns[j - 1, rows[drawn]]
            for earlier in range(found):
                factor = reduced[found, pivots[earlier]]
                for j in range(size + 1):
                    reduced[found, j] -= factor * reduced[earlier, j]
                reduced[found, pivots[earlier]] = 0.0
            pivot, largest = 0, 0.0
            for j in range(size):
                if abs(reduced[found, j]) > largest:
                    pivot, largest = j, abs(reduced[found, j])
            if largest < 1e-8:
                continue
            inverse = 1.0 / reduced[found, pivot]
            for j in range(size + 1):
                reduced[found, j] *= inverse
            rows[found], rows[drawn] = rows[drawn], rows[found]
            pivots[found] = pivot
            found += 1
            if found == size:
                break
        for j in range(size):
            fits[fit, j] = 0.0
        for row in range(found - 1, -1, -1):
            value = reduced[row, size]
            for j in range(size):
                value -= reduced[row, j] * fits[fit, j]
            fits[fit, pivots[row]] = value


@kernel
def reweight(
    columns: Floats,
    y: Floats,
    fits: Floats,
    scales: Floats,
    family: int,
    k: float,
    total: float,
    steps: int,
    tolerance: float,
) -> bool:
    """IRLS from each fit, in place: S steps with Σρ = total, or M steps if total is 0."""
    size, n = len(columns) + 1, len(y)
    block_rows = -(-n // -(-n // _BLOCK_ROWS))
    block = np.empty((size + 1, block_rows))
    product, gram = np.empty((size + 1, size + 1)), np.empty((size + 1, size + 1))
    residuals = np.empty(n)
    converged = False
    for fit in range(len(fits)):
        converged = False
        for step in range(steps + 1):
            fill_residuals(columns, y, fits[fit], residuals)
            if total > 0.0:
                scales[fit] = m_scale(family, k, total, residuals, scales[fit])
            if converged or step == steps:
                break
            for start in range(0, n, block_rows):
                _weigh_block(columns, residuals, start, family, k * scales[fit], block)
                np.dot(block, block.T, product)
                for a in range(size + 1):
                    for b in range(a + 1):
                        gram[a, b] = product[a, b] + (gram[a, b] if start else 0.0)
            # Solving for the change keeps a coefficient that the weighted rows do not identify.
            cholesky(gram, size, 1e-14)
            change = gram[size, :size]
            back_substitute(gram, change)
            largest = 0.0
            for j in range(size):
                fits[fit, j] += change[j]
                largest = max(largest, abs(change[j]))
            converged = largest < tolerance * scales[fit] or scales[fit] <= ZERO_SCALE
    return converged


@kernel
def _weigh_block(
    columns: Floats, residuals: Floats, start: int, family: int, width: float, block: Floats
) -> None:
    """√w × (1, x, r) for the rows from `start` on, padded with zeros."""
    stop = start + block.shape[1]
    part, inverse = residuals[start:stop], 1.0 / width
    for i in range(len(part)):
        block[0, i] = math.sqrt(rho_and_weight(family, part[i] * inverse)[1])
    for j in range(1, len(block)):
        values = columns[j - 1, start:stop] if j <= len(columns) else part
        for i in range(len(part)):
            block[j, i] = block[0, i] * values[i]
    for i in range(len(part), block.shape[1]):
        for j in range(len(block)):
            block[j, i] = 0.0
