"""Tables in HTML, which many web applications export under the name .xls."""

import re
from collections.abc import Mapping

from lxml import etree

from shooting import limits
from shooting.data.reading.formats.failures import damaged
from shooting.data.reading.formats.signatures import not_a_table
from shooting.data.reading.grid import Grid, grid_of_records
from shooting.data.table import Reading
from shooting.wording import counted

_OPENING = re.compile(rb"\s*<(\?xml|!doctype|!--|html|head|body|meta|style|table|div)", re.I)
_NEVER_SHOWN = {"script", "style", "template", "noscript"}
_HIDING_STYLE = re.compile(
    r"display\s*:\s*none|visibility\s*:\s*(hidden|collapse)|font-size\s*:\s*0(?![.\d])", re.I
)
# Hidden by style sheets that a saved page seldom holds: Wikipedia's, Bootstrap's and the like.
_HIDING_CLASSES = {".sortkey", ".sr-only", ".visually-hidden", ".hidden", ".d-none"}
_COMMENT_OR_CONDITION = re.compile(r"/\*.*?\*/|<!--|-->|@media[^{]*\{(?:[^{}]*\{[^}]*\})*", re.S)
# A mark keeps a footnote's digit, or a second line, out of the number before it.
_MARKS = {"sup": "^", "br": " ", "p": " ", "div": " ", "li": " "}


def is_markup(text: bytes) -> bool:
    return bool(_OPENING.match(text))


def read(text: bytes, reading: Reading) -> Grid:
    """The table with the most rows, as a browser shows it."""
    reading.format = "HTML"
    page = _Page()
    parser = etree.HTMLParser(target=page, encoding="utf-8", huge_tree=True)
    etree.fromstring(text, parser)
    tables = [table for table in page.finished if len(table.rows) > 1]
    # The parser closes what the file leaves open.
    lowered = text.lower()
    if lowered.rfind(b"<tr") > lowered.rfind(b"</table") and page.finished:
        raise damaged("HTML")
    if not tables:
        raise not_a_table("XML, or a web page without a table")
    if len(tables) > 1:
        reading.warnings.append(
            f"The page has {len(tables)} tables and the longest was read; "
            "to use another, copy it into a file of its own."
        )
    longest = max(tables, key=lambda table: len(table.rows))
    if longest.hidden_rows:
        reading.warnings.append(
            f"Left out, as the page hides them: {counted(longest.hidden_rows, 'row')}; "
            "save the page with all rows in view if they are data."
        )
    grid = grid_of_records(enumerate(longest.rows, start=1))
    return Grid(grid.columns, grid.rows)


class _Table:
    def __init__(self) -> None:
        self.rows: list[list[str]] = []
        self.cell: list[str] | None = None
        self.span = (1, 1)
        self.hidden_rows = 0
        self.characters = 0
        self.from_above: dict[int, tuple[int, str]] = {}
        """By column: the last row that a merged cell reaches, and its text."""

    def end_cell(self) -> None:
        if self.cell is None:
            return
        row, text = self.rows[-1], " ".join("".join(self.cell).split())
        down, across = self.span
        for part in [text] + [""] * (across - 1):
            self.from_above[len(row)] = (len(self.rows) + down - 1, part)
            row.append(part)
        self.cell = None
        limits.check_grid(len(self.rows), len(row))
        self.fill_merged()

    def fill_merged(self) -> None:
        row = self.rows[-1]
        while (above := self.from_above.get(len(row))) and above[0] >= len(self.rows):
            row.append(above[1])
            self.characters += len(above[1])
            limits.check_unpacked_size(self.characters)


class _Page:
    """Gathers tables from the events of lxml's parser."""

    def __init__(self) -> None:
        self.open: list[_Table] = []
        self.finished: list[_Table] = []
        self._hiding = set(_HIDING_CLASSES)
        self._hidden_depth = 0
        self._style_sheet: list[str] | None = None

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        table = self.open[-1] if self.open else None
        if tag == "style":
            self._style_sheet = []
        # What lies around a table may be a tab that a script shows.
        if self._hidden_depth or (table and self._is_hidden(tag, attributes)):
            if table and tag == "tr" and table.cell is None:
                table.hidden_rows += 1
            # An invisible cell keeps its place, unlike one that is not displayed.
            if table and not self._hidden_depth and "visibility" in attributes.get("style", ""):
                self._begin(table, tag if tag != "tr" else "", attributes)
            self._hidden_depth += 1
        elif tag == "table":
            self.open.append(_Table())
        elif table:
            self._begin(table, tag, attributes)

    def _begin(self, table: _Table, tag: str, attributes: Mapping[str, str]) -> None:
        if tag in ("tr", "td", "th"):
            table.end_cell()
        if tag == "tr" or (tag in ("td", "th") and not table.rows):
            table.rows.append([])
            table.fill_merged()
        if tag in ("td", "th"):
            table.cell = []
            table.span = (_span(attributes.get("rowspan")), _span(attributes.get("colspan")))
        elif tag in _MARKS:
            self.data(_MARKS[tag])

    def _is_hidden(self, tag: str, attributes: Mapping[str, str]) -> bool:
        if tag in _NEVER_SHOWN or not attributes:
            return tag in _NEVER_SHOWN
        names = [f".{name}" for name in attributes.get("class", "").split()]
        names.append(f"#{attributes.get('id')}")
        return (
            "hidden" in attributes
            or bool(_HIDING_STYLE.search(attributes.get("style", "")))
            or any(name in self._hiding or tag + name in self._hiding for name in names)
        )

    def end(self, tag: str) -> None:
        if tag == "style" and self._style_sheet is not None:
            self._hiding |= _hiding_selectors("".join(self._style_sheet))
            self._style_sheet = None
        if self._hidden_depth:
            self._hidden_depth -= 1
        elif self.open and tag in ("td", "th", "tr", "table"):
            self.open[-1].end_cell()
            if tag == "table":
                self.finished.append(self.open.pop())

    def data(self, text: str) -> None:
        if self._style_sheet is not None:
            self._style_sheet.append(text)
        elif self.open and not self._hidden_depth and self.open[-1].cell is not None:
            self.open[-1].cell.append(text)

    def close(self) -> None:
        """lxml asks every target for this."""


def _hiding_selectors(style_sheet: str) -> set[str]:
    """Selectors such as .key or span.key, without the table's own tags before them."""
    found = set()
    for rule in _COMMENT_OR_CONDITION.sub("", style_sheet).split("}"):
        selectors, _, style = rule.partition("{")
        if _HIDING_STYLE.search(style):
            for parts in (selector.replace(">", " ").split() for selector in selectors.split(",")):
                if parts and all(re.match(r"t(able|body|[rdh])\b", part) for part in parts[:-1]):
                    found.add(parts[-1])
    return found


def _span(text: str | None) -> int:
    return max(1, int(text)) if text and re.fullmatch("[0-9]{1,4}", text) else 1
