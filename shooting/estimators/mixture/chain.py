"""Setting up, running and reading the cell-mixture sampler."""

import numpy as np

from shooting.estimators.mixture.error_sizes import BROAD_SHAPES, SIZES, density_in_bin, size_bin
from shooting.estimators.mixture.margins import to_working
from shooting.kernels import Booleans, Floats
from shooting.kernels.draws import State
from shooting.kernels.mixture_rows import BASE_WEIGHT
from shooting.kernels.mixture_state import (
    CLEAN,
    MISSING,
    WRONG,
    CellSums,
    Parameters,
    ParameterSums,
    Rows,
)

# The chain starts with the cells beyond this many standard deviations marked wrong.
_SUSPECT = 2.8
_STARTING_ODDS = 0.01
_BLOCK_ROWS = 8192


def starting_parameters(margins: Floats, spiked: Booleans, first_continuous: int) -> Parameters:
    slots = len(margins)
    components = np.zeros((2, SIZES + 2))
    components[:, SIZES:] = _STARTING_ODDS
    return Parameters(
        margins,
        spiked,
        first_continuous,
        coefficients=np.zeros(slots),
        scalars=np.array([1.0, 8.0, 30.0, 1.0]),
        factor=np.zeros((slots, slots)),
        precision=np.zeros((slots, slots)),
        ridge=np.ones(slots),
        size_odds=components[:, SIZES:] @ BROAD_SHAPES,
        component_odds=components,
        column_odds=np.ones(slots),
    )


def starting_rows(observed: Floats, model: Parameters, judged: Booleans) -> Rows:
    """The state for rows × slots with NaN for missing cells. It takes over `observed`."""
    n = len(observed)
    rows = Rows(
        observed,
        observed_working=np.empty_like(observed),
        size_bin=np.empty(observed.shape, np.uint8),
        error_density=np.empty(observed.shape, np.float32),
        status=np.empty(observed.shape, np.uint8),
        true=np.empty_like(observed),
        working=np.empty_like(observed),
        row_weight=np.ones(n),
        noise_weight=np.ones(n),
        distance=np.zeros(n),
        residual=np.zeros(n),
    )
    for start in range(0, n, _BLOCK_ROWS):
        block = Rows(*(array[start : start + _BLOCK_ROWS] for array in rows))
        missing = np.isnan(block.observed)
        block.observed[missing] = 0.0
        block.size_bin[:] = size_bin(block.observed)
        block.error_density[:] = judged & ~missing & ~(model.spiked & (block.observed == 0))
        block.true[:] = block.observed
        apply_margins(block, model)
        suspect = (np.abs(block.observed_working) > _SUSPECT) & (block.error_density > 0)
        block.status[:] = np.where(missing, MISSING, np.where(suspect, WRONG, CLEAN))
        block.true[suspect] = 0.0
        np.copyto(block.working, to_working(np.zeros((len(judged), 1)), model.margins)[0].T, where=suspect)
        block.true[:, 0] = block.working[:, 0] = 1.0
        block.noise_weight[:] = block.status[:, 0] == CLEAN
    return rows


def apply_margins(rows: Rows, model: Parameters) -> None:
    """Bring the working scale up to date with the margins."""
    working, derivative = to_working(rows.observed.T, model.margins)
    rows.observed_working[:] = rows.working[:] = working.T
    density = np.clip(density_in_bin(rows.observed) / derivative.T, 1e-30, 1e30)
    rows.error_density[:] = np.where(rows.error_density > 0, density, 0.0)
    redrawn = np.nonzero(rows.true != rows.observed)
    values = rows.true[redrawn][:, None]
    rows.working[redrawn] = to_working(values, model.margins[redrawn[1]])[0][:, 0]
    rows.working[:, 0] = 1.0


def empty_cell_sums(rows: Rows) -> CellSums:
    return CellSums(*(np.zeros(rows.observed.shape, np.float32) for _ in CellSums._fields))


def empty_parameter_sums(model: Parameters) -> ParameterSums:
    like = (model.coefficients, model.precision, model.scalars, model.factor, model.size_odds)
    return ParameterSums(*map(np.zeros_like, like))


def cell_averages(sums: CellSums, sweeps: int) -> tuple[Floats, Floats, Floats]:
    """The probability of an error, and the centre and spread of the expected value, in place."""
    probability, centre, spread = sums
    weight = probability + np.float32(sweeps * BASE_WEIGHT)
    centre /= weight
    spread /= weight
    spread -= centre * centre
    np.sqrt(np.maximum(spread, 1e-6 * centre * centre + 1e-20, out=spread), out=spread)
    probability /= sweeps
    return np.minimum(probability, 1, out=probability), centre, spread


def random_state(seed: int) -> State:
    return np.random.SeedSequence(seed).generate_state(1, np.uint64)
