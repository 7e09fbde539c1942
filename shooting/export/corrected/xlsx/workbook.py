"""The decisions, carried out in the sheet that was read."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from shooting.data.decisions import Decision, excluded_rows
from shooting.data.reading.formats.addresses import Position, address, spans
from shooting.data.reading.formats.excel import BOOK
from shooting.data.table import Table
from shooting.errors import InputError
from shooting.export.corrected.new_values import (
    DATE,
    DURATION,
    TEXT,
    does_not_fit,
    edits_by_column,
    kind_of,
    new_values,
)
from shooting.export.corrected.sheet_values import sheet_values
from shooting.export.corrected.xlsx import cells
from shooting.export.corrected.xlsx.exclusion import columns_beside, has_references
from shooting.export.corrected.xlsx.formulas import formulas_of
from shooting.export.corrected.xlsx.package import Package
from shooting.export.corrected.xlsx.results import renew_results
from shooting.export.corrected.xlsx.worksheet import Row
from shooting.export.sheets import LONGEST_TEXT
from shooting.wording import listed, rows_named

_SAMPLE = 20


def corrected_xlsx(
    content: bytes, table: Table, decisions: Sequence[Decision], notes: list[str]
) -> bytes:
    package = Package(content)
    editor = _Editor(package, table, notes)
    for name, typed in edits_by_column(decisions).items():
        editor.edit(name, typed)
    if rows := sorted(set(excluded_rows(decisions))):
        editor.exclude(rows)
    if not (editor.new or editor.removed):
        return content
    changed = [(str(table.reading.sheet), *cell) for cell in editor.carry_out()]
    renew_results(content, package, changed, notes)
    if package.related(BOOK, "pivotCacheDefinition"):
        notes.append("Pivot tables show the old values until you refresh them.")
    return package.written()


class _Editor:
    def __init__(self, package: Package, table: Table, notes: list[str]) -> None:
        self._package, self._table, self._notes = package, table, notes
        self._name = str(table.reading.sheet)
        self._sheet, self._values = package.worksheet(self._name), sheet_values(package, table)
        self._formulas = list(formulas_of(self._name, self._sheet))
        arrays = (formula for formula in self._formulas if formula.is_array)
        self._in_arrays = {cell[1:] for formula in arrays for cell in formula.cells()}
        self.new: dict[Position, Any] = {}
        self.removed: set[int] = set()
        self._emptied: set[int] = set()
        self._looks: dict[Position, tuple[str | None, bool]] = {}
        """The format of the cells that are like a new one, and whether it needs that format."""

    def edit(self, name: str, typed: dict[int, Any]) -> None:
        stored, column = self._values.of(name), self._values.left + self._table.reading.places[name]
        kinds = stored[stored != ""].map(kind_of)
        looks = {kind: self._look(rows.index, column) for kind, rows in kinds.groupby(kinds)}
        for row, value in new_values(self._table, name, typed, stored).items():
            if (row - 1, column) in self._in_arrays:
                raise InputError(
                    f"One formula fills {address(row - 1, column)} together with other cells, so "
                    "it cannot be replaced; keep the formulas, and correct their inputs."
                )
            if isinstance(value, str) and len(value) > LONGEST_TEXT:
                reason = f"a cell has room for {LONGEST_TEXT:,} characters"
                raise does_not_fit(self._table, name, row, value, reason)
            self.new[row - 1, column] = value
            if value is not None:
                # Only its format tells a date from a number.
                kind, old = kind_of(value), kinds.get(row)
                is_needed = kind != old and kind != TEXT and bool({kind, old} & {DATE, DURATION})
                self._looks[row - 1, column] = looks.get(kind), is_needed

    def _look(self, rows: pd.Index, column: int) -> str | None:
        sample = self._sheet.rows((rows[:: len(rows) // _SAMPLE + 1] - 1).tolist())
        seen = [row.cells[column].get("s") for row in sample if column in row.cells]
        return max(seen, key=seen.count, default=None)

    def exclude(self, rows: list[int]) -> None:
        lines, beside = {row - 1 for row in rows}, columns_beside(self._values)
        if not beside and not has_references(self._package, self._sheet):
            self.removed = lines
            return
        self._emptied, places = lines, set(range(len(self._values.columns))) - beside
        own = {(line, self._values.left + place) for line in lines for place in places}
        self.new |= dict.fromkeys(own - self._in_arrays)
        self._notes.append(
            f"Emptied in place, as other parts of the workbook rely on where cells are: "
            f"{rows_named(rows)}. A formula that uses such a cell now counts it as empty."
        )

    def carry_out(self) -> set[Position]:
        """Returns the cells that changed."""
        package, part = self._package, self._package.parts[self._name]
        split, copies = self._merged_cells()
        lost = [f for f in self._formulas if (f.rows.start, f.columns.start) in self.new]
        # The others of a group would lose their text along with the first.
        groups = {formula.shared for formula in lost} - {None}
        texts = {(f.rows[0], f.columns[0]): f.text for f in self._formulas if f.shared in groups}
        columns: dict[int, list[int]] = {}
        for line, column in sorted({*self.new, *copies, *texts}):
            columns.setdefault(line, []).append(column)
        from_1904 = package.counts_from_1904

        def change(row: Row) -> None:
            for column in columns[row.line]:
                place, is_absent = (row.line, column), column not in row.cells
                if place in copies:
                    cells.copy_value(copies[place], row.cell(column))
                elif place not in self.new:
                    cells.spell_out(row.cells[column], texts[place])
                elif not (is_absent and self.new[place] is None):
                    cells.write(row.cell(column), self.new[place], from_1904)
                    look, is_needed = self._looks.get(place, (None, False))
                    if is_needed or (is_absent and look):
                        row.cells[column].set("s", look or "0")

        package.replaced[part] = self._sheet.changed(columns, change, self.removed)
        if split:
            package.replaced[part] = package.worksheet(self._name).without_merged(split)
            self._notes.append(f"{listed(split)} had to be unmerged, as the cells now differ.")
        if lost:
            package.drop_calculation_chain()
        return {*self.new, *copies}

    def _merged_cells(self) -> tuple[list[str], dict[Position, Any]]:
        """The areas that must be split, and the cells that then need their value written out."""
        split: list[str] = []
        copies: dict[Position, Any] = {}
        for area in (each.get("ref") for each in self._sheet.frame().iter("{*}mergeCell")):
            lines, columns = spans(area)
            first, *others = ((line, column) for line in lines for column in columns)
            if len(columns) > 1:
                split += [area] * any(self.new.get(cell) is not None for cell in others)
                continue
            # Merged down a column, one value stands for each of the rows.
            staying = [cell for cell in (first, *others) if cell[0] not in self._emptied]
            new = [self.new[cell] for cell in staying if cell in self.new]
            if new and (len(new) < len(staying) or len(set(new)) > 1):
                split.append(area)
                (top,) = self._sheet.rows([first[0]])
                rows = self._table.frame.index
                untouched = {c for c in staying if c[0] + 1 in rows} - {first, *self.new}
                copies |= dict.fromkeys(untouched, top.cell(first[1]))
            elif staying:
                for cell in (first, *others):
                    self.new.pop(cell, None)
                self.new |= dict.fromkeys([first], new[0]) if new else {}
        return split, copies
