"""A visitor's work outlives a reload, in the server's memory and under secrets in their browser.

The browser's secret is a cookie, and each tab has one in its session storage. Neither is ever part
of the URL, so a copied link gives nobody else the data.
"""

import re
import secrets
import threading
import time
from collections.abc import Collection
from datetime import timedelta
from functools import cache
from pathlib import Path

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from shooting.dashboard.session import state
from shooting.dashboard.session.keeper import SWEEP_SECONDS, Keeper, Kept
from shooting.data.stacking import parts_of

_SECRET = re.compile("[0-9a-f]{64}")
_POLL_SECONDS = 0.05


def _is_open(session: str) -> bool:
    return runtime.exists() and runtime.get_instance().is_active_session(session)


@cache
def _keeper() -> Keeper:
    keeper = Keeper(_is_open)

    def sweep_for_ever() -> None:
        while True:
            time.sleep(SWEEP_SECONDS)
            keeper.sweep()

    threading.Thread(target=sweep_for_ever, name="visit sweeper", daemon=True).start()
    return keeper


@cache
def _script(name: str) -> str:
    return (Path(__file__).with_name("tab_scripts") / name).read_text(encoding="utf-8")


def _new_secret() -> str:
    return secrets.token_hex(32)


def _own() -> Kept:
    return st.session_state["_kept"]


def resume() -> None:
    """Call this first in every run. A new session takes up what its tab or browser left behind."""
    # Cookies ignore the port, and two dashboards may run on one computer.
    key = f"shooting_{st.get_option('server.port')}"
    with st.container(key="unseen_tab"):
        if "_kept" not in st.session_state:
            st.session_state["_kept"] = _arrive(key)
        own = _own()
        _keeper().keep(own)
        state.notice_forgetting()
        forgotten = " ".join(st.session_state.pop("_forgotten_in", ()))
        facts = {"key": key, "browser": own.browser, "tab": own.tab, "forgotten": forgotten}
        attributes = " ".join(f'data-{name}="{value}"' for name, value in facts.items())
        script = f"<script {attributes}>{_script('remember.js')}</script>"
        st.html(script, unsafe_allow_javascript=True)
        _run_on_reconnecting()


@st.fragment(run_every=timedelta(days=10))
def _run_on_reconnecting() -> None:
    """Streamlit runs a page again on reconnecting only if it has a timer such as this one.

    Without that run, a tab that woke from sleep would count as closed until its next click.
    """


def _arrive(key: str) -> Kept:
    context, keeper = get_script_run_ctx(), _keeper()
    assert context is not None
    # A secret from before a restart stays, so that the browser's tabs still belong together.
    cookie = str(st.context.cookies.get(key, ""))
    browser, tab = cookie if _SECRET.fullmatch(cookie) else _new_secret(), _new_secret()
    # Asking takes a round trip, which a first visit is spared.
    if known := keeper.of_browser(browser):
        was = _ask_for_tab(key, context.session_id)
        if earlier := (keeper.find(was) if was else known[0]):
            state.resume(earlier.visit)
            # A new or duplicated tab goes on with a copy.
            tab = was if was and not keeper.is_open(earlier.session) else tab
    return Kept(browser, tab, state.visit(), context.session_id)


def _ask_for_tab(key: str, session: str) -> str:
    """The secret that the tab has stored, if any. The answer starts a new run."""
    ask = st.components.v2.component("ask_for_tab", js=_script("ask.js"))
    with (slot := st.empty()):
        # A tab that reconnects sends its old answers again, so each session has a key of its own.
        answer = ask(key=f"_which_tab {session}", data=key, on_tab_change=lambda: None).get("tab")
    # Ending the run instead would take a reconnecting tab's widgets away, with their values.
    while answer is None:
        time.sleep(_POLL_SECONDS)
        _ = "_kept" in st.session_state  # Here Streamlit breaks off for the answer's run.
    slot.empty()
    return str(answer)


def other_visits() -> list[state.Visit]:
    """Those of the browser's other tabs, open or closed, and what was set aside; latest first."""
    own = _own()
    return [kept.visit for kept in _keeper().of_browser(own.browser) if kept is not own]


def set_aside(name: str) -> None:
    """Keep the work on these data, which is about to be replaced, among the other visits."""
    if name in state.visit().sources:
        aside = state.Visit()
        aside.take(name, state.visit())
        _keeper().keep(Kept(_own().browser, _new_secret(), aside))


def forget_uploads(files: Collection[bytes]) -> None:
    """Drop every copy of these files that the browser has, with the work on them."""
    tabs = []
    for kept in _keeper().of_browser(_own().browser):
        source = kept.visit.sources.get(state.UPLOAD)
        tables = (source.table, *parts_of(source.table)) if source else ()
        if any(table.content in files for table in tables):
            kept.visit.drop(state.UPLOAD)
            kept.visit.has_forgotten = True
            tabs.append(kept.tab)
    st.session_state["_forgotten_in"] = tabs
