"""The table as plain text, which each writer escapes in its own way."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from shooting.data.modelling.model import is_factor_term
from shooting.errors import InputError
from shooting.estimators.registry import TRAITS
from shooting.estimators.results.result import Fit, error_kind
from shooting.export.analysis import Analysis
from shooting.export.regression.statement import references, statement
from shooting.number_text import number, to_precision_of
from shooting.wording import listed, named, quoted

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
    analysis: Analysis,
    methods: Sequence[str] | None = None,
    intervals: bool = False,
    one_line: Sequence[str] = (),
) -> RegressionTable:
    """Under each estimate stands its standard error or, with `intervals`, its 95% interval.

    The factors in the columns `one_line` have one line in place of their levels.
    """
    fits = [analysis.fits[name] for name in methods or analysis.fits]
    check_factors(analysis, one_line)
    factors = {factors_of(analysis)[column]: column for column in one_line}
    absorbed = [_absorbed(fit, factors) for fit in fits]
    columns = [_cells(fit, intervals) for fit in fits]
    body = []
    for term in dict.fromkeys(term for column in columns for term in column):
        if any(term in own for own in absorbed):
            continue
        estimates, below = zip(*(column.get(term, ("", "")) for column in columns), strict=True)
        body += [[_one_line(term), *estimates], *([["", *below]] if any(below) else [])]
    for line in dict.fromkeys(line for own in absorbed for line in own.values()):
        body.append([line, *("yes" if line in own.values() else "no" for own in absorbed)])
    foot = [["n", *(f"{fit.n:,}" for fit in fits)], ["R²", *(f"{f.rsquared:.3f}" for f in fits)]]
    foot.append(
        ["Standard errors", *("none" if f.bse is None else str(error_kind(f)) for f in fits)]
    )
    if any(fit.cluster is not None for fit in fits):
        counts = (fit._design.degrees_of_freedom + 1 for fit in fits)
        foot.append(["Clusters", *(f"{count:,}" for count in counts)])
    paragraph = _one_line(statement(analysis, fits))
    notes = _one_line(" ".join([*_notes(fits, intervals, factors), *_warnings(analysis, fits)]))
    title = _one_line(f"Regression of {analysis.model.y.name}")
    header = ["", *(fit.label for fit in fits)]
    return RegressionTable(
        title, header, body, foot, notes, paragraph, references(notes + paragraph)
    )


def factors_of(analysis: Analysis) -> dict[str, str]:
    """The name of each factor of the model, by its column."""
    terms, frame = analysis.model.spec.regressors, analysis.table.frame
    return {term.column: term.name for term in terms if is_factor_term(term, frame)}


def check_factors(analysis: Analysis, columns: Sequence[str]) -> None:
    factors = factors_of(analysis)
    if others := [column for column in columns if column not in factors]:
        remedy = f"choose from {named(factors)}" if factors else "it has none"
        raise InputError(f"{named(others)} is no factor of the model; {remedy}.")


def _absorbed(fit: Fit, factors: Mapping[str, str]) -> dict[object, str]:
    """By term, the line that stands for it. A product goes the way of its factor."""
    lines: dict[object, str] = {}
    for term in fit._design.terms:
        names = [str(part.predictor) for part in term.parts or (term,)]
        if not factors.keys().isdisjoint(names):
            lines[term.name] = _one_line(":".join(factors.get(n, n) for n in names) + " effects")
    return lines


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


def _notes(fits: Sequence[Fit], intervals: bool, absorbed: Collection[str]) -> list[str]:
    notes = []
    if tested := [fit for fit in fits if fit.bse is not None]:
        what = "95% intervals in brackets" if intervals else "Standard errors in parentheses"
        cluster = next((fit.cluster.name for fit in tested if fit.cluster is not None), None)
        by = "" if cluster is None else f", clustered by {quoted(cluster)} (Liang and Zeger 1986)"
        notes += [f"{what}{by}.", _STARS_NOTE]
    if resampled := [f.label for f in tested if f.interval_kind == "cluster bootstrap"]:
        notes.append(f"For {listed(resampled, 9)} they come from a bootstrap over the clusters.")
    kinds = {error_kind(fit) or "" for fit in tested}
    if "classical" in kinds:
        notes.append("Classical errors assume that all rows have the same variance.")
    if any(kind.startswith("robust") for kind in kinds):
        cited = "; HC3 is that of MacKinnon and White (1985)" * ("robust (HC3)" in kinds)
        notes.append(f"Robust errors allow for unequal variance{cited}.")
    if untested := [fit.label for fit in fits if fit not in tested]:
        notes.append(f"No standard errors for {listed(untested, 9)}.")
    if robust := [fit.label for fit in fits if fit.traits.robust]:
        notes.append(f"R² is robust for {listed(robust, 9)} (Renaud and Victoria-Feser 2010).")
    for fit in fits:
        if fit.options.get("shrink") or fit.penalty:
            notes.append(f"The slopes of {fit.label} are shrunk towards zero.")
    shown = ((n, own) for f in fits for n, own in f._design.levels.items() if n not in absorbed)
    firsts = (f"{quoted(own[0])} for {name}" for name, own in shown)
    if levels := list(dict.fromkeys(firsts)):
        notes.append(f"Reference level{'s' * (len(levels) > 1)}: {listed(levels, len(levels))}.")
    return notes


def _warnings(analysis: Analysis, fits: Sequence[Fit]) -> list[str]:
    """All but the fits' remarks, and what the reader says of columns outside the model."""
    table, names = analysis.table, [quoted(term.column) for term in analysis.model.spec.terms]
    read = [text for text in (*table.warnings, *table.notes) if any(n in text for n in names)]
    givers: dict[str, list[str]] = {}
    for fit in fits:
        for text in *fit._design.warnings, *fit._estimate.warnings, *fit._estimate.error_warnings:
            givers.setdefault(text, []).append(fit.label)
    own = (
        text if len(labels) == len(fits) or labels[0] in text else f"{listed(labels, 9)}: {text}"
        for text, labels in givers.items()
    )
    failed = dict.fromkeys(why for name, why in analysis.failures.items() if name in TRAITS)
    return [*read, *analysis.model.warnings, *own, *failed]


def _one_line(text: object) -> str:
    """A control character would end a line of a table, or spoil a Word file."""
    return " ".join("".join(c if c.isprintable() else " " for c in str(text)).split())
