"""What any robust fit must admit about a level with too few rows to outvote a wrong one."""

from dataclasses import replace

import numpy as np

from shooting.estimators.inputs.design import Design
from shooting.estimators.inputs.levels import Level, rare_levels
from shooting.estimators.results.estimate import FLAG_BELOW, RESIDUAL_CUTOFF, Estimate
from shooting.kernels import Floats, Integers
from shooting.wording import listed, quoted, rows_named

_FAR = 3.0  # MADs from the median


def with_level_cautions(design: Design, estimate: Estimate) -> Estimate:
    """Warn of levels that rest on one row, and of those whose rows are in dispute.

    The fit takes one side of such a dispute by chance, so its intervals widen to hold the other.
    """
    scale = estimate.residual_scale
    covariance, single, disputed = estimate.covariance, [], []
    for level in rare_levels(design):
        rows, residuals = _witnesses(design, estimate, level)
        if len(rows) == 1:
            single.append(_describe(design, level, rows))
        elif len(rows) > 1 and scale > 0 and _in_dispute(residuals / scale):
            disputed.append(_describe(design, level, rows))
            if covariance is not None:
                standard_error = level.direction * np.abs(residuals).max() / 2
                covariance = covariance + np.outer(standard_error, standard_error)

    warnings = []
    if disputed:
        warnings.append(
            f"The rows of {listed(disputed)} disagree, and the fit follows no majority of them. It "
            "may take the wrong side and flag the wrong row; check them all, or merge levels."
        )
    if single:
        warnings.append(
            f"Only one row speaks for {'each of ' * (len(single) > 1)}{listed(single)}, so an "
            "error there cannot be told from the level's effect; check it, or merge levels."
        )
    return replace(
        estimate,
        covariance=covariance,
        warnings=(*warnings, *estimate.warnings),
        dispute=warnings[0] if disputed else None,
    )


def _witnesses(design: Design, estimate: Estimate, level: Level) -> tuple[Integers, Floats]:
    """The rows that bear on the level's effect, and their residuals before any cleaning.

    A row with a flagged predictor that is also far out is wrong whatever its level's effect.
    """
    rows = level.rows
    values, weights = design.columns[:, rows].T, estimate.term_weights(design)[rows]
    if estimate.expected is not None:
        values = np.where(np.isnan(values), estimate.expected[rows], values)
    far = (np.abs(values) > _FAR) & ~design.binary & ~design.tied
    residuals = design.response[rows] - estimate.params[0] - values @ estimate.params[1:]
    usable = np.isfinite(residuals) & ~(far & (weights < FLAG_BELOW)).any(axis=1)
    return rows[usable], residuals[usable]


def _in_dispute(residuals: Floats) -> bool:
    """Whether no fit could make all these rows ordinary, and this one does so for at most half."""
    ordinary = np.abs(residuals) <= RESIDUAL_CUTOFF
    return bool(np.ptp(residuals) > 2 * RESIDUAL_CUTOFF and ordinary.mean() <= 0.5)


def _describe(design: Design, level: Level, rows: Integers) -> str:
    where = rows_named(design.X.index[rows])
    return f"level {quoted(level.value)} of {quoted(level.predictor)} ({where})"
