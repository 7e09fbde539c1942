"""The sampler's step for the model of the true values: their precision and the regression."""

import math

from shooting.kernels import Floats
from shooting.kernels.compiling import step
from shooting.kernels.draws import State, gamma, normal, uniform
from shooting.kernels.linear import add_gram, back_substitute, cholesky, clear
from shooting.kernels.mixture.densities import log_t_fall, log_t_height
from shooting.kernels.mixture.state import CLEAN, Model, Records

# Noise with heavier tails would swallow a cluster of wrong responses.
_LEAST_NOISE_DOF, _LEAST_ROW_DOF, _MOST_DOF = 8.0, 4.0, 100.0
# The slopes' variance has the prior of one more slope with this square.
_PRIOR_SLOPE_SQUARE = 0.1


@step
def update_parameters(
    cells: Records,
    rows: Records,
    model: Model,
    state: State,
    moments: Floats,
    block: Floats,
    gram: Floats,
    inverse: Floats,
) -> None:
    """Redraw the parameters. The last three arrays are scratch space.

    The first row of `moments` sums the coefficients' conditional means, and the others their
    second moments, which leaves less noise than summing the draws.
    """
    _draw_tails(cells, rows, model, state)
    for stage in range(2):
        for_regression = stage == 1
        count = _weighted_gram(cells, rows, for_regression, block, gram)
        if for_regression:
            _draw_coefficients(gram, model, state, inverse, moments)
        else:
            _draw_precision(gram, count, model, state, inverse)
    _draw_variances(cells, rows, model, state)


@step
def _weighted_gram(
    cells: Records, rows: Records, for_regression: bool, block: Floats, gram: Floats
) -> int:
    """Cross-products of the true values or their z, then the response; and the rows not stray."""
    slots, count = cells.shape[1], 0
    clear(gram)
    for start in range(0, len(rows), block.shape[1]):
        for offset in range(block.shape[1]):
            i, root = min(start + offset, len(rows) - 1), 0.0
            if i == start + offset and not rows[i].stray:
                count += 1
                if not for_regression:
                    root = math.sqrt(rows[i].weight)
                elif cells[i, 0].status == CLEAN:
                    root = math.sqrt(rows[i].noise_weight)
            for j in range(slots):
                block[j, offset] = root * (cells[i, j].true if for_regression else cells[i, j].z)
            block[slots, offset] = root * cells[i, 0].observed
            for j in range(slots + 1, len(block)):
                block[j, offset] = 0.0
        add_gram(block, gram)
    return count


@step
def _invert_factor(gram: Floats, inverse: Floats) -> None:
    """Factor the leading block as LLᵀ and store L⁻¹."""
    cholesky(gram[: len(inverse) + 1], len(inverse), 0.0)
    for j in range(len(inverse)):
        for k in range(j + 1):
            inverse[j, k] = 1.0 if k == j else 0.0
        back_substitute(gram, inverse[j, : j + 1])


@step
def _draw_precision(gram: Floats, n: int, model: Model, state: State, inverse: Floats) -> None:
    """Wishart by Bartlett's decomposition, with a ridge learned as in Huang and Wand (2013)."""
    slots, factor, precision = len(inverse), model.factor, model.precision
    gram[0, 0] += 1e-12
    for j in range(1, slots):
        gram[j, j] += model.slots[j].ridge + 1e-13 * gram[j, j]
    _invert_factor(gram, inverse)
    clear(factor)
    clear(precision)
    for j in range(1, slots):
        for m in range(j + 1):
            draw = normal(state) if m < j else math.sqrt(2 * gamma(state, (n + 1) / 2))
            for k in range(m + 1):
                factor[j, k] += draw * inverse[m, k]
        for a in range(j + 1):
            for b in range(j + 1):
                precision[a, b] += factor[j, a] * factor[j, b]
    for j in range(model.shared[0].first_continuous, slots):
        draw = gamma(state, (slots + 1) / 2) / (precision[j, j] / 2 + 0.05)
        model.slots[j].ridge = max(draw, 1e-9 * n)


@step
def _draw_coefficients(
    gram: Floats, model: Model, state: State, inverse: Floats, moments: Floats
) -> None:
    """A normal draw under a ridge prior on the slopes."""
    slots, coefficients, variance = len(inverse), model.coefficients, model.shared[0].noise_variance
    gram[0, 0] += 1e-12
    for j in range(1, slots):
        gram[j, j] += variance / model.shared[0].slope_variance + 1e-13 * gram[j, j]
    _invert_factor(gram, inverse)
    mean = gram[slots, :slots]
    back_substitute(gram, mean)
    for j in range(slots):
        coefficients[j] = mean[j]
    for j in range(slots):
        draw = math.sqrt(variance) * normal(state)
        moments[0, j] += mean[j]
        for k in range(slots):
            moments[j + 1, k] += mean[j] * mean[k]
        for a in range(j + 1):
            coefficients[a] += draw * inverse[j, a]
            for b in range(j + 1):
                moments[a + 1, b] += variance * inverse[j, a] * inverse[j, b]


@step
def _draw_variances(cells: Records, rows: Records, model: Model, state: State) -> None:
    """The variance of the noise and that of the slopes."""
    shared, coefficients = model.shared[0], model.coefficients
    squares, count = 0.0, 1.0
    for i in range(len(rows)):
        if cells[i, 0].status == CLEAN and not rows[i].stray:
            residual = cells[i, 0].observed
            for j in range(len(coefficients)):
                residual -= coefficients[j] * cells[i, j].true
            squares, count = squares + rows[i].noise_weight * residual * residual, count + 1
    shared.noise_variance = max(squares / (2 * gamma(state, count / 2)), 1e-20)
    squares = _PRIOR_SLOPE_SQUARE
    for j in range(1, len(coefficients)):
        squares += coefficients[j] * coefficients[j]
    shared.slope_variance = squares / (2 * gamma(state, len(coefficients) / 2))


@step
def _draw_tails(cells: Records, rows: Records, model: Model, state: State) -> None:
    """A Metropolis step on the log degrees of freedom of the noise or of the predictors."""
    shared, of_noise = model.shared[0], uniform(state) < 0.5
    old = shared.noise_dof if of_noise else shared.row_dof
    new = old * math.exp(normal(state) * min(8 / math.sqrt(len(rows)), 0.8))
    if not (_LEAST_NOISE_DOF if of_noise else _LEAST_ROW_DOF) <= new <= _MOST_DOF:
        return
    dimension = 1.0 if of_noise else float(cells.shape[1] - shared.first_continuous)
    height, gain = log_t_height(new, dimension) - log_t_height(old, dimension), 0.0
    for i in range(len(rows)):
        row = rows[i]
        if row.stray or (of_noise and cells[i, 0].status != CLEAN):
            continue
        square = row.residual * row.residual / shared.noise_variance if of_noise else row.distance
        gain += height + log_t_fall(square, new, dimension) - log_t_fall(square, old, dimension)
    if math.log(uniform(state)) < gain:
        if of_noise:
            shared.noise_dof = new
        else:
            shared.row_dof = new
