"""Values in hundreds or thousands of their column's unit, however many they are.

The model of rows would learn many such errors as skew or as a subgroup. But on a logarithmic
scale they are a copy of the column's bulk, moved by a whole number of decimal places.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from shooting.data.robust_stats import quantile
from shooting.kernels import Booleans, Floats, Integers
from shooting.screening.layout.columns import decimal_step
from shooting.screening.measurements import Measurements
from shooting.screening.prediction import standard_t

_PLACES = (-6, -3, -2, 2, 3, 6)
# The prior odds of one such value in a column, and their factor if it ends in the added zeros.
_RATE, _BY_ZEROS = 0.003, 20.0
_SHAPED_FROM = 13  # Fewer may be a run in a series, which covers little of the bulk
_MOST_MOVED, _FEWEST_VALUES, _FEWEST_OF_A_UNIT = 0.4, 12, 4
# A copy has the bulk's shape, and must beat a bulk with much longer tails.
_COPY_DF, _BULK_DF, _LEAST_SPREAD = 6.0, 3.0, 0.05
_VALLEY = 0.3  # Of the copy's density, somewhere between it and the bulk
# Rows are a group of their own if they lie so many standard deviations out in another column too.
_APART = 2.5
_FEW_LEVELS = 12  # More levels than this, of a few rows each, may hold a run by chance


def rescaled_odds(found: Measurements) -> dict[int, Floats]:
    """For the variables that have such values, each cell's odds of being one."""
    odds = {}
    for j, x in enumerate(found.values.T):
        rows = np.flatnonzero((np.abs(x) > 0) & ~found.coded[:, j] & (x != found.repeats[j].spike))
        x = x[rows]
        if len(x) < _FEWEST_VALUES or x.min() < 0 < x.max() or np.ptp(np.log10(np.abs(x))) < 1:
            continue
        for sizes in _sizes(x, found.layout.panel.units[rows]):
            own = np.zeros(len(found.values))
            own[rows] = sum(_odds(x, sizes, places) for places in _PLACES)
            if (own > 1).any() and not _is_a_group(found, j, rows, own[rows] > 1):
                odds[j] = own
                break
    return odds


def _sizes(x: Floats, units: Integers) -> Iterator[Floats]:
    """In decimal places from the column's median, and then from that of each unit."""
    sizes = np.log10(np.abs(x))
    yield sizes - quantile(sizes)
    if 0 < units.max() < len(x) / _FEWEST_OF_A_UNIT:
        yield sizes - pd.Series(sizes).groupby(units).transform("median").to_numpy()


def _odds(x: Floats, sizes: Floats, places: int) -> Floats | float:
    moved = np.abs(sizes - places) < min(abs(places) / 2, 1.5)
    share = moved.mean()
    if not 0 < share <= _MOST_MOVED:
        return 0.0
    folded = np.sort(sizes - places * moved)
    low, centre, high = folded[(np.array([0.16, 0.5, 0.84]) * len(x)).astype(int)]
    below, above = max(centre - low, _LEAST_SPREAD), max(high - centre, _LEAST_SPREAD)

    def density(y: Floats, df: float) -> Floats:
        return standard_t((y - centre) / np.where(y < centre, below, above), df)

    odds = share / (1 - share) * density(sizes - places, _COPY_DF) / density(sizes, _BULK_DF)
    log_odds = np.log1p(odds).sum() + len(x) * np.log1p(-share) + np.log(_RATE / moved.sum())
    if log_odds < np.log(_RATE) or not _has_a_valley(sizes - centre, places, below + above):
        return 0.0
    if not (weight := _weight_of_likeness(x[moved], x[~moved], places)):
        return 0.0
    log_odds += np.log(weight)
    sure = 1 / (1 + np.exp(-log_odds))
    return np.asarray(sure * odds / (1 + (1 - sure) * odds))


def _weight_of_likeness(copy: Floats, bulk: Floats, places: int) -> float:
    """By their digits and their shape; 0 if they are a class, a code or a group of their own."""
    undone, step = copy / 10.0**places, decimal_step(bulk)
    if len(np.unique(copy)) < len(np.unique(bulk[:: len(bulk) // len(copy)])) // 2:
        return 0.0
    # The ones and twos of a count are small, but have none of the digits that a slip brings.
    if places < 0 and 0 < step <= decimal_step(copy):
        return 0.0
    if 0 < step == decimal_step(undone):
        return _BY_ZEROS if places > 0 else 10.0**-places
    (low, middle, high), (own_low, own, own_high) = (
        np.quantile(np.log(np.abs(each)), [0.16, 0.5, 0.84]) for each in (bulk, undone)
    )
    alike = abs(own - middle) <= (high - low) / 2 and own_high - own_low >= (high - low) / 3
    return float(alike or len(copy) < _SHAPED_FROM)


def _has_a_valley(sizes: Floats, places: int, width: float) -> bool:
    width = float(np.clip(width, 0.3, abs(places) / 3))
    counts = [(np.abs(sizes - at) < width / 2).sum() for at in np.linspace(0, places, 9)]
    return bool(min(counts) <= _VALLEY * max(counts[-2:]))


def _is_a_group(found: Measurements, j: int, rows: Integers, moved: Booleans) -> bool:
    """Whether a label, or another measurement, sets the same rows apart."""
    for labels in [*found.codes[rows].T, found.layout.panel.units[rows]]:
        inside, total = (np.bincount(labels + 1, weights) for weights in (moved, None))
        telling = np.count_nonzero(total) <= max(_FEW_LEVELS, len(rows) / _FEWEST_OF_A_UNIT)
        if telling and np.minimum(inside, total - inside).sum() <= 0.1 * moved.sum():
            return True
    others = np.delete(found.values[rows], j, axis=1)
    with np.errstate(all="ignore"):
        others = np.where((others <= 0).any(axis=0), others, np.log(others))
    low, middle, high = (quantile(others[~moved], share) for share in (0.16, 0.5, 0.84))
    own = quantile(others[moved])
    return bool(((np.abs(own - middle) > _APART * (high - low) / 2) & (high > low)).any())
