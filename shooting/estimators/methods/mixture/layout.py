"""The design in the sampler's slots, and which of its cells can be judged."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from shooting.estimators.inputs.design import Design
from shooting.kernels import Booleans, Floats, Integers

# With so few rows in a level, its dummy fits any response, so none can be called wrong.
_RARE_LEVEL_ROWS = 2
# Squares of cells must fit in single precision; a cell this far out is wrong anyway.
_FARTHEST = 1e12
_LEADING_ROWS = 2000
_SPIKE_SHARE, _SPIKE_ROWS = 0.25, 4
_COARSE_STEP = 0.3  # MADs
# Within so many typical distances of its centre, no value of an irregular column is suspect.
_REACH = 3.0
_TIED = 1e-12


@dataclass(frozen=True, eq=False)
class Layout:
    """`terms` lists the design's terms by slot, from slot 1. The other arrays include slot 0.

    An irregular column has few values or a spike of equal ones, or is a function of another
    column. No normal describes it, so it is judged by y and by its distance from a `centre`.
    """

    terms: Integers
    dummy: Booleans
    irregular: Booleans
    centre: Floats
    typical: Floats
    # The distance between neighbouring values, which is large in counts and ratings.
    step: Floats

    @classmethod
    def of(cls, design: Design) -> "Layout":
        variables = [design.response, *design.columns]
        centre, typical, step, spiked = map(np.array, zip(*map(_describe, variables), strict=True))
        leading = design.columns[:, :_LEADING_ROWS]
        dummy = np.append(False, design.binary)
        # In a small table, even a continuous column has large steps.
        coarse = step[1:] > max(_COARSE_STEP, 6 / design.n)
        irregular = spiked | np.append(False, coarse | _rise_or_fall_with_another(leading))
        irregular &= ~dummy

        # An order that the values decide makes the fit the same for any order of the columns.
        sizes = np.nan_to_num(np.abs(leading).clip(max=3))
        key = (sizes @ np.linspace(1, 2, sizes.shape[1])).round(6)
        terms = np.lexsort((key, ~(dummy | irregular)[1:]))
        by_slot = np.append(0, terms + 1)
        return cls(terms, *(a[by_slot] for a in (dummy, irregular, centre, typical, step)))

    @property
    def first_continuous(self) -> int:
        return 1 + int((self.dummy | self.irregular)[1:].sum())

    @property
    def slot_of_term(self) -> Integers:
        return np.argsort(self.terms) + 1

    def arrange(self, columns: Floats, response: Floats) -> Floats:
        """Slots × rows, from terms × rows."""
        return np.vstack([response, columns[self.terms]]).clip(-_FARTHEST, _FARTHEST)

    def judged(self, values: Floats) -> Booleans:
        """Which cells of rows × slots can be called wrong."""
        ordinary = self.irregular & (np.abs(values - self.centre) <= _REACH * self.typical)
        return ~(np.isnan(values) | self.dummy | ordinary)


def rare_groups(design: Design, most: int = _RARE_LEVEL_ROWS) -> list[Integers]:
    """The rows of each level, and of each column off its spike, that has at most so many."""
    members = [
        np.abs(design.columns[j]) > _TIED for j in np.flatnonzero(design.binary | design.tied)
    ]
    for name in design.X.columns.intersection(list(design.levels)) if design.levels else ():
        members.append((design.X[name] == design.levels[name][0]).to_numpy())
    return [np.flatnonzero(rows) for rows in members if np.count_nonzero(rows) <= most]


def _describe(column: Floats) -> tuple[float, float, float, bool]:
    """The centre, the typical distance from it, the step between values, and if it has a spike."""
    values = np.sort(column[~np.isnan(column)])
    n = len(values)
    starts = np.append(0, np.flatnonzero(values[1:] - values[:-1] > _TIED) + 1)
    runs = np.append(starts[1:], n) - starts
    spiked = runs.max() >= max(math.ceil(_SPIKE_SHARE * n), min(_SPIKE_ROWS, n // 2 + 1))
    centre = values[starts[runs.argmax()]] if spiked else 0.0

    distances = np.sort(np.abs(values - centre))
    distances = distances[distances > _TIED]
    typical = 1.0
    if len(distances):
        # The quartile takes in a far group of values, unless it is as far out as gross errors are.
        last = len(distances) - 1
        typical = min(distances[3 * last // 4], 5 * distances[last // 2])

    low = int(0.15 * n)
    steps = np.count_nonzero((starts > low) & (starts < n - low))
    return centre, typical, (values[n - 1 - low] - values[low]) / max(steps, 1), spiked


def _rise_or_fall_with_another(columns: Floats) -> Booleans:
    """Columns such as x and x², which put the rows in the same order and share every error."""
    orders = np.argsort(np.stack([columns, -columns], axis=1), axis=2, kind="stable")
    keys = [min(rising.tobytes(), falling.tobytes()) for rising, falling in orders]
    counts = Counter(keys)
    return np.array([counts[key] > 1 for key in keys])
