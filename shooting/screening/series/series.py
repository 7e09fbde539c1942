"""One quantity in the order of its units and times, on a scale that evens out its steps."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from shooting.kernels import Booleans, Floats, Integers
from shooting.screening.layout.columns import decimal_step, dense
from shooting.screening.prediction import standard_t

_LEARNED_VALUES, _STRETCH = 3000, 250
_PRIOR_WEIGHTS = (0.3, 1.0, 3.0, 10.0, 40.0)
_LONGEST_GAP = 1000.0
# A curve must gain this much log-likelihood per value over the logarithm, which suits errors best.
_LOG_BONUS = 0.02
_LIKE_SIZE = 5.0
_MOST_FALLS, _RESTART = 0.02, 10.0  # Of a counter's steps; and in its usual steps
# A label names quantities if it leaves at most this share of the variance of the log sizes, and has
# so many values of each. With more levels than this, each must have several units.
_QUANTITIES_LEAVE, _OF_A_QUANTITY, _MOST_QUANTITIES = 0.5, 50, 12


@dataclass(frozen=True, eq=False)
class Series:
    """The known values of a column, or of columns that hold one quantity at different times."""

    x: Floats
    rows: Integers
    variables: Integers
    units: Integers
    times: Floats | None
    """In typical steps. Without them, a unit's values are in no order."""
    periods: Integers
    is_part: bool = False
    """Whether its column holds other quantities too."""

    @classmethod
    def of(
        cls,
        values: Floats,
        rows: Integers,
        variables: Integers | int,
        units: Integers,
        times: Floats | None,
        periods: Integers,
    ) -> "Series":
        """The cells are in order already; those without a value are dropped."""
        x = values[rows, variables]
        whole = cls(x, rows, np.broadcast_to(variables, rows.shape), units, times, periods)
        series = whole[~np.isnan(x)] if np.isnan(x).any() else whole
        if series.times is None or not len(series.x):
            return series
        gaps = np.diff(series.times) * series.follows[1:]
        typical = np.median(gaps[gaps > 0][:: 1 + len(gaps) // 5000]) if (gaps > 0).any() else 1.0
        return replace(series, times=np.append(0, (gaps / typical).clip(max=_LONGEST_GAP).cumsum()))

    @classmethod
    def along_rows(cls, values: Floats, times: Mapping[int, float]) -> "Series":
        """Each row is a unit, and each of these variables one of its times."""
        columns = np.array(sorted(times, key=times.__getitem__))
        rows, periods = np.indices((len(values), len(columns))).reshape(2, -1)
        in_order = np.array(sorted(times.values()))[periods]
        return cls.of(values, rows, columns[periods], rows, in_order, periods)

    def by_quantity(self, labels: Sequence[Integers]) -> list["Series"]:
        """Split a long table by the label, if any, that parts values of very different size."""
        best, least = None, _QUANTITIES_LEAVE
        for codes in (each[self.rows] for each in labels if len(self.x)):
            counts = np.bincount(codes + 1)
            levels = np.count_nonzero(counts)
            few = levels <= max(_MOST_QUANTITIES, len(self.starts) / 3)
            if levels > 1 and few and np.median(counts[counts > 0]) >= _OF_A_QUANTITY:
                known = self.learned & (self.x != 0)
                sizes = pd.Series(np.log(np.abs(self.x[known])))
                means = sizes.groupby(codes[known]).transform("median")
                left = (sizes - means).var() / (sizes.var() + 1e-9)
                if left < least and np.ptp(means) > np.log(_LIKE_SIZE**2):
                    best, least = codes, left
        if best is None:
            return [self]
        return [replace(self[best == code], is_part=True) for code in np.unique(best)]

    @cached_property
    def falls(self) -> Integers:
        """The places where it runs backwards, if it is a counter, which seldom does."""
        steps = np.diff(self.x, prepend=np.nan) * self.follows
        falls = np.flatnonzero(steps < 0)
        return falls[
            : len(falls) * (self.times is not None and len(falls) < _MOST_FALLS * (steps > 0).sum())
        ]

    def restarted(self) -> "Series":
        """A counter that falls to about 0, and goes on rising as before, begins a new series."""
        if not len(at := self.falls[self.falls < len(self.x) - 1]):
            return self
        steps, anew = np.diff(self.x, prepend=np.nan), np.zeros(len(self.x), bool)
        usual, following = self.unit_median(steps)[at], steps[at + 1]
        anew[at] = (self.x[at] < _RESTART * usual) & (following < -steps[at] / 2)
        anew[at] &= following > usual / _RESTART
        return replace(self, units=self.units + anew.cumsum()) if anew.any() else self

    def __getitem__(self, chosen: Booleans) -> "Series":
        times = None if self.times is None else self.times[chosen]
        parts = self.x[chosen], self.rows[chosen], self.variables[chosen]
        return Series(*parts, dense(self.units[chosen]), times, self.periods[chosen])

    @cached_property
    def follows(self) -> Booleans:
        """Whether the value before is of the same unit."""
        return np.append(False, np.diff(self.units) == 0)

    @cached_property
    def starts(self) -> Integers:
        return np.append(np.flatnonzero(~self.follows), len(self.x))

    @cached_property
    def by_period(self) -> Integers:
        return np.argsort(self.periods, kind="stable")

    def per_unit(self, values: np.ndarray, reduce: np.ufunc = np.add) -> Floats:
        """A sum or an extreme over each value's unit."""
        return np.repeat(reduce.reduceat(values, self.starts[:-1]), np.diff(self.starts))

    def unit_median(self, values: Floats) -> Floats:
        return pd.Series(values).groupby(self.units).transform("median").to_numpy()

    @cached_property
    def sizes(self) -> Floats:
        return self.per_unit(np.ones(len(self.x)))

    @cached_property
    def learned(self) -> Booleans:
        """Evenly spaced stretches, few enough to compare models on."""
        place = np.arange(len(self.x)) - np.repeat(self.starts[:-1], np.diff(self.starts))
        return ((place % _STRETCH == 0).cumsum() - 1) % (1 + len(self.x) // _LEARNED_VALUES) == 0

    @cached_property
    def resolution(self) -> Floats:
        """The smallest change that each value's unit can show."""
        steps = np.abs(np.diff(self.x, prepend=np.nan))
        smallest = self.per_unit(np.where(self.follows & (steps > 0), steps, np.inf), np.minimum)
        tied = self.per_unit((self.follows & (steps == 0)) * 1.0) >= np.maximum(self.sizes / 10, 2)
        step = max(decimal_step(self.x), 1e-9 * float(np.abs(self.x[self.learned]).mean()), 1e-300)
        # A unit that stands still but for a few changes says nothing of its resolution.
        changes = steps[self.follows & (steps > 0)][:: 1 + len(steps) // _LEARNED_VALUES]
        coarse = max(step, np.median(changes) / 20 if len(changes) else 0.0)
        moves = self.per_unit((self.follows & (steps > 0)) * 1.0) > 2
        return np.where(tied, np.where(moves, smallest, coarse), step)

    @cached_property
    def width(self) -> Floats:
        """The w of asinh(x / w): a line, a mild curve or each unit's logarithm."""
        size = np.abs(self.x)
        nonzero = self.per_unit((size > 0) * 1.0)
        level = np.exp(self.per_unit(np.log(np.where(size > 0, size, 1.0))) / nonzero.clip(1))
        negative = self.per_unit((self.x < 0) * 1.0)
        one_sign = np.minimum(negative, self.sizes - negative) <= self.sizes // 50
        zeros = nonzero < 0.98 * self.sizes
        logarithm = np.where(one_sign, np.where(zeros, 0.1, 0.02), 3.0) * level
        logarithm = np.maximum(logarithm, 2 * self.resolution)
        typical = max(float(np.median(level[self.learned])), float(self.resolution.min()))
        # Units of a like size share one curve, and very different quantities do not.
        common = np.clip(typical, level / _LIKE_SIZE, level * _LIKE_SIZE)
        widths = logarithm, 2 * common, 1e4 * common
        if one_sign.mean() < 0.5:
            return widths[-1]
        part = self[self.learned]
        fits = [part._fit_of_steps(w[self.learned], self.resolution[self.learned]) for w in widths]
        return widths[int(np.argmax(np.add(fits, [_LOG_BONUS, 0, 0])))]

    def _fit_of_steps(self, width: Floats, resolution: Floats) -> float:
        """The mean log-likelihood of the steps, with a shrunken scale for each unit."""
        y, slope = np.arcsinh(self.x / width), 1 / np.hypot(self.x, width)
        if self.times is None:
            steps, counted = y - self.unit_median(y), self.sizes > 2
        else:
            steps, counted = np.diff(y, prepend=0.0), self.follows
            steps -= np.median(steps[counted]) if counted.any() else 0.0
            # A step is as much a change of the value before it.
            slope = np.sqrt(slope * np.roll(slope, 1))
        if not counted.any():
            return 0.0
        steps = np.hypot(steps, resolution * slope / 2)
        logs = np.log(steps)
        sums, counts = self.per_unit(logs * counted) - logs, self.per_unit(counted * 1.0) - 1
        scale = ScalePrior.fit(sums, counts, logs, counted).scales(sums, counts)
        return float(np.log(standard_t(steps / (1.5 * scale), 3.0) * slope / scale)[counted].mean())


class ScalePrior(NamedTuple):
    """The column's typical log size, and for how many residuals it counts beside a value's own."""

    centre: float
    weight: float

    @classmethod
    def fit(cls, sums: Floats, counts: Floats, logs: Floats, counted: Booleans) -> "ScalePrior":
        """The weight under which the others' `sums` predict the `logs` best."""
        every = slice(None, None, 1 + len(logs) // _LEARNED_VALUES)
        s, n, target = (part[every][counted[every]] for part in (sums, counts, logs))
        if not len(target):
            return cls(0.0, 1.0)
        centre, weights = float(np.median(target)), np.array(_PRIOR_WEIGHTS)[:, None]
        misses = np.abs((s + weights * centre) / (n + weights) - target).mean(axis=1)
        return cls(centre, _PRIOR_WEIGHTS[misses.argmin()])

    def scales(self, sums: Floats, counts: Floats) -> Floats:
        return np.exp((sums + self.weight * self.centre) / (counts.clip(0) + self.weight))
