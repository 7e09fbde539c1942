"""A table's verdicts beside its model, which lends the rows' labels and the cost of an error."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import pandas as pd

from shooting.analysis.review.influence import Influence, no_shifts
from shooting.analysis.verdicts import alternative_cells
from shooting.data.modelling.model import Model
from shooting.data.table import Table
from shooting.errors import InputError
from shooting.estimators import fitting
from shooting.estimators.results.result import Fit
from shooting.screening.cells import Cells, questions
from shooting.screening.findings.finding import CODE


@dataclass(frozen=True, eq=False)
class ScreenedModel:
    """`table` is as decided. `fit` is any fit of the `model` that is at hand."""

    table: Table
    model: Model
    cells: Cells
    fit: Fit | None = None

    @cached_property
    def suspects(self) -> pd.DataFrame:
        """`Cells.suspects` with `label`, `instead` and the columns of `Influence`."""
        lines = self.cells.suspects().copy()
        chances = self.cells.probability.loc[lines["row"]]
        names = chances.columns.tolist()
        split = alternative_cells(chances.to_numpy()).tolist()
        pairs = (set(compress(names, own)) for own in split)
        alternatives = [
            (pair - {own}).pop() if own in pair else None
            for own, pair in zip(lines["column"], pairs, strict=True)
        ]
        lines["instead"] = pd.Series(alternatives, lines.index, dtype=object)
        lines.insert(1, "label", self.model.labels.loc[lines["row"]].to_numpy())
        if self.influence is None:
            return lines.join(no_shifts(lines.index))
        right = lines["suggestion"].fillna(lines["expected"]).mask(lines["cause"] == CODE)
        modelled = lines.assign(right=right)[lines["column"].isin(self.modelled)]
        return lines.join(self.influence.of_each(modelled))

    @cached_property
    def modelled(self) -> set[str]:
        return {term.column for term in self.model.spec.terms}

    @cached_property
    def influence(self) -> Influence | None:
        with suppress(InputError):
            fit = self.fit or fitting.fit(self.model.X, self.model.y, "ls")
            return Influence(fit, self.model.spec)
        return None

    @cached_property
    def checked(self) -> pd.DataFrame:
        """`Cells.checked`, with a line for each column that the user left out."""
        lines, names = self.cells.checked().set_index("column"), self.table.frame.columns
        left_out = {"role": "", "checked": False, "reason": "You left it out."}
        lines = lines.reindex(names).fillna(left_out).astype({"checked": bool})
        return lines.rename_axis("column").reset_index()

    @property
    def notices(self) -> list[str]:
        """The findings about whole columns, for which there is no cell to decide on."""
        return [each.reason for each in questions(self.cells) if not each.rows]

    @property
    def warnings(self) -> list[str]:
        """Without the first ones, which ask about codes as the findings do."""
        return self.cells.warnings[len(self.cells.codes) :]

    @property
    def codes(self) -> list[dict[str, object]]:
        lines = self.cells.findings()
        return [
            {
                "column": own["column"].iloc[0],
                "value": own["observed"].iloc[0],
                "rows": own["row"].tolist(),
                "suspect": questions(self.cells)[number - 1].blamed,
            }
            for number, own in lines[lines["kind"] == CODE].groupby("finding")
        ]
