"""Cells on their way from a file to a frame. Arrow holds the text, which keeps it compact."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from shooting import limits

_CELLS_PER_BATCH = 200_000
_BLANKS = " \t\r\n\v\f\xa0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\ufeff"


def mask(condition: pa.Array) -> np.ndarray:
    return condition.to_numpy(zero_copy_only=False)


def spread(length: int, most: int) -> np.ndarray:
    """Up to `most` positions, evenly spaced."""
    return np.linspace(0, length - 1, min(length, most)).astype(np.int64)


@dataclass(frozen=True)
class Cells:
    """One column as trimmed text, with "" for an empty cell."""

    text: pa.Array
    stored: np.ndarray | None = None
    """The cells that a workbook holds as numbers, to which no decimal mark applies."""

    @classmethod
    def of(cls, text: pa.Array | pa.ChunkedArray, stored: np.ndarray | None = None) -> "Cells":
        if isinstance(text, pa.ChunkedArray):
            text = text.combine_chunks()
        return cls(pc.utf8_trim(text.cast(pa.string()).fill_null(""), _BLANKS), stored)

    @property
    def filled(self) -> np.ndarray:
        return pc.binary_length(self.text).to_numpy() > 0

    def matches(self, pattern: str) -> np.ndarray:
        return mask(pc.match_substring_regex(self.text, pattern))

    def take(self, positions: np.ndarray) -> "Cells":
        """The cells at these ascending positions."""
        if len(positions) and positions[-1] - positions[0] + 1 == len(positions):
            text = self.text.slice(positions[0], len(positions))
        else:
            text = self.text.take(positions)
        return Cells(text, None if self.stored is None else self.stored[positions])

    def __getitem__(self, position: int) -> str:
        return self.text[int(position)].as_py()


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

    def texts(self, positions: Sequence[int] | np.ndarray) -> list[tuple[str, ...]]:
        """These rows, cell by cell."""
        chosen = pa.array(positions, pa.int64())
        return list(
            zip(*(cells.text.take(chosen).to_pylist() for cells in self.columns), strict=True)
        )


@dataclass(frozen=True)
class Columns:
    """Named columns of data rows. A Series is a column whose type the file has settled."""

    by_name: dict[str, Cells | pd.Series]
    rows: np.ndarray

    def take(self, positions: np.ndarray) -> "Columns":
        return Columns(
            {name: column.take(positions) for name, column in self.by_name.items()},
            self.rows[positions],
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
