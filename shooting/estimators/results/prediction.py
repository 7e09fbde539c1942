"""A fit's predictions for new rows."""

from typing import Any

import numpy as np
import pandas as pd

from shooting.estimators.inputs.design import Design
from shooting.estimators.inputs.new_rows import encode_new
from shooting.estimators.inputs.products import with_products
from shooting.estimators.results.estimate import Estimate, Repaired


def t_quantile(design: Design, level: float) -> float:
    from scipy.special import stdtrit  # Slow to import, and a plain fit does not need it.

    return float(stdtrit(design.degrees_of_freedom, (1 + level) / 2))


class Prediction:
    def __init__(self, design: Design, estimate: Estimate, X_new: Any) -> None:
        X, columns = encode_new(design.main_effects, X_new)
        self._design, self._estimate, self._index = design, estimate, X.index
        if estimate.repair is None:
            self._rows = Repaired(columns, np.zeros(columns.shape, bool), np.zeros(len(X)))
        else:
            self._rows = estimate.repair(X, columns)
        self._columns = with_products(design, self._rows.columns)

    @property
    def values(self) -> pd.Series:
        design, params = self._design, self._estimate.params
        fitted = params[0] + params[1:] @ self._columns
        values = design.response_centre + design.response_spread * fitted
        return pd.Series(values, self._index, name=design.y.name)

    @property
    def margins(self) -> pd.Series | None:
        """Half the width of the 95% interval for a new response, if the fit has a covariance."""
        covariance = self._estimate.covariance
        if covariance is None:
            return None
        x = np.insert(self._columns, 0, 1.0, axis=0)
        of_line = np.einsum("ji,ji->i", covariance @ x, x)
        spreads = np.sqrt(self._estimate.scale**2 + of_line + self._rows.variance)
        unit = t_quantile(self._design, 0.95) * self._design.response_spread
        return pd.Series(unit * spreads, self._index)

    @property
    def suspect(self) -> pd.DataFrame:
        """Rows × predictors: the cells that the method took for wrong, and replaced."""
        predictors = [term.predictor for term in self._design.main_effects.terms]
        cells = pd.DataFrame(self._rows.suspect, predictors, self._index)
        return cells.groupby(level=0, sort=False).any().T
