"""`fit`: check the call, prepare the data, run a method and say what the user should know."""

from collections.abc import Iterable
from dataclasses import fields, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from shooting.errors import InputError
from shooting.estimators.inputs.design import Design, share_at_median
from shooting.estimators.inputs.formulas import Reviewed, prepare_formula
from shooting.estimators.inputs.options import DEFAULT_SEED, Options
from shooting.estimators.inputs.preparation import prepare
from shooting.estimators.methods.resampling import REPLICATES, resampled_errors
from shooting.estimators.registry import DEFAULT_METHOD, Method, find_method
from shooting.estimators.results import cautions
from shooting.estimators.results.estimate import Estimate
from shooting.estimators.results.rare_levels import with_level_cautions
from shooting.estimators.results.result import Fit
from shooting.kernels import Floats
from shooting.kernels.losses import ZERO_SCALE
from shooting.limits import LONGEST_SECONDS
from shooting.wording import named

_OPTION_NAMES = tuple(field.name for field in fields(Options))
_ENDS = np.nanmin, np.nanmax


def fit(
    X: Any, y: Any, method: str = DEFAULT_METHOD, *, cluster: Any = None, **options: Any
) -> Fit:
    """Regress `y` on `X` with an intercept, and find the cells or rows that do not fit.

    Parameters
    ----------
    X : formula, or table or array of rows × predictors
        A formula is like "log(wage) ~ educ + exper + exper^2 + female*married". Its terms are
        `x`, `log(x)`, `x^2`, `sqrt(x)`, `1/x`, `factor(x)`, `factor(x=reference)`, `a:b` and `a*b`;
        it is never evaluated. A table may be of pandas, Polars or Arrow. Text and categorical
        columns become dummies. Cell mixture keeps rows with missing cells; the other methods drop
        them and say so in `Fit.warnings`.
    y : Series or array; after a formula, a table or a Review
        The numeric response, one value per row. A `Review` gives its decided table and, to cell
        mixture, its verdicts.
    method : str, default "shooting-s"
        "ls", "s" or "mm", which weight whole rows; or "shooting-s", "shooting-mm",
        "shooting-lasso", "shooting-ridge" or "cell-mixture", which weight each cell.
    cluster : Series or array; with a formula, also a column's name; optional
        Each row's group, such as its person or state, for standard errors that allow the rows of
        a group to be alike. LS, MM and cell mixture have a formula for them. The other methods
        bootstrap the clusters when `bse` is first asked for.
    **options
        Any of the following. A method refuses an option that it does not take, and None stands for
        the default.

    Other Parameters
    ----------------
    loss : str, default "biweight"
        Or "lqq" or, except for MM, "skipped-huber". For S, MM and the shooting methods.
    breakdown : float, default 0.5 for MM and 0.2 for the others
        The breakdown point of the scale, up to 0.5. For the same methods.
    k : float, optional
        The tuning constant of the loss, in place of `breakdown`.
    efficiency : float, default 0.95
        The efficiency of the M step at the normal. For MM and shooting MM.
    cutoff : float, default 3
        A shooting method replaces a cell whose residual lies beyond this many scales. Shooting S
        and MM lower the default to where their loss reaches a weight of 0, if that is below 3.
    order : str or list, default "columns"
        The order in which shooting S and MM visit the predictors: "columns", "random", or their
        names or positions.
    start : (params, scale), optional
        Where shooting S and MM start, with the intercept first. By default an MM fit.
    subsamples : int, optional
        Search for the S fit by plain fast-S from this many random starts, in place of the fuller
        default search. For S, MM, and shooting S and MM.
    penalty : float, optional
        The penalty of shooting lasso and ridge. By default it is chosen from the data.
    cells : Cells, optional
        The verdicts of `shooting.screen` on the whole table that `X` and `y` are taken from, for
        cell mixture to use. By default it screens `X` and `y` alone.
    trusted : list of (row, column), optional
        Cells that have been checked and are right. Cell mixture neither flags nor replaces them.
    shrink : bool, default False
        Whether cell mixture shrinks its slopes towards zero, which lowers their error a little.
    errors : {"classical", "robust"}, default "classical"
        The standard errors of LS. Robust ones (HC3) allow for unequal variance, as those of MM and
        cell mixture always do, and clustered ones too.
    seed : int, default 0
        The seed of all random steps. The same call always gives the same result.

    Returns
    -------
    Fit
        The coefficients, the weights and flags of the cells, and the warnings.

    Raises
    ------
    InputError
        If the data or an option cannot be used. The message names the remedy.

    Examples
    --------
    >>> import numpy as np
    >>> import shooting
    >>> rng = np.random.default_rng(0)
    >>> X = rng.normal(size=(200, 2))
    >>> y = 1 + X @ [2, 3] + rng.normal(0, 0.1, 200)
    >>> X[7, 0] = 50  # A wrong cell
    >>> fit = shooting.fit(X, y, method="shooting-s")
    >>> fit.params.round(1).to_dict()
    {'Intercept': 1.0, 'x1': 2.0, 'x2': 3.0}
    >>> fit.flagged.loc[7].to_dict()
    {'x1': True, 'x2': False}
    >>> table = fit.X.assign(y=y)
    >>> shooting.fit("y ~ x1 * x2", table, "mm").params.index.tolist()
    ['Intercept', 'x1', 'x2', 'x1:x2']
    """
    chosen = find_method(method)
    options = _known_options(options)
    settings = chosen.checked(options)
    if isinstance(X, str):
        design, model = prepare_formula(X, y, chosen.keeps_missing, cluster)
        judges = "cells" in chosen.options and options.keys().isdisjoint({"cells", "trusted"})
        if judges and isinstance(y, Reviewed):
            options |= y._verdict_options(model)
            settings = chosen.checked(options)
    else:
        design = prepare(X, y, chosen.keeps_missing, cluster)
    _check_rows(chosen, design)
    _check_time(chosen, design)
    if design.exact_params is None or chosen.penalized:
        estimate = chosen.estimate(design, settings)
    else:
        estimate = _exact_estimate(chosen, design, settings, design.exact_params)
    if cluster is not None and not chosen.has_errors and estimate.scale > ZERO_SCALE:
        estimate = _with_cluster_bootstrap(chosen, design, options, estimate)
    return Fit(chosen.traits, options, design, _annotated(chosen, design, estimate))


def fit_many(
    X: Any, y: Any, methods: Iterable[str], cluster: Any = None, **options: Any
) -> dict[str, Fit | InputError]:
    """Fit each method with the options that it takes; one refusal does not stop the others."""
    options = _known_options(options)
    results: dict[str, Fit | InputError] = {}
    for method in map(find_method, methods):
        try:
            results[method.name] = fit(X, y, method.name, cluster=cluster, **method.select(options))
        except InputError as error:
            results[method.name] = error
    return results


def refit_params(method: str, options: dict[str, Any], X: pd.DataFrame, y: pd.Series) -> pd.Series:
    return fit(X, y, method, **options).params


def _with_cluster_bootstrap(
    method: Method, design: Design, options: dict[str, Any], estimate: Estimate
) -> Estimate:
    seconds = REPLICATES * method.seconds(design.n, len(design.terms))
    if seconds > LONGEST_SECONDS:
        warning = (
            f"{method.label} has no standard errors here, as its bootstrap over clusters would "
            f"take about {seconds / 60:,.0f} minutes; use LS, MM or cell mixture."
        )
        return replace(estimate, warnings=(*estimate.warnings, warning))
    refit = partial(refit_params, method.name, options | {"penalty": estimate.penalty})
    seed = options.get("seed", DEFAULT_SEED)
    return replace(estimate, resampled_errors=partial(resampled_errors, design, refit, seed))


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


def _within_one_cluster(design: Design) -> tuple[str, ...]:
    """A warning of the levels whose rows, or whose other rows, are all in one cluster."""
    if (codes := design.cluster_codes) is None:
        return ()
    inside = [
        design.names[j]
        for j in np.flatnonzero(design.binary)
        if any(np.ptp(codes[design.columns[j] == end(design.columns[j])]) == 0 for end in _ENDS)
    ]
    warning = "A level within one cluster has no valid clustered error or p-value: {}."
    return (warning.format(named(inside)),) if inside else ()


def _annotated(method: Method, design: Design, estimate: Estimate) -> Estimate:
    """The estimate with the warnings that are the same for every method."""
    if method.robust:
        estimate = with_level_cautions(design, estimate)
    warnings: list[str] = []
    remarks = list(estimate.remarks)
    zero_scale = estimate.scale <= ZERO_SCALE and not estimate.collapsed
    tied = share_at_median(design.response)
    if tied > 0.5:
        (warnings if method.robust else remarks).append(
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
        remarks=tuple(remarks),
        error_warnings=(*estimate.error_warnings, *_within_one_cluster(design)),
    )
