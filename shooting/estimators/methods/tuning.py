"""Losses with their constants, solved from a breakdown point or an efficiency."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from shooting.errors import InputError
from shooting.estimators.inputs.options import Options
from shooting.kernels import Floats
from shooting.kernels.losses import BIWEIGHT, LQQ, LQQ_END, SKIPPED_HUBER, evaluate_loss

_FAMILIES = {"biweight": BIWEIGHT, "skipped-huber": SKIPPED_HUBER, "lqq": LQQ}
_QUADRATURE_POINTS = 4000


@dataclass(frozen=True)
class Loss:
    """A bounded ρ function. For lqq, k is the end of the linear part of ψ."""

    family: int
    k: float

    @property
    def reach(self) -> float:
        """The residual, in scales, from which the weight is 0."""
        return self.k * (LQQ_END if self.family == LQQ else 1.0)

    @property
    def delta(self) -> float:
        """E ρ(Z) at the normal."""
        return _normal_moments(self)[0]

    @cached_property
    def breakdown(self) -> float:
        """δ, or the whole percentage that a published, rounded k such as 3.420 stands for."""
        nominal = round(self.delta, 2)
        return nominal if abs(nominal - self.delta) < 1e-4 else self.delta

    @property
    def efficiency(self) -> float:
        """The efficiency of the M-estimator at the normal."""
        return _normal_moments(self)[1]

    def evaluate(self, residuals: Floats, scale: float) -> tuple[Floats, Floats]:
        """ρ, rising from 0 to 1, and the IRLS weight, falling from 1 to 0."""
        rho, weights = np.empty_like(residuals), np.empty_like(residuals)
        evaluate_loss(self.family, self.k * scale, residuals, rho, weights)
        return rho, weights

    def weights(self, residuals: Floats, scale: float) -> Floats:
        return self.evaluate(residuals, scale)[1]


def scale_loss(options: Options, default_breakdown: float) -> Loss:
    """The loss of an S step: `k` as given, or solved from the breakdown point."""
    if options.k is None:
        return with_breakdown(options.loss, options.breakdown or default_breakdown)
    loss = Loss(_FAMILIES[options.loss], float(options.k))
    if loss.delta > 0.501:
        smallest = with_breakdown(options.loss, 0.5).k
        raise InputError(
            f"k = {options.k:g} is too small for the {options.loss} loss; "
            f"use at least {smallest:.3f}, which gives a breakdown point of 50%."
        )
    return loss


@lru_cache(maxsize=128)
def with_breakdown(name: str, breakdown: float) -> Loss:
    return _solve(name, lambda loss: loss.delta <= breakdown)


@lru_cache(maxsize=128)
def with_efficiency(name: str, efficiency: float) -> Loss:
    return _solve(name, lambda loss: loss.efficiency >= efficiency)


def _solve(name: str, wide_enough: Callable[[Loss], bool]) -> Loss:
    # Bisection: importing scipy.optimize would take longer than most fits.
    low, high = 0.05, 50.0
    while high - low > 1e-9:
        middle = (low + high) / 2
        low, high = (low, middle) if wide_enough(Loss(_FAMILIES[name], middle)) else (middle, high)
    return Loss(_FAMILIES[name], high)


@lru_cache(maxsize=128)
def _normal_moments(loss: Loss) -> tuple[float, float]:
    """E ρ and (E Zψ)² / E ψ², by the midpoint rule up to where ψ or the density ends."""
    end = min(loss.reach, 9.0)
    step = end / _QUADRATURE_POINTS
    z = np.linspace(step / 2, end - step / 2, _QUADRATURE_POINTS, dtype=np.float64)
    mass = step * math.sqrt(2 / math.pi) * np.exp(-z * z / 2)
    rho, weights = loss.evaluate(z, 1.0)
    psi = z * weights
    delta = mass @ rho + math.erfc(end / math.sqrt(2))
    return float(delta), float((mass @ (z * psi)) ** 2 / (mass @ psi**2))
