"""CSV, TSV and their relatives, split into a grid of cells."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pyarrow.compute as pc

from shooting import limits
from shooting.data.reading.grid import Grid, grid_of_records, mask
from shooting.data.reading.text.aligned import split_at_gutters
from shooting.data.reading.text.comments import header_lines, is_comment, without_sign
from shooting.data.reading.text.dialect import (
    COMMENT_STARTS,
    detect_separator,
    sample_records,
    split_lines,
    usual_length,
)
from shooting.data.reading.text.quoting import with_standard_quotes
from shooting.data.reading.text.regular import read_regular
from shooting.data.reading.values.numbers import looks_numeric
from shooting.data.table import Reading, ReadOptions
from shooting.errors import InputError

_HEAD_LINES = 400
_HEAD_BYTES = 400_000
_MOST_LINES_PER_ROW = 5
_SEPARATOR_LINE = re.compile(rb'"?sep=([ -~\t])"?[,;\t]*(?=\n)', re.IGNORECASE)
_OPENING_COMMENTS = re.compile(rb"(?:#[^\n]*\n|\n)*+")
_END = "\0"


@dataclass(frozen=True)
class Record:
    """A row of the file: the lines that it covers, counted from 0, and its cells."""

    lines: range
    cells: list[str]


def _prepared(text: bytes, options: ReadOptions) -> tuple[bytes, str, list[list[str]], int]:
    """The text with CSV's quotes, its separator, its first rows and its number of lines."""
    declared = _SEPARATOR_LINE.match(text)
    if declared:
        text = text[declared.end() :]
    text = _without_empty_tail(text)
    lines = int(np.count_nonzero(np.frombuffer(text, np.uint8) == ord("\n")))
    limits.check_grid(lines // _MOST_LINES_PER_ROW, 1)
    head = _head(text, options.header_row)
    separator = options.separator or (declared[1].decode() if declared else detect_separator(head))
    text = with_standard_quotes(text, head, separator)
    return text, separator, sample_records(_head(text, options.header_row), separator), lines


def locate(text: bytes, options: ReadOptions, rows: Collection[int]) -> dict[int, Record]:
    """Where these rows stand in the text, as `read` numbers and splits them."""
    text, separator, sample, _ = _prepared(text, options)
    wanted, last, found = set(rows), max(rows, default=0), {}
    ends = [0]
    for number, cells in _records(text, separator, usual_length(sample), options.header_row, ends):
        if number in wanted:
            found[number] = Record(range(ends[number - 1], ends[number]), cells)
        if number >= last:
            break
    return found


def read(text: bytes, options: ReadOptions, reading: Reading) -> Grid:
    text, separator, sample, lines = _prepared(text, options)
    reading.separator, length = separator, usual_length(sample)
    limits.check_grid(1, length)
    grid = read_regular(text, separator, sample, lines, options)
    if grid is None:
        grid = grid_of_records(_records(text, separator, length, options.header_row))
    if b'"' in text:
        _check_multiline_cells(grid, separator, length, reading)
    if separator == " " and (aligned := split_at_gutters(text, grid, length, options.header_row)):
        grid, reading.delimited = aligned, False
    return replace(grid, ends_abruptly=not text.endswith(b"\n"))


def split_single_column(grid: Grid, options: ReadOptions, reading: Reading) -> Grid:
    """Whole lines in one column, as when a spreadsheet opened a CSV with the wrong separator."""
    if len(grid.columns) != 1 or options.separator:
        return grid
    lines = [""] * int(grid.rows[-1])
    for row, line in zip(grid.rows, grid.columns[0].text.to_pylist(), strict=True):
        lines[row - 1] = line.replace("\n", " ")
    separator = detect_separator("\n".join(lines[:_HEAD_LINES]))
    if separator == " " or not all(separator in line for line in lines if line):
        return grid
    reading.notes.append("Each row was a single cell, and was split at its separators.")
    reading.delimited, reading.own_suffix, reading.first_column = False, "", 0
    text = "\n".join([*lines, ""]).encode()
    return read(text, replace(options, separator=separator), reading)


def _without_empty_tail(text: bytes) -> bytes:
    """Spreadsheets can append a million rows of bare separators."""
    if text[-2:-1] not in b",;\t \n":
        return text
    end = text.find(b"\n", len(text.rstrip(b",;\t \n")))
    return text if end < 0 else text[: end + 1]


def _head(text: bytes, header_row: int | None) -> str:
    """The first lines from the chosen header on, or else after the opening comments."""
    start = 0
    if header_row:
        for _ in range(min(header_row - 1, limits.MAX_ROWS)):
            start = text.find(b"\n", start) + 1 or start
        # Below a title of several lines in one cell, a row's number is not that of its line.
        if text.count(b'"', 0, start) % 2 and text.count(b'"') % 2 == 0:
            start = 0
    elif (comments := _OPENING_COMMENTS.match(text)) and comments.end() < len(text):
        start = comments.end()
    text = text[start : start + _HEAD_BYTES + 1]
    lines = text.lstrip(b"\n").split(b"\n", _HEAD_LINES)
    if len(lines) > _HEAD_LINES or (len(lines) > 1 and len(text) > _HEAD_BYTES):
        lines.pop()
    return b"\n".join(lines).decode(errors="ignore")


def _records(
    text: bytes, separator: str, length: int, header_row: int | None, ends: list[int] | None = None
) -> Iterator[tuple[int, list[str]]]:
    """Numbered rows of any length, without comments and code fences.

    `ends` gets the number of lines up to the end of each row.
    """
    between_records = True
    seen_a_row = False
    number = taken = 0
    comments: list[tuple[int, str]] = []

    def lines() -> Iterator[str]:
        nonlocal between_records, taken
        for raw in io.BytesIO(text):
            line, taken = raw.decode(), taken + 1
            if separator != " " and len(line) > limits.MEGABYTE:
                limits.check_grid(1, line.count(separator))
            if (
                between_records
                and line.startswith(COMMENT_STARTS)
                and is_comment(line, separator, length)
            ):
                if not seen_a_row:
                    comments.append((number + 1, line))
                line = without_sign(line) if number + 1 == header_row else "\n"
            between_records = False
            yield line
        # Comes back as a row of its own unless a quotation mark is still open.
        yield _END

    try:
        for record in split_lines(lines(), separator):
            number += 1
            between_records = True
            if ends is not None:
                ends.append(taken)
            if record == [_END]:
                return
            if record and _END in record[-1]:
                raise _open_quote(number)
            if any(record) and not seen_a_row:
                seen_a_row = True
                if header_row is None:
                    yield from header_lines(comments, record, separator)
            yield number, record
    except csv.Error as error:
        raise InputError(
            f"Row {number + 1} has a cell of more than {csv.field_size_limit():,} characters; "
            "look there for a quotation mark that is not closed."
        ) from error


def _check_multiline_cells(grid: Grid, separator: str, length: int, reading: Reading) -> None:
    """Two stray quotation marks would swallow the rows between them."""
    found = False
    for cells in (cells for cells in grid.columns if cells.may_hold("\n")):
        for position in np.flatnonzero(mask(pc.match_substring(cells.text, "\n"))).tolist():
            found = True
            lines = cells[position].split("\n")
            pieces = [piece.strip() for line in lines for piece in line.split(separator)]
            like_rows = len(pieces) > max(length, 2) and sum(map(looks_numeric, pieces)) > 1
            whole = all(line.count(separator) >= length - 1 for line in lines[1:-1])
            joins = lines[0].count(separator) + lines[-1].count(separator) >= length - 1
            if like_rows and whole and joins:
                raise _open_quote(grid.rows[position])
    if found:
        reading.notes.append(
            "Some cells span several lines, so rows are numbered as a spreadsheet shows them, "
            "not as a text editor does."
        )


def _open_quote(row: int) -> InputError:
    return InputError(
        f"A quotation mark in row {row} is not closed, so the file is cut off or has a stray "
        "mark; remove the mark, or save the file again."
    )
