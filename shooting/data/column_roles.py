"""What a column is, judged by its own name and values."""

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_numeric_dtype

from shooting.data.reading.values.dates import holds_dates

MEASUREMENT, CATEGORY, IDENTIFIER, UNIT, TIME, DATE, FREE_TEXT = ROLES = (
    *("measurement", "category", "identifier"),
    *("unit", "time", "date", "free text"),
)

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
_NAMING = re.compile(
    r"(subj(ect)?|hh|pat(ient)?|pt|device|user|case|cust(omer)?|record|person|student|school|site"
    r"|firm|resp|uu|gu|row|obs|[pcs])?ids?|zip(code)?|post(al)?code|fips|(tele)?phone|isbn|ssn"
    r"|imei|rownames"
)
# These name measurements too ("price index", "number of rooms"), so they must end the name.
_NUMBERING = {
    *("index", "no", "nr", "num", "number", "obs", "observation", "row", "case", "key"),
    *("record", "serial", "unnamed", "column", "sample"),
}
_WHO_OR_WHERE = {
    *("code", "subject", "participant", "patient", "enumerator", "interviewer", "respondent"),
    *("site", "station", "plot", "batch", "device", "nr", "firm", "county", "state", "district"),
}
# These are also counted or measured ("years of school"), but then their numbers are small.
_NUMBERED_THINGS = {
    *("school", "course", "class", "family", "household", "hospital", "clinic", "centre", "center"),
    *("region", "city", "country", "team", "store", "company", "person", "animal", "tree"),
    *("cluster", "block", "group", "litter", "municipality"),
}
_LARGEST_COUNT = 30
_DATE_WORDS = {"date", "datetime", "timestamp", "datum", "fecha"}
_BEARING = re.compile(r"(wind)?dir(ection)?|w?d(ir|eg)|wd|bearing|azimuth|heading|aspect")
_NAMED, _LIKE_NAMES = (
    "its name says that its numbers are names",
    "its long numbers repeat like names",
)
COUNTS_ROWS = "it counts the rows"
NUMBERS_AS_NAMES = (_NAMED, _LIKE_NAMES, COUNTS_ROWS)
EARLIEST_DAY = 10_000
# A few cells may be wrong, and must not decide what their column is.
MOST = 0.9
_FEWEST_OF_A_COUNTER = 10
_WORDS_OF_PROSE = 4


def words(name: Hashable) -> list[str]:
    """The lower-case words of `customer_id`, `Customer ID` or `CustomerID`."""
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(name)).lower())


def is_named_as_identifier(name: Hashable) -> bool:
    parts = words(name)
    return any(map(_NAMING.fullmatch, parts)) or bool(set(parts[-1:]) & _WHO_OR_WHERE)


def role_of(column: pd.Series) -> tuple[str, str]:
    """The role, and what shows it. Only the whole table can show a unit or a time."""
    if column.dtype.kind == "M":
        return DATE, "it holds dates"
    if is_bool_dtype(column) or not is_numeric_dtype(column):
        return _role_of_text(column.dropna())
    values = column.to_numpy(float, na_value=np.nan)
    values = values[np.isfinite(values)]
    if part := date_part(column.name, values):
        return DATE, f"it is the {part} of a date"
    if not ((values > values.min(initial=np.inf)) & (values < values.max(initial=-np.inf))).any():
        return CATEGORY, "it has at most two values"
    # A spreadsheet's day numbers, 20240131 or Unix time, under a name that says so.
    if _DATE_WORDS & set(words(column.name)) and np.median(values) >= EARLIEST_DAY:
        return DATE, "it holds dates as numbers"
    if any((part != np.floor(part)).any() for part in (values[:100], values)):
        return MEASUREMENT, "it holds numbers"
    return _role_of_whole_numbers(column.name, values)


def date_part(name: Hashable, values: np.ndarray) -> str | None:
    parts = [word for word in words(name) if word not in ("id", "code", "of", "the", "no")]
    for part, (names, low, high) in DATE_PARTS.items():
        if len(parts) == 1 and parts[0] in names.split() and len(values):
            fitting = (values >= low) & (values <= high) & (values == np.floor(values))
            return part if fitting.mean() > MOST else None
    return None


def is_bearing(name: Hashable, values: np.ndarray) -> bool:
    """Whether it holds degrees on a compass, where 359 lies next to 1."""
    if not any(map(_BEARING.fullmatch, words(name))):
        return False
    known = values[~np.isnan(values)]
    on_compass = known[(known >= 0) & (known <= 360)]
    return len(on_compass) > MOST * len(known) and np.ptp(on_compass) > 270


def _role_of_text(known: pd.Series) -> tuple[str, str]:
    if known.dtype.kind == "O" and holds_dates(known):
        return DATE, "it holds dates"
    distinct = known.nunique()
    if distinct <= max(2, len(known) / 2):
        return CATEGORY, "its values repeat"
    spaces = known.astype("str").str.count(r"\s+\S").mean()
    if spaces + 1 >= _WORDS_OF_PROSE:
        return FREE_TEXT, "it holds sentences"
    return IDENTIFIER, "most of its values occur once"


def _role_of_whole_numbers(name: Hashable, values: np.ndarray) -> tuple[str, str]:
    parts, distinct = words(name), np.unique(values)
    role = IDENTIFIER if len(distinct) > len(values) / 2 else CATEGORY
    if is_named_as_identifier(name):
        return role, _NAMED
    if len(distinct) > MOST * len(values):
        steps = np.diff(distinct)
        if len(distinct) >= _FEWEST_OF_A_COUNTER and (steps == 1).mean() > MOST:
            return IDENTIFIER, COUNTS_ROWS
        numbered = set(parts[-1:]) & _NUMBERING and parts[1:][-1:] != ["index"]
        if numbered and len(distinct) >= len(values) - 1:
            return IDENTIFIER, _NAMED
    repeated = len(distinct) < len(values) / 3 and np.median(values) > _LARGEST_COUNT
    if repeated and len(parts) == 1 and parts[0] in _NUMBERED_THINGS:
        return CATEGORY, _NAMED
    low, high = np.quantile(values, [1 - MOST, MOST])
    # Like postcodes: long, with the same first digits, repeated, and not rounded.
    alike = low >= 10_000 and high - low < low / 50 and (distinct % 10 != 0).mean() > 0.5
    if alike and len(distinct) < len(values) / 5:
        return CATEGORY, _LIKE_NAMES
    return MEASUREMENT, "it holds numbers"
