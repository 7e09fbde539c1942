"""A cell map on a page, with the account of what it leaves out."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd
import streamlit as st

from shooting.analysis import findings
from shooting.analysis.map_rows import choose_rows, out_of_view_sentence
from shooting.analysis.verdicts import Verdict, map_columns, worst_first
from shooting.dashboard import components, widgets
from shooting.dashboard.computing.results import Results
from shooting.dashboard.glossary import weight_terms
from shooting.dashboard.session import state
from shooting.dashboard.session.state import Source
from shooting.dashboard.views.map_controls import MapView
from shooting.figures.map_content import MOST_COLUMNS, MOST_LINES, MapContent, map_content

WORST_ROWS, WORST_COLUMNS = 20, 15

# In pixels: a map of all rows should fit on one screen, and a page of rows may scroll.
_SCREEN_HEIGHT = 390
_PAGE_HEIGHT = 1800
_FEW_ROWS = 40


def paged_map(
    found: Results, shown: list[Verdict], view: MapView, frequency: pd.DataFrame | None = None
) -> None:
    labels = found.model.labels
    filters = (tuple(shown), view.sort, view.flagged_only, view.search)
    rows = found.memo(
        ("rows", *filters),
        lambda: choose_rows(
            shown,
            labels,
            sort=view.sort,
            flagged_only=view.flagged_only,
            search=view.search,
            table=found.table.frame,
        ),
    )
    if rows.empty:
        st.info("No row matches; clear the search, or show unflagged rows too under More.")
        return
    size = view.page_size or (len(rows) if frequency is None else MOST_LINES)
    place = st.container()
    with st.container(horizontal=True, vertical_alignment="center"):
        number = _page_number(math.ceil(len(rows) / size), (found.source.fingerprint, view))
        start = (number - 1) * size
        page = rows[start : start + size]
        usual = found.memo(("columns", *shown), lambda: default_columns(shown))
        columns = pd.Index(view.columns) if view.columns else usual
        blocks = (
            f" in blocks of {math.ceil(len(page) / MOST_LINES):,}, coloured if any cell is flagged"
            if len(page) > MOST_LINES
            else ""
        )
        st.caption(
            f"Rows {start + 1:,}–{start + len(page):,} of {len(rows):,}{blocks}. "
            f"{_out_of_view(found, shown, page, columns)} Click a cell to open its row."
        )
    with place:
        scrolls = view.page_size or len(page) <= _FEW_ROWS or frequency is not None
        _show(found, shown, page, columns, frequency, _PAGE_HEIGHT if scrolls else _SCREEN_HEIGHT)


def worst_part(shown: Sequence[Verdict]) -> tuple[pd.Index, pd.Index]:
    """The worst rows and the columns with most of their flags, for a map on the first screen."""
    rows = worst_first(shown)[:WORST_ROWS]
    return rows, map_columns(shown, WORST_COLUMNS, rows)


def default_columns(shown: Sequence[Verdict]) -> pd.Index:
    """As many of the most flagged columns as stay legible in this many panels."""
    cellwise = sum(verdict.cellwise for verdict in shown)
    return map_columns(shown, min(MOST_COLUMNS, 2 * MOST_COLUMNS // max(cellwise, 1)))


def _show(
    found: Results,
    shown: Sequence[Verdict],
    rows: pd.Index,
    columns: pd.Index,
    frequency: pd.DataFrame | None,
    tallest: int,
) -> None:
    def describe() -> tuple[MapContent, dict[str, Any]]:
        content = map_content(shown, found.model.labels, rows, columns, frequency)
        return content, content.as_data(tallest) | {"terms": weight_terms(shown)}

    key = ("map", *_view_key(shown, rows, columns), frequency is None, tallest)
    content, data = found.memo(key, describe)
    data = data | {"selected": content.line_of(state.selection().row)}
    components.draw(data, "map", f"Cell map of {found.source.table.name}", widgets.open_row)


def _out_of_view(
    found: Results, shown: Sequence[Verdict], rows: pd.Index, columns: pd.Index
) -> str:
    key = ("out of view", *_view_key(shown, rows, columns))
    return found.memo(key, lambda: out_of_view_sentence(shown, rows, columns))


def _view_key(shown: Sequence[Verdict], rows: pd.Index, columns: pd.Index) -> tuple[object, ...]:
    return tuple(shown), rows.to_numpy().tobytes(), tuple(columns)


def preview(ready: list[Verdict], source: Source) -> None:
    """The worst rows by the methods that have finished."""
    rows, columns = worst_part(ready)
    widgets.caution(list(filter(None, map(findings.map_caveat, ready))))
    data = map_content(ready, source.model.labels, rows, columns).as_data()
    components.draw(data | {"selected": None}, f"preview {len(ready)}", "Early cell map")
    st.caption(f"The worst rows so far. {out_of_view_sentence(ready, rows, columns)}")


def _page_number(pages: int, shown: object) -> int:
    """Back to the first page whenever other rows are shown."""
    if st.session_state.get("_map_shown", shown) != shown:
        st.session_state["map_page"] = 1
    st.session_state["_map_shown"] = shown
    if pages == 1:
        return 1
    return st.pagination(pages, max_visible_pages=5, key="map_page", bind="query-params")
