"""Which character separates the cells. `csv.Sniffer` is misled by titles and decimal commas."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator

from shooting.data.reading.values.numbers import looks_numeric

# A tie goes to the earlier one, since it is less likely to be part of a value.
_CANDIDATES = "\t;|, "
_MOST_CELLS = 200
_BEYOND_DOUBT = 1.85
_ROWS_OF_A_SURE_TABLE = 10
_SIGN_OF_A_WRONG_SPLIT = re.compile(r'\d\s*[\t;|,]|[\t;|,]\s*-?\d|\d +-?\d|"[\t;|, ]"|\S {3,}\S')
COMMENT_STARTS = ("#", "//", "%", "```")
COMMENT = re.compile(r"(#|//|%(?=[ %]))[#%]*\s*")


def split_lines(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    if separator == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def sample_records(head: str, separator: str) -> list[list[str]]:
    lines = io.StringIO(head).readlines()
    uncommented = [line for line in lines if not COMMENT.match(line)]
    records: list[list[str]] = []
    try:
        records.extend(split_lines(uncommented if len(uncommented) > 1 else lines, separator))
    except csv.Error:
        # An endless cell; the rows before it are enough to judge by.
        return records
    return [record for record in records if any(cell.strip() for cell in record)]


def usual_length(records: list[list[str]]) -> int:
    """The length of the rows that hold most of the cells."""
    lengths = Counter(len(record) for record in records)
    return max(lengths, key=lambda n: (lengths[n] * min(n, 5), n), default=1)


def detect_separator(head: str) -> str:
    best, highest = ",", 0.0
    for mark in _CANDIDATES:
        if mark in head and (score := _score(sample_records(head, mark), mark)) > highest:
            best, highest = mark, score
        if highest > _BEYOND_DOUBT:
            break
    return best


def _score(records: list[list[str]], separator: str) -> float:
    """Rows of equal length whose cells are numbers, and not pieces of several numbers."""
    split = [record for record in records if len(record) > 1]
    if not split:
        return 0.0
    length = usual_length(split)
    usual = [record for record in split if len(record) == length]
    cells = [cell.strip() for record in usual[-max(3, _MOST_CELLS // length) :] for cell in record]
    cells = [cell for cell in cells[-_MOST_CELLS:] if cell] or [""]
    quality = sum(
        1 if looks_numeric(cell) else -bool(_SIGN_OF_A_WRONG_SPLIT.search(cell)) for cell in cells
    )
    # Rows that drop their last cells, or names with spaces, are uneven but still split.
    evenness = (len(usual) + len(split)) / (2 * len(records))
    if len(usual) >= _ROWS_OF_A_SURE_TABLE:
        # However long the preamble above it is.
        evenness = max(evenness, len(usual) / (len(records) - records.index(usual[0])))
    doubt = 0.8 if separator == " " else 1.0
    return doubt * evenness * (1.1 + quality / len(cells))
