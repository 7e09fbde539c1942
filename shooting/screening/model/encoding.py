"""From a table's values to the rows that the density sees, and the prior odds of their cells."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from shooting.kernels import Booleans, Floats, Integers
from shooting.screening.model import errors, start
from shooting.screening.model.factors import Factors
from shooting.screening.model.margins import Margins
from shooting.screening.model.repeats import Repeats, relative_ranks, spikes_of

# In standard deviations. A value is not known more finely than this, whatever its digits.
_FINEST = 0.02
# No level's effect is larger, so a cell beyond is judged even in the row of a rare level.
_LARGEST_EFFECT = 10.0


@dataclass(frozen=True, eq=False)
class Encoded:
    """Rows × variables; `z` is NaN for a missing cell or a spike."""

    z: Floats
    dummies: Floats
    can_be_wrong: Booleans
    common: Booleans
    # The prior odds of a code times its density at z.
    code_odds: Floats


@dataclass(frozen=True, eq=False)
class Encoding:
    repeats: tuple[Repeats, ...]
    margins: Margins
    factors: Factors

    @classmethod
    def fit(
        cls, values: Floats, codes: Integers, repeats: tuple[Repeats, ...]
    ) -> tuple["Encoding", Booleans]:
        """The encoding of these rows, and their cells that the first round leaves out."""
        values, codes = _without_spikes(values, codes, repeats)
        coded = _among(
            values, [[code.value for code in column.suspect_codes] for column in repeats]
        )
        common = _among(values, [column.common for column in repeats])
        far = np.zeros(values.shape, bool)
        for j, column in enumerate(values.T):
            far[:, j] = start.beyond_a_gap(np.where(coded[:, j], np.nan, column))

        ranks = np.array([relative_ranks(column) for column in values.T]).reshape(values.T.shape).T
        ranks = (ranks - 0.5) * np.sqrt(12)  # Standardized
        factors = Factors.fit(codes, np.nan_to_num(ranks))
        dummies = factors.dummies(codes, ranks)
        far = coded | start.unexplained(far & ~common, np.where(coded, np.nan, ranks), dummies)
        margins = Margins.fit(np.where(far, np.nan, values))
        z = margins.to_z(values)
        tails = start.in_a_tail(np.where(coded, np.nan, z))
        far = coded | start.unexplained(
            (far | tails) & ~coded & ~common, np.where(coded, np.nan, z), dummies
        )
        return cls(repeats, margins, Factors.fit(codes, np.where(far | np.isnan(z), 0.0, z))), far

    def __call__(self, values: Floats, codes: Integers) -> Encoded:
        unmatched = self.factors.unmatched(codes)
        values, codes = _without_spikes(values, codes, self.repeats)
        z = self.margins.to_z(values)
        return Encoded(
            z,
            self.factors.dummies(codes, z.clip(-_LARGEST_EFFECT, _LARGEST_EFFECT)),
            ~np.isnan(z) & (~unmatched[:, None] | (np.abs(z) > _LARGEST_EFFECT)),
            _among(values, [column.common for column in self.repeats]),
            np.array([self.code_odds(j, x) for j, x in enumerate(values.T)]).reshape(z.T.shape).T,
        )

    def code_odds(self, j: int, x: Floats) -> Floats:
        """A code is one value, so its density is its rate over the width of that value."""
        repeats, odds = self.repeats[j], np.zeros(len(x))
        rates = dict.fromkeys(repeats.rare_usual, errors.RATE * errors.CODE_SHARE)
        for code in repeats.suspect_codes:
            rates[code.value] = rates.get(code.value, 0.0) + code.share
        for value, rate in rates.items():
            width = repeats.resolution * self.margins[j].jacobian(np.array(value))
            odds[x == value] = rate / max(float(width), _FINEST)
        return odds


def _among(values: Floats, chosen: Sequence[Sequence[float]]) -> Booleans:
    among = np.zeros(values.shape, bool)
    for j, wanted in enumerate(chosen):
        if wanted:
            among[:, j] = np.isin(values[:, j], wanted)
    return among


def _without_spikes(
    values: Floats, codes: Integers, repeats: tuple[Repeats, ...]
) -> tuple[Floats, Integers]:
    """A spike is no measurement: its cell is unknown, and having it is one more factor."""
    spikes = spikes_of(repeats)
    on_spike, has_spike = values == spikes, ~np.isnan(spikes)
    indicators = np.where(np.isnan(values[:, has_spike]), -1, on_spike[:, has_spike])
    return np.where(on_spike, np.nan, values), np.column_stack([codes, indicators])
