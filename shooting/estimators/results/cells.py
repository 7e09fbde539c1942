"""Cell mixture's verdict on every cell, the response included."""

from statistics import NormalDist

import numpy as np
import pandas as pd

from shooting.estimators.inputs.design import Design
from shooting.estimators.results.estimate import CellPosterior
from shooting.estimators.results.labelling import by_predictor, derived, in_user_units
from shooting.kernels import Floats

_Z_95 = NormalDist().inv_cdf(0.975)


class Cells:
    """Tables of rows × (the predictors, then the response)."""

    def __init__(self, design: Design, posterior: CellPosterior) -> None:
        self._design, self._posterior = design, posterior

    @derived
    def observed(self) -> pd.DataFrame:
        return self._with_response(self._design.X, self._design.y.to_numpy())

    @derived
    def missing(self) -> pd.DataFrame:
        return self.observed.isna()

    @derived
    def probability(self) -> pd.DataFrame:
        """The probability that the cell is wrong; 0 for a missing cell or a category."""
        return self._unitless(self._posterior.probability)

    @derived
    def deviation(self) -> pd.DataFrame:
        """Observed less expected, in standard deviations: positive is too high."""
        return self._unitless(self._posterior.deviation)

    @derived
    def expected(self) -> pd.DataFrame:
        """The value that the rest of the row suggests."""
        return self._quantile(0.0)

    @derived
    def lower(self) -> pd.DataFrame:
        """The lower end of the 95% interval around `expected`."""
        return self._quantile(-_Z_95)

    @derived
    def upper(self) -> pd.DataFrame:
        """The upper end of the 95% interval around `expected`."""
        return self._quantile(_Z_95)

    def _unitless(self, values: Floats) -> pd.DataFrame:
        predictors = by_predictor(self._design, values[:, :-1], np.maximum)
        return self._with_response(predictors, values[:, -1])

    def _quantile(self, z: float) -> pd.DataFrame:
        design, posterior = self._design, self._posterior
        values = posterior.to_design(posterior.centre + z * posterior.spread)
        response = design.response_centre + design.response_spread * values[:, -1]
        return self._with_response(in_user_units(design, values[:, :-1]), response)

    def _with_response(self, predictors: pd.DataFrame, response: Floats) -> pd.DataFrame:
        name = self._design.y.name
        table = predictors.copy(deep=False)
        table[f"{name} (response)" if name in table.columns else name] = response
        return table
