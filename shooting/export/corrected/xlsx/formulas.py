"""The formulas of a workbook, and which of them depend on some cells."""

from bisect import bisect_left, insort
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from shooting.data.reading.formats.excel import filled_by
from shooting.export.corrected.xlsx.references import ANYWHERE, Area, References, moved
from shooting.export.corrected.xlsx.worksheet import Worksheet

# Chains that turn round more often than this are taken to reach every formula.
_MOST_SWEEPS = 50

Cell = tuple[str, int, int]
"""The sheet's name, and the row and the column from 0."""


@dataclass(frozen=True, slots=True, eq=False)
class Formula:
    sheet: str
    rows: range
    columns: range
    """Where its results are; an array has several."""
    text: str | None
    """None for a table of what-if results, which has none."""
    shared: str | None
    """The key of the group for which the file spells out only the first."""

    @property
    def is_array(self) -> bool:
        return len(self.rows) * len(self.columns) > 1

    def cells(self) -> Iterator[Cell]:
        return ((self.sheet, row, column) for row in self.rows for column in self.columns)


def formulas_of(name: str, sheet: Worksheet) -> Iterator[Formula]:
    firsts: dict[str, tuple[str, int, int]] = {}
    for row in sheet.rows_with_formulas():
        for formula in row.element.iter("{*}f"):
            rows, columns = filled_by(formula, row.line)
            text, column = formula.text, columns.start
            key = formula.get("si") if formula.get("t") == "shared" else None
            if key is not None and text:
                firsts[key] = text, row.line, column
            elif key is not None and key in firsts:
                first, line, start = firsts[key]
                text = moved(first, row.line - line, column - start)
            yield Formula(name, rows, columns, text, key)


class Dependencies:
    def __init__(self, formulas: Sequence[Formula], references: References) -> None:
        self._inputs = {
            formula: references.of(formula.text, formula.sheet, formula.rows.start)
            if formula.text
            else [ANYWHERE]
            for formula in formulas
        }

    def on(self, cells: Iterable[Cell], by_name: bool = False) -> set[Formula]:
        """The formulas that may use these cells, directly or by way of others.

        `by_name` leaves out those that only might, as they compute where to look.
        """
        changed = _Cells(cells)
        waiting = list(self._inputs)
        for _ in range(_MOST_SWEEPS):
            unaffected = []
            for formula in waiting:
                areas = (a for a in self._inputs[formula] if not (by_name and a is ANYWHERE))
                if any(map(changed.meet, areas)):
                    changed.add(formula.cells())
                else:
                    unaffected.append(formula)
            if len(unaffected) == len(waiting):
                return self._inputs.keys() - unaffected
            # One sweep settles a chain that runs down the sheet, and the next one that runs up.
            waiting = unaffected[::-1]
        return set(self._inputs)


class _Cells:
    def __init__(self, cells: Iterable[Cell]) -> None:
        self._rows: dict[str, dict[int, list[int]]] = {}
        self.add(sorted(cells))

    def add(self, cells: Iterable[Cell]) -> None:
        for sheet, row, column in cells:
            insort(self._rows.setdefault(sheet.lower(), {}).setdefault(column, []), row)

    def meet(self, area: Area) -> bool:
        sheets = self._rows.values() if area.sheet is None else [self._rows.get(area.sheet, {})]
        return any(
            bisect_left(rows, area.rows.start) < bisect_left(rows, area.rows.stop)
            for columns in sheets
            for column, rows in columns.items()
            if column in area.columns
        )
