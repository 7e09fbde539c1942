"""Find the table in a grid: its names and its rows of data, without what surrounds them."""

from collections import Counter

import numpy as np
import pandas as pd

from shooting import limits
from shooting.data.reading.body import check_lengths, data_rows, rule_rows
from shooting.data.reading.formats.failures import no_rows
from shooting.data.reading.grid import Cells, Columns, Grid, PlainCells
from shooting.data.reading.header import (
    Header,
    find_header,
    first_below_titles,
    units_below,
)
from shooting.data.reading.names import ROW_NAMES, unique_names
from shooting.data.reading.pattern import Pattern
from shooting.data.reading.prose import is_prose
from shooting.data.table import Reading, ReadOptions
from shooting.errors import InputError
from shooting.wording import counted, named, quoted, rows_named


def arrange(grid: Grid, options: ReadOptions, reading: Reading) -> Columns:
    filled = np.zeros(len(grid.rows), bool)
    for cells in grid.columns:
        if not filled.all():
            filled |= cells.filled
    if not filled.any():
        raise InputError("The file has nothing but blanks; save it again with the data.")
    positions = np.flatnonzero(filled & ~rule_rows(grid))
    limits.check_grid(len(positions), len(grid.columns))
    header, start, pattern = _locate(grid, positions, options.header_row)
    names = _names(grid, header)
    _report_header(grid, positions[positions < start], header, pattern, options, reading)
    body = positions[positions >= start]
    length = None if header.names is None or grid.lengths is None else grid.lengths[header.names]
    if length is not None and _has_row_names(grid, body, length, reading):
        names, length = ["", *names[:-1]], length + 1
    if options.header_row and length is not None:
        length = _with_unnamed_columns(grid, body, length, reading)
    if len(body):
        body = data_rows(grid, body, header.names, pattern, reading)
    if not len(body):
        raise no_rows()
    check_lengths(grid, body, length, reading)
    return Columns(_named_columns(grid, body, names, header, reading), grid.rows[body])


def _locate(grid: Grid, positions: np.ndarray, row: int | None) -> tuple[Header, int, Pattern]:
    if not len(positions):
        raise InputError("The file has no rows of data; save it again with the data.")
    if row is None:
        pattern = Pattern.of(grid, positions)
        return *find_header(grid, positions, pattern), pattern
    if row == 0:
        pattern = Pattern.of(grid, positions)
        return Header(None), first_below_titles(grid, positions, pattern), pattern
    found = positions[grid.rows[positions] == row]
    if not len(found):
        raise InputError(f"Row {row} is empty, so it cannot be the header; choose another row.")
    below = positions[positions > found[0]]
    pattern = Pattern.of(grid, below if len(below) else positions)
    units = units_below(grid, below, pattern)
    return Header(found[0], units=units), (units or found)[-1] + 1, pattern


def _names(grid: Grid, header: Header) -> list[str]:
    """The header's cells. A row of group names above them completes blank and repeated ones."""
    if header.names is None:
        return [""] * len(grid.columns)
    names = list(grid.texts([header.names])[0])
    if header.groups is not None:
        counts = Counter(names)
        group = ""
        for column, above in enumerate(grid.texts([header.groups])[0]):
            group = above or group
            if not names[column]:
                names[column] = above
            elif counts[names[column]] > 1:
                names[column] = f"{group} {names[column]}"
    return names


def _report_header(
    grid: Grid,
    before: np.ndarray,
    header: Header,
    pattern: Pattern,
    options: ReadOptions,
    reading: Reading,
) -> None:
    reading.header_row = 0 if header.names is None else int(grid.rows[header.names])
    if header.names is None and options.header_row is None:
        reading.warnings.append(
            "No row of column names was found, so the columns are numbered; "
            "set the header row if there is one."
        )
    if header.is_doubtful:
        reading.warnings.append(
            f"Row {reading.header_row} was taken for the column names although it holds numbers; "
            "set the header row to 0 if it is data."
        )
    for position, row in zip(header.units, grid.texts(header.units), strict=True):
        reading.warnings.append(
            f"Row {grid.rows[position]} ({named([cell for cell in row if cell], 3)}) was taken "
            "for units or descriptions and left out; if it holds the names, set the header row."
        )
    titles = [at for at in before.tolist() if at != header.names and at not in header.units]
    if titles:
        rows = grid.texts(titles[:100])
        first = next(cell for cell in rows[0] if cell)
        sentence = (
            f"Left out above the table: {rows_named(grid.rows[titles].tolist())} ({quoted(first)})"
        )
        counts = [pattern.count(row) for row in rows if pattern.is_data(row) or not is_prose(row)]
        full = max(2, len(pattern.numeric))
        if options.header_row is None and any(n > 1 or n + words >= full for n, words in counts):
            reading.warnings.append(f"{sentence}; set the header row if the table starts earlier.")
        else:
            reading.notes.append(f"{sentence}.")


def _has_row_names(grid: Grid, body: np.ndarray, length: int, reading: Reading) -> bool:
    """R's write.table gives the rows one cell more than the header."""
    if grid.lengths is None or not len(body) or np.median(grid.lengths[body]) != length + 1:
        return False
    longer = body[grid.lengths[body] == length + 1]
    first = grid.columns[0].take(longer)
    if not grid.columns[length].take(longer).filled.any() or len(first.text.unique()) < len(longer):
        return False
    if reading.separator != " " and not _counts_rows(first):
        reading.warnings.append(
            "The rows have one cell more than the header, so their first was taken for a row name, "
            "as R writes it; check that each name stands above its own column."
        )
    return True


def _with_unnamed_columns(grid: Grid, body: np.ndarray, length: int, reading: Reading) -> int:
    """A header that the user chose may name fewer columns than all the rows have."""
    if grid.lengths is None or not len(body):
        return length
    usual = int(np.median(grid.lengths[body]))
    if usual <= length or not grid.columns[usual - 1].take(body).filled.any():
        return length
    reading.warnings.append(
        f"The header has {counted(length, 'name')} for {usual} columns, so the last ones are "
        "numbered; check that each name stands above its own column."
    )
    return usual


def _counts_rows(cells: Cells) -> bool:
    if isinstance(cells, PlainCells):
        return cells.values[0] in (0, 1) and bool((np.diff(cells.values) == 1).all())
    if cells[0] not in ("0", "1") or not cells.matches("^[0-9]{1,9}$").all():
        return False
    return bool((np.diff(cells.text.cast("int64").to_numpy()) == 1).all())


def _named_columns(
    grid: Grid, body: np.ndarray, names: list[str], header: Header, reading: Reading
) -> dict[str, Cells | pd.Series]:
    columns = [cells.take(body) for cells in grid.columns]
    kept = [at for at, cells in enumerate(columns) if names[at] or cells.filled.any()]
    first = kept[0]
    if header.names is not None and len(kept) > 1 and names[first] in ("", "Unnamed: 0"):
        if _counts_rows(columns[first]):
            kept.pop(0)
            reading.notes.append("The first column only counts the rows and was left out.")
        elif len(columns[first].text.unique()) == len(body) and _is_like_a_name(columns[first]):
            names[first] = ROW_NAMES
    final = unique_names([names[at] for at in kept], reading)
    reading.places = dict(zip(final, kept, strict=True))
    for row in grid.texts(header.units[:1]):
        reading.descriptions.update(
            {name: row[at] for name, at in zip(final, kept, strict=True) if row[at]}
        )
    return {name: columns[at] for name, at in zip(final, kept, strict=True)}


def _is_like_a_name(cells: Cells) -> bool:
    """Words or whole numbers, as against a measurement that lost its name."""
    return not cells.matches(r"^-?[0-9]*[.,][0-9]+$").any()
