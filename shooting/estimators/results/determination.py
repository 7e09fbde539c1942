"""R², and the robust version of Renaud and Victoria-Feser (2010)."""

import numpy as np

from shooting.kernels import Floats
from shooting.kernels.losses import ZERO_SCALE

_K = 4.685061  # The biweight's constant at 95% efficiency
_CONSISTENCY = 1.207617  # E w(Z) / E ψ′(Z) of that biweight, at the normal


def r_squared(y: Floats, residuals: Floats, scale: float | None) -> float:
    """With a `scale`, each row counts by the biweight of its residual."""
    weights, consistency = np.ones(len(y)), 1.0
    if scale is not None:
        u = np.minimum(np.abs(residuals) / (_K * max(scale, ZERO_SCALE)), 1.0)
        weights, consistency = (1 - u**2) ** 2, _CONSISTENCY
    if not weights.any():
        return 0.0
    unexplained = weights @ residuals**2
    explained = weights @ (y - np.average(y, weights=weights)) ** 2 - unexplained
    return float(explained / (explained + consistency * unexplained)) if explained > 0 else 0.0
