"""Cells as the grid writes them: all digits and no separators, so that a misreading shows."""

from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from shooting.data.table import Table
from shooting.number_text import in_full

_LONGEST_TEXT = 500
_SAMPLED_ROWS = 40

_lengths = WeakKeyDictionary[Table, dict[str, int]]()


def text_of(cell: object) -> str | None:
    """None is a missing cell."""
    if isinstance(cell, str):
        return cell if len(cell) <= _LONGEST_TEXT else cell[:_LONGEST_TEXT] + "…"
    if isinstance(cell, float) and cell == cell:
        if 1e-7 <= abs(cell) < 1e-4:
            return np.format_float_positional(cell, precision=15, fractional=False, trim="-")
        return f"{cell:.15g}"
    if pd.isna(cell):
        return None
    return in_full(cell) if isinstance(cell, pd.Timestamp) else str(cell)


def column_texts(table: Table, name: str, positions: np.ndarray) -> list[str | None]:
    """As the file has them, so with the text among numbers."""
    cells = table.frame[name].array[positions]
    if cells.dtype == "float32":
        cells = np.asarray(cells).astype(str).astype(float)
    texts = [text_of(cell) for cell in cells.tolist()]
    if not (unreadable := table.reading.unreadable.get(name)):
        return texts
    rows = zip(table.frame.index[positions], texts, strict=True)
    return [text_of(unreadable.get(row)) if text is None else text for row, text in rows]


def usual_length(table: Table, name: str) -> int:
    """Of the longest text in a sample of the column."""
    lengths = _lengths.setdefault(table, {})
    if name not in lengths:
        sample = np.linspace(0, len(table.frame) - 1, _SAMPLED_ROWS).astype(int)
        lengths[name] = max(len(text or "") for text in column_texts(table, name, sample))
    return lengths[name]
