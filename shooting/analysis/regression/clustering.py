"""The clusters that a table's unit suggests."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import pandas as pd

from shooting.wording import quoted


@dataclass(frozen=True)
class ClusterOffer:
    column: str
    reason: str


def cluster_offer(frame: pd.DataFrame, unit: Sequence[Hashable]) -> ClusterOffer | None:
    """Of a unit of several columns the finest is taken, as each of its groups holds whole units."""
    counts = frame[list(unit)].nunique()
    if counts.empty or not 1 < counts.max() < len(frame):
        return None
    column = str(counts.idxmax())
    return ClusterOffer(
        column,
        f"The {len(frame):,} rows come from only {counts.max():,} values of {quoted(column)}. Rows "
        "that share one tend to be alike, so these standard errors may be too small.",
    )
