"""The bootstrap over rows, or over whole clusters of them."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from shooting.errors import InputError
from shooting.estimators.inputs.design import Design
from shooting.estimators.inputs.encoding import INTERCEPT
from shooting.estimators.results.estimate import Uncertainty
from shooting.kernels import Integers
from shooting.threads import Progress, map_in_threads

REPLICATES = 200

Refit = Callable[[pd.DataFrame, pd.Series], pd.Series]


def resampled_params(
    design: Design, refit: Refit, replicates: int, seed: int, progress: Progress | None = None
) -> pd.DataFrame:
    """A row of coefficients for each resample that could be fitted."""
    levels, codes = _rows_by_level(design.X), design.cluster_codes
    groups = None if codes is None else list(pd.Series(codes).groupby(codes).indices.values())

    def draw(stream: np.random.SeedSequence) -> pd.Series | None:
        rng = np.random.default_rng(stream)
        if groups is None:
            rows = rng.integers(design.n, size=design.n)
        else:
            rows = np.concatenate([groups[g] for g in rng.integers(len(groups), size=len(groups))])
        rows = _with_every_level(rows, levels, rng)
        try:
            X, y = design.X.iloc[rows], design.y.iloc[rows]
            return refit(X.reset_index(drop=True), y.reset_index(drop=True))
        except InputError:
            return None

    streams = np.random.SeedSequence(seed).spawn(replicates)
    draws = [params for params in map_in_threads(draw, streams, progress) if params is not None]
    if len(draws) < replicates / 2:
        raise InputError(
            f"Only {len(draws)} of {replicates} resamples could be fitted, because too few rows "
            "differ; use more rows or fewer predictors."
        )
    return pd.DataFrame(draws)


def resampled_errors(design: Design, refit: Refit, seed: int) -> Uncertainty | None:
    """From the central 95% of the resamples, as a few of them may break down."""
    try:
        draws = resampled_params(design, refit, REPLICATES, seed)
    except InputError:
        return None
    draws = draws.reindex(columns=[INTERCEPT, *design.names])
    low, high = draws.quantile(0.025), draws.quantile(0.975)
    errors = (high - low) / (2 * 1.96)
    central = draws.clip(low, high, axis="columns") / errors
    return Uncertainty(errors.to_numpy(), central.corr().fillna(0.0).to_numpy())


def _rows_by_level(X: pd.DataFrame) -> list[Integers]:
    """The positions of the rows at each level of each factor."""
    factors = X.select_dtypes(exclude="number")
    return [rows for name in factors for rows in factors.groupby(name).indices.values()]


def _with_every_level(rows: Integers, levels: list[Integers], rng: np.random.Generator) -> Integers:
    """Add a row for each level that `rows` lack, or the dummies would change their meaning."""
    extra = [rng.choice(level) for level in levels if not np.isin(level, rows).any()]
    return np.append(rows, extra).astype(np.intp)
