"""An analysis as text for a terminal."""

import re
import shutil
import sys
import textwrap

import pandas as pd

from shooting.analysis import findings
from shooting.analysis.coefficients import estimates
from shooting.analysis.verdicts import Verdict
from shooting.export import Analysis
from shooting.number_text import number
from shooting.wording import counted

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_MOST_CELLS_LISTED = 10


def printable(text: str) -> str:
    """Names from a file must not steer the terminal."""
    return _CONTROL_CHARACTERS.sub("?", text)


def describe(analysis: Analysis) -> str:
    """The finding, the coefficients side by side, the cells to check and the warnings."""
    model = analysis.model
    rows, predictors = model.X.shape
    warnings = [*analysis.data_warnings, *analysis.fit_warnings()]
    remarks = [f"Note: {note}" for note in analysis.table.notes]
    remarks += [f"Warning: {warning}" for warning in warnings]
    parts = [
        f"{analysis.table.name}: {model.y.name} on {counted(predictors, 'predictor')}, "
        f"{counted(rows, 'row')}",
        _wrapped(findings.lead_sentence(analysis.verdicts, model.labels)),
        _coefficients(analysis),
        _cells_to_check(analysis),
        "\n".join(_wrapped(remark, indent="  ") for remark in remarks),
    ]
    return printable("\n\n".join(filter(None, parts)))


def _coefficients(analysis: Analysis) -> str:
    slopes = estimates(list(analysis.fits.values())).map("{:.5g}".format, na_action="ignore")
    totals = pd.DataFrame(
        {
            fit.label: ["", f"{fit.scale:.5g}", fit.n, int(Verdict(fit).row_counts.sum())]
            for fit in analysis.fits.values()
        },
        index=["", "residual scale", "rows used", "flagged cells"],
    )
    # A table wider than the terminal goes on below; a pipe has no width.
    width = shutil.get_terminal_size((sys.maxsize, 24)).columns
    text = pd.concat([slopes, totals]).to_string(na_rep="dropped", line_width=width)
    return "\n".join(line.rstrip() for line in text.splitlines())


def _cells_to_check(analysis: Analysis) -> str:
    cells = findings.cells_to_check(analysis.verdicts, _MOST_CELLS_LISTED)
    if analysis.lead is None or cells.empty:
        return ""
    table = cells[["row", "column"]].assign(
        observed=cells["observed"].map(number), expected=cells["expected"].map(number)
    )
    table.insert(1, "label", cells["row"].map(analysis.model.labels))
    if cells["instead"].notna().any():
        table["or instead"] = cells["instead"].fillna("")
    text = table.to_string(index=False).replace("−", "-")
    return f"Cells to check first, by {analysis.lead.fit.label}:\n{text}"


def _wrapped(sentence: str, indent: str = "") -> str:
    width = min(shutil.get_terminal_size((100, 24)).columns, 100)
    return textwrap.fill(sentence, width, subsequent_indent=indent, break_on_hyphens=False)
