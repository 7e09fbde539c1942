"""A table that was no delimited text, as a workbook with the decisions carried out."""

import io
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from shooting.data.decisions import Decision, decided, edits, excluded_rows, holds_numbers
from shooting.data.reading.grid import Grid
from shooting.data.reading.parsing import read_grid
from shooting.data.table import Reading, Table
from shooting.export.sheets import new_book, write_value


def corrected_workbook(table: Table, decisions: Sequence[Decision]) -> bytes:
    grid = table.content and read_grid(table.name, table.content, table.options, Reading())
    lines = _sheet_lines(grid, table, decisions) if grid else _frame_lines(table, decisions)
    buffer = io.BytesIO()
    with new_book(buffer) as book:
        sheet = book.add_worksheet(_sheet_name(table.reading))
        days = book.add_format({"num_format": "yyyy-mm-dd"})
        for line, values in lines:
            for place, value in enumerate(values):
                is_day = isinstance(value, pd.Timestamp) and value == value.normalize()
                write_value(sheet, line, place, value, days if is_day else None)
        sheet.set_column(0, max(table.reading.places.values(), default=table.frame.shape[1]), 13)
    return buffer.getvalue()


def _sheet_name(reading: Reading) -> str | None:
    """OpenDocument allows names that Excel does not."""
    name = "".join(letter for letter in reading.sheet or "" if letter not in "[]:*?/\\")
    return name[:31].strip("'") or None


def _frame_lines(table: Table, decisions: Sequence[Decision]) -> Iterator[tuple[int, list[Any]]]:
    frame = decided(table, decisions).frame
    yield 0, list(frame)
    yield from enumerate(map(list, frame.itertuples(index=False)), start=1)


def _sheet_lines(
    grid: Grid, table: Table, decisions: Sequence[Decision]
) -> Iterator[tuple[int, list[Any]]]:
    """The whole sheet, so that titles, notes and cells such as <1.5 stay as they were written."""
    columns = []
    for cells in grid.columns:
        values = np.array(cells.text.to_pylist(), object)
        if cells.stored is not None:
            values[cells.stored] = [float(text) for text in values[cells.stored]]
        columns.append(values)
    frame, changed = decided(table, edits(decisions)).frame, edits(decisions)
    positions = pd.Series(np.searchsorted(grid.rows, frame.index), frame.index)
    is_workbook = bool(table.reading.sheets)
    for name, place in table.reading.places.items():
        column = frame[name]
        typed = column.notna() & (column.dtype.kind in "Mb")
        if holds_numbers(column) and not is_workbook:
            typed = column.notna()
        typed.loc[[edit.row for edit in changed if edit.column == name]] = True
        columns[place][positions[typed]] = column[typed].astype(object).to_numpy()
    gone = np.array(sorted(set(excluded_rows(decisions))), int)
    lines = grid.rows - 1 - np.searchsorted(gone, grid.rows)
    for at in np.flatnonzero(~np.isin(grid.rows, gone)):
        yield int(lines[at]), [values[at] for values in columns]
