"""The middle of a clustered sandwich (Liang and Zeger 1986)."""

import numpy as np

from shooting.kernels import Floats, Integers


def cluster_sums(columns: Floats, scores: Floats, clusters: Integers) -> Floats:
    """Σ score_i (1, x_i) over each cluster's rows, as coefficients × clusters."""
    return np.array([np.bincount(clusters, scores * x) for x in (1.0, *columns)])


def clustered_meat(sums: Floats, clusters: Integers) -> Floats:
    """With the small-sample factor that statsmodels and Stata use."""
    n, count = len(clusters), len(np.unique(clusters))
    return sums @ sums.T * count / max(count - 1, 1) * (n - 1) / (n - len(sums))
