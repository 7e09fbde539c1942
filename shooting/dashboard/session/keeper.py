"""The work of all tabs, open or lately closed, within a bound on the server's memory."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from shooting import limits
from shooting.dashboard.session.state import Visit

KEPT_SECONDS = 2 * 3600
SWEEP_SECONDS = 60
MOST_BYTES = 2048 * limits.MEGABYTE


@dataclass
class Kept:
    """`browser` and `tab` are secrets. Work that was set aside has no `session`."""

    browser: str
    tab: str
    visit: Visit
    session: str = ""
    seen: float = 0


class Keeper:
    """Work is dropped KEPT_SECONDS after its tab has closed, or sooner to stay in bounds."""

    def __init__(
        self,
        is_open: Callable[[str], bool],
        most_bytes: int = MOST_BYTES,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self.is_open, self._clock, self._most_bytes = is_open, clock, most_bytes
        self._kept: dict[str, Kept] = {}
        self._lock = threading.Lock()

    def keep(self, kept: Kept) -> None:
        with self._lock:
            kept.seen, self._kept[kept.tab] = self._clock(), kept
        self.sweep()

    def find(self, tab: str) -> Kept | None:
        return self._kept.get(tab)

    def of_browser(self, browser: str) -> list[Kept]:
        """The work that changed last comes first."""
        with self._lock:
            found = [kept for kept in self._kept.values() if kept.browser == browser]
        return sorted(found, key=lambda kept: -kept.visit.changed)

    def sweep(self) -> None:
        now = self._clock()
        with self._lock:
            open_tabs = {tab for tab, kept in self._kept.items() if self.is_open(kept.session)}
            for tab in open_tabs:
                self._kept[tab].seen = now
            room, counted = self._most_bytes, set[int]()
            for kept in sorted(
                self._kept.values(), key=lambda k: (k.tab not in open_tabs, -k.seen)
            ):
                parts = kept.visit.sizes()
                size = sum(parts[part] for part in parts.keys() - counted)
                expired = now - kept.seen > KEPT_SECONDS + SWEEP_SECONDS
                # An open tab holds its work anyway, and must stay within reach of "Forget".
                if kept.tab in open_tabs or (size <= room and not expired):
                    room -= size
                    counted |= parts.keys()
                else:
                    del self._kept[kept.tab]
