"""The real server and a real browser; driver.py has the ways to work them."""

import os

import pytest

from tests.browser.driver import Server, Tab, chromium_path, launch_chromium


@pytest.fixture(scope="session")
def browser():
    if chromium_path() is None:
        reason = "Browser tests need Chromium or Chrome on PATH, or its path in CHROMIUM."
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with launch_chromium("--process-per-site") as chromium:
        yield chromium


@pytest.fixture(scope="session")
def server(browser):
    with Server() as running:
        yield running


@pytest.fixture(scope="session")
def left_tabs(server):
    """Visitors take over each other's browsers, which halves the work of opening a page."""
    return []


@pytest.fixture
def visit(browser, server, left_tabs):
    """Open a path as a new visitor: visit("lab?lesson=limits") gives a Tab."""
    tabs = {}

    def open_tab(path="", on=server, **context):
        usual = on is server and not context
        tab = (
            left_tabs.pop().as_new_visitor() if usual and left_tabs else Tab(browser, on, **context)
        )
        tabs[tab] = usual
        return tab.open(path)

    yield open_tab
    problems = [problem for tab in tabs for problem in tab.problems()]
    for tab, usual in tabs.items():
        if usual:
            tab.leave()
            left_tabs.append(tab)
        else:
            tab.close()
    assert not problems
