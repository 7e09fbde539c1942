"""Stand-ins for the predictors' wrong and missing cells, from the rest of their rows."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from shooting.data.columns.robust_stats import quantile
from shooting.estimators.inputs.design import Design
from shooting.estimators.inputs.products import marginal_slopes
from shooting.kernels import Booleans, Floats
from shooting.screening.rows.evidence import RowEvidence
from shooting.screening.variables import Link

_NODES, _NODE_WEIGHTS = np.polynomial.hermite_e.hermegauss(5)
_NODE_WEIGHTS /= _NODE_WEIGHTS.sum()
_MOST_ROWS = 5000
# The stand-in's share in a suspect of probability p is (2p − 1) to this power, if the two lie
# within so many of its standard deviations.
_HEDGING, _HEDGED_WITHIN = 8, 5.0


@dataclass(frozen=True, eq=False)
class Completed:
    """Standardized terms × rows, with each unknown cell at its mean given the other predictors."""

    columns: Floats
    # The rows with an unknown cell, and for those its standard deviation, with the sign of the
    # term's slope in its variable (terms × such rows), and the unknown variables (such rows × p).
    rows: Booleans
    spreads: Floats
    hidden: Booleans


def screened_table(design: Design) -> pd.DataFrame:
    """The predictors, then the response."""
    table, name = design.X.copy(deep=False), design.y.name
    table[f"{name} (response)" if name in table.columns else name] = design.y.to_numpy()
    return table


def term_links(design: Design, row_evidence: RowEvidence) -> dict[int, Link]:
    """For each term that the table's model describes, the way from its variable to the term."""
    links = row_evidence.variables.links
    return {
        t: links[term.predictor] for t, term in enumerate(design.terms) if term.predictor in links
    }


def complete(
    design: Design, row_evidence: RowEvidence, columns: Floats, response: Hashable
) -> Completed:
    """The response is no witness here, since it is about to be regressed on the result."""
    links, suspect = term_links(design, row_evidence), row_evidence.suspect
    unknown = np.isnan(columns)
    for t, link in links.items():
        unknown[t] |= suspect[:, link.variable]
    rows = np.any(unknown, axis=0)

    values = np.where(suspect[rows], np.nan, row_evidence.values[rows])
    own = row_evidence.variables.links.get(response)
    if own is not None and own.variable not in [link.variable for link in links.values()]:
        values[:, own.variable] = np.nan
    mean, variance, hidden = row_evidence.conditional(values, row_evidence.levels[rows])
    in_rows = unknown.compress(rows, axis=1)

    completed, spreads = columns.copy(), np.zeros((len(columns), len(values)))
    described = {
        t: link for t, link in links.items() if np.isnan(row_evidence.spikes[link.variable])
    }
    for t, link in described.items():
        at = np.flatnonzero(in_rows[t])
        z = mean[at, link.variable] + np.sqrt(variance[at, link.variable]) * _NODES[:, None]
        nodes = (
            link(row_evidence.true_values(z, link.variable)) - design.centres[t]
        ) / design.spreads[t]
        completed[t, unknown[t]] = middle = _NODE_WEIGHTS @ nodes
        size = np.sqrt(_NODE_WEIGHTS @ (nodes - middle) ** 2)
        spreads[t, at] = np.copysign(size, nodes[-1] - nodes[0])

    others = [t for t in np.flatnonzero(unknown.any(axis=1)).tolist() if t not in described]
    for t, spread in _by_least_squares(design, completed, unknown, others).items():
        spreads[t, in_rows[t]] = spread
    return Completed(completed, rows, spreads, hidden)


def hedged(completed: Completed, observed: Floats, chances: Floats) -> Completed:
    """For the line, a near and unsure suspect keeps most of its value; arrays are terms × rows.

    Its row's residual is often what made it suspect, so replacing it would trim right rows.
    """
    rows = completed.rows
    stand_ins, values = completed.columns[:, rows], observed[:, rows]
    changes = np.nan_to_num(stand_ins - values)
    near = np.abs(stand_ins - values) < _HEDGED_WITHIN * np.abs(completed.spreads)
    shares = np.where(near, (2 * chances[:, rows] - 1).clip(0.0) ** _HEDGING, 1.0)
    columns = completed.columns.copy()
    columns[:, rows] -= (1 - shares) * changes
    variances = shares * (completed.spreads**2 + (1 - shares) * changes**2)
    spreads = np.copysign(np.sqrt(variances), completed.spreads)
    return replace(completed, columns=columns, spreads=spreads)


def _by_least_squares(
    design: Design, completed: Floats, unknown: Booleans, terms: list[int]
) -> dict[int, float]:
    """Fill in dummies and columns with a spike, for which the table's model has no density.

    Returns the standard deviation of each term about its stand-in.
    """
    if not terms:
        return {}
    # Cells too far out to be right would decide these regressions.
    learned = design.columns[:, :: 1 + design.n // _MOST_ROWS]
    low, high = (quantile(learned.T, share)[:, None] for share in (0.02, 0.98))
    low, high = np.where(high > low, low, -np.inf), np.where(high > low, high, np.inf)
    learned = learned.clip(low, high)
    centres = np.nanmean(learned, axis=1, keepdims=True)
    givens = np.setdiff1d(np.arange(len(learned)), terms)
    known = np.nan_to_num(learned - centres)

    spreads = {}
    for t in terms:
        seen = ~np.isnan(learned[t])
        x, y = known[givens][:, seen], known[t, seen]
        slopes = np.linalg.solve(x @ x.T + np.eye(len(x)), x @ y)
        guess = centres[t] + slopes @ (completed[givens][:, unknown[t]] - centres[givens])
        completed[t, unknown[t]] = guess.clip(learned[t, seen].min(), learned[t, seen].max())
        spreads[t] = float(np.std(y - slopes @ x))
    return spreads


def added_variance(
    design: Design, row_evidence: RowEvidence, completed: Completed, slopes: Floats
) -> Floats:
    """For each row, the variance of the fitted value that its unknown cells leave."""
    parts = completed.spreads * marginal_slopes(
        design, completed.columns[:, completed.rows], slopes
    )
    by_variable = np.zeros(completed.hidden.shape)
    for t, link in term_links(design.main_effects, row_evidence).items():
        by_variable[:, link.variable] += parts[t]
        parts[t] = 0.0
    variance = np.zeros(len(completed.rows))
    joint = row_evidence.model.density.variance_of_sum(completed.hidden, by_variable)
    variance[completed.rows] = joint + (parts**2).sum(axis=0)
    return variance
