"""The ways in which a table might give the time."""

import re
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from shooting.data.columns.column_roles import (
    CATEGORY,
    DATE,
    IDENTIFIER,
    MEASUREMENT,
    is_named_as_counter,
    is_named_as_identifier,
)
from shooting.data.columns.robust_stats import quantile
from shooting.data.reading.values.dates import MONTHS, read_periods
from shooting.data.times import MOST, date_part, speaks_of_time, times_in_names
from shooting.errors import InputError
from shooting.kernels import Floats, Integers
from shooting.screening.layout.columns import Column
from shooting.wording import named

_DAYS_IN = {"week": 7.0, "day of the year": 1.0, "day": 1.0, "time of day": 1.0}
_DAYS_IN |= {"hour": 1 / 24, "minute": 1 / 1440}
_OF_DAY = re.compile(r"(\d\d?):(\d\d)(?::(\d\d))?")
_MOST_CLOCKS = 6
# Summer time ends in the night to a Sunday, in the autumn of either hemisphere.
_AUTUMN, _SUNDAY, _LAST_HOUR = (2, 3, 4, 9, 10, 11), 6, 4


@dataclass(frozen=True, eq=False)
class Clock:
    names: tuple[Hashable, ...]
    times: Floats
    certainty: int
    """2 for a date, 1 if its name speaks of time, and 0 if only its values might."""
    in_days: bool = False
    frequencies: Integers | None = None
    """Where years stand beside quarters or months, which of them each row is. Each is a series."""

    def unfolded(self, units: Integers) -> "Clock":
        """With the two passes of the hour that ends summer time as the halves of that hour."""
        hours = np.floor(self.times * 24 + 1e-6)
        rows = np.flatnonzero(((hours + 1) % 24 <= _LAST_HOUR) & (np.abs(hours) < 2e6))
        dates = pd.to_datetime(hours[rows] + 1, unit="h")
        rows = rows[(dates.day_of_week == _SUNDAY) & dates.month.isin(_AUTUMN)]
        passes = pd.Series(rows).groupby([units[rows], self.times[rows]])
        twice = (passes.transform("size") == 2).groupby([units[rows], hours[rows]]).transform("all")
        # The hours around it come once.
        alone = pd.Series(hours[rows]).where(twice).groupby([units[rows], (hours[rows] + 1) // 24])
        twice &= alone.transform("nunique") == 1
        newest_first = self.times[0] > self.times[-1]
        later = passes.cumcount(ascending=not newest_first)[twice].to_numpy()
        times, rows = self.times.copy(), rows[twice]
        times[rows] = (times[rows] + (hours[rows] + later) / 24) / 2
        return replace(self, times=times)


def clocks(columns: Mapping[Hashable, Column]) -> list[Clock]:
    """The likeliest first."""
    found = sorted(_candidates(columns), key=lambda clock: -clock.certainty)
    return [clock for clock in found if _varies(clock)][:_MOST_CLOCKS]


def clock_of(chosen: Sequence[Column]) -> Clock:
    """The clock that the user names: one column, or the parts of a date."""
    names = tuple(column.name for column in chosen)
    if len(chosen) > 1:
        times = _from_parts(_parts(chosen)) if len(_parts(chosen)) == len(chosen) else None
    elif chosen[0].is_date or chosen[0].is_numeric:
        times = chosen[0].numbers
    elif clock := _from_periods(chosen[0]):
        return clock
    else:
        times = _natural_ranks(chosen[0])
    if times is None:
        raise InputError(
            f"{named(names)} cannot give the time; choose one column of dates, numbers or numbered "
            "labels, or the parts of a date."
        )
    return Clock(names, times, 2, len(chosen) > 1 or chosen[0].is_date)


def _candidates(columns: Mapping[Hashable, Column]) -> Iterator[Clock]:
    parts = _parts(list(columns.values()))
    of_day = {part: parts[part] for part in ("hour", "minute", "time of day") if part in parts}
    for column in columns.values():
        if column.is_date:
            yield Clock((column.name,), column.numbers, 2, True)
            if of_day and not np.nansum(column.numbers % 1):
                yield _composite({"date": column} | of_day)
    parts.pop("date", None)
    if "day" not in parts and "day of the year" not in parts:
        parts = {part: column for part, column in parts.items() if part not in of_day}
    if len(parts) > 1:
        yield _composite(parts)
    periods = {name for group in times_in_names(list(columns)) for name in group}
    for column in (column for name, column in columns.items() if name not in periods):
        spoken = speaks_of_time(column.name)
        if column.is_numeric and (spoken or column.role == DATE):
            yield Clock((column.name,), column.numbers, 1 + (column.role == DATE))
        elif column.is_numeric and column.role in (MEASUREMENT, IDENTIFIER):
            numbers_rows = is_named_as_counter(column.name) or is_named_as_identifier(column.name)
            if not (column.role == IDENTIFIER and numbers_rows) and _is_regular(column):
                yield Clock((column.name,), column.numbers, 0)
        elif column.role == DATE and not column.is_date and (clock := _from_periods(column)):
            yield clock
        elif column.role in (CATEGORY, IDENTIFIER, DATE) and not column.is_date:
            ranks = _natural_ranks(column) if spoken or column.role == DATE else None
            if ranks is not None:
                yield Clock((column.name,), ranks, 1)


def _varies(clock: Clock) -> bool:
    """Two years are two periods, but two values of anything else are a category."""
    low, high = np.fmin.reduce(clock.times), np.fmax.reduce(clock.times)
    return bool(
        low < high if clock.certainty == 2 else ((clock.times > low) & (clock.times < high)).any()
    )


def _is_regular(column: Column) -> bool:
    """Evenly spaced whole numbers, each about as common as the next, as periods are."""
    if column.step != 1 or len(column.levels) < 3:
        return False
    gaps, counts = np.diff(column.levels.to_numpy(float)), column.counts[:-1]
    return bool((gaps == quantile(gaps)).mean() > 0.8 and counts.max() <= 2 * quantile(counts))


def _parts(columns: Sequence[Column]) -> dict[str, Column]:
    parts: dict[str, Column] = {}
    for column in columns:
        part = None
        if column.is_date:
            part = "date"
        elif column.is_numeric and column.role == DATE:
            part = date_part(column.name, column.numbers[~np.isnan(column.numbers)])
        elif not column.is_numeric and speaks_of_time(column.name) and len(column.levels):
            if all(_OF_DAY.fullmatch(str(level)) for level in column.levels):
                part = "time of day"
            elif all(str(level)[:3].lower() in MONTHS for level in column.levels):
                part = "month"
        if part not in (None, "weekday"):
            parts.setdefault(str(part), column)
    # The finest division of the year makes the coarser ones needless.
    if "month" in parts:
        parts = {p: c for p, c in parts.items() if p not in ("quarter", "day of the year")}
    if "day" in parts and "month" in parts:
        parts.pop("week", None)
    return parts


def _composite(parts: Mapping[str, Column]) -> Clock:
    return Clock(tuple(column.name for column in parts.values()), _from_parts(parts), 2, True)


def _from_parts(parts: Mapping[str, Column]) -> Floats:
    """In days. A table without a year is taken to lie in a leap year."""
    values = {part: _part_numbers(column) for part, column in parts.items()}
    days = sum(values[part] * size for part, size in _DAYS_IN.items() if part in values)
    if "date" in values:
        return values["date"] + days
    months = 12 * (values.get("year", 2000.0) - 1970) + values.get("month", 1.0) - 1
    months = np.asarray(months + 3 * (values.get("quarter", 1.0) - 1))
    known = np.abs(months) < 1e6
    starts = np.where(known, months, 0).astype("i8").astype("M8[M]").astype("M8[D]").astype(float)
    return np.where(known, starts, np.nan) + days


def _part_numbers(column: Column) -> Floats:
    if column.is_numeric or column.is_date:
        return column.numbers
    numbers = []
    for level in map(str, column.levels):
        if found := _OF_DAY.fullmatch(level):
            hour, minute, second = (int(part or 0) for part in found.groups())
            numbers.append((hour + minute / 60 + second / 3600) / 24)
        else:
            numbers.append(MONTHS.index(level[:3].lower()) + 1)
    return np.append(numbers, np.nan)[column.codes]


def _from_periods(column: Column) -> Clock | None:
    """In years. A label that is no period has no time, and leaves that of the others."""
    periods = np.vstack([read_periods([*map(str, column.levels)]), [np.nan, np.nan]])
    starts, lengths = periods[column.codes].T
    if np.isfinite(starts).sum() <= MOST * (column.codes >= 0).sum():
        return None
    frequencies = pd.factorize(lengths, sort=True)[0]
    return Clock((column.name,), starts, 2, False, frequencies if frequencies.max() else None)


def _natural_ranks(column: Column) -> Floats | None:
    """The order of labels such as "V1", …, "V10", nearly all of which differ only in numbers."""
    labels = [str(level) for level in column.levels]
    stems = np.array([re.sub(r"\d+", "#", label) for label in labels])
    rows = pd.Series(column.counts[: len(labels)]).groupby(stems).sum()
    if rows.empty or rows.max() <= MOST * rows.sum():
        return None
    numbers = [tuple(map(int, re.findall(r"\d+", label))) for label in labels]
    # In 3/2019 the year comes last, but counts first.
    keys = [(max(each, default=0) * (max(each, default=0) > 1500), *each) for each in numbers]
    usual = np.flatnonzero(stems == rows.idxmax())
    ranks = np.full(len(labels) + 1, np.nan)
    ranks[sorted(usual, key=keys.__getitem__)] = np.arange(len(usual))
    return ranks[column.codes]
