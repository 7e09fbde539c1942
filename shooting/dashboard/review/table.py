"""The whole table with its suspects and decisions. A click opens a question, or edits the cell."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import streamlit as st

from shooting.analysis.map_rows import rows_matching
from shooting.analysis.review.items import Cell, Item, by_place
from shooting.dashboard import widgets
from shooting.dashboard.grid import component
from shooting.dashboard.grid.content import Grid
from shooting.dashboard.review import deciding, position
from shooting.dashboard.session import state
from shooting.dashboard.session.state import Source
from shooting.data.deciding.decisions import CORRECT, MISSING
from shooting.wording import counted

ALT = "Your table"
ONLY_KEY = "review_only"
ROWS, COLUMNS = "Suspect rows", "Suspect columns"

_LEGEND = """<div class="grid-legend"><span class="suspect">suspect</span><span class="changed"
>changed</span><span class="kept">kept</span><span class="excluded">excluded</span> Click a suspect
for its question, or another cell to edit it.</div>"""


def marked(source: Source, items: Sequence[Item], shown: Item | None = None) -> Grid:
    """`shown` is the question on screen."""
    made, parts = by_place(source.decisions), [part for item in items for part in item.findings]
    return replace(
        Grid.of(source.table),
        decisions=source.decisions,
        suspects=[cell for part in parts for cell in part.open_cells(made)],
        outlined={cell[:2] for cell in shown.cells} if shown else (),
        summarized=source.decided_table,
        findings={cell[:2]: part.kind for part in reversed(parts) for cell in part.cells},
    )


def filtered(grid: Grid, source: Source) -> Grid:
    """With the controls that say which rows and columns to show."""
    with st.container(horizontal=True, vertical_alignment="center", key="review_filters"):
        search = st.text_input(
            "Search",
            key="_review_search",
            placeholder="Column, row number or text",
            icon=":material/search:",
            label_visibility="collapsed",
            width=260,
        ).strip()
        only = st.pills(
            "Show only",
            [ROWS, COLUMNS],
            selection_mode="multi",
            label_visibility="collapsed",
            **widgets.bound(ONLY_KEY),
        )
        # Decided questions stay, so that an answer moves no row.
        in_rows, in_columns = ({place[at] for place in grid.findings} for at in (0, 1))
        rows, columns, naming = grid.rows, grid.columns, position.identifying(source)
        if ROWS in only:
            rows = rows[rows.isin(in_rows)]
        if COLUMNS in only:
            columns = [name for name in columns if name in in_columns or name in naming] or columns
        named = {name for name in columns if search.casefold() in name.casefold()}
        found = rows_matching(search, source.labels, source.table.frame) if search else ()
        if search.casefold() not in map(str.casefold, named) and (len(found) or not named):
            rows = rows[rows.isin(found)]
        else:
            columns = [name for name in columns if name in named or name in naming]
        counts = (len(rows), len(grid.rows), "row"), (len(columns), len(grid.columns), "column")
        sizes = (
            f"{some:,} of " * (some < all_) + counted(all_, noun) for some, all_, noun in counts
        )
        st.caption(", ".join(sizes), width="content")
    return replace(grid, rows=rows, columns=columns)


def show(
    grid: Grid,
    items: Sequence[Item],
    lines: int | None,
    opened: Callable[[], None],
    then: Callable[[], None],
    shown: Item | None = None,
) -> None:
    """`opened` follows the choice of a question, and `then` reruns what any act may change."""

    def act(verb: str, row: int, column: str, typed: str) -> None:
        if verb == component.OPEN:
            position.show_cell(row, column)
            opened()
        elif verb == component.UNDO:
            deciding.change(state.undo)
        else:
            st.session_state["_typed_in_table"] = True
            with deciding.refusals():
                action = CORRECT if typed else MISSING
                deciding.decide([Cell(row, column, None)], action, typed, "", lambda: None, items)

    shortcuts = "y" * deciding.is_waiting()
    if st.session_state.pop("_typed_in_table", False):
        deciding.feedback()
    else:
        st.empty()  # Keeps the position of what follows.
    focus = shown.cells[0][:2] if shown else None
    st.fragment(component.show)(grid, ALT, lines, act, then, True, focus, shortcuts)
    if shown is None:
        st.html(_LEGEND)
