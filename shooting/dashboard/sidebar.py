"""The sidebar: data, methods, tuning, corrections and downloads."""

import streamlit as st

from shooting.dashboard import settings, state
from shooting.data.bundled import DATASETS
from shooting.data.wording import counted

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


def tools() -> None:
    source = state.source()
    if source is not None and source.corrections:
        with st.sidebar.container(border=True):
            count = counted(len(source.corrections), "correction")
            st.markdown(f":orange[:material/edit:] Every page shows the data with your {count}.")
            st.button("Undo all", on_click=state.use_corrections, args=((),))
