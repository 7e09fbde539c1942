"""Columns with limits: directions, the parts of a date, shares, and scales such as ratings."""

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
_ABRUPT = 3.0  # Standard deviations of a count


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
        if column.is_numeric and (limits := _of_a_scale(column) or _of_a_share(column)):
            x = column.numbers
            beyond = np.count_nonzero((x < limits[0]) | (x > limits[1]))
            if beyond <= _MOST_BROKEN / 2 * len(x) + 1:
                yield Range(column.name, *limits, is_guessed=True)


def _of_a_scale(column: Column) -> tuple[float, float] | None:
    """Successive whole numbers that end abruptly on both sides, where a count would fade out."""
    # A column of two values has none that a limit could object to.
    if column.step != 1 or not 2 < len(column.levels) <= 2 * _MOST_STEPS:
        return None
    values, counts = column.levels.to_numpy(float), column.counts[:-1]
    common = counts >= max(_FEWEST_ROWS, _MOST_BROKEN * counts.sum())
    steps, rows = values[common], counts[common]
    if not 1 < len(steps) <= _MOST_STEPS or (np.diff(steps) != 1).any():
        return None
    below, above = counts[values < steps[0]].sum(), counts[values > steps[-1]].sum()
    is_one = _is_abrupt(rows[1], rows[0], below) and _is_abrupt(rows[-2], rows[-1], above)
    return (float(steps[0]), float(steps[-1])) if is_one else None


def _of_a_share(column: Column) -> tuple[float, float] | None:
    """Fractions or percentages that reach the whole, and end there."""
    for whole in (1.0, 100.0) if column.step != 1 else (100.0,):
        within = [int((column.numbers > share * whole).sum()) for share in (0.9, 0.95, 1.0)]
        if _is_abrupt(within[0] - within[1], within[1] - within[2], within[2]):
            return 0.0, whole
    return None


def _is_abrupt(before: int, last: int, beyond: int) -> bool:
    """The next count of a Poisson distribution would have at least half the ratio of these two."""
    expected = last * min(last / max(before, 1), 1) / 2
    # Twice the root of a count has a standard deviation of 1.
    return bool(2 * (np.sqrt(expected) - np.sqrt(beyond + 1)) > _ABRUPT)
