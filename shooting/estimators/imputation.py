"""Flag, then impute: a fit's flagged cells count as missing, and the regression is run again.

The missing cells are drawn from a joint model of predictors and response. MM fits each completed
table, and Rubin's rules pool the results.
"""

from dataclasses import replace

import numpy as np

from shooting.errors import InputError
from shooting.estimators.inputs.design import Design
from shooting.estimators.inputs.options import DEFAULT_SEED, Options
from shooting.estimators.methods.augmentation import completed_tables
from shooting.estimators.methods.mm import fit_mm
from shooting.estimators.registry import METHODS, search_seconds
from shooting.estimators.results import cautions
from shooting.estimators.results.estimate import Estimate
from shooting.estimators.results.rare_levels import with_level_cautions
from shooting.estimators.results.result import FLAG_BELOW, Fit
from shooting.kernels import Booleans, Floats
from shooting.kernels.losses import ZERO_SCALE
from shooting.limits import LONGEST_SECONDS
from shooting.wording import named


def impute(fit: Fit, imputations: int = 20) -> Fit:
    """Refit by multiple imputation of the cells that a cellwise fit flags or finds missing.

    Parameters
    ----------
    fit : Fit
        The result of a cellwise method. Its seed is used again.
    imputations : int, default 20
        How many completed tables to draw and fit by MM; at least 2.

    Returns
    -------
    Fit
        It keeps the flags, has the mean imputation as each cell's expected value, and has intervals
        that include the uncertainty of the imputation.

    Examples
    --------
    >>> import shooting
    >>> X, y = shooting.load_dataset("auto")
    >>> refit = shooting.impute(shooting.fit(X, y), imputations=5)
    >>> refit.method, refit.interval_kind
    ('shooting-s+impute', 'imputation')
    """
    _check(fit, imputations)
    design, seed = fit._design, fit.options.get("seed", DEFAULT_SEED)
    table = np.vstack([design.columns, design.response])
    missing = np.isnan(table)
    missing[:-1] |= (fit._term_weights < FLAG_BELOW).T
    if fit.cells is not None:
        missing[-1] |= 1 - fit.cells.probability.iloc[:, -1].to_numpy() < FLAG_BELOW
    # An imputed response would only add noise to the regression.
    usable = ~missing[-1]
    _check_enough_left(design, missing)

    clusters = None if design.clusters is None else design.clusters[usable]
    refits, total = [], np.zeros_like(design.columns)
    for completed in completed_tables(table, missing, imputations, seed):
        rows = np.ascontiguousarray(completed[:, usable])
        sample = replace(design, columns=rows[:-1], response=rows[-1], clusters=clusters)
        refits.append(fit_mm(sample, Options(seed=seed)))
        total += completed[:-1]

    expected = fit._estimate.expected
    imputed = missing[:-1].T & ~design.binary
    row_weights = np.zeros(design.n)
    row_weights[usable] = np.mean([np.asarray(refit.row_weights) for refit in refits], axis=0)
    scale = float(np.mean([refit.scale if refit.scale > ZERO_SCALE else 0.0 for refit in refits]))
    estimate = Estimate(
        np.mean([refit.params for refit in refits], axis=0),
        scale,
        row_weights=row_weights,
        cell_weights=fit._term_weights,
        expected=np.where(imputed, total.T / len(refits), np.nan if expected is None else expected),
        covariance=_pooled_covariance(refits),
        interval_kind="imputation",
        of_main_effects=fit._estimate.of_main_effects,
        converged=fit.converged and all(refit.converged for refit in refits),
    )
    estimate = replace(estimate, warnings=_warnings(fit, missing, estimate))
    estimate = with_level_cautions(design, estimate)
    return Fit(fit.traits.with_imputation(), fit.options, design, estimate)


def _check(fit: Fit, imputations: int) -> None:
    if not isinstance(fit, Fit):
        raise InputError("impute takes the result of shooting.fit; fit a cellwise method first.")
    if fit.traits.imputed or not fit.traits.cellwise:
        cellwise = ", ".join(method.name for method in METHODS.values() if method.cellwise)
        raise InputError(f"{fit.label} gives no cells to impute; start from one of {cellwise}.")
    if not isinstance(imputations, int | np.integer) or imputations < 2:
        raise InputError(f"imputations must be a whole number from 2 up, not {imputations!r}.")
    seconds = imputations * search_seconds(fit.n, len(fit.params) - 1)
    if seconds > LONGEST_SECONDS:
        raise InputError(
            f"Imputing would take about {seconds / 60:,.0f} minutes on these data; "
            "use fewer predictors or rows."
        )


def _check_enough_left(design: Design, missing: Booleans) -> None:
    rows, terms = int((~missing[-1]).sum()), len(design.terms)
    if rows < terms + 2:
        raise InputError(
            f"Imputation needs at least {terms + 2:,} rows with a response for {terms:,} "
            f"predictors but has {rows:,}; use fewer predictors."
        )
    emptied = np.flatnonzero((~missing[:-1]).sum(axis=1) < 3)
    if len(emptied):
        raise InputError(
            f"Nearly every cell of {named([design.names[j] for j in emptied])} is flagged, which "
            "leaves nothing to impute from; start from cell mixture."
        )


def _pooled_covariance(refits: list[Estimate]) -> Floats | None:
    """Rubin's rule: the covariance within imputations plus that between them."""
    within = [refit.covariance for refit in refits if refit.covariance is not None]
    if not within:
        return None
    if len(refits) == 1:
        return within[0]
    between = np.cov([refit.params for refit in refits], rowvar=False)
    return np.mean(within, axis=0) + (1 + 1 / len(refits)) * between


def _warnings(fit: Fit, missing: Booleans, refit: Estimate) -> tuple[str, ...]:
    warnings = []
    if refit.scale == 0:
        warnings.append(cautions.EXACT_FIT)
    if not refit.converged:
        warnings.append(cautions.not_converged(fit.traits.with_imputation().label))
    if not missing[:-1].any():
        warnings.append("No predictor cell is flagged or missing, so nothing was imputed.")
    if fit.sweeps is not None and missing.any():
        warnings.append(
            f"{fit.label} flags cells by their residual and may blame the wrong one, so these "
            "intervals can be too narrow; impute from cell mixture if they matter."
        )
    if len(sparse := np.flatnonzero(missing[:-1].mean(axis=1) > 0.5)):
        warnings.append(
            f"More than half of {named([fit._design.names[j] for j in sparse])} is imputed, "
            "so the result rests on the imputation model more than on the data."
        )
    return tuple(warnings)
