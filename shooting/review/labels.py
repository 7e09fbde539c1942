"""A DataFrame's index labels beside the row numbers by which decisions go."""

from collections.abc import Hashable, Iterable
from copy import copy
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from shooting.analysis.review.screener import Screener
from shooting.data.table import Table
from shooting.errors import InputError
from shooting.review.source import Screened
from shooting.screening.cells import Cells, inquiry_of, questions
from shooting.screening.screen import screen_table
from shooting.threads import Progress
from shooting.wording import quoted


@dataclass(frozen=True, eq=False)
class Labels:
    """Whole numbers from 0 up serve as their own row numbers."""

    index: pd.Index
    numbers: pd.Index

    @classmethod
    def of(cls, index: pd.Index) -> "Labels":
        if not index.is_unique:
            raise InputError(
                f"Several rows have the label {quoted(index[index.duplicated()][0])}, so a "
                "decision could not name one; call reset_index(drop=True) first."
            )
        is_numbered = index.dtype == np.int64 and (index >= 0).all()
        return cls(index, index if is_numbered else pd.RangeIndex(1, len(index) + 1))

    @property
    def are_numbers(self) -> bool:
        return self.index is self.numbers

    def number(self, label: Hashable) -> int:
        # A part of a date or of a MultiIndex gives a slice or a mask.
        at = (
            self.index.get_loc(label)
            if isinstance(label, Hashable) and label in self.index
            else None
        )
        if not isinstance(at, int | np.integer):
            raise InputError(f"There is no row {quoted(label)}; name one as `questions()` does.")
        return int(self.numbers[at])

    def of_rows(self, numbers: Iterable[int]) -> pd.Index:
        return self.index[self.numbers.get_indexer(list(numbers))]


class LabelledScreener(Screener):
    """Its findings name rows by their labels in sentences, and by their numbers otherwise."""

    def __init__(self, screened: Screened, labels: Labels) -> None:
        super().__init__(*screened)
        self._labels = labels

    def labelled(self) -> Cells:
        cells = self.cells()
        return cells if self._labels.are_numbers else self._labelled

    def _judged(
        self, table: Table, trusted: list[tuple[int, str]], against: Table | None, report: Progress
    ) -> Cells:
        if self._labels.are_numbers:
            return super()._judged(table, trusted, against, report)
        numbers = table.frame.index
        index = self._labels.of_rows(numbers)
        label = dict(zip(numbers, index, strict=True))
        texts = {
            name: {label[row]: text for row, text in own.items() if row in label}
            for name, own in table.reading.unreadable.items()
        }
        reading = replace(table.reading, unreadable=texts)
        named = replace(table, frame=table.frame.set_axis(index), reading=reading)
        vouched = [(label[row], column) for row, column in trusted if row in label]
        self._labelled = screen_table(named, self._checks, vouched, against, report)
        return _renumbered(self._labelled, numbers)


def _renumbered(cells: Cells, numbers: pd.Index) -> Cells:
    questions(cells)  # Their sentences are written now, with the labels.
    inquiry = copy(inquiry_of(cells))
    layout = inquiry.layout
    index = pd.RangeIndex(-layout.first_new, 0).append(numbers)
    inquiry.layout = replace(layout, table=layout.table.set_axis(index))
    return Cells(cells.observed.set_axis(numbers), inquiry)
