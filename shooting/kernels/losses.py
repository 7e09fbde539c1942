"""Bounded losses and the M-scale. A loss is a family and a tuning constant k; ρ rises to 1."""

import math

from shooting.kernels import Floats
from shooting.kernels.compiling import kernel

BIWEIGHT, SKIPPED_HUBER, LQQ = 0, 1, 2

# On a standardized response, a smaller scale is rounding error: the fit is exact.
ZERO_SCALE = 1e-9

# lqq (Koller and Stahel 2011) with c = k, b = 1.5k, s = 1.5, so a = 5.5k. In units of k it is a
# spline with knots at 1 and 2.5 that ends at 8.
LQQ_END = 8.0
_LQQ_BEND = 12 / 11
_LQQ_TOP = LQQ_END**2 / 2 - 7**3 / 6 + _LQQ_BEND * 5.5**3 / 6


@kernel
def rho_and_weight(family: int, z: float) -> tuple[float, float]:
    """ρ(z) and the IRLS weight ψ(z)/z, scaled to 1 at zero, with z in units of k."""
    if family == BIWEIGHT:
        inside = max(1.0 - z * z, 0.0)
        return 1.0 - inside * inside * inside, inside * inside
    if family == SKIPPED_HUBER:
        return min(z * z, 1.0), 1.0 if z * z <= 1.0 else 0.0
    x = min(abs(z), LQQ_END)
    first, second = max(x - 1.0, 0.0), max(x - 2.5, 0.0)
    rho = x * x / 2 - first * first * first / 6 + _LQQ_BEND / 6 * second * second * second
    weight = 1.0 - (first * first - _LQQ_BEND * second * second) / (2 * max(x, 1.0))
    return rho / _LQQ_TOP, max(weight, 0.0) if x < LQQ_END else 0.0


@kernel
def evaluate_loss(
    family: int, width: float, residuals: Floats, rho: Floats, weights: Floats
) -> None:
    """ρ and the IRLS weight of each residual, where width = k × scale."""
    inverse = 1.0 / width
    for i in range(len(residuals)):
        rho[i], weights[i] = rho_and_weight(family, residuals[i] * inverse)


@kernel
def m_scale(family: int, k: float, total: float, residuals: Floats, scale: float) -> float:
    """The s with Σρ(r/s) = total, by Newton's method in 1/s², in which the sum is concave."""
    curvature = 3.0 if family == BIWEIGHT else 1.0 if family == SKIPPED_HUBER else 0.5 / _LQQ_TOP
    for _ in range(200):
        inverse = 1.0 / (k * scale)
        level = slope = 0.0
        for i in range(len(residuals)):
            z = residuals[i] * inverse
            rho, weight = rho_and_weight(family, z)
            level += rho
            slope += weight * min(z * z, LQQ_END**2)
        step = (total - level) / (curvature * slope + 1e-300)
        scale /= math.sqrt(1.0 + min(max(step, -0.75), 1e4))
        if scale <= ZERO_SCALE and step > 0:
            return ZERO_SCALE
        # Convergence is quadratic, so this leaves an error near 1e-8.
        if abs(step) < 1e-4:
            break
    return max(scale, ZERO_SCALE)
