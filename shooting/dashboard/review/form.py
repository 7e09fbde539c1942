"""The buttons and fields that decide a suspect, or a selection of them."""

from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st

from shooting.analysis import explanations
from shooting.dashboard.review import deciding, position
from shooting.dashboard.review.deciding import Target
from shooting.dashboard.text import plain
from shooting.data.decision_files import ACCEPT
from shooting.data.decisions import CORRECT, EXCLUDE, KEEP, MISSING
from shooting.number_text import in_full
from shooting.screening.findings.causes import CODE
from shooting.wording import quoted


def show(targets: Sequence[Target], then: Callable[[], None], alike: Sequence[Target] = ()) -> None:
    """`alike` are all cells of the column with the same value, which one action may cover."""
    # New keys empty the fields after a decision, and leave them after a refusal.
    turn = st.session_state.get("_review_turn", 0), targets[:1] and targets[0][0].key
    keys = {name: f"_review_{name} {turn}" for name in ("value", "note", "alike")}

    def done() -> None:
        st.session_state["_review_turn"] = turn[0] + 1
        then()

    def decide(action: str) -> None:
        typed, note, widened = (st.session_state.get(key, "") for key in keys.values())
        columns = {item.column for item, _ in targets}
        doubted = [row for i in position.items() if i.column in columns for row in i.rows]
        deciding.decide(alike if widened else targets, action, typed, note, done, doubted)

    def button(label: str, action: str, shortcut: str | None, enabled: bool = True) -> None:
        st.form_submit_button(
            label,
            key=f"_review_{action}",
            type="primary" if action == ACCEPT else "secondary",
            shortcut=shortcut,
            disabled=not (targets and enabled),
            on_click=partial(decide, action),
        )

    suggestions = {explanations.suggestion_text(item) for item, _ in targets}
    many = f" {len(targets):,}" if len(targets) > 1 else ""
    with st.form("decision", border=False):
        with st.container(horizontal=True, key="review_fields"):
            with st.container(key="review_value", width=150):
                _field("Right value", "V", keys["value"])
            button("Correct", CORRECT, None)
            with st.container(key="review_note"):
                _field("Note", "N", keys["note"])
        with st.container(horizontal=True, key="review_actions"):
            button(_accepting(targets, suggestions), ACCEPT, "A", suggestions != {""})
            button(f"Keep{many}", KEEP, "K")
            button(f"Mark{many} missing", MISSING, "M")
            button("Exclude rows" if many else "Exclude row", EXCLUDE, "X")
        if len(alike) > len(targets):
            item = targets[0][0]
            cells = f"all {len(alike):,} cells with {in_full(item.observed)}"
            st.checkbox(plain(f"Apply to {cells} in {quoted(item.column)}"), key=keys["alike"])
    deciding.feedback()


def _field(label: str, shortcut: str, key: str) -> None:
    st.text_input(
        label,
        key=key,
        placeholder=f"{label} ({shortcut})",
        label_visibility="collapsed",
        autocomplete="off",
    )


def _accepting(targets: Sequence[Target], suggestions: set[str]) -> str:
    if len(suggestions) != 1 or suggestions == {""}:
        return "Accept"
    if targets[0][0].cause == CODE:
        return "Accept as missing"
    return plain(f"Accept {next(iter(suggestions))}")
