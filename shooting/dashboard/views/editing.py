"""The Observation page's controls: choose a row, step through flagged ones, decide on a cell."""

from typing import Any

import pandas as pd
import streamlit as st

from shooting.analysis.review.explanations import suggestion_text
from shooting.analysis.review.items import Cell, Item
from shooting.dashboard.computing.results import Results
from shooting.dashboard.review import deciding
from shooting.dashboard.session import state
from shooting.dashboard.session.state import Source
from shooting.dashboard.text import plain
from shooting.data.columns import roles
from shooting.data.deciding.decision_files import ACCEPT
from shooting.data.deciding.decisions import (
    CORRECT,
    EXCLUDE,
    KEEP,
    MISSING,
    describe,
    edits,
    written,
)
from shooting.number_text import in_full
from shooting.wording import quoted

# A longer list would be slow to send and to open.
_MOST_LISTED_ROWS = 3000
_MOST_LISTED_DECISIONS = 5


def row_picker(row: int, names: pd.Series, to_review: pd.Index) -> None:
    """`to_review` are the flagged rows, in the order in which the buttons visit them."""
    place = to_review.get_loc(row) if row in to_review else -1
    with st.container(horizontal=True, vertical_alignment="center"):
        if len(names) <= _MOST_LISTED_ROWS:
            st.session_state["_row"] = row
            st.selectbox(
                "Row",
                names.index.tolist(),
                format_func=names.to_dict().__getitem__,
                key="_row",
                on_change=lambda: state.select(st.session_state["_row"]),
                label_visibility="collapsed",
                width=320,
            )
        else:
            st.session_state["_row_number"] = row
            st.markdown("Row")
            st.number_input(
                "Row",
                int(names.index.min()),
                int(names.index.max()),
                key="_row_number",
                on_change=_select_nearest,
                args=(names.index,),
                label_visibility="collapsed",
                width=180,
            )
        for label, icon, target in [
            ("Previous flagged", "arrow_back", place - 1),
            ("Next flagged", "arrow_forward", place + 1),
        ]:
            exists = 0 <= target < len(to_review)
            st.button(
                label,
                icon=f":material/{icon}:",
                disabled=not exists,
                on_click=state.select,
                args=(to_review[target] if exists else row,),
            )
        rank = f"Number {place + 1:,} of" if place >= 0 else "Not among the"
        st.caption(f"{rank} {len(to_review):,} rows with a flag or a finding, worst first.")


def row_names(found: Results) -> pd.Series:
    """Each row's number and identifying cells, so that typing any of them finds it."""
    frame = found.table.frame
    names = frame.index.to_series().astype("str")
    if len(frame) > _MOST_LISTED_ROWS:
        return names
    texts = roles.identifying_columns(found.table, found.model.spec.label)
    for column in texts:
        names += (" · " + roles.as_text(frame[column])).fillna("")
    return names if texts else "Row " + names


def _select_nearest(rows: pd.Index) -> None:
    state.select(int(rows[rows.get_indexer([st.session_state["_row_number"]], "nearest")[0]]))


def cell_choices(source: Source) -> dict[str, str]:
    """The model's terms and then all other columns, each with its column of the table."""
    terms = {each.name: each.column for each in source.spec.terms if source.spec.response}
    return terms | {name: name for name in source.table.frame if name not in terms.values()}


def decision_form(source: Source, row: int, term: str, suspect: Item | None) -> None:
    """Values are typed in the table's own units, before any transform of the model."""
    columns = cell_choices(source)
    column = columns[term]
    now = source.decided_table.frame.at[row, column]
    if not any(decision.place == (row, column) for decision in edits(source.decisions)):
        now = written(source.table, row, column)
    cell = suspect.cells[0] if suspect else Cell(row, column, now)
    st.session_state["_cell"] = term

    def decide(action: str) -> None:
        state.select(row, term)
        typed, note = st.session_state["_typed"], st.session_state["_note"]
        with deciding.refusals():
            deciding.decide([cell], action, typed, note, then=lambda: None)

    def button(label: str, action: str, **look: Any) -> None:
        st.form_submit_button(label, on_click=decide, args=(action,), **look)

    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.selectbox(
            "Cell",
            list(columns),
            key="_cell",
            on_change=lambda: state.select(row, st.session_state["_cell"]),
            width=220,
        )
        deciding.undo_button(key="_row_undo")
    with (
        st.form("correction", clear_on_submit=True, border=False),
        st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"),
    ):
        st.text_input(
            plain(f"Corrected value of {quoted(column)}"),
            placeholder=f"now {in_full(now)}",
            key="_typed",
            width=220,
        )
        button("Refit" if source.spec.response else "Correct", CORRECT, type="primary")
        if cell.action == CORRECT:
            button(plain(f"Accept {suggestion_text(cell)}"), ACCEPT)
        button("Keep", KEEP, disabled=bool(pd.isna(now)))
        button("Mark missing", MISSING, disabled=bool(pd.isna(now)))
        button("Exclude row", EXCLUDE)
        st.text_input("Note", placeholder="Note", key="_note", label_visibility="collapsed")
    deciding.feedback()


def list_decisions(source: Source) -> None:
    latest = source.decisions[::-1][:_MOST_LISTED_DECISIONS]
    lines = [describe(made, source.table, source.labels[made.row]) for made in latest]
    if hidden := len(source.decisions) - len(lines):
        lines.append(f"and {hidden:,} earlier, in the Review page's log")
    st.caption(plain(f"{'; '.join(lines)}. The source data are unchanged."))
