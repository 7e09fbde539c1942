"""A place: cells that may be wrong together, with what the rest of the table expects of them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from shooting.kernels import Floats, Integers
from shooting.screening.prediction import Prediction
from shooting.screening.rows.margins import Margins

STRETCH, LASTING, ACROSS_UNITS = "stretch", "lasting change", "stretch across units"
UNIT, PERIOD, GROUP, BATCH, NEW = "unit", "period", "beyond a gap", "batch", "new rows"
REAL = {STRETCH: 3.0, NEW: 3.0, ACROSS_UNITS: 5.0, UNIT: 10.0, PERIOD: 10.0}
REAL |= {LASTING: 30.0, GROUP: 100.0, BATCH: 0.0}
"""For each shape, the odds that a shift is real if it is small beside its column."""

_PEERS, MOST_CELLS = 24, 64


@dataclass(frozen=True, eq=False)
class Place:
    shape: str
    rows: Integers
    variables: Integers
    prediction: Prediction
    """Its mean is NaN for a cell that says nothing, as one inside a stretch of a series does."""
    margin: Margins
    """The scale of the whole column."""
    tried: float
    """How many such places a column has."""
    effective: float
    """How many independent cells it is worth."""
    real: float
    partners: Sequence[int] = ()
    """The variables that these may have changed places with."""
    witness: int | None = None
    """The variable beside which they show, if their column alone does not betray them."""
    is_of_one_piece: bool = True
    """False if some of its cells may be right, though nothing tells which. None is then undone."""


def effective_size(z: Floats, places: Integers) -> Floats:
    """The number of cells over the design effect, for each column of z.

    The same places, moved along the rows, show how much the mean of such cells varies.
    """
    some = places[:: 1 + len(places) // MOST_CELLS]
    moved = (some + (np.arange(1, _PEERS)[:, None] * len(z) / _PEERS).astype(int)) % len(z)
    peers = z[moved].clip(-3, 3)
    peers[np.isin(moved, places, kind="table")] = np.nan
    known = ~np.isnan(peers)
    peers, counts = np.where(known, peers, 0.0), known.sum(axis=1)
    peers -= known * (peers.sum(axis=(0, 1)) / counts.sum(axis=0).clip(1))
    squares = (peers**2).sum(axis=(0, 1))
    products = (peers.sum(axis=1) ** 2).sum(axis=0) - squares
    pairs = (counts * (counts - 1)).sum(axis=0).clip(1)
    correlation = (products / pairs * counts.sum(axis=0) / (squares + 1e-9)).clip(0, 1)
    return np.asarray(len(some) / (1 + (len(some) - 1) * correlation))
