"""Ordinary least squares. statsmodels gives the same, but takes over a second to import."""

import numpy as np

from shooting.estimators.inputs.design import Design
from shooting.estimators.inputs.options import Options
from shooting.estimators.methods.sandwich import cluster_sums, clustered_meat
from shooting.estimators.results.estimate import Estimate
from shooting.wording import rows_named

_NO_FREEDOM = 1e-10


def fit_least_squares(design: Design, options: Options) -> Estimate:
    matrix = np.vstack([np.ones(design.n), design.columns])
    # Equal column norms keep one enormous cell from making the other columns look negligible.
    norms = np.sqrt(np.einsum("ji,ji->j", matrix, matrix))
    solver = np.linalg.pinv(matrix.T / norms) / norms[:, None]
    params = solver @ design.response
    residuals = design.response - params @ matrix
    variance, bread = residuals @ residuals / (design.n - len(params)), solver @ solver.T
    covariance, kind = variance * bread, "analytic"
    warnings = []
    if (clusters := design.cluster_codes) is not None:
        meat = clustered_meat(cluster_sums(design.columns, residuals, clusters), clusters)
        covariance = bread @ meat @ bread
    elif options.errors == "robust":
        # HC3 (MacKinnon and White 1985). A row that alone fixes a coefficient has no residual.
        free = 1 - np.einsum("ji,ji->i", solver, matrix)
        alone = free < _NO_FREEDOM
        squares = np.where(alone, variance, (residuals / np.maximum(free, _NO_FREEDOM)) ** 2)
        covariance, kind = (solver * squares) @ solver.T, "robust"
        if alone.any():
            warnings.append(
                f"HC3 is undefined for {rows_named(design.X.index[alone])}, which alone fixes a "
                "coefficient, so the common variance stands in there."
            )
    return Estimate(
        params,
        float(np.sqrt(variance)),
        row_weights=np.ones(design.n),
        covariance=covariance,
        interval_kind=kind,
        error_warnings=tuple(warnings),
    )
