"""The MM-estimator (Yohai 1987): an efficient M step from a high-breakdown S fit."""

import numpy as np

from shooting.estimators.inputs.design import Design
from shooting.estimators.inputs.levels import Level, rare_levels
from shooting.estimators.inputs.options import DEFAULT_EFFICIENCY, MM_BREAKDOWN, Options
from shooting.estimators.methods.s_search import MOST_STEPS, TOLERANCE, fast_s, residuals_of
from shooting.estimators.methods.sandwich import cluster_sums, clustered_meat
from shooting.estimators.methods.tuning import Loss, scale_loss, with_efficiency
from shooting.estimators.results.estimate import Estimate
from shooting.kernels import Floats
from shooting.kernels.losses import ZERO_SCALE
from shooting.kernels.regression import reweight
from shooting.number_text import number
from shooting.wording import quoted

_WORTH_MOVING = 0.01  # Of the loss of one rejected row
# The end is far from the start if a slope moves by so many standard errors, and the fitted values
# by so many scales. On clean data the S start is typically 1.5 standard errors away.
_FAR_ERRORS, _FAR_SCALES = 7.0, 0.5
_BLOCK_ROWS = 8192


def fit_mm(design: Design, options: Options) -> Estimate:
    columns, y = design.columns, design.response
    first = scale_loss(options, MM_BREAKDOWN)
    second = efficient_loss(options, first)
    start, scale, start_converged = fast_s(columns, y, first, options.seed, options.subsamples)
    params, converged = m_step(columns, y, start, scale, second)
    levels = rare_levels(design)
    if (better := _follow_majorities(design, levels, params, scale, second)) is not None:
        params, converged = m_step(columns, y, better, scale, second)

    residuals = residuals_of(columns, y, params)
    covariance, warnings = None, []
    if scale > ZERO_SCALE:
        start_residuals = residuals_of(columns, y, start)
        covariance = _covariance(design, levels, residuals, start_residuals, scale, first, second)
        if covariance is None:
            warnings.append(
                "MM has no standard errors here: the rows it keeps do not determine every "
                "coefficient. Merge rare levels or use fewer predictors."
            )
        else:
            warnings += _drift_warning(design, params, start, scale, covariance)
    return Estimate(
        params,
        scale,
        row_weights=second.weights(residuals, scale),
        covariance=covariance,
        converged=converged and start_converged,
        warnings=tuple(warnings),
    )


def efficient_loss(options: Options, first: Loss) -> Loss:
    """The loss of the M step, never narrower than that of the S step before it."""
    second = with_efficiency(options.loss, options.efficiency or DEFAULT_EFFICIENCY)
    return second if second.k > first.k else first


def m_step(
    columns: Floats, y: Floats, start: Floats, scale: float, loss: Loss
) -> tuple[Floats, bool]:
    fits, scales = start[None, :].copy(), np.array([scale])
    converged = reweight(columns, y, fits, scales, loss.family, loss.k, 0.0, MOST_STEPS, TOLERANCE)
    return fits[0], converged


def _follow_majorities(
    design: Design, levels: list[Level], params: Floats, scale: float, loss: Loss
) -> Floats | None:
    """A start with a lower loss, if moving a rare level's effect onto one of its rows gives one.

    The narrow loss of the S step can tie between a level's one wrong row and two right ones.
    """
    better = params
    for level in levels:
        residuals = residuals_of(design.columns[:, level.rows], design.response[level.rows], better)
        moves = np.append(0.0, residuals)
        losses = [loss.evaluate(residuals - move, scale)[0].sum() for move in moves]
        if min(losses) < losses[0] - _WORTH_MOVING:
            better = better + moves[np.argmin(losses)] * level.direction
    return None if better is params else better


def _drift_warning(
    design: Design, params: Floats, start: Floats, scale: float, covariance: Floats
) -> list[str]:
    """A few rows of great leverage can draw the M step away from a good start."""
    change = params - start
    errors = np.abs(change[1:]) / np.sqrt(covariance.diagonal()[1:]) * ~design.binary
    if errors.max() < _FAR_ERRORS or np.std(change[1:] @ design.columns) < _FAR_SCALES * scale:
        return []
    term = design.names[errors.argmax()]
    before, after = (number(design.user_params(each)[term], 3) for each in (start, params))
    return [
        f"MM ends far from its robust start: the slope of {quoted(term)} goes from {before} to "
        f"{after}. Rows with extreme predictors may have drawn it away; check them, and compare "
        "with cell mixture."
    ]


def _covariance(
    design: Design,
    levels: list[Level],
    residuals: Floats,
    start_residuals: Floats,
    scale: float,
    first: Loss,
    second: Loss,
) -> Floats | None:
    """The sandwich of Croux, Dhaene and Hoorelbeke (2003), which allows for the S scale."""
    columns, clusters, step = design.columns, design.cluster_codes, 1e-5

    def psi(values: Floats) -> Floats:
        return values * second.weights(values, 1.0)

    u, u_start = residuals / scale, start_residuals / scale
    score = psi(u)
    score_slope = (psi(u + step) - psi(u - step)) / (2 * step)
    rho = first.evaluate(u_start, 1.0)[0]
    rho_slope = (first.evaluate(u_start, 1 - step)[0].sum() - rho.sum()) / step

    size, score_square = len(columns) + 1, score**2
    by_row = np.column_stack([score_slope * u, score * rho])
    if levels:
        # The fit follows these rows, so their own residuals understate their variance. They take
        # the table's averages instead, in proportion to their weights (Koller and Stahel 2011).
        rare, weights = np.concatenate([level.rows for level in levels]), second.weights(u, 1.0)
        share = weights[rare] / weights.sum()
        score_square[rare] = share * score_square.sum() * len(u) / (len(u) - size)
        score_slope[rare] = share * score_slope.sum()
        by_row[rare] = 0.0

    bread, meat, by_scale = np.zeros((size, size)), np.zeros((size, size)), np.zeros((size, 2))
    for start in range(0, len(u), _BLOCK_ROWS):
        part = slice(start, start + _BLOCK_ROWS)
        x = np.vstack([np.ones(len(u[part])), columns[:, part]])
        bread += (x * score_slope[part]) @ x.T
        meat += (x * score_square[part]) @ x.T
        by_scale += x @ by_row[part]

    drift, cross = by_scale[:, 0] / rho_slope, by_scale[:, 1]
    if clusters is None:
        meat -= np.outer(drift, cross) + np.outer(cross, drift)
        meat += np.outer(drift, drift) * (rho @ rho - len(u) * first.delta**2)
    else:
        of_scale = np.outer(drift, np.bincount(clusters, rho - rho.mean()))
        meat = clustered_meat(cluster_sums(columns, score, clusters) - of_scale, clusters)
    try:
        inverse = scale * np.linalg.inv(bread)
    except np.linalg.LinAlgError:
        return None
    covariance = inverse @ meat @ inverse
    return covariance if (np.diag(covariance) > 0).all() else None
