"""The kinds of rule, their text, and the rows that break them."""

from collections.abc import Hashable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from shooting.kernels import Booleans, Integers
from shooting.screening.layout.columns import combined
from shooting.screening.layout.layout import Layout
from shooting.screening.rules.balances import Balance
from shooting.screening.rules.cycles import Cycle
from shooting.screening.rules.equations import Equation
from shooting.screening.rules.spelling import spelled

# A found rule speaks for a group if so many of its rows, and such a share of them, agree.
_FEWEST_AGREEING, _AGREEING_SHARE = 3, 2 / 3
_USUAL_CHANGES = 5


@dataclass(frozen=True)
class Order:
    low: Hashable
    high: Hashable
    strict: bool = False

    @property
    def columns(self) -> tuple[Hashable, ...]:
        return self.low, self.high

    @property
    def text(self) -> str:
        return f"{spelled(self.low)} <{'=' * (not self.strict)} {spelled(self.high)}"

    def broken(self, layout: Layout) -> Booleans:
        low, high = (layout.columns[name].numbers for name in self.columns)
        return low >= high if self.strict else low > high + 1e-12 * np.abs(high)


@dataclass(frozen=True)
class Range:
    """The limits of a date are in days."""

    column: Hashable
    low: float = -np.inf
    high: float = np.inf
    strict: tuple[bool, bool] = (False, False)
    of_dates: bool = False
    is_guessed: bool = field(default=False, compare=False)
    """Whether only the column's values show the limits."""

    @property
    def columns(self) -> tuple[Hashable, ...]:
        return (self.column,)

    @property
    def text(self) -> str:
        low, high = (
            f"{np.datetime64(int(limit), 'D')}"
            if self.of_dates and np.isfinite(limit)
            else f"{limit:.12g}"
            for limit in (self.low, self.high)
        )
        first, second = (f"<{'=' * (not strict)}" for strict in self.strict)
        before = f"{low} {first} " * (self.low > -np.inf)
        return f"{before}{spelled(self.column)}" + f" {second} {high}" * (self.high < np.inf)

    def broken(self, layout: Layout) -> Booleans:
        x = layout.columns[self.column].numbers
        below = x <= self.low if self.strict[0] else x < self.low
        return below | (x >= self.high if self.strict[1] else x > self.high)


@dataclass(frozen=True)
class Fixed:
    """Rows that agree in the `owners` agree in the `column`."""

    column: Hashable
    owners: tuple[Hashable, ...]
    stated: bool = False

    @property
    def columns(self) -> tuple[Hashable, ...]:
        return self.column, *self.owners

    @property
    def text(self) -> str:
        return f"{spelled(self.column)} is fixed by {', '.join(map(spelled, self.owners))}"

    def groups(self, layout: Layout) -> Integers:
        return combined(*(layout.columns[name].codes for name in self.owners))

    def usual(self, layout: Layout) -> tuple[Integers, Integers, Integers]:
        """For each row, its group's commonest code, how often that occurs, and the group's size."""
        codes = layout.columns[self.column].codes
        groups = np.where(codes >= 0, self.groups(layout), -1)
        known, size = groups >= 0, codes.max() + 1
        pairs, counts = np.unique(groups[known] * size + codes[known], return_counts=True)
        by_count = np.argsort(counts, kind="stable")
        found = np.zeros((3, groups.max() + 2), np.int64)
        found[:2, pairs[by_count] // size] = pairs[by_count] % size, counts[by_count]
        found[2, :-1] = np.bincount(groups[known], minlength=groups.max() + 1)
        return found[0, groups], found[1, groups], found[2, groups]

    def broken(self, layout: Layout) -> Booleans:
        codes, (usual, agreeing, size) = layout.columns[self.column].codes, self.usual(layout)
        differs = (size > 0) & (codes != usual)
        if self.stated:
            return differs | ((agreeing < size) & (2 * agreeing <= size))
        broken = differs & (agreeing >= _FEWEST_AGREEING) & (agreeing >= _AGREEING_SHARE * size)
        return broken & ~self._lasting(layout, differs) if broken.any() else broken

    def _lasting(self, layout: Layout, differs: Booleans) -> Booleans:
        """The rows from before or after a change, such as a new name, which is no error."""
        if layout.panel.clock is None:
            return np.zeros(len(differs), bool)
        groups, times = self.groups(layout), pd.Series(layout.panel.clock.times)
        usual = times.where(~differs).groupby(groups)
        outside = (times < usual.transform("min")) | (times > usual.transform("max"))
        outside = differs & outside.to_numpy()
        pairs = combined(groups, layout.columns[self.column].codes) + 1
        whole = np.bincount(pairs, outside) == np.bincount(pairs)
        lasting = (whole & (np.bincount(pairs) > 1))[pairs] & outside
        # Where changes are usual, one last row is a change too, and so is one that is taken back.
        changes = len(np.unique(groups[lasting]))
        return lasting if changes < 2 else outside if changes < _USUAL_CHANGES else differs


@dataclass(frozen=True)
class Key:
    """No two rows agree in all of these columns."""

    columns: tuple[Hashable, ...]

    @property
    def text(self) -> str:
        return f"one row per {', '.join(map(spelled, self.columns))}"

    def groups(self, layout: Layout) -> Integers:
        """The time is the clock's, which knows two spellings and the hour that comes twice."""
        panel = layout.panel
        if panel.time and {*self.columns} == {*panel.unit, *panel.time}:
            return combined(panel.units, panel.periods)
        columns = [layout.columns[name] for name in self.columns]
        return combined(*(c.key_codes if len(columns) > 1 else c.codes for c in columns))

    def broken(self, layout: Layout, ignored: Booleans | bool = False) -> Booleans:
        groups = np.where(ignored, -1, self.groups(layout))
        return (groups >= 0) & (np.bincount(groups + 1)[groups + 1] > 1)


Rule = Equation | Balance | Order | Range | Fixed | Key | Cycle
