"""The cell-mixture fit: choose margins during a pilot run, then sample and summarize."""

from dataclasses import dataclass

import numpy as np

from shooting.estimators.design import Design
from shooting.estimators.estimate import CellPosterior, Estimate
from shooting.estimators.mixture import chain
from shooting.estimators.mixture.error_sizes import BROAD_SHAPES, density_in_bin, size_bin
from shooting.estimators.mixture.margins import choose_margins, from_working
from shooting.estimators.options import Options
from shooting.kernels import Booleans, Floats, Integers
from shooting.kernels.mixture_parameters import run_chain
from shooting.kernels.mixture_rows import update_rows
from shooting.kernels.mixture_state import (
    CLEAN,
    MISSING,
    NOISE_DOF,
    NOISE_VARIANCE,
    Parameters,
    Rows,
)

H = np.array([2, 1, 0.1, 100, 0.02, 0.5, 0.5, 3, 4, 4, 100, 100.0])
K = dict(pilot=40, rounds=2, burn=40, keep=500)
_PILOT_ROWS = 1500


def fit_cell_mixture(design: Design, options: Options) -> Estimate:
    plain = ~(design.binary | design.tied)
    key = np.nansum(np.abs(design.columns[:, :2000]).clip(max=3), axis=1).round(6)
    order = np.lexsort((key, plain))
    observed = np.empty((design.n, len(order) + 1))
    observed[:, 0] = design.response
    for slot, j in enumerate(order, start=1):
        observed[:, slot] = design.columns[j]
    judged = np.append(True, ~design.binary[order])
    spiked = np.append(False, (design.tied & ~design.binary)[order])
    first = 1 + int((~plain).sum())

    margins = np.tile([0.0, 0.0, 0.0, 1.0], (len(judged), 1))
    for slot in range(1, first):
        values = observed[:, slot][~np.isnan(observed[:, slot])]
        if spiked[slot]:
            margins[slot, 1] = np.median(np.abs(values[values != 0]))
        else:
            margins[slot, 2:] = values.mean(), values.std()
    model = chain.starting_parameters(margins, spiked, first)
    state = chain.random_state(options.seed)
    sample = observed
    if design.n > _PILOT_ROWS:
        sample = observed[np.random.default_rng(options.seed).permutation(design.n)[:_PILOT_ROWS]]
    values = sample[:, first:].T.copy()
    filled = np.nan_to_num(values)
    if len(values):
        margins[first:] = choose_margins(values, np.log(model.size_odds[1, size_bin(filled)] * density_in_bin(filled)))
    rows = chain.starting_rows(sample, model, judged)
    cell_sums = chain.empty_cell_sums(rows)
    for _ in range(K["rounds"]):
        sums = chain.empty_parameter_sums(model)
        run_chain(rows, model, BROAD_SHAPES, cell_sums, sums, state, K["pilot"], K["pilot"], H)
        if len(values):
            _refit_margins(rows, model, values)
    keep = int(np.clip(K["keep"] * 3000 / observed.size, 40, K["keep"]))
    if sample is not observed:
        rows = chain.starting_rows(observed, model, judged)
        cell_sums = chain.empty_cell_sums(rows)
        update_rows(rows, model, cell_sums, state, 1, 1)
    burn = K["burn"] if sample is observed else 10
    run_chain(rows, model, BROAD_SHAPES, cell_sums, sums, state, burn + keep, burn, H)

    slots = np.append(np.argsort(order) + 1, 0)
    probability, centre, spread = (a[:, slots] for a in chain.cell_averages(cell_sums, keep))
    deviation = np.where(rows.status[:, slots] == MISSING, np.nan, (rows.observed_working[:, slots] - centre) / spread)
    back = np.append(0, slots[:-1])
    mean = sums.first / keep
    covariance = sums.second / keep - np.outer(mean, mean)
    to_design = _ToDesign(margins[slots])
    K["last"] = (model, sums.scalars / keep, slots)
    return Estimate(
        mean[back],
        float(np.sqrt(sums.scalars[NOISE_VARIANCE] / keep)),
        cell_weights=1 - probability[:, :-1].astype(float),
        expected=to_design(centre)[:, :-1],
        covariance=covariance[np.ix_(back, back)],
        posterior=CellPosterior(probability, centre, spread, deviation, to_design),
    )


@dataclass(frozen=True)
class _ToDesign:
    margins: Floats

    def __call__(self, z: Floats) -> Floats:
        return from_working(z.T, self.margins).T


def _refit_margins(rows: Rows, model: Parameters, values: Floats) -> None:
    part = slice(model.first_continuous, None)
    diagonal = np.diag(model.precision)[part, None]
    guide = rows.working.T[part] - (model.precision @ rows.working.T)[part] / diagonal
    margins, slopes = model.margins[part], model.coefficients[part, None]
    expected = from_working(guide, margins)
    reach = (from_working(guide + diagonal**-0.5, margins) - from_working(guide - diagonal**-0.5, margins)) / 2
    partial = rows.residual + slopes * rows.true.T[part]
    variance, dof = model.scalars[NOISE_VARIANCE], model.scalars[NOISE_DOF]

    def log_t(residual: Floats, variance: Floats) -> Floats:
        return -np.log(variance) / 2 - (dof + 1) / 2 * np.log1p(residual**2 / variance / dof)

    observed = rows.observed.T[part]
    evidence = log_t(partial - slopes * expected, variance + (slopes * reach) ** 2)
    evidence -= log_t(partial - slopes * observed, variance)
    odds = model.size_odds[1, rows.size_bin.T[part]] * model.column_odds[part, None]
    log_error = np.log(odds * density_in_bin(observed)) + evidence * (rows.status[:, 0] == CLEAN)
    model.margins[part] = choose_margins(values, log_error, guide)
    chain.apply_margins(rows, model)
