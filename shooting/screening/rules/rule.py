"""The kinds of rule, their text, and the rows that break them."""

import re
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from shooting.kernels import Booleans, Floats, Integers
from shooting.screening.layout.columns import combined
from shooting.screening.layout.layout import Layout

_PLAIN_NAME = re.compile(r"[^\W\d][\w.]*")
_FLOAT_ERROR = 1e-9
# Numbers that were rounded to six or four significant digits leave these relative errors. A table
# was rounded so if more than this share of its rows need it.
_RELATIVE_ERRORS, _ROUNDED_SHARE = (5e-6, 2e-4), 0.02
# A found rule speaks for a group if so many of its rows, and such a share of them, agree.
_FEWEST_AGREEING, _AGREEING_SHARE = 3, 2 / 3
_USUAL_CHANGES = 5


def spelled(name: Hashable) -> str:
    text = str(name)
    return text if _PLAIN_NAME.fullmatch(text) else "`" + text.replace("`", "``") + "`"


@dataclass(frozen=True)
class Sum:
    """Σ sign × column = constant. The `total`, if there is one, comes first with the sign −1."""

    columns: tuple[Hashable, ...]
    signs: tuple[int, ...]
    constant: float = 0.0
    has_total: bool = True

    @property
    def text(self) -> str:
        terms = list(zip(self.columns, self.signs, strict=True))[self.has_total :]
        parts = " ".join(f"{'+' if sign > 0 else '-'} {spelled(name)}" for name, sign in terms)
        parts = parts.removeprefix("+ ")
        if not self.has_total:
            return f"{parts} = {self.constant:.12g}"
        rest = f" {'-' if self.constant > 0 else '+'} {abs(self.constant):.12g}" * bool(
            self.constant
        )
        return f"{spelled(self.columns[0])} = {parts}{rest}"

    def excess(self, layout: Layout) -> Floats:
        """Σ sign × cell − constant; NaN where a cell is missing."""
        cells = (layout.columns[name].numbers for name in self.columns)
        return sum(map(np.multiply, self.signs, cells), np.array(-self.constant))

    def tolerance(self, layout: Layout) -> Floats:
        """What rounding can add up to, unless the table shows that its sums are exact."""
        columns = [layout.columns[name] for name in self.columns]
        sizes = sum(np.abs(column.numbers) for column in columns)
        excess, rounding = np.abs(self.excess(layout)), sum(column.step for column in columns) / 2
        found = np.asarray(_FLOAT_ERROR * sizes)
        for relative in _RELATIVE_ERRORS:
            wider = rounding + relative * sizes
            if ((excess > found) & (excess <= wider)).sum() > _ROUNDED_SHARE * (
                excess <= wider
            ).sum():
                found = np.asarray(wider)
        return found

    def broken(self, layout: Layout) -> Booleans:
        return np.abs(self.excess(layout)) > self.tolerance(layout)

    def implied(self, layout: Layout, name: Hashable, rows: Integers) -> Floats:
        """The value of a column that the others give."""
        terms = zip(self.columns, self.signs, strict=True)
        others = sum(s * layout.columns[n].numbers[rows] for n, s in terms if n != name)
        return np.asarray(self.constant - others) * self.signs[self.columns.index(name)]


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
        return low >= high if self.strict else low > high


@dataclass(frozen=True)
class Range:
    """The limits of a date are in days."""

    column: Hashable
    low: float = -np.inf
    high: float = np.inf
    strict: tuple[bool, bool] = (False, False)
    of_dates: bool = False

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
        return combined(*(layout.columns[name].codes for name in self.columns))

    def broken(self, layout: Layout, ignored: Booleans | bool = False) -> Booleans:
        groups = np.where(ignored, -1, self.groups(layout))
        return (groups >= 0) & (np.bincount(groups + 1)[groups + 1] > 1)


Rule = Sum | Order | Range | Fixed | Key
