"""The XML of a sheet. Only the rows that are asked for are parsed, and written anew."""

import re
from collections.abc import Callable, Collection, Iterator
from functools import cached_property
from itertools import pairwise
from typing import Any

from lxml import etree

from shooting.data.reading.formats.addresses import address, position

_ROOT = re.compile(rb"<([\w.-]+:)?worksheet\b[^>]*>")
_NUMBER = re.compile(rb"""\sr\s*=\s*["']([0-9]+)""")
_ROW_OF_A_CELL = re.compile(rb"""(<(?:[\w.-]+:)?(?:row|c)\s(?:[^>]*?\s)?r=["'][A-Z]*)[0-9]+""")
_LAST_ROW = re.compile(rb"""(dimension\s+ref=["'][A-Z0-9]+:[A-Z]+)([0-9]+)""")
_NOT_UTF8 = re.compile(rb"""[^>]*(\x00|encoding=["'](?!(?i:utf-8)))""")
_ROWS_AT_ONCE = 500


def parse(xml: bytes) -> Any:
    parser = etree.XMLParser(resolve_entities=False, remove_comments=True, huge_tree=True)
    return etree.fromstring(xml, parser)


class Row:
    def __init__(self, element: Any, line: int) -> None:
        self.element, self.line = element, line

    @cached_property
    def cells(self) -> dict[int, Any]:
        """By column, from 0."""
        cells, column = {}, -1
        for cell in self.element.iterchildren("{*}c"):
            column = position(cell.get("r"))[1] if cell.get("r") else column + 1
            cells[column] = cell
        return cells

    def cell(self, column: int) -> Any:
        """A sheet leaves out its empty cells, so this may add one."""
        if column not in self.cells:
            cell = self.cells[column] = child(self.element, "c")
            self.element.insert(sum(other < column for other in self.cells), cell)
            self.element.attrib.pop("spans", None)
            for other, each in self.cells.items():
                each.set("r", address(self.line, other))
        return self.cells[column]


def child(parent: Any, name: str) -> Any:
    return etree.SubElement(parent, etree.QName(etree.QName(parent).namespace, name))


def _inside(root: Any) -> bytes:
    """Its children, which written alone would each declare the namespaces again."""
    whole = etree.tostring(root, encoding="utf-8")
    return whole[whole.index(b">") + 1 : whole.rindex(b"<")]


class Worksheet:
    """Lines are the sheet's rows, counted from 0."""

    def __init__(self, xml: bytes) -> None:
        # Comments and other encodings would mislead a search for tags.
        self._xml = xml = (
            etree.tostring(parse(xml)) if b"<!" in xml or _NOT_UTF8.match(xml) else xml
        )
        if (root := _ROOT.search(xml)) is None:
            raise ValueError("The part is no worksheet.")
        self._prefix = prefix = root[1] or b""
        self._opening, self._closing = root[0], b"</%bworksheet>" % prefix
        self._last = len(xml) if (end := xml.rfind(b"</%bsheetData" % prefix)) < 0 else end
        tags = list(self._tag(b"row").finditer(xml, 0, self._last))
        starts = [*(tag.start() for tag in tags), self._last]
        self._first, line = starts[0], -1
        self._spans: dict[int, tuple[int, int]] = {}
        for tag, span in zip(tags, pairwise(starts), strict=True):
            line = int(number[1]) - 1 if (number := _NUMBER.search(tag[0])) else line + 1
            self._spans[line] = span
        if len(self._spans) < len(tags):
            raise ValueError("Two rows have the same number.")

    def _tag(self, name: bytes) -> re.Pattern[bytes]:
        return re.compile(rb"<%b(?=[\s/>])[^>]*>" % re.escape(self._prefix + name))

    def frame(self) -> Any:
        """All but the rows."""
        return parse(self._xml[: self._first] + self._xml[self._last :])

    def rows(self, lines: Collection[int]) -> Iterator[Row]:
        wanted = sorted(self._spans.keys() & lines)
        for start in range(0, len(wanted), _ROWS_AT_ONCE):
            batch = wanted[start : start + _ROWS_AT_ONCE]
            yield from map(Row, self._parsed(batch), batch)

    def rows_with_formulas(self) -> Iterator[Row]:
        search = self._tag(b"f").search
        return self.rows([line for line, span in self._spans.items() if search(self._xml, *span)])

    def _parsed(self, lines: list[int]) -> Any:
        rows = (self._xml[slice(*self._spans[line])] for line in lines)
        return parse(b"".join([self._opening, *rows, self._closing]))

    def without_merged(self, areas: Collection[str]) -> bytes:
        tail = self._xml[self._last :]
        root = parse(self._opening + tail[tail.index(b">") + 1 :])
        merged = root.find("{*}mergeCells")
        merged[:] = [each for each in merged if each.get("ref") not in areas]
        merged.set("count", str(len(merged)))
        if not len(merged):
            root.remove(merged)
        end_of_rows = self._xml[: self._last + tail.index(b">") + 1]
        return end_of_rows + _inside(root) + self._closing

    def changed(
        self, lines: Collection[int], change: Callable[[Row], None], removed: Collection[int] = ()
    ) -> bytes:
        """With `change` applied to some rows, and others removed so that those below move up."""
        if {*lines, *removed} - self._spans.keys():
            raise ValueError("A row that the reader saw was not found.")
        head = self._xml[: self._first]
        if removed:
            head = _LAST_ROW.sub(lambda end: b"%b%d" % (end[1], int(end[2]) - len(removed)), head)
        pieces, lift = [head], 0
        for line, (start, end) in self._spans.items():
            if line in removed:
                lift += 1
                continue
            piece = self._xml[start:end]
            if line in lines:
                change(Row((root := self._parsed([line]))[0], line))
                piece = _inside(root)
            if lift:
                piece = _ROW_OF_A_CELL.sub(rb"\g<1>%d" % (line + 1 - lift), piece)
            pieces.append(piece)
        return b"".join([*pieces, self._xml[self._last :]])
