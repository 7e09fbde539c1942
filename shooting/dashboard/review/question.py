"""One question on the Review page. An answer reaches the cells that it shows, and no others."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from shooting.analysis.review import explanations, queue
from shooting.analysis.review.items import Cell, Item
from shooting.dashboard import widgets
from shooting.dashboard.grid import component
from shooting.dashboard.grid.content import Grid, Place
from shooting.dashboard.review import card, deciding, form, log, position
from shooting.dashboard.session.state import Source
from shooting.dashboard.text import plain
from shooting.data.deciding.decisions import KEEP, MISSING, edits
from shooting.number_text import in_full
from shooting.review.answers import cells_meant
from shooting.screening.findings.finding import CODE, VALUE
from shooting.wording import counted, quoted

ALT = "The cells in question"

_STALE = "You changed another cell of this row; Check again may clear this one."
_ROWS_IN_VIEW, _MOST_ROWS_IN_VIEW = 5, 7
_MOST_WITNESSES = 2


def show(item: Item, source: Source, close: Callable[[], None] | None = None) -> None:
    above, below = partial(_title, item, source, close), partial(_answer, item, source)
    card.show(item, position.asked().layout, source.labels, position.items(), above, below)


def _title(item: Item, source: Source, close: Callable[[], None] | None) -> None:
    button = partial(st.button, type="tertiary")
    with st.container(
        horizontal=True, vertical_alignment="center", gap="xsmall", key="review_steps"
    ):
        for label, by, shortcut in [("Previous", -1, "Left"), ("Next", 1, "Right")]:
            button(label, shortcut=shortcut, on_click=position.step, args=(by,))
        button(
            "Whole row",
            icon=":material/search:",
            disabled=item.rows[0] not in source.decided_table.frame.index,
            on_click=widgets.open_row,
            args=item.cells[0][:2],
        )
        if item.parts:
            button("Open one by one", shortcut="O", on_click=position.open_group, args=(item,))
        if close:
            button("Close", shortcut="Q", on_click=close)
        st.caption(f"Question {item.number:,}", text_alignment="right")
    with st.container(gap="xsmall", key="review_title"):
        st.markdown(f"#### {plain(explanations.headline(item))}{_badge(item)}", anchors=False)


def _badge(item: Item) -> str:
    made = position.made()
    outcomes = {log.outcome(d) for cell in item.cells if (d := cell.decision(made))}
    if not outcomes:
        return ""
    if undecided := sum(1 for _ in item.open_cells(made)):
        return f" :orange-badge[{undecided:,} undecided]"
    return f" :green-badge[{plain(outcomes.pop()) if len(outcomes) == 1 else 'decided'}]"


def _answer(item: Item, source: Source) -> None:
    cells, decisions = cells_meant(item, position.made()), source.decisions
    # What is ticked or clicked holds for this question, and until the next decision.
    turn = item.key, len(decisions), hash(decisions[-1:])
    alike, widening = _alike(item, cells, source), f"_review_alike {turn}"
    offered = alike if st.session_state.get(widening) else cells
    if st.session_state.get("_review_chosen", [None])[0] != turn:
        st.session_state["_review_chosen"] = turn, set()
    places = st.session_state["_review_chosen"][1]
    chosen = [cell for cell in offered if cell[:2] in places]
    with st.container(gap="xsmall", key="review_cells"):
        _cells(item, source, offered, chosen, places)
        if len(offered) > 1:
            st.caption(_scope_sentence(item, offered, chosen))
        if len(alike) > len(cells):
            same = f"all {len(alike):,} cells with {in_full(cells[0].observed)}"
            st.checkbox(plain(f"Ask about {same} in {quoted(cells[0].column)}"), key=widening)
        widgets.caution([_STALE] * _is_stale(item, source))
    form.show(replace(item, blamed=True) if chosen else item, chosen or offered)
    _column_is_fine(item)


def _alike(item: Item, cells: Sequence[Cell], source: Source) -> list[Cell]:
    """With the column's other cells that hold the same missing-value code."""
    made, first = position.made(), item.cells[0]
    if item.kind not in (CODE, VALUE) or first.action != MISSING or item.parts:
        return list(cells)
    column = source.decided_table.frame[first.column]
    same = column.index[(column == first.observed).fillna(False)].difference(item.rows)
    others = (first._replace(row=row) for row in same.tolist())
    return [*cells, *(cell for cell in others if not cell.decision(made))]


def _cells(
    item: Item, source: Source, offered: Sequence[Cell], chosen: Sequence[Cell], places: set[Place]
) -> None:
    """Between the columns that name their rows and those that contradict them."""
    frame = source.table.frame
    naming = position.identifying(source)
    witnesses = item.witnesses if item.rule else item.witnesses[:_MOST_WITNESSES]
    witnesses = frame.columns if item.is_copy else witnesses
    columns = dict.fromkeys([*naming, *item.columns, *(n for n in witnesses if n in frame)])
    rows = pd.Index(sorted({*item.rows, *(cell.row for cell in offered)}))
    choices = {cell[:2]: item.kind for cell in offered} if len(offered) > 1 else {}
    grid = Grid(source.table, rows, list(columns), source.decisions, chosen or offered, places)
    component.show(
        replace(grid, shows_changes=True, findings=choices),
        ALT,
        len(rows) if len(rows) <= _MOST_ROWS_IN_VIEW else _ROWS_IN_VIEW,
        lambda _verb, row, column, _typed: places.symmetric_difference_update([(row, column)]),
        focus=min(cell[:2] for cell in offered if cell.column == offered[0].column),
    )


def _scope_sentence(item: Item, offered: Sequence[Cell], chosen: Sequence[Cell]) -> str:
    if chosen:
        return f"Your answer goes for {len(chosen):,} of these {len(offered):,} cells."
    if not item.blamed:
        return "Click the cell that is wrong."
    where = f" in {len(item.columns):,} columns" * (len(item.columns) > 1)
    return f"Your answer goes for the {len(offered):,} coloured cells{where}, or those you click."


def _column_is_fine(item: Item) -> None:
    column, made = queue.only_column(item), position.made()
    own = (each for each in position.items() if queue.only_column(each) == column)
    cells = [cell for each in own for cell in each.open_cells(made)] if column else []

    def keep() -> None:
        with deciding.refusals():
            deciding.decide(cells, KEEP, "", queue.COLUMN_IS_FINE, position.advance)

    with st.container(key="review_column"):
        if cells:
            st.button(
                f"{queue.COLUMN_IS_FINE}: keep {counted(len(cells), 'cell')}, and ask no more",
                type="tertiary",
                icon=":material/done_all:",
                shortcut="F",
                on_click=keep,
            )


def _is_stale(item: Item, source: Source) -> bool:
    row = item.cells[0].row
    in_row = [d for d in source.decisions if d.row == row and d.column not in item.columns]
    mended = (d not in position.asked().checked.decisions for d in edits(in_row))
    return len(item.rows) == 1 and any(mended)
