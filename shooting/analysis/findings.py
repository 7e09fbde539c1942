"""What the fits say about the data: counts, cells to check, caveats, and their sentences.

Sentences are plain text that may hold users' names: escape them before showing them.
"""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from shooting.analysis.verdicts import SURE, Verdict, leading, likelihood, rowwise_reference
from shooting.estimators.results import cautions
from shooting.number_text import number, percent
from shooting.wording import counted, listed, quoted

# Below this overlap between sweep orders, a map says more about the order than about the data.
STABLE_OVERLAP = 0.8


def method_counts(verdicts: Sequence[Verdict]) -> pd.DataFrame:
    """Per verdict: rows used, flagged cells and their share, and rows by class."""
    table = {}
    for verdict in verdicts:
        classes = verdict.row_classes.value_counts()
        cells = int(verdict.row_counts.sum())
        table[verdict.title] = {
            "rows": verdict.fit.n,
            "cells": cells,
            "share": cells / verdict.weights.count().sum(),
            "clean": classes["clean"],
            "cellwise": classes["cellwise"],
            "whole": classes["whole"],
        }
    return pd.DataFrame.from_dict(table, orient="index")


def cells_to_check(verdicts: Sequence[Verdict], most: int = 50) -> pd.DataFrame:
    """The cells that the leading verdict flags, the surest and then the farthest out first.

    Columns: row, column, observed, expected, and for cell mixture lower, upper, probability,
    deviation, cause and witnesses; "confirmed" lists the other verdicts that flag the cell or its
    row, and "instead" names a cell of the row that may be the wrong one instead.
    """
    lead = leading(verdicts)
    if lead is None:
        return pd.DataFrame(
            columns=["row", "column", "observed", "expected", "confirmed", "instead"]
        )
    rows, columns = np.nonzero(lead.flagged.to_numpy())
    ranks = np.argsort(-lead.urgency.to_numpy()[rows, columns], kind="stable")[:most]
    cells = list(
        zip(lead.flagged.index[rows[ranks]], lead.flagged.columns[columns[ranks]], strict=True)
    )
    frames = {"observed": lead.observed, "expected": lead.expected}
    if lead.has_probabilities:
        names = ("lower", "upper", "probability", "deviation")
        frames |= {name: getattr(lead, name) for name in names}
    table = pd.DataFrame(cells, columns=["row", "column"])
    for name, frame in frames.items():
        table[name] = [frame.at[cell] for cell in cells]
    if lead.has_probabilities:
        explained = lead.suspects.reindex(pd.MultiIndex.from_frame(table[["row", "column"]]))
        table["cause"] = explained["cause"].to_numpy(object)
        named = [names if isinstance(names, tuple) else () for names in explained["witnesses"]]
        table["witnesses"] = pd.Series(named, dtype=object)
    others = [verdict for verdict in verdicts if verdict is not lead]
    table["confirmed"] = [[v.fit.label for v in others if _flags(v, *cell)] for cell in cells]
    table["instead"] = pd.Series([alternative_of(lead, *cell) for cell in cells], dtype=object)
    return table


def alternative_of(verdict: Verdict, row: Hashable, column: Hashable) -> Hashable | None:
    """The other suspect in the row, if this cell is one of two."""
    if not verdict.alternatives.at[row, column]:
        return None
    return verdict.alternatives.loc[row].drop(column).idxmax()


def _flags(verdict: Verdict, row: object, column: object) -> bool:
    if row not in verdict.flagged.index:
        return False
    if not verdict.cellwise:
        return bool(verdict.row_counts.at[row])
    return column in verdict.flagged and bool(verdict.flagged.at[row, column])


def kept_cells(rowwise: Verdict, cellwise: Verdict) -> int:
    """How many predictor cells of the rows that `rowwise` discards `cellwise` still trusts."""
    discarded = rowwise.row_counts.index[rowwise.row_counts > 0]
    weights = cellwise.weights.reindex(index=discarded, columns=rowwise.weights.columns)
    return int((weights >= cellwise.threshold).sum().sum())


def lead_sentence(verdicts: Sequence[Verdict], labels: pd.Series, whole: str | None = None) -> str:
    """How much is flagged, and what to check first, if need be in the `whole` table."""
    lead = leading(verdicts) or rowwise_reference(verdicts)
    if lead is None:
        return "Least squares trusts every cell; add a robust method to look for outliers."
    rows = int((lead.row_counts > 0).sum())
    if not lead.cellwise:
        return (
            f"{lead.fit.label} distrusts {rows:,} of {counted(lead.fit.n, 'row')}; "
            "only a cellwise method can say which cells are at fault."
        )
    if rows == 0:
        found = f"{lead.fit.label} flags no cell in these {counted(lead.fit.n, 'row')}."
        return f"{found} {whole}" if whole else found
    cells = counted(int(lead.row_counts.sum()), "cell")
    found = f"{lead.fit.label} flags {cells} in {rows:,} of {counted(lead.fit.n, 'row')}."
    if lead.fit.collapsed:
        return f"{found} Its scale collapsed, so these flags cannot be trusted."
    if not lead.has_probabilities:
        return f"{found} It finds outlying rows, but may blame the wrong cell in them."
    if whole:
        return f"{found} {whole}"
    first = cells_to_check([lead], most=1).iloc[0]
    chance = first["probability"]
    doubt = f" It is only {likelihood(chance)} wrong." if chance < SURE else ""
    if first["instead"] is not None:
        doubt += f" It may be {quoted(first['instead'])} instead."
    return (
        f"{found} Check {quoted(first['column'])} of {labels.at[first['row']]} first: it is "
        f"{number(first['observed'])} where about {number(first['expected'], 3)} is expected."
        + doubt
    )


def salvage_sentence(verdicts: Sequence[Verdict]) -> str | None:
    """How many cells the rowwise method throws away that the cellwise ones keep."""
    rowwise = rowwise_reference(verdicts)
    if rowwise is None:
        return None
    rows, cells = int((rowwise.row_counts > 0).sum()), int(rowwise.row_counts.sum())
    if rows == 0:
        return f"{rowwise.fit.label} discards no row."
    discards = f"{rowwise.fit.label} discards {counted(rows, 'row')}, or {counted(cells, 'cell')}"
    kept = [f"{v.title} keeps {kept_cells(rowwise, v):,}" for v in verdicts if v.cellwise]
    return f"{discards}; of those, {listed(kept)}." if kept else f"{discards}."


def map_sentence(verdicts: Sequence[Verdict]) -> str:
    """What each panel of a map flags."""
    parts = []
    for verdict in verdicts:
        rows = counted(int((verdict.row_counts > 0).sum()), "row")
        cells = counted(int(verdict.row_counts.sum()), "cell")
        what = f"{cells} in {rows}" if verdict.cellwise else f"{rows} as a whole"
        parts.append(f"{verdict.title} flags {what if verdict.row_counts.any() else 'nothing'}")
    return "; ".join(parts) + "."


def weights_sentence(verdicts: Sequence[Verdict]) -> str:
    """Who trusts everything, how many rows the rowwise methods give up, and the others' cells."""
    robust = [verdict for verdict in verdicts if verdict.fit.traits.robust]
    if not robust:
        return lead_sentence([], pd.Series())
    parts = [f"{v.label} trusts every cell" for v in verdicts if not v.fit.traits.robust]
    for cellwise, verb, noun in [(False, "gives up", "whole row"), (True, "flags", "single cell")]:
        counts = [
            (v.label, int(v.row_counts.sum() if cellwise else (v.row_counts > 0).sum()))
            for v in robust
            if v.cellwise == cellwise
        ]
        deeds = [f"{label} {verb} {counted(count, noun)}" for label, count in counts[:1]]
        deeds += [f"{label} {f'{count:,}' if count else 'none'}" for label, count in counts[1:]]
        parts += [listed(deeds)] if deeds else []
    return f"{'; '.join(parts)}."


def ranking_sentence(lead: Verdict, listed_cells: int) -> str:
    """Whose list `cells_to_check` is, and how far to trust it."""
    flagged = int(lead.row_counts.sum())
    which = f"The first {listed_cells} of the {flagged:,}" if listed_cells < flagged else "The"
    if not lead.has_probabilities:
        return (
            f"{which} cells that {lead.fit.label} flags. Check the whole row each time, as the "
            "fault may lie in another cell or in the response."
        )
    return (
        f"{which} cells that {lead.fit.label} flags, in order. A flag means that the value "
        "does not fit its row: it can be unusual and still true."
    )


def stability_sentence(verdict: Verdict, frequency: pd.DataFrame, orders: int) -> str:
    """How many flags survive a change of sweep order."""
    ever, always = int((frequency > 0).sum().sum()), int((frequency == 1).sum().sum())
    if ever == 0:
        return f"{verdict.title} flags no cell in any of {orders} column orders."
    return (
        f"Over {orders} column orders, {verdict.title} flags {counted(ever, 'cell')} at least "
        f"once, and {always or 'none'} of them every time."
    )


def alternatives_caveat(verdict: Verdict) -> str | None:
    """In how many rows the blame is split between two cells."""
    torn = int(verdict.alternatives.to_numpy().any(axis=1).sum())
    if torn == 0:
        return None
    return (
        f"{verdict.label} is torn between two cells in {counted(torn, 'row')}: "
        "a cell marked “?” may be the wrong one."
    )


def map_caveat(verdict: Verdict, overlap: float | None = None) -> str | None:
    """Why a map may blame the wrong cell. `overlap` is that of its flags between sweep orders."""
    fit = verdict.fit
    if fit.sweeps is not None and fit.collapsed:
        return f"{fit.label}: {cautions.collapsed(fit.scale, fit.sweeps.start_scale)}"
    if not verdict.row_counts.any():
        return None
    if fit.scale == 0:
        return cautions.EXACT_FIT
    if not fit.converged:
        return cautions.not_converged(fit.label)
    if fit.cells is not None:
        return fit.cells.crowding and f"{fit.label}: {fit.cells.crowding}"
    if not verdict.cellwise:
        return None
    if fit.sweeps is None:
        reason = "it goes mostly by how extreme a cell is, and never suspects the response"
    elif fit.X.shape[1] == 1:
        reason = "it never suspects the response"
    elif overlap is None:
        reason = "the first column swept tends to take the blame"
    elif overlap == 0:
        reason = "in most other column orders, it flags none of these cells"
    elif overlap < STABLE_OVERLAP:
        reason = f"in other column orders, its flags overlap these by only {percent(overlap)}"
    else:
        reason = "its flags hold in other column orders, but it never suspects the response"
    return f"{fit.label} may blame the wrong cell of a row: {reason}."
