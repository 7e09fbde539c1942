"""The sidebar: data, methods, tuning, corrections and downloads."""

from functools import partial

import streamlit as st

from shooting.dashboard import settings, state
from shooting.dashboard.views import editing
from shooting.data.bundled import DATASETS
from shooting.export import DOWNLOADS, Analysis
from shooting.wording import counted

_DATA_TITLES = {name: data.title for name, data in DATASETS.items()} | {state.UPLOAD: "Your own"}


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
        settings.choose()
    if st.session_state.pop("_data_changed", False) and state.source() is None:
        st.switch_page("pages/data.py")


def corrections() -> None:
    source = state.source()
    if source is not None and source.corrections:
        with st.sidebar.container(border=True):
            count = counted(len(source.corrections), "correction")
            st.markdown(f":orange[:material/edit:] {count} in use")
            st.button("Undo all", on_click=editing.undo, args=((),))


def downloads(found: Analysis) -> None:
    """Files are made only when asked for, from the fits that are on screen."""
    with st.sidebar.popover("Download", icon=":material/download:", width="stretch"):
        for download in DOWNLOADS:
            st.download_button(
                download.label,
                partial(download.render, found),
                download.file_name,
                download.mime,
                help=download.description,
                on_click="ignore",
                type="tertiary",
            )
