"""A table's numbers, and what is known of them before any is judged."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from shooting.data.columns.codes import Code, looks_like_code
from shooting.data.columns.column_roles import CATEGORY, DATE, MEASUREMENT, TIME, UNIT
from shooting.kernels import Booleans, Floats, Integers
from shooting.screening.findings.finding import Line
from shooting.screening.layout.columns import combined, decimal_step
from shooting.screening.layout.layout import Layout
from shooting.screening.rows.repeats import Repeats
from shooting.screening.rules.balances import TotalRow
from shooting.screening.rules.cycles import Cycle, phases
from shooting.screening.rules.equations import Equation
from shooting.screening.rules.rule import Fixed, Rule
from shooting.screening.variables import Variables
from shooting.wording import named

# With more units than this, their series speak for them, and the model of rows leaves them out.
_MOST_UNITS, _SHORTEST_SERIES = 30, 2.5
_OFF_THE_GRID = 0.05
# So many values may stand out, at this many times the next, judged by so many further ones.
_MOST_OUTLYING, _LEAST_GAP, _FEWEST_NEXT, _MOST_NEXT = 3, 2.5, 5, 20
_RAREST_GAP, _USUAL_GAP = 0.01, 0.05
_FEWEST_BLOCKS = 20


class Blocks(NamedTuple):
    """Rows that share the values of some variables, as the rows of one site do."""

    rules: list[Fixed]
    shared: Integers
    of_rows: Integers
    """Each row's block. A row that contradicts its group is a block of its own."""

    @property
    def text(self) -> str:
        owners = named(self.rules[0].owners)
        return f"{self.of_rows.max() + 1:,} blocks of rows with the same {owners}"


@dataclass(frozen=True, eq=False)
class Measurements:
    layout: Layout
    rules: Sequence[Rule]
    variables: Variables
    values: Floats
    """Rows × variables."""
    codes: Integers
    """Rows × factors."""

    @classmethod
    def of(cls, layout: Layout, rules: Sequence[Rule]) -> "Measurements":
        bearings, panel = layout.bearings, layout.panel
        measured = {
            column.name: column.numbers
            for column in layout.with_role(MEASUREMENT)
            if column not in bearings
            and np.fmin.reduce(column.numbers) < np.fmax.reduce(column.numbers)
        }
        units = panel.units.max() + 1
        has_series = panel.time and _MOST_UNITS < units < len(layout.table) / _SHORTEST_SERIES
        most = units / 2 if has_series else len(layout.table) / 2
        factors = [c for c in layout.with_role(CATEGORY, UNIT, DATE, TIME) if not c.is_date]
        factors = [c for c in factors if 1 < len(c.levels) <= max(most, 2)]
        variables = Variables.of(
            measured, {c.name: c.levels for c in factors}, layout.table.columns
        )
        values = variables.from_numbers(measured, len(layout.table))
        codes = np.array([column.codes for column in factors], np.int64).reshape(-1, len(values)).T
        return cls(layout, rules, variables, values, codes)

    @cached_property
    def blocks(self) -> list[Blocks]:
        """A variable belongs to the owners that fix the most columns."""
        by_owners: dict[tuple[Hashable, ...], list[Fixed]] = {}
        for rule in self.rules:
            if isinstance(rule, Fixed) and rule.column in self.variables.links:
                by_owners.setdefault(rule.owners, []).append(rule)
        found, taken = [], {*self.totals}
        for rules in sorted(by_owners.values(), key=len, reverse=True):
            members = {self.variable(name) for rule in rules for name in rule.columns}
            shared = [j for j in members if j is not None and j not in taken]
            groups = rules[0].groups(self.layout)
            if shared and groups.max() + 1 >= _FEWEST_BLOCKS:
                # A blank parts no row from its group.
                cells = pd.DataFrame(self.values[:, shared])
                cells = cells.fillna(cells.groupby(groups).transform("median"))
                of_rows = combined(groups + 1, *(cells[k].factorize(True)[0] + 1 for k in cells))
                found.append(Blocks(rules, np.sort(shared), of_rows))
                taken.update(shared)
        return found

    def blocks_of(self, j: int | None) -> Blocks | None:
        return next((blocks for blocks in self.blocks if j in blocks.shared), None)

    def count(self, rows: Integers, j: int) -> float:
        """How many observations of a variable these rows are worth, by Kish's formula."""
        if blocks := self.blocks_of(j):
            sizes = np.bincount(blocks.of_rows[rows])
        elif rule := self._fixed.get(j):
            parts = (self.layout.columns[name].codes[rows] + 1 for name in rule.columns)
            sizes = np.bincount(combined(*parts))
        else:
            return len(rows)
        return len(rows) ** 2 / max(int(sizes @ sizes), 1)

    @cached_property
    def _fixed(self) -> dict[int | None, Fixed]:
        return {self.variable(rule.column): rule for rule in self.rules if isinstance(rule, Fixed)}

    @cached_property
    def repeats(self) -> tuple[Repeats, ...]:
        """A block's rows do not make their value a code, a spike or common."""
        once = self.values.copy(order="F") if self.blocks else self.values
        for _, shared, of_rows in self.blocks:
            for j in shared:
                once[pd.Index(np.where(np.isnan(once[:, j]), -1, of_rows)).duplicated(), j] = np.nan

        def counted(j: int, codes: Sequence[Code]) -> Iterator[Code]:
            # What a few labels fix, as a unit of measure does its factor, is seldom a code.
            for code in codes:
                if j not in self._fixed or self.blocks_of(j) or looks_like_code(code.value):
                    yield replace(code, count=(self.values[:, j] == code.value).sum())

        found = enumerate(Repeats.of_table(once))
        return tuple(replace(own, codes=(*counted(j, own.codes),)) for j, own in found)

    def variable(self, name: Hashable) -> int | None:
        link = self.variables.links.get(name)
        return None if link is None else link.variable

    @cached_property
    def equations(self) -> dict[Equation, list[int]]:
        """Those among variables, each with its variables in the order of its columns."""
        links, headers = self.variables.links, set(self.variables.headers)
        return {
            rule: [links[name].variable for name in rule.columns]
            for rule in self.rules
            if isinstance(rule, Equation) and headers.issuperset(rule.columns)
        }

    @cached_property
    def totals(self) -> dict[int, Equation]:
        """The variables that an equation gives in nearly every row. They vouch for no part."""
        found: dict[int, Equation] = {}

        def rests_on(j: int, other: int) -> bool:
            parts = self.equations[found[j]][1:] if j in found else []
            return j == other or any(rests_on(part, other) for part in parts)

        for rule, (total, *parts) in self.equations.items():
            given = np.count_nonzero(~np.isnan(rule.excess(self.layout)))
            if (
                rule.has_total
                and not any(rests_on(part, total) for part in parts)
                and given >= 0.95 * (~np.isnan(self.values[:, total])).sum()
            ):
                found.setdefault(total, rule)
        return found

    @cached_property
    def totalling(self) -> Booleans:
        """The cells of rows such as "World", which sum other rows and so are not like them."""
        rules = (rule for rule in self.rules if isinstance(rule, TotalRow))
        return self.cells(
            {n: self.layout.columns[r.label].holds([r.level]) for r in rules for n in r.columns}
        )

    @cached_property
    def labels(self) -> list[Integers]:
        """The levels of each factor but the unit and the time."""
        keys = {*self.layout.panel.unit, *self.layout.panel.time}
        factors = zip(self.codes.T, self.variables.factors, strict=True)
        return [levels for levels, name in factors if name not in keys]

    @cached_property
    def cycles(self) -> dict[int, list[tuple[Integers, int]]]:
        """By variable: the rows' phases in each of its cycles, and the length of that."""
        known, found = phases(self.layout.panel), dict[int, list[tuple[Integers, int]]]()
        for rule in self.rules:
            if (
                isinstance(rule, Cycle)
                and rule.phase in known
                and rule.column in self.variables.headers
            ):
                found.setdefault(self.variables.links[rule.column].variable, []).append(
                    known[rule.phase]
                )
        return found

    @cached_property
    def steps(self) -> list[float]:
        """The last decimal place that each variable uses; 0 if it is not rounded."""
        return [decimal_step(column) for column in self.values.T]

    @cached_property
    def _off_grid(self) -> list[Booleans]:
        return [_off_the_grid(column) for column in self.values.T]

    def by_digits(self, j: int, rows: Integers | slice = slice(None)) -> Floats:
        """How likely a right value is to have each cell's digits, such as 0.7 among counts."""
        return np.where(self._off_grid[j][rows], _OFF_THE_GRID, 1.0)

    def by_gap(self, j: int) -> Floats | float:
        """How likely right values are to stand so far above all others, even in a Pareto tail.

        There the gaps between the largest logarithms, times their ranks, are exponential and alike.
        """
        sizes = np.where(self.coded[:, j], np.nan, np.abs(self.values[:, j]))
        known, chance = sizes[sizes > 0], np.ones(())
        if (k := min(len(known) // 5, _MOST_NEXT)) < _FEWEST_NEXT:
            return 1.0
        top = np.sort(np.partition(known, -(count := k + _MOST_OUTLYING + 1))[-count:])[::-1]
        gaps = np.log(top[:-1] / top[1:]) * np.arange(1, count)
        for at in np.flatnonzero(top[:_MOST_OUTLYING] > _LEAST_GAP * top[1 : _MOST_OUTLYING + 1]):
            rest = gaps[at + 1 :][:k].sum()
            if (p := (rest / (rest + gaps[at])) ** k) < _USUAL_GAP:
                chance = np.where(sizes >= top[at], chance.clip(max=max(p, _RAREST_GAP)), chance)
        return chance

    @cached_property
    def coded(self) -> Booleans:
        """The cells that hold a code, be it suspect or not."""
        codes = ([code.value for code in repeats.codes] for repeats in self.repeats)
        columns = [np.isin(x, own) for x, own in zip(self.values.T, codes, strict=True)]
        return np.array(columns, bool).reshape(self.values.shape[::-1]).T

    def lines(self, rows: Integers, variables: Integers, right: Floats | None) -> tuple[Line, ...]:
        """These cells of a finding, with their `right` values in the units of the columns."""
        names, links = self.variables.headers, self.variables.links
        return tuple(
            Line(row, names[j], None if right is None else float(links[names[j]](right[at])))
            for at, (row, j) in enumerate(zip(rows.tolist(), variables.tolist(), strict=True))
        )

    def cells(self, by_column: Mapping[Hashable, Booleans]) -> Booleans:
        """Rows of some columns, as rows × variables."""
        cells = np.zeros(self.values.shape, bool, order="F")
        for name, rows in by_column.items():
            if (j := self.variable(name)) is not None:
                cells[:, j] |= rows
        return cells


def _off_the_grid(x: Floats) -> Booleans:
    """The few values off the coarsest grid that the others lie on, whatever their unit."""
    known = np.sort(x[~np.isnan(x)])
    known = known[:: 1 + len(known) // 300]
    # As in Euclid's algorithm, differences of the gaps are multiples of the step too, and smaller.
    gaps = np.diff(np.sort(np.diff(known)), prepend=0.0)
    middle = known[len(known) // 2]
    steps = np.sort(gaps[gaps > 1e-9 * abs(middle)])[:: -1 - len(gaps) // 40, None]

    def off(values: Floats, step: Floats) -> Booleans:
        return np.abs(((values - middle) / step + 0.5) % 1 - 0.5) > 1e-3

    fits = off(known, steps).sum(axis=1) <= max(0.03 * len(known), len(known) >= 15)
    return off(x, steps[fits][0]) if fits.any() else np.zeros(len(x), bool)
