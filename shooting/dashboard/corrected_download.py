"""The button for the corrected file. Only making the file shows what must be said about it."""

import threading
from collections.abc import Callable
from functools import cache
from typing import Any

import streamlit as st

from shooting.dashboard.text import plain
from shooting.data.project import Project
from shooting.data.table import Table
from shooting.errors import InputError
from shooting.export import Analysis, Download
from shooting.export.corrected.file import Corrected, corrected, formulas_sentence

_OUTCOME = "_corrected_outcome"


@st.fragment
def button(export: Download, table: Table, analysis: Callable[[], Analysis], **look: Any) -> None:
    _offer(export, table, export.label, lambda: analysis().project, False, look)
    if outcome := st.session_state.pop(_OUTCOME, None):
        _explain(export, *outcome)


def _offer(
    export: Download,
    table: Table,
    label: str,
    project: Callable[[], Project],
    replace_formulas: bool,
    look: dict[str, Any],
) -> None:
    lock = threading.Lock()

    @cache
    def made_once() -> Corrected:
        return corrected(project().table, project().decisions, replace_formulas)

    def made() -> Corrected:
        """A click starts the download and the callback, each in a thread of its own."""
        with lock:
            return made_once()

    def look_at_it() -> None:
        try:
            notes, problem = made().notes, None
        except InputError as error:
            notes, problem = [], str(error)
        kept = None if replace_formulas else formulas_sentence(project().table, project().decisions)
        if notes or problem or kept:
            st.session_state[_OUTCOME] = project(), notes, problem, kept

    name, mime = export.file_name(table), export.mime(table)
    content = lambda: made().content  # noqa: E731
    st.download_button(
        label, content, name, mime, help=export.description, on_click=look_at_it, **look
    )


@st.dialog("About the corrected file")
def _explain(
    export: Download, project: Project, notes: list[str], problem: str | None, kept: str | None
) -> None:
    if outcome := st.session_state.pop(_OUTCOME, None):
        _, notes, problem, kept = outcome
    elif st.session_state.get("_replace_formulas"):
        notes, kept = [], None
        st.success("The formulas are replaced in this download.")
    if problem:
        st.error(plain(f"No file was written. {problem}"), icon=":material/error:")
    if notes:
        st.markdown("\n".join(f"- {plain(note)}" for note in notes))
    if kept and not problem:
        st.warning(plain(f"{kept} Replace them with your values?"), icon=":material/help:")
        label, look = "Download with formulas replaced", {"key": "_replace_formulas"}
        _offer(export, project.table, label, lambda: project, True, look)
