"""Penalized shooting: Section 6 of Öllerer, Alfons and Croux (2016), with J(β) = |β| or β²/2.

Each step is a penalized, robustly weighted simple regression. Unlike Algorithm 1, a flagged cell is
replaced by a guess from the other predictors, not calibrated from the response: a calibrated cell
has no residual, and with many columns that collapses the scale on which a penalty is chosen.
"""

import math
from dataclasses import replace

import numpy as np

from shooting.errors import InputError
from shooting.estimators.inputs.design import Design
from shooting.estimators.inputs.options import DEFAULT_BREAKDOWN, DEFAULT_CUTOFF, Options
from shooting.estimators.methods.penalized_state import MOST_SHARE_FITTED, PenalizedState
from shooting.estimators.methods.tuning import scale_loss
from shooting.estimators.results.estimate import Estimate, PenaltyPath
from shooting.kernels import Floats

_LASSO_STEPS = np.geomspace(1.0, 1e-4, 61)  # of the penalty at which the first slope moves
_RIDGE_PENALTIES = np.geomspace(1e3, 1e-5, 49)


def fit_shooting_lasso(design: Design, options: Options) -> Estimate:
    return _follow_path(design, options, lasso=True)


def fit_shooting_ridge(design: Design, options: Options) -> Estimate:
    return _follow_path(design, options, lasso=False)


def _follow_path(design: Design, options: Options, lasso: bool) -> Estimate:
    """From the largest penalty down: each solution starts the next, so outliers stay out."""
    wanted, terms = options.penalty, len(design.terms)
    if wanted == 0 and terms + 1 >= design.n:
        raise InputError("With so few rows a penalty of 0 has no unique fit; give a larger one.")
    loss = scale_loss(options, DEFAULT_BREAKDOWN)
    state = PenalizedState(design, loss, float(options.cutoff or DEFAULT_CUTOFF), lasso)
    state.solve(math.inf)
    # Near interpolation the residuals vanish, and any criterion would prefer that.
    most_freedom = design.n * (0.5 if lasso and terms > 0.7 * design.n else MOST_SHARE_FITTED)

    steps: list[tuple[float, Floats, float]] = []
    chosen, best = None, math.inf
    for penalty in _penalties(state, wanted):
        converged = state.solve(penalty)
        if state.freedom + 1 > most_freedom and chosen is not None:
            break
        criterion = _criterion(state)
        if 0 < penalty < math.inf:
            steps.append((penalty, state.params[1:], criterion))
        if penalty == wanted or (wanted is None and criterion < best):
            chosen, best = _estimate(design, state, penalty, converged), criterion
    assert chosen is not None
    path = PenaltyPath(*map(np.array, zip(*steps, strict=True))) if steps else None
    cut_short = lasso and wanted is None and penalty != chosen.penalty == steps[-1][0]
    return replace(chosen, path=path, warnings=_warnings(chosen, wanted, cut_short))


def _penalties(state: PenalizedState, wanted: float | None) -> list[float]:
    if state.lasso:
        # The margin keeps the first slope at zero although the weights still settle.
        grid = _LASSO_STEPS * max(1.01 * state.largest_useful_penalty(), 1e-6)
    else:
        grid = _RIDGE_PENALTIES
    return sorted({*grid.tolist(), *([] if wanted is None else [float(wanted)])}, reverse=True)


def _criterion(state: PenalizedState) -> float:
    """BIC for the lasso and log GCV for ridge, with an M-scale for the residual sum of squares."""
    n, fit = len(state.residuals), 2 * math.log(state.residual_scale(state.residuals))
    if state.lasso:
        return fit + state.freedom * math.log(n) / n
    return fit - 2 * math.log(max(1 - (state.freedom + 1) / n, 1 / n))


def _estimate(design: Design, state: PenalizedState, penalty: float, converged: bool) -> Estimate:
    kept = ~state.flagged.T
    return Estimate(
        state.params,
        state.scale * math.sqrt(state.optimism),
        row_weights=state.row_weights,
        cell_weights=kept.astype(float),
        robustness_weights=kept * state.row_weights[:, None],
        expected=state.guesses.T * np.where(design.binary, np.nan, state.units),
        converged=converged,
        penalty=penalty,
    )


def _warnings(chosen: Estimate, wanted: float | None, cut_short: bool) -> tuple[str, ...]:
    if not chosen.params[1:].any():
        remedy = "no predictor earns its place" if wanted is None else "try a smaller penalty"
        return (f"The penalty has set every slope to zero; {remedy}.",)
    if cut_short:
        return (
            "The lasso keeps as many predictors as these rows can support, so its choice among "
            "them is unreliable; add rows, or try shooting-ridge.",
        )
    return ()
