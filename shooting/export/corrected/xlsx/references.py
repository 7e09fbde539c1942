"""The cells that the text of a formula refers to."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from shooting import limits
from shooting.data.reading.formats.addresses import SHEET_COLUMNS, column_of, letters, spans
from shooting.export.corrected.xlsx.package import Package

# A sheet ends at XFD1048576, so YTD2024 and A2000000 are names.
_COLUMN = r"\$?(?i:[A-W][A-Z]{2}|X[A-E][A-Z]|XF[A-D]|[A-Z]{1,2})"
_ROW = r"\$?(?:[1-9]\d{0,5}|10(?:[0-3]\d{4}|4[0-7]\d{3}|48[0-4]\d\d|485[0-6]\d|4857[0-6]))"
_INSIDE_BRACKETS = r"(?:'.|[^\[\]'])"
_TOKEN = re.compile(
    rf"""
    "(?:[^"]|"")*+"
    |(?:(?P<sheet>'(?:[^']|'')++'|(?:\[[0-9]+\])?[\w.]*+(?::[\w.]++)?)!)?
     (?:(?P<area>{_COLUMN}{_ROW}(?::{_COLUMN}{_ROW})?|{_COLUMN}:{_COLUMN}|{_ROW}:{_ROW})(?![\w.(\[!])
       |(?P<name>[\w.\\?]++)(?P<part>\[(?:{_INSIDE_BRACKETS}|\[{_INSIDE_BRACKETS}*+\])*+\])?(?P<call>\()?)
    |(?P<unknown>[:\[])
    """,
    re.VERBOSE,
)
_RELATIVE = re.compile(r"(?<![$A-Za-z])[A-Za-z]+|(?<![$0-9])[0-9]+")
_COMPUTING_A_PLACE = {"indirect", "offset"}


class Area(NamedTuple):
    sheet: str | None
    """In lower case; None for any."""
    rows: range
    columns: range


ANYWHERE = Area(None, range(limits.MAX_SHEET_ROWS), range(SHEET_COLUMNS))


def moved(formula: str, down: int, right: int) -> str:
    """As it would be if it were copied to another cell."""

    def step(part: re.Match[str]) -> str:
        if part[0].isdigit():
            return str((int(part[0]) + down - 1) % limits.MAX_SHEET_ROWS + 1)
        return letters((column_of(part[0].upper()) + right) % SHEET_COLUMNS)

    def token(found: re.Match[str]) -> str:
        area = found["area"]
        return found[0].removesuffix(area) + _RELATIVE.sub(step, area) if area else found[0]

    return _TOKEN.sub(token, formula)


def functions(formula: str) -> set[str]:
    """Those that it calls, in lower case."""
    calls = (found["name"] for found in _TOKEN.finditer(formula) if found["call"])
    return {name.lower().removeprefix("_xlfn.") for name in calls}


class References:
    """Errs on the side of too many: what cannot be told from the text refers to every cell."""

    def __init__(self, package: Package) -> None:
        self._sheets = {name.lower() for name in package.parts}
        self._names: dict[str, list[str]] = {}
        for name in package.tree(package.book).iter("{*}definedName"):
            self._names.setdefault(name.get("name").lower(), []).append(name.text or "")
        self._tables = {
            table.name.lower(): Area(sheet.lower(), table.rows, table.columns)
            for sheet in package.parts
            for table in package.tables(sheet)
        }

    def of(self, formula: str, sheet: str, line: int) -> list[Area]:
        return list(self._areas(formula, sheet.lower(), line, set()))

    def _areas(self, formula: str, sheet: str | None, line: int, seen: set[str]) -> Iterator[Area]:
        for found in _TOKEN.finditer(formula):
            name, other = (found["name"] or "").lower(), (found["sheet"] or "").lower()
            if other.lstrip("'").startswith("[") and not other.startswith("[0]"):
                continue  # Another workbook
            if area := found["area"]:
                other = other[1:-1].replace("''", "'") if other.startswith("'") else other
                where = (other if other in self._sheets else None) if other else sheet
                # In a name, a relative reference moves with the cell that uses it.
                is_moving = sheet is None and _RELATIVE.search(area)
                yield ANYWHERE if is_moving else Area(where, *spans(area))
            elif name in self._tables and not found["call"]:
                table, part = self._tables[name], (found["part"] or "").lower()
                is_one_row = "#this row" in part or part.startswith("[@")
                yield table._replace(rows=range(line, line + 1)) if is_one_row else table
            elif (
                found["unknown"] or found["part"] or (found["call"] and name in _COMPUTING_A_PLACE)
            ):
                yield ANYWHERE
            elif name in self._names and name not in seen:
                seen.add(name)
                for text in self._names[name]:
                    yield from self._areas(text, None, line, seen)
