"""The review queue: what there is to decide, in an order that holds while the user works."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

from shooting.analysis.suspects import Question, Screening
from shooting.data.decisions import CORRECT, MISSING, Decision
from shooting.screening.findings.causes import CODE

Places = dict[tuple[int, str | None], Decision]
"""The decisions in force, by their place."""


@dataclass(frozen=True)
class Item:
    """One suspect cell or, with a `question`, all the cells of a column that hold a code."""

    row: int
    column: str
    observed: Any
    expected: float = math.nan
    lower: float = math.nan
    upper: float = math.nan
    probability: float = math.nan
    cause: str | None = None
    suggestion: float = math.nan
    witnesses: tuple[str, ...] = ()
    testimony: tuple[Any, ...] = ()
    """What the witnesses held when the cell was judged."""
    instead: str | None = None
    shift: float = math.nan
    slope: str | None = None
    slope_before: float = math.nan
    slope_after: float = math.nan
    question: Question | None = None

    @property
    def rows(self) -> tuple[int, ...]:
        return (self.row,) if self.question is None else self.question.rows

    @property
    def key(self) -> tuple[object, ...]:
        return (self.row, self.column) if self.question is None else (self.column, self.observed)

    def suggested(self, row: int, note: str = "") -> Decision | None:
        """What accepting the suggestion decides, if there is one."""
        if self.cause == CODE:
            return Decision(row, self.column, MISSING, note=note)
        if math.isnan(self.suggestion):
            return None
        return Decision(row, self.column, CORRECT, self.suggestion, note)

    def decision(self, row: int, made: Places) -> Decision | None:
        return made.get((row, None)) or made.get((row, self.column))

    def open_rows(self, made: Places) -> list[int]:
        return [row for row in self.rows if self.decision(row, made) is None]

    def is_decided(self, made: Places) -> bool:
        return all(self.decision(row, made) for row in self.rows)


def by_place(decisions: Iterable[Decision]) -> Places:
    """A value that a link has planted is still to be decided."""
    return {decision.place: decision for decision in decisions if not decision.what_if}


def cell_items(screening: Screening) -> list[Item]:
    """An item for each suspect cell."""
    suspects, frame = screening.suspects, screening.table.frame
    lines = suspects[[field.name for field in fields(Item) if field.name in suspects]]
    words = {name: lines[name].astype(object) for name in ("cause", "slope", "instead")}
    lines = lines.assign(**{name: text.where(text.notna(), None) for name, text in words.items()})
    return [
        Item(**line, testimony=tuple(frame.at[line["row"], name] for name in line["witnesses"]))
        for line in lines.to_dict("records")
    ]


def queue_of(screening: Screening) -> tuple[Item, ...]:
    """The questions first, as one answer settles many cells; then the other suspects."""
    cells = {item.key: item for item in cell_items(screening)}
    questions = []
    for question in screening.questions:
        for row in question.rows:
            cells.pop((row, question.column), None)
        item = Item(question.rows[0], question.column, question.value, cause=CODE)
        if screening.influence is not None:
            shift = screening.influence.without(question.rows).dropna(axis="columns")
            item = replace(item, **shift.iloc[0].to_dict())
        questions.append(replace(item, question=question))
    return (*questions, *cells.values())


def renewed(queue: Sequence[Item], fresh: Sequence[Item], made: Places) -> tuple[Item, ...]:
    """The queue after a refit: in the old order without what was cleared, then what is new."""
    latest = {item.key: item for item in fresh}
    kept = []
    for item in queue:
        now = latest.pop(item.key, None)
        if item.is_decided(made):
            kept.append(item)
        elif now is not None:
            kept.append(now)
    return (*kept, *(item for item in latest.values() if not item.is_decided(made)))


def by_shift(queue: Sequence[Item]) -> tuple[Item, ...]:
    return tuple(sorted(queue, key=lambda item: -item.shift if item.shift > 0 else 0.0))


def next_open(queue: Sequence[Item], after: int, made: Places) -> int | None:
    """The position of the next undecided item, going round to the start."""
    positions = (*range(after + 1, len(queue)), *range(min(after + 1, len(queue))))
    return next((at for at in positions if not queue[at].is_decided(made)), None)
