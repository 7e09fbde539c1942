"""The cell-mixture sampler's step for what rows share, and the chain that alternates the two."""

import math

import numpy as np

from shooting.kernels import Floats
from shooting.kernels.compiling import kernel
from shooting.kernels.draws import State, gamma, normal, uniform
from shooting.kernels.linear import add_gram, back_substitute, cholesky, padded
from shooting.kernels.mixture_rows import update_rows
from shooting.kernels.mixture_state import (
    CLEAN,
    NOISE_DOF,
    NOISE_VARIANCE,
    ROW_DOF,
    SLOPE_VARIANCE,
    WRONG,
    CellSums,
    Parameters,
    ParameterSums,
    Rows,
)

_BLOCK_ROWS = 128


@kernel
def run_chain(
    rows: Rows,
    model: Parameters,
    shapes: Floats,
    cell_sums: CellSums,
    sums: ParameterSums,
    state: State,
    sweeps: int,
    first_kept: int,
    H: Floats,
) -> None:
    """Gibbs sweeps; those from `first_kept` on are added to the sums."""
    slots, blocks = rows.observed.shape[1], -(-len(rows.observed) // _BLOCK_ROWS)
    block = np.zeros((padded(slots + 1), -(-len(rows.observed) // blocks)))
    gram, inverse = np.zeros((len(block), len(block))), np.zeros((slots, slots))
    for sweep in range(sweeps):
        keep = sweep >= first_kept
        _weighted_gram(rows.working, rows.observed, rows.row_weight, block, gram)
        _draw_precision(gram, len(rows.observed), model, state, inverse, H)
        _weighted_gram(rows.true, rows.observed, rows.noise_weight, block, gram)
        _draw_regression(gram, rows, model, sums, keep, state, inverse, H)
        _draw_error_odds(rows, model, shapes, state, H)
        update_rows(rows, model, cell_sums, state, np.int64(1), np.int64(not keep))
        if keep:
            for j in range(slots):
                for k in range(slots):
                    sums.factor[j, k] += model.factor[j, k]
            for j in range(len(model.scalars)):
                sums.scalars[j] += model.scalars[j]
            for size in range(sums.odds.shape[1]):
                for group in range(2):
                    sums.odds[group, size] += model.size_odds[group, size]
        if sweep % 2:
            _draw_tails(rows, model, state, H)


@kernel
def _weighted_gram(
    values: Floats, observed: Floats, weights: Floats, block: Floats, gram: Floats
) -> None:
    """Weighted cross-products of the slots of `values`, followed by the response."""
    slots = values.shape[1]
    for a in range(len(gram)):
        for b in range(len(gram)):
            gram[a, b] = 0.0
    for start in range(0, len(values), block.shape[1]):
        for offset in range(block.shape[1]):
            i = min(start + offset, len(values) - 1)
            root = math.sqrt(weights[i]) if i == start + offset else 0.0
            for j in range(slots):
                block[j, offset] = root * values[i, j]
            block[slots, offset] = root * observed[i, 0]
        add_gram(block, gram)


@kernel
def _invert_factor(gram: Floats, inverse: Floats) -> None:
    """Factor the leading block as LLᵀ and store L⁻¹."""
    cholesky(gram[: len(inverse) + 1], len(inverse), 0.0)
    for j in range(len(inverse)):
        for k in range(j + 1):
            inverse[j, k] = 1.0 if k == j else 0.0
        back_substitute(gram, inverse[j, : j + 1])


@kernel
def _draw_precision(
    gram: Floats, n: int, model: Parameters, state: State, inverse: Floats, H: Floats
) -> None:
    """Wishart by Bartlett's decomposition, with a ridge learned as in Huang and Wand (2013)."""
    slots, factor, precision = len(inverse), model.factor, model.precision
    for j in range(1, slots):
        gram[j, j] += model.ridge[j]
    _invert_factor(gram, inverse)
    for j in range(slots):
        for k in range(slots):
            factor[j, k] = precision[j, k] = 0.0
    for j in range(1, slots):
        for m in range(j + 1):
            draw = normal(state) if m < j else math.sqrt(2 * gamma(state, (n + H[0] - 1) / 2))
            for k in range(m + 1):
                factor[j, k] += draw * inverse[m, k]
        for a in range(j + 1):
            for b in range(j + 1):
                precision[a, b] += factor[j, a] * factor[j, b]
    for j in range(1, slots):
        draw = gamma(state, (H[0] + slots - 1) / 2) / (precision[j, j] / 2 + 0.05)
        model.ridge[j] = max(draw, 1e-9 * n)


@kernel
def _draw_regression(
    gram: Floats,
    rows: Rows,
    model: Parameters,
    sums: ParameterSums,
    keep: bool,
    state: State,
    inverse: Floats,
    H: Floats,
) -> None:
    """The coefficients under a ridge prior of learned strength, then the two variances."""
    slots, coefficients, scalars = len(inverse), model.coefficients, model.scalars
    variance = scalars[NOISE_VARIANCE]
    gram[0, 0] += 1e-12
    for j in range(1, slots):
        gram[j, j] += variance / scalars[SLOPE_VARIANCE] + 1e-13 * gram[j, j]
    _invert_factor(gram, inverse)
    mean = gram[slots, :slots]
    back_substitute(gram, mean)
    for j in range(slots):
        coefficients[j] = mean[j]
    for m in range(slots):
        draw = math.sqrt(variance) * normal(state)
        for k in range(m + 1):
            coefficients[k] += draw * inverse[m, k]
    if keep:
        # Averaging the conditional moments leaves less noise than averaging the draws.
        for j in range(slots):
            sums.first[j] += mean[j]
            for k in range(slots):
                sums.second[j, k] += mean[j] * mean[k]
            for a in range(j + 1):
                for b in range(j + 1):
                    sums.second[a, b] += variance * inverse[j, a] * inverse[j, b]

    squares, count = 0.0, 1.0
    for i in range(len(rows.true)):
        residual = rows.observed[i, 0]
        for j in range(slots):
            residual -= coefficients[j] * rows.true[i, j]
        if rows.noise_weight[i] > 0:
            squares, count = squares + rows.noise_weight[i] * residual * residual, count + 1
    scalars[NOISE_VARIANCE] = max(squares / (2 * gamma(state, count / 2)), 1e-20)
    squares = H[2]
    for j in range(1, slots):
        squares += coefficients[j] ** 2
    scalars[SLOPE_VARIANCE] = squares / (2 * gamma(state, (H[1] + slots - 1) / 2))


@kernel
def _draw_error_odds(rows: Rows, model: Parameters, shapes: Floats, state: State, H: Floats) -> None:
    """Gamma draws for the odds of errors: two broad components, one per size, one per column."""
    slots, sizes = rows.status.shape[1], shapes.shape[1]
    components, size_odds, column_odds = model.component_odds, model.size_odds, model.column_odds
    counts, by_column = np.zeros((2, sizes + 2)), np.zeros((2, slots))
    for i in range(len(rows.status)):
        for j in range(slots):
            if rows.status[i, j] == WRONG:
                group, size = min(j, 1), np.int64(rows.size_bin[i, j])
                draw = uniform(state) * size_odds[group, size]
                near = components[group, sizes] * shapes[0, size]
                far = components[group, sizes + 1] * shapes[1, size]
                counts[group, sizes if draw < near else sizes + 1 if draw < near + far else size] += 1
                by_column[WRONG, j] += 1
            else:
                by_column[CLEAN, j] += rows.error_density[i, j] > 0

    for group in range(2):
        exposure = H[3] if group else H[11]
        for j in range(group, slots if group else 1):
            exposure += column_odds[j] * by_column[CLEAN, j]
        total = 0.0
        for c in range(sizes + 2):
            prior = H[4] if c < sizes else H[5] if c == sizes else H[6]
            components[group, c] = gamma(state, prior + counts[group, c]) / exposure
            total += components[group, c]
        for size in range(sizes):
            size_odds[group, size] = (
                components[group, size]
                + components[group, sizes] * shapes[0, size]
                + components[group, sizes + 1] * shapes[1, size]
            )
    for j in range(1, slots):
        column_odds[j] = gamma(state, H[7] + by_column[WRONG, j])
        column_odds[j] /= H[7] + total * by_column[CLEAN, j]


@kernel
def _draw_tails(rows: Rows, model: Parameters, state: State, H: Floats) -> None:
    """A Metropolis step on the log degrees of freedom of the noise and of the predictors."""
    n = len(rows.residual)
    for entry in range(NOISE_DOF, ROW_DOF + 1):
        is_noise, old = entry == NOISE_DOF, model.scalars[entry]
        new = old * math.exp(normal(state) * min(8 / math.sqrt(n), 0.8))
        if not (H[8] if is_noise else H[9]) <= new <= H[10]:
            continue
        dimension = 1 if is_noise else rows.status.shape[1] - model.first_continuous
        gain = count = 0.0
        for i in range(n):
            if is_noise and rows.status[i, 0] != CLEAN:
                continue
            square = rows.distance[i]
            if is_noise:
                square = rows.residual[i] ** 2 / model.scalars[NOISE_VARIANCE]
            gain += (old + dimension) / 2 * math.log(1 + square / old)
            gain -= (new + dimension) / 2 * math.log(1 + square / new)
            count += 1
        gain += count * (math.lgamma((new + dimension) / 2) - math.lgamma(new / 2))
        gain -= count * (math.lgamma((old + dimension) / 2) - math.lgamma(old / 2))
        if math.log(uniform(state)) < gain - count * dimension / 2 * math.log(new / old):
            model.scalars[entry] = new
