"""Rows of totals and averages, which would be the worst outliers of any fit."""

import re

import numpy as np
import pandas as pd

from shooting.data.columns.roles import column_kind
from shooting.data.reading.grid import Cells, Columns
from shooting.data.table import Reading
from shooting.wording import named, rows_named

_TOTAL = (
    "(grand |sub-? ?)?total(s|e|es|t)?|totaal|sums?|summe|somme|suma"
    "|(ins)?gesamt|razem|итого|合计|合計"
)
_OTHER = (
    "mean|average|avg|median|mittelwert|moyenne|min|max|minimum|maximum|sd|std|st\\.? ?dev|count"
)
_SURE_LABEL = re.compile(rf"({_TOTAL}|mean|average):?", re.IGNORECASE)
_LABEL = rf"(?i)^(({_TOTAL}|{_OTHER})\.?([ :(].*)?|.* ({_TOTAL}))$"
_LABEL_COLUMNS = 3
_MOST_SUMMARIES = 500
_COMPARED_COLUMNS = 50
_MOST_FINAL_SUMMARIES = 10
_FEWEST_ROWS_SUMMED = 4


def summary_rows(frame: pd.DataFrame, columns: Columns, reading: Reading) -> np.ndarray:
    """A label is not enough, since Total is a company and Max a name: the numbers must agree."""
    found = np.zeros(len(frame), bool)
    numeric = [name for name in frame if column_kind(frame[name]) == "number"]
    if not numeric or len(frame) < 3:
        return found
    labels = _labels(frame, columns)
    last = len(frame) - 1
    if not labels and not _could_be_total(frame[numeric]):
        return found
    values = frame[numeric[:_COMPARED_COLUMNS]].to_numpy(float)
    ordinary = np.ones(len(frame), bool)
    ordinary[list(labels)] = False
    with np.errstate(all="ignore"):
        start = 0
        for at in sorted(labels):
            scopes = [values[start:at][ordinary[start:at]]]
            if at >= last - _MOST_FINAL_SUMMARIES or at == 0:
                scopes.append(values[ordinary])
            found[at] = any(_summarizes(values[at], scope, labels[at]) for scope in scopes)
            start = at + 1 if found[at] else start
        if last not in labels and last >= _FEWEST_ROWS_SUMMED:
            found[last] = _is_exact_total(values[last], values[:last][~found[:last]])
    if found.any():
        reading.has_totals = True
        reading.warnings.append(
            f"Left out as totals or other summaries of the data: {_rows(frame, found, labels)}."
        )
    if last in labels and not found[last] and _SURE_LABEL.fullmatch(labels[last]):
        reading.warnings.append(
            f"Row {frame.index[last]} is called {named([labels[last]])} but does not match the "
            "rows above, and was kept; delete it from the file if it is no observation."
        )
    return found


def _labels(frame: pd.DataFrame, columns: Columns) -> dict[int, str]:
    """The rows that are called something like Total, by position."""
    labels: dict[int, str] = {}
    text = [name for name in frame if column_kind(frame[name]) == "text"]
    for name in dict.fromkeys([frame.columns[0], *text[:_LABEL_COLUMNS]]):
        cells = columns.by_name[name]
        if isinstance(cells, Cells) and cells.may_hold(f"(?i){_TOTAL}|{_OTHER}"):
            positions = np.flatnonzero(cells.matches(_LABEL)).tolist()
            if len(positions) <= min(_MOST_SUMMARIES, len(frame) / 2):
                labels |= {at: cells[at] for at in positions}
    return labels


def _summarizes(row: np.ndarray, rows: np.ndarray, label: str) -> bool:
    given = np.isfinite(row)
    if len(rows) < 2 or not given.any():
        return False
    row, data = row[given], pd.DataFrame(rows[:, given])
    # Summaries are often shown rounded.
    decimals = np.array([len(f"{value:.10f}".rstrip("0").partition(".")[2]) for value in row])
    slack = np.minimum(0.51 * 10.0**-decimals, 0.02 * np.abs(row)) + 1e-9 * np.abs(row)

    def agrees(statistic: pd.Series, slack: np.ndarray = slack) -> np.ndarray:
        return np.abs(statistic.to_numpy() - row) <= slack

    # A sum that no single row could reach is proof; a typical value may match by chance.
    sums = agrees(data.sum(), slack + 1e-3 * np.abs(row)) & (
        np.abs(row) > data.abs().max().to_numpy()
    )
    if (sums | agrees(data.mean())).mean() >= 0.5 and sums.any():
        return True
    # South Dakota may hold the minimum of every column, and is still no standard deviation.
    statistics = {
        "min": [data.min()],
        "max": [data.max()],
        "sd|std|st\\.? ?dev": [data.std(), data.std(ddof=0)],
        "": [data.mean(), data.median(), data.count()],
    }
    others = next(found for name, found in statistics.items() if re.match(name, label.lower()))
    return len(rows) >= _FEWEST_ROWS_SUMMED and any(agrees(other).all() for other in others)


def _could_be_total(frame: pd.DataFrame) -> bool:
    """A look at one column of the last row spares most tables the full check."""
    last = frame.iloc[-1].dropna()
    return len(last) > 0 and bool(np.isclose(frame[last.index[0]].sum(), 2 * last.iloc[0]))


def _is_exact_total(row: np.ndarray, rows: np.ndarray) -> bool:
    given = np.isfinite(row)
    if not given.any():
        return False
    row, rows = row[given], rows[:, given]
    sums = np.isclose(np.nansum(rows, axis=0), row, rtol=1e-9, atol=0)
    telling = sums & ((np.nan_to_num(rows) != 0).sum(axis=0) >= _FEWEST_ROWS_SUMMED)
    beyond = telling & (np.abs(row) > np.fmax.reduce(np.abs(rows)))
    return bool(sums.all() and beyond.any() and (telling.sum() > 1 or not given.all()))


def _rows(frame: pd.DataFrame, found: np.ndarray, labels: dict[int, str]) -> str:
    words = list(dict.fromkeys(labels[at] for at in np.flatnonzero(found).tolist() if at in labels))
    return rows_named(frame.index[found].tolist()) + (f" ({named(words, 3)})" if words else "")
