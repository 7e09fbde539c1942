"""Unusual is not wrong: a cell far from the model is right if another column follows it."""

from dataclasses import dataclass

import numpy as np

from shooting.kernels import Floats
from shooting.kernels.screening.search import Posterior
from shooting.screening.model.density import Density, Rows, t_density

# The prior odds that cells apart from the model are right, and borne out by some other cell.
_ODDS = 0.02
# The same in a table where one column bears out nearly all of them, as a response can.
_DRIVEN_ODDS = 19.0
# The Bayes factor, per column tried, that shows this. No single row may supply all of it.
_EVIDENCE = 10.0
# A row with more cells apart, and more than this share of its cells, is wrong as a whole.
_MOST_CELLS, _MOST_SHARE = 2, 1 / 3
# A relation is trusted outside the data as far as one that was learned from so many rows.
_TRUSTED_ROWS = 100


@dataclass(frozen=True, eq=False)
class Confirmation:
    """`driven` marks with 1 the column, if any, that follows the unusual cells of the others."""

    usual_variances: Floats
    driven: Floats

    @classmethod
    def fit(
        cls, density: Density, rows: Rows, found: Posterior, odds: Floats, typed: Floats
    ) -> "Confirmation":
        p = rows.z.shape[1]
        unsure = cls(np.median(found.variance, axis=0), np.zeros(p))
        factors = unsure._bayes_factors(density, rows, found, odds, typed)
        ratios = (1 + _DRIVEN_ODDS * factors.clip(max=_EVIDENCE * p / 2)) / (1 + _DRIVEN_ODDS)
        evidence = np.log(ratios).sum(axis=0)
        if p > 1 and evidence.max() > np.log(_EVIDENCE * p):
            return cls(unsure.usual_variances, np.eye(p)[evidence.argmax()])
        return unsure

    def share_wrong(
        self, density: Density, rows: Rows, found: Posterior, odds: Floats, typed: Floats
    ) -> Floats:
        """For each row, the probability that its cells apart from the model are errors."""
        factors = self._bayes_factors(density, rows, found, odds, typed)
        # A column that is indifferent to the cell, with a factor up to 1, confirms nothing.
        right = _ODDS * np.maximum(factors - 1, 0.0).mean(axis=1) if factors.size else 0.0
        share = np.ones(len(rows.z))
        share[found.likeliest.any(axis=1)] = 1 / (1 + right + _DRIVEN_ODDS * factors @ self.driven)
        return share

    def _bayes_factors(
        self, density: Density, rows: Rows, found: Posterior, odds: Floats, typed: Floats
    ) -> Floats:
        """Rows with cells apart × columns: "the column follows them" against "they are wrong".

        `typed` is the share of each cell's prior `odds` that a code accounts for.
        """
        chosen = found.likeliest.any(axis=1)
        rows, apart, odds = rows[chosen], found.likeliest[chosen], odds[chosen]
        df = density.components.df + rows.z.shape[1]
        mean, variance = density.conditional(rows)
        # The t widens a far row's variance by its distance over df; a line does so over its rows.
        extra = np.maximum(variance - self.usual_variances, 0.0) * min(df / _TRUSTED_ROWS, 1.0)
        follows = t_density(rows.z, mean, np.minimum(variance, self.usual_variances + extra), df)
        ignores = t_density(rows.z, found.mean[chosen], found.variance[chosen], df)
        factors = follows / (odds + np.where(apart, 0.0, ignores) + 1e-300)
        others = apart.sum(axis=1, keepdims=True) - apart
        few = others <= max(_MOST_CELLS, _MOST_SHARE * apart.shape[1])
        is_witness = ~rows.unknown & (others > 0) & few
        # A cell that is apart itself must at least have gone the way that the others point.
        is_witness &= ~apart | (np.abs(rows.z - mean) < np.abs(rows.z - found.mean[chosen]))
        no_code = np.where(apart, 1 - typed[chosen], 1.0).prod(axis=1, keepdims=True)
        return factors * is_witness * no_code
