"""The corrected file, read as its original was, against the decided table.

Left to itself the reader would guess the header, the end and the types again, and a right edit can
change its guesses. So they are held to what it found in the original.
"""

import math
import re
import unicodedata
from dataclasses import replace
from decimal import Decimal
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa

from shooting.data.deciding.typed_values import holds_numbers
from shooting.data.reading.formats import parquet, statistical
from shooting.data.reading.formats.addresses import address
from shooting.data.reading.grid import Cells, Columns, Grid
from shooting.data.reading.parsing import read_grid
from shooting.data.reading.values.columns import convert_columns
from shooting.data.table import Reading, ReadOptions, Table
from shooting.errors import InputError
from shooting.export.corrected.account import Subject
from shooting.export.corrected.check.evidence import Difference, Evidence, cell_named
from shooting.export.corrected.spelling import as_date, says_missing
from shooting.wording import quoted

# What two programs may add to the same number or time.
_PADDING = re.compile(r" 00:00:00$|\.0+$|(?<=:\d\d\.\d{3})0+$")

Column: TypeAlias = Cells | pd.Series


def check_table(evidence: Evidence) -> None:
    table, options = evidence.table, _held(evidence)
    numbers, places = _layout(evidence)
    try:
        new = _columns(evidence.new, table, options, numbers, places)
        read = _converted(new, options)
    except InputError as error:
        raise Difference(f"it cannot be read ({str(error).partition(';')[0]})") from error
    old: dict[str, Column] = {}
    for name in table.frame:
        comparison = _Comparison(evidence, name, new[name], numbers, places[name])
        difference = comparison.first(table.frame[name][evidence.kept], read[name])
        if difference and isinstance(cells := new[name], Cells):
            # What a cell means can depend on the others: 03/04 on a 25/04 that was excluded.
            old = old or _columns(evidence.old, table, _held(evidence, True), *_old_layout(table))
            if isinstance(before := old[name], Cells):
                both = _converted({name: _joined(before, cells)}, options)[name]
                difference = comparison.first(
                    both[: len(before)][evidence.kept], both[len(before) :]
                )
        if difference := difference or comparison.number_as_text():
            raise Difference(difference)


def check_surroundings(evidence: Evidence) -> None:
    """A new workbook has the titles, notes and other tables of its original in their places."""
    table, reading = evidence.table, Reading()
    if table.reading.header_row is None:
        return
    old = read_grid(table.name, evidence.old, table.options, reading)
    assert old is not None
    rows = table.frame.index
    own = table.reading.table.columns if table.reading.table else None
    beside = [
        column
        for column in range(reading.first_column, reading.first_column + len(old.columns))
        if own is not None and column not in own
    ]
    outside = ~np.isin(old.rows, rows)
    if not outside.any() and not beside:
        return
    new = _grid(evidence.new, table, _held(evidence))
    assert new is not None
    for column, cells in enumerate(old.columns, reading.first_column):
        positions = np.flatnonzero((outside | (column in beside)) & cells.filled)
        numbers = evidence.account.moved(old.rows[positions], evidence.gone)
        found = _cells(*new, numbers, column).text.to_pylist()
        for number, was, now in zip(
            numbers, cells.take(positions).text.to_pylist(), found, strict=True
        ):
            cell = int(number) - 1, column
            if not _is_same(was, now) and not evidence.account.explains(Subject.CELL, cell):
                raise Difference(f"{address(*cell)}, outside the table, is no longer {quoted(was)}")


def _held(evidence: Evidence, is_original: bool = False) -> ReadOptions:
    frame, reading, given = evidence.table.frame, evidence.table.reading, evidence.table.options
    is_converted = evidence.is_new_workbook and not is_original
    words = ("str", "category") if is_converted else ("str",)
    held = replace(
        given,
        decimal=given.decimal or reading.decimal,
        as_numbers=tuple(name for name in frame if holds_numbers(frame[name])),
        as_text=tuple(name for name in frame if frame[name].dtype.name in words),
    )
    if is_converted:
        # The separator keeps a lone column of text from being split.
        return replace(held, sheet=1, separator=",")
    guessed = None if reading.encoding == "utf-8" else reading.encoding
    is_sheet = reading.sheets and not evidence.is_new_workbook
    separator = reading.separator if reading.delimited else "," if is_sheet else given.separator
    return replace(
        held, sheet=reading.sheet, encoding=given.encoding or guessed, separator=separator
    )


def _old_layout(table: Table) -> tuple[np.ndarray, dict[str, int]]:
    reading = table.reading
    places = {name: reading.first_column + reading.places.get(name, 0) for name in table.frame}
    return table.frame.index.to_numpy() + 1 - reading.first_row, places


def _layout(evidence: Evidence) -> tuple[np.ndarray, dict[str, int]]:
    """The numbers of the rows in the new file, and the places of the columns."""
    table = evidence.table
    numbers = evidence.account.moved(evidence.rows.to_numpy(), evidence.gone)
    if evidence.is_new_workbook and table.reading.header_row is None:
        return numbers + 1, {name: place for place, name in enumerate(table.frame)}
    return numbers + 1 - table.reading.first_row, _old_layout(table)[1]


def _columns(
    content: bytes, table: Table, options: ReadOptions, numbers: np.ndarray, places: dict[str, int]
) -> dict[str, Column]:
    if grid := _grid(content, table, options):
        return {name: _cells(*grid, numbers, place) for name, place in places.items()}
    reader = parquet if table.reading.format == "Parquet" else statistical
    stored = reader.read(content, options, Reading(format=table.reading.format))
    if len(stored.rows) != len(numbers):
        raise Difference(f"it has {len(stored.rows):,} rows in place of {len(numbers):,}")
    if lacking := [name for name in places if name not in stored.by_name]:
        raise Difference(f"it lacks the column {quoted(lacking[0])}")
    return {name: stored.by_name[name] for name in places}


def _grid(content: bytes, table: Table, options: ReadOptions) -> tuple[Grid, int] | None:
    """With the sheet's column at which it starts; None for a file of typed columns."""
    reading = Reading()
    try:
        grid = read_grid(table.name, content, options, reading)
    except InputError:
        if options.encoding == table.options.encoding:
            raise
        # A guessed encoding forgives bytes that a chosen one does not.
        return _grid(content, table, replace(options, encoding=table.options.encoding))
    return None if grid is None else (grid, reading.first_column)


def _cells(grid: Grid, left: int, numbers: np.ndarray, column: int) -> Cells:
    """A row or a column without any value is not in the grid."""
    is_there = np.isin(numbers, grid.rows) & (0 <= column - left < len(grid.columns))
    if not is_there.any():
        return Cells.of(pa.nulls(len(numbers)))
    cells = grid.columns[column - left].take(np.searchsorted(grid.rows, numbers[is_there]))
    if is_there.all():
        return cells
    order = np.cumsum(is_there) - 1
    stored = None if cells.stored is None else cells.stored[order] & is_there
    return Cells.of(cells.text.take(pa.array(order, mask=~is_there)), stored)


def _joined(*parts: Cells) -> Cells:
    stored = [np.zeros(len(p), bool) if p.stored is None else p.stored for p in parts]
    return Cells(pa.concat_arrays([part.text for part in parts]), np.concatenate(stored))


def _converted(columns: dict[str, Column], options: ReadOptions) -> dict[str, pd.Series]:
    numbers, text = (
        [n for n in names if n in columns] for names in (options.as_numbers, options.as_text)
    )
    rows = np.arange(len(next(iter(columns.values()))))
    options = replace(options, as_numbers=tuple(numbers), as_text=tuple(text))
    return convert_columns(Columns(columns, rows), options, Reading())


class _Comparison:
    """Of one column."""

    def __init__(
        self, evidence: Evidence, name: str, written: Column, numbers: np.ndarray, place: int
    ) -> None:
        self._evidence, self._table, self._name = evidence, evidence.table, name
        self._written, self._numbers, self._place = written, numbers, place

    def first(self, before: pd.Series, found: pd.Series) -> str | None:
        """The first difference of `found` from `before` with the decisions carried out."""
        evidence, name = self._evidence, self._name
        edits = evidence.edits.get(name, {})
        doubtful = ~evidence.undecided(name) | ~_surely_equal(before, found)
        if not evidence.is_new_workbook:
            # Their results follow their inputs. Their texts are checked with the workbook.
            doubtful &= ~evidence.rows.isin(
                self._table.reading.formulas.get(name, set()) - edits.keys()
            )
        elif self._table.reading.header_row is None:
            # The reader's missing values are written as the file stores them.
            doubtful &= ~evidence.undecided(name) | before.notna().to_numpy()
        positions = np.flatnonzero(doubtful)
        pairs = zip(before.iloc[positions], found.iloc[positions], strict=True)
        for at, row, (was, now) in zip(positions, evidence.rows[positions], pairs, strict=True):
            wanted = edits.get(row, was)
            if not self._is_right(int(at), wanted, now, row in edits):
                shown = ("missing" if pd.isna(v) else quoted(_text(v)) for v in (now, wanted))
                return "{} reads back as {}, and not {}".format(cell_named(row, name), *shown)
        return None

    def number_as_text(self) -> str | None:
        """The reader takes both for a number, but a spreadsheet's sums do not."""
        cells, edits = self._written, self._evidence.edits.get(self._name, {})
        if not edits or not isinstance(cells, Cells) or cells.stored is None:
            return None
        others = cells.stored[self._evidence.undecided(self._name) & cells.filled]
        if len(others) and others.all() and not self._evidence.is_new_workbook:
            for row in self._evidence.rows[cells.filled & ~cells.stored]:
                if isinstance(edits[row], float):
                    return f"{cell_named(row, self._name)} is text among numbers"
        return None

    def _is_right(self, at: int, wanted: Any, now: Any, is_decided: bool) -> bool:
        table, account, written = self._table, self._evidence.account, self._written
        if is_decided and wanted is not None:
            wanted = as_date(wanted, table.frame[self._name]) or wanted
        if _is_same(wanted, now):
            return True
        if account.explains(Subject.CELL, (int(self._numbers[at]) - 1, self._place)):
            return True
        if pd.isna(wanted):
            return False
        if account.explains(Subject.DIGITS, self._name) and is_decided:
            return bool(np.float32(wanted) == np.float32(now))
        # The file has the very text, such as NA, that the reader takes for something else.
        if isinstance(written, Cells) and isinstance(wanted, str) and _is_same(wanted, written[at]):
            return True
        return is_decided and pd.isna(now) and says_missing(_text(wanted), table)


def _surely_equal(before: pd.Series, found: pd.Series) -> np.ndarray:
    """A quick look at a whole column, which may pass over cells that are equal."""
    if before.dtype != found.dtype or before.dtype == "category":
        before, found = before.astype(object), found.astype(object)
    missing = before.isna().to_numpy(), found.isna().to_numpy()
    equal = missing[0] & missing[1]
    known = ~(missing[0] | missing[1])
    equal[known] = np.asarray(before.array[known] == found.array[known], bool)
    return equal


def _is_same(wanted: Any, found: Any) -> bool:
    if pd.isna(wanted) or pd.isna(found):
        return bool(pd.isna(wanted) and pd.isna(found))
    if isinstance(wanted, float) and isinstance(found, float):
        # A duration goes through another unit, which may cost its last bit.
        return math.isclose(wanted, found, rel_tol=1e-15)
    if all(isinstance(value, Real | Decimal) for value in (wanted, found)):
        return Decimal(str(+wanted)) == Decimal(str(+found))
    return _text(wanted) == _text(found)


def _text(value: Any) -> str:
    """As the reader tidies it."""
    return _PADDING.sub("", unicodedata.normalize("NFC", str(value)).replace("\xa0", " ").strip())
