"""The S-estimator (Rousseeuw and Yohai 1984): the fit with the smallest M-scale of residuals."""

from shooting.estimators.inputs.design import Design
from shooting.estimators.inputs.options import DEFAULT_BREAKDOWN, Options
from shooting.estimators.methods.s_search import fast_s, residuals_of
from shooting.estimators.methods.tuning import scale_loss
from shooting.estimators.results.estimate import Estimate


def fit_s(design: Design, options: Options) -> Estimate:
    columns, y = design.columns, design.response
    loss = scale_loss(options, DEFAULT_BREAKDOWN)
    params, scale, converged = fast_s(columns, y, loss, options.seed, options.subsamples)
    weights = loss.weights(residuals_of(columns, y, params), scale)
    return Estimate(params, scale, row_weights=weights, converged=converged)
