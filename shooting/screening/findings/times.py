"""Dates far from the others or from their neighbours, odd periods, and parts that disagree."""

from collections.abc import Iterator, Mapping
from itertools import combinations, product

import numpy as np
import pandas as pd

from shooting.data.columns.column_roles import DATE, TIME
from shooting.data.columns.robust_stats import robust_spread
from shooting.data.times import date_part
from shooting.kernels import Booleans, Floats, Integers
from shooting.number_text import in_full
from shooting.screening.findings import finding as kinds
from shooting.screening.findings.finding import Finding, lines_of
from shooting.screening.layout.columns import Column
from shooting.screening.layout.layout import Layout
from shooting.screening.rules.rule import Rule
from shooting.screening.series.tails import tail_chances
from shooting.wording import quoted

# A time is astray beyond a gap of so many usual ones. The gap must also be as long as the others'
# range or, where they come at regular steps, this share of it.
_GAPS_AWAY, _RANGE_AWAY = 10.0, 0.1
# Periods are shared if they hold so many rows, and then one with a tenth of that is rare.
_SHARED_PERIOD = 8
_MOST_ASTRAY = 0.02
_LEAST_SLIP = 9  # Years, as when the last two digits change places
# The share of pairs of dates that have a wrong gap, and the odds that a stray one is real.
_STRAY_GAPS, _REAL_GAP = 0.02, 0.1
_FEWEST_GAPS, _MOST_DATES = 30, 8
_IN_SEQUENCE = 0.9  # The share of the steps that go one way
_ZONES = pd.to_timedelta([0, -14, 14], "h")


def stray_times(layout: Layout) -> Iterator[Finding]:
    for column in layout.with_role(DATE, TIME):
        if not (column.is_date or column.is_numeric) or len(column.levels) < 4:
            continue
        times, counts = np.unique(column.numbers[~np.isnan(column.numbers)], return_counts=True)
        in_series = column.name in layout.panel.time[:1]
        astray = _far(times, counts, in_series)
        if (column.name,) == layout.panel.time:
            astray |= _between_periods(times, counts)
            astray |= _for_a_missing_wave(layout, column, times, counts)
        for time in times[astray]:
            rows, (first, last) = np.flatnonzero(column.numbers == time), times[~astray][[0, -1]]
            ends = (in_full(column.value(end)).replace(",", "") for end in (first, last))
            why = "The other rows run from {} to {}".format(*ends)
            why = "No other unit has that time" if first < time < last else why
            reason = f"{quoted(column.name)} is {layout.cell(rows[0], column.name)}. {why}."
            meant = meant_time(layout, column, rows[0]) if len(rows) == 1 else None
            lines, surprise = lines_of(rows, column.name, meant), np.log(counts.sum() / len(rows))
            yield Finding(kinds.TIME, lines, reason, surprise, whole_rows=True)


def out_of_sequence(layout: Layout) -> Iterator[Finding]:
    """In a file that is in the order of a date, one that lies far from those above and below it."""
    for column in (column for column in layout.columns.values() if column.is_date):
        rows = np.flatnonzero(~np.isnan(column.numbers))
        starts = np.flatnonzero(np.diff(column.numbers[rows], prepend=np.nan) != 0)
        if len(times := column.numbers[rows[starts]]) < _FEWEST_GAPS:
            continue
        steps, across = np.diff(times), times[2:] - times[:-2]
        way = np.sign(np.median(steps))
        if (way * steps > 0).mean() < _IN_SEQUENCE:
            continue
        long = np.quantile(steps[way * steps > 0] * way, _IN_SEQUENCE)
        astray = (way * across >= 0) & (way * across <= 2 * long)
        astray &= np.minimum(np.abs(steps[1:]), np.abs(steps[:-1])) > _GAPS_AWAY / 2 * long
        # Between two stray dates, a right one looks astray too.
        astray &= ~(np.roll(astray, 1) & np.roll(astray, -1))
        for at in np.flatnonzero(astray) + 1:
            before, *own, after = rows[starts[at] - 1 : starts[at + 1] + 1].tolist()
            cells = (layout.cell(row, column.name) for row in (own[0], before, after))
            reason = "{} is {}, between rows of {} and {}.".format(quoted(column.name), *cells)
            surprise = np.log(len(times) / astray.sum())
            yield Finding(kinds.TIME, lines_of(own, column.name), reason, surprise, _REAL_GAP)


def stray_gaps(layout: Layout, broken: Mapping[Rule, Booleans]) -> Iterator[Finding]:
    """Two dates that keep close to each other, where they lie far apart and break no rule."""
    dates = [column for column in layout.columns.values() if column.is_date]
    for first, second in combinations(dates[:_MOST_DATES], 2):
        gaps = second.numbers - first.numbers
        rows = np.argsort(gaps, kind="stable")[: np.count_nonzero(gaps == gaps)]
        usual, outermost = gaps[rows[2:-2]], np.append(rows[:2], rows[-2:])
        if len(usual) < _FEWEST_GAPS or not 0 < np.ptp(usual) < robust_spread(first.numbers) / 4:
            continue
        span = " to ".join(in_full(round(end, 1)) for end in usual[[0, -1]])
        rules = [
            own for rule, own in broken.items() if {first.name, second.name} <= {*rule.columns}
        ]
        for row, chance in zip(outermost, tail_chances(usual, gaps[outermost]), strict=True):
            if chance < _STRAY_GAPS and not any(own[row] for own in rules):
                reason = (
                    f"From {quoted(first.name)} to {quoted(second.name)} it is "
                    f"{in_full(round(gaps[row], 1))} days, and in other rows {span}."
                )
                surprise, names = np.log(_STRAY_GAPS / (chance + 1e-12)), (first.name, second.name)
                yield Finding(kinds.TIME, lines_of([int(row)]), reason, surprise, _REAL_GAP, names)


def contradicted_parts(layout: Layout) -> Iterator[Finding]:
    """A year, month or day that a column of dates gives otherwise, as it seldom does."""
    columns = layout.with_role(DATE, TIME)
    for dates, column in product(filter(lambda c: c.is_date, columns), columns):
        part = date_part(column.name, column.numbers[~np.isnan(column.numbers)])
        if column.is_numeric and part in ("year", "month", "day"):
            # A time of day may be in another zone than the parts.
            zones = _ZONES if np.any(dates.numbers % 1 > 0) else _ZONES[:1]
            given = [getattr((dates.cells + zone).dt, str(part)).to_numpy(float) for zone in zones]
            gaps = np.abs(column.numbers - given).min(axis=0)
            rows = np.flatnonzero(gaps > 0).tolist()
            for row in rows if len(rows) <= _MOST_ASTRAY * (gaps == 0).sum() else ():
                names = column.name, dates.name
                cells = " and ".join(f"{quoted(n)} is {layout.cell(row, n)}" for n in names)
                reason, surprise = f"{cells}, which disagree.", np.log((gaps == 0).sum())
                yield Finding(kinds.TIME, lines_of([row]), reason, surprise, columns=names)


def _far(times: Floats, counts: Integers, in_series: bool) -> Booleans:
    before, few = counts.cumsum() - counts, max(_MOST_ASTRAY * counts.sum(), 1)
    inner = times[(before + counts > few) & (counts.sum() - before > few)]
    if len(inner) < 3:
        return np.zeros(len(times), bool)
    gaps, (usual, long) = np.diff(times), np.quantile(np.diff(inner), [0.5, 0.95])
    share = _RANGE_AWAY if in_series and long <= 4 * usual else 1.0
    wide = gaps > max(_GAPS_AWAY * long, share * np.ptp(inner))
    low = times[:-1][wide & (times[1:] <= inner[0])].max(initial=-np.inf)
    high = times[1:][wide & (times[:-1] >= inner[-1])].min(initial=np.inf)
    return (times <= low) | (times >= high)


def _between_periods(times: Floats, counts: Integers) -> Booleans:
    """The rare times that are off the step of the shared ones, and next to none of them."""
    typical = np.median(np.repeat(counts, counts))
    rare, none = counts <= max(typical / 10, 1), np.zeros(len(times), bool)
    few = counts[rare].sum() <= max(_MOST_ASTRAY * counts.sum(), 1)
    if typical < _SHARED_PERIOD or not few or (~rare).sum() < 3:
        return none
    step = np.median(gaps := np.diff(times[~rare]))
    if np.isclose(gaps, step, rtol=0.1).mean() <= 0.8:
        return none
    # One unit may well go on for longer than the others.
    steps = np.isclose(np.diff(times), step, rtol=0.1)
    return rare & ~np.append(steps, False) & ~np.append(False, steps)


def _for_a_missing_wave(
    layout: Layout, column: Column, times: Floats, counts: Integers
) -> Booleans:
    """The times of one row each, whose unit lacks just the wave that a slip in the year gives."""
    found, waves = np.zeros(len(times), bool), times[counts >= _SHARED_PERIOD]
    lone = np.flatnonzero(counts == 1)
    for at in lone if len(lone) <= min(_MOST_ASTRAY * counts.sum(), len(waves)) else ():
        row = int(np.argmax(column.numbers == times[at]))
        own = column.numbers[layout.panel.units == layout.panel.units[row]]
        if len(lacking := np.setdiff1d(waves, own)) == 1:
            # A census may well be a year or two late.
            is_far = times[at] > 1000 and abs(lacking[0] - times[at]) >= _LEAST_SLIP
            found[at] = is_far and lacking[0] in _in_other_years(column, row)
    return found


def meant_time(layout: Layout, column: Column, row: int) -> object:
    """The one time that the row's unit lacks, and that a slip in the year would turn into this."""
    panel, times = layout.panel, column.numbers
    mine = panel.units == panel.units[row]
    own = np.unique(times[mine & (times != times[row]) & ~np.isnan(times)])
    if (column.name,) != panel.time or len(own) < 2:
        return None
    step, fitting = np.median(np.diff(own)), []
    for time in _in_other_years(column, row):
        # It lies a step from one of the unit's times: in a gap, or where other units have rows.
        next_to_one = np.isclose(np.abs(own - time).min(), step, rtol=0.2)
        in_a_gap = own[0] < time < own[-1]
        if next_to_one:
            fits = time in times[~mine] if panel.unit else in_a_gap
        else:
            # Uneven waves have no step, but most units share them.
            lacking = in_a_gap and time not in own
            fits = lacking and np.count_nonzero(times == time) > panel.units.max() / 2
        if fits:
            fitting.append(time)
    return column.value(fitting[0]) if len(fitting) == 1 else None


def _in_other_years(column: Column, row: int) -> Iterator[float]:
    """The time with one digit of its year changed, or two swapped."""
    written = column.value(column.numbers[row])
    year = f"{written.year:04}" if isinstance(written, pd.Timestamp) else f"{written:.0f}"
    swapped = {year[:at] + year[at + 1] + year[at] + year[at + 2 :] for at in range(len(year) - 1)}
    changed = {f"{year[:at]}{new}{year[at + 1 :]}" for at in range(len(year)) for new in range(10)}
    for other in (swapped | changed) - {year} if year.isdigit() else ():
        if isinstance(written, pd.Timestamp):
            days = [np.datetime64(f"{each}-{written:%m}-01").astype(int) for each in (other, year)]
            yield column.numbers[row] + days[0] - days[1]
        else:
            yield float(other)
