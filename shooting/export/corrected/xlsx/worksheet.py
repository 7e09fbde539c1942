"""A sheet that is edited. Only the rows that are asked for are parsed, and written anew."""

import re
from collections.abc import Callable, Collection, Iterator
from functools import cached_property
from itertools import pairwise
from typing import Any

from lxml import etree

from shooting.data.reading.formats.addresses import address, position
from shooting.data.reading.formats.sheet_xml import SheetXml, inside, parse

_LAST_ROW = re.compile(rb"""(dimension\s+ref=["'][A-Z0-9]+:[A-Z]+)([0-9]+)""")
_ROWS_AT_ONCE = 500


class Row:
    def __init__(self, element: Any, line: int) -> None:
        self.element, self.line = element, line

    @cached_property
    def cells(self) -> dict[int, Any]:
        """By column, from 0."""
        return {position(cell.get("r"))[1]: cell for cell in self.element.iterchildren("{*}c")}

    def cell(self, column: int) -> Any:
        """A sheet leaves out its empty cells, so this may add one."""
        if column not in self.cells:
            cell = self.cells[column] = child(self.element, "c")
            cell.set("r", address(self.line, column))
            self.element.insert(sum(other < column for other in self.cells), cell)
            self.element.attrib.pop("spans", None)
        return self.cells[column]


def child(parent: Any, name: str) -> Any:
    return etree.SubElement(parent, etree.QName(etree.QName(parent).namespace, name))


class Worksheet(SheetXml):
    """Lines are the sheet's rows, counted from 0."""

    @cached_property
    def _spans(self) -> dict[int, tuple[int, int]]:
        starts = {int(tag[1]) - 1: tag.start() for tag in self.find(rb'<row r="([0-9]+)"')}
        if len(starts) < self.xml.count(b"<%brow " % self._prefix, self.start, self.end):
            raise ValueError("Two rows have the same number.")
        return dict(zip(starts, pairwise([*starts.values(), self.end]), strict=True))

    @property
    def lines(self) -> Collection[int]:
        return self._spans.keys()

    def text(self, line: int, lift: int = 0) -> bytes:
        """A row's XML, as it is once the row has moved up by `lift`."""
        start, end = self._spans[line]
        xml = self.xml[start:end]
        if lift:
            # Text cannot hold a “<”, so this finds nothing but addresses.
            return self._address.sub(rb"\g<1>%d" % (line + 1 - lift), xml)
        return xml

    @cached_property
    def _address(self) -> re.Pattern[bytes]:
        return self.pattern(rb'(<row r="|<c r="[A-Z]+)[0-9]+')

    def frame(self) -> Any:
        """All but the rows."""
        return parse(self.around(b""))

    def with_frame(self, frame: Any) -> bytes:
        """The rows in another frame."""
        frame.find("{*}sheetData").text = None
        xml = etree.tostring(frame, encoding="UTF-8", xml_declaration=True, standalone=True)
        rows = b"<%bsheetData>%b</%bsheetData>" % (
            self._prefix,
            self.xml[self.start : self.end],
            self._prefix,
        )
        return self.pattern(rb"<sheetData/>").sub(lambda _: rows, xml, count=1)

    def rows(self, lines: Collection[int]) -> Iterator[Row]:
        wanted = sorted(self._spans.keys() & lines)
        for start in range(0, len(wanted), _ROWS_AT_ONCE):
            batch = wanted[start : start + _ROWS_AT_ONCE]
            yield from map(Row, self.parsed(map(self.text, batch)).iterchildren("{*}row"), batch)

    def changed(self, lines: Collection[int], change: Callable[[Row], None]) -> bytes:
        """With `change` applied to some rows."""
        if any(line not in self._spans for line in lines):
            raise ValueError("A row that the reader saw was not found.")
        pieces, done = [], 0
        for line in sorted(lines, key=self._spans.__getitem__):
            change(Row((root := self.parsed([self.text(line)]))[0], line))
            pieces += [self.xml[done : self._spans[line][0]], inside(root)]
            done = self._spans[line][1]
        return b"".join([*pieces, self.xml[done:]])

    def only(self, lines: Collection[int]) -> bytes:
        """With these rows in their places, and no others."""
        return self.around(b"".join(map(self.text, sorted(self._spans.keys() & lines))))

    def without(self, removed: Collection[int]) -> bytes:
        """The rows below move up."""
        head, lift = self.xml[: self.start], 0
        pieces = [_LAST_ROW.sub(lambda end: b"%b%d" % (end[1], int(end[2]) - len(removed)), head)]
        for line in self.lines:
            if line in removed:
                lift += 1
            else:
                pieces.append(self.text(line, lift))
        return b"".join([*pieces, self.xml[self.end :]])
