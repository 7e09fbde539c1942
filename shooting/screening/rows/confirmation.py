"""Unusual is not wrong: a cell far from the model is right if another column follows it."""

from dataclasses import dataclass

import numpy as np

from shooting.kernels import Booleans, Floats
from shooting.kernels.screening.search import Posterior
from shooting.screening.rows.density import Rows
from shooting.screening.rows.margins import FARTHEST, Margins
from shooting.screening.rows.response import Readings, Response

# A row with more outlying cells, and more than this share of its cells, is wrong as a whole.
_MOST_CELLS, _MOST_SHARE = 2, 1 / 3
# Beyond so many standard deviations a line is so vague that any two gross errors would agree.
_REACH = 20.0
_EXTREME = 3.5  # Standard deviations


@dataclass(frozen=True, eq=False)
class Confirmation:
    """`code_share` is the share of each cell's prior odds that a code accounts for."""

    margins: Margins
    response: Response | None

    @classmethod
    def fit(
        cls, margins: Margins, rows: Rows, found: Posterior, code_share: Floats
    ) -> "Confirmation":
        outlying = found.likeliest
        witness = _witnesses(rows, outlying)
        usable = witness.any(axis=1) | ~outlying.any(axis=1)
        usable &= _no_code(outlying, code_share) > 0.5
        # Only extreme values are leverage points, and show that the table has a response.
        extreme = outlying & (np.abs(rows.z) > _EXTREME)
        witness &= extreme.sum(axis=1, keepdims=True) > extreme
        return cls(margins, Response.find(_readings(margins, rows, found, witness), usable))

    def share_wrong(self, rows: Rows, found: Posterior, code_share: Floats) -> Floats:
        """For each row, the probability that its outlying cells are errors."""
        share = np.ones(len(rows.z))
        if self.response is None:
            return share
        chosen = found.likeliest.any(axis=1) & (np.abs(rows.z) < _REACH).all(axis=1)
        rows, found = rows[chosen], Posterior._make(part[chosen] for part in found)
        readings = _readings(self.margins, rows, found, _witnesses(rows, found.likeliest))
        right = self.response.odds_right(readings) * _no_code(found.likeliest, code_share[chosen])
        share[chosen] = 1 / (1 + right)
        return share


def _witnesses(rows: Rows, outlying: Booleans) -> Booleans:
    """The known cells whose row has other outlying cells, but not too many."""
    others = outlying.sum(axis=1, keepdims=True) - outlying
    most = max(_MOST_CELLS, _MOST_SHARE * outlying.shape[1])
    return ~rows.unknown & (others > 0) & (others <= most)


def _no_code(outlying: Booleans, code_share: Floats) -> Floats:
    return np.where(outlying, 1 - code_share, 1.0).prod(axis=1)


def _readings(margins: Margins, rows: Rows, found: Posterior, witness: Booleans) -> Readings:
    middle = margins.from_z(np.zeros(rows.z.shape[1]))
    with np.errstate(over="ignore"):
        observed, expected = (
            (margins.from_z(np.where(replaced, found.mean, rows.z)) - middle)
            * margins.jacobian(middle)
            for replaced in (rows.unknown, rows.unknown | found.likeliest)
        )
    return Readings(observed.clip(-FARTHEST, FARTHEST), expected.clip(-FARTHEST, FARTHEST), witness)
