"""The S-estimator (Rousseeuw and Yohai 1984) by fast-S (Salibián-Barrera and Yohai 2006)."""

import numpy as np

from shooting.estimators.design import Design
from shooting.estimators.estimate import Estimate
from shooting.estimators.options import Options
from shooting.estimators.tuning import Loss, scale_loss
from shooting.kernels import Floats
from shooting.kernels.regression import elemental_fits, reweight

DEFAULT_BREAKDOWN = 0.2
MOST_STEPS = 1000
TOLERANCE = 1e-7

# A tournament: (candidates, IRLS steps for each). The last round's winner runs to convergence.
_ROUNDS = ((400, 1), (80, 2), (24, 5), (8, 12), (3, 30))
# Large tables hold the early rounds on a sample of this many rows, and double it each round.
_SEARCH_ROWS = 500
_SEARCH_ROWS_PER_TERM = 10


def fit_s(design: Design, options: Options) -> Estimate:
    loss = scale_loss(options, DEFAULT_BREAKDOWN)
    params, scale, converged = fast_s(design.columns, design.response, loss, options.seed)
    weights = loss.weights(residuals_of(design.columns, design.response, params), scale)
    return Estimate(params, scale, row_weights=weights, converged=converged)


def fast_s(columns: Floats, y: Floats, loss: Loss, seed: int) -> tuple[Floats, float, bool]:
    """The coefficients with the smallest M-scale found, that scale, and whether IRLS settled."""
    rng = np.random.default_rng(seed)
    size, n = len(columns) + 1, len(y)
    sample_size = max(_SEARCH_ROWS, _SEARCH_ROWS_PER_TERM * size)
    fits, scales = np.empty((_ROUNDS[0][0], size)), np.ones(_ROUNDS[0][0])
    rows = np.arange(n)
    if n > sample_size:
        # A non-singular subsample goes in front, so that no sample misses a rare level.
        rng.shuffle(rows)
        elemental_fits(columns, y, rows, rng, fits[:1])

    for round_number, (count, steps) in enumerate(_ROUNDS):
        sample = rows[: sample_size << round_number]
        data = (columns, y) if len(sample) == n else (columns.take(sample, axis=1), y[sample])
        if round_number == 0:
            elemental_fits(*data, np.arange(len(sample)), rng, fits)
        best = np.argsort(scales, kind="stable")[:count]
        fits, scales = fits[best], scales[best]
        _refine(*data, fits, scales, loss, steps)

    if len(sample) < n:
        _refine(columns, y, fits, scales, loss, 1)
    winner = np.argsort(scales)[:1]
    fits, scales = fits[winner], scales[winner]
    converged = _refine(columns, y, fits, scales, loss, MOST_STEPS)
    return fits[0], float(scales[0]), converged


def residuals_of(columns: Floats, y: Floats, params: Floats) -> Floats:
    return y - params[0] - params[1:] @ columns


def _refine(
    columns: Floats, y: Floats, fits: Floats, scales: Floats, loss: Loss, steps: int
) -> bool:
    # The scale equation divides by the residual degrees of freedom, as robustbase does.
    total = loss.delta * (len(y) - len(columns) - 1)
    return reweight(columns, y, fits, scales, loss.family, loss.k, total, steps, TOLERANCE)
