"""All cells in question as a table to select from, and the log of decisions."""

import pandas as pd
import streamlit as st

from shooting.analysis.map_rows import rows_matching
from shooting.analysis.review import explanations
from shooting.analysis.review.items import Cell, Item
from shooting.analysis.verdicts import likelihood
from shooting.dashboard.review import deciding, form, position
from shooting.dashboard.session import state
from shooting.dashboard.session.state import Source
from shooting.data.deciding.decisions import CORRECT, MISSING, Decision
from shooting.export.review_tables import decision_log
from shooting.number_text import in_full

VIEW_KEY = "review_view"
VIEWS = ["One by one", "List", "Log", "Checked"]

_LINES_IN_VIEW = 9
_LINE_HEIGHT = 30


def suspects(source: Source) -> None:
    made, labels = position.made(), source.labels
    with st.container(horizontal=True, vertical_alignment="center"):
        search = st.text_input(
            "Search",
            key="_review_search",
            placeholder="Column, row number or any text",
            icon=":material/search:",
            label_visibility="collapsed",
            width=300,
        ).strip()
        only_open = st.toggle("Undecided only", key="_review_open")
    targets = [
        (item, part, cell)
        for item in position.items()
        for part in item.findings
        for cell in (part.open_cells(made) if only_open else part.cells)
    ]
    if search:
        rows = set(rows_matching(search, labels, source.table.frame))
        words = search.lower()
        targets = [t for t in targets if t[2].row in rows or words in t[2].column.lower()]
    lines = [_line(part, cell, cell.decision(made)) for _, part, cell in targets]
    blank = Cell(0, "", 0.0)
    table = pd.DataFrame(lines, columns=list(_line(Item("", (blank,)), blank, None)))
    if source.spec.label is not None:
        table.insert(2, "Label", labels.loc[table["Row"]].to_numpy())
    # A selection is a list of positions, so it must end whenever the lines change.
    shown = hash((search, only_open, st.session_state.get(position.SORT_KEY), source.decisions))
    opening = f"_review_show {shown}"

    def open_line() -> None:
        item, part, _ = targets[st.session_state[opening].row]
        if item.parts:
            position.open_group(item)
        position.show(part)
        st.session_state[VIEW_KEY] = VIEWS[0]

    config = {
        "open": st.column_config.ButtonColumn("", width=62, key=opening, on_click=open_line),
        "Label": st.column_config.Column(width=160),
        "Decision": st.column_config.Column(width=125),
        "Value": st.column_config.Column(alignment="right"),
        "Effect": st.column_config.NumberColumn(format="%.2f", help=position.EFFECT),
    }
    chosen = _selectable(table, "Suspects", f"_review_list {shown}", config)
    st.caption(
        "Tick the cells that one action should cover; the top box ticks all that are listed."
    )
    form.show([targets[at][2] for at in chosen], position.restart)


def _line(item: Item, cell: Cell, decision: Decision | None) -> dict[str, object]:
    return {
        "open": "Open",
        "Row": cell.row,
        "Column": cell.column,
        "Value": in_full(cell.observed),
        "Plausible": explanations.range_text(item) if cell is item.cells[0] else "",
        "Decision": "" if decision is None else outcome(decision),
        "Wrong": likelihood(item.probability) if item.blamed else "one of these",
        "Finding": item.kind,
        "Suggestion": explanations.suggestion_text(cell),
        "Effect": item.shift,
    }


def outcome(decision: Decision) -> str:
    if decision.action == CORRECT:
        return f"corrected to {in_full(decision.value)}"
    return {"keep": "kept", "missing": "marked missing", "exclude": "row excluded"}[decision.action]


def log(source: Source) -> None:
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
    key = f"_review_log {hash(source.decisions)}"
    chosen = set(_selectable(pd.DataFrame(table), "Log of decisions", key, {}))
    rest = tuple(decision for at, decision in enumerate(source.decisions) if at not in chosen)
    with st.container(horizontal=True):
        st.button(
            "Take back the ticked ones",
            disabled=not chosen,
            on_click=deciding.change,
            args=(lambda: state.use_decisions(rest),),
        )
        deciding.undo_all_button("_review_undo_all")


def _selectable(table: pd.DataFrame, alt: str, key: str, config: dict) -> list[int]:
    return st.dataframe(
        table,
        key=key,
        alt=alt,
        hide_index=True,
        column_config=config,
        on_select="rerun",
        selection_mode="multi-row",
        height="content" if len(table) <= _LINES_IN_VIEW else _LINE_HEIGHT * _LINES_IN_VIEW + 50,
        row_height=_LINE_HEIGHT,
        placeholder="",
    ).selection.rows
