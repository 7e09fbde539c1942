"""What a fit or a screening says about each cell, in one form for every method."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np
import pandas as pd

from shooting.data.columns.robust_stats import robust_spread
from shooting.estimators.results.result import FLAG_BELOW, Fit
from shooting.kernels import Booleans, Floats
from shooting.screening.cells import Cells

SURE = 0.9
"""From this probability on, a cell is blamed without a word of doubt."""
_VERY_SURE = 0.99
_ALTERNATIVE = 0.2


def likelihood(probability: float) -> str:
    """A flag's probability in words.

    Real tables hold rare true values that the model does not know of, so about one flag in ten
    above 99% is no error, and a figure would promise too much.
    """
    if probability >= _VERY_SURE:
        return "very likely"
    return "likely" if probability >= SURE else "possibly"


@dataclass(frozen=True, eq=False)
class Verdict:
    """A cell is flagged if its weight is below `threshold`; `omega` picks ω_ij over w_ij.

    Frames are the fit's rows × the predictors, and the response where the method judges it.
    The verdict of a screening has the table's rows × its measurements, and no `fit`.
    """

    judge: Fit | Cells
    threshold: float = FLAG_BELOW
    omega: bool = False

    @property
    def fit(self) -> Fit:
        assert isinstance(self.judge, Fit)
        return self.judge

    @property
    def cells(self) -> Cells | None:
        return self.judge.cells if isinstance(self.judge, Fit) else self.judge

    @property
    def label(self) -> str:
        return self.judge.label if isinstance(self.judge, Fit) else "Screening"

    @property
    def response(self) -> str:
        return str(self.judge.y.name) if isinstance(self.judge, Fit) else ""

    @property
    def cellwise(self) -> bool:
        return self.has_probabilities or self.fit.traits.cellwise

    @property
    def has_probabilities(self) -> bool:
        """Whether a weight is the chance that this very cell is right, the response included.

        Such a verdict also has a range and a signed deviation for each cell.
        """
        return self.cells is not None

    @cached_property
    def has_two_weights(self) -> bool:
        if self.has_probabilities:
            return False
        return self.cellwise and not self.fit.robustness_weights.equals(self.fit.cell_weights)

    @property
    def title(self) -> str:
        if not self.has_two_weights:
            return self.label
        return f"{self.fit.label} ({'ω' if self.omega else 'w'})"

    @cached_property
    def weights(self) -> pd.DataFrame:
        """A missing cell has no weight."""
        if self.has_probabilities:
            return (1 - self.probability).mask(self._of_cells("missing"))
        return self.fit.robustness_weights if self.omega else self.fit.cell_weights

    @cached_property
    def flagged(self) -> pd.DataFrame:
        return self.weights < self.threshold

    @cached_property
    def row_counts(self) -> pd.Series:
        return pd.Series(self.flagged.to_numpy().sum(axis=1), self.flagged.index)

    @cached_property
    def row_classes(self) -> pd.Series:
        """Section 5 of the paper: "whole" if every predictor is flagged, "cellwise" if some are."""
        if isinstance(self.judge, Fit) and (self.omega or not self.has_two_weights):
            classes = self.fit.row_classes(self.threshold)
        else:
            some = np.where(self.row_counts > 0, "cellwise", "clean")
            classes = pd.Series(some, self.weights.index).mask(self.flagged.all(axis=1), "whole")
        return classes.astype(pd.CategoricalDtype(["clean", "cellwise", "whole"]))

    @property
    def observed(self) -> pd.DataFrame:
        return self._of_cells("observed") if self.has_probabilities else self.fit.X

    @property
    def expected(self) -> pd.DataFrame:
        return self._of_cells("expected") if self.has_probabilities else self.fit.expected

    @property
    def probability(self) -> pd.DataFrame:
        """The chance that the cell is wrong. This and the next three are NaN without chances."""
        return self._of_cells("probability")

    @property
    def lower(self) -> pd.DataFrame:
        return self._of_cells("lower")

    @property
    def upper(self) -> pd.DataFrame:
        return self._of_cells("upper")

    @property
    def deviation(self) -> pd.DataFrame:
        """Observed less expected, in standard deviations."""
        return self._of_cells("deviation")

    @cached_property
    def suspects(self) -> pd.DataFrame:
        """The causes and witnesses of a verdict with probabilities, by row and column."""
        assert self.cells is not None
        return self.cells.suspects().set_index(["row", "column"])

    @cached_property
    def _measured(self) -> pd.Index:
        """Any other column would look trusted on a map."""
        assert self.cells is not None
        return self.cells.expected.columns[self.cells.expected.notna().any()]

    def _of_cells(self, name: str) -> pd.DataFrame:
        if isinstance(self.judge, Cells):
            return getattr(self.judge, name)[self._measured]
        if self.has_probabilities:
            return getattr(self.cells, name)
        X = self.fit.X
        return pd.DataFrame(np.broadcast_to(np.nan, X.shape), X.index, X.columns, copy=False)

    @cached_property
    def urgency(self) -> pd.DataFrame:
        """A key that ranks cells by doubt in whole percents, and then by how far off they are."""
        if not self.has_probabilities:
            # Cleaning takes away the very residual that tells how far off the row is.
            residuals = (self.fit.y - self.fit._fitted_as_observed) / robust_spread(self.fit.y)
            sizes = residuals.to_numpy()[:, None]
        else:
            sizes = self.deviation.to_numpy(float)
        tie_break = 0.009 * (1 - 1 / (1 + np.nan_to_num(np.abs(sizes))))
        return (1 - self.weights).round(2) + np.broadcast_to(tie_break, self.weights.shape)

    @cached_property
    def alternatives(self) -> pd.DataFrame:
        """The two suspects of each row in which one cell is probably wrong, but either may be it.

        Only probabilities can tell this; other weights have no alternatives.
        """
        weights = self.weights
        chances = np.nan_to_num(1 - weights.to_numpy()) if self.has_probabilities else None
        pairs = np.zeros(weights.shape, bool) if chances is None else alternative_cells(chances)
        return pd.DataFrame(pairs, weights.index, weights.columns)


def alternative_cells(chances: Floats) -> Booleans:
    """Of rows × columns of probabilities, the pairs between which a row's blame is split."""
    alternatives = np.zeros(chances.shape, bool)
    rows = np.flatnonzero(((chances >= _ALTERNATIVE) & (chances < SURE)).sum(axis=1) > 1)
    if len(rows):
        open_cases = np.where(chances[rows] < SURE, chances[rows], 0)
        pairs = np.argsort(-open_cases, axis=1, kind="stable")[:, :2]
        first, second = np.take_along_axis(open_cases, pairs, axis=1).T
        torn = (first + second > FLAG_BELOW) & (second <= FLAG_BELOW)
        alternatives[rows[torn, None], pairs[torn]] = True
    return alternatives


def verdicts_of(
    fits: Iterable[Fit], threshold: float = FLAG_BELOW, omega: bool = False
) -> list[Verdict]:
    """The fits' own verdicts: least squares has none, and imputation borrows that of its start."""
    judges = [fit for fit in fits if fit.traits.robust and not fit.traits.imputed]
    return [Verdict(fit, threshold, omega) for fit in judges]


def rowwise_first(fits: Iterable[Fit]) -> list[Verdict]:
    """A verdict for each method, least squares too: on rows, on cells, and with probabilities."""
    verdicts = [Verdict(fit) for fit in fits if not fit.traits.imputed]
    return sorted(verdicts, key=lambda verdict: (verdict.cellwise, verdict.has_probabilities))


def leading(verdicts: Iterable[Verdict]) -> Verdict | None:
    """The verdict best placed to name a cell: one with probabilities, or else any cellwise one."""
    cellwise = [verdict for verdict in verdicts if verdict.cellwise]
    return max(cellwise, key=lambda verdict: verdict.has_probabilities, default=None)


def rowwise_reference(verdicts: Iterable[Verdict]) -> Verdict | None:
    """The rowwise verdict to compare with: an efficient one, as MM's is, if there is one."""
    rowwise = [verdict for verdict in verdicts if not verdict.cellwise]
    return max(rowwise, key=lambda verdict: verdict.fit.traits.efficient, default=None)


def headline_verdicts(verdicts: Sequence[Verdict]) -> list[Verdict]:
    """One of each kind, for a map with little room: shooting, rowwise and cell mixture."""
    shooting = next((v for v in verdicts if v.cellwise and not v.has_probabilities), None)
    mixture = next((v for v in verdicts if v.has_probabilities), None)
    return [v for v in (shooting, rowwise_reference(verdicts), mixture) if v is not None]


def all_rows(verdicts: Sequence[Verdict]) -> pd.Index:
    """The rows that any of the fits used, in the order of the data."""
    indexes = sorted((verdict.weights.index for verdict in verdicts), key=len, reverse=True)
    return reduce(lambda rows, more: rows.union(more, sort=False), indexes)


def flagged_rows(verdicts: Sequence[Verdict]) -> pd.Series:
    """Whether any verdict flags a cell of the row."""
    rows = all_rows(verdicts)
    counts = sum(verdict.row_counts.reindex(rows, fill_value=0) for verdict in verdicts)
    return pd.Series(counts) > 0


def worst_first(verdicts: Sequence[Verdict]) -> pd.Index:
    """Rows by outlyingness: those that the leading verdict flags, other flagged rows, the rest.

    The first group follows the list of cells to check, and the others the sum over the verdicts
    of each row's lowest weight.
    """
    rows = all_rows(verdicts)
    trust = sum(v.weights.min(axis="columns").reindex(rows).fillna(1.0) for v in verdicts)
    lead = leading(verdicts) or verdicts[0]
    urgency = lead.urgency.max(axis="columns").reindex(rows).fillna(0.0)
    led = lead.row_counts.reindex(rows, fill_value=0) > 0
    trust = np.where(led, 0, np.round(trust, 1))
    return rows[np.lexsort([-urgency, trust, ~flagged_rows(verdicts), ~led])]


def map_columns(
    verdicts: Sequence[Verdict], most: int | None = None, rows: pd.Index | None = None
) -> pd.Index:
    """The columns that the verdicts judge: all, or the `most` with the most flags in the `rows`."""
    counted = [
        v.flagged if rows is None else v.flagged[v.flagged.index.isin(rows)] for v in verdicts
    ]
    flags = pd.concat(
        [own.sum() * v.cellwise for own, v in zip(counted, verdicts, strict=True)], axis="columns"
    )
    if most is None:
        return flags.index
    return flags.index[flags.index.isin(flags.sum(axis="columns").nlargest(most).index)]


def with_both_weights(verdicts: Sequence[Verdict]) -> list[Verdict]:
    """The verdicts, each shooting one by w_ij and then by ω_ij."""
    return [
        verdict if omega == verdict.omega else replace(verdict, omega=omega)
        for verdict in verdicts
        for omega in ([False, True] if verdict.has_two_weights else [verdict.omega])
    ]
