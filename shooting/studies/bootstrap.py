"""Bootstrap intervals, for the methods that have no formula for them."""

from functools import partial
from typing import Any

import pandas as pd

from shooting.estimators.fitting import fit, refit_params
from shooting.estimators.inputs.options import DEFAULT_SEED
from shooting.estimators.methods.resampling import REPLICATES, resampled_params
from shooting.estimators.registry import DEFAULT_METHOD
from shooting.studies.checks import check_between, check_count
from shooting.threads import Progress


def bootstrap_intervals(
    X: pd.DataFrame,
    y: pd.Series,
    method: str = DEFAULT_METHOD,
    replicates: int = REPLICATES,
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
        The options of `shooting.fit`. With `cluster`, whole clusters are resampled.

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
    options.pop("cluster", None)
    refit = partial(refit_params, method, options | {"penalty": full.penalty})
    seed = options.get("seed", DEFAULT_SEED)
    table = resampled_params(full._design, refit, replicates, seed, progress)
    table, tail = table.reindex(columns=full.params.index), (1 - level) / 2
    return pd.DataFrame({"lower": table.quantile(tail), "upper": table.quantile(1 - tail)})
