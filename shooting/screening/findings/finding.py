"""A finding: one question about a table, with the cells that it concerns."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from shooting.screening.rules.rule import Rule

VALUE = "unlikely value"
SWAP = "swapped cells"
ROW = "contradictory row"
RUN = "run in another unit"
UNIT = "values in another unit"
SHIFT = "shifted run"
STUCK = "stuck value"
MISPLACED = "rows under the wrong unit"
COPY = "copied row"
CODE = "missing-value code"
SPELLING = "misspelt category"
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

# More findings of one kind than this, in one column or by one rule, show a habit of the table.
MOST_QUESTIONS = 10


class Line(NamedTuple):
    """`row` is a position. Without a `column` the whole row is meant, and the other way round."""

    row: int | None
    column: Hashable | None = None
    suggestion: object = None


@dataclass(frozen=True)
class Finding:
    kind: str
    lines: tuple[Line, ...]
    reason: str
    columns: tuple[Hashable, ...] = ()
    """The columns that the evidence lies in, such as those of a rule."""
    others: tuple[int, ...] = ()
    """The rows that are evidence, such as the original of a copy."""
    probability: float = 1.0
    size: float = 1.0
    """The log₁₀ of its odds, or what compares to them. It orders findings that are equally sure."""
    rule: Rule | None = None

    @property
    def rows(self) -> list[int]:
        return list(dict.fromkeys(line.row for line in self.lines if line.row is not None))


def as_few(findings: Iterable[Finding], more: str) -> list[Finding]:
    """The findings, or one for all if they are too many. `more` names what they are."""
    found = list(findings)
    if len(found) <= MOST_QUESTIONS:
        return found
    lines = tuple(line for each in found for line in each.lines)
    others = tuple(row for each in found for row in each.others)
    reason = f"{found[0].reason} There are {len(found) - 1:,} more {more}."
    return [replace(found[0], lines=lines, others=others, reason=reason)]


def lines_of(
    rows: Iterable[int], column: Hashable | None = None, value: object = None
) -> tuple[Line, ...]:
    return tuple(Line(int(row), column, value) for row in rows)
