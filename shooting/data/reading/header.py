"""Which row holds the column names, among titles, group names and units."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from shooting.data.reading.grid import Grid
from shooting.data.reading.pattern import Pattern, Row, is_detail, is_value
from shooting.data.reading.prose import is_prose, is_surely_prose
from shooting.data.reading.values.dates import looks_like_date
from shooting.data.reading.values.missing import is_marker
from shooting.data.reading.values.numbers import is_bound, parse_number

_HEAD_ROWS = (10, 500)
_MOST_ROWS_OF_DETAILS = 5
_UNIT = re.compile(r"[(\[<].*[)\]>]|[%‰$€£]|°.?|[ckm]m|[km]g|min|[a-zµ]{1,4}/[a-zL]{1,3}[23²³]?")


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
        first = _first_data_row(rows, pattern)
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
    groups = head[best - 1] if above and _may_be_groups(rows[best - 1], pattern) else None
    units = units_below(grid, positions[best + 1 :], pattern)
    return Header(head[best], groups, units), (units or (head[best],))[-1] + 1


def _first_data_row(rows: list[Row], pattern: Pattern) -> int | None:
    """A few odd numbers above a full row of names, such as a station's position, are no data."""
    first = next((at for at, row in enumerate(rows) if pattern.is_data(row)), None)
    if first is None or len(pattern.numeric) < 2:
        return first
    for at in range(first + 1, min(first + _MOST_ROWS_OF_DETAILS + 1, len(rows) - 1)):
        names = {rows[at][column] for column in pattern.numeric}
        if pattern.count(rows[at])[1] == len(names) == len(pattern.numeric):
            below = next((n for n in range(at, len(rows)) if pattern.is_data(rows[n])), first)
            is_header = rows[at] not in rows[:first] and not _is_sequence(rows[first], pattern)
            return below if is_header and not any(map(pattern.resembles, rows[first:at])) else first
    return first


def first_below_titles(grid: Grid, positions: np.ndarray, pattern: Pattern) -> int:
    """Where a table without a header starts: at the first row that has its shape."""
    head = positions[: _HEAD_ROWS[-1]]
    for position, row in zip(head.tolist(), grid.texts(head), strict=True):
        is_uneven = grid.lengths is not None and grid.lengths[position] != pattern.width
        is_title = not any(row[1:]) or is_prose(row) or (is_uneven and not pattern.is_data(row))
        if len(pattern.used) < 2 or pattern.resembles(row) or not is_title:
            return position
    return int(positions[0])


def _may_be_groups(row: Row, pattern: Pattern) -> bool:
    return any(row[1:]) and not is_prose(row) and not _spills(row, pattern)


def _spills(row: Row, pattern: Pattern) -> bool:
    return any(row[pattern.width :])


def units_below(grid: Grid, positions: np.ndarray, pattern: Pattern) -> tuple[int, ...]:
    """The leading rows that hold units or descriptions where numbers belong."""
    units = []
    for position, row in zip(positions[:3], grid.texts(positions[:3]), strict=True):
        numbers, words = pattern.count(row)
        numbers += sum(is_bound(row[column]) for column in pattern.numeric)
        labelled = any(row[column] for column in pattern.used if column not in pattern.numeric)
        bracketed = any(row[column].startswith(("(", "[")) for column in pattern.numeric)
        alone = words == 1 and (bracketed or (not labelled and len(pattern.used) > 1))
        no_units = set(row) <= {"", "-"}
        if numbers > words / 4 or not (words > 1 or alone or no_units):
            break
        units.append(int(position))
    return tuple(units)


def _best_names(rows: list[Row], numbers: np.ndarray, pattern: Pattern) -> int | None:
    """The row that names most numeric columns: no sentence, in the last block, and its first."""
    asides = [is_prose(row) and (_spills(row, pattern) or not any(row[1:])) for row in rows]
    blocks = np.cumsum(np.diff(numbers, prepend=numbers[0]) > 1)[: len(rows)] + np.cumsum(asides)

    def merit(at: int) -> tuple[int, ...]:
        # The first column often has no name.
        names = [rows[at][column] for column in pattern.used if column and rows[at][column]]
        over_numbers = [rows[at][column] for column in pattern.numeric if column]
        has_units = at + 1 < len(rows) and _holds_units(rows[at + 1], pattern)
        # A row such as "Lat 50 Lon 2" holds details of the file.
        numbers_in_it, spills = pattern.count(rows[at])[0], _spills(rows[at], pattern)
        fits = not spills, has_units or not is_prose(rows[at]), -numbers_in_it
        return sum(map(bool, over_numbers)), len(set(names)), blocks[at], *fits, -at

    # What stands above a sentence that runs past the table is its title.
    sentences = [at for at, row in enumerate(rows) if _spills(row, pattern) and is_prose(row)]
    candidates = [
        at
        for at, row in enumerate(rows)
        if pattern.is_wordy(row)
        and not _is_no_header(row, pattern)
        and (at > max(sentences, default=-1) or all(row[column] for column in pattern.used))
    ]
    # A title alone in its row is no header, even above a table of two columns.
    wide = [at for at in candidates if sum(map(bool, rows[at])) > 1 or not rows[at][0]]
    return max(wide if len(pattern.used) > 1 else candidates, key=merit, default=None)


def _holds_units(row: Row, pattern: Pattern) -> bool:
    return any(_UNIT.fullmatch(row[column]) for column in pattern.numeric)


def _is_no_header(row: Row, pattern: Pattern) -> bool:
    """A sentence, or data with some words among their numbers."""
    misfits = _spills(row, pattern) or not any(row[column] for column in pattern.used[-1:])
    return is_surely_prose(row) or (misfits and is_prose(row)) or _is_data_with_words(row, pattern)


def _is_data_with_words(row: Row, pattern: Pattern) -> bool:
    numbers, words = pattern.count(row)
    # The same word in several cells is one marker, where different words would be names.
    distinct = {row[column] for column in pattern.numeric if not is_value(row[column])}
    if min(words, len(distinct)) > numbers or is_prose(row) or _is_sequence(row, pattern):
        return False
    return pattern.resembles(row) or not _could_be_names(row, pattern)


def _partial_names(rows: list[Row], pattern: Pattern) -> int | None:
    """A header with most names left blank, right above the data."""
    if rows and sum(map(bool, rows[-1])) > 1:
        numbers, words = pattern.count(rows[-1])
        if words and not numbers and not is_prose(rows[-1]):
            return len(rows) - 1
    return None


def _is_sparse_data(row: Row, pattern: Pattern) -> bool:
    numbers, words = pattern.count(row)
    marked = any(row[column] and is_marker(row[column]) for column in pattern.numeric)
    if words:
        return _is_data_with_words(row, pattern)
    return (numbers > 0 or marked) and not is_detail(row)


def _is_numeric_header(row: Row, below: list[Row], pattern: Pattern) -> bool:
    """Years, other periods, or pandas' 0, 1, 2, as column names."""
    # Dates above plain numbers name them.
    dated = [at for at in pattern.numeric if looks_like_date(row[at])]
    named = [at for at in dated if below and not any(looks_like_date(r[at]) for r in below)]
    if len(named) > max(len(pattern.numeric) / 2, 1):
        return True
    if pattern.count(row)[1] and _could_be_names(row, pattern):
        return not pattern.resembles(row) or _is_sequence(row, pattern) or _are_doses(row, pattern)
    return _is_sequence(row, pattern) and not any(_is_sequence(other, pattern) for other in below)


def _are_doses(row: Row, pattern: Pattern) -> bool:
    """A word, and then nothing but rising numbers."""
    numbers = [parse_number(row[column]) for column in pattern.numeric]
    values = [number.with_point for number in numbers if number]
    return not numbers[0] and len(values) > 2 and all(a < b for a, b in pairwise(values))


def _could_be_names(row: Row, pattern: Pattern) -> bool:
    """Numbers that name columns are distinct and whole, or else doses behind a word."""
    cells = [row[column] for column in pattern.numeric if is_value(row[column])]
    is_labelled = not is_value(row[0]) and not is_value(row[pattern.numeric[0]])
    return len(set(cells)) == len(cells) and (is_labelled or all(map(str.isdecimal, cells)))


def _is_sequence(row: Row, pattern: Pattern) -> bool:
    cells = [row[column] for column in pattern.numeric if is_value(row[column])]
    if len(cells) < 2 or not all(
        cell.isascii() and cell.isdigit() and len(cell) < 6 for cell in cells
    ):
        return False
    values = [int(cell) for cell in cells]
    steps = {after - before for before, after in pairwise(values)}
    years = all(1900 <= value <= 2100 for value in values) and (min(steps) > 0 or max(steps) < 0)
    counts = values == [0, 1] or (values == [1, 2] and pattern.count(row)[1] > 0)
    return years or counts or (len(steps) == 1 and min(steps) > 0 and len(values) > 2)
