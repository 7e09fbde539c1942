"""What a writer says of its work: notes for the file's owner, and what they explain."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np

Progress = Callable[[float, str], object]
"""Gets the share of the work that is done, and what comes next."""


class Subject(Enum):
    """What may differ from the decided table or the original, each known by the key named here."""

    TYPE = auto()
    """A column's name."""
    DIGITS = auto()
    """The name of a column in single precision."""
    CODE = auto()
    """The name of a set of labels, and the new code."""
    METADATA = auto()
    """A key of a Parquet file's metadata."""
    CELL = auto()
    """The position of a cell that holds something else than was decided."""
    LINK = auto()
    """The range of a hyperlink that stays on a changed cell."""
    MERGED = auto()
    """A range that is no longer merged."""


@dataclass
class Account:
    progress: Progress = lambda share, step: None
    notes: list[str] = field(default_factory=list)
    rows_stay: bool = False
    """Whether excluded rows are emptied, so that those below keep their numbers."""
    _explained: set[tuple[Subject, Hashable]] = field(default_factory=set)

    def tell(self, note: str, subject: Subject, keys: Iterable[Hashable]) -> None:
        self.notes.append(note)
        self._explained.update((subject, key) for key in keys)

    def explains(self, subject: Subject, key: Hashable) -> bool:
        return (subject, key) in self._explained

    def moved(self, rows: np.ndarray, gone: Iterable[int]) -> np.ndarray:
        """The numbers that these rows have once others are `gone`."""
        return rows if self.rows_stay else rows - np.searchsorted(sorted(set(gone)), rows)
