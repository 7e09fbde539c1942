"""The part of the Review page that a decision redraws. It fits nothing."""

import time
from functools import cache, partial
from pathlib import Path

import streamlit as st

from shooting.analysis.review import explanations
from shooting.analysis.review.items import Cell, Item
from shooting.dashboard import widgets
from shooting.dashboard.review import card, deciding, form, lists, position
from shooting.dashboard.session import state, url
from shooting.dashboard.session.state import Source
from shooting.dashboard.text import plain
from shooting.dashboard.views import tables
from shooting.data.deciding.decisions import MISSING, edits
from shooting.review.answers import cells_meant
from shooting.screening.findings.finding import CODE, VALUE
from shooting.wording import counted

_COLUMNS_IN_VIEW = 6


@cache
def _web(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


def keys_and_style() -> None:
    with st.container(key="unseen_keys"):
        st.html(f"<style>{_web('page.css')}</style>")
        keys = st.components.v2.component("review_keys", js=_web("keys.js"))
        keys()


@st.fragment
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
        lists.log(source)
    elif view == "Checked":
        tables.checked(review.coverage)
    elif view == "List" and items:
        lists.suspects(source)
    elif at is None:
        _finished(source, len(items))
    else:
        item = items[at]
        above, below = partial(_title, item, source), partial(_form, item, source)
        card.show(item, review.layout, source.labels, items, above, below)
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
        view = _switch("View", lists.VIEWS, lists.VIEW_KEY)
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


def _title(item: Item, source: Source) -> None:
    with st.container(
        horizontal=True, vertical_alignment="center", gap="xsmall", key="review_steps"
    ):
        for label, by, shortcut in [("Previous", -1, "Left"), ("Next", 1, "Right")]:
            st.button(label, type="tertiary", shortcut=shortcut, on_click=position.step, args=(by,))
        st.button(
            "Whole row",
            type="tertiary",
            icon=":material/search:",
            disabled=item.rows[0] not in source.decided_table.frame.index,
            on_click=widgets.open_row,
            args=item.cells[0][:2],
        )
        if item.parts:
            opening = partial(position.open_group, item)
            st.button("Open one by one", type="tertiary", shortcut="O", on_click=opening)
        st.caption(f"Question {item.number:,}", text_alignment="right")
    with st.container(gap="xsmall", key="review_title"):
        st.markdown(card.whose(item, source.table.frame, position.identifying(source)))
        st.markdown(f"#### {plain(explanations.headline(item))}{_badge(item)}", anchors=False)


def _badge(item: Item) -> str:
    made = position.made()
    outcomes = {lists.outcome(d) for cell in item.cells if (d := cell.decision(made))}
    if not outcomes:
        return ""
    if undecided := sum(1 for _ in item.open_cells(made)):
        return f" :orange-badge[{undecided:,} undecided]"
    return f" :green-badge[{plain(outcomes.pop()) if len(outcomes) == 1 else 'decided'}]"


def _form(item: Item, source: Source) -> None:
    made, first = position.made(), item.cells[0]
    cells = cells_meant(item, made)
    in_row = [d for d in source.decisions if d.row == first.row and d.column not in item.columns]
    mended = [d for d in edits(in_row) if d not in position.asked().checked.decisions]
    stale = bool(mended) and len(item.rows) == 1
    widgets.caution(
        ["You changed another cell of this row; Check again may clear this one."] * stale
    )
    alike: list[Cell] = []
    if item.kind in (CODE, VALUE) and first.action == MISSING and not item.parts:
        column = source.decided_table.frame[first.column]
        same = column.index[(column == first.observed).fillna(False)].difference(item.rows)
        others = (first._replace(row=row) for row in same.tolist())
        alike = [*cells, *(cell for cell in others if not cell.decision(made))]
    form.show(cells, position.advance, item, alike)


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
