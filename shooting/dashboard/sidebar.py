"""The sidebar: data, methods, tuning, decisions and downloads."""

from collections.abc import Callable

import streamlit as st

from shooting.dashboard import settings, widgets
from shooting.dashboard.review import deciding
from shooting.dashboard.session import state
from shooting.data.bundled import DATASETS
from shooting.data.table import Table
from shooting.export import DOWNLOADS, Analysis
from shooting.wording import counted

_DATA_TITLES = {name: data.title for name, data in DATASETS.items()} | {state.UPLOAD: "Your own"}
_LEADING = ("corrected", "project", "report", "workbook", "docx")


def choices() -> None:
    state.push_choice_of_data()
    with st.sidebar:
        name = st.radio(
            "Data",
            list(_DATA_TITLES),
            format_func=_DATA_TITLES.__getitem__,
            horizontal=True,
            key=state.DATA_KEY,
            bind="query-params",
            on_change=lambda: st.session_state.update(_data_changed=True),
        )
        state.pull_choice_of_data(name)
        with st.container(key="fitting"):
            settings.choose()
    if st.session_state.pop("_data_changed", False) and state.source() is None:
        st.switch_page("pages/data.py")


def decisions() -> None:
    if state.can_undo():
        with st.sidebar.container(border=True):
            st.markdown(
                f":orange[:material/edit:] {counted(len(state.decisions()), 'decision')} in use"
            )
            with st.container(horizontal=True, gap="xsmall"):
                deciding.undo_button(key="_sidebar_undo", icon=None)
                deciding.undo_all_button("_sidebar_undo_all")


def downloads(table: Table, analysis: Callable[[], Analysis], with_fits: bool) -> None:
    def offer(first: bool) -> None:
        with st.container(gap="xxsmall"):
            for download in DOWNLOADS:
                if (download.key in _LEADING) == first and (with_fits or not download.needs_fits):
                    widgets.download(download, table, analysis, type="tertiary")

    # Drawn only when asked for, as each button costs time on every page.
    @st.fragment
    def others() -> None:
        with st.expander("More files", key="_more_files", on_change="rerun") as more:
            if more.open:
                offer(first=False)

    with st.sidebar.popover("Download", icon=":material/download:", width="stretch"):
        offer(first=True)
        others()
