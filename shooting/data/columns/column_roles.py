"""What a column is, judged by its own name and values."""

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_numeric_dtype

from shooting.data.reading.values.dates import holds_dates, read_periods
from shooting.data.times import MOST, are_dates_as_numbers, date_part, words

MEASUREMENT, CATEGORY, IDENTIFIER, UNIT, TIME, DATE, FREE_TEXT = ROLES = (
    *("measurement", "category", "identifier"),
    *("unit", "time", "date", "free text"),
)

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
    *("cluster", "block", "group", "litter", "municipality", "study", "trial", "record"),
}
_LARGEST_COUNT = 30
_BEARING = re.compile(r"(wind)?dir(ection)?|w?d(ir|eg)|wd|bearing|azimuth|heading|aspect")
_NAMED, _LIKE_NAMES = (
    "its name says that its numbers are names",
    "its long numbers repeat like names",
)
COUNTS_ROWS = "it counts the rows"
HOLDS_PERIODS = "it holds periods"
NUMBERS_AS_NAMES = (_NAMED, _LIKE_NAMES, COUNTS_ROWS)
_FEWEST_OF_A_COUNTER = 10
_WORDS_OF_PROSE, _SAMPLED_LEVELS = 4, 20


def is_named_as_identifier(name: Hashable) -> bool:
    parts = words(name)
    return any(map(_NAMING.fullmatch, parts)) or bool(set(parts[-1:]) & _WHO_OR_WHERE)


def is_named_as_counter(name: Hashable) -> bool:
    """Such as "Record number", but not "price index"."""
    parts = words(name)
    return bool(set(parts[-1:]) & _NUMBERING) and parts[1:][-1:] != ["index"]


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
        # A price and its hundredth are no two kinds of thing.
        is_amount = len(values) and values.max() % 1 and 0 < 50 * values.min() < values.max()
        return (
            (MEASUREMENT, "it holds numbers")
            if is_amount
            else (CATEGORY, "it has at most two values")
        )
    if are_dates_as_numbers(column.name, values):
        return DATE, "it holds dates as numbers"
    # A record that was put in later may be numbered 12.5.
    if is_named_as_counter(column.name) and (values == np.floor(values)).mean() > MOST:
        return _role_of_whole_numbers(column.name, values)
    if any((part != np.floor(part)).any() for part in (values[:100], values)):
        return MEASUREMENT, "it holds numbers"
    return _role_of_whole_numbers(column.name, values)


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
    levels = known.unique()
    some = [*map(str, levels[:_SAMPLED_LEVELS])]
    periods = np.isfinite(read_periods(some)[:, 0]).sum()
    if periods > max(0.8 * len(some), 2) and not is_named_as_identifier(known.name):
        return DATE, HOLDS_PERIODS
    if len(levels) <= max(2, len(known) / 2):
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
        if is_named_as_counter(name) and len(distinct) >= 0.99 * len(values) - 1:
            return IDENTIFIER, _NAMED
    repeated = len(distinct) < len(values) / 3 and np.median(values) > _LARGEST_COUNT
    things = parts[: len(parts) - is_named_as_counter(name)]
    if repeated and len(things) == 1 and things[0] in _NUMBERED_THINGS:
        return CATEGORY, _NAMED
    low, high = np.quantile(values, [1 - MOST, MOST])
    # Like postcodes: long, with the same first digits, repeated, and not rounded.
    alike = low >= 10_000 and high - low < low / 50 and (distinct % 10 != 0).mean() > 0.5
    if alike and len(distinct) < len(values) / 5:
        return CATEGORY, _LIKE_NAMES
    return MEASUREMENT, "it holds numbers"
