"""Residuals and robust distances, for the classical diagnostic plots."""

import math

import numpy as np
import pandas as pd

from shooting.data.columns.robust_stats import mad, robust_spread
from shooting.errors import InputError
from shooting.estimators.results.estimate import RESIDUAL_CUTOFF
from shooting.estimators.results.result import Fit
from shooting.wording import counted

_MOST_DISTANCE_COLUMNS = 60
_MOST_SCATTER_ROWS = 5000


def fitted_as_observed(fit: Fit) -> pd.Series:
    """Fitted values with flagged cells left in."""
    return fit._fitted_as_observed


def residual_unit(fit: Fit) -> float:
    """The fit's residual scale, or a stand-in where that is zero or has collapsed."""
    if fit.sweeps is not None and fit.sweeps.collapsed:
        return fit.sweeps.start_scale
    return fit.scale or float(robust_spread(fit.y))


def residual_table(fit: Fit, cleaned: bool = False) -> pd.DataFrame:
    """Per row with a response: fitted, standardized residual and its normal quantile."""
    from scipy.special import ndtri  # Slow to import.

    fitted = fit.fitted if cleaned else fitted_as_observed(fit)
    table = pd.DataFrame({"fitted": fitted, "residual": (fit.y - fitted) / residual_unit(fit)})
    table = table.dropna()
    ranks = table["residual"].rank(method="first")
    return table.assign(quantile=ndtri((ranks - 0.5) / len(table)))


def residual_sentence(fit: Fit, table: pd.DataFrame) -> str:
    beyond = int((table["residual"].abs() > RESIDUAL_CUTOFF).sum())
    by_chance = len(table) * math.erfc(RESIDUAL_CUTOFF / math.sqrt(2))
    return (
        f"{fit.label} leaves {beyond:,} of {counted(len(table), 'row')} beyond "
        f"±{RESIDUAL_CUTOFF} scales, where normal errors would leave about {by_chance:,.0f}."
    )


def robust_distances(X: pd.DataFrame) -> tuple[pd.Series, float]:
    """Each row's distance from the bulk of the predictors, and the 97.5% cut-off under normality.

    The scatter is the OGK estimate (Maronna and Zamar 2002) of the numeric columns whose MAD is
    not 0. A missing cell counts as its column's median.
    """
    from scipy.special import chdtri
    from statsmodels.robust.covariance import cov_ogk  # Slow to import.

    numeric = X.select_dtypes("number")
    numeric = numeric.loc[:, mad(numeric) > 0] if numeric.shape[1] else numeric
    rows, columns = numeric.shape
    if not 0 < columns <= _MOST_DISTANCE_COLUMNS or rows <= columns + 1:
        raise InputError(
            f"Robust distances need from 1 to {_MOST_DISTANCE_COLUMNS} numeric predictors that "
            "vary, and more rows than that; change the model to see the outlier map."
        )
    z = ((numeric - numeric.median()) / mad(numeric)).fillna(0.0).to_numpy()
    sample = z[np.random.default_rng(0).permutation(rows)[:_MOST_SCATTER_ROWS]]
    try:
        with np.errstate(divide="raise", invalid="raise"):
            scatter = cov_ogk(sample, reweight=None)
            singular = np.linalg.cond(scatter.cov_raw) > 1e12
    except (FloatingPointError, np.linalg.LinAlgError):
        singular = True
    if singular:
        raise InputError(
            "Robust distances do not exist, as most rows tie on a combination of the predictors; "
            "leave out predictors with few distinct values to see the outlier map."
        )
    centred = z - scatter.loc_raw
    distances = np.sqrt((centred @ np.linalg.inv(scatter.cov_raw) * centred).sum(axis=1))
    return pd.Series(distances, X.index), math.sqrt(chdtri(columns, 0.025))


def thinned(sizes: pd.Series, most: int) -> pd.Index:
    """At most `most` rows to draw: half of them the largest in size, half a random sample."""
    if len(sizes) <= most:
        return sizes.index
    largest = sizes.nlargest(most // 2).index
    return largest.append(sizes.drop(largest).sample(most - len(largest), random_state=0).index)
