"""Regression data whose truth is known: drawn from a design, or a user's table taken as true."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from shooting.data.columns.robust_stats import robust_spread
from shooting.data.modelling.interactions import folded
from shooting.errors import InputError
from shooting.estimators.results.estimate import Floats
from shooting.limits import MAX_COLUMNS, MAX_MODEL_CELLS
from shooting.studies.checks import check_between, check_count

Seed = int | np.random.SeedSequence | np.random.Generator


@dataclass(frozen=True, eq=False)
class Sample:
    """Data as an estimator sees them (`X`, `y`), beside the truth.

    Errors are sized in the units given by `centre`, `spread` and `response_unit`, and fall only
    in the columns that `centre` lists.
    """

    X: pd.DataFrame
    y: pd.Series
    true_X: pd.DataFrame
    wrong: pd.DataFrame
    wrong_response: pd.Series
    slopes: pd.Series | None
    centre: pd.Series
    spread: pd.Series
    correlation: Floats
    response_unit: float


@dataclass(frozen=True)
class Design:
    """The linear model of the paper's Section 4, from which to draw clean data.

    Parameters
    ----------
    n : int, default 100
        The number of rows.
    p : int, default 15
        The number of predictors. Slope j is j/p.
    correlation : float, default 0.5
        Predictors i and j are normal with correlation `correlation` ** |i − j|.
    sigma : float, default 0.81
        The standard deviation of the normal noise in the response.
    skew : float, default 0
        If it is not 0, each predictor is exp(skew · x), standardized.
    mean : float, default 0
        The predictors' mean. Near zero, a unit slip or a moved decimal point changes little.

    Examples
    --------
    >>> from shooting import studies
    >>> studies.Design(n=50, p=4).draw().slopes.tolist()
    [0.25, 0.5, 0.75, 1.0]
    """

    n: int = 100
    p: int = 15
    correlation: float = 0.5
    sigma: float = 0.81
    skew: float = 0.0
    mean: float = 0.0

    def __post_init__(self) -> None:
        check_count("number of rows", self.n, 3)
        check_count("number of predictors", self.p, 1)
        check_between("correlation", self.correlation, -0.99, 0.99)
        check_between("noise level", self.sigma, 0, math.inf)
        check_between("skew", self.skew, 0, 3)
        check_between("mean", self.mean, -1e9, 1e9)
        if self.p > MAX_COLUMNS or self.n * self.p > MAX_MODEL_CELLS:
            raise InputError(
                f"A design of {self.n:,} × {self.p:,} is too large; keep to {MAX_COLUMNS:,} "
                f"predictors and {MAX_MODEL_CELLS:,} cells."
            )

    def draw(self, seed: Seed = 0) -> Sample:
        """Draw one clean data set.

        Parameters
        ----------
        seed : int or Generator, default 0
            The same seed gives the same data.

        Returns
        -------
        Sample
            `X` and `y`, with the truth in `slopes`, `true_X`, `wrong` and `wrong_response`.

        Examples
        --------
        >>> from shooting import studies
        >>> studies.Design(n=50, p=4).draw(seed=1).X.shape
        (50, 4)
        """
        rng = np.random.default_rng(seed)
        positions = np.arange(self.p)
        correlation = self.correlation ** np.abs(positions[:, None] - positions)
        values = rng.standard_normal((self.n, self.p)) @ np.linalg.cholesky(correlation).T
        if self.skew:
            variance = self.skew**2
            values = np.expm1(self.skew * values - variance / 2) / math.sqrt(math.expm1(variance))
        values += self.mean
        slopes = (positions + 1) / self.p
        response = values @ slopes + self.sigma * rng.standard_normal(self.n)

        rows = pd.RangeIndex(1, self.n + 1)
        names = pd.Index([f"x{j}" for j in range(1, self.p + 1)])
        return _without_errors(
            pd.DataFrame(values, rows, names),
            pd.Series(response, rows, name="y"),
            slopes=pd.Series(slopes, names),
            centre=pd.Series(self.mean, names),
            spread=pd.Series(1.0, names),
            correlation=correlation,
            response_unit=1.0,
        )


CORRELATED = Design()
UNCORRELATED = Design(correlation=0.0, sigma=0.5)


def sample_from_data(X: pd.DataFrame, y: pd.Series, slopes: pd.Series | None = None) -> Sample:
    """Take a table as the truth, with errors sized in MADs from each column's median.

    Factors and columns of two values get no errors. `slopes` stand in for the unknown true ones.
    """
    X = folded(X)  # A product has no cells to spoil.
    numbers = X.select_dtypes("number").astype(float).replace([np.inf, -np.inf], np.nan)
    numbers = numbers.loc[:, numbers.nunique() > 2]
    return _without_errors(
        # The copy gathers the columns in one block, which is quicker to fit.
        X.astype(dict.fromkeys(numbers.columns, float)).copy(),
        y.astype(float),
        slopes=slopes,
        centre=numbers.median(),
        spread=pd.Series({name: _spread(column) for name, column in numbers.items()}, dtype=float),
        correlation=numbers.fillna(numbers.median()).corr("spearman").to_numpy(),
        response_unit=_spread(y),
    )


def _spread(column: pd.Series) -> float:
    values = column.to_numpy(dtype=float, na_value=np.nan)
    return float(robust_spread(values[np.isfinite(values)]))


def _without_errors(
    X: pd.DataFrame,
    y: pd.Series,
    *,
    slopes: pd.Series | None,
    centre: pd.Series,
    spread: pd.Series,
    correlation: Floats,
    response_unit: float,
) -> Sample:
    wrong = pd.DataFrame(np.zeros(X.shape, dtype=bool), X.index, X.columns)
    wrong_response = pd.Series(False, y.index)
    return Sample(
        X, y, X, wrong, wrong_response, slopes, centre, spread, correlation, response_unit
    )
