"""Robust centre and spread. Missing values are ignored."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from shooting.kernels import Floats

MAD_FACTOR = 1.4826
_MEAN_DEVIATION_FACTOR = 1.2533


def mad(values: ArrayLike, axis: int = 0) -> Any:
    """The median absolute deviation, scaled to estimate a normal standard deviation."""
    array = np.asarray(values, dtype=float)
    deviations = np.abs(array - np.nanmedian(array, axis=axis, keepdims=True))
    return MAD_FACTOR * np.nanmedian(deviations, axis=axis)


def robust_spread(values: ArrayLike, axis: int = 0) -> Any:
    """The MAD or, where that is 0, a scaled mean absolute deviation; 1 for a constant."""
    array = np.asarray(values, dtype=float)
    return np.apply_along_axis(lambda column: centre_and_spread(column)[1], axis, array)[()]


def centre_and_spread(column: Floats) -> tuple[float, float]:
    """The median and `robust_spread` of one column."""
    observed = column[~np.isnan(column)]
    if not len(observed):
        return 0.0, 1.0
    centre = _median_in_place(observed)
    deviations = np.abs(observed - centre)
    spread = MAD_FACTOR * _median_in_place(deviations)
    # Values that differ by rounding alone count as tied.
    if spread <= 1e-15 * abs(centre):
        spread = _MEAN_DEVIATION_FACTOR * float(deviations.mean())
    return centre, spread or 1.0


def _median_in_place(values: Floats) -> float:
    # Several times quicker than np.median, whose overhead would dominate a small fit.
    half = len(values) // 2
    values.partition(half)
    upper = float(values[half])
    return upper if len(values) % 2 else float(values[:half].max()) / 2 + upper / 2
