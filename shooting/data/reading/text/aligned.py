"""Tables that are lined up with spaces, where a cell may be blank or hold a space itself."""

import re

import numpy as np

from shooting.data.reading.grid import Grid, grid_of_records
from shooting.data.reading.prose import is_prose
from shooting.data.reading.text.comments import without_sign
from shooting.data.reading.values.numbers import looks_numeric

_LONGEST_LINE = 50_000
_WIDE_GAP = re.compile(" {2,}")


def split_at_gutters(text: bytes, words: Grid, length: int, header_row: int | None) -> Grid | None:
    """Cut the lines where all rows are blank. None if splitting into `words` is as good.

    The prose around the table stays whole, each line in one cell.
    """
    if words.lengths is None or not len(words.rows):
        return None
    wide = words.lengths >= max(2, length / 2)
    if not wide.any() or (words.lengths[wide][1:] == length).all():
        first = words.lengths[wide][:1]
        labels = words.columns[0].take(np.flatnonzero(wide)[1:])
        has_row_names = (first == length - 1).all() and len(labels.text.unique()) == len(labels)
        if (first == length).all() or has_row_names:
            return None
    every_line = text.decode().split("\n")
    lines = [every_line[row - 1].expandtabs().rstrip() for row in words.rows]
    if max(map(len, lines)) > _LONGEST_LINE:
        return None
    numbers = np.array([sum(map(looks_numeric, line.split())) for line in lines])
    numeric = wide & (numbers >= length / 3) & (words.rows > (header_row or 0))
    body = _body(lines, numeric, numbers, words.lengths == length)
    rows = [lines[at] for at in body if numeric[at]]
    if not rows or any('"' in lines[at] for at in body):
        return None
    spans = _spans(rows)
    if len(spans) < 2 or any(_holds_two_numbers(row[a:b]) for row in rows[:200] for a, b in spans):
        return None

    def cells(at: int) -> list[str]:
        if at in body:
            return _cut(lines[at], spans) if wide[at] else [lines[at]]
        line = without_sign(lines[at]) if at < body.start else lines[at]
        if not numbers[at] and len(line.split()) == len(spans):
            return line.split()
        is_last_above = at == body.start - 1 and wide[at] and not is_prose(line.split())
        if words.rows[at] == header_row or is_last_above or _has_gaps(line, len(spans)):
            return _cut(line, spans)
        return [line]

    grid = grid_of_records((int(row), cells(at)) for at, row in enumerate(words.rows))
    return Grid(grid.columns, grid.rows)


def _body(lines: list[str], numeric: np.ndarray, numbers: np.ndarray, usual: np.ndarray) -> range:
    """From the first typical row to the last, and the other rows of numbers that adjoin them."""
    if not (usual := usual & numeric).any():
        return range(0)
    typical = np.flatnonzero(usual & (numbers == np.bincount(numbers[usual]).argmax())).tolist()
    start = next((at for at in typical if not is_prose(lines[at].split())), typical[0])
    stop = typical[-1] + 1

    def is_row(at: int) -> bool:
        if not 0 <= at < len(lines) or not numeric[at]:
            return False
        return numbers[at] >= numbers[typical[0]] - 1 and not is_prose(lines[at].split())

    while is_row(start - 1):
        start -= 1
    while is_row(stop):
        stop += 1
    return range(start, stop)


def _has_gaps(line: str, columns: int) -> bool:
    """Whether a line is spaced out as rows are, and sentences are not."""
    gaps = len(_WIDE_GAP.findall(line))
    return gaps > 0 and (gaps >= columns - 1 or gaps >= len(line.split()) / 3)


def _spans(lines: list[str]) -> list[tuple[int, int]]:
    """The stretches of positions at which some line has a character."""
    used = np.zeros(max(map(len, lines)) + 1, bool)
    for line in lines:
        used[: len(line)] |= np.frombuffer(line.encode("utf-32-le"), np.uint32) != ord(" ")
    edges = np.flatnonzero(np.diff(used, prepend=False))
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))


def _holds_two_numbers(cell: str) -> bool:
    words = cell.split()
    return len(words) > 1 and all(map(looks_numeric, words))


def _cut(line: str, spans: list[tuple[int, int]]) -> list[str]:
    """Each word goes to the column that it overlaps most, as names can be wider than values."""
    # Wide gaps tell "Sepal length  Sepal width" apart better than the short values below them.
    if len(phrases := _WIDE_GAP.split(line.strip())) == len(spans):
        return phrases
    cells: list[list[str]] = [[] for _ in spans]
    column = 0
    for word in re.finditer(r"\S+", line):
        start, end = word.span()
        while column + 1 < len(spans):
            here, there = (min(end, b) - max(start, a) for a, b in spans[column : column + 2])
            if there <= here:
                break
            column += 1
        cells[column].append(word.group())
    return [" ".join(words) for words in cells]
