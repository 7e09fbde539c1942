"""The design in the sampler's slots, and which of its cells can be judged."""

import math
from dataclasses import dataclass

import numpy as np

from shooting.estimators.design import Design
from shooting.kernels import Booleans, Floats, Integers

# With so few rows in a level, its dummy fits any response, so none can be called wrong.
_RARE_LEVEL_ROWS = 2
# Squares of cells must fit in single precision; a cell this far out is wrong anyway.
_FARTHEST = 1e12
_ORDERING_ROWS = 2000
_SPIKE_SHARE, _SPIKE_ROWS = 0.25, 4


@dataclass(frozen=True, eq=False)
class Layout:
    """`terms` lists the design's terms by slot, from slot 1. The masks include slot 0."""

    terms: Integers
    dummy: Booleans
    spiked: Booleans

    @classmethod
    def of(cls, design: Design) -> "Layout":
        # An order that the values decide makes the fit the same for any order of the columns.
        sizes = np.abs(design.columns[:, :_ORDERING_ROWS]).clip(max=3)
        key = (np.nan_to_num(sizes) @ np.linspace(1, 2, sizes.shape[1])).round(6)
        spiked = design.tied | np.array([_has_spike(column) for column in design.columns])
        spiked &= ~design.binary
        terms = np.lexsort((key, ~(design.binary | spiked)))
        return cls(terms, np.append(False, design.binary[terms]), np.append(False, spiked[terms]))

    @property
    def first_continuous(self) -> int:
        return 1 + int((self.dummy | self.spiked).sum())

    @property
    def slot_of_term(self) -> Integers:
        return np.argsort(self.terms) + 1

    def arrange(self, columns: Floats, response: Floats) -> Floats:
        """Slots × rows, from terms × rows."""
        return np.vstack([response, columns[self.terms]]).clip(-_FARTHEST, _FARTHEST)


def _has_spike(column: Floats) -> bool:
    """Whether one value is so common that no continuous distribution describes the column."""
    values = np.sort(column[~np.isnan(column)])
    run = max(math.ceil(_SPIKE_SHARE * len(values)), min(_SPIKE_ROWS, len(values) // 2 + 1))
    return bool((values[run - 1 :] == values[: len(values) - run + 1]).any())


def rare_groups(design: Design, most: int = _RARE_LEVEL_ROWS) -> list[Integers]:
    """The rows of each level, and of each column off its spike, that has at most so many."""
    members = [np.abs(column) > 1e-12 for column in design.columns[design.binary | design.tied]]
    for name in design.levels.keys() & set(design.X.columns):
        members.append((design.X[name] == design.levels[name][0]).to_numpy())
    return [np.flatnonzero(rows) for rows in members if np.count_nonzero(rows) <= most]
