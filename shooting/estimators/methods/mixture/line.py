"""The robust regression on completed predictors, whose rows differ in how well they are known."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from shooting.estimators.methods.s_search import fast_s, residuals_of
from shooting.estimators.methods.sandwich import cluster_sums, clustered_meat
from shooting.estimators.methods.tuning import with_breakdown
from shooting.kernels import Booleans, Floats, Integers
from shooting.kernels.losses import ZERO_SCALE

# Hampel's ψ is linear up to k scales and falls to 0 at 2k. The wrong cells are gone already, so
# the lenient k is the default; the strict one takes over if it cuts the scale by this share.
_STRICT, _LENIENT, _CLEAR_CUT = 2.0, 3.0, 0.2
_MOST_STEPS, _TOLERANCE = 200, 1e-3
_SAMPLE_ROWS_PER_TERM = 10
_LEAST_SLOPE, _MOST_INFLATION = 0.25, 10.0
_BLOCK_ROWS = 8192


@dataclass(frozen=True, eq=False)
class Line:
    params: Floats
    scale: float
    # Per row, from 1 down to 0 for one that the line misses.
    weights: Floats
    converged: bool
    # The weights and ψ′ over the rows' variances, and the inverse of the normal equations.
    precisions: Floats
    curvatures: Floats
    inverse: Floats


def fit_line(
    columns: Floats, y: Floats, added: Callable[[Floats], Floats], sample: Booleans, seed: int
) -> Line:
    """An M-estimator from an S start, in which row i has the variance σ² + added(slopes)_i.

    The start comes from the rows in `sample`, if they are enough.
    """
    if sample.sum() < _SAMPLE_ROWS_PER_TERM * (len(columns) + 1):
        sample = np.ones(len(y), bool)
    params, scale, _ = fast_s(
        columns.compress(sample, axis=1), y[sample], with_breakdown("biweight", 0.5), seed
    )
    if scale <= ZERO_SCALE:
        on_line = np.abs(residuals_of(columns, y, params)) < 1e3 * ZERO_SCALE
        return Line(params, 0.0, on_line.astype(float), True, *np.empty((3, 0)))
    strict = _reweight(columns, y, params, scale, added(params[1:]), _STRICT)
    extra = added(strict.params[1:])
    # With few rows per coefficient, dropping rows always cuts the scale, by about this factor.
    optimism = 1 - len(params) / len(y)
    scale = max(scale, strict.scale) / optimism
    lenient = _reweight(columns, y, strict.params, scale, extra, _LENIENT)
    return strict if strict.scale < (1 - _CLEAR_CUT) * optimism * lenient.scale else lenient


def covariance_of(line: Line, columns: Floats, y: Floats, clusters: Integers | None) -> Floats:
    """A sandwich, which holds however the variance differs between the rows."""
    residuals = residuals_of(columns, y, line.params)
    scores, bread = line.precisions * residuals, _bread(line, columns)
    if clusters is not None:
        return bread @ clustered_meat(cluster_sums(columns, scores, clusters), clusters) @ bread
    # The line follows each row by its pull, so the residual understates the error. This is HC2
    # where ψ is linear, as the pull is then the leverage.
    leverage, pull = (line.precisions * _quadratic_forms(columns, m) for m in (line.inverse, bread))
    inflation = np.minimum((1 - leverage) / (1 - pull).clip(1e-3) ** 2, _MOST_INFLATION).clip(0.0)
    # A row that nearly fixes a coefficient, as in a rare level, borrows the table's variance.
    pooled = scores @ residuals / max(line.weights.sum() - len(line.params), 1.0)
    squares = scores**2 * inflation + leverage**2 * pooled * line.precisions
    return bread @ _normal_equations(columns, residuals, squares)[0] @ bread


def _bread(line: Line, columns: Floats) -> Floats:
    """The inverse of Σ ψ′ x xᵀ, kept from exploding where many rows lie on the descent of ψ."""
    rising, falling = (
        _normal_equations(columns, line.weights, (sign * line.curvatures).clip(0.0))[0]
        for sign in (1, -1)
    )
    variances, axes = np.linalg.eigh(line.inverse)
    root = axes * np.sqrt(variances.clip(0.0))
    slopes, directions = np.linalg.eigh(root.T @ (rising - falling) @ root)
    return (root @ directions / np.maximum(slopes, _LEAST_SLOPE)) @ (root @ directions).T


def _reweight(
    columns: Floats, y: Floats, params: Floats, scale: float, extra: Floats, k: float
) -> Line:
    # The weights keep their first scale: one that grew with the fit would let it drift to LS.
    spreads = np.sqrt(scale**2 + extra)
    residuals, variance = residuals_of(columns, y, params), scale**2
    z = np.linspace(0, 2 * k, 200)
    normal = np.exp(-(z**2) / 2) * _weights(z, k)
    weighted_square = np.trapezoid(normal * z**2) / np.trapezoid(normal)
    for _ in range(_MOST_STEPS):
        precisions = 1 / (variance + extra)
        weights = _weights(np.abs(residuals) / spreads, k)
        gram, score = _normal_equations(columns, residuals, weights * precisions)
        inverse = _inverse(gram)
        change = inverse @ score
        params = params + change
        residuals = residuals_of(columns, y, params)

        # Fisher scoring for σ² by REML, in which well-known rows count most. The line can pass
        # through a few of those, so a prior ∝ σ² keeps it from zero, as far as the others abound.
        shares = weights * precisions**2
        free = (1 - weights * precisions * _quadratic_forms(columns, inverse)).clip(1e-6)
        excess = shares @ (residuals**2 / weighted_square - free * extra)
        estimate = (excess + 2 * np.mean(extra > 0) / variance) / (shares @ free)
        before, variance = variance, max(estimate, variance / 4, ZERO_SCALE**2)
        converged = change @ score < _TOLERANCE and abs(variance / before - 1) < 0.01
        if converged:
            break

    # ψ′ jumps at its corners, so a few rows near one would decide it. A secant is steadier.
    above, below = (residuals / spreads + step for step in (k / 2, -k / 2))
    slopes = (above * _weights(abs(above), k) - below * _weights(abs(below), k)) / k
    arrays = weights * precisions, slopes * precisions, inverse
    return Line(params, float(np.sqrt(variance)), weights, bool(converged), *arrays)


def _quadratic_forms(columns: Floats, matrix: Floats) -> Floats:
    """xᵀMx for each row x, which begins with the intercept's 1."""
    forms = matrix[0, 0] + 2 * matrix[0, 1:] @ columns
    for start in range(0, len(forms), _BLOCK_ROWS):
        block = columns[:, start : start + _BLOCK_ROWS]
        forms[start : start + _BLOCK_ROWS] += np.einsum("ji,ji->i", matrix[1:, 1:] @ block, block)
    return forms


def _weights(u: Floats, k: float) -> Floats:
    """ψ(u) / u."""
    return (2 * k / np.maximum(u, k) - 1).clip(0.0)


def _normal_equations(columns: Floats, residuals: Floats, weights: Floats) -> tuple[Floats, Floats]:
    products = np.zeros((len(columns) + 2,) * 2)
    for start in range(0, len(residuals), _BLOCK_ROWS):
        part = slice(start, start + _BLOCK_ROWS)
        block = np.vstack([np.ones(len(residuals[part])), columns[:, part], residuals[part]])
        block *= np.sqrt(weights[part])
        products += block @ block.T
    return products[:-1, :-1], products[:-1, -1]


def _inverse(gram: Floats) -> Floats:
    """A direction that no row determines gets no step, and a huge variance."""
    sizes = np.sqrt(np.abs(np.diag(gram)))
    sizes[sizes == 0] = 1.0
    units = np.outer(sizes, sizes)
    return np.linalg.inv(gram / units + 1e-13 * np.eye(len(gram))) / units
