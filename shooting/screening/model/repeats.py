"""Repeated values that are no measurement: codes for "missing", and spikes such as "none"."""

from dataclasses import dataclass

import numpy as np

from shooting.kernels import Floats, Integers

USUAL_CODES = (0, -1, -9, 99, -99, 999, -999, 9999, -9999, 99999, -99999)
# So many ranges of the other values away, a group is no part of its column, however large.
VERY_FAR = 4.0

_FEWEST_REPEATS, _FEWEST_COMMON = 3, 5
_OUTERMOST = 5  # Distinct values at each end that may be codes
_NEIGHBOURS = 10  # Distinct values whose spacing says how wide a gap is usual
_WIDE_GAP = 5.0  # Usual spacings
# A more common value, or one closer to the others than this share of their range, may well be
# real, so it is asked about and not flagged.
_RARE_SHARE, _LEAST_GAP = 0.05, 0.1
_SPIKE_SHARE, _SPIKE_RATIO = 0.2, 4


@dataclass(frozen=True)
class Code:
    """A repeated value apart from its column. Unless it is `suspect`, it is taken as real."""

    value: float
    count: int
    share: float
    nearest: float
    suspect: bool


@dataclass(frozen=True)
class Repeats:
    """`spike` is a value too common for a density to describe, or NaN."""

    codes: tuple[Code, ...]
    spike: float
    # The usual codes that occur at an end of the column, and rarely enough to be errors.
    rare_usual: tuple[float, ...]
    # Values that too many rows share for them to be strays, as in a rating.
    common: tuple[float, ...]
    # The typical distance between neighbouring values.
    resolution: float

    @classmethod
    def of(cls, column: Floats) -> "Repeats":
        values, counts = np.unique(column[~np.isnan(column)], return_counts=True)
        codes = (*_codes(values, counts, 1), *_codes(-values[::-1], counts[::-1], -1))
        spikes = [code.value for code in codes if not code.suspect]
        second, first = np.partition(counts, -2)[-2:]
        towers = first > max(_SPIKE_SHARE * counts.sum(), _SPIKE_RATIO * second)
        mode = values[counts.argmax()]
        if towers and len(values) > _OUTERMOST and mode not in [code.value for code in codes]:
            spikes.append(mode)
        rare = counts <= max(_RARE_SHARE * counts.sum(), _FEWEST_REPEATS)
        rare[_OUTERMOST:-_OUTERMOST] = False
        common = (counts >= _FEWEST_REPEATS) & (len(values) <= _NEIGHBOURS)
        common |= counts > max(_RARE_SHARE * counts.sum(), _FEWEST_COMMON)
        return cls(
            codes,
            float(spikes[0]) if spikes else np.nan,
            tuple(values[rare & np.isin(values, USUAL_CODES)]),
            tuple(np.setdiff1d(values[common], [code.value for code in codes if code.suspect])),
            float(np.median(np.diff(values))),
        )

    @property
    def suspect_codes(self) -> list[Code]:
        return [code for code in self.codes if code.suspect]


def spikes_of(columns: tuple[Repeats, ...]) -> Floats:
    return np.array([column.spike for column in columns])


def _codes(values: Floats, counts: Integers, sign: int) -> list[Code]:
    """The codes at the low end of `values`, which are the column's times `sign`."""
    codes, total = [], counts.sum()
    for at in np.flatnonzero(counts[:_OUTERMOST] >= _FEWEST_REPEATS):
        value, share = float(sign * values[at]) + 0.0, float(counts[at] / total)
        # Codes come in runs, such as −1, −2 and −3, so the gap may lie a few values further in.
        for inner in range(at + 1, min(_OUTERMOST, len(values) - 3) + 1):
            rest, gap = values[inner:], values[inner] - values[inner - 1]
            extent = rest[int(0.95 * (len(rest) - 1) + 0.5)] - rest[0]
            wide_gap = _WIDE_GAP * np.median(np.diff(rest[: _NEIGHBOURS + 1]))
            # A value with an ordinary neighbour on its outer side is part of the column's tail.
            alone = at == 0 or values[at] - values[at - 1] >= wide_gap
            wide = gap >= wide_gap and (alone or sign * values[at - 1] in USUAL_CODES)
            lone_negative = sign > 0 and value < 0 <= rest[0] and len(rest) > _NEIGHBOURS
            usual = value in USUAL_CODES and inner == at + 1 and (wide or lone_negative)
            minority = counts[:inner].sum() < total / 2
            close = _WIDE_GAP * (values[inner - 1] - values[at]) < gap
            # A few values say little about how far their column reaches.
            far = gap > extent * (1 if len(rest) > _NEIGHBOURS else VERY_FAR)
            if usual or (far and close and (minority or (inner == 1 and len(rest) > _NEIGHBOURS))):
                plain = (usual and value != 0) or gap > VERY_FAR * extent
                rare = share <= _RARE_SHARE and gap > _LEAST_GAP * extent
                suspect = rare or (plain and minority)
                codes.append(Code(value, int(counts[at]), share, sign * rest[0], bool(suspect)))
                break
    return codes


def ties_capped(column: Floats) -> Floats:
    """The sorted values with no tie much above the usual, so that a spread is never zero."""
    values, counts = np.unique(column[~np.isnan(column)], return_counts=True)
    most = max(2, int(_RARE_SHARE * counts.sum()), int(2 * np.median(counts)))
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
