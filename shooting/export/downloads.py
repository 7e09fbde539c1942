"""The one list of exports."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from shooting.export import tables
from shooting.export.analysis import Analysis
from shooting.export.csv_text import to_csv
from shooting.export.snippet import to_snippet
from shooting.export.workbook import to_workbook


@dataclass(frozen=True)
class Download:
    key: str
    label: str
    description: str
    file_name: str
    mime: str
    render: Callable[[Analysis], bytes]


def _csv(
    key: str, label: str, description: str, table: Callable[[Analysis], pd.DataFrame]
) -> Download:
    return Download(
        key, f"{label} (CSV)", description, f"{key}.csv", "text/csv", lambda a: to_csv(table(a))
    )


def _report(analysis: Analysis) -> bytes:
    # Only the report needs Plotly, which `shooting fit` should not wait for.
    from shooting.export.report import to_report

    return to_report(analysis).encode()


DOWNLOADS = (
    Download(
        "report",
        "Report (HTML)",
        "Findings, cell maps and coefficients in one file that opens offline.",
        "report.html",
        "text/html",
        _report,
    ),
    Download(
        "workbook",
        "All tables (Excel)",
        "The data with flagged cells coloured, the cleaned data, coefficients and weights.",
        "results.xlsx",
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
        to_workbook,
    ),
    _csv(
        "coefficients",
        "Coefficients",
        "Each method's coefficients, with intervals where it has them.",
        tables.coefficients,
    ),
    _csv("weights", "Weights", "Each method's weight for every cell.", tables.weights),
    _csv(
        "flagged",
        "Flagged cells",
        "One line per flagged cell, with its observed and expected value.",
        tables.flagged_cells,
    ),
    _csv(
        "cleaned",
        "Cleaned data",
        "The model's variables, with flagged cells replaced by their expected values.",
        tables.cleaned_data,
    ),
    Download(
        "snippet",
        "Python script",
        "A short script that reproduces these fits.",
        "reproduce.py",
        "text/x-python",
        lambda analysis: to_snippet(analysis).encode(),
    ),
)
