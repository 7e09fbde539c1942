"""All tables in one Excel workbook, with flagged cells coloured."""

import io
from typing import Any

import numpy as np
import pandas as pd

from shooting.estimators.results.result import FLAG_BELOW
from shooting.export import tables
from shooting.export.analysis import Analysis
from shooting.export.sheets import HEADER, new_book, write_notes, write_text, write_value

# A larger sheet takes long to write and to open; the CSV files have no limit.
MOST_CELLS = 500_000

_FLAGGED = {"bg_color": "#F8CBAD", "bold": True}
_REPLACED = {"bg_color": "#BDD7EE", "italic": True}


def to_workbook(analysis: Analysis) -> bytes:
    """The sheets Data, Cleaned, Flagged cells, Coefficients, Weights, any Decisions, and Notes."""
    observed = tables.with_row_keys(analysis, tables.observed_data(analysis))
    weights = tables.weights(analysis)
    # Per sheet: the table, its number of key columns, the marked cells after those, their style.
    sheets: dict[str, tuple[pd.DataFrame, int, pd.DataFrame | None, dict[str, Any]]] = {
        "Data": (observed, 2, tables.leading_flags(analysis), _FLAGGED),
        "Cleaned": (
            tables.cleaned_data(analysis),
            2,
            tables.cleaned_values(analysis)[1],
            _REPLACED,
        ),
        "Flagged cells": (tables.flagged_cells(analysis), 4, None, {}),
        "Coefficients": (tables.coefficients(analysis), 2, None, {}),
        "Weights": (weights, 4, weights.iloc[:, 4:] < FLAG_BELOW, _FLAGGED),
    }
    if analysis.project.decisions:
        sheets["Decisions"] = (analysis.log, 3, None, {})
    notes, buffer = _notes(analysis), io.BytesIO()
    with new_book(buffer) as book:
        for name, (table, keys, marked, style) in sheets.items():
            marks = np.zeros(table.shape, dtype=bool)
            if marked is not None:
                marks[:, keys : keys + marked.shape[1]] = marked
            rows = _rows_that_fit(marks)
            if len(rows) < len(table):
                first = "the first" if marked is None else "those with coloured cells first"
                notes.append(
                    f"The sheet {name} holds only {len(rows):,} of {len(table):,} rows, {first}; "
                    "the CSV downloads hold them all."
                )
            _write_table(book, name, table.iloc[rows], keys, marks[rows], style)
        write_notes(book, "Notes", notes)
    return buffer.getvalue()


def _rows_that_fit(marks: np.ndarray) -> np.ndarray:
    marked_first = np.argsort(~marks.any(axis=1), kind="stable")
    return np.sort(marked_first[: MOST_CELLS // marks.shape[1]])


def _write_table(
    book: Any, name: str, table: pd.DataFrame, keys: int, marks: np.ndarray, style: dict[str, Any]
) -> None:
    sheet = book.add_worksheet(name)
    header, marked = book.add_format(HEADER), book.add_format(style)
    for j, (title, column) in enumerate(table.items()):
        write_text(sheet, 0, j, str(title), header)
        longest = len(str(title)) + 2
        for i, (value, mark) in enumerate(zip(column.tolist(), marks[:, j], strict=True), start=1):
            write_value(sheet, i, j, value, marked if mark else None)
            if isinstance(value, str):
                longest = max(longest, len(value))
        sheet.set_column(j, j, min(max(longest + 2, 10), 40))
    sheet.freeze_panes(1, keys)
    sheet.autofilter(0, 0, len(table), table.shape[1] - 1)


def _notes(analysis: Analysis) -> list[str]:
    if analysis.lead is None:
        colours = "No cellwise method was fitted, so Data has no flags and Cleaned is unchanged."
    else:
        colours = (
            f"In Data, bold orange cells are flagged by {analysis.lead.fit.label}. In Cleaned, "
            "italic blue cells are its estimates, in flagged cells and in gaps. They are not "
            "observations: for your own table with only your decisions, use the corrected file."
        )
    return [
        f"Data: {analysis.table.name}. {analysis.table.origin}".strip(),
        "The column row gives the row number in the data. Variables appear after any transform.",
        colours,
        f"In Weights, 1 is fully trusted and a weight below {FLAG_BELOW} is coloured.",
        *analysis.data_notes,
        *analysis.data_warnings,
        *analysis.fit_warnings(),
        *analysis.failures.values(),
    ]
