"""A delimited file as it was written, and where each cell stands in it."""

import codecs
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from shooting.data.reading.text.decoding import to_utf8
from shooting.data.reading.text.delimited import locate
from shooting.data.table import Reading, Table
from shooting.errors import InputError

# The line ends that the reader knows, doubled carriage returns included.
_LINE_END = re.compile(r"\r{0,3}\n|\r")
_UNSEEN = re.compile(r"\x1b\[[0-9;]*m|[^!-~]")
_QUOTED = (
    (re.compile(r'"(?:[^"]|"")*+"'), lambda inner: inner.replace('""', '"')),
    (re.compile(r'"(?:[^"\\]|\\.)*+"'), lambda inner: inner.replace('\\"', '"')),
    (re.compile(r"'(?:[^'\\]|''|\\.)*+'"), lambda inner: re.sub(r"['\\]'", "'", inner)),
)
_PADDING = " \t\xa0\ufeff\0\x1a"


@dataclass(frozen=True)
class Span:
    """A cell's characters, with its quotation marks and without the padding around it."""

    start: int
    end: int
    text: str
    quote: str = ""


@dataclass(frozen=True)
class Row:
    """`end` lies before the row's line end, and `stop` after it."""

    start: int
    end: int
    stop: int
    cells: list[Span]


@dataclass(frozen=True)
class Change:
    """Put `new` in place of the characters from `start` to `end`; a span is copied as it is."""

    start: int
    end: int
    new: str | Span = ""


class SourceText:
    def __init__(self, content: bytes, table: Table) -> None:
        self._table, self.separator = table, str(table.reading.separator)
        self._content = content
        self._codec = _codec(str(table.reading.encoding), self._content)
        self._errors = (
            "surrogatepass" if re.match("utf-(16|32)", self._codec) else "surrogateescape"
        )
        self._text = self.decoded(content)
        self._ends = [end.span() for end in _LINE_END.finditer(self._text)]
        self._ends.append((len(self._text.removesuffix("\x1a")),) * 2)

    def rows(self, numbers: Collection[int]) -> dict[int, Row]:
        """Each row is checked against the cells that the reader saw in it."""
        table, shift = self._table, 1 - self._table.reading.first_row
        tidy = to_utf8(self._content, table.options.encoding, Reading())
        records = locate(tidy, table.options, [number + shift for number in numbers])
        rows = {}
        for number in numbers:
            if (record := records.get(number + shift)) is None:
                raise _lost(number)
            start = self._ends[record.lines.start - 1][1] if record.lines.start else 0
            start += self._text.startswith("\ufeff", start)
            end, stop = self._ends[record.lines[-1]]
            cells = list(self._cells(start, end, record.cells))
            if len(cells) < len(record.cells):
                raise _lost(number)
            rows[number] = Row(start, end, stop, cells)
        return rows

    def changed(self, changes: list[Change]) -> bytes:
        """The bytes are cut and joined, as some encodings have two spellings of a character."""
        copied = [change.new for change in changes if isinstance(change.new, Span)]
        parts: list[Change | Span] = [*changes, *copied]
        cuts = {at for part in parts for at in (part.start, part.end)}
        offsets = {0: 0}
        for start, end in pairwise(sorted({0, len(self._text), *cuts})):
            offsets[end] = offsets[start] + len(self._encoded(self._text[start:end]))
        if offsets[len(self._text)] != len(self._content):
            raise InputError(
                f"A file in {self._codec} cannot be edited in place; save it as UTF-8 and apply "
                "the decisions file to that."
            )
        pieces, position = [], 0
        for change in sorted(changes, key=lambda change: change.start):
            pieces.append(self._content[position : offsets[change.start]])
            if isinstance(new := change.new, Span):
                pieces.append(self._content[offsets[new.start] : offsets[new.end]])
            else:
                pieces.append(self._encoded(new))
            position = offsets[change.end]
        return b"".join([*pieces, self._content[position:]])

    def decoded(self, content: bytes) -> str:
        return content.decode(self._codec, self._errors)

    def can_spell(self, text: str) -> bool:
        return text.encode(self._codec, "replace").decode(self._codec) == text

    @cached_property
    def quote(self) -> str:
        (first,) = self.rows(self._table.frame.index[:1].tolist()).values()
        return "'" if any(cell.quote == "'" for cell in first.cells) else '"'

    @cached_property
    def escapes_with_backslash(self) -> bool:
        return '\\"' in self._text and '""' not in self._text.replace('\\"', "")

    def _encoded(self, text: str) -> bytes:
        return text.encode(self._codec, self._errors)

    def _cells(self, start: int, end: int, seen: list[str]) -> Iterator[Span]:
        """Stops at the first cell that no way of quoting makes equal to what the reader saw."""
        text, spaced = self._text, self.separator == " "
        padding = _PADDING if spaced else _PADDING.replace(self.separator, "")
        boundary = re.compile("[ \t]" if spaced else re.escape(self.separator))
        for cell in seen:
            while start < end and text[start] in padding:
                start += 1
            for span, stop in self._candidates(start, end, boundary, padding):
                if _UNSEEN.sub("", span.text) == _UNSEEN.sub("", cell):
                    yield span
                    start = min(stop + 1, end)
                    break
            else:
                return

    def _candidates(
        self, start: int, end: int, boundary: re.Pattern[str], padding: str
    ) -> Iterator[tuple[Span, int]]:
        """Each reading of the cell that starts here, with the position of its separator."""
        text = self._text

        def next_boundary(after: int) -> int:
            found = boundary.search(text, after, end)
            return found.start() if found else end

        for pattern, unescaped in _QUOTED:
            if found := pattern.match(text, start, end):
                stop = next_boundary(found.end())
                rest = text[found.end() : stop].rstrip(padding)
                inner = unescaped(found[0][1:-1]) + rest
                yield Span(start, found.end() + len(rest), inner, text[start]), stop
        stop = next_boundary(start)
        bare = text[start:stop].rstrip(padding)
        yield Span(start, start + len(bare), bare), stop


def _codec(encoding: str, content: bytes) -> str:
    """A codec that neither adds nor drops a byte-order mark."""
    name = codecs.lookup(encoding).name.removesuffix("-sig")
    if name not in ("utf-16", "utf-32"):
        return name
    is_big = content.startswith((codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE))
    return f"{name}-{'be' if is_big else 'le'}"


def _lost(row: int) -> InputError:
    return InputError(
        f"Row {row} cannot be found for certain in the file's text, so no corrected file was "
        "written; save the table as plain CSV and apply the decisions file to that."
    )
