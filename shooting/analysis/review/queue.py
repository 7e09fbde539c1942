"""The review queue: the findings in their own order, which holds while the user works."""

from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import chain

import numpy as np
import pandas as pd

from shooting.analysis.review.items import Item, Places, items_of
from shooting.analysis.review.suspects import ScreenedModel
from shooting.analysis.verdicts import SURE
from shooting.data.deciding.decisions import KEEP, Decisions
from shooting.screening.findings import finding as kinds

SUSPECTS = (kinds.VALUE, kinds.SHIFT, kinds.ROW)
"""The kinds that only say that a number is unlikely, which it may be and still be true."""
COLUMN_IS_FINE = "This column is fine"
"""As the note of a kept cell, it stops the questions about that column. So a log can carry it."""
_TOGETHER_FROM = 5


def queue_of(screening: ScreenedModel, decisions: Decisions = ()) -> tuple[Item, ...]:
    """Many like suspects of one column are asked together, in the place of the first."""
    alike: dict[Hashable, list[Item]] = {}
    fine = {d.column for d in decisions if (d.action, d.note) == (KEEP, COLUMN_IS_FINE)}
    for item in items_of(screening):
        if only_column(item) not in fine:
            alike.setdefault(_likeness(item), []).append(item)
    groups = ([together(own)] if len(own) >= _TOGETHER_FROM else own for own in alike.values())
    return tuple(sorted(chain(*groups), key=lambda item: item.number))


def only_column(item: Item) -> str | None:
    """None if the question is about several columns, or about whole rows."""
    is_of_rows = item.is_copy or item.kind in (kinds.COPY, kinds.KEY)
    return None if is_of_rows or len(item.columns) > 1 else item.columns[0]


def _likeness(item: Item) -> Hashable:
    if item.kind != kinds.VALUE:
        return item.number
    first = item.cells[0]
    return first.column, first.action, item.probability >= SURE


def together(parts: Sequence[Item]) -> Item:
    """Its witnesses are those that most of the parts name."""
    named = Counter(name for part in parts for name in part.witnesses)
    return Item(
        parts[0].kind,
        tuple(cell for part in parts for cell in part.cells),
        number=parts[0].number,
        blamed=all(part.blamed for part in parts),
        probability=max(part.probability for part in parts),
        shift=float(np.fmax.reduce([part.shift for part in parts])),
        picture=parts[0].picture,
        witnesses=tuple(name for name, count in named.most_common() if 2 * count > len(parts)),
        parts=tuple(parts),
    )


def opened(queue: Sequence[Item], group: Item) -> tuple[Item, ...]:
    """With a question for each finding of the group."""
    return tuple(part for item in queue for part in (item.parts if item is group else [item]))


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
