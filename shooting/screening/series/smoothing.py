"""A series' values as the rest of their unit predicts them."""

from collections.abc import Sequence

import numpy as np

from shooting.data.columns.robust_stats import quantile
from shooting.kernels import Booleans, Floats, Integers
from shooting.kernels.screening.smoother import Smoothed, Trend, nearby_sums, smooth
from shooting.screening.rules.cycles import effects
from shooting.screening.series.series import ScalePrior, Series

# From noise about a level, through a random walk, to a smooth curve; 1 marks a free first slope.
_TRENDS = (
    *(Trend(1.0, 0.01, 0.0, 0.0), Trend(1.0, 0.3, 0.0, 0.0), Trend(0.1, 1.0, 0.0, 0.0)),
    *(Trend(1.0, 0.05, 0.002, 1.0), Trend(0.1, 1.0, 0.01, 1.0)),
    *(Trend(0.2, 0.5, 0.3, 1.0), Trend(0.02, 0.1, 1.0, 1.0)),
)
_DECAY = 0.93  # Of a residual's weight in the local scale, per place
_SET_ASIDE_FROM, _SIDES = 5.0, 3.0  # Scales
_ROUNDS = 4
# At the end of a series only one side speaks, and a lasting change looks like an error.
_AT_AN_END = 1.5
_UNKNOWN = 1e5
_STEADY = 4.0  # Times the median deviation of the steps

Cycles = Sequence[tuple[Integers, int]]
"""For each, the rows' phases and its length in periods."""


class Smoother:
    """Smooths y = asinh(x / width), less its `regular` part, with the trend that predicts it best.

    The variances of `smoothed` are relative to the `local` scale, and `scale` is that of the
    prediction. The `hidden` values are predicted, but predict nothing: at first those that are
    known to be `wrong`, and then outliers too.
    """

    def __init__(self, series: Series, hidden: Booleans, cycles: Cycles = ()) -> None:
        self.series, self.hidden, n = series, hidden.copy(), len(series.x)
        self.wrong = hidden.copy()
        y = np.arcsinh(series.x / series.width)
        self.regular = _regular_part(series, y, cycles)
        self.y = y - self.regular
        self.rounding = series.resolution / np.hypot(series.x, series.width) / 2
        self.trend = _TRENDS[0] if series.times is None else self._best_trend()
        self.smoothed = Smoothed(*np.empty((4, n)), *np.empty((2, 2, n)))
        self.local, self.scale = np.full(n, np.inf), np.empty(n)
        self._pass(np.ones(n, bool))

    def set_aside(self, wrong: Booleans, at_ends: bool) -> None:
        """Hide the `wrong` values and the outliers; of neighbours only the worst in each round.

        A unit's first and last value may be all that shows a run, so they go only `at_ends`.
        """
        series, follows = self.series, np.append(self.series.follows, False)
        for round_ in range(_ROUNDS):
            size = np.abs(self.y - self.smoothed.mean) / self.scale
            far = size > _SET_ASIDE_FROM
            new = far & ~self.hidden
            if series.times is not None:
                sizes = np.pad(np.where(new, size, 0.0), 1)
                new &= (follows[:-1] & follows[1:]) | at_ends
                new &= (size >= sizes[:-2] * follows[:-1]) & (size > sizes[2:] * follows[1:])
            aside = wrong | new | (self.hidden & far)
            changed = series.per_unit(aside != self.hidden, np.logical_or) != 0
            # The first pass had no scale to tell a jump by.
            changed |= not (round_ or at_ends)
            if not changed.any():
                return
            self.hidden = aside
            self._pass(changed)

    def prediction(self) -> tuple[Floats, Floats]:
        """The mean and the scale. At a change of level, a value's own side predicts it."""
        mean, scale, found = self.smoothed.mean.copy(), self.scale.copy(), self.smoothed
        at = np.flatnonzero(scale**2 > 2 * (found.variance * self.local**2 + self.rounding**2))
        for side in (0, 1) if self.series.times is not None else ():
            own = self.one_sided_scale(side, at)
            sides = (own < scale[at]) & (
                np.abs(self.y[at] - found.one_sided[side, at]) < _SIDES * own
            )
            mean[at[sides]], scale[at[sides]] = found.one_sided[side, at[sides]], own[sides]
        return mean, scale

    def one_sided_scale(self, side: int, at: Integers) -> Floats:
        variance = self.smoothed.one_sided_variance[side, at]
        return np.sqrt(variance * self.local[at] ** 2 + self.rounding[at] ** 2)

    def _best_trend(self) -> Trend:
        learned = self.series.learned
        series, y, rounding = self.series[learned], self.y[learned], self.rounding[learned]
        inner = series.follows & np.append(series.follows[1:], False)
        counted, tried = inner if inner.any() else series.follows, []
        typical = np.exp(np.log(np.hypot(np.diff(y, prepend=0), rounding))[series.follows].mean())
        for trend in _TRENDS:
            free = trend._replace(first_slope=trend.first_slope * 100)
            found = _smooth(series, y, np.zeros(len(y), bool), np.full(len(y), np.inf), free)
            misses = np.hypot(y - found.mean, rounding)[counted]
            # The first slope is about as large as a typical step, in units of the local scale.
            local = np.exp(np.log(misses / np.sqrt(found.variance[counted])).mean())
            first = trend.first_slope * min(float(typical / local) ** 2, _UNKNOWN / 100)
            tried.append((np.log(misses + 0.2 * local).mean(), trend._replace(first_slope=first)))
        return min(tried)[1]

    def _pass(self, chosen: Booleans) -> None:
        """Smooth the chosen units, and then take their local scale from the nearby residuals."""
        whole = bool(chosen.all())
        series, at = (
            (self.series, slice(None)) if whole else (self.series[chosen], np.flatnonzero(chosen))
        )
        y, hidden, rounding, local = self.y[at], self.hidden[at], self.rounding[at], self.local[at]
        found = _smooth(series, y, hidden, np.maximum(local, rounding), self.trend)
        counted = ~hidden & (found.variance < _UNKNOWN)
        sizes = np.sqrt(((y - found.mean) ** 2 + rounding**2) / found.variance)
        # A mean of logarithms resists outliers, and the offset keeps tiny residuals from ruling it.
        logs = np.log(1.9 * sizes if np.isinf(local[0]) else 0.9 * sizes + 0.45 * local)
        if series.times is None:
            sums = series.per_unit(logs * counted) - logs * counted
            counts = series.per_unit(counted * 1.0) - counted
        else:
            sums, counts = _nearby(series, logs, counted).sum(axis=1)
        if whole:
            self.smoothed, self._prior = found, ScalePrior.fit(sums, counts, logs, counted)
        for kept, part in () if whole else zip(self.smoothed, found, strict=True):
            kept[..., at] = part
        self.local[at] = local = self._prior.scales(sums, counts)
        # Where the level changes, a value may side with either neighbour, or lie between.
        change = np.maximum(found.gap**2 - 4 * found.gap_variance * local**2, 0.0) / 12
        variance = found.variance * local**2 + rounding**2
        # An extrapolation is no better than that for the next value further in.
        ends = np.flatnonzero(found.gap_variance > _UNKNOWN)
        side = (found.one_sided_variance[0, ends] > _UNKNOWN).astype(int)
        inner = (ends + 2 * side - 1).clip(0, len(y) - 1)
        usable = (found.one_sided_variance[side, inner] < _UNKNOWN) & ~hidden[inner]
        miss = np.where(usable, y[inner] - found.one_sided[side, inner], 0.0)
        variance[ends] = np.maximum(variance[ends] * _AT_AN_END**2, miss**2)
        self.scale[at] = np.sqrt(variance + change)


def _regular_part(series: Series, y: Floats, cycles: Cycles) -> Floats:
    """The cycles, and a drift that all units share, as that of an age."""
    part = np.zeros(len(y))
    for phase, length in cycles:
        part += effects(y - part, series.units, series.periods, phase[series.rows], length)
    if (
        series.times is not None
        and (moves := series.follows[1:] & (np.diff(series.times) > 0)).any()
    ):
        slopes = (np.diff(y - part)[moves] / np.diff(series.times)[moves])[:: 1 + len(y) // 5000]
        if abs(drift := quantile(slopes)) > _STEADY * quantile(np.abs(slopes - drift)):
            part += drift * series.times
    return part


def outer_scales(series: Series, sizes: Floats) -> Floats:
    """The local scale by the earlier values (row 0) and by the later, which no error ahead widens.

    `sizes` has a row for each side, with NaN for a residual that does not count.
    """
    scales, offset = np.empty(sizes.shape), sizes
    for _ in range(2):
        for side, logs in enumerate(np.log(0.9 * sizes + offset)):
            counted = ~np.isnan(logs)
            sums, counts = _nearby(series, np.nan_to_num(logs), counted)[:, side]
            scales[side] = ScalePrior.fit(sums, counts, logs, counted).scales(sums, counts)
        offset = 0.45 * scales
    return scales


def _nearby(series: Series, logs: Floats, counted: Booleans) -> Floats:
    """The sums and the counts, each of the earlier and of the later values."""
    both = np.empty((2, 2, len(logs)))
    nearby_sums(logs, counted.astype(float), series.starts, _DECAY, *both)
    return both


def _smooth(series: Series, y: Floats, hidden: Booleans, local: Floats, trend: Trend) -> Smoothed:
    out = Smoothed(*np.zeros((4, len(y))), *np.empty((2, 2, len(y))))
    if series.times is not None:
        smooth(y, series.times, series.starts, hidden, local, trend, out)
        return out
    others = series.per_unit(~hidden * 1.0) - ~hidden
    mean = (series.per_unit(y * ~hidden) - y * ~hidden) / others.clip(1)
    return out._replace(
        mean=series.unit_median(y) if np.isinf(local[0]) else mean,
        variance=np.where(others > 1, 1 + 1 / others.clip(1), 100 * _UNKNOWN),
    )
