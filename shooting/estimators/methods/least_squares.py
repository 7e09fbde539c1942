"""Ordinary least squares. statsmodels gives the same, but takes over a second to import."""

import numpy as np

from shooting.estimators.inputs.design import Design
from shooting.estimators.inputs.options import Options
from shooting.estimators.methods.sandwich import cluster_sums, clustered_meat
from shooting.estimators.results.estimate import Estimate


def fit_least_squares(design: Design, options: Options) -> Estimate:
    matrix = np.vstack([np.ones(design.n), design.columns])
    # Equal column norms keep one enormous cell from making the other columns look negligible.
    norms = np.sqrt(np.einsum("ji,ji->j", matrix, matrix))
    solver = np.linalg.pinv(matrix.T / norms) / norms[:, None]
    params = solver @ design.response
    residuals = design.response - params @ matrix
    variance, bread = residuals @ residuals / (design.n - len(params)), solver @ solver.T
    covariance = variance * bread
    if (clusters := design.cluster_codes) is not None:
        meat = clustered_meat(cluster_sums(design.columns, residuals, clusters), clusters)
        covariance = bread @ meat @ bread
    scale = float(np.sqrt(variance))
    return Estimate(params, scale, row_weights=np.ones(design.n), covariance=covariance)
