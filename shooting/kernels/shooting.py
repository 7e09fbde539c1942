"""One pass of the coordinate descent loop in Algorithm 1 of Öllerer, Alfons and Croux (2016).

Names are the paper's: `y_tilde` is ỹ, `x_hat` is x̂, and so on. Data are standardized by median
and MAD, which turns its tolerances into plain numbers and its median of x into 0.
"""

from typing import NamedTuple

import numpy as np

from shooting.kernels import Booleans, Floats, Integers
from shooting.kernels.compiling import inner_step, kernel
from shooting.kernels.losses import m_scale, rho_and_weight
from shooting.kernels.selection import median

_RESIDUAL_TOLERANCE = 1e-6  # ε₂
_SMALLEST_SLOPE = 1e-4  # ε₃
_MOST_I_STEPS = 500


class Tuning(NamedTuple):
    family: int
    k: float
    delta: float
    # Shooting MM follows each S-regression with an M step, whose loss has `final_k`.
    with_m_step: bool
    final_k: float


class State(NamedTuple):
    """What a sweep updates."""

    alpha: Floats  # Per term: the intercept,
    beta: Floats  # the slope
    s: Floats  # and the scale of its simple regression.
    x_hat: Floats  # Terms × rows: the calibrated values,
    w: Booleans  # whether each cell is kept,
    x_tilde: Floats  # the cleaned values
    omega: Floats  # and the last IRLS weights.
    remainder: Floats  # Per row: y − Σ x̃β, so that ỹ needs no sum over the other columns.


@kernel
def sweep(x: Floats, order: Integers, c: Floats, tuning: Tuning, state: State) -> None:
    """Visit each column of `x` (terms × rows) once; `c` holds the cut-off of each."""
    alpha, beta, s, x_hat, w, x_tilde, omega, remainder = state
    n = len(remainder)
    y_tilde, res, work = np.empty(n), np.empty(n), np.empty(n)
    for j in order:
        # Regression step
        for i in range(n):
            y_tilde[i] = remainder[i] + x_tilde[j, i] * beta[j]
            res[i] = y_tilde[i] - x[j, i] * beta[j]
        alpha[j] = median(res, work)
        for i in range(n):
            res[i] -= alpha[j]

        # I-steps
        alpha[j], beta[j], s[j] = _i_steps(
            x[j], res, alpha[j], beta[j], s[j], tuning.family, tuning.k, tuning.delta
        )
        if tuning.with_m_step:
            alpha[j], beta[j], _ = _i_steps(
                x[j], res, alpha[j], beta[j], s[j], tuning.family, tuning.final_k, 0.0
            )

        # Equations 3 to 5
        inverse = 1.0 / (tuning.final_k * s[j])
        for i in range(n):
            omega[j, i] = rho_and_weight(tuning.family, res[i] * inverse)[1]
            w[j, i] = abs(res[i]) <= c[j] * s[j]
        clean_column(x[j], y_tilde, alpha[j], beta[j], w[j], x_hat[j], x_tilde[j], remainder)


# Inlined, or a fresh compilation and the cached one would differ in the last digit.
@inner_step
def _i_steps(
    x: Floats, res: Floats, alpha: float, beta: float, s: float, family: int, k: float, delta: float
) -> tuple[float, float, float]:
    """IRLS for α, β and s, keeping `res` in step. A `delta` of 0 holds s fixed.

    The weighted regression of ỹ on x is found as the present line plus that of the residuals.
    """
    for _ in range(_MOST_I_STEPS):
        inverse = 1.0 / (k * s)
        sum_omega = sum_x = sum_res = sum_xx = sum_x_res = 0.0
        for i in range(len(x)):
            omega = rho_and_weight(family, res[i] * inverse)[1]
            sum_omega += omega
            sum_x += omega * x[i]
            sum_res += omega * res[i]
            sum_xx += omega * x[i] * x[i]
            sum_x_res += omega * x[i] * res[i]
        alpha_change = beta_change = 0.0
        if sum_omega > 0.0:
            variation = sum_xx - sum_x * sum_x / sum_omega
            if variation > 1e-12 * sum_xx:
                beta_change = (sum_x_res - sum_x * sum_res / sum_omega) / variation
            alpha_change = (sum_res - beta_change * sum_x) / sum_omega
        alpha, beta = alpha + alpha_change, beta + beta_change
        moved = 0
        for i in range(len(x)):
            change = alpha_change + beta_change * x[i]
            res[i] -= change
            moved += abs(change) >= _RESIDUAL_TOLERANCE

        # M-steps, the paper's name for solving the scale's equation
        if delta > 0.0:
            s = m_scale(family, k, delta * len(x), res, s)
        if moved == 0 and sum_omega > 0.0:
            break
    return alpha, beta, s


@kernel
def clean_column(
    x: Floats,
    y_tilde: Floats,
    alpha: float,
    beta: float,
    w: Booleans,
    x_hat: Floats,
    x_tilde: Floats,
    remainder: Floats,
) -> None:
    """Fill one column's x̂ and x̃ = wx + (1 − w)x̂, and bring the remainder up to date."""
    calibrates = abs(beta) >= _SMALLEST_SLOPE
    for i in range(len(x)):
        x_hat[i] = (y_tilde[i] - alpha) / beta if calibrates else 0.0
        x_tilde[i] = x[i] if w[i] else x_hat[i]
        # A calibrated row lies on the line; subtracting could lose α beside an enormous ỹ.
        remainder[i] = alpha if calibrates and not w[i] else y_tilde[i] - x_tilde[i] * beta
