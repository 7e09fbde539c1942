"""Excel and OpenDocument workbooks, through calamine."""

import datetime
import io
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from shooting import limits
from shooting.data.reading.formats.extents import BYTES_PER_CELL, check_extents
from shooting.data.reading.formats.failures import damaged, refusing_damage
from shooting.data.reading.formats.trial import survives
from shooting.data.reading.grid import Cells, Grid
from shooting.data.reading.values.numbers import looks_numeric
from shooting.data.table import Reading, ReadOptions
from shooting.errors import InputError
from shooting.wording import named, quoted

if TYPE_CHECKING:
    from python_calamine import CalamineSheet, CalamineWorkbook

_BINARY_FORMATS = ("Excel 97", "Excel binary")
FORMATS = ("Excel", "OpenDocument", *_BINARY_FORMATS)
_SAMPLE_ROWS = 100
_FEWEST_ROWS_OF_A_TABLE = 3
# A first sheet this much smaller than a later one is a cover or a summary.
_COVER_SHARE = 0.2


def read(content: bytes, options: ReadOptions, reading: Reading) -> Grid:
    from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum

    with refusing_damage(reading.format):
        if reading.format != "Excel 97":
            check_extents(content)
        if reading.format in _BINARY_FORMATS and not survives(content):
            raise damaged(reading.format)
        try:
            workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        except PasswordError:
            raise InputError("The workbook has a password; save a copy without it.") from None
        reading.sheets = tuple(
            sheet.name for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet
        )
        if not reading.sheets:
            raise InputError("The document has no sheets; save the table as CSV or Excel.")
        if options.sheet is None and len(reading.sheets) > 1:
            reading.sheet = _sheet_with_the_data(workbook, reading)
        else:
            reading.sheet = _sheet_called(options.sheet, reading.sheets)
        return _grid(workbook.get_sheet_by_name(reading.sheet))


def _sheet_called(wanted: str | int | None, sheets: tuple[str, ...]) -> str:
    if wanted is None:
        return sheets[0]
    if isinstance(wanted, str):
        if wanted in sheets:
            return wanted
        if alike := [name for name in sheets if name.strip().lower() == wanted.strip().lower()]:
            return alike[0]
    if str(wanted).isdecimal() and 1 <= int(wanted) <= len(sheets):
        return sheets[int(wanted) - 1]
    raise InputError(
        f"The workbook has no sheet {quoted(wanted)}; choose {named(sheets, 10)} by name, "
        "or by position counted from 1."
    )


def _sheet_with_the_data(workbook: "CalamineWorkbook", reading: Reading) -> str:
    from python_calamine import SheetVisibleEnum

    hidden = {s.name for s in workbook.sheets_metadata if s.visible != SheetVisibleEnum.Visible}
    shown = [name for name in reading.sheets if name not in hidden] or list(reading.sheets)
    sizes = {name: _size(workbook.get_sheet_by_name(name)) for name in shown}
    largest = max(numbers for numbers, _ in sizes.values())
    if largest:
        chosen = next(name for name in shown if sizes[name][0] >= _COVER_SHARE * largest)
    else:
        chosen = max(shown, key=sizes.__getitem__)
    if others := [name for name in shown if name != chosen and sizes[name][0]]:
        reading.warnings.append(
            f"The sheet {quoted(chosen)} was read, but there are numbers in {named(others)} too; "
            "choose the sheet if this is the wrong one."
        )
    return chosen


def _size(sheet: "CalamineSheet") -> tuple[float, int]:
    """Roughly how many numbers the sheet holds in a table, and how many cells in all."""
    rows = sheet.to_python(nrows=_SAMPLE_ROWS) if sheet.start else []
    counts = [sum(looks_numeric(_text(cell)) for cell in row) for row in rows]
    in_table = [count for count in counts if count > 1]
    numbers = sum(in_table) * sheet.height / len(rows) if rows else 0
    return numbers * (len(in_table) >= _FEWEST_ROWS_OF_A_TABLE), sheet.height * sheet.width


def _grid(sheet: "CalamineSheet") -> Grid:
    if sheet.start is None:
        raise InputError(f"The sheet {quoted(sheet.name)} is empty; choose another sheet or file.")
    limits.check_grid(sheet.height, sheet.width, BYTES_PER_CELL)
    top, left = sheet.start
    rows: list[list[Any]] = sheet.to_python()
    # A cell merged down a column, such as a group's name, belongs to each of its rows.
    for (first, column), (last, last_column) in sheet.merged_cell_ranges or ():
        if column == last_column and first >= top and 0 <= column - left < sheet.width:
            for row in rows[first - top + 1 : last - top + 1]:
                row[column - left] = rows[first - top][column - left]
    columns = [_cells(values) for values in zip(*rows, strict=True)]
    return Grid(columns, np.arange(len(rows)) + top + 1)


def _cells(values: Sequence[Any]) -> Cells:
    stored = np.array([type(value) in (float, int) for value in values])
    return Cells.of(pa.array([_text(value) for value in values], pa.string()), stored)


def _text(value: Any) -> str:
    if type(value) is float:
        return repr(value).removesuffix(".0")
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(value)
