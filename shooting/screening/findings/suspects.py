"""The suspect numbers, each with its cause and its witnesses, and the findings that they make."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from shooting.data.codes import looks_like_code
from shooting.kernels import Booleans, Integers
from shooting.screening.evidence import Evidence
from shooting.screening.findings import reasons
from shooting.screening.findings.causes import Cause, causes
from shooting.screening.findings.finding import CODE, ROW, SHIFT, SWAP, VALUE, Finding, Line
from shooting.screening.rows.evidence import SUSPECT_ABOVE, undecided_rows
from shooting.screening.rows.repeats import is_lone_code
from shooting.screening.rows.witnesses import witnesses
from shooting.wording import counted, named, quoted

Cell = tuple[int, int]
"""A row and a variable."""
Value = TypeVar("Value")
# So many suspects in one row are one question.
WHOLE_ROW = 3


@dataclass(frozen=True, eq=False)
class Suspects:
    evidence: Evidence

    @cached_property
    def _rows(self) -> dict[int, Integers]:
        """By variable."""
        suspect = self.evidence.probability > SUSPECT_ABOVE
        suspect[: self.evidence.measurements.layout.first_new] = False
        variables = np.flatnonzero(suspect.any(axis=0)).tolist()
        return {j: np.flatnonzero(suspect[:, j]) for j in variables}

    def _by_cell(self, of_rows: Callable[[Integers, int], Iterable[Value]]) -> dict[Cell, Value]:
        return {
            (row, j): value
            for j, rows in self._rows.items()
            for row, value in zip(rows.tolist(), of_rows(rows, j), strict=True)
        }

    @cached_property
    def causes(self) -> dict[Cell, Cause]:
        return self._by_cell(lambda rows, j: causes(self.evidence, rows, j))

    @cached_property
    def witnesses(self) -> dict[Cell, tuple[Hashable, ...]]:
        """The time and the unit where the series speaks, and else columns of the row."""
        return self._by_cell(self._witnesses)

    @cached_property
    def _deviations(self) -> dict[Cell, float]:
        return self._by_cell(lambda rows, j: self.evidence.deviation(j, rows).tolist())

    @cached_property
    def _sizes(self) -> dict[Cell, float]:
        """A far cell matters less in a column with long tails."""
        by_tails, prediction = self.evidence.by_tails, self.evidence.prediction
        return self._by_cell(lambda rows, j: np.log10(by_tails(j, prediction(j), rows) + 1e-9))

    @cached_property
    def _spans(self) -> dict[Cell, str]:
        return self._by_cell(lambda rows, j: reasons.spans(self.evidence, rows, j))

    def suggestion(self, cell: Cell) -> float | None:
        """In the units of the cell's column."""
        variables = self.evidence.measurements.variables
        value = np.array(self.causes.get(cell, Cause()).suggestion)
        return (
            None if np.isnan(value) else float(variables.links[variables.carriers[cell[1]]](value))
        )

    def findings(self, free: Booleans, undecided: Booleans) -> Iterator[Finding]:
        """Of the cells that are `free`, as no other finding has them, and of `undecided` rows."""
        by_row: dict[int, list[int]] = {}
        for j, rows in self._rows.items():
            rows = rows[free[rows, j]]
            x = self.evidence.measurements.values[rows, j]
            values, counts = np.unique(x, return_counts=True)
            # A fraction repeats by rounding, or as the logarithm of a round number.
            codes = [
                v
                for v, count in zip(values.tolist(), counts, strict=True)
                if count > 2 - is_lone_code(v) and (v.is_integer() or looks_like_code(v))
            ]
            for code in codes:
                yield self._of_code([(row, j) for row in rows[x == code].tolist()])
            for row in rows[~np.isin(x, codes)].tolist():
                by_row.setdefault(row, []).append(j)
        alone = []
        for row, variables in by_row.items():
            if len(variables) > 1 and self._are_related(row, variables):
                yield self._of_row(row, variables)
            else:
                alone += [(row, j) for j in variables]
        yield from map(self._of_column, self._in_succession(alone))
        yield from self._undecided(undecided & free.all(axis=1))

    def _witnesses(self, rows: Integers, j: int) -> Iterator[tuple[Hashable, ...]]:
        evidence, found = self.evidence, self.evidence.measurements
        columns = dict(zip(found.variables.names, found.variables.carriers, strict=True))
        keys = (*found.layout.panel.time[:1], *found.layout.panel.unit[:2])
        across = evidence.series is not None and j in evidence.series.across
        by_series, group = evidence.from_series(j)[rows] & (not across), evidence.group_of(j)
        if group is None:
            by_row = iter([found.totals[j].columns[1:4]] * len(rows))
        else:
            asked = rows[~by_series]
            by_row = iter(witnesses(group[0], asked, np.full(len(asked), group[1])))
        for in_series in by_series:
            yield keys if in_series else tuple(columns.get(name, name) for name in next(by_row))

    def _are_related(self, row: int, variables: list[int]) -> bool:
        equations = self.evidence.measurements.equations.values()
        bound = any(set(variables) <= set(members) for members in equations)
        return len(variables) >= WHOLE_ROW or bound or self._are_swapped(row, variables)

    def _are_swapped(self, row: int, variables: list[int]) -> bool:
        partners = (self.causes[row, j].partner for j in variables)
        return len(variables) == 2 and any(partner in variables for partner in partners)

    def _in_succession(self, cells: list[Cell]) -> Iterator[list[Cell]]:
        """Like suspects that follow each other in a unit are one question."""
        panel, values = self.evidence.measurements.layout.panel, self.evidence.measurements.values
        places = np.full(len(values), -2)
        if panel.time or panel.unit:
            places[panel.order] = np.arange(len(panel.order))

        def follows(cell: Cell, last: Cell) -> bool:
            (row, j), (before, k) = cell, last
            next_one = places[row] == places[before] + 1 and panel.units[row] == panel.units[before]
            alike = self._deviations[cell] * self._deviations[last] > 0
            return j == k and next_one and (alike if panel.time else values[cell] == values[last])

        stretches: list[list[Cell]] = []
        for cell in sorted(cells, key=lambda cell: (cell[1], places[cell[0]], cell[0])):
            if not (stretches and follows(cell, stretches[-1][-1])):
                stretches.append([])
            stretches[-1].append(cell)
        return iter(stretches)

    def _of_code(self, cells: list[Cell]) -> Finding:
        (row, j), found = cells[0], self.evidence.measurements
        name = found.variables.carriers[j]
        reason = (
            f"{quoted(name)} is {found.layout.cell(row, name)} in {counted(len(cells), 'row')} "
            "where that does not fit. It may stand for a missing value, or be a name or a limit."
        )
        return self._finding(CODE, cells, reason, [None] * len(cells))

    def _of_column(self, cells: list[Cell]) -> Finding:
        more = f" {len(cells):,} successive values are off the same way." * (len(cells) > 1)
        return self._finding(SHIFT if more else VALUE, cells, self._reason(cells[0]) + more)

    def _of_row(self, row: int, variables: list[int]) -> Finding:
        found, cells = self.evidence.measurements, [(row, j) for j in variables]
        names = [found.variables.carriers[j] for j in variables]
        if self._are_swapped(row, variables):
            first, second = (found.layout.cell(row, name) for name in names)
            reason = f"{named(names)} are {first} and {second}, and would fit the other way round."
            values = [float(found.layout.columns[name].numbers[row]) for name in reversed(names)]
            return self._finding(SWAP, cells, reason, values)
        cells.sort(key=lambda cell: -self._sizes[cell])
        reason = f"{self._reason(cells[0])} In all, {named(names)} are off in this row."
        return self._finding(ROW, cells, reason)

    def _reason(self, cell: Cell) -> str:
        (row, j), seen = cell, self.witnesses[cell]
        return reasons.of_suspect(self.evidence, row, j, self._spans[cell], seen, self.causes[cell])

    def _finding(
        self, kind: str, cells: list[Cell], reason: str, values: Iterable[float | None] = ()
    ) -> Finding:
        names, values = (
            self.evidence.measurements.variables.carriers,
            values or map(self.suggestion, cells),
        )
        lines = tuple(Line(r, names[j], value) for (r, j), value in zip(cells, values, strict=True))
        chance = max(float(self.evidence.probability[cell]) for cell in cells)
        size = max(float(self._sizes[cell]) for cell in cells)
        return Finding(kind, lines, reason, self.witnesses[cells[0]], probability=chance, size=size)

    def _undecided(self, rows: Booleans) -> Iterator[Finding]:
        chances = self.evidence.probability
        for row in np.flatnonzero(undecided_rows(chances) & rows).tolist():
            if len(doubted := reasons.rivals(self.evidence, row)) > 1:
                reason = f"{named(doubted)} contradict each other, and either may be wrong."
                chance = min(float(chances[row].sum()), 0.9)
                yield Finding(ROW, (Line(row),), reason, doubted, probability=chance, size=-1.0)
