"""Ordinary least squares, through statsmodels."""

import numpy as np

from shooting.estimators.inputs.design import Design
from shooting.estimators.inputs.options import Options
from shooting.estimators.results.estimate import Estimate


def fit_least_squares(design: Design, options: Options) -> Estimate:
    # Imported here because it takes longer than any other method needs to fit.
    from statsmodels.regression.linear_model import OLS

    matrix = np.vstack([np.ones(design.n), design.columns])
    # Equal column norms keep one enormous cell from making the other columns look negligible.
    norms = np.sqrt(np.einsum("ji,ji->j", matrix, matrix))
    matrix /= norms[:, None]
    result = OLS(design.response, matrix.T, hasconst=True).fit()
    if design.cluster_codes is not None:
        result = result.get_robustcov_results("cluster", groups=design.cluster_codes)
    return Estimate(
        params=result.params / norms,
        scale=float(np.sqrt(result.scale)),
        row_weights=np.ones(design.n),
        covariance=result.cov_params() / np.outer(norms, norms),
    )
