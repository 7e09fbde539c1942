"""Leaving cells out of a row, for a normal or t component given by its precision matrix Λ."""

import math

import numpy as np

from shooting.kernels import Booleans, Floats, Integers
from shooting.kernels.compiling import kernel, step


@step
def multiply(precision: Floats, residual: Floats, h: Floats) -> float:
    """Fill h = Λr, and return the squared distance rᵀΛr."""
    distance = 0.0
    for j in range(len(residual)):
        total = 0.0
        for k in range(len(residual)):
            total += precision[j, k] * residual[k]
        h[j] = total
        distance += total * residual[j]
    return distance


@step
def list_cells(chosen: Booleans, cells: Integers) -> int:
    """Write the positions of the chosen cells into `cells`, and return how many there are."""
    count = 0
    for j in range(len(chosen)):
        if chosen[j]:
            cells[count] = j
            count += 1
    return count


@step
def sweep_out(
    precision: Floats, cells: Integers, count: int, h: Floats, diagonal: Floats, swept: Floats
) -> tuple[float, float]:
    """Integrate out the set S = `cells[:count]`, by the sweep operator on those rows of Λ.

    `h` enters as Λr. Afterwards, with every cell judged by the others outside S:
    a cell outside S has the residual h/diagonal and the variance 1/diagonal;
    a cell in S has the residual h and the variance −diagonal;
    `swept[a, cells[b]]` is minus the covariance of two cells in S.
    Returns the fall in the squared distance, and log |Λ_SS|.
    """
    p = len(h)
    for j in range(p):
        diagonal[j] = precision[j, j]
    for a in range(count):
        for j in range(p):
            swept[a, j] = precision[cells[a], j]
    fall = log_det = 0.0
    for a in range(count):
        s = cells[a]
        inverse, h_s = 1.0 / swept[a, s], h[s]
        fall += h_s * h_s * inverse
        log_det -= math.log(inverse)
        for b in range(count):
            if b != a:
                factor = swept[b, s] * inverse
                for j in range(p):
                    swept[b, j] -= factor * swept[a, j]
                swept[b, s] = factor
        for j in range(p):
            factor = swept[a, j] * inverse
            diagonal[j] -= factor * swept[a, j]
            h[j] -= factor * h_s
            swept[a, j] = factor
        swept[a, s] = diagonal[s] = -inverse
        h[s] = h_s * inverse
    return fall, log_det


@kernel
def complete(
    z: Floats,
    hidden: Booleans,
    means: Floats,
    precisions: Floats,
    shares: Floats,
    residuals: Floats,
    distances: Floats,
    log_dets: Floats,
    uncertainty: Floats,
) -> None:
    """The E step of each component for rows whose `hidden` cells are unknown.

    Takes `z` and `hidden` (rows × p), `means` (components × p), `precisions` (components × p × p)
    and each component's `shares` of the rows (components × rows). Fills `residuals` (components ×
    rows × p) with hidden cells at their conditional mean, and the squared `distances` and
    log |Λ_SS| (components × rows). Adds the hidden cells' covariance, weighted by the shares, to
    `uncertainty` (components × p × p).
    """
    p = z.shape[1]
    h, diagonal, swept, cells = np.empty(p), np.empty(p), np.empty((p, p)), np.empty(p, np.int64)
    for i in range(len(z)):
        count = list_cells(hidden[i], cells)
        for k in range(len(means)):
            residual = residuals[k, i]
            for j in range(p):
                residual[j] = 0.0 if hidden[i, j] else z[i, j] - means[k, j]
            distance = multiply(precisions[k], residual, h)
            fall = log_det = 0.0
            if count:
                fall, log_det = sweep_out(precisions[k], cells, count, h, diagonal, swept)
            distances[k, i], log_dets[k, i] = max(distance - fall, 0.0), log_det
            for a in range(count):
                residual[cells[a]] = -h[cells[a]]
                for b in range(count):
                    uncertainty[k, cells[a], cells[b]] -= shares[k, i] * swept[a, cells[b]]
