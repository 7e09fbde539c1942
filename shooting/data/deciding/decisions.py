"""What the user has decided about cells and rows, applied to a copy of the table."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_datetime64_any_dtype

from shooting.data.deciding.typed_values import column_of, holds_numbers, typed_date
from shooting.data.reading.values.numbers import EXACT_INTEGERS
from shooting.data.table import Table
from shooting.errors import InputError
from shooting.number_text import in_full
from shooting.wording import quoted

KEEP, CORRECT, MISSING, EXCLUDE = ACTIONS = ("keep", "correct", "missing", "exclude")

_CELLS_OF_A_ROW = 5


@dataclass(frozen=True)
class Decision:
    """Only CORRECT has a `value`, in the table's own units, and only EXCLUDE has no `column`."""

    row: int
    column: str | None
    action: str
    value: float | str | None = None
    note: str = ""
    what_if: bool = False
    """A value that a link puts in to show its effect. It is judged like any other."""

    @property
    def place(self) -> tuple[int, str | None]:
        return self.row, self.column


Decisions = tuple[Decision, ...]


def parse_decision(
    table: Table, row: int, column: str | None, action: str, value: object = None, note: str = ""
) -> Decision:
    """Check a decision against the table as it was read. `value` may be text as it was typed."""
    frame = table.frame
    if action not in ACTIONS:
        raise InputError(f"{quoted(action)} is no action; choose from {', '.join(ACTIONS)}.")
    if action == EXCLUDE:
        if row not in frame.index:
            raise InputError(f"There is no row {row} to exclude.")
        return Decision(int(row), None, action, note=note)
    if row not in frame.index or column not in frame.columns:
        raise InputError(f"There is no cell in row {row} and column {quoted(column or '')}.")
    if action != CORRECT:
        return Decision(int(row), column, action, note=note)
    own = column_of(table, str(column))
    typed = own.value("" if value is None else value)
    if own.is_text and isinstance(old := own.cells.at[row], str) and typed == old:
        typed = str(value)  # Only the cell's capitals or zeros are to change.
    return Decision(int(row), column, action, typed, note)


def correction(table: Table, row: int, column: str, value: object) -> Decision:
    """A new value for a cell; None marks it missing."""
    return parse_decision(table, row, column, MISSING if value is None else CORRECT, value)


def written(table: Table, row: int, column: str) -> Any:
    """The cell as its file has it: text among numbers is missing in the frame."""
    cell = column_of(table, column).cells.at[row]
    return table.reading.unreadable.get(column, {}).get(row, cell) if pd.isna(cell) else cell


def old_value(table: Table, decision: Decision) -> Any:
    """What a decision replaces or vouches for; of a row, its first cells."""
    row, column = decision.place
    return row_text(table, row) if column is None else written(table, row, column)


def in_force(decisions: Iterable[Decision]) -> Decisions:
    """The latest decision on each cell and row, oldest first."""
    latest: dict[tuple[int, str | None], Decision] = {}
    for decision in decisions:
        latest.pop(decision.place, None)
        latest[decision.place] = decision
    return tuple(latest.values())


def excluded_rows(decisions: Iterable[Decision]) -> list[int]:
    return [decision.row for decision in decisions if decision.action == EXCLUDE]


def edits(decisions: Sequence[Decision]) -> list[Decision]:
    """The decisions that change a cell of a row that stays."""
    gone = set(excluded_rows(decisions))
    return [d for d in in_force(decisions) if d.action in (CORRECT, MISSING) and d.row not in gone]


def trusted_cells(decisions: Sequence[Decision]) -> list[tuple[int, str]]:
    """The cells whose value the user has kept or typed."""
    vouched = (d for d in in_force(decisions) if d.action in (KEEP, CORRECT) and not d.what_if)
    return [(decision.row, str(decision.column)) for decision in vouched]


def decided(table: Table, decisions: Sequence[Decision]) -> Table:
    """The table with the decisions carried out. `table` itself is never changed."""
    changes: dict[str, dict[int, float | str | None]] = {}
    for edit in edits(decisions):
        changes.setdefault(str(edit.column), {})[edit.row] = edit.value
    gone = excluded_rows(decisions)
    if not changes and not gone:
        return table
    frame = table.frame.copy(deep=False)
    for name, values in changes.items():
        frame[name] = _with_values(frame[name], values)
    if len(set(gone)) == len(frame):
        raise InputError("That would exclude every row; keep some.")
    return replace(table, frame=frame.drop(index=gone) if gone else frame)


def _with_values(column: pd.Series, values: dict[int, float | str | None]) -> pd.Series:
    if column.dtype.kind in "iu" and max(-int(column.min()), column.max()) >= EXACT_INTEGERS:
        # As floats, the column's other cells would run together.
        with suppress(TypeError, ValueError, OverflowError):
            exact = column.convert_dtypes()
            exact.loc[list(values)] = pd.array(list(values.values()), exact.dtype)
            return exact
    if holds_numbers(column):
        column = column.astype(float)
        column.loc[list(values)] = np.array(list(values.values()), float)
        return column
    if is_datetime64_any_dtype(column):
        levels = {str(text): typed_date(str(text), column) for text in values.values() if text}
    else:
        known = column.cat.categories if column.dtype == "category" else column.dropna().unique()
        levels = {
            str(level): level for level in ([True, False] if is_bool_dtype(column) else known)
        }
    column = column.astype("boolean") if is_bool_dtype(column) else column.copy()
    rows_of: dict[float | str | None, list[int]] = {}
    for row, text in values.items():
        rows_of.setdefault(text, []).append(row)
    if new := [text for text in rows_of if text is not None and str(text) not in levels]:
        is_factor = isinstance(column.dtype, pd.CategoricalDtype)
        column = column.cat.add_categories(new) if is_factor else column
    for text, rows in rows_of.items():
        column.loc[rows] = None if text is None else levels.get(str(text), text)
    return column


def describe(decision: Decision, table: Table, label: str) -> str:
    """A decision in words, against the table as it was read."""
    if decision.column is None:
        return f"{label} excluded"
    was = in_full(old_value(table, decision))
    outcome = "kept" if decision.action == KEEP else f"→ {in_full(decision.value)}"
    return f"{quoted(decision.column)} of {label}: {was} {outcome}"


def row_text(table: Table, row: int) -> str:
    """A row's first cells, which show in the log what was excluded."""
    cells = (column_of(table, name).cells.at[row] for name in table.frame.columns[:_CELLS_OF_A_ROW])
    return " | ".join(" ".join(in_full(cell).split()) for cell in cells)


def far_outside(table: Table, decision: Decision, doubted: Iterable[int] = ()) -> str | None:
    """A sentence, if the value is a new category or lies far beyond the cells not `doubted`."""
    value = decision.value
    if not isinstance(value, Real):
        is_new = value and column_of(table, str(decision.column)).is_new_category(str(value))
        return f"{quoted(value)} does not occur in {quoted(decision.column)}." if is_new else None
    others = table.frame[decision.column].drop([decision.row, *doubted], errors="ignore")
    others = others[np.isfinite(others.astype(float))]
    if others.empty:
        return None
    low, high, typed = float(others.min()), float(others.max()), float(value)
    reach = (high - low) / 2
    # Among positive values a dropped digit is as far off as an added one.
    lowest = max(low - reach, low / 3) if low >= 0 else low - reach
    if lowest <= typed <= high + reach:
        return None
    return (
        f"{in_full(value)} is far outside {quoted(decision.column)}, whose other values run from "
        f"{in_full(low)} to {in_full(high)}."
    )
