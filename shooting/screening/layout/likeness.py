"""How near each other the ranks of the measurements lie in pairs of rows."""

from collections.abc import Hashable, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from shooting.data.columns.column_roles import MEASUREMENT
from shooting.kernels import Booleans, Floats, Integers
from shooting.screening.layout.columns import Column, row_hashes

_MOST_COLUMNS, _MOST_PAIRS = 8, 5000


class Likeness:
    def __init__(self, columns: Sequence[Column]) -> None:
        measured = (column for column in columns if column.role == MEASUREMENT)
        fullest = sorted(measured, key=lambda c: (np.isnan(c.numbers).sum(), str(c.name)))
        self.probes, self.columns = fullest[:_MOST_COLUMNS], columns

    @cached_property
    def copied(self) -> Booleans:
        """The rows that equal an earlier one."""
        return pd.Index(row_hashes(self.columns)).duplicated()

    @cached_property
    def _draws(self) -> Floats:
        return row_hashes(self.columns) / 2.0**64

    def mixed(self, units: Integers) -> Integers:
        """The distinct rows by unit, in an order that their cells decide but that looks random."""
        rows = np.flatnonzero((units >= 0) & ~self.copied)
        return rows[np.argsort(units[rows] + self._draws[rows])]

    def gains(
        self, order: Integers, units: Integers, keys: Sequence[Hashable], unless_sorted: bool
    ) -> Floats:
        """For each probe, the log of how much nearer a unit's successive rows are than any two."""
        pairs = np.flatnonzero(np.diff(units[order]) == 0)
        share = min(2 * len(pairs) / len(units), 1.0)
        pairs = pairs[:: 1 + len(pairs) // _MOST_PAIRS]
        gains = np.zeros(max(len(self.probes), 1))
        ends = order[np.array([pairs, pairs + 1])]
        for at, (column, (ordered, any_two, ranks)) in enumerate(
            zip(self.probes, self._ranks, strict=True)
        ):
            rows = ends[:, ~np.isnan(column.numbers[ends]).any(axis=0)]
            if unless_sorted:
                # Rows that share a value are a block, in which a counter passes no time.
                rows = rows[:, np.not_equal(*column.numbers[rows])]
            a, b = column.numbers[rows]
            is_sorted = unless_sorted and ((a <= b).all() or (a >= b).all())
            if column.name not in keys and len(a) > 2 and not is_sorted:
                new = rows[ranks[rows] < 0]
                ranks[new] = np.searchsorted(ordered, column.numbers[new])
                near = np.abs(ranks[rows[0]] - ranks[rows[1]]).mean()
                gains[at] = np.log((any_two + 1e-9) / (near + 0.02 * any_two + 1e-9))
        return share * gains

    @cached_property
    def _ranks(self) -> list[tuple[Floats, float, np.ndarray]]:
        """Each probe's sorted values, the mean distance of two ranks, and the ranks so far."""
        found = []
        for column in self.probes:
            # Thinning by the hash keeps the order of the rows out of it.
            thinned = column.numbers[self._draws < 4 * _MOST_PAIRS / len(self._draws)]
            ordered = np.sort(thinned[~np.isnan(thinned)])
            ranks, n = np.searchsorted(ordered, ordered), max(len(ordered), 1)
            any_two = float(2 * ranks @ (2 * np.arange(len(ranks)) - n + 1.0) / n**2)
            found.append((ordered, any_two, np.full(len(self._draws), -1, np.int32)))
        return found
