"""A finding as a question to decide: its cells by row number, and what accepting would do."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple

from shooting.analysis.review.suspects import ScreenedModel
from shooting.data.deciding.decisions import CORRECT, EXCLUDE, KEEP, Decision
from shooting.data.deciding.typed_values import column_of
from shooting.data.reading.values.numbers import EXACT_INTEGERS
from shooting.data.table import Table
from shooting.screening.cells import inquiry_of, questions
from shooting.screening.findings import finding as kinds
from shooting.screening.findings.finding import Finding
from shooting.screening.layout.layout import Layout
from shooting.screening.rules.rule import Rule

Places = dict[tuple[int, str | None], Decision]
"""The decisions in force, by their place."""

_OF_A_SUSPECT = ("expected", "lower", "upper", "instead")
_OF_ITS_COST = ("shift", "slope", "slope_before", "slope_after")


class Cell(NamedTuple):
    """Accepting the suggestion takes the `action`, if there is one, with the `value`."""

    row: int
    column: str
    observed: Any
    action: str | None = None
    value: float | str | None = None

    def decision(self, made: Places) -> Decision | None:
        own = made.get((self.row, self.column))
        # A copy's first cell stands for its row, and to mend that cell says nothing of the row.
        counts = self.action != EXCLUDE or (own is not None and own.action == KEEP)
        return made.get((self.row, None)) or (own if counts else None)


@dataclass(frozen=True)
class Item:
    """One finding or, with `parts`, like findings that are asked about together."""

    kind: str
    cells: tuple[Cell, ...]
    reason: str = ""
    number: int = 0
    """That of its finding in `Cells.findings`."""
    blamed: bool = True
    """Whether all its cells are meant, and not just some one cell of each row."""
    probability: float = 1.0
    witnesses: tuple[str, ...] = ()
    others: tuple[int, ...] = ()
    """Rows that are evidence. Those of earlier tables count back from −1."""
    rule: Rule | None = None
    picture: str = kinds.BY_WITNESS
    expected: float = math.nan
    """This and the range are those of the first cell."""
    lower: float = math.nan
    upper: float = math.nan
    instead: str | None = None
    shift: float = math.nan
    slope: str | None = None
    slope_before: float = math.nan
    slope_after: float = math.nan
    parts: tuple["Item", ...] = ()

    @cached_property
    def rows(self) -> tuple[int, ...]:
        return tuple(dict.fromkeys(cell.row for cell in self.cells))

    @cached_property
    def columns(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(cell.column for cell in self.cells))

    @property
    def findings(self) -> tuple["Item", ...]:
        return self.parts or (self,)

    @property
    def key(self) -> tuple[object, ...]:
        return *self.cells[0][:2], self.kind, len(self.cells)

    @property
    def is_copy(self) -> bool:
        return self.cells[0].action == EXCLUDE

    def open_cells(self, made: Places) -> Iterator[Cell]:
        if self.parts:
            return (cell for part in self.parts for cell in part.open_cells(made))
        undecided = (cell for cell in self.cells if cell.decision(made) is None)
        if self.blamed:
            return undecided
        # One changed cell settles its row, and one row may keep a key that was repeated.
        mended = {c.row for c in self.cells if (d := c.decision(made)) and d.action != KEEP}
        if self.kind == kinds.KEY and mended and len(self.rows) - len(mended) == 1:
            return iter(())
        return (cell for cell in undecided if cell.row not in mended)

    def is_decided(self, made: Places) -> bool:
        return next(self.open_cells(made), None) is None


def by_place(decisions: Iterable[Decision]) -> Places:
    """A value that a link has planted is still to be decided."""
    return {decision.place: decision for decision in decisions if not decision.what_if}


def items_of(screening: ScreenedModel) -> list[Item]:
    """An item for each finding that has cells, in the order of the findings."""
    layout, table = inquiry_of(screening.cells).layout, screening.table
    labels = layout.table.index.tolist()
    suspects = {(s["row"], s["column"]): s for s in screening.suspects.to_dict("records")}
    items = []
    for number, each in enumerate(questions(screening.cells), 1):
        if not (cells := tuple(_cells(each, layout, labels, table))):
            continue
        first = layout.first_new
        item = Item(
            each.kind,
            cells,
            each.reason,
            number,
            blamed=bool(each.remedy) or all(line.column is not None for line in each.lines),
            probability=each.probability,
            witnesses=tuple(map(str, each.columns)),
            others=tuple(labels[row] if row >= first else row - first for row in each.others),
            rule=each.rule,
            picture=each.picture,
        )
        items.append(_with_its_cost(item, suspects.get(cells[0][:2]), screening))
    return items


def _cells(finding: Finding, layout: Layout, labels: list[int], table: Table) -> Iterator[Cell]:
    whole_row = [n for n in finding.columns if n in table.frame] or [table.frame.columns[0]]
    originals = set(finding.others) if finding.remedy == EXCLUDE else set()
    for row, column, value in finding.lines:
        if row is None or row in originals:
            continue
        for name in map(str, whole_row if column is None else [column]):
            cell = Cell(labels[row], name, layout.written(row, name))
            if value is not None:
                yield cell._replace(action=CORRECT, value=_as_typed(value, table, name))
            else:
                yield cell._replace(action=finding.remedy)


def _as_typed(value: Any, table: Table, name: str) -> float | str:
    """Screening finds numbers and dates in columns that were read as text, too."""
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        return str(value).removesuffix(" 00:00:00")
    if not column_of(table, name).is_numeric:
        return f"{value:.12g}".replace(".", table.reading.decimal or ".")
    return str(value) if isinstance(value, int) and abs(value) >= EXACT_INTEGERS else float(value)


def _with_its_cost(item: Item, suspect: dict[str, Any] | None, screening: ScreenedModel) -> Item:
    """And with the plausible range of its first cell, if that is a suspect."""
    if suspect is not None:
        item = replace(item, **{name: suspect[name] for name in _OF_A_SUSPECT})
    if suspect is not None and len(item.cells) == 1:
        has_slope = isinstance(suspect["slope"], str)
        return replace(item, **{n: suspect[n] for n in (_OF_ITS_COST if has_slope else ["shift"])})
    if item.kind == kinds.CODE and screening.influence and item.columns[0] in screening.modelled:
        cost = screening.influence.without(item.rows).dropna(axis="columns")
        return replace(item, **cost.iloc[0].to_dict())
    return item
