"""Taking a file from the browser, so that Streamlit keeps no copy of it."""

from collections.abc import Callable

import streamlit as st
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.scriptrunner import get_script_run_ctx

from shooting import limits


def count() -> int:
    """Part of widgets' keys: a new key empties the uploader, so a file of that name can follow."""
    return st.session_state.get("_files_taken", 0)


def taken() -> None:
    st.session_state["_files_taken"] = count() + 1


def uploader(
    label: str, name: str, take: Callable[[str, bytes], None], help: str | None = None
) -> None:
    key = f"_file_{name}_{count()}"

    def pass_on() -> None:
        context = get_script_run_ctx()
        if (file := st.session_state[key]) and context is not None:
            # Streamlit would hold every file until the visit ends, whatever the key.
            if isinstance(held := context.uploaded_file_mgr, MemoryUploadedFileManager):
                held.remove_file(context.session_id, file.file_id)
            taken()
            take(file.name, file.getvalue())

    # The widget's limit hides the server's, which refuses a larger file without a reason.
    most = min(limits.MAX_FILE_BYTES // limits.MEGABYTE, st.get_option("server.maxUploadSize"))
    st.file_uploader(label, key=key, on_change=pass_on, max_upload_size=most, help=help)
