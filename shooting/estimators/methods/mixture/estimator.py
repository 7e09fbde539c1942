"""Screen the table, put stand-ins in its wrong cells, and fit a robust line."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from shooting.errors import InputError
from shooting.estimators.inputs.design import Design
from shooting.estimators.inputs.options import Options
from shooting.estimators.inputs.products import parts_of, with_products
from shooting.estimators.methods.mixture.advice import advice
from shooting.estimators.methods.mixture.completion import (
    added_variance,
    complete,
    hedged,
    screened_table,
    term_links,
)
from shooting.estimators.methods.mixture.doubt import doubt_covariance, interval_caution
from shooting.estimators.methods.mixture.line import covariance_of, fit_line
from shooting.estimators.methods.mixture.shrinkage import shrink
from shooting.estimators.results.estimate import FLAG_BELOW, Estimate, Repaired
from shooting.kernels import Booleans, Floats
from shooting.screening.rows.evidence import RowEvidence
from shooting.screening.terms import judged_terms
from shooting.screening.variables import Link
from shooting.wording import counted, rows_named


def fit_cell_mixture(design: Design, options: Options) -> Estimate:
    table = screened_table(design)
    cells, row_evidence = judged_terms(table, options.cells, options.trusted or (), design.given)
    response = table.columns[-1]
    main = design.main_effects
    links, chances = term_links(main, row_evidence), np.zeros(main.columns.shape)
    for t, link in links.items():
        chances[t] = row_evidence.probability[:, link.variable]
    completed = hedged(complete(main, row_evidence, main.columns, response), main.columns, chances)

    used = ~np.isnan(design.response)
    if response in row_evidence.variables.links:
        used &= ~row_evidence.suspect[:, row_evidence.variables.links[response].variable]
    if used.sum() < len(design.terms) + 2:
        raise InputError(
            f"Only {counted(int(used.sum()), 'response')} can be trusted, too few for "
            f"{len(design.terms) + 1:,} coefficients; add rows or use fewer predictors."
        )
    columns = with_products(design, completed.columns.compress(used, axis=1))
    y = design.response[used]

    def added(slopes: Floats) -> Floats:
        return added_variance(design, row_evidence, completed, slopes)[used]

    line = fit_line(columns, y, added, row_evidence.learned[used], options.seed)
    line_weights = np.ones(design.n)
    line_weights[used] = line.weights
    known = ~completed.rows[used]
    changes = advice(design, columns[:, known], y[known], _plain_columns(row_evidence))
    params = line.params
    covariance = covariance_of(line, columns, y, None) if line.scale else None
    if covariance is not None and options.shrink:
        params, covariance = shrink(params, covariance, np.append(False, ~design.binary))
    if covariance is not None and design.cluster_codes is not None:
        covariance = covariance_of(line, columns, y, design.cluster_codes[used])
    del columns

    expected = np.where(np.isnan(main.columns), completed.columns, np.nan)
    variables: dict[int, list[int]] = {}
    for t, link in links.items():
        expected[t] = (row_evidence.quantile(0.0, link) - main.centres[t]) / main.spreads[t]
        variables.setdefault(link.variable, []).append(t)

    distrust = None
    if covariance is not None:
        arrays = np.flatnonzero(used), completed.columns, expected, chances
        doubt = doubt_covariance(design, line, *arrays, list(variables.values()))
        covariance, distrust = covariance + doubt, interval_caution(line, chances)

    misfit = (line_weights < FLAG_BELOW) & ~row_evidence.undecided
    of_cells = (warning for warning in cells.warnings if warning != cells.crowding)
    notes = _missing_note(design), *of_cells, _misfit_note(design, misfit)
    estimate = Estimate(
        params,
        line.scale,
        cell_weights=np.subtract(1, chances, out=chances).T,
        expected=expected.T,
        covariance=covariance,
        interval_kind="posterior",
        converged=line.converged and row_evidence.model.settled,
        warnings=(cells.crowding,) if cells.crowding else (),
        remarks=(*filter(None, notes), *(change.sentence for change in changes)),
        error_warnings=(distrust,) if distrust else (),
        cells=cells,
        line_weights=line_weights,
        misfit=misfit,
        advice=changes,
        repair=_Repair(design, row_evidence, response, params[1:]),
    )
    return estimate if main is design else _with_products(design, estimate)


def _with_products(design: Design, estimate: Estimate) -> Estimate:
    """A product is as doubtful as the worse of its parts, and is mended by mending them."""
    observed, weights = design.main_effects.columns, estimate.term_weights(design).T
    unknown = (weights < FLAG_BELOW) | np.isnan(observed)
    mended = np.where(unknown, np.asarray(estimate.expected).T, observed)
    return replace(
        estimate,
        cell_weights=np.array([weights[parts].min(axis=0) for parts in parts_of(design)]).T,
        expected=with_products(design, mended).T,
        of_main_effects=estimate,
    )


@dataclass(frozen=True, eq=False)
class _Repair:
    """Judges new rows without their response, and puts stand-ins in their unknown cells."""

    design: Design
    row_evidence: RowEvidence
    response: object
    slopes: Floats

    def __call__(self, X: pd.DataFrame, columns: Floats) -> Repaired:
        table, main = X.copy(deep=False), self.design.main_effects
        table[self.response] = np.nan
        row_evidence = self.row_evidence.of_new_rows(table)
        completed = complete(main, row_evidence, columns, self.response)
        variance = added_variance(self.design, row_evidence, completed, self.slopes)
        suspect = (completed.columns != columns) & ~np.isnan(columns)
        return Repaired(completed.columns, suspect, variance)


def _plain_columns(row_evidence: RowEvidence) -> set[object]:
    """The numeric columns that enter the model once, and as they are."""
    links = row_evidence.variables.links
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
