"""Flag, then impute: a fit's flagged cells count as missing, and the regression is run again.

The missing cells are drawn by data augmentation under a multivariate t model of predictors and
response, whose tails absorb errors that the flags missed. MM fits each completed table, and
Rubin's rules pool the results.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from shooting.errors import InputError
from shooting.estimators.design import Design
from shooting.estimators.estimate import Estimate
from shooting.estimators.mm import fit_mm
from shooting.estimators.options import DEFAULT_SEED, Options
from shooting.estimators.registry import METHODS
from shooting.estimators.result import FLAG_BELOW, Fit
from shooting.kernels import Booleans, Floats
from shooting.wording import named

_BURN_IN = 100
_THINNING = 10
_DEGREES_OF_FREEDOM = 4
# Added to the sums of squares of standardized data, so that a near-exact fit stays invertible.
_RIDGE = 0.05
_FARTHEST = 1e3  # MADs
_LONGEST_SECONDS = 120


def impute(fit: Fit, imputations: int = 20) -> Fit:
    """Refit by multiple imputation of the cells that a cellwise `fit` flags or finds missing.

    The result keeps the flags, has the mean imputation as each cell's expected value, and has
    intervals that include the uncertainty of the imputation. It uses the seed of `fit`.
    """
    _check(fit, imputations)
    design, seed = fit._design, fit.options.get("seed", DEFAULT_SEED)
    table = np.vstack([design.columns, design.response])
    missing = np.isnan(table)
    missing[:-1] |= (fit._term_weights < FLAG_BELOW).T
    if fit._estimate.posterior is not None:
        missing[-1] |= fit._estimate.posterior.probability[:, -1] > 1 - FLAG_BELOW
    # An imputed response would only add noise to the regression.
    usable = ~missing[-1]
    _check_enough_left(design, missing)

    refits, total = [], np.zeros_like(design.columns)
    for completed in _completed_tables(table, missing, imputations, seed):
        rows = np.ascontiguousarray(completed[:, usable])
        sample = replace(design, columns=rows[:-1], response=rows[-1])
        refits.append(fit_mm(sample, Options(seed=seed)))
        total += completed[:-1]

    expected = fit._estimate.expected
    imputed = missing[:-1].T & ~design.binary
    row_weights = np.zeros(design.n)
    row_weights[usable] = np.mean([np.asarray(refit.row_weights) for refit in refits], axis=0)
    estimate = Estimate(
        np.mean([refit.params for refit in refits], axis=0),
        float(np.mean([refit.scale for refit in refits])),
        row_weights=row_weights,
        cell_weights=fit._term_weights,
        expected=np.where(imputed, total.T / len(refits), np.nan if expected is None else expected),
        covariance=_pooled_covariance(refits),
        interval_kind="imputation",
        converged=fit.converged,
        warnings=_warnings(fit, missing),
    )
    return Fit(f"{fit.method}+impute", f"{fit.label}, imputed", fit.options, design, estimate)


def _check(fit: Fit, imputations: int) -> None:
    if not isinstance(fit, Fit):
        raise InputError("impute takes the result of shooting.fit; fit a cellwise method first.")
    if fit.method not in METHODS or not METHODS[fit.method].cellwise:
        cellwise = ", ".join(method.name for method in METHODS.values() if method.cellwise)
        raise InputError(f"{fit.label} gives no cells to impute; start from one of {cellwise}.")
    if not isinstance(imputations, int | np.integer) or imputations < 2:
        raise InputError(f"imputations must be a whole number from 2 up, not {imputations!r}.")
    seconds = imputations * METHODS["mm"].seconds(fit.n, len(fit.params) - 1)
    if seconds > _LONGEST_SECONDS:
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


def _completed_tables(table: Floats, missing: Booleans, count: int, seed: int) -> Iterator[Floats]:
    """Gibbs draws of the table (variables × rows), with only its missing cells changed."""
    if not missing[:-1].any():
        yield table
        return
    rng = np.random.default_rng([seed, 2])
    size, n = table.shape
    values = np.where(missing, 0.0, np.clip(table, -_FARTHEST, _FARTHEST))
    gaps = [(j, np.flatnonzero(rows)) for j, rows in enumerate(missing) if rows.any()]
    mean, precision = np.zeros(size), np.eye(size)
    for step in range(1, _BURN_IN + count * _THINNING + 1):
        # A t row is a normal row with a random precision, which is small for an outlier.
        centred = values - mean[:, None]
        distances = (centred * (precision @ centred)).sum(axis=0)
        trust = rng.chisquare(_DEGREES_OF_FREEDOM + size, n) / (_DEGREES_OF_FREEDOM + distances)

        for j, rows in gaps:
            noise = rng.standard_normal(len(rows)) / np.sqrt(precision[j, j] * trust[rows])
            centred[j, rows] += noise - precision[j] @ centred[:, rows] / precision[j, j]
            values[j, rows] = centred[j, rows] + mean[j]
        mean, precision = _draw_parameters(values, trust, rng)
        if step > _BURN_IN and (step - _BURN_IN) % _THINNING == 0:
            yield np.where(missing, values, table)


def _draw_parameters(
    values: Floats, trust: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """The mean and the precision matrix from their normal–Wishart posterior."""
    size, n = values.shape
    mean = values @ trust / trust.sum()
    centred = values - mean[:, None]
    scatter = np.linalg.cholesky((centred * trust) @ centred.T + _RIDGE * np.eye(size))
    # Bartlett's decomposition; `root` times its transpose is the Wishart draw.
    bartlett = np.tril(rng.standard_normal((size, size)), -1)
    bartlett += np.diag(np.sqrt(rng.chisquare(n - np.arange(size))))
    root = np.linalg.solve(scatter.T, bartlett)
    mean += np.linalg.solve(root.T, rng.standard_normal(size)) / np.sqrt(trust.sum())
    return mean, root @ root.T


def _pooled_covariance(refits: list[Estimate]) -> Floats | None:
    """Rubin's rule: the covariance within imputations plus that between them."""
    within = [refit.covariance for refit in refits if refit.covariance is not None]
    if not within:
        return None
    if len(refits) == 1:
        return within[0]
    between = np.cov([refit.params for refit in refits], rowvar=False)
    return np.mean(within, axis=0) + (1 + 1 / len(refits)) * between


def _warnings(fit: Fit, missing: Booleans) -> tuple[str, ...]:
    warnings = []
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
