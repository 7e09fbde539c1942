"""Timing in the browser, and the bare Streamlit app that the dashboard is compared with."""

import statistics
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from playwright.sync_api import Browser, Locator

from tests.browser.driver import PATIENCE_MS, Server, Tab

REPEATS = 5
BARE_APP = (sys.executable, "-m", "streamlit", "run", "benchmarks/bare_app.py")

# The browser's own clock: from the user's action to the last change that it makes on the page.
STOPWATCH = """() => {
    for (const type of ['pointerup', 'keydown'])
        addEventListener(type, () => window.actedAt = performance.now(), true);
    new MutationObserver(changes => {
        if (changes.some(change => change.target.closest?.('[data-testid="stMain"]')))
            window.changedAt = performance.now();
    }).observe(document.body, {subtree: true, childList: true, attributes: true});
}"""


def report(what: str, measured: str) -> None:
    print(f"{what:<58}{measured:>22}", flush=True)


def wait_for(tab: Tab, locator: Locator) -> None:
    # Playwright's own waiting slows to two looks a second.
    deadline = time.monotonic() + PATIENCE_MS / 1000
    while not locator.count():
        if time.monotonic() > deadline:
            raise TimeoutError(f"{locator} never appeared")
        tab.page.wait_for_timeout(50)


def timed(tab: Tab, action: Callable[[], Any]) -> float:
    action()
    return float(tab.settle().page.evaluate("window.changedAt - window.actedAt")) / 1000


def time_actions(tab: Tab, what: str, actions: list[Callable[[], Any]]) -> float:
    """Report the median time of the actions, and return it."""
    seconds = [timed(tab, action) for action in actions]
    assert not tab.problems()
    report(what, f"{statistics.median(seconds):.3f} s (max {max(seconds):.3f})")
    return statistics.median(seconds)


def compare(tab: Tab, what: str, actions: list[Callable[[], Any]], peer: float) -> None:
    """Report the actions' time, and how many times the bare app's `peer` seconds that is."""
    report("    times the bare app's", f"{time_actions(tab, what, actions) / peer:.2f}×")


class Bare(NamedTuple):
    """The bare app's seconds."""

    rerun: float
    switch: float


def bare(browser: Browser) -> Bare:
    with Server(BARE_APP) as server:
        tab = Tab(browser, server).open()
        tab.page.evaluate(STOPWATCH)
        switches = [partial(tab.go_to, title) for title in ("Page 2", "Page 1")]
        switch = time_actions(tab, "Bare Streamlit app: switch page", switches * REPEATS)
        clicks = [tab.main.get_by_role("radio", name=name).click for name in ("Down", "Up")]
        rerun = time_actions(tab, "Bare Streamlit app: change the map", clicks * REPEATS)
        tab.close()
    return Bare(rerun, switch)
