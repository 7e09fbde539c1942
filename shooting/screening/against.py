"""A new table beside an earlier one with the same columns."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from shooting.data.columns.column_roles import CATEGORY, UNIT
from shooting.errors import InputError
from shooting.screening.findings import finding as kinds
from shooting.screening.findings.finding import Finding, Line, lines_of
from shooting.screening.layout.layout import Layout
from shooting.wording import counted, named, quoted

# A column in which more of the rows have a level of their own keeps getting new ones.
_OPEN_SHARE = 0.05
_MOST_QUESTIONS, _REAL = 3, 0.3


def stacked(earlier: pd.DataFrame, table: pd.DataFrame) -> pd.DataFrame:
    """The earlier rows and then the new ones, in the earlier columns."""
    if len(earlier.columns.intersection(table.columns)) <= earlier.shape[1] / 2:
        raise InputError(
            f"The table lacks {named(earlier.columns.difference(table.columns, sort=False))}, "
            "so it is not like the earlier one; check its header row, or screen it on its own."
        )
    # A column without a value has no type of its own.
    shared = [name for name in earlier if name in table and table[name].notna().any()]
    return pd.concat([earlier, table[shared]])


def changed_columns(earlier: pd.DataFrame, table: pd.DataFrame) -> Iterator[Finding]:
    for name in earlier.columns.difference(table.columns, sort=False):
        reason = f"The earlier table has the column {quoted(name)}, and this one lacks it."
        yield Finding(kinds.COLUMN_MISSING, (Line(None, name),), reason, np.inf, 0.0)
    for name in table.columns.difference(earlier.columns, sort=False):
        reason = f"The earlier table has no column {quoted(name)}, so it was not checked."
        yield Finding(kinds.COLUMN_NEW, (Line(None, name),), reason, np.inf, 0.0)


def new_levels(layout: Layout) -> Iterator[Finding]:
    for column in layout.with_role(CATEGORY, UNIT):
        old, new = np.split(column.codes, [layout.first_new])
        counts = np.bincount(old[old >= 0], minlength=len(column.levels))
        if (counts == 1).sum() > _OPEN_SHARE * counts.sum() or not counts.sum():
            continue
        levels = np.setdiff1d(new[new >= 0], old)
        for together in filter(
            len, levels[:, None] if len(levels) <= _MOST_QUESTIONS else [levels]
        ):
            rows = layout.first_new + np.flatnonzero(np.isin(new, together))
            reason = (
                f"{quoted(column.name)} is {named(column.levels[together])} in "
                f"{counted(len(rows), 'row')}, which the earlier table never has."
            )
            # By chance, a level is new about as often as one of the earlier rows is alone.
            surprise = np.log(counts.sum() / (1 + (counts == 1).sum()))
            yield Finding(kinds.LEVEL_NEW, lines_of(rows, column.name), reason, surprise, _REAL)
