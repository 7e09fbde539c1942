"""Predictions for new rows, and the rows for which they should not be trusted."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from shooting.data.modelling.model import Model
from shooting.data.modelling.new_rows import NewRows
from shooting.estimators.results.result import Fit
from shooting.wording import counted, named, rows_named

TITLES = {"suspect": "Suspect", "outside": "Outside the data", "missing": "Missing"}


@dataclass(frozen=True, eq=False)
class Predictions:
    new: NewRows
    model: Model
    judge: Fit | None
    """The fit whose model of the table finds suspect cells."""

    def by(self, fit: Fit) -> pd.DataFrame:
        """A line per new row, with the 95% interval for its response where the fit has one."""
        prediction = fit._prediction(self._with_known_levels(fit))
        values, margins = prediction.values, prediction.margins
        margins = np.nan if margins is None else margins
        lines = {"row": values.index, "label": self.new.labels, "method": fit.method}
        lines |= {"response": values.name, "prediction": values}
        lines |= {"lower_95": values - margins, "upper_95": values + margins}
        return pd.DataFrame(lines | self._named_columns)

    def table(self, fits: Sequence[Fit]) -> pd.DataFrame:
        return pd.concat(map(self.by, fits), ignore_index=True)

    @property
    def headline(self) -> str:
        doubtful = pd.concat(self._doubts, axis="columns").any(axis="columns")
        rows = f"{counted(len(doubtful), 'new row')} in {self.new.table.name}"
        if not doubtful.any():
            return f"{rows}; no cell is suspect, outside the data or missing."
        return f"{rows}; take care with {rows_named(doubtful.index[doubtful])}."

    @property
    def warnings(self) -> list[str]:
        sentences = [
            f"{TITLES[kind]}: {named(list(cells.columns[cells.any()]))}, "
            f"in {rows_named(cells.index[cells.any(axis='columns')])}."
            for kind, cells in self._doubts.items()
            if cells.any(axis=None)
        ]
        return [*sentences, *self.new.table.warnings]

    @cached_property
    def _doubts(self) -> dict[str, pd.DataFrame]:
        """By kind, new rows × the file's columns."""
        X, model, judge = self.new.X, self.model, self.judge
        suspect = pd.DataFrame(False, X.index, X.columns)
        right = model.X
        if judge is not None:
            found = judge._prediction(self._with_known_levels(judge)).suspect
            suspect = found.reindex(columns=X.columns, fill_value=False)
            right = right.mask(judge.flagged.reindex_like(right).eq(True))
        columns = [term.column for term in model.spec.regressors]
        missing = self.new.table.frame[columns].isna().set_axis(X.columns, axis="columns")
        outside = pd.DataFrame({name: ~_within(X[name], right[name]) for name in X}) & ~missing
        doubts = {"suspect": suspect, "outside": outside, "missing": missing}
        return {
            kind: by.T.groupby(np.array(columns), sort=False).any().T for kind, by in doubts.items()
        }

    @cached_property
    def _named_columns(self) -> dict[str, list[str]]:
        return {
            kind: ["; ".join(names[row]) for row in cells.to_numpy()]
            for kind, cells in self._doubts.items()
            for names in [cells.columns.to_numpy(str)]
        }

    def _with_known_levels(self, fit: Fit) -> pd.DataFrame:
        """A level that the fit has not seen counts as missing."""
        X = self.new.X.copy(deep=False)
        for name, levels in fit._design.levels.items():
            X[name] = X[name].where(X[name].isin(levels))
        return X


def _within(new: pd.Series, known: pd.Series) -> pd.Series:
    if isinstance(known.dtype, pd.CategoricalDtype):
        return new.isin(known.cat.categories)
    finite = known[np.isfinite(known)]
    return new.between(finite.min(), finite.max())
