"""Leaving cells out of a row, for normal or t components with scatters Σ and precisions Λ.

Sweeping Λ on the cells left out, or Σ on the others, gives the same but for signs. The work grows
with the square of the cells swept, so a *sparse* row, which lacks most of its cells, goes by Σ.

The components are the last axis of every array, so that each inner loop handles all at once.
"""

import math
from typing import NamedTuple

import numpy as np

from shooting.kernels import Booleans, Floats, Integers
from shooting.kernels.compiling import step

# A floor on factors, whose products would otherwise underflow, and slowly.
TINY = 1e-150


class Mixture(NamedTuple):
    means: Floats  # p × components
    precisions: Floats  # p × p × components
    flat_precisions: Floats  # p × (p · components)
    flat_centres: Floats  # Λμ
    rounding: Floats  # The squared distance that rounding hides from a row
    weights: Floats  # weight × |Λ|^½, over the largest
    scatters: Floats  # p × p × components
    bare_weights: Floats  # Without |Λ|^½


def side_by_side(
    means: Floats, precisions: Floats, rounding: Floats, log_weights: Floats, sparse: bool
) -> Mixture:
    """From arrays that have the components first. The scatters are given if a row is `sparse`."""
    stacked, p = precisions.transpose(1, 2, 0).copy(), means.shape[1]
    centres = np.einsum("kmj,km->jk", precisions, means).flatten()
    scatters: Floats = stacked[:0]
    bare = log_weights
    if sparse:
        scatters = np.linalg.inv(precisions).transpose(1, 2, 0).astype(float, order="C")
        bare = log_weights - np.linalg.slogdet(precisions)[1] / 2
    weights, bare = (np.exp(logs - logs.max()).clip(TINY) for logs in (log_weights, bare))
    flat = stacked.reshape(p, means.size)
    return Mixture(means.T.copy(), stacked, flat, centres, rounding.copy(), weights, scatters, bare)


def sparse_rows(left_out: Booleans) -> Booleans:
    return 2 * left_out.sum(axis=1) > left_out.shape[1]


class Row(NamedTuple):
    """A row with the residuals r, under the precisions (Λ + gain·aaᵀ) × shrink.

    A sparse row has the scatters (Σ + gain·aaᵀ) × shrink, r itself as `h`, and no distance yet.
    """

    h: Floats  # Those times r: p × components
    flat_h: Floats
    distance: Floats  # rᵀh
    weight: Floats
    a: Floats  # p × components
    gain: Floats
    shrink: Floats


class Swept(NamedTuple):
    """The row without a set S of its cells, with every cell judged by the others outside S.

    A cell outside S has the residual h/diagonal and the variance 1/diagonal. A cell in S has the
    residual h and the variance −diagonal. `cells` lists those that were swept and then the others.
    `rows[a, cells[b]]` is minus the covariance of two swept ones; if sparse, minus their precision.
    """

    cells: Integers
    h: Floats  # p × components
    diagonal: Floats  # p × components
    rows: Floats  # p × p × components
    distance: Floats
    weight: Floats  # The row's, times |Λ_SS|^−½
    inverse: Floats  # Of the pivot
    factor: Floats


def room_for_a_row(p: int, components: int) -> tuple[Row, Swept]:
    h, a, swept_h, diagonal = np.zeros((4, p, components))
    distance, weight, gain, shrink, *others = np.zeros((8, components))
    rows, cells = np.empty((p, p, components)), np.empty(p, np.int64)
    row = Row(h, h.reshape(-1), distance, weight, a, gain, shrink)
    return row, Swept(cells, swept_h, diagonal, rows, *others)


@step
def load(mixture: Mixture, z: Floats, sparse: bool, row: Row) -> None:
    """Fill `row` for the values z, under the components as they are."""
    p, components = mixture.means.shape
    for k in range(components):
        row.distance[k], row.gain[k], row.shrink[k] = 0.0, 0.0, 1.0
        row.weight[k] = mixture.bare_weights[k] if sparse else mixture.weights[k]
    if sparse:
        for j in range(p):
            for k in range(components):
                row.h[j, k] = z[j] - mixture.means[j, k]
        return
    for n in range(p * components):
        row.flat_h[n] = -mixture.flat_centres[n]
    for m in range(p):
        value = z[m]
        for n in range(p * components):
            row.flat_h[n] += mixture.flat_precisions[m, n] * value
    for j in range(p):
        value = z[j]
        for k in range(components):
            row.distance[k] += (value - mixture.means[j, k]) * row.h[j, k]


@step
def sweep_out(
    mixture: Mixture, row: Row, chosen: Booleans, sparse: bool, whole: bool, swept: Swept
) -> int:
    """Integrate out the chosen cells by the sweep operator, and count them.

    Unless the `whole` row is wanted, only the cells that are swept are described.
    """
    p, components = row.h.shape
    h, diagonal, rows, cells = swept.h, swept.diagonal, swept.rows, swept.cells
    inverse, factor = swept.inverse, swept.factor
    matrix = mixture.scatters if sparse else mixture.precisions
    count = 0
    for s in range(p):
        if chosen[s] != sparse:
            cells[count] = s
            count += 1
        else:
            cells[p - 1 - s + count] = s
    wanted = cells[: p if whole else count]
    for k in range(components):
        swept.distance[k], swept.weight[k] = row.distance[k], row.weight[k]
    for j in wanted:
        for k in range(components):
            h[j, k], update = row.h[j, k], row.gain[k] * row.a[j, k] ** 2
            diagonal[j, k] = (matrix[j, j, k] + update) * row.shrink[k]
    for a in range(count):
        s = cells[a]
        for j in wanted:
            for k in range(components):
                update = row.gain[k] * row.a[s, k] * row.a[j, k]
                rows[a, j, k] = (matrix[s, j, k] + update) * row.shrink[k]

    for a in range(count):
        s = cells[a]
        for k in range(components):
            inverse[k] = 1.0 / rows[a, s, k]
            swept.distance[k] -= h[s, k] ** 2 * inverse[k]
            swept.weight[k] *= math.sqrt(inverse[k])
        for b in range(count):
            if b != a:
                _eliminate(rows[b], rows[a], s, wanted, inverse, factor)
        _eliminate(h, rows[a], s, wanted, inverse, factor)
        for j in wanted:
            for k in range(components):
                diagonal[j, k] -= rows[a, j, k] ** 2 * inverse[k]
                rows[a, j, k] *= inverse[k]
        for k in range(components):
            rows[a, s, k] = diagonal[s, k] = -inverse[k]
    if not sparse:
        return count
    for k in range(components):
        swept.distance[k] = -swept.distance[k]
    for j in wanted:
        for k in range(components):
            diagonal[j, k] = -diagonal[j, k]
    return p - count


@step
def _eliminate(
    line: Floats, pivot_line: Floats, s: int, wanted: Integers, inverse: Floats, factor: Floats
) -> None:
    for k in range(len(factor)):
        factor[k] = line[s, k] * inverse[k]
    if len(wanted) == len(line):  # It is quicker in order.
        for j in range(len(line)):
            for k in range(len(factor)):
                line[j, k] -= factor[k] * pivot_line[j, k]
    else:
        for j in wanted:
            for k in range(len(factor)):
                line[j, k] -= factor[k] * pivot_line[j, k]
    for k in range(len(factor)):
        line[s, k] = factor[k]


@step
def nearness(spreads: Floats) -> float:
    """Turn each into √(least / spread), whose powers do not all underflow, and return `least`.

    That is their harmonic sum, which is just below their minimum and much quicker to find.
    """
    total = 0.0
    for k in range(len(spreads)):
        spreads[k] = 1.0 / spreads[k]
        total += spreads[k]
    for k in range(len(spreads)):
        spreads[k] = math.sqrt(spreads[k] / total)
    return 1.0 / total


@step
def multiply_by_power(terms: Floats, bases: Floats, power: int) -> None:
    """Squaring gives a whole power several times faster than a log and an exp. Spoils `bases`."""
    while power:
        for n in range(len(terms)):
            terms[n] *= bases[n] if power & 1 else 1.0
            bases[n] = max(bases[n] ** 2, TINY)
        power >>= 1
