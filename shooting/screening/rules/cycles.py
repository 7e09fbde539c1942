"""Columns that come round again with the hour, the weekday, the day of the month or the season."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from shooting.data.columns.robust_stats import quantile
from shooting.kernels import Booleans, Floats, Integers
from shooting.screening.layout.columns import Column, combined
from shooting.screening.layout.layout import Layout
from shooting.screening.layout.panel import Panel
from shooting.screening.rules.spelling import spelled

_DAYS = {"time of day": 1, "weekday": 7, "day of the month": 30.4, "end of the month": 30.4}
_DAYS |= {"season": 365.25}
_PERIODS = {f"cycle of {length} periods": length for length in (4, 7, 12, 24)}
PHASES = (*_DAYS, *_PERIODS)

_LEARNED_ROWS, _OWN_FROM = 3000, 4  # With so many rounds, a unit has a pattern of its own
_LEAST_GAIN = 0.1  # Of the steps' mean log size, or of that of their largest twentieth


@dataclass(frozen=True)
class Cycle:
    """It is never broken, but its column's series are predicted with it."""

    column: Hashable
    phase: str

    @property
    def columns(self) -> tuple[Hashable, ...]:
        return (self.column,)

    @property
    def text(self) -> str:
        return f"{spelled(self.column)} follows the {self.phase}"

    def broken(self, layout: Layout) -> Booleans:
        return np.zeros(len(layout.table), bool)


def phases(panel: Panel) -> dict[str, tuple[Integers, int]]:
    """For each cycle that the time may have, the rows' phases and its length in periods."""
    if panel.clock is None or panel.periods.max() < 8:
        return {}
    found = {name: (panel.periods % length, length) for name, length in _PERIODS.items()}
    if panel.clock.in_days:
        times = np.nan_to_num(panel.clock.times)
        step = quantile(np.diff(np.unique(times[panel.order])))
        dates = np.floor(times).astype(np.int64).astype("M8[D]")
        months = dates.astype("M8[M]")
        season = months if step > 20 else (dates - dates.astype("M8[Y]")) // 7
        ranks = (times % 1 * 1440).round(), dates.view(int) % 7, dates - months, months + 1 - dates
        found = {
            name: (each.astype(np.int64), round(days / step))
            for (name, days), each in zip(_DAYS.items(), (*ranks, season), strict=True)
        }
        found["season"] = found["season"][0] % (12 if step > 20 else 53), found["season"][1]
    return {name: own for name, own in found.items() if 3 < own[1] <= panel.periods.max() / 2}


def effects(y: Floats, units: Integers, periods: Integers, phase: Integers, length: int) -> Floats:
    """How far each value's phase lies above the moving average, as the other periods show.

    The values are in the order of their units and times.
    """
    at, sums = np.arange(len(y)), np.append(0.0, y.cumsum())
    first, stop = units.searchsorted(units), units.searchsorted(units, "right")
    low = (at - length // 2).clip(first, np.maximum(stop - length, first))
    high = np.minimum(low + length, stop)
    residuals = y - (sums[high] - sums[low]) / (high - low)
    is_own = quantile(stop - first) >= _OWN_FROM * length
    groups = combined(units, phase) if is_own else combined(phase)
    ordered, counts = residuals[np.lexsort((residuals, groups))], np.bincount(groups)
    medians = (
        ordered[counts.cumsum() - 1 - counts // 2] + ordered[counts.cumsum() - (counts + 1) // 2]
    )
    misses = residuals - medians[groups] / 2
    reach = 3 * np.sqrt(np.bincount(groups, np.abs(misses) ** 0.5) / counts)[groups] ** 4
    residuals += misses.clip(-reach, reach) - misses
    own = combined(groups, periods)
    total, others = (
        np.bincount(groups, each)[groups] - np.bincount(own, each)[own]
        for each in (residuals, np.ones(len(y)))
    )
    return np.asarray(total / others.clip(1))


def find_cycles(layout: Layout, columns: Sequence[Column]) -> Iterator[Cycle]:
    """A cycle is borne out if the steps from one value to the next are smaller without it."""
    panel, tried = layout.panel, phases(layout.panel)
    for column in columns if tried else ():
        rows = panel.order[~np.isnan(column.numbers[panel.order])][:_LEARNED_ROWS]
        x, units, left = column.numbers[rows], panel.units[rows], dict(tried)
        if len(x) < 24 or not (follows := np.diff(units) == 0).any() or not np.ptp(x):
            continue
        y = np.log(x) if x.min() > 0 else x / np.ptp(x)
        size = _sizes(y, follows)
        while left:
            given = y, units, panel.periods[rows]
            adjusted = {name: y - effects(*given, own[rows], n) for name, (own, n) in left.items()}
            sizes = {name: _sizes(each, follows) for name, each in adjusted.items()}
            best = min(sizes, key=lambda name: sizes[name].sum())
            if (size - sizes[best]).sum() < 2 * _LEAST_GAIN:
                break
            yield Cycle(column.name, best)
            y, size, _ = adjusted[best], sizes[best], left.pop(best)


def _sizes(y: Floats, follows: Booleans) -> Floats:
    steps = np.diff(y)[follows]
    steps = np.sort(np.abs(steps - quantile(steps)))
    logs = np.log(steps + steps.mean() / 5 + 1e-12)
    return np.array([logs.mean(), logs[-len(logs) // 20 :].mean()])
