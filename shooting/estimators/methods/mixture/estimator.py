"""The cell-mixture fit: a pilot run, then sampling until the coefficients are steady."""

from dataclasses import dataclass

import numpy as np

from shooting.estimators.inputs.design import Design
from shooting.estimators.inputs.options import Options
from shooting.estimators.methods.mixture.cautions import cautions
from shooting.estimators.methods.mixture.layout import Layout
from shooting.estimators.methods.mixture.margins import from_working
from shooting.estimators.methods.mixture.pilot import run_pilot
from shooting.estimators.methods.mixture.repair import Repair
from shooting.estimators.methods.mixture.sampler import Averages, Chain, Table
from shooting.estimators.results.estimate import CellPosterior, Estimate
from shooting.kernels import Floats
from shooting.kernels.mixture.state import MISSING

# A large table pins the parameters down, so that few sweeps do.
_FEWEST_SWEEPS, _MOST_SWEEPS, _CELL_VISITS = 30, 240, 2_500_000
_ATTEMPTS = 3
# The halves of a run may differ by this many posterior standard deviations in a coefficient.
_STEADY = 1.5
_EXTREME = 5.0  # Standard deviations on the working scale


def fit_cell_mixture(design: Design, options: Options) -> Estimate:
    layout = Layout.of(design)
    chain, table = run_pilot(design, layout, options.seed)
    first, second, converged = _sample(chain, table)

    probability, centre, spread = table.finish_verdicts()
    missing = table.cells["status"] == MISSING
    extreme = np.abs(table.cells["observed_z"]) > _EXTREME
    extreme[:, 0] = False
    deviation = table.cells["observed_z"] - centre
    del table  # The largest array goes before the results are copied into the design's order.
    deviation /= spread
    deviation[missing | layout.dummy] = np.nan
    slots = np.append(layout.slot_of_term, 0)
    probability, centre, spread, deviation = (
        values[:, slots] for values in (probability, centre, spread, deviation)
    )
    to_design = _ToDesign(chain.margins[slots])

    order, half_gap = np.roll(slots, 1), (first.mean - second.mean) / 2
    covariance = (first.covariance + second.covariance) / 2 + np.outer(half_gap, half_gap)
    variance = np.mean([half.model.shared["noise_variance"] for half in (first, second)])
    return Estimate(
        (second.mean + half_gap)[order],
        float(np.sqrt(variance)),
        cell_weights=np.subtract(1, probability[:, :-1], dtype=float),
        expected=to_design(centre)[:, :-1],
        covariance=covariance[np.ix_(order, order)],
        converged=converged,
        warnings=cautions(design, probability, missing[:, slots], extreme[:, slots]),
        posterior=CellPosterior(probability, centre, spread, deviation, to_design),
        repair=Repair(layout, second.model, options.seed),
    )


def _sample(chain: Chain, table: Table) -> tuple[Averages, Averages, bool]:
    """Two halves of a run, and whether they agree. A run whose halves do not becomes warm-up."""
    sweeps = int(np.clip(_CELL_VISITS / table.cells.size, _FEWEST_SWEEPS, _MOST_SWEEPS))
    chain.run(table, max(sweeps // 10, 8))
    for _ in range(_ATTEMPTS):
        table.forget_verdicts()
        first, second = (chain.run(table, sweeps // 2, keep=True) for _ in range(2))
        variances = np.diag(first.covariance + second.covariance) / 2
        steady = bool(((first.mean - second.mean) ** 2 <= _STEADY**2 * variances + 1e-12).all())
        if steady:
            break
    return first, second, steady


@dataclass(frozen=True, eq=False)
class _ToDesign:
    margins: Floats

    def __call__(self, z: Floats) -> Floats:
        values = np.empty(z.shape)
        for column, margin in enumerate(self.margins):
            values[:, column] = from_working(z[:, column], margin)
        return values
