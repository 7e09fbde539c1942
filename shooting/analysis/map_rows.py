"""Which rows a cell map shows, and what that leaves out."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from shooting.analysis.verdicts import Verdict, all_rows, flagged_rows, worst_first
from shooting.data.columns import roles
from shooting.wording import counted


def choose_rows(
    verdicts: Sequence[Verdict],
    labels: pd.Series,
    *,
    sort: bool = True,
    flagged_only: bool = False,
    search: str = "",
    table: pd.DataFrame | None = None,
) -> pd.Index:
    """Worst first or in file order.

    `search` is a row number, or part of a label or of any text in the `table`, in any case.
    """
    rows = worst_first(verdicts) if sort else all_rows(verdicts).sort_values()
    if flagged_only:
        rows = rows[flagged_rows(verdicts)[rows]]
    if search := search.strip():
        rows = rows[rows.isin(rows_matching(search, labels, table))]
    return rows


def rows_matching(search: str, labels: pd.Series, table: pd.DataFrame | None = None) -> pd.Index:
    """The rows in whose text each word of `search` occurs, and the row of that number."""
    texts = [labels]
    if table is not None:
        texts += [column.astype("str") for _, column in table.items() if roles.is_text(column)]
    found = np.ones(len(labels), bool)
    for word in search.split():
        hits = [text.str.contains(word, case=False, regex=False, na=False) for text in texts]
        found &= np.any(hits, axis=0)
    return labels.index[found | (labels.index.astype(str) == search)]


def out_of_view_sentence(verdicts: Sequence[Verdict], rows: pd.Index, columns: pd.Index) -> str:
    """The flags that a map of these rows and columns does not show."""
    hidden_rows = int(flagged_rows(verdicts).drop(rows).sum())
    hidden_cells = sum(
        int(verdict.flagged.drop(columns=columns, errors="ignore").sum().sum())
        for verdict in verdicts
        if verdict.cellwise
    )
    whose = " that any of these methods flags" if len(verdicts) > 1 else " with a flag"
    parts = [counted(hidden_rows, "more row") + whose] if hidden_rows else []
    if hidden_cells:
        parts.append(f"{counted(hidden_cells, 'flag')} in other columns")
    return f"Not in view: {' and '.join(parts)}." if parts else "Every flag is in view."
