"""The cells that the first round leaves out, so that gross errors never shape the model."""

import numpy as np

from shooting.kernels import Booleans, Floats
from shooting.screening.model.repeats import VERY_FAR, ties_capped

_TAIL_FROM = 3.5  # Standard deviations
# Mild errors show as a shoulder: over all columns, the outer bin is half as full as the inner one,
# where the normal has 0.3. The tails then start at that bin.
_SHOULDER_BINS, _SHOULDER_RATIO = (1.7, 2.3, 3.3), 0.5
# So many rows, and such a share of them, are more likely a subgroup than errors.
_SUBGROUP_ROWS, _SUBGROUP_SHARE = 20, 0.1
_MOST_APART = 0.45
_OFF_PLANE = 8.0  # Standard deviations of the residuals
_ROWS_PER_VARIABLE = 5


def beyond_a_gap(column: Floats) -> Booleans:
    """The values that a gap wider than the bulk's range parts from it."""
    values, rows = ties_capped(column), int((~np.isnan(column)).sum())
    top = _last_of_bulk(values, rows)
    mirrored = -values[top::-1]
    return (column > values[top]) | (column < -mirrored[_last_of_bulk(mirrored, rows)])


def in_a_tail(z: Floats) -> Booleans:
    inner, outer = np.histogram(np.abs(z[~np.isnan(z)]), _SHOULDER_BINS)[0]
    shoulder = outer > _SHOULDER_RATIO * inner + 2 * np.sqrt(inner)
    far, start = np.zeros(z.shape, bool), _SHOULDER_BINS[1] if shoulder else _TAIL_FROM
    for tail in z > start, z < -start:
        far |= tail & ~_is_subgroup(tail.mean(axis=0), len(z))
    return far


def off_the_plane(z: Floats, hidden: Booleans) -> Booleans:
    """In each complete row, the cell that a linear model of the others contradicts most, if far."""
    far, rows = np.zeros(z.shape, bool), np.flatnonzero(~hidden.any(axis=1))
    p = z.shape[1]
    if p < 2 or len(rows) < _ROWS_PER_VARIABLE * p:
        return far
    z, weights = z[rows], np.ones(len(rows))
    for _ in range(5):
        centred = z - np.average(z, axis=0, weights=weights)
        scatter = (centred.T * weights) @ centred / weights.sum()
        precision = np.linalg.inv(scatter + 1e-6 * np.eye(p))
        h = centred @ precision
        distances = (h * centred).sum(axis=1)
        weights = 1 / (1 + distances / (np.median(distances) + 1e-9)) ** 2
    spreads = np.quantile(np.abs(h), 0.8, axis=0) / 1.28  # The normal's 90th percentile
    worst = (h**2 / np.diag(precision)).argmax(axis=1)
    far[rows, worst] = (np.abs(h) > _OFF_PLANE * spreads)[np.arange(len(rows)), worst]
    return far & ~_is_subgroup(far[rows].mean(axis=0), len(rows))


def unexplained(far: Booleans, z: Floats, dummies: Floats) -> Booleans:
    """`far` without the columns in which the rest of a row predicts that it is far.

    Errors strike at random; a subgroup, such as one species among several, does not.
    """
    known = ~(far | np.isnan(z))
    rest = np.where(known, z, 0.0).clip(-_TAIL_FROM, _TAIL_FROM)
    rest -= known * rest.sum(axis=0) / known.sum(axis=0).clip(1)
    levels = np.column_stack([np.ones(len(z)), dummies])
    kept = far.copy()
    for j in np.flatnonzero(far.sum(axis=0) > 1):
        # Numbers can single out any handful of rows, so only levels speak for a small group.
        numbers = far[:, j].sum() >= _SUBGROUP_ROWS / 2
        design = np.column_stack([levels, np.delete(rest, j, axis=1)]) if numbers else levels
        rows = design[far[:, j]]
        weights = np.linalg.solve(design.T @ design + 0.01 * np.eye(design.shape[1]), rows.T).T
        leverage = (weights * rows).sum(axis=1)
        held_out = (weights @ rows.sum(axis=0) - leverage) / (1 - leverage)
        kept[:, j] &= np.median(held_out) < 0.5

    # No cell is left to speak for rows that are far in every column.
    everywhere = ~known.any(axis=1) & (far.sum(axis=1) > 1)
    return kept & ~(everywhere & _is_subgroup(everywhere.mean(), len(z)))[:, None]


def _last_of_bulk(values: Floats, rows: int) -> int:
    size = len(values)
    at = np.arange(size // 2, size - 1)
    bulk, beyond = values[at] - values[size // 20], (size - 1 - at) / size
    needed = bulk * np.where(_is_subgroup(beyond, rows), VERY_FAR, 1.0)
    ends = at[(values[at + 1] - values[at] > needed) & (bulk > 0) & (beyond < _MOST_APART)]
    return int(ends[0]) if len(ends) else size - 1


def _is_subgroup(share: Floats, rows: int) -> Booleans:
    return (share > _SUBGROUP_SHARE) & (share * rows >= _SUBGROUP_ROWS)
