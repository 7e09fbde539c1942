"""The one list of exports."""

import mimetypes
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import pandas as pd

from shooting.data.modelling.new_rows import NewRows
from shooting.data.project import SUFFIX, write_project
from shooting.data.table import Table
from shooting.export import review_tables, tables
from shooting.export.analysis import Analysis
from shooting.export.corrected.file import corrected_file, corrected_name
from shooting.export.csv_text import to_csv
from shooting.export.regression.content import regression_table
from shooting.export.regression.latex import to_latex
from shooting.export.regression.markdown import to_markdown
from shooting.export.regression.word import to_word
from shooting.export.snippet import to_snippet
from shooting.export.workbook import to_workbook


@dataclass(frozen=True)
class Download:
    key: str
    label: str
    description: str
    name: str | Callable[[Table], str]
    render: Callable[[Analysis], bytes]
    needs_fits: bool = True

    def file_name(self, table: Table) -> str:
        return self.name if isinstance(self.name, str) else self.name(table)

    def mime(self, table: Table) -> str:
        return mimetypes.guess_type(self.file_name(table))[0] or "application/octet-stream"


def _csv(
    key: str,
    label: str,
    description: str,
    table: Callable[[Analysis], pd.DataFrame],
    needs_fits: bool = True,
) -> Download:
    return Download(
        key, f"{label} (CSV)", description, f"{key}.csv", lambda a: to_csv(table(a)), needs_fits
    )


def _report(analysis: Analysis) -> bytes:
    # Only the report needs Plotly, which `shooting fit` should not wait for.
    from shooting.export.report import to_report

    return to_report(analysis).encode()


def table_downloads(
    methods: Sequence[str] | None = None, intervals: bool = False, one_line: Sequence[str] = ()
) -> list[Download]:
    def download(key: str, label: str, suffix: str, write: Callable[..., bytes]) -> Download:
        return Download(
            key,
            f"Regression table ({label})",
            "A table to paste into a paper, with a paragraph on what was done.",
            f"regression.{suffix}",
            lambda analysis: write(regression_table(analysis, methods, intervals, one_line)),
        )

    return [
        download("docx", "Word", "docx", to_word),
        download("latex", "LaTeX", "tex", to_latex),
        download("markdown", "Markdown", "md", to_markdown),
    ]


def predictions_download(new: NewRows) -> Download:
    return _csv(
        "predictions",
        "Predictions",
        "Each method's prediction for every new row.",
        lambda a: a.predictions(new).table(list(a.fits.values())),
    )


DOWNLOADS = (
    Download(
        "corrected",
        "Corrected file",
        "Your own file with your decisions, and no other change.",
        corrected_name,
        lambda a: corrected_file(a.project.table, a.project.decisions),
        needs_fits=False,
    ),
    _csv(
        "decisions",
        "Log of decisions",
        "Each decision with its old value, new value and note. It can be applied again.",
        lambda a: a.log,
        needs_fits=False,
    ),
    Download(
        "project",
        "Save project",
        "Your file, checks, model and decisions in one file, to go on with later.",
        f"analysis{SUFFIX}",
        lambda a: write_project(a.project),
        needs_fits=False,
    ),
    Download(
        "review",
        "Review workbook (Excel)",
        "The undecided questions, with empty columns for the data's owner to fill in.",
        "review.xlsx",
        lambda a: review_tables.review_workbook(
            a.screening, a.queue if a.asked is None else a.asked, a.project.decisions
        ),
        needs_fits=False,
    ),
    _csv(
        "suspects",
        "Cells to check",
        "Only the suspect cells, in the file's units, with their causes and witnesses.",
        lambda a: review_tables.suspects(a.screening),
        needs_fits=False,
    ),
    Download(
        "report",
        "Report (HTML)",
        "Findings, decisions, cell maps and coefficients in one file that opens offline.",
        "report.html",
        _report,
        needs_fits=False,
    ),
    Download(
        "workbook",
        "All tables (Excel)",
        "The data with flagged cells coloured, the cleaned data, coefficients and weights.",
        "results.xlsx",
        to_workbook,
    ),
    *table_downloads(),
    _csv(
        "coefficients",
        "Coefficients",
        "Each method's coefficients, with intervals and p-values where it has them.",
        tables.coefficients,
    ),
    _csv("weights", "Weights", "Each method's weight for every cell.", tables.weights),
    _csv(
        "flagged",
        "Every method's flags",
        "One line per method and flagged cell, with its observed and expected value.",
        tables.flagged_cells,
    ),
    _csv(
        "cleaned",
        "Cleaned data: estimates",
        "Not your table: the model's variables, with its estimates in flagged cells and in gaps.",
        tables.cleaned_data,
    ),
    Download(
        "snippet",
        "Python script",
        "A short script that reproduces these fits.",
        "reproduce.py",
        lambda analysis: to_snippet(analysis).encode(),
    ),
)
BY_KEY = {download.key: download for download in DOWNLOADS}
