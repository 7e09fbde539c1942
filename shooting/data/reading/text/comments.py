"""Comment lines, and the column names that may stand in the last of them."""

import re
from collections.abc import Sequence

from shooting.data.reading.prose import is_prose
from shooting.data.reading.text.dialect import COMMENT, split_lines
from shooting.data.reading.values.numbers import looks_numeric

_COUNT_NAME = "# of "
_INTRODUCTION = re.compile(r"(?i)(columns?|fields|variables|header|names)\s*:\s*")
_MOST_HEADER_LINES = 3


def is_comment(line: str, separator: str, length: int) -> bool:
    """`length` is the usual number of cells in a row."""
    if line.startswith("```"):
        return True
    mark = COMMENT.match(line)
    if not mark:
        return False
    # "#1" and "#N/A" start rows of data; "#" and "# of rooms" can name a column.
    cells = _cells(line, separator)
    if len(cells) != length:
        return True
    may_be_a_row = line.startswith(_COUNT_NAME) or _has_numbers(cells[1:])
    return " " in mark.group() and (separator == " " or not may_be_a_row)


def without_sign(line: str) -> str:
    """Spaces take the place of the comment sign, so that aligned names stay where they are."""
    mark = COMMENT.match(line)
    if not mark or line.startswith(_COUNT_NAME) or line[mark.end() :][:1] in tuple(",;|"):
        return line
    end = (_INTRODUCTION.match(line, mark.end()) or mark).end()
    return " " * end + line[end:]


def header_lines(
    comments: Sequence[tuple[int, str]], first_row: list[str], separator: str
) -> list[tuple[int, list[str]]]:
    """The numbered comments that hold names or units, as `numpy.savetxt` writes them."""
    if not _has_numbers(first_row):
        return []
    worded = [(row, line) for row, line in comments if any(map(str.isalnum, line))]
    found: list[tuple[int, list[str]]] = []
    for row, line in reversed(worded[-_MOST_HEADER_LINES:]):
        names = _cells(without_sign(line), separator)
        if separator == " " and len(names) != len(first_row):
            names = re.split(r"\s{2,}|\t", without_sign(line).strip())
        if len(names) == len(first_row) and not _has_numbers(names) and not is_prose(names):
            if found and found[0][0] != row + 1:
                break
            found.insert(0, (row, names))
        elif found:
            break
    return found


def _cells(line: str, separator: str) -> list[str]:
    return next(split_lines([line], separator), [])


def _has_numbers(cells: list[str]) -> bool:
    return any(looks_numeric(cell.strip()) for cell in cells)
