"""Screen the table, put stand-ins in its wrong cells, and fit a robust line."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shooting.errors import InputError
from shooting.estimators.inputs.design import Design
from shooting.estimators.inputs.options import Options
from shooting.estimators.methods.mixture.advice import advice
from shooting.estimators.methods.mixture.completion import (
    added_variance,
    complete,
    screened_table,
    term_links,
)
from shooting.estimators.methods.mixture.line import fit_line
from shooting.estimators.methods.mixture.shrinkage import shrink
from shooting.estimators.results.estimate import FLAG_BELOW, Estimate
from shooting.kernels import Booleans, Floats
from shooting.screening.cells import Cells
from shooting.screening.judgement import Judgement
from shooting.screening.variables import Link
from shooting.wording import counted, rows_named


def fit_cell_mixture(design: Design, options: Options) -> Estimate:
    table = screened_table(design)
    judgement = Judgement.of(table, options.trusted or (), passed_over=design.given)
    cells, response = Cells(table, judgement), table.columns[-1]
    completed = complete(design, judgement, design.columns, response)

    used = ~np.isnan(design.response)
    if response in judgement.variables.links:
        used &= ~judgement.suspect[:, judgement.variables.links[response].variable]
    if used.sum() < len(design.terms) + 2:
        raise InputError(
            f"Only {counted(int(used.sum()), 'response')} can be trusted, too few for "
            f"{len(design.terms) + 1:,} coefficients; add rows or use fewer predictors."
        )
    columns, y = completed.columns.compress(used, axis=1), design.response[used]

    def added(slopes: Floats) -> Floats:
        return added_variance(design, judgement, completed, slopes)[used]

    line = fit_line(columns, y, added, judgement.learned[used], options.seed)
    params, covariance = line.params, line.covariance
    if covariance is not None:
        params, covariance = shrink(params, covariance, np.append(False, ~design.binary))
    line_weights = np.ones(design.n)
    line_weights[used] = line.weights
    known = ~completed.rows[used]
    changes = advice(design, columns[:, known], y[known], _plain_columns(judgement))
    del columns

    weights, expected = np.ones(design.columns.T.shape), completed.columns.T
    expected[~np.isnan(design.columns.T)] = np.nan
    for t, link in term_links(design, judgement).items():
        weights[:, t] -= judgement.probability[:, link.variable]
        expected[:, t] = (judgement.quantile(0.0, link) - design.centres[t]) / design.spreads[t]

    misfit = (line_weights < FLAG_BELOW) & ~judgement.undecided
    notes = _missing_note(design), *cells.warnings, _misfit_note(design, misfit)
    return Estimate(
        params,
        line.scale,
        cell_weights=weights,
        expected=expected,
        covariance=covariance,
        interval_kind="posterior",
        converged=line.converged and judgement.model.settled,
        warnings=(*filter(None, notes), *(change.sentence for change in changes)),
        cells=cells,
        line_weights=line_weights,
        misfit=misfit,
        advice=changes,
        repair=_Repair(design, judgement, response),
    )


@dataclass(frozen=True, eq=False)
class _Repair:
    """Judges new rows without their response, and puts stand-ins in their unknown cells."""

    design: Design
    judgement: Judgement
    response: object

    def __call__(self, X: pd.DataFrame, rows: Floats) -> Floats:
        table = X.copy(deep=False)
        table[self.response] = np.nan
        return complete(
            self.design, self.judgement.of_new_rows(table), rows.T, self.response
        ).columns.T


def _plain_columns(judgement: Judgement) -> set[object]:
    """The numeric columns that enter the model once, and as they are."""
    links = judgement.variables.links
    used = [link.variable for link in links.values()]
    return {
        n
        for n, link in links.items()
        if link == Link(link.variable) and used.count(link.variable) == 1
    }


def _missing_note(design: Design) -> str | None:
    incomplete = np.isnan(design.columns).any(axis=0) | np.isnan(design.response)
    if not incomplete.any():
        return None
    return (
        f"Cell mixture used all {design.n:,} rows: it estimates the missing cells in "
        f"{counted(int(incomplete.sum()), 'row')} from the rest of each row."
    )


def _misfit_note(design: Design, misfit: Booleans) -> str | None:
    if not misfit.any():
        return None
    one = misfit.sum() == 1
    return (
        f"The line misses {rows_named(design.X.index[misfit])}, though the rest of the table "
        f"explains {'it' if one else 'them'}. That is the model's misfit, not a wrong cell, so "
        f"{'the row is' if one else 'these rows are'} only given less weight."
    )
