"""Columns with limits: directions, the parts of a date, and scales such as a rating from 1 to 5."""

from collections.abc import Iterator

import numpy as np

from shooting.data.columns.column_roles import CATEGORY, DATE, MEASUREMENT, TIME
from shooting.data.times import DATE_PARTS, date_part
from shooting.screening.layout.columns import Column
from shooting.screening.layout.layout import Layout
from shooting.screening.rules.rule import Range

_MOST_BROKEN = 0.01
# A scale has at most so many steps, each with so many rows.
_MOST_STEPS, _FEWEST_ROWS = 11, 10
_ABRUPT = 3.5  # Standard deviations of a count


def find_ranges(layout: Layout) -> Iterator[Range]:
    for column in layout.bearings:
        yield Range(column.name, 0.0, 360.0)
    for column in layout.with_role(DATE, TIME):
        known = column.numbers[~np.isnan(column.numbers)]
        part = date_part(column.name, known) if column.is_numeric else None
        # "Day 35" and "week 60" may count from the start of a study.
        if part and (part in ("year", "month") or len(layout.with_role(DATE, TIME)) > 1):
            low, high = DATE_PARTS[part][1:]
            if np.count_nonzero((known < low) | (known > high)) <= _MOST_BROKEN * len(known) + 1:
                yield Range(column.name, float(low), float(high))
    for column in layout.with_role(MEASUREMENT, CATEGORY):
        if column.is_numeric and column.step == 1 and len(column.levels) <= 2 * _MOST_STEPS:
            yield from _scale(column)


def _scale(column: Column) -> Iterator[Range]:
    """Successive whole numbers that end abruptly on both sides, where a count would fade out."""
    values, counts = column.levels.to_numpy(float), column.counts[:-1]
    common = counts >= max(_FEWEST_ROWS, _MOST_BROKEN * counts.sum())
    steps, rows = values[common], counts[common]
    if not 1 < len(steps) <= _MOST_STEPS or (np.diff(steps) != 1).any():
        return
    beyond = np.array([counts[values < steps[0]].sum(), counts[values > steps[-1]].sum()])
    # The next count of a Poisson distribution has at least half the ratio of the last two.
    expected = rows[[0, -1]] * (rows[[0, -1]] / rows[[1, -2]]).clip(max=1) / 2
    # Twice the root of a count has a standard deviation of 1.
    abrupt = 2 * (np.sqrt(expected) - np.sqrt(beyond + 1)) > _ABRUPT
    if abrupt.all() and beyond.sum() <= _MOST_BROKEN / 2 * counts.sum() + 1:
        yield Range(column.name, float(steps[0]), float(steps[-1]), is_guessed=True)
