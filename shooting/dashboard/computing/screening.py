"""The screening of the data in use: once for each table, its decisions and its checks."""

from concurrent.futures import wait
from functools import lru_cache

import streamlit as st

from shooting.analysis.review.screener import Screener
from shooting.dashboard import widgets
from shooting.dashboard.computing import cache
from shooting.dashboard.session import state
from shooting.dashboard.session.state import Source
from shooting.screening.cells import Cells

POLL_SECONDS = 0.25

_shared = lru_cache(16)(Screener)


def screener(source: Source) -> Screener:
    """A visitor holds on to those of the data in use, with and without the decisions."""
    held, key = st.session_state.setdefault("_screeners", {}), source.screened
    if key not in held:
        current = state.source() or source
        for old in held.keys() - {current.screened, current.screened._replace(decisions=())}:
            del held[old]
        held[key] = (_shared if source.is_public else Screener)(*key)
    return held[key]


def is_at_hand(source: Source) -> bool:
    held = st.session_state.get("_screeners", {}).get(source.screened)
    return held is not None and held.is_done


def cells(source: Source) -> Cells:
    """The work goes on in a thread of its own if the visitor clicks meanwhile."""
    own = screener(source)
    if not own.is_done:
        futures = cache.start_all({own: own.cells}, 0, shared=False)
        with widgets.progress(checking(source)) as report:
            while wait(futures, POLL_SECONDS).not_done:
                report(own.share)
        return futures[0].result()
    return own.cells()


def checking(source: Source) -> str:
    rows, columns = source.table.frame.shape
    return f"Checking {rows:,} rows × {columns:,} columns…"
