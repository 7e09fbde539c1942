"""Bootstrap intervals, for the methods that have no formula for them."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shooting.errors import InputError
from shooting.estimators.fitting import fit
from shooting.estimators.inputs.options import DEFAULT_SEED
from shooting.estimators.registry import DEFAULT_METHOD
from shooting.studies.checks import check_between, check_count
from shooting.threads import Progress, map_in_threads


def bootstrap_intervals(
    X: pd.DataFrame,
    y: pd.Series,
    method: str = DEFAULT_METHOD,
    replicates: int = 200,
    level: float = 0.95,
    progress: Progress | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Percentile intervals from refits to resampled rows.

    Parameters
    ----------
    X : DataFrame
        The predictors.
    y : Series
        The response.
    method : str, default "shooting-s"
        Any method of `shooting.fit`. A penalized one keeps the penalty that it chose on all rows.
    replicates : int, default 200
        The number of resamples; at least 10.
    level : float, default 0.95
        The confidence level.
    progress : callable, optional
        Called now and then with the share of the work that is done.
    **options
        The options of `shooting.fit`.

    Returns
    -------
    DataFrame
        "lower" and "upper" for each coefficient.

    Examples
    --------
    >>> from shooting import studies
    >>> sample = studies.Design(p=2).draw()
    >>> studies.bootstrap_intervals(sample.X, sample.y, replicates=20).index.tolist()
    ['Intercept', 'x1', 'x2']
    """
    check_count("number of bootstrap replicates", replicates, 10)
    check_between("confidence level", level, 0.5, 0.999)
    full = fit(X, y, method, **options)
    if full.penalty is not None:
        options["penalty"] = full.penalty
    levels = _rows_by_level(full.X)

    def refit(stream: np.random.SeedSequence) -> pd.Series | None:
        rng = np.random.default_rng(stream)
        rows = _with_every_level(rng.integers(full.n, size=full.n), levels, rng)
        new_X, new_y = (part.iloc[rows].reset_index(drop=True) for part in (full.X, full.y))
        try:
            return fit(new_X, new_y, method, **options).params
        except InputError:
            return None

    streams = np.random.SeedSequence(options.get("seed", DEFAULT_SEED)).spawn(replicates)
    draws = [params for params in map_in_threads(refit, streams, progress) if params is not None]
    if len(draws) < replicates / 2:
        raise InputError(
            f"Only {len(draws)} of {replicates} resamples could be fitted, because too few rows "
            "differ; use more rows or fewer predictors."
        )
    table = pd.DataFrame(draws).reindex(columns=full.params.index)
    tail = (1 - level) / 2
    return pd.DataFrame({"lower": table.quantile(tail), "upper": table.quantile(1 - tail)})


def _rows_by_level(X: pd.DataFrame) -> list[NDArray[np.intp]]:
    """The positions of the rows at each level of each factor."""
    factors = X.select_dtypes(exclude="number")
    return [rows for name in factors for rows in factors.groupby(name).indices.values()]


def _with_every_level(
    rows: NDArray[np.intp], levels: list[NDArray[np.intp]], rng: np.random.Generator
) -> NDArray[np.intp]:
    """Add a row for each level that `rows` lack, or the dummies would change their meaning."""
    extra = [rng.choice(level) for level in levels if not np.isin(level, rows).any()]
    return np.append(rows, extra).astype(np.intp)
