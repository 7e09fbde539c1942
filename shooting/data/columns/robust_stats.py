"""Robust centre and spread. Missing values are ignored."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from shooting.kernels import Floats, Integers
from shooting.threads import in_threads

MAD_FACTOR = 1.4826
_MEAN_DEVIATION_FACTOR = 1.2533
_BLOCK_CELLS = 100_000


def quantile(values: np.ndarray, share: float = 0.5) -> Any:
    """Of each column, as `np.nanquantile` gives it, whose overhead would dominate a small fit."""
    ordered = np.sort(values, axis=0)
    if values.ndim == 1:
        last = int(ordered.searchsorted(np.nan) if ordered.dtype.kind == "f" else len(ordered)) - 1
        below = int(place := share * last)
        low, high = ordered[below], ordered[min(below + 1, last)]
    else:
        last, each = (ordered == ordered).sum(axis=0) - 1, np.arange(values.shape[1])
        below = (place := share * last).astype(int)
        low, high = ordered[below, each], ordered[np.minimum(below + 1, last), each]
    return low + (place - below) * (high - low)


def mad(values: ArrayLike, axis: int = 0) -> Any:
    """The median absolute deviation, scaled to estimate a normal standard deviation."""
    array = np.asarray(values, dtype=float)
    deviations = np.abs(array - np.nanmedian(array, axis=axis, keepdims=True))
    return MAD_FACTOR * np.nanmedian(deviations, axis=axis)


def robust_spread(values: ArrayLike, axis: int = 0) -> Any:
    """The MAD or, where that is 0, a scaled mean absolute deviation; 1 for a constant."""
    array = np.moveaxis(np.asarray(values, dtype=float), axis, -1)
    columns = array.reshape(math.prod(array.shape[:-1]), array.shape[-1])
    return centres_and_spreads(columns)[1].reshape(array.shape[:-1])[()]


def centres_and_spreads(columns: Floats) -> tuple[Floats, Floats]:
    """The median and `robust_spread` of each row of `columns`."""
    centres, spreads = np.zeros(len(columns)), np.ones(len(columns))
    if not columns.size:
        return centres, spreads
    at_once = max(_BLOCK_CELLS // columns.shape[1], 1)

    def describe(start: int) -> None:
        part = slice(start, start + at_once)
        values = columns[part].copy()
        counts = values.shape[1] - np.isnan(values).sum(axis=1)
        centres[part] = _median_in_place(values, counts)
        deviations = np.abs(values - centres[part, None])
        spread = MAD_FACTOR * _median_in_place(deviations, counts)
        # Values that differ by rounding alone count as tied.
        for j in np.flatnonzero((spread <= 1e-15 * np.abs(centres[part])) & (counts > 0)):
            spread[j] = _MEAN_DEVIATION_FACTOR * deviations[j, : counts[j]].mean()
        spreads[part] = np.where(spread > 0, spread, 1.0)

    list(in_threads(describe, range(0, len(columns), at_once), len(columns) > at_once))
    return centres, spreads


def _median_in_place(values: Floats, counts: Integers) -> Floats:
    # Several times quicker than np.nanmedian, whose overhead would dominate a small fit.
    values.sort(axis=1)
    each = np.arange(len(values))
    medians = values[each, (counts - 1) // 2] / 2 + values[each, counts // 2] / 2
    return np.where(counts > 0, medians, 0.0)
