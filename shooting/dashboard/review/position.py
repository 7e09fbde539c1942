"""The visitor's queue and their place in it. It changes only when they ask for a new check."""

from dataclasses import replace

import streamlit as st

from shooting.analysis import explanations, queue
from shooting.analysis.items import Item, Places, by_place
from shooting.dashboard import results, screening, state
from shooting.dashboard.state import Review, Source
from shooting.data import roles
from shooting.data.decisions import Decisions
from shooting.screening.cells import inquiry_of

SORTS = ["Surest first", "Largest effect"]
SORT_KEY = "review_sort"
EFFECT = "How far a least-squares slope moves if the cell is put right, in standard errors."

_MOST_IDENTIFYING = 4


def prepare(source: Source) -> None:
    """Make the queue, or renew it if the visitor asks or the other pages have moved on."""
    reviews, name = state.visit().reviews, state.data_name()
    review, asked = reviews.get(name), st.session_state.pop("_check_again", False)
    if review is None or review.checked.checks != source.checks:
        # From the undecided table, so that what was decided earlier counts as progress.
        review, asked = _checked(source.original, None), True
    is_due = review.checked != source.screened and (asked or screening.is_at_hand(source))
    # Another model changes no question, only what each costs.
    if is_due or review.spec != source.spec:
        before, review = review.items, _checked(source, review)
        if change := explanations.renewal_sentence(before, review.items):
            st.toast(change, duration="long")
    reviews[name] = review
    if asked or (review.current is not None and place() is None):
        restart()


def _checked(source: Source, old: Review | None) -> Review:
    found = results.without_fits(source)
    layout, frame = inquiry_of(found.screening.cells).layout, source.table.frame
    keys = [str(name) for name in (*layout.panel.unit, *layout.panel.time) if name in frame]
    naming = dict.fromkeys([*keys, *roles.identifying_columns(source.table, source.spec.label)])
    return Review(
        source.screened,
        source.spec,
        layout,
        found.screening.checked,
        list(naming)[:_MOST_IDENTIFYING],
        queue.renewed(old.items if old else (), found.queue, by_place(source.decisions)),
        found.screening.notices,
        found.screening.warnings,
        old.current if old else None,
    )


def open_group(group: Item) -> None:
    """Put its findings in its place, and show the first that is undecided."""
    opened = replace(review(), items=queue.opened(review().items, group))
    state.visit().reviews[state.data_name()] = opened
    decisions = made()
    show(next((part for part in group.parts if not part.is_decided(decisions)), group.parts[0]))


def check_again() -> None:
    st.session_state["_check_again"] = True


def review() -> Review:
    return state.visit().reviews[state.data_name()]


def made() -> Places:
    return by_place(state.decisions())


def items() -> tuple[Item, ...]:
    by_shift = st.session_state.get(SORT_KEY) == SORTS[1]
    return queue.by_shift(review().items) if by_shift else review().items


def place() -> int | None:
    """The position of the item on screen; None once all are decided."""
    current = review().current
    return next((at for at, item in enumerate(items()) if item.key == current), None)


def show(item: Item | None) -> None:
    state.visit().reviews[state.data_name()] = replace(review(), current=item.key if item else None)


def _go_to(position: int | None) -> None:
    show(None if position is None else items()[position])


def restart() -> None:
    _go_to(queue.next_open(items(), -1, made()))


def advance() -> None:
    """A question that still has undecided cells stays on screen."""
    at = place()
    _go_to(queue.next_open(items(), -1 if at is None else at - 1, made()))


def step(by: int) -> None:
    at, count = place(), len(items())
    _go_to((count - 1 if by < 0 else 0) if at is None else (at + by) % count)


def return_to(changed: Decisions) -> None:
    """Show the first item that one of these decisions concerns."""
    places = by_place(changed)
    concerned = (item for item in items() if any(cell.decision(places) for cell in item.cells))
    if (item := next(concerned, None)) is not None:
        show(item)
