"""The XML of a sheet. Only the rows that are asked for are parsed, and written anew."""

import re
from collections.abc import Callable, Collection, Iterator
from typing import Any

from lxml import etree

from shooting.data.reading.formats.addresses import address, position

_NAME = rb"<(?:[\w.-]+:)?%b(?=[\s/>])[^>]*>"
_ROOT, _ROW, _FORMULA = (re.compile(_NAME % tag) for tag in (b"worksheet", b"row", b"f"))
_END_OF_ROWS = re.compile(rb"</(?:[\w.-]+:)?sheetData\s*>")
_NUMBER = re.compile(rb"""\sr\s*=\s*["']([0-9]+)""")
_ROW_OF_A_CELL = re.compile(rb"""(<(?:[\w.-]+:)?(?:row|c)\s(?:[^>]*?\s)?r=["'][A-Z]*)[0-9]+""")
_LAST_ROW = re.compile(rb"""(dimension\s+ref=["'][A-Z0-9]+:[A-Z]+)([0-9]+)""")
# What a search for tags would trip over.
_IRREGULAR = re.compile(rb"""<!|\A[^>]*(\x00|encoding=["'](?!(?i:utf-8)))""")


def parse(xml: bytes) -> Any:
    parser = etree.XMLParser(resolve_entities=False, remove_comments=True, huge_tree=True)
    return etree.fromstring(xml, parser)


class Row:
    def __init__(self, element: Any, line: int) -> None:
        self.element, self.line = element, line
        self.cells: dict[int, Any] = {}
        """By column, from 0."""
        column = -1
        for cell in element.iterchildren("{*}c"):
            column = position(cell.get("r"))[1] if cell.get("r") else column + 1
            self.cells[column] = cell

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
        self._xml = xml = etree.tostring(parse(xml)) if _IRREGULAR.search(xml) else xml
        root, end = _ROOT.search(xml), _END_OF_ROWS.search(xml)
        if root is None:
            raise ValueError("The part is no worksheet.")
        self._opening, self._closing = root[0], b"</%b>" % root[0][1:-1].split()[0]
        self._spans: dict[int, tuple[int, int]] = {}
        self._first = self._last = end.start() if end else len(xml)
        starts = [
            (found.start(), _NUMBER.search(found[0])) for found in _ROW.finditer(xml, 0, self._last)
        ]
        line = -1
        for at, (start, number) in enumerate(starts, start=1):
            line = int(number[1]) - 1 if number else line + 1
            self._spans[line] = start, starts[at][0] if at < len(starts) else self._last
        if len(self._spans) < len(starts):
            raise ValueError("Two rows have the same number.")
        self._first = starts[0][0] if starts else self._last

    def frame(self) -> Any:
        """All but the rows."""
        return parse(self._xml[: self._first] + self._xml[self._last :])

    def rows(self, lines: Collection[int]) -> Iterator[Row]:
        return (self._row(line) for line in sorted(self._spans.keys() & lines))

    def lines_with_formulas(self) -> list[int]:
        return [line for line, span in self._spans.items() if _FORMULA.search(self._xml, *span)]

    def _row(self, line: int) -> Row:
        start, end = self._spans[line]
        return Row(parse(self._opening + self._xml[start:end] + self._closing)[0], line)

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
                change(row := self._row(line))
                piece = _inside(row.element.getparent())
            if lift:
                piece = _ROW_OF_A_CELL.sub(rb"\g<1>%d" % (line + 1 - lift), piece)
            pieces.append(piece)
        return b"".join([*pieces, self._xml[self._last :]])
