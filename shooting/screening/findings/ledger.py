"""The findings so far. The surest kinds come first, and each keeps the cells that it has."""

from collections.abc import Hashable, Iterable
from dataclasses import replace

import numpy as np

from shooting.kernels import Booleans
from shooting.screening.findings.finding import CODE, Finding, Line

CellSet = dict[Hashable, Booleans]
"""For some columns, which of their rows are meant."""


class Ledger:
    def __init__(self, rows: int) -> None:
        self.findings: list[Finding] = []
        self.cells: CellSet = {}
        self.rows = np.zeros(rows, bool)

    def add(self, findings: Iterable[Finding], whole_rows: bool = False) -> None:
        """A line without a column takes the cells of its finding's `columns`."""
        for each in list(findings):
            lines = tuple(line for line in each.lines if not self._has(line))
            if not lines or (len(lines) <= len(each.lines) / 2 and each.kind != CODE):
                continue
            self.findings.append(replace(each, lines=lines))
            self.rows[each.rows] |= whole_rows
            for row, column, _ in (line for line in lines if line.row is not None):
                for name in each.columns if column is None else (column,):
                    if name not in self.cells:
                        self.cells[name] = np.zeros(len(self.rows), bool)
                    self.cells[name][row] = True

    def open_rows(self, columns: Iterable[Hashable]) -> Booleans:
        """The rows in which none of these cells is taken."""
        return ~np.any([self.rows, *(self.cells[n] for n in columns if n in self.cells)], axis=0)

    def _has(self, line: Line) -> bool:
        if line.row is None or line.column is None:
            return False
        own = self.cells.get(line.column)
        return bool(self.rows[line.row] or (own is not None and own[line.row]))
