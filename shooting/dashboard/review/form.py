"""The buttons and fields that answer a question. Each button says how many cells it reaches."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from shooting.analysis.review.items import Cell, Item
from shooting.dashboard.review import deciding, position
from shooting.data.deciding.decision_files import ACCEPT
from shooting.data.deciding.decisions import CORRECT, EXCLUDE, KEEP, MISSING
from shooting.errors import InputError
from shooting.review.answers import needs_one_cell
from shooting.wording import counted

_LABELS = {
    CORRECT: "Correct {}",
    ACCEPT: "Accept for {}",
    KEEP: "Keep {}",
    MISSING: "Mark {} missing",
    EXCLUDE: "Exclude {}",
}
_IDLE_LABELS = {CORRECT: "Correct", ACCEPT: "Accept", MISSING: "Mark missing"}


def show(item: Item, cells: Sequence[Cell]) -> None:
    # New keys empty the fields after a decision, and leave them after a refusal.
    turn = st.session_state.get("_review_turn", 0), item.key
    keys = {name: f"_review_{name} {turn}" for name in ("value", "note")}

    def done() -> None:
        st.session_state["_review_turn"] = turn[0] + 1
        position.advance()

    def decide(action: str) -> None:
        typed, note = (st.session_state.get(key) or "" for key in keys.values())
        with deciding.refusals():
            if needs_one_cell(item, cells, action):
                raise InputError("Choose a cell first: click it among the coloured ones.")
            deciding.decide(cells, action, typed, note, done, position.items())

    def button(action: str, shortcut: str | None) -> None:
        reach = _reach(item, cells, action)
        st.form_submit_button(
            (_LABELS[action] if reach else _IDLE_LABELS[action]).format(reach),
            key=f"_review_{action}",
            type="primary" if action == ACCEPT else "secondary",
            shortcut=shortcut,
            disabled=not reach,
            on_click=partial(decide, action),
        )

    with st.form("decision", border=False):
        with st.container(horizontal=True, key="review_fields"):
            with st.container(key="review_value", width=150):
                _field("Right value", "V", keys["value"])
            button(CORRECT, None)
            with st.container(key="review_note"):
                _field("Note", "N", keys["note"])
        with st.container(horizontal=True, key="review_actions"):
            for action, shortcut in (ACCEPT, "A"), (KEEP, "K"), (MISSING, "M"), (EXCLUDE, "X"):
                button(action, shortcut)
    deciding.feedback()


def _reach(item: Item, cells: Sequence[Cell], action: str) -> str:
    """Such as "3 cells"; empty if the action is not for these."""
    meant = [cell for cell in cells if cell.action or action != ACCEPT]
    if not meant or (item.is_copy and action in (CORRECT, MISSING)):
        return ""
    if needs_one_cell(item, cells, action):
        meant = meant[:1]
    if item.is_copy or action == EXCLUDE:
        return counted(len({cell.row for cell in meant}), "row")
    return counted(len(meant), "cell")


def _field(label: str, shortcut: str, key: str) -> None:
    st.text_input(
        label,
        key=key,
        placeholder=f"{label} ({shortcut})",
        label_visibility="collapsed",
        autocomplete="off",
    )
