"""All tables in one Excel workbook, with flagged cells coloured."""

import io
import math
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

from shooting.estimators.results.result import FLAG_BELOW
from shooting.export import tables
from shooting.export.analysis import Analysis

# A larger sheet takes long to write and to open; the CSV files have no limit.
MOST_CELLS = 500_000

_FLAGGED = {"bg_color": "#F8CBAD", "bold": True}
_REPLACED = {"bg_color": "#BDD7EE", "italic": True}
_HEADER = {"bold": True, "bottom": 1, "bg_color": "#F2F2F2"}


def to_workbook(analysis: Analysis) -> bytes:
    """The sheets Data, Cleaned, Flagged cells, Coefficients, Weights and Notes."""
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
    notes, buffer = _notes(analysis), io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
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
        sheet = book.add_worksheet("Notes")
        sheet.set_column(0, 0, 110, book.add_format({"text_wrap": True, "valign": "top"}))
        for line, note in enumerate(notes):
            _write_text(sheet, line, 0, note, None)
    return buffer.getvalue()


def _rows_that_fit(marks: np.ndarray) -> np.ndarray:
    marked_first = np.argsort(~marks.any(axis=1), kind="stable")
    return np.sort(marked_first[: MOST_CELLS // marks.shape[1]])


def _write_table(
    book: Any, name: str, table: pd.DataFrame, keys: int, marks: np.ndarray, style: dict[str, Any]
) -> None:
    sheet = book.add_worksheet(name)
    header, marked = book.add_format(_HEADER), book.add_format(style)
    for j, (title, column) in enumerate(table.items()):
        _write_text(sheet, 0, j, str(title), header)
        longest = len(str(title)) + 2
        for i, (value, mark) in enumerate(zip(column.tolist(), marks[:, j], strict=True), start=1):
            look = marked if mark else None
            if isinstance(value, int | float) and math.isfinite(value):
                sheet.write_number(i, j, value, look)
            elif pd.notna(value):
                _write_text(sheet, i, j, str(value), look)
                longest = max(longest, len(str(value)))
        sheet.set_column(j, j, min(max(longest + 2, 10), 40))
    sheet.freeze_panes(1, keys)
    sheet.autofilter(0, 0, len(table), table.shape[1] - 1)


def _write_text(sheet: Any, line: int, column: int, text: str, look: Any) -> None:
    """As a string, never a formula or a link."""
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own rich-text markup and write it unescaped.
        sheet.write_rich_string(line, column, text[0], text[1], text[2:], *filter(None, [look]))
    else:
        sheet.write_string(line, column, text, look)


def _notes(analysis: Analysis) -> list[str]:
    if analysis.lead is None:
        colours = "No cellwise method was fitted, so Data has no flags and Cleaned is unchanged."
    else:
        colours = (
            f"In Data, bold orange cells are flagged by {analysis.lead.fit.label}. In Cleaned, "
            "italic blue cells hold the value that it expects instead."
        )
    return [
        f"Data: {analysis.table.name}. {analysis.table.origin}".strip(),
        "The column row gives the row number in the data. Variables appear after any transform.",
        colours,
        f"In Weights, 1 is fully trusted and a weight below {FLAG_BELOW} is coloured.",
        *analysis.table.notes,
        *analysis.changes,
        *analysis.data_warnings,
        *analysis.fit_warnings(),
        *analysis.failures.values(),
    ]
