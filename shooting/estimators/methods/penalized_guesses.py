"""What the predictors alone say about each cell: how far out it is, and what to expect instead.

A residual cannot expose a wrong cell in a column whose slope is zero or small, and under a penalty
every slope starts there. Penalized shooting therefore needs this second opinion.
"""

import numpy as np

from shooting.data.columns.robust_stats import centres_and_spreads
from shooting.estimators.inputs.design import Design
from shooting.kernels import Floats

_NORMAL_QUARTILE = 0.6745
_MOST_SKEW = 1.0  # the σ of a log-normal
_MOST_NEIGHBOURS = 5
_FEWEST_UNTIED = 5


def outlyingness_of(design: Design) -> Floats:
    """Terms × rows, on the scale of a normal |z|.

    Dummies are never outlying, and a mostly tied column is judged by its other values.
    """
    outlyingness = np.zeros_like(design.columns)
    for j in np.flatnonzero(~design.binary):
        column = design.columns[j]
        judged = column != 0 if design.tied[j] else np.ones(design.n, dtype=bool)
        if not design.tied[j] or judged.sum() >= _FEWEST_UNTIED:
            outlyingness[j, judged] = _outlyingness(column[judged])
    return outlyingness


def _outlyingness(values: Floats) -> Floats:
    """|z| in MADs, but on a long side that of the shifted log-normal with the same quartiles."""
    (centre,), (spread,) = centres_and_spreads(values[None, :])
    z = (values - centre) / spread
    below, above = np.abs(np.quantile(z, [0.25, 0.75]))
    short, long = sorted([below, above])
    if long - short < 1e-6:
        return np.abs(z)
    skew = min(np.log(long / max(short, 1e-12)) / _NORMAL_QUARTILE, _MOST_SKEW)
    logged = np.log1p(np.abs(z) / long * np.expm1(_NORMAL_QUARTILE * skew)) / skew
    return np.where(z * (above - below) > 0, np.minimum(logged, np.abs(z)), np.abs(z))


def guesses_of(columns: Floats, trusted: np.ndarray) -> tuple[Floats, Floats]:
    """Each column's regression on the few others that clearly correlate with it, and its error."""
    terms, n = columns.shape
    means = columns.mean(axis=1, where=trusted)
    centred = np.where(trusted, columns - means[:, None], 0.0)
    products = centred @ centred.T
    norms = np.sqrt(np.diag(products)) + 1e-12
    correlations = np.abs(products) / np.outer(norms, norms)
    np.fill_diagonal(correlations, 0.0)
    # The largest of many chance correlations rarely exceeds this.
    clear = np.sqrt((2 * np.log(terms) + 6) / n)

    guesses, variances = np.empty_like(columns), np.empty(terms)
    for j, known in enumerate(trusted):
        nearest = np.argsort(-correlations[j], kind="stable")[:_MOST_NEIGHBOURS]
        others = centred[nearest[correlations[j, nearest] > clear]]
        guess = np.linalg.lstsq((others * known) @ others.T, others @ centred[j])[0] @ others
        guesses[j] = means[j] + guess
        variances[j] = np.mean((centred[j] - guess) ** 2, where=known)
    return guesses, variances
