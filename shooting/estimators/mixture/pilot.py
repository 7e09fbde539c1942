"""The pilot run, which finds a robust start and each predictor's margin."""

import numpy as np

from shooting.estimators.design import Design
from shooting.estimators.mixture.layout import Layout, rare_groups
from shooting.estimators.mixture.margins import choose_margins, discrete_margin, from_working
from shooting.estimators.mixture.priors import density_in_bin, size_bin
from shooting.estimators.mixture.sampler import SUSPECT, Chain, Table
from shooting.estimators.options import Options
from shooting.estimators.s_search import fast_s, residuals_of
from shooting.estimators.tuning import scale_loss
from shooting.kernels import Booleans, Floats, Integers
from shooting.kernels.losses import ZERO_SCALE
from shooting.kernels.mixture.state import CLEAN, MISSING, UNUSUAL, WRONG, WRONG_PREDICTORS, Records

_ROWS, _ROWS_PER_TERM = 1500, 10
# A sample is topped up so that it holds about so many rows of every rare level.
_ROWS_PER_LEVEL = 10
_START_SUBSAMPLES = 50
_ROUNDS, _SWEEPS = 2, 30
_TAIL = 2.5  # MADs from the median
# Far cells start as right only if believing them shrinks the residual scale by this factor.
_CLEARLY_BETTER = 0.7


def run_pilot(design: Design, layout: Layout, seed: int) -> tuple[Chain, Table]:
    """A chain near its stationary state, and the table of all rows."""
    rows = _pilot_rows(design, seed)
    columns, response = design.columns[:, rows], design.response[rows]
    values, first = layout.arrange(columns, response), layout.first_continuous

    margins = np.tile([0.0, 0.0, 0.0, 1.0], (len(values), 1))
    for slot in range(1, first):
        margins[slot] = discrete_margin(design.columns[layout.terms[slot - 1]], layout.spiked[slot])
    chain = Chain.start(layout, seed)
    margins[first:] = choose_margins(values[first:], _wary_log_error(chain, values[first:]))
    chain.set_margins(margins)

    table = _load(design, rows, layout, margins)
    _start_regression(chain, table, seed)
    for _ in range(_ROUNDS):
        chain.run(table, _SWEEPS)
        _refit_margins(chain, table)
    if len(response) < design.n:
        table = _load(design, slice(None), layout, chain.margins)
        chain.run(table, 1, learn=False)
    return chain, table


def _wary_log_error(chain: Chain, values: Floats) -> Floats:
    """An error density that is generous in the tails, so that errors do not pose as skew."""
    values = np.nan_to_num(values)
    density = chain.model.size_odds[WRONG_PREDICTORS, size_bin(values)] * density_in_bin(values)
    return np.log(np.where(np.abs(values) > _TAIL, density, density / 10))


def _pilot_rows(design: Design, seed: int) -> Integers | slice:
    size = max(_ROWS, _ROWS_PER_TERM * len(design.terms))
    if design.n <= size:
        return slice(None)
    rng = np.random.default_rng(seed)
    groups = rare_groups(design, most=design.n * _ROWS_PER_LEVEL // size)
    extra = [rng.permutation(group)[:_ROWS_PER_LEVEL] for group in groups]
    return np.unique(np.concatenate([rng.choice(design.n, size, replace=False), *extra]))


def _load(design: Design, rows: Integers | slice, layout: Layout, margins: Floats) -> Table:
    table = Table.load(design.columns[:, rows], design.response[rows], layout, margins)
    alone = np.zeros(design.n, dtype=bool)
    for group in rare_groups(design):
        alone[group] = True
    table.cells["density"][alone[rows], 0] = 0.0
    return table


def _start_regression(chain: Chain, table: Table, seed: int) -> None:
    """Start from the better of two S fits: with the far cells screened out, or as observed."""
    cells = table.cells
    answered = cells["status"][:, 0] != MISSING
    screened, screened_scale = _robust_residuals(cells["true"], cells, answered, seed)
    residuals, scale = screened, screened_scale
    suspect = cells["status"] == WRONG
    if suspect.any():
        observed, observed_scale = _robust_residuals(cells["observed"], cells, answered, seed)
        vouched = answered & (np.abs(observed) < SUSPECT * observed_scale)
        if observed_scale < _CLEARLY_BETTER * screened_scale:
            residuals, scale = np.where(vouched, observed, screened), observed_scale
            suspect &= vouched[:, None]
            cells["status"][suspect], cells["true"][suspect] = UNUSUAL, cells["observed"][suspect]
        table.rows["stray"] = table.rows["may_stray"] & ~vouched

    far = (np.abs(residuals) > SUSPECT * scale) & (cells["density"][:, 0] > 0)
    cells["status"][far, 0] = WRONG
    chain.model.shared["noise_variance"] = scale**2
    # The first step weighs the tails on these; typical values leave it undecided.
    table.rows["residual"], table.rows["distance"] = scale, cells.shape[1]


def _robust_residuals(
    values: Floats, cells: Records, answered: Booleans, seed: int
) -> tuple[Floats, float]:
    columns, y = values[:, 1:].T, cells["observed"][:, 0]
    # With fewer rows, half of them can be fitted almost exactly.
    if answered.sum() <= 3 * values.shape[1]:
        return y, 1.0
    fitted_on = np.ascontiguousarray(columns[:, answered]), y[answered]
    params, scale, _ = fast_s(*fitted_on, scale_loss(Options(), 0.5), seed, _START_SUBSAMPLES)
    return residuals_of(columns, y, params), max(scale, ZERO_SCALE)


def _refit_margins(chain: Chain, table: Table) -> None:
    """Choose the margins again, now that the row and the response speak for or against a cell."""
    model, margins = chain.model, chain.margins
    part = slice(table.layout.first_continuous, None)
    cells, slopes = table.cells.T[part], model.coefficients[part, None]
    diagonal = np.diag(model.precision)[part, None]
    guide = cells["z"] - model.precision[part] @ table.cells["z"].T / diagonal
    one_sd_apart = guide + np.array([-1, 0, 1])[:, None, None] / np.sqrt(diagonal)
    low, expected, high = from_working(one_sd_apart, margins[part])
    partial = table.rows["residual"] + slopes * cells["true"]
    variance, dof = model.shared["noise_variance"], model.shared["noise_dof"]

    def log_t(residual: Floats, variance: Floats) -> Floats:
        return -np.log(variance) / 2 - (dof + 1) / 2 * np.log1p(residual**2 / variance / dof)

    evidence = log_t(partial - slopes * expected, variance + (slopes * (high - low) / 2) ** 2)
    evidence -= log_t(partial - slopes * cells["observed"], variance)
    evidence *= table.cells["status"][:, 0] == CLEAN
    odds = model.size_odds[WRONG_PREDICTORS, cells["bin"]] * model.slots["wrong_factor"][part, None]
    log_error = np.log(odds * density_in_bin(cells["observed"])) + evidence
    absent = (cells["status"] == MISSING) | table.rows["stray"]
    margins[part] = choose_margins(np.where(absent, np.nan, cells["observed"]), log_error, guide)
    chain.set_margins(margins)
    table.apply_margins(margins)
