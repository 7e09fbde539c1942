"""The verdicts on a table's cells, labelled and in its units."""

from collections.abc import Callable, Hashable
from functools import cache

import numpy as np
import pandas as pd

from shooting.derived import derived
from shooting.errors import InputError
from shooting.kernels import Floats, Integers
from shooting.notebook import findings_html
from shooting.screening import cautions, coverage
from shooting.screening.evidence import Z_95
from shooting.screening.findings.finding import Finding
from shooting.screening.inquiry import Inquiry
from shooting.screening.layout.columns import LARGEST
from shooting.screening.rows.evidence import SUSPECT_ABOVE
from shooting.screening.variables import Link
from shooting.wording import counted, quoted


class Cells:
    """The verdict on every cell, from `shooting.screen` or from a cell-mixture fit's `cells`.

    Its tables have the rows and columns of the table that was screened; for a fit, those are the
    predictors and then the response. Start with `findings()` and `checked()`.

    Examples
    --------
    >>> import shooting
    >>> X, y = shooting.load_dataset("auto")
    >>> cells = shooting.screen(X)
    >>> cells.probability.shape
    (74, 8)
    """

    def __init__(self, table: pd.DataFrame, inquiry: Inquiry, rows: Integers | None = None) -> None:
        """`rows` are the table's places among those of the inquiry, if not just the new ones."""
        self._table, self._inquiry, self._evidence = table, inquiry, inquiry.evidence
        self._rows = slice(inquiry.layout.first_new, None) if rows is None else rows
        links = {name: inquiry.measurements.variables.link_of_term(name) for name in table}
        self._links = {name: link for name, link in links.items() if link is not None}

    @property
    def unit(self) -> tuple[Hashable, ...]:
        """The columns that say whose row it is; empty if the table has no unit."""
        return self._inquiry.layout.panel.unit

    @property
    def time(self) -> tuple[Hashable, ...]:
        """The column that gives the time, or the parts of a date; empty if there is none."""
        return self._inquiry.layout.panel.time

    @derived
    def rules(self) -> pd.DataFrame:
        """The rules that were stated or found: each `rule`, and how many rows have `broken` it."""
        broken = self._inquiry.breaks.broken
        lines = [(rule.text, int(rows[self._rows].sum())) for rule, rows in broken.items()]
        return pd.DataFrame(lines, columns=["rule", "broken"])

    def findings(self) -> pd.DataFrame:
        """List everything to check, a line per cell, the first to check first.

        Returns
        -------
        DataFrame
            Lines with the same `finding` are one question, with one `kind`, one `reason` and one
            `probability` of being an error, by which they are sorted. Each names a `row` and a
            `column`, with the `observed` value and, where one is earned, a `suggestion`. The
            column is missing where the whole row is meant, and the row where the whole column is.

        Examples
        --------
        >>> import pandas as pd
        >>> import shooting
        >>> makes = ["Chrysler", "Chrysler", "Chrylser", "Ford", "Ford", "Ford"]
        >>> table = pd.DataFrame({"make": makes, "price": [18.4, 15.8, 29.5, 7.4, 10.1, 11.3]})
        >>> shooting.screen(table).findings()[["kind", "row", "observed", "suggestion"]]
                        kind  row  observed suggestion
        0  misspelt category    2  Chrylser   Chrysler
        """
        return self._findings

    @derived
    def _findings(self) -> pd.DataFrame:
        layout = self._inquiry.layout
        lines = [
            (n, each, line) for n, each in enumerate(questions(self), 1) for line in each.lines
        ]
        labels = [None if line.row is None else layout.table.index[line.row] for *_, line in lines]
        columns = {
            "finding": pd.Series([n for n, *_ in lines], dtype=int),
            "kind": pd.Series([each.kind for _, each, _ in lines], dtype="str"),
            "row": pd.Series(labels, dtype=object if None in labels else layout.table.index.dtype),
            "column": pd.Series([line.column for *_, line in lines], dtype=object),
            "observed": pd.Series([layout.written(*line[:2]) for *_, line in lines], dtype=object),
            "suggestion": pd.Series([line.suggestion for *_, line in lines], dtype=object),
            "reason": pd.Series([each.reason for _, each, _ in lines], dtype="str"),
            "probability": pd.Series([each.probability for _, each, _ in lines], dtype=float),
        }
        return pd.DataFrame(columns)

    def checked(self) -> pd.DataFrame:
        """Say of each column what it was taken for, and how well it could be checked.

        Returns
        -------
        DataFrame
            A line per `column`: its `role`; whether it was `checked`; the `reason` for both; and
            for a measurement the `smallest_error`, a change that would be caught in seven of ten
            typical cells.

        Examples
        --------
        >>> import shooting
        >>> X, y = shooting.load_dataset("auto")
        >>> shooting.screen(X).checked()["checked"].all().item()
        True
        """
        return self._checked

    @derived
    def _checked(self) -> pd.DataFrame:
        return coverage.checked(self._inquiry, self._table.columns)

    @derived
    def observed(self) -> pd.DataFrame:
        """The table as it was screened."""
        return self._table

    @derived
    def missing(self) -> pd.DataFrame:
        """Whether each cell is missing; an infinite one counts as missing."""
        return self._table.isna() | self._table.isin([np.inf, -np.inf])

    @derived
    def probability(self) -> pd.DataFrame:
        """The probability that the cell is wrong; 0 if it is missing, trusted or a category."""
        found = self._evidence.probability
        return self._frame(lambda _, link: found[:, link.variable], 0.0)

    @derived
    def expected(self) -> pd.DataFrame:
        """The value that the rest of its row or series suggests; NaN for a category."""
        return self._frame(lambda _, link: self._evidence.quantile(0.0, link))

    @derived
    def lower(self) -> pd.DataFrame:
        """The lower end of the range that holds 95% of right values."""
        return self._end_of_range(np.minimum)

    @derived
    def upper(self) -> pd.DataFrame:
        """The upper end of that range."""
        return self._end_of_range(np.maximum)

    @derived
    def deviation(self) -> pd.DataFrame:
        """Observed less expected, in standard deviations: positive is too high."""

        def signed(_name: Hashable, link: Link) -> Floats:
            found = self._evidence.deviation(link.variable)
            if link == Link(link.variable):
                return found
            observed = link(self._inquiry.measurements.values[:, link.variable])
            return np.copysign(
                found, np.where(observed < self._evidence.quantile(0.0, link), -1, 1)
            )

        return self._frame(signed)

    @property
    def warnings(self) -> list[str]:
        """Plain sentences about the verdicts, and a question for each value that may be a code."""
        return cautions.cautions(self._inquiry)

    @property
    def crowding(self) -> str | None:
        """The one of `warnings`, if any, which says that a column has too many flags to trust."""
        return cautions.crowding(self._inquiry)

    @derived
    def codes(self) -> pd.DataFrame:
        """Repeated values that stand apart: `column`, `value`, `count`, `share`, `suspect`."""
        names, repeats = (
            self._inquiry.measurements.variables.names,
            self._inquiry.measurements.repeats,
        )
        lines = [
            (name, code.value, code.count, code.share, code.suspect)
            for name, column in zip(names, repeats, strict=True)
            for code in column.codes
        ]
        return pd.DataFrame(lines, columns=["column", "value", "count", "share", "suspect"])

    def suspects(self, most: int | None = None) -> pd.DataFrame:
        """List the numbers that are more probably wrong than right, the first to check first.

        Parameters
        ----------
        most : int, optional
            List only so many.

        Returns
        -------
        DataFrame
            A line per cell: its `row` and `column`; the `observed` value; the `expected` one with
            its range from `lower` to `upper`; the `probability`; a `cause` and the `suggestion`
            that follows from it, both missing unless the evidence is clear; and `witnesses`, a
            tuple of the one to three columns that contradict it.

        Examples
        --------
        >>> import shooting
        >>> X, y = shooting.load_dataset("auto")
        >>> X.loc["Buick Century", "weight"] *= 10
        >>> first = shooting.screen(X).suspects().iloc[0]
        >>> first["column"], first["cause"], float(first["suggestion"])
        ('weight', 'moved decimal point', 3250.0)
        """
        return self._suspects.iloc[:most]

    @derived
    def _suspects(self) -> pd.DataFrame:
        probability, known = self.probability.to_numpy(), self._inquiry.suspects
        rows, columns = np.nonzero(probability > SUSPECT_ABOVE)
        sizes = np.abs(self.deviation.to_numpy()[rows, columns])
        order = np.lexsort((-sizes, -probability[rows, columns]))
        rows, columns = rows[order], columns[order]
        names, inquiry = self._table.columns[columns], self._inquiry
        places = np.arange(len(inquiry.layout.table))[self._rows][rows].tolist()
        cells = [(row, self._links[name].variable) for row, name in zip(places, names, strict=True)]
        found = [inquiry.explained.get(cell) or known.causes[cell][:2] for cell in cells]
        observed, suggestions = np.empty(len(rows)), np.array([value for _, value in found], float)
        for at in np.unique(columns):
            own, link = columns == at, self._links[self._table.columns[at]]
            observed[own] = pd.to_numeric(self._table.iloc[rows[own], at], errors="coerce")
            suggestions[own] = link(suggestions[own])
        lines = {"row": list(self._table.index[rows]), "column": list(names), "observed": observed}
        for part in "expected", "lower", "upper", "probability":
            lines[part] = getattr(self, part).to_numpy()[rows, columns]
        named = cache(self._as_columns)
        return pd.DataFrame(lines).assign(
            cause=pd.Series([cause for cause, _ in found], dtype="str"),
            suggestion=suggestions,
            witnesses=pd.Series([named(known.witnesses[cell]) for cell in cells], dtype=object),
        )

    def __repr__(self) -> str:
        suspects = int((self.probability.to_numpy() > SUSPECT_ABOVE).sum())
        return "<Cells: {:,} × {:,}, {:,} suspect>".format(*self._table.shape, suspects)

    def _repr_html_(self) -> str:
        rows, columns = self._table.shape
        count = counted(len(questions(self)), "question")
        title = f"{count} about {counted(rows, 'row')} and {counted(columns, 'column')}"
        return findings_html(title, self.findings(), self.checked())

    def _frame(
        self, column: Callable[[Hashable, Link], Floats], otherwise: float = np.nan
    ) -> pd.DataFrame:
        values = np.full(self._table.shape, otherwise, order="F")
        for at, name in enumerate(self._table.columns):
            if name in self._links:
                values[:, at] = column(name, self._links[name])[self._rows]
        return pd.DataFrame(values, self._table.index, self._table.columns, copy=False)

    def _end_of_range(self, extreme: np.ufunc) -> pd.DataFrame:
        # A term such as 1/x or x² may turn the range around, or have its extreme inside it.
        points, quantile = (-Z_95, 0.0, Z_95), self._evidence.quantile
        return self._frame(lambda _, link: extreme.reduce([quantile(z, link) for z in points]))

    def _as_columns(self, witnesses: tuple[Hashable, ...]) -> tuple[Hashable, ...]:
        """Under this table's names for them, where a model has terms in their place."""
        terms: dict[int | None, Hashable]
        terms = {link.variable: name for name, link in reversed(self._links.items())}
        variable = self._inquiry.measurements.variable
        return tuple(n if n in self._table else terms.get(variable(n), n) for n in witnesses)


def inquiry_of(cells: Cells) -> Inquiry:
    """All that lies behind the verdicts, for the package's own views."""
    return cells._inquiry


def questions(cells: Cells) -> list[Finding]:
    """The findings as objects, whose rows are positions in `inquiry_of(cells).layout.table`."""
    return cells._inquiry.findings


def of_terms(cells: Cells, terms: pd.DataFrame) -> Cells:
    """The same verdicts for a model's terms, in some or all of the rows."""
    index, inquiry = cells.observed.index, cells._inquiry
    rows = np.arange(len(index))
    if not terms.index.equals(index):
        rows = index.get_indexer(terms.index) if index.is_unique else np.array([-1])
    if (rows < 0).any():
        raise InputError(
            "The rows of X are not among those that `cells` were screened from; "
            "take X and y from that table, with its row labels."
        )
    part = Cells(terms, inquiry, np.arange(len(inquiry.layout.table))[cells._rows][rows])
    for name, link in part._links.items():
        screened = link(inquiry.measurements.values[part._rows, link.variable])
        given = pd.to_numeric(terms[name], errors="coerce").to_numpy(float, na_value=np.nan)
        error = np.abs(given.clip(-LARGEST, LARGEST) - screened)
        differs = error > 1e-3 * (np.abs(screened) + np.nanstd(screened))
        if differs[np.isfinite(given)].any():
            raise InputError(
                f"{quoted(name)} differs from the column that `cells` were screened from; "
                "screen the table that X and y come from."
            )
    return part
