"""The part of the Review page that a decision redraws. It fits nothing."""

import time
from functools import cache, partial
from pathlib import Path

import streamlit as st

from shooting.analysis.review import explanations
from shooting.analysis.review.items import Item
from shooting.dashboard import widgets
from shooting.dashboard.review import deciding, log, position, question, table
from shooting.dashboard.session import state, url
from shooting.dashboard.session.state import Source
from shooting.dashboard.views import tables
from shooting.wording import counted

VIEW_KEY = "review_view"
VIEWS = ["One by one", "Table", "Log", "Checked"]
FROM_ELSEWHERE = "_question_was_chosen"
"""Another page sets this key when it has chosen a question to be shown."""

_QUEUE, _IS_OPEN = "queue", "_question_is_open"
_COLUMNS_IN_VIEW = 6
_LINES_ABOVE_A_QUESTION = 5


@cache
def _web(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


def keys_and_style() -> None:
    with st.container(key="unseen_keys"):
        st.html(f"<style>{_web('page.css')}</style>")
        keys = st.components.v2.component("review_keys", js=_web("keys.js"))
        keys()


@st.fragment(key=_QUEUE)
def queue() -> None:
    source = state.source()
    assert source is not None
    if st.session_state.keys() & {"_check_again", "_go_to_row"}:
        st.rerun()
    url.write(with_cell=False)
    items, made = position.items(), position.made()
    done = sum(item.is_decided(made) for item in items)
    if position.place() is None and done < len(items):
        position.restart()
    view = _toolbar(source, done, len(items))
    at, review = position.place(), position.asked()
    widgets.caution(review.notices)
    if view == "Log":
        log.show(source)
    elif view == "Checked":
        tables.checked(review.coverage)
    elif view == "Table":
        _table(source, None if at is None else items[at])
    elif at is None:
        _finished(source, len(items))
    else:
        question.show(items[at], source)
    # After a press, keys.js takes no other until this number changes.
    with st.container(key="unseen_drawing"):
        st.html(f"<span data-review-drawing='{time.monotonic_ns()}'></span>")


def _toolbar(source: Source, done: int, count: int) -> str:
    review = position.asked()
    with st.container(horizontal=True, vertical_alignment="center", key="review_progress"):
        with st.container(width="content"):
            widgets.lead(f"{done:,} of {count:,} decided" if count else "No cell is in question")
        st.caption(explanations.queue_contents(review.items), width="content")
        st.progress(done / count if count else 1.0)
        widgets.notes([*source.table.warnings, *review.warnings])
    with st.container(horizontal=True, vertical_alignment="center", key="review_tools"):
        if st.query_params.get(VIEW_KEY) == "List":
            # Links of earlier releases name the list of suspects that the table has replaced.
            st.session_state.update({VIEW_KEY: "Table", table.ONLY_KEY: [table.ROWS]})
        if st.session_state.pop(FROM_ELSEWHERE, False):
            st.session_state[VIEW_KEY] = VIEWS[0]
        view = _switch("View", VIEWS, VIEW_KEY)
        if source.spec.response is not None:
            _switch("Sort", position.SORTS, position.SORT_KEY, on_change=position.restart)
        deciding.undo_button(position.return_to, shortcut="U", key="_review_undo")
        st.button(
            "Check again",
            icon=":material/refresh:",
            disabled=review.checked == source.screened,
            on_click=position.check_again,
            help="Judge the table anew with your decisions. Questions that they clear leave the "
            "queue, and the open ones are numbered afresh.",
        )
    return view


def _switch(label: str, options: list[str], key: str, **more: object) -> str:
    arguments = widgets.bound(key) | more
    return st.segmented_control(
        label, options, default=options[0], required=True, label_visibility="collapsed", **arguments
    )


def _table(source: Source, item: Item | None) -> None:
    """The question opens under the table, which then follows the queue."""
    shown = item if st.session_state.get(_IS_OPEN) else None
    grid = table.filtered(table.marked(source, position.items(), shown), source)
    opening, closing = (partial(st.session_state.__setitem__, _IS_OPEN, to) for to in (True, False))
    lines = _LINES_ABOVE_A_QUESTION if shown else None
    table.show(grid, position.items(), lines, opening, partial(st.rerun, _QUEUE), shown)
    if shown:
        question.show(shown, source, closing)


def _finished(source: Source, count: int) -> None:
    """No all-clear goes without what was checked."""
    review = position.asked()
    if review.checked != source.screened:
        st.success(
            "Every question is decided. **Check again** to see whether the errors hid others, then "
            "download the corrected file below."
        )
    elif count:
        st.success("Every question is decided, and no other turned up. The files are below.")
    elif not review.notices:
        rows = counted(len(source.table.frame), "row")
        st.success(f"Nothing was found in these {rows}, as far as they could be checked.")
    tables.checked(review.coverage, lines=_COLUMNS_IN_VIEW)
