"""Groups of rows whose errors may be correlated."""

from typing import Any

import numpy as np
import pandas as pd

from shooting.errors import InputError
from shooting.kernels import Integers
from shooting.wording import counted, quoted, rows_named

_FEW_CLUSTERS = 20


def as_clusters(labels: Any, index: pd.Index, check_index: bool) -> pd.Series:
    """A label for each row, on the predictors' index."""
    if np.ndim(labels) != 1 or len(labels) != len(index):
        raise InputError(
            f"The option cluster must hold a label for each of the {len(index):,} rows; "
            "pass a column, such as table['state']."
        )
    if check_index and isinstance(labels, pd.Series) and not _in_step(labels.index, index):
        raise InputError(
            "The predictors and the clusters have different row labels; align them, "
            "or pass the clusters as an array."
        )
    clusters = pd.Series(labels).set_axis(index)
    return clusters.rename("cluster") if clusters.name is None else clusters


def _in_step(own: pd.Index, index: pd.Index) -> bool:
    """`read_table` numbers a file's rows from 0, and `load_model` as the file does."""
    of_a_file = index.name == "row" and index.dtype.kind == "i" and index.is_monotonic_increasing
    return own.equals(index) or (of_a_file and own.equals(pd.RangeIndex(len(own))))


def cluster_codes(clusters: pd.Series) -> Integers:
    """The clusters numbered from 0. A row without a label is a cluster of its own."""
    codes = pd.factorize(clusters)[0]
    alone = codes < 0
    codes[alone] = codes.max() + 1 + np.arange(alone.sum())
    return codes


def cluster_warnings(clusters: pd.Series) -> list[str]:
    """Refuses a single cluster."""
    name, count = quoted(clusters.name), int(cluster_codes(clusters).max()) + 1
    if count < 2:
        raise InputError(f"All rows are in one cluster of {name}; choose a column that varies.")
    warnings = []
    if count < _FEW_CLUSTERS:
        warnings.append(
            f"With only {counted(count, 'cluster')} in {name}, clustered standard errors tend to "
            f"be too small; they need about {_FEW_CLUSTERS} or more."
        )
    if clusters.hasnans:
        rows = rows_named(clusters.index[clusters.isna()])
        warnings.append(f"{name} is missing in {rows}; each such row is a cluster of its own.")
    return warnings
