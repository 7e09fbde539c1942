"""Pieces that several pages show."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from shooting.dashboard import state
from shooting.dashboard.text import plain
from shooting.errors import InputError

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
    st.subheader(plain(text), anchor=False, help=help)


def caution(sentences: Sequence[str]) -> None:
    """Warnings that belong next to a figure, in little room."""
    if sentences:
        lines = [f":orange[:material/warning:] {plain(sentence)}" for sentence in sentences]
        st.markdown("  \n".join(lines))


def chart(figure: go.Figure, key: str, alt: str, *, opens_rows: bool = False) -> None:
    """Show a figure. With `opens_rows`, a point's custom data [row, column] leads to its row."""
    if not opens_rows:
        st.plotly_chart(figure, key=key, alt=alt, config=_PLOTLY_CONFIG)
        return
    # A new key after each click drops the old selection, so the same point can be clicked again.
    key = f"{key}_{st.session_state.get('_opened', 0)}"
    st.plotly_chart(
        figure,
        key=key,
        alt=alt,
        config=_PLOTLY_CONFIG,
        selection_mode="points",
        on_select=partial(_open_selected, key),
    )


def _open_selected(key: str) -> None:
    for point in st.session_state[key].selection.points:
        if cell := point.get("customdata"):
            open_row(*(cell.values() if isinstance(cell, dict) else cell))
            return


def open_row(row: Hashable, column: str | None = None) -> None:
    """For callbacks: select a cell, and go to the Observation page at the start of the run."""
    selection = state.selection()
    selection.row, selection.column = row, column
    st.session_state["_opened"] = st.session_state.get("_opened", 0) + 1
    st.session_state["_go_to_row"] = True


def wants_row_opened() -> bool:
    return st.session_state.pop("_go_to_row", False)


def open_column(key: str, cells: Sequence[tuple[Hashable, str | None]]) -> Any:
    """A table column of buttons; the one in line i opens `cells[i]`."""
    return st.column_config.ButtonColumn(
        "",
        type="tertiary",
        width=70,
        pinned=True,
        key=key,
        on_click=lambda: open_row(*cells[st.session_state[key].row]),
    )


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
