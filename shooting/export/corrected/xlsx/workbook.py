"""The decisions, carried out in the sheet that was read."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import pandas as pd

from shooting.data.deciding.decisions import Decision, excluded_rows
from shooting.data.reading.formats.addresses import Position, address, spans
from shooting.data.reading.formats.excel import XmlWorkbook
from shooting.data.reading.formats.workbooks import whole_sheet
from shooting.data.table import Table
from shooting.errors import InputError
from shooting.export.corrected.account import Account, Subject
from shooting.export.corrected.new_values import (
    DATE,
    DURATION,
    TEXT,
    does_not_fit,
    edits_by_column,
    kind_of,
    new_values,
)
from shooting.export.corrected.sheet_values import SheetValues, own_columns, sheet_values
from shooting.export.corrected.spelling import holders, sample_rows
from shooting.export.corrected.xlsx import cells, leftovers
from shooting.export.corrected.xlsx.exclusion import has_references, relied_on
from shooting.export.corrected.xlsx.formulas import Cells, Dependencies, formulas_of
from shooting.export.corrected.xlsx.links import follow_cells
from shooting.export.corrected.xlsx.package import Package
from shooting.export.corrected.xlsx.references import Area, References
from shooting.export.corrected.xlsx.results import renew_results
from shooting.export.corrected.xlsx.worksheet import Row
from shooting.export.sheets import LONGEST_TEXT
from shooting.wording import listed, rows_named

_SAMPLE = 20


def corrected_xlsx(
    content: bytes, table: Table, decisions: Sequence[Decision], account: Account
) -> bytes:
    package, sheet = Package(content), str(table.reading.sheet)
    edits = edits_by_column(decisions)
    editor = _Editor(package, table, edits, account)
    for name, typed in edits.items():
        editor.edit(name, typed)
    if lines := {row - 1 for row in excluded_rows(decisions)}:
        editor.exclude(lines)
    if not (editor.new or lines):
        return content
    editor.carry_out()
    lost = leftovers.erase_strings(package, sheet)
    if lines:
        leftovers.name_copies(package, sheet, lines, lost, account)
    if package.related(package.book, "pivotCacheDefinition"):
        account.notes.append("Pivot tables show the old values until you refresh them.")
    return package.written()


class _Editor:
    def __init__(
        self, package: Package, table: Table, edits: dict[str, dict[int, Any]], account: Account
    ) -> None:
        self._package, self._table, self._edits, self._account = package, table, edits, account
        self._name = str(table.reading.sheet)
        self._sheet = package.worksheet(self._name)
        every = [f for name in package.parts for f in formulas_of(name, package.worksheet(name))]
        self._dependencies = Dependencies(every, References(package))
        self._formulas = {f.cell[1:]: f for f in every if f.cell[0] == self._name}
        self.new: dict[Position, Any] = {}
        self._excluded: set[int] = set()
        self._staying: set[Position] = set()
        """The cells of excluded rows that are not emptied."""
        self._looks: dict[Position, tuple[str | None, bool]] = {}
        """The format of the cells that are like a new one, and whether it needs that format."""

    @cached_property
    def _values(self) -> SheetValues:
        """Of the edited rows and those that show how to write them, read as one short sheet."""
        frame, package, rows = self._table.frame, self._package.original(), set[int]()
        for name, typed in self._edits.items():
            rows.update(
                typed, sample_rows(frame[name]), holders(frame[name], typed.values()).values()
            )
        merged = (spans(each.get("ref"))[0] for each in self._sheet.frame().iter("{*}mergeCell"))
        lines = sorted({*(row - 1 for row in rows), *(a[0] for a in merged)} & {*self._sheet.lines})
        pieces = (self._sheet.text(line, lift=line - at) for at, line in enumerate(lines))
        package.replaced[package.parts[self._name]] = self._sheet.around(b"".join(pieces))
        sheet = whole_sheet(XmlWorkbook(package.written(is_packed=False)), self._name)
        areas = [
            ((bisect_left(lines, top), left), (bisect_right(lines, bottom) - 1, right))
            for (top, left), (bottom, right) in sheet.merged
        ]
        return sheet_values(sheet._replace(merged=areas), self._table, lines)

    def edit(self, name: str, typed: dict[int, Any]) -> None:
        stored, column = self._values.of(name), self._values.left + self._table.reading.places[name]
        kinds = stored[stored != ""].map(kind_of)
        looks = {kind: self._look(rows.index, column) for kind, rows in kinds.groupby(kinds)}
        values = new_values(self._table, name, typed, stored)
        if filled := self._in_arrays([(row - 1, column) for row in values]):
            raise InputError(
                f"One formula fills {address(*min(filled))} together with other cells, so "
                "it cannot be replaced; keep the formulas, and correct their inputs."
            )
        for row, value in values.items():
            if isinstance(value, str) and len(value) > LONGEST_TEXT:
                reason = f"a cell has room for {LONGEST_TEXT:,} characters"
                raise does_not_fit(self._table, name, row, value, reason)
            self.new[row - 1, column] = value
            if value is not None:
                # Only its format tells a date from a number.
                kind, old = kind_of(value), kinds.get(row)
                is_needed = kind != old and kind != TEXT and bool({kind, old} & {DATE, DURATION})
                self._looks[row - 1, column] = looks.get(kind), is_needed

    def _in_arrays(self, positions: Sequence[Position]) -> set[Position]:
        given = Cells((self._name, *cell) for cell in positions)
        return {at for f in self._formulas.values() if f.array for at in given.within(f.array)}

    def _look(self, rows: pd.Index, column: int) -> str | None:
        sample = self._sheet.rows((rows[:: len(rows) // _SAMPLE + 1] - 1).tolist())
        seen = [row.cells[column].get("s") for row in sample if column in row.cells]
        return max(seen, key=seen.count, default=None)

    def exclude(self, lines: set[int]) -> None:
        self._excluded = lines
        columns, is_alone = own_columns(self._table, lines, self._account)
        if is_alone and not has_references(self._package, self._sheet):
            return
        own = {(r.line, c) for r in self._sheet.rows(lines) for c in r.cells if c in columns}
        self._staying = self._in_arrays(list(own)) | relied_on(self._dependencies, self._name, own)
        self.new |= dict.fromkeys(own - self._staying)
        self._account.rows_stay = True
        self._account.notes.append(
            f"Emptied in place, as other parts of the workbook rely on where cells are: "
            f"{rows_named(sorted(line + 1 for line in lines))}. A formula that uses such a cell "
            "now counts it as empty."
        )

    def carry_out(self) -> None:
        package, name, account = self._package, self._name, self._account
        split, copies = self._merged_cells()
        self._write_cells(copies)
        if self._excluded and not account.rows_stay:
            package.replaced[package.parts[name]] = package.worksheet(name).without(self._excluded)
            return
        if split:
            self._unmerge(split)
        if staying := sorted(self._staying):
            named = listed([address(*cell) for cell in staying])
            note = (
                f"Not emptied, as other rows rely on the formula: {named}. "
                "Exclude such a row again if you read the corrected file."
            )
            account.tell(note, Subject.CELL, staying)
        follow_cells(package, name, self.new, lambda cell: self._values.at(*cell), account)
        changed = [(name, *cell) for cell in (*self.new, *copies)]
        emptied = [(name, *cell) for cell, value in self.new.items() if value is None]
        renew_results(package, self._dependencies, changed, emptied, account)

    def _write_cells(self, copies: dict[Position, Any]) -> None:
        package, formulas = self._package, self._formulas
        lost = [formulas[cell] for cell in self.new if cell in formulas]
        # The others of a group would lose their text along with the first.
        firsts = {f.shared: f for f in reversed(formulas.values()) if f.shared}
        groups = {f.shared for f in lost if firsts.get(f.shared or "") is f}
        texts = {cell: f.text for cell, f in formulas.items() if f.shared in groups}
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

        package.replaced[package.parts[self._name]] = self._sheet.changed(columns, change)
        for formula in lost:
            del self._dependencies.inputs[formula]
        if lost:
            package.drop_calculation_chain()

    def _unmerge(self, areas: list[str]) -> None:
        sheet = self._package.worksheet(self._name)
        frame, split = sheet.frame(), set(areas)
        merged = frame.find("{*}mergeCells")
        merged[:] = [each for each in merged if each.get("ref") not in split]
        merged.set("count", str(len(merged)))
        if not len(merged):
            frame.remove(merged)
        self._package.replaced[self._package.parts[self._name]] = sheet.with_frame(frame)
        note = f"{listed(areas)} had to be unmerged, as the cells now differ."
        self._account.tell(note, Subject.MERGED, areas)

    def _merged_cells(self) -> tuple[list[str], dict[Position, Any]]:
        """The areas that must be split, and the cells that then need their value written out."""
        split: list[str] = []
        copies: dict[Position, Any] = {}
        changed, rows = Cells((self._name, *cell) for cell in self.new), self._table.frame.index
        for area in (each.get("ref") for each in self._sheet.frame().iter("{*}mergeCell")):
            lines, columns = spans(area)
            first, touched = (
                (lines[0], columns[0]),
                list(changed.within(Area(None, lines, columns))),
            )
            if not touched:
                continue
            if len(columns) > 1:
                split += [area] * any(self.new[c] is not None for c in touched if c != first)
                continue
            # Merged down a column, one value stands for each of the rows.
            within = (rows[rows.slice_indexer(lines.start + 1, lines.stop)] - 1).tolist()
            staying = [(line, first[1]) for line in within if line not in self._excluded]
            new = [self.new[cell] for cell in staying if cell in self.new]
            if new and (len(new) < len(staying) or len(set(new)) > 1):
                split.append(area)
                (top,) = self._sheet.rows([first[0]])
                copies |= dict.fromkeys(set(staying) - {first, *touched}, top.cell(first[1]))
            elif staying:
                for cell in touched:
                    del self.new[cell]
                self.new |= dict.fromkeys([first], new[0]) if new else {}
        return split, copies
