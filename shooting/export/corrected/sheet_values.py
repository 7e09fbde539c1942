"""The values of a whole sheet in their own types, and where the table stands among them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from shooting.data.reading.formats.sheets import UNSAVED, Workbook
from shooting.data.reading.formats.workbooks import sheet_columns, whole_sheet
from shooting.data.table import Table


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

    def put(self, name: str, row: int, value: Any) -> None:
        self.columns[self.places[name]][self.positions.at[row]] = value


def sheet_values(workbook: Workbook, table: Table) -> SheetValues:
    sheet, rows = whole_sheet(workbook, str(table.reading.sheet)), table.frame.index
    columns = [np.array(values, object) for values in sheet_columns(sheet)]
    for values in columns:
        values[values == UNSAVED] = ""
    top, left = sheet.start
    lines = top + np.arange(len(sheet.rows))
    return SheetValues(columns, lines, left, table.reading.places, pd.Series(rows - 1 - top, rows))
