"""The lists at the end of `--help`: what each export, JSON key and column holds."""

import textwrap
from collections.abc import Iterable, Mapping

from shooting.export import Download

_WIDTH = 78
_CONTENTS = {
    "corrected": "corrected.csv, or your file's own extension. Any file but delimited text also "
    "gives corrected.xlsx.",
    "decisions": "Columns: row, label, column, action, old_value, value, note, format.",
    "suspects": "Columns: row, label, column, observed, expected, lower, upper, probability, wrong "
    "(the same in words), cause, suggestion, witnesses, and any cell that may be wrong instead; "
    "with a response also the shift, in standard errors, of the LS slope that moves most.",
    "workbook": "A sheet holds at most 500,000 cells, the rows with coloured ones first.",
    "coefficients": "Columns: method, term, coefficient, standardized, std_error, lower_95, "
    "upper_95, interval (its kind), p_value.",
    "weights": "Columns: method, weight (row, cell or robustness), row, label, the variables.",
    "flagged": "Columns: method, row, label, column, observed, expected, weight; for cell mixture "
    "also lower_95, upper_95, deviation.",
    "cleaned": "Columns: row, label, the variables, replaced, replaced_by.",
}
FIT_JSON = {
    "params, bse, pvalues": "By term: the coefficient, its standard error and its p-value.",
    "conf_int": "By term: lower and upper, at 95%.",
    "flagged": "A list of cells, with the columns of the export.",
    "label, response, cluster": "The names of the method, the response and the column of clusters.",
    "warnings, notes": "Sentences about the file, the model and the fit; notes need no action.",
    "others": "n, rsquared, scale, penalty, converged, interval_kind and options, as in Python.",
}
SCREEN_JSON = {
    "rows, columns": "The number of rows, and the columns that were screened.",
    "findings": "A line per cell: finding, kind, row, column, observed, suggestion, reason. Lines "
    "with the same finding belong together. A whole row has no column, a whole column no row.",
    "checked": "A line per column: role, checked, reason, and the smallest_error that is caught.",
    "unit, time, rules": "Two lists of columns; each rule, and how many rows have broken it.",
    "suspects": "The suspect numbers, with the columns of the export.",
    "codes": 'Values that may mean "missing": column, value, rows, and whether they are suspect.',
    "warnings, notes": "Sentences about the file and the screening; notes need no action.",
}
PREDICTIONS = {
    "row, label, method": "The row of the new file, and who predicts.",
    "response, prediction": "What is predicted, such as log(price), and its value.",
    "lower_95, upper_95": "The interval for a new response, if the method has a formula for it.",
    "suspect": "The columns whose cell contradicts the rest of the row.",
    "outside": "Those beyond the range of the data's unflagged cells, or with a new level.",
    "missing": "Those without a value.",
}
STUDY_COLUMNS = {
    "measure, value, se": "n·MSE or AND, and its Monte Carlo standard error.",
    "published": "The paper's value, if it ran the same experiment.",
    "lowest, highest": "For AND, its range over the reference fits.",
    "replicates, settings": "The number of fits behind the line, and --settings.",
    "f1, recall": "Flags against the truth, pooled over all predictor cells; so is "
    "false_alarm_rate.",
    "clean_rows_flagged": "The share of rows without an error that have a flagged predictor.",
    "collapsed, unconverged": "The shares of fits whose scale collapsed, or that did not converge.",
}


def listing(title: str, entries: Mapping[str, str]) -> str:
    """A paragraph that Click prints as it stands."""
    indent = max(map(len, entries)) + 4
    lines = (
        textwrap.fill(f"  {name}".ljust(indent) + text, _WIDTH, subsequent_indent=" " * indent)
        for name, text in entries.items()
    )
    return "\n".join(["\n\b", f"{title}:", *lines, ""])


def exports(downloads: Iterable[Download]) -> str:
    def described(own: Download) -> str:
        name = f"{own.name}." if isinstance(own.name, str) else None
        return " ".join(filter(None, [name, own.description, _CONTENTS.get(own.key)]))

    return listing("Exports", {own.key: described(own) for own in downloads})
