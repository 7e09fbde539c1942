"""Pieces that several pages show."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial, wraps
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from shooting.analysis.verdicts import leading, verdicts_of
from shooting.dashboard.review import corrected_download
from shooting.dashboard.session import state
from shooting.dashboard.text import plain
from shooting.data.table import Table
from shooting.errors import InputError
from shooting.estimators.results.result import Fit
from shooting.export import Analysis, Download
from shooting.wording import counted

_PLOTLY_CONFIG = {
    "displayModeBar": "hover",
    "modeBarButtonsToRemove": ["zoomIn2d", "zoomOut2d", "autoScale2d"],
    "toImageButtonOptions": {"scale": 2},
    "showTips": False,
}


def lead(sentence: str) -> None:
    """The finding that a page leads with."""
    st.markdown(f"##### {plain(sentence)}", anchors=False)


def heading(text: str, help: str | None = None) -> None:
    st.subheader(plain(text), anchor=False, help=help, width="content")


def caution(sentences: Sequence[str]) -> None:
    """Warnings that belong next to a figure, in little room."""
    if sentences:
        lines = [f":orange[:material/warning:] {plain(sentence)}" for sentence in sentences]
        st.markdown("  \n".join(lines))
    else:
        st.empty()  # Keeps the position of what follows.


def notes(sentences: Sequence[str]) -> None:
    """Warnings that would be a wall of text, one click away."""
    if sentences:
        label = f":orange[{counted(len(sentences), 'warning')}]"
        with st.popover(label, icon=":material/warning:", type="tertiary"):
            st.markdown("\n".join(f"- {plain(sentence)}" for sentence in sentences))


def bound(key: str, holds_data: bool = False) -> dict[str, Any]:
    """Widget arguments that keep its value across pages and in the URL.

    A value that `holds_data`, such as a label, stays out of the URL if the data are an upload.
    """
    if holds_data and state.data_name() == state.UPLOAD:
        return {"key": f"_{key}", "persist_state": "session"}
    return {"key": key, "bind": "query-params", "persist_state": "session"}


def switch(label: str, options: list[str], key: str, help: str | None = None) -> str:
    """One of a few options, the first by default."""
    return st.segmented_control(
        label, options, default=options[0], required=True, help=help, **bound(key)
    )


def choose_fit(fits: Sequence[Fit], key: str) -> Fit:
    """One of the fits: by default that of the leading verdict, or else the last."""
    by_label = {fit.label: fit for fit in fits}
    best = leading(verdicts_of(fits))
    default = (best.fit if best else fits[-1]).label
    chosen = st.segmented_control(
        "Method", list(by_label), default=default, required=True, **bound(key)
    )
    return by_label.get(chosen, by_label[default])


def chart(
    figure: go.Figure, key: str, alt: str, on_click: Callable[..., None] | None = None
) -> None:
    """Show a figure. `on_click`, such as `open_row`, is called with a point's custom data."""
    if on_click is None:
        st.plotly_chart(figure, key=key, alt=alt, config=_PLOTLY_CONFIG)
        return
    # A new key after each click drops the old selection, so the same point can be clicked again.
    key = f"{key}_{st.session_state.get('_clicks', 0)}"
    st.plotly_chart(
        figure,
        key=key,
        alt=alt,
        config=_PLOTLY_CONFIG,
        selection_mode="points",
        on_select=partial(_pass_on_click, key, on_click),
    )


def download(export: Download, table: Table, analysis: Callable[[], Analysis], **look: Any) -> None:
    """The file is made only when it is asked for."""
    if export.key == "corrected":
        corrected_download.button(export, table, analysis, **look)
    elif export.key == "project":
        with st.container(width="content"):
            st.fragment(_offer)(export, table, analysis, partial(_try, export, analysis), look)
    else:
        _offer(export, table, analysis, "ignore", look)


def _offer(
    export: Download, table: Table, analysis: Callable[[], Analysis], on_click: Any, look: Any
) -> None:
    st.download_button(
        export.label,
        lambda: export.render(analysis()),
        export.file_name(table),
        export.mime(table),
        help=export.description,
        on_click=on_click,
        **look,
    )
    if refusal := st.session_state.pop("_download_refused", None):
        st.error(plain(f"No file was written. {refusal}"), icon=":material/error:")


def _try(export: Download, analysis: Callable[[], Analysis]) -> None:
    """Streamlit keeps the reason for a failed download to itself."""
    try:
        export.render(analysis())
    except InputError as error:
        st.session_state["_download_refused"] = str(error)


def _pass_on_click(key: str, on_click: Callable[..., None]) -> None:
    st.session_state["_clicks"] = st.session_state.get("_clicks", 0) + 1
    for point in st.session_state[key].selection.points[:1]:
        if cell := point.get("customdata"):
            on_click(*(cell.values() if isinstance(cell, dict) else cell))


def open_row(row: int, column: str | None = None) -> None:
    """For callbacks: select a cell, and go to the Observation page at the start of the run."""
    state.select(row, column)
    st.session_state["_go_to_row"] = True


def wants_row_opened() -> bool:
    return st.session_state.pop("_go_to_row", False)


def fragment(draw: Callable[[], None]) -> Callable[[], None]:
    """A part of a page whose controls redraw it alone, unless they change the data or the page."""
    source = state.source()

    @st.fragment
    @wraps(draw)
    def part() -> None:
        if "_go_to_row" in st.session_state or state.source() is not source:
            st.rerun()
        with explained():
            draw()

    return part


@contextmanager
def scratch() -> Iterator[None]:
    """One place for whatever some work shows while it runs, even if nothing.

    Streamlit knows elements by position, so one that comes and goes would redraw all below it.
    """
    slot = st.empty()
    with slot.container():
        yield
    slot.empty()


@contextmanager
def progress(text: str) -> Iterator[Callable[[float], object]]:
    """A function that shows the share done, in a bar that goes away afterwards."""
    slot = st.empty()
    try:
        yield lambda share: slot.progress(share, text)
    finally:
        slot.empty()


@contextmanager
def explained() -> Iterator[None]:
    """Show an InputError's sentence and carry on with the rest of the page."""
    try:
        yield
    except InputError as error:
        st.error(plain(error), icon=":material/error:")
