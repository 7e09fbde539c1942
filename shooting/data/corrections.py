"""What-if changes to single cells, applied to a copy of the table."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real

import pandas as pd
from pandas.api.types import is_bool_dtype, is_numeric_dtype

from shooting.data.table import Table
from shooting.errors import InputError
from shooting.number_text import number
from shooting.wording import named, quoted


@dataclass(frozen=True)
class Correction:
    """A new value for a cell of the table, before any transform; None marks it missing."""

    row: int
    column: str
    value: float | str | None


def holds_numbers(column: pd.Series) -> bool:
    return is_numeric_dtype(column) and not is_bool_dtype(column)


def parse_correction(table: Table, row: int, column: str, text: str | None) -> Correction:
    """Read what the user typed: a number, or a value that occurs in a column of another kind."""
    frame = table.frame
    if row not in frame.index or column not in frame.columns:
        raise InputError(f"There is no cell in row {row} and column {quoted(column)} to correct.")
    if text is None:
        return Correction(row, column, None)
    if not holds_numbers(frame[column]):
        known = [str(value) for value in frame[column].dropna().unique()]
        if text not in known:
            raise InputError(
                f"{quoted(text)} does not occur in {quoted(column)}; choose from {named(known)}."
            )
        return Correction(row, column, text)
    try:
        value = float(text.strip().replace("−", "-"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(
            f"{quoted(text)} is not a number; type one like 1234.5, without thousands separators."
        )
    return Correction(row, column, value)


def corrected(table: Table, corrections: Sequence[Correction]) -> Table:
    """The table with the corrections made in turn. `table` itself is never changed."""
    if not corrections:
        return table
    frame = table.frame.copy(deep=False)
    for correction in corrections:
        column, value = frame[correction.column], correction.value
        if holds_numbers(column):
            column = column.astype(float)
        elif is_bool_dtype(column):
            column = column.astype("boolean")
        if isinstance(value, str):
            value = next(v for v in table.frame[correction.column].unique() if str(v) == value)
        column.loc[correction.row] = value
        frame[correction.column] = column
    return replace(table, frame=frame)


def describe(correction: Correction, table: Table, labels: pd.Series) -> str:
    """A correction in words, against the table as it was read."""
    was = table.frame.at[correction.row, correction.column]
    cell = f"{quoted(correction.column)} of {labels[correction.row]}"
    return f"{cell}: {_in_full(was)} → {_in_full(correction.value)}"


def _in_full(value: object) -> str:
    if isinstance(value, Real) and not isinstance(value, bool) and pd.notna(value):
        return f"{value:,.12g}".replace("-", "−")
    return number(value)
