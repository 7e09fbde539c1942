"""Where a column may have a place that does not fit: quick scans, which know no cause."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from shooting.data.columns.robust_stats import quantile, robust_spread
from shooting.kernels import Booleans, Floats, Integers
from shooting.screening.layout.layout import Layout
from shooting.screening.places import place as shapes
from shooting.screening.prediction import standard_t

Candidate = tuple[str, Integers]
"""A shape and its rows."""

FEWEST, MOST_SHARE, MOST_TRIED = 3, 0.4, 3
_FEWEST_BEYOND_A_GAP, _SORTED_VALUES = 5, 5000
# Each cell's log likelihood ratio is clipped, so that no single cell makes or ends a place.
_LOWEST, _HIGHEST = -2.0, 3.5
_WIDER, _SHIFT = 4.0, 3.0  # In scales: how wrong values may lie
# Log likelihood ratios: of a place, over the design effect; and of a gap.
_PROMISING, _SPARSER = 8.0, 4.0


def _log_ratios(z: Floats) -> Floats:
    """Against right values: for ones that are too high or scattered, and too low or scattered."""
    wrong = standard_t(z / _WIDER, 1.0) / _WIDER + standard_t(z - [[_SHIFT], [-_SHIFT]], 6.0)
    return np.log(wrong / 2 / standard_t(z, 6.0))


# Looked up by the size of a residual, in tenths of a scale; the last entry is for a missing one.
_RATIOS = np.pad(_log_ratios(np.arange(-1000, 1001) / 10), ((0, 0), (0, 1)))
_GAINS = _RATIOS.clip(_LOWEST, _HIGHEST)


def _entries(z: Floats) -> Integers:
    return np.where(z == z, 10 * z.clip(-100, 100) + 1000.5, -1).astype(np.intp)


def candidates(layout: Layout, residuals: list[Floats], sizes: list[Floats]) -> Iterator[Candidate]:
    """Those worth a model of their own. Of two that are nearly the same, the first."""
    seen = list[Candidate]()
    for z, (shape, rows) in _proposed(layout, residuals, sizes):
        if len(rows := rows[~np.isnan(z[rows])]) < FEWEST:
            continue
        shape, rows = _in_shape(layout, shape, rows, ~np.isnan(z))
        size = _RATIOS[:, _entries(z[rows])].mean(axis=1).max()
        shared = (
            np.isin(rows, own).sum() / max(len(rows), len(own)) for s, own in seen if s == shape
        )
        if size * len(rows) < _PROMISING or any(share > 0.8 for share in shared):
            continue
        if size * effective_sizes(layout, shape, rows, z[:, None])[0] > _PROMISING:
            seen.append((shape, rows))
            yield shape, rows


def best_stretch(z: Floats) -> tuple[int, int, float]:
    """Its start, its stop and its sum of log likelihood ratios, by Kadane's algorithm."""
    sums = _GAINS.take(_entries(np.append(np.nan, z)), axis=1).cumsum(axis=1)
    rises = sums - np.minimum.accumulate(sums, axis=1)
    side, stop = divmod(int(rises.argmax()), sums.shape[1])
    return int(sums[side, : stop + 1].argmin()), stop, float(rises[side, stop])


def stretches(z: Floats) -> Iterator[Integers]:
    """The best few that are promising."""
    left = z.copy()
    for _ in range(MOST_TRIED):
        start, stop, total = best_stretch(left)
        if total <= _PROMISING + np.log(len(z)) / 2:
            break
        left[start:stop] = 0.0
        if stop - start < MOST_SHARE * len(z):
            yield np.arange(start, stop)


def effective_sizes(layout: Layout, shape: str, rows: Integers, z: Floats) -> Floats:
    """Among the places of the same shape, in the order in which they are stretches."""
    panel, order = layout.panel, layout.panel.order
    if shape in (shapes.STRETCH, shapes.NEW):
        return shapes.effective_size(z, rows)
    if shape == shapes.PERIOD:
        order = order[np.argsort(panel.periods[order], kind="stable")]
    if (panel.unit or panel.time) and len(places := np.flatnonzero(np.isin(order, rows))):
        return shapes.effective_size(z[order], places)
    return np.full(z.shape[1], min(len(rows), shapes.MOST_CELLS))


def sizes_of(x: Floats, units: Integers) -> Iterator[Floats]:
    """The values, as logarithms if they share a sign, and then less their unit's median."""
    if not np.fmin.reduce(x) < 0 < np.fmax.reduce(x):
        x = np.log(np.abs(np.where(x == 0, np.nan, x)))
    yield x
    if 0 < units.max() < len(x) / 4:
        yield x - pd.Series(x).groupby(units).transform("median").to_numpy()


def _proposed(
    layout: Layout, residuals: list[Floats], sizes: list[Floats]
) -> Iterator[tuple[Floats, Candidate]]:
    panel = layout.panel
    for y in sizes:
        for rows in _beyond_gaps(y, y[layout.sample(_SORTED_VALUES)]):
            rest = np.delete(y, rows)[:: 1 + len(y) // _SORTED_VALUES]
            z = (y - quantile(rest)) / robust_spread(rest)
            if abs(quantile(z[rows])) > _SHIFT - 0.5:
                yield z, (shapes.GROUP, rows)
    for z in residuals:
        tried = [(shapes.STRETCH, rows) for rows in stretches(z)]
        if layout.first_new:
            tried.append((shapes.NEW, np.arange(layout.first_new, len(z))))
        if panel.unit:
            gains = _GAINS.take(_entries(z), axis=1)
            tried += _levels(shapes.UNIT, panel.units, gains)
            tried += _levels(shapes.PERIOD, panel.periods, gains)
        yield from ((z, each) for each in tried)


def _in_shape(layout: Layout, shape: str, rows: Integers, known: Booleans) -> Candidate:
    """However it was found, it may be the new rows, a unit, some periods or a stretch."""
    panel, places = layout.panel, np.arange(len(known))
    spans = {shapes.NEW: places >= layout.first_new}
    spans[shapes.UNIT] = panel.units == panel.units[rows[0]]
    for each, levels in (shapes.PERIOD, panel.periods * bool(panel.unit)), (shapes.STRETCH, places):
        spans[each] = (levels >= levels[rows].min()) & (levels <= levels[rows].max())
    for each, span in spans.items():
        if span[rows].all() and len(rows) > 0.8 * (span & known).sum():
            return each, rows if each == shapes.PERIOD else np.flatnonzero(span & known)
    return shape, rows


def _levels(shape: str, levels: Integers, gains: Floats) -> Iterator[Candidate]:
    *sides, counts = (np.bincount(levels + 1, each)[1:] for each in (*gains, gains[0] != 0))
    sums = np.maximum(*sides)
    means = np.where((sums > _PROMISING) & (counts < len(levels) / 2), sums / counts.clip(1), 0.0)
    for level in np.argsort(-means, kind="stable")[: min(MOST_TRIED, (means > 1).sum())]:
        yield shape, np.flatnonzero(levels == level)


def _beyond_gaps(y: Floats, some: Floats) -> Iterator[Integers]:
    """At each end, the rows beyond where the values lie much farther apart than on either side."""
    rising = np.sort(some[some == some])
    n, steps = len(rising), np.diff(rising)
    beyond = np.arange(_FEWEST_BEYOND_A_GAP, int(MOST_SHARE * n))
    if not len(beyond) or not steps.any():
        return
    ordered = np.array([rising, -rising[::-1]])
    first, last, side = beyond - 1 - beyond // 16, beyond + beyond // 16, beyond * 2 // 3
    low, high, count = ordered[:, first], ordered[:, last], last - first
    spacings = np.maximum(low - ordered[:, first - side], ordered[:, last + side] - high) / side
    # Rounded values have gaps between them, and a narrow gap parts nothing.
    spreads = ordered[:, [3 * n // 4]] - ordered[:, (beyond + n) // 2 - n // 8]
    widths = (high - low) * (high - low > np.maximum(3 * quantile(steps[steps > 0]), spreads / 2))
    ratios = (widths / count / (spacings + 1e-300 + widths / 1e6)).clip(1)
    # The likelihood ratio of two exponential distributions of the spacings against one.
    gains = (side + count) * np.log1p(count * (ratios - 1) / (side + count)) - count * np.log(
        ratios
    )
    for sign, own, gain in zip((1, -1), ordered, gains, strict=True):
        if gain[best := int(gain.argmax())] > _SPARSER:
            at = first[best] + int(np.diff(own[first[best] : last[best] + 1]).argmax())
            yield np.flatnonzero(sign * y < (own[at] + own[at + 1]) / 2)
