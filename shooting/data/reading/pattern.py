"""What the rows of data look like, by which other rows are told from them."""

from dataclasses import dataclass, replace

import numpy as np

from shooting.data.reading.grid import Grid, spread
from shooting.data.reading.values.dates import looks_like_date
from shooting.data.reading.values.missing import is_marker
from shooting.data.reading.values.numbers import is_bound, looks_numeric, parse_number

_SAMPLE_ROWS = 40

Row = tuple[str, ...]


def is_value(text: str) -> bool:
    return looks_numeric(text) or looks_like_date(text)


def _is_neutral(text: str) -> bool:
    """Neither a number nor a name: NA, or <1.5."""
    return is_marker(text) or is_bound(text)


def is_detail(row: Row) -> bool:
    """Such as "Latitude: 50.1", wherever it was cut."""
    first = next(filter(None, row), "")
    return first.endswith(":") and not is_marker(first)


@dataclass(frozen=True)
class Pattern:
    """What the rows of data look like: the columns that they fill, and those with numbers."""

    used: list[int]
    numeric: list[int]
    sample: list[Row]
    width: int
    """The most cells that a row of data has."""

    @classmethod
    def of(cls, grid: Grid, positions: np.ndarray) -> "Pattern":
        chosen = positions[spread(len(positions), _SAMPLE_ROWS)]
        sample = grid.texts(chosen)
        # Rows without any number are titles and notes, however many there are.
        rows = [row for row in sample if any(map(is_value, row))] or sample
        used, numeric = [], []
        for column, cells in enumerate(zip(*rows, strict=True)):
            given = [cell for cell in cells if not _is_neutral(cell)]
            if sum(map(bool, cells)) >= len(rows) / 4:
                used.append(column)
                if given and sum(map(is_value, given)) > len(given) / 2:
                    numeric.append(column)
        pattern = cls(used, numeric, rows, len(grid.columns))
        if grid.lengths is None or grid.lengths.min() == pattern.width:
            return pattern
        lengths = grid.lengths[chosen[[pattern.is_data(row) for row in sample]]]
        return replace(pattern, width=int(max(lengths, default=pattern.width)))

    def count(self, row: Row) -> tuple[int, int]:
        """The numbers and the words that a row has where numbers belong."""
        given = [row[column] for column in self.numeric if not _is_neutral(row[column])]
        numbers = sum(map(is_value, given))
        return numbers, len(given) - numbers

    def is_data(self, row: Row) -> bool:
        numbers, words = self.count(row)
        marked = sum(bool(row[column]) for column in self.numeric) - words
        return numbers > words and marked > len(self.numeric) / 2 and not is_detail(row)

    def is_wordy(self, row: Row) -> bool:
        numbers, words = self.count(row)
        if not numbers:
            # Such as the age groups <18 and 65+.
            words += sum(is_bound(row[column]) for column in self.numeric)
        return words >= max(numbers, 1) and numbers + words >= len(self.numeric) / 2

    def resembles(self, row: Row) -> bool:
        """Whether a row has values, and nearly all are like the others of their columns."""
        others = [other for other in self.sample if other != row]
        alike = [
            _is_among(row[column], [other[column] for other in others])
            for column in self.numeric
            if is_value(row[column])
        ]
        return bool(alike) and sum(alike) >= 0.75 * len(alike)


def _is_among(cell: str, others: list[str]) -> bool:
    if looks_like_date(cell):
        return any(map(looks_like_date, others))
    value, *values = (
        np.fmin(number.with_point, number.with_comma) if (number := parse_number(text)) else np.nan
        for text in (cell, *others)
    )
    if not np.isfinite(values).any():
        return False
    low, high = np.quantile(np.compress(np.isfinite(values), values), [0.1, 0.9])
    return bool(1.5 * low - high / 2 <= value <= 1.5 * high - low / 2)
