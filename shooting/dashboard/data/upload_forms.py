"""The widgets that take a file or pasted cells, and that override how they are read."""

import codecs
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from shooting.dashboard import widgets
from shooting.dashboard.data import received, uploads
from shooting.dashboard.data.uploads import Upload
from shooting.dashboard.session import state
from shooting.dashboard.session.keeper import KEPT_SECONDS
from shooting.dashboard.text import plain
from shooting.data.describing import reading_sentence
from shooting.data.table import (
    CENSORED_NAMES,
    DECIMAL_NAMES,
    SEPARATOR_NAMES,
    WHOLE_SHEET,
    ReadOptions,
)
from shooting.errors import InputError
from shooting.wording import named, quoted

_MOST_WARNINGS_IN_VIEW = 5
_MOST_NOTES = 12
_ENCODINGS = {
    "utf-8": "Unicode (UTF-8)",
    "cp1252": "Western European (cp1252)",
    "cp1250": "Central European (cp1250)",
    "cp1251": "Cyrillic (cp1251)",
    "cp1253": "Greek (cp1253)",
    "cp1254": "Turkish (cp1254)",
    "cp1255": "Hebrew (cp1255)",
    "cp1256": "Arabic (cp1256)",
    "cp1257": "Baltic (cp1257)",
    "cp1258": "Vietnamese (cp1258)",
    "cp874": "Thai (cp874)",
    "cp932": "Japanese (cp932)",
    "gb18030": "Simplified Chinese (gb18030)",
    "cp950": "Traditional Chinese (cp950)",
    "cp949": "Korean (cp949)",
    "mac_roman": "Old Mac (mac_roman)",
    "cp850": "DOS (cp850)",
}


def intake() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        received.uploader(
            "Upload a project or a table: CSV, text, Excel, ODS, Parquet, Stata, SPSS or SAS",
            "table",
            uploads.submit,
            help="One observation in each row. Only your browser gets to see the table. The server "
            f"holds it in memory until {KEPT_SECONDS // 3600} hours after you close the tab, or "
            "until you replace or forget it. A file above 1 MB passes through a temporary file.",
        )
        key = f"_paste {received.count()}"
        paste = st.popover("Paste cells", icon=":material/content_paste:", key=key)
        if (source := state.source()) is not None:
            _next_file(source.table.name)
        if state.UPLOAD in state.visit().sources:
            _forgetting(f"_forget {received.count()}")
    with paste, st.form("paste", border=False, clear_on_submit=True, width=460):
        st.text_area(
            "Cells copied from a spreadsheet, with their header", height=200, key="_pasted"
        )
        st.form_submit_button("Read the cells", type="primary", on_click=_take_text)


def _next_file(name: str) -> None:
    with st.popover(
        "Add next file", icon=":material/library_add:", key=f"_next {received.count()}"
    ):
        st.markdown(
            plain(
                f"Only the new rows are asked about. They are judged with {name}, your decisions "
                "on it and its rules, and you can then use all files together."
            )
        )
        received.uploader("A later file with the same columns", "next", uploads.submit_next)


def _forgetting(key: str) -> None:
    with st.popover("Forget my table", icon=":material/delete:", key=key):
        st.markdown(
            "This takes the table and your decisions off the server, for every tab of this "
            "browser, and cannot be undone."
        )
        st.button("Forget it", type="primary", on_click=uploads.forget)
        if others := {table.name for table in uploads.other_tables()}:
            st.markdown(plain(f"This browser also keeps {named(sorted(others))}."))
            st.button("Forget all my tables", on_click=uploads.forget, args=(True,))


def _take_text() -> None:
    if text := st.session_state["_pasted"]:
        # Pasted cells are whole even without a last line end, and are known to be Unicode.
        uploads.submit("Pasted table", codecs.BOM_UTF8 + text.encode(errors="replace") + b"\n")
        received.taken()


def left_behind() -> None:
    """Decisions that a new table or reading did not take over are still to be had as a file."""
    if (left := st.session_state.get("_left_behind")) is not None:
        sentence, log = left
        with st.container(horizontal=True, vertical_alignment="center"):
            st.warning(plain(sentence))
            st.download_button("Download them", log, "decisions.csv", "text/csv", on_click="ignore")


def review(upload: Upload) -> None:
    """What was detected, what deserves a look, and the ways to overrule it."""
    reading = upload.reading
    if not (reading.sheets or reading.encoding or upload.table or upload.options != ReadOptions()):
        return
    with st.container():
        widgets.caution(reading.warnings[:_MOST_WARNINGS_IN_VIEW])
        widgets.notes(reading.warnings[_MOST_WARNINGS_IN_VIEW:])
        _choices(upload)
    if upload.table:
        st.caption(plain(" ".join([reading_sentence(reading), *reading.notes[:_MOST_NOTES]])))
    with st.expander("Change how the file is read", icon=":material/tune:", key="_overrides"):
        _overrides(upload)


def _choices(upload: Upload) -> None:
    """The questions that only the user can answer: which sheet and table, and what 1,234 means."""
    reading = upload.reading
    if len(reading.sheets) > 1:
        st.selectbox("Sheet", reading.sheets, width=320, **_option(upload, "sheet", reading.sheet))
    if reading.tables or upload.options.table is not None:
        _table_choice(upload)
    if reading.ambiguous_number:
        cell, meanings = reading.ambiguous_number
        st.radio(
            plain(f"What does {quoted(cell)} mean?"),
            list(meanings),
            format_func=lambda mark: plain(_meaning(meanings[mark], mark)),
            horizontal=True,
            **_option(upload, "decimal", upload.options.decimal, "_meaning"),
        )


def _table_choice(upload: Upload) -> None:
    """By position, which also holds for next month's file."""
    reading = upload.reading
    names: dict[str | int, str] = {at: str(area) for at, area in enumerate(reading.tables, start=1)}
    names[WHOLE_SHEET] = "The whole sheet"
    chosen = upload.options.table or WHOLE_SHEET
    if reading.table in reading.tables:
        chosen = reading.tables.index(reading.table) + 1
    st.selectbox(
        "Table",
        list(dict.fromkeys([*names, chosen])),
        format_func=lambda value: names.get(value, str(value)),
        accept_new_options=True,
        help="Decisions stay inside this table. You can also type a range, such as B3:F40.",
        width=320,
        **_option(upload, "table", chosen),
    )


def _meaning(value: float, mark: str) -> str:
    size = f"{value:.0f}" if abs(value) >= 1000 else f"About {value:.0f}"
    return f"{size} (the decimal mark is a {DECIMAL_NAMES[mark]})"


def _overrides(upload: Upload) -> None:
    reading, options = upload.reading, upload.options
    with st.container(horizontal=True):
        if reading.encoding:
            _select(upload, "Encoding", "encoding", _ENCODINGS)
        if reading.separator:
            _select(upload, "Separator", "separator", SEPARATOR_NAMES)
        _select(upload, "Decimal mark", "decimal", DECIMAL_NAMES)
        if reading.sheets or reading.separator or reading.format == "HTML":
            st.number_input(
                "Header row",
                min_value=0,
                step=1,
                value=None,
                placeholder="Detected" + (f": {reading.header_row}" if reading.header_row else ""),
                help="The row with the column names, counted from 1; 0 if there is none.",
                **_option(upload, "header_row", options.header_row),
            )
    columns = [] if upload.table is None else list(upload.table.frame)
    with st.container(horizontal=True):
        st.multiselect(
            "Missing markers",
            list(dict.fromkeys(["-999", "-99", "999", "9999", *options.missing])),
            accept_new_options=True,
            placeholder="NA and the like are known",
            help="Further values that stand for a missing cell, in every column. Type any.",
            **_option(upload, "missing", list(options.missing)),
        )
        for label, name in (("Read as numbers", "as_numbers"), ("Keep as text", "as_text")):
            chosen = list(getattr(options, name))
            st.multiselect(
                label,
                list(dict.fromkeys([*columns, *chosen])),
                placeholder="Choose columns",
                **_option(upload, name, chosen),
            )
        st.selectbox(
            "Censored values",
            list(CENSORED_NAMES),
            index=None,
            format_func=CENSORED_NAMES.__getitem__,
            placeholder="Missing",
            help="What stands in for a cell such as <1.5. One above a limit takes the limit.",
            **_option(upload, "censored", options.censored),
        )


def _select(upload: Upload, label: str, name: str, names: Mapping[str, str]) -> None:
    detected = getattr(upload.reading, name)
    # The long name of an encoding does not fit.
    if name != "encoding":
        detected = names.get(detected, detected)
    chosen = getattr(upload.options, name)
    st.selectbox(
        label,
        list(names) if chosen in (None, *names) else [*names, chosen],
        index=None,
        format_func=lambda value: names.get(value, value),
        accept_new_options=name != "decimal",
        placeholder="Detected" + (f": {detected}" if detected else ""),
        **_option(upload, name, chosen),
    )


def _option(upload: Upload, name: str, value: object, prefix: str = "_read") -> dict[str, Any]:
    """Arguments for a widget that shows `value` and reads the file again when it is changed."""
    key = f"{prefix}_{name}"
    st.session_state[key] = value

    def read_again() -> None:
        changes = {name: st.session_state[key]}
        if name == "sheet":
            changes |= {"table": None}
        if name in ("sheet", "table"):
            changes |= {"header_row": None}
        if name in ("sheet", "table", "header_row", "separator", "encoding"):
            # These change the columns' names.
            changes |= {"as_numbers": (), "as_text": ()}
        try:
            options = replace(upload.options, **changes)
            uploads.submit(upload.name, upload.content, options, upload.earlier)
        except InputError as error:
            st.toast(plain(str(error)), icon=":material/error:", duration="long")

    return {"key": key, "on_change": read_again}
