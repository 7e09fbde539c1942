"""After "Add next file": the latest file on its own, the one before, or all as one table."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import streamlit as st

from shooting.dashboard.data import uploads
from shooting.dashboard.session import state
from shooting.dashboard.session.state import Source
from shooting.dashboard.text import plain
from shooting.data.describing import earlier_sentence
from shooting.data.modelling.model import guess_spec
from shooting.data.project import following_spec
from shooting.data.stacking import Stacked, stacked
from shooting.errors import InputError


def show(source: Source) -> None:
    if isinstance(source.table, Stacked):
        with st.container(horizontal=True, vertical_alignment="center"):
            sentence = "All files are one table."
            st.info(plain(" ".join([sentence, *source.table.notes])), icon=":material/stacks:")
            _button("Use the latest file only", _take_apart, source)
    elif earlier := earlier_sentence(source.earlier):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.info(plain(earlier), icon=":material/history:")
            _button("Use all files together", _put_together, source)
            _button(f"Back to {source.earlier[-1].table.name}", _go_back, source)


def _button(label: str, change: Callable[[Source], None], source: Source) -> None:
    def attempt() -> None:
        try:
            change(source)
        except InputError as error:
            st.toast(plain(f"Nothing was changed. {error}"), duration="long")

    st.button(plain(label), on_click=attempt)


def _put_together(source: Source) -> None:
    table, decisions = stacked(source.history)
    _use(
        replace(source, table=table, decisions=decisions, earlier=()),
        partial(state.use_table, state.UPLOAD),
    )


def _take_apart(source: Source) -> None:
    *earlier, (table, decisions) = source.history
    latest = replace(source, table=table, decisions=decisions, earlier=tuple(earlier))
    spec = following_spec(source.spec, table) or guess_spec(table, "")
    state.use_table(state.UPLOAD, replace(latest, spec=spec, waiting_spec=source.wanted_spec))


def _go_back(source: Source) -> None:
    *older, (table, decisions) = source.earlier
    before = replace(source, table=table, decisions=decisions, earlier=tuple(older))
    _use(before, uploads.use)


def _use(new: Source, use: Callable[[Source], None]) -> None:
    """With the model that had too few rows in the latest file, if it suits this table."""
    with suppress(InputError):
        return use(replace(new, spec=new.wanted_spec, waiting_spec=None))
    use(replace(new, spec=guess_spec(new.table, "")))
