"""`fit`: check the call, prepare the data, run a method and say what the user should know."""

from collections.abc import Iterable
from dataclasses import fields, replace
from typing import Any

import numpy as np

from shooting.errors import InputError
from shooting.estimators.inputs.design import Design, share_at_median
from shooting.estimators.inputs.options import Options
from shooting.estimators.inputs.preparation import prepare
from shooting.estimators.registry import DEFAULT_METHOD, LONGEST_SECONDS, Method, find_method
from shooting.estimators.results import cautions
from shooting.estimators.results.estimate import Estimate
from shooting.estimators.results.rare_levels import with_level_cautions
from shooting.estimators.results.result import Fit
from shooting.kernels import Floats
from shooting.kernels.losses import ZERO_SCALE

_OPTION_NAMES = tuple(field.name for field in fields(Options))


def fit(X: Any, y: Any, method: str = DEFAULT_METHOD, **options: Any) -> Fit:
    """Regress `y` on `X` with an intercept.

    `X` is a DataFrame or an array of rows × predictors; text and categorical columns become
    dummies. The options are `loss`, `breakdown`, `efficiency`, `k`, `cutoff`, `order`, `start`,
    `penalty`, `subsamples` and `seed`. Bad input raises `InputError`.
    """
    chosen = find_method(method)
    options = _known_options(options)
    settings = chosen.checked(options)
    design = prepare(X, y, chosen.keeps_missing)
    _check_rows(chosen, design)
    _check_time(chosen, design)
    if design.exact_params is None or chosen.penalized:
        estimate = chosen.estimate(design, settings)
    else:
        estimate = _exact_estimate(chosen, design, settings, design.exact_params)
    return Fit(chosen.traits, options, design, _annotated(chosen, design, estimate))


def fit_many(X: Any, y: Any, methods: Iterable[str], **options: Any) -> dict[str, Fit | InputError]:
    """Fit each method with the options that it takes; one refusal does not stop the others."""
    options = _known_options(options)
    results: dict[str, Fit | InputError] = {}
    for method in map(find_method, methods):
        try:
            results[method.name] = fit(X, y, method.name, **method.select(options))
        except InputError as error:
            results[method.name] = error
    return results


def _known_options(options: dict[str, Any]) -> dict[str, Any]:
    for name in options.keys() - _OPTION_NAMES:
        raise InputError(f"Unknown option {name!r}; choose from {', '.join(_OPTION_NAMES)}.")
    return {name: value for name, value in options.items() if value is not None}


def _check_time(method: Method, design: Design) -> None:
    terms = len(design.terms)
    seconds = method.seconds(design.n, terms)
    if seconds > LONGEST_SECONDS:
        raise InputError(
            f"{method.label} would take about {seconds / 60:,.0f} minutes on {design.n:,} rows "
            f"and {terms:,} predictors; use fewer predictors."
        )


def _check_rows(method: Method, design: Design) -> None:
    rows, terms = int(np.isfinite(design.response).sum()), len(design.terms)
    if method.allows_wide and rows < 3:
        raise InputError(f"{method.label} needs at least 3 rows but has {rows}; add rows.")
    if not method.allows_wide and rows < terms + 2:
        raise InputError(
            f"{method.label} needs at least {terms + 2:,} rows for {terms + 1:,} coefficients but "
            f"has {rows:,}; add rows, use fewer predictors, or try shooting-lasso."
        )


def _exact_estimate(method: Method, design: Design, settings: Options, params: Floats) -> Estimate:
    """Every complete row lies on one plane, which an iterative method would only approach."""
    if method.keeps_missing:
        return replace(method.estimate(design, settings), params=params, scale=0.0, covariance=None)
    return Estimate(params, 0.0, row_weights=np.ones(design.n))


def _annotated(method: Method, design: Design, estimate: Estimate) -> Estimate:
    """The estimate with the warnings that are the same for every method."""
    if method.robust:
        estimate = with_level_cautions(design, estimate)
    warnings = []
    zero_scale = estimate.scale <= ZERO_SCALE and not estimate.collapsed
    tied = share_at_median(design.response)
    if tied > 0.5:
        warnings.append(
            f"The response is tied at {design.response_centre:g} in {tied:.0%} of rows. A robust "
            "fit can treat these as an exact fit, with a zero scale and flat slopes, and all "
            "other rows as outliers. Use LS, or a model made for ratings or counts."
        )
    elif zero_scale:
        warnings.append(cautions.EXACT_FIT)
    if not estimate.converged:
        warnings.append(cautions.not_converged(method.label))
    coefficients = len(design.terms) + 1
    if coefficients < design.n < 2 * coefficients + 1 and not method.penalized:
        warnings.append(
            f"With {design.n:,} rows for {coefficients:,} coefficients, outliers can hardly be "
            "told from the rest; add rows or use fewer predictors."
        )
    return replace(
        estimate,
        scale=0.0 if zero_scale else estimate.scale,
        warnings=(*warnings, *estimate.warnings),
    )
