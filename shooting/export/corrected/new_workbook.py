"""A table that cannot be edited in its own format, as a new workbook with the decisions."""

import datetime
import io
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from shooting import limits
from shooting.data.deciding.decisions import Decision, excluded_rows
from shooting.data.deciding.typed_values import holds_numbers
from shooting.data.reading.formats import statistical, workbooks
from shooting.data.reading.formats.addresses import Position, address
from shooting.data.reading.formats.parquet import is_flat
from shooting.data.reading.formats.statistical_dates import as_seconds
from shooting.data.reading.formats.stored import as_typed
from shooting.data.reading.grid import Grid
from shooting.data.reading.parsing import read_grid
from shooting.data.table import Reading, Table
from shooting.export.corrected.account import Account, Subject
from shooting.export.corrected.new_values import edits_by_column, new_values
from shooting.export.corrected.parquet import stored_table, stored_values
from shooting.export.corrected.sheet_values import SheetValues, own_columns, sheet_values
from shooting.export.sheets import LONGEST_TEXT, fits_a_cell, new_book, write_text, write_value
from shooting.wording import listed, named, rows_named

_LONG_TEXTS = "Long texts"
# A number loses none of this by being stored as one, as it would a plus, a unit or a leading zero.
_BARE_NUMBER = "[-−]?(0|0?[.,][0-9]+|[1-9][0-9.,' \xa0\u202f]*)([eE][-+]?[0-9]+)?"
_WITH_ZONE = r".*:.*(Z|UTC|[-+][0-9]{2}(:?[0-9]{2})?)"
_FLOAT_DIGITS = 18  # With the zero before a decimal mark
_AS_TEXT = "A workbook has no such number or date, so these are text: {}."
_NO_ZONE = "A workbook knows no time zone, so these have their local time: {}."
_ROUNDED = "A workbook keeps times to the millisecond, so these are rounded: {}."
_CONTINUED = (
    f"A cell holds {LONGEST_TEXT:,} characters, so the sheet “{_LONG_TEXTS}” has all of {{}}."
)
_FORMATS = {
    datetime.date: "yyyy-mm-dd",
    datetime.time: "hh:mm:ss",
    datetime.timedelta: "[h]:mm:ss",
}


def new_workbook(
    content: bytes, table: Table, decisions: Sequence[Decision], account: Account
) -> bytes:
    limits.check_new_workbook(len(table.frame) + 1, table.frame.shape[1])
    if table.reading.sheets and table.reading.separator is None:
        workbook = workbooks.FORMATS[table.reading.format](content)
        values = sheet_values(workbooks.whole_sheet(workbook, str(table.reading.sheet)), table)
    elif grid := read_grid(table.name, content, table.options, Reading()):
        values = _text_values(grid, table)
    else:
        values = _typed_values(content, table, account)
    limits.check_new_workbook(int(values.lines[-1]) + 1, len(values.columns))
    for name, typed in edits_by_column(decisions).items():
        for row, value in new_values(table, name, typed, values.of(name)).items():
            values.put(name, row, value)
    gone = excluded_rows(decisions)
    if gone and table.reading.tables:
        _empty(values, table, gone, account)
    return _written(values, table, [] if account.rows_stay else gone, account)


def _empty(values: SheetValues, table: Table, gone: list[int], account: Account) -> None:
    """The sheet's other tables stay whole, and where they are."""
    columns, is_alone = own_columns(table, [row - 1 for row in gone], account)
    if not is_alone:
        account.rows_stay = True
        account.notes.append(f"Emptied in place, beside other cells: {rows_named(sorted(gone))}.")
        for column, cells in enumerate(values.columns, values.left):
            if column in columns:
                cells[values.positions[gone]] = ""


def _typed_values(content: bytes, table: Table, account: Account) -> SheetValues:
    """The file's own values, under the table's names."""
    frame, places = table.frame, table.reading.places
    stored = dict(frame.items())
    if table.reading.format == "Parquet":
        file, _ = stored_table(content)
        stored |= {name: stored_values(file.column(at), frame[name]) for name, at in places.items()}
        if lacking := [field.name for field in file.schema if not is_flat(field.type)]:
            note = f"A workbook holds no lists or binary data, so it lacks {named(lacking)}."
            account.notes.append(note)
    else:
        kind = table.reading.format
        variables = statistical.variables(
            content, table.options, Reading(format=kind), is_known_safe=True
        )
        stored = {name: _shown(variables[name], frame[name], kind) for name in frame}
    columns = [np.array([name, *stored[name]], object) for name in frame]
    lines, order = np.arange(len(frame) + 1), {name: at for at, name in enumerate(frame)}
    return SheetValues(columns, lines, 0, order, pd.Series(lines[1:], frame.index))


def _shown(variable: statistical.Variable, as_read: pd.Series, kind: str) -> pd.Series:
    if as_read.dtype.kind == "M":
        return _days_if_whole(as_read)
    if variable.labels and not holds_numbers(as_read):
        return as_read
    if variable.storage == "string":
        return variable.values
    if (seconds := as_seconds(variable.values, variable.display, kind)) is not None:
        return pd.to_timedelta(seconds.round(6), "s", errors="coerce")
    return as_typed(variable.values) if variable.storage == "float" else variable.values


def _days_if_whole(dates: pd.Series) -> pd.Series:
    return dates.dt.date if dates.equals(dates.dt.normalize()) else dates


def _text_values(grid: Grid, table: Table) -> SheetValues:
    """Every cell, so that titles, notes and cells such as <1.5 stay as they were written."""
    columns = [np.array(cells.text.to_pylist(), object) for cells in grid.columns]
    positions = pd.Series(np.searchsorted(grid.rows, table.frame.index), table.frame.index)
    values = SheetValues(columns, grid.rows - 1, 0, table.reading.places, positions)
    for name, column in table.frame.items():
        text = values.of(name).astype("str")
        if holds_numbers(column):
            plain = text.str.fullmatch(_BARE_NUMBER) & (text.str.count("[0-9]") <= _FLOAT_DIGITS)
        else:
            plain = ~text.str.fullmatch(_WITH_ZONE) & (column.dtype.kind in "Mb")
        known = column[plain & column.notna()]
        known = _days_if_whole(known) if known.dtype.kind == "M" else known
        columns[values.places[name]][positions[known.index]] = known.astype(object).to_numpy()
    return values


def _written(values: SheetValues, table: Table, gone: list[int], account: Account) -> bytes:
    kept = np.ones(len(values.lines), bool)
    kept[values.positions[gone]] = False
    lines = (values.lines - np.cumsum(~kept))[kept].tolist()
    buffer = io.BytesIO()
    with new_book(buffer) as book:
        writer = _Writer(book, _sheet_name(table.reading))
        for place, column in enumerate(values.columns, values.left):
            for line, value in zip(lines, column[kept], strict=True):
                writer.write(line, place, value)
        writer.sheet.set_column(values.left, values.left + len(values.columns) - 1, 18)
    for loss, cells in writer.losses.items():
        account.tell(loss.format(listed([address(*cell) for cell in cells])), Subject.CELL, cells)
    return buffer.getvalue()


class _Writer:
    """Keeps count of the cells that a workbook cannot hold as they are."""

    def __init__(self, book: Any, name: str | None) -> None:
        self._book, self.sheet = book, book.add_worksheet(name)
        self._looks = {kind: book.add_format({"num_format": f}) for kind, f in _FORMATS.items()}
        self._looks[pd.Timedelta] = self._looks[datetime.timedelta]
        self.losses: dict[str, list[Position]] = {}

    def write(self, line: int, place: int, value: Any) -> None:
        if loss := _loss(value):
            self.losses.setdefault(loss, []).append((line, place))
        if loss == _CONTINUED:
            self._continue(address(line, place), value)
        write_value(self.sheet, line, place, value, self._looks.get(type(value)))

    def _continue(self, cell: str, text: str) -> None:
        sheet = self._book.get_worksheet_by_name(_LONG_TEXTS) or self._book.add_worksheet(
            _LONG_TEXTS
        )
        pieces = (text[at : at + LONGEST_TEXT] for at in range(0, len(text), LONGEST_TEXT))
        for place, piece in enumerate([cell, *pieces]):
            write_text(sheet, len(self.losses[_CONTINUED]) - 1, place, piece)


def _loss(value: Any) -> str | None:
    if isinstance(value, str):
        return _CONTINUED if len(value) > LONGEST_TEXT else None
    if pd.isna(value):
        return None
    if not fits_a_cell(value):
        return _AS_TEXT
    if getattr(value, "tzinfo", None):
        return _NO_ZONE
    microseconds = getattr(value, "microsecond", 0) or getattr(value, "microseconds", 0)
    return _ROUNDED if microseconds % 1000 else None


def _sheet_name(reading: Reading) -> str | None:
    """OpenDocument allows names that Excel does not."""
    name = "".join(letter for letter in reading.sheet or "" if letter not in "[]:*?/\\")
    return None if name.lower() == _LONG_TEXTS.lower() else name[:31].strip("'") or None
