"""The sampler's first verdicts on responses and far cells, from S fits."""

import numpy as np

from shooting.estimators.inputs.options import Options
from shooting.estimators.methods.mixture.sampler import SUSPECT, Chain, Table
from shooting.estimators.methods.s_search import fast_s, residuals_of
from shooting.estimators.methods.tuning import scale_loss
from shooting.kernels import Floats
from shooting.kernels.losses import ZERO_SCALE
from shooting.kernels.mixture.state import MISSING, UNUSUAL, UNUSUAL_PREDICTORS, WRONG, Records

_SUBSAMPLES = 50
# All far cells start as right if believing them shrinks the residual scale by this factor, and
# those of one column if it raises the log-likelihood of the responses by this much.
_CLEARLY_SMALLER, _CLEARLY_LIKELIER = 0.7, 6.0


def start_regression(chain: Chain, table: Table, seed: int) -> None:
    """Believe the far cells that the response confirms, and suspect the far responses."""
    cells = table.cells
    answered = cells["status"][:, 0] != MISSING
    slopes, residuals, scale = _robust_fit(cells["true"], cells, seed)
    suspect = (cells["status"] == WRONG) & answered[:, None]
    if suspect.any():
        _, as_observed, observed_scale = _robust_fit(cells["observed"], cells, seed)
        vouched = answered & (np.abs(as_observed) < SUSPECT * observed_scale)
        table.rows["stray"] = table.rows["may_stray"] & ~vouched
        if observed_scale < _CLEARLY_SMALLER * scale:
            believed = suspect & vouched[:, None]
            residuals, scale = np.where(vouched, as_observed, residuals), observed_scale
        else:
            effects = suspect * slopes * cells["observed"]
            gain = _misfit(residuals[:, None], scale) - _misfit(residuals[:, None] - effects, scale)
            believed = (gain > 0) & (gain.sum(axis=0) > _CLEARLY_LIKELIER)
            residuals = residuals - (believed * effects).sum(axis=1)
        cells["status"][believed], cells["true"][believed] = UNUSUAL, cells["observed"][believed]
        # The prior alone would never open the bins of these cells.
        for odds in (chain.model.components, chain.model.size_odds):
            odds[UNUSUAL_PREDICTORS, cells["bin"][believed]] += 1.0

    far = (np.abs(residuals) > SUSPECT * scale) & (cells["density"][:, 0] > 0)
    cells["status"][far, 0] = WRONG
    chain.model.shared["noise_variance"] = scale**2
    # The first sweep weighs the tails on these; typical values leave it undecided.
    table.rows["residual"], table.rows["distance"] = scale, cells.shape[1]


def _robust_fit(values: Floats, cells: Records, seed: int) -> tuple[Floats, Floats, float]:
    """The coefficients by slot, the residuals and their scale."""
    columns, y = values[:, 1:].T, cells["observed"][:, 0]
    answered = cells["status"][:, 0] != MISSING
    # With fewer rows, half of them can be fitted almost exactly.
    if answered.sum() <= 3 * values.shape[1]:
        return np.zeros(values.shape[1]), y, 1.0
    fitted_on = np.ascontiguousarray(columns[:, answered]), y[answered]
    params, scale, _ = fast_s(*fitted_on, scale_loss(Options(), 0.5), seed, _SUBSAMPLES)
    return params, residuals_of(columns, y, params), max(scale, ZERO_SCALE)


def _misfit(residuals: Floats, scale: float) -> Floats:
    return np.minimum(np.abs(residuals) / scale, SUSPECT) ** 2 / 2
