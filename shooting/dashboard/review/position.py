"""The visitor's queue and their place in it. It changes only when they ask for a new check."""

from dataclasses import replace

import streamlit as st

from shooting.analysis import explanations, queue
from shooting.analysis.queue import Item, Places
from shooting.dashboard import results, state
from shooting.dashboard.state import Review, Source
from shooting.data import roles
from shooting.data.decisions import Decisions

SORTS = ["Surest first", "Largest effect"]
SORT_KEY = "review_sort"
EFFECT = "How far a least-squares slope moves if the cell is put right, in standard errors."


def prepare(source: Source) -> None:
    """Make the queue, or renew it if the visitor asks or the other pages have moved on."""
    reviews, name = state.visit().reviews, state.data_name()
    review, asked = reviews.get(name), st.session_state.pop("_check_again", False)
    if review is None or review.spec != source.spec:
        # From the undecided table, so that what was decided earlier counts as progress.
        label, frame = source.spec.label, source.table.frame
        review = Review(source.spec, roles.identifying_columns(frame, label))
        review, asked = _renewed(review, source.original), True
    if review.checked != source.decisions and (asked or results.are_at_hand(source)):
        before, review = review.items, _renewed(review, source)
        if change := explanations.renewal_sentence(before, review.items):
            st.toast(change, duration="long")
    reviews[name] = review
    if asked or (review.current is not None and place() is None):
        _go_to(queue.next_open(items(), -1, made()))


def _renewed(review: Review, source: Source) -> Review:
    screening = results.screening(source)
    fresh = queue.queue_of(screening)
    return replace(
        review,
        items=queue.renewed(review.items, fresh, queue.by_place(source.decisions)),
        checked=source.decisions,
        # The first warnings ask about codes, as the queue does.
        warnings=tuple(screening.cells.warnings[len(screening.cells.codes) :]),
        advice=() if screening.fit is None else screening.fit.advice,
    )


def check_again() -> None:
    st.session_state["_check_again"] = True


def review() -> Review:
    return state.visit().reviews[state.data_name()]


def made() -> Places:
    return queue.by_place(state.decisions())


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
    at = place()
    _go_to(queue.next_open(items(), -1 if at is None else at, made()))


def step(by: int) -> None:
    at, count = place(), len(items())
    _go_to((count - 1 if by < 0 else 0) if at is None else (at + by) % count)


def return_to(changed: Decisions) -> None:
    """Show the first item that one of these decisions concerns."""
    places = queue.by_place(changed)
    concerned = (item for item in items() if any(item.decision(row, places) for row in item.rows))
    if (item := next(concerned, None)) is not None:
        show(item)
