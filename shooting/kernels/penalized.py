"""One pass of penalized shooting. Cell arrays are terms × rows, on a standardized scale."""

import math

from shooting.kernels import Booleans, Floats
from shooting.kernels.compiling import kernel


@kernel
def penalized_sweep(
    cleaned: Floats, weights: Floats, l1: float, l2: float, slopes: Floats, residuals: Floats
) -> float:
    """Per column, min ½Σwr² + l1|β| + ½ l2 β² with Σw = 1; gives the largest move of the fit."""
    largest = 0.0
    for j in range(len(slopes)):
        x = cleaned[j]
        mean_x = mean_r = sum_xx = sum_xr = 0.0
        for i in range(len(x)):
            mean_x += weights[i] * x[i]
            mean_r += weights[i] * residuals[i]
            sum_xx += weights[i] * x[i] * x[i]
            sum_xr += weights[i] * x[i] * residuals[i]
        variance = sum_xx - mean_x * mean_x
        slope = 0.0
        if variance > 1e-12 * sum_xx:
            pull = sum_xr - mean_x * mean_r + variance * slopes[j]
            slope = (max(pull - l1, 0.0) + min(pull + l1, 0.0)) / (variance + l2)
        turn = slope - slopes[j]
        if turn != 0.0 or j == 0:
            for i in range(len(x)):
                residuals[i] -= mean_r + turn * (x[i] - mean_x)
            largest = max(largest, abs(turn) * math.sqrt(max(variance, 0.0)), abs(mean_r))
        slopes[j] = slope
    return largest


@kernel
def review_cells(
    columns: Floats,
    outlyingness: Floats,
    guesses: Floats,
    guess_variances: Floats,
    slopes: Floats,
    cutoff: float,
    flagged: Booleans,
    cleaned: Floats,
    residuals: Floats,
    variances: Floats,
) -> int:
    """Replace a cell by its guess if that gains more than cutoff² in −2 log-likelihood.

    The residual's part is capped at cutoff², so a cell is never blamed for a residual that its
    replacement would not remove. `variances` are those of the residuals. Counts the changes.
    """
    cap, changes = cutoff * cutoff, 0
    for j in range(len(slopes)):
        slope = slopes[j]
        extra = slope * slope * guess_variances[j]
        for i in range(len(residuals)):
            variance = max(variances[i] - extra, 1e-18) if flagged[j, i] else variances[i]
            partial = residuals[i] + slope * cleaned[j, i]
            kept, guessed = partial - slope * columns[j, i], partial - slope * guesses[j, i]
            gain = outlyingness[j, i] ** 2 + min(kept * kept / variance, cap)
            if gain > cap:
                gain -= min(guessed**2 / (variance + extra) + math.log1p(extra / variance), cap)
            if (gain > cap) != flagged[j, i]:
                flagged[j, i] = gain > cap
                cleaned[j, i] = guesses[j, i] if flagged[j, i] else columns[j, i]
                residuals[i] = guessed if flagged[j, i] else kept
                variances[i] = variance + extra if flagged[j, i] else variance
                changes += 1
    return changes
