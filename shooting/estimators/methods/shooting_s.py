"""The shooting S-estimator: Algorithm 1 of Öllerer, Alfons and Croux (2016)."""

import math

import numpy as np
import pandas as pd

from shooting.errors import InputError
from shooting.estimators.inputs.design import Design
from shooting.estimators.inputs.encoding import INTERCEPT
from shooting.estimators.inputs.options import (
    DEFAULT_BREAKDOWN,
    DEFAULT_CUTOFF,
    DEFAULT_EFFICIENCY,
    MM_BREAKDOWN,
    Options,
)
from shooting.estimators.methods import mm
from shooting.estimators.methods.penalized import fit_shooting_lasso
from shooting.estimators.methods.s_search import fast_s
from shooting.estimators.methods.tuning import Loss, scale_loss, with_breakdown, with_efficiency
from shooting.estimators.results import cautions
from shooting.estimators.results.estimate import Estimate, Sweeps
from shooting.kernels import Floats, Integers
from shooting.kernels.losses import ZERO_SCALE
from shooting.kernels.shooting import State, Tuning, sweep
from shooting.wording import named

_HUBER_LIMIT = 2.0  # MADs from the median
_SCALE_TOLERANCE = 1e-2  # ε₄
_MOST_SWEEPS = 100
# A median final scale below this share of the starting scale has collapsed.
_COLLAPSE = 0.1


def fit_shooting_s(design: Design, options: Options) -> Estimate:
    return _shoot(design, options, scale_loss(options, DEFAULT_BREAKDOWN), None)


def fit_shooting_mm(design: Design, options: Options) -> Estimate:
    """Section 6's variant: each simple S-regression is followed by an efficient M step."""
    loss = scale_loss(options, DEFAULT_BREAKDOWN)
    return _shoot(design, options, loss, mm.efficient_loss(options, loss))


def _shoot(design: Design, options: Options, loss: Loss, efficient: Loss | None) -> Estimate:
    x, y = design.columns, design.response
    order = _sweep_order(design, options)
    final_loss = efficient or loss
    tuning = Tuning(loss.family, loss.k, loss.delta, efficient is not None, final_loss.k)
    # The published tables replace a cell as soon as its weight is 0, if that comes before c.
    cutoff = float(options.cutoff or min(DEFAULT_CUTOFF, final_loss.reach))
    # A dummy has no value between its two levels to be moved to.
    c = np.where(design.binary, np.inf, cutoff)

    # Initialization. A dummy or a column with MAD 0 would become constant if it were Huberized.
    limits = np.where(design.tied | design.binary, np.inf, _HUBER_LIMIT)
    x_tilde = np.clip(x, -limits[:, None], limits[:, None])
    start, start_scale = _start(design, x_tilde, options)
    alpha, beta, s = np.full(len(x), start[0]), start[1:].copy(), np.full(len(x), start_scale)
    x_hat, w, omega = np.empty_like(x), np.empty_like(x, dtype=bool), np.empty_like(x)
    state = State(alpha, beta, s, x_hat, w, x_tilde, omega, remainder=y - beta @ x_tilde)

    # Coordinate descent loop
    history: list[tuple[np.ndarray, ...]] = []
    converged = False
    while not converged and len(history) < _MOST_SWEEPS:
        previous_s = s.copy()
        sweep(x, order, c, tuning, state)
        history.append((beta.copy(), alpha.copy(), s.copy(), design.n - w.sum(axis=1)))
        converged = bool(np.abs(s - previous_s).sum() < _SCALE_TOLERANCE)
    params = np.append(np.median(state.remainder), beta)
    del state, x_tilde  # Makes room for w as floats.

    x_hat[design.binary] = np.nan
    scale = float(np.median(s))
    collapsed = scale < _COLLAPSE * start_scale
    slopes, intercepts, scales, replaced = map(np.array, zip(*history, strict=True))
    sweeps = Sweeps(
        order, start, start_scale, limits, cutoff, slopes, intercepts, scales, replaced, collapsed
    )
    return Estimate(
        params,
        scale,
        cell_weights=w.astype(float).T,
        robustness_weights=omega.T,
        expected=x_hat.T,
        converged=converged,
        warnings=(wide := _wide_warning(design)),
        remarks=() if wide else _map_warnings(design, sweeps, scale),
        sweeps=sweeps,
    )


def _start(design: Design, huberized_columns: Floats, options: Options) -> tuple[Floats, float]:
    """The caller's start, or MM-lqq on the Huberized predictors, or else shooting lasso."""
    if options.start is not None:
        return _given_start(design, options.start)
    if _is_wide(design):
        sparse = fit_shooting_lasso(design, Options())
        return sparse.params, sparse.scale
    first = with_breakdown("lqq", MM_BREAKDOWN)
    second = with_efficiency("lqq", DEFAULT_EFFICIENCY)
    params, scale, _ = fast_s(
        huberized_columns, design.response, first, options.seed, options.subsamples
    )
    return mm.m_step(huberized_columns, design.response, params, scale, second)[0], scale


def _is_wide(design: Design) -> bool:
    """MM, like any unpenalized regression, would pass through every row."""
    return design.n < len(design.terms) + 2


def _given_start(design: Design, start: tuple) -> tuple[Floats, float]:
    names = [INTERCEPT, *design.names]
    problem = InputError(
        f"The start must be (params, scale), with {len(names)} finite coefficients, "
        "the intercept first, and a positive scale."
    )
    try:
        given, scale = start[0], float(start[1])
        if isinstance(given, pd.Series) and set(given.index) == set(names):
            given = given.loc[names]
        params = np.asarray(given, dtype=float)
    except (TypeError, ValueError, LookupError):
        raise problem from None
    if params.shape != (len(names),) or not np.isfinite(params).all() or not 0 < scale < math.inf:
        raise problem
    return design.standardized_params(params), max(scale / design.response_spread, ZERO_SCALE)


def _sweep_order(design: Design, options: Options) -> Integers:
    count = len(design.terms)
    if isinstance(options.order, str):
        # A stream of its own, so that the order does not depend on the search for the start.
        rng = np.random.default_rng([options.seed, 1])
        return rng.permutation(count) if options.order == "random" else np.arange(count)

    wanted = list(options.order) if np.iterable(options.order) else []
    if set(wanted) != set(design.given) and set(wanted) == set(range(len(design.given))):
        wanted = [design.given[position] for position in np.array(wanted)]
    distinct = set(wanted)
    if len(distinct) < len(wanted) or not set(design.X.columns) <= distinct <= set(design.given):
        raise InputError(
            "The order must list each predictor once, by name or by position from 0: "
            f"{named(design.X.columns)}."
        )
    places = [len(wanted) if t.parts else wanted.index(t.predictor) for t in design.terms]
    return np.argsort(places, kind="stable")


def _wide_warning(design: Design) -> tuple[str, ...]:
    if not _is_wide(design):
        return ()
    return (
        f"With {design.n:,} rows for {len(design.terms) + 1:,} coefficients, many fits pass "
        "through every row. This one stays near its start (by default shooting lasso), and its "
        "scale and flags mean little; take those from shooting-lasso or shooting-ridge.",
    )


def _map_warnings(design: Design, sweeps: Sweeps, scale: float) -> tuple[str, ...]:
    """The two ways in which the map of cells misleads although the coefficients are robust."""
    warnings = []
    if sweeps.collapsed:
        warnings.append(cautions.collapsed(scale, sweeps.start_scale))
    replaced = sweeps.replaced[-1]
    if replaced.any() and len(replaced) > 1:
        most = int(replaced.argmax())
        warnings.append(
            "Which cell of an outlying row is blamed depends on the sweep order, as early "
            f"columns absorb the residual: “{design.names[most]}” holds {replaced[most]:,} of "
            f"{replaced.sum():,} replaced cells. Check a cell with cell mixture before acting."
        )
    return tuple(warnings)
