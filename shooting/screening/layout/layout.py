"""A table with its roles, its unit and its time."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from shooting.data.checks import Checks
from shooting.data.columns.column_roles import (
    CATEGORY,
    DATE,
    IDENTIFIER,
    MEASUREMENT,
    ROLES,
    TIME,
    UNIT,
    is_bearing,
)
from shooting.data.modelling.terms import unknown_column
from shooting.errors import InputError
from shooting.kernels import Integers
from shooting.number_text import in_full
from shooting.screening.layout.columns import Column, row_hashes
from shooting.screening.layout.panel import Panel, find_panel
from shooting.screening.layout.spellings import find_slips
from shooting.wording import listed, quoted

Unreadable = Mapping[Hashable, Mapping[int, str]]
"""By column and position, text that the reader met among numbers."""


@dataclass(frozen=True, eq=False)
class Layout:
    """`columns` have their misspellings mended, so that one slip breaks no rule and no series."""

    table: pd.DataFrame
    columns: dict[Hashable, Column]
    panel: Panel
    first_new: int = 0
    """The rows before this one are an earlier table's, and only serve as evidence."""

    @classmethod
    def of(
        cls, table: pd.DataFrame, checks: Checks, unreadable: Unreadable, first_new: int = 0
    ) -> "Layout":
        checks = _checked(checks, table.columns)
        roles = dict(checks.roles)
        columns = {
            name: Column.of(cells, roles.get(name), unreadable.get(name))
            for name, cells in table.items()
        }
        groups = [c for c in columns.values() if c.role == CATEGORY]
        for name, column in columns.items():
            if column.role in (CATEGORY, IDENTIFIER, DATE) and column.cells.dtype.kind == "O":
                columns[name] = _mended(column, [other for other in groups if other is not column])
        panel = find_panel(columns, checks)
        for names, role, given in (panel.unit, UNIT, checks.unit), (panel.time, TIME, checks.time):
            for name in names:
                reason = "you said so" if given else _REASONS[role]
                columns[name] = columns[name].with_role(role, reason)
        return cls(table, columns, panel, first_new)

    def continued(self, longer: pd.DataFrame, unreadable: Unreadable) -> "Layout":
        """This table with further rows, which leave the roles as they are."""
        panel, keys = self.panel, (UNIT, TIME)
        roles = tuple((name, c.role) for name, c in self.columns.items() if c.role not in keys)
        found = Layout.of(
            longer, Checks(panel.unit, panel.time, roles), unreadable, len(self.table)
        )
        for name, column in self.columns.items():
            found.columns[name] = found.columns[name].with_role(column.role, column.reason)
        return found

    def with_role(self, *roles: str) -> list[Column]:
        return [column for column in self.columns.values() if column.role in roles]

    @cached_property
    def mixed_rows(self) -> Integers:
        """The rows in an order that looks random, but that their cells alone decide."""
        return np.argsort(row_hashes(list(self.columns.values())), kind="stable")

    def sample(self, most: int) -> Integers:
        """All rows, or so many of the `mixed_rows`."""
        return np.arange(len(self.table)) if len(self.table) <= most else self.mixed_rows[:most]

    @cached_property
    def bearings(self) -> list[Column]:
        return [c for c in self.with_role(MEASUREMENT) if is_bearing(c.name, c.numbers)]

    def written(self, row: int | None, name: Hashable | None) -> object:
        """The cell as the table or its file has it; None for a whole row or column."""
        if row is None or name is None:
            return None
        value = self.columns[name].unreadable.get(row, self._cells[name][row])
        return value.item() if isinstance(value, np.generic) else value

    @cached_property
    def _cells(self) -> dict[Hashable, pd.api.extensions.ExtensionArray]:
        return {name: column.array for name, column in self.table.items()}

    def cell(self, row: int, name: Hashable) -> str:
        """As the table has it, for a sentence."""
        value = self.written(row, name)
        if isinstance(value, str):
            return quoted(value)
        plain = self.columns[name].role == MEASUREMENT
        return in_full(value) if plain else in_full(value).replace(",", "")

    def rows(self, rows: list[int]) -> str:
        """ "row 7" or "rows 7 to 12", by the table's own labels."""
        labels = self.table.index[rows]
        text = f"row {labels[0]}" if len(rows) == 1 else f"rows {listed(labels)}"
        if len(rows) > 2 and (np.diff(rows) == 1).all():
            text = f"rows {labels[0]} to {labels[-1]}"
        return text + " of the earlier table" * (max(rows) < self.first_new)

    def unit_of(self, row: int) -> str:
        """A number alone would not say what it numbers."""
        parts = (f"{n} " * self.columns[n].is_numeric + self.cell(row, n) for n in self.panel.unit)
        return ", ".join(parts)

    def time_of(self, row: int) -> str:
        return "-".join(self.cell(row, name).strip("“”") for name in self.panel.time)


_REASONS = {
    UNIT: "rows with the same value belong together",
    TIME: "it puts the rows in order",
}


def _checked(checks: Checks, names: pd.Index) -> Checks:
    """With the roles of unit and time as the options of those names."""
    for name in (*(checks.unit or ()), *(checks.time or ()), *dict(checks.roles)):
        if name not in names:
            raise unknown_column(str(name), [str(name) for name in names])
    for _, role in checks.roles:
        if role not in ROLES:
            raise InputError(f"{quoted(role)} is no role; choose from {', '.join(ROLES)}.")
    unit, time = (tuple(n for n, role in checks.roles if role == own) for own in (UNIT, TIME))
    others = tuple(pair for pair in checks.roles if pair[1] not in (UNIT, TIME))
    checks = replace(checks, unit=unit or checks.unit, time=time or checks.time, roles=others)
    for name in set(checks.unit or ()) & set(checks.time or ()):
        raise InputError(f"{quoted(name)} cannot be both the unit and the time; choose one.")
    return checks


def _mended(column: Column, others: list[Column]) -> Column:
    if not (slips := find_slips(column, others)):
        return column
    right = {wrong: slip.meant for wrong, slip in slips.items() if slip.meant is not None}
    return replace(column, cells=column.cells.astype("str").replace(right), slips=slips)
