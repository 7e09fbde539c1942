"""Unusual is not wrong: a cell far from the model is right if another column follows it."""

from dataclasses import dataclass

import numpy as np

from shooting.kernels import Booleans, Floats
from shooting.kernels.screening.search import Posterior
from shooting.screening.rows.density import Rows
from shooting.screening.rows.follower import Follower, Readings
from shooting.screening.rows.margins import FARTHEST, Margins

# A row with more cells apart, and more than this share of its cells, is wrong as a whole.
_MOST_CELLS, _MOST_SHARE = 2, 1 / 3
# Beyond so many standard deviations a line is so vague that any two gross errors would agree.
_REACH = 20.0
_EXTREME = 3.5  # Standard deviations


@dataclass(frozen=True, eq=False)
class Confirmation:
    """`code_share` is the share of each cell's prior odds that a code accounts for."""

    margins: Margins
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
        return cls(margins, Follower.find(_readings(margins, rows, found, witness), usable))

    def share_wrong(self, rows: Rows, found: Posterior, code_share: Floats) -> Floats:
        """For each row, the probability that its cells apart are errors."""
        share = np.ones(len(rows.z))
        if self.follower is None:
            return share
        chosen = found.likeliest.any(axis=1) & (np.abs(rows.z) < _REACH).all(axis=1)
        rows, found = rows[chosen], Posterior._make(part[chosen] for part in found)
        readings = _readings(self.margins, rows, found, _witnesses(rows, found.likeliest))
        right = self.follower.odds_right(readings) * _no_code(found.likeliest, code_share[chosen])
        share[chosen] = 1 / (1 + right)
        return share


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
