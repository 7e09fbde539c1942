"""Repeated values that no density describes: codes for "missing", and spikes such as "none"."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from shooting.data.columns.codes import (
    RARE_SHARE,
    Code,
    find_codes,
    looks_like_code,
    with_shared_codes,
)
from shooting.data.columns.robust_stats import quantile
from shooting.kernels import Floats
from shooting.threads import in_threads

_FEW_VALUES, _FEWEST_COMMON = 10, 3
_SPIKE_SHARE, _SPIKE_RATIO = 0.2, 4


@dataclass(frozen=True)
class Repeats:
    """`spike` is a value too common for a density to describe, or NaN."""

    codes: tuple[Code, ...]
    spike: float
    # Values that look like codes, and lie at an end of the column rarely enough to be errors.
    rare_usual: tuple[float, ...]
    # Values that too many rows share for them to be strays, as in a rating.
    common: tuple[float, ...]
    # The typical distance between neighbouring values.
    resolution: float

    @classmethod
    def of_table(cls, values: Floats) -> tuple["Repeats", ...]:
        """A code of one column is looked for in the others too."""

        def count(column: Floats) -> tuple[np.ndarray, np.ndarray]:
            return np.unique(column[~np.isnan(column)], return_counts=True)

        counted = list(in_threads(count, values.T, values.size > 100_000))
        own = [find_codes(*each) for each in counted]
        everywhere = [code for codes in own for code in codes]
        # A value in a single cell is no question of its own; it competes with the other slips.
        cells = Counter(code.value for code in everywhere for _ in range(min(code.count, 2)))
        everywhere = [code for code in everywhere if cells[code.value] > 1]
        own = [[code for code in codes if cells[code.value] > 1] for codes in own]
        return tuple(
            cls._of(*each, with_shared_codes(*each, codes, everywhere))
            for each, codes in zip(counted, own, strict=True)
        )

    @classmethod
    def _of(cls, values: Floats, counts: np.ndarray, codes: list[Code]) -> "Repeats":
        spikes = [code.value for code in codes if not code.suspect]
        second, first = np.sort(np.append(counts, [0, 0]))[-2:]
        if first > max(_SPIKE_SHARE * counts.sum(), _SPIKE_RATIO * second) and len(values) > 5:
            spikes += {values[counts.argmax()]} - {code.value for code in codes}
        rare = counts <= max(RARE_SHARE * counts.sum(), _FEWEST_COMMON)
        ends = {*values[:5][rare[:5]], *values[-5:][rare[-5:]]}
        common = (counts >= _FEWEST_COMMON) & (len(values) <= _FEW_VALUES)
        common |= ~rare & (counts > 5)
        return cls(
            tuple(codes),
            float(spikes[0]) if spikes else np.nan,
            tuple(value for value in sorted(ends) if is_lone_code(value)),
            tuple(sorted({*values[common]} - {code.value for code in codes if code.suspect})),
            float(quantile(np.diff(values))) if len(values) > 1 else 1.0,
        )

    @property
    def suspect_codes(self) -> list[Code]:
        return [code for code in self.codes if code.suspect]


def is_lone_code(value: float) -> bool:
    """On its own, 98 or −3 is just a number."""
    return looks_like_code(value) and (value in (0, -1) or set(f"{abs(value):g}") <= {"9", "."})


def spikes_of(columns: tuple[Repeats, ...]) -> Floats:
    return np.array([column.spike for column in columns])


def ties_capped(column: Floats) -> Floats:
    """The sorted values with no tie much above the usual, so that a spread is never zero."""
    values, counts = np.unique(column[~np.isnan(column)], return_counts=True)
    most = max(2, int(RARE_SHARE * counts.sum()), int(2 * quantile(counts)))
    return np.repeat(values, np.minimum(counts, most))


def relative_ranks(column: Floats) -> Floats:
    """From 0 to 1, with the mean rank for ties and NaN for a missing cell."""
    known, ranks = ~np.isnan(column), np.full(len(column), np.nan)
    _, where, counts = np.unique(column[known], return_inverse=True, return_counts=True)
    ranks[known] = ((counts.cumsum() - counts / 2) / len(where))[where]
    return ranks


def rounding_gaps(column: Floats) -> Floats:
    """For a repeated value, the distance to its nearest neighbour; otherwise 0."""
    known, gaps = ~np.isnan(column), np.zeros(len(column))
    values, where, counts = np.unique(column[known], return_inverse=True, return_counts=True)
    if len(values) > 1:
        steps = np.diff(values)
        nearest = np.minimum(np.append(np.inf, steps), np.append(steps, np.inf))
        gaps[known] = (nearest * (counts > 1))[where]
    return gaps
