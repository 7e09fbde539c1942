"""From a table's values to the rows that the density sees, and the prior odds of their cells."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from shooting.kernels import Booleans, Floats, Integers
from shooting.screening.rows import errors
from shooting.screening.rows.margins import Margins
from shooting.screening.rows.repeats import Repeats, spikes_of, ties_capped

# In standard deviations. A value is not known more finely than this, whatever its digits.
_FINEST = 0.02


@dataclass(frozen=True, eq=False)
class Encoding:
    repeats: tuple[Repeats, ...]
    margins: Margins

    @classmethod
    def fit(cls, values: Floats, repeats: tuple[Repeats, ...]) -> "Encoding":
        """Codes, spikes and values beyond a gap do not shape the margins."""
        kept = np.where(_coded(values, repeats) | (values == spikes_of(repeats)), np.nan, values)
        for column, own in zip(kept.T, repeats, strict=True):
            if (far := _beyond_a_gap(column)).any():
                column[far & ~np.isin(column, own.common)] = np.nan
        return cls(repeats, Margins.fit(kept))

    def z(self, values: Floats) -> Floats:
        """A spike is no measurement, so its cell is unknown."""
        return self.margins.to_z(np.where(values == spikes_of(self.repeats), np.nan, values))

    def levels(self, values: Floats, levels: Integers) -> Integers:
        """Having a spike is one more factor."""
        spikes = spikes_of(self.repeats)
        spiked = values[:, ~np.isnan(spikes)]
        indicators = np.where(np.isnan(spiked), -1, spiked == spikes[~np.isnan(spikes)])
        return np.column_stack([levels, indicators])

    def coded(self, values: Floats) -> Booleans:
        return _coded(values, self.repeats)

    def common(self, values: Floats) -> Booleans:
        return _among(values, [column.common for column in self.repeats])

    def code_odds(self, values: Floats) -> Floats:
        """The prior odds of a code, times its density on the z scale."""
        odds = np.zeros(values.shape)
        for j, repeats in enumerate(self.repeats):
            for value, rate in code_rates(repeats).items():
                width = repeats.resolution * self.margins[j].jacobian(np.array(value))
                odds[values[:, j] == value, j] = rate / max(float(width), _FINEST)
        return odds


def code_rates(repeats: Repeats) -> dict[float, float]:
    """The share of a column's cells that each possible code is expected to fill."""
    rates = dict.fromkeys(repeats.rare_usual, errors.RATE * errors.CODE_SHARE)
    for code in repeats.suspect_codes:
        rates[code.value] = rates.get(code.value, 0.0) + code.share
    return rates


def _coded(values: Floats, repeats: tuple[Repeats, ...]) -> Booleans:
    return _among(values, [[code.value for code in column.suspect_codes] for column in repeats])


def _among(values: Floats, chosen: Sequence[Sequence[float]]) -> Booleans:
    among = np.zeros(values.shape, bool)
    for j, wanted in enumerate(chosen):
        if wanted:
            among[:, j] = np.isin(values[:, j], wanted)
    return among


def _beyond_a_gap(column: Floats) -> Booleans:
    """The values that a gap wider than the bulk's range parts from it."""
    if np.isnan(column).all():
        return np.zeros(len(column), bool)
    values = ties_capped(column)
    top = _last_of_bulk(values)
    mirrored = -values[top::-1]
    return (column > values[top]) | (column < -mirrored[_last_of_bulk(mirrored)])


def _last_of_bulk(values: Floats) -> int:
    """A larger group must lie further out, as it may be a subgroup."""
    size = len(values)
    at = np.arange(int(0.55 * size), size - 1)
    bulk, beyond = values[at] - values[size // 20], size - 1 - at
    needed = bulk * np.where(beyond > np.clip(20, size / 10, size / 4), 4.0, 1.0)
    ends = at[(values[at + 1] - values[at] > needed) & (bulk > 0)]
    return int(ends[0]) if len(ends) else size - 1
