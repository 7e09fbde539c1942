"""How far a zipped workbook's cells reach, measured before it is opened.

calamine allocates the whole rectangle around the filled cells and ends the process if it cannot,
so one stray value in the far corner of a small file would stop the server.
"""

import io
import re
import zipfile
from collections.abc import Iterator

from shooting import limits
from shooting.errors import InputError

BYTES_PER_CELL = 32
_FILLED_CELL = re.compile(rb"""[<:]c\s[^>]*?\br=["']([A-Z]+)(\d+)["'][^>]*(?<!/)>""")
_ODS_PART = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^>]*)?>")
_REPEATS = re.compile(rb"""number-(?:rows|columns)-repeated=["'](\d+)""")


def check_extents(content: bytes) -> None:
    """Also reads every part to its end, which verifies the checksums."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for name in archive.namelist():
            pieces = _whole_tags(archive, name)
            if name == "content.xml":
                _check_opendocument(pieces)
            elif name.lower().startswith("xl/worksheets/") and name.lower().endswith(".xml"):
                _check_excel(pieces)
            for _ in pieces:
                pass


def _whole_tags(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    rest = b""
    with archive.open(name) as part:
        while piece := part.read(4 * limits.MEGABYTE):
            text, bracket, after = (rest + piece).rpartition(b">")
            rest = after[-limits.MEGABYTE :]
            yield text + bracket


def _check_excel(pieces: Iterator[bytes]) -> None:
    rows = columns = 0
    for piece in pieces:
        if cells := _FILLED_CELL.findall(piece):
            letters, numbers = map(set, zip(*cells, strict=True))
            rows = max(rows, *map(int, numbers))
            columns = max(columns, *map(_column_number, letters))
            _check(rows, columns)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters[::-1]))


def _check_opendocument(pieces: Iterator[bytes]) -> None:
    """Empty rows and cells are stored once with a count, and so are equal ones."""
    row = column = widest = 0
    for piece in pieces:
        for tag, attributes in _ODS_PART.findall(piece):
            repeats = _REPEATS.search(attributes) if b"repeated" in attributes else None
            count = int(repeats[1]) if repeats else 1
            if tag == b"table":
                row = widest = 0
            elif tag == b"table-row":
                row, column = row + count, 0
            else:
                column += count
                if b"value-type" in attributes:
                    widest = max(widest, column)
                    _check(row, widest)


def _check(rows: int, columns: int) -> None:
    try:
        limits.check_grid(rows, columns, BYTES_PER_CELL)
    except InputError as error:
        raise InputError(
            f"A sheet has values as far as row {rows:,} and column {columns:,}, beyond the limits "
            f"of {limits.MAX_ROWS:,} rows, {limits.MAX_COLUMNS:,} columns and 1 GB once unpacked; "
            "copy the table that you need to a new workbook, or save it as CSV."
        ) from error
