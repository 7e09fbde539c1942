"""The pilot run, which finds a robust start and each predictor's margin."""

import numpy as np

from shooting.estimators.inputs.design import Design
from shooting.estimators.methods.mixture.layout import Layout, rare_groups
from shooting.estimators.methods.mixture.margins import choose_margins, from_working
from shooting.estimators.methods.mixture.priors import density_in_bin, size_bin
from shooting.estimators.methods.mixture.sampler import Chain, Table
from shooting.estimators.methods.mixture.start import start_regression
from shooting.kernels import Floats, Integers
from shooting.kernels.mixture.state import CLEAN, MISSING, WRONG, WRONG_PREDICTORS

_ROWS, _ROWS_PER_TERM = 1500, 10
# A sample is topped up so that it holds about so many rows of every rare level.
_ROWS_PER_LEVEL = 10
_ROUNDS, _SWEEPS = 2, 30
_TAIL = 2.5  # MADs from the median


def run_pilot(design: Design, layout: Layout, seed: int) -> tuple[Chain, Table]:
    """A chain near its stationary state, and the table of all rows."""
    rows = _pilot_rows(design, seed)
    columns, response = design.columns[:, rows], design.response[rows]
    values, first = layout.arrange(columns, response), layout.first_continuous

    margins = np.tile([0.0, 0.0, 0.0, 1.0], (len(values), 1))
    for slot in range(1, first):
        if layout.dummy[slot]:
            column = design.columns[layout.terms[slot - 1]]
            margins[slot, 2:] = np.nanmean(column), np.nanmax(column) - np.nanmin(column)
        else:
            margins[slot, :2] = layout.centre[slot], layout.typical[slot]
    chain = Chain.start(layout, seed)
    values, step = values[first:], layout.step[first:]
    margins[first:] = choose_margins(values, step, _wary_log_error(chain, values, step))
    chain.set_margins(margins)

    table = _load(design, rows, layout, margins)
    start_regression(chain, table, seed)
    for _ in range(_ROUNDS):
        chain.run(table, _SWEEPS)
        _refit_margins(chain, table)
    if len(response) < design.n:
        table = _load(design, slice(None), layout, chain.margins)
        chain.run(table, 1, learn=False)
    return chain, table


def _wary_log_error(chain: Chain, values: Floats, step: Floats) -> Floats:
    """An error density that is generous in the tails, so that errors do not pose as skew."""
    values = np.nan_to_num(values)
    density = chain.model.size_odds[WRONG_PREDICTORS, size_bin(values)]
    density *= density_in_bin(values, step[:, None])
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
    # A rare level's dummy explains any row, so only its gross cells can be judged.
    lone = np.flatnonzero(alone[rows])
    table.cells["density"][lone] *= table.cells["status"][lone] == WRONG
    table.rows["may_stray"][lone] = False
    return table


def _refit_margins(chain: Chain, table: Table) -> None:
    """Choose the margins again, now that the row and the response speak for or against a cell."""
    model, margins = chain.model, chain.margins
    part = slice(table.layout.first_continuous, None)
    cells, slopes, step = (
        table.cells.T[part],
        model.coefficients[part, None],
        table.layout.step[part],
    )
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
    log_error = np.log(odds * density_in_bin(cells["observed"], step[:, None])) + evidence
    absent = (cells["status"] == MISSING) | table.rows["stray"]
    values = np.where(absent, np.nan, cells["observed"])
    margins[part] = choose_margins(values, step, log_error, guide)
    chain.set_margins(margins)
    table.apply_margins(margins)
