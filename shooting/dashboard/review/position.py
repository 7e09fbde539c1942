"""The visitor's queue and their place in it. It changes only when they ask for a new check."""

from dataclasses import replace

import streamlit as st

from shooting.analysis.review import explanations, queue
from shooting.analysis.review.items import Item, Places, by_place
from shooting.dashboard.computing import results, screening
from shooting.dashboard.session import state
from shooting.dashboard.session.state import Source
from shooting.data.columns import roles
from shooting.data.deciding.decisions import Decisions
from shooting.errors import InputError
from shooting.review.state import Asked

SORTS = ["Surest first", "Largest effect"]
SORT_KEY = "review_sort"

_MOST_IDENTIFYING = 4


def prepare(source: Source) -> None:
    """Make the queue, or renew it if the visitor asks or the other pages have moved on."""
    review, is_wanted = state.review(), st.session_state.pop("_check_again", False)
    if review.asked is None or review.asked.checked.checks != source.checks:
        # From the undecided table, so that what was decided earlier counts as progress.
        review = replace(review, asked=None).checked(results.without_fits(source.original))
        is_wanted = True
    old = review.asked
    assert old is not None
    is_due = old.checked != source.screened and (is_wanted or screening.is_at_hand(source))
    # Another model changes no question, only what each costs.
    is_renewed = is_due or old.spec != source.spec
    state.use_review(review.checked(results.without_fits(source)) if is_renewed else review)
    if is_renewed and (change := explanations.renewal_sentence(old.items, asked().items)):
        st.toast(change, duration="long")
    if is_wanted or (_current() is not None and place() is None):
        restart()


def at_hand(source: Source) -> tuple[Item, ...] | None:
    """The questions, once some page has had the table screened."""
    old = state.review().asked
    if old is None or old.checked.checks != source.checks:
        if not screening.is_at_hand(source):
            return None
        try:
            prepare(source)
        except InputError:
            return ()
    return items()


def identifying(source: Source) -> list[str]:
    """The columns by which the table's owner finds a row."""
    panel = asked().layout.panel
    keys = [str(name) for name in (*panel.unit, *panel.time) if name in source.table.frame]
    naming = dict.fromkeys([*keys, *roles.identifying_columns(source.table, source.spec.label)])
    return list(naming)[:_MOST_IDENTIFYING]


def open_group(group: Item) -> None:
    """Put its findings in its place, and show the first that is undecided."""
    opened = replace(asked(), items=queue.opened(asked().items, group))
    state.use_review(replace(state.review(), asked=opened))
    decisions = made()
    show(next((part for part in group.parts if not part.is_decided(decisions)), group.parts[0]))


def show_cell(row: int, column: str) -> None:
    """Show the finding about this cell, on its own; an undecided one comes first."""
    parts = ((item, part) for item in items() for part in item.findings)
    own = [pair for pair in parts if any(cell[:2] == (row, column) for cell in pair[1].cells)]
    for item, part in sorted(own, key=lambda pair: pair[1].is_decided(made()))[:1]:
        if item.parts:
            open_group(item)
        show(part)


def check_again() -> None:
    st.session_state["_check_again"] = True


def asked() -> Asked:
    found = state.review().asked
    assert found is not None
    return found


def _current() -> tuple[object, ...] | None:
    return state.visit().places.get(state.data_name())


def made() -> Places:
    return state.review().made


def items() -> tuple[Item, ...]:
    by_shift = st.session_state.get(SORT_KEY) == SORTS[1]
    return queue.by_shift(asked().items) if by_shift else asked().items


def place() -> int | None:
    """The position of the item on screen; None once all are decided."""
    current = _current()
    return next((at for at, item in enumerate(items()) if item.key == current), None)


def show(item: Item | None) -> None:
    state.visit().places[state.data_name()] = item.key if item else None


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
