"""One row under every method."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from shooting.analysis.disputes import blames
from shooting.analysis.findings import alternative_of
from shooting.analysis.regression.diagnostics import fitted_as_observed, residual_unit
from shooting.analysis.verdicts import Verdict, flagged_rows, leading, likelihood, worst_first
from shooting.data.columns.robust_stats import robust_spread
from shooting.estimators.results.result import Fit
from shooting.estimators.results.trace import Step
from shooting.number_text import number
from shooting.wording import listed, named, quoted


def row_cells(data: pd.DataFrame, verdicts: Sequence[Verdict], row: Hashable) -> pd.DataFrame:
    """Per column of `data`: observed, and the leading verdict's expected, lower, upper, flagged."""
    table = pd.DataFrame({"observed": data.loc[[row]].astype(object).iloc[0]})
    table = table.assign(expected=np.nan, lower=np.nan, upper=np.nan, flagged=False)
    lead = leading(verdicts)
    if lead is None or row not in lead.flagged.index:
        return table
    table["flagged"] = lead.flagged.loc[row].reindex(table.index, fill_value=False)
    table["expected"] = lead.expected.loc[row]
    if not lead.has_probabilities:
        # Shooting's x̂ assumes that the cell is to blame, which means nothing for the others.
        return table.assign(expected=table["expected"].where(table["flagged"]))
    return table.assign(lower=lead.lower.loc[row], upper=lead.upper.loc[row])


def row_weights(verdicts: Sequence[Verdict], row: Hashable, columns: pd.Index) -> pd.DataFrame:
    """Columns × verdict titles; NaN where a verdict has no weight."""
    weights = {v.title: v.weights.reindex(index=[row], columns=columns).iloc[0] for v in verdicts}
    return pd.DataFrame(weights, columns)


@dataclass(frozen=True, eq=False)
class RowFits:
    """How some fits treat each row. Made once, it answers for any row at once."""

    fits: Sequence[Fit]

    @cached_property
    def _tables(self) -> list[tuple[Verdict, pd.Index, np.ndarray]]:
        tables = []
        for fit in self.fits:
            as_observed = fit.y - fitted_as_observed(fit)
            values = [fit.fitted, fit.residuals, as_observed, as_observed / residual_unit(fit)]
            tables.append((Verdict(fit), fit.y.index, np.column_stack(values)))
        return tables

    @cached_property
    def unit(self) -> float:
        """The response's spread."""
        return float(robust_spread(self.fits[0].y.dropna()))

    def of(self, row: Hashable) -> dict[str, tuple[str, np.ndarray]]:
        """Per method label: its flags, and four values, which are NaN if it left the row out.

        They are the fitted value, the residual, and that before cleaning, also in scales.
        """
        return {
            verdict.fit.label: (
                blames(verdict, [row])[0],
                values[rows.get_loc(row)] if row in rows else np.full(values.shape[1], np.nan),
            )
            for verdict, rows, values in self._tables
        }


def suspect_column(verdicts: Sequence[Verdict], row: Hashable) -> str | None:
    """The cell of the row that the best placed verdict trusts least, if any verdict flags one."""
    lead = leading(verdicts)
    for verdict in sorted((v for v in verdicts if v.cellwise), key=lambda v: v is not lead):
        if row in verdict.flagged.index and (
            verdict.row_counts[row] or verdict.alternatives.loc[row].any()
        ):
            return verdict.weights.loc[row].idxmin()
    return None


def rows_to_review(verdicts: Sequence[Verdict]) -> pd.Index:
    """The rows that any verdict flags, worst first."""
    if not verdicts:
        return pd.Index([])
    return worst_first(verdicts)[: int(flagged_rows(verdicts).sum())]


def opening_row(rows: pd.Index, fits: Iterable[Fit]) -> int:
    """The first of the rows that every fit used, as it shows them all; or else just the first."""
    used = np.all([np.ones(len(rows), bool), *(rows.isin(fit.y.index) for fit in fits)], axis=0)
    return int(rows[int(used.argmax())])


def row_sentence(verdicts: Sequence[Verdict], row: Hashable, label: str) -> str:
    """What is wrong with the row, and how sure that is."""
    if not verdicts:
        return f"Least squares trusts {label}, as it does every row."
    used = [verdict for verdict in verdicts if row in verdict.flagged.index]
    if not used:
        return f"No robust method used {label}, as it has a missing cell."
    against = [verdict for verdict in used if verdict.row_counts[row]]
    lead = leading(used)
    if lead is not None and lead.has_probabilities and lead in against:
        return _blamed_cells_sentence(lead, row, label)
    if lead is not None and (alternatives := lead.alternatives.loc[row]).any():
        either = " or ".join(map(quoted, alternatives.index[alternatives]))
        return f"In {label}, {either} may be wrong, but {lead.label} cannot tell which."
    if not against:
        if not isinstance(used[0].judge, Fit):
            return f"No number of {label} is suspect."
        return f"No method flags anything in {label}."
    methods = listed([verdict.label for verdict in against])
    distrust = f"{methods} {'distrusts' if len(against) == 1 else 'distrust'} {label}"
    if lead is not None and lead.has_probabilities:
        return f"{distrust}, but {lead.label} finds no cell that is probably wrong."
    if lead is not None and lead in against:
        return f"{distrust}. {lead.label} blames {blames(lead, [row])[0]}, perhaps wrongly."
    return f"{distrust}, without naming a cell."


def _blamed_cells_sentence(lead: Verdict, row: Hashable, label: str) -> str:
    chances = (1 - lead.weights.loc[row]).dropna().sort_values(ascending=False, kind="stable")
    flagged = chances.index[lead.flagged.loc[row, chances.index]]
    if len(flagged) > 1:
        return f"In {label}, {lead.label} flags {len(flagged)} cells: {named(list(flagged))}."
    column = flagged[0]
    sentence = (
        f"In {label}, {quoted(column)} is {number(lead.observed.at[row, column])} where about "
        f"{number(lead.expected.at[row, column], 3)} is expected; {lead.label} finds it "
        f"{likelihood(chances.iloc[0])} wrong."
    )
    if (alternative := alternative_of(lead, row, column)) is not None:
        sentence += f" It may be {quoted(alternative)} instead."
    return sentence


def misfit_sentence(fits: Sequence[Fit], row: Hashable) -> str | None:
    """That a line misses the row, though the rest of the table explains its cells."""
    missing = [fit for fit in fits if fit.misfit is not None and fit.misfit.get(row, False)]
    if not missing or Verdict(missing[0]).row_counts[row]:
        return None
    return (
        f"{missing[0].label}'s line misses this row, though the rest of the table explains it. "
        "That is the model's misfit, not a wrong cell: a transform or another predictor may help."
    )


def step_column(fit: Fit, row: Hashable, chosen: str) -> str | None:
    """`chosen` if shooting regressed on it, or else the numeric predictor that it trusts least."""
    swept = fit.X.select_dtypes("number").columns.intersection(
        fit.sweeps.order if fit.sweeps else []
    )
    if chosen in swept:
        return chosen
    return fit.robustness_weights.loc[row, swept].idxmin() if len(swept) else None


def step_sentence(step: Step, row: Hashable) -> str:
    """What one simple regression did with the row's cell."""
    cell = step.points.loc[row]
    distance = abs(cell["response"] - step.intercept - step.slope * cell["x"])
    if cell["replaced"]:
        return (
            f"The row lies outside the band of ±{step.cutoff:.3g} scales, so {quoted(step.term)} "
            f"moves from {number(cell['x'])} to {number(cell['cleaned'])}."
        )
    if step.replaced.loc[row].any() and distance <= step.cutoff * step.scale:
        absorbing = named(list(step.replaced.columns[step.replaced.loc[row]]))
        return f"{quoted(step.term)} is kept: replacing {absorbing} put the row on the line."
    return f"{quoted(step.term)} is kept at {number(cell['x'])}."
