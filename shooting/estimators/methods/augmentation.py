"""Draws of missing cells by data augmentation under a multivariate t model.

The t distribution's tails absorb the errors that were not flagged.
"""

from collections.abc import Iterator

import numpy as np

from shooting.kernels import Booleans, Floats

_BURN_IN = 100
_THINNING = 10
_DEGREES_OF_FREEDOM = 4
# Added to the sums of squares of standardized data, so that a near-exact fit stays invertible.
_RIDGE = 0.05
_FARTHEST = 1e3  # MADs


def completed_tables(table: Floats, missing: Booleans, count: int, seed: int) -> Iterator[Floats]:
    """Gibbs draws of the table (variables × rows), with only its missing cells changed."""
    if not missing[:-1].any():
        yield table
        return
    rng = np.random.default_rng([seed, 2])
    size, n = table.shape
    values = np.where(missing, 0.0, np.clip(table, -_FARTHEST, _FARTHEST))
    gaps = [(j, np.flatnonzero(rows)) for j, rows in enumerate(missing) if rows.any()]
    mean, precision = np.zeros(size), np.eye(size)
    for step in range(1, _BURN_IN + count * _THINNING + 1):
        # A t row is a normal row with a random precision, which is small for an outlier.
        centred = values - mean[:, None]
        distances = (centred * (precision @ centred)).sum(axis=0)
        trust = rng.chisquare(_DEGREES_OF_FREEDOM + size, n) / (_DEGREES_OF_FREEDOM + distances)

        for j, rows in gaps:
            noise = rng.standard_normal(len(rows)) / np.sqrt(precision[j, j] * trust[rows])
            centred[j, rows] += noise - precision[j] @ centred[:, rows] / precision[j, j]
            values[j, rows] = centred[j, rows] + mean[j]
        mean, precision = _draw_parameters(values, trust, rng)
        if step > _BURN_IN and (step - _BURN_IN) % _THINNING == 0:
            yield np.where(missing, values, table)


def _draw_parameters(
    values: Floats, trust: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """The mean and the precision matrix from their normal–Wishart posterior."""
    size, n = values.shape
    mean = values @ trust / trust.sum()
    centred = values - mean[:, None]
    scatter = np.linalg.cholesky((centred * trust) @ centred.T + _RIDGE * np.eye(size))
    # Bartlett's decomposition; `root` times its transpose is the Wishart draw.
    bartlett = np.tril(rng.standard_normal((size, size)), -1)
    bartlett += np.diag(np.sqrt(rng.chisquare(n - np.arange(size))))
    root = np.linalg.solve(scatter.T, bartlett)
    mean += np.linalg.solve(root.T, rng.standard_normal(size)) / np.sqrt(trust.sum())
    return mean, root @ root.T
