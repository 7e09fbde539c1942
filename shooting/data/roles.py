"""Guesses at the part that each column plays in a model."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_datetime64_any_dtype, is_numeric_dtype

from shooting.data.reading.names import ROW_NAMES
from shooting.data.reading.values.dates import holds_dates
from shooting.errors import InputError

_IDENTIFIER_WORDS = {"id", "uuid", "zip", "zipcode", "postcode", "phone", "isbn", "ssn", "rownames"}
# These name measurements too ("price index", "number of rooms"), so the values must agree.
_COUNTER_WORDS = {
    *("index", "no", "nr", "num", "number", "obs", "observation", "row", "case", "key", "code"),
    *("subject", "participant", "patient", "sample", "record", "serial", "unnamed", "column"),
}
_DESIGN_WORDS = {"x", "t", "time", "dose", "day", "month", "year", "age", "hour", "hours", "days"}
_DATE_WORDS = {"date", "datetime", "timestamp", "datum", "fecha"}
_RESPONSE_WORDS = (
    *("y", "response", "target", "outcome", "price", "sales", "revenue", "salary", "wage"),
    *("cost", "charges", "yield", "score"),
)
_CALENDAR_WORDS = {
    *("day", "weekday", "dow", "doy", "week", "month", "quarter", "year", "yr", "hour", "minute"),
    *("tag", "monat", "jahr", "jour", "mois", "année", "día", "dia", "mes", "año"),
}
_INDEX_WORDS = {"index", "idx", "row", "obs", "seq"}
_A_DATE, _AN_IDENTIFIER = "a date", "an identifier"
_MOST_IDENTIFYING = 4
_EARLIEST_DAY = 10_000
_MOST_DEFAULT_LEVELS = 20
_FEWEST_ROWS_PER_LEVEL = 4
_FEWEST_ROWS_OF_A_COUNTER = 10


def is_text(column: pd.Series) -> bool:
    return not (is_numeric_dtype(column) or is_datetime64_any_dtype(column))


def as_text(column: pd.Series) -> pd.Series:
    text = column.astype("str")
    # A missing cell makes a column of whole numbers a float one.
    return text.str.removesuffix(".0") if is_numeric_dtype(column) else text


def column_kind(column: pd.Series) -> str:
    """The type of a column in a word that users know."""
    if is_bool_dtype(column):
        return "true or false"
    if is_datetime64_any_dtype(column):
        return "date"
    return "text" if is_text(column) else "number"


def unsuitable_predictors(frame: pd.DataFrame) -> dict[str, str]:
    """The columns that are no predictors unless the user asks for them, each with the reason."""
    reasons = {name: _why_unsuitable(frame[name], at == 0) for at, name in enumerate(frame)}
    return {name: reason for name, reason in reasons.items() if reason}


def guess_response(frame: pd.DataFrame, unsuitable: Mapping[str, str]) -> str | None:
    """A column with a telling name, or else the last one that looks like a measurement."""
    numeric = [name for name in frame if column_kind(frame[name]) == "number"]
    if not numeric:
        raise InputError(
            "No column holds numbers, so there is nothing to regress; "
            "check the separator, the decimal mark and the header row."
        )
    measured = [
        name
        for name in numeric
        if unsuitable.get(name) not in (_A_DATE, _AN_IDENTIFIER) and not _places_rows(frame[name])
    ]
    candidates = [name for name in measured if name not in unsuitable] or measured
    if not candidates:
        return None
    for word in _RESPONSE_WORDS:
        if telling := [name for name in candidates if word in _words(name)]:
            return min(telling, key=len)
    return next((name for name in candidates[::-1] if frame[name].nunique() > 10), candidates[-1])


def guess_label(frame: pd.DataFrame) -> str | None:
    """The text column that best tells rows apart, or else an identifier or a date."""
    distinct = {name: frame[name].nunique() for name in frame if is_text(frame[name])}
    best = max(distinct, key=distinct.__getitem__, default=None)
    if best is not None and distinct[best] > len(frame) / 2:
        return best
    for position, name in enumerate(frame):
        column = frame[name]
        names_rows = _is_date(column) or _is_identifier(column, position == 0)
        if names_rows and column.nunique() > len(frame) / 2:
            return name
    return None


def identifying_columns(frame: pd.DataFrame, label: str | None) -> list[str]:
    """The few columns by which the table's owner would find a row, in the table's order."""
    reasons = unsuitable_predictors(frame)
    naming = (_AN_IDENTIFIER, _A_DATE, "many levels")
    found = [label, *(name for reason in naming for name in reasons if reasons[name] == reason)]
    chosen = list(dict.fromkeys(filter(None, found)))[:_MOST_IDENTIFYING]
    return [name for name in frame if name in chosen]


def _places_rows(column: pd.Series) -> bool:
    """A part of a date, or a count of the rows: it says when or where, and is no outcome."""
    values = column.dropna().to_numpy(float)
    if (values != np.round(values)).any():
        return False
    words = _words(str(column.name))
    if words and "per" not in words and {words[0], words[-1]} & _CALENDAR_WORDS:
        return not set(words) & set(_RESPONSE_WORDS)
    if set(words) & set(_RESPONSE_WORDS):
        return False
    counts = len(values) >= _FEWEST_ROWS_OF_A_COUNTER and bool((np.diff(values) == 1).all())
    return counts or (bool(words) and set(words) <= _INDEX_WORDS)


def _why_unsuitable(column: pd.Series, first: bool) -> str | None:
    if column.count() < len(column) / 2:
        return "mostly missing"
    if _is_date(column):
        return _A_DATE
    if _is_identifier(column, first):
        return _AN_IDENTIFIER
    if not is_text(column):
        return "constant" if column.min() == column.max() else None
    levels = column.nunique()
    if levels > min(_MOST_DEFAULT_LEVELS, max(2, len(column) / _FEWEST_ROWS_PER_LEVEL)):
        return "many levels"
    return "constant" if levels == 1 else None


def _is_date(column: pd.Series) -> bool:
    if is_text(column):
        return holds_dates(column)
    if column_kind(column) != "number":
        return is_datetime64_any_dtype(column)
    # A spreadsheet's day numbers, 20240131 or Unix time, under a name that says so.
    return bool(_DATE_WORDS & set(_words(str(column.name)))) and column.min() >= _EARLIEST_DAY


def _is_identifier(column: pd.Series, first: bool) -> bool:
    if column.name == ROW_NAMES:
        return True
    words = _words(str(column.name))
    if is_text(column):
        return bool(_IDENTIFIER_WORDS & set(words)) and column.nunique() > len(column) / 2
    if column_kind(column) != "number":
        return False
    suggestive = bool(words) and words[-1] in _COUNTER_WORDS
    if not (first or suggestive or _IDENTIFIER_WORDS & set(words)):
        return False
    values = column.dropna().to_numpy(float)
    if not len(values) or (values != np.round(values)).any():
        return False
    if _IDENTIFIER_WORDS & set(words):
        return True
    if suggestive and (first or len(words) == 1) and column.is_unique:
        return True
    counts_rows = values[0] in (0, 1) and bool((np.diff(values) == 1).all())
    is_a_design_variable = bool(_DESIGN_WORDS & set(words))
    return counts_rows and len(values) >= _FEWEST_ROWS_OF_A_COUNTER and not is_a_design_variable


def _words(name: str) -> list[str]:
    """The lower-case words of `customer_id`, `Customer ID` or `CustomerID`."""
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())
