"""The rows that a large table's model is learned from."""

import numpy as np

from shooting.kernels import Floats, Integers
from shooting.screening.rows.repeats import relative_ranks
from shooting.threads import in_threads

MOST_ROWS = 2000
_ROWS_PER_LEVEL = 20
_SLICES = 1009
_GOLDEN = (5**0.5 - 1) / 2


def learning_rows(values: Floats, levels: Integers, spikes: Floats) -> Integers:
    """Thin, evenly spaced slices through the table, with enough rows of each level and column.

    Ranks alone decide, so the order of rows or columns, units and transforms do not matter, and
    correcting one cell changes few of the rows.
    """
    rows, p = values.shape
    if rows <= MOST_ROWS:
        return np.arange(rows)
    height = np.zeros(rows)
    for ranks in in_threads(relative_ranks, values.T):
        height += np.sqrt(np.fmin(ranks, 1.0))
    height = (height / max(p, 1)).round(12)
    order = np.argsort(height, kind="stable")
    # Equal rows would all fall in one slice, so each repeat is moved on.
    repeat = np.arange(rows) - np.searchsorted(height[order], height[order])
    phase = np.empty(rows)
    phase[order] = (_SLICES * height[order] + _GOLDEN * repeat) % 1
    rarity = np.ones(rows)
    measured = ~np.isnan(values) & (values != spikes)
    few = [column for column in levels.T if column.max() < MOST_ROWS / _ROWS_PER_LEVEL]
    for column in (*few, *measured.T[~measured.all(axis=0)]):
        expected = np.bincount(column + 1)[column + 1] * MOST_ROWS / rows
        rarity = np.minimum(rarity, expected / _ROWS_PER_LEVEL)
    return np.sort(np.argpartition(phase * rarity, MOST_ROWS)[:MOST_ROWS])
