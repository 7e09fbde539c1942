"""The cell-mixture sampler's step for rows: which cells are wrong, and their true values."""

import math

import numpy as np

from shooting.kernels.compiling import kernel
from shooting.kernels.draws import State, gamma, normal, uniform
from shooting.kernels.mixture_state import (
    CLEAN,
    MISSING,
    NOISE_DOF,
    NOISE_VARIANCE,
    ROW_DOF,
    WRONG,
    CellSums,
    Parameters,
    Rows,
)

# A sweep counts towards a cell's expected value by the probability of an error plus this.
BASE_WEIGHT = 0.02
# The working-scale variance of the values of a spiked column that are off its spike.
_SPIKED_VARIANCE = 1.7
# Blame is only passed between cells within this range; a cell beyond it keeps its own.
_PLAUSIBLE = 6.0
_ROOT_TWO_PI = math.sqrt(2 * math.pi)


@kernel
def from_working(z: float, shift: float, width: float, a: float, b: float) -> tuple[float, float]:
    """The inverse of a margin, and its derivative."""
    if width == 0.0:
        return a + b * z, b
    growth = math.exp(min(max(a + b * z, -100.0), 100.0))
    return shift + width * (growth - 1 / growth) / 2, b * width * (growth + 1 / growth) / 2


@kernel
def _given_response(
    mean: float,
    precision: float,
    partial: float,
    slope: float,
    noise_precision: float,
    margin: tuple[float, float, float, float],
) -> tuple[float, float, float]:
    """Laplace's approximation for a true value given y: mode, precision and −2 log height."""
    z = mean
    for _ in range(6):
        x, derivative = from_working(z, *margin)
        gain, misfit = slope * derivative, partial - slope * x
        total = precision + noise_precision * gain * gain
        step = (noise_precision * gain * misfit - precision * (z - mean)) / total
        bend = 0.0 if margin[1] == 0.0 else abs(step) * margin[3]
        step /= max(bend, 1.0)
        z, misfit = z + step, misfit - gain * step
        if bend < 0.3:
            break
    return z, total, precision * (z - mean) ** 2 + noise_precision * misfit * misfit


@kernel
def update_rows(
    rows: Rows, model: Parameters, sums: CellSums, state: State, visits: int, first_kept: int
) -> None:
    """Visit each row; with several visits, every row sees the same random numbers."""
    observed, observed_working, size_bin, error_density, status, true, working = rows[:7]
    margins, spiked, precision = model.margins, model.spiked, model.precision
    coefficients, size_odds, column_odds = model.coefficients, model.size_odds, model.column_odds
    variance, dof = model.scalars[NOISE_VARIANCE], model.scalars[NOISE_DOF]
    row_dof, slots, seed = model.scalars[ROW_DOF], observed.shape[1], state[0]
    t_height = math.exp(math.lgamma((dof + 1) / 2) - math.lgamma(dof / 2))
    t_height /= math.sqrt(math.pi * dof * variance)
    # Gives a normal interval the width of the t distribution's 95% interval.
    interval_variance = variance * (1 + 1.21 / dof + 1.44 / dof**2 + 1.3 / dof**3) ** 2
    pull = np.empty(slots)

    for i in range(len(observed)):
        if visits > 1:
            state[0] = seed
        for visit in range(visits):
            keep = visit >= first_kept
            fitted = distance = 0.0
            for j in range(slots):
                value = 0.0
                for k in range(slots):
                    value += precision[j, k] * working[i, k]
                pull[j] = value
                distance += value * working[i, j]
                fitted += coefficients[j] * true[i, j]
            for j in range(1, model.first_continuous):
                value = 0.0
                for k in range(j + 1):
                    value += model.factor[j, k] * working[i, k]
                distance -= value * value
            rows.distance[i] = distance = max(distance, 0.0)
            continuous = slots - model.first_continuous
            row_weight = 2 * gamma(state, (row_dof + continuous) / 2) / (row_dof + distance)

            # The response, with its latent weight integrated out.
            probability = square = 0.0
            response_odds = size_odds[0, size_bin[i, 0]] * column_odds[0] * error_density[i, 0]
            if status[i, 0] != MISSING:
                square = (observed[i, 0] - fitted) ** 2 / variance
                density = t_height * (1 + square / dof) ** (-(dof + 1) / 2)
                probability = response_odds / (response_odds + density + 1e-300)
                status[i, 0] = WRONG if uniform(state) < probability else CLEAN
            if status[i, 0] == CLEAN:
                noise_weight = 2 * gamma(state, (dof + 1) / 2) / (dof + square)
            else:
                noise_weight = 2 * gamma(state, dof / 2) / dof
            if keep:
                weight = probability + BASE_WEIGHT
                sums.probability[i, 0] += probability
                sums.first[i, 0] += weight * fitted
                sums.second[i, 0] += weight * (fitted * fitted + interval_variance)
            residual = 0.0 if status[i, 0] == MISSING else observed[i, 0] - fitted

            # Two passes over the cells. The first redraws each on its own. The second clears one
            # wrong cell and lets all clean cells compete for its blame, which single redraws
            # could only pass on through an unlikely state with both cells wrong.
            for passing_blame in range(2):
                chosen, chosen_mode, chosen_total, rivals = -1, 0.0, 1.0, 0.0
                if passing_blame:
                    count = 0
                    for j in range(slots):
                        if status[i, j] == WRONG and abs(observed_working[i, j]) < _PLAUSIBLE:
                            count += 1
                            chosen = j if uniform(state) * count < 1 else chosen
                    if chosen < 0:
                        break
                    status[i, chosen] = CLEAN
                    if chosen > 0:
                        residual -= coefficients[chosen] * (observed[i, chosen] - true[i, chosen])
                        move = observed_working[i, chosen] - working[i, chosen]
                        for k in range(slots):
                            pull[k] += precision[chosen, k] * move
                        true[i, chosen] = observed[i, chosen]
                        working[i, chosen] = observed_working[i, chosen]
                noise_precision = noise_weight / variance if status[i, 0] == CLEAN else 0.0
                # The best rival so far sets the unit, as these odds overflow.
                unit = -1e300
                if passing_blame and status[i, 0] == CLEAN and response_odds > 0:
                    if abs(observed_working[i, 0]) < _PLAUSIBLE:
                        chosen, unit = 0, noise_precision * residual * residual / 2
                        rivals = response_odds * _ROOT_TWO_PI / math.sqrt(noise_precision)

                for j in range(1, slots):
                    z = observed_working[i, j]
                    odds = size_odds[1, size_bin[i, j]] * column_odds[j] * error_density[i, j]
                    if passing_blame and (status[i, j] != CLEAN or abs(z) >= _PLAUSIBLE):
                        continue
                    mean = working[i, j] - pull[j] / precision[j, j]
                    cell_precision = row_weight * precision[j, j]
                    if spiked[j] and odds > 0:
                        mean, cell_precision = 0.0, 1 / _SPIKED_VARIANCE
                    slope = coefficients[j]
                    partial = residual + slope * true[i, j]
                    margin = (margins[j, 0], margins[j, 1], margins[j, 2], margins[j, 3])
                    mode, total, height = _given_response(
                        mean, cell_precision, partial, slope, noise_precision, margin
                    )
                    probability = 0.0
                    if odds > 0:
                        misfit = partial - slope * observed[i, j]
                        surprise = cell_precision * (z - mean) ** 2 + noise_precision * misfit**2
                        surprise = (surprise - height) / 2
                        odds *= _ROOT_TWO_PI / math.sqrt(total)
                        if passing_blame:
                            if surprise > unit:
                                rivals, unit = rivals * math.exp(unit - surprise), surprise
                            odds *= math.exp(surprise - unit)
                            rivals += odds
                            if uniform(state) * rivals < odds:
                                chosen, chosen_mode, chosen_total = j, mode, total
                        else:
                            probability = odds / (odds + math.exp(-max(surprise, -50.0)))
                    if passing_blame:
                        continue
                    if keep:
                        weight = probability + BASE_WEIGHT
                        sums.probability[i, j] += probability
                        sums.first[i, j] += weight * mode
                        sums.second[i, j] += weight * (mode * mode + 1 / total)

                    x = observed[i, j]
                    if status[i, j] != MISSING:
                        status[i, j] = WRONG if uniform(state) < probability else CLEAN
                    if status[i, j] != CLEAN:
                        z = mode + normal(state) / math.sqrt(total)
                        x = from_working(z, *margin)[0]
                    if z != working[i, j]:
                        for k in range(slots):
                            pull[k] += precision[j, k] * (z - working[i, j])
                        residual, true[i, j], working[i, j] = partial - slope * x, x, z

                if chosen >= 0:
                    status[i, chosen] = WRONG
                if chosen > 0:
                    j, z = chosen, chosen_mode + normal(state) / math.sqrt(chosen_total)
                    x = from_working(z, margins[j, 0], margins[j, 1], margins[j, 2], margins[j, 3])[0]
                    residual -= coefficients[j] * (x - true[i, j])
                    true[i, j], working[i, j] = x, z

            rows.row_weight[i], rows.residual[i] = row_weight, residual
            rows.noise_weight[i] = noise_weight if status[i, 0] == CLEAN else 0.0
