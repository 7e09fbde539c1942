"""What a check is given, and what it raises."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from shooting.data.deciding.decisions import Decision, excluded_rows
from shooting.data.table import Table
from shooting.export.corrected.account import Account
from shooting.export.corrected.new_values import edits_by_column
from shooting.wording import quoted


class Difference(Exception):
    """Its text is a clause that names the place."""


@dataclass(frozen=True)
class Evidence:
    table: Table
    decisions: Sequence[Decision]
    old: bytes
    new: bytes
    account: Account
    is_new_workbook: bool

    @cached_property
    def edits(self) -> dict[str, dict[int, Any]]:
        return edits_by_column(self.decisions)

    @cached_property
    def gone(self) -> set[int]:
        return set(excluded_rows(self.decisions))

    @cached_property
    def kept(self) -> np.ndarray:
        """For each row of the table, whether it stays."""
        return ~self.table.frame.index.isin(self.gone)

    @cached_property
    def rows(self) -> pd.Index:
        """The numbers that the rows that stay had."""
        return self.table.frame.index[self.kept]

    def undecided(self, name: str) -> np.ndarray:
        """For each row that stays, whether its cell in this column is to be as it was."""
        return ~self.rows.isin(list(self.edits.get(name, ())))


def cell_named(row: int, name: str) -> str:
    return f"row {row} of {quoted(name)}"
