"""Start the dashboard and work it in Chromium, for the browser tests and benchmarks."""

import copy
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).resolve().parents[2]
# Long enough for the kernels to compile on a slow, busy machine.
PATIENCE_MS = 180_000
expect.set_options(timeout=60_000)

_STREAMLIT_RUN = (sys.executable, "-m", "streamlit", "run", "app.py")
_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
_SETTLED = """() => {
    const app = document.querySelector('[data-testid="stApp"]');
    const charts = [...document.querySelectorAll('[data-testid="stPlotlyChart"]')];
    const drawings = [...document.querySelectorAll('[class*="st-key-drawn-"]')];
    const quiet = app?.dataset.testScriptState === 'notRunning'
        && document.querySelector('[data-testid="stMain"] [data-testid="stElementContainer"]')
        && !document.querySelector('[data-stale="true"], [data-testid="stSkeleton"]')
        && charts.every(chart => chart.querySelector('.main-svg'))
        && drawings.every(drawing => drawing.querySelector('.drawing > *, [role=alert]'));
    window.quietSince = quiet ? window.quietSince || performance.now() : 0;
    return quiet && performance.now() - window.quietSince > 200;
}"""
_CHARTS_FIT = """() => [...document.querySelectorAll('[data-testid="stPlotlyChart"]')].every(
    chart => Math.abs(chart.querySelector('.main-svg')?.clientWidth
        - chart.closest('[data-testid="stElementContainer"]').clientWidth) < 2)"""
_FINDING_NAMES = """name =>
    document.querySelector('[data-testid="stMain"] h5')?.textContent.includes(name)"""
_POINT_POSITION = """(chart, [row, column]) => {
    const plot = chart.querySelector('.js-plotly-plot');
    for (const trace of plot._fullData.toReversed()) {
        const i = (trace.customdata ?? []).findLastIndex(
            cell => cell[0] === row && (column === null || cell[1] === column));
        if (i < 0) continue;
        const axis = name => plot._fullLayout[name[0] + 'axis' + name.slice(1)];
        const [x, y] = [axis(trace.xaxis), axis(trace.yaxis)];
        return {x: x._offset + x.d2p(trace.x[i]), y: y._offset + y.d2p(trace.y[i])};
    }
}"""

_SQUARE_POSITION = """(map, [row, column]) => {
    const {rows, panels, line} = map.parentElement.drawing.data;
    const at = panels.findLastIndex(panel => panel.columns.includes(column));
    const box = map.querySelectorAll('.squares')[at].getBoundingClientRect();
    const {columns} = panels[at], corner = map.getBoundingClientRect();
    return {
        x: box.left - corner.left + box.width * (columns.indexOf(column) + 0.5) / columns.length,
        y: box.top - corner.top + line * (rows.indexOf(row) + 0.5),
    };
}"""


def collisions(part, rooms=None):
    """The texts in a locator that overlap or are cut off; collisions.js has the rules."""
    return part.evaluate(Path(__file__).with_name("collisions.js").read_text("utf-8"), rooms)


def chromium_path():
    # The shell opens a tab with a quarter less work, as it has no window to draw around it.
    usual = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"]
    names = [os.environ.get("CHROMIUM"), *usual]
    return next(filter(None, (name and shutil.which(name) for name in names)), None)


@contextmanager
def launch_chromium(*flags):
    with sync_playwright() as playwright:
        flags = [*_QUIET, *flags]
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=flags)
        yield browser
        browser.close()


class Server:
    """The app on a free loopback port. `command` takes Streamlit's options after it."""

    def __init__(self, command=_STREAMLIT_RUN, cwd=ROOT, options=(), **environment):
        self._command, self._cwd = (*command, *options), cwd
        self._environment = os.environ | environment

    def __enter__(self):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        self.url = f"http://127.0.0.1:{port}/"
        self._log = tempfile.TemporaryFile("a+")
        options = ["--server.address=127.0.0.1", f"--server.port={port}", "--server.headless=true"]
        self.process = subprocess.Popen(
            [*self._command, *options],
            cwd=self._cwd,
            env=self._environment,
            stdout=self._log,
            stderr=subprocess.STDOUT,
        )
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while self.process.poll() is None and time.monotonic() < deadline:
            with suppress(OSError), socket.create_connection(("127.0.0.1", port), timeout=1):
                return self
            time.sleep(0.05)
        log = self.log()
        self.__exit__()
        raise RuntimeError(f"The server did not start:\n{log}")

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        self._log.close()

    def log(self):
        self._log.seek(0)
        return self._log.read()


class Tab:
    """One visitor at 1280 × 720. `page` is Playwright's page, `main` and `sidebar` locators."""

    def __init__(self, browser, server, **context):
        self._server = server
        self._context = browser.new_context(
            **{"viewport": {"width": 1280, "height": 720}} | context
        )
        self._context.set_default_timeout(PATIENCE_MS)
        self._new_page()

    def _new_page(self):
        self.page = self._context.new_page()
        self.main = self.page.get_by_test_id("stMain")
        self.sidebar = self.page.get_by_test_id("stSidebar")

    def beside(self):
        """Another tab of the same browser."""
        other = copy.copy(self)
        other._new_page()
        return other

    def leave(self):
        """Close the visitor's tabs, but keep their process and the scripts that it has compiled."""
        used = self._context.pages
        self._context.set_offline(False)
        self._new_page()
        self.page.goto(self._server.url + "_stcore/health")
        for page in used:
            page.close()

    def as_new_visitor(self):
        """After `leave`: a tab of a browser that remembers nothing of the site."""
        site = {"origin": self._server.url, "storageTypes": "all"}
        self._context.new_cdp_session(self.page).send("Storage.clearDataForOrigin", site)
        return self.beside()

    def open(self, path=""):
        self.page.goto(self._server.url + path)
        return self.settle()

    def settle(self):
        """Wait until the script has run and its charts are drawn."""
        self.page.evaluate("window.quietSince = 0")
        self.page.wait_for_function(_SETTLED, polling=50)
        return self

    def resize(self, size):
        """Change the window's size and wait for the charts to follow."""
        self.page.set_viewport_size(size)
        self.page.wait_for_function(_CHARTS_FIT, polling=50)
        return self.settle()

    def go_to(self, title):
        """Switch page through the navigation bar."""
        self.link(title).click()
        # A failed try of `expect` takes a snapshot of the page, which would slow what is timed.
        self.page.wait_for_function("title => document.title === title", arg=title, polling=50)
        return self.settle()

    def link(self, title):
        return self.page.get_by_test_id("stTopNavLink").filter(has_text=title, visible=True).first

    def upload(self, name, text):
        """On the Data page: upload a table and wait until it is the one in use."""
        with tempfile.TemporaryDirectory() as folder:
            # From disk, as a user's file is: Playwright is slow to pass on a large buffer.
            file = Path(folder, name)
            file.write_bytes(text.encode())
            self.main.locator("input[type=file]").first.set_input_files(file)
            self.page.wait_for_function(_FINDING_NAMES, arg=name, polling=100)
        return self.settle()

    def combobox(self, label):
        return self.main.get_by_role("combobox", name=re.compile(f"(^|\\. ){label}$"))

    def choose(self, label, option):
        """A list closes if the page scrolls, and a long one shows only its start, so type."""
        box = self.combobox(label)
        box.scroll_into_view_if_needed()
        self.settle()
        box.fill("")
        box.fill(option)
        self.page.get_by_role("option", name=option, exact=True).click()
        return self.settle()

    def chart(self, alt):
        """The chart whose alternative text starts with `alt`."""
        current = self.main.locator('[data-testid="stElementContainer"]:not([data-stale="true"])')
        charts = ':is(.drawing:not(:has(table)), .drawing:has(.map), [data-testid="stPlotlyChart"])'
        return current.locator(f'{charts}[aria-label^="{alt}"]')

    def table(self, alt):
        return self.main.get_by_role("region", name=alt, exact=True)

    def point_at(self, alt, row, column=None):
        """Move the mouse to the point of a chart that stands for a row or a cell."""
        chart = self.chart(alt)
        is_map = chart.locator(".map").count()
        position = chart.evaluate(_SQUARE_POSITION if is_map else _POINT_POSITION, [row, column])
        chart.hover(position=position, force=True)
        hover = chart.locator("+ .drawing-tip" if is_map else ".hoverlayer .hovertext")
        expect(hover).to_be_visible()
        return hover

    def click_point(self, alt, row, column=None):
        self.point_at(alt, row, column)
        self.page.mouse.down()
        self.page.mouse.up()

    def problems(self):
        """Tracebacks on screen, and the errors of components' scripts."""
        failed = self.page.locator(".stBidiComponent .stAlertContainer")
        return self.page.get_by_test_id("stException").or_(failed).all_inner_texts()

    def close(self):
        self._context.close()
