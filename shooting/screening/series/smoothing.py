"""A series' values as the rest of their unit predicts them."""

from dataclasses import dataclass

import numpy as np

from shooting.kernels import Booleans, Floats
from shooting.kernels.screening.smoother import Smoothed, Trend, nearby_sums, smooth
from shooting.screening.series.series import Series, shrunken

# From noise about a level, through a random walk, to a smooth curve; 1 marks a free first slope.
_TRENDS = (
    *(Trend(1.0, 0.01, 0.0, 0.0), Trend(1.0, 0.3, 0.0, 0.0), Trend(0.1, 1.0, 0.0, 0.0)),
    *(Trend(1.0, 0.05, 0.002, 1.0), Trend(0.1, 1.0, 0.01, 1.0)),
    *(Trend(0.2, 0.5, 0.3, 1.0), Trend(0.02, 0.1, 1.0, 1.0)),
)
_DECAY = 0.93  # Of a residual's weight in the local scale, per place
_SET_ASIDE_FROM = 5.0  # Scales
_ROUNDS = 4
# At the end of a series only one side speaks, and a lasting change looks like an error.
_AT_AN_END = 1.5
_UNKNOWN = 1e5


@dataclass(frozen=True, eq=False)
class Smoothing:
    """`y` is asinh(x / width), and `scale` that of its prediction `mean`."""

    series: Series
    y: Floats
    smoothed: Smoothed
    local: Floats
    """The scale to which the variances of `smoothed` are relative."""
    rounding: Floats
    hidden: Booleans

    @property
    def mean(self) -> Floats:
        return self.smoothed.mean

    @property
    def scale(self) -> Floats:
        """Where the level changes, the value may side with either neighbour, or lie between."""
        found, square = self.smoothed, self.local**2
        change = np.maximum(found.gap**2 - 4 * found.gap_variance * square, 0.0) / 12
        ends = np.where(found.gap_variance > _UNKNOWN, _AT_AN_END**2, 1.0)
        return np.sqrt(found.variance * square * ends + change + self.rounding**2)

    def one_sided_scale(self, side: int) -> Floats:
        return np.hypot(np.sqrt(self.smoothed.one_sided_variance[side]) * self.local, self.rounding)


class Smoother:
    """Chooses the trend that predicts a series best, and smooths with its outliers set aside."""

    def __init__(self, series: Series, width: Floats, resolution: Floats) -> None:
        self.series = series
        self.y = np.arcsinh(series.x / width)
        self.rounding = resolution / np.hypot(series.x, width) / 2
        self.trend = _TRENDS[0]
        if series.times is not None:
            learned = series.learned
            part = self if learned.all() else self._part(learned)
            self.trend = part._best_trend()

    def robustly(self, hidden: Booleans, earlier: Smoothing | None = None) -> Smoothing:
        """Of outliers that are neighbours, each round sets aside only the worst.

        A unit's first and last value stay in at first, as they may be all that shows a run.
        """
        if earlier is None:
            found = self._pass(self.trend, hidden, None)
        elif (hidden & ~earlier.hidden).any():
            found = self._pass(self.trend, hidden, earlier.local)
        else:
            found = earlier
        for round_ in range(_ROUNDS):
            size = np.abs(self.y - found.mean) / found.scale
            far = size > _SET_ASIDE_FROM
            new = far & ~found.hidden
            if self.series.times is not None:
                rivals = np.pad(np.where(new, size, 0.0), 1)
                follows = np.append(self.series.follows, False)
                new &= (follows[:-1] & follows[1:]) | (earlier is not None)
                new &= (size >= rivals[:-2] * follows[:-1]) & (size > rivals[2:] * follows[1:])
            aside = hidden | new | (found.hidden & far)
            if (round_ or earlier is not None) and np.array_equal(aside, found.hidden):
                break
            found = self._pass(self.trend, aside, found.local)
        return found

    def _part(self, chosen: Booleans) -> "Smoother":
        part = object.__new__(Smoother)
        part.series, part.y = self.series[chosen], self.y[chosen]
        part.rounding = self.rounding[chosen]
        return part

    def _best_trend(self) -> Trend:
        inner = self.series.follows & np.append(self.series.follows[1:], False)
        counted = inner if inner.any() else self.series.follows
        none, steps = np.zeros(len(self.y), bool), np.diff(self.y, prepend=0.0)
        typical = np.exp(np.log(np.hypot(steps, self.rounding))[self.series.follows].mean())
        tried = []
        for trend in _TRENDS:
            found = self._smooth(trend._replace(first_slope=trend.first_slope * 100), none, None)
            misses = np.hypot(self.y - found.mean, self.rounding)[counted]
            # The first slope is about as large as a typical step, in units of the local scale.
            local = np.exp(np.log(misses / np.sqrt(found.variance[counted])).mean())
            first = trend.first_slope * min(float(typical / local) ** 2, _UNKNOWN / 100)
            tried.append((np.log(misses + 0.2 * local).mean(), trend._replace(first_slope=first)))
        return min(tried)[1]

    def _smooth(self, trend: Trend, hidden: Booleans, local: Floats | None) -> Smoothed:
        series, n = self.series, len(self.y)
        out = Smoothed(*np.empty((4, n)), *np.empty((2, 2, n)))
        if series.times is not None:
            scale = np.full(n, np.inf) if local is None else np.maximum(local, self.rounding)
            smooth(self.y, series.times, series.starts, hidden, scale, trend, out)
            return out
        others = series.per_unit(~hidden * 1.0) - ~hidden
        mean = (series.per_unit(self.y * ~hidden) - self.y * ~hidden) / others.clip(1)
        variance = np.where(others > 1, 1 + 1 / others.clip(1), 1e7)
        middle = series.unit_median(self.y) if local is None else mean
        return Smoothed(middle, variance, np.zeros(n), np.zeros(n), *out[4:])

    def _pass(self, trend: Trend, hidden: Booleans, local: Floats | None) -> Smoothing:
        """Smooth, and then take the local scale from the nearby residuals."""
        series, smoothed = self.series, self._smooth(trend, hidden, local)
        counted = ~hidden & (smoothed.variance < _UNKNOWN)
        sizes = np.hypot(self.y - smoothed.mean, self.rounding) / np.sqrt(smoothed.variance)
        # A mean of logarithms resists outliers, and the offset keeps tiny residuals from ruling it.
        logs = np.log(1.9 * sizes if local is None else 0.9 * sizes + 0.45 * local)
        if series.times is None:
            sums = series.per_unit(logs * counted) - logs * counted
            counts = series.per_unit(counted * 1.0) - counted
        else:
            sums, counts = np.empty((2, len(logs)))
            nearby_sums(logs, counted.astype(float), series.starts, _DECAY, sums, counts)
        local = np.exp(shrunken(sums, counts, logs, counted))
        return Smoothing(series, self.y, smoothed, local, self.rounding, hidden)
