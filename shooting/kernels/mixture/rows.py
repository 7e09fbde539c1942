"""The sampler's step for rows: which cells are wrong, and their true values.

`pull` is the precision matrix times the row's z, kept up to date as its cells change.
"""

import math

import numpy as np

from shooting.kernels import Floats
from shooting.kernels.compiling import inner_step, step
from shooting.kernels.draws import STREAM_SPACING, State, gamma, normal, uniform
from shooting.kernels.mixture.acquittals import acquit_if_consistent, acquit_if_vouched_for
from shooting.kernels.mixture.densities import (
    from_working,
    given_response,
    is_debatable,
    log_t_fall,
    log_t_height,
    response_error_density,
    response_marginal_density,
    stray_log_odds,
)
from shooting.kernels.mixture.state import (
    BASE_WEIGHT,
    CLEAN,
    MISSING,
    UNUSUAL,
    UNUSUAL_PREDICTORS,
    WRONG,
    WRONG_PREDICTORS,
    Model,
    Record,
    Records,
)

# The variance of the normal in z that stands in for the tail of an irregular column.
_IRREGULAR_VARIANCE = 0.9
# A cell within 1.7 standard deviations of what its row suggests is taken as it stands. Otherwise
# the errors' histogram would be used to mend the shape of a column that is not quite normal.
_LEAST_EVIDENCE = 1.5
_LARGEST_EXPONENT = 300.0
_ROOT_TWO_PI = math.sqrt(2 * math.pi)


@step
def update_rows(
    cells: Records,
    rows: Records,
    verdicts: Records,
    model: Model,
    state: State,
    pull: Floats,
    kept: int,
    same_draws: bool,
) -> None:
    """Visit each row once. `kept` counts the sweeps in `verdicts` with this one; 0 is warm-up.

    With `same_draws` every row sees the same random numbers, so none depends on its position.
    """
    shared = model.shared[0]
    continuous = cells.shape[1] - shared.first_continuous
    height = math.exp(log_t_height(shared.noise_dof, 1.0)) / math.sqrt(shared.noise_variance)
    stream = state[0]
    for i in range(len(rows)):
        row = rows[i]
        if not same_draws:
            stream += np.uint64(STREAM_SPACING)
        state[0] = stream
        if kept == 0 and (row.stray or cells[i, 0].status == WRONG):
            acquit_if_vouched_for(cells[i], row, model)
        _refresh(cells[i], row, model, pull)
        if kept == 0 and acquit_if_consistent(cells[i], row, model, pull):
            _refresh(cells[i], row, model, pull)
        row.weight = gamma(state, (shared.row_dof + continuous) / 2)
        row.weight /= (shared.row_dof + row.distance) / 2
        if row.may_stray:
            row.stray = uniform(state) * (1 + math.exp(-stray_log_odds(cells[i], row, model))) < 1
        _draw_response(cells[i, 0], row, verdicts[i, 0], model, height, state, kept)
        if _draw_predictors(cells[i], row, verdicts[i], model, pull, state, kept):
            _pass_blame(cells[i], row, model, pull, state)
    state[0] = stream + np.uint64(STREAM_SPACING)


@step
def _refresh(cells: Records, row: Record, model: Model, pull: Floats) -> None:
    """The row's pull, residual and distance under the latest parameters."""
    precision, residual, distance = model.precision, cells[0].observed, 0.0
    for j in range(len(pull)):
        pull[j] = 0.0
    for k in range(len(pull)):
        z = float(cells[k].z)
        residual -= model.coefficients[k] * cells[k].true
        for j in range(len(pull)):
            pull[j] += precision[k, j] * z
    for j in range(len(pull)):
        distance += pull[j] * cells[j].z
    # The distance is that of the continuous cells given the others.
    for j in range(1, model.shared[0].first_continuous):
        value = 0.0
        for k in range(j + 1):
            value += model.factor[j, k] * cells[k].z
        distance -= value * value
    row.residual, row.distance = residual, max(distance, 0.0)


@step
def _draw_response(
    cell: Record, row: Record, verdict: Record, model: Model, height: float, state: State, kept: int
) -> None:
    """The response's status with its latent weight integrated out, and then that weight."""
    variance, dof = model.shared[0].noise_variance, model.shared[0].noise_dof
    square = row.residual * row.residual / variance
    wrong = response_error_density(cell, model.size_odds)
    probability = 0.0
    if square > 2 * _LEAST_EVIDENCE:
        probability = wrong / (wrong + height * math.exp(log_t_fall(square, dof, 1.0)) + 1e-300)
    if cell.status != MISSING:
        cell.status = WRONG if uniform(state) < probability else CLEAN
    if cell.status == CLEAN:
        row.noise_weight = 2 * gamma(state, (dof + 1) / 2) / (dof + square)
    else:
        row.noise_weight = 2 * gamma(state, dof / 2) / dof

    if kept and row.stray:
        _record(verdict, wrong / (wrong + response_marginal_density(cell)), 0.0, 1.0, kept)
    elif kept:
        # A series for the t quantile gives a normal interval the width of the t's 95% interval.
        widening = 1 + (1.21 + (1.44 + 1.3 / dof) / dof) / dof
        fitted = cell.observed - row.residual
        _record(verdict, probability, fitted, variance * widening * widening, kept)


@step
def _draw_predictors(
    cells: Records,
    row: Record,
    verdicts: Records,
    model: Model,
    pull: Floats,
    state: State,
    kept: int,
) -> bool:
    """Redraw each predictor given the others, and say whether the row has blame to pass on."""
    blamed = is_debatable(cells[0], WRONG)
    for j in range(1, len(cells)):
        cell, slot = cells[j], model.slots[j]
        mean, precision, mode, total, by_row, by_response = _weigh(cells, row, model, pull, j)
        by_row, by_response = min(by_row, _LARGEST_EXPONENT), min(by_response, _LARGEST_EXPONENT)
        wrong = unusual = 0.0
        if by_row + by_response > _LEAST_EVIDENCE:
            wrong = model.size_odds[WRONG_PREDICTORS, cell.bin] * slot.wrong_factor * cell.density
            wrong *= _ROOT_TWO_PI / math.sqrt(total) * math.exp(by_row + by_response)
        if by_row > _LEAST_EVIDENCE:
            unusual = model.size_odds[UNUSUAL_PREDICTORS, cell.bin] * slot.unusual_factor
            unusual *= cell.density * _ROOT_TWO_PI / math.sqrt(precision) * math.exp(by_row)
        everything = 1 + wrong + unusual

        if kept and row.stray and j >= model.shared[0].first_continuous:
            _record(verdicts[j], 0.0 if cell.status == MISSING else 1.0, 0.0, 1.0, kept)
        elif kept:
            _record(verdicts[j], wrong / everything, mode, 1 / total, kept)

        draw = uniform(state) * everything if everything > 1 else 1.0
        if cell.status == MISSING or draw < wrong:
            _replace(cells, row, model, pull, j, mode + normal(state) / math.sqrt(total))
            blamed |= is_debatable(cell, WRONG)
        elif draw < wrong + unusual:
            _restore(cells, row, model, pull, j, mean + normal(state) / math.sqrt(precision))
            cell.status = UNUSUAL
        elif cell.status != CLEAN:
            _restore(cells, row, model, pull, j, float(cell.observed_z))
    return blamed


@step
def _pass_blame(cells: Records, row: Record, model: Model, pull: Floats, state: State) -> None:
    """Clear one wrong cell and let all clean cells compete for its blame.

    Single redraws could pass it on only through an unlikely state with both cells wrong.
    """
    chosen = count = 0
    for j in range(len(cells)):
        if is_debatable(cells[j], WRONG):
            count += 1
            chosen = j if uniform(state) * count < 1 else chosen
    cells[chosen].status = CLEAN
    if chosen:
        _restore(cells, row, model, pull, chosen, float(cells[chosen].observed_z))

    # The odds overflow, so they are kept relative to exp(unit), the largest exponent so far.
    rivals, unit, chosen_z = 0.0, -1e300, float(cells[chosen].z)
    if is_debatable(cells[0], CLEAN):
        noise = row.noise_weight / model.shared[0].noise_variance
        rivals = response_error_density(cells[0], model.size_odds) / math.sqrt(noise)
        chosen, unit = 0, noise * row.residual * row.residual / 2
    for j in range(1, len(cells)):
        cell = cells[j]
        if not is_debatable(cell, CLEAN):
            continue
        _, _, mode, total, by_row, by_response = _weigh(cells, row, model, pull, j)
        exponent = by_row + by_response
        if exponent <= _LEAST_EVIDENCE:
            continue
        if exponent > unit:
            rivals, unit = rivals * math.exp(unit - exponent), exponent
        odds = model.size_odds[WRONG_PREDICTORS, cell.bin] * model.slots[j].wrong_factor
        odds *= cell.density / math.sqrt(total) * math.exp(exponent - unit)
        rivals += odds
        if uniform(state) * rivals < odds:
            chosen, chosen_z = j, mode + normal(state) / math.sqrt(total)

    if rivals > 0 and chosen:
        _replace(cells, row, model, pull, chosen, chosen_z)
    elif rivals > 0:
        cells[0].status = WRONG


@inner_step
def _weigh(
    cells: Records, row: Record, model: Model, pull: Floats, j: int
) -> tuple[float, float, float, float, float, float]:
    """What the rest of the row says of predictor j.

    These are the mean and precision of its z given the other predictors, the same given the
    response too, and the log evidence against the observed value from either source.
    """
    cell, slot, slope = cells[j], model.slots[j], model.coefficients[j]
    mean, precision = cell.z - pull[j] / model.precision[j, j], row.weight * model.precision[j, j]
    noise = row.noise_weight / model.shared[0].noise_variance if cells[0].status == CLEAN else 0.0
    partial = row.residual + slope * cell.true
    mode, total, height = given_response(mean, precision, partial, slope, noise, slot)

    offset, misfit = cell.observed_z - mean, partial - slope * cell.observed
    by_row = precision * offset * offset / 2
    if slot.irregular and cell.density > 0:
        square = cell.observed_z * cell.observed_z / _IRREGULAR_VARIANCE
        by_row = (square + math.log(_IRREGULAR_VARIANCE * precision)) / 2
    return mean, precision, mode, total, by_row, (noise * misfit * misfit - height) / 2


@step
def _replace(cells: Records, row: Record, model: Model, pull: Floats, j: int, z: float) -> None:
    """Give a wrong or missing cell a new true value."""
    _move(cells[j], row, model, pull, j, from_working(z, model.slots[j])[0], z)
    if cells[j].status != MISSING:
        cells[j].status = WRONG


@step
def _restore(cells: Records, row: Record, model: Model, pull: Floats, j: int, z: float) -> None:
    """Take the observed value as true again."""
    _move(cells[j], row, model, pull, j, cells[j].observed, z)
    cells[j].status = CLEAN


@step
def _move(
    cell: Record, row: Record, model: Model, pull: Floats, j: int, value: float, z: float
) -> None:
    before = float(cell.z)
    row.residual -= model.coefficients[j] * (value - cell.true)
    cell.true, cell.z = value, z
    change = float(cell.z) - before
    for k in range(len(pull)):
        pull[k] += model.precision[j, k] * change


@inner_step
def _record(verdict: Record, probability: float, mode: float, variance: float, kept: int) -> None:
    """West's weighted update, which is accurate in single precision."""
    weight, offset = probability + BASE_WEIGHT, mode - verdict.centre
    verdict.probability += probability
    share = weight / (verdict.probability + kept * BASE_WEIGHT)
    verdict.centre += share * offset
    verdict.squares += weight * (variance + max(1 - share, 0.0) * offset * offset)
