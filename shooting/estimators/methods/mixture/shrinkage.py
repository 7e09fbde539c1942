"""A normal prior on the standardized slopes, which steadies those that the data barely fix."""

import numpy as np

from shooting.kernels import Booleans, Floats

# Prior variances to try, relative to the squared slopes.
_WIDTHS = np.geomspace(1e-3, 10, 41)
# The prior never takes more than half of an estimate, nor more than its standard error. Otherwise
# it would flatten the rare pair of large, opposed slopes, as of a year and its square.
_LEAST_KEPT = 0.5


def shrink(params: Floats, covariance: Floats, chosen: Booleans) -> tuple[Floats, Floats]:
    """The posterior mean and covariance, under the prior width that makes the slopes likeliest.

    Only the `chosen` coefficients have the prior; the others move as far as they are correlated.
    """
    if chosen.sum() < 3:  # Stein's gain begins with three.
        return params, covariance
    variances, directions = np.linalg.eigh(covariance[np.ix_(chosen, chosen)])
    variances = variances.clip(np.finfo(float).tiny)
    estimates = directions.T @ params[chosen]
    widths = _WIDTHS[:, None] * np.mean(estimates**2)
    deviance = (np.log(widths + variances) + estimates**2 / (widths + variances)).sum(axis=1)
    kept = widths[deviance.argmin()] / (widths[deviance.argmin()] + variances)
    errors = np.sqrt(variances)
    kept = np.maximum(
        kept, np.maximum(_LEAST_KEPT, 1 - errors / np.maximum(abs(estimates), errors))
    )

    along = covariance[:, chosen] @ directions
    gain = along * (1 - kept) / variances
    return params - gain @ estimates, covariance - gain @ along.T
