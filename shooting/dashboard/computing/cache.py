"""Results shared by all visitors, keyed by the content of the data and bounded in size.

Only fits of bundled data enter it, so that nothing of an upload stays behind. The cache holds
futures: visitors who want the same fit wait for one computation, and a rerun of the script picks
up the work that it interrupted.
"""

import threading
from collections.abc import Callable, Hashable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import streamlit as st
from cachetools import LRUCache
from joblib import cpu_count

from shooting.estimators.results.result import Fit

Result = TypeVar("Result")

_MOST_BYTES = 512 * 2**20
# A fit with its derived tables holds about this many numbers per cell of the data.
_NUMBERS_PER_CELL = 12
_BYTES_PER_ENTRY = 2**19
_POLL_SECONDS = 0.4


class ResultCache:
    def __init__(self, most_bytes: int = _MOST_BYTES) -> None:
        self._entries: LRUCache = LRUCache(most_bytes, getsizeof=lambda entry: entry[1])
        self._lock = threading.Lock()

    def start(
        self, key: Hashable, compute: Callable[[], Result], cells: int, pool: ThreadPoolExecutor
    ) -> Future[Result]:
        """The future of `key`, begun in `pool` unless it is known. `cells` is the data's size."""
        size = min(_BYTES_PER_ENTRY + 8 * _NUMBERS_PER_CELL * cells, self._entries.maxsize)
        with self._lock:
            if key not in self._entries:
                self._entries[key] = (pool.submit(compute), size)
            return self._entries[key][0]


_SHARED = ResultCache()
_BY_FIT: WeakKeyDictionary[Fit, dict[Hashable, Any]] = WeakKeyDictionary()


def start_all(
    jobs: dict[Hashable, Callable[[], Any]], cells: int, in_turn: bool = False, shared: bool = True
) -> list[Future]:
    """Start the jobs; `shared` ones only if the cache does not know their key."""
    # A pool for each request, so that one visitor's large table cannot make the others queue.
    pool = ThreadPoolExecutor(1 if in_turn else min(cpu_count(), 4))
    futures = [
        _SHARED.start(key, compute, cells, pool) if shared else pool.submit(compute)
        for key, compute in jobs.items()
    ]
    pool.shutdown(wait=False)
    return futures


def wait_for(futures: Sequence[Future]) -> list[Any]:
    while wait(futures, _POLL_SECONDS).not_done:
        # Streamlit can only interrupt a script, for a newer click, when it is called.
        _ = st.session_state.get("_results")
    return [future.result() for future in futures]


def study_of(fit: Fit, key: Hashable, compute: Callable[[], Result]) -> Result:
    """A study of one fit, such as its bootstrap, kept for as long as the fit is."""
    studies = _BY_FIT.setdefault(fit, {})
    if key not in studies:
        studies[key] = compute()
    return studies[key]


def has_study(fit: Fit, key: Hashable) -> bool:
    return key in _BY_FIT.get(fit, {})
