"""Cells that do not fit, each with its cause and its witnesses, and the findings that they make."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from shooting.data.columns.robust_stats import quantile
from shooting.data.deciding.decisions import MISSING
from shooting.kernels import Booleans, Floats, Integers
from shooting.screening.evidence import Evidence
from shooting.screening.findings import finding as kinds
from shooting.screening.findings import reasons
from shooting.screening.findings.causes import Cause, causes
from shooting.screening.findings.finding import Finding, Line
from shooting.screening.rows.evidence import SUSPECT_ABOVE, undecided_rows
from shooting.screening.rows.witnesses import witnesses
from shooting.screening.series.tails import tail_chances
from shooting.wording import named

Cell = tuple[int, int]
"""A row and a variable."""
Value = TypeVar("Value")
# So many suspects in one row are one question.
WHOLE_ROW = 3
# The odds that a cell is real if it lies no farther out than 1% of its column do, or this many
# scales; the index of the Pareto tail by which they fall from there; and their floor.
_REAL, _USUAL, _TAIL, _LEAST_REAL = 0.3, 2.5, 1.5, 0.002


@dataclass(frozen=True, eq=False)
class Suspects:
    evidence: Evidence
    probability: Floats

    @cached_property
    def _rows(self) -> dict[int, Integers]:
        """By variable."""
        suspect = self.probability > SUSPECT_ABOVE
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
    def _real(self) -> dict[Cell, float]:
        return self._by_cell(self._odds_of_real)

    @cached_property
    def _beyond(self) -> dict[Cell, float]:
        """It counts a quarter, as the models have seen the same value."""
        x, right = self.evidence.measurements.values, self.probability <= SUSPECT_ABOVE
        return self._by_cell(
            lambda rows, j: tail_chances(x[right[:, j], j], x[rows, j]) ** 0.25 + 1e-9
        )

    def _odds_of_real(self, rows: Integers, j: int) -> Floats:
        """Real values trail off from the column's largest residuals, and seldom change much."""
        found, own = self.evidence.measurements, self.evidence.prediction(j)[rows]
        x, expected, sizes = (
            found.values[rows, j],
            own.quantile(0.0),
            np.abs(self.evidence.deviation(j)),
        )
        # Suspects lengthen the tail too, but many errors must not excuse each other.
        right = quantile(sizes[self.probability[:, j] <= SUSPECT_ABOVE], 0.99)
        usual = np.fmax(np.fmin(quantile(sizes, 0.99), 2 * right), _USUAL)
        by_tail = _REAL * (usual / sizes[rows].clip(usual)) ** _TAIL * found.by_digits(j, rows)
        by_tail *= [self._beyond[row, j] for row in rows.tolist()]
        change = np.abs(x - expected) / (np.maximum(np.abs(x), np.abs(expected)) + 1e-300)
        return np.nan_to_num(by_tail + _LEAST_REAL / change.clip(0.02, 1), nan=_REAL)

    @cached_property
    def _spans(self) -> dict[Cell, tuple[str, bool]]:
        return self._by_cell(lambda rows, j: reasons.spans(self.evidence, rows, j))

    def suggestion(self, cell: Cell) -> float | None:
        """In the units of the cell's column."""
        variables = self.evidence.measurements.variables
        value = np.array(self.causes.get(cell, Cause()).suggestion)
        return (
            None if np.isnan(value) else float(variables.links[variables.headers[cell[1]]](value))
        )

    def findings(self, free: Booleans) -> Iterator[Finding]:
        """Of the cells that are `free`, as no other finding has them."""
        by_row: dict[int, list[int]] = {}
        for j, rows in self._rows.items():
            for row in rows[free[rows, j]].tolist():
                by_row.setdefault(row, []).append(j)
        by_value: dict[tuple[int, float], list[Cell]] = {}
        for row, variables in by_row.items():
            if len(variables) > 1 and self._are_related(row, variables):
                yield self._of_row(row, variables)
                continue
            for j in variables:
                by_value.setdefault((j, self.evidence.measurements.values[row, j]), []).append(
                    (row, j)
                )
        for cells in by_value.values():
            # Two suspects may be equal by chance.
            are_one = len(cells) > 2 or self.causes[cells[0]].name == kinds.CODE
            yield from map(self._of_value, [cells] if are_one else ([cell] for cell in cells))
        yield from self._undecided(np.asarray(free.all(axis=1)))

    @cached_property
    def _in_rows(self) -> dict[Cell, tuple[Hashable, ...]]:
        """All columns of a model at once, which is several times quicker."""
        found: dict[Cell, tuple[Hashable, ...]] = {}
        for at, own in reversed(self.evidence.groups):
            rows, places = np.nonzero(self.probability[:, at] > SUSPECT_ABOVE)
            cells = zip(rows.tolist(), at[places].tolist(), strict=True)
            found.update(zip(cells, witnesses(own, rows, places), strict=True))
        return found

    def _witnesses(self, rows: Integers, j: int) -> Iterator[tuple[Hashable, ...]]:
        evidence, found = self.evidence, self.evidence.measurements
        columns = dict(zip(found.variables.names, found.variables.headers, strict=True))
        keys = (*found.layout.panel.time[:1], *found.layout.panel.unit[:2])
        across = evidence.series is not None and j in evidence.series.across
        by_series, group = evidence.from_series(j)[rows] & (not across), evidence.group_of(j)
        if group is None:
            by_row = (found.totals[j].columns[1:4] for _ in rows)
        else:
            by_row = (self._in_rows[row, j] for row in rows[~by_series].tolist())
        for in_series in by_series:
            yield keys if in_series else tuple(columns.get(name, name) for name in next(by_row))

    def _are_related(self, row: int, variables: list[int]) -> bool:
        equations = self.evidence.measurements.equations.values()
        bound = any(set(variables) <= set(members) for members in equations)
        return len(variables) >= WHOLE_ROW or bound or self._are_swapped(row, variables)

    def _are_swapped(self, row: int, variables: list[int]) -> bool:
        partners = (self.causes[row, j].partner for j in variables)
        return len(variables) == 2 and any(partner in variables for partner in partners)

    def _of_value(self, cells: list[Cell]) -> Finding:
        """The cells of a column that hold one value."""
        more = f" It has that value in {len(cells):,} suspect rows." * (len(cells) > 1)
        finding = self._finding(kinds.VALUE, cells, self._reason(cells[0]) + more)
        if all(self.causes[cell].name == kinds.CODE for cell in cells):
            coded = replace(finding, kind=kinds.CODE, picture=kinds.IN_COLUMN)
            return replace(coded if more else finding, remedy=MISSING)
        return finding

    def _of_row(self, row: int, variables: list[int]) -> Finding:
        found, cells = self.evidence.measurements, [(row, j) for j in variables]
        names = [found.variables.headers[j] for j in variables]
        if self._are_swapped(row, variables):
            first, second = (found.layout.cell(row, name) for name in names)
            reason = f"{named(names)} are {first} and {second}, and would fit the other way round."
            values = [float(found.layout.columns[name].numbers[row]) for name in reversed(names)]
            return self._finding(kinds.SWAP, cells, reason, values)
        cells.sort(key=self._real.__getitem__)
        reason = f"{self._reason(cells[0])} In all, {named(names)} are off in this row."
        return self._finding(kinds.ROW, cells, reason)

    def _reason(self, cell: Cell) -> str:
        (row, j), seen = cell, self.witnesses[cell]
        return reasons.of_suspect(
            self.evidence, row, j, self._spans[cell], seen, self.causes[cell].text
        )

    def _finding(
        self, kind: str, cells: list[Cell], reason: str, values: Iterable[float | None] = ()
    ) -> Finding:
        names, values = (
            self.evidence.measurements.variables.headers,
            values or map(self.suggestion, cells),
        )
        lines = tuple(Line(r, names[j], value) for (r, j), value in zip(cells, values, strict=True))
        chance = max(float(self.probability[cell]) for cell in cells)
        given = (
            _log_odds(chance) - np.log(self._beyond[cells[0]]),
            float(min(map(self._real.__getitem__, cells))),
            self.witnesses[cells[0]],
        )
        return Finding(kind, lines, reason, *given, test=kinds.CELL, picture=kinds.BY_WITNESS)

    def _undecided(self, rows: Booleans) -> Iterator[Finding]:
        """Rows in which some cell is wrong, but the blame is split."""
        for row in np.flatnonzero(undecided_rows(self.probability) & rows).tolist():
            if len(doubted := reasons.also_doubted(self.evidence, row)) > 1:
                reason = f"{named(doubted)} contradict each other, and either may be wrong."
                surprise = _log_odds(1 - np.prod(1 - self.probability[row]))
                yield Finding(
                    kinds.ROW, (Line(row),), reason, surprise, _REAL, doubted, test=kinds.CELL
                )


def _log_odds(chance: float) -> float:
    return float(np.log(chance / (1 - chance + 1e-16)))
