"""The suspects of a model's cells, in the columns and units of the user's table."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from shooting.analysis.influence import Influence, no_shifts
from shooting.analysis.verdicts import rival_cells
from shooting.data.decisions import holds_numbers
from shooting.data.model import Model
from shooting.data.table import Table
from shooting.data.terms import TRANSFORMS, Term
from shooting.estimators.results.result import Fit
from shooting.screening.cells import Cells
from shooting.screening.findings.causes import CODE

_VALUES = ["expected", "lower", "upper", "suggestion"]
_MOST_DECIMALS = 6
_ROUNDED_FROM = 3


@dataclass(frozen=True)
class Question:
    """A repeated value that stands apart from its column, and may mean "missing"."""

    column: str
    value: float
    rows: tuple[int, ...]
    suspect: bool
    """Whether the verdicts treat its cells as wrong until the question is answered."""


@dataclass(frozen=True, eq=False)
class Screening:
    """The verdicts on a model of a table. `fit` is the fit that they come from, if any."""

    table: Table
    model: Model
    cells: Cells
    fit: Fit | None = None

    @cached_property
    def suspects(self) -> pd.DataFrame:
        """`Cells.suspects` by cell of the table, with `label`, `instead` and `influence`."""
        terms = {term.name: term for term in self.model.spec.terms}
        lines = self.cells.suspects()
        names = lines["column"].copy()
        lines["column"] = [terms[name].column for name in names]
        lines["observed"] = [
            self.table.frame.at[cell] for cell in zip(lines["row"], lines["column"], strict=True)
        ]
        for name in names.unique():
            own = names == name
            lines.loc[own, _VALUES] = self._in_table_units(lines[own], terms[name])
        lines["witnesses"] = pd.Series(
            [
                tuple(dict.fromkeys(terms[name].column if name in terms else name for name in seen))
                for seen in lines["witnesses"]
            ],
            dtype=object,
        )
        lines["instead"] = pd.Series(self._rivals(lines["row"], names), dtype=object)
        # Of x and x², the first says it better.
        squared = np.array([terms[name].transform == "square" for name in names], bool)
        lines = lines.iloc[np.argsort(squared, kind="stable")].drop_duplicates(["row", "column"])
        lines = lines.sort_index().reset_index(drop=True)
        lines.insert(1, "label", self.model.labels.loc[lines["row"]].to_numpy())
        if self.influence is None:
            return lines.join(no_shifts(lines.index))
        right = lines["suggestion"].fillna(lines["expected"]).mask(lines["cause"] == CODE)
        return lines.join(self.influence.of_each(lines.assign(right=right)))

    @cached_property
    def influence(self) -> Influence | None:
        return None if self.fit is None else Influence(self.fit, self.model.spec)

    @cached_property
    def questions(self) -> tuple[Question, ...]:
        frame, found = self.table.frame, []
        for code in self.cells.codes.to_dict("records"):
            column = code["column"]
            if column in frame and holds_numbers(frame[column]):
                values = frame[column].astype(float)
                alike = values[np.isclose(values, code["value"], rtol=1e-9, atol=0)]
                if len(alike):
                    rows = tuple(alike.index.tolist())
                    found.append(Question(column, float(alike.iloc[0]), rows, code["suspect"]))
        return tuple(found)

    def _rivals(self, rows: pd.Series, names: pd.Series) -> list[str | None]:
        """For each suspect, the other column of its row that may be the wrong one, if any."""
        columns = {term.name: term.column for term in self.model.spec.terms}
        chances = self.cells.probability.loc[rows]
        found = []
        for name, torn in zip(names, rival_cells(chances.to_numpy()), strict=True):
            pair = {columns[each] for each in chances.columns[torn]}
            found.append(
                next(iter(pair - {columns[name]}), None) if columns[name] in pair else None
            )
        return found

    def _in_table_units(self, lines: pd.DataFrame, term: Term) -> pd.DataFrame:
        column, values = self.table.frame[term.column], lines[_VALUES]
        if not holds_numbers(column):
            return values * np.nan  # A date, which the model counts in days
        if (inverse := TRANSFORMS[term.transform].inverse) is not None:
            values = inverse(values)
            if term.transform == "square":
                values = values.mul(np.where(lines["observed"] < 0, -1, 1), axis="index")
        ends = values[["lower", "upper"]]
        return values.assign(
            lower=ends.min(axis="columns"),
            upper=ends.max(axis="columns"),
            suggestion=_as_precise_as(values["suggestion"], column),
        )


def _as_precise_as(values: pd.Series, column: pd.Series) -> pd.Series:
    """A tenth of 33 bedrooms is 3. A value that rounding would change much stays as it is."""
    values = values.map(lambda value: float(f"{value:.12g}"))
    known = column.dropna().to_numpy(float)
    for decimals in range(_MOST_DECIMALS + 1):
        if np.allclose(known, known.round(decimals), rtol=1e-12, atol=0):
            return values.round(decimals).where(
                values.abs() * 10**decimals >= _ROUNDED_FROM, values
            )
    return values
