"""A cell map on a page: its controls, its warnings and the account of what it leaves out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from shooting.dashboard import cache, state, widgets
from shooting.dashboard.glossary import HELP
from shooting.dashboard.results import Results
from shooting.dashboard.widgets import bound, switch
from shooting.estimators.registry import METHODS
from shooting.estimators.result import FLAG_BELOW, Fit
from shooting.figures.cell_map import MOST_COLUMNS, MOST_LINES, cell_map
from shooting.studies import findings
from shooting.studies.map_rows import choose_rows, out_of_view_sentence
from shooting.studies.stability import FlagStability, order_stability
from shooting.studies.verdicts import Verdict, headline_verdicts, map_columns, verdicts_of

ORDERS = 20

_QUICK_ORDERS = 6
# Up to this many cells, a few more sweep orders take no noticeable time.
_QUICK_CELLS = 20_000
_PAGE_SIZES = {"20": 20, "100": 100, "All": None}


@dataclass(frozen=True)
class MapView:
    stability: bool
    sort: bool
    flagged_only: bool
    search: str
    omega: bool
    threshold: float
    page_size: int | None
    methods: tuple[str, ...]
    columns: tuple[str, ...]


def require_verdicts(found: Results) -> None:
    if not found.verdicts:
        st.info("Least squares trusts every cell; add a robust method in the sidebar to see a map.")
        st.stop()


def controls(found: Results) -> MapView:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        view = switch("View", ["Methods", "Order stability"], "map_view", HELP["order stability"])
        sort = switch("Sort", ["Worst first", "File order"], "map_sort", HELP["outlyingness"])
        weights = switch("Weights", ["w", "ω"], "map_weights", HELP["weights"])
        size = switch("Rows", list(_PAGE_SIZES), "map_rows")
        search = st.text_input(
            "Search", placeholder="Label or row", **bound("map_search", holds_data=True)
        )
        with st.popover("More", icon=":material/filter_list:"):
            flagged_only = st.toggle("Flagged rows only", **bound("map_flagged"))
            threshold = st.slider(
                "Threshold",
                0.05,
                0.95,
                FLAG_BELOW,
                0.05,
                help=HELP["threshold"],
                disabled=view != "Methods",
                **bound("map_threshold"),
            )
            labels = {verdict.fit.method: verdict.fit.label for verdict in found.verdicts}
            methods = st.multiselect(
                "Panels",
                list(labels),
                format_func=labels.__getitem__,
                placeholder="Automatic",
                **bound("map_panels"),
            )
            columns = st.multiselect(
                "Columns",
                found.memo("columns", lambda: map_columns(found.verdicts)),
                placeholder="Automatic",
                max_selections=MOST_COLUMNS,
                **bound("map_columns", holds_data=True),
            )
    return MapView(
        stability=view != "Methods",
        sort=sort == "Worst first",
        flagged_only=flagged_only,
        search=search or "",
        omega=weights == "ω",
        threshold=threshold if view == "Methods" else FLAG_BELOW,
        page_size=_PAGE_SIZES[size],
        methods=tuple(methods),
        columns=tuple(columns),
    )


def panels(found: Results, view: MapView) -> list[Verdict]:
    """The verdicts to draw: those chosen, or one of each kind and any method that was added."""

    def choose() -> list[Verdict]:
        every = verdicts_of(found.fits.values(), view.threshold, view.omega)
        if view.methods:
            return [v for name in view.methods for v in every if v.fit.method == name]
        usual = headline_verdicts(every)
        added = [v for v in every if not METHODS[v.fit.method].default]
        return [v for v in added if v not in usual] + usual

    return found.memo(("panels", view.threshold, view.omega, view.methods), choose)


def stability(verdict: Verdict, orders: int = ORDERS) -> FlagStability:
    fit = verdict.fit

    def run() -> tuple[FlagStability, FlagStability]:
        with widgets.progress(f"Refitting {fit.label} in {orders} column orders…") as report:
            study = order_stability(fit.X, fit.y, orders, report, method=fit.method, **fit.options)
        return study.cell_weights, study.robustness_weights

    return cache.study_of(fit, ("stability", orders), run)[verdict.omega]


def stability_is_at_hand(fit: Fit) -> bool:
    return fit.X.size <= 5 * _QUICK_CELLS or cache.has_study(fit, ("stability", ORDERS))


def caveats(verdicts: Sequence[Verdict]) -> list[str]:
    """Why these maps may mislead, with the overlap between orders where that is quick to find."""
    sentences = []
    for verdict in verdicts:
        fit, overlap = verdict.fit, None
        if fit.sweeps is not None and not fit.sweeps.collapsed and verdict.threshold == FLAG_BELOW:
            if cache.has_study(fit, ("stability", ORDERS)):
                overlap = stability(verdict).overlap
            elif fit.X.size <= _QUICK_CELLS and fit.penalty is None:
                overlap = stability(verdict, _QUICK_ORDERS).overlap
        sentences.append(findings.map_caveat(verdict, overlap))
    return list(dict.fromkeys(filter(None, sentences)))


def paged_map(
    found: Results, shown: list[Verdict], view: MapView, frequency: pd.DataFrame | None = None
) -> None:
    labels = found.model.labels
    filters = (tuple(shown), view.sort, view.flagged_only, view.search)
    rows = found.memo(
        ("rows", *filters),
        lambda: choose_rows(
            shown, labels, sort=view.sort, flagged_only=view.flagged_only, search=view.search
        ),
    )
    if rows.empty:
        st.info("No row matches; clear the search, or show unflagged rows too under More.")
        return
    size = view.page_size or (len(rows) if frequency is None else MOST_LINES)
    place = st.container()
    with st.container(horizontal=True, vertical_alignment="center"):
        start = (
            _page_number(math.ceil(len(rows) / size), (found.source.fingerprint, view)) - 1
        ) * size
        page = rows[start : start + size]
        columns = pd.Index(view.columns) if view.columns else default_columns(shown)
        blocks = (
            f" in blocks of {math.ceil(len(page) / MOST_LINES):,}, coloured if any cell is flagged"
            if len(page) > MOST_LINES
            else ""
        )
        st.caption(
            f"Rows {start + 1:,}–{start + len(page):,} of {len(rows):,}{blocks}. "
            f"{out_of_view_sentence(shown, page, columns)} Click a cell to open its row."
        )
    with place:
        tallest = 1800 if view.page_size or len(page) <= 40 else 440
        show(found, shown, page, columns, frequency=frequency, tallest=tallest)


def default_columns(shown: Sequence[Verdict]) -> pd.Index:
    """As many of the most flagged columns as stay legible in this many panels."""
    cellwise = sum(verdict.cellwise for verdict in shown)
    return map_columns(shown, min(MOST_COLUMNS, 2 * MOST_COLUMNS // max(cellwise, 1)))


def show(
    found: Results, shown: Sequence[Verdict], rows: pd.Index, columns: pd.Index, **more: Any
) -> None:
    selected = state.selection().row
    figure = cell_map(shown, found.model.labels, rows, columns=columns, selected=selected, **more)
    alt = f"Cell map of {found.source.table.name}"
    widgets.chart(figure, "map", alt, on_click=widgets.open_row)


def _page_number(pages: int, shown: object) -> int:
    """Back to the first page whenever other rows are shown."""
    if st.session_state.get("_map_shown", shown) != shown:
        st.session_state["map_page"] = 1
    st.session_state["_map_shown"] = shown
    if pages == 1:
        return 1
    return st.pagination(pages, max_visible_pages=5, key="map_page", bind="query-params")
