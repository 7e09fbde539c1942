"""A finding: one question about a table, with the cells that it concerns."""

import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from shooting.kernels import Integers
from shooting.screening.rules.rule import Rule

VALUE = "unlikely value"
SWAP = "swapped cells"
ROW = "contradictory row"
RUN = "run in another unit"
UNIT = "values in another unit"
SHIFT = "shifted run"
GROUP = "outlying group"
SIGN = "wrong sign"
SLIPPED = "slipped column"
STUCK = "stuck value"
STEPS = "values in equal steps"
FILLED = "filled-in value"
COPIED_VALUES = "copied values"
MISPLACED = "rows under the wrong unit"
COPY = "copied row"
CODE = "missing-value code"
SPELLING = "misspelt category"
PATTERN = "broken pattern"
TEXT = "text among numbers"
TIME = "wrong date or time"
SUM, FORMULA = "broken sum", "broken formula"
ORDER = "broken order"
RANGE = "out of range"
FIXED = "contradicted value"
KEY = "repeated key"
# Against an earlier table
COLUMN_MISSING, COLUMN_NEW = "missing column", "new column"
LEVEL_NEW, COLUMN_UNIT = "new level", "column in another unit"

# What a test looks for.
CELL, PLACE, REPETITION, RULE = "cell", "place", "repetition", "rule"
# How the cells are shown: along the time or the file, against a witness, beside the histogram of
# their column, or in their rows.
IN_ORDER, BY_WITNESS, IN_COLUMN, IN_ROWS = "order", "witness", "column", "rows"

ASKED_ABOVE = 0.5
# More like findings than this are a habit of the table, and one question.
MOST_QUESTIONS = 10


class Line(NamedTuple):
    """`row` is a position. Without a `column` the whole row is meant, and the other way round."""

    row: int | None
    column: Hashable | None = None
    suggestion: object = None


@dataclass(frozen=True)
class Finding:
    """An error competes with two other accounts of the cells: chance, and something real."""

    kind: str
    lines: tuple[Line, ...]
    reason: str
    surprise: float
    """The log odds of an error against chance."""
    real: float = 0.003
    """The odds of something real against an error, if the table has no other such finding."""
    columns: tuple[Hashable, ...] = ()
    """The columns that the evidence lies in, such as those of a rule."""
    others: tuple[int, ...] = ()
    """The rows that are evidence, such as the original of a copy."""
    rule: Rule | None = None
    test: str = RULE
    picture: str = IN_ROWS
    remedy: str | None = None
    """What accepting does to a line without a suggestion: mark it missing, or exclude its row."""
    blamed: bool = True
    """False if the lines name two sets of cells, of which only one is wrong."""
    whole_rows: bool = False
    """Whether its rows are out of place, so that nothing else in them is asked about."""
    alike: float = 0.0
    """The table's other findings of this sort, as `settle` counts them."""

    @property
    def doubt(self) -> float:
        """The odds against an error. Each like finding makes something real likelier."""
        return math.exp(min(-self.surprise, 700)) + self.real * (1 + self.alike)

    @property
    def probability(self) -> float:
        return float(1 / (1 + self.doubt))

    @cached_property
    def rows_by_column(self) -> dict[Hashable, Integers]:
        """Whole rows stand under None."""
        found: dict[Hashable, list[int]] = {}
        for row, column, _ in self.lines:
            if row is not None:
                found.setdefault(column, []).append(row)
        return {column: np.array(rows) for column, rows in found.items()}

    @cached_property
    def rows(self) -> list[int]:
        return list(dict.fromkeys(line.row for line in self.lines if line.row is not None))


def lines_of(
    rows: Iterable[int], column: Hashable | None = None, value: object = None
) -> tuple[Line, ...]:
    return tuple(Line(int(row), column, value) for row in rows)
