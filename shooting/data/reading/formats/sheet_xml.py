"""The XML of an xlsx sheet, searched as bytes, which is several times faster than parsing it."""

import html
import re
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import pairwise
from operator import itemgetter
from typing import Any, NamedTuple

from lxml import etree

from shooting.data.reading.formats.addresses import Position, address, column_of, position, spans

_ROOT = re.compile(rb"<([\w.-]+:)?worksheet\b[^>]*>")
_NOT_UTF8 = re.compile(rb"""[^>]*(\x00|encoding=["'](?!(?i:utf-8)))""")
_NO_TAGS = re.compile(rb"<!--.*?-->|<!\[CDATA\[(.*?)\]\]>", re.DOTALL)
_ATTRIBUTE = re.compile(r"""([\w:]+)\s*=\s*["']([^"']*)""")
_UNADDRESSED = (
    rb'<c(?=[\s/>])(?! r="[A-Z]+[0-9]+")',
    rb'<row(?=[\s/>])(?! r="([0-9]+)"[^>]*+>\s*+(?:<c r="[A-Z]+\1"|(?!<c )))',
)
_CELL = rb'<c r="([A-Z]+)([0-9]+)"([^>]*+)(?<!/)>\s*+'
_FORMULA = rb"(<f\b[^>]*+>)([^<]*+)(?:</f>)?\s*+"
_VALUE = rb"(?:(<v\b[^>]*+>|<is\b)([^<]*+))?"
_FILLED = rb'<c r="([A-Z]+)[^>]*+(?<!/)>\s*+<[^/]'
_OF_A_VALUE = re.compile(rb"""\s(?:t|vm)\s*=\s*["'][^"']*["']""")
_ROWS_AT_ONCE = 500


class StoredCell(NamedTuple):
    row: int
    column: int
    kind: str
    value: str | None
    """None if there is none, as for a formula without a saved result."""
    formula: str
    settings: Mapping[str, str]
    """The attributes of its formula."""

    @property
    def filled(self) -> tuple[range, range]:
        """The rows and columns of a formula's results. That of an array is written only once."""
        if self.settings.get("t") in ("array", "dataTable") and self.settings.get("ref"):
            return spans(self.settings["ref"])
        return range(self.row, self.row + 1), range(self.column, self.column + 1)


def parse(xml: bytes) -> Any:
    parser = etree.XMLParser(resolve_entities=False, remove_comments=True, huge_tree=True)
    return etree.fromstring(xml, parser)


def inside(root: Any) -> bytes:
    """Its children, which written alone would each declare the namespaces again."""
    whole = etree.tostring(root, encoding="utf-8")
    return whole[whole.index(b">") + 1 : whole.rindex(b"<")]


class SheetXml:
    """Whichever program wrote it, each row and cell in `xml` has its address first."""

    def __init__(self, xml: bytes, is_addressed: bool = False) -> None:
        # Comments and other encodings would mislead a search for tags.
        xml = etree.tostring(parse(xml)) if _NOT_UTF8.match(xml) else xml
        self.xml = _NO_TAGS.sub(_as_text, xml) if b"<!" in xml else xml
        if (root := _ROOT.search(self.xml)) is None:
            raise ValueError("The part is no worksheet.")
        self._prefix = root[1] or b""
        self._opening, self._closing = root[0], b"</%bworksheet>" % self._prefix
        self.start = self.end = self.xml.rindex(self._closing[:-1])
        """Where the rows are."""
        if first := self.pattern(rb"<row[\s/>]").search(self.xml):
            self.start, self.end = first.start(), self.xml.rindex(b"</%bsheetData" % self._prefix)
        if not is_addressed and any(next(self.find(pattern), None) for pattern in _UNADDRESSED):
            rows = b"".join(self._addressed_rows())
            self.xml, self.end = self.around(rows), self.start + len(rows)

    def pattern(self, pattern: bytes) -> re.Pattern[bytes]:
        """With this sheet's prefix on each tag."""
        prefix = re.escape(self._prefix)
        return re.compile(re.sub(rb"</?(?=[a-z])", lambda tag: tag[0] + prefix, pattern))

    def find(self, pattern: bytes) -> Iterator[re.Match[bytes]]:
        return self.pattern(pattern).finditer(self.xml, self.start, self.end)

    def around(self, rows: bytes) -> bytes:
        """The sheet with these rows in place of its own."""
        return b"".join([self.xml[: self.start], rows, self.xml[self.end :]])

    def parsed(self, pieces: Iterable[bytes]) -> Any:
        return parse(b"".join([self._opening, *pieces, self._closing]))

    def _addressed_rows(self) -> Iterator[bytes]:
        """A cell's own address counts most, and what has none follows what stands before it."""
        starts, line = [tag.start() for tag in self.find(rb"<row[\s/>]")], -1
        for start, end in pairwise([*starts[::_ROWS_AT_ONCE], self.end]):
            root = self.parsed([self.xml[start:end]])
            for row in root.iterchildren("{*}row"):
                line, column = int(row.get("r") or line + 2) - 1, -1
                cells = list(row.iterchildren("{*}c"))
                line = next((position(c.get("r"), line)[0] for c in cells if c.get("r")), line)
                _put_first(row, str(line + 1))
                for cell in cells:
                    column = position(cell.get("r"))[1] if cell.get("r") else column + 1
                    _put_first(cell, address(line, column))
            yield inside(root)

    def extent(self) -> Position:
        """How many rows and columns it takes to reach every filled cell."""
        columns = set(map(itemgetter(1), self.find(_FILLED)))
        if not columns:
            return 0, 0
        last = self.pattern(rb"(?s).*" + _CELL + rb"<[^/]").match(self.xml, self.start, self.end)
        return int(last[2]) if last else 0, max(column_of(each.decode()) for each in columns) + 1

    def cells(self, with_formula: bool = False) -> Iterator[StoredCell]:
        """Those that hold something, or only those that hold a formula."""
        return map(_stored, self.find(_CELL + _formula(with_formula) + _VALUE))

    def errors(self) -> Iterator[StoredCell]:
        if b'"e"' not in self.xml and b"'e'" not in self.xml:
            return iter(())
        is_error = rb"""(?=<c [^>]*\st\s*=\s*["']e["'])"""
        return map(_stored, self.find(is_error + _CELL + _formula(False) + _VALUE))

    def with_values(
        self, values: Mapping[Position, tuple[str, str] | None], formulas_only: bool = False
    ) -> bytes:
        """The sheet with this kind and text, or with no value, in these cells. Formulas stay."""
        prefix = self._prefix

        def cell(found: re.Match[bytes]) -> bytes:
            letters, number, attributes, formula = found.groups(b"")[:4]
            if (place := (int(number) - 1, column_of(letters.decode()))) not in values:
                return found[0]
            attributes, value = _OF_A_VALUE.sub(b"", attributes), b""
            if new := values[place]:
                attributes += b' t="%b"' % new[0].encode()
                value = b"<%bv>%b</%bv>" % (prefix, _escaped(new[1]), prefix)
            opening = b'<%bc r="%b%b"%b>' % (prefix, letters, number, attributes)
            return b"%b%b%b</%bc>" % (opening, formula, value, prefix)

        whole = b"(?s)%b(%b).*?</c\\s*>" % (_CELL, _formula(formulas_only))
        return self.pattern(whole).sub(cell, self.xml)


def _formula(is_needed: bool) -> bytes:
    return _FORMULA if is_needed else b"(?:%b)?" % _FORMULA


def _stored(found: re.Match[bytes]) -> StoredCell:
    letters, number, attributes, settings, formula, tag, text = found.groups(b"")
    kind, value = _attributes(attributes).get("t", "n"), html.unescape(text.decode())
    has_value = bool(tag) and (kind in ("str", "inlineStr") or bool(value.strip()))
    return StoredCell(
        int(number) - 1,
        column_of(letters.decode()),
        kind,
        value if has_value else None,
        html.unescape(formula.decode()).strip(),
        _attributes(settings),
    )


@lru_cache(maxsize=1024)
def _attributes(tag: bytes) -> Mapping[str, str]:
    return dict(_ATTRIBUTE.findall(tag.decode()))


def _escaped(text: str) -> bytes:
    return html.escape(text, quote=False).encode()


def _as_text(found: re.Match[bytes]) -> bytes:
    return _escaped((found[1] or b"").decode())


def _put_first(element: Any, reference: str) -> None:
    others = {name: value for name, value in element.items() if name != "r"}
    element.attrib.clear()
    element.attrib.update({"r": reference} | others)
