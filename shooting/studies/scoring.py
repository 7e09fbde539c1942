"""How close a fit comes to a known truth: its flags and its slopes."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Detection:
    """Flags against the truth. Add two to pool them; `Detection()` is the empty sum."""

    hits: int = 0
    misses: int = 0
    false_alarms: int = 0
    cells: int = 0

    def __add__(self, other: "Detection") -> "Detection":
        return Detection(
            self.hits + other.hits,
            self.misses + other.misses,
            self.false_alarms + other.false_alarms,
            self.cells + other.cells,
        )

    @property
    def f1(self) -> float:
        """The harmonic mean of precision and recall; NaN with no errors and no flags."""
        return _ratio(2 * self.hits, 2 * self.hits + self.misses + self.false_alarms)

    @property
    def recall(self) -> float:
        """The share of the wrong cells that are flagged."""
        return _ratio(self.hits, self.hits + self.misses)

    @property
    def precision(self) -> float:
        """The share of the flagged cells that are wrong."""
        return _ratio(self.hits, self.hits + self.false_alarms)

    @property
    def false_alarm_rate(self) -> float:
        """The share of the correct cells that are flagged."""
        return _ratio(self.false_alarms, self.cells - self.hits - self.misses)


def score_flags(flagged: pd.DataFrame, wrong: pd.DataFrame) -> Detection:
    """Count the hits, misses and false alarms of a map of cells.

    Parameters
    ----------
    flagged : DataFrame of bool
        Such as `Fit.flagged`. A cell that it lacks counts as not flagged.
    wrong : DataFrame of bool
        The cells that are truly wrong.

    Returns
    -------
    Detection
        `hits`, `misses` and `false_alarms`, and from them `precision`, `recall` and `f1`.

    Examples
    --------
    >>> import pandas as pd
    >>> from shooting import studies
    >>> flagged, wrong = pd.DataFrame([True, True, False]), pd.DataFrame([True, False, False])
    >>> score = studies.score_flags(flagged, wrong)
    >>> score.precision, score.recall
    (0.5, 1.0)
    """
    flags, truth = align_flags(flagged, wrong).to_numpy(), wrong.to_numpy()
    hits = int((flags & truth).sum())
    return Detection(hits, int(truth.sum()) - hits, int(flags.sum()) - hits, truth.size)


def align_flags(flagged: pd.DataFrame, wrong: pd.DataFrame) -> pd.DataFrame:
    """`flagged` on the rows and columns of `wrong`."""
    if flagged.index.equals(wrong.index) and flagged.columns.equals(wrong.columns):
        return flagged
    return flagged.reindex(index=wrong.index, columns=wrong.columns, fill_value=False)


def jaccard(first: ArrayLike, second: ArrayLike) -> float:
    """The cells flagged in both maps over those flagged in either; 1 if both are empty."""
    either = np.count_nonzero(np.logical_or(first, second))
    return float(np.count_nonzero(np.logical_and(first, second)) / either) if either else 1.0


def n_mse(params: pd.Series, slopes: pd.Series, n: int) -> float:
    """Section 4's measure for one fit: n times the mean squared error of the slopes."""
    errors = params.reindex(slopes.index, fill_value=0.0).to_numpy() - slopes.to_numpy()
    return float(n * np.mean(errors**2))


def _ratio(part: int, whole: int) -> float:
    return part / whole if whole else math.nan
