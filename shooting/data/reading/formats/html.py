"""Tables in HTML, which many web applications export under the name .xls."""

import re
from html.parser import HTMLParser

from shooting import limits
from shooting.data.reading.formats.failures import damaged
from shooting.data.reading.formats.signatures import not_a_table
from shooting.data.reading.grid import Grid, grid_of_records
from shooting.data.table import Reading

_OPENING = re.compile(rb"\s*<(\?xml|!doctype|!--|html|head|body|meta|style|table|div)", re.I)


def is_markup(text: bytes) -> bool:
    return bool(_OPENING.match(text))


def read(text: bytes, reading: Reading) -> Grid:
    """The table with the most rows."""
    reading.format = "HTML"
    parser = _Tables()
    parser.feed(text.decode())
    if parser.open:
        raise damaged("HTML")
    tables = [table for table in parser.finished if len(table.rows) > 1]
    if not tables:
        raise not_a_table("XML, or a web page without a table")
    if len(tables) > 1:
        reading.warnings.append(
            f"The page has {len(tables)} tables and the longest was read; "
            "to use another, copy it into a file of its own."
        )
    longest = max(tables, key=lambda table: len(table.rows))
    grid = grid_of_records(enumerate(longest.rows, start=1))
    return Grid(grid.columns, grid.rows)


class _Table:
    def __init__(self) -> None:
        self.rows: list[list[str]] = []
        self.cell: list[str] | None = None
        self.span = (1, 1)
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


class _Tables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.open: list[_Table] = []
        self.finished: list[_Table] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self.open.append(_Table())
        if not self.open:
            return
        table = self.open[-1]
        if tag == "tr":
            table.end_cell()
            table.rows.append([])
            table.fill_merged()
        elif tag in ("td", "th") and table.rows:
            table.end_cell()
            table.cell = []
            given = dict(attrs)
            table.span = (_span(given.get("rowspan")), _span(given.get("colspan")))
        elif tag in ("br", "sup"):
            # Keeps a footnote's digit out of the number before it.
            self.handle_data(" " if tag == "br" else "^")

    def handle_endtag(self, tag: str) -> None:
        if self.open and tag in ("td", "th", "table"):
            self.open[-1].end_cell()
            if tag == "table":
                self.finished.append(self.open.pop())

    def handle_data(self, data: str) -> None:
        if self.open and self.open[-1].cell is not None:
            self.open[-1].cell.append(data)


def _span(text: str | None) -> int:
    return max(1, int(text)) if text and re.fullmatch("[0-9]{1,4}", text) else 1
