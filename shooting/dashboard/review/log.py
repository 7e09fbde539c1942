"""The log of decisions, from which any can be taken back."""

import pandas as pd
import streamlit as st

from shooting.dashboard.review import deciding
from shooting.dashboard.session import state
from shooting.dashboard.session.state import Source
from shooting.data.deciding.decisions import CORRECT, MISSING, Decision
from shooting.export.review_tables import decision_log
from shooting.number_text import in_full

_LINES_IN_VIEW = 9
_LINE_HEIGHT = 30


def outcome(decision: Decision) -> str:
    if decision.action == CORRECT:
        return f"corrected to {in_full(decision.value)}"
    return {"keep": "kept", "missing": "marked missing", "exclude": "row excluded"}[decision.action]


def show(source: Source) -> None:
    if not source.decisions:
        st.info("Nothing is decided yet.")
        return
    lines = decision_log(source.table, source.spec.label, source.decisions)
    changes = lines["action"].isin([CORRECT, MISSING])
    table = {
        "Row": lines["row"].astype(int),
        "Label": lines["label"],
        "Column": lines["column"].fillna(""),
        "Action": lines["action"],
        "Old value": lines["old_value"].map(in_full),
        "New value": lines["value"].map(in_full).where(changes, ""),
        "Note": lines["note"],
    }
    ticked = st.dataframe(
        pd.DataFrame(table),
        key=f"_review_log {hash(source.decisions)}",
        alt="Log of decisions",
        hide_index=True,
        on_select="rerun",
        selection_mode="multi-row",
        height="content" if len(lines) <= _LINES_IN_VIEW else _LINE_HEIGHT * _LINES_IN_VIEW + 50,
        row_height=_LINE_HEIGHT,
        placeholder="",
    )
    chosen = set(ticked.selection.rows)
    rest = tuple(decision for at, decision in enumerate(source.decisions) if at not in chosen)
    with st.container(horizontal=True):
        st.button(
            "Take back the ticked ones",
            disabled=not chosen,
            on_click=deciding.change,
            args=(lambda: state.use_decisions(rest),),
        )
        deciding.undo_all_button("_review_undo_all")
