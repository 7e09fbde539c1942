"""The part of the Review page that a decision redraws. It fits nothing."""

import time
from functools import cache, partial
from pathlib import Path

import streamlit as st

from shooting.analysis import explanations
from shooting.analysis.queue import Item
from shooting.dashboard import state, url, widgets
from shooting.dashboard.review import card, deciding, form, lists, position
from shooting.dashboard.review.deciding import Target
from shooting.dashboard.state import Source
from shooting.dashboard.text import plain
from shooting.data.decisions import edits
from shooting.wording import counted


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
    at = position.place()
    if view == "Log":
        lists.log(source)
    elif view == "List" and items:
        lists.suspects(source)
    elif at is None:
        _finished(source, len(items))
    else:
        item = items[at]
        above, below = partial(_title, item, at, source), partial(_form, item, source)
        # A question speaks of cells that its answer may have emptied.
        table = source.table if item.question else source.decided_table
        card.show(item, table.frame, source.labels, items, above, below)
    # After a press, keys.js takes no other until this number changes.
    with st.container(key="unseen_drawing"):
        st.html(f"<span data-review-drawing='{time.monotonic_ns()}'></span>")


def _toolbar(source: Source, done: int, count: int) -> str:
    review = position.review()
    with st.container(horizontal=True, vertical_alignment="center", key="review_progress"):
        with st.container(width="content"):
            widgets.lead(f"{done:,} of {count:,} decided" if count else "No cell is suspect")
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
            disabled=review.checked == source.decisions,
            on_click=position.check_again,
            help="Judge the table anew with your decisions. Suspects that they clear leave the "
            "queue, and new ones join its end.",
        )
    return view


def _switch(label: str, options: list[str], key: str, **more: object) -> str:
    arguments = widgets.bound(key) | more
    return st.segmented_control(
        label, options, default=options[0], required=True, label_visibility="collapsed", **arguments
    )


def _title(item: Item, at: int, source: Source) -> None:
    with st.container(
        horizontal=True, vertical_alignment="center", gap="xsmall", key="review_steps"
    ):
        for label, by, shortcut in [("Previous", -1, "Left"), ("Next", 1, "Right")]:
            st.button(label, type="tertiary", shortcut=shortcut, on_click=position.step, args=(by,))
        st.button(
            "Whole row",
            type="tertiary",
            icon=":material/search:",
            disabled=item.question is not None or item.row not in source.decided_table.frame.index,
            on_click=widgets.open_row,
            args=(item.row, next(t.name for t in source.spec.terms if t.column == item.column)),
        )
        st.caption(f"Suspect {at + 1:,}", text_alignment="right")
    with st.container(gap="xsmall", key="review_title"):
        st.markdown(card.whose(item, source.table.frame, position.review().identifying))
        st.markdown(f"#### {plain(explanations.headline(item))}{_badge(item)}", anchors=False)


def _badge(item: Item) -> str:
    made = position.made()
    found = [item.decision(row, made) for row in item.rows]
    outcomes = {lists.outcome(decision) for decision in found if decision}
    if not outcomes:
        return ""
    if not all(found):
        return f" :orange-badge[{found.count(None):,} undecided]"
    return f" :green-badge[{plain(outcomes.pop()) if len(outcomes) == 1 else 'decided'}]"


def _form(item: Item, source: Source) -> None:
    made = position.made()
    checked = set(position.review().checked)
    mended = (d for d in edits(source.decisions) if d.row == item.row and d not in checked)
    stale = item.question is None and any(decision.column != item.column for decision in mended)
    widgets.caution(
        ["You changed another cell of this row; Check again may clear this one."] * stale
    )
    targets = [(item, row) for row in item.open_rows(made) or item.rows]
    column = source.table.frame[item.column]
    same = column.index[(column == item.observed).fillna(False)].tolist()
    alike: list[Target] = [(item, r) for r in same if r == item.row or not item.decision(r, made)]
    form.show(targets, position.advance, [] if item.question else alike)


def _finished(source: Source, count: int) -> None:
    if not count:
        rows = counted(len(source.table.frame), "row")
        st.success(f"Every cell that was checked fits the rest of its row, in all {rows}.")
    elif position.review().checked != source.decisions:
        st.success(
            "Every suspect is decided. **Check again** to see whether the errors hid others, then "
            "download the corrected file below."
        )
    else:
        st.success("Every suspect is decided, and no other turned up. The files are below.")
