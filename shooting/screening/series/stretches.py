"""Stretches of a series that are wrong together: a stuck value, or a jump and its return."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from shooting.kernels import Floats, Integers
from shooting.screening.conversions import Conversion
from shooting.screening.prediction import error_sizes, standard_t
from shooting.screening.series.series import Series
from shooting.screening.series.smoothing import Smoother
from shooting.screening.series.tails import Tails

# A value is stuck if chance would give fewer than this many such stretches in the whole column.
_STUCK_BELOW, _FEWEST_STUCK = 0.01, 4
_PRIOR_SPELLS = 6.0
_AROUND, _CREEPING = 12, 0.1
# Runs for each single error: in a known unit, and shifted or scaled by any amount.
_CONVERTED, _SHIFTED = 0.5, 0.03
_SHORT = 8  # A longer shift by no known factor is ever more likely a real spell.
_JUMP = 3.5  # Scales
_ENDS_TRIED = 8
# A run that lasts to the end is taken for a real change, unless its factor is at least this.
_LASTING = 100.0
NAMED_FROM = 0.8


@dataclass(frozen=True, eq=False)
class Stretch:
    """The places from `start` up to `stop`."""

    start: int
    stop: int
    odds: float = np.inf
    size: float = 8.0
    stuck: bool = False
    conversion: Conversion | None = None


def stuck_values(series: Series) -> list[Stretch]:
    """The first of the equal values is right, and is not in the stretch."""
    x = series.x
    tied = series.follows & (np.diff(x, prepend=np.nan) == 0)
    edges = np.diff(np.concatenate([[0], tied, [0]]))
    starts, stops = np.flatnonzero(edges > 0), np.flatnonzero(edges < 0)
    if not (stops - starts >= _FEWEST_STUCK - 1).any():
        return []
    # A value that the column rests on again and again is no fault, nor is an amount of 0.
    long = stops - starts >= _FEWEST_STUCK - 1
    values, spells = np.unique(x[starts[long]], return_counts=True)
    free = ~np.isin(x[starts], values[spells > 2]) & ((x[starts] != 0) | (x.min() < 0))
    starts, stops = starts[free], stops[free]
    lengths = stops - starts
    ties, steps = np.append(0, tied.cumsum()), np.append(0, series.follows.cumsum())
    first = np.repeat(series.starts[:-1], np.diff(series.starts))[starts]
    last = first + series.sizes[starts].astype(int)
    # The chance of a tie, on the side where it is higher.
    chance = np.zeros(len(starts))
    for low, high in (
        (np.maximum(starts - _AROUND, first), starts),
        (stops, np.minimum(stops + _AROUND, last)),
    ):
        around = (ties[high] - ties[low] + 2 * tied.mean()) / (steps[high] - steps[low] + 2)
        chance = np.maximum(chance, around)
    chance = np.maximum(chance, 1 / len(x))
    # Ties come in spells, so a tie is likelier after another; each spell counts at most twice.
    goes_on = (np.minimum(lengths - 1, 2).sum() - np.minimum(lengths - 1, 2) + 0.5) / (
        np.minimum(lengths, 2).sum() - np.minimum(lengths, 2) + _PRIOR_SPELLS
    )
    expected = len(x) * chance * np.maximum(chance, goes_on) ** (lengths - 1)
    chosen = (expected < _STUCK_BELOW) & (lengths >= _FEWEST_STUCK - 1)
    chosen &= last - first - lengths > _FEWEST_STUCK
    # A running total that already creeps may well come to rest.
    rises = np.sign(np.diff(x)[series.follows[1:]])
    if abs(rises.sum()) > 0.9 * np.abs(rises).sum():
        chosen &= chance < _CREEPING
    return [Stretch(a, b, stuck=True) for a, b in zip(starts[chosen], stops[chosen], strict=True)]


def runs(found: Smoother, conversions: Sequence[Conversion], rate: float) -> list[Stretch]:
    """Stretches that start with a jump, end with the jump back, and stay away in between."""
    series = found.series
    ends = _Ends(found)
    starts, stops = ends.candidates()
    if not len(starts):
        return []
    lengths, as_they_are = stops - starts, ends.likelihood(starts, stops, None)
    closed = ends.known[0, starts] & ends.known[1, stops - 1]
    weights = [
        _SHIFTED * closed * ends.shifted(starts, stops) / np.maximum(lengths / _SHORT, 1) ** 2
    ]
    for each in conversions:
        allowed = closed | (max(each.factor, 1 / each.factor) >= _LASTING)
        weights.append(_CONVERTED * each.share * allowed * ends.likelihood(starts, stops, each))
    odds = rate * np.array(weights) / as_they_are / (lengths * np.log(1 + series.sizes[starts]))
    total, taken, stretches = odds.sum(axis=0), np.zeros(len(series.x) + 1, bool), []
    likely = np.flatnonzero(total > 1)
    # The shortest of those that return come first, so that what lies beside a run is none itself.
    for at in likely[
        np.lexsort((-total[likely], np.log2(lengths[likely]).astype(int), ~closed[likely]))
    ]:
        start, stop = ends.widened(starts[at], stops[at])
        if taken[max(start - 1, 0) : stop + 1].any() or not ends.stays_away(start, stop):
            continue
        taken[start:stop] = True
        best = int(odds[:, at].argmax())
        named = best > 0 and odds[best, at] > NAMED_FROM * total[at]
        size = float(np.abs(ends.jumps[[0, 1], [start, stop - 1]]).max())
        conversion = conversions[best - 1] if named else None
        stretches.append(Stretch(start, stop, float(total[at]), size, conversion=conversion))
    return stretches


class _Ends:
    """Each value as the first of a run (side 0) and as the last (side 1)."""

    def __init__(self, found: Smoother) -> None:
        self.found, self.width, self.series = found, found.series.width, found.series
        self.expected = found.smoothed.one_sided
        self.known = found.smoothed.one_sided_variance < 1e5
        self.scales = np.array([found.one_sided_scale(side) for side in (0, 1)])
        self.jumps = (found.y - self.expected) / self.scales
        down, up, stretch = Tails.fit(self.jumps[0, self.known[0] & ~found.hidden])
        self.df = min(down, up)
        self.scales *= stretch
        self.jumps /= stretch

    def candidates(self) -> tuple[Integers, Integers]:
        series = self.series
        firsts, lasts = (np.flatnonzero(np.abs(side) > _JUMP) for side in self.jumps)
        unit = series.units[np.append(firsts, lasts)]
        bounds = series.starts[
            np.searchsorted(series.units[series.starts[:-1]], unit)[:, None] + [0, 1]
        ]
        tried = np.searchsorted(lasts, firsts, "right")[:, None] + np.arange(_ENDS_TRIED)
        first, k = np.nonzero(tried < len(lasts))
        starts, stops = firsts[first], lasts[tried[first, k]] + 1
        matching = (series.units[starts] == series.units[stops - 1]) & (
            self.jumps[0, starts] * self.jumps[1, stops - 1] > 0
        )
        starts = np.concatenate([starts[matching], firsts, bounds[len(firsts) :, 0]])
        stops = np.concatenate([stops[matching], bounds[: len(firsts), 1], lasts + 1])
        inner = series.follows[starts] & np.append(series.follows, False)[stops]
        short = (stops - starts > 1) & (stops - starts <= series.sizes[starts] / (2 - inner / 2))
        return starts[short], stops[short]

    def likelihood(self, starts: Integers, stops: Integers, undone: Conversion | None) -> Floats:
        product = np.ones(len(starts))
        for side, at in enumerate((starts, stops - 1)):
            x = self.series.x[at] if undone is None else undone.undo(self.series.x[at])
            z = (np.arcsinh(x / self.width[at]) - self.expected[side, at]) / self.scales[side, at]
            product *= np.where(self.known[side, at], standard_t(z, self.df), 1.0)
        return product + 1e-300

    def shifted(self, starts: Integers, stops: Integers) -> Floats:
        """The likelihood under a shift, or a factor, of any size."""
        ends = np.array([[0], [1]]), np.array([starts, stops - 1])
        scales, jumps, width = self.scales[ends], self.jumps[ends], self.width[ends[1]]
        expected = width * np.sinh(self.expected[ends])
        with np.errstate(all="ignore"):
            relative = scales * np.hypot(expected, width) / np.abs(expected)
            as_factor = np.log(self.series.x[ends[1]] / expected), relative
            likelihood = np.zeros(len(starts))
            for (up, down), (a, b) in (jumps * scales, scales), as_factor:
                matching = standard_t((up - down) / np.hypot(a, b), self.df) * b / np.hypot(a, b)
                likelihood = np.fmax(likelihood, error_sizes(up / a) * matching)
        return likelihood

    def widened(self, start: int, stop: int) -> tuple[int, int]:
        """Take in neighbours that were set aside as outliers on the same side."""
        follows, hidden = np.append(self.series.follows, False), self.found.hidden
        sign = np.sign(self.jumps[0, start] if self.known[0, start] else self.jumps[1, stop - 1])
        while follows[start] and hidden[start - 1] and sign * self.jumps[0, start - 1] > _JUMP:
            start -= 1
        while follows[stop] and hidden[stop] and sign * self.jumps[1, stop] > _JUMP:
            stop += 1
        return int(start), int(stop)

    def stays_away(self, start: int, stop: int) -> bool:
        """Whether its values keep to one side of the line between the levels before and after."""
        known = self.known[[0, 1], [start, stop - 1]]
        levels = self.expected[[0, 1], [start, stop - 1]][known]
        if not len(levels):
            return False
        y = self.found.y[start:stop]
        away = y - np.linspace(levels[0], levels[-1], stop - start)
        jumps = away[[0, -1]][known]
        # A lone outlier starts or ends no run.
        inner = (y[[1, -2]][known] - levels) / jumps
        return bool((away / jumps.mean() > 0.25).mean() >= 0.9 and (inner > 0.4).all())
