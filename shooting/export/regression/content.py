"""The table as plain text, which each writer escapes in its own way."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from shooting.analysis.coefficients import slope_cautions
from shooting.estimators.results.result import Fit
from shooting.export.analysis import Analysis
from shooting.export.regression.statement import references, statement
from shooting.number_text import number, to_precision_of
from shooting.wording import listed, quoted

LONGEST_NAME, _GAP = 32, 3  # Characters
_STARS = {0.001: "***", 0.01: "**", 0.05: "*"}
_STARS_NOTE = "* p < 0.05, ** p < 0.01, *** p < 0.001."


@dataclass(frozen=True)
class RegressionTable:
    """Each line has a name and a cell per method. A line of errors has an empty name."""

    title: str
    header: list[str]
    body: list[list[str]]
    foot: list[list[str]]
    notes: str
    statement: str
    references: list[str]

    @property
    def lines(self) -> list[list[str]]:
        return [self.header, *self.body, *self.foot]

    @property
    def widths(self) -> list[int]:
        """Of the columns, in characters. A longer name is wrapped."""
        name, *lengths = (max(map(len, column)) for column in zip(*self.lines, strict=True))
        return [length + _GAP for length in (min(name, LONGEST_NAME), *lengths)]

    def parts(self, page_width: int) -> Iterator["RegressionTable"]:
        """The methods in as many tables as a page of so many characters across asks for."""
        widths, groups = self.widths, [[0, 1]]
        for j in range(2, len(widths)):
            if sum(widths[k] for k in (*groups[-1], j)) > page_width:
                groups.append([0])
            groups[-1].append(j)
        for group in groups:
            header, *rest = ([line[j] for j in group] for line in self.lines)
            yield replace(
                self, header=header, body=rest[: len(self.body)], foot=rest[len(self.body) :]
            )


def regression_table(
    analysis: Analysis, methods: Sequence[str] | None = None, intervals: bool = False
) -> RegressionTable:
    """Under each estimate stands its standard error or, with `intervals`, its 95% interval."""
    fits = [analysis.fits[name] for name in methods or analysis.fits]
    columns = [_cells(fit, intervals) for fit in fits]
    body = []
    for term in dict.fromkeys(term for column in columns for term in column):
        estimates, below = zip(*(column.get(term, ("", "")) for column in columns), strict=True)
        body += [[_one_line(term), *estimates], *([["", *below]] if any(below) else [])]
    foot = [["n", *(f"{fit.n:,}" for fit in fits)], ["R²", *(f"{f.rsquared:.3f}" for f in fits)]]
    if any(fit.cluster is not None for fit in fits):
        counts = (fit._design.degrees_of_freedom + 1 for fit in fits)
        foot.append(["Clusters", *(f"{count:,}" for count in counts)])
    paragraph = _one_line(statement(analysis, fits))
    notes = _one_line(" ".join(_notes(fits, intervals)))
    title = _one_line(f"Regression of {analysis.model.y.name}")
    header = ["", *(fit.label for fit in fits)]
    return RegressionTable(
        title, header, body, foot, notes, paragraph, references(notes + paragraph)
    )


def _cells(fit: Fit, intervals: bool) -> dict[object, tuple[str, str]]:
    """By term, the estimate and what stands under it, to the third digit of its error."""
    errors, ends, pvalues = fit.bse, fit.conf_int(), fit.pvalues
    cells = {}
    for term, estimate in fit.params.items():
        if ends is None or math.isnan(error := errors[term]):
            cells[term] = number(estimate), ""
            continue
        stars = next((mark for below, mark in _STARS.items() if pvalues[term] < below), "")
        values = estimate, error, *ends.loc[term]
        text, spread, lower, upper = (to_precision_of(value, error) for value in values)
        cells[term] = text + stars, f"[{lower}, {upper}]" if intervals else f"({spread})"
    return cells


def _notes(fits: Sequence[Fit], intervals: bool) -> list[str]:
    notes = []
    if tested := [fit for fit in fits if fit.bse is not None]:
        what = "95% intervals in brackets" if intervals else "Standard errors in parentheses"
        cluster = next((fit.cluster.name for fit in tested if fit.cluster is not None), None)
        by = "" if cluster is None else f", clustered by {quoted(cluster)} (Liang and Zeger 1986)"
        notes += [f"{what}{by}.", _STARS_NOTE]
    if resampled := [f.label for f in tested if f.interval_kind == "cluster bootstrap"]:
        notes.append(f"For {listed(resampled, 9)} they come from a bootstrap over the clusters.")
    notes += slope_cautions(fits)
    if untested := [fit.label for fit in fits if fit not in tested]:
        notes.append(f"No standard errors for {listed(untested, 9)}.")
    if robust := [fit.label for fit in fits if fit.traits.robust]:
        notes.append(f"R² is robust for {listed(robust, 9)} (Renaud and Victoria-Feser 2010).")
    for fit in fits:
        if fit.options.get("shrink") or fit.penalty:
            notes.append(f"The slopes of {fit.label} are shrunk towards zero.")
    firsts = (f"{quoted(own[0])} for {n}" for f in fits for n, own in f._design.levels.items())
    if levels := list(dict.fromkeys(firsts)):
        notes.append(f"Reference level{'s' * (len(levels) > 1)}: {listed(levels, len(levels))}.")
    return notes


def _one_line(text: object) -> str:
    """A control character would end a line of a table, or spoil a Word file."""
    return " ".join("".join(c if c.isprintable() else " " for c in str(text)).split())
