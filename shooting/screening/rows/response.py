"""A column that follows the others' extreme cells on a straight line, as a response can.

Such cells are good leverage points. They lie outside the density, so it takes a regression in
the table's own units to see that they are right.
"""

from dataclasses import dataclass

import numpy as np

from shooting.kernels import Booleans, Floats
from shooting.screening.rows.density import t_density

# The prior odds that a row's outlying cells are right: even at the least share of rows borne out,
# and at most this. They must be high to reach columns whose slope gives no evidence of its own.
_MOST_ODDS = 19.0
# It must bear out this share of such rows, and at least so many, each by this Bayes factor.
_SHARE, _FEWEST_ROWS, _CLEAR = 0.4, 5, 3.0
_ROWS_PER_VARIABLE = 3
_DF = 8.0


@dataclass(frozen=True, eq=False)
class Readings:
    """Rows × variables in standardized but untransformed units, with missing cells filled in."""

    observed: Floats
    # The same with the outlying cells at their expected values.
    expected: Floats
    # The cells that could bear out the outlying ones in their row.
    witness: Booleans


@dataclass(frozen=True, eq=False)
class Response:
    """`observed @ weights + intercept` is the column's residual."""

    column: int
    weights: Floats
    intercept: float
    variance: float
    odds: float

    @classmethod
    def find(cls, readings: Readings, usable: Booleans) -> "Response | None":
        """Regress each column on all others in the `usable` rows, taking every cell as right."""
        x, moved = readings.observed[usable], (readings.expected - readings.observed)[usable]
        # Two cells that are outlying together can always be joined by a line.
        witness = readings.witness[usable] & (moved == 0)
        rows, p = x.shape
        if p < 2 or rows < _ROWS_PER_VARIABLE * p or witness.sum(axis=0).max() < _FEWEST_ROWS:
            return None
        centred = x - x.mean(axis=0)
        gram = centred.T @ centred
        inverse = np.linalg.inv(gram + 1e-9 * np.diag(np.diag(gram) + 1))
        weights = inverse / np.diag(inverse)
        residuals = centred @ weights
        leverage = 1 / rows + ((centred @ inverse) * centred).sum(axis=1, keepdims=True)
        left = (1 - leverage + residuals**2 * np.diag(inverse)).clip(1e-6)
        variances = (residuals**2).sum(axis=0) / (rows - p) + 1e-12

        # Each row is predicted without itself, or a far cell would draw the line to its row.
        held_out = residuals / left
        without = held_out + moved @ weights
        factors = _bayes_factor(held_out, without, variances / left)
        clear = ((factors > _CLEAR) & witness).sum(axis=0)
        best = int(np.argmax(clear / witness.sum(axis=0).clip(_FEWEST_ROWS)))
        if clear[best] < max(_FEWEST_ROWS, _SHARE * witness[:, best].sum()):
            return None
        borne_out, others = clear[best], witness[:, best].sum() - clear[best]
        odds = min(float(borne_out / (others + 1) * (1 - _SHARE) / _SHARE) ** 2, _MOST_ODDS)
        line = weights[:, best]
        return cls(best, line, float(-x.mean(axis=0) @ line), float(variances[best]), odds)

    def odds_right(self, readings: Readings) -> Floats:
        """For each row, the odds that its outlying cells are right."""
        j, moved = self.column, readings.expected - readings.observed
        residuals = readings.observed @ self.weights + self.intercept
        without = residuals + moved @ self.weights - moved[:, j]
        return self.odds * _bayes_factor(residuals, without, self.variance) * readings.witness[:, j]


def _bayes_factor(follows: Floats, ignores: Floats, variance: Floats | float) -> Floats:
    return t_density(follows, 0.0, variance, _DF) / t_density(ignores, 0.0, variance, _DF)
