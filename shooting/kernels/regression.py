"""The building blocks of fast-S and MM: starting fits and reweighted least squares."""

import math

import numpy as np

from shooting.kernels import Floats, Integers
from shooting.kernels.compiling import kernel, step
from shooting.kernels.linear import (
    add_gram,
    back_substitute,
    cholesky,
    clear,
    fill_residuals,
    padded,
)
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
    block, gram = workspace(columns)
    residuals, roots = np.empty(len(y)), np.empty(len(y))
    converged = False
    for fit in range(len(fits)):
        converged = False
        for done in range(steps + 1):
            fill_residuals(columns, y, fits[fit], residuals)
            if total > 0.0:
                scales[fit] = m_scale(family, k, total, residuals, scales[fit])
            if converged or done == steps:
                break
            inverse = 1.0 / (k * scales[fit])
            for i in range(len(y)):
                roots[i] = math.sqrt(rho_and_weight(family, residuals[i] * inverse)[1])
            change = weighted_step(columns, residuals, roots, fits[fit], block, gram)
            converged = change < tolerance * scales[fit] or scales[fit] <= ZERO_SCALE
    return converged


@kernel
def workspace(columns: Floats) -> tuple[Floats, Floats]:
    """The block of weighted rows and the cross-products that `weighted_step` needs."""
    size, n = padded(len(columns) + 2), columns.shape[1]
    blocks = -(-n // _BLOCK_ROWS)
    return np.zeros((size, -(-n // blocks))), np.zeros((size, size))


@step
def weighted_step(
    columns: Floats, residuals: Floats, roots: Floats, params: Floats, block: Floats, gram: Floats
) -> float:
    """Add the least squares fit of the residuals, weighted by roots², and give its largest term.

    Solving for the change keeps any coefficient that the weighted rows do not identify.
    """
    size, block_rows = len(params), block.shape[1]
    clear(gram)
    for start in range(0, len(roots), block_rows):
        root = roots[start : start + block_rows]
        for i in range(len(root)):
            block[0, i] = root[i]
        for j in range(1, size + 1):
            values = columns[j - 1, start:] if j < size else residuals[start:]
            for i in range(len(root)):
                block[j, i] = root[i] * values[i]
        for i in range(len(root), block_rows):
            for j in range(size + 1):
                block[j, i] = 0.0
        add_gram(block, gram)
    cholesky(gram[: size + 1], size, 1e-14)
    change = gram[size, :size]
    back_substitute(gram, change)
    largest = 0.0
    for j in range(size):
        params[j] += change[j]
        largest = max(largest, abs(change[j]))
    return largest
