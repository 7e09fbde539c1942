"""An analysis as text for a terminal."""

import heapq
import shutil
import sys
import textwrap

import pandas as pd

from shooting.analysis.regression.coefficients import estimates
from shooting.analysis.review import coverage, explanations
from shooting.analysis.review.items import Item
from shooting.analysis.verdicts import Verdict
from shooting.commands.spelling import printable
from shooting.data.modelling.model import Model
from shooting.estimators.results.result import error_kind
from shooting.export import Analysis
from shooting.number_text import number, p_value
from shooting.wording import counted

_MOST_CELLS_LISTED = 10
_MOST_QUESTIONS_LISTED = 100


def describe(analysis: Analysis) -> str:
    """The finding, the coefficients side by side, the cells to check and the warnings."""
    model = analysis.model
    rows, predictors = model.X.shape
    parts = [
        f"{analysis.table.name}: {model.y.name} on {counted(predictors, 'predictor')}, "
        f"{counted(rows, 'row')}",
        _wrapped(analysis.lead_sentence),
        _coefficients(analysis),
        _errors(analysis),
        _cells_to_check(analysis),
        _beyond_the_model(analysis),
        _remarks(analysis, analysis.fit_warnings()),
    ]
    return printable("\n\n".join(filter(None, parts)))


def describe_screening(analysis: Analysis) -> str:
    """The questions with their reasons and suggestions, what was checked, and the warnings."""
    screening, queue = analysis.screening, analysis.queue
    rows, columns = analysis.table.frame.shape
    notices = ((number, [notice]) for number, notice in analysis.notices.items())
    asked = ((i.number, _question(i, analysis.model)) for i in queue[:_MOST_QUESTIONS_LISTED])
    hidden = len(queue) - _MOST_QUESTIONS_LISTED
    rules = [f"Rule: {rule}." for rule in coverage.rule_sentences(screening.cells).values()]
    parts = [
        f"{analysis.table.name}: {counted(rows, 'row')}, {counted(columns, 'column')}. "
        + coverage.layout_sentence(screening.cells),
        _wrapped(analysis.lead_sentence),
        *(_numbered(number, sentences) for number, sentences in heapq.merge(notices, asked)),
        f"{hidden:,} more are in --export review and in --format json." if hidden > 0 else "",
        _coverage(screening.checked),
        "\n".join(_wrapped(rule, indent="  ") for rule in rules),
        _remarks(analysis, screening.warnings),
    ]
    return printable("\n\n".join(filter(None, parts))).replace("−", "-")


def _question(item: Item, model: Model) -> list[str]:
    where = explanations.where(item, model.labels)
    sentences = [f"{where}: {explanations.headline(item)}", explanations.why(item)]
    has_suggestion = any(cell.action for cell in item.cells)
    return sentences + [explanations.suggestion_sentence(item)] * has_suggestion


def _numbered(number: int, sentences: list[str]) -> str:
    starts = [f"{number}.".ljust(4), *["    "] * (len(sentences) - 1)]
    lines = zip(starts, sentences, strict=True)
    return "\n".join(_wrapped(start + sentence, indent="    ") for start, sentence in lines)


def _coverage(checked: pd.DataFrame) -> str:
    lines = [_wrapped(f"{coverage.coverage_sentence(checked)} {coverage.LIMIT_MEANING}")]
    for column, role, limit, evidence in coverage.coverage_table(checked).itertuples(index=False):
        passes = f"{limit} would pass. " if limit else ""
        lines.append(_wrapped(f"  {column} ({role or 'left out'}): {passes}{evidence}", "    "))
    return "\n".join(lines)


def _beyond_the_model(analysis: Analysis) -> str:
    if not analysis.is_led_by_screening:
        return ""
    screening = analysis.screening
    count = explanations.count_sentence(screening, analysis.queue)
    checked = coverage.coverage_sentence(screening.checked)
    return _wrapped(f"{count} {checked} `shooting screen` says more.")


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
    kinds = (f"{error_kind(f)} for {f.label}" for f in analysis.fits.values() if f.label in columns)
    how = f"clustered by {cluster}" if cluster else ", ".join(kinds)
    title = f"Standard errors, {how}"
    return f"{title}:\n{_table(pd.concat(columns, axis='columns', sort=False))}"


def _table(table: pd.DataFrame) -> str:
    # A table wider than the terminal goes on below; a pipe has no width.
    width = shutil.get_terminal_size((sys.maxsize, 24)).columns
    text = table.to_string(na_rep="dropped", line_width=width)
    return "\n".join(line.rstrip() for line in text.splitlines())


def _cells_to_check(analysis: Analysis) -> str:
    cells = analysis.cells_to_check(_MOST_CELLS_LISTED)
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
