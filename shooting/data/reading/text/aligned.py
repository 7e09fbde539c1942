"""Tables that are lined up with spaces, where a cell may be blank or hold a space itself."""

import re

import numpy as np

from shooting.data.reading.grid import Grid, grid_of_records
from shooting.data.reading.values.numbers import looks_numeric

_LONGEST_LINE = 50_000


def split_at_gutters(text: bytes, words: Grid, length: int) -> Grid | None:
    """Cut the lines where all of them are blank. None if splitting into `words` is as good."""
    if words.lengths is None or b'"' in text or not len(words.rows):
        return None
    in_table = words.lengths >= max(2, length / 2)
    if not in_table.any() or (words.lengths[in_table][1:] == length).all():
        first = words.lengths[in_table][:1]
        if (first <= length).all() and (first >= length - 1).all():
            return None
    every_line = text.decode().split("\n")
    lines = [every_line[row - 1].expandtabs().rstrip() for row in words.rows]
    if max(map(len, lines)) > _LONGEST_LINE:
        return None
    numeric = [
        line
        for line, wide in zip(lines, in_table, strict=True)
        if wide and sum(map(looks_numeric, line.split())) >= length / 3
    ]
    if not numeric:
        return None
    spans = _spans(numeric)
    cuts = [start for start, _ in spans[1:]]
    if not cuts or any(_holds_two_numbers(line[a:b]) for line in numeric[:200] for a, b in spans):
        return None
    records = (
        (int(row), _cut(line, spans) if wide else [line])
        for row, line, wide in zip(words.rows, lines, in_table, strict=True)
    )
    grid = grid_of_records(records)
    return Grid(grid.columns, grid.rows)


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
    if len(phrases := re.split(" {2,}", line.strip())) == len(spans):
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
