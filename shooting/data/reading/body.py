"""The rows below the header: which of them are data, and whether they are whole."""

import re

import numpy as np
import pyarrow.compute as pc

from shooting.data.reading.grid import Grid, PlainCells, mask
from shooting.data.reading.pattern import Pattern, Row, is_value
from shooting.data.reading.values.missing import is_marker
from shooting.data.table import Reading
from shooting.errors import InputError
from shooting.wording import counted, quoted, rows_named

_MOST_FOOTER_ROWS = 100
_MOST_BREAKS = 200
_STROKE = "[-=_]{3}|:-|-:|[─━═]"
_DRAWN = "[-=_+:|─━═┼ ]*"
_RULE = f"^{_DRAWN}({_STROKE}){_DRAWN}$"
_NOTE = re.compile(
    r"(sources?|notes?|generated|exported|printed)\b.*:|.*:$|[*†©]|\(?\d+ rows?\b", re.I
)


def rule_rows(grid: Grid) -> np.ndarray:
    """Lines drawn with dashes, as in Markdown and in a database's output."""
    rules = np.zeros(len(grid.rows), bool)
    for cells in grid.columns[:2]:
        if cells.may_hold(_STROKE):
            rules |= cells.matches(_RULE)
    for cells in grid.columns:
        candidates = np.flatnonzero(rules)
        if len(candidates):
            rules[candidates] = cells.take(candidates).matches(f"^{_DRAWN}$")
    return rules


def data_rows(
    grid: Grid, body: np.ndarray, header: int | None, pattern: Pattern, reading: Reading
) -> np.ndarray:
    if header is not None:
        body = _without_repeated_header(grid, body, header, reading)
    body = _without_second_table(grid, body, pattern, reading)
    return _without_footer(grid, body, pattern, reading)


def _without_repeated_header(
    grid: Grid, body: np.ndarray, header: int, reading: Reading
) -> np.ndarray:
    """Files that were joined end to end, and printouts, repeat their header."""
    repeats = body
    # Columns that are already numbers cannot hold their name.
    if any(isinstance(cells, PlainCells) for cells in grid.columns):
        return body
    for cells in grid.columns:
        if len(repeats):
            repeats = repeats[mask(pc.equal(cells.take(repeats).text, cells[header]))]
    if not len(repeats):
        return body
    reading.notes.append(f"Left out as repeats of the header: {_rows(grid, repeats)}.")
    return np.setdiff1d(body, repeats)


def _without_second_table(
    grid: Grid, body: np.ndarray, pattern: Pattern, reading: Reading
) -> np.ndarray:
    """After an empty row, perhaps under a title, other column names start another table."""
    for at in np.flatnonzero(np.diff(grid.rows[body]) > 1)[:_MOST_BREAKS] + 1:
        rows = grid.texts(body[at : at + 3])
        if rows and sum(map(bool, rows[0])) == 1:
            rows.pop(0)
        if len(rows) < 2 or not pattern.count(rows[1])[0]:
            continue
        numbers, words = pattern.count(rows[0])
        if not numbers and words >= min(2, sum(map(bool, rows[0])) - 1) and words:
            reading.warnings.append(
                f"Another table seems to start in row {grid.rows[body[at]]}, so the last "
                f"{counted(len(body) - at, 'row')} were left out; "
                "set the header row to read that one."
            )
            return body[:at]
    return body


def _without_footer(grid: Grid, body: np.ndarray, pattern: Pattern, reading: Reading) -> np.ndarray:
    if len(pattern.used) < 2 or not len(body):
        return body
    if pattern.is_data(grid.texts(body[-1:])[0]):
        return body
    tail = body[-_MOST_FOOTER_ROWS:]
    rows = grid.texts(tail)
    last_full = max((at for at, row in enumerate(rows) if pattern.is_data(row)), default=0)
    # Some empty row lies between the last full row of data and each of these.
    set_apart = grid.rows[tail] - grid.rows[tail[last_full]] > np.arange(len(tail)) - last_full
    end = len(tail)
    while end > last_full + 1 and _is_note(rows[end - 1], pattern, set_apart[end - 1]):
        end -= 1
    if end == len(tail):
        return body
    first = next(cell for cell in rows[end] if cell)
    sentence = f"Left out below the table: {_rows(grid, tail[end:])} ({quoted(first)})"
    if any(pattern.count(row)[0] and not _NOTE.match(row[0]) for row in rows[end:]):
        reading.warnings.append(f"{sentence}; check that these are notes and not data.")
    else:
        reading.notes.append(f"{sentence}.")
    return body[: len(body) - len(tail) + end]


def _is_note(row: Row, pattern: Pattern, set_apart: bool) -> bool:
    """Tell a note from a row of data whose numbers are mostly missing."""
    cells = [cell for cell in row if cell]
    numbers, words = pattern.count(row)
    if _NOTE.match(cells[0]) and not is_marker(cells[0]):
        return True
    if numbers:
        return set_apart and len(cells) == 2 and not is_value(cells[0])
    if any(row[column] and is_marker(row[column]) for column in pattern.numeric):
        return False
    if len(cells) == 1:
        return True
    is_prose = words > 1 or (words == 1 and len(cells) < len(pattern.used))
    return bool(pattern.numeric) and (set_apart or is_prose)


def check_lengths(grid: Grid, body: np.ndarray, expected: int | None, reading: Reading) -> None:
    """A row with too many or too few cells may have its values under the wrong names."""
    if grid.lengths is None:
        return
    lengths = grid.lengths[body]
    usual = int(np.bincount(lengths).argmax())
    expected = usual if expected is None else expected
    spilled = np.zeros(len(body), bool)
    for cells in grid.columns[expected:]:
        spilled |= cells.take(body).filled
    if spilled.any():
        at = int(np.argmax(spilled))
        raise InputError(
            f"Row {grid.rows[body[at]]} has {lengths[at]} cells where {expected} are expected, so "
            "a value probably holds the separator; put it in quotation marks, or set the "
            "separator or the header row."
        )
    if (long := body[lengths > max(expected, usual)]).size:
        reading.warnings.append(
            f"There are extra separators in {_rows(grid, long)}; check that no value has shifted."
        )
    # A header may end in a separator that the rows lack.
    needed = expected - (usual == expected - 1 and not grid.columns[expected - 1].filled.any())
    short = body[lengths < needed]
    if not len(short):
        return
    if grid.ends_abruptly and short.tolist() == [len(grid.rows) - 1]:
        raise InputError(
            f"The file ends in the middle of row {grid.rows[-1]}, so it seems to be cut off; "
            "save or download it again, or delete that row."
        )
    if reading.separator == " ":
        raise InputError(
            f"Row {grid.rows[short[0]]} has fewer than {expected} cells, and spaces do not show "
            "which is missing; write NA in empty cells, set the separator, or save the file as CSV."
        )
    reading.warnings.append(
        f"There are fewer than {expected} cells in {_rows(grid, short)}, and the last ones count "
        "as missing; check that no value has shifted."
    )


def _rows(grid: Grid, positions: np.ndarray) -> str:
    return rows_named(grid.rows[positions].tolist())
