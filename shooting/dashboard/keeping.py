"""A visitor's work outlives a reload, in the server's memory and under a secret in their browser.

The secret is a cookie and never part of the URL, so a copied link gives nobody else the data.
"""

import secrets
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Protocol

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from shooting import limits
from shooting.dashboard import state

KEPT_SECONDS = 2 * 3600
MOST_BYTES = 2048 * limits.MEGABYTE

_SWEEP_SECONDS = 60
# Tabs share their cookies, so each tab puts its own secret back when it is used or reloaded.
_SCRIPT = """<script>(() => {
    const secure = location.protocol === "https:" ? "; Secure" : "";
    window.claimVisit = () => document.cookie = "%s=%s; Path=/; SameSite=Strict" + secure;
    if (!window.claimsVisit)
        for (const type of ["focus", "beforeunload", "pagehide"])
            addEventListener(type, () => window.claimVisit());
    window.claimsVisit = true;
    window.claimVisit();
})()</script>"""


class Work(Protocol):
    def size(self) -> int: ...


@dataclass
class Kept:
    work: Work
    session: str
    seen: float


class Keeper:
    """Work is dropped once its tab has been closed for `seconds`, or sooner to stay in bounds."""

    def __init__(
        self,
        is_open: Callable[[str], bool],
        seconds: float = KEPT_SECONDS,
        most_bytes: int = MOST_BYTES,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self.is_open, self._clock = is_open, clock
        self._seconds, self._most_bytes = seconds, most_bytes
        self._kept: dict[str, Kept] = {}
        self._lock = threading.Lock()

    def keep(self, secret: str, work: Work, session: str) -> None:
        with self._lock:
            self._kept[secret] = Kept(work, session, self._clock())
        self.sweep()

    def find(self, secret: str) -> Kept | None:
        self.sweep()
        return self._kept.get(secret)

    def sweep(self) -> None:
        now = self._clock()
        with self._lock:
            for kept in self._kept.values():
                if self.is_open(kept.session):
                    kept.seen = now
            room = self._most_bytes
            for secret, kept in sorted(self._kept.items(), key=lambda item: -item[1].seen):
                size = kept.work.size()
                if now - kept.seen > self._seconds + _SWEEP_SECONDS or size > room:
                    del self._kept[secret]
                else:
                    room -= size


def _is_open(session: str) -> bool:
    return runtime.exists() and runtime.get_instance().is_active_session(session)


@cache
def _keeper() -> Keeper:
    keeper = Keeper(_is_open)

    def sweep_for_ever() -> None:
        while True:
            time.sleep(_SWEEP_SECONDS)
            keeper.sweep()

    threading.Thread(target=sweep_for_ever, name="visit sweeper", daemon=True).start()
    return keeper


def resume() -> None:
    """Call this first in every run. A new session takes up what its browser left behind."""
    context, keeper = get_script_run_ctx(), _keeper()
    assert context is not None
    # Cookies ignore the port, and two dashboards may run on one computer.
    cookie = f"shooting_{st.get_option('server.port')}"
    if "_secret" not in st.session_state:
        offered = str(st.context.cookies.get(cookie, ""))
        kept = keeper.find(offered)
        if kept is not None and isinstance(kept.work, state.Visit):
            state.resume(kept.work)
        # A second tab goes on with a copy of its own.
        takes_over = kept is not None and not keeper.is_open(kept.session)
        st.session_state["_secret"] = offered if takes_over else secrets.token_urlsafe(32)
    secret = st.session_state["_secret"]
    keeper.keep(secret, state.visit(), context.session_id)
    with st.container(key="unseen_cookie"):
        st.html(_SCRIPT % (cookie, secret), unsafe_allow_javascript=True)
