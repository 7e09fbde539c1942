"""A visitor's own file. It stays in their session's memory and never enters a shared cache."""

import io
from contextlib import suppress
from dataclasses import dataclass, replace

import streamlit as st

from shooting.dashboard import state
from shooting.data.corrections import Correction
from shooting.data.model import ModelSpec, guess_spec
from shooting.data.reading.reader import load_table
from shooting.data.table import Reading, ReadOptions, Table
from shooting.errors import InputError


@dataclass(frozen=True, eq=False)
class Upload:
    name: str
    content: bytes
    options: ReadOptions
    reading: Reading
    table: Table | None = None
    spec: ModelSpec | None = None
    problem: str | None = None
    """Why it is not being analysed: it cannot be read, or gives no model yet."""


def shown() -> Upload | None:
    """The file that the Data page is about: one with a problem, or else the one in use."""
    refused = st.session_state.get("_refused_upload")
    if refused is not None and st.session_state["_refused_beside"] == state.data_name():
        return refused
    dismiss()
    return _in_use()


def _in_use() -> Upload | None:
    return st.session_state.get("_upload") if state.data_name() == state.UPLOAD else None


def dismiss() -> None:
    st.session_state.pop("_refused_upload", None)


def submit(name: str, content: bytes, options: ReadOptions | None = None) -> None:
    """Ask for a file to be read. Callbacks cannot show progress, so `read_submitted` does it."""
    st.session_state["_submitted"] = Upload(name, content, options or ReadOptions(), Reading())


def read_submitted() -> None:
    upload = st.session_state.get("_submitted")
    if upload is None:
        return
    with st.spinner("Reading the file…", show_time=True):
        # Gone before the reading starts, or an unforeseen failure would return with every click.
        del st.session_state["_submitted"]
        _read(upload)
    st.rerun()


def accept(upload: Upload, spec: ModelSpec) -> None:
    """Analyse an upload that was read. Raises InputError, and changes nothing, for a bad model."""
    assert upload.table is not None
    corrections = _corrections_to_keep(upload.content, upload.table)
    state.use_upload(upload.table, spec)
    with suppress(InputError):
        state.use_corrections(corrections)
    st.session_state["_upload"] = replace(upload, problem=None)
    dismiss()


def _read(upload: Upload) -> None:
    file = io.BytesIO(upload.content)
    file.name = upload.name
    try:
        table = load_table(file, upload.options, upload.reading)
        upload = replace(upload, table=table)
        if kept := _model_to_keep(table):
            with suppress(InputError):
                return accept(upload, kept)
        spec = guess_spec(table)
        upload = replace(upload, spec=spec)
        accept(upload, spec)
    except InputError as error:
        st.session_state["_refused_upload"] = replace(upload, problem=str(error))
        st.session_state["_refused_beside"] = state.data_name()


def _model_to_keep(table: Table) -> ModelSpec | None:
    """Reading a file again, or a corrected copy of it, keeps a model that the visitor made."""
    previous, source = _in_use(), state.source()
    if previous is None or source is None:
        return None
    same_columns = list(source.table.frame) == list(table.frame)
    return source.spec if same_columns and source.spec != previous.spec else None


def _corrections_to_keep(content: bytes, table: Table) -> tuple[Correction, ...]:
    """Reading the same file with another option keeps the corrections of unchanged columns."""
    previous, source = _in_use(), state.source()
    if previous is None or source is None or previous.content != content:
        return ()
    old, new = source.table.frame, table.frame
    return tuple(
        correction
        for correction in source.corrections
        if old[correction.column].equals(new.get(correction.column))
    )
