"""Which rows a cell map shows, and what that leaves out."""

from collections.abc import Sequence

import pandas as pd

from shooting.analysis.verdicts import Verdict, all_rows, flagged_rows, worst_first
from shooting.wording import counted


def choose_rows(
    verdicts: Sequence[Verdict],
    labels: pd.Series,
    *,
    sort: bool = True,
    flagged_only: bool = False,
    search: str = "",
) -> pd.Index:
    """Worst first or in file order. `search` is part of a label, in any case, or a row number."""
    rows = worst_first(verdicts) if sort else all_rows(verdicts).sort_values()
    if flagged_only:
        rows = rows[flagged_rows(verdicts)[rows]]
    if search := search.strip():
        named = labels[rows].str.contains(search, case=False, regex=False)
        rows = rows[named.to_numpy(bool) | (rows.astype(str) == search)]
    return rows


def out_of_view_sentence(verdicts: Sequence[Verdict], rows: pd.Index, columns: pd.Index) -> str:
    """The flags that a map of these rows and columns does not show."""
    hidden_rows = int(flagged_rows(verdicts).drop(rows).sum())
    hidden_cells = sum(
        int(verdict.flagged.drop(columns=columns, errors="ignore").sum().sum())
        for verdict in verdicts
        if verdict.cellwise
    )
    parts = [counted(hidden_rows, "more flagged row")] if hidden_rows else []
    if hidden_cells:
        parts.append(f"{counted(hidden_cells, 'flag')} in other columns")
    return f"Not in view: {' and '.join(parts)}." if parts else "Every flag is in view."
