"""An analysis as text for a terminal."""

import re
import shutil
import sys
import textwrap

import pandas as pd

from shooting.analysis import explanations, findings
from shooting.analysis.coefficients import estimates
from shooting.analysis.queue import cell_items
from shooting.analysis.verdicts import Verdict, likelihood
from shooting.data.describing import scope_sentence, unchecked_sentence
from shooting.export import Analysis
from shooting.number_text import in_full, number, p_value
from shooting.wording import counted

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_MOST_CELLS_LISTED = 10
_MOST_SUSPECTS_LISTED = 100


def printable(text: str) -> str:
    """Names from a file must not steer the terminal."""
    return _CONTROL_CHARACTERS.sub("?", text)


def describe(analysis: Analysis) -> str:
    """The finding, the coefficients side by side, the cells to check and the warnings."""
    model = analysis.model
    rows, predictors = model.X.shape
    parts = [
        f"{analysis.table.name}: {model.y.name} on {counted(predictors, 'predictor')}, "
        f"{counted(rows, 'row')}",
        _wrapped(findings.lead_sentence(analysis.verdicts, model.labels)),
        _coefficients(analysis),
        _errors(analysis),
        _cells_to_check(analysis),
        _remarks(analysis, analysis.fit_warnings()),
    ]
    return printable("\n\n".join(filter(None, parts)))


def describe_screening(analysis: Analysis) -> str:
    """The suspects with their causes, suggestions and witnesses, and the warnings."""
    screening = analysis.screening
    # A code is one finding about its column, which the warnings put as a question.
    asked = {(row, code.column) for code in screening.questions for row in code.rows}
    single = [item for item in cell_items(screening) if item.key not in asked]
    items, coded = single[:_MOST_SUSPECTS_LISTED], len(screening.suspects) - len(single)
    lines = [
        {
            "row": item.row,
            "label": analysis.model.labels[item.row],
            "column": item.column,
            "observed": in_full(item.observed),
            "plausible": explanations.range_text(item),
            "wrong": likelihood(item.probability),
            "cause": item.cause or "",
            "suggestion": explanations.suggestion_text(item),
            "witnesses": ", ".join(item.witnesses),
            "or instead": item.instead or "",
        }
        for item in items
    ]
    table = pd.DataFrame(lines)
    if lines and analysis.model.spec.label is None:
        del table["label"]
    if lines and not table["or instead"].any():
        del table["or instead"]
    hidden = len(single) - len(lines)
    parts = [
        f"{analysis.table.name}: {scope_sentence(analysis.model)}",
        _wrapped(explanations.summary_sentence(screening)),
        table.to_string(index=False, max_colwidth=40).replace("−", "-") if lines else "",
        f"{hidden:,} more are in --export suspects and in --format json." if hidden else "",
        f"Not listed: {counted(coded, 'suspect')} with a code; see below." if coded else "",
        _wrapped(unchecked_sentence(analysis.table, analysis.model.spec) or ""),
        _remarks(analysis, screening.cells.warnings),
    ]
    return printable("\n\n".join(filter(None, parts)))


def _remarks(analysis: Analysis, warnings: list[str]) -> str:
    remarks = [f"Note: {note}" for note in analysis.data_notes]
    remarks += [f"Warning: {warning}" for warning in (*analysis.data_warnings, *warnings)]
    return "\n".join(_wrapped(remark, indent="  ") for remark in remarks)


def _coefficients(analysis: Analysis) -> str:
    slopes = estimates(list(analysis.fits.values())).map("{:.5g}".format, na_action="ignore")
    totals = pd.DataFrame(
        {
            fit.label: [
                "",
                f"{fit.scale:.5g}",
                f"{fit.rsquared:.3f}",
                fit.n,
                int(Verdict(fit).row_counts.sum()),
            ]
            for fit in analysis.fits.values()
        },
        index=["", "residual scale", "R-squared", "rows used", "flagged cells"],
    )
    return _table(pd.concat([slopes, totals]))


def _errors(analysis: Analysis) -> str:
    columns = {
        fit.label: fit.bse.map("{:.3g}".format) + fit.pvalues.map(lambda p: f" ({p_value(p)})")
        for fit in analysis.fits.values()
        if fit.bse is not None
    }
    if not columns:
        return ""
    cluster = analysis.model.spec.cluster
    title = "Standard errors" + ("" if cluster is None else f", clustered by {cluster}")
    return f"{title}:\n{_table(pd.concat(columns, axis='columns', sort=False))}"


def _table(table: pd.DataFrame) -> str:
    # A table wider than the terminal goes on below; a pipe has no width.
    width = shutil.get_terminal_size((sys.maxsize, 24)).columns
    text = table.to_string(na_rep="dropped", line_width=width)
    return "\n".join(line.rstrip() for line in text.splitlines())


def _cells_to_check(analysis: Analysis) -> str:
    cells = findings.cells_to_check(analysis.verdicts, _MOST_CELLS_LISTED)
    if analysis.lead is None or cells.empty:
        return ""
    table = cells[["row", "column"]].assign(
        observed=cells["observed"].map(number), expected=cells["expected"].map(number)
    )
    table.insert(1, "label", cells["row"].map(analysis.model.labels))
    if "cause" in cells:
        table["cause"] = cells["cause"].fillna("")
        table["witnesses"] = cells["witnesses"].map(", ".join)
    if cells["instead"].notna().any():
        table["or instead"] = cells["instead"].fillna("")
    text = table.to_string(index=False).replace("−", "-")
    return f"Cells to check first, by {analysis.lead.fit.label}:\n{text}"


def _wrapped(sentence: str, indent: str = "") -> str:
    width = min(shutil.get_terminal_size((100, 24)).columns, 100)
    return textwrap.fill(sentence, width, subsequent_indent=indent, break_on_hyphens=False)
