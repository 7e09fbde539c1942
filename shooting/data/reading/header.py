"""Which row holds the column names, among titles, group names and units."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from shooting.data.reading.grid import Grid, spread
from shooting.data.reading.values.dates import looks_like_date
from shooting.data.reading.values.missing import is_marker
from shooting.data.reading.values.numbers import looks_numeric

_HEAD_ROWS = (10, 500)
_SAMPLE_ROWS = 40

Row = tuple[str, ...]


def is_value(text: str) -> bool:
    return looks_numeric(text) or looks_like_date(text)


@dataclass(frozen=True)
class Pattern:
    """What the rows of data look like: the columns that they fill, and those with numbers."""

    used: list[int]
    numeric: list[int]

    @classmethod
    def of(cls, grid: Grid, positions: np.ndarray) -> "Pattern":
        rows = grid.texts(positions[spread(len(positions), _SAMPLE_ROWS)])
        # Rows without any number are titles and notes, however many there are.
        rows = [row for row in rows if any(map(is_value, row))] or rows
        used, numeric = [], []
        for column, cells in enumerate(zip(*rows, strict=True)):
            given = [cell for cell in cells if not is_marker(cell)]
            if sum(map(bool, cells)) >= len(rows) / 4:
                used.append(column)
                if given and sum(map(is_value, given)) > len(given) / 2:
                    numeric.append(column)
        return cls(used, numeric)

    def count(self, row: Row) -> tuple[int, int]:
        """The numbers and the words that a row has where numbers belong."""
        given = [row[column] for column in self.numeric if not is_marker(row[column])]
        numbers = sum(map(is_value, given))
        return numbers, len(given) - numbers

    def is_data(self, row: Row) -> bool:
        numbers, words = self.count(row)
        marked = sum(bool(row[column]) for column in self.numeric) - words
        return numbers > words and marked > len(self.numeric) / 2 and not row[0].endswith(":")

    def is_wordy(self, row: Row) -> bool:
        numbers, words = self.count(row)
        return words >= max(numbers, 1) and numbers + words >= len(self.numeric) / 2


@dataclass(frozen=True)
class Header:
    """Positions in the grid. The data start after the names and the units."""

    names: int | None
    groups: int | None = None
    units: tuple[int, ...] = ()
    is_doubtful: bool = False


def find_header(grid: Grid, positions: np.ndarray, pattern: Pattern) -> tuple[Header, int]:
    """The header among the non-empty `positions`, and the position of the first row of data."""
    for depth in _HEAD_ROWS:
        head = positions[:depth].tolist()
        rows = grid.texts(head)
        first = next((at for at, row in enumerate(rows) if pattern.is_data(row)), None)
        if first is not None:
            break
    if first is None:
        fullest = max(range(len(rows)), key=lambda at: sum(map(bool, rows[at])))
        return Header(head[fullest]), head[fullest] + 1
    best = _best_names(rows[:first], grid.rows[head], pattern)
    if best is None:
        if _is_numeric_header(rows[first], rows[first + 1 : first + 6], pattern):
            return Header(head[first], is_doubtful=True), head[first] + 1
        best = _partial_names(rows[:first], pattern)
    if best is None:
        while first and grid.rows[head[first - 1]] + 1 == grid.rows[head[first]]:
            if not _is_sparse_data(rows[first - 1], pattern):
                break
            first -= 1
        return Header(None), head[first]
    above = best and grid.rows[head[best - 1]] + 1 == grid.rows[head[best]]
    groups = head[best - 1] if above and any(rows[best - 1][1:]) else None
    units = units_below(grid, positions[best + 1 :], pattern)
    return Header(head[best], groups, units), (units or (head[best],))[-1] + 1


def units_below(grid: Grid, positions: np.ndarray, pattern: Pattern) -> tuple[int, ...]:
    """The leading rows that hold units or descriptions where numbers belong."""
    units = []
    for position, row in zip(positions[:3], grid.texts(positions[:3]), strict=True):
        numbers, words = pattern.count(row)
        labelled = any(row[column] for column in pattern.used if column not in pattern.numeric)
        bracketed = any(row[column].startswith(("(", "[")) for column in pattern.numeric)
        alone = words == 1 and (bracketed or (not labelled and len(pattern.used) > 1))
        if numbers > words / 4 or not (words > 1 or alone):
            break
        units.append(int(position))
    return tuple(units)


def _best_names(rows: list[Row], numbers: np.ndarray, pattern: Pattern) -> int | None:
    """The row that names most numeric columns: the first of its block, in the last block."""
    blocks = np.cumsum(np.diff(numbers, prepend=numbers[0]) > 1)

    def merit(at: int) -> tuple[int, ...]:
        # The first column often has no name.
        names = [rows[at][column] for column in pattern.used if column and rows[at][column]]
        over_numbers = [rows[at][column] for column in pattern.numeric if column]
        return sum(map(bool, over_numbers)), len(set(names)), blocks[at], -at

    candidates = [at for at, row in enumerate(rows) if pattern.is_wordy(row)]
    # A title alone in its row is no header, even above a table of two columns.
    wide = [at for at in candidates if sum(map(bool, rows[at])) > 1 or not rows[at][0]]
    return max(wide if len(pattern.used) > 1 else candidates, key=merit, default=None)


def _partial_names(rows: list[Row], pattern: Pattern) -> int | None:
    """A header with most names left blank, right above the data."""
    if rows and sum(map(bool, rows[-1])) > 1:
        numbers, words = pattern.count(rows[-1])
        if words and not numbers and not rows[-1][0].endswith(":"):
            return len(rows) - 1
    return None


def _is_sparse_data(row: Row, pattern: Pattern) -> bool:
    numbers, words = pattern.count(row)
    marked = any(row[column] and is_marker(row[column]) for column in pattern.numeric)
    return (numbers > 0 or marked) and not words and not row[0].endswith(":")


def _is_numeric_header(row: Row, below: list[Row], pattern: Pattern) -> bool:
    """Years, or pandas' 0, 1, 2, as column names."""
    if pattern.count(row)[1]:
        return True
    return _is_sequence(row, pattern) and not any(_is_sequence(other, pattern) for other in below)


def _is_sequence(row: Row, pattern: Pattern) -> bool:
    cells = [row[column] for column in pattern.numeric if row[column]]
    if len(cells) < 2 or not all(
        cell.isascii() and cell.isdigit() and len(cell) < 6 for cell in cells
    ):
        return False
    values = [int(cell) for cell in cells]
    steps = {after - before for before, after in pairwise(values)}
    years = all(1900 <= value <= 2100 for value in values) and (min(steps) > 0 or max(steps) < 0)
    return years or (len(steps) == 1 and min(steps) > 0 and (len(values) > 2 or values == [0, 1]))
