"""Warm-up moves that free cells which single redraws would leave blamed together."""

import math

from shooting.kernels import Floats
from shooting.kernels.compiling import step
from shooting.kernels.mixture.densities import is_debatable, log_t_fall, response_log_density
from shooting.kernels.mixture.state import (
    CLEAN,
    MISSING,
    WRONG,
    WRONG_PREDICTORS,
    Model,
    Record,
    Records,
)

# A response vouches for cells if, in noise scales, it is near the fit with them and far without.
_NEAR, _FAR = 2.5, 5.0


@step
def acquit_if_vouched_for(cells: Records, row: Record, model: Model) -> None:
    """Free a good leverage point, where a right predictor and a right response are blamed."""
    residual = cells[0].observed - model.coefficients[0]
    for j in range(1, len(cells)):
        cell = cells[j]
        residual -= model.coefficients[j] * (cell.true if cell.status == MISSING else cell.observed)
    scale = math.sqrt(model.shared[0].noise_variance)
    only_with_them = abs(residual) < _NEAR * scale and abs(row.residual) > _FAR * scale
    if cells[0].status != MISSING and only_with_them:
        for j in range(1, len(cells)):
            if cells[j].status == WRONG:
                _acquit(cells[j])


@step
def acquit_if_consistent(cells: Records, row: Record, model: Model, pull: Floats) -> bool:
    """Free correlated cells that are extreme together, if the row is then the more likely."""
    shared, precision = model.shared[0], model.precision
    distance, residual, blamed, count = row.distance, row.residual, 0.0, 0
    for j in range(shared.first_continuous, len(cells)):
        cell = cells[j]
        if not is_debatable(cell, WRONG):
            continue
        change = cell.observed_z - cell.z
        distance += 2 * change * pull[j]
        for k in range(shared.first_continuous, len(cells)):
            if is_debatable(cells[k], WRONG):
                distance += change * precision[j, k] * (cells[k].observed_z - cells[k].z)
        residual -= model.coefficients[j] * (cell.observed - cell.true)
        odds = model.size_odds[WRONG_PREDICTORS, cell.bin] * model.slots[j].wrong_factor
        blamed += math.log(odds * cell.density * math.sqrt(2 * math.pi * math.e / precision[j, j]))
        count += 1
    if count < 2:
        return False

    continuous = float(len(cells) - shared.first_continuous)
    blamed += log_t_fall(row.distance, shared.row_dof, continuous)
    blamed += response_log_density(cells[0], row.residual, model)
    freed = log_t_fall(max(distance, 0.0), shared.row_dof, continuous)
    if freed + response_log_density(cells[0], residual, model) < blamed:
        return False
    for j in range(shared.first_continuous, len(cells)):
        if is_debatable(cells[j], WRONG):
            _acquit(cells[j])
    return True


@step
def _acquit(cell: Record) -> None:
    cell.status, cell.true, cell.z = CLEAN, cell.observed, cell.observed_z
