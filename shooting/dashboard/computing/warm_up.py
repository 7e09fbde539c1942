"""While a visitor reads the first page, load what the other pages would make them wait for."""

import threading
from functools import cache
from importlib import import_module

import streamlit as st

from shooting.figures import style

_MODULES = (
    "streamlit.emojis",
    "scipy.special",
    "shooting.dashboard.views.coefficient_views",
    "shooting.dashboard.views.regression_views",
    "shooting.dashboard.views.row_views",
    "shooting.dashboard.review.page",
    "shooting.dashboard.data.upload_forms",
    "shooting.dashboard.lab.page",
)


def other_pages() -> None:
    """Call this last. The browser fetches Plotly for an unseen chart, once in a visit."""
    if "_warmed_up" in st.session_state:
        return
    st.session_state["_warmed_up"] = True
    hidden = {"visible": False}
    dot = style.points([0], [0], style.unseen_marker(1))
    margin = style.fixed_margin(0, 0, 0, 0)
    blank = style.new_figure([dot], height=10, xaxis=hidden, yaxis=hidden, margin=margin)
    st.plotly_chart(blank, config={"staticPlot": True})
    _start_on_the_server()


@cache
def _start_on_the_server() -> None:
    def load() -> None:
        for name in _MODULES:
            import_module(name)
        import_module("shooting.dashboard.simulation.study_views").prepare_stored()

    threading.Thread(target=load, name="warm-up").start()
