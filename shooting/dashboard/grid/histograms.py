"""The small histogram above a column: of its numbers or dates, or of its commonest texts."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from shooting.data.deciding.typed_values import holds_numbers
from shooting.data.table import Table
from shooting.number_text import number
from shooting.wording import counted, listed, quoted

_BINS = 16


@dataclass(frozen=True)
class Histogram:
    counts: list[int]
    bins: np.ndarray
    """Each row's bar, or −1."""
    ends: list[str]
    """What stands under it."""
    summary: str

    def content(self, suspects: Collection[int]) -> dict[str, Any]:
        """`suspects` are the positions of the rows that are coloured in their bars."""
        bins = self.bins[np.asarray(suspects, int)]
        coloured = np.bincount(bins[bins >= 0]).tolist()
        return {"counts": self.counts, "coloured": coloured, "ends": self.ends}


_histograms = WeakKeyDictionary[Table, dict[str, Histogram]]()


def histogram_of(table: Table, name: str) -> Histogram:
    own = _histograms.setdefault(table, {})
    if name not in own:
        own[name] = _histogram(table.frame[name])
    return own[name]


def _histogram(column: pd.Series) -> Histogram:
    is_ordered = holds_numbers(column) or column.dtype.kind == "M"
    bins, ends, summary = _by_size(column) if is_ordered else _by_frequency(column)
    if missing := int(column.isna().sum()):
        summary += f", {missing:,} missing"
    return Histogram(np.bincount(bins[bins >= 0]).tolist(), bins.astype(np.int8), ends, summary)


def _by_size(column: pd.Series) -> tuple[np.ndarray, list[str], str]:
    is_date = column.dtype.kind == "M"
    sizes = (column - column.min()).dt.total_seconds() if is_date else column
    values = sizes.to_numpy(float, na_value=np.nan)
    bins, known = np.full(len(values), -1), np.isfinite(values)
    if not known.any():
        return bins, [], "no values"
    # Halves, as the range of two enormous numbers may overflow.
    halves = values[known] / 2
    low, high = halves.min(), halves.max()
    # A scale from 1 to 5 gets five bars, and no gaps between them.
    is_short = not is_date and high - low < _BINS / 2 and not (values[known] % 1).any()
    count = int(2 * (high - low)) + 1 if is_short else _BINS
    bins[known] = np.minimum((halves - low) / (high - low or 1) * count, count - 1)
    if is_date:
        first, last = (f"{end:%Y-%m-%d}" for end in (column.min(), column.max()))
        part = slice(5, None) if first[:4] == last[:4] else slice(4)
        return bins, [first[part], last[part]], f"{first} to {last}"
    ends = list(dict.fromkeys(number(2 * end, 3).replace(",", "") for end in (low, high)))
    return bins, ends, " to ".join(ends)


def _by_frequency(column: pd.Series) -> tuple[np.ndarray, list[str], str]:
    codes, levels = column.factorize()
    if not len(levels):
        return codes, [], "no values"
    counts = np.bincount(codes[codes >= 0])
    commonest = np.argsort(-counts, kind="stable")[:_BINS]
    ranks = np.full(len(levels) + 1, -1)
    ranks[commonest] = np.arange(len(commonest))
    examples = [f"{quoted(levels[at])} ({counts[at]:,})" for at in commonest[:3]]
    return ranks[codes], [counted(len(levels), "value")], listed(examples, total=len(levels))
