"""The values of a whole sheet in their own types, and where the table stands among them."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby, product
from typing import Any

import numpy as np
import pandas as pd

from shooting.data.reading.formats.addresses import letters
from shooting.data.reading.formats.sheets import UNSAVED, Sheet
from shooting.data.reading.formats.workbooks import sheet_columns
from shooting.data.table import Table
from shooting.export.corrected.account import Account, Subject
from shooting.wording import listed


@dataclass(frozen=True)
class SheetValues:
    columns: list[np.ndarray]
    lines: np.ndarray
    """The sheet's row, from 0, of each position in a column."""
    left: int
    """The sheet's column, from 0, of the first of `columns`."""
    places: Mapping[str, int]
    positions: pd.Series
    """The position in a column of each of the table's rows."""

    def of(self, name: str) -> pd.Series:
        values = self.columns[self.places[name]][self.positions]
        return pd.Series(values, self.positions.index, object)

    def at(self, line: int, column: int) -> Any:
        return self.columns[column - self.left][np.searchsorted(self.lines, line)]

    def put(self, name: str, row: int, value: Any) -> None:
        self.columns[self.places[name]][self.positions.at[row]] = value


def sheet_values(sheet: Sheet, table: Table, only: Sequence[int] = ()) -> SheetValues:
    """`sheet` may have `only` some lines, one after the other, and so lack whole columns."""
    reading, rows, (top, left) = table.reading, table.frame.index, sheet.start
    found = dict(enumerate(sheet_columns(sheet), left - reading.first_column))
    blank = [""] * len(sheet.rows)
    columns = [
        np.array(found.get(at, blank), object)
        for at in range(max(*found, *reading.places.values()) + 1)
    ]
    for values in columns:
        values[values == UNSAVED] = ""
    lines = np.asarray((only or range(top + len(sheet.rows)))[top : top + len(sheet.rows)])
    rows = rows[rows.isin(lines + 1)]
    positions = pd.Series(np.searchsorted(lines, rows - 1), rows)
    return SheetValues(columns, lines, reading.first_column, reading.places, positions)


def own_columns(table: Table, lines: Collection[int], account: Account) -> tuple[set[int], bool]:
    """The sheet's columns in which to empty excluded `lines`, and whether it holds nothing else.

    A few cells that stand apart from the others, such as a tax rate or a key, stay.
    """
    reading, frame = table.reading, table.frame
    names = {reading.first_column + place: name for name, place in reading.places.items()}
    counts = {
        column: max(frame[name].count(), len(reading.formulas.get(name, ())))
        for column, name in names.items()
    }
    runs = [[*run] for used, run in groupby(range(max(names) + 1), names.__contains__) if used]
    fewest = max(counts.values()) / 2
    beside = {
        column for run in runs if max(map(counts.__getitem__, run)) < fewest for column in run
    }
    if beside:
        note = (
            f"Excluded rows keep what they have in column {listed([*map(letters, sorted(beside))])}"
            ", which stands apart from the table."
        )
        account.tell(note, Subject.CELL, product(lines, beside))
    met = [area for area in reading.tables if any(line in area.rows for line in lines)]
    if reading.table is None and len({area.columns.start for area in met}) > 1:
        account.notes.append(
            f"Excluded rows are gone from all of {listed(met)}, read as one table."
        )
    # A first column that only counts the rows is not among the names.
    every = reading.table.columns if reading.table else range(max(names) + 1)
    return set(every) - beside, not beside and reading.table is None
