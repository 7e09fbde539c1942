"""Values in another unit than the rest of their column, however many they are.

The model of rows would learn many such errors as skew or as a subgroup. But on a logarithmic
scale they are a copy of the column's bulk, moved by a known factor, with a valley in between.
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd

from shooting.data.robust_stats import quantile
from shooting.kernels import Booleans, Floats, Integers
from shooting.screening.conversions import Conversion, of_runs
from shooting.screening.layout.columns import decimal_step
from shooting.screening.measurements import Measurements
from shooting.screening.prediction import standard_t
from shooting.threads import in_threads

# The prior odds of one such value in a column, and their factor if it ends in the added zeros.
_RATE, _BY_ZEROS = 0.003, 20.0
_LIKELY = 0.01  # Powers of ten, and the units that a column's name suggests
_MOST_MOVED, _FEWEST_VALUES, _FEWEST_OF_A_UNIT = 0.4, 12, 4
# A copy has the bulk's shape, and must beat a bulk with much longer tails.
_COPY_DF, _BULK_DF, _LEAST_SPREAD = 6.0, 3.0, 0.03
_SHAPED_FROM = 12  # Fewer values may be a run in a series, which covers little of the bulk
# Real groups often lie less than two decimal places apart. So there, a copy takes more and more
# varied values, and a deeper valley, as a share of its density.
_FAR, _FEWEST_DISTINCT, _VALLEY, _NEAR_VALLEY = 2, 5, 0.3, 0.08
# Rows are a group of their own if they lie so many standard deviations out in another column too.
_APART = 2.0
_MOST_RUNS = 10
_FEW_LEVELS = 12  # More levels than this, of a few rows each, may hold a run by chance
_COMPARED_ROWS, _THREADS_FROM = 5000, 100_000


class Rescaled(NamedTuple):
    """The odds that each cell of a variable underwent the conversion."""

    variable: int
    conversion: Conversion
    odds: Floats


def rescaled_values(found: Measurements) -> list[Rescaled]:
    variables, is_large = range(found.values.shape[1]), found.values.size > _THREADS_FROM
    return [*chain(*in_threads(partial(_copies, found), variables, is_large))]


def _copies(found: Measurements, j: int) -> list[Rescaled]:
    x = found.values[:, j]
    rows = np.flatnonzero((np.abs(x) > 0) & ~found.coded[:, j] & (x != found.repeats[j].spike))
    x = x[rows]
    if len(x) < _FEWEST_VALUES or x.min() < 0 < x.max():
        return []
    tried = [c for c in of_runs(found.variables.names[j]) if c.share > _LIKELY and not c.offset]
    shifts, copies = np.log10([each.factor for each in tried]), []
    for sizes in _sizes(x, found.layout.panel.units[rows]):
        for at in np.flatnonzero(_lie_beyond_a_valley(sizes, shifts)):
            odds = np.zeros(len(found.values))
            odds[rows] = _odds(x, sizes, shifts[at])
            if (odds > 1).any() and not _is_a_group(found, j, rows, odds > 1):
                copies.append(Rescaled(j, tried[at], odds))
        if copies:
            break
    # Two conversions may explain the same cells, and the one that does so better comes first.
    return sorted(copies, key=lambda each: -np.log1p(each.odds).sum())


def scattered(found: Measurements, rescaled: Sequence[Rescaled]) -> Booleans:
    """The cells that lie in too many places for their series to see through them."""
    cells = np.zeros(found.values.shape, bool, order="F")
    for j, _, odds in rescaled:
        starts = np.diff((odds > 1)[found.layout.panel.order] * 1, prepend=0) > 0
        cells[:, j] |= (odds > 1) & (starts.sum() > _MOST_RUNS)
    return cells


def _sizes(x: Floats, units: Integers) -> Iterator[Floats]:
    """In decimal places from the column's median, and then from that of each unit."""
    sizes = np.log10(np.abs(x))
    yield sizes - quantile(sizes)
    if 0 < units.max() < len(x) / _FEWEST_OF_A_UNIT:
        yield sizes - pd.Series(sizes).groupby(units).transform("median").to_numpy()


def _lie_beyond_a_valley(sizes: Floats, shifts: Floats) -> Booleans:
    """For each shift, whether values are clearly denser there than somewhere on the way."""
    places, reach = shifts[:, None] * np.linspace(0.25, 1.125, 8), np.abs(shifts[:, None]) / 8
    low, high = np.sort(sizes.astype(np.float32)).searchsorted(
        np.array([places - reach, places + reach], np.float32)
    )
    valley, copy = (high - low)[:, :-3].min(axis=1), (high - low)[:, -3:].max(axis=1)
    return valley < np.where(np.abs(shifts) < _FAR, _NEAR_VALLEY, _VALLEY) * copy


def _odds(x: Floats, sizes: Floats, shift: float) -> Floats | float:
    moved = np.abs(sizes - shift) < min(abs(shift) / 2, 1.5)
    count, share = moved.sum(), moved.mean()
    if not 0 < share <= _MOST_MOVED:
        return 0.0
    ranks = (np.array([0.16, 0.5, 0.84]) * len(x)).astype(int)
    low, centre, high = np.partition(sizes - shift * moved, ranks)[ranks]
    below, above = max(centre - low, _LEAST_SPREAD), max(high - centre, _LEAST_SPREAD)

    def density(y: Floats, df: float) -> Floats:
        return standard_t((y - centre) / np.where(y < centre, below, above), df)

    odds = share / (1 - share) * density(sizes - shift, _COPY_DF) / density(sizes, _BULK_DF)
    log_odds = np.log1p(odds).sum() + len(x) * np.log1p(-share) + np.log(_RATE / count)
    if log_odds < np.log(_RATE) or not (weight := _likeness(x[moved], x[~moved], shift)):
        return 0.0
    sure = 1 / (1 + math.exp(-log_odds) / weight)
    return np.asarray(sure * odds / (1 + (1 - sure) * odds))


def _likeness(copy: Floats, bulk: Floats, shift: float) -> float:
    """The weight of their digits and their shape; 0 for a class, a code or a group of its own."""
    undone, step, count = copy / 10.0**shift, decimal_step(bulk), len(copy)
    is_far, distinct = abs(shift) >= _FAR, len(np.unique(copy))
    if distinct < len(np.unique(bulk[:: len(bulk) // count])) // 2:
        return 0.0
    # The ones and twos of a count are small, but have none of the digits that a slip brings.
    if shift <= -1 and 0 < step <= decimal_step(copy):
        return 0.0
    if 0 < step == decimal_step(undone) and (is_far or distinct >= _FEWEST_DISTINCT):
        return _BY_ZEROS if shift > 0 else 10.0**-shift
    if (count if is_far else distinct) < _SHAPED_FROM:
        return float(is_far)
    (low, middle, high), (own_low, own, own_high) = (
        np.quantile(np.log(np.abs(each)), [0.16, 0.5, 0.84]) for each in (bulk, undone)
    )
    centred = abs(own - middle) <= (high - low) * (0.1 + 1.5 / math.sqrt(count))
    return float(centred and (high - low) / 2 < own_high - own_low < 2 * (high - low))


def _is_a_group(found: Measurements, j: int, rows: Integers, moved: Booleans) -> bool:
    """Whether a label, or another measurement, sets the same rows apart."""
    for labels in [*found.codes[rows].T, found.layout.panel.units[rows]]:
        inside, total = (np.bincount(labels + 1, weights) for weights in (moved[rows], None))
        telling = np.count_nonzero(total) <= max(_FEW_LEVELS, len(rows) / _FEWEST_OF_A_UNIT)
        if telling and np.minimum(inside, total - inside).sum() <= 0.1 * moved.sum():
            return True
    mixed = found.layout.mixed_rows
    mixed = mixed[np.isin(mixed, rows, kind="table")]
    rows = np.concatenate([mixed[moved[mixed] == side][:_COMPARED_ROWS] for side in (True, False)])
    others, moved = np.delete(found.values[rows], j, axis=1), moved[rows]
    with np.errstate(all="ignore"):
        others = np.where((others <= 0).any(axis=0), others, np.log(others))
    low, middle, high = (quantile(others[~moved], share) for share in (0.16, 0.5, 0.84))
    own = quantile(others[moved])
    return bool(((np.abs(own - middle) > _APART * (high - low) / 2) & (high > low)).any())
