"""Sums whose cells lie in several rows: a running total, and a row that totals the others."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from shooting.kernels import Booleans, Floats, Integers
from shooting.screening.layout.columns import Column, combined
from shooting.screening.layout.layout import Layout
from shooting.screening.rules.equations import FEWEST_VALUES, HOLDING, finest, sum_roundings
from shooting.screening.rules.spelling import spelled, spelled_level

_SAMPLE, _TRIED_COLUMNS, _MOST_LEFT_OUT = 60, 3, 12
# With fewer groups than this, the columns bear each other out.
_FEW_GROUPS, _FEWEST_SUMS = 5, 3


class Sums(NamedTuple):
    """The first five have an entry for each cell of each sum, and start with the totals."""

    of: Integers
    rows: Integers
    columns: Integers
    """Places among the rule's columns."""
    signs: Floats
    values: Floats
    excess: Floats
    """What the parts give, less the total."""
    tolerance: Floats

    @property
    def broken(self) -> Booleans:
        return np.abs(self.excess) > self.tolerance

    @property
    def borne_out(self) -> Booleans:
        """The sums that hold, and not just because their parts are 0."""
        parts = np.bincount(self.of, (self.signs > 0) & (self.values != 0), len(self.excess))
        return (np.abs(self.excess) <= self.tolerance) & (parts > 1)


class Balance(ABC):
    columns: tuple[Hashable, ...]

    @property
    @abstractmethod
    def text(self) -> str:
        """As a user would state it."""

    @abstractmethod
    def _cells(self, layout: Layout) -> tuple[Integers, Integers, Integers]:
        """The sum, the row and the column of each cell; first each sum's total, in their order."""

    def sums(self, layout: Layout) -> Sums:
        (of, rows, at), columns = self._cells(layout), [layout.columns[n] for n in self.columns]
        values = np.array([column.numbers for column in columns])[at, rows]
        signs = np.where(np.arange(len(of)) > of.max(initial=-1), 1.0, -1.0)
        steps = np.array([column.step for column in columns])[at]
        excess, sizes, squares = (
            np.bincount(of, each).astype(float) for each in (signs * values, abs(values), steps**2)
        )
        # The roundings of many parts mostly cancel.
        roundings = sum_roundings(sizes, np.sqrt(squares))
        # Sums are few, and one that is slightly off is no sign of rounding.
        tolerance = finest(np.abs(excess), roundings, lambda e, t: (e > t).sum() > 1 + len(e) / 50)
        return Sums(of, rows, at, signs, values, excess, tolerance)

    def broken(self, layout: Layout) -> Booleans:
        sums = self.sums(layout)
        return np.isin(np.arange(len(layout.table)), sums.rows[np.flatnonzero(sums.broken)])


@dataclass(frozen=True)
class RunningTotal(Balance):
    """The first column grows by the second from each of a unit's periods to the next."""

    columns: tuple[Hashable, Hashable]

    @property
    def text(self) -> str:
        return "{} is the running total of {}".format(*map(spelled, self.columns))

    def _cells(self, layout: Layout) -> tuple[Integers, Integers, Integers]:
        before, now = layout.panel.steps
        at = np.repeat([0, 0, 1], len(now))
        return np.tile(np.arange(len(now)), 3), np.concatenate([now, before, now]), at


@dataclass(frozen=True)
class TotalRow(Balance):
    """Among the rows that agree `within` some columns, that of one `level` sums the others."""

    columns: tuple[Hashable, ...]
    label: Hashable
    level: str
    within: tuple[Hashable, ...] = ()
    left_out: tuple[str, ...] = ()

    @property
    def text(self) -> str:
        return (
            f"{spelled(self.label)} {spelled_level(self.level)} is the total of "
            + ", ".join(map(spelled, self.columns))
            + f" per {', '.join(map(spelled, self.within))}" * bool(self.within)
            + f" without {', '.join(map(spelled_level, self.left_out))}" * bool(self.left_out)
        )

    def _cells(self, layout: Layout) -> tuple[Integers, Integers, Integers]:
        label, groups = layout.columns[self.label], _groups(layout, self.within)
        is_total = label.holds([self.level])
        once = np.bincount(groups + 1, is_total)[groups + 1] == 1
        totals = np.flatnonzero(is_total & once & (groups >= 0))
        of = pd.Index(groups[totals]).get_indexer(groups)
        parts = np.flatnonzero((of >= 0) & ~is_total & ~label.holds(self.left_out))
        rows, width = np.append(totals, parts), len(self.columns)
        at = np.tile(np.arange(width), len(rows))
        return np.repeat(of[rows], width) * width + at, np.repeat(rows, width), at


def _groups(layout: Layout, names: Sequence[Hashable]) -> Integers:
    everyone = np.zeros(len(layout.table), np.int64)
    return combined(everyone, *(layout.columns[name].key_codes for name in names))


def find_running_totals(layout: Layout, columns: Sequence[Column]) -> Iterator[RunningTotal]:
    before, now = layout.panel.steps
    if len(now) < FEWEST_VALUES or len(columns) < 2:
        return
    some = np.linspace(0, len(now) - 1, min(_SAMPLE, len(now))).astype(int)
    old, new = (np.array([c.numbers[rows[some]] for c in columns]) for rows in (before, now))
    steps = np.array([column.step for column in columns])[:, None]
    for total, change, step, size in zip(columns, new - old, steps, np.abs(new), strict=True):
        miss, moves = np.abs(new - change), np.abs(change) > 2 * step
        near = ((miss <= step + steps + 1e-5 * size) & moves).sum(axis=1)
        near[columns.index(total)] = 0
        if near.max() > max((moves & ~np.isnan(miss[near.argmax()])).sum() / 2, 2):
            sums = (rule := RunningTotal((total.name, columns[near.argmax()].name))).sums(layout)
            held = sums.values[-len(now) :][sums.borne_out]
            # Changes that are lost in the rounding would fit any small column.
            held = held[np.abs(held) > 2 * sums.tolerance[sums.borne_out]]
            if _holds(len(held), sums.broken.sum()) and len(np.unique(held)) >= FEWEST_VALUES:
                yield rule


def find_total_rows(
    layout: Layout, columns: Sequence[Column], key: Sequence[Hashable]
) -> Iterator[TotalRow]:
    """Each column of a key may have a level that totals its others."""
    tried = sorted(columns, key=lambda c: (np.isnan(c.numbers).sum(), -np.nansum(c.numbers)))
    for label in (layout.columns[name] for name in key if name not in layout.panel.time):
        within = tuple(name for name in key if name != label.name)
        groups = _groups(layout, within)
        guesses = (_total_level(label, groups, c) for c in tried[:_TRIED_COLUMNS])
        if guess := next(filter(None, guesses), None):
            rule = TotalRow(tuple(c.name for c in columns), label.name, guess[0], within, guess[1:])
            if names := _totalled(rule.sums(layout), rule.columns):
                yield replace(rule, columns=names)


def _total_level(label: Column, groups: Integers, column: Column) -> tuple[str, ...]:
    """The level that is most often its group's largest, if it adds up; then those left out."""
    x = np.where((groups >= 0) & (label.codes >= 0), column.numbers, np.nan)
    largest = np.full(groups.max() + 2, np.nan)
    np.fmax.at(largest, groups, np.abs(x))
    level = np.bincount(label.codes[np.abs(x) == largest[groups]], minlength=1).argmax()
    chosen = np.unique(groups[(label.codes == level) & ~np.isnan(x)])
    chosen = chosen[:: 1 + len(chosen) // _SAMPLE]
    rows = np.flatnonzero(np.isin(groups, chosen) & ~np.isnan(x))
    if not len(rows):
        return ()
    levels, places = np.unique(label.codes[rows], return_inverse=True)
    cells = np.zeros((len(levels), len(chosen)))
    cells[places, np.searchsorted(chosen, groups[rows])] = x[rows]
    total, named = cells[levels == level][0], [level]
    cells[levels == level] = 0
    rounding = column.step * np.sqrt(np.count_nonzero(cells, axis=0) + 1) + 1e-5 * np.abs(total)
    # Subtotals and memoranda are left out one by one, as long as that brings the sums closer.
    for _ in range(min(_MOST_LEFT_OUT, len(chosen) // _FEW_GROUPS)):
        misses = np.abs(cells.sum(axis=0) - total - np.vstack([cells, 0 * total]))
        misfit = np.log1p(misses / (rounding + 1e-100)).sum(axis=1)
        if misfit.min() > misfit[-1] - 1:
            break
        cells[misfit.argmin()] = 0
        named.append(levels[misfit.argmin()])
    holding = np.abs(cells.sum(axis=0) - total) <= rounding
    return tuple(map(str, label.levels[named])) if holding.mean() > 0.5 else ()


def _totalled(sums: Sums, names: Sequence[Hashable]) -> tuple[Hashable, ...]:
    """The columns that add up. Means and rates in the same row do not exceed their parts."""
    totals, largest = np.abs(sums.values[: len(sums.excess)]), np.zeros(len(sums.excess))
    np.fmax.at(largest, sums.of, np.abs(sums.values) * (sums.signs > 0))
    # Small counts add up by chance.
    held = sums.borne_out & (totals > FEWEST_VALUES * sums.tolerance) & (totals > largest)
    holds, breaks, exceeds = (
        each.reshape(-1, len(names)).sum(axis=0) for each in (held, sums.broken, totals > largest)
    )
    few = len(totals) < _FEW_GROUPS * len(names)
    chosen = exceeds > 0 if few else (holds > 0) & (holds >= HOLDING * (holds + breaks))
    distinct = len(np.unique(totals[held & np.resize(chosen, len(held))]))
    enough = distinct >= (_FEWEST_SUMS if few else _FEW_GROUPS)
    enough &= holds[chosen].sum() > 2 * breaks[chosen].sum()
    return tuple(name for name, is_one in zip(names, chosen, strict=True) if is_one and enough)


def _holds(holding: int, broken: int) -> bool:
    return holding >= HOLDING * (holding + broken)
