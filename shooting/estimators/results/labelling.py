"""From an estimator's arrays to labelled tables."""

import numpy as np
import pandas as pd

from shooting.estimators.inputs.design import Design


def by_predictor(design: Design, values: np.ndarray, merge: np.ufunc) -> pd.DataFrame:
    """Rows × terms as rows × predictors, with the dummies of a factor merged into one column."""
    names = design.X.columns
    if len(design.terms) > len(names) or design.main_effects is not design:
        predictors = [term.predictor for term in design.terms]
        names = pd.Index(list(dict.fromkeys(predictors)), name=names.name, tupleize_cols=False)
        values = merge.reduceat(values, [predictors.index(name) for name in names], axis=1)
    return pd.DataFrame(values, index=design.X.index, columns=names, copy=False)


def in_user_units(design: Design, values: np.ndarray) -> pd.DataFrame:
    """Standardized rows × terms as values of the predictors; NaN for a factor."""
    numeric = np.array([term.level is None for term in design.terms])
    values = values * np.where(numeric, design.spreads, np.nan)
    values += design.centres
    return by_predictor(design, values, np.maximum)
