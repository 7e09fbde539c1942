"""Unusual is not wrong: a residual counts less where its period, season or row is unusual too."""

from collections.abc import Sequence

import numpy as np

from shooting.kernels import Booleans, Floats, Integers

# The residuals of a group are as large as this quantile says, which is 1 in a usual one.
_QUANTILE, _CALM = 0.7, 1.5
# Other cells widen a cell's scale by at most this factor, or errors would vouch for each other.
_MOST_WIDENING = 3.5
_FAR = 2.5
_LEARNED_ROWS = 5000


def widening(z: Floats, groups: Integers, fewest: int) -> Floats:
    """For each residual, how much larger than usual those of its group are."""
    size, known = np.abs(z), groups >= 0
    members = np.bincount(groups + 1)
    shaken = np.bincount(groups + 1, size > _CALM) >= (1 - _QUANTILE) * members
    chosen = np.flatnonzero(known & (shaken & (members >= fewest))[groups + 1])
    chosen = chosen[np.lexsort((size[chosen], groups[chosen]))]
    firsts = np.flatnonzero(np.diff(groups[chosen], prepend=-1))
    counts = np.diff(np.append(firsts, len(chosen)))
    typical = size[chosen[firsts + (_QUANTILE * (counts - 1)).astype(int)]]
    found = np.ones(len(z))
    found[chosen] = np.repeat(np.maximum(typical / _CALM, 1.0), counts)
    return found


def widening_by_row(z: Floats, unrelated: Sequence[Sequence[int]]) -> tuple[Integers, Floats]:
    """The rows with far residuals, and for their cells what columns that move with them explain.

    The columns in each of `unrelated` are no witnesses to each other.
    """
    reach = _CALM * _MOST_WIDENING
    sample = np.nan_to_num(z[:: 1 + len(z) // _LEARNED_ROWS]).clip(-_FAR, _FAR)
    sizes = np.linalg.norm(sample, axis=0) + 1e-9
    correlations = sample.T @ sample / np.outer(sizes, sizes)
    # A chance correlation is no reason.
    correlations[np.abs(correlations) < 3 / np.sqrt(len(sample))] = 0.0
    np.fill_diagonal(correlations, 0.0)
    for together in unrelated:
        correlations[np.ix_(together, together)] = 0.0
    far: Booleans = np.abs(z) > _FAR
    rows = np.flatnonzero(far.sum(axis=1) > 1)
    near = np.nan_to_num(z[rows])
    found = np.ones(near.shape)
    for j in range(z.shape[1]):
        followed = np.sign(near[:, [j]]) * near.clip(-reach, reach) * correlations[j]
        found[:, j] = np.maximum(followed.max(axis=1, initial=0.0) / _CALM, 1.0)
    return rows, found
