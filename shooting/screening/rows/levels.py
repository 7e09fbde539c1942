"""Factors: each level shifts the variables by a shrunken effect, however many levels there are."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shooting.data.columns.robust_stats import quantile
from shooting.kernels import Booleans, Floats, Integers

# Rows of prior weight at an effect of 0. All variables share one, so that their relations survive.
_PRIOR_ROWS = (0.02, 0.5, 3.0, 15.0)
# A factor must gain this much held-out log-likelihood.
_LEAST_GAIN = 3.0
_FEWEST_ROWS, _ENOUGH_LEVELS, _ENOUGH_PAIRS = 3, 5, 8
_OUTLYING = 4.0  # Standard deviations


@dataclass(frozen=True, eq=False)
class Effects:
    """Levels × variables. The last line is for a level that is missing or new."""

    factor: int
    shifts: Floats
    doubts: Floats
    """The variance of each shift, relative to that of a row about its level."""
    left: Floats
    """The share of each variable's variance that the factor leaves."""


@dataclass(frozen=True, eq=False)
class Factors:
    effects: tuple[Effects, ...]

    @classmethod
    def fit(cls, z: Floats, levels: Integers) -> tuple["Factors", Floats, Floats]:
        """Take the factors in turn, the strongest first. `levels` is rows × factors, −1 missing.

        Also returns each row's shift and spread as its levels' other rows give them.
        """
        shifts, doubts = np.zeros(()), np.zeros(())
        known, effects = ~np.isnan(z), list[Effects]()
        tried = [_best_prior(z, known, column) for column in levels.T]
        for f in sorted(range(len(tried)), key=lambda f: -round(tried[f][0], 6)):
            gain, prior = tried[f]
            if effects and gain > _LEAST_GAIN:
                gain, prior = _best_prior(z - shifts, known, levels[:, f])
            if gain > _LEAST_GAIN:
                found, own_shifts, own_doubts = _effects(z - shifts, known, levels[:, f], prior, f)
                effects.append(found)
                shifts, doubts = shifts + own_shifts, doubts + own_doubts
        spreads = np.broadcast_to(np.sqrt(1 + doubts), z.shape)
        return cls(tuple(effects)), np.broadcast_to(shifts, z.shape), spreads

    def of_new_rows(self, levels: Integers, p: int) -> tuple[Floats, Floats]:
        shifts, doubts = np.zeros((2, len(levels), p))
        for each in self.effects:
            shifts += each.shifts[levels[:, each.factor]]
            doubts += each.doubts[levels[:, each.factor]]
        return shifts, np.sqrt(1 + doubts)


def of_rare_levels(levels: Integers) -> Booleans:
    """The rows of a rare level, where too few others show how large an effect can be."""
    rows = np.zeros(len(levels), bool)
    for column in levels.T:
        counts = np.bincount(column + 1)
        large, repeated = (np.count_nonzero(counts[1:] >= least) for least in (_FEWEST_ROWS, 2))
        if large < _ENOUGH_LEVELS and repeated < _ENOUGH_PAIRS:
            rows |= (column >= 0) & (counts[column + 1] < _FEWEST_ROWS)
    return rows


def _sums(values: np.ndarray, levels: Integers) -> Floats:
    """Levels × variables, with the missing cells as the last level."""
    size = levels.max(initial=0) + 2
    places = levels % size
    return np.array([np.bincount(places, column, size) for column in values.T]).reshape(-1, size).T


def _others(values: np.ndarray, levels: Integers) -> Floats:
    """For each row, the sum over the other rows of its level."""
    return _sums(values, levels)[levels] - values


def _best_prior(z: Floats, known: Booleans, levels: Integers) -> tuple[float, float]:
    """The prior under which rows are best predicted by their level's others, and its gain."""
    z = np.where(known, z, 0.0).clip(-_OUTLYING, _OUTLYING)
    z -= known * (z.sum(axis=0) / known.sum(axis=0).clip(1))
    sums, counts = _others(z, levels), _others(known * 1.0, levels)
    if not ((sums * z).sum(axis=0) > 0).any():
        return 0.0, np.inf
    ridge = 1e-3 * len(z) * np.eye(z.shape[1])
    sizes = []
    for prior in np.inf, *_PRIOR_ROWS:
        residuals = z - known * sums / (counts + prior)
        sizes.append(np.linalg.slogdet(residuals.T @ residuals + ridge)[1])
    return len(z) / 2 * (sizes[0] - min(sizes[1:])), _PRIOR_ROWS[int(np.argmin(sizes[1:]))]


def _effects(
    z: Floats, known: Booleans, levels: Integers, prior: float, factor: int
) -> tuple[Effects, Floats, Floats]:
    """The effects, and each row's shift and doubt without itself."""
    grouped, counts = pd.DataFrame(z).groupby(levels), _sums(known * 1.0, levels)
    middle = grouped.transform("median").to_numpy()
    if (pairs := counts[levels] == 2).any():
        # Of two rows that disagree, the more ordinary one speaks for the level.
        low, high = (grouped.transform(end).to_numpy() for end in ("min", "max"))
        middle = np.where(pairs, np.where(low + high > 0, low, high), middle)
    misses = np.where(counts[levels] > 1, np.abs(z - middle), np.nan)
    within = np.nan_to_num(quantile(misses, 0.8), nan=1.0).clip(0.01) / 1.28
    far = np.where(counts[levels] > 1, misses / within, np.abs(z)) > _OUTLYING
    # A row without a level may have any, where enough levels show how far they spread.
    counted = known & ~far & ((levels >= 0) | (levels.max() < _ENOUGH_LEVELS))[:, None]
    z = np.where(counted, z, 0.0)
    sums, sizes = _sums(z, levels), _sums(counted * 1.0, levels)
    shifts, others = sums / (sizes + prior), sizes[levels] - counted
    own = (sums[levels] - z) / (others + prior)
    total = (z**2).sum(axis=0) + 1e-9
    left = (((z - shifts[levels]) ** 2 * counted).sum(axis=0) / total).clip(1e-4, 1 - 1e-6)
    # The ratio of the variance within levels to that between them
    ratio = left / (1 - left)
    return Effects(factor, shifts, 1 / (sizes + ratio), left), own, 1 / (others + ratio)
