"""The button for the corrected file. Only making the file shows what must be said about it."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache
from typing import Any, NamedTuple

import streamlit as st

from shooting.dashboard.text import plain
from shooting.data.project import Project
from shooting.data.table import Table
from shooting.errors import InputError
from shooting.export import Analysis, Download
from shooting.export.corrected.file import Corrected, corrected, formulas_sentence

_WORK = "_corrected_work"
_SECONDS_BETWEEN_LOOKS = 0.3

Look = dict[str, Any]


class _Outcome(NamedTuple):
    project: Project
    notes: list[str]
    problem: str | None
    kept: str | None
    """Which formulas stand in place of decisions."""


def button(export: Download, table: Table, analysis: Callable[[], Analysis], **look: Any) -> None:
    with st.container(width="content"):
        _button(export, table, analysis, look)


@st.fragment
def _button(export: Download, table: Table, analysis: Callable[[], Analysis], look: Look) -> None:
    _offer(export, table, lambda: analysis().project, False, {"label": export.label, **look})
    outcome = _awaited()
    if outcome and (outcome.notes or outcome.problem or outcome.kept):
        _explain(export, outcome)


def _awaited() -> _Outcome | None:
    """Of the file that a click has asked for. A callback could not show its progress."""
    if _WORK not in st.session_state:
        return None
    (work, steps), bar = st.session_state[_WORK], st.empty()
    while wait([work], _SECONDS_BETWEEN_LOOKS).not_done:
        share, step = steps[-1] if steps else (0, "Writing")
        bar.progress(float(share), f"{step}…")
    bar.empty()
    del st.session_state[_WORK]
    return work.result()


def _offer(
    export: Download,
    table: Table,
    project: Callable[[], Project],
    replace_formulas: bool,
    look: Look,
) -> None:
    lock, asked_for = threading.Lock(), cache(project)
    steps: list[tuple[float, str]] = []

    @cache
    def made_once() -> Corrected:
        own = asked_for()
        return corrected(own.table, own.decisions, replace_formulas, lambda *at: steps.append(at))

    def made() -> Corrected:
        """A click starts the download and the callback, each in a thread of its own."""
        with lock:
            return made_once()

    def look_at_it() -> _Outcome:
        try:
            notes, problem = made().notes, None
        except InputError as error:
            notes, problem = [], str(error)
        kept = None if replace_formulas else formulas_sentence(table, asked_for().decisions)
        return _Outcome(asked_for(), notes, problem, kept)

    def start() -> None:
        asked_for()
        pool = ThreadPoolExecutor(1)
        st.session_state[_WORK] = pool.submit(look_at_it), steps
        pool.shutdown(wait=False)

    st.download_button(
        data=lambda: made().content,
        file_name=export.file_name(table),
        mime=export.mime(table),
        help=export.description,
        on_click=start,
        **look,
    )


@st.dialog("About the corrected file")
def _explain(export: Download, first: _Outcome) -> None:
    project, notes, problem, kept = _awaited() or first
    if problem:
        st.error(plain(f"No file was written. {problem}"), icon=":material/error:")
        return
    if notes:
        st.markdown("\n".join(f"- {plain(note)}" for note in notes))
    if kept:
        st.warning(plain(f"{kept} Do you want your values instead?"), icon=":material/help:")
        look = {"label": "Download with formulas replaced"}
        _offer(export, project.table, lambda: project, True, look)
    elif first.kept:
        st.success("In the second download, the formulas are replaced.")
