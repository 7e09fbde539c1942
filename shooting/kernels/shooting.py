"""One pass of the coordinate descent loop in Algorithm 1 of Öllerer, Alfons and Croux (2016).

Data are standardized by median and MAD, which turns the paper's tolerances into plain numbers.
"""

import numpy as np

from shooting.kernels import Booleans, Floats, Integers
from shooting.kernels.compiling import kernel
from shooting.kernels.losses import m_scale, rho_and_weight
from shooting.kernels.selection import median

RESIDUAL_TOLERANCE = 1e-6  # ε₂
SMALLEST_SLOPE = 1e-4  # ε₃
_MOST_I_STEPS = 500


@kernel
def sweep(
    columns: Floats,
    binary: Booleans,
    order: Integers,
    family: int,
    k: float,
    delta: float,
    efficient_k: float,
    cutoff: float,
    cleaned: Floats,
    remainder: Floats,
    slopes: Floats,
    intercepts: Floats,
    scales: Floats,
    replaced: Integers,
    residuals: Floats,
) -> None:
    """Visit each column once; `remainder` is y − X̃β. With `efficient_k` > 0, steps are MM."""
    n = len(remainder)
    work = np.empty(n)
    for j in order:
        x, res = columns[j], residuals[j]

        # Regression step: the residuals of ỹ on x at the last slope, centred at their median.
        for i in range(n):
            res[i] = remainder[i] + (cleaned[j, i] - x[i]) * slopes[j]
        intercept = median(res, work)
        for i in range(n):
            res[i] -= intercept

        # I-steps: the simple S-regression.
        shift, turn, scale = _i_steps(x, res, scales[j], family, k, delta * n)
        if efficient_k > 0.0:
            more_shift, more_turn, _ = _i_steps(x, res, scale, family, efficient_k, 0.0)
            shift, turn = shift + more_shift, turn + more_turn
        intercepts[j], slopes[j], scales[j] = intercept + shift, slopes[j] + turn, scale

        # A dummy has no value between its two levels to be moved to.
        limit = np.inf if binary[j] else cutoff * scale
        replaced[j] = clean_column(x, res, intercepts[j], slopes[j], limit, cleaned[j], remainder)


@kernel
def _i_steps(
    x: Floats, res: Floats, scale: float, family: int, k: float, total: float
) -> tuple[float, float, float]:
    """IRLS for a line: the changes of intercept and slope, and the scale (fixed if total is 0)."""
    shift = turn = 0.0
    for _ in range(_MOST_I_STEPS):
        inverse = 1.0 / (k * scale)
        sum_w = sum_x = sum_r = sum_xx = sum_xr = 0.0
        for i in range(len(x)):
            weight = rho_and_weight(family, res[i] * inverse)[1]
            sum_w += weight
            sum_x += weight * x[i]
            sum_r += weight * res[i]
            sum_xx += weight * x[i] * x[i]
            sum_xr += weight * x[i] * res[i]
        tilt = lift = 0.0
        if sum_w > 0.0:
            variation = sum_xx - sum_x * sum_x / sum_w
            if variation > 1e-12 * sum_xx:
                tilt = (sum_xr - sum_x * sum_r / sum_w) / variation
            lift = (sum_r - tilt * sum_x) / sum_w
        moved = 0
        for i in range(len(x)):
            change = lift + tilt * x[i]
            res[i] -= change
            moved += abs(change) >= RESIDUAL_TOLERANCE
        shift, turn = shift + lift, turn + tilt
        if total > 0.0:
            scale = m_scale(family, k, total, res, scale)
        if moved == 0 and sum_w > 0.0:
            break
    return shift, turn, scale


@kernel
def clean_column(
    x: Floats,
    res: Floats,
    intercept: float,
    slope: float,
    limit: float,
    cleaned: Floats,
    remainder: Floats,
) -> int:
    """Equations 3 to 5: a cell with a residual beyond `limit` becomes its calibrated value."""
    calibrates = abs(slope) >= SMALLEST_SLOPE
    count = 0
    for i in range(len(x)):
        rejected = abs(res[i]) > limit
        calibrated = x[i] + res[i] / slope if calibrates else 0.0
        cleaned[i] = calibrated if rejected else x[i]
        remainder[i] = intercept + res[i] + (x[i] - cleaned[i]) * slope
        count += rejected
    return count
