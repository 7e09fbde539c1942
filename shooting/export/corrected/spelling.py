"""A new value as text, written the way in which its column writes the others."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any

import pandas as pd

from shooting.data.deciding.typed_values import holds_numbers, meanings, typed_date
from shooting.data.reading.grid import spread
from shooting.data.reading.values.missing import is_marker
from shooting.data.table import Table
from shooting.errors import InputError
from shooting.export.corrected.date_style import write_date
from shooting.export.corrected.number_style import NumberStyle

_SAMPLE_ROWS = 200


def sample_rows(column: pd.Series) -> list[int]:
    """Rows that show how the column's values are written."""
    known = column.dropna()
    rows = known.index[spread(len(known), _SAMPLE_ROWS)].tolist()
    if known.dtype.kind in "fi" and len(known):
        rows += [int(known.idxmin()), int(known.idxmax())]
    return sorted(set(rows))


def holders(column: pd.Series, values: Collection[Any]) -> dict[str, int]:
    """A row for each of these texts that the column holds. Its cell has the file's spelling."""
    texts = {value for value in values if isinstance(value, str)}
    if not texts or holds_numbers(column) or column.dtype.kind == "M":
        return {}
    levels = column.dropna().drop_duplicates()
    return {str(level): int(row) for row, level in levels.items() if str(level) in texts}


def as_date(value: Any, column: pd.Series) -> pd.Timestamp | None:
    """The date that a decision means, if it is one in a column of dates."""
    with suppress(InputError):
        if column.dtype.kind == "M":
            return typed_date(str(value), column)
    return None


def says_missing(text: str, table: Table) -> bool:
    """A marker stays when its cell is marked missing; a typo that was read as missing does not."""
    text, markers = text.strip(), [marker.strip() for marker in table.options.missing]
    if is_marker(text) or text in markers:
        return True
    codes = {value for marker in markers for value in meanings(marker).values()}
    return bool(codes) and not codes.isdisjoint(meanings(text).values())


class Spelling:
    def __init__(self, table: Table, name: str, written: Mapping[int, str]) -> None:
        """`written` has the text of some of the column's cells, by row."""
        self._column, self._mark = table.frame[name], table.reading.decimal or "."
        values = self._column.loc[list(written)].dropna()
        self._samples = [(written[row], value) for row, value in values.items()]

    def write(self, value: Any, old: str) -> str:
        if (date := as_date(value, self._column)) is not None:
            return write_date(date, self._samples, old)
        if isinstance(value, float):
            return self._numbers.write(value, old)
        return str(value)

    @cached_property
    def _numbers(self) -> NumberStyle:
        # Text shows no style, as 007 beside it may be a code.
        return NumberStyle.of(self._samples if holds_numbers(self._column) else [], self._mark)
