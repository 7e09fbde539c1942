"""Every method as a scikit-learn regressor. Needs the `sklearn` extra."""

import warnings
from collections.abc import Hashable, Sequence
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from shooting.errors import InputError
from shooting.estimators.fitting import fit_many
from shooting.estimators.inputs.options import DEFAULT_SEED
from shooting.estimators.registry import DEFAULT_METHOD, METHODS
from shooting.estimators.results.cautions import not_converged
from shooting.kernels import Floats

__all__ = ["ShootingRegressor"]


class ShootingRegressor(RegressorMixin, BaseEstimator):
    """`shooting.fit` on numeric predictors, for pipelines and grid searches.

    Parameters
    ----------
    method : str, default "shooting-s"
        Any method of `shooting.fit`.
    loss, breakdown, efficiency, k, cutoff, order, penalty, subsamples, shrink : optional
        The options of `shooting.fit`. None leaves the choice to the method, and a method ignores
        those it does not take, so that one grid can span several methods.
    seed : int, default 0
        The seed of all random steps.

    Attributes
    ----------
    coef_ : ndarray
        The slopes, with 0 for a dropped column.
    intercept_ : float
        The intercept.
    result_ : Fit
        The whole fit, with its flagged cells and its warnings.

    Examples
    --------
    >>> from shooting.sklearn import ShootingRegressor
    >>> model = ShootingRegressor("mm").fit([[1], [2], [3], [4]], [3, 5, 7, 9])
    >>> model.predict([[10]]).round(6).tolist()
    [21.0]
    """

    def __init__(
        self,
        method: str = DEFAULT_METHOD,
        *,
        loss: str | None = None,
        breakdown: float | None = None,
        efficiency: float | None = None,
        k: float | None = None,
        cutoff: float | None = None,
        order: str | Sequence[Hashable] | None = None,
        penalty: float | None = None,
        subsamples: int | None = None,
        shrink: bool | None = None,
        seed: int = DEFAULT_SEED,
    ) -> None:
        self.method = method
        self.loss = loss
        self.breakdown = breakdown
        self.efficiency = efficiency
        self.k = k
        self.cutoff = cutoff
        self.order = order
        self.penalty = penalty
        self.subsamples = subsamples
        self.shrink = shrink
        self.seed = seed

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Fit to `X` (rows × predictors) and `y` (a value per row), and return the regressor."""
        index = X.index if isinstance(X, pd.DataFrame) else None
        values, response = validate_data(
            self, X, y, y_numeric=True, ensure_min_samples=3, **self._checks()
        )
        names = self._names()
        options = self.get_params()
        method = options.pop("method")
        frame = pd.DataFrame(values, index, names)
        frame.attrs = getattr(X, "attrs", {})  # They name the columns without a slope.
        result = fit_many(frame, response, [method], **options)[method]
        if isinstance(result, InputError):
            raise result
        if not result.converged:
            warnings.warn(not_converged(result.label), ConvergenceWarning, stacklevel=2)
        self.result_ = result
        self.intercept_ = float(result.params.iloc[0])
        self.coef_ = result.params.reindex(names, fill_value=0.0).to_numpy(copy=True)
        return self

    def predict(self, X: ArrayLike) -> Floats:
        """An array with a prediction for each row of `X`."""
        check_is_fitted(self)
        values = validate_data(self, X, reset=False, **self._checks())
        return self.result_.predict(pd.DataFrame(values, columns=self._names())).to_numpy(copy=True)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self.method in METHODS and METHODS[self.method].keeps_missing
        return tags

    def _names(self) -> Sequence[str]:
        default_names = [f"x{j + 1}" for j in range(self.n_features_in_)]
        return getattr(self, "feature_names_in_", default_names)

    def _checks(self) -> dict[str, Any]:
        allow_nan = self.__sklearn_tags__().input_tags.allow_nan
        return {"dtype": np.float64, "ensure_all_finite": "allow-nan" if allow_nan else True}
