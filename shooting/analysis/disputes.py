"""The rows on which the methods disagree, and what each holds against them."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from shooting.analysis.verdicts import Verdict, leading, worst_first
from shooting.wording import counted


def disagreements(verdicts: Sequence[Verdict]) -> pd.DataFrame:
    """Rows on which the verdicts differ, by kind of difference and then worst first.

    "cell": cellwise verdicts blame different cells. "row": only some verdicts flag the row.
    A verdict has no say on a row that its fit did not use.
    """
    rows = worst_first(verdicts)
    votes = pd.DataFrame({v.title: v.row_counts.reindex(rows) for v in verdicts})
    split = (votes > 0).any(axis="columns") & (votes == 0).any(axis="columns")
    other_cell = pd.Series(False, rows)
    lead = leading(verdicts)
    for verdict in verdicts:
        if lead is not None and verdict.cellwise and verdict is not lead:
            both = (votes[lead.title] > 0) & (votes[verdict.title] > 0)
            same = verdict.flagged & lead.flagged.reindex_like(verdict.weights).eq(True)
            other_cell |= both & ~same.any(axis="columns").reindex(rows, fill_value=False)
    table = pd.DataFrame({"kind": np.where(other_cell, "cell", "row")}, rows)
    return table[other_cell | split].sort_values("kind", kind="stable")


def disagreement_sentence(table: pd.DataFrame) -> str:
    """Sum up the result of `disagreements`."""
    cells, rows = (int((table["kind"] == kind).sum()) for kind in ("cell", "row"))
    parts = [f"blame different cells in {counted(cells, 'row')}"] if cells else []
    if rows:
        parts.append(f"differ on whether anything is wrong in {counted(rows, 'row')}")
    return f"The methods {' and '.join(parts) or 'agree on every row'}."


def blames(verdict: Verdict, rows: Sequence[Hashable] | pd.Index) -> list[str]:
    """What a verdict holds against each row, in a few words."""
    flagged, columns = verdict.flagged.to_numpy(), verdict.flagged.columns.to_numpy(str)
    whole = max(verdict.fit.X.shape[1], 2) if verdict.cellwise else 1

    def words(position: int) -> str:
        if position < 0:
            return "row not used"
        names = columns[flagged[position]]
        return "whole row" if len(names) >= whole else ", ".join(names) or "nothing"

    return [words(position) for position in verdict.flagged.index.get_indexer(rows)]
