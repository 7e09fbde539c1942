"""Tables that are lined up with spaces, where a cell may be blank or hold a space itself."""

import re

import numpy as np

from shooting.data.reading.grid import Grid, grid_of_records
from shooting.data.reading.prose import is_prose
from shooting.data.reading.text.comments import without_sign
from shooting.data.reading.values.missing import is_marker
from shooting.data.reading.values.numbers import looks_numeric

_LONGEST_LINE = 50_000
_WORD = re.compile(r"\S+")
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
    # In a table that is mostly text, the usual row sets the standard.
    usual = np.bincount(numbers[words.lengths == length], minlength=1).argmax()
    numeric = wide & (numbers >= min(length / 3, max(usual, 1))) & (words.rows > (header_row or 0))
    body = _body(lines, numeric, numbers, words.lengths == length)
    if body:
        # Neither few words nor an "and" in its text makes prose of a line whose numbers line up.
        model = next(lines[at] for at in body if numeric[at] and words.lengths[at] == length)
        below_header = int(np.searchsorted(words.rows, header_row or 0, "right"))
        body = _widened(body, lines, model, below_header)
        for at in body:
            if not numeric[at] and _lines_up(lines[at], model):
                wide[at] = numeric[at] = True
    rows = [lines[at] for at in body if numeric[at]]
    if not rows or any('"' in lines[at] for at in body):
        return None
    spans = _spans(rows)
    if len(spans) < 2 or any(_holds_two_numbers(row[a:b]) for row in rows[:200] for a, b in spans):
        return None
    if body.start:
        spans = _joined(spans, rows[:200], lines[body.start - 1])

    def cells(at: int) -> list[str]:
        if at in body:
            return _cut(lines[at], spans) if wide[at] else [lines[at]]
        line = without_sign(lines[at]) if at < body.start else lines[at]
        if not numbers[at] and len(line.split()) == len(spans) and not _phrases(line, spans):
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


def _widened(body: range, lines: list[str], model: str, first: int) -> range:
    start, stop = body.start, body.stop
    while start > first and _lines_up(lines[start - 1], model):
        start -= 1
    while stop < len(lines) and _lines_up(lines[stop], model):
        stop += 1
    return range(start, stop)


def _lines_up(line: str, model: str) -> bool:
    """Whether a number or a missing marker is flush with each number of the `model` row."""
    words = [word for word in _WORD.finditer(line) if looks_numeric(word[0]) or is_marker(word[0])]
    starts, ends = {word.start() for word in words}, {word.end() for word in words}
    numbers = (word for word in _WORD.finditer(model) if looks_numeric(word[0]))
    return any(looks_numeric(word[0]) for word in words) and all(
        word.start() in starts or word.end() in ends for word in numbers
    )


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


def _joined(spans: list[tuple[int, int]], rows: list[str], header: str) -> list[tuple[int, int]]:
    """Join the words of a text column, whose spaces can line up by chance, as in "1987 Jan".

    A stretch without a name of its own belongs to the text one space away, whose name is flush
    with its far side.
    """
    names = [word.span() for word in _WORD.finditer(header)]
    starts, ends = {start for start, _ in names}, {end for _, end in names}

    def is_text(start: int, end: int) -> bool:
        cells = [cell for row in rows if (cell := row[start:end].strip())]
        return sum(map(looks_numeric, cells)) < len(cells) / 2

    def belong_together(left: tuple[int, int], right: tuple[int, int]) -> bool:
        if right[0] - left[1] > 1:
            return False
        if right[1] in ends and ends.isdisjoint(range(left[0] + 1, right[0] + 1)):
            return is_text(*right) and not _holds_row_names(rows, left)
        is_flush_left = left[0] in starts and starts.isdisjoint(range(left[1], right[1]))
        return is_flush_left and is_text(*left)

    joined: list[tuple[int, int]] = []
    for span in spans:
        joined.append(span)
        while len(joined) > 1 and belong_together(*joined[-2:]):
            joined[-2:] = [(joined[-2][0], joined[-1][1])]
    return joined


def _holds_row_names(rows: list[str], span: tuple[int, int]) -> bool:
    """They open every line, and no two are the same."""
    names = {row[: span[1]] for row in rows if not row.startswith(" ")}
    return len(names) == len(rows) and span[0] == 0


def _holds_two_numbers(cell: str) -> bool:
    words = cell.split()
    return len(words) > 1 and all(map(looks_numeric, words))


def _phrases(line: str, spans: list[tuple[int, int]]) -> list[str] | None:
    """Wide gaps tell "Sepal length  Sepal width" apart better than the short values below them."""
    phrases = _WIDE_GAP.split(line.strip())
    if len(phrases) == len(spans) - 1 and spans[0][0] == 0 and line[: spans[0][1] + 1].isspace():
        return ["", *phrases]  # Row names have no name.
    return phrases if len(phrases) == len(spans) else None


def _cut(line: str, spans: list[tuple[int, int]]) -> list[str]:
    """Each word goes to the column that it overlaps most, as names can be wider than values."""
    if phrases := _phrases(line, spans):
        return phrases
    cells: list[list[str]] = [[] for _ in spans]
    column = 0
    for word in _WORD.finditer(line):
        start, end = word.span()
        while column + 1 < len(spans):
            here, there = (min(end, b) - max(start, a) for a, b in spans[column : column + 2])
            if there <= here:
                break
            column += 1
        cells[column].append(word.group())
    return [" ".join(words) for words in cells]
