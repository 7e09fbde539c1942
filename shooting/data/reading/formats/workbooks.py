"""Excel and OpenDocument workbooks: which sheet holds the data, and its cells."""

import datetime
import io
import zipfile
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from shooting import limits
from shooting.data.reading.formats.addresses import letters
from shooting.data.reading.formats.excel import BinaryWorkbook, XmlWorkbook
from shooting.data.reading.formats.failures import damaged, refusing_damage
from shooting.data.reading.formats.opendocument import OpenDocument
from shooting.data.reading.formats.sheets import UNSAVED, Sheet, Workbook
from shooting.data.reading.grid import Cells, Grid
from shooting.data.reading.values.numbers import looks_numeric
from shooting.data.table import Reading, ReadOptions
from shooting.errors import InputError
from shooting.wording import counted, listed, named, quoted

FORMATS: dict[str, Callable[[bytes], Workbook]] = {
    "Excel": XmlWorkbook,
    "OpenDocument": OpenDocument,
    "Excel 97": BinaryWorkbook,
    "Excel binary": BinaryWorkbook,
}
_SAMPLE_ROWS = 100
_FEWEST_ROWS_OF_A_TABLE = 3
# A first sheet this much smaller than a later one is a cover or a summary.
_COVER_SHARE = 0.2


def read(content: bytes, options: ReadOptions, reading: Reading) -> Grid:
    with refusing_damage(reading.format):
        # The readers do not verify checksums.
        if reading.format != "Excel 97" and zipfile.ZipFile(io.BytesIO(content)).testzip():
            raise damaged(reading.format)
        workbook = FORMATS[reading.format](content)
        reading.sheets, reading.own_suffix = tuple(workbook.is_visible), workbook.own_suffix
        if not reading.sheets:
            raise InputError("The document has no sheets; save the table as CSV or Excel.")
        if options.sheet is None and len(reading.sheets) > 1:
            reading.sheet = _sheet_with_the_data(workbook, reading)
        else:
            reading.sheet = _sheet_called(options.sheet, reading.sheets)
        return _grid(whole_sheet(workbook, reading.sheet), reading)


def whole_sheet(workbook: Workbook, name: str) -> Sheet:
    sheet = workbook.load([name], None)[name]
    if isinstance(sheet, InputError):
        raise sheet
    return sheet


def sheet_columns(sheet: Sheet) -> list[list[Any]]:
    """A cell merged down a column, such as a group's name, belongs to each of its rows.

    It does not make data of a row that is otherwise empty, as an excluded one is.
    """
    top, left = sheet.start
    columns = [list(values) for values in zip(*sheet.rows, strict=True)]
    merged = [
        (columns[column - left], range(first - top, min(last - top + 1, len(sheet.rows))))
        for (first, column), (last, last_column) in sheet.merged
        if column == last_column and 0 <= column - left < len(columns)
        if 0 <= first - top < len(sheet.rows)
    ]
    shared = [values[run.start] for values, run in merged]
    for values, run in merged:
        values[run.start] = ""
    filled = {at for _, run in merged for at in run if any(each[at] != "" for each in columns)}
    for (values, run), value in zip(merged, shared, strict=True):
        for at in filled.intersection(run) or run:
            values[at] = value
    return columns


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


def _sheet_with_the_data(workbook: Workbook, reading: Reading) -> str:
    shown = [name for name in reading.sheets if workbook.is_visible[name]] or list(reading.sheets)
    heads = workbook.load(shown, _SAMPLE_ROWS)
    sizes = {name: _size(head) for name, head in heads.items() if isinstance(head, Sheet)}
    if too_large := [name for name in shown if name not in sizes]:
        if not any(numbers for numbers, _ in sizes.values()):
            return too_large[0]
        reading.warnings.append(
            f"Passed over for values beyond the limits: the sheet {named(too_large)}; "
            "if the data are there, copy them to a new workbook."
        )
        shown = [name for name in shown if name in sizes]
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


def _size(head: Sheet) -> tuple[float, int]:
    """Roughly how many numbers the sheet holds in a table, and how many cells in all."""
    counts = [sum(map(looks_numeric, _texts(row))) for row in head.rows]
    in_table = [count for count in counts if count > 1]
    height, width = head.shape
    numbers = sum(in_table) * height / len(counts) if counts else 0
    return numbers * (len(in_table) >= _FEWEST_ROWS_OF_A_TABLE), height * width


def _grid(sheet: Sheet, reading: Reading) -> Grid:
    if not sheet.rows:
        raise InputError(
            f"The sheet {quoted(reading.sheet)} is empty; choose another sheet or file."
        )
    (top, left), columns = sheet.start, sheet_columns(sheet)
    kinds = [set(map(type, values)) for values in columns]
    texts = [values for values, types in zip(columns, kinds, strict=True) if str in types]
    limits.check_unpacked_size(sum(len(v) for values in texts for v in values if type(v) is str))
    _blank_unsaved({letters(at): values for at, values in enumerate(columns, left)}, reading)
    timed = [letters(at) for at, types in enumerate(kinds, left) if datetime.timedelta in types]
    if timed:
        reading.notes.append(f"Durations were read as seconds in column {listed(timed)}.")
    reading.first_column = left
    formulas = {column - left: runs for column, runs in sheet.formulas.items()}
    rows = np.arange(len(sheet.rows)) + top + 1
    return Grid(list(map(_cells, columns, kinds)), rows, formulas=formulas, tables=sheet.tables)


def _blank_unsaved(columns: dict[str, list[Any]], reading: Reading) -> None:
    counts = {name: count for name, values in columns.items() if (count := values.count(UNSAVED))}
    for name in counts:
        columns[name][:] = ["" if value == UNSAVED else value for value in columns[name]]
    if not counts:
        return
    sentence = (
        f"No result is saved for {counted(sum(counts.values()), 'formula')} in column "
        f"{listed(counts)}, so those cells are empty; open the file in a spreadsheet program and "
        "save it."
    )
    if sum(value != "" for values in columns.values() for value in values[1:]) == 0:
        raise InputError(sentence)
    reading.warnings.append(sentence)


def _cells(values: Sequence[Any], kinds: set[type]) -> Cells:
    if datetime.timedelta in kinds:
        values = [_in_seconds(value) for value in values]
    stored = np.array([type(value) in (float, int) for value in values])
    return Cells.of(pa.array(_texts(values), pa.string()), stored)


def _in_seconds(value: Any) -> Any:
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    return round(value.total_seconds(), 3) if isinstance(value, datetime.timedelta) else value


def _texts(values: Sequence[Any]) -> list[str]:
    return [repr(v).removesuffix(".0") if type(v) is float else str(v) for v in values]
