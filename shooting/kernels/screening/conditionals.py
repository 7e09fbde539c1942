"""Leaving cells out of a row, for normal or t components given by their precision matrices Λ.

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
    blur: Floats  # The squared distance that rounding hides from a row
    weights: Floats  # weight × |Λ|^½, over the largest


def side_by_side(means: Floats, precisions: Floats, blur: Floats, log_weights: Floats) -> Mixture:
    """From arrays that have the components first."""
    stacked, p = precisions.transpose(1, 2, 0).copy(), means.shape[1]
    centres = np.einsum("kmj,km->jk", precisions, means).flatten()
    weights = np.exp(log_weights - log_weights.max()).clip(TINY)
    flat = stacked.reshape(p, means.size)
    return Mixture(means.T.copy(), stacked, flat, centres, blur.copy(), weights)


class Row(NamedTuple):
    """A row with the residuals r, under the precisions (Λ + gain·aaᵀ) × shrink."""

    h: Floats  # Those times r: p × components
    flat_h: Floats
    distance: Floats  # rᵀh
    weight: Floats
    a: Floats  # p × components
    gain: Floats
    shrink: Floats


class Swept(NamedTuple):
    """The row without a set S of its `cells`, with every cell judged by the others outside S.

    A cell outside S has the residual h/diagonal and the variance 1/diagonal. A cell in S has the
    residual h and the variance −diagonal, and `rows[a, cells[b]]` is minus the covariance of two.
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
def load(mixture: Mixture, z: Floats, row: Row) -> None:
    """Fill `row` for the values z, under the precisions as they are."""
    p, components = mixture.means.shape
    for n in range(p * components):
        row.flat_h[n] = -mixture.flat_centres[n]
    for m in range(p):
        value = z[m]
        for n in range(p * components):
            row.flat_h[n] += mixture.flat_precisions[m, n] * value
    for k in range(components):
        row.distance[k], row.weight[k] = 0.0, mixture.weights[k]
        row.gain[k], row.shrink[k] = 0.0, 1.0
    for j in range(p):
        value = z[j]
        for k in range(components):
            row.distance[k] += (value - mixture.means[j, k]) * row.h[j, k]


@step
def sweep_out(mixture: Mixture, row: Row, chosen: Booleans, swept: Swept) -> int:
    """Integrate out the chosen cells, by the sweep operator on their rows of Λ; count them."""
    p, components = row.h.shape
    h, diagonal, rows = swept.h, swept.diagonal, swept.rows
    inverse, factor = swept.inverse, swept.factor
    count = 0
    for k in range(components):
        swept.distance[k], swept.weight[k] = row.distance[k], row.weight[k]
    for s in range(p):
        for k in range(components):
            h[s, k], update = row.h[s, k], row.gain[k] * row.a[s, k] ** 2
            diagonal[s, k] = (mixture.precisions[s, s, k] + update) * row.shrink[k]
        if chosen[s]:
            for j in range(p):
                for k in range(components):
                    update = row.gain[k] * row.a[s, k] * row.a[j, k]
                    rows[count, j, k] = (mixture.precisions[s, j, k] + update) * row.shrink[k]
            swept.cells[count] = s
            count += 1

    for a in range(count):
        s = swept.cells[a]
        for k in range(components):
            inverse[k] = 1.0 / rows[a, s, k]
            swept.distance[k] -= h[s, k] ** 2 * inverse[k]
            swept.weight[k] *= math.sqrt(inverse[k])
        for b in range(count):
            if b != a:
                _eliminate(rows[b], rows[a], s, inverse, factor)
        _eliminate(h, rows[a], s, inverse, factor)
        for j in range(p):
            for k in range(components):
                diagonal[j, k] -= rows[a, j, k] ** 2 * inverse[k]
                rows[a, j, k] *= inverse[k]
        for k in range(components):
            rows[a, s, k] = diagonal[s, k] = -inverse[k]
    return count


@step
def _eliminate(line: Floats, pivot_line: Floats, s: int, inverse: Floats, factor: Floats) -> None:
    p, components = line.shape
    for k in range(components):
        factor[k] = line[s, k] * inverse[k]
    for j in range(p):
        for k in range(components):
            line[j, k] -= factor[k] * pivot_line[j, k]
    for k in range(components):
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
