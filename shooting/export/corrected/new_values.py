"""What the decided cells are to hold, in the types in which the file stores their columns."""

import datetime
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from shooting.data.deciding.decisions import Decision, edits
from shooting.data.table import Table
from shooting.errors import InputError
from shooting.export.corrected.account import Account, Subject
from shooting.export.corrected.spelling import (
    Spelling,
    as_date,
    holders,
    sample_rows,
    says_missing,
)
from shooting.wording import quoted

TEXT, TRUTH, NUMBER, DATE, DURATION = "text", "truth", "number", "date", "duration"


def edits_by_column(decisions: Sequence[Decision]) -> dict[str, dict[int, Any]]:
    columns: dict[str, dict[int, Any]] = {}
    for edit in edits(decisions):
        columns.setdefault(str(edit.column), {})[edit.row] = edit.value
    return columns


def kind_of(value: Any) -> str:
    if isinstance(value, datetime.date):
        return DATE
    if isinstance(value, datetime.time | datetime.timedelta):
        return DURATION
    return TEXT if isinstance(value, str) else TRUTH if isinstance(value, bool) else NUMBER


def new_values(table: Table, name: str, typed: dict[int, Any], stored: pd.Series) -> dict[int, Any]:
    """By row, with None for an empty cell. `stored` has the file's own values.

    A value takes the type of most of its column if it can, and stays as it was typed otherwise.
    """
    column = table.frame[name]
    samples = stored.loc[sample_rows(column)].to_dict()
    right = [value for row, value in samples.items() if row not in typed]
    kinds = Counter(map(kind_of, right or samples.values()))
    kind = max(kinds, key=kinds.__getitem__, default=None)
    spelling = Spelling(table, name, {r: v.strip() for r, v in samples.items() if type(v) is str})
    held = holders(column, typed.values())
    values: dict[int, Any] = {}
    for (row, value), old, was in zip(
        typed.items(), stored.loc[list(typed)], column.loc[list(typed)], strict=True
    ):
        if value is None:
            if pd.notna(was) or (isinstance(old, str) and not says_missing(old, table)):
                values[row] = None
        elif value in held:
            values[row] = stored.at[held[value]]
        elif kind == TEXT:
            values[row] = spelling.write(value, old if isinstance(old, str) else "")
        else:
            values[row] = as_date(value, column) or _as_kind(value, kind)
    return values


def _as_kind(value: Any, kind: str | None) -> Any:
    """A column of numbers or dates is read as text if it has too many typos."""
    with suppress(ValueError, OverflowError):
        if not isinstance(value, str):
            return datetime.timedelta(seconds=value) if kind == DURATION else value
        if kind == NUMBER and repr(float(value)) in (value, f"{value}.0") and value[-1].isdigit():
            return float(value)
        if kind == DATE and value[4:5] == "-":
            return datetime.datetime.fromisoformat(value)
        if kind == DURATION and ":" in value:
            return datetime.time.fromisoformat(value)
    return {"true": True, "false": False}.get(str(value).lower(), value) if kind == TRUTH else value


def does_not_fit(table: Table, name: str, row: int, value: Any, reason: str) -> InputError:
    shown = quoted(str(value).removesuffix(".0"))
    return InputError(
        f"{shown} cannot be written to row {row} of {quoted(name)} in this {table.reading.format} "
        f"file, as {reason}; give another value, or mark the cell missing."
    )


def widened(name: str, old: object, new: object, account: Account) -> None:
    note = f"The type of {quoted(name)} went from {old} to {new}, to hold a new value."
    account.tell(note, Subject.TYPE, [name])


def rounded(name: str, values: Iterable[Any], account: Account) -> None:
    """Says so if single precision cannot hold one of these."""
    if any(value and float(str(np.float32(value))) != float(value) for value in values):
        note = f"{quoted(name)} is stored in single precision, so a new value lost its last digits."
        account.tell(note, Subject.DIGITS, [name])
