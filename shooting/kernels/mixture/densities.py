"""The densities that decide between a right and a wrong cell."""

import math

from shooting.kernels import Floats
from shooting.kernels.compiling import inner_step, step
from shooting.kernels.mixture.state import (
    CLEAN,
    MISSING,
    STRAY_PREDICTORS,
    UNUSUAL,
    UNUSUAL_PREDICTORS,
    WRONG,
    WRONG_PREDICTORS,
    WRONG_RESPONSES,
    Model,
    Record,
    Records,
)

# Joint moves concern only cells within this range of z; a cell beyond it keeps its own blame.
_PLAUSIBLE = 6.0


@inner_step
def from_working(z: float, slot: Record) -> tuple[float, float]:
    """The inverse of a margin, and its derivative."""
    bent = slot.centre + slot.spread * z
    if slot.width == 0.0:
        return bent, slot.spread
    growth = math.exp(min(max(bent, -50.0), 50.0))
    half = slot.width / 2
    return slot.shift + half * (growth - 1 / growth), slot.spread * half * (growth + 1 / growth)


@inner_step
def given_response(
    mean: float, precision: float, partial: float, slope: float, noise: float, slot: Record
) -> tuple[float, float, float]:
    """Laplace's approximation for a true value: its mode, its precision and −2 log height.

    The other predictors suggest N(mean, 1/precision), and the response says that slope × value
    is `partial`, with precision `noise`.
    """
    z = mean
    for _ in range(6):
        x, derivative = from_working(z, slot)
        gain, misfit = slope * derivative, partial - slope * x
        total = precision + noise * gain * gain
        move = (noise * gain * misfit - precision * (z - mean)) / total
        bend = 0.0 if slot.width == 0.0 else abs(move) * slot.spread
        if bend > 1.0:
            move /= bend
        z, misfit = z + move, misfit - gain * move
        if bend < 0.3:
            break
    return z, total, precision * (z - mean) * (z - mean) + noise * misfit * misfit


@step
def log_t_height(dof: float, dimension: float) -> float:
    """The log density of a standard multivariate t at its centre."""
    gammas = math.lgamma((dof + dimension) / 2) - math.lgamma(dof / 2)
    return gammas - dimension / 2 * math.log(math.pi * dof)


@step
def log_t_fall(square: float, dof: float, dimension: float) -> float:
    """The log density of a t at a squared distance, relative to its centre."""
    return -(dof + dimension) / 2 * math.log(1 + square / dof)


@step
def response_error_density(cell: Record, size_odds: Floats) -> float:
    return size_odds[WRONG_RESPONSES, cell.bin] * cell.density


@step
def response_marginal_density(cell: Record) -> float:
    """A t with four degrees of freedom, for a response whose predictors say nothing."""
    base = 1 + cell.observed * cell.observed / 4
    return 0.375 / (base * base * math.sqrt(base))


@step
def response_log_density(cell: Record, residual: float, model: Model) -> float:
    """The density of the response, right or wrong, at a residual."""
    if cell.status == MISSING:
        return 0.0
    variance, dof = model.shared[0].noise_variance, model.shared[0].noise_dof
    right = math.exp(log_t_height(dof, 1.0) + log_t_fall(residual * residual / variance, dof, 1.0))
    wrong = response_error_density(cell, model.size_odds)
    return math.log(wrong + right / math.sqrt(variance) + 1e-300)


@inner_step
def is_debatable(cell: Record, status: int) -> bool:
    return cell.status == status and cell.density > 0 and abs(cell.observed_z) < _PLAUSIBLE


@step
def stray_log_odds(cells: Records, row: Record, model: Model) -> float:
    """All predictors wrong, against the row's current verdicts with true values integrated out."""
    shared, size_odds = model.shared[0], model.size_odds
    continuous = float(len(cells) - shared.first_continuous)
    stray = math.log(shared.stray_odds)
    current = log_t_height(shared.row_dof, continuous)
    current += log_t_fall(row.distance, shared.row_dof, continuous)
    for j in range(shared.first_continuous, len(cells)):
        cell, slot = cells[j], model.slots[j]
        ratio = model.factor[j, j]
        if cell.status != CLEAN:
            ratio *= math.sqrt(2 * math.pi * math.e / (row.weight * model.precision[j, j]))
        if cell.status == WRONG:
            ratio *= size_odds[WRONG_PREDICTORS, cell.bin] * slot.wrong_factor
        elif cell.status == UNUSUAL:
            ratio *= size_odds[UNUSUAL_PREDICTORS, cell.bin] * slot.unusual_factor
        elif cell.density > 0:
            ratio /= cell.density
        if cell.density > 0:
            ratio /= size_odds[STRAY_PREDICTORS, cell.bin]
        current += math.log(ratio)

    if cells[0].status != MISSING:
        wrong = response_error_density(cells[0], size_odds)
        stray += math.log(wrong + response_marginal_density(cells[0]))
    return stray - current - response_log_density(cells[0], row.residual, model)
