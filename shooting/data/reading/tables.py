"""The tables of a sheet that has several, side by side or stacked, and which of them is read."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cmp_to_key
from itertools import pairwise

import numpy as np

from shooting.data.reading.formats.addresses import SHEET_COLUMNS, spans
from shooting.data.reading.grid import Grid, spread
from shooting.data.reading.pattern import Row, is_value
from shooting.data.reading.values.missing import is_marker
from shooting.data.table import WHOLE_SHEET, Reading, ReadOptions, TableArea
from shooting.errors import InputError
from shooting.wording import counted, listed, quoted

_RANGE = re.compile(r"[A-Z]{1,3}[1-9][0-9]{0,6}:[A-Z]{1,3}[1-9][0-9]{0,6}|[A-Z]{1,3}:[A-Z]{1,3}")
_FEWEST_ROWS = 3  # With the header
_MOST_BREAKS = 200
_HEAD_ROWS = 6
_SAMPLE_ROWS = 20
# Parts of one table, with an empty column between them, share this much of their rows.
_SHARED_ROWS = 0.9
# A first table this much smaller than a later one is a key or a summary.
_KEY_SHARE = 0.2


def chosen_table(
    grid: Grid, options: ReadOptions, reading: Reading
) -> tuple[Grid, ReadOptions, int]:
    """The table's cells, the options with any header that it declares, and its first place."""
    sheet = _Sheet(grid, reading.first_column)
    found = sheet.tables()
    reading.tables = found if len(found) > 1 or grid.tables else ()
    if str(options.table).lower() == WHOLE_SHEET:
        return grid, options, 0
    if options.table is not None:
        area: TableArea | None = _called(options.table, found)
    else:
        area = _likeliest(sheet, reading.tables, options.header_row)
    reading.table = area
    _report(sheet, options, reading)
    if area is None:
        return grid, options, 0
    rows, columns = sheet.slices(replace(area, rows=area.rows[: len(area.rows) - area.totals]))
    if not sheet.filled[rows, columns].any():
        raise InputError(f"There is nothing in {area}; choose another table.")
    if area.name and options.header_row is None:
        options = replace(options, header_row=(area.rows.start + 1) * area.has_header)
    positions = np.arange(len(grid.rows))[rows]
    part = Grid([cells.take(positions) for cells in grid.columns[columns]], grid.rows[rows])
    return part, options, columns.start


def _called(wanted: str | int, tables: tuple[TableArea, ...]) -> TableArea:
    text = str(wanted).strip().upper().replace("$", "")
    for position, area in enumerate(tables, start=1):
        if text in (str(position), area.address, area.name.upper() or None):
            return area
    if _RANGE.fullmatch(text) and spans(text)[1].stop <= SHEET_COLUMNS:
        return TableArea(*spans(text))
    raise InputError(
        f"The sheet has no table {quoted(wanted)}; choose {listed(tables, 10)} by position counted "
        f"from 1, or give a range such as B3:F40, or {WHOLE_SHEET}."
    )


def _likeliest(
    sheet: "_Sheet", tables: tuple[TableArea, ...], header_row: int | None
) -> TableArea | None:
    """None stands for the whole sheet."""
    if len(tables) > 1 and all(sheet.belong_together(*pair) for pair in pairwise(tables)):
        return None
    candidates = [area for area in tables if not header_row or header_row - 1 in area.rows]
    sizes = [sheet.count(area) for area in candidates]
    large = (
        a for a, size in zip(candidates, sizes, strict=True) if size >= _KEY_SHARE * max(sizes)
    )
    return next(large, None)


def _report(sheet: "_Sheet", options: ReadOptions, reading: Reading) -> None:
    area, tables = reading.table, reading.tables
    if area is None:
        if len(tables) > 1:
            reading.warnings.append(
                f"{listed(tables)} were read as one table; choose the table if they are several."
            )
        return
    if area.totals:
        reading.has_totals = True
        reading.notes.append(f"Left out as the table's row of totals: row {area.rows.stop}.")
    if options.table is None and (others := [other for other in tables if other != area]):
        reading.warnings.append(
            f"The table {area} was read, but the sheet has {listed(others)} too; "
            "choose the table if this is the wrong one."
        )
    if count := sheet.adjoining(area, tables):
        reading.warnings.append(
            f"Left out: {counted(count, 'cell')} right below or beside the table {area}; "
            "give a wider range as the table if it goes on there."
        )


class _Sheet:
    def __init__(self, grid: Grid, left: int) -> None:
        self._grid, self._top, self._left = grid, int(grid.rows[0]) - 1, left
        self.filled = np.array([cells.filled for cells in grid.columns]).T

    def slices(self, area: TableArea) -> tuple[slice, slice]:
        rows, columns = (
            slice(max(span.start - first, 0), max(span.stop - first, 0))
            for span, first in ((area.rows, self._top), (area.columns, self._left))
        )
        return rows, columns

    def count(self, area: TableArea) -> int:
        return int(self.filled[self.slices(area)].sum())

    def adjoining(self, area: TableArea, tables: tuple[TableArea, ...]) -> int:
        """How many cells that belong to no other table touch it below or on the right."""
        free = self._without([area, *tables] if area in tables else [area])
        rows, columns = self.slices(area)
        below = free[rows.stop : rows.stop + 1, columns]
        return int(below.sum() + free[rows, columns.stop : columns.stop + 1].sum())

    def _without(self, areas: list[TableArea]) -> np.ndarray:
        free = self.filled.copy()
        for area in areas:
            free[self.slices(area)] = False
        return free

    def tables(self) -> tuple[TableArea, ...]:
        """Those that the workbook declares, and those that empty columns and rows set apart."""
        declared = [area for area in self._grid.tables if self.count(area)]
        free = self._without(declared)
        height, width = free.shape
        whole = TableArea(
            range(self._top, self._top + height), range(self._left, self._left + width)
        )
        plain = self._cut(free, whole) if free.any() else ()
        found = [*declared, *(a for a in plain if not declared or self._is_table(free, a))]
        return tuple(sorted(found, key=cmp_to_key(_order)))

    def _cut(self, free: np.ndarray, area: TableArea) -> Iterator[TableArea]:
        area = _trimmed(area, free[self.slices(area)])
        for parts in (self._side_by_side(free, area), self._stacked(free, area)):
            if len(parts) > 1:
                yield from (table for part in parts for table in self._cut(free, part))
                return
        yield area

    def _side_by_side(self, free: np.ndarray, area: TableArea) -> list[TableArea]:
        """What is no table by itself, such as a column of names, stays with its neighbour."""
        runs = _runs(free[self.slices(area)].max(axis=0), area.columns.start)
        if len(runs) == 1:
            return [area]
        starts = [run.start for run in runs if self._is_table(free, replace(area, columns=run))]
        edges = [area.columns.start, *starts[1:], area.columns.stop]
        return [replace(area, columns=range(*pair)) for pair in pairwise(edges)]

    def _stacked(self, free: np.ndarray, area: TableArea) -> list[TableArea]:
        """An empty row alone, as an excluded one leaves, starts no table: a header must follow."""
        runs = _runs(free[self.slices(area)].max(axis=1), area.rows.start)[:_MOST_BREAKS]
        edges = [area.rows.start]
        for run in runs[1:]:
            above = replace(area, rows=range(edges[-1], run.start))
            part = replace(area, rows=run)
            if self._is_table(free, part) and self._header(part) and self._is_table(free, above):
                edges.append(run.start)
        return [replace(area, rows=range(*pair)) for pair in pairwise([*edges, area.rows.stop])]

    def _is_table(self, free: np.ndarray, area: TableArea) -> bool:
        full = np.flatnonzero(free[self.slices(area)].sum(axis=1) > 1) + area.rows.start
        if len(full) < _FEWEST_ROWS:
            return False
        sample = self._texts(area, full[spread(len(full), _SAMPLE_ROWS)])
        return sum(any(map(is_value, row)) for row in sample) >= _FEWEST_ROWS - 1

    def _texts(self, area: TableArea, lines: np.ndarray | range) -> list[Row]:
        part = replace(self._grid, columns=self._grid.columns[self.slices(area)[1]])
        return part.texts(np.asarray(lines) - self._top)

    def _header(self, area: TableArea) -> Row | None:
        """The words above most values of the first row that has several cells and a value."""
        rows = self._texts(area, area.rows[:_HEAD_ROWS])
        for names, row in pairwise([("",) * len(rows[0]), *rows]):
            above = [name for name, cell in zip(names, row, strict=True) if is_value(cell)]
            if above and sum(map(bool, row)) > 1:
                words = {name for name in above if not is_marker(name)}
                return names if len(words) > len(above) / 2 else None
        return None

    def _body(self, area: TableArea) -> np.ndarray:
        """The lines with several cells, which titles and footnotes are not."""
        return np.flatnonzero(self.filled[self.slices(area)].sum(axis=1) > 1) + area.rows.start

    def belong_together(self, first: TableArea, second: TableArea) -> bool:
        """A header is repeated down a long table, and a wide one has columns left empty."""
        if first.name or second.name:
            return False
        if first.rows.stop <= second.rows.start:
            return self._header(first) == self._header(second)
        own, other = self._body(first), self._body(second)
        longer = max(lines[-1] - lines[0] + 1 for lines in (own, other))
        shared = min(own[-1], other[-1]) - max(own[0], other[0]) + 1
        return shared >= min(_SHARED_ROWS * longer, longer - 1) and not self._names_its_rows(second)

    def _names_its_rows(self, area: TableArea) -> bool:
        lines = self._body(area)[1:]
        labels = [row[0] for row in self._texts(area, lines[spread(len(lines), _SAMPLE_ROWS)])]
        return len({a for a in labels if not is_value(a) and not is_marker(a)}) == len(labels)


def _order(first: TableArea, second: TableArea) -> int:
    """As one reads: from the left where they share rows, and otherwise from the top."""
    if first.rows.start < second.rows.stop and second.rows.start < first.rows.stop:
        return first.columns.start - second.columns.start
    return first.rows.start - second.rows.start


def _runs(used: np.ndarray, first: int) -> list[range]:
    edges = (np.flatnonzero(np.diff(used, prepend=False, append=False)) + first).tolist()
    return list(map(range, edges[::2], edges[1::2]))


def _trimmed(area: TableArea, filled: np.ndarray) -> TableArea:
    rows, columns = np.flatnonzero(filled.any(axis=1)), np.flatnonzero(filled.any(axis=0))
    return TableArea(area.rows[rows[0] : rows[-1] + 1], area.columns[columns[0] : columns[-1] + 1])
