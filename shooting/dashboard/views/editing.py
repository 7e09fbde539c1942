"""The Observation page's controls: choose a row, step through flagged ones, correct a cell."""

import pandas as pd
import streamlit as st

from shooting.dashboard import state
from shooting.dashboard.state import Source
from shooting.dashboard.text import plain
from shooting.data.corrections import Correction, describe, parse_correction
from shooting.errors import InputError
from shooting.wording import quoted

# A longer list would be slow to send and to open.
_MOST_LISTED_ROWS = 3000


def row_picker(row: int, labels: pd.Series, to_review: pd.Index) -> None:
    """`to_review` are the flagged rows, in the order in which the buttons visit them."""
    place = to_review.get_loc(row) if row in to_review else -1
    with st.container(horizontal=True, vertical_alignment="center"):
        if len(labels) <= _MOST_LISTED_ROWS:
            st.session_state["_row"] = row
            st.selectbox(
                "Row",
                labels.index,
                format_func=lambda number: _row_name(number, labels[number]),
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
                int(labels.index.min()),
                int(labels.index.max()),
                key="_row_number",
                on_change=_select_nearest,
                args=(labels.index,),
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
        st.caption(f"{rank} {len(to_review):,} flagged rows, worst first.")


def _row_name(number: int, label: str) -> str:
    return label if label == f"Row {number}" else f"{number} · {label}"


def _select_nearest(rows: pd.Index) -> None:
    state.select(int(rows[rows.get_indexer([st.session_state["_row_number"]], "nearest")[0]]))


def correction_form(source: Source, row: int, term: str) -> None:
    """Corrections are typed in the table's own units, before any transform of the model."""
    columns = {t.name: t.column for t in (*source.spec.predictors, source.spec.response)}
    column = columns[term]
    now = source.corrected_table.frame.at[row, column]
    st.session_state["_cell"] = term
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.selectbox(
            "Cell",
            list(columns),
            key="_cell",
            on_change=lambda: state.select(row, st.session_state["_cell"]),
            width=220,
        )
        with (
            st.form("correction", clear_on_submit=True, border=False, width="content"),
            st.container(horizontal=True, vertical_alignment="bottom", width="content"),
        ):
            st.text_input(
                plain(f"Corrected value of {quoted(column)}"),
                placeholder="now missing" if pd.isna(now) else f"now {str(now).removesuffix('.0')}",
                key="_typed",
                width=260,
            )
            st.form_submit_button(
                "Refit", type="primary", on_click=_correct, args=(row, term, column, True)
            )
            st.form_submit_button(
                "Mark missing",
                disabled=bool(pd.isna(now)),
                on_click=_correct,
                args=(row, term, column, False),
            )
        st.button(
            "Undo",
            icon=":material/undo:",
            disabled=not source.corrections,
            on_click=undo,
            args=(source.corrections[:-1],),
        )
    if problem := st.session_state.pop("_correction_problem", None):
        st.error(plain(problem), icon=":material/error:")


def _correct(row: int, term: str, column: str, typed: bool) -> None:
    source, text = state.source(), st.session_state["_typed"] if typed else None
    assert source is not None
    state.select(row, term)
    try:
        correction = parse_correction(source.table, row, column, text)
        state.use_corrections((*source.corrections, correction))
    except InputError as error:
        st.session_state["_correction_problem"] = str(error)


def undo(remaining: tuple[Correction, ...]) -> None:
    try:
        state.use_corrections(remaining)
    except InputError as error:
        # The model may have changed since, to one that the original value does not allow.
        st.toast(plain(f"The correction stays. {error}"), duration="long")


def list_corrections(source: Source) -> None:
    lines = [describe(fix, source.table, source.model.labels) for fix in source.corrections]
    st.caption(plain(f"{'; '.join(lines)}. The source data are unchanged."))
