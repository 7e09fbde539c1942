"""The review queue: few questions, in an order that holds while the user works."""

import math
from collections.abc import Hashable, Sequence
from functools import cache

import numpy as np
import pandas as pd

from shooting.analysis.items import Item, Places, items_of
from shooting.analysis.suspects import ScreenedModel
from shooting.kernels import Floats
from shooting.screening.cells import inquiry_of
from shooting.screening.findings import finding as kinds

SUSPECTS = (kinds.VALUE, kinds.SHIFT, kinds.ROW)
"""The kinds that only say that a number is unlikely, which it may be and still be true."""
REST = "other suspects"

_MOST_QUESTIONS = 50
_TOGETHER_FROM = 5
# A value stands alone beyond a gap of this share of the range of all the others.
_ALONE_FROM = 0.4


def queue_of(screening: ScreenedModel) -> tuple[Item, ...]:
    """A value that stands alone beyond its whole column comes first, and is never grouped.

    Its column's long tails would otherwise bury it among the suspects of wide tables.
    """
    layout = inquiry_of(screening.cells).layout

    @cache
    def values(column: str) -> Floats:
        numbers = layout.columns[column].numbers
        return np.sort(numbers[~np.isnan(numbers)])

    def is_alone(item: Item) -> bool:
        if len(item.rows) > 1 or not item.blamed or item.kind not in (*SUSPECTS, kinds.RANGE):
            return item.kind == kinds.COLUMN_UNIT
        numbers = (float(pd.to_numeric(cell.observed, errors="coerce")) for cell in item.cells)
        return max(map(_gap, numbers, map(values, item.columns))) >= _ALONE_FROM

    alone: list[Item] = []
    others: list[Item] = []
    for item in items_of(screening):
        (alone if is_alone(item) else others).append(item)
    return (*alone, *_grouped(others, _MOST_QUESTIONS - len(alone)))


def _gap(value: float, column: Floats) -> float:
    """On a logarithmic scale among positive values, where a dropped digit is far off too."""
    if len(column) < 3 or value not in (column[0], column[-1]):
        return 0.0
    others = column[1:] if value == column[0] else column[:-1]
    if value > 0 and others[0] >= 0 and others[-1] > 0:
        value, others = math.log(value), np.log(others[others > 0])
    low, high = others[0], others[-1]
    return float(max(low - value, value - high) / (high - low)) if high > low else 0.0


def _grouped(items: Sequence[Item], most: int) -> list[Item]:
    """Many like suspects are one question. In a long queue any like findings are, and the
    suspects for which there is still no room make up the last."""
    alike: dict[Hashable, list[Item]] = {}
    for item in items:
        alike.setdefault(_likeness(item), []).append(item)

    def asked(crowded: bool) -> list[Item]:
        questions = []
        for own in alike.values():
            many = own[0].kind in SUSPECTS and len(own) >= _TOGETHER_FROM
            questions += [together(own)] if crowded or many else own
        return sorted(questions, key=lambda question: question.number)

    if len(queue := asked(False)) <= most or len(queue := asked(True)) <= most:
        return queue
    suspects = [item for item in queue if item.kind in SUSPECTS]
    rest = suspects[max(most - 1 - (len(queue) - len(suspects)), 0) :]
    left_over = {item.number for item in rest}
    last = [together([part for item in rest for part in item.findings], REST)] if rest else []
    return [*(item for item in queue if item.number not in left_over), *last]


def _likeness(item: Item) -> Hashable:
    first = item.cells[0]
    if item.kind == kinds.CODE:
        return item.kind, str(first.observed).removesuffix(".0")
    if not item.blamed:
        return item.kind, item.rule
    has_suggestion = all(cell.action for cell in item.cells)
    return item.kind in SUSPECTS or item.kind, first.column, has_suggestion


def together(parts: Sequence[Item], kind: str | None = None) -> Item:
    if len(parts) == 1:
        return parts[0]
    return Item(
        kind or parts[0].kind,
        tuple(cell for part in parts for cell in part.cells),
        number=parts[0].number,
        blamed=all(part.blamed for part in parts),
        probability=max(part.probability for part in parts),
        shift=float(np.fmax.reduce([part.shift for part in parts])),
        parts=tuple(parts),
    )


def opened(queue: Sequence[Item], group: Item) -> tuple[Item, ...]:
    """With a question for each finding of the group."""
    return tuple(part for item in queue for part in (item.parts if item is group else [item]))


def renewed(queue: Sequence[Item], fresh: Sequence[Item], made: Places) -> tuple[Item, ...]:
    """The queue after a new check: in the old order without what was cleared, then what is new."""
    latest = {part.key: part for item in fresh for part in item.findings}
    kept = []
    for item in queue:
        now = [(old, latest.pop(old.key, None)) for old in item.findings]
        parts = [old if old.is_decided(made) else new for old, new in now]
        kept.append((item.kind, list(filter(None, parts))))
    for item in fresh:
        new = [part for part in item.findings if part.key in latest and not part.is_decided(made)]
        kept.append((item.kind, new))
    return tuple(together(parts, kind) for kind, parts in kept if parts)


def by_shift(queue: Sequence[Item]) -> tuple[Item, ...]:
    return tuple(sorted(queue, key=lambda item: -item.shift if item.shift > 0 else 0.0))


def next_open(queue: Sequence[Item], after: int, made: Places) -> int | None:
    """The position of the next undecided item, going round to the start."""
    positions = (*range(after + 1, len(queue)), *range(min(after + 1, len(queue))))
    return next((at for at in positions if not queue[at].is_decided(made)), None)


def in_queue_order(
    cells: pd.DataFrame, queue: Sequence[Item], screening: ScreenedModel
) -> pd.DataFrame:
    """Lines with a `row` and a model's term as `column`; those that it lacks come last."""
    columns = {term.name: term.column for term in screening.model.spec.terms}
    places = dict.fromkeys(cell[:2] for item in queue for cell in item.cells)
    ranks = {place: at for at, place in enumerate(places)}
    own = zip(cells["row"], cells["column"].map(columns), strict=True)
    return cells.iloc[np.argsort([ranks.get(place, len(ranks)) for place in own], kind="stable")]
