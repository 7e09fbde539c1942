"""Findings as a notebook shows them. Whatever comes from a table is escaped."""

from html import escape

import pandas as pd

from shooting.number_text import in_full
from shooting.wording import counted, named

_MOST_QUESTIONS, _MOST_CELLS = 25, 4
_HEADER = "", "Question", "Row", "Column", "Value", "Suggestion"
_LEFT = 'style="text-align:left;vertical-align:top"'


def findings_html(title: str, lines: pd.DataFrame, checked: pd.DataFrame) -> str:
    """`lines` and `checked` are like the tables of `Cells.findings` and `Cells.checked`."""
    numbers = lines["finding"].unique()
    shown = lines[lines["finding"].isin(numbers[:_MOST_QUESTIONS])].groupby("finding", sort=False)
    header = "".join(f"<th {_LEFT}>{name}</th>" for name in _HEADER)
    body = "".join(_question(number, own) for number, own in shown)
    table = f"<table><thead><tr>{header}</tr></thead>{body}</table>" if body else ""
    notes = []
    if len(numbers) > _MOST_QUESTIONS:
        notes.append(f"And {counted(len(numbers) - _MOST_QUESTIONS, 'more question')}.")
    if left_out := checked["column"][~checked["checked"]].tolist():
        notes.append(f"Not checked: {named(left_out, 10)}.")
    # These classes stop Jupyter from reading dollar signs as mathematics.
    return (
        '<div class="tex2jax_ignore mathjax_ignore">'
        f"<p><strong>{escape(title)}</strong></p>{table}<p>{escape(' '.join(notes))}</p></div>"
    )


def _question(number: int, lines: pd.DataFrame) -> str:
    cells = lines[["row", "column", "observed", "suggestion"]].head(_MOST_CELLS).astype(object)
    rows = [
        "".join(f"<td {_LEFT}>{escape(text)}</td>" for text in _texts(*cell))
        for cell in cells.itertuples(index=False)
    ]
    if hidden := len(lines) - len(cells):
        rows.append(f'<td colspan="4" {_LEFT}>and {counted(hidden, "more cell")}</td>')
    kind, reason = (escape(lines[name].iloc[0]) for name in ("kind", "reason"))
    start = (
        f'<th rowspan="{len(rows)}" {_LEFT}>{number}</th><td rowspan="{len(rows)}" {_LEFT}>'
        f'<div style="max-width:34em"><strong>{kind.capitalize()}.</strong> {reason}</div></td>'
    )
    return f"<tbody><tr>{start}{'</tr><tr>'.join(rows)}</tr></tbody>"


def _texts(row: object, column: object, observed: object, suggestion: object) -> list[str]:
    """A line without a row is about its whole column, and the other way round."""
    place = ["all" if pd.isna(part) is True else str(part) for part in (row, column)]
    value = "" if observed is None else in_full(observed)
    return [*place, value, "" if pd.isna(suggestion) else in_full(suggestion)]
