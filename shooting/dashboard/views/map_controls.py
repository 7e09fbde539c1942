"""The Cell map page's controls, and the panels that they ask for."""

from dataclasses import dataclass, replace

import streamlit as st

from shooting.analysis.verdicts import Verdict, headline_verdicts, map_columns, verdicts_of
from shooting.dashboard.computing.results import Results
from shooting.dashboard.glossary import HELP
from shooting.dashboard.widgets import bound, switch
from shooting.estimators.registry import METHODS
from shooting.estimators.results.result import FLAG_BELOW
from shooting.figures.map_content import MOST_COLUMNS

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


def controls(found: Results) -> MapView:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        view, weights, methods = "Methods", "w", list[str]()
        if found.fits:
            view = switch("View", [view, "Order stability"], "map_view", HELP["order stability"])
        sort = switch("Sort", ["Worst first", "File order"], "map_sort", HELP["outlyingness"])
        if found.fits:
            weights = switch("Weights", ["w", "ω"], "map_weights", HELP["weights"])
        size = switch("Rows", list(_PAGE_SIZES), "map_rows")
        search = st.text_input(
            "Search",
            placeholder="Any text or row number",
            icon=":material/search:",
            label_visibility="collapsed",
            **bound("map_search", holds_data=True),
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
            if found.fits:
                labels = {verdict.fit.method: verdict.label for verdict in found.verdicts}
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
    """The verdicts to draw: those chosen, or one of each kind and any method that was added.

    The order-stability view draws the first method that has a sweep order, if there is one.
    """

    def choose() -> list[Verdict]:
        every = found.verdicts
        if not found.fits:
            return [replace(verdict, threshold=view.threshold) for verdict in every]
        if view.omega or view.threshold != FLAG_BELOW:
            every = verdicts_of(found.fits.values(), view.threshold, view.omega)
        chosen = [v for name in view.methods for v in every if v.fit.method == name]
        if view.stability:
            return [v for v in chosen + every if v.fit.sweeps is not None][:1]
        usual = headline_verdicts(every)
        added = [v for v in every if not METHODS[v.fit.method].default and v not in usual]
        return chosen or added + usual

    return found.memo(("panels", view.stability, view.threshold, view.omega, view.methods), choose)
