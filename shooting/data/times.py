"""What counts as a time: the names that say so, the parts of a date, and periods as labels."""

import re
from collections.abc import Hashable, Sequence

import numpy as np

from shooting.data.reading.values.dates import read_periods

# Each part of a date, with its names and the values that it can take.
DATE_PARTS = {
    "year": ("year yr yyyy jahr année annee año ano anno", 1500, 2200),
    "quarter": ("quarter qtr quartal trimestre", 1, 4),
    "month": ("month mon mo mnth monat mois mes mese", 1, 12),
    "week": ("week wk woche semaine semana", 0, 53),
    "day": ("day dd tag jour día dia giorno", 1, 31),
    "day of the year": ("doy yday", 0, 366),
    "weekday": ("weekday dow wday", 0, 7),
    "hour": ("hour hr stunde heure hora", 0, 24),
    "minute": ("minute", 0, 59),
}
# Beside other words, these abbreviations mostly mean something else: a heart rate, a tagged fish.
_AMBIGUOUS = {"mon", "mo", "dd", "hr", "tag", "ano"}
CALENDAR_WORDS = {word for names, *_ in DATE_PARTS.values() for word in names.split()} - _AMBIGUOUS
EARLIEST_DAY = 10_000
# A few cells may be wrong, and must not decide what their column is.
MOST = 0.9
_DATE_WORDS = {"date", "datetime", "timestamp", "datum", "fecha"}
_TIME_WORD = re.compile(
    r"(time|date|year|month|week|day|hour|minute|second|visit|wave|period|age|session|round"
    r"|occasion|instance|quarter|season|cycle|zeit|temps|tiempo)s?|t|yr|wk"
    r"|(age|time|study|visit|obs)(days?|months?|mos|years?|yrs|weeks?|point|num|stamp)"
)
_FEWEST_IN_NAMES = 4


def words(name: Hashable) -> list[str]:
    """The lower-case words of `customer_id`, `Customer ID` or `CustomerID`."""
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(name)).lower())


def speaks_of_time(name: Hashable) -> bool:
    return any(word in _DATE_WORDS or _TIME_WORD.fullmatch(word) for word in words(name))


def date_part(name: Hashable, values: np.ndarray) -> str | None:
    parts = [word for word in words(name) if word not in ("id", "code", "of", "the", "no")]
    for part, (names, low, high) in DATE_PARTS.items():
        if len(parts) == 1 and parts[0] in names.split() and len(values):
            fitting = (values >= low) & (values <= high) & (values == np.floor(values))
            return part if fitting.mean() > MOST else None
    return None


def are_dates_as_numbers(name: Hashable, values: np.ndarray) -> bool:
    """A spreadsheet's day numbers, 20240131 or Unix time, under a name that says so."""
    return bool(_DATE_WORDS & set(words(name)) and np.median(values) >= EARLIEST_DAY)


def times_in_names(names: Sequence[Hashable]) -> list[dict[Hashable, float]]:
    """Groups of columns such as "2019", "2020", … or "week 1", "week 2", …, with their times."""
    groups: dict[object, dict[Hashable, float]] = {}
    for name, (start, length) in zip(names, read_periods([*map(str, names)]), strict=True):
        numbers, stem = re.findall(r"\d+", str(name)), re.sub(r"\d+", "#", str(name))
        if not np.isnan(start):
            groups.setdefault(length, {})[name] = start
        elif numbers and re.fullmatch(r"(19|20)\d\d", numbers[0]):
            parts = [int(number) for number in numbers[1:3] if len(number) <= 2]
            time = int(numbers[0]) + sum(
                n / size for n, size in zip(parts, (12, 372), strict=False)
            )
            groups.setdefault(stem, {})[name] = time
        elif len(numbers) == 1 and speaks_of_time(name):
            groups.setdefault(stem, {})[name] = float(numbers[0])
    return [group for group in groups.values() if len(set(group.values())) >= _FEWEST_IN_NAMES]
