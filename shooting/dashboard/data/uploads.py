"""A visitor's own file: a table, a project, or decisions on the table in use."""

from contextlib import suppress
from dataclasses import dataclass, replace

import streamlit as st

from shooting.analysis.review.screener import validate
from shooting.dashboard import settings
from shooting.dashboard.data import received
from shooting.dashboard.review import files
from shooting.dashboard.session import keeping, state
from shooting.dashboard.text import plain
from shooting.data.bundled import bundled_name
from shooting.data.checks import Checks
from shooting.data.columns import roles
from shooting.data.deciding.decision_files import holds_decisions
from shooting.data.deciding.decisions import Decision, Decisions
from shooting.data.modelling.model import ModelSpec, guess_spec
from shooting.data.project import Earlier, following_spec, is_project, read_project
from shooting.data.reading.reader import table_like, table_of
from shooting.data.stacking import parts_of
from shooting.data.table import Reading, ReadOptions, Table
from shooting.errors import InputError
from shooting.export.analysis import checked_choices
from shooting.export.csv_text import to_csv
from shooting.export.review_tables import decision_log
from shooting.number_text import in_full
from shooting.wording import counted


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
    earlier: tuple[Earlier, ...] = ()
    """The tables that it is checked against."""


def shown() -> Upload | None:
    """The file that the Data page is about: one with a problem, or else the one in use."""
    refused = st.session_state.get("_refused_upload")
    if refused is not None and st.session_state["_refused_beside"] == state.data_name():
        return refused
    dismiss()
    return _in_use()


def _own() -> state.Source | None:
    return state.visit().sources.get(state.UPLOAD)


def _in_use() -> Upload | None:
    if (source := _own()) is None or state.data_name() != state.UPLOAD:
        return None
    table = source.table
    if parts_of(table):
        return None  # It is no file that could be read in another way.
    file = table.name, table.content, table.options, table.reading
    return Upload(*file, table, source.spec, earlier=source.earlier)


def other_tables() -> list[Table]:
    """The browser's uploads in other tabs, apart from copies of this tab's."""
    own, sources = _own(), (visit.sources.get(state.UPLOAD) for visit in keeping.other_visits())
    tables = (source.table for source in sources if source is not None)
    return [table for table in tables if own is None or table.content != own.table.content]


def forget(others_too: bool = False) -> None:
    own = _own()
    tables = [own.table, *(each.table for each in own.earlier)] if own else []
    tables += other_tables() if others_too else []
    tables += [part for table in tables for part in parts_of(table)]
    keeping.forget_uploads([table.content for table in tables])
    received.taken()


def dismiss() -> None:
    st.session_state.pop("_refused_upload", None)


def submit(
    name: str, content: bytes, options: ReadOptions | None = None, earlier: tuple[Earlier, ...] = ()
) -> None:
    """Ask for a file to be read. Callbacks cannot show progress, so `read_submitted` does it."""
    upload = Upload(name, content, options or ReadOptions(), Reading(), earlier=earlier)
    st.session_state["_submitted"] = upload


def submit_next(name: str, content: bytes) -> None:
    """A later file, to be read like the table in use and checked against it."""
    source = state.source()
    assert source is not None
    try:
        submit(name, content, source.history[-1].table.options, source.history)
    except InputError as error:
        st.toast(plain(f"{name} was not added. {error}"), duration="long")


def read_as_numbers(names: list[str]) -> None:
    """Read the file in use again if it has any of these columns as text, for the model's sake."""
    if (upload := _in_use()) is None or upload.table is None:
        return
    frame, options = upload.table.frame, upload.options
    if texts := [name for name in names if roles.is_text(frame[name])]:
        as_text = tuple(name for name in options.as_text if name not in texts)
        options = replace(options, as_numbers=(*options.as_numbers, *texts), as_text=as_text)
        submit(upload.name, upload.content, options, upload.earlier)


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
    table, earlier = upload.table, upload.earlier
    before, checks = state.source(), _checks_to_keep(upload)
    new = state.Source(table, spec, _decisions_to_keep(table), checks=checks, earlier=earlier)
    use(replace(new, waiting_spec=before.wanted_spec if before and earlier else None))


def use(new: state.Source) -> None:
    """In place of the table in use, whose decisions are offered as a file if they are lost."""
    name = bundled_name(new.table) or state.UPLOAD
    old = state.visit().sources.get(name)
    state.use_table(name, new)
    dismiss()
    st.session_state.pop("_left_behind", None)
    # The decisions on an earlier table stay with it.
    if old is None or any(each.table in (old.table, *parts_of(old.table)) for each in new.earlier):
        return
    kept = set(new.decisions).union(*(each.decisions for each in new.earlier[-1:]))
    if lost := [d for d in old.decisions if d not in kept]:
        sentence = f"{counted(len(lost), 'decision')} on {old.table.name} did not carry over."
        log = decision_log(old.table, old.spec.label, lost)
        st.session_state["_left_behind"] = sentence, to_csv(log)


def _read(upload: Upload) -> None:
    try:
        if is_project(upload.name, upload.content):
            if upload.earlier:
                raise InputError("This is a project; upload it first, and then add the next file.")
            return _open_project(upload.content)
        read = table_like if upload.earlier else table_of
        table = read(upload.name, upload.content, upload.options, upload.reading)
        if state.source() is not None and holds_decisions(table.frame):
            return files.apply(upload.name, upload.content)
        upload = replace(upload, table=table, options=table.options)
        validate(table, Checks(), upload.earlier)
        if kept := _model_to_follow(table) if upload.earlier else _model_to_keep(table):
            with suppress(InputError):
                return accept(upload, kept)
        # One column of text is more likely misread, and is refused as such.
        is_all_text = table.frame.shape[1] > 1 and table.frame.select_dtypes("number").empty
        spec = guess_spec(table, "" if upload.earlier or is_all_text else None)
        upload = replace(upload, spec=spec)
        accept(upload, spec)
    except InputError as error:
        st.session_state["_refused_upload"] = replace(upload, problem=str(error))
        st.session_state["_refused_beside"] = state.data_name()


def _open_project(content: bytes) -> None:
    project = read_project(content)
    choices = checked_choices(project.choices)
    parts = project.table, project.spec, project.decisions
    use(state.Source(*parts, checks=project.checks, earlier=project.earlier))
    settings.adopt(choices)


def _model_to_keep(table: Table) -> ModelSpec | None:
    """Reading a file again, or a corrected copy of it, keeps a model that the visitor made."""
    source = _own()
    if source is None or list(source.table.frame) != list(table.frame):
        return None
    untouched = source.spec.guessed and source.spec == guess_spec(source.table)
    return None if untouched else source.spec


def _model_to_follow(table: Table) -> ModelSpec | None:
    source = state.source()
    return None if source is None else following_spec(source.wanted_spec, table)


def _checks_to_keep(upload: Upload) -> Checks:
    """Those of the table that it follows or, if they still fit, of one with the same columns."""
    assert upload.table is not None
    source = state.source() if upload.earlier else _own()
    if source is None or not (
        upload.earlier or list(source.table.frame) == list(upload.table.frame)
    ):
        return Checks()
    with suppress(InputError):
        validate(upload.table, source.checks, upload.earlier)
        return source.checks
    return Checks()


def _decisions_to_keep(table: Table) -> Decisions:
    """Reading the same file with another option keeps the decisions on cells that stay the same."""
    source = _own()
    if source is None or source.table.content != table.content:
        return ()
    before, now = source.table.reading, table.reading
    if (before.sheet, before.table) != (now.sheet, now.table):
        return ()
    old, new = source.table.frame, table.frame

    def holds(decision: Decision) -> bool:
        row, column = decision.place
        if row not in new.index or column is None:
            return row in new.index
        if column not in new or roles.column_kind(old[column]) != roles.column_kind(new[column]):
            return False
        return in_full(old.at[row, column]) == in_full(new.at[row, column])

    return tuple(filter(holds, source.decisions))
