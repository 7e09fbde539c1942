"""The Gibbs sampler's loop, and its one entry point."""

import numpy as np

from shooting.kernels import Floats
from shooting.kernels.compiling import kernel, step
from shooting.kernels.draws import State
from shooting.kernels.linear import padded
from shooting.kernels.mixture.odds import update_odds
from shooting.kernels.mixture.parameters import update_parameters
from shooting.kernels.mixture.rows import update_rows
from shooting.kernels.mixture.state import MISSING, Model, Priors, Records

_BLOCK_ROWS = 128


@kernel
def run_sweeps(
    cells: Records,
    rows: Records,
    verdicts: Records,
    model: Model,
    priors: Priors,
    total: Model,
    moments: Floats,
    state: State,
    sweeps: int,
    first_kept: int,
    learn: bool,
) -> None:
    """Sweep, adding each draw to `total` and the coefficients' moments to `moments`.

    `first_kept` numbers the first sweep among those in `verdicts`; with 0, all are warm-up.
    Without `learn` the model stays fixed, and no row's result depends on the other rows.
    """
    slots, blocks = cells.shape[1], max(-(-len(rows) // _BLOCK_ROWS), 1)
    block = np.empty((padded(slots + 1), max(-(-len(rows) // blocks), 1)))
    gram, inverse = np.empty((len(block), len(block))), np.empty((slots, slots))
    counts, by_status = np.empty(model.components.shape), np.empty((MISSING, slots))
    pull = np.empty((1, slots))[0]
    for sweep in range(sweeps):
        if learn:
            update_parameters(cells, rows, model, state, moments, block, gram, inverse)
            update_odds(cells, rows, model, priors, state, counts, by_status)
            _add(model, total)
        kept = first_kept + sweep if first_kept else 0
        update_rows(cells, rows, verdicts, model, state, pull, kept, not learn)


@step
def _add(model: Model, total: Model) -> None:
    """Sum the parts of a draw that are needed to judge new rows."""
    shared, sums = model.shared[0], total.shared[0]
    sums.noise_variance += shared.noise_variance
    sums.row_dof += shared.row_dof
    sums.stray_odds += shared.stray_odds
    for j in range(len(model.slots)):
        total.slots[j].wrong_factor += model.slots[j].wrong_factor
        total.slots[j].unusual_factor += model.slots[j].unusual_factor
        for k in range(j + 1):
            total.factor[j, k] += model.factor[j, k]
    for kind in range(len(model.size_odds)):
        for b in range(model.size_odds.shape[1]):
            total.size_odds[kind, b] += model.size_odds[kind, b]
