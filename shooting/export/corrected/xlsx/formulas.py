"""The formulas of a workbook, and which of them depend on some cells."""

from bisect import bisect_left, insort
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from shooting.data.reading.formats.sheet_xml import SheetXml, StoredCell
from shooting.export.corrected.xlsx.references import ANYWHERE, Area, References, moved

# Chains that turn round more often than this are taken to reach every formula.
_MOST_SWEEPS = 50

Cell = tuple[str, int, int]
"""The sheet's name, and the row and the column from 0."""


class Result(NamedTuple):
    kind: str
    text: str
    extent: str | None
    """The area of an array, which may grow or shrink."""


@dataclass(slots=True, eq=False)
class Formula:
    cell: Cell
    text: str | None
    """None for a table of what-if results, which has none."""
    shared: str | None
    """The key of the group for which the file spells out only the first."""
    results: dict[Cell, Result | None]
    """What is saved in its cell and, for an array, in the others that the file has."""
    array: Area | None = None
    """Where its results go, if there are several."""


def formulas_of(name: str, sheet: SheetXml) -> list[Formula]:
    formulas, firsts = [], dict[str, StoredCell]()
    for stored in sheet.cells(with_formula=True):
        cell, text, key = (name, stored.row, stored.column), stored.formula or None, None
        if stored.settings.get("t") == "shared" and (key := stored.settings.get("si")):
            if text:
                firsts[key] = stored
            elif first := firsts.get(key):
                text = moved(first.formula, stored.row - first.row, stored.column - first.column)
        formulas.append(formula := Formula(cell, text, key, {cell: result_of(stored)}))
        if "ref" in stored.settings and max(map(len, stored.filled)) > 1:
            formula.array = Area(name.lower(), *stored.filled)
    if arrays := {formula: formula.array for formula in formulas if formula.array}:
        # An array may name whole columns, of which the file holds a few cells.
        columns = set().union(*{area.columns for area in arrays.values()})
        results = {
            (name, c.row, c.column): result_of(c) for c in sheet.cells() if c.column in columns
        }
        present = Cells(results)
        for formula, area in arrays.items():
            formula.results |= {(name, *at): results[name, *at] for at in present.within(area)}
    return formulas


def result_of(cell: StoredCell) -> Result | None:
    extent = cell.settings.get("ref") if cell.settings.get("t") == "array" else None
    return None if cell.value is None else Result(cell.kind, cell.value, extent)


class Dependencies:
    def __init__(self, formulas: Sequence[Formula], references: References) -> None:
        self.inputs = {
            formula: references.of(formula.text, *formula.cell[:2]) if formula.text else [ANYWHERE]
            for formula in formulas
        }

    def on(self, cells: Iterable[Cell], by_name: bool = False) -> set[Formula]:
        """The formulas that may use these cells, directly or by way of others.

        `by_name` leaves out those that only might, as they compute where to look.
        """
        changed = Cells(cells)
        waiting = list(self.inputs)
        for _ in range(_MOST_SWEEPS):
            unaffected = []
            for formula in waiting:
                for area in self.inputs[formula]:
                    if not (by_name and area is ANYWHERE) and changed.meet(area):
                        changed.add(formula.results)
                        break
                else:
                    unaffected.append(formula)
            if len(unaffected) == len(waiting):
                return self.inputs.keys() - unaffected
            # One sweep settles a chain that runs down the sheet, and the next one that runs up.
            waiting = unaffected[::-1]
        return set(self.inputs)


class Cells:
    """Those in an area are found at a cost that does not grow with the area."""

    def __init__(self, cells: Iterable[Cell]) -> None:
        self._rows: dict[str, dict[int, list[int]]] = {}
        self.add(sorted(cells))

    def add(self, cells: Iterable[Cell]) -> None:
        for sheet, row, column in cells:
            insort(self._rows.setdefault(sheet.lower(), {}).setdefault(column, []), row)

    def within(self, area: Area) -> Iterator[tuple[int, int]]:
        """Their rows and columns."""
        name, lines, places = area
        for columns in self._rows.values() if name is None else [self._rows.get(name, {})]:
            for column, rows in columns.items():
                if column in places:
                    at = bisect_left(rows, lines.start)
                    while at < len(rows) and rows[at] < lines.stop:
                        yield rows[at], column
                        at += 1

    def meet(self, area: Area) -> bool:
        return next(self.within(area), None) is not None
