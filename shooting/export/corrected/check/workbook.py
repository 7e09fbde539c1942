"""A workbook is the same, part for part and cell for cell, but for what the decisions reach."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from lxml import etree

from shooting.data.reading.formats.addresses import Position, address, spans
from shooting.data.reading.formats.excel import CONTENT_TYPES, relations_of
from shooting.export.corrected.account import Subject
from shooting.export.corrected.check.evidence import Difference, Evidence
from shooting.export.corrected.xlsx import leftovers
from shooting.export.corrected.xlsx.formulas import Cells, Formula, formulas_of
from shooting.export.corrected.xlsx.links import link_key, link_targets
from shooting.export.corrected.xlsx.package import Package
from shooting.export.corrected.xlsx.references import Area, References
from shooting.export.corrected.xlsx.results import SURE_ERROR
from shooting.export.corrected.xlsx.worksheet import Worksheet
from shooting.wording import quoted

_WORD = re.compile(r"[\w.]+")
_RESULT = re.compile(rb'<v>(?<=</f><v>|."/><v>)[^<]*</v>')
_KIND_OF_RESULT = re.compile(rb' t="\w+"(?=[^<>]*><f[ >])')
# What follows from the cells, or is checked by itself.
_FOLLOWING = {"calcPr", "dimension", "sheetData", "mergeCells", "hyperlinks"}


def check_workbook(evidence: Evidence) -> None:
    if evidence.new == evidence.old and not evidence.gone:
        return
    old, new = Package(evidence.old), Package(evidence.new)
    changed = [path for path in old.archive.namelist() if _differs(old, new, path)]
    own = str(evidence.table.reading.sheet)
    for name, part in old.parts.items():
        if name == own:
            _OwnSheet(evidence, old, new, name).check()
        elif part in changed:
            _Sheet(evidence, old, new, name).check()
    _check_strings(old, new, own)
    checked: set[str | None] = {
        *old.parts.values(),
        *old.related(old.book, "sharedStrings").values(),
    }
    checked |= {old.path(relations_of(old.parts[own]))}
    if chains := old.related(old.book, "calcChain").values():
        checked |= {*chains, old.path(CONTENT_TYPES), old.path(relations_of(old.book))}
    for path in changed:
        is_same = path == old.book and _settings(old.tree(path)) == _settings(new.tree(path))
        if path not in checked and not is_same:
            raise Difference(f"its part {quoted(path)} changed")


def _differs(old: Package, new: Package, path: str) -> bool:
    return not new.path(path) or old.archive.getinfo(path).CRC != new.archive.getinfo(path).CRC


def _settings(root: Any) -> list[Any]:
    parts = (
        part for part in root.iterchildren("*") if etree.QName(part).localname not in _FOLLOWING
    )
    return [dict(root.attrib), *map(_content, parts)]


def _content(element: Any) -> list[Any]:
    return [(each.tag, dict(each.attrib), each.text) for each in element.iter()]


def _check_strings(old: Package, new: Package, name: str) -> None:
    """The texts in use are as they were, and those that only the changed cells had are gone."""
    before, after = leftovers.shared_strings(old), leftovers.shared_strings(new)
    lost = leftovers.strings_in(old.worksheet(name)) - leftovers.strings_in(new.worksheet(name))
    changed = {at for at in before if at not in after or before[at][0] != after[at][0]}
    used = set().union(*leftovers.strings_by_sheet(new).values()) if lost or changed else set()
    for at in changed & used:
        raise Difference(f"the cells with {quoted(leftovers.text_of(before[at]))} changed")
    for at in lost - used:
        if text := leftovers.text_of(after[at]):
            raise Difference(f"{quoted(text)} is in no cell, but still in the file")


class _Sheet:
    """One in which only the results of formulas may change."""

    def __init__(self, evidence: Evidence, old: Package, new: Package, name: str) -> None:
        self._evidence, self._account, self._name = evidence, evidence.account, name
        self._packages = old, new
        self._old, self._new = old.worksheet(name), new.worksheet(name)
        self._frames = self._old.frame(), self._new.frame()
        self._removed: list[int] = []
        """The lines that are gone, so that those below have moved up."""
        self._decided: set[Position] = set()
        """The cells that may hold anything."""

    def _difference(self, cell: Position, what: str) -> Difference:
        return Difference(f"{self._name}!{address(*cell)} {what}")

    def check(self) -> None:
        lifts = {line: bisect_left(self._removed, line) for line in self._old.lines}
        for line in self._removed:
            del lifts[line]
        if odd := {line - lift for line, lift in lifts.items()} ^ set(self._new.lines):
            raise Difference(f"row {min(odd) + 1} of {quoted(self._name)} was lost or added")
        texts = (
            (n, self._old.text(n, lift), self._new.text(n - lift)) for n, lift in lifts.items()
        )
        lines = [n for n, a, b in texts if a != b and _no_results(a) != _no_results(b)]
        rows = self._old.rows(lines), self._new.rows([line - lifts[line] for line in lines])
        for old, new in zip(*rows, strict=True):
            for column in sorted(old.cells.keys() | new.cells.keys()):
                if (old.line, column) not in self._decided:
                    self._check_cell(
                        (old.line, column), old.cells.get(column), new.cells.get(column)
                    )
        errors = {(cell.row, cell.column, cell.value) for cell in self._old.errors()}
        for cell in self._new.errors() if not self._removed else ():
            is_new = cell.value != SURE_ERROR and (cell.row, cell.column, cell.value) not in errors
            if is_new and cell[:2] not in self._decided:
                raise self._difference(cell[:2], f"has the new result {cell.value}")
        before, after = self._frames
        if _settings(before) != _settings(after):
            raise Difference(f"the settings of the sheet {quoted(self._name)} changed")
        for area in _merged(before) ^ _merged(after):
            if not self._account.explains(Subject.MERGED, area):
                raise Difference(f"the merged cells {self._name}!{area} changed")
        self._check_links()

    @cached_property
    def _old_formulas(self) -> dict[Position, Formula]:
        """By each cell that they fill."""
        return {cell[1:]: f for f in formulas_of(self._name, self._old) for cell in f.results}

    @cached_property
    def _new_formulas(self) -> dict[Position, Formula]:
        return {formula.cell[1:]: formula for formula in formulas_of(self._name, self._new)}

    def _check_cell(self, cell: Position, old: Any, new: Any) -> None:
        if old is not None and new is not None and _held(old) == _held(new):
            return
        if old is None or new is None or old.get("s") != new.get("s"):
            raise self._difference(cell, "changed")
        was, now = old.find("{*}f"), new.find("{*}f")
        if was is None and cell not in self._old_formulas:
            raise self._difference(cell, "changed")
        if was is not None and (now is None or _content(was) != _content(now)):
            self._check_spelled_out(cell)

    def _check_spelled_out(self, cell: Position) -> None:
        """A formula that has left its group says the same, and with the same names."""
        was, now = self._old_formulas[cell], self._new_formulas.get(cell)
        if (
            now is None
            or was.text != now.text
            or self._names(now) != self._names(self._firsts.get(was.shared, was))
        ):
            raise self._difference(cell, "has lost or changed its formula")

    @cached_property
    def _firsts(self) -> dict[str | None, Formula]:
        return {f.shared: f for f in reversed(self._old_formulas.values()) if f.shared}

    @cached_property
    def _defined(self) -> set[str]:
        book = self._packages[0].tree(self._packages[0].book)
        return {name.get("name").lower() for name in book.iter("{*}definedName")}

    def _names(self, formula: Formula) -> set[str]:
        return self._defined.intersection(_WORD.findall((formula.text or "").lower()))

    def _check_links(self) -> None:
        old, new = (
            {
                link.get("ref"): (targets.get(link_key(link)), link.get("location"))
                for link in frame.iter("{*}hyperlink")
            }
            for package, frame in zip(self._packages, self._frames, strict=True)
            for targets in [link_targets(package, package.parts[self._name])]
        )
        changed = Cells((self._name, *cell) for cell in self._changed_cells()) if old else Cells(())
        for area, target in old.items():
            if not changed.meet(Area(None, *spans(area))):
                if new.get(area) != target:
                    raise Difference(f"the link in {self._name}!{area} changed")
            elif new.get(area) == target and not self._account.explains(Subject.LINK, area):
                raise Difference(f"the link in {self._name}!{area} still has its old address")

    def _changed_cells(self) -> Iterator[Position]:
        """Those of the decided ones that differ."""
        lines = {line for line, _ in self._decided}
        for old, new in zip(self._old.rows(lines), self._new.rows(lines), strict=True):
            for column, cell in old.cells.items():
                is_decided = (old.line, column) in self._decided
                if is_decided and (
                    column not in new.cells or _held(cell) != _held(new.cells[column])
                ):
                    yield old.line, column


class _OwnSheet(_Sheet):
    """The one with the table, whose values are checked by reading it."""

    def check(self) -> None:
        evidence, reading = self._evidence, self._evidence.table.reading
        self._decided = {
            (row - 1, reading.first_column + reading.places[name])
            for name, edits in evidence.edits.items()
            for row in edits
        }
        lines = {row - 1 for row in evidence.gone}
        emptied = {
            (row.line, column)
            for row in self._old.rows(lines)
            for column in row.cells
            if reading.table is None or column in reading.table.columns
        }
        self._check_declared_tables(self._decided | emptied)
        self._decided |= emptied
        sharing = self._sharing()
        self._decided |= sharing
        if self._account.rows_stay:
            self._check_emptied(emptied - sharing, lines)
        elif lines:
            self._removed = sorted(lines)
            self._check_nothing_points_to_rows()
        super().check()

    def _sharing(self) -> set[Position]:
        """The cells that are merged with a decided one down a column, and so share its value."""
        decided, rows = Cells((self._name, *c) for c in self._decided), self._evidence.rows
        areas = [Area(None, *spans(area)) for area in _merged(self._frames[0])]
        return {
            (line, area.columns[0])
            for area in areas
            if len(area.columns) == 1 and decided.meet(area)
            if len(staying := rows[rows.slice_indexer(area.rows.start + 1, area.rows.stop)])
            for line in (area.rows[0], *(staying - 1).tolist())
        }

    def _check_declared_tables(self, cells: set[Position]) -> None:
        """Excel calls a file damaged if the header of one of its tables is not as it noted."""
        decided = Cells((self._name, *cell) for cell in cells)
        for table in self._packages[0].tables(self._name):
            ends = table.rows[: table.has_header], table.rows[len(table.rows) - table.totals :]
            for rows, what in zip(ends, ("header", "totals"), strict=True):
                for cell in decided.within(Area(None, rows, table.columns)):
                    raise self._difference(cell, f"is in the {what} of the table {table}")

    def _check_emptied(self, cells: set[Position], lines: set[int]) -> None:
        reading = self._evidence.table.reading
        columns = {reading.first_column + place for place in reading.places.values()}
        for row in self._new.rows(lines):
            for column in columns.intersection(row.cells):
                cell = row.line, column
                is_left = cell in cells and len(row.cells[column])
                if is_left and not self._account.explains(Subject.CELL, cell):
                    raise self._difference(cell, "is in an excluded row, but not empty")
        self._check_chains(lines)

    def _check_chains(self, lines: set[int]) -> None:
        """A formula that took from one neighbour in its column and gave to the other is there."""
        references = References(self._packages[0])
        around = {line + step for line in lines for step in (-1, 0, 1)}
        formulas = formulas_of(
            self._name, Worksheet(self._old.only(around | self._spelling_lines()))
        )
        old, near = {f.cell[1:]: f.text or "" for f in formulas}, self._new.rows(around)
        new = {
            (r.line, at) for r in near for at, c in r.cells.items() if c.find("{*}f") is not None
        }

        def points(cell: Position, line: int) -> bool:
            target = Area(self._name.lower(), range(line, line + 1), range(cell[1], cell[1] + 1))
            return target in references.of(old.get(cell, ""), self._name, cell[0])

        for line, column in (cell for cell in old if cell[0] in lines and cell not in new):
            for step in (-1, 1):
                following = line + step, column
                if (
                    following in new
                    and points(following, line)
                    and points((line, column), line - step)
                ):
                    raise self._difference(
                        (line, column), f"is empty, but {address(*following)} relies on it"
                    )

    def _spelling_lines(self) -> set[int]:
        """Those in which a group of formulas has its text."""
        firsts = self._old.find(rb'<c r="[A-Z]+([0-9]+)"[^>]*+>\s*+<f\s[^>]*\bref\b')
        return {int(first[1]) - 1 for first in firsts}

    def _check_nothing_points_to_rows(self) -> None:
        old, reading = self._packages[0], self._evidence.table.reading
        formulas = (next(old.worksheet(name).cells(with_formula=True), None) for name in old.parts)
        if self._defined or any(formulas) or reading.table is not None:
            raise Difference(
                f"the rows below row {self._removed[0] + 1} moved up, though a name, a formula or "
                "another table relies on their places"
            )


def _no_results(row: bytes) -> bytes:
    """Most rows that differ do so only in the results of formulas, and need not be parsed."""
    return _KIND_OF_RESULT.sub(b"", _RESULT.sub(b"", row))


def _held(cell: Any) -> list[Any]:
    """All of a cell but its address."""
    return [{k: v for k, v in cell.items() if k != "r"}, *map(_content, cell)]


def _merged(frame: Any) -> set[str]:
    return {area.get("ref") for area in frame.iter("{*}mergeCell")}
