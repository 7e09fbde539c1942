"""Guesses at the part that each column plays in a model."""

from collections.abc import Mapping
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_datetime64_any_dtype, is_numeric_dtype

from shooting.data.columns.column_roles import (
    CATEGORY,
    COUNTS_ROWS,
    DATE,
    HOLDS_PERIODS,
    NUMBERS_AS_NAMES,
    is_named_as_identifier,
    role_of,
)
from shooting.data.reading.names import ROW_NAMES
from shooting.data.table import Table
from shooting.data.times import CALENDAR_WORDS, EARLIEST_DAY, words
from shooting.errors import InputError

_DESIGN_WORDS = {"x", "t", "time", "dose", "day", "month", "year", "age", "hour", "hours", "days"}
_RESPONSE_WORDS = (
    *("y", "response", "target", "outcome", "price", "sales", "revenue", "salary", "wage"),
    *("cost", "charges", "yield", "score"),
)
_INDEX_WORDS = {"index", "idx", "row", "obs", "seq"}
_A_DATE, _AN_IDENTIFIER = "a date", "an identifier"
_MOST_IDENTIFYING = 4
# A guessed model that would have fewer complete rows per coefficient, or more coefficients, is cut
# down to one that keeps half of the rows and has at most so many.
_ROWS_PER_TERM, _MOST_TERMS, _FEW_TERMS = 2, 60, 15
_MOST_DEFAULT_LEVELS = 20
_FEWEST_ROWS_PER_LEVEL = 4
_FEWEST_ROWS_OF_A_COUNTER = 10

_unsuitable = WeakKeyDictionary[Table, Mapping[str, str]]()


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


def unsuitable_predictors(table: Table) -> Mapping[str, str]:
    """The columns that are no predictors unless the user asks for them, each with the reason."""
    if table not in _unsuitable:
        reasons = {name: _why_unsuitable(table.frame[name]) for name in table.frame}
        _unsuitable[table] = {name: reason for name, reason in reasons.items() if reason}
    return _unsuitable[table]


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
        if telling := [name for name in candidates if word in words(name)]:
            return min(telling, key=len)
    return next((name for name in candidates[::-1] if frame[name].nunique() > 10), candidates[-1])


def few_enough(frame: pd.DataFrame, names: list[str], response: str | None) -> list[str]:
    """All of these predictors if every method can fit them, and else the fullest ones."""
    sizes = {name: frame[name].nunique() - 1 if is_text(frame[name]) else 1 for name in names}
    complete = frame[[] if response is None else [response]].notna().all(axis="columns")
    rows, terms = int(complete.sum()), sum(sizes.values())
    left = int((complete & frame[names].notna().all(axis="columns")).sum())
    fits = terms <= _MOST_TERMS and left >= max(min(_ROWS_PER_TERM * (terms + 1), rows), terms + 2)
    if response is None or fits:
        return names
    chosen: list[str] = []
    for name in sorted(names, key=lambda name: (frame[name].isna().sum(), sizes[name])):
        with_it, terms = complete & frame[name].notna(), sum(sizes[n] for n in [*chosen, name])
        enough = with_it.sum() >= max(rows / 2, _ROWS_PER_TERM * (terms + 1))
        if not chosen or (enough and terms <= _FEW_TERMS):
            chosen, complete = [*chosen, name], with_it
    return [name for name in names if name in chosen]


def guess_label(frame: pd.DataFrame) -> str | None:
    """The text column that best tells rows apart, or else an identifier or a date."""
    distinct = {name: frame[name].nunique() for name in frame if is_text(frame[name])}
    best = max(distinct, key=distinct.__getitem__, default=None)
    if best is not None and distinct[best] > len(frame) / 2:
        return best
    for name in frame:
        column = frame[name]
        names_rows = _is_date(column) or _is_identifier(column)
        if names_rows and column.nunique() > len(frame) / 2:
            return name
    return None


def identifying_columns(table: Table, label: str | None) -> list[str]:
    """The few columns by which the table's owner would find a row, in the table's order."""
    reasons = unsuitable_predictors(table)
    naming = (_AN_IDENTIFIER, _A_DATE, "many levels")
    found = [label, *(name for reason in naming for name in reasons if reasons[name] == reason)]
    chosen = list(dict.fromkeys(filter(None, found)))[:_MOST_IDENTIFYING]
    return [name for name in table.frame if name in chosen]


def _places_rows(column: pd.Series) -> bool:
    """A part of a date, or a count of the rows: it says when or where, and is no outcome."""
    values = column.dropna().to_numpy(float)
    if (values != np.round(values)).any():
        return False
    parts = words(column.name)
    if parts and "per" not in parts and {parts[0], parts[-1]} & CALENDAR_WORDS:
        return not set(parts) & set(_RESPONSE_WORDS)
    if set(parts) & set(_RESPONSE_WORDS):
        return False
    counts = len(values) >= _FEWEST_ROWS_OF_A_COUNTER and bool((np.diff(values) == 1).all())
    return counts or (bool(parts) and set(parts) <= _INDEX_WORDS)


def _why_unsuitable(column: pd.Series) -> str | None:
    if column.count() < len(column) / 2:
        return "mostly missing"
    if _is_date(column):
        return _A_DATE
    if _is_identifier(column):
        return _AN_IDENTIFIER
    if not is_text(column):
        return "constant" if column.min() == column.max() else None
    levels = column.nunique()
    if levels > min(_MOST_DEFAULT_LEVELS, max(2, len(column) / _FEWEST_ROWS_PER_LEVEL)):
        return "many levels"
    return "constant" if levels == 1 else None


def _is_date(column: pd.Series) -> bool:
    """A whole date; a year, a month or a season may well be a predictor."""
    role, reason = role_of(column)
    is_part = is_numeric_dtype(column) and column.max() < EARLIEST_DAY
    return role == DATE and not is_part and reason != HOLDS_PERIODS


def _is_identifier(column: pd.Series) -> bool:
    role, reason = role_of(column)
    if is_text(column):
        return column.name == ROW_NAMES or (
            role != CATEGORY and is_named_as_identifier(column.name)
        )
    # Doses or days may run 1, 2, 3, … too.
    by_design = reason == COUNTS_ROWS and set(words(column.name)) & {
        *_DESIGN_WORDS,
        *_RESPONSE_WORDS,
    }
    return column.name == ROW_NAMES or (reason in NUMBERS_AS_NAMES and not by_design)
