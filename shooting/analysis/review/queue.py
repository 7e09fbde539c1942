"""The review queue: the findings in their own order, which holds while the user works."""

from collections.abc import Hashable, Sequence
from itertools import chain

import numpy as np
import pandas as pd

from shooting.analysis.review.items import Item, Places, items_of
from shooting.analysis.review.suspects import ScreenedModel
from shooting.analysis.verdicts import SURE
from shooting.screening.findings import finding as kinds

SUSPECTS = (kinds.VALUE, kinds.SHIFT, kinds.ROW)
"""The kinds that only say that a number is unlikely, which it may be and still be true."""
_TOGETHER_FROM = 5


def queue_of(screening: ScreenedModel) -> tuple[Item, ...]:
    """Many like suspects of one column are asked together, in the place of the first."""
    alike: dict[Hashable, list[Item]] = {}
    for item in items_of(screening):
        alike.setdefault(_likeness(item), []).append(item)
    groups = ([together(own)] if len(own) >= _TOGETHER_FROM else own for own in alike.values())
    return tuple(sorted(chain(*groups), key=lambda item: item.number))


def _likeness(item: Item) -> Hashable:
    if item.kind != kinds.VALUE:
        return item.number
    first = item.cells[0]
    return first.column, first.action, item.probability >= SURE


def together(parts: Sequence[Item]) -> Item:
    return Item(
        parts[0].kind,
        tuple(cell for part in parts for cell in part.cells),
        number=parts[0].number,
        blamed=all(part.blamed for part in parts),
        probability=max(part.probability for part in parts),
        shift=float(np.fmax.reduce([part.shift for part in parts])),
        picture=parts[0].picture,
        witnesses=parts[0].witnesses,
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
