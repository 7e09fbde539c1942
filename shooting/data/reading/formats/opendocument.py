"""OpenDocument sheets, read row by row.

calamine would unpack every sheet at once, however far it reaches, and drop merged and error cells.
"""

import datetime
import io
import zipfile
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from shooting import limits
from shooting.data.reading.formats.addresses import Position
from shooting.data.reading.formats.sheets import UNSAVED, Sheet, add_run, beyond_limits, elements
from shooting.errors import InputError

_TABLE, _OFFICE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("table", "office", "text", "style")
)
_MANIFEST = "META-INF/manifest.xml"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_TYPE, _NUMBER = f"{_OFFICE}value-type", f"{_OFFICE}value"
_REPEATS, _SPAN = f"{_TABLE}number-columns-repeated", f"{_TABLE}number-rows-spanned"
_BREAKS = {f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}
_MOST_SPACES = 100


@dataclass
class _Table:
    runs: list[tuple[int, int, list[Any]]] = field(default_factory=list)
    """Equal rows are stored once: the first of them, their count and their values."""
    merged: list[tuple[Position, Position]] = field(default_factory=list)
    formulas: dict[int, list[range]] = field(default_factory=dict)
    next_row: int = 0
    height: int = 0
    width: int = 0
    refusal: InputError | None = None

    def add(self, row: Any) -> int:
        """Returns the number of cells that were stored."""
        first, count = self.next_row, max(1, int(row.get(f"{_TABLE}number-rows-repeated", 1)))
        self.next_row += count
        values: list[Any] = []
        column = 0
        for cell in row:
            repeats = max(1, int(cell.get(_REPEATS, 1)))
            if (value := _value(cell)) != "":
                if column + repeats > self.width or self.next_row > self.height:
                    self.height, self.width = self.next_row, max(self.width, column + repeats)
                    self.refusal = beyond_limits(self.height, self.width)
                    if self.refusal:
                        return 0
                values += [""] * (column - len(values)) + [value] * repeats
                if cell.get(f"{_TABLE}formula"):
                    high = max(count, int(cell.get(f"{_TABLE}number-matrix-rows-spanned", 1)))
                    across = int(cell.get(f"{_TABLE}number-matrix-columns-spanned", repeats))
                    for at in range(column, column + min(across, limits.MAX_COLUMNS)):
                        add_run(self.formulas.setdefault(at, []), range(first, first + high))
                if down := cell.get(_SPAN):
                    across = int(cell.get(f"{_TABLE}number-columns-spanned", 1))
                    corner = (first + int(down) - 1, column + across - 1)
                    self.merged.append(((first, column), corner))
            column += repeats
        if values:
            self.runs.append((first, count, values))
        return len(values)

    def sheet(self, most_rows: int | None) -> Sheet:
        top = self.runs[0][0] if self.runs else 0
        height = self.height - top
        rows = [[""] * self.width] * min(height, most_rows or height)
        for first, count, values in self.runs:
            padded = values + [""] * (self.width - len(values))
            for at in range(first - top, min(first - top + count, len(rows))):
                rows[at] = padded
        return Sheet(rows, (top, 0), (height, self.width), self.merged, self.formulas)


class OpenDocument:
    own_suffix = ""

    def __init__(self, content: bytes) -> None:
        archive = zipfile.ZipFile(io.BytesIO(content))
        if _MANIFEST in archive.namelist() and b"encryption-data" in archive.read(_MANIFEST):
            raise InputError("The workbook has a password; save a copy without it.")
        self.is_visible: dict[str, bool] = {}
        self._tables: dict[str, _Table] = {}
        hidden_styles = set()
        stored = 0
        tags = (f"{_TABLE}table-row", f"{_STYLE}table-properties")
        for element in elements(archive.open("content.xml"), *tags):
            if element.tag == tags[1]:
                if element.get(f"{_TABLE}display") == "false":
                    hidden_styles.add(element.getparent().get(f"{_STYLE}name"))
                continue
            parent = next(element.iterancestors(f"{_TABLE}table"))
            if parent.getparent().tag != f"{_OFFICE}spreadsheet":
                continue
            name = parent.get(f"{_TABLE}name")
            if name not in self._tables:
                self._tables[name] = _Table()
                self.is_visible[name] = parent.get(f"{_TABLE}style-name") not in hidden_styles
            if not self._tables[name].refusal:
                stored += self._tables[name].add(element)
                limits.check_unpacked_size(8 * stored)

    def load(self, names: list[str], most_rows: int | None) -> dict[str, Sheet | InputError]:
        tables = {name: self._tables[name] for name in names}
        return {name: table.refusal or table.sheet(most_rows) for name, table in tables.items()}


def _value(cell: Any) -> Any:
    kind = cell.get(_TYPE)
    try:
        if kind in ("float", "percentage", "currency") and cell.get(_CALC_TYPE) != "error":
            return float(cell.get(_NUMBER))
        if kind == "date":
            text = cell.attrib[f"{_OFFICE}date-value"]
            return (datetime.datetime if "T" in text else datetime.date).fromisoformat(text)
        if kind == "time":
            return pd.Timedelta(cell.attrib[f"{_OFFICE}time-value"]).to_pytimedelta()
        if kind == "boolean":
            return cell.attrib[f"{_OFFICE}boolean-value"].lower() == "true"
    except (KeyError, TypeError, ValueError):
        # What the cell shows is the next best thing.
        pass
    lines = [_text(line) for line in cell.iterchildren(f"{_TEXT}p")]
    if not lines and kind != "string" and cell.get(f"{_TABLE}formula"):
        return UNSAVED
    return cell.get(f"{_OFFICE}string-value") or "\n".join(lines)


def _text(element: Any) -> str:
    if element.tag in _BREAKS:
        return _BREAKS[element.tag]
    if element.tag == f"{_TEXT}s":
        return " " * min(int(element.get(f"{_TEXT}c", 1)), _MOST_SPACES)
    return (element.text or "") + "".join(_text(part) + (part.tail or "") for part in element)
