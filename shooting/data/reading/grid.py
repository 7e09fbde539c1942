"""Cells on their way from a file to a frame. Arrow holds the text, which keeps it compact."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from shooting import limits
from shooting.data.table import TableArea

_CELLS_PER_BATCH = 200_000
_BLANKS = " \t\r\n\v\f\xa0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\ufeff"


def mask(condition: pa.Array) -> np.ndarray:
    return condition.to_numpy(zero_copy_only=False)


def arrow_file(content: bytes) -> pa.BufferReader:
    """A copy in Arrow's own memory, for its threaded readers.

    A thread may let go of its input after the read has returned. For Python's bytes it would need
    the interpreter's lock, which aborts the process if the interpreter is exiting by then.
    """
    copy = pa.allocate_buffer(len(content))
    memoryview(copy).cast("B")[:] = content
    return pa.BufferReader(copy)


def spread(length: int, most: int) -> np.ndarray:
    """Up to `most` positions, evenly spaced."""
    return np.linspace(0, length - 1, min(length, most)).astype(np.int64)


class Cells:
    """One column as trimmed text, with "" for an empty cell.

    `stored` marks the cells that a workbook holds as numbers, to which no decimal mark applies.
    """

    def __init__(self, text: pa.Array, stored: np.ndarray | None = None) -> None:
        self._text = text
        self.stored = stored

    @staticmethod
    def of(text: pa.Array | pa.ChunkedArray, stored: np.ndarray | None = None) -> "Cells":
        if isinstance(text, pa.ChunkedArray):
            text = text.combine_chunks()
        return Cells(pc.utf8_trim(text.cast(pa.string()).fill_null(""), _BLANKS), stored)

    @property
    def text(self) -> pa.Array:
        return self._text

    @property
    def filled(self) -> np.ndarray:
        return pc.binary_length(self.text).to_numpy() > 0

    def matches(self, pattern: str) -> np.ndarray:
        return mask(pc.match_substring_regex(self.text, pattern))

    def joined(self) -> pa.Array:
        """All the text as one cell, without a copy."""
        text = self.text
        _, offsets, data = text.buffers()
        ends = np.frombuffer(offsets, np.int32, len(text) + 1, 4 * text.offset)[[0, -1]]
        return pa.Array.from_buffers(pa.string(), 1, [None, pa.py_buffer(ends), data])

    def may_hold(self, pattern: str) -> bool:
        """False if no cell holds these words or signs: one quick search through all the text."""
        return pc.match_substring_regex(self.joined(), pattern)[0].as_py()

    def take(self, positions: np.ndarray) -> "Cells":
        """The cells at these ascending positions."""
        run = _as_slice(positions)
        text = self.text.take(positions) if run is None else self.text[run]
        return Cells(text, None if self.stored is None else self.stored[positions])

    def __len__(self) -> int:
        return len(self.text)

    def __getitem__(self, position: int) -> str:
        return self.take(np.array([position])).text[0].as_py()


class PlainCells(Cells):
    """A long column of plain numbers, converted while the file was split.

    Its text is written again for the few rows that are looked at. `blank` is the text of its
    NaNs, and `first` that of its first cell, which may be a name.
    """

    def __init__(self, values: np.ndarray, decimal: str, blank: str, first: str | None) -> None:
        self.values, self.decimal, self.blank, self.first = values, decimal, blank, first
        self.stored = None

    @property
    def text(self) -> pa.Array:
        text = pa.array(self.values, from_pandas=True).cast(pa.string())
        if self.decimal != ".":
            text = pc.replace_substring(text, ".", self.decimal)
        if text.null_count:
            text = text.fill_null(self.blank)
        return text if self.first is None else pa.concat_arrays([pa.array([self.first]), text[1:]])

    @property
    def filled(self) -> np.ndarray:
        filled = ~np.isnan(self.values) | bool(self.blank)
        if self.first is not None:
            filled[0] = bool(self.first)
        return filled

    def may_hold(self, pattern: str) -> bool:
        return self.first is not None and Cells(pa.array([self.first])).may_hold(pattern)

    def take(self, positions: np.ndarray) -> "PlainCells":
        first = self.first if len(positions) and positions[0] == 0 else None
        values = self.values[_as_slice(positions) or positions]
        return PlainCells(values, self.decimal, self.blank, first)

    def __len__(self) -> int:
        return len(self.values)


def _as_slice(positions: np.ndarray) -> slice | None:
    """Positions without a gap need no copy."""
    if len(positions) and positions[-1] - positions[0] + 1 == len(positions):
        return slice(int(positions[0]), int(positions[-1]) + 1)
    return None


@dataclass(frozen=True)
class Grid:
    """Every cell of a sheet or a text file, with titles, header and footers still in place."""

    columns: list[Cells]
    rows: np.ndarray
    """The number of each row as the user's program shows it."""
    lengths: np.ndarray | None = None
    """In delimited text, how many cells each row had before it was padded."""
    ends_abruptly: bool = False
    """Delimited text without a final line end."""
    formulas: Mapping[int, Sequence[range]] = field(default_factory=dict)
    """By position in `columns`, the runs of a sheet's rows, from 0, that hold formulas."""
    tables: Sequence[TableArea] = ()
    """Those that a workbook declares."""

    def texts(self, positions: Sequence[int] | np.ndarray) -> list[tuple[str, ...]]:
        """The rows at these ascending positions, cell by cell."""
        chosen = np.asarray(positions, np.int64)
        if not len(chosen):
            return []
        return list(zip(*(c.take(chosen).text.to_pylist() for c in self.columns), strict=True))


@dataclass(frozen=True)
class Columns:
    """Named columns of data rows. A Series is a column whose type the file has settled."""

    by_name: dict[str, Cells | pd.Series]
    rows: np.ndarray
    labels: Mapping[str, Mapping[float, str]] = field(default_factory=dict)
    """What the file calls some values of a column of numbers."""

    def take(self, positions: np.ndarray) -> "Columns":
        return Columns(
            {name: column.take(positions) for name, column in self.by_name.items()},
            self.rows[positions],
            self.labels,
        )


def grid_of_records(records: Iterable[tuple[int, list[str]]]) -> Grid:
    """Gather numbered rows of any length, and stop as soon as they pass a limit."""
    rows: list[int] = []
    lengths: list[int] = []
    batches: list[list[pa.Array]] = []
    batch: list[list[str]] = []
    width = 0

    def close_batch() -> None:
        limits.check_grid(len(rows), width)
        batches.append([pa.array(cells, pa.string()) for cells in zip_longest(*batch)])
        batch.clear()

    for number, record in records:
        if any(record):
            rows.append(number)
            lengths.append(len(record))
            batch.append(record)
            width = max(width, len(record))
            if len(batch) * width >= _CELLS_PER_BATCH:
                close_batch()
    if batch:
        close_batch()
    columns = [
        pa.chunked_array(
            [part[j] if j < len(part) else pa.nulls(len(part[0]), pa.string()) for part in batches]
        )
        for j in range(width)
    ]
    return Grid([Cells.of(text) for text in columns], np.array(rows), np.array(lengths))
