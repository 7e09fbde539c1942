"""A table whose wrong cells are known, and fits whose weights are set by hand."""

import numpy as np
import pandas as pd

from shooting.estimators.inputs.preparation import prepare
from shooting.estimators.registry import METHODS
from shooting.estimators.results.estimate import Estimate
from shooting.estimators.results.result import Fit

SLOPES = {"a": 1.0, "b": 2.0, "c": -1.5}
# By row number and column: what was added to the true value.
ERRORS = {(7, "b"): 40.0, (19, "c"): -25.0, (33, "y"): 30.0}


def true_table(rows=120):
    """Rows are numbered from 2, as under a file's header."""
    rng = np.random.default_rng(5)
    values = 10 + rng.normal(size=(rows, 1)) + 0.6 * rng.normal(size=(rows, 3))
    table = pd.DataFrame(values, pd.RangeIndex(2, rows + 2), list(SLOPES))
    table["y"] = 3 + table @ pd.Series(SLOPES) + 0.3 * rng.normal(size=rows)
    return table.round(3)


def planted_table(rows=120):
    table = true_table(rows)
    for cell, error in ERRORS.items():
        table.loc[cell] += error
    return table


def labels_of(table):
    return "unit " + table.index.to_series().astype(str)


def fit_with(method, low=(), rows=10, slopes=(1.0, 1.0, 1.0)):
    """A fit with the given standardized slopes, whose weights are 1 but for those in `low`.

    `low` maps (row, column) to a weight or, for a rowwise method, a row.
    """
    table = true_table(rows)
    weights = pd.DataFrame(1.0, table.index, list(SLOPES))
    for place, weight in dict(low).items():
        weights.loc[place] = weight
    if METHODS[method].cellwise:
        given = {"cell_weights": weights.to_numpy(), "expected": np.zeros(weights.shape)}
    else:
        given = {"row_weights": weights["a"].to_numpy()}
    design = prepare(table[list(SLOPES)], table["y"])
    estimate = Estimate(np.array([0.0, *slopes]), 1.0, **given)
    return Fit(METHODS[method].traits, {}, design, estimate)
