"""Factors: each level shifts the variables, and is never wrong itself."""

from dataclasses import dataclass

import numpy as np

from shooting.kernels import Booleans, Floats, Integers

# With fewer rows, a level's effect cannot be told from an error in one of them.
_FEWEST_ROWS = 3
# So many other levels show how large an effect can be, and the nearest can stand in for it.
_ENOUGH_LEVELS = 5
_RIDGE = 0.01  # Only to make the effects of overlapping factors unique


@dataclass(frozen=True, eq=False)
class Factors:
    """The levels that are common enough to learn, numbered through all factors."""

    factor: Integers  # levels
    code: Integers  # levels
    shares: Floats  # levels
    means: Floats  # levels × variables

    @classmethod
    def fit(cls, codes: Integers, z: Floats) -> "Factors":
        """`codes` is rows × factors with −1 for missing, and `z` has no missing cells."""
        common = [
            (f, code)
            for f, column in enumerate(codes.T)
            for code in np.flatnonzero(np.bincount(column[column >= 0]) >= _FEWEST_ROWS)
        ]
        factor, code = np.array(common, np.int64).reshape(-1, 2).T
        dummies = codes[:, factor] == code
        return cls(factor, code, dummies.mean(axis=0), dummies.T @ z / dummies.sum(axis=0)[:, None])

    def dummies(self, codes: Integers, z: Floats) -> Floats:
        """Rows × levels. A missing or rare level counts as the one with the nearest means."""
        dummies = (codes[:, self.factor] == self.code).astype(float)
        for f in np.unique(self.factor):
            levels = np.flatnonzero(self.factor == f)
            rows = np.flatnonzero(~dummies[:, levels].any(axis=1))
            distances = np.nansum(np.abs(z[rows, None] - self.means[levels]), axis=2)
            dummies[rows, levels[distances.argmin(axis=1)]] = 1.0
        return dummies

    def unmatched(self, codes: Integers) -> Booleans:
        """The rows of a rare level for which no other level can stand in."""
        rows = np.zeros(len(codes), bool)
        for f, column in enumerate(codes.T):
            common = self.code[self.factor == f]
            if len(common) < _ENOUGH_LEVELS:
                rows |= (column >= 0) & ~np.isin(column, common)
        return rows


def level_effects(dummies: Floats, z: Floats) -> tuple[Floats, Floats]:
    """The least squares effects (levels × variables), and each row's shift without that row."""
    inverse = np.linalg.inv(dummies.T @ dummies + _RIDGE * np.eye(dummies.shape[1]))
    effects = inverse @ (dummies.T @ z)
    leverage = ((dummies @ inverse) * dummies).sum(axis=1, keepdims=True)
    # Where factors overlap, a row can be alone in its combination, and then no other predicts it.
    leverage[leverage > 0.5] = 0.0
    return effects, (dummies @ effects - leverage * z) / (1 - leverage)
