"""The real server and a real browser; driver.py has the ways to work them."""

import os

import pytest

from tests.browser.driver import Server, Tab, chromium_path, launch_chromium


@pytest.fixture(scope="session")
def browser():
    if chromium_path() is None:
        reason = "Browser tests need Chromium or Chrome on PATH, or its path in CHROMIUM."
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with launch_chromium() as chromium:
        yield chromium


@pytest.fixture(scope="session")
def server(browser):
    with Server() as running:
        yield running


@pytest.fixture
def visit(browser, server):
    """Open a path as a new visitor: visit("lab?lesson=limits") gives a Tab."""
    tabs = []

    def open_tab(path="", on=server, **context):
        tabs.append(Tab(browser, on, **context))
        return tabs[-1].open(path)

    yield open_tab
    problems = [problem for tab in tabs for problem in tab.problems()]
    for tab in tabs:
        tab.close()
    assert not problems
