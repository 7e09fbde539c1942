"""The verdicts on a table's cells, labelled and in its units."""

from collections.abc import Callable, Hashable

import numpy as np
import pandas as pd

from shooting.derived import derived
from shooting.kernels import Floats
from shooting.screening.findings import cautions
from shooting.screening.findings.causes import causes
from shooting.screening.findings.witnesses import witnesses
from shooting.screening.judgement import SUSPECT_ABOVE, Judgement
from shooting.screening.variables import Link

_Z_95 = 1.96


class Cells:
    """The verdict on every cell, from `shooting.screen` or from a cell-mixture fit's `cells`.

    Its tables have the rows and columns of the table that was screened; for a fit, those are the
    predictors and then the response. Start with `suspects()` and `warnings`.

    Examples
    --------
    >>> import shooting
    >>> X, y = shooting.load_dataset("auto")
    >>> cells = shooting.screen(X)
    >>> cells.probability.shape
    (74, 8)
    """

    def __init__(self, table: pd.DataFrame, judgement: Judgement) -> None:
        self._table, self._judgement, self._links = table, judgement, judgement.variables.links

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
        found = self._judgement.probability
        return self._frame(lambda _, link: found[:, link.variable], 0.0)

    @derived
    def expected(self) -> pd.DataFrame:
        """The value that the rest of the row suggests; NaN for a category."""
        return self._frame(lambda _, link: self._judgement.quantile(0.0, link))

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
        found = self._judgement.deviation()

        def signed(name: Hashable, link: Link) -> Floats:
            if link == Link(link.variable):
                return found[:, link.variable]
            excess = self._table[name].to_numpy(float) - self.expected[name].to_numpy()
            return np.copysign(found[:, link.variable], excess)

        return self._frame(signed)

    @property
    def warnings(self) -> list[str]:
        """Plain sentences about the verdicts, and a question for each value that may be a code."""
        return cautions.cautions(self._judgement, self._table.index)

    @property
    def crowding(self) -> str | None:
        """The one of `warnings`, if any, which says that a column has too many flags to trust."""
        return cautions.crowding(self._judgement)

    @derived
    def codes(self) -> pd.DataFrame:
        """Repeated values that stand apart: `column`, `value`, `count`, `share`, `suspect`."""
        names, repeats = self._judgement.variables.names, self._judgement.model.encoding.repeats
        lines = [
            (name, code.value, code.count, code.share, code.suspect)
            for name, column in zip(names, repeats, strict=True)
            for code in column.codes
        ]
        return pd.DataFrame(lines, columns=["column", "value", "count", "share", "suspect"])

    def suspects(self, most: int | None = None) -> pd.DataFrame:
        """List the cells that are more probably wrong than right, the first to check first.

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
        return self._all_suspects if most is None else self._list_suspects(most)

    @derived
    def _all_suspects(self) -> pd.DataFrame:
        return self._list_suspects(None)

    def _list_suspects(self, most: int | None) -> pd.DataFrame:
        probability = self.probability.to_numpy()
        rows, columns = np.nonzero(probability > SUSPECT_ABOVE)
        sizes = np.abs(self.deviation.to_numpy()[rows, columns])
        order = np.lexsort((-sizes, -probability[rows, columns]))[:most]
        rows, columns = rows[order], columns[order]
        names = self._table.columns[columns]
        variables = np.array([self._links[name].variable for name in names], np.int64)
        found, suggestions = causes(self._judgement, rows, variables)
        observed = np.empty(len(rows))
        for name in names.unique():
            own = names.get_indexer_for([name])
            suggestions[own] = self._links[name](suggestions[own])
            observed[own] = self._table[name].iloc[rows[own]]

        lines = {"row": list(self._table.index[rows]), "column": list(names), "observed": observed}
        for part in "expected", "lower", "upper", "probability":
            lines[part] = getattr(self, part).to_numpy()[rows, columns]
        return pd.DataFrame(lines).assign(
            cause=pd.Series(found, dtype="str"),
            suggestion=suggestions,
            witnesses=pd.Series(self._as_columns(witnesses(self._judgement, rows, variables))),
        )

    def __repr__(self) -> str:
        suspects = int((self.probability.to_numpy() > SUSPECT_ABOVE).sum())
        return "<Cells: {:,} × {:,}, {:,} suspect>".format(*self._table.shape, suspects)

    def _frame(
        self, column: Callable[[Hashable, Link], Floats], otherwise: float = np.nan
    ) -> pd.DataFrame:
        values = np.full(self._table.shape, otherwise, order="F")
        for at, name in enumerate(self._table.columns):
            if name in self._links:
                values[:, at] = column(name, self._links[name])
        return pd.DataFrame(values, self._table.index, self._table.columns, copy=False)

    def _end_of_range(self, extreme: np.ufunc) -> pd.DataFrame:
        # A term such as 1/x or x² may turn the range around, or have its extreme inside it.
        points, quantile = (-_Z_95, 0.0, _Z_95), self._judgement.quantile
        return self._frame(lambda _, link: extreme.reduce([quantile(z, link) for z in points]))

    def _as_columns(self, found: list[tuple[Hashable, ...]]) -> np.ndarray:
        """Witnesses under this table's names for them."""
        variables = self._judgement.variables
        columns = dict(zip(variables.names, variables.carriers, strict=True))
        named = (tuple(columns.get(name, name) for name in names) for names in found)
        return np.fromiter(named, object, len(found))
