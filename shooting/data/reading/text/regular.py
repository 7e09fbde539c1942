"""The quick way through delimited text whose rows are all alike, by Arrow's parser."""

import re
from itertools import compress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from shooting import limits
from shooting.data.reading.grid import Cells, Grid, PlainCells, arrow_file, mask
from shooting.data.reading.text.dialect import COMMENT_STARTS
from shooting.data.reading.values.decimals import proves_mark
from shooting.data.reading.values.lists import Lists
from shooting.data.reading.values.numbers import EXACT_INTEGERS
from shooting.data.table import ReadOptions

# Below this size nothing is gained by converting numbers while splitting.
_WORTH_CONVERTING_BYTES = 500_000
_SAMPLE_ROWS = 40
_PLAIN = re.compile(r"-?(?:0|[1-9][0-9]{0,14})(?:([.,])[0-9]+)?(?:[eE][-+]?[0-9]+)?")
_AMBIGUOUS = re.compile(r"-?[1-9][0-9]{0,2}[.,][0-9]{3}")


def read_regular(
    text: bytes, separator: str, sample: list[list[str]], lines: int, options: ReadOptions
) -> Grid | None:
    """None for a file with comments, uneven rows or doubtful quotation marks."""
    length = len(sample[0]) if sample else 0
    opening = text[:3].decode(errors="ignore")
    if separator == " " or length < 2 or opening.startswith((*COMMENT_STARTS, "\n")):
        return None
    if 8 * lines * length > limits.MAX_UNPACKED_BYTES or any(len(r) != length for r in sample):
        return None
    if b'"' in text and (text.count(b'"') % 2 or f'{separator} "'.encode() in text):
        return None
    columns = None
    if len(text) > _WORTH_CONVERTING_BYTES and not (options.as_text or options.missing):
        columns = _split_and_convert(text, separator, sample, options.decimal)
    if columns is None:
        table = _split(text, separator, [pa.string()] * length)
        if table is None:
            return None
        columns = [Cells.of(column) for column in table.columns]
    if columns[0].may_hold("# ") and mask(pc.starts_with(columns[0].text, "# ")).any():
        return None
    rows = len(columns[0])
    return Grid(columns, np.arange(1, rows + 1), np.full(rows, length))


def _split_and_convert(
    text: bytes, separator: str, sample: list[list[str]], decimal: str | None
) -> list[Cells] | None:
    """Convert the columns that start with plain numbers; None if one of them goes on otherwise."""
    first, rows = sample[0], sample[1 : _SAMPLE_ROWS + 1]
    if text[: text.find(b"\n")].count(b'"') % 2 or not any(first):
        return None
    blank = "NA" if any("NA" in row for row in sample) else ""
    plain: list[bool] = []
    marks: set[str] = set()
    telling = ambiguous = 0
    for cells in zip(*rows, strict=True):
        numbers = [_PLAIN.fullmatch(cell) for cell in cells if cell != blank]
        plain.append(bool(numbers) and all(numbers) and not Lists.of(set(cells) - {blank}))
        for match in filter(None, numbers):
            if match[1]:
                marks.add(match[1])
                if _AMBIGUOUS.fullmatch(match[0]):
                    ambiguous += 1
                else:
                    telling += 1
    if marks and not proves_mark(telling, ambiguous):
        return None
    mark = min(marks, default=".")
    if len(marks) > 1 or decimal not in (None, mark) or not any(plain):
        return None
    # With no sign of the decimal mark, a later 1.250 must fail to convert, to be judged as text.
    number = pa.float64() if marks or separator == "," else pa.int64()
    # Arrow would take 0x1F for an integer.
    if number == pa.int64() and (b"0x" in text or b"0X" in text):
        return None
    types = [number if is_plain else pa.string() for is_plain in plain]
    table = _split(text, separator, types, skip=1, decimal_point=mark, null_values=[blank])
    if table is None or any(map(_has_long_integers, compress(table.columns, plain))):
        return None
    return [
        PlainCells(_below_a_gap(column), mark, blank, name.strip())
        if is_plain
        else Cells.of(pa.chunked_array([[name], *column.chunks], pa.string()))
        for name, column, is_plain in zip(first, table.columns, plain, strict=True)
    ]


def _has_long_integers(column: pa.ChunkedArray) -> bool:
    """Only their text has all their digits."""
    largest = max(abs(end or 0) for end in pc.min_max(column).as_py().values())
    return EXACT_INTEGERS <= largest < 2**64


def _below_a_gap(column: pa.ChunkedArray) -> np.ndarray:
    return np.concatenate([[np.nan], *(c.to_numpy(zero_copy_only=False) for c in column.chunks)])


def _split(
    text: bytes, separator: str, types: list[pa.DataType], skip: int = 0, **conversion: object
) -> pa.Table | None:
    names = [str(j) for j in range(len(types))]
    try:
        return pyarrow.csv.read_csv(
            arrow_file(text),
            pyarrow.csv.ReadOptions(column_names=names, skip_rows=skip),
            pyarrow.csv.ParseOptions(
                delimiter=separator, newlines_in_values=b'"' in text, ignore_empty_lines=False
            ),
            pyarrow.csv.ConvertOptions(
                column_types=dict(zip(names, types, strict=True)), check_utf8=False, **conversion
            ),
        )
    except pa.ArrowInvalid:
        return None
