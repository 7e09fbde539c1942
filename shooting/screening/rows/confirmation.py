"""Unusual is not wrong: a cell far from the model is right if another column follows it."""

from dataclasses import dataclass

import numpy as np

from shooting.kernels import Booleans, Floats
from shooting.kernels.screening.search import Posterior
from shooting.screening.rows.density import Density, Rows, t_density
from shooting.screening.rows.follower import Follower, Readings
from shooting.screening.rows.margins import FARTHEST, Margins

# The prior odds that cells apart from the model are right, and borne out by some other cell.
_ODDS = 0.02
# A row with more cells apart, and more than this share of its cells, is wrong as a whole.
_MOST_CELLS, _MOST_SHARE = 2, 1 / 3
# A relation is trusted outside the data as far as one that was learned from so many rows.
_TRUSTED_ROWS = 100
# Beyond so many standard deviations, that is so vague that any two gross errors would agree.
_REACH = 20.0
_EXTREME = 3.5  # Standard deviations


@dataclass(frozen=True, eq=False)
class Confirmation:
    """`code_share` is the share of each cell's prior odds that a code accounts for."""

    margins: Margins
    usual_variances: Floats
    follower: Follower | None

    @classmethod
    def fit(
        cls, margins: Margins, rows: Rows, found: Posterior, code_share: Floats
    ) -> "Confirmation":
        apart = found.likeliest
        witness = _witnesses(rows, apart)
        usable = (witness.any(axis=1) | ~apart.any(axis=1)) & (_no_code(apart, code_share) > 0.5)
        # Only extreme values are leverage points, and show that the table has a follower.
        extreme = apart & (np.abs(rows.z) > _EXTREME)
        witness &= extreme.sum(axis=1, keepdims=True) > extreme
        follower = Follower.find(_readings(margins, rows, found, witness), usable)
        return cls(margins, np.median(found.variance, axis=0), follower)

    def share_wrong(
        self, density: Density, rows: Rows, found: Posterior, odds: Floats, code_share: Floats
    ) -> Floats:
        """For each row, the probability that its cells apart are errors; `odds` is their prior."""
        share, chosen = np.ones(len(rows.z)), found.likeliest.any(axis=1)
        if not chosen.any():
            return share
        rows, found = rows[chosen], Posterior._make(part[chosen] for part in found)
        witness = _witnesses(rows, found.likeliest)
        factors = witness * self._bayes_factors(density, rows, found, odds[chosen])
        # A column that is indifferent to the cells, with a factor up to 1, confirms nothing.
        right = _ODDS * np.maximum(factors - 1, 0.0).mean(axis=1)
        if self.follower is not None:
            readings = _readings(self.margins, rows, found, witness)
            right += self.follower.odds_right(readings) * (np.abs(rows.z) < _REACH).all(axis=1)
        share[chosen] = 1 / (1 + right * _no_code(found.likeliest, code_share[chosen]))
        return share

    def _bayes_factors(
        self, density: Density, rows: Rows, found: Posterior, odds: Floats
    ) -> Floats:
        """For each cell, "it follows the row's cells apart" against "they are wrong"."""
        df, apart = density.components.df + rows.z.shape[1], found.likeliest
        mean, variance = density.conditional(rows)
        # The t widens a far row's variance by its distance over df; a line does so over its rows.
        extra = np.maximum(variance - self.usual_variances, 0.0) * min(df / _TRUSTED_ROWS, 1.0)
        follows = t_density(rows.z, mean, np.minimum(variance, self.usual_variances + extra), df)
        ignores = t_density(rows.z, found.mean, found.variance, df)
        # A cell that is apart itself must at least have gone the way that the others point.
        that_way = ~apart | (np.abs(rows.z - mean) < np.abs(rows.z - found.mean))
        in_reach = (np.abs(rows.z) < _REACH).all(axis=1, keepdims=True)
        return in_reach * that_way * follows / (odds + np.where(apart, 0.0, ignores) + 1e-300)


def _witnesses(rows: Rows, apart: Booleans) -> Booleans:
    """The known cells whose row has other cells apart, but not too many."""
    others = apart.sum(axis=1, keepdims=True) - apart
    return ~rows.unknown & (others > 0) & (others <= max(_MOST_CELLS, _MOST_SHARE * apart.shape[1]))


def _no_code(apart: Booleans, code_share: Floats) -> Floats:
    return np.where(apart, 1 - code_share, 1.0).prod(axis=1)


def _readings(margins: Margins, rows: Rows, found: Posterior, witness: Booleans) -> Readings:
    middle = margins.from_z(np.zeros(rows.z.shape[1]))
    with np.errstate(over="ignore"):
        observed, expected = (
            (margins.from_z(np.where(replaced, found.mean, rows.z)) - middle)
            * margins.jacobian(middle)
            for replaced in (rows.unknown, rows.unknown | found.likeliest)
        )
    return Readings(observed.clip(-FARTHEST, FARTHEST), expected.clip(-FARTHEST, FARTHEST), witness)
